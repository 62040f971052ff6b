"""What every strain-life fit offers, whatever its form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Floats
from fitting.diagnostics import Diagnostics
from fitting.messages import FitError
from fitting.parameters import Fit
from fitting.sn_fits import SNFit
from fitting.strain_curves import BareCurve, is_within
from fitting.uncertainty import USUAL_CONFIDENCE, Uncertainty, Values


@dataclass(frozen=True)
class LifeAtStrain:
    """In cycles. `band` is the 95 % band of the median. `design` needs a reliability."""

    amplitude: float
    median: float
    band: tuple[float, float] | None
    design: float | None


@dataclass(frozen=True, kw_only=True)
class StrainFit(Fit):
    """A fitted curve of strain amplitude against life.

    `tested_strains` span the failures. `left_out` holds the indices of specimens that some part of
    the fit did not use. A fit with a `mean_stress_rule` stands for zero mean stress.
    """

    diagnostics: Diagnostics | None
    uncertainty: Uncertainty | None
    tested_strains: tuple[float, float]
    left_out: tuple[int, ...] = ()
    mean_stress_rule: str | None = None
    lives: tuple[LifeAtStrain, ...] = ()

    @property
    def constants(self) -> dict[str, float]:
        """What a life needs of the fit. Refused if it is not valid."""
        raise NotImplementedError

    def covers(self, strain_amplitude: float) -> bool:
        return bool(is_within(strain_amplitude, self.tested_strains))

    def strain_at_life(self, reversals: ArrayLike) -> Floats:
        return BareCurve.required(self.constants).strain_at_life(reversals)

    def median_cycles(self, strain_amplitude: ArrayLike) -> Floats:
        strain = np.asarray(strain_amplitude, dtype=float)
        if not (strain > 0).all():
            raise FitError("A strain amplitude must be above zero.")
        with np.errstate(over="ignore"):
            return 10 ** _log_cycles(self.constants, {}, strain)

    def band(self, strain_amplitude: ArrayLike) -> tuple[Floats, Floats]:
        """The 95 % band of the median curve, in cycles. Single specimens scatter more widely."""
        return self._with_scatter().band(strain_amplitude)

    def design_cycles(
        self, strain_amplitude: ArrayLike, reliability: float, confidence: float = USUAL_CONFIDENCE
    ) -> Floats:
        """The cycles that this share of specimens outlive, with this confidence."""
        return self._with_scatter().design_cycles(strain_amplitude, reliability, confidence)

    def _with_scatter(self) -> SNFit:
        """Bands and design lives follow from the uncertainty, just as an S-N curve's do."""
        constants = self.constants
        if self.uncertainty is None or self.diagnostics is None:
            raise FitError(
                "These specimens do not determine a scatter, so there is no design curve. Test "
                "more, at more levels."
            )
        return SNFit(
            method=self.method,
            valid=self.valid,
            parameters=self.parameters,
            covariance=self.covariance,
            warnings=self.warnings,
            log_likelihood=np.nan,
            free=self.diagnostics.parameters + 1,
            diagnostics=self.diagnostics,
            uncertainty=self.uncertainty,
            log_median=lambda trial, strain: _log_cycles(constants, trial, strain),
        )


def span_of(strains: Floats) -> tuple[float, float]:
    return float(strains.min()), float(strains.max())


def _log_cycles(constants: Values, trial: Values, strain: Floats) -> Floats:
    """log10 of the median cycles, with the `trial` values in place of the constants."""
    curve = BareCurve.required({name: trial.get(name, value) for name, value in constants.items()})
    return curve.log_reversals_at_strain(strain) / np.log(10) - np.log10(2)
