"""The S-N and load-life curves that a life uses, made from its constants and checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import LOAD_NAMES
from fatiguedb.core.records import PropertySet
from fatiguedb.core.units import internal_unit
from fatiguedb.life.sn_curve import RandomLimitCurve, SNCurve, equivalent_stress_curve
from fatiguedb.workflows.lives.constants import Constants
from fitting.consistency import Consistency, check_consistency
from fitting.messages import Notice
from fitting.sn_forms import RANDOM_LIMIT, SN_FORMS, basquin_on_cycles
from fitting.strain_curves import CONSTANTS

NOTHING_TO_CHECK = Consistency(
    "incomplete",
    findings=(Notice("nothing-to-check", "This curve has no cyclic constants to cross-check."),),
)
BASQUIN, KNEE, ON_REVERSALS = ("sn_A", "sn_B"), ("knee_cycles", "sn_B2"), ("sigma_f", "b")
# Without `eq_A4` it is a straight line.
EQUIVALENT_STRESS = ("eq_A1", "eq_A2", "eq_A3")
# The pairs that can state the line. Those as published come before what was worked out from them.
LINES = {ON_REVERSALS: "basquin", **{form.constants: name for name, form in SN_FORMS.items()}}
# The constants that give a curve its unit, the most telling first.
SIZES = (("sn_A", "sn_C", "rfl_beta0", "eq_A1"), ("fatigue_limit",))


@dataclass(frozen=True)
class CurveConstants:
    """One curve's constants, asked for by their names for stresses, whatever its quantity."""

    constants: Constants
    kind: str
    quantity: str = "stress"

    @classmethod
    def of_stress(cls, constants: Constants) -> "CurveConstants":
        return cls(constants, curve_kind(constants))

    @classmethod
    def of_load(cls, constants: Constants) -> "CurveConstants":
        return cls(constants, "load-life", load_quantity(constants))

    @property
    def set(self) -> PropertySet | None:
        return self.constants.set_of(self.kind)

    def replaced(self, values: Mapping[str, float]) -> "CurveConstants":
        return replace(self, constants=self.constants.replaced(values))

    def name(self, name: str) -> str:
        return LOAD_NAMES[self.quantity].get(name, name) if self.quantity in LOAD_NAMES else name

    def amount(self, amplitude: float) -> str:
        return f"{amplitude:.4g} {internal_unit(self.quantity).name}"

    def is_entered(self, name: str) -> bool:
        return self.name(name) in self.constants.entered

    def has(self, name: str) -> bool:
        return self.constants.has(self.name(name), self.kind)

    def find(self, name: str) -> float | None:
        return self.constants.find(self.name(name), self.kind)

    def require(self, names: Sequence[str], purpose: str) -> list[float]:
        return [*self.constants.require([*map(self.name, names)], purpose, self.kind).values()]

    def lacks_line(self, purpose: str, more: str = "") -> FatigueError:
        return self.constants.lacks([*map(self.name, BASQUIN)], purpose, more)

    def form(self) -> tuple[str, ...] | None:
        """The constants that state the curve: those entered before those of the set."""
        if (key := (self.kind, self.quantity)) not in self.constants.forms:
            self.constants.forms[key] = self._form()
        return self.constants.forms[key]

    def _form(self) -> tuple[str, ...] | None:
        lines = [each for each in LINES if self.quantity == "stress" or each != ON_REVERSALS]
        forms = [*lines, RANDOM_LIMIT, EQUIVALENT_STRESS]
        entered = [names for names in forms if any(map(self.is_entered, names))]
        whole = [names for names in entered if all(map(self.is_entered, names))]
        if len(rivals := [names for names in whole if names != RANDOM_LIMIT]) > 1:
            both = " and ".join("/".join(map(self.name, names)) for names in rivals)
            raise FatigueError(f"--set gives two S-N curves: {both}. Leave one out.")
        if not entered:
            entered = [names for names in forms[-2:] if any(map(self.has, names))]
        if entered and entered[0] not in lines and not whole:
            return entered[0]
        complete = (names for names in (*whole, *entered, *lines) if all(map(self.has, names)))
        return next(complete, next(iter(entered), None))


def curve_kind(constants: Constants) -> str:
    """A strain-life set's σf′ and b serve as the curve only when that set is named."""
    is_named = constants.pinned("strain-life") and not constants.pinned("stress-life")
    return "strain-life" if is_named else "stress-life"


def load_quantity(constants: Constants, _: object = None) -> str:
    """Whether the load-life curve is for forces or for moments. An entered coefficient decides."""
    rivals = [CurveConstants(constants, "load-life", each) for each in LOAD_NAMES]
    for names in SIZES:
        for is_known in (CurveConstants.is_entered, CurveConstants.has):
            given = {
                each.quantity: each.name(n) for each in rivals for n in names if is_known(each, n)
            }
            if len(given) > 1:
                both = " and ".join(given.values())
                raise FatigueError(f"The curve has both {both}. Give it only one of them.")
            if given:
                return next(iter(given))
    return "load"


