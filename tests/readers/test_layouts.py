"""Tables of text, printed in the layouts that programs and people use, and read back."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.readers import records
from fatiguedb.readers.nodes import read_nodes
from fatiguedb.spec.reading import Cut, ReadOptions
from tests.helpers import codes
from tests.readers.test_loadings import read as read_history
from tests.readers.test_specimens import points
from tests.readers.test_specimens import read as read_specimens

STYLES = st.sampled_from([".1f", ".3f", ".5E", ".4e", ".6g"])
TITLES = st.lists(
    st.sampled_from(
        ["Rig 2, run 17", "# exported 2026-03-01", "", "Operator: QA", "Sample rate = 100 Hz"]
    ),
    max_size=3,
    unique=True,
)
FOOTERS = st.sampled_from([[], [""], ["", "End of data"], ["# 1 warning"]])
SEPARATED = {"comma": ",", "comma and space": ", ", "semicolon": ";", "tab": "\t", "bar": " | "}
LAYOUTS = st.sampled_from([*SEPARATED, "space", "right", "left", "tight"])


def printed(rows, layout):
    """`tight` columns are just as wide as their widest cell and one space."""
    if layout in SEPARATED or layout == "space":
        return [SEPARATED.get(layout, " ").join(row) for row in rows]
    widths = [
        max(map(len, cells)) + (1 if layout == "tight" else 3) for cells in zip(*rows, strict=True)
    ]
    pad = str.ljust if layout == "left" else str.rjust
    return ["".join(map(pad, row, widths)) for row in rows]


@settings(max_examples=150)
@given(st.data(), LAYOUTS, STYLES, TITLES, FOOTERS)
def test_a_history_in_any_ordinary_layout(data, layout, style, titles, footer):
    width, height = data.draw(st.integers(1, 4)), data.draw(st.integers(5, 14))
    # Each channel may keep one sign throughout, as under a preload.
    signs = [data.draw(st.sampled_from([(-1,), (1,), (-1, 1)])) for _ in range(width)]
    cells = [
        [f"{row / 8:.3f}"]
        + [
            format(data.draw(st.sampled_from(s)) * data.draw(st.floats(1, 900)), style)
            for s in signs
        ]
        for row in range(height)
    ]
    channel = data.draw(st.integers(1, width))
    expected = [float(row[channel]) for row in cells]
    if layout in ("semicolon", "tab") and data.draw(st.booleans()):
        cells = [[cell.replace(".", ",") for cell in row] for row in cells]
    names = ["Time", *(f"SG{number}" for number in range(1, width + 1))]
    units = ["s", *["MPa"] * width]
    header = data.draw(
        st.sampled_from(
            [
                [],
                [[f"{name}_{unit}" for name, unit in zip(names, units, strict=True)]],
                [[f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]],
                [names, units],
                [names, units, ["Smp"] * (width + 1), ["dt=125ms"] * (width + 1)],
            ]
        )
    )
    text = data.draw(st.sampled_from(["\n", "\r\n"])).join(
        [*titles, *printed([*header, *cells], layout), *footer]
    )
    signal = read_history(text, column=str(channel + 1))
    assert signal.values.tolist() == expected
    assert signal.seconds == (pytest.approx(height / 8) if header else None)


@settings(max_examples=150)
@given(st.data(), LAYOUTS, TITLES, FOOTERS)
def test_specimens_in_any_ordinary_layout(data, layout, titles, footer):
    tests = data.draw(
        st.lists(
            st.tuples(st.integers(50, 1500), st.integers(2000, 9 * 10**6), st.booleans()),
            min_size=4,
            max_size=12,
        )
    )
    # Between single spaces, nothing would show that an empty column is one.
    assume(layout != "tight" or any(is_runout for *_, is_runout in tests))
    columns = {
        data.draw(st.sampled_from(["Sa_MPa", "Stress amplitude (MPa)"])): [
            str(t[0]) for t in tests
        ],
        data.draw(st.sampled_from(["Nf", "Cycles to failure"])): [str(t[1]) for t in tests],
        "Specimen": [f"A{number}" for number in range(len(tests))],
        # Only single spaces cannot show a gap.
        "Remark": ["RO" if t[2] else "-" if layout == "space" else "" for t in tests],
    }
    order = data.draw(st.permutations([*columns]))
    rows = [order, *zip(*map(columns.get, order), strict=True)]
    table = read_specimens("\n".join([*titles, *printed(rows, layout), *footer]))
    assert [(s.stress_amplitude, s.cycles, s.runout) for s in table.series.specimens] == tests


def test_a_title_of_as_many_words_as_the_table_has_columns():
    text = "Rig 2, run 17\n0.000, 1.5, 1.5, -4.5\n0.125, 1.5, 1.5, 6.5\n0.250, 1.5, 1.5, -2.5\n"
    assert read_history(text, column="4").values.tolist() == [-4.5, 6.5, -2.5]


def test_numbers_that_fill_their_columns():
    values = [-250.0, 120.0, -300.5, 80.0]
    for style in ("{:12.5E}{:12.5E}", "{:11.5E}{:11.5E}", "{:8.3f}{:8.3f}"):
        text = "\n".join(style.format(place + 1, each) for place, each in enumerate(values))
        assert read_history(text, column="2").values.tolist() == values


def test_a_blank_cell_of_a_fixed_width_table_is_missing():
    text = "  0.0  10.5   1.0\n  0.1         2.0\n  0.2 -20.5   3.5\n  0.3  30.0   0.5\n"
    assert read_history(text, column="3").values.tolist() == [1, 2, 3.5, 0.5]
    with pytest.raises(FatigueError, match=r"row 2.*missing"):
        read_history(text, column="2")


@pytest.mark.parametrize("layout", ["right", "left", "tight"])
@pytest.mark.parametrize("header", [[], [["Time", "SG1", "SG2"]]])
@pytest.mark.parametrize(
    ("height", "blanks"),
    [
        (8, (range(0, 8, 2), range(1, 8, 2))),
        (8, (range(4), range(4, 8))),
        (600, ([400], [590])),
    ],
    ids=["in turn", "one after the other", "late"],
)
def test_blank_cells_never_splice_channels(layout, header, height, blanks, monkeypatch):
    monkeypatch.setattr(records, "SMALL_BYTES", 0)
    channels = [
        ["" if row in gaps else f"{(-1) ** row * size + row % 7:.1f}" for row in range(height)]
        for size, gaps in zip((300, 20), blanks, strict=True)
    ]
    rows = zip((f"{row / 1000:.3f}" for row in range(height)), *channels, strict=True)
    text = "\n".join(printed([*header, *rows], layout))
    for column, cells in enumerate(channels, start=2):
        signal = read_history(text, column=str(column), cut=Cut(drop_missing=True))
        assert signal.values.tolist() == [float(cell) for cell in cells if cell]


@pytest.mark.parametrize("blanks", [([1, 3, 5], [0, 2, 4]), ([3], []), ([], [3])])
def test_blank_cells_between_numbers_that_touch(blanks):
    channels = [
        ["" if row in gaps else f"{size - row:.5E}" for row in range(6)]
        for size, gaps in zip((-1, 2.5, 7), (*blanks, []), strict=True)
    ]
    text = "".join(map("{:8.3f}{:>12}{:>12}{:>12}\n".format, range(6), *channels))
    for column, cells in enumerate(channels, start=2):
        signal = read_history(text, column=str(column), cut=Cut(drop_missing=True))
        assert signal.values.tolist() == [float(cell) for cell in cells if cell]


def test_numbers_that_only_shift_with_their_length_leave_no_blank():
    text = "".join(f"{time}      {load}\n" for time, load in ((1, 5), (2, 7), (1000, 3), (1001, 9)))
    assert read_history(text, column="2").values.tolist() == [5, 7, 3, 9]


@pytest.mark.parametrize("footer", ["Total\n20", "Sum:\n20", "Maximum\n30\nMinimum\n-20"])
def test_a_statistic_under_its_label_is_no_sample(footer):
    signal = read_history(f"Stress (MPa)\n10\n-20\n30\n{footer}\n")
    assert (signal.values.tolist(), codes(signal.notices)) == ([10, -20, 30], ["rows-skipped"])


def test_a_row_of_units_with_gaps():
    rows = [
        ["Specimen", "Sa", "Cycles"],
        ["", "ksi", ""],
        ["A1", "10", "5000"],
        ["A2", "20", "700"],
    ]
    text = "\n".join(printed(rows, "right"))
    assert read_specimens(text).columns[1].unit == "ksi"


@pytest.mark.parametrize(
    ("header", "warnings"),
    [
        ("Time,Axle\ns,kN\nAvg,Avg\nSerial = 7,Serial = 8\n", []),
        ("Time,Axle\nfront,left\nstrip,gauge\nwired,full\ns,kN\n", []),
        ("Time,Axle\ns,kN\nGain,2.5\nOffset,0\n", ["rows-skipped"]),
    ],
)
def test_what_a_logger_writes_under_the_names(header, warnings):
    signal = read_history(f"{header}0,1\n1,-2\n2,3\n")
    assert (signal.values.tolist(), codes(signal.notices)) == ([1000, -2000, 3000], warnings)


@pytest.mark.parametrize("footer", ["Max,30\nMin,-20", "Maximum,30\nat,2", "RMS,21.6"])
def test_statistics_under_a_history_are_no_samples(footer):
    signal = read_history(f"Sample,Stress (MPa)\n0,10\n1,-20\n2,30\n{footer}\n")
    assert (signal.values.tolist(), codes(signal.notices)) == ([10, -20, 30], ["rows-skipped"])


def listing(pages, per_page):
    def page(number):
        first = number * per_page + 1
        banner = (
            f"1 SOLVER RELEASE 21.2 CP= {number * 0.7:.3f} PAGE {number + 1}\n" if number else ""
        )
        rows = (
            f"{n:8d}{(-1) ** n * n * 1.5:12.5E}{-n:12.5E}\n" for n in range(first, first + per_page)
        )
        title = " LOAD STEP=  1  SUBSTEP=  1\n\n    NODE      SX          SY\n"
        return banner + title + "".join(rows) + "\n"

    footer = " MAXIMUM ABSOLUTE VALUES\n NODE       9         9\n VALUE  0.9E+09   0.9E+09\n"
    return "".join(map(page, range(pages))) + footer


@pytest.mark.parametrize(("pages", "per_page"), [(1, 3), (3, 4), (12, 37)])
def test_a_paged_listing(pages, per_page):
    file = InputFile("a.lis", listing(pages, per_page).encode())
    read, nodes = (
        read_nodes(file, ReadOptions(columns={"stress": "SX"})),
        range(1, pages * per_page + 1),
    )
    assert (read.names, read.values.tolist()) == (
        [*map(str, nodes)],
        [(-1) ** n * n * 1.5 for n in nodes],
    )


def test_a_paged_listing_as_a_long_history(monkeypatch):
    monkeypatch.setattr(records, "SMALL_BYTES", 0)
    values = read_history(listing(40, 37), column="SX").values
    assert values.tolist() == [(-1) ** n * n * 1.5 for n in range(1, 40 * 37 + 1)]


def test_only_the_stresses_of_a_calculix_listing_are_read():
    moves = "\n displacements (vx,vy,vz) for set NALL and time  0.1E+01\n\n  1  0.1 0.2 0.3\n"
    stresses = "\n stresses (elem, integ.pnt.,sxx,syy) for set E and time 1.\n\n  1  1  5.0  6.0\n"
    options = ReadOptions(columns={"stress": "3"})
    file = InputFile("a.dat", (moves + stresses + moves).encode())
    assert read_nodes(file, options).values.tolist() == [5]
    with pytest.raises(FatigueError, match="lists no stresses"):
        read_nodes(InputFile("a.dat", moves.encode()), options)


def test_skipped_rows():
    text = "Sa,N\n1,2\n9,9\nSa (MPa),N\n300,1e5\noops,none\n200,1e6\n"
    assert points(read_specimens(text, skip_rows="3,6-6")) == [(300, 1e5), (200, 1e6)]
    for wrong in ("-1", "a", "5-3", "1,4"):
        with pytest.raises(FatigueError, match="--skip-rows"):
            ReadOptions(skip_rows=wrong)


def test_skipped_rows_of_a_long_record():
    lines = [*["7"] * 500, "Stress (MPa)", *map(str, range(30_000))]
    signal = read_history("\n".join(lines), reading=ReadOptions(skip_rows="500,20502-20601"))
    assert signal.values.tolist() == [*range(20_000), *range(20_100, 30_000)]
    assert (signal.quantity, codes(signal.notices)) == ("stress", [])


def test_a_text_that_lies_on_its_side_is_refused():
    with pytest.raises(FatigueError, match="its own row"):
        read_history("0 1 2 3 4 5 6 7 8\n5 -5 4 -4 3 -3 2 -2 1\n", column="2")
