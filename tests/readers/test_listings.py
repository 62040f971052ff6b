"""Solvers' listings, and files of several blocks."""

import pytest

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.readers import records
from fatiguedb.readers.nodes import read_nodes
from fatiguedb.spec.reading import ReadOptions
from tests.helpers import codes
from tests.readers.test_loadings import read as read_history


def nodes_of(text, column=None, **options):
    columns = {"stress": column} if column else {}
    return read_nodes(InputFile("a.txt", text.encode()), ReadOptions(columns=columns, **options))


def stresses(count):
    return [(-1) ** n * n * 1.5 for n in range(1, count + 1)]


@pytest.mark.parametrize("count", [1, 2, 4, 8, 9, 10, 300])
@pytest.mark.parametrize("names", [["S.S11"], ["S.S11", "S.S22"], ["S.S11", "S.S22", "S.Mises"]])
@pytest.mark.parametrize("has_totals", [True, False])
def test_an_abaqus_report_of_any_length(count, names, has_totals):
    def line(first, cell):
        return f"{first:>16}" + f"{cell:>16}" * len(names) + "\n"

    text = "Field Output Report\n\nLoc 1 : Nodal values from source 1\n\n"
    text += "".join(f"{name:>16}" for name in ("Node Label", *names)) + "\n"
    text += line("", "@Loc 1") + "-" * 60 + "\n"
    text += "".join(line(n, f"{each:.4f}") for n, each in enumerate(stresses(count), start=1))
    if has_totals:
        text += "\n" + line("Minimum", "-9.0") + line("At Node", "1") + line("Total", "3.5")
    assert nodes_of(text, "S.S11").values.tolist() == stresses(count)


def rows_of(count, style, first=1):
    return "".join(style.format(n, s) for n, s in enumerate(stresses(count), start=1) if n >= first)


@pytest.mark.parametrize("count", [2, 5, 300])
@pytest.mark.parametrize(
    ("names", "style", "first"),
    [
        ("       NODE", "{0:11d}      {1:12.3f}     2.000\n", "1"),
        ("    ELEMENT  PT", "{0:11d}   1      {1:12.3f}     2.000\n", "1 point 1"),
        ("    ELEMENT  PT", "{0:11d}   1 OR   {1:12.3f}     2.000\n", "1 point 1"),
    ],
)
def test_an_abaqus_data_file(count, names, style, first):
    def table(columns, rows):
        header = f"{names} FOOT-       {columns}\n{' ' * len(names)} NOTE\n"
        footer = " MAXIMUM   99.0   2.000\n ELEMENT   1   1\n\n MINIMUM   -9.0   2.000\n"
        return f" THE FOLLOWING TABLE IS PRINTED FOR SET 1\n\n{header}\n{rows}\n{footer}\n"

    text = "1\n   Abaqus 2024   Date 02-Mar-2026\n" + " NUMBER OF NODES IS   9\n" * 250
    text += table("U1        U2", rows_of(3, style)) + table("S11       S22", rows_of(count, style))
    text += " THE ANALYSIS HAS BEEN COMPLETED\n\n  USER TIME (SEC)   =  0.10000\n"
    read = nodes_of(text, "S11")
    assert (read.values.tolist(), read.names[0]) == (stresses(count), first)


@pytest.mark.parametrize("count", [3, 12, 400])
@pytest.mark.parametrize(
    "midside", [range(2, 999, 2), range(1, 999, 2), range(3, 5), range(250, 999)]
)
def test_ansys_leaves_midside_nodes_blank(count, midside):
    text = " LOAD STEP=     1  SUBSTEP=     1\n\n    NODE     SX           SY           SZ\n"
    for n, each in enumerate(stresses(count), start=1):
        text += f"{n:8d}\n" if n in midside else f"{n:8d} {each:#12.5g}  2.1000       0.0000\n"
    read = nodes_of(text, "SX")
    expected = {str(n): s for n, s in enumerate(stresses(count), start=1) if n not in midside}
    assert dict(zip(read.names, read.values, strict=True)) == expected
    assert ("rows-skipped" in codes(read.table.notices)) == (len(expected) < count)


