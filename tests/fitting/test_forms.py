"""Wöhler curves, probit staircases, and the choice among the S-N forms."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fatiguedb.core.results import to_plain
from fitting import FitError, fit_sn, fit_staircase
from fitting.probit import design_limit
from fitting.random_limit_fit import _Likelihood
from fitting.regression import likeliest_design, regress
from fitting.sn import SN_FITS, fit_forms, recommend_sn
from fitting.sn_fits import SNTests
from fitting.uncertainty import derivatives
from tests.helpers import codes, shown
from validation import held_out, limits

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"


def read(path):
    amplitude, cycles, *outcome = (each.to_numpy() for _, each in pd.read_csv(path).items())
    runout = pd.Series(outcome[0]).isin(["yes", 1]) if outcome else np.zeros(len(cycles), bool)
    return amplitude.astype(float), cycles.astype(float), np.array(runout)


SERIES = read(CAMPAIGNS / "finite_plus_staircase.csv")
# Six failures near a line of slope 5, which the tests below go on from.
FINITE = [(400, 3e4), (400, 3.6e4), (320, 9e4), (320, 1.1e5), (250, 3e5), (250, 3.7e5)]


def series(failures, runouts):
    amplitude, cycles = np.array([*failures, *runouts], dtype=float).T
    return amplitude, cycles, np.arange(len(cycles)) >= len(failures)


def woehler(tests=SERIES, **options):
    return fit_sn(*tests[:2], runout=tests[2], method="woehler", **options)


def with_one_more(amplitude, cycles, runout):
    return [np.append(*pair) for pair in zip(SERIES, (amplitude, cycles, runout), strict=True)]


def assert_woehler(fit, expected):
    names = ("slope_k", "scatter", "fatigue_limit", "limit_log_scatter", "knee_cycles")
    assert [fit.values[name] for name in names] == [*map(shown, expected.split())]
    for each in fit.parameters.values():
        assert each.interval[0] < each.value < each.interval[1]


def test_a_finite_zone_with_a_staircase():
    fit = woehler()
    assert_woehler(fit, "5.9381 0.13976 283.871 0.011824 816,005")
    assert list(fit.median_cycles([350, 283])) == [shown("235,309"), np.inf]
    assert {*fit.constants} == {"sn_A", "sn_B", "scatter", "fatigue_limit", "limit_log_scatter"}
    assert fit.warnings == ()


def test_pylifes_series(reference):
    fit = woehler(read(reference / "stress-life" / "pylife_main.csv"))
    assert_woehler(fit, "9.8804 0.30365 333.571 0.026786 950,208")


def test_the_likelihood_is_that_of_every_specimens_ln_life():
    amplitude, cycles, runout = SERIES
    fit = woehler()
    A, B, scatter, limit, spread = fit.constants.values()
    weak = stats.norm.cdf(np.log10(amplitude / limit) / spread)
    lives = stats.norm(np.log(amplitude / A) / B, scatter * np.log(10))
    each = np.where(runout, 1 - weak * lives.cdf(np.log(cycles)), weak * lives.pdf(np.log(cycles)))
    assert fit.log_likelihood == pytest.approx(np.log(each).sum())


def test_the_design_life_is_the_finite_zones_down_to_the_design_limit():
    amplitude, cycles, _ = SERIES
    fit, line = woehler(), fit_sn(amplitude[amplitude > 291], cycles[amplitude > 291])
    limit = design_limit(to_plain(fit), fit.values["fatigue_limit"], 0.9, 0.9)
    assert 200 < limit < 283.871 * 10 ** (-1.2816 * 0.011824)
    levels = [400, 1.001 * limit]
    assert fit.design_cycles(levels, 0.9) == pytest.approx(line.design_cycles(levels, 0.9))
    assert fit.design_cycles(0.999 * limit, 0.9) == np.inf
    assert np.array(fit.band(400)) == pytest.approx(np.array(line.band(400)))
    assert design_limit(to_plain(fit), 1, 0.99, 0.9) < design_limit(to_plain(fit), 1, 0.9, 0.9)
    assert design_limit(to_plain(fit), 1, 0.5, 0.5) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("failures", "runouts", "strength", "interval"),
    [
        ([], [(240, 1e7)] * 2, (240 * 250) ** 0.5, (240, 250)),
        # Nothing shows that a specimen survives in the middle of so wide a gap.
        ([], [(120, 1e7)] * 2, 126, (120, 250)),
        ([(220, 7e5)], [(220, 1e7), (200, 1e7)], 220, (200, 250)),
    ],
)
def test_without_overlap_the_strength_lies_between_levels(failures, runouts, strength, interval):
    fit = woehler(series(FINITE + failures, runouts))
    limit = fit.parameters["fatigue_limit"]
    assert (limit.value, limit.interval) == (pytest.approx(strength), interval)
    assert (fit.valid, codes(fit.warnings)) == (True, ["no-overlap"])
    assert "limit_log_scatter" not in fit.constants
    assert design_limit(to_plain(fit), limit.value, 0.9, 0.9) < interval[0]


def test_a_strength_below_every_test_is_not_determined():
    fit = woehler(series([*FINITE, (220, 7e5), (220, 6e5)], [(220, 1e7)]))
    assert (fit.valid, codes(fit.warnings)) == (False, ["undetermined"])


def test_an_early_runout_is_no_survivor():
    fit = woehler(with_one_more(460, 1000, True))
    assert fit.values["fatigue_limit"] == shown("283.871")
    assert fit.values["slope_k"] == shown("5.9381")
    assert codes(fit.warnings) == ["runouts-differ"]
    with pytest.raises(FitError, match="too early"):
        woehler(series(FINITE, [(200, 1e5)]))


def test_a_stated_limit_says_which_runouts_survived():
    tests = with_one_more(291, 2e6, True)
    assert woehler(tests).values["fatigue_limit"] == shown("283.871")
    stated = woehler(tests, runout_at=2e6)
    assert stated.values == pytest.approx(woehler(with_one_more(291, 1e7, True)).values)
    assert stated.warnings == ()
    assert codes(woehler(with_one_more(291, 6e6, True)).warnings) == ["runouts-differ"]


def test_an_outlier_keeps_its_number_in_the_whole_series():
    amplitude, cycles, runout = (each[::-1].copy() for each in SERIES)
    cycles[20] /= 30
    assert woehler((amplitude, cycles, runout)).diagnostics.outliers == (21,)


def test_a_staircase_of_equal_ratios_in_any_order_and_unit():
    tests = pd.read_csv(CAMPAIGNS / "staircase_log.csv")
    for rows, unit in ((tests, 1), (tests.sort_values("Result"), 1e4)):
        fit = fit_staircase(unit * rows.iloc[:, 0], rows.Result == "runout", "probit")
        assert fit.values["fatigue_limit"] / unit == shown("221.986")
        assert fit.values["limit_log_scatter"] == shown("0.023160")


def test_a_real_uneven_staircase_maximises_its_likelihood(reference):
    _, level, failed = np.loadtxt(reference / "campaigns" / "uneven_staircase.txt").T

    def cost(x):
        return -stats.norm.logcdf((2 * failed - 1) * np.log10(level / x[0]) / x[1]).sum()

    peer = optimize.minimize(cost, [400, 0.02], method="Nelder-Mead", tol=1e-9).x
    found = fit_staircase(level, failed == 0, "probit").values
    assert [*found.values()] == pytest.approx(peer, rel=1e-5)


def test_fine_stairs_overlap_as_coarse_ones_do():
    stairs, runout = np.array([2, 1, 0, 1, 2, 3, 2, 1, 2, 1]), [0, 0, 1, 1, 1, 0, 0, 1, 0, 1]
    coarse, fine = (fit_staircase(300 * ratio**stairs, runout, "probit") for ratio in (1.05, 1.005))
    expected = coarse.values["limit_log_scatter"] * np.log(1.005) / np.log(1.05)
    assert fine.values["limit_log_scatter"] == pytest.approx(expected)


def test_refused_staircases():
    with pytest.raises(FitError, match="swapped"):
        fit_staircase([100, 113, 120, 104], [0, 1, 1, 0], "probit")
    with pytest.raises(FitError, match="dixon-mood, probit"):
        fit_staircase([100, 110, 100, 110], [1, 0, 1, 0], "logit")


def test_design_limits_cover_about_90_times_in_100():
    """A short run of the validation page's simulation: three standard errors wide."""
    shares, _ = limits.simulate((30, 0.7), series=100)
    assert shares == pytest.approx([0.9] * 3, abs=0.09)


