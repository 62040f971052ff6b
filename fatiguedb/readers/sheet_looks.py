"""What a sheet holds besides its values: number formats, and hidden rows and columns.

The quick reader of values gives none of these.
"""

import io
import posixpath
import struct
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from fatiguedb.readers.number_formats import BUILT_IN, changes_meaning

WORKBOOK_PART = "xl/workbook.xml"
MOST_SHEET_COLUMNS = 2**14
# The kinds of record in an xls sheet that matter here, and their flags.
START, END, ROW, COLUMNS, RUN_OF_NUMBERS = 0x809, 0x0A, 0x208, 0x7D, 0xBD
NUMBER_RECORDS = {0x203, 0x27E, 0x06, RUN_OF_NUMBERS}
HIDDEN_ROW, HIDDEN_COLUMNS = 0x20, 0x01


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
