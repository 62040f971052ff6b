"""Fits over their specimens, and their residuals."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, POINTS, RED, REVERSALS, RUNOUTS, STRAIN, finish
from fatiguedb.report.plots.strain import StrainPlots
from fatiguedb.report.views.common import level_name
from fatiguedb.workflows.fits.specimens import Fitted
from fitting.arrays import Floats
from fitting.diagnostics import Diagnostics
from fitting.sn_fits import SNFit
from fitting.strain_life import StrainLifeFit


def sn_panels(fitted: Fitted[SNFit], display: Display) -> list[Panel]:
    shown = fitted.fits[fitted.recommended or next(iter(fitted.fits))]
    return [
        partial(_sn_curve, fitted, display),
        partial(_sn_residuals, fitted, display),
        partial(_probability, shown.diagnostics),
    ]


def staircase_panels(fitted: Fitted[Any], display: Display) -> list[Panel]:
    def draw(axes: Axes) -> None:
        amplitude, _, runout = _sn_points(fitted)
        amplitude, order = display.convert(amplitude, "stress"), np.arange(1.0, len(runout) + 1)
        mean, scatter = (
            display.convert(x, "stress") for x in next(iter(fitted.fits.values())).values.values()
        )
        axes.axhspan(mean - scatter, mean + scatter, alpha=0.15, label="± one standard deviation")
        axes.axhline(mean, label="mean fatigue limit")
        axes.plot(order, amplitude, **GUIDE)
        _scatter(axes, order, amplitude, runout)
        axes.margins(y=0.4)
        axes.locator_params("x", integer=True)
        finish(axes, "Staircase", "Test", display.labelled("Stress amplitude", "stress"))

    return [draw]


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
        _scatter(axes, strain, fit.diagnostics.residuals, runout)
        finish(axes, "Residuals", STRAIN, "Tested minus fitted log10 life", "x")

    probability = partial(_probability, fit.diagnostics)
    return [partial(_with_design_curve, fitted, curve), residuals, probability]


def _with_design_curve(fitted: Fitted[Any], draw: Panel, axes: Axes) -> None:
    if points := [(2 * at.design, 100 * at.strain_amplitude) for at in fitted.design_curve]:
        name = level_name(fitted.options["reliability"], fitted.options["confidence"])
        axes.plot(*zip(*points, strict=True), "-.", color=RED, label=name)
    draw(axes)


def _probability(diagnostics: Diagnostics, axes: Axes) -> None:
    """Run-outs raise the ranks of the failures after them, as Kaplan and Meier's estimate does."""
    order = np.argsort(diagnostics.residuals)
    residuals, failed = diagnostics.residuals[order], diagnostics.failed[order]
    surviving = np.cumprod(1 - failed / np.arange(len(order), 0, -1))
    shares = 1 - (surviving + np.append(1, surviving[:-1])) / 2
    drawn = failed & np.isfinite(residuals)
    scores = special.ndtri(shares[drawn])
    axes.plot(residuals[drawn], scores, **POINTS, label="failures")
    line = np.polyfit(scores, residuals[drawn], 1)
    axes.plot(np.polyval(line, scores), scores, **GUIDE, label="lognormal")
    ticks = np.array([1, 5, 20, 50, 80, 95, 99])
    axes.set_yticks(special.ndtri(ticks / 100), [*map(str, ticks)])
    finish(axes, "Probability plot", "Tested minus fitted log10 life", "Share failed (%)")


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
    return [*panels, partial(_probability, diagnostics)] if diagnostics else panels


def _sn_points(fitted: Fitted[Any]) -> tuple[Floats, Floats, Floats]:
    name = f"{fitted.quantity}_amplitude"
    columns = [(getattr(each, name), each.cycles, each.runout) for each in fitted.specimens]
    amplitude, cycles, runout = np.array(columns, dtype=float).T
    return amplitude, cycles, runout


def _scatter(axes: Axes, x: Floats, y: Floats, runout: Floats) -> None:
    for flag, style, label in ((0, POINTS, "failures"), (1, RUNOUTS, "run-outs")):
        if (which := runout == flag).any():
            axes.plot(x[which], y[which], **style, label=label)


def _sn_curve(fitted: Fitted[Any], display: Display, axes: Axes) -> None:
    quantity = fitted.quantity
    amplitude, cycles, runout = _sn_points(fitted)
    margin = (amplitude.max() / amplitude.min()) ** 0.08
    levels = np.geomspace(amplitude.min() / margin, amplitude.max() * margin, 40)
    shown = display.convert(levels, quantity)
    for name, fit in fitted.fits.items():
        if not fit.valid:
            continue
        is_best, medians = name == fitted.recommended, fit.fit.median_cycles(levels)
        (line,) = axes.plot(medians, shown, "-" if is_best else "--", label=f"{name}, median")
        if is_best:
            band, label = np.clip(fit.fit.band(levels), 1e-30, 1e30), "95 % band of the median"
            colour = line.get_color()
            axes.fill_betweenx(shown, *band, color=colour, alpha=0.18, linewidth=0, label=label)
        if is_best and fitted.options:
            design = fit.fit.design_cycles(levels, **fitted.options)
            axes.plot(design, shown, "-.", color=RED, label=level_name(**fitted.options))
    _scatter(axes, cycles, display.convert(amplitude, quantity), runout)
    axes.set_xlim(cycles.min() / 8, cycles.max() * 4)
    title = "S-N curve" if quantity == "stress" else "Load-life curve"
    finish(axes, title, "Cycles, N", display.amplitude_label(quantity), "xy")


def _sn_residuals(fitted: Fitted[SNFit], display: Display, axes: Axes) -> None:
    quantity, name = fitted.quantity, fitted.recommended or next(iter(fitted.fits))
    amplitude, _, runout = _sn_points(fitted)
    axes.axhline(0, **GUIDE)
    _scatter(axes, display.convert(amplitude, quantity), fitted.fits[name].residuals, runout)
    if hidden := np.sum(~np.isfinite(fitted.fits[name].residuals)):
        axes.plot([], [], " ", label=f"not shown: {hidden} with an infinite median")
    label = display.amplitude_label(quantity)
    finish(axes, f"Residuals: {name}", label, "Tested minus fitted log10 cycles")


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
    _scatter(axes, 2 * cycles, 100 * strain, runout)
    finish(axes, title, REVERSALS, STRAIN, "xy")
