"""Mean-stress rules of the strain-life curve. Each gives ln(reversals) for every loop."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats
from fitting.life_methods import stress_strain_product
from fitting.power_sum import solve_power_sum
from fitting.strain_curves import StrainCurves


class StableLoops(NamedTuple):
    """The strain amplitudes, stress amplitudes and mean stresses of loops, with Walker's γ."""

    strain: Floats
    stress: Floats
    mean: Floats
    gamma: float = 1.0


StrainRule = Callable[[StrainCurves, StableLoops], Floats]


def no_rule(curves: StrainCurves, loops: StableLoops) -> Floats:
    return curves.log_reversals_at_strain(loops.strain)


def morrow(curves: StrainCurves, loops: StableLoops) -> Floats:
    """Life by Morrow's rule, for σm below σf′: εa = ((σf′ − σm)/E)(2N)^b + εf′(2N)^c."""
    return _reduced(curves, loops, plastic_power=0.0)


def manson_halford(curves: StrainCurves, loops: StableLoops) -> Floats:
    """Life by the Manson-Halford rule: Morrow's, with the plastic term times (1 − σm/σf′)^(c/b)."""
    return _reduced(curves, loops, plastic_power=curves.c / curves.b)


def swt(curves: StrainCurves, loops: StableLoops) -> Floats:
    """Life by the rule of Smith, Watson and Topper (1970), with no damage where σmax ≤ 0.

    σmax·εa = (σf′²/E)(2N)^(2b) + σf′εf′(2N)^(b+c).
    """
    peak = loops.mean + loops.stress
    tensile, log_reversals = peak > 0, np.full(len(peak), np.inf)
    log_reversals[tensile] = stress_strain_product(curves, peak[tensile], loops.strain[tensile])
    return log_reversals


def walker(curves: StrainCurves, loops: StableLoops) -> Floats:
    """Life by Walker's rule, in the form of Dowling (2009), with no damage where σmax ≤ 0.

    εa = (σf′/E)(2N*)^b + εf′(2N*)^c, where N* = N·(σa/σmax)^((1−γ)/b). So γ = 0.5 is not SWT.
    """
    peak = loops.mean + loops.stress
    tensile, log_reversals = peak > 0, np.full(len(peak), np.inf)
    log_shift = np.log(loops.stress[tensile] / peak[tensile]) * (1 - loops.gamma) / curves.b
    log_reversals[tensile] = curves.log_reversals_at_strain(loops.strain[tensile]) - log_shift
    return log_reversals


def _reduced(curves: StrainCurves, loops: StableLoops, plastic_power: float) -> Floats:
    log_left = np.log1p(-loops.mean / curves.sigma_f)
    elastic = (np.log(curves.sigma_f / curves.E) + log_left, curves.b)
    plastic = (np.log(curves.eps_f) + plastic_power * log_left, curves.c)
    return solve_power_sum(np.log(loops.strain), elastic, plastic)


# The rules that a fit can hold.
FITTED_RULES: dict[str, StrainRule] = {
    "none": no_rule,
    "morrow": morrow,
    "swt": swt,
    "walker": walker,
}
# By these, a loop that never reaches tension does no damage.
TENSILE_RULES = ("swt", "walker")
