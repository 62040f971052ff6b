"""Strain-life fits with a mean-stress rule, and those that need no stresses."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fitting import FitError, fit_sn, fit_strain_life
from fitting.life_curve import fit_measured_lines
from fitting.strain_curves import LIFE_CONSTANTS, StrainCurves
from fitting.strain_line import fit_strain_line
from fitting.strain_rules import FITTED_RULES, StableLoops
from tests.helpers import SAE_1137

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"


def columns(name):
    return pd.read_csv(CAMPAIGNS / name).to_numpy(dtype=float).T


STRAIN, STRESS, MEAN, REVERSALS = columns("mean_strain.csv")


def fit(rule, lives=REVERSALS, means=MEAN, **more):
    return fit_strain_life(
        STRAIN, STRESS, lives, E=200e3, means=means, mean_stress=rule, progress=None, **more
    )


def life_constants(found):
    return [found.values[name] for name in LIFE_CONSTANTS]


@pytest.mark.parametrize(
    ("rule", "constants", "error", "reversals"),
    [
        ("none", (1157.55, -0.10814, 0.99824, -0.65448), 0.418, 151_351),
        ("morrow", (1030.60, -0.09486, 0.59856, -0.59480), 0.225, 221_064),
        ("swt", (1016.63, -0.09157, 0.42805, -0.54744), 0.080, 318_471),
        ("walker", (1042.86, -0.09368, 0.44846, -0.54824), 0.057, 337_566),
    ],
)
def test_each_rule_gives_the_reference_fit(rule, constants, error, reversals):
    found = fit(rule)
    assert life_constants(found) == pytest.approx(constants, rel=1e-4)
    assert round(found.life_error, 3) == error
    loop = StableLoops(np.array([0.002]), np.array([320.0]), np.zeros(1))
    assert np.exp(FITTED_RULES[rule](found.curves, loop)) == pytest.approx([reversals], rel=1e-4)


def test_gamma_is_fitted_or_given():
    free, given = fit("walker"), fit("walker", gamma=0.63147)
    assert free.constants["mean_stress_gamma"] == pytest.approx(0.63147, rel=1e-4)
    assert life_constants(given) == pytest.approx(life_constants(free), rel=1e-4)
    assert given.constants["mean_stress_gamma"] == 0.63147
    assert "mean_stress_gamma" in {*free.uncertainty.names} - {*given.uncertainty.names}


def test_at_zero_mean_only_swt_differs_from_the_plain_fit():
    strain, stress, reversals = pd.read_csv(SAE_1137).to_numpy().T

    def constants(rule, **more):
        settings = {"E": 208e3, "means": 0 * stress, "mean_stress": rule, "progress": None}
        return life_constants(fit_strain_life(strain, stress, reversals, **settings, **more))

    assert constants("morrow") == pytest.approx(constants("none"), rel=1e-5)
    assert constants("walker", gamma=0.6) == pytest.approx(constants("none"), rel=1e-5)
    assert constants("swt") == pytest.approx([1133.91, -0.08865, 0.67784, -0.56733], rel=1e-4)


@pytest.mark.parametrize("share", [0, 0.02])
def test_small_means_do_not_fix_gamma(share):
    found = fit("walker", means=share * STRESS * np.resize([1, -1, -1], 12))
    assert not found.valid
    assert found.warnings[0].property == "mean_stress_gamma"


@pytest.mark.parametrize("rule", ["morrow", "swt", "walker"])
def test_a_rule_is_recovered_from_censored_lives(rule):
    true = StrainCurves.of({"E": 200e3, "sigma_f": 1000, "b": -0.09, "eps_f": 0.5, "c": -0.56})
    strain, mean = np.tile(STRAIN, 4), np.tile(MEAN, 4)
    stress = true.stress_at_strain(strain)
    median = np.exp(FITTED_RULES[rule](true, StableLoops(strain, stress, mean, 0.65)))
    lives = median * 10 ** np.random.default_rng(1).normal(0, 0.03, len(strain))
    stopped, settings = np.minimum(lives, 4e5), {"means": mean, "mean_stress": rule}
    found = fit_strain_life(
        strain, stress, stopped, E=200e3, runout=lives > 4e5, progress=None, **settings
    )
    assert (lives > 4e5).sum() >= 4
    expected = np.exp(true.log_reversals_at_strain(0.0015)) / 2
    assert found.median_cycles(0.0015) == pytest.approx(expected, rel=0.1)
    assert found.design_cycles(0.0015, 0.9) < found.band(0.0015)[1]


def test_a_rule_refuses_what_it_cannot_take():
    for more, words in (
        ({"means": None}, "measured mean"),
        ({"means": -1.1 * STRESS}, "never reaches tension"),
        ({"method": "separate"}, "Only the simultaneous"),
        ({"gamma": 0.5}, "Walker's rule"),
    ):
        with pytest.raises(FitError, match=words):
            fit("swt", **more)


def test_the_line_gives_the_reference_values_and_the_exact_tolerance_bound():
    percent, cycles = columns("strain_only_straight.csv")
    line = pickle.loads(pickle.dumps(fit_strain_line(percent / 100, 2 * cycles)))
    found = [line.values[name] for name in ("intercept", "slope", "scatter")]
    assert found == pytest.approx([-4.76501, -3.69317, 0.021454], rel=2e-5)
    assert line.median_cycles(0.0055) == pytest.approx(3803.8, rel=2e-5)
    x = np.log10(percent / 0.55)
    reach = np.sqrt(1 / 7 + x.mean() ** 2 / (7 * x.var()))
    margin = 0.021454 * reach * stats.nct.ppf(0.9, 5, stats.norm.ppf(0.9) / reach)
    assert line.design_cycles(0.0055, 0.9) == pytest.approx(3803.8 / 10**margin, rel=1e-4)


def test_the_line_takes_runouts_as_a_basquin_line_does():
    percent, cycles = columns("strain_only_straight.csv")
    runout = cycles > 8000
    line = fit_strain_line(percent / 100, 2 * cycles, runout=runout)
    basquin = fit_sn(1000 * percent, cycles, runout=runout)
    assert line.band(0.005) == pytest.approx(basquin.band(500), rel=1e-4)
    assert line.design_cycles(0.005, 0.99) == pytest.approx(basquin.design_cycles(500, 0.99), 1e-4)
    assert line.tested_strains == (0.005, 0.01)
    with pytest.raises(FitError, match="rises with the strain"):
        fit_strain_line(percent / 100, cycles[::-1])


@pytest.mark.parametrize("modulus", [None, 70e3])
def test_a_measured_plastic_strain_gives_the_reference_lines(modulus):
    total, plastic, cycles = columns("plastic_given.csv")
    lines = fit_measured_lines(total / 100, plastic / 100, 2 * cycles, E=modulus)
    found = [lines.values[name] for name in ("elastic_coefficient", "b", "eps_f", "c")]
    assert found == pytest.approx([0.0058887, -0.085407, 0.29600, -0.54545], rel=2e-5)
    other = fit_measured_lines(total / 100, plastic / 100, 2 * cycles, E=200e3)
    assert lines.design_cycles(0.005, 0.9) == pytest.approx(other.design_cycles(0.005, 0.9), 1e-4)
    with pytest.raises(FitError, match="not below its total"):
        fit_measured_lines(total / 100, plastic / 50, 2 * cycles)


def test_nearly_every_real_weld_series_has_a_line(reference):
    table = pd.read_csv(reference / "campaigns" / "welds_strain.csv")
    lines = [
        fit_strain_line(each.strain_range / 2, 2 * each.cycles, runout=each.runout)
        for _, each in table.groupby("series")
    ]
    assert sum(each.valid for each in lines) >= 100
