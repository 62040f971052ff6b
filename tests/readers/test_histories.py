"""Times, windows, missing samples, spikes, and the formats of arrays."""

import gzip
import hashlib
import io
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from fatiguedb.core.errors import FatigueError
from fatiguedb.readers import files, limits, records, signals
from fatiguedb.spec.loadings import Channel
from fatiguedb.spec.reading import Cut, ReadOptions
from fatiguedb.workflows.loadings import read_channel
from tests.cli.test_long_histories import stream_files
from tests.helpers import codes
from tests.readers.test_binary import SAMPLES, rpc
from tests.readers.test_binary import read as read_named
from tests.readers.test_loadings import npy, read

CURVE = "life stress --set sn_A=1500 --set sn_B=-0.15 --set uts=900"
STRESSES = np.array([0, 200, -150, 120, -80, 10.0])
# Into a new hour, day and month, with a day and a month that could be swapped.
START = datetime(2026, 1, 31, 23, 59, 30)


def stamped(style, samples=6, step=15.0, header="Time"):
    times = (START + timedelta(seconds=step * place) for place in range(samples))
    rows = (f"{time.strftime(style)};{(-1) ** place * 100}\n" for place, time in enumerate(times))
    return f"{header};Stress (MPa)\n" + "".join(rows)


STYLES = {
    "%Y-%m-%d %H:%M:%S.%f": "Time",
    "%Y-%m-%dT%H:%M:%S.%f+01:00": "logged",
    "%d.%m.%Y %H:%M:%S,%f": "Zeit",
    '"%m/%d/%Y %I:%M:%S.%f %p"': "TIMESTAMP",
    "%d-%b-%Y %H:%M:%S.%f": "Date",
    "%H:%M:%S.%f": "Time (hh:mm:ss)",
    "%d/%m/%y;%H:%M:%S.%f": "Date;Time",
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("samples", [6, 3000])
def test_dates_and_clock_times(style, samples, monkeypatch):
    monkeypatch.setattr(records, "SMALL_BYTES", 0)
    content = stamped(style, samples, 30.25, STYLES[style])
    signal = read_channel(files.InputFile("h.csv", content.encode()), Channel(), wants_times=True)
    assert signal.times == pytest.approx(30.25 * np.arange(samples), abs=1e-6)
    assert (signal.seconds, codes(signal.notices)) == (pytest.approx(30.25 * samples), [])


def test_a_date_and_its_time_between_spaces():
    assert read(stamped("%Y-%m-%d %H:%M:%S").replace(";", " ")).seconds == 90


@pytest.mark.parametrize("style", ["%m/%d/%Y %I:%M:%S %p", "%I:%M:%S %p", "%m/%d/%Y,%I:%M:%S,%p"])
@pytest.mark.parametrize("samples", [8, 3000])
def test_am_or_pm_in_a_column_of_its_own(style, samples, monkeypatch):
    monkeypatch.setattr(records, "SMALL_BYTES", 0)
    rows = stamped(style, samples, 9000).partition("\n")[2]
    signal = read(rows.replace(";", "," if "," in style else " "))
    assert (signal.seconds, codes(signal.notices)) == (pytest.approx(9000 * samples), [])


@pytest.mark.parametrize(("first", "samples"), [(0, 60), (7, 60), (3, 45), (0, 20), (4, 5000)])
def test_a_clock_that_is_coarser_than_its_samples(first, samples):
    header, *rows = stamped("%Y-%m-%d %H:%M:%S", first + samples, 0.1).splitlines()
    assert read("\n".join([header, *rows[first:]])).seconds == pytest.approx(samples / 10)


def test_a_change_of_the_clocks():
    rows = ["2026-03-29T01:59:00+01:00,1", "2026-03-29T03:00:00+02:00,-1"]
    assert read("\n".join(["Time,Stress (MPa)", *rows])).seconds == 120


@pytest.mark.parametrize(
    ("times", "seconds", "warnings"),
    [
        ("1/2/2026 2/2/2026 3/2/2026", None, ["no-time"]),
        ("12/2/2026 13/2/2026 14/2/2026", 3 * 86400, []),
        ("10:00 10:10 10:20", 1800, ["time-assumed"]),
        ("59:59.5 00:00.0 00:00.5", 1.5, []),
        ("10:00:02 10:00:01 10:00:03", None, ["time-order"]),
        ("10:00:00 late 10:00:02", None, ["no-time"]),
        ("10:00:00 10:00:01 10:00:02 18:00:00", 38400, ["time-gap"]),
    ],
)
def test_doubtful_times_never_stop_a_count(times, seconds, warnings):
    signal = read(
        "Time,Stress (MPa)\n" + "".join(f"{t},{(-1) ** i}\n" for i, t in enumerate(times.split()))
    )
    assert (signal.seconds, codes(signal.notices)) == (seconds, warnings)


@pytest.mark.parametrize(("unit", "seconds"), [("µs", 1e-6), ("days", 86400), ("yr", 31_557_600)])
def test_units_of_time(unit, seconds):
    assert read(f"Time ({unit}),Stress (MPa)\n0,1\n1,-1\n").seconds == pytest.approx(2 * seconds)


def test_a_life_is_wanted_and_given_in_years(cli, write):
    words = f"{CURVE} --duration 1day --wanted-life 25years --history"
    file = write("Stress (MPa)\n-400\n400\n")
    days = (400 / 1500) ** (-1 / 0.15)
    assert cli.json(words, file)["safety"]["in_life"] == pytest.approx(days / 365.25 / 25)
    assert f"or {days / 365.25:.2f} years" in cli(words, file).out


TIMED = "Time (s),Stress (MPa)\n" + "".join(
    f"{10 + i / 10:.1f},{v}\n" for i, v in enumerate(STRESSES)
)


@pytest.mark.parametrize(
    ("content", "start", "end"),
    [
        (TIMED, "10.1s", "10400ms"),
        (TIMED, "1samples", "5samples"),
        (stamped("%Y-%m-%d %H:%M:%S"), "15s", "1min"),
        (stamped("%d.%m.%Y %H:%M:%S"), "2026-01-31 23:59:45", "00:00:30"),
        (rpc(), "0.5s", "2s"),
    ],
    ids=["seconds", "samples", "elapsed", "clock", "rpc"],
)
def test_a_window(content, start, end):
    whole, part = (
        read(content, column="2"),
        read(content, column="2", cut=Cut(start=start, end=end)),
    )
    assert part.values.tolist() == whole.values[1:5].tolist()
    assert part.seconds == pytest.approx(whole.seconds * 4 / len(whole.values))


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        (Cut(start="20s"), "from 10 s to 10.5 s"),
        (Cut(start="3"), "3s or 3samples"),
        (Cut(end="10:00:00"), "no such date"),
    ],
)
def test_a_bad_window(cut, words):
    with pytest.raises(FatigueError, match=words):
        read(TIMED, cut=cut)


