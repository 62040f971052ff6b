"""Fits across stress ratios, against worked values, closed forms and made-up materials."""

import pickle
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fatiguedb.core.results import to_plain
from fitting import FitError, fit_sn
from fitting.sn_ratios import fit_across_ratios, recommend_across_ratios
from fitting.uncertainty import Uncertainty
from tests.helpers import codes, shown

TABLE = pd.read_csv(Path(__file__).parents[1] / "campaigns" / "three_ratios.csv")
AMPLITUDE, RATIO, CYCLES = TABLE.to_numpy()[:, :3].astype(float).T
MEAN, RUNOUT = AMPLITUDE * (1 + RATIO) / (1 - RATIO), (TABLE["Run-out"] == "yes").to_numpy()
METHODS = ("walker", "equivalent-stress")
LEVELS = np.tile([300, 260, 220, 190, 160.0], 4)


@cache
def worked(method):
    return fit_across_ratios(AMPLITUDE, MEAN, CYCLES, runout=RUNOUT, method=method)


def lives(amplitude, mean, gamma=0.6, scatter=0.1, seed=0):
    """Of a material that follows Walker's form, with A = 1000 and B = -1/8."""
    equivalent = (amplitude + mean) ** (1 - gamma) * amplitude**gamma
    errors = np.random.default_rng(seed).normal(0, scatter, len(amplitude))
    return (1000 / equivalent) ** 8 * 10**errors


def means_at(*ratios, amplitude=LEVELS):
    ratio = np.repeat(ratios, len(amplitude) // len(ratios))
    return amplitude * (1 + ratio) / (1 - ratio)


@pytest.mark.parametrize(
    ("method", "constants", "log_likelihood", "cycles"),
    [
        ("walker", "952.21 -0.118707 0.58690 0.17379", "2.3899", [141_245, 2_404_200, 1.5753e7]),
        (
            "equivalent-stress",
            "10.4708 -2.50438 0.60008 204.91 0.08294",
            "16.0597",
            [114_094, 2_130_047, np.inf],
        ),
    ],
)
def test_the_worked_example(method, constants, log_likelihood, cycles):
    fit = worked(method)
    assert [*fit.constants.values()] == [*map(shown, constants.split())]
    assert fit.log_likelihood + 15 * np.log(np.log(10)) == shown(log_likelihood)
    amplitudes = np.array([175, 125, 100])
    for found in (
        fit.at_ratio(0).median_cycles(amplitudes),
        fit.median_cycles(fit.reversed_amplitude(amplitudes, amplitudes)),
    ):
        assert found == pytest.approx(cycles, rel=1e-4)
    assert fit.median_cycles(fit.reversed_strength(1e6)) == pytest.approx(1e6)
    assert fit.stress_ratio_range == pytest.approx((-1, 0.5))


def test_the_profile_interval_of_gamma():
    assert worked("walker").parameters["mean_stress_gamma"].interval == (
        shown("0.5372"),
        shown("0.6366"),
    )


def test_the_likelihood_compares_with_a_pooled_line():
    pooled = fit_sn(AMPLITUDE, CYCLES, runout=RUNOUT)
    gain = worked("walker").log_likelihood - pooled.log_likelihood
    assert gain == pytest.approx(2.3899 + 18.7386, abs=2e-4)
    fits = {"basquin": pooled, **{method: worked(method) for method in METHODS}}
    assert recommend_across_ratios(fits).method == "equivalent-stress"
    assert recommend_across_ratios({"basquin": pooled}).method is None
    assert "lack-of-fit" in codes(fits["walker"].warnings)
    assert "lack-of-fit" not in codes(fits["equivalent-stress"].warnings)


def test_a_limit_that_the_tests_do_not_need_is_dropped():
    mean = means_at(-1, 0.5)
    fits = {m: fit_across_ratios(LEVELS, mean, lives(LEVELS, mean), method=m) for m in METHODS}
    walker, handbook = fits.values()
    assert handbook.constants["eq_A4"] == 0
    assert handbook.values["eq_A3"] == pytest.approx(walker.values["mean_stress_gamma"])
    assert handbook.free == walker.free == 4
    assert handbook.at_mean(90).design_cycles(200, 0.9) == pytest.approx(
        walker.at_mean(90).design_cycles(200, 0.9), rel=1e-5
    )
    assert recommend_across_ratios(fits).method == "walker"


@pytest.mark.parametrize("ratio", [-1, 0.1, 0.8])
def test_a_design_life_is_the_tolerance_bound_of_the_plane(ratio):
    mean = means_at(0, 0.5)
    cycles = lives(LEVELS, mean)
    design = np.column_stack([np.ones(20), np.log10(LEVELS + mean), np.log10(LEVELS)])
    beta, (squares,), *_ = np.linalg.lstsq(design, np.log10(cycles))
    point = np.array([1, np.log10(400 / (1 - ratio)), np.log10(200)])
    share = (point @ np.linalg.inv(design.T @ design) @ point) ** 0.5
    factor = share * stats.nct.ppf(0.9, 17, stats.norm.ppf(0.99) / share)
    found = fit_across_ratios(LEVELS, mean, cycles).at_ratio(ratio).design_cycles(200, 0.99, 0.9)
    assert np.log10(found) == pytest.approx(point @ beta - factor * (squares / 17) ** 0.5)


def test_the_errors_of_the_handbook_form_are_those_of_nonlinear_least_squares():
    from scipy.optimize import curve_fit

    def log_life(_, A1, A2, A3, A4):
        return A1 + A2 * np.log10((amplitude + mean) * (1 - RATIO[~RUNOUT]) ** A3 - A4)

    amplitude, mean, cycles = AMPLITUDE[~RUNOUT], MEAN[~RUNOUT], CYCLES[~RUNOUT]
    values, covariance = curve_fit(log_life, None, np.log10(cycles), [10, -2.5, 0.6, 200])
    fit = fit_across_ratios(amplitude, mean, cycles, method="equivalent-stress")
    stored = Uncertainty.from_plain(to_plain(fit.uncertainty))
    assert [fit.values[name] for name in stored.names] == pytest.approx(values, rel=1e-4)
    assert stored.covariance == pytest.approx(covariance, rel=2e-3)


def test_a_design_life_stays_finite_and_never_falls_towards_the_limit():
    fit = pickle.loads(pickle.dumps(worked("equivalent-stress")))
    amplitudes = np.array([300, 200, 160, 150, 142, 136, 135.2, 130, 50])
    designs = fit.design_cycles(amplitudes, 0.9)
    assert np.isfinite(designs).all()
    assert (designs < fit.median_cycles(amplitudes)).all()
    assert (np.diff(np.log(designs)) > -1e-4).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-3, 1e4])
