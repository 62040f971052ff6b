"""What a sheet holds besides its values: number formats, and hidden rows and columns.

The quick reader of values gives none of these."""

import io
import operator
import posixpath
import re
import struct
import zipfile
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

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
WORKBOOK_PART = "xl/workbook.xml"
MOST_SHEET_COLUMNS = 2**14
# The kinds of record in an xls sheet that matter here, and their flags.
START, END, ROW, COLUMNS, RUN_OF_NUMBERS = 0x809, 0x0A, 0x208, 0x7D, 0xBD
NUMBER_RECORDS = {0x203, 0x27E, 0x06, RUN_OF_NUMBERS}
HIDDEN_ROW, HIDDEN_COLUMNS = 0x20, 0x01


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
    keeps_before = before != "+" and (MARK.search(before) or before in "<≤")
    has_unit = is_unit(after) and not find_unit(after, "number")
    keeps_after = has_unit or MARK.search(after) or after in "*†"
    return Section(condition, factor, before if keeps_before else "", after if keeps_after else "")


def _text(parts: list[str]) -> str:
    shown = (part for part in parts if part[0] not in "_*[")
    return "".join(part.strip('"').removeprefix("\\") for part in shown).strip("() ")


@dataclass
class Looks:
    """Rows and columns count from 0. `formats` are only those that change a number's meaning.

    `span` is the number of cells up to the last row and column that hold a value, if it is known.
    """

    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    span: int = 0


def xlsx_looks(archive: zipfile.ZipFile, sheets: list[str]) -> dict[str, Looks]:
    # Names of parts differ in case and in the way of their slashes, from writer to writer.
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def elements(part: str, *tags: str) -> list[ElementTree.Element]:
        if part not in parts:
            return []
        root = ElementTree.fromstring(archive.read(parts[part]))
        return root.findall("/".join(f"{{*}}{tag}" for tag in tags))

    codes = BUILT_IN | {
        int(each.attrib["numFmtId"]): each.get("formatCode", "")
        for each in elements("xl/styles.xml", "numFmts", "numFmt")
    }
    styles = {
        str(number): code
        for number, each in enumerate(elements("xl/styles.xml", "cellXfs", "xf"))
        if changes_meaning(code := codes.get(int(each.get("numFmtId", 0)), ""))
    }
    targets = {
        each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.attrib["Target"]))[1:].lower()
        for each in elements("xl/_rels/workbook.xml.rels", "Relationship")
    }
    found = {}
    for sheet in elements(WORKBOOK_PART, "sheets", "sheet"):
        if (name := sheet.attrib["name"]) in sheets:
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            found[name] = _SheetScan(styles).of(archive.read(parts[targets[link]]))
    return found


class _SheetScan:
    """One pass over a sheet's tags. A row or a cell that gives no place follows the one before."""

    def __init__(self, styles: dict[str, str]) -> None:
        self.styles, self.looks = styles, Looks()
        self.row = self.cell_row = self.column = self.last_row = self.last_column = -1
        self.style = "0"
        self.columns: dict[str, int] = {}

    def of(self, xml: bytes) -> Looks:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._tag
        parser.Parse(xml.lstrip(), True)
        self.looks.span = (self.last_row + 1) * (self.last_column + 1)
        return self.looks

    def _tag(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self.style = attributes.get("s", "0")
            self._go_to(attributes.get("r"))
        elif tag in ("v", "is"):
            self.last_row = max(self.last_row, self.cell_row)
            self.last_column = max(self.last_column, self.column)
            if self.style in self.styles:
                self.looks.formats[self.cell_row, self.column] = self.styles[self.style]
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if _is_hidden(attributes, "ht"):
                self.looks.hidden_rows.add(self.row)
        elif tag == "col" and _is_hidden(attributes, "width"):
            last = min(int(attributes["max"]), MOST_SHEET_COLUMNS)
            self.looks.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), last))

    def _go_to(self, reference: str | None) -> None:
        if not reference:
            self.cell_row, self.column = self.row, self.column + 1
            return
        letters = reference.rstrip("0123456789")
        if letters not in self.columns:
            places = enumerate(reversed(letters.encode()[:9]))
            self.columns[letters] = sum(26**power * (code & 31) for power, code in places) - 1
        self.cell_row, self.column = int(reference[len(letters) :]) - 1, self.columns[letters]


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or attributes.get(size) == "0"


def xls_looks(data: bytes, sheets: list[str]) -> dict[str, Looks]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    styles = {
        number: code
        for number, each in enumerate(book.xf_list)
        if changes_meaning(code := codes.get(each.format_key, ""))
    }
    # xlrd does not publish where each sheet starts, and would take long over all its cells.
    starts = zip(book.sheet_names(), book._sh_abs_posn, strict=True)
    return {name: _xls_sheet(book.mem, start, styles) for name, start in starts if name in sheets}


def _xls_sheet(stream: bytes, place: int, styles: dict[int, str]) -> Looks:
    """One pass over a sheet's records. A chart within it has its own start and end."""
    looks, depth = Looks(), 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, place)
        start, place = place + 4, place + 4 + length
        if kind in NUMBER_RECORDS:
            if styles and depth == 1:
                row, first = struct.unpack_from("<HH", stream, start)
                for count in range(length // 6 - 1 if kind == RUN_OF_NUMBERS else 1):
                    (style,) = struct.unpack_from("<H", stream, start + 4 + 6 * count)
                    if style in styles:
                        looks.formats[row, first + count] = styles[style]
        elif kind == ROW:
            row, flags = struct.unpack_from("<H10xH", stream, start)
            if flags & HIDDEN_ROW:
                looks.hidden_rows.add(row)
        elif kind == COLUMNS:
            first, last, flags = struct.unpack_from("<HH4xH", stream, start)
            if flags & HIDDEN_COLUMNS:
                looks.hidden_columns.update(range(first, min(last + 1, MOST_SHEET_COLUMNS)))
        elif kind in (START, END):
            depth += 1 if kind == START else -1
            if depth <= 0:
                return looks
