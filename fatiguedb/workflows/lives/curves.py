"""The S-N and load-life curves that a life uses, made from its constants and checked."""

import math
from dataclasses import replace

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import LOAD_COEFFICIENTS
from fatiguedb.life.sn_curve import RandomLimitCurve, SNCurve
from fatiguedb.workflows.lives.constants import Constants
from fitting.consistency import Consistency, check_consistency
from fitting.messages import Notice
from fitting.sn_forms import RANDOM_LIMIT, SN_FORMS, basquin_on_cycles
from fitting.strain_curves import CONSTANTS

NOTHING_TO_CHECK = Consistency(
    "incomplete",
    findings=(Notice("nothing-to-check", "This curve has no cyclic constants to cross-check."),),
)
KNEE = ("knee_cycles", "sn_B2")
ON_REVERSALS = ("sigma_f", "b")
# The pairs that can state the line. Those as published come before what was worked out from them.
LINES = {ON_REVERSALS: "basquin", **{form.constants: name for name, form in SN_FORMS.items()}}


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
