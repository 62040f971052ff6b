"""What every S-N fit offers, whatever its form."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitting.arrays import Flags, Floats
from fitting.diagnostics import Diagnostics
from fitting.messages import FitError
from fitting.parameters import CONFIDENCE, Fit
from fitting.probit import Outcomes
from fitting.uncertainty import USUAL_CONFIDENCE, Uncertainty, Values, as_probability

WIDEST_BAND = 30.0


@dataclass(frozen=True)
class SNTests:
    amplitude: Floats
    log_cycles: Floats
    failed: Flags
    # The life that a run-out must reach to count as a survivor, if one was stated.
    runout_at: float | None = None

    def only(self, chosen: Flags) -> "SNTests":
        return SNTests(
            self.amplitude[chosen], self.log_cycles[chosen], self.failed[chosen], self.runout_at
        )

    def on_natural_scale(self, log_likelihood: float) -> float:
        """Restate a likelihood of log10 cycles as one of ln cycles, by which forms are compared."""
        return float(log_likelihood - self.failed.sum() * np.log(np.log(10)))


@dataclass(frozen=True)
class LackOfFit:
    """The F test of the line against the means of the replicated levels."""

    F: float
    p: float


@dataclass(frozen=True, kw_only=True)
class SNFit(Fit):
    """A fitted S-N curve of any form, which gives median lives, their band and design lives.

    `free` counts the fitted numbers, the scatter among them. A form with a fatigue strength keeps
    the `outcomes` that give it, and its `uncertainty` is that of its line alone.
    """

    lack_of_fit: LackOfFit | None = None
    log_likelihood: float
    free: int
    diagnostics: Diagnostics
    uncertainty: Uncertainty
    outcomes: Outcomes | None = None
    # Module-level functions, or partials of them: a closure would not pickle.
    log_median: Callable[[Values, Floats], Floats] = field(repr=False)
    log_design: Callable[[float, float, float], float] | None = field(default=None, repr=False)

    @property
    def residuals(self) -> Floats:
        return self.diagnostics.residuals

    @property
    def constants(self) -> dict[str, float]:
        """What a life needs of the fit. Refused if it is not valid."""
        self.require_valid()
        names = (*self.uncertainty.names, "scatter", "fatigue_limit", "limit_log_scatter")
        return {name: self.values[name] for name in names if name in self.values}

    def median_cycles(self, amplitude: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return 10 ** self.log_median(self.values, _positive(amplitude))

    def band(self, amplitude: ArrayLike) -> tuple[Floats, Floats]:
        """The 95 % band of the median curve, in cycles. Single specimens scatter more widely."""
        size, freedom = self.free - 1, max(self.diagnostics.failed.sum() - self.free + 1, 1)
        errors = self._at_each(amplitude, self._error)
        if self.outcomes:
            size, freedom = len(self.uncertainty.names), self.uncertainty.freedom
        with np.errstate(over="ignore", invalid="ignore"):
            factor = 10 ** (np.sqrt(size * special.fdtri(size, freedom, CONFIDENCE)) * errors)
            # Near a fatigue limit the linearised band means nothing.
            factor = np.where((factor > WIDEST_BAND) & bool(self.log_design), np.nan, factor)
            return self.median_cycles(amplitude) / factor, self.median_cycles(amplitude) * factor

    def design_cycles(
        self, amplitude: ArrayLike, reliability: float, confidence: float = USUAL_CONFIDENCE
    ) -> Floats:
        """The cycles that this share of specimens outlive, with this confidence."""
        self.require_valid()
        reliability = as_probability(reliability, "reliability")
        confidence = as_probability(confidence, "confidence")

        def log_life(level: float) -> float:
            if self.log_design:
                return self.log_design(level, reliability, confidence)
            life_at = self._log_life_at(level)
            return self.uncertainty.bound(life_at, self.values, reliability, confidence).life

        with np.errstate(over="ignore"):
            return 10 ** self._at_each(amplitude, log_life)

    def _error(self, level: float) -> float:
        log_life = self._log_life_at(level)
        limit = self.parameters.get("fatigue_limit")
        may_be_infinite = limit and limit.interval and level < limit.interval[1]
        is_known = np.isfinite(self.uncertainty.covariance).all()
        if may_be_infinite or not (is_known and np.isfinite(log_life(self.values))):
            return np.nan
        if self.uncertainty.leaning is None:
            return self.uncertainty.variance_of(log_life, self.values) ** 0.5
        return self.uncertainty.bound(log_life, self.values, 0.5, 0.5).error

    def _log_life_at(self, level: float) -> Callable[[Values], float]:
        return lambda values: float(self.log_median(values, np.array(level)))

    @staticmethod
    def _at_each(amplitude: ArrayLike, function: Callable[[float], float]) -> Floats:
        levels = _positive(amplitude)
        return np.array([function(each) for each in levels.flat]).reshape(levels.shape)


def _positive(amplitude: ArrayLike) -> Floats:
    levels = np.asarray(amplitude, dtype=float)
    if not (levels > 0).all():
        raise FitError("An amplitude must be above zero.")
    return levels
