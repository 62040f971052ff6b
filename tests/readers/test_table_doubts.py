"""What a table says beside its columns: titles, further tables, serial numbers, second counts."""

import re

import pytest

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import Conditions
from fatiguedb.readers.blocks import read_blocks
from fatiguedb.readers.cracks import open_growth, read_growth
from fatiguedb.spec.reading import ReadOptions
from tests.helpers import codes
from tests.readers.test_loadings import file_of
from tests.readers.test_specimens import points, read

FIRST, SECOND = [(400, 11_000), (300, 120_000)], [(350, 13_000), (250, 170_000)]
SN = "Sa (MPa),N"


def lines(header, rows):
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows)))


def blocks(text, **options):
    return read_blocks(file_of(text), ReadOptions(**options), None)


def each_alone(text, message):
    return [points(read(text, skip_rows=r)) for r in re.findall(r"--skip-rows (\S+\d)", message)]


@pytest.mark.parametrize(
    "top", [f"Steel B\n{SN}", f"\nSteel B, lot 7, hot\n{SN}", "Stress amplitude (MPa),Cycles"]
)
@pytest.mark.parametrize("third", ["", lines(f"Steel C\n{SN}", [(200, 9000)])])
def test_the_advice_for_stacked_tables_reads_each_alone(top, third):
    text = lines(f"Steel A\n{SN}", FIRST) + lines(top, SECOND) + third
    with pytest.raises(FatigueError, match="another table starts") as error:
        read(text)
    assert each_alone(text, str(error.value)) == [FIRST, SECOND]


@pytest.mark.parametrize("title", ["# Lot {}", "Lot,{}"])
def test_stacked_tables_that_are_pooled_are_named(title):
    text = lines(f"{title.format(1)}\n{SN}", FIRST) + lines(f"{title.format(2)}\n{SN}", SECOND)
    (notice,) = read(text).series.doubts
    assert each_alone(text, notice.message) == [FIRST, SECOND]


def test_a_repeat_of_the_same_title_continues_the_table():
    table = read(lines(f"Steel A\n{SN}", FIRST) + lines(f"Steel A\n{SN}", SECOND))
    assert (points(table), table.notices) == (FIRST + SECOND, ())


@pytest.mark.parametrize(
    "header",
    [
        f"Tests at R = 0.1 in air\n{SN}",
        f"Stress ratio,0.1\n{SN}",
        f"# R: 0.1\n{SN}",
        '"Stress amplitude (MPa), R=0.1",N',
    ],
)
def test_a_ratio_in_a_title_or_a_header_is_named(header):
    text, mapped = lines(header, FIRST), {"stress_amplitude": "1"}
    (notice,) = read(text, columns=mapped).series.doubts
    assert "--stress-ratio 0.1." in notice.message
    assert not read(text, 0.1, columns=mapped).notices
    assert codes(read(text, -1, columns=mapped).notices) == ["ratio-not-read"]


@pytest.mark.parametrize("title", ["Notch R = 0.25 mm", "R2 = 0.98", "Rev R 2", "YEAR: 2020"])
def test_other_titles_state_no_ratio(title):
    assert not read(lines(f"{title}\n{SN}", FIRST)).notices


def test_a_ratio_in_the_title_of_blocks_or_rates():
    assert codes(blocks(lines(f"R=0\n{SN}", FIRST)).table.notices) == ["ratio-not-read"]
    assert not blocks(lines(f"R=-1\n{SN}", FIRST)).table.notices
    rates = file_of("R = 0.5\nΔK (MPa√m),da/dN (m/cycle)\n10,1e-8\n")
    assert codes(read_growth(open_growth(rates, ReadOptions()), Conditions()).table.notices) == [
        "ratio-not-read"
    ]


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("A ratio", "(1 − A)/(1 + A)"),
        ("Amplitude ratio", "(1 − A)/(1 + A)"),
        ("Asymmetry", "--map stress_ratio=3"),
    ],
)
def test_other_names_of_a_ratio(header, advice):
    (notice,) = read(lines(f"{SN},{header}", [(*each, 0.5) for each in FIRST])).series.doubts
    assert advice in notice.message


