"""Fatigue curves and how to fit them: arrays in, frozen results out.

Stresses are in MPa and strains are absolute.
"""

from typing import TYPE_CHECKING

from fitting.lazy import lazy_exports

if TYPE_CHECKING:
    from fitting.consistency import check_consistency
    from fitting.growth_fits import fit_growth
    from fitting.life_curve import fit_life_curve
    from fitting.messages import FitError
    from fitting.sn import fit_sn
    from fitting.staircase import fit_staircase
    from fitting.strain_life import fit_strain_life

__all__ = [
    "FitError",
    "check_consistency",
    "fit_growth",
    "fit_life_curve",
    "fit_sn",
    "fit_staircase",
    "fit_strain_life",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    FitError="messages",
    check_consistency="consistency",
    fit_growth="growth_fits",
    fit_life_curve="life_curve",
    fit_sn="sn",
    fit_staircase="staircase",
    fit_strain_life="strain_life",
)