def test_missing_samples_are_dropped_only_when_asked():
    text = "Time (s),Stress (ksi)\n0,1\n1,\n2,NAN\n3,-9999\n4,OVER\n5,-2\n6,INF\n7,3\n"
    signal = read(text, scale="1MPa", cut=Cut(missing_value=["-9999", "over"]))
    assert (signal.values.tolist(), signal.seconds) == (pytest.approx([1, -2, 3]), 8)
    assert "5 of 8" in signal.notices[0].message
    gap = "Time (s),Stress (MPa)\n0,1\n1,\n2,-2\n3,3\n"
    assert read(gap, cut=Cut(start="2s")).values.tolist() == [-2, 3]
    with pytest.raises(FatigueError, match="Sample 1 of"):
        read(gap, cut=Cut(end="2s"))


def test_a_cut_of_a_file_that_stays_on_the_disk(write, monkeypatch):
    stream_files(monkeypatch)
    monkeypatch.setattr(signals, "PIECE", 100)
    values = np.random.default_rng(0).normal(0, 50, 3000)
    values[::7], values[500:900] = np.nan, -9999
    cut = Cut(start="10samples", end="2900samples", missing_value=["-9999"])
    signal = read_channel(write(npy(values), "h.npy"), Channel(cut=cut)).values
    wanted = values[10:2900]
    read_back = np.concatenate([piece for _, piece in signal.pieces("")])
    assert read_back.tolist() == wanted[wanted > -9999].tolist()


