import io
from contextlib import suppress
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import KSI
from fatiguedb.readers import records
from fatiguedb.spec.loadings import Channel
from fatiguedb.spec.reading import ReadOptions
from fatiguedb.workflows.loadings import load_blocks, read_channel
from tests.helpers import codes

VALUES = [-20.5, 100, -30, 50.25]


def file_of(content):
    return InputFile("h.txt", content if isinstance(content, bytes) else content.encode())


def read(content, usual=None, **channel):
    return read_channel(file_of(content), Channel(**channel), usual)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "-20.5\n100\n-30\n50.25\n",
        "# A rig's log\n#BEGIN DATA\n  -20.5\n  100  : note\n  -30\n  50.25",
        "Run 7\nRate 100 Hz\n-20.5\n100\n-30\n50.25\n",
        "-0.0205 GPa\n0.1 GPa\n-0.03 GPa\n0.05025 GPa\n",
        "Signal\n-20,5\n100\n-30\n50,25\n",
        "0.0 -20.5\n0.1 100\n0.2 -30\n0.3 50.25\n",
        ",value\n0,-20.5\n1,100\n2,-30\n3,50.25\n",
        "Zeit [s];Spannung [MPa]\n0;-20,5\n0,1;100\n0,2;-30\n0,3;50,25\n",
        "Test 3\nTime,Gauge 1\ns,GPa\n0,-0.0205\n1,0.1\n2,-0.03\n3,0.05025\n",
        "stamp,stress\n10:00:01,-20.5\n10:00:02,100\n10:00:03,-30\n10:00:04,50.25\n",
        npy(np.array(VALUES, dtype="f4")),
    ],
)
def test_a_history_as_people_save_it(content):
    assert read(content).values.tolist() == pytest.approx(VALUES)


CHANNELS = "Time (s),Force (kN),Gauge A (µε),Accel (g)\n0,1,100,3\n0.5,-2,-400,1\n"


def test_a_channel_by_name_part_or_number():
    for column in ("Gauge A (µε)", "gauge a", "gauge", "3"):
        signal = read(CHANNELS, column=column)
        assert (signal.quantity, signal.values.tolist(), signal.seconds) == (
            "strain",
            pytest.approx([1e-4, -4e-4]),
            1,
        )


@pytest.mark.parametrize(
    ("options", "quantity", "values"),
    [
        ({}, "load", [1000, -2000]),
        ({"scale": "-2"}, "load", [-2000, 4000]),
        ({"scale": "7ksi"}, "stress", [7 * KSI, -14 * KSI]),
        ({"peak": "300MPa"}, "stress", [150, -300]),
        ({"peak": "0.4%"}, "strain", [0.002, -0.004]),
    ],
)
def test_scale_and_peak(options, quantity, values):
    signal = read(CHANNELS, column="force", **options)
    assert (signal.quantity, signal.values.tolist()) == (quantity, pytest.approx(values))


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (CHANNELS, {}, "several channels .*2 'Force"),
        (CHANNELS, {"column": "torque"}, "no one column named"),
        (CHANNELS, {"column": "accel", "usual": "stress"}, "'g', which is no unit of stress"),
        (CHANNELS, {"column": "force", "quantity": "stress"}, "holds a load"),
        ("1\n2\n0\n", {"usual": "load"}, "force needs one"),
        ("strain\n0.3\n-0.2\n", {}, "--scale 1%"),
        ("Stress (MPa)\n25O\n-200\n100\n", {}, "row 2"),
        ("250*\n-200\n100\n", {}, "row 1"),
        ("100 MPa\n-50 MPa\n20 ksi\n", {}, "mixes units"),
        ("1\nNaN\n3\n", {}, "row 2.*missing"),
        ("NaN\n1\n3\n", {}, "row 1.*missing"),
        ("1\n2\nNaN\n", {}, "row 3.*missing"),
        ("1\n2\nERROR\n4\n", {}, "row 3"),
        ("1,5\n2,25\n0,5\n", {}, "--decimal comma"),
        (npy(np.ones((5, 3))), {}, "several channels .1, 2, 3."),
        (npy(np.ones(50))[:200], {}, "not a readable NumPy"),
    ],
)
def test_bad_histories(content, options, words):
    with pytest.raises(FatigueError, match=words):
        read(content, **options)


@pytest.fixture
def long_record(monkeypatch):
    monkeypatch.setattr(records, "HEAD_BYTES", 400)
    monkeypatch.setattr(records, "SMALL_BYTES", 300)
    monkeypatch.setattr(records, "PIECE_BYTES", 900)
    values = np.random.default_rng(0).normal(0, 100, 1000).round(2)
    return values, [
        "Time (s),Stress (MPa),Note",
        *(f"{i / 10},{v},ok" for i, v in enumerate(values)),
    ]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text,
        lambda text: text.replace("\n", "\r\n") + "\r\n\r\n",
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text + "\nTotal,5,ok\n",
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "  "),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(
            "\n70.0,", "\n# paused\nTime (s),Stress (MPa),Note\n70.0,"
        ).replace("-", "−"),
    ],
)
def test_a_long_record_reads_the_same_in_pieces(long_record, save):
    values, lines = long_record
    assert read(save("\n".join(lines))).values == pytest.approx(values, rel=1e-14)


@pytest.mark.parametrize(
    "row", ["80.0,,ok", "80.0,nan,ok", "80.0,oops,ok", "80.0,1,234.5,ok", "80.0"]
)
def test_a_fault_deep_in_a_record_is_named(long_record, row):
    lines = long_record[1]
    lines[801] = row
    with pytest.raises(FatigueError, match="row 802"):
        read("\n".join(lines))


