"""Strain-life fits over their specimens, and their residuals."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, RED, REVERSALS, STRAIN, finish
from fatiguedb.report.plots.fits import draw_tests, probability_plot
from fatiguedb.report.plots.strain import StrainPlots
from fatiguedb.report.views.common import level_name
from fatiguedb.workflows.fits.specimens import Fitted
from fitting.strain_life import StrainLifeFit


def life_curve_panels(fitted: Fitted[Any]) -> list[Panel]:
    (fit,) = fitted.fits.values()
    if not fit.valid:
        return [partial(_bare_specimens, fitted)]

    def curve(axes: Axes) -> None:
        lives = [2 * each.cycles for each in fitted.specimens]
        reversals = np.geomspace(min(lives), max(lives), 200)
        strain = 100 * fit.strain_at_life(reversals)
        axes.plot(reversals, strain, linewidth=2, label="median", zorder=6)
        _bare_specimens(fitted, axes, "Strain-life curve")

    def residuals(axes: Axes) -> None:
        points = [(100 * (each.strain_amplitude or 0), each.runout) for each in fitted.specimens]
        strain, runout = np.array(points).T
        axes.axhline(0, **GUIDE)
        draw_tests(axes, strain, fit.diagnostics.residuals, runout)
        finish(axes, "Residuals", STRAIN, "Tested minus fitted log10 life", "x")

    probability = partial(probability_plot, fit.diagnostics)
    return [partial(_with_design_curve, fitted, curve), residuals, probability]


def _with_design_curve(fitted: Fitted[Any], draw: Panel, axes: Axes) -> None:
    if points := [(2 * at.design, 100 * at.strain_amplitude) for at in fitted.design_curve]:
        name = level_name(fitted.options["reliability"], fitted.options["confidence"])
        axes.plot(*zip(*points, strict=True), "-.", color=RED, label=name)
    draw(axes)


def strain_panels(fitted: Fitted[StrainLifeFit], display: Display) -> list[Panel]:
    if fitted.recommended is None:
        return [partial(_bare_specimens, fitted)]
    valid = {name: fit for name, fit in fitted.fits.items() if fit.valid}
    rivals = {name: fit.curves for name, fit in valid.items() if name != fitted.recommended}
    plots = {
        name: StrainPlots(f"{name} fit", fit.curves, display, fitted.specimens, rivals)
        for name, fit in valid.items()
    }
    best = plots[fitted.recommended]
    panels: list[Panel] = [
        partial(_with_design_curve, fitted, best.strain_life),
        partial(_strain_residuals, fitted, valid),
    ]
    for name in (fitted.recommended, *rivals):
        panels += [plots[name].cyclic, plots[name].six_lives]
    diagnostics = valid[fitted.recommended].diagnostics
    return [*panels, partial(probability_plot, diagnostics)] if diagnostics else panels


def _strain_residuals(
    fitted: Fitted[StrainLifeFit], fits: Mapping[str, StrainLifeFit], axes: Axes
) -> None:
    reversals = np.array([2 * each.cycles for each in fitted.specimens])
    failed = np.array([not each.runout for each in fitted.specimens])
    axes.axhline(0, **GUIDE)
    for colour, (name, fit) in enumerate(fits.items()):
        if fit.residuals:
            life, cyclic = fit.residuals.life, fit.residuals.cyclic
            axes.plot(reversals[failed], life, f"C{colour}o", label=f"{name}, life curve")
            label = f"{name}, cyclic curve"
            axes.plot(reversals, cyclic, f"C{colour}s", fillstyle="none", label=label)
    axes.margins(y=0.3)
    finish(axes, "Residuals", REVERSALS, "Tested minus fitted log10 strain", "x")


def _bare_specimens(
    fitted: Fitted[Any], axes: Axes, title: str = "Specimens: no fit is valid"
) -> None:
    columns = [(each.cycles, each.strain_amplitude, each.runout) for each in fitted.specimens]
    cycles, strain, runout = np.array(columns, dtype=float).T
    draw_tests(axes, 2 * cycles, 100 * strain, runout)
    finish(axes, title, REVERSALS, STRAIN, "xy")