def sn_curve(constants: Constants) -> SNCurve:
    return curve_of(CurveConstants.of_stress(constants))


def load_curve(constants: Constants) -> SNCurve:
    return curve_of(CurveConstants.of_load(constants))


def curve_of(given: CurveConstants) -> SNCurve:
    """A fatigue limit alone makes a curve with no line, which gives no finite life."""
    names = given.form()
    if names == RANDOM_LIMIT:
        return _random_limit(given)
    if names == EQUIVALENT_STRESS:
        curve = _equivalent_stress(given)
    elif names:
        curve = _line(given, names)
    elif given.has("fatigue_limit"):
        curve = SNCurve("basquin", math.nan, math.nan)
    else:
        raise _no_curve(given)
    return curve if curve.limit else _with_limit(given, _with_knee(given, curve))


def _line(given: CurveConstants, names: tuple[str, ...]) -> SNCurve:
    form = LINES[names[0], names[1]]
    intercept, slope = given.require(names, f"This {given.kind} curve")
    if not (intercept > 0 > slope and (form != "basquin" or slope > -1)):
        first, second = map(given.name, names)
        raise FatigueError(
            f"{first} = {intercept:.4g} and {second} = {slope:.4g} make no S-N curve: the "
            "first is positive, and the second negative (an exponent such as -0.1). Correct them "
            "with --set."
        )
    if names == ON_REVERSALS:
        intercept = basquin_on_cycles(intercept, slope)["sn_A"]
    return SNCurve(form, intercept, slope)


def _with_knee(given: CurveConstants, curve: SNCurve) -> SNCurve:
    if not any(map(given.has, KNEE)):
        return curve
    knee, exponent = given.require(KNEE, "A second slope")
    if not (knee > 1 and -1 < exponent < 0 and curve.amplitude(knee) > 0):
        raise FatigueError(
            f"knee_cycles = {knee:g} and {given.name('sn_B2')} = {exponent:g} make no second "
            "slope. Give cycles on the curve, and a negative exponent such as -0.05."
        )
    return replace(curve, knee=knee, second_exponent=exponent)


def _with_limit(given: CurveConstants, curve: SNCurve) -> SNCurve:
    limit = given.find("fatigue_limit")
    if limit is not None and (limit <= 0 or limit >= curve.intercept):
        raise FatigueError(
            f"{given.name('fatigue_limit')} = {given.amount(limit)} is not on the curve. Check "
            "its unit."
        )
    return replace(curve, limit=limit)


def _random_limit(given: CurveConstants) -> RandomLimitCurve:
    beta0, beta1, sigma, mu, spread = given.require(RANDOM_LIMIT, "A random limit")
    if not (
        beta1 < 0 < min(sigma, spread) and abs(beta0 / beta1) < 300 and abs(mu) + 7 * spread < 30
    ):
        raise FatigueError(
            "These make no random limit: rfl_beta1 is negative, both sigmas positive, and "
            f"{given.name('rfl_mu_gamma')} is ln {internal_unit(given.quantity).name}."
        )
    return RandomLimitCurve.of(beta0, beta1, mu)


def _equivalent_stress(given: CurveConstants) -> SNCurve:
    a1, a2, a3 = given.require(EQUIVALENT_STRESS, "An equivalent-stress curve")
    a4 = given.find("eq_A4") or 0.0
    # A design life's search steps a hair to each side of an A4 of zero.
    if not (a2 < 0 < a1 < -100 * a2 and abs(a3) < 10 and a4 > -1e-9):
        raise FatigueError(
            f"These make no equivalent-stress curve: {given.name('eq_A1')} is positive, eq_A2 "
            f"negative, eq_A3 about 0.5, and {given.name('eq_A4')} zero or more."
        )
    return equivalent_stress_curve(a1, a2, a3, a4)


def _no_curve(given: CurveConstants) -> FatigueError:
    if given.quantity != "stress":
        return given.lacks_line("This load-life curve")
    sets = (each for m in given.constants.materials for each in m.sets if each.in_use)
    other = next((s.id for s in sets if s.kind == "strain-life" and "sigma_f" in s.values), None)
    hint = f" To use the σf′ and b of its strain-life set, name it: --material {other}."
    return given.lacks_line("A stress life", hint if other else "")


def sn_consistency(constants: Constants) -> Consistency:
    """The verdict on the strain-life set that gave the curve. An S-N set has nothing to check."""
    if curve_kind(constants) == "strain-life" and (chosen := constants.set_of("strain-life")):
        values = {**chosen.values, **constants.entered}
        return check_consistency(**{name: values.get(name) for name in CONSTANTS})
    return NOTHING_TO_CHECK