@pytest.mark.parametrize("header", ["N", "No", "Nr", "S/N"])
@pytest.mark.parametrize("serials", [(11, 12, 13), (101, 102), (101, 102, 104, 105, 106)])
def test_serial_numbers_from_any_start_are_no_lives(header, serials):
    rows = [(each, 400 - each, 1234 * each) for each in serials]
    table = read(lines(f"{header},Sa (MPa),Nf", rows))
    assert (points(table), codes(table.series.doubts)) == ([row[1:] for row in rows], [])


def test_serial_numbers_are_known_among_chosen_rows():
    rows = [(n, 400 - n, 1234 * n, n % 3) for n in range(11, 21)]
    with pytest.raises(FatigueError, match="no column for the life"):
        read(lines("N,Sa (MPa),Endured,Lot", rows), where=["Lot=1"])


def test_few_cycles_are_no_serial_numbers():
    with pytest.raises(FatigueError, match="could each be cycles"):
        blocks("Amplitude (MPa),Cycles,Repeats\n300,1,50\n200,2,7\n")


def test_serial_numbers_are_no_counts_of_blocks():
    rows = [(1, 100, 500), (2, 200, 30), (3, 300, 4)]
    read = blocks(lines("N,Amplitude (MPa),Cycles", rows))
    assert (read.counts, read.table.notices) == ([500, 30, 4], [])
    with pytest.raises(FatigueError, match="no column for the cycles"):
        blocks(lines("N,Amplitude (MPa),Applied", rows))
    alone = blocks(lines("N,Amplitude (MPa)", [row[:2] for row in rows]))
    assert (alone.counts, codes(alone.table.notices)) == ([1, 2, 3], ["cycles-assumed"])


@pytest.mark.parametrize("header", ["Blocks", "No of blocks", "Block repeats", "Repeats"])
def test_a_second_count_of_blocks_is_named(header):
    text = lines(f"Amplitude (MPa),Cycles per block,{header}", [(100, 10, 5), (200, 3, 20)])
    (notice,) = blocks(text, columns={"cycles": "2"}).table.notices
    assert f"{header!r} was not read, but may be a second count" in notice.message
    assert not blocks(text, ignore=["3"]).table.notices


@pytest.mark.parametrize("columns", [{}, {"cycles": "2"}])
@pytest.mark.parametrize("header", ["Cumulative cycles", "Cycles (cum.)", "Exceedances"])
def test_a_running_total_is_no_count(header, columns):
    with pytest.raises(FatigueError, match="running total"):
        blocks(lines(f"Amplitude (MPa),{header}", FIRST), columns=columns)


@pytest.mark.parametrize(
    ("rows", "counts", "code"),
    [
        ("Light,100,50 Average,200,30 Heavy,300,1", [50, 30, 1], "summary-as-block"),
        ("Light,100,50 Heavy,300,2 Mean,200,9 Rare,350,1", [50, 2, 9, 1], "summary-as-block"),
        ("Light,100,50 Heavy,300,2 Average,180,9", [50, 2, 9], "summary-as-block"),
        ("Light,100,50 Heavy,300,2 Mean,200,26 Rare,350,1", [50, 2, 1], "rows-skipped"),
        ("Light,100,50 Heavy,300,2 Average,108,52", [50, 2], "rows-skipped"),
        ("Light,100,50 Heavy,300,2 Average,170,", [50, 2], "rows-skipped"),
    ],
)
def test_a_block_that_is_called_average(rows, counts, code):
    read = blocks("Block,Amplitude (MPa),Cycles\n" + rows.replace(" ", "\n"))
    assert (read.counts, codes(read.table.notices)) == (counts, [code])


def test_a_quoted_label_that_starts_with_a_hash_is_no_comment(cli, write):
    rows = '"#1",400,8e4\n"#2",400,9e4\n"A",300,7e5\n"B",300,9e5\n#"C",250,1e3\n'
    fitted = cli.json("fit sn", write(f"Specimen,Sa (MPa),Cycles\n{rows}"))
    assert [each["label"] for each in fitted["specimens"]] == ["#1", "#2", "A", "B"]
