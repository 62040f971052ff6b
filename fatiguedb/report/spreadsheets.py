"""Rows for a spreadsheet, in which a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

Rows = Sequence[Sequence[object]]
WIDEST_COLUMN = 360


def rows_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, with the mark that Excel needs if any letter is not ASCII."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([*map(_cell, row)] for row in rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    write = sheet.write_string if isinstance(cell, str) else sheet.write
                    write(r, c, cell, None if r else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit(WIDEST_COLUMN)
    return file.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.12g}" if value == value else ""
    if not isinstance(value, str):
        return value
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    # A spreadsheet would run it as a formula, and the reader would take # for a comment.
    is_number = re.fullmatch(r"-\d+(\.\d+)?", text)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@#") and not is_number else text
