"""A workbook means what a spreadsheet shows, as xlsx and as xls."""

import io
import re
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlwt

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.units import KSI
from fatiguedb.readers.sheet_looks import as_shown
from tests.helpers import codes
from tests.readers.test_loadings import blocks
from tests.readers.test_loadings import read as read_history
from tests.readers.test_specimens import points, read

HEADER, TESTS = ["Sa (MPa)", "N"], [[400, 4e4], [300, 3e5]]


def xlsx(rows, merged=(), hidden_rows=(), hidden_columns=(), hidden_sheet=None):
    """A cell may be a value and its format. A merge is top, bottom, left and right, from 0."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for row, column, value, code in cells_of(rows):
        cell = sheet.cell(row + 1, column + 1, value)
        cell.number_format = code or cell.number_format
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for row in hidden_rows:
        sheet.row_dimensions[row + 1].hidden = True
    for column in hidden_columns:
        sheet.column_dimensions["ABCD"[column]].hidden = True
    if hidden_sheet:
        old = book.create_sheet("old", 0)
        old.sheet_state, book.active = "hidden", 1
        for row in hidden_sheet:
            old.append(row)
    book.save(stream)
    return stream.getvalue()


def xls(rows, merged=(), hidden_rows=(), hidden_columns=(), hidden_sheet=None):
    book, stream = xlwt.Workbook(), io.BytesIO()
    if hidden_sheet:
        old = book.add_sheet("old")
        old.visibility = 1
        for row, column, value, _ in cells_of(hidden_sheet):
            old.write(row, column, value)
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for merge in merged:
        sheet.merge(*merge)
    for row, column, value, code in cells_of(rows):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=code or "General"))
    for row in hidden_rows:
        sheet.row(row).hidden = True
    for column in hidden_columns:
        sheet.col(column).hidden = True
    book.save(stream)
    return stream.getvalue()


def cells_of(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, None))


@pytest.fixture(params=[xlsx, xls])
def book(request):
    return request.param


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (0.006, "0.0%", "0.6%"),
        (-0.006, "0.0%;[Red]\\(0.0%\\)", "-0.6%"),
        (0.6, '0.0"%"', "0.6%"),
        (0.6, "0.0\\ \\%", "0.6%"),
        (5e6, "\\>0.0E+00", ">5000000"),
        (5e6, '"≥ "#,##0', "≥5000000"),
        (5e6, '#,##0" RO"', "5000000 RO"),
        (4e6, '[>=5000000]">"0;0', 4e6),
        (90.0, '0 "ksi"', "90 ksi"),
        (5000.0, '0.0, "kN"', "5 kN"),
        (5e6, '0.0,,"M"', 5e6),
        (5e6, '0 "cycles"', 5e6),
        (7.0, "+0.0;-0.0;0", 7),
        (0.0, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 0),
        (1234.5, "#,##0.00 [$€-407]", 1234.5),
    ],
)
def test_number_formats(value, code, shown):
    assert as_shown(value, code) == shown


@pytest.mark.parametrize("header", ["Strain (%)", "Strain", "Strain (mm/mm)", "Gauge (%)"])
@pytest.mark.parametrize(("scale", "code"), [(1, "0.00%"), (1, "0.000 %"), (100, '0.00"%"')])
def test_a_strain_that_is_shown_in_percent(book, header, scale, code):
    strains = [0.01234, -0.004, 0.06]
    signal = read_history(book([[header], *([(scale * each, code)] for each in strains)]))
    assert (signal.quantity, signal.values.tolist()) == ("strain", pytest.approx(strains))


def test_only_some_cells_are_shown_in_percent(book):
    signal = read_history(book([["Strain (%)"], [0.5], [(-0.004, "0.0%")], [0.3]]))
    assert signal.values.tolist() == pytest.approx([0.005, -0.004, 0.003])


def test_a_percentage_of_something_else_stays_a_fraction(book):
    levels = book([["Level"], [(0.5, "0%")], [(-1, "0%")]])
    assert read_history(levels, scale="300MPa").values.tolist() == [150, -300]
    table = read(book([["Smax (MPa)", "R", "N"], [200, (0.1, "0%"), 1e5]]))
    assert points(table) == [(90, 1e5)]


def test_a_unit_in_the_format(book):
    table = read(book([["Sa", "N"], [(50, '0 "ksi"'), 1e5]]))
    assert (points(table), codes(table.notices)) == ([(50 * KSI, 1e5)], [])
    with pytest.raises(FatigueError, match="row 2"):
        read(book([HEADER, [(50, '0 "kN"'), 1e5]]))


def test_thousands_that_a_format_hides(book):
    table = read(book([["Sa (MPa)", "N (thousands)"], [400, (41000, "#,##0,")]]))
    assert (points(table), codes(table.notices)) == ([(400, 41000)], ["scaled-format"])


def test_a_merged_title_and_header(book):
    rows = [
        ["Lot 7"],
        ["Specimen", "Stress", None, "Cycles"],
        [None, "mean (MPa)", "amplitude (MPa)"],
    ]
    merged = [(0, 0, 0, 3), (1, 2, 0, 0), (1, 1, 1, 2), (1, 2, 3, 3)]
    assert points(read(book([*rows, ["a", 0, 400, 4e4]], merged))) == [(400, 4e4)]


def test_a_merged_mean_stands_in_each_block(book):
    data = book([["Amplitude", "Mean", "n"], [200, 50, 1], [100, None, 3]], [(1, 2, 1, 1)])
    assert blocks(data)[1].tolist() == [[200, 50, 1], [100, 50, 3]]


def test_a_specimen_that_spans_two_rows_is_one(book):
    rows = [[*HEADER, "Diameter"], [400, 4e4, 6.01], [None, None, 6.02], [300, 3e5, 6.0]]
    assert points(read(book(rows, [(1, 2, 0, 0), (1, 2, 1, 1)]))) == [*map(tuple, TESTS)]


def test_hidden_rows_are_left_out_and_named(book):
    data = book([HEADER, [999, 9], *TESTS], hidden_rows=[1, 7])
    table = read(data)
    assert points(table) == [*map(tuple, TESTS)]
    assert re.search(r"hidden: row 2\.", table.series.doubts[0].message)
    assert len(points(read(data, hidden_rows=True))) == 3


def test_a_hidden_column_that_is_read_is_named(book):
    data = book([[*HEADER, "Rig"], [400, 4e4, 1]], hidden_columns=[1, 2])
    assert codes(read(data).notices) == ["hidden-column"]


def test_a_hidden_sheet_is_read_only_by_name(book):
    data = book([HEADER, *TESTS], hidden_sheet=[HEADER, [999, 9]])
    assert (points(read(data)), codes(read(data).notices)) == (
        [*map(tuple, TESTS)],
        ["hidden-sheets"],
    )
    assert points(read(data, sheet="old")) == [(999, 9)]


def test_a_second_sheet_of_samples_is_named():
    workbook = openpyxl.load_workbook(io.BytesIO(xlsx([["Stress (MPa)"], [1], [-1]])))
    workbook.copy_worksheet(workbook.active)
    workbook.save(stream := io.BytesIO())
    assert codes(read_history(stream.getvalue()).notices) == ["other-sheets"]


def test_dates_and_durations():
    start = datetime(2026, 3, 1, 23, 59, 59)
    for first in (start, timedelta(hours=30)):
        rows = [[first + timedelta(seconds=place / 2), (-1) ** place] for place in range(4)]
        assert read_history(xlsx([["Time", "Stress (MPa)"], *rows])).seconds == pytest.approx(2)


def with_sheet_changed(data, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return stream.getvalue()


def test_cells_that_do_not_say_their_place():
    data = xlsx([["Time (s)", "Strain (%)"], [0, (0.005, "0.0%")], [1, (-0.004, "0.0%")]])
    bare = with_sheet_changed(data, lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert read_history(bare).values.tolist() == pytest.approx([0.005, -0.004])


def test_a_far_cell_counts_only_with_a_value():
    def with_far(cell):
        row = b'<row r="1048576">' + cell + b"</row></sheetData>"
        return with_sheet_changed(xlsx([HEADER, *TESTS]), lambda x: x.replace(b"</sheetData>", row))

    assert len(points(read(with_far(b'<c r="XFD1048576" s="0"></c>')))) == 2
    with pytest.raises(FatigueError, match="spans over"):
        read(with_far(b"<c><v>1</v></c>" * 20))