NASTRAN = (
    "1    BRACKET                    MARCH   2, 2026  MSC.NASTRAN  7/ 1/20   PAGE    {}\n"
    "     STATIC LOAD\n"
    "0                                                              SUBCASE 1\n \n"
    "               S T R E S S E S   A T   G R I D   P O I N T S\n"
)


@pytest.mark.parametrize("per_page", [3, 50])
@pytest.mark.parametrize("is_on_first_page", [True, False])
@pytest.mark.parametrize(
    "top", [NASTRAN, "\fPage {}\n", "1   RUN 7   PAGE {}\n", "0   SUBCASE {}\n"]
)
@pytest.mark.parametrize(
    ("header", "style"),
    [
        ("    GRID ID      NORMAL-X      NORMAL-Y\n", "{0:11d}{1:14.6E}  2.000000E+00\n"),
        ("  POINT ID.   TYPE    NORMAL-X\n", "{0:11d}      G{1:14.6E}\n"),
        ("    GRID     NORMAL-X\n", "{0:8d}{1:14.6E}\n"),
    ],
)
def test_the_tops_of_pages(per_page, is_on_first_page, top, header, style):
    text = "".join(
        (top.format(page + 1) if page or is_on_first_page else "")
        + header
        + rows_of((page + 1) * per_page, style, first=page * per_page + 1)
        for page in range(3)
    )
    assert nodes_of(text, "NORMAL-X").values.tolist() == stresses(3 * per_page)


def test_both_fibres_of_nastrans_shells():
    header = (
        "  ELEMENT      FIBER               STRESSES IN ELEMENT COORD SYSTEM\n"
        "    ID.       DISTANCE           NORMAL-X       NORMAL-Y      SHEAR-XY\n"
    )
    rest = "   2.000000E+00   3.000000E+00\n"
    style = (
        "0{0:7d}   -5.000000E-01    {1:13.6E}"
        + rest
        + " " * 12
        + "5.000000E-01     9.000000E+00"
        + rest
    )
    pages = (NASTRAN.format(n) + header + rows_of(3 * n, style, 3 * n - 2) for n in (1, 2))
    read = nodes_of("".join(pages), "NORMAL-X")
    assert read.values.tolist() == [each for bottom in stresses(6) for each in (bottom, 9)]
    assert [name.split()[0] for name in read.names] == [*"112233445566"]


@pytest.mark.parametrize("first", ["Time,Stress", "Time (s),Force (kN)"])
def test_a_block_of_two_rows_is_not_lost_in_silence(first):
    text = f"{first}\n0,1\n1,-2\nTime (s),Stress (MPa)\n" + rows_of(20, "{},{}\n")
    assert "row 2, 3" in read_history(text).notices[0].message


def test_the_top_of_a_page_between_commas():
    assert nodes_of("Node,Stress\n1,5\n2,6\nPage 2\nNode,Stress\n3,7\n").values.tolist() == [
        5,
        6,
        7,
    ]


@pytest.mark.parametrize("first_page", [1, 2, 4])
@pytest.mark.parametrize("gap", [",", "   "])
def test_a_short_first_page(first_page, gap):
    header, style = f"Node{gap}Stress\n", "{}" + gap + "{}\n"
    text = header + rows_of(first_page, style) + header + rows_of(30, style, first_page + 1)
    assert nodes_of(text).values.tolist() == stresses(30)


@pytest.mark.parametrize("gap", [",", "\t", " ", "     "])
@pytest.mark.parametrize("count", [6, 40, 9000])
@pytest.mark.parametrize("header", ["", "Time{0}Stress\n"])
def test_a_count_above_the_samples(gap, count, header):
    text = f"{count}\n" + header.format(gap) + rows_of(count, "{0:4d}" + gap + "{1:8.1f}\n")
    assert read_history(text, column="2").values.tolist() == stresses(count)