@pytest.mark.parametrize(
    ("stray", "code"),
    [
        (-999, "sentinel"),
        (32767, "sentinel"),
        (-3276.8, "sentinel"),
        (-888, "sentinel"),
        (4e3, "spike"),
    ],
)
@pytest.mark.parametrize(
    "places", [[700], [700, 701, 4000], range(700, 704), range(700, 2700), range(700, 9000, 9)]
)
def test_a_stray_sample_is_named(stray, code, places):
    values = np.random.default_rng(1).normal(0, 80, 20_000)
    values[places] = stray
    (notice,) = read(npy(values)).notices
    assert (notice.code, "sample 700 " in notice.message) == (code, True)
    typed = notice.message.partition("--missing-value ")[2].rstrip(".")
    assert len(read(npy(values), cut=Cut(missing_value=[typed])).values) == len(values) - len(
        places
    )


@pytest.mark.parametrize("samples", [30, 200, 20_000])
@pytest.mark.parametrize("places", [[5, 6, 7, 8, 9], [3, 9, 14, 20, 26]])
def test_several_spikes_of_several_sizes(samples, places):
    values = 100 * np.sin(np.arange(samples))
    values[places] = 5100, 4700, -6200, 5900, 4400
    (notice,) = read(npy(values)).notices
    typed = notice.message.rstrip(".").split(" --missing-value ")[1:]
    assert np.abs(read(npy(values), cut=Cut(missing_value=typed)).values).max() <= 100


def test_a_real_load_that_comes_and_goes_is_no_spike():
    values = np.random.default_rng(0).normal(0, 2, 2000)
    values[500:700] += 300
    assert codes(read(npy(values)).notices) == []


@pytest.mark.parametrize("places", [[700], [700, 701, 4000]])
def test_an_instruments_code_for_an_overload_is_refused(places):
    values = np.random.default_rng(1).normal(0, 80, 20_000)
    values[places] = 9.9e37
    with pytest.raises(FatigueError, match=r"sample 700 .* --missing-value 9\.9e\+37"):
        read(npy(values))
    assert len(read(npy(values), cut=Cut(missing_value=["9.9e+37"])).values) == 20_000 - len(places)


@pytest.mark.parametrize(("frames", "zeros"), [(13, 1), (14, 2)])
def test_a_zero_or_two_may_be_padding(frames, zeros):
    (notice,) = read(rpc(FRAMES=frames, PTS_PER_FRAME=1), column="2").notices
    assert (notice.code, f"({zeros})" in notice.message) == ("zero-padding", True)
    assert "--end 12samples" in notice.message


def test_a_count_above_a_lone_column_is_named():
    text = "6\n" + "".join(f"{each}\n" for each in STRESSES + 300)
    (notice,) = read(text).notices
    assert (notice.code, "--skip-rows 1-1" in notice.message) == ("sample-count", True)


@given(st.integers(0, 2**32 - 1), st.integers(6, 5000), st.sampled_from(["normal", "laplace"]))
def test_noise_has_no_spike(seed, samples, kind):
    values = getattr(np.random.default_rng(seed), kind)(100, 50, samples)
    assert codes(read(npy(values)).notices) == []


