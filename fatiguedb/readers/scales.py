"""A power of ten in a header, as in `N/1000` or `Sa (1000 psi)`."""

import math
import re
import unicodedata
from typing import NamedTuple

from fatiguedb.core.units import LOADS, UNITS, Unit, find_unit
from fatiguedb.readers.headers import unit_in

# The x of `Smax`, and that of `2x10^6`, are no sign of a scale.
SCALE = re.compile(
    r"(?i)(?:(?P<times>(?<!\b\d)(?<!\b\d )(?:(?<![a-z]{2})x|[×*/]))|(?P<opening>^|[(\[,]|\bin))? ?"
    r"(?<![\d.])(?:(?:10\^|1e)(?P<power>[-+]?\d\d?)|(?:1|')(?P<zeros>(?:,?0){2,9})s?)(?![\d.])"
    r" ?(?P<rest>[^()\[\]]*)"
)
COUNT_IN_WORDS = re.compile(r"(?i)(?<![a-z])(?:(?:k|kilo|m|mega)cycles|thousands|millions|mio)\b")
STILL_A_COUNT = re.compile(r"(?i)(?:cycles?|reversals|2?nf?)? ?(?:(?:to|until) \w+)?")
# These are scaled only to make large numbers smaller, and the others to make small ones larger.
LARGE = ("stress", *LOADS)


class Scale(NamedTuple):
    """`unit` is None if the header leaves it in doubt."""

    text: str
    unit: Unit | None


def scale_in(header: str, dimension: str) -> Scale | None:
    """
    >>> scale_in("Sa (1000 psi)", "stress").unit.name, scale_in("N × 10⁻³", "count").unit.name
    ('ksi', 'thousands')
    >>> scale_in("Strain x 10^4", "strain"), scale_in("Strength at 10^7 cycles", "stress")
    (Scale(text='x 10^4', unit=None), None)
    """
    plain = unicodedata.normalize("NFKC", re.sub("10(?=[⁻⁰¹²³⁴-⁹])", "10^", header))
    if not (match := SCALE.search(plain.replace("−", "-"))):
        word = COUNT_IN_WORDS.search(header) if dimension == "count" else None
        return Scale(word[0], find_unit(word[0], dimension)) if word else None
    text, rest = match[0].strip("([, "), match["rest"].strip()
    power = int(match["power"] or match["zeros"].count("0"))
    is_led = bool(match["times"]) or match["opening"] is not None
    if dimension == "count" and is_led and STILL_A_COUNT.fullmatch(rest):
        # Both `N × 10³` and `N × 10⁻³` are written for thousands.
        return Scale(text, _scaled(UNITS["count"][0], abs(power), dimension))
    own = find_unit(unit_in(header, dimension) or "?", dimension)
    is_repeated = own and math.isclose(own.factor, 10.0 ** -abs(power))
    # `X100` is a steel or a gauge, and `1000 kN` a machine's size.
    is_name = match["zeros"] == "00" or (match["zeros"] and not match["times"] and rest[:1] == "k")
    # `Strain × 10⁶ (µε)` says it twice, and `/1000 km` is a rate.
    if is_repeated or is_name or (match["times"] == "/" and rest):
        return None
    unit = find_unit(rest, dimension) if rest or dimension == "strain" else None
    if unit and (is_led or match["power"]) and (power > 0) == (dimension in LARGE):
        return Scale(text, _scaled(unit, power, dimension))
    is_scale = match["times"] or (unit and rest) or (not rest and power < 0)
    return Scale(text, None) if is_scale else None


def _scaled(unit: Unit, power: int, dimension: str) -> Unit | None:
    """Only counts and rates come in every power of ten."""
    factor = unit.factor * 10.0**power
    own = Unit(f"×10^{power} {unit.name}".strip(), factor)
    known = (each for each in UNITS[dimension] if math.isclose(each.factor, factor))
    return next(known, own if dimension in ("count", "growth") else None)