def test_the_unit_does_not_matter(method, scale):
    fit = fit_across_ratios(AMPLITUDE * scale, MEAN * scale, CYCLES, runout=RUNOUT, method=method)
    assert fit.at_mean(100 * scale).design_cycles(170 * scale, 0.9) == pytest.approx(
        worked(method).at_mean(100).design_cycles(170, 0.9), rel=1e-4
    )


def test_points_read_off_a_handbook_curve_give_its_constants():
    amplitude = np.tile([330, 260, 200, 150, 120.0], 2)
    mean = means_at(-1, 0, amplitude=amplitude)
    stress = (amplitude + mean) * (2 * amplitude / (amplitude + mean)) ** 0.56
    cycles = 10**14.42892 * (stress - 108.937) ** -3.97
    fit = fit_across_ratios(amplitude, mean, cycles, method="equivalent-stress")
    assert fit.valid
    assert [*fit.values.values()][:4] == pytest.approx([14.42892, -3.97, 0.56, 108.937], rel=1e-4)


@pytest.mark.parametrize(
    ("amplitude", "mean", "says"),
    [
        (LEVELS, means_at(0.1), "at one stress ratio"),
        (LEVELS, np.full(20, 200.0), "at one stress ratio, mean"),
        (LEVELS, 500 - LEVELS, "mean or maximum"),
        (np.repeat([300.0, 200], 5), np.repeat([0.0, 150], 5), "only two loadings"),
        (LEVELS, np.append(means_at(-1, 0)[1:], np.nan), "of every specimen"),
        (LEVELS, np.append(means_at(-1, 0)[:-1], -160), "Specimen 20 was never in tension"),
        (LEVELS[:3], [0, 0, 100], "at least 4 failures"),
    ],
)
def test_refusals(amplitude, mean, says):
    with pytest.raises(FitError, match=says):
        fit_across_ratios(amplitude, mean, lives(amplitude, 0))


