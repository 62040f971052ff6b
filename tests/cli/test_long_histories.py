"""A history that is read in pieces gives what the same one gives in memory."""

import hashlib
import io
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from fatiguedb.catalogue import predictions
from fatiguedb.core import long_signals
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.long_signals import LongSignal
from fatiguedb.core.records import InputFile
from fatiguedb.life.counting.methods import Counting, count
from fatiguedb.life.counting.pieces import cycles_in_pieces
from fatiguedb.life.loading import History
from fatiguedb.life.loops import path_of
from fatiguedb.life.summaries import joined
from fatiguedb.readers import files, large_files, limits, signals
from fatiguedb.report.plots import histories
from fatiguedb.spec.loadings import Channel
from fatiguedb.workflows.loadings import read_channel

RNG = np.random.default_rng(0)
# Whole numbers, as from a converter: there are plateaus, and many equal cycles.
CHANNELS = RNG.normal(15, 50, (2, 6000)).round()
SIGNALS = st.lists(st.integers(-6, 6), min_size=1, max_size=40)


def stream_files(patch, piece=257):
    patch.setattr(large_files, "LARGEST_HELD_BINARY", 0)
    patch.setattr(predictions, "LARGEST_KEPT_INPUT", 0)
    patch.setattr(signals, "LONGEST_SHORT", 0)
    patch.setattr(long_signals, "PIECE", piece)
    # Reading it whole would now be refused.
    patch.setattr(long_signals, "MOST_HELD", 100)


def long_signal(values):
    array = np.array(values, dtype=float)
    return LongSignal.checked("signal", len(array), lambda start, stop: array[start:stop].copy())


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def rpc():
    header = {"FORMAT": "BINARY_IEEE_BIG_END", "NUM_HEADER_BLOCKS": 3, "NUM_PARAMS": 10}
    header |= {"CHANNELS": 2, "PTS_PER_GROUP": 128, "FRAMES": 60, "PTS_PER_FRAME": 100}
    header |= {"SCALE.CHAN_1": 1, "SCALE.CHAN_2": 0.5}
    text = "".join(key.ljust(32, "\0") + str(each).ljust(96, "\0") for key, each in header.items())
    groups = np.pad(2 * CHANNELS, ((0, 0), (0, 16))).reshape(2, -1, 128).swapaxes(0, 1)
    return text.ljust(1536, "\0").encode() + groups.astype(">i2").tobytes()


def tdms(cuts=(), channels=CHANNELS, **properties):
    with TdmsWriter(stream := io.BytesIO()) as writer:
        for first, second in np.split(channels, cuts, axis=1):
            other = ChannelObject("Rig", "A", first.astype("i2"))
            writer.write_segment([other, ChannelObject("Rig", "B", second, properties)])
    return stream.getvalue()


