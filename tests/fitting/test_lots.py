"""Lots as a sample, against worked values, dense algebra and simulation."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from fatiguedb.core.results import to_plain
from fitting import FitError, fit_sn
from fitting.lots import fit_lots
from fitting.uncertainty import Uncertainty
from tests.helpers import codes, columns, shown
from validation.lots import DESIGN_LEVELS, LOTS, are_covered, coverage, log_life, lots_series

TABLE = columns(Path(__file__).parents[1] / "campaigns" / "three_lots.csv")
HEAT, (AMPLITUDE, CYCLES) = TABLE[0], TABLE[1:].astype(float)


def test_the_worked_example():
    fit = fit_lots(AMPLITUDE, CYCLES, HEAT)
    assert fit.values["intercept"] == pytest.approx(23.31082, abs=1e-5)
    assert [fit.values[name] for name in ("slope", "lot_scatter", "scatter")] == [
        *map(shown, ("-7.16029", "0.17067", "0.09847"))
    ]
    assert [*fit.constants] == ["sn_A", "sn_B", "scatter", "lot_scatter"]
    assert fit.median_cycles(320) == shown("236,170")
    assert fit.design_cycles(320, 0.9, 0.9) == pytest.approx(41_040, rel=0.002)
    assert not fit.warnings


def test_the_band_is_that_of_the_mean_of_three_lots():
    fit = fit_lots(AMPLITUDE, CYCLES, HEAT)
    middle = stats.gmean(AMPLITUDE)
    means = np.log10(CYCLES).reshape(3, 6).mean(axis=1)
    ends = stats.t.interval(0.95, 2, means.mean(), stats.sem(means))
    assert np.log10(fit.band(middle)) == pytest.approx(ends, abs=1e-3)


@pytest.mark.parametrize(("reliability", "confidence"), [(0.5, 0.75), (0.999, 0.95)])
def test_the_bound_is_the_quantile_of_the_pivot(reliability, confidence):
    x, y, rng = np.log10(AMPLITUDE), np.log10(CYCLES), np.random.default_rng(0)
    line = np.polyfit(x, y, 1)
    residuals = (y - np.polyval(line, x)).reshape(3, 6)
    between = 6 * np.sum(residuals.mean(axis=1) ** 2)
    B = between / rng.chisquare(2, 400_000)
    W = (np.sum(residuals**2) - between) / rng.chisquare(14, 400_000)
    error = np.sqrt(B / 18 + W * (np.log10(450) - x.mean()) ** 2 / (18 * x.var()))
    margins = rng.normal(size=len(B)) * error + stats.norm.ppf(reliability) * np.sqrt(
        B / 6 + W * 5 / 6
    )
    fit = fit_lots(AMPLITUDE, CYCLES, HEAT)
    found = np.log10(fit.median_cycles(450) / fit.design_cycles(450, reliability, confidence))
    assert found == pytest.approx(np.quantile(margins, confidence), rel=0.015)


def test_unequal_lots_get_the_restricted_likelihoods_maximum():
    kept = [0, 1, 2, 3, 4, 5, 6, 8, 9, 17]
    amplitude, y, heat = AMPLITUDE[kept], np.log10(CYCLES[kept]), HEAT[kept]
    design = np.column_stack([np.ones(10), np.log10(amplitude)])

    def likelihoods(scatters):
        covariance = scatters[0] ** 2 * np.eye(10) + scatters[1] ** 2 * (heat == heat[:, None])
        weighted = np.linalg.solve(covariance, design).T
        beta = np.linalg.solve(weighted @ design, weighted @ y)
        whole = stats.multivariate_normal.logpdf(y, design @ beta, covariance)
        return whole - 0.5 * np.log(np.linalg.det(weighted @ design)), whole, beta

    best = optimize.fmin(lambda s: -likelihoods(s)[0], [0.1, 0.1], xtol=1e-7, disp=False)
    _, whole, beta = likelihoods(best)
    fit = fit_lots(amplitude, 10**y, heat)
    found = [fit.values[name] for name in ("scatter", "lot_scatter", "intercept", "slope")]
    assert found == pytest.approx([*best, *beta], rel=1e-4)
    assert fit.log_likelihood == pytest.approx(whole - 10 * np.log(np.log(10)), abs=1e-4)


def test_lots_that_are_alike_have_no_scatter_between_them():
    amplitude, cycles = np.tile(AMPLITUDE[:6], 3), np.tile(CYCLES[:6], 3)
    fit, pooled = fit_lots(amplitude, cycles, HEAT), fit_sn(amplitude, cycles)
    assert fit.values["lot_scatter"] == 0
    assert fit.values["scatter"] == pytest.approx(pooled.values["scatter"])
    assert fit.design_cycles(320, 0.9) < pooled.design_cycles(320, 0.9)


def test_the_stored_uncertainty_bounds_any_life():
    stopped = np.minimum(CYCLES, 1.5e6)
    fit = pickle.loads(pickle.dumps(fit_lots(AMPLITUDE, stopped, HEAT, runout=stopped < CYCLES)))
    stored = Uncertainty.from_plain(json.loads(json.dumps(to_plain(fit)))["uncertainty"])

    def log_blocks(values):
        """Blocks of a thousand cycles at 320."""
        return np.log10((320 / values["sn_A"]) ** (1 / values["sn_B"]) / 1000)

    bound = stored.bound(log_blocks, fit.constants, 0.99, 0.9)
    assert 1000 * 10**bound.life == pytest.approx(fit.design_cycles(320, 0.99, 0.9))
    assert fit.median_cycles(250) > fit_lots(AMPLITUDE, stopped, HEAT).median_cycles(250)


def test_the_simulation_judges_the_design_lives_of_the_fit():
    rng, verdicts = np.random.default_rng(0), set()
    amplitudes, lot, draws, stop = lots_series(LOTS["12, 4 and 2"], 1, 0.2, rng)
    y, failed = np.minimum(draws[0], stop), draws[0] <= stop
    fit = fit_lots(amplitudes, 10**y, lot, runout=~failed)
    for place, (share, level) in enumerate(DESIGN_LEVELS):
        # The true scatter at which this design life is only just safe.
        scatter = (log_life(170) - np.log10(fit.design_cycles(170, share, level))) / stats.norm.ppf(
            share
        )
        for factor in (0.999, 1.001):
            covered = are_covered(np.log10(amplitudes), y, failed, lot, 170, factor * scatter)
            verdicts.add((factor, covered[place]))
    assert verdicts == {(0.999, True), (1.001, False)}


@pytest.mark.parametrize("case", [("12, 4 and 2", 0.2, 3), ("6, five of them at one level", 0, 3)])
def test_coverage(case):
    """Pooling covers about 60 % of these. The validation page has the closer figures."""
    usual, _, _ = coverage(case, series=400)
    assert 0.86 <= usual <= 0.95


@pytest.mark.parametrize(
    ("lots", "runout", "says"),
    [
        (["A"] * 18, None, "One lot"),
        ([*map(str, range(18))], None, "already holds"),
        (HEAT, HEAT == "B", "lot B is a run-out"),
        (HEAT, np.arange(18) % 3 > 0, "12 run-outs in 18"),
        (AMPLITUDE.astype(str), None, "No lot has failures at two levels"),
        (["A", "B", "A", *map(str, range(15))], None, "17 lots need at least 20"),
        (HEAT[1:], None, "each of the 18"),
    ],
)
def test_refusals(lots, runout, says):
    with pytest.raises(FitError, match=says):
        fit_lots(AMPLITUDE, CYCLES, lots, runout=runout)


def test_warnings():
    assert codes(fit_lots(AMPLITUDE[:12], CYCLES[:12], HEAT[:12]).warnings) == ["few-lots"]
    steeper = CYCLES * np.where(HEAT == "B", AMPLITUDE / 320, 1) ** -3
    assert "lack-of-fit" in codes(fit_lots(AMPLITUDE, steeper, HEAT).warnings)
    flat = fit_lots(AMPLITUDE, CYCLES * AMPLITUDE**7, HEAT)
    assert not flat.valid
    assert codes(flat.warnings)[0] == "undetermined"
