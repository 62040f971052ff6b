"""The notch factor of a prediction: entered, or from Kt and the notch radius."""

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.units import parse_quantity
from fatiguedb.life.notch_factor import PETERSON_LENGTHS, neuber, peterson
from fatiguedb.spec.methods import Notch
from fatiguedb.workflows.lives.constants import Constants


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