def tdms_rearranged(rows_together, flags=0):
    """One segment that describes so many rows, and goes on to hold them all."""
    head = tdms(channels=CHANNELS[:, :rows_together])[: -10 * rows_together]
    width = 1 if flags else rows_together
    rows = np.empty(6000 // width, [("A", "<i2", (width,)), ("B", "<f8", (width,))])
    rows["A"], rows["B"] = CHANNELS.reshape(2, -1, width)
    data = bytearray(head + rows.tobytes())
    data[4] |= flags
    struct.pack_into("<Q", data, 12, len(data) - 28)
    return bytes(data)


LINEAR = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear"}
LINEAR |= {"NI_Scale[0]_Linear_Slope": 2.0, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
FILES = {
    "rows": lambda: npy(CHANNELS.T.copy().astype(">f4")),
    "columns": lambda: npy(CHANNELS.astype("i2").T),
    "rpc": rpc,
    "one chunk": tdms,
    "segments": lambda: tdms([1, 300, 4000]),
    "chunks": lambda: tdms_rearranged(100),
    "interleaved": lambda: tdms_rearranged(6000, flags=0x20),
    "scaled": lambda: tdms([700], CHANNELS / 2, **LINEAR),
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_read_in_pieces(name, write, monkeypatch):
    stream_files(monkeypatch)
    monkeypatch.setattr(large_files, "BYTES_AT_ONCE", 1000)
    signal = read_channel(write(FILES[name](), "history"), Channel(column="2")).values
    pieces = [piece for _, piece in signal.pieces("")]
    assert max(map(len, pieces)) == 257
    np.testing.assert_array_equal(np.concatenate(pieces), CHANNELS[1])


@given(
    SIGNALS, st.integers(1, 9), st.sampled_from(["half", "repeat", "discard"]), st.integers(0, 8)
)
def test_cycles_are_the_same_wherever_it_is_cut(values, piece, residue, gate):
    counting = Counting(residue=residue, gate=gate)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_signals, "PIECE", piece)
        found = joined(cycles_in_pieces(long_signal(values), counting, ""))
    assert found.rows() == count(values, counting).cycles.rows()


@given(SIGNALS, st.integers(1, 9), st.integers(0, 8))
def test_loops_are_the_same_wherever_it_is_cut(values, piece, gate):
    def respond(amplitude):
        return np.sqrt(amplitude), amplitude**2

    whole = path_of(History(values, gate=gate))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_signals, "PIECE", piece)
        path = path_of(History(long_signal(values), gate=gate))
        rows = [row for part in path.parts() for row in part.loops(respond).rows()]
    assert (rows, path.peak) == (whole.loops(respond).rows(), whole.peak)


def leaves(document, rel=None, place=""):
    if not isinstance(document, dict | list):
        return {
            place: document
            if rel is None or not isinstance(document, float)
            else pytest.approx(document, rel=rel)
        }
    items = document.items() if isinstance(document, dict) else enumerate(document)
    return {k: v for key, each in items for k, v in leaves(each, rel, f"{place}.{key}").items()}


@pytest.mark.parametrize(
    "command",
    [
        "count h.npy --scale -2MPa",
        "count h.npy --residue repeat --gate 10%",
        "life stress --material man-ten --history h.npy --peak 330 --residue half",
        "life stress --material man-ten --history h.npy --scale -1.5 --mean-stress none",
        "life stress --material man-ten --history h.npy --set fatigue_limit=90 --shear-ratio 0.3",
        "life stress --material man-ten --history h.npy --set scatter=0.2 --reliability 99%",
        "life load --set load_A=90kN --set load_B=-0.2 --history h.npy --scale 0.1kN",
        "life strain --material man-ten --history h.npy --kf 2 --mean-stress swt --levels 0.5,90",
        "life strain --material man-ten --history h.npy --peak 0.5% --method all --gate 0.05%",
        "life stress --material man-ten --history h.npy --nodes nodes.csv",
        "life strain --material man-ten --history h.npy --nodes nodes.csv",
    ],
)
def test_a_command_gives_what_it_gives_in_memory(command, cli, write, monkeypatch):
    write(npy(CHANNELS.T.copy()), "h.npy")
    write("node,stress (MPa)\n1,1.5\n2,-1.4\n3,0\n", "nodes.csv")
    command += " --column 2"
    expected = leaves(cli.json(command, "--out", "whole.csv"), rel=1e-10)
    stream_files(monkeypatch)
    found = leaves(cli.json(command, "--out", "pieces.csv"))
    for each in (found, expected):
        each.pop(".id", None), each.pop(".prediction.id", None)
    assert found == expected
    pd.testing.assert_frame_equal(pd.read_csv("pieces.csv"), pd.read_csv("whole.csv"), rtol=1e-9)


def test_the_largest_cycles_are_listed(cli, write, monkeypatch):
    write(npy(CHANNELS[0]), "h.npy")
    expected = cli("count h.npy").out
    stream_files(monkeypatch)
    assert cli("count h.npy").out == expected


def test_all_residue_and_no_cycles(cli, write, monkeypatch):
    stream_files(monkeypatch)
    life = "life stress --material man-ten --residue discard --history"
    assert cli.json(life, write(npy(np.linspace(0, 200, 999)), "ramp.npy"))["infinite"]
    assert "no cycles" in cli.error(life, write(npy(np.full(999, 50.0)), "flat.npy"))
    assert cli.json("count flat.npy")["cycles"] == []
    assert "no cycles" in cli.error("life strain --material man-ten --kf 2 --history flat.npy")


def test_its_life_is_traced_and_rerun(cli, write, monkeypatch):
    stream_files(monkeypatch)
    data = write(npy(CHANNELS[0]), "h.npy").read_bytes()
    id = cli.json("life strain --material man-ten --kf 2 --history h.npy")["id"]
    about = {"name": "h.npy", "sha256": hashlib.sha256(data).hexdigest(), "size": len(data)}
    assert cli.json("trace", id)["input"] == about | {"kept": False}
    monkeypatch.setattr(files.open_input, "__defaults__", (100,))
    assert cli.json("rerun", id, "--input", "h.npy")["agrees"]


def test_it_is_drawn_in_pieces(cli, write, monkeypatch):
    stream_files(monkeypatch)
    write(npy(CHANNELS[0]), "h.npy")
    result = cli.json("life strain --material man-ten --kf 2 --history h.npy --plot life.svg")
    assert "envelope" in Path("life.svg").read_text("utf-8")
    marked = np.array([result["worst_cycles"][0][end] for end in ("start", "end")])
    _, ends, at_marks = histories._envelope(long_signal(CHANNELS[0]), marked)
    assert (ends.min(), ends.max()) == (CHANNELS[0].min(), CHANNELS[0].max())
    assert at_marks.tolist() == CHANNELS[0, marked].tolist()


def test_no_input_that_is_kept_stays_on_the_disk():
    assert limits.LARGEST_HELD_BINARY >= predictions.LARGEST_KEPT_INPUT


@pytest.mark.parametrize(
    "command",
    [
        "count h.npy --method peak",
        "matrix h.npy",
        "life stress --material man-ten --history h.npy --wanted-life 10",
        "life stress --material man-ten --history h.npy --counting range-pair",
    ],
)
def test_other_work_is_done_whole_or_refused(command, cli, write, monkeypatch):
    write(npy(CHANNELS[0]), "h.npy")
    expected = cli.json(command) | {"id": None}
    stream_files(monkeypatch)
    assert "too long to hold (6,000 samples)" in cli.error(command)
    monkeypatch.setattr(long_signals, "MOST_HELD", 10_000)
    assert leaves(cli.json(command) | {"id": None}) == leaves(expected, rel=1e-10)


def test_a_sample_that_is_missing_is_named(cli, write, monkeypatch):
    stream_files(monkeypatch)
    write(npy(np.where(np.arange(6000) == 4321, np.nan, CHANNELS[0])), "h.npy")
    assert "Sample 4321 " in cli.error("count h.npy --out cycles.csv")
    assert not Path("cycles.csv").exists()
    assert "cut short" in cli.error("count", write(npy(CHANNELS[0])[:-1], "short.npy"))


def test_a_file_that_changes_is_refused(write, monkeypatch):
    stream_files(monkeypatch)
    signal = read_channel(write(npy(CHANNELS[0]), "h.npy"), Channel()).values
    write(npy(CHANNELS[0, 1:]), "h.npy")
    with pytest.raises(FatigueError, match="changed while it was read"):
        next(signal.pieces(""))


def test_the_server_opens_no_large_file(write, monkeypatch):
    stream_files(monkeypatch)
    path = write(npy(CHANNELS[0]), "h.npy")
    token = limits.may_open_paths.set(False)
    try:
        with pytest.raises(FatigueError, match="opens no path"):
            read_channel(path, Channel())
        upload = InputFile(str(path), npy(CHANNELS[1]))
        np.testing.assert_array_equal(read_channel(upload, Channel()).values, CHANNELS[1])
    finally:
        limits.may_open_paths.reset(token)
