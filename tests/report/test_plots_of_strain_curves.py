"""What the plots of strain-life lines, and of fits with a mean-stress rule, draw."""

from pathlib import Path

import numpy as np
import pandas as pd

import fatiguedb as fdb
from tests.report.drawn import close, line, panel, strain_life_panel

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"


def test_a_fitted_line_is_drawn_through_its_tests():
    figure = fdb.fit("strain-life", CAMPAIGNS / "strain_only_straight.csv", method="line").plot()
    reversals, percent = line(strain_life_panel(figure), "median")
    assert reversals / 2 == close(10**-4.76501 * (percent / 100) ** -3.69317, rel=1e-4)
    assert reversals[[0, -1]] == close([820, 24_200])


def test_a_life_beyond_a_line_is_drawn_as_extrapolated():
    life = fdb.strain_life({"strain_A": 0.05, "strain_B": -0.25}, strain_amplitude="0.04%")
    axes = strain_life_panel(life.plot())
    for label in ("median", "extrapolated", "this life"):
        reversals, percent = line(axes, label)
        assert percent == close(5 * (reversals / 2) ** -0.25)
    assert line(axes, "extrapolated")[1][-1] == close(0.04)


def test_a_rule_moves_the_tests_to_zero_mean():
    file = CAMPAIGNS / "mean_strain.csv"
    figure = fdb.fit("strain-life", file, E="200GPa", mean_stress="morrow").plot()
    strain, _, mean, tested = pd.read_csv(file).to_numpy().T
    axes = panel(figure, "Residuals by mean", "Mean stress (MPa)", "Tested minus fitted log10 life")
    drawn_mean, residuals = line(axes, "failures")
    assert drawn_mean == close(mean)
    # At the life that Morrow's rule gives, the mean has taken this much of the elastic line.
    lost = mean / 200e3 * (tested / 10**residuals) ** -0.09486
    moved = line(strain_life_panel(figure), "specimens")
    assert moved == close(np.array([tested, 100 * (strain + lost)]), rel=1e-4)
