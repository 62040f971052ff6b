"""The sheets of a workbook, as a spreadsheet shows them.

A few kilobytes can claim gigabytes of cells, so a sheet is sized up before it is read.
"""

import io
import zipfile
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.progress import announce
from fatiguedb.core.records import InputFile
from fatiguedb.readers.files import refusing
from fatiguedb.readers.limits import LARGEST_UNPACKED, MOST_CELLS
from fatiguedb.readers.numbers import is_number
from fatiguedb.readers.runouts import without_mark
from fatiguedb.readers.sheet_looks import (
    WORKBOOK_PART,
    Looks,
    as_shown,
    hides_thousands,
    xls_looks,
    xlsx_looks,
)
from fitting.messages import Notice

XLSX_MARK = b"PK\x03\x04"
WORKBOOK_MARKS = (XLSX_MARK, b"\xd0\xcf\x11\xe0")

Place = tuple[int, int]


@dataclass
class Sheet:
    """Rows and columns count from 0. `repeated` gives, by row, the columns that a merged cell of a
    row above has filled. `corrections` say how the cells differ from the bare values.
    """

    name: str
    cells: list[list[str | float]]
    hidden_rows: set[int]
    hidden_columns: set[int]
    repeated: dict[int, set[int]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)


def read_sheets(file: InputFile, wanted: str | None) -> list[Sheet]:
    """Each sheet that is not hidden, or the one that is wanted by name or number."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    announce(f"Reading {file.name}")
    with refusing(file, "workbook", "Save it again as xlsx or CSV."):
        archive = _checked_archive(file) if file.data.startswith(XLSX_MARK) else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names = _named(file, book.sheet_names, wanted) if wanted else shown or book.sheet_names
        looks = xlsx_looks(archive, names) if archive else xls_looks(file.data, names)
        if sum(each.span for each in looks.values()) > MOST_CELLS:
            raise FatigueError(
                f"{file.name} spans over {MOST_CELLS:,} cells. Clear stray values far from the "
                "table, or save it as CSV."
            )
        sheets = [_sheet(file, book.get_sheet_by_name(n), looks.get(n, Looks())) for n in names]
    if not wanted and (hidden := [name for name in book.sheet_names if name not in names]):
        message = (
            f"{file.name}: hidden sheets were not read ({some(map(shortened, hidden))}). To read "
            "one, name it with --sheet."
        )
        for sheet in sheets:
            sheet.notices.append(Notice("hidden-sheets", message))
            sheet.corrections.append("hidden sheets are passed over")
    return sheets


def _checked_archive(file: InputFile) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(file.data))
    if WORKBOOK_PART not in archive.namelist():
        raise ValueError("it is a zip file, but no xlsx")
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise FatigueError(
            f"{file.name} unpacks to over {LARGEST_UNPACKED >> 20} MB. Save its table as CSV."
        )
    # The sizes are the archive's own word. Reading each part holds it to them.
    if damaged := archive.testzip():
        raise ValueError(f"its part {damaged} is damaged")
    return archive


def _named(file: InputFile, names: list[str], wanted: str) -> list[str]:
    numbered = enumerate(names, start=1)
    found = [name for n, name in numbered if wanted.casefold() in (name.casefold(), str(n))]
    if not found:
        raise FatigueError(f"{file.name} has no sheet {wanted!r}. Use --sheet with {some(names)}.")
    return found


def _sheet(file: InputFile, stored: Any, looks: Looks) -> Sheet:
    cells = [[*map(_cell, row)] for row in stored.to_python(skip_empty_area=False)]
    sheet = Sheet(stored.name, cells, looks.hidden_rows, looks.hidden_columns)
    _apply_formats(sheet, looks.formats, file.name)
    _fill_merged(sheet, stored.merged_cell_ranges or [])
    return sheet


def _cell(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(value).split())


def _apply_formats(sheet: Sheet, formats: dict[Place, str], file_name: str) -> None:
    applied: dict[str, int] = {}
    for (row, column), code in formats.items():
        cells = sheet.cells[row] if row < len(sheet.cells) else []
        if column < len(cells) and isinstance(value := cells[column], float):
            cells[column] = as_shown(value, code)
            applied.setdefault(code, row + 1)
    if applied:
        sheet.corrections.append(f"cells are read as their format shows them ({some(applied)})")
    for code in filter(hides_thousands, applied):
        message = (
            f"{file_name}, row {applied[code]}: the format {code} shows numbers in thousands or "
            "millions. They were read as shown: check that the header's unit is for that."
        )
        sheet.notices.append(Notice("scaled-format", message))


def _fill_merged(sheet: Sheet, ranges: list[tuple[Place, Place]]) -> None:
    """A merged cell stands in each row that it spans, and a number in each column too.

    Text that spans columns is a title or a group's name, and stays in the first.
    """
    cells = sheet.cells
    if not (ranges and cells):
        return
    # A row or column with nothing of its own only makes the cells beside it larger.
    used_rows = {place for place, row in enumerate(cells) if any(c != "" for c in row)}
    used_columns = {place for row in cells for place, cell in enumerate(row) if cell != ""}
    height, width, filled = len(cells), len(cells[0]), 0
    for (top, left), (bottom, right) in ranges:
        if top >= height or left >= width or (value := cells[top][left]) == "":
            continue
        is_value = is_number(without_mark(value))
        columns = used_columns.intersection(range(left, min(right + 1, width) if is_value else 0))
        for row in used_rows.intersection(range(top, min(bottom + 1, height))):
            for column in columns | {left}:
                cells[row][column], filled = value, filled + 1
                if row > top:
                    sheet.repeated.setdefault(row, set()).add(column)
        if filled > height * width:
            raise ValueError("its merged cells overlap")
    if sheet.repeated:
        sheet.corrections.append("a merged cell stands in every row that it spans")
