"""From a fit's scatter and covariance to a life at a stated reliability and confidence.

The life may be any smooth function of the constants: at one amplitude, or under a whole history.
Nothing here is random.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from fitting.arrays import Floats
from fitting.messages import FitError
from fitting.regression import Regression

Values = Mapping[str, float]

USUAL_CONFIDENCE = 0.9
# In standard errors: small enough that tied constants stay tied.
STEP = 1e-4
SMALLEST_SCATTER = 1e-3


@dataclass(frozen=True)
class Bound:
    """A design `life`, with the median, its standard `error` and the parts' scatter, in log10."""

    median: float
    scatter: float
    error: float
    life: float


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """The covariance of a fit's constants; the scatter of log10 life, and its degrees of freedom.

    With run-outs, `leaning` is how far the constants err with the scatter, for each unit of it.
    `leaned_on` is then the likeliest scatter, and `covariance` is what is left besides.
    `shift` leads from the constants to the centre of the covariance, if they are not that.
    """

    names: Sequence[str]
    covariance: Floats
    scatter: float
    freedom: float
    leaning: Floats | None = None
    leaned_on: float = 0.0
    shift: Floats | None = None

    @classmethod
    def from_plain(cls, stored: Mapping[str, Any]) -> "Uncertainty":
        arrays = {
            name: np.array(stored[name], dtype=float)
            for name in ("covariance", "leaning", "shift")
            if stored[name]
        }
        kind = LotsUncertainty if "lots" in stored else cls
        return kind(**{**stored, **arrays})

    @classmethod
    def of(cls, fit: Regression, constants: Callable[[Floats], Values]) -> "Uncertainty":
        """A regression's uncertainty, in the named `constants` that its coefficients give."""
        names, jacobian = jacobian_of(constants, fit.coefficients)
        scatter, covariance, freedom = fit.scatter.value, fit.covariance, fit.scatter_freedom
        if fit.leaning is None:
            named = jacobian @ covariance @ jacobian.T
            return cls(names=names, covariance=named, scatter=scatter, freedom=freedom)
        # The likeliest scatter is too small, as it is without run-outs by (n − p)/n.
        inflation = (freedom + len(fit.coefficients)) / freedom
        shared = np.outer(fit.leaning, fit.leaning) * (fit.scatter.stderr or 0) ** 2
        covariance = inflation * (covariance - shared)
        return cls(
            names=names,
            covariance=jacobian @ covariance @ jacobian.T,
            scatter=scatter * inflation**0.5,
            freedom=freedom,
            leaning=jacobian @ fit.leaning,
            leaned_on=scatter,
        )

    def variance_of(self, function: Callable[[Values], float], values: Values) -> float:
        """The variance of a function of the constants, tried only along the covariance's axes."""
        sizes = np.sqrt(np.maximum(np.diag(self.covariance), 1e-300))
        variances, axes = np.linalg.eigh(self.covariance / np.outer(sizes, sizes))
        steps = (
            sizes * axis * v**0.5 for v, axis in zip(variances, axes.T, strict=True) if v > 1e-12
        )
        return sum(self._change(function, values, step) ** 2 for step in steps)

    def bound(
        self,
        log_life: Callable[[Values], float],
        values: Values,
        reliability: float,
        confidence: float,
    ) -> Bound:
        """The log10 life that this share of parts outlive, with this confidence.

        It is the non-central t tolerance bound: exact for a line without run-outs.
        """
        self._require_scatter()
        median, variance = log_life(values), self.variance_of(log_life, values)
        lean = 0.0
        if self.leaning is not None:
            lean = self._change(log_life, values, self.leaning * self.scatter) / self.scatter
        z, error = special.ndtri(reliability) - lean, max(variance**0.5, 1e-3 * self.scatter)
        margin = error * special.nctdtrit(self.freedom, z * self.scatter / error, confidence)
        if not np.isfinite(margin):
            raise FitError(
                "The data are too few to bound the life at this reliability and confidence. Ask "
                "for less."
            )
        whole_error = float(np.sqrt(variance + (lean * self.scatter) ** 2 / (2 * self.freedom)))
        margin -= 0.0 if self.shift is None else self._change(log_life, values, self.shift)
        life = float(median - lean * self.leaned_on - margin)
        return Bound(median, self.scatter, whole_error, life)

    def _require_scatter(self) -> None:
        if self.scatter < SMALLEST_SCATTER:
            raise FitError(
                "These points have no scatter, as if read off a curve, so they give no "
                "reliability. Fit test results."
            )

    def _change(self, function: Callable[[Values], float], values: Values, step: Floats) -> float:
        def moved(share: float) -> float:
            steps = zip(self.names, step, strict=True)
            return function({**values, **{name: values[name] + share * s for name, s in steps}})

        return (moved(STEP) - moved(-STEP)) / (2 * STEP)


