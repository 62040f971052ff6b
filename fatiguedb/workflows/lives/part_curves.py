"""From the material's S-N curve to the part's: its factors and its notch."""

import math
from dataclasses import replace

import numpy as np

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.units import parse_quantity
from fatiguedb.life import sn_design
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.loading import ConstantAmplitude, Loading
from fatiguedb.life.notch_factor import PETERSON_LENGTHS, neuber, peterson
from fatiguedb.life.sn_curve import BELOW_LIMIT, AsymptoticCurve, RandomLimitCurve, SNCurve
from fatiguedb.spec.methods import Notch, PartCurve, StressOptions
from fatiguedb.workflows.design_levels import probability
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.curves import sn_curve

USUAL_FRACTION = 0.9


def with_shear(
    cycles: Cycles, loading: Loading, settings: StressOptions, constants: Constants
) -> Cycles:
    """Von Mises equivalents, for bending with torsion in phase."""
    source = "von Mises: √(σ² + 3τ²), with bending and torsion in phase"
    if isinstance(loading, ConstantAmplitude) and loading.has_shear:
        if settings.shear_ratio:
            raise FatigueError("Give the shear as --shear-ratio or as stresses, not both.")
        constants.note("von_mises_amplitude", cycles.amplitude[0], "derived", source, unit="MPa")
        constants.note("von_mises_mean", cycles.mean[0], "derived", source, unit="MPa")
    if not settings.shear_ratio:
        return cycles
    if not abs(settings.shear_ratio) < 1e3:
        raise FatigueError(
            "--shear-ratio must be below 1000. For pure torsion of one amplitude, use "
            "`life stress --shear-amplitude`."
        )
    factor = math.hypot(1, math.sqrt(3) * constants.enter("shear_ratio", settings.shear_ratio))
    constants.note("von_mises_factor", factor, "derived", source, unit="")
    return replace(cycles, range=factor * cycles.range, mean=factor * np.abs(cycles.mean))


def part_curve(constants: Constants, settings: StressOptions) -> tuple[SNCurve, float]:
    """The curve, and the Kf that is left to apply to the amplitudes."""
    if settings.strength_fraction is not None and not settings.estimate_curve:
        raise FatigueError(
            "--strength-fraction belongs to --estimate-curve. Add that, or leave it out."
        )
    curve = estimated_line(settings, constants) if settings.estimate_curve else sn_curve(constants)
    curve = with_treatment(curve, settings.below_limit, "fatigue_limit")
    if settings.wants_design and (
        settings.limit_reliability is not None or "reliability" in settings.factors
    ):
        raise FatigueError(
            "A reliability factor and --reliability would count the scatter twice. Leave one out."
        )
    factor = modifying_factor(settings, constants)
    if isinstance(curve, AsymptoticCurve) and (factor != 1 or settings.notch_curve):
        raise FatigueError(
            f"{_form_of(curve)} takes no modifying factor or notched curve. Use --kf, or a line."
        )
    if factor != 1:
        curve = sn_design.modified(curve, factor)
        _note_curve(constants, curve, "modified", "the long-life strength times the factors")
    kf = notch_factor(settings, constants)
    if settings.notch_curve is None:
        return curve, kf or 1.0
    choose(sn_design.NOTCH_CURVES, settings.notch_curve, "notched curve")
    if kf is None:
        raise FatigueError("--notch-curve needs the notch factor. Give --kf or --kt.")
    curve = sn_design.notched(curve, kf, settings.notch_curve)
    _note_curve(
        constants, curve, "notched", f"notched curve {settings.notch_curve} of Dirlik (1985)"
    )
    return curve, 1.0


def with_treatment(curve: SNCurve, below_limit: str, limit_name: str) -> SNCurve:
    """The curve, with what cycles below its fatigue limit do."""
    choose(BELOW_LIMIT, below_limit, "treatment below the limit")
    if below_limit == "haibach" and not curve.limit:
        raise FatigueError(
            "--below-limit haibach needs a fatigue limit, and this curve has none. Leave it out, "
            f"or use --set {limit_name}=VALUE."
        )
    if below_limit != "ignore" and isinstance(curve, AsymptoticCurve):
        raise FatigueError(
            f"{_form_of(curve)} takes no --below-limit, since it never reaches its limit. Leave "
            "it out, or use a line."
        )
    return replace(curve, below_limit=below_limit)


def _form_of(curve: AsymptoticCurve) -> str:
    is_random = isinstance(curve, RandomLimitCurve)
    return "A random limit" if is_random else "An equivalent-stress curve with A4 above zero"


def _note_curve(constants: Constants, curve: SNCurve, step: str, source: str) -> None:
    is_basquin = curve.form == "basquin"
    values = {
        "sn_A" if is_basquin else "sn_C": (curve.intercept, "MPa"),
        "sn_B" if is_basquin else "sn_D": (curve.slope, "" if is_basquin else "MPa"),
        "fatigue_limit": (curve.limit or math.nan, "MPa"),
    }
    for name, (value, unit) in values.items():
        if not math.isnan(value):
            constants.note(f"{step}_{name}", value, "derived", source, unit=unit)