@pytest.mark.parametrize("gap", [",", " ", "   "])
@pytest.mark.parametrize("header", ["% X{0}Y{0}Z{0}solid.sx (MPa)", "x{0}y{0}z{0}Stress (MPa)"])
def test_points_with_no_number_are_named_by_their_place(gap, header):
    rows = (gap.join(row) for row in ("0005", "0106", "0117", "1008"))
    title = "% Model:  arm.mph\n% Dimension:  3\n% Nodes:  4\n"
    read = nodes_of(title + "\n".join([header.format(gap), *rows]))
    assert read.names == ["(0, 0, 0)", "(0, 1, 0)", "(0, 1, 1)", "(1, 0, 0)"]
    assert (read.values.tolist(), codes(read.table.notices)) == ([5, 6, 7, 8], [])


@pytest.mark.parametrize(
    "labels", ["112233", "1121", "12342563", "121234"], ids=["faces", "uneven", "elements", "parts"]
)
def test_each_row_of_a_repeated_node_is_kept(labels):
    values = stresses(len(labels))
    read = nodes_of("Node,Stress\n" + "".join(map("{},{}\n".format, labels, values)))
    assert (read.values.tolist(), len(set(read.names))) == (values, len(labels))
    assert codes(read.table.notices) == ["repeated-nodes"]


@pytest.mark.parametrize(("labels", "rows"), [("123321", "5-7"), ("11221122", "6-9")])
def test_a_second_step_is_refused(labels, rows):
    with pytest.raises(FatigueError, match=f"another step, leave them out with --skip-rows {rows}"):
        nodes_of("Node,Stress\n" + "".join(f"{each},5\n" for each in labels))


@pytest.mark.parametrize(
    ("samples", "goes_on"), [(12, False), (12, True), (150, True), (600, False)]
)
@pytest.mark.parametrize("gap", [",", "   "])
@pytest.mark.parametrize(
    ("own", "other"),
    [
        ("Time (s)|Stress (MPa)", "Time (s)|Stress (ksi)"),
        ("Time (s)|Stress (MPa)", "Stress (MPa)|Time (s)"),
        ("Time (s)|Stress (MPa)", "Time (s)|Force (kN)|Travel (mm)"),
        ("Time|Stress\ns|MPa", "Time|Stress\ns|ksi"),
        ("Time|Stress\ns|MPa", "Stress|Time\nMPa|s"),
        ("t_s|stress_MPa", "t_s|stress_ksi"),
        ("# Time (s)|Stress (MPa)", "# Time (s)|Stress (ksi)"),
        ("Stress (MPa)", "Stress (ksi)"),
    ],
)
def test_a_block_under_another_header_is_skipped_whole(
    samples, gap, goes_on, own, other, monkeypatch
):
    monkeypatch.setattr(records, "SMALL_BYTES", 0)

    def block(header, count, first=1):
        style = "{0}|{1}\n" if "|" in own else "{1}\n"
        return f"{header}\n{rows_of(count, style, first)}".replace("|", gap)

    text = block(own, samples) + block(other, 2 * samples)
    text += block(own, samples + 3, samples + 1) if goes_on else ""
    with pytest.raises(FatigueError, match="another header") as refusal:
        read_history(text, column="stress")
    advised = str(refusal.value).partition("--skip-rows ")[2].rstrip(".")
    signal = read_history(text, column="stress", reading=ReadOptions(skip_rows=advised))
    assert signal.values.tolist() == stresses(samples + 3 * goes_on)


def test_a_listing_whose_columns_change_their_order():
    with pytest.raises(FatigueError, match="--skip-rows 4-6"):
        nodes_of("NODE  SX  SY\n1  5  6\n2  7  8\nNODE  SY  SX\n3  1  90\n4  2  80\n", "SX")
