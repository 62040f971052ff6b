from collections import Counter
from functools import reduce
from itertools import pairwise
from operator import add

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

import fatiguedb as fdb
from fatiguedb.life.counting.methods import COUNTING_METHODS
from fatiguedb.life.counting.rainflow import RESIDUES
from fatiguedb.spec.loadings import Channel
from fatiguedb.workflows.loadings import read_channel
from tests.life import plain_counters

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
# Few levels, so that ties and plateaus are common.
signals = st.lists(st.integers(-6, 6), max_size=40)
distinct = st.lists(st.integers(-999, 999), min_size=2, max_size=30, unique=True)
residues = st.sampled_from(RESIDUES)


def tally(cycles, *fields):
    counts = Counter()
    for row in cycles.rows():
        counts[tuple(row[name] for name in fields) if fields else row["range"]] += row["count"]
    return dict(counts)


def test_the_astm_example():
    assert tally(fdb.count_cycles(ASTM)) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    repeated = fdb.count_cycles(ASTM, residue="repeat")
    assert tally(repeated, "range", "mean") == dict.fromkeys(
        [(4, 1), (3, -0.5), (7, 0.5), (9, 0.5)], 1
    )
    assert fdb.count_cycles(ASTM, residue="discard").rows() == [
        {"range": 4, "mean": 1, "count": 1, "start": 4, "end": 5}
    ]


def test_a_block_that_starts_and_ends_on_its_peak():
    cycles = fdb.count_cycles(
        [100, 40, 60, 20, 90, 50, 80, 10, 40, 0, 70, 40, 100], residue="repeat"
    )
    expected = [(20, 50), (30, 65), (70, 55), (30, 25), (30, 55), (100, 50)]
    assert tally(cycles, "range", "mean") == dict.fromkeys(expected, 1)


def test_small_cycles_survive_a_large_one():
    assert tally(fdb.count_cycles([0, 10, 0, 10, 0, 1000])) == {10: 2, 1000: 0.5}


@pytest.mark.parametrize("method", COUNTING_METHODS)
@pytest.mark.parametrize("residue", RESIDUES)
@pytest.mark.parametrize("signal", [[], [3], [3, 3], [3, 3, 3, 3]])
def test_a_flat_signal_has_no_cycles(signal, residue, method):
    assert len(fdb.count_cycles(signal, method, residue=residue)) == 0


@pytest.mark.parametrize(
    ("signal", "half", "repeat"),
    [
        ([0, 5], {5: 0.5}, {5: 1}),
        ([0, 2, 5], {5: 0.5}, {5: 1}),
        ([0, 5, 1], {5: 0.5, 4: 0.5}, {5: 1}),
        ([0, 0, 2, 2, 5, 5, 1, 1], {5: 0.5, 4: 0.5}, {5: 1}),
    ],
)
def test_short_signals_and_plateaus(signal, half, repeat):
    assert tally(fdb.count_cycles(signal)) == half
    assert tally(fdb.count_cycles(signal, residue="repeat")) == repeat


def read_only(values):
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "make",
    [
        tuple,
        read_only,
        np.float32,
        lambda x: pd.Series(x, index=range(50, 41, -1)),
        lambda x: pd.Series(x, dtype="Int64"),
        lambda x: pd.DataFrame({"load": x}),
        lambda x: np.repeat(np.array(x, dtype=float), 3)[::3],
        lambda x: np.array(x, dtype=">f8"),
    ],
)
def test_any_kind_of_array(make):
    assert fdb.count_cycles(make(ASTM)).rows() == fdb.count_cycles(ASTM).rows()


def test_integers_do_not_overflow():
    assert tally(fdb.count_cycles(np.int16([0, 200, 0, 200, 0]))) == {200: 2}
    assert tally(fdb.count_cycles(np.int8([-128, 127, -128]))) == {255: 1}
    assert tally(fdb.count_cycles(np.uint8([200, 0, 250]))) == {200: 0.5, 250: 0.5}


