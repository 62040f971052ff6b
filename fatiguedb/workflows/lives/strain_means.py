"""The mean-stress rule of a strain life, and what the curve's own tests demand of it."""

from collections.abc import Iterator

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import DOUBTS
from fatiguedb.life.local_strain import LoopModel
from fatiguedb.life.loops import Loops
from fatiguedb.spec.methods import StrainOptions
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.strain_curves import curve_fit, curve_set
from fitting.arrays import Floats
from fitting.messages import Notice
from fitting.strain_curves import GAMMA

# Of the amplitude. A smaller mean changes no life by much.
SMALL_MEAN = 0.05


def fitted_rule(constants: Constants) -> str | None:
    """The rule that the curve was fitted with."""
    chosen = curve_set(constants)
    return chosen.mean_stress_rule if chosen else curve_fit(constants).get("mean_stress_rule")


def rule_for(constants: Constants, settings: StrainOptions) -> str:
    """The rule that was asked for; else the curve's own; else Morrow's."""
    usual = (fitted_rule(constants) or "morrow") if settings.method == 1 else "none"
    return settings.mean_stress or usual


def gamma_for(constants: Constants, rule: str) -> float:
    """Walker's exponent. A design life varies a fitted one, so that is on record by any rule."""
    if "walker" not in (rule, fitted_rule(constants)):
        return 1.0
    gamma = constants.require([GAMMA], "Walker's rule", "strain-life")[GAMMA]
    if not 0 <= gamma <= 1:
        raise FatigueError(f"{GAMMA} = {gamma:g}, but Walker's exponent is from 0 to 1.")
    return gamma


def has_mean(means: Floats, amplitudes: Floats) -> bool:
    return bool((np.abs(means) > SMALL_MEAN * amplitudes).any())


def heed_means(
    loops: Loops, model: LoopModel, constants: Constants, settings: StrainOptions
) -> Iterator[Notice]:
    """Refuse a rule that contradicts the curve's, and warn of means that count twice, or never."""
    own, has_stress = fitted_rule(constants), has_mean(loops.mean_stress, loops.stress_amplitude)
    # Where a notch yields, its mean stress is small, but that of the model's other nodes is not.
    is_nominal_mean = bool(model.kf) and has_mean(loops.mean_strain, loops.strain_amplitude)
    if own == model.rule:
        message = f"The mean-stress rule is {own}, with which the curve was fitted."
        constants.assume(Notice("fitted-rule", message))
    elif own and (has_stress or is_nominal_mean):
        option = "--mean-stress" if settings.method == 1 else "--method"
        raise FatigueError(
            f"This curve was fitted with the rule {own}, and holds for a mean stress only by that "
            f"rule and method 1. Leave out {option}, or fit the tests again."
        )
    if has_stress and model.rule == "none":
        yield Notice("mean-ignored", "There is a mean stress, and no rule takes it into account.")
    elif has_stress and not own and _holds_means(constants):
        message = (
            "The curve's own tests were not fully reversed, so their means are in its constants, "
            f"and {model.rule} counts a mean again. Fit them with --mean-stress; or, if the part's "
            "means are like theirs, use --mean-stress none."
        )
        yield Notice("mean-counted-twice", message)


def _holds_means(constants: Constants) -> bool:
    if (chosen := curve_set(constants)) is None:
        return False
    ratio = chosen.conditions.stress_ratio
    is_doubted = DOUBTS["mean-not-corrected"] in (chosen.caution or "")
    return is_doubted or (ratio is not None and abs(ratio + 1) > 4 * SMALL_MEAN)
