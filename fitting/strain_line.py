"""A straight strain-life line. Life is the dependent variable, as in ASTM E739."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from fitting.arrays import failures, positive_columns, require_failures
from fitting.messages import FitError
from fitting.sn import FEWEST_FAILURES, fit_sn
from fitting.sn_fits import LackOfFit
from fitting.strain_curves import LINE_CONSTANTS
from fitting.strain_fits import StrainFit, span_of

NAMES = dict(zip(("sn_A", "sn_B"), LINE_CONSTANTS, strict=True))


@dataclass(frozen=True, kw_only=True)
class StrainLineFit(StrainFit):
    """Strain amplitude = A·cycles^B, which holds only over the strains that were tested."""

    lack_of_fit: LackOfFit | None

    @property
    def constants(self) -> dict[str, float]:
        self.require_valid()
        return {name: self.values[name] for name in (*LINE_CONSTANTS, "scatter")}


def fit_strain_line(
    strains: ArrayLike, reversals: ArrayLike, *, runout: ArrayLike | None = None
) -> StrainLineFit:
    """Regress log10 cycles on log10 strain amplitude. Run-outs are lower bounds on life.

    >>> fit = fit_strain_line([0.008, 0.004, 0.002], [200, 3200, 51200])
    >>> round(fit.values["strain_B"], 6), round(float(fit.median_cycles(0.004)))
    (-0.25, 1600)
    """
    strain, life = positive_columns(strain_amplitude=strains, reversals=reversals)
    failed = failures(runout, len(life))
    require_failures(strain, failed, FEWEST_FAILURES, "strain")
    try:
        line = fit_sn(strain, life / 2, runout=runout, method="basquin")
    except FitError as error:
        said = str(error).replace("stress", "strain").replace("S-N", "strain-life")
        raise FitError(said) from None
    return StrainLineFit(
        method="line",
        valid=line.valid,
        parameters={NAMES.get(name, name): each for name, each in line.parameters.items()},
        covariance=line.covariance,
        warnings=line.warnings,
        lack_of_fit=line.lack_of_fit,
        diagnostics=line.diagnostics,
        uncertainty=replace(line.uncertainty, names=LINE_CONSTANTS),
        tested_strains=span_of(strain[failed]),
    )