@pytest.mark.parametrize("place", [0, 3, 70_000, 99_999])
@pytest.mark.parametrize("fault", [np.nan, np.inf])
def test_a_sample_that_is_no_number_is_named(place, fault):
    signal = np.sin(np.arange(100_000) / 9)
    signal[place] = fault
    with pytest.raises(fdb.FatigueError, match=f"Sample {place} "):
        fdb.count_cycles(signal)


@pytest.mark.parametrize(
    "signal", [[1, None, 3], ["a"], [1j, 2], np.ones((3, 2)), np.ma.masked_equal([1, 2, 0], 2)]
)
def test_what_is_no_signal_is_refused(signal):
    with pytest.raises(fdb.FatigueError):
        fdb.count_cycles(signal)


@given(signals, residues)
def test_scaling_shifting_and_a_change_of_sign(signal, residue):
    plain = tally(fdb.count_cycles(signal, residue=residue), "range", "mean")
    moved = fdb.count_cycles([7 - 4 * value for value in signal], residue=residue)
    assert tally(moved, "range", "mean") == {(4 * r, 7 - 4 * m): n for (r, m), n in plain.items()}


@given(signals, st.lists(st.integers(0, 40)), residues)
def test_any_cut_into_pieces(signal, cuts, residue):
    counter = fdb.RainflowCounter()
    pieces = [counter.feed(signal[a:b]) for a, b in pairwise([0, *sorted(cuts), 40])]
    whole = fdb.count_cycles(signal, residue=residue)
    assert reduce(add, [*pieces, counter.finish(residue)]).rows() == whole.rows()


@given(signals, st.integers(0, 40), st.integers(0, 5))
def test_any_rotation_of_a_repeating_block(signal, cut, gate):
    turned, plain = (
        tally(fdb.count_cycles(each, residue="repeat", gate=gate), "range", "mean")
        for each in (signal[cut:] + signal[:cut], signal)
    )
    assert turned == plain


@given(signals)
def test_a_repeat_is_what_one_more_block_adds(signal):
    twice, thrice = (Counter(tally(fdb.count_cycles(signal * n))) for n in (2, 3))
    assert tally(fdb.count_cycles(signal, residue="repeat")) == thrice - twice


@given(signals, residues)
def test_ends_are_samples_of_the_signal(signal, residue):
    for cycle in fdb.count_cycles(signal, residue=residue).rows():
        ends = signal[cycle["start"]], signal[cycle["end"]]
        assert (cycle["range"], cycle["mean"]) == (abs(ends[0] - ends[1]), sum(ends) / 2)


@given(distinct)
def test_the_three_versions_of_rainflow_agree(signal):
    halves = sorted(2 * fdb.count_cycles(signal, residue="repeat").range.tolist())
    points = plain_counters.from_highest(signal)
    assert halves == plain_counters.pagoda_roof(points) == plain_counters.maximum_minimum(points)


@given(signals, st.integers(1, 8))
def test_a_gate_drops_just_the_smaller_cycles(signal, gate):
    plain, gated = (tally(fdb.count_cycles(signal, residue="repeat", gate=g)) for g in (0, gate))
    assert gated == {size: count for size, count in plain.items() if size >= gate}


@pytest.mark.parametrize(
    "name",
    [
        "sae-keyhole/transmission.txt",
        "sae-keyhole/bracket.txt",
        "sae-keyhole/suspension.txt",
        "histories/sea.dat",
    ],
)
def test_real_histories_agree_with_the_rainflow_package(reference, name):
    signal = read_channel(reference / name, Channel()).values
    np.testing.assert_array_equal(
        signal, np.loadtxt(reference / name, comments=["#", ":"], ndmin=2)[:, -1]
    )
    theirs = Counter()
    for size, mean, count, _, _ in rainflow.extract_cycles(signal):
        theirs[size, mean] += count
    assert tally(fdb.count_cycles(signal), "range", "mean") == theirs
