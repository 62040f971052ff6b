"""The strain-life and cyclic curves that a life uses, made from its constants and checked."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import require_possible_modulus
from fatiguedb.workflows.lives.constants import Constants
from fitting.arrays import Floats
from fitting.consistency import Consistency, check_consistency
from fitting.messages import Notice
from fitting.strain_curves import CYCLIC_CONSTANTS, LIFE_CONSTANTS, StrainCurves

FORMULAS = {"K_prime": "K′ = σf′/εf′^(b/c)", "n_prime": "n′ = b/c"}


def strain_curves(constants: Constants) -> tuple[StrainCurves, Consistency, list[Notice]]:
    purpose = "A strain life"
    constants.find("E", "strain-life", "monotonic")
    values = constants.require(LIFE_CONSTANTS, purpose, "strain-life")
    values |= constants.require(["E"], purpose, "strain-life", "monotonic")
    require_possible_modulus(
        values["E"], constants.used["E"].set or "E", "Revise it, or use --set E=VALUE."
    )
    given = [name for name in CYCLIC_CONSTANTS if constants.has(name, "strain-life")]
    if given == [*CYCLIC_CONSTANTS]:
        values |= constants.require(CYCLIC_CONSTANTS, purpose, "strain-life")

    consistency = check_consistency(**values)
    if consistency.verdict == "invalid":
        faults = " ".join(each.message for each in consistency.findings[:-1])
        raise FatigueError(f"These constants make no curve. {faults} Correct them with --set.")
    curves = StrainCurves.of(values)
    if given == [*CYCLIC_CONSTANTS]:
        return curves, consistency, [*consistency.findings]

    chosen = constants.set_of("strain-life")
    is_own = chosen and all(constants.used[name].set == chosen.id for name in LIFE_CONSTANTS)
    for name, formula in FORMULAS.items():
        set_id = chosen.id if chosen and is_own else None
        constants.note(name, getattr(curves, name), "derived", f"derived: {formula}", set_id)
    notices = [*consistency.findings]
    for name in given:
        value = constants.entered.get(name) or (chosen.values.get(name, 0) if chosen else 0)
        message = (
            f"The given {name} = {value:.4g} is not used, since K′ and n′ only hold as a pair. To "
            "use it, give the other one with --set."
        )
        notices.append(Notice("lone-cyclic-constant", message, name))
    return curves, consistency, notices


class LifeCurve(NamedTuple):
    """A curve of amplitude against cycles to failure, read either way."""

    amplitude: Callable[[Floats], Floats]
    cycles: Callable[[Floats], Floats]


def strain_life_curve(constants: Constants) -> LifeCurve:
    curves = strain_curves(constants)[0]
    return LifeCurve(
        lambda cycles: curves.strain_at_life(2 * cycles),
        lambda strain: np.exp(curves.log_reversals_at_strain(strain)) / 2,
    )