def test_a_real_blow_and_real_histories_have_no_spike(reference):
    values = np.random.default_rng(0).normal(0, 5, 20_000)
    values[900:960] += 400 * np.exp(-np.arange(60) / 15) * np.sin(np.arange(60) / 2)
    assert codes(read(npy(values)).notices) == []
    for name in ("sae-keyhole/bracket.txt", "sae-keyhole/transmission.txt", "histories/sea.dat"):
        assert codes(read((reference / name).read_bytes()).notices) == []


def saved(save, *more, **arrays):
    save(stream := io.BytesIO(), *more, **arrays)
    return stream.getvalue()


def tdms_of(**channels):
    with TdmsWriter(stream := io.BytesIO()) as writer:
        writer.write_segment([ChannelObject("g", name, *each) for name, each in channels.items()])
    return stream.getvalue()


SECONDS = np.arange(6) / 2
DATES = np.datetime64("2026-03-01") + (1000 * SECONDS).astype("timedelta64[ms]")
NAMED = {"time_s": SECONDS, "stress_MPa": STRESSES}
FORMATS = {
    "a.npz": saved(np.savez, **NAMED),
    "packed.npz": saved(np.savez_compressed, rate=2.0, note=np.array({}), **NAMED),
    "fields.npy": npy(pd.DataFrame(NAMED).to_records(index=False)),
    "a.mat": saved(savemat, NAMED),
    "four.mat": saved(savemat, NAMED, format="4"),
    "struct.mat": saved(savemat, {"run": {**NAMED, "by": "QA"}}, do_compression=True),
    "a.parquet": pd.DataFrame(NAMED).to_parquet(),
    "dates.parquet": pd.DataFrame({"Stress (MPa)": STRESSES}, index=DATES).to_parquet(),
    "a.csv.gz": gzip.compress(pd.DataFrame(NAMED).to_csv(index=False).encode()),
    "dates.tdms": tdms_of(when=(DATES,), gauge=(STRESSES, {"unit_string": "MPa"})),
}
ISO, MPA = DATES.astype(str), {"stress_MPa": STRESSES}
WAVEFORM = {"wf_start_time": DATES[0].astype("M8[us]"), "wf_increment": 0.5}
DATED = {
    "dates.npz": saved(np.savez, when=DATES, **MPA),
    "texts.npz": saved(np.savez, when=ISO, **MPA),
    "bytes.npz": saved(np.savez, when=ISO.astype("S"), **MPA),
    "zoned.npz": saved(np.savez, when=[f"{each}+02:00" for each in ISO], **MPA),
    "texts.mat": saved(savemat, {"when": ISO, **MPA}),
    "dates.npy": npy(np.rec.fromarrays([DATES, STRESSES], names="when,stress_MPa")),
    "dates.parquet": FORMATS["dates.parquet"],
    "texts.parquet": pd.DataFrame({"when": ISO, **MPA}).to_parquet(),
    "zoned.parquet": pd.DataFrame(MPA, pd.Index(DATES).tz_localize("+02:00")).to_parquet(),
    "dates.tdms": FORMATS["dates.tdms"],
    "texts.tdms": tdms_of(when=(ISO.tolist(),), gauge=(STRESSES,)),
    "waveform.tdms": tdms_of(gauge=(STRESSES, WAVEFORM)),
}


@pytest.mark.parametrize("name", DATED)
def test_a_window_of_dates_in_a_binary_file(name):
    assert read_named(DATED[name], name).seconds == 3
    part = read_named(DATED[name], name, cut=Cut(start="2026-03-01 00:00:00.5", end="00:00:02"))
    assert part.values.tolist() == STRESSES[1:5].tolist()


def test_spans_of_time_as_a_channel():
    elapsed = DATES - DATES[0]
    clock = pd.DataFrame({"when": pd.Index(DATES).time, **MPA}).to_parquet()
    spans = pd.DataFrame({"elapsed": elapsed, **MPA}).to_parquet()
    for data in (saved(np.savez, elapsed=elapsed, **MPA), spans, clock):
        assert read(data).seconds == 3