def test_a_series_with_a_limit_is_given_one():
    fits, untried = fit_forms(*SERIES)
    assert ([*fits], untried) == ([*SN_FITS], {})
    assert recommend_sn(fits).method == "woehler"
    assert fits["random-limit"].median_cycles(350) == shown("206,618")
    assert fits["basquin"].median_cycles(350) == shown("482,058")


def test_the_reason_claims_only_what_was_tried():
    fits, untried = fit_forms(*series(FINITE, []))
    assert [*untried] == ["knee", "random-limit", "woehler"]
    assert recommend_sn(fits).reason.endswith(
        "Compared: basquin, log-linear. Not tried: knee, random-limit, woehler."
    )
    assert "better" not in recommend_sn({"basquin": fits["basquin"]}).reason


def test_a_flexible_form_seldom_wins_by_chance_in_a_small_series():
    rng, amplitude = np.random.default_rng(0), np.geomspace(150, 300, 7)
    lives = (amplitude / 1500) ** -6 * 10 ** rng.normal(0, 0.2, (100, 7))
    chosen = [recommend_sn(fit_forms(amplitude, each)[0]).method for each in lives]
    assert chosen.count("knee") <= 1


def test_no_infinite_life_is_recommended_where_every_specimen_failed():
    amplitude = np.repeat([400.0, 300, 230], 10)
    rng = np.random.default_rng(0)
    excess = amplitude - rng.lognormal(np.log(200), 0.03, 30)
    fits, _ = fit_forms(amplitude, 1e9 * excess**-2.0 * rng.lognormal(0, 0.2, 30))
    assert fits["random-limit"].valid
    advice = recommend_sn(fits)
    assert (advice.method, "set aside" in advice.reason) == ("basquin", True)


