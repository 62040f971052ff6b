"""The curves that a life uses, made from its constants and checked: S-N, load-life, strain-life."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import LOAD_COEFFICIENTS, require_possible_modulus
from fatiguedb.life.sn_curve import RandomLimitCurve, SNCurve
from fatiguedb.workflows.lives.constants import Constants
from fitting.arrays import Floats
from fitting.consistency import Consistency, check_consistency
from fitting.messages import Notice
from fitting.sn_forms import RANDOM_LIMIT, SN_FORMS, basquin_on_cycles
from fitting.strain_curves import CONSTANTS, CYCLIC_CONSTANTS, LIFE_CONSTANTS, StrainCurves

NOTHING_TO_CHECK = Consistency(
    "incomplete",
    findings=(Notice("nothing-to-check", "This curve has no cyclic constants to cross-check."),),
)
KNEE = ("knee_cycles", "sn_B2")
ON_REVERSALS = ("sigma_f", "b")
# The pairs that can state the line. Those as published come before what was worked out from them.
LINES = {ON_REVERSALS: "basquin", **{form.constants: name for name, form in SN_FORMS.items()}}
FORMULAS = {"K_prime": "K′ = σf′/εf′^(b/c)", "n_prime": "n′ = b/c"}


def curve_kind(constants: Constants) -> str:
    """A strain-life set's σf′ and b serve as the curve only when that set is named."""
    is_named = constants.pinned("strain-life") and not constants.pinned("stress-life")
    return "strain-life" if is_named else "stress-life"


def sn_curve(constants: Constants) -> SNCurve:
    """A fatigue limit alone makes a curve with no line, which gives no finite life."""
    kind = curve_kind(constants)
    is_entered = any(name in constants.entered for names in LINES for name in names)
    if not is_entered and any(constants.has(name, kind) for name in RANDOM_LIMIT):
        return _random_limit(constants, kind)
    names = _line_names(constants, kind)
    curve = line_of(constants, names, kind) if names else SNCurve("basquin", math.nan, math.nan)
    if any(constants.has(name, kind) for name in KNEE):
        knee, exponent = constants.require(KNEE, "A second slope", kind).values()
        if not (knee > 1 and -1 < exponent < 0 and curve.amplitude(knee) > 0):
            raise FatigueError(
                f"knee_cycles = {knee:g} and sn_B2 = {exponent:g} make no second slope. Give "
                "cycles on the curve, and a negative exponent such as -0.05."
            )
        curve = replace(curve, knee=knee, second_exponent=exponent)
    limit = constants.find("fatigue_limit", kind)
    if limit is not None and (limit <= 0 or limit >= curve.intercept):
        raise FatigueError(f"fatigue_limit = {limit:.4g} MPa is not on the curve. Check its unit.")
    return replace(curve, limit=limit)


def _random_limit(constants: Constants, kind: str) -> RandomLimitCurve:
    beta0, beta1, sigma, mu, spread = constants.require(
        RANDOM_LIMIT, "A random limit", kind
    ).values()
    if not (
        beta1 < 0 < min(sigma, spread) and abs(beta0 / beta1) < 300 and abs(mu) + 7 * spread < 30
    ):
        raise FatigueError(
            "These make no random limit: rfl_beta1 is negative, both sigmas positive, and "
            "rfl_mu_gamma is ln MPa."
        )
    return RandomLimitCurve.of(beta0, beta1, mu)


def load_quantity(constants: Constants, _: object = None) -> str:
    """Whether the load-life curve is for forces or for moments. An entered coefficient decides."""
    entered = [each for each, name in LOAD_COEFFICIENTS.items() if name in constants.entered]
    given = entered or [
        each for each, name in LOAD_COEFFICIENTS.items() if constants.has(name, "load-life")
    ]
    if len(given) > 1:
        raise FatigueError("The curve has both load_A and moment_A. Give it only one of them.")
    return next(iter(given), "load")


def load_curve(constants: Constants) -> SNCurve:
    return line_of(constants, (LOAD_COEFFICIENTS[load_quantity(constants)], "load_B"), "load-life")


def line_of(constants: Constants, names: tuple[str, str], kind: str) -> SNCurve:
    """The line through a coefficient and an exponent of a kind of set: as a rule, Basquin's."""
    form = LINES.get(names, "basquin")
    intercept, slope = constants.require(names, f"This {kind} curve", kind).values()
    if not (intercept > 0 > slope and (form != "basquin" or slope > -1)):
        raise FatigueError(
            f"{names[0]} = {intercept:.4g} and {names[1]} = {slope:.4g} make no S-N curve: the "
            "first is positive, and the second negative (an exponent such as -0.1). Correct them "
            "with --set."
        )
    if names == ON_REVERSALS:
        intercept = basquin_on_cycles(intercept, slope)["sn_A"]
    return SNCurve(form, intercept, slope)


def sn_consistency(constants: Constants) -> Consistency:
    """The verdict on the strain-life set that gave the curve. An S-N set has nothing to check."""
    if curve_kind(constants) == "strain-life" and (chosen := constants.set_of("strain-life")):
        values = {**chosen.values, **constants.entered}
        return check_consistency(**{name: values.get(name) for name in CONSTANTS})
    return NOTHING_TO_CHECK


def _line_names(constants: Constants, kind: str) -> tuple[str, str] | None:
    entered = [names for names in LINES if set(names) & set(constants.entered)]
    whole = [names for names in entered if set(names) <= set(constants.entered)]
    if len(whole) > 1:
        raise FatigueError(
            f"--set gives two S-N curves: {' and '.join(map('/'.join, whole))}. Leave one out."
        )
    for names in (*whole, *entered, *LINES):
        if all(constants.has(name, kind) for name in names):
            return names
    if entered:
        return entered[0]
    if constants.has("fatigue_limit", kind):
        return None
    sets = (each for material in constants.materials for each in material.sets if each.in_use)
    other = next((each.id for each in sets if each.kind == "strain-life"), None)
    hint = (
        f" To use the σf′ and b of its strain-life set, name it: --material {other}."
        if other
        else ""
    )
    raise constants.lacks(("sn_A", "sn_B"), "A stress life", hint)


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