def test_a_fault_in_a_channel_of_dates_costs_only_the_time():
    signal = read(saved(np.savez, when=[*ISO[:-1], "late"], **MPA))
    assert (signal.seconds, codes(signal.notices)) == (None, ["time-order"])


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_same_life_and_reruns(cli, write, name):
    plain = cli.json(f"{CURVE} --history", write(pd.DataFrame(NAMED).to_csv(index=False)))
    found = cli.json(f"{CURVE} --history", write(FORMATS[name], name))
    assert (found["life"], found["warnings"]) == (plain["life"], plain["warnings"])
    assert cli.json("rerun", found["id"])["agrees"]
    assert (
        cli.json("trace", found["id"])["input"]["sha256"]
        == hashlib.sha256(FORMATS[name]).hexdigest()
    )


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_short_is_refused(cli, write, name):
    assert name in cli.error(f"{CURVE} --history", write(FORMATS[name][:-9], name))


@pytest.mark.parametrize("order", "CF")
def test_a_matrix_has_its_samples_along_the_longer_side(order):
    for matrix in (
        np.array([SECONDS, STRESSES], order=order),
        np.array([SECONDS, STRESSES]).T.copy(order),
    ):
        for name, data in (("a.npy", npy(matrix)), ("a.mat", saved(savemat, {"x": matrix}))):
            assert read_named(data, name).values.tolist() == STRESSES.tolist()


def test_a_time_with_no_unit_in_an_array_is_used_when_named():
    data = saved(savemat, {"t": SECONDS, "x": STRESSES})
    assert read(data).seconds is None
    assert read(data, reading=ReadOptions(columns={"time": "t"})).seconds == 3
    assert read(data, reading=ReadOptions(units={"time": "ms", "x": "GPa"})).seconds == 0.003


def test_psds_in_the_rows_or_the_columns_of_an_array(cli, write):
    table = np.array([[10, 20, 40, 80], *np.outer([5, 3, 4, 1, 2], [2, 9, 4, 1])], dtype=float)
    words = "life spectral --material aisi-4340 --column 2 --psd"
    rows, columns = (
        cli.json(words, write(npy(each), "a.npy"))["life"] for each in (table, table.T)
    )
    typed = cli.json(words, write("10 10\n20 45\n40 20\n80 5\n"))["life"]
    assert rows == columns == typed


ZEROS = np.zeros(2**18 + 1)
BOMBS = {
    "a.csv.gz": gzip.compress(b"0\n" * (2**20 + 1)),
    "a.npz": saved(np.savez_compressed, x=ZEROS),
    "a.mat": saved(savemat, {"run": {"x": ZEROS}}, do_compression=True),
    "a.parquet": pd.DataFrame({"x": ZEROS}).to_parquet(),
}


@pytest.mark.parametrize("name", BOMBS)
def test_the_limit_holds_once_a_file_is_unpacked(name):
    token = limits.most_bytes.set(2**21)
    try:
        with pytest.raises(FatigueError, match="unpacks to over 2 MB"):
            read_named(BOMBS[name], name)
    finally:
        limits.most_bytes.reset(token)


def test_a_large_gzip_file_is_measured_and_then_read(monkeypatch):
    monkeypatch.setattr(files, "LARGEST_UNPACKED", 10)
    text = b"0123456\n" * 2**19
    assert files.open_input(files.InputFile("a.gz", gzip.compress(text))).data == text


def test_formats_that_are_not_read_say_so():
    with pytest.raises(FatigueError, match="-v7"):
        read_named(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "a.mat")
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("x.npy", b"not an array")
    with pytest.raises(FatigueError, match="not a readable NumPy archive"):
        read_named(stream.getvalue(), "a.npz")


