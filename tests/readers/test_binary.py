import io
import subprocess
import sys
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsFile, TdmsWriter

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.readers.binary import binary_channels
from fatiguedb.readers.machine_records import read_machine_record
from fatiguedb.readers.rpc import rpc_header
from fatiguedb.spec.loadings import Channel
from fatiguedb.spec.reading import ReadOptions
from fatiguedb.workflows.loadings import load_blocks, read_channel
from tests.readers.test_loadings import npy
from tests.readers.test_specimens import EXPECTED, points, workbook
from tests.readers.test_specimens import read as read_specimens

SAMPLES = np.arange(24).reshape(2, 12) * [[1], [-2]]


def rpc(kind="<i2", **changes):
    """Two channels of 12 points, in groups of 8."""
    header = {
        "FORMAT": "BINARY_IEEE_BIG_END" if kind[0] == ">" else "BINARY",
        "NUM_HEADER_BLOCKS": 4,
        "NUM_PARAMS": 15,
        "DATA_TYPE": "FLOATING_POINT" if "f" in kind else "SHORT_INTEGER",
        "DELTA_T": 0.5,
        **{"CHANNELS": 2, "PTS_PER_GROUP": 8, "FRAMES": 3, "PTS_PER_FRAME": 4},
        **{"DESC.CHAN_2": "Wheel", "UNITS.CHAN_2": "kN", "SCALE.CHAN_1": 2, "SCALE.CHAN_2": 0.25},
    } | changes
    text = "".join(
        key.ljust(32, "\0") + str(value).ljust(96, "\0") for key, value in header.items()
    )
    groups = np.pad(SAMPLES, ((0, 0), (0, 4))).reshape(2, 2, 8).swapaxes(0, 1)
    return text.ljust(2048, "\0").encode() + groups.astype(kind).tobytes()


def tdms():
    with TdmsWriter(stream := io.BytesIO()) as writer:
        for half in np.split(SAMPLES[1] / 4, 2):
            writer.write_segment(
                [ChannelObject("Rig", "Wheel", half, {"unit_string": "kN", "wf_increment": 0.5})]
            )
    return stream.getvalue()


def read(data, name="file", **channel):
    return read_channel(InputFile(name, data), Channel(**channel))


@pytest.mark.parametrize(
    ("data", "scale"),
    [(rpc(), 250), (rpc(">i2"), 250), (rpc("<f4"), 1000), (tdms(), 250)],
    ids=["rpc", "big-endian", "floats", "tdms"],
)
def test_a_channel_in_its_unit_with_its_duration(data, scale):
    signal = read(data, column="wheel")
    assert (signal.values.tolist(), signal.quantity, signal.seconds) == (
        (scale * SAMPLES[1]).tolist(),
        "load",
        6,
    )


def test_rpc_agrees_with_the_statistics_in_its_own_header(reference):
    data = (reference / "histories" / "five_channels.rsp").read_bytes()
    header, channels = rpc_header(data), binary_channels(InputFile("a.rsp", data))
    assert [(each.samples, each.interval) for each in channels] == [(2048, 0.004)] * 5
    for number, channel in enumerate(channels, start=1):
        x, step = channel.read(), float(header[f"SCALE.CHAN_{number}"])
        stated = [*map(float, header[f"NCODE_STAT1_CHAN_{number}"].split(","))]
        assert [x.max(), x.min(), x.mean(), x.std(ddof=1), np.sqrt(np.mean(x**2))] == pytest.approx(
            stated, abs=1.5 * step
        )


def test_the_real_tdms_file(cli, reference):
    path = reference / "histories" / "big_endian.tdms"
    listed = cli.json("channels", path)["channels"]
    assert [(each["samples"], each["interval"]) for each in listed] == [(3500, 0.001)] * 2
    peer = TdmsFile.read(path)["Measured Data"]["Phase sweep"][:]
    assert (read(path.read_bytes(), column="2").values == peer).all()
    assert "Amplitude sweep" in cli.error("count", path)


def test_xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("tests")
    for row, cells in enumerate([("Sa (MPa)", "N"), *EXPECTED]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(stream)
    assert points(read_specimens(stream.getvalue())) == EXPECTED


@pytest.mark.parametrize(
    ("data", "name", "words"),
    [
        (rpc()[:-9], "a.rsp", "cut short"),
        (rpc()[:700], "a.rsp", "cut short"),
        (rpc(FRAMES=10**15), "a.rsp", "cut short"),
        (rpc(CHANNELS=-1), "a.rsp", "impossible"),
        (tdms()[:-5], "a.tdms", "cut short"),
        (b"1\n2\n3\n", "a.rsp", "named as a RPC III"),
        (npy(np.array(["a"], dtype=object)), "a.npy", "real numbers"),
        (b"1 " * 20_000, "a.txt", "columns"),
        (b"1" * 2**21, "a.txt", "line of over"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_damaged_and_mislabelled_files(data, name, words):
    with pytest.raises(FatigueError, match=words):
        read(data, name, column="1")


@pytest.mark.skipif(sys.platform != "linux", reason="The memory cap is Linux's.")
def test_files_past_the_limits_are_refused_under_a_memory_cap(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "sparse.xlsx")
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/workbook.xml", bytes(2**28 + 1))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(5 * 2**30)
    (tmp_path / "liar.npy").write_bytes(
        npy(np.ones(9)).replace(b"(9,), }         ", b"(9000000000,), }")
    )
    for name, words in {
        "sparse.xlsx": "cells",
        "bomb.xlsx": "unpacks",
        "huge.csv": "larger",
        "liar.npy": "not a readable",
    }.items():
        capped = [
            "sh",
            "-c",
            'ulimit -d 700000; exec "$@"',
            "sh",
            sys.executable,
            "-m",
            "fatiguedb",
        ]
        run = subprocess.run(
            [*capped, "count", tmp_path / name],
            capture_output=True,
            text=True,
            env={"OPENBLAS_NUM_THREADS": "1"},
        )
        assert (run.returncode, words in run.stderr) == (2, True), run.stderr


SEEDS = [
    rpc(),
    rpc("<f4"),
    tdms(),
    npy(SAMPLES.T),
    workbook(a=[["Cycle", "Stress"], [1, 2.5]]),
    b"Time (s);Cycle;Stress (MPa);Strain (%)\n0;1;5,5;0,1\n1;1;-5;-0,1\n2;2;5;0,1\n",
    b"# log\nAmplitude Mean Cycles\n200 0 5\n100 50 9\n",
]


@settings(max_examples=500)
@given(
    st.sampled_from(SEEDS),
    st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3), st.integers(0, 3)), max_size=4),
)
def test_any_bytes_give_a_result_or_a_clear_error(data, patches):
    for share, patch, cut in patches:
        place = int(share * len(data))
        data = data[:place] + patch + data[place + cut :]
    file, results = InputFile("file", data), []
    with suppress(FatigueError):
        results.append(read_channel(file, Channel(column="1")).values)
    with suppress(FatigueError):
        results += read_machine_record(file, ReadOptions(), None).stress
    with suppress(FatigueError):
        results.append(load_blocks(file, Channel(), "stress").cycles().range)
    assert all(np.isfinite(each).all() for each in results)
