"""The life of each loop, by a method and a mean-stress rule of local strain."""

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.life.loops import Loops
from fitting.arrays import Floats
from fitting.life_methods import LIFE_METHODS
from fitting.strain_curves import StrainCurves
from fitting.strain_rules import (
    StableLoops,
    StrainRule,
    manson_halford,
    morrow,
    no_rule,
    swt,
    walker,
)

STRAIN_RULES: dict[str, StrainRule] = {
    "none": no_rule,
    "morrow": morrow,
    "manson-halford": manson_halford,
    "swt": swt,
    "walker": walker,
}


def log_lives(curves: StrainCurves, loops: Loops, method: int, rule: str, gamma: float) -> Floats:
    """ln(reversals) to failure of each loop. Only method 1 takes a mean-stress rule."""
    strain, stress = loops.strain_amplitude, loops.stress_amplitude
    if method == 1:
        return STRAIN_RULES[rule](curves, StableLoops(strain, stress, loops.mean_stress, gamma))
    return LIFE_METHODS[method].log_reversals(curves, stress, strain)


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