@pytest.mark.parametrize(
    ("unit", "quantity", "factor"),
    [
        *((each, "strain", 1) for each in ("m/m", "Strain", "in/in")),
        *((each, "strain", 1e-6) for each in ("µε", "uStrain", "micro strain")),
        ("kN m", "moment", 1000),
        ("kgf", "load", 9.80665),
    ],
)
def test_units_of_binary_channels(unit, quantity, factor):
    signal = read(tdms_of(gauge=(STRESSES, {"unit_string": unit})))
    assert (signal.quantity, signal.values) == (quantity, pytest.approx(STRESSES * factor))


def test_a_unit_as_daqmx_writes_it():
    signal = read(tdms_of(gauge=(STRESSES, {"NI_UnitDescription": "kN"})))
    assert signal.values.tolist() == (1000 * STRESSES).tolist()


def lvm(*units):
    text = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n"
    for unit in units:
        text += (
            f"\t\nChannels\t2\t\t\nSamples\t6\t6\t\nY_Unit_Label\t{unit}\tVolts\t\n"
            "X_Dimension\tTime\tTime\t\nDelta_X\t0.5\t0.5\t\n***End_of_Header***\t\t\t\n"
            "X_Value\tUntitled\tForce\tComment\n"
        ) + "".join(f"{t:.6f}\t{s:.6f}\t1.5\n" for t, s in zip(SECONDS, STRESSES, strict=True))
    return text


def test_the_units_of_a_labview_text_file():
    assert read(lvm("kN"), column="Untitled").values.tolist() == (1000 * STRESSES).tolist()
    with pytest.raises(FatigueError, match="'Volts', which is no unit"):
        read(lvm("kN"), "stress", column="Force")
    with pytest.raises(FatigueError, match="another header"):
        read(lvm("kN", "N"), column="Untitled")


@pytest.mark.parametrize("length", [3, 10, 40, 127])
def test_a_matlab_file_that_is_cut_in_its_header(length):
    with pytest.raises(FatigueError, match="cut short"):
        read_named(FORMATS["a.mat"][:length], "a.mat")


@pytest.mark.parametrize("length", [10, 100, 140, 300, 511])
def test_an_rpc_file_that_is_cut_in_its_header(length):
    with pytest.raises(FatigueError, match="its header is cut short"):
        read_named(rpc()[:length], "a.rsp")


def test_with_no_header_a_column_has_only_its_number():
    with pytest.raises(FatigueError, match=r"from 1 to 2\.$"):
        read("0 5\n1 -5\n2 5\n", column="stress")


def test_a_tdms_channel_over_another_axis_has_no_time():
    signal = read(tdms_of(gauge=(STRESSES, {"wf_increment": 2.0, "wf_xunit_string": "Hz"})))
    assert (signal.seconds, codes(signal.notices)) == (None, ["not-a-history"])


def test_what_the_tdms_library_warns_of_reaches_the_user(capsys):
    data = tdms_of(gauge=(STRESSES,))
    (notice,) = read(data[:8] + (4000).to_bytes(4, "little") + data[12:]).notices
    assert ("version number: 4000" in notice.message, capsys.readouterr().err) == (True, "")


def test_an_open_tdms_segment_must_be_whole():
    data = tdms_of(a=(STRESSES,), b=(STRESSES,))
    unclosed = data[:12] + b"\xff" * 8 + data[20:]
    assert read(unclosed, column="b").values.tolist() == STRESSES.tolist()
    with pytest.raises(FatigueError, match="cut short"):
        read(unclosed[:-16], column="b")


def test_half_frames_and_doubles():
    assert codes(read(rpc(HALF_FRAMES=1), column="2").notices) == ["half-frames"]
    doubles = rpc("<f8", DATA_TYPE="DOUBLE_PRECISION", **{"SCALE.CHAN_2": 1})
    assert read(doubles, column="2").values.tolist() == (1000 * SAMPLES[1]).tolist()


def test_a_binary_file_takes_no_option_of_a_table():
    with pytest.raises(FatigueError, match="Leave out --where"):
        read(npy(STRESSES), reading=ReadOptions(where={"a": "1"}))