def test_runouts_alone_at_a_second_ratio_do_not_determine_gamma():
    mean = means_at(-1, 0.5)
    with pytest.raises(FitError, match="at one stress ratio"):
        fit_across_ratios(LEVELS, mean, lives(LEVELS, mean), runout=mean > 0)


def test_a_life_that_rises_is_refused():
    mean = means_at(-1, 0.5)
    with pytest.raises(FitError, match="life rises"):
        fit_across_ratios(LEVELS, mean, 1e12 / lives(LEVELS, mean))


def test_a_slope_that_is_lost_in_scatter_is_refused():
    mean = means_at(-1, 0.5)
    with pytest.raises(FitError, match="do not determine the slope"):
        fit_across_ratios(LEVELS, mean, lives(LEVELS, mean, scatter=3))


@pytest.mark.parametrize(
    ("mean", "scatter", "says"),
    [
        (means_at(0.1, 0.15), 0.2, "wider than from 0 to 1"),
        # One mean, as it was measured: the ratio changes only with the level.
        (200 + np.random.default_rng(1).normal(0, 8, 20), 0.01, "a bend"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_a_gamma_that_is_determined_only_in_name(mean, scatter, says, method):
    fit = fit_across_ratios(LEVELS, mean, lives(LEVELS, mean, scatter=scatter), method=method)
    assert not fit.valid
    assert says in fit.warnings[0].message
    assert recommend_across_ratios({method: fit}).method is None


@pytest.mark.parametrize(
    ("mean", "gamma", "code"),
    [
        (means_at(-1, 0.5), 1.3, "implausible"),
        (means_at(-1, 0.5), -0.2, "implausible"),
        (means_at(0.1, 0.2), 0.6, "loose-exponent"),
        (np.where(np.arange(20) == 3, 200.0, 0), 0.6, "influential"),
    ],
)
def test_warnings(mean, gamma, code):
    fit = fit_across_ratios(LEVELS, mean, lives(LEVELS, mean, gamma, scatter=0.15))
    assert fit.valid
    assert code in codes(fit.warnings)
    assert code != "influential" or 4 in fit.diagnostics.influential


def test_a_cycle_without_tension():
    fit = worked("walker")
    assert fit.reversed_amplitude([100, 100], [-100, -300]).tolist() == [0, 0]
    with pytest.raises(FitError, match="no tension"):
        fit.at_ratio(10)


def test_maxima_taken_for_amplitudes_are_noticed_in_a_real_compilation(reference):
    table = pd.read_csv(reference / "campaigns" / "titanium_sn.csv", encoding="latin-1")
    table = table[table.iloc[:, 5] == 25]
    stress, cycles = table["Stress (MPa)"], table["Number of Cycles"]
    as_amplitude, as_maximum = (
        fit_across_ratios(each, each * (1 + table.R) / (1 - table.R), cycles)
        for each in (stress, stress * (1 - table.R) / 2)
    )
    assert "implausible" in codes(as_amplitude.warnings)
    assert "implausible" not in codes(as_maximum.warnings)
    assert "lack-of-fit" in codes(as_maximum.warnings)


@pytest.mark.parametrize(
    ("material", "constants"),
    [("7075-T651", "2162.5 -0.162106 0.50392"), ("S355", "906.94 -0.062041 0.64373")],
)
def test_published_series(root, material, constants):
    table = pd.read_csv(root / "tests/campaigns/bending_across_ratios.csv", comment="#")
    table = table[table.material == material]
    amplitude = table.stress_amplitude_MPa
    mean = amplitude * (1 + table.R) / (1 - table.R)
    fit = fit_across_ratios(amplitude, mean, table.cycles, runout=table.runout)
    assert fit.valid
    assert [*fit.values.values()][:3] == [*map(shown, constants.split())]