NUMBERS = st.from_regex(r"[-+]?[0-9]{0,20}\.?[0-9]{0,20}([eE][-+]?[0-9]{0,3})?", fullmatch=True)
CELLS = NUMBERS | st.sampled_from(
    ['"1.5"', " 2 ", "", "1 2", "x", "1,5", '"a', "1..2", "--1", "#3"]
)


@settings(max_examples=120)
@given(CELLS, st.sampled_from(["ok", "", '"a,b"', "a,b", "a b"]), st.sampled_from([",", "\t", " "]))
def test_the_compiled_reader_agrees_with_the_table_reader(cell, note, separator):
    rows = [("Time_s", "Stress_MPa", "Note"), *((str(i), "1.25", "ok") for i in range(300))]
    rows[250] = ("249", cell, note)
    text = "\n".join(map(separator.join, rows))

    def outcome(small):
        with patch.multiple(records, SMALL_BYTES=small, HEAD_BYTES=400), suppress(FatigueError):
            return read(text).values.tolist()
        return []

    assert outcome(0) == pytest.approx(outcome(10**9), rel=1e-14, abs=0)


def test_a_blank_line_deep_in_a_lone_column_gets_its_warning(long_record):
    lines = ["Stress (MPa)", *map(str, long_record[0])]
    lines[500] = ""
    assert "row 501" in read("\n".join(lines)).notices[0].message


def test_doubtful_histories_get_a_warning():
    assert codes(read("Stress (MPa)\n0\n250\n\n240\n").notices) == ["rows-skipped"]
    assert codes(read("Amplitude (MPa)\n300\n200\n").notices) == ["not-a-history"]
    assert codes(read("1\n5\n0\n", usual="stress").notices) == ["unit-assumed"]


def blocks(content, usual="stress", **channel):
    loading = load_blocks(file_of(content), Channel(**channel), usual)
    cycles = loading.cycles()
    return loading.quantity, np.column_stack([cycles.amplitude, cycles.mean, cycles.count])


@pytest.mark.parametrize(
    "content",
    [
        "amplitude,mean,cycles\n200,200,1\n100,0,3\n",
        "Block;Max (MPa);Min (MPa);n\nA;400;0;1\nB;100;-100;3\n",
        "Stress range [MPa],R,Count\n400,0,1\n200,-1,3\n",
        "range,mean,count,start,end\n400,200,1,0,1\n200,0,3,4,5\n",
        "σa (GPa),σm (GPa),Reversals\n0.2,0.2,2\n0.1,0,6\n",
    ],
)
def test_blocks_in_each_form(content):
    assert blocks(content)[1] == pytest.approx(np.array([[200, 200, 1], [100, 0, 3]]))


@pytest.mark.parametrize(
    ("header", "shares"), [("Share", (0.25, 0.75)), ("Cycles (%)", (25, 75)), ("Percent", (25, 75))]
)
def test_a_duty_cycle(header, shares):
    assert blocks("Amplitude,{}\n200,{}\n100,{}\n".format(header, *shares))[1][:, 2].tolist() == [
        0.25,
        0.75,
    ]


def test_the_unit_tells_the_quantity_of_blocks():
    assert blocks("Amplitude (kN),Mean (kN),n\n2,1,5\n")[0] == "load"
    assert blocks("Amplitude,n\n0.004,5\n", None, quantity="strain")[0] == "strain"
    assert blocks("Amplitude (kN),n\n2,5\n", scale="30MPa")[1].tolist() == [[60, 0, 5]]
    assert blocks("Amplitude,n\n1,5\n0.5,9\n", peak="8kN")[1][:, 0].tolist() == [8000, 4000]


def test_a_block_of_no_cycles_does_not_hold_the_peak():
    found = blocks("Amplitude,n\n100,9\n200,1\n400,0\n", peak="400")[1]
    assert found[:, 0].tolist() == [200, 400]


@pytest.mark.parametrize(("header", "unit"), [("Stress", "psi"), ("Strain", "%"), ("Load", "kN")])
def test_a_scale_is_for_the_unit_that_the_cells_state(header, unit):
    table = f"{header}_amplitude,Cycles\n2{unit},5\n3{unit},1\n"
    assert blocks(table, scale="30MPa")[1][:, 0] == pytest.approx([60, 90])
    history = f"Time,{header}\n0,2 {unit}\n1,-3 {unit}\n2,1 {unit}\n"
    signal = read(history, "stress", column=header, scale="30MPa")
    assert signal.values == pytest.approx([60, -90, 30])
    assert signal.columns[1].unit == unit


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("amplitude,share\n200,0.5\n100,0.3\n", "add up to 0.8"),
        ("amplitude,mean,max,min,cycles\n400,0,800,0,1\n", "columns disagree"),
        ("amplitude,mean,R,cycles\n400,0,0.1,1\n", "columns disagree"),
        ("amplitude,R,cycles\n200,1,1\n", "R = 1 is a steady load"),
        ("amplitude,cycles\n200,-5\n", "row 2"),
        ("amplitude,mean,cycles\n200,50,5\n100,,5\n", "row 3"),
        ("max,min,cycles\n100,200,5\n", "not above the minimum"),
        ("amplitude,mean\n200,5\n", "--map cycles"),
    ],
)
def test_bad_blocks(content, words):
    with pytest.raises(FatigueError, match=words):
        blocks(content)


def test_a_mapped_column_of_bare_numbers_takes_the_stated_unit():
    reading = ReadOptions(units={"2": "ksi"})
    assert read("0 1\n1 -2\n2 1\n", reading=reading).values == pytest.approx(
        np.array([1, -2, 1]) * KSI
    )


def test_the_time_is_no_signal(cli, write):
    file = write("Time (s),Stress (MPa)\n0,0\n1,300\n2,-200\n")
    assert "is the time" in cli.error("life stress --material man-ten --column 1 --history", file)
