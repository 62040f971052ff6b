"""Mean-stress rules of the strain-life method. Each gives ln(reversals) for every loop."""

from collections.abc import Callable

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.life.loops import Loops
from fitting.arrays import Floats
from fitting.life_methods import LIFE_METHODS, stress_strain_product
from fitting.power_sum import solve_power_sum
from fitting.strain_curves import StrainCurves


def no_rule(curves: StrainCurves, loops: Loops) -> Floats:
    return curves.log_reversals_at_strain(loops.strain_amplitude)


def morrow(curves: StrainCurves, loops: Loops) -> Floats:
    """Life by Morrow's rule, for σm below σf′: εa = ((σf′ − σm)/E)(2N)^b + εf′(2N)^c."""
    return _reduced(curves, loops, plastic_power=0.0)


def manson_halford(curves: StrainCurves, loops: Loops) -> Floats:
    """Life by the Manson-Halford rule: Morrow's, with the plastic term times (1 − σm/σf′)^(c/b)."""
    return _reduced(curves, loops, plastic_power=curves.c / curves.b)


def swt(curves: StrainCurves, loops: Loops) -> Floats:
    """Life by the rule of Smith, Watson and Topper (1970), with no damage where σmax ≤ 0.

    σmax·εa = (σf′²/E)(2N)^(2b) + σf′εf′(2N)^(b+c).
    """
    peak = loops.max_stress
    tensile, log_reversals = peak > 0, np.full(len(loops), np.inf)
    strain = loops.strain_amplitude[tensile]
    log_reversals[tensile] = stress_strain_product(curves, peak[tensile], strain)
    return log_reversals


def _reduced(curves: StrainCurves, loops: Loops, plastic_power: float) -> Floats:
    log_left = np.log1p(-loops.mean_stress / curves.sigma_f)
    elastic = (np.log(curves.sigma_f / curves.E) + log_left, curves.b)
    plastic = (np.log(curves.eps_f) + plastic_power * log_left, curves.c)
    return solve_power_sum(np.log(loops.strain_amplitude), elastic, plastic)


STRAIN_RULES: dict[str, Callable[[StrainCurves, Loops], Floats]] = {
    "none": no_rule,
    "morrow": morrow,
    "manson-halford": manson_halford,
    "swt": swt,
}


def loop_lives(curves: StrainCurves, loops: Loops, method: int = 1, rule: str = "none") -> Floats:
    """Cycles to failure of each loop. Only method 1 takes a mean-stress rule."""
    if method == 1:
        log_reversals = STRAIN_RULES[rule](curves, loops)
    else:
        amplitudes = (loops.stress_amplitude, loops.strain_amplitude)
        log_reversals = LIFE_METHODS[method].log_reversals(curves, *amplitudes)
    with np.errstate(over="ignore"):
        return np.exp(log_reversals) / 2


def require_fatigue(curves: StrainCurves, loops: Loops) -> None:
    """Refuse loops that break the part at once."""
    strain = np.max(np.abs(loops.mean_strain) + loops.strain_amplitude, initial=0)
    if strain > (first_reversal := curves.strain_at_life(1.0)):
        raise FatigueError(
            f"The local strain reaches {strain:.3g}, beyond the curve's first reversal "
            f"({first_reversal:.3g}): that is a static failure, not a life. Check the load's unit."
        )
    if (mean := np.max(loops.mean_stress, initial=0)) >= curves.sigma_f:
        raise FatigueError(
            f"A mean stress of {mean:.4g} MPa reaches σf′ = {curves.sigma_f:.4g} MPa: that is a "
            "static failure, not a life. Check the load and its unit."
        )
