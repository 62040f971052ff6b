"""What the plots of a fit across ratios draw, against the closed forms and the tests."""

import numpy as np
import pytest

from fatiguedb.report.display import Display
from fatiguedb.report.figures import figure
from fatiguedb.report.plots.ratios import ratio_panels
from fitting.sn_ratios import fit_across_ratios
from tests.fitting.test_sn_ratios import (
    AMPLITUDE,
    CYCLES,
    LEVELS,
    MEAN,
    RATIO,
    RUNOUT,
    lives,
    means_at,
    worked,
)
from tests.report.drawn import SI, US, close, labelled, line, panel

FORMS = {
    "walker": lambda maximum, R: (maximum * ((1 - R) / 2) ** 0.58690 / 952.21) ** (1 / -0.118707),
    "equivalent-stress": lambda maximum, R: (
        10**10.4708 * (maximum * (1 - R) ** 0.60008 - 204.91) ** -2.50438
    ),
}


@pytest.mark.parametrize(("method", "units"), [("walker", SI), ("equivalent-stress", US)])
def test_the_four_panels(method, units):
    fit, form, design = worked(method), FORMS[method], {"reliability": 0.9, "confidence": 0.9}
    tests = AMPLITUDE, MEAN, CYCLES, RUNOUT
    drawn = figure(ratio_panels(fit, *tests, "stress", Display(units is US), design))
    stress, broken = f"Stress amplitude ({units.stress})", (RATIO == 0.1) & ~RUNOUT

    axes = panel(drawn, "S-N curves", "Cycles, N", stress)
    cycles, amplitude = line(axes, "_median, R = 0.1")[:, 25:]
    assert cycles == close(form(amplitude * units.MPa / 0.45, 0.1), rel=1e-3)
    assert line(axes, "R = 0.1") == close([CYCLES[broken], AMPLITUDE[broken] / units.MPa])
    assert line(axes, "_run-outs, R = 0.5") == close([[1e7], [82.5 / units.MPa]])

    axes = panel(drawn, "All ratios", "Cycles, N", f"Fully reversed amplitude ({units.stress})")
    cycles, amplitude = line(axes, "median")[:, 25:]
    assert cycles == close(form(amplitude * units.MPa, -1), rel=1e-3)
    medians = form(AMPLITUDE[broken] / 0.45, 0.1)
    assert form(line(axes, "R = 0.1")[1] * units.MPa, -1) == close(medians, rel=1e-3)
    cycles, amplitude = line(axes, "R90C90")[:, -1]
    assert cycles == close(fit.design_cycles(amplitude * units.MPa, **design))

    axes = panel(drawn, "Residuals", "Ratio, R", "Tested minus fitted log10 cycles")
    residuals = np.log10(CYCLES[broken] / medians)
    assert line(axes, "R = 0.1") == close([RATIO[broken], residuals], abs=1e-3)

    axes = panel(drawn, "Haigh", f"Mean stress ({units.stress})", stress)
    assert line(axes, "R = 0.1") * units.MPa == close([MEAN[broken], AMPLITUDE[broken]])
    spans = {"-": [], ":": []}
    for each in axes.lines:
        if each.get_label().endswith("10⁵ cycles"):
            mean, amplitude = each.get_xydata().T * units.MPa
            ratio = (mean - amplitude) / (mean + amplitude)
            assert form(mean + amplitude, ratio) == close(np.full(len(mean), 1e5), rel=2e-3)
            spans[each.get_linestyle()].append(ratio[[0, -1]])
    assert spans["-"] == [close([-1, 0.5])]
    (_, below), (above, _) = spans[":"]
    assert (below, above) == pytest.approx((-1, 0.5))


def test_forces_at_fixed_maxima_are_drawn_by_their_maximum():
    mean = np.repeat([400.0, 600], 10) - LEVELS
    tests = 100 * LEVELS, 100 * mean, lives(LEVELS, mean, scatter=1e-6)
    drawn = figure(ratio_panels(fit_across_ratios(*tests), *tests, LEVELS < 0, "load", Display()))
    axes = panel(drawn, "Load-life curves", "Cycles, N", "Load amplitude (kN)")
    cycles, kilonewtons = line(axes, "_median, maximum 60 kN")
    assert cycles == close(lives(10 * kilonewtons, 600 - 10 * kilonewtons, scatter=0), rel=1e-4)


def test_a_fit_that_is_not_valid_shows_only_its_tests():
    mean = means_at(0.1, 0.15)
    tests = LEVELS, mean, lives(LEVELS, mean, scatter=0.2)
    drawn = figure(ratio_panels(fit_across_ratios(*tests), *tests, LEVELS < 0, "stress", Display()))
    (axes,) = drawn.axes
    assert len(labelled(axes.lines, "R = 0.15").get_xdata()) == 10
    assert {each.get_linestyle() for each in axes.lines} == {"None"}
