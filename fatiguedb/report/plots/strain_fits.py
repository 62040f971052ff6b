"""Strain-life fits over their specimens, and their residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.core.records import Specimen
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, RED, REVERSALS, STRAIN, finish
from fatiguedb.report.plots.fits import draw_tests, probability_plot
from fatiguedb.report.plots.strain import StrainPlots
from fatiguedb.report.views.common import level_name
from fatiguedb.workflows.fits.results import Fitted
from fitting.arrays import Floats
from fitting.diagnostics import Diagnostics
from fitting.strain_curves import StrainCurves
from fitting.strain_life import StrainLifeFit

LIFE_RESIDUAL = "Tested minus fitted log10 life"


def strain_panels(fitted: Fitted[Any], display: Display) -> list[Panel]:
    if fitted.recommended is None:
        return [partial(_bare_specimens, fitted)]
    best = fitted.fits[fitted.recommended]
    if isinstance(best, StrainLifeFit):
        return _panels_with_stresses(fitted, best, display)

    def residuals(axes: Axes) -> None:
        strain = np.array([100 * (each.strain_amplitude or 0) for each in fitted.specimens])
        _life_residuals(best.diagnostics, strain, axes)
        finish(axes, "Residuals", STRAIN, LIFE_RESIDUAL, "x")

    curves = partial(_with_design_curve, fitted, partial(_bare_curves, fitted))
    return [curves, residuals, partial(probability_plot, best.diagnostics)]


def _bare_curves(fitted: Fitted[Any], axes: Axes) -> None:
    lives = [2 * each.cycles for each in fitted.specimens]
    reversals = np.geomspace(min(lives), max(lives), 200)
    for name, fit in fitted.fits.items():
        if fit.valid and name != fitted.recommended:
            axes.plot(reversals, 100 * fit.strain_at_life(reversals), "C1--", label=name)
        elif fit.valid:
            strain = 100 * fit.strain_at_life(reversals)
            axes.plot(reversals, strain, "C0", linewidth=2, label="median", zorder=6)
            if fit.method == "line":
                band = 2 * np.array(fit.band(strain / 100))
                label = "95 % band of the median"
                axes.fill_betweenx(strain, *band, color="C0", alpha=0.18, linewidth=0, label=label)
                axes.set_xlim(min(lives) / 4, max(lives) * 4)
    _bare_specimens(fitted, axes, f"Strain-life curve: {fitted.recommended} fit")


def _life_residuals(diagnostics: Diagnostics, against: Floats, axes: Axes) -> None:
    axes.axhline(0, **GUIDE)
    draw_tests(axes, against, diagnostics.residuals, (~diagnostics.failed).astype(float))


def _with_design_curve(fitted: Fitted[Any], draw: Panel, axes: Axes) -> None:
    if points := [(2 * at.design, 100 * at.strain_amplitude) for at in fitted.design_curve]:
        name = level_name(fitted.options["reliability"], fitted.options["confidence"])
        axes.plot(*zip(*points, strict=True), "-.", color=RED, label=name)
    draw(axes)


def _panels_with_stresses(
    fitted: Fitted[StrainLifeFit], best: StrainLifeFit, display: Display
) -> list[Panel]:
    valid = {name: fit for name, fit in fitted.fits.items() if fit.valid}
    rivals = {name: fit.curves for name, fit in valid.items() if name != best.method}
    plots = {
        name: StrainPlots(f"{name} fit", fit.curves, display, fitted.specimens, rivals)
        for name, fit in valid.items()
    }
    diagnostics, shown = best.diagnostics, plots[best.method]
    assert diagnostics is not None
    if best.mean_stress_rule:
        shown = replace(
            shown,
            name=f"tests moved to zero mean by {best.mean_stress_rule}",
            specimens=_at_zero_mean(fitted.specimens, best.curves, diagnostics),
        )
    panels: list[Panel] = [
        partial(_with_design_curve, fitted, shown.strain_life),
        partial(_strain_residuals, fitted, valid),
    ]
    for name in (best.method, *rivals):
        panels += [plots[name].cyclic, plots[name].six_lives]
    if best.mean_stress_rule:
        panels.append(partial(_against_mean, fitted.specimens, diagnostics, display))
    return [*panels, partial(probability_plot, diagnostics)]


def _at_zero_mean(
    specimens: Sequence[Specimen], curves: StrainCurves, diagnostics: Diagnostics
) -> list[Specimen]:
    """Each with the strain that, with no mean stress, has the life that the rule gives it."""
    predicted = np.array([2 * each.cycles for each in specimens]) / 10**diagnostics.residuals
    strains = curves.strain_at_life(predicted).tolist()
    return [replace(s, strain_amplitude=e) for s, e in zip(specimens, strains, strict=True)]


def _against_mean(
    specimens: Sequence[Specimen], diagnostics: Diagnostics, display: Display, axes: Axes
) -> None:
    means = np.array([each.mean_stress for each in specimens], dtype=float)
    _life_residuals(diagnostics, display.convert(means, "stress"), axes)
    label = display.labelled("Mean stress", "stress")
    finish(axes, "Residuals by mean stress", label, LIFE_RESIDUAL)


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