def test_a_line_that_runouts_make_too_long_says_so():
    # The run-out at 250 leaves one level above it, so no Wöhler line.
    fits, untried = fit_forms(*series([*FINITE[:2], *FINITE[4:]] * 2, [(250, 1e7), (230, 1e7)]))
    assert "woehler" in untried
    chosen = fits[recommend_sn(fits).method]
    assert chosen.median_cycles(250) > 2 * 3.7e5
    assert codes(chosen.warnings)[0] == "flattens"
    fits, _ = fit_forms(*series(FINITE, [(120, 1e7)]))
    assert "flattens" not in codes(fits["basquin"].warnings)


@pytest.mark.parametrize("unit", [2000, 1 / 520])
def test_every_form_gives_the_same_lives_in_any_unit(unit):
    amplitude, cycles, runout = SERIES
    plain, scaled = (fit_forms(each * amplitude, cycles, runout)[0] for each in (1, unit))
    for method, fit in plain.items():
        other = scaled[method]
        assert other.log_likelihood == pytest.approx(fit.log_likelihood)
        assert other.band(350 * unit) == pytest.approx(fit.band(350), rel=1e-4)
        design = other.design_cycles(300 * unit, 0.9)
        assert design == pytest.approx(fit.design_cycles(300, 0.9), rel=1e-4)


def test_closely_spaced_levels_are_not_one_level():
    amplitude, cycles, _ = read(CAMPAIGNS / "fine_steps.csv")
    fits, untried = fit_forms(amplitude, cycles)
    assert ([*untried], fits["knee"].valid) == (["woehler"], True)

    # These specimens all have one limit, which least squares finds too.
    def log_life(level, beta0, beta1, limit):
        return beta0 + beta1 * np.log(level - limit)

    peer = optimize.curve_fit(
        log_life, amplitude, np.log(cycles), [20, -2, 200], bounds=(-99, 249)
    )[0]
    fit, levels = fits["random-limit"], np.array([260, 300, 400])
    assert (fit.valid, codes(fit.warnings)[0]) == (True, "scatter-unreliable")
    assert fit.median_cycles(levels) == pytest.approx(np.exp(log_life(levels, *peer)), rel=0.03)
    assert np.isfinite(fit.design_cycles(0.99 * peer[2], 0.9))


def test_a_random_limit_that_is_not_valid_has_no_band():
    amplitude = np.geomspace(150, 300, 12)
    cycles = (amplitude / 1500) ** -6 * np.resize([0.8, 1.25, 1.25, 0.8], 12)
    fit = fit_sn(amplitude, cycles, method="random-limit")
    assert not fit.valid
    assert np.isnan(fit.band(200)).all()


def test_the_random_limits_derivatives_and_residuals():
    amplitude, cycles, runout = SERIES
    likelihood = _Likelihood(SNTests(amplitude, np.log10(cycles), ~runout), 100.0)
    theta = np.array([12, -1.2, -0.7, 5.6, -3])
    _, gradient, information = likelihood(theta)
    by_steps = derivatives(lambda each: np.append(*likelihood(each)[:2]), theta)
    assert gradient == pytest.approx(by_steps[0], rel=1e-3)
    assert information == pytest.approx(-by_steps[1:], rel=1e-3, abs=1e-2)
    fit = fit_sn(amplitude, cycles, runout=runout, method="random-limit")
    expected = np.log10(cycles) - np.log10(fit.median_cycles(amplitude))
    assert fit.residuals == pytest.approx(expected, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("failed", [~SERIES[2], np.ones(30, dtype=bool)])
def test_a_stack_of_designs_is_fitted_as_each_would_be(failed):
    x, y = np.log10(SERIES[0] / 250), np.log10(SERIES[1])
    designs = np.array([np.column_stack([x**0, x**power]) for power in (1, -1, 0.5)])
    alone = [regress(each, y, failed) for each in designs]
    found = likeliest_design(designs, y, failed)
    assert found.log_likelihood == pytest.approx(max(each.log_likelihood for each in alone))
    assert found.coefficients == pytest.approx(alone[found.place].coefficients, rel=1e-5)


def test_real_series_fit_quietly_and_their_design_lives_hold(reference):
    every_series, places = held_out.trials(reference)
    with warnings.catch_warnings(action="error"):
        found = [*filter(None, map(held_out.hold_out, every_series[::25], places[::25]))]
    assert len(found) >= 62
    assert np.mean([each[1] for each in found]) < 0.1