def estimated_line(part: PartCurve, constants: Constants) -> SNCurve:
    uts = constants.require(["uts"], "An estimated curve", "monotonic")["uts"]
    fraction = USUAL_FRACTION if part.strength_fraction is None else part.strength_fraction
    if part.strength_fraction is None:
        constants.note("strength_fraction", fraction, "estimated", "the usual value", unit="")
    else:
        constants.enter("strength_fraction", fraction)
    life, limit = sn_design.NON_FERROUS_LIFE, None
    if (strength := constants.find("strength_5e8", "stress-life")) is None:
        life, limit = sn_design.LIMIT_LIFE, constants.find("fatigue_limit", "stress-life")
        if limit is None:
            require_steel(constants, "The estimated fatigue limit", "--set strength_5e8=VALUE")
            source = "half the tensile strength, at most 700 MPa: for steels only"
            limit = constants.note(
                "fatigue_limit", sn_design.steel_fatigue_limit(uts), "estimated", source
            )
        strength = limit
    if not 0 < strength < fraction * uts <= uts:
        raise FatigueError(
            "An estimated curve falls from f·Su to the long-life strength, but these are "
            f"{fraction * uts:.4g} and {strength:.4g} MPa, with Su = {uts:.4g}. Check "
            "--strength-fraction."
        )
    curve = sn_design.estimated_curve(fraction * uts, strength, life)
    source = f"the line from f·Su at 1e3 cycles to the strength at {life:.0e}".replace("e+0", "e")
    constants.note("sn_A", curve.intercept, "estimated", source)
    constants.note("sn_B", curve.slope, "estimated", source)
    return replace(curve, limit=limit)


def modifying_factor(part: PartCurve, constants: Constants) -> float:
    """The product of the modifying factors."""
    found = {}
    for name, given in part.factors.items():
        choose(dict.fromkeys(sn_design.FACTORS), name, "factor")
        value = parse_quantity(given, "number", f"--factor {name}")
        if not 0 < value <= 3:
            raise FatigueError(f"--factor {name} is {value:g}: give a number such as 0.85.")
        found[name] = constants.enter(f"{name}_factor", value)
    for name, (value, what) in _by_formula(part, constants).items():
        if name in found:
            raise FatigueError(f"The {name} factor is given twice. Leave one out.")
        found[name] = constants.note(
            f"{name}_factor", value, "estimated", f"{what}: {sn_design.MARIN}", unit=""
        )
    return math.prod(found.values())


def _by_formula(part: PartCurve, constants: Constants) -> dict[str, tuple[float, str]]:
    found = {}
    if part.surface is not None:
        choose(sn_design.SURFACES, part.surface, "surface")
        fix = "--factor surface=NUMBER in place of --surface"
        require_steel(constants, "The surface formula", fix)
        uts = constants.require(["uts"], "The surface factor", "monotonic")["uts"]
        found["surface"] = sn_design.surface_factor(part.surface, uts), f"{part.surface} steel"
    if part.diameter is not None:
        diameter = parse_quantity(part.diameter, "length", "--diameter")
        found["size"] = sn_design.size_factor(diameter), f"a round bar of {1e3 * diameter:g} mm"
    if part.limit_reliability is not None:
        share = probability(part.limit_reliability, "limit-reliability")
        found["reliability"] = (
            sn_design.reliability_factor(share),
            f"{100 * share:g} %, with an assumed scatter of 8 %",
        )
    return found


def require_steel(constants: Constants, what: str, fix: str) -> None:
    """A material of no stated family passes: the provenance says that the rule is for steels."""
    family = constants.materials[0].family if constants.materials else None
    if family and "steel" not in family.casefold():
        raise FatigueError(
            f"{what} is for steels, and this material's family is {family}. Use {fix}."
        )


def notch_factor(notch: Notch, constants: Constants) -> float | None:
    """Kf, recorded with what it came from. None if there is no notch."""
    for option, value in (("--kf", notch.kf), ("--kt", notch.kt)):
        if value is not None and not 1 <= value < 100:
            raise FatigueError(
                f"{option} is {value:g}: a notch factor is 1 or more, and below 100."
            )
    given = {
        name
        for name in ("kf", "kt", "radius", "peterson", "neuber")
        if getattr(notch, name) is not None
    }
    if given <= {"kf"}:
        return notch.kf and constants.enter("kf", notch.kf)
    if notch.kt is None or given - {"kt"} not in (
        set(),
        {"radius", "peterson"},
        {"radius", "neuber"},
    ):
        raise FatigueError(
            "Give --kf; or --kt with --radius and one of --peterson and --neuber; or --kt alone."
        )
    kt = constants.enter("kt", notch.kt)
    if notch.radius is None:
        return constants.note("kf", kt, "derived", "Kf = Kt: full notch sensitivity", unit="")
    radius = _length("radius", notch.radius, constants)
    if notch.neuber is not None:
        sensitivity = neuber(radius, _length("neuber", notch.neuber, constants))
        formula = "Neuber's q = 1/(1 + √(ρ/r))"
    else:
        sensitivity = peterson(radius, _length("peterson", notch.peterson or 0, constants))
        formula = "Peterson's q = 1/(1 + a/r)"
    kf = 1 + sensitivity * (kt - 1)
    return constants.note("kf", kf, "derived", f"Kf = 1 + q(Kt − 1), with {formula}", unit="")


def _length(name: str, given: str | float, constants: Constants) -> float:
    if name == "peterson" and isinstance(given, str) and given[:1].isalpha():
        if given not in PETERSON_LENGTHS:
            raise FatigueError(
                f"--peterson: give a length, as 0.1mm, or one of {', '.join(PETERSON_LENGTHS)}."
            )
        return constants.note(
            name, PETERSON_LENGTHS[given], "estimated", f"typical of {given}", unit="m"
        )
    length = parse_quantity(given, "length", f"--{name}")
    if length <= 0:
        raise FatigueError(f"--{name}: give a length above zero.")
    return constants.enter(name, length, "m")
