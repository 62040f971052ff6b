"""What a spreadsheet's number format does to a number's meaning.

Rounding, colours and separators change nothing. A percent sign, a unit, a run-out's mark and a
scaling by thousands do.
"""

import operator
import re
from functools import cache
from typing import NamedTuple

from fatiguedb.core.units import find_unit, is_unit
from fatiguedb.readers.numbers import Formatted
from fatiguedb.readers.runouts import MARK

# Quoted text, an escaped character, padding, a colour or condition, or any other character.
PART = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]|(?i:general|e[-+])|.', re.DOTALL)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\]")
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
DIGIT = re.compile(r"(?i)[0#?.]|general|e[-+]")
# The formats that a workbook need not spell out, and that matter here.
BUILT_IN = {9: "0%", 10: "0.00%"}


class Section(NamedTuple):
    """A format has up to three for numbers. One shows a number times `factor`, between texts."""

    condition: tuple[str, float] | None
    factor: float
    before: str
    after: str

    def holds_for(self, value: float) -> bool:
        return not self.condition or COMPARISONS[self.condition[0]](value, self.condition[1])


def changes_meaning(code: str) -> bool:
    return any(each.factor != 1 or each.before or each.after for each in _sections(code))


def hides_thousands(code: str) -> bool:
    """Whether it shows 41,000 as 41, with no word of it."""
    return any(each.factor < 1 and not each.after for each in _sections(code))


def as_shown(value: float, code: str) -> str | float:
    """
    >>> as_shown(0.006, "0.00%"), as_shown(5e6, '[>=5000000]">"#,##0;0'), as_shown(7.25, "$0")
    ('0.6%', '>5000000', 7.25)
    """
    section = next((each for each in _sections(code) if each.holds_for(value)), None)
    if section is None:
        return value
    if not (section.before or section.after):
        return value * section.factor
    gap = " " if section.after[:1].isalnum() else ""
    return Formatted(f"{section.before}{value * section.factor:.15g}{gap}{section.after}")


@cache
def _sections(code: str) -> list[Section]:
    groups: list[list[str]] = [[]]
    for part in PART.findall(code):
        if part == ";":
            groups.append([])
        else:
            groups[-1].append(part)
    sections = [_section(parts) for parts in groups[:3] if "@" not in parts]
    # With no conditions of their own, they are for positive numbers, negative ones, and zero.
    usual = {2: [">="], 3: [">", "<"]}.get(len(sections), [])
    for place, sign in enumerate(usual):
        sections[place] = sections[place]._replace(condition=sections[place].condition or (sign, 0))
    return sections


def _section(parts: list[str]) -> Section:
    found = next(filter(None, map(CONDITION.fullmatch, parts)), None)
    condition = (found[1], float(found[2])) if found else None
    digits = [place for place, part in enumerate(parts) if DIGIT.fullmatch(part)]
    if any(re.fullmatch(r"(?i)[dhms]|\[[hms]+\]|yy?", part) for part in parts):
        # A date or a time, which the workbook's reader has already seen to.
        return Section(condition, 1, "", "")
    first, end = (digits[0], digits[-1] + 1) if digits else (0, 0)
    # Each comma after the digits divides by a thousand.
    thousands = len(re.match(",*", "".join(parts[end:]))[0]) if digits else 0  # type: ignore[index]
    factor = 100.0 ** parts.count("%") / 1000.0**thousands
    before, after = _text(parts[:first]), _text(parts[end + thousands :])
    if before == "%":
        before, after = "", "%"
    if thousands and after.casefold() in ("k", "m"):
        # An abbreviation of the number itself.
        return Section(condition, 1, "", "")
    return Section(
        condition,
        factor,
        before if before != "+" and (MARK.search(before) or before in "<≤") else "",
        after
        if (is_unit(after) and not find_unit(after, "number"))
        or MARK.search(after)
        or after in "*†"
        else "",
    )


def _text(parts: list[str]) -> str:
    shown = (part for part in parts if part[0] not in "_*[")
    return "".join(part.strip('"').removeprefix("\\") for part in shown).strip("() ")
