"""Comparing groups, and the test of labels, against worked values and made-up series."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fitting import FitError
from fitting.group_lines import fit_grouped
from fitting.groups import compare_groups
from fitting.labels import explaining_labels
from fitting.regression import regress
from tests.helpers import columns, shown
from validation.lots import CURVES, LABELS, false_alarms, log_life

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"
HEAT, AMPLITUDE, CYCLES = (each.tolist() for each in columns(CAMPAIGNS / "three_lots.csv"))
LEVELS = np.tile(np.geomspace(190, 340, 4), 6)
SECOND = np.arange(24) >= 12


def lives(log_median, scatter=0.1):
    return 10 ** (log_median + np.random.default_rng(0).normal(0, scatter, len(log_median)))


def found(amplitudes, cycles, values, runout=None, means=None):
    label = {"label": np.asarray(values).astype(str).tolist()}
    return explaining_labels(amplitudes, cycles, runout, label, means)


@pytest.mark.parametrize(
    ("stop", "tests"),
    [
        (
            np.inf,
            [("0.6084", 2, 12, "0.560"), ("19.025", 2, 14, "1.02e-4"), ("9.284", 4, 12, "1.17e-3")],
        ),
        (
            1.5e6,
            [("0.2937", 2, 9, "0.752"), ("17.576", 2, 11, "3.76e-4"), ("7.806", 4, 9, "5.33e-3")],
        ),
    ],
)
def test_the_worked_comparison(stop, tests):
    result = compare_groups(AMPLITUDE, np.minimum(CYCLES, stop), np.array(CYCLES) > stop, HEAT)
    each_test = (result.common_slope, result.common_level, result.common_line)
    for test, (F, added, left, p) in zip(each_test, tests, strict=True):
        assert (test.F, test.freedom, test.p) == (shown(F), (added, left), shown(p))


def test_the_parallel_lines():
    result = compare_groups(AMPLITUDE, CYCLES, None, HEAT)
    assert result.slope == shown("-7.16029")
    assert [each.intercept for each in result.lives] == [
        *map(shown, ("23.29060", "23.49538", "23.14646"))
    ]
    ratio = 10 ** (23.49538 - (23.29060 + 23.14646) / 2)
    assert result.lives[1].life_ratio.value == pytest.approx(ratio, rel=1e-4)


def test_the_interval_of_a_life_ratio_is_that_of_least_squares():
    amplitude, heat, cycles = AMPLITUDE[1:-3], np.array(HEAT[1:-3]), CYCLES[1:-3]
    design = np.column_stack([*(heat == each for each in "ABC"), np.log10(amplitude)])
    beta, (squares,), *_ = np.linalg.lstsq(design, np.log10(cycles))
    contrast = np.array([-0.5, -0.5, 1, 0])
    error = (squares / 10 * contrast @ np.linalg.inv(design.T @ design) @ contrast) ** 0.5
    ratio = compare_groups(amplitude, cycles, None, heat).lives[2].life_ratio
    assert np.log10(ratio.interval) == pytest.approx(
        stats.t.interval(0.95, 10, contrast @ beta, error)
    )


def test_grouped_regression_is_the_dense_one():
    rng = np.random.default_rng(2)
    group, (x, other, errors) = np.arange(60) % 4, rng.normal(size=(3, 60))
    y = np.minimum(0.3 * group - x + other + errors, 1.2)
    dummies = np.eye(4)[group]
    dense = regress(np.column_stack([dummies, dummies * x[:, None], other]), y, y < 1.2)
    fit = fit_grouped(y, y < 1.2, group, [np.ones(60), x], other[:, None])
    assert fit.size == 9
    assert (fit.log_likelihood, fit.scatter, *fit.coefficients) == pytest.approx(
        (dense.log_likelihood, dense.scatter.value, dense.coefficients[-1]), rel=1e-4
    )


def test_groups_that_say_less():
    more = compare_groups(
        [*AMPLITUDE, 200, 200, 300],
        [*CYCLES, 1e7, 1e7, 4e5],
        [False] * 18 + [True, True, False],
        [*HEAT, "unbroken", "unbroken", "single"],
    )
    assert [each.name for each in more.left_out] == ["unbroken"]
    assert [each.name for each in more.lives] == [*"ABC", "single"]
    assert (more.common_slope.F, more.common_slope.freedom) == (shown("0.6084"), (2, 12))
    assert more.common_level.freedom == (3, 14)
    assert compare_groups([2, 1, 2, 1], [10, 90, 30, 200], None, [*"AABB"]).common_slope is None


@pytest.mark.parametrize(
    ("runout", "groups", "says"),
    [
        ([0, 0, 1, 1], "AABB", "two groups"),
        (None, "ABAB", "two levels"),
        (None, "AAB", "each of the 4"),
    ],
)
def test_what_cannot_be_compared(runout, groups, says):
    with pytest.raises(FitError, match=says):
        compare_groups([2, 1, 2, 1], [10, 90, 30, 200], runout, [*groups])


def test_thousands_of_groups_take_little_memory():
    group = np.arange(25_200) // 12
    amplitude = np.resize(LEVELS, len(group))
    cycles = lives(log_life(amplitude) + 0.3 * (group % 2))
    tracemalloc.start()
    result = compare_groups(amplitude, np.minimum(cycles, 2e6), cycles > 2e6, group.tolist())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert result.slope == pytest.approx(-6, abs=0.03)
    assert result.common_level.p < 1e-9
    assert result.common_slope.p > 0.01


def test_labels_that_split_alike_are_all_reported_and_count_once():
    table = pd.read_csv(CAMPAIGNS / "two_batches.csv")
    labels = {name: table[name].tolist() for name in ("Heat", "Surface", "Orientation")}
    effects = explaining_labels(table.iloc[:, 3], table.Cycles, None, labels)
    (alone,) = found(table.iloc[:, 3], table.Cycles, table.Heat)
    assert [(each.name, each.p, each.levels) for each in effects] == [
        (name, alone.p, 2) for name in labels
    ]
    assert alone.ratio == pytest.approx(7, rel=0.01)


def test_each_other_label_tried_weakens_a_finding():
    (alone,) = found(AMPLITUDE, CYCLES, HEAT)
    labels = {
        "Operator": [*"xy"] * 9,
        "Heat": HEAT,
        "Rig": ["1"] * 18,
        "No": [*map(str, range(18))],
    }
    (effect,) = explaining_labels(AMPLITUDE, CYCLES, None, labels)
    assert (effect.name, effect.p, effect.levels) == ("Heat", pytest.approx(2 * alone.p), 3)
    assert effect.ratio == pytest.approx(10 ** (23.49538 - 23.14646), rel=1e-4)


@pytest.mark.parametrize("stronger", [1.2, 1.5, 2.2])
def test_a_stronger_batch_that_was_tested_at_higher_levels(stronger):
    (effect,) = found(LEVELS * stronger**SECOND, lives(log_life(LEVELS)), SECOND)
    assert effect.ratio == pytest.approx(stronger**6, rel=0.4)


def test_a_difference_of_slope_alone():
    twist = 4 * SECOND * np.log10(LEVELS / 254)
    (effect,) = found(LEVELS, lives(log_life(LEVELS) + twist), SECOND)
    assert effect.ratio == pytest.approx((340 / 254) ** 4, rel=0.3)


def test_batches_that_share_no_life_and_a_blank_for_a_name():
    cycles = lives(log_life(LEVELS) - 2 * SECOND)
    assert explaining_labels(LEVELS, cycles, None, {"Finish": [None] * 12 + ["as cast"] * 12})


def test_a_batch_among_runouts_and_mixed_ratios():
    per_amplitude = np.tile(np.repeat([0, 1, 3], 4), 2)
    amplitude = LEVELS / (1 + per_amplitude) ** 0.4
    cycles, means = lives(log_life(LEVELS) + 0.5 * SECOND), amplitude * per_amplitude
    tests = amplitude, np.minimum(cycles, 3e6)
    (effect,) = found(*tests, SECOND, cycles > 3e6, means)
    assert effect.ratio == pytest.approx(10**0.5, rel=0.2)
    assert not found(*tests, per_amplitude, cycles > 3e6, means)


def test_what_restates_the_outcome_or_the_life_is_no_finding():
    amplitude = np.tile(LEVELS, 4)
    cycles = lives(log_life(amplitude), 0.3)
    runout, stopped = cycles > 1e6, np.minimum(cycles, 1e6)
    hours = np.round(cycles / 36_000).astype(int)
    for values in (hours, [f"{each} h" for each in hours], cycles > 3e5):
        assert not found(amplitude, cycles, values)
    assert not found(amplitude, stopped, runout, runout)
    assert not found(amplitude, stopped, runout | (np.arange(96) < 30), runout)


def test_points_with_no_scatter_have_none_to_explain():
    assert not found(LEVELS, 10 ** log_life(LEVELS), SECOND)


@pytest.mark.parametrize("kind", [CURVES[0], *CURVES[-3:]])
def test_false_alarms_are_few(kind):
    assert false_alarms((kind, LABELS["11 of every kind"]), series=60) <= 0.05


def test_the_composition_explains_a_real_compilation(reference):
    table = pd.read_csv(reference / "campaigns" / "titanium_sn.csv", encoding="latin-1")
    table = table[table.iloc[:, 5] == 25]
    maximum = table["Stress (MPa)"]
    labels = {name: table[name].astype(str).tolist() for name in ("R", "V", "Ti")}
    amplitude, mean = maximum * (1 - table.R) / 2, maximum * (1 + table.R) / 2
    effects = explaining_labels(amplitude, table["Number of Cycles"], None, labels, mean)
    assert [each.name for each in effects] == ["Ti", "V"]
