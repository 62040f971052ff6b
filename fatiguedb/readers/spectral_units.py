"""The units of a PSD and of its frequencies, as headers write them."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.units import QUANTITIES, Unit, find_unit
from fatiguedb.readers.headers import BRACKETS

HERTZ, RADIANS = Unit("Hz"), Unit("rad/s", 1 / (2 * math.pi))
FREQUENCY_UNITS = {
    "hz|hertz|1/s|s-1|cps|cycles/s(ec)?": HERTZ,
    "khz": Unit("kHz", 1e3),
    "rad(ian)?s?/?s(ec)?|rads-1": RADIANS,
    "rpm|cpm|1/min": Unit("1/min", 1 / 60),
}
# How a density ends, and the step of frequency that it is per.
PER = {
    "/?s(ec)?/?rad|/?rad/?s(ec)?": RADIANS,
    "/khz": FREQUENCY_UNITS["khz"],
    "/?hz|/?hertz|hz-1|s": HERTZ,
}
SIGNS_OF_A_UNIT = re.compile(r"(?i)(/|per[\s_])[\s(]*(√|sqrt|rt)?\(?(k?hz|rad)|\bdb\b|\^2|\*\*2|²")

ANGULAR = re.compile(r"(?i)omega|ω|angular|circular|^w\b")
OTHER_STEP = re.compile(r"(?i)rad(ian)?s?\s?(/|per\s)\s?s|(frequenc\w+|\bf\b)\W+(in\W+)?(khz|rpm)")
LABEL = re.compile(r"(?i)(?![gnvm]2)[a-z .#_-]+\d+[a-z ]*|s?[xyz]+|von mises")
# Beside a sound unit, these say that the numbers are not simply in it.
ENCODED = re.compile(
    r"(?<![A-Za-z])dB(?![A-Za-z])|(?i:(?<![a-z])log(10)?(?![a-z])|sqrt|√|\b1(\.0*)?e[-+]?\d+"
    r"|(×|\bx)\s?100+\b|10\s?(\^|\*\*|[⁻⁰¹²³⁴-⁹]))"
)
NO_STRESS = re.compile(
    r"(?i)(?<![a-z])(accel\w*|asd|displacement|velocity|force|strain(?![\s_]gau?ge))(?![a-z])"
)
TWO_SIDED = re.compile(r"(?i)(?<![a-z\d])(two|2|double)[\s_-]?sided")


class DensityUnit(NamedTuple):
    """(`base`)² per `step`. `stress` is None if the base is no stress."""

    base: str
    stress: Unit | None
    step: Unit

    @property
    def name(self) -> str:
        base = self.stress.name if self.stress else self.base
        return "²/".join(f"({each})" if "/" in each else each for each in (base, self.step.name))


def frequency_unit(text: str) -> Unit | None:
    plain = _plain(text)
    return next((unit for key, unit in FREQUENCY_UNITS.items() if re.fullmatch(key, plain)), None)


def density_unit(text: str) -> DensityUnit | None:
    """
    >>> [density_unit(text).name for text in ("ksi^2/Hz", "N²/mm⁴/Hz", "MPa2 s/rad", "g2_per_Hz")]
    ['ksi²/Hz', 'MPa²/Hz', 'MPa²/(rad/s)', 'g²/Hz']
    """
    plain = re.sub(r"^([a-z]+)2/([a-z]+)4", r"\1/\g<2>22", _plain(text))
    for ending, step in PER.items():
        if match := re.fullmatch(rf"(.+?)(?:2|squared)(?:{ending})", plain):
            return DensityUnit(match[1], find_unit(match[1], "stress"), step)
    return None


def endings(header: str) -> Iterator[str]:
    """Each part of a header that could be its unit: the whole, its tails, and its brackets."""
    gaps = re.finditer(r"^|[\s_,:;=]+|(?=[(\[{<])|(?<=\s)/", header)
    yield from (tail for gap in gaps if (tail := header[gap.end() :]))
    yield from (each[1:-1] for each in reversed(BRACKETS.findall(header)))


def density_unit_in(header: str) -> DensityUnit | None:
    units = [unit for text in endings(header) if (unit := density_unit(text))]
    if stresses := [unit for unit in units if unit.stress]:
        return stresses[0]
    # `Gauge 2 s` is a name.
    return units[-1] if units and re.search(r"(?i)hz|hertz|rad", header) else None


def without_unit(header: str) -> str:
    """
    >>> without_unit("Left (node 1) [MPa²/Hz]"), without_unit("road_ksi2_Hz")
    ('Left (node 1)', 'road')
    """
    tails = (text for text in endings(header) if (unit := density_unit(text)) and unit.stress)
    return header.removesuffix(next(tails, "")).rstrip(" _,:/") or header


def other_unit_in(header: str) -> str | None:
    """What looks like a unit, in a header that has none of a density. `(node 12)` does not."""
    brackets = [each[1:-1] for each in BRACKETS.findall(header) if each[0] != "<"]
    strange = [
        text for text in brackets if re.search(r"[^\W\d]", text) and not LABEL.fullmatch(text)
    ]
    known = [text for text in endings(header) if _is_unit(text) or _is_unit(text.removesuffix("2"))]
    return next(iter(strange + known), header if SIGNS_OF_A_UNIT.search(header) else None)


def require_density_unit(
    header: str, title: str, stated: str | None, where: str, is_scaled: bool
) -> DensityUnit | None:
    unit = density_unit(stated) if stated else density_unit_in(header)
    other = None if unit else stated or other_unit_in(header)
    if not (unit or other):
        words = (word.rstrip(".") for word in re.split(r"[\s,;]+", title))
        unit = next(filter(None, map(density_unit_in, words)), None)
    if other or (unit and not (unit.stress or is_scaled)):
        fix = "say what stress one of its units causes, as --scale 2.5MPa" if unit else "convert it"
        raise FatigueError(
            f"{where}: {shortened(unit.name if unit else other or '')} is not a stress squared per "
            f"hertz. Correct it with --column-unit psd=MPa2/Hz, choose another --column, or {fix}."
        )
    if not stated:
        _require_plain_numbers(header, where, "psd=MPa2/Hz")
    may_be_other = not (unit or is_scaled or "stress" in header.casefold())
    if may_be_other and (word := NO_STRESS.search(header)):
        raise FatigueError(
            f"{where} gives no unit, and {shortened(word[0])} is no stress. If it holds one, use "
            "--column-unit psd=MPa2/Hz; else say what stress one unit causes, as --scale 2.5MPa."
        )
    return unit


def require_frequency_unit(
    header: str, title: str, stated: str | None, where: str, densities: list[DensityUnit | None]
) -> Unit:
    if not stated:
        _require_plain_numbers(header, where, "frequency=Hz")
    texts = [stated] if stated else endings(header)
    if unit := next(filter(None, map(frequency_unit, texts)), None):
        return unit
    fix = "Give Hz, kHz or rad/s, as --column-unit frequency=rad/s."
    if other := stated or other_unit_in(header):
        raise FatigueError(f"{where}: {shortened(other)} is not a unit of frequency. {fix}")
    steps = [each.step for each in densities if each]
    if ANGULAR.search(header) or OTHER_STEP.search(title) or any(s != HERTZ for s in steps):
        raise FatigueError(f"{where} gives no unit, and may not be in hertz. {fix}")
    return HERTZ


def _require_plain_numbers(header: str, where: str, example: str) -> None:
    if mark := ENCODED.search(header):
        raise FatigueError(
            f"{where}: numbers under {shortened(mark[0])} are not read. Convert them; or, if they "
            f"are plain, say so with --column-unit {example}."
        )


def _is_unit(text: str) -> bool:
    """`Node N 2` has no newtons."""
    units = (find_unit(text, dimension) for dimension in QUANTITIES)
    return any(unit and len(unit.name) > 1 for unit in units)


def _plain(text: str) -> str:
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", text).casefold())
    return re.sub(r"[\s_^*·⋅.(){}\[\]<>]", "", re.sub(r"[\s_]per[\s_]", "/", text))