@dataclass(frozen=True, kw_only=True)
class LotsUncertainty(Uncertainty):
    """For a part from a lot that was not tested. The inherited fields are of scatter within lots.

    `lots_variance` is that of the `lots`' own log10 lives, on `lots_freedom` degrees of freedom.
    The scatter within lots adds to it `within_share` of its square.
    """

    lots: int
    lots_variance: float
    lots_freedom: int
    within_share: float

    def bound(
        self,
        log_life: Callable[[Values], float],
        values: Values,
        reliability: float,
        confidence: float,
    ) -> Bound:
        """The log10 life that this share of the parts of all lots outlive, with this confidence."""
        from scipy.optimize import brentq

        self._require_scatter()
        median, variance = log_life(values), self.variance_of(log_life, values)
        scatter, error = self._deviations(self.lots_variance, self.scatter**2, variance)

        def excess(margin: float) -> float:
            return self.confidence_of(margin, variance, reliability) - confidence

        # Past 300 decades, any life is zero.
        high = next((x for x in (3 * scatter, 30 * scatter, 300) if excess(x) > 0), None)
        margin = brentq(excess, -error, high, xtol=1e-6) if high else 300
        margin -= 0.0 if self.shift is None else self._change(log_life, values, self.shift)
        return Bound(median, float(scatter), float(error), float(median - margin))

    def confidence_of(self, margin: float, variance: float, reliability: float) -> float:
        """The confidence in a log10 life this far below the lots' mean, by a generalised pivot.

        `variance` is what the covariance gives that mean. In the pivot, each variance is its sum
        of squares over a χ². Those are integrated on a fixed grid, and the normal error exactly.
        """
        lot_factors, lot_weights = _variance_factors(self.lots_freedom, 161)
        factors, weights = _variance_factors(self.freedom, 41)
        scatters, errors = self._deviations(
            self.lots_variance * lot_factors[:, None], self.scatter**2 * factors, variance * factors
        )
        shares = special.ndtr((margin - special.ndtri(reliability) * scatters) / errors)
        return float(lot_weights @ shares @ weights)

    def _deviations(self, of_lots: Any, within: Any, of_mean: Any) -> tuple[Any, Any]:
        """From three variances: the scatter of parts of any lot, and the error of their median."""
        between = np.maximum(of_lots - self.within_share * within, 0)
        return np.sqrt(between + within), np.sqrt(between / self.lots + of_mean)


@lru_cache
def _variance_factors(freedom: float, count: int) -> tuple[Floats, Floats]:
    """What a variance may be, over its estimate, and how probably: at even normal scores."""
    scores = np.linspace(-5.5, 5.5, count)
    weights = np.exp(-0.5 * scores**2)
    return freedom / special.chdtri(freedom, special.ndtr(scores)), weights / weights.sum()


def jacobian_of(
    constants: Callable[[Floats], Values], point: Floats
) -> tuple[tuple[str, ...], Floats]:
    return tuple(constants(point)), derivatives(lambda x: np.array([*constants(x).values()]), point)


def derivatives(function: Callable[[Floats], Floats], point: Floats) -> Floats:
    """A function's derivatives by central differences, with one column for each coordinate."""
    steps = np.diag(1e-6 * np.maximum(np.abs(point), 1e-3))
    return np.column_stack(
        [(function(point + step) - function(point - step)) / (2 * step.sum()) for step in steps]
    )


def as_probability(given: float, what: str) -> float:
    """Read a reliability or a confidence that is given as 0.9, or as 90 for 90 %.

    >>> as_probability(99.9, "reliability") == as_probability(0.999, "reliability")
    True
    """
    share = round(given / 100, 12) if 50 <= given < 100 else given
    if not 0.5 <= share <= 1 - 1e-9:
        raise FitError(
            f"A {what} of {given:g} is not from 50 % to below 100 %. Write it as 90% or 0.9."
        )
    return float(share)
