"""Fits over their specimens, and their residuals."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from fatiguedb.core.conditions import mean_of
from fatiguedb.report import plots
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, POINTS, RED, RUNOUTS, finish
from fatiguedb.report.views.common import level_name
from fatiguedb.workflows.fits.results import Fitted
from fatiguedb.workflows.fits.specimens import columns_of
from fitting.arrays import Floats
from fitting.diagnostics import Diagnostics
from fitting.sn_fits import SNFit


def sn_panels(fitted: Fitted[Any], display: Display) -> list[Panel]:
    found = fitted.shown.diagnostics
    if fitted.shown.outcomes:
        # A specimen below its fatigue strength says nothing of the line's scatter.
        found = replace(
            found, residuals=found.residuals[found.failed], failed=found.failed[found.failed]
        )
    probability = partial(probability_plot, found)
    if not (fitted.is_across_ratios and fitted.recommended):
        return [
            partial(_sn_curve, fitted, display),
            partial(_sn_residuals, fitted, display),
            probability,
        ]
    amplitude, cycles, runout = _sn_points(fitted)
    means = np.array([mean_of(each, fitted.quantity) for each in fitted.specimens])
    tests = (amplitude, means, cycles, runout == 1)
    panels = plots.ratios.ratio_panels(
        fitted.shown.fit, *tests, fitted.quantity, display, fitted.options or None
    )
    return [*panels, probability]


def staircase_panels(fitted: Fitted[Any], display: Display) -> list[Panel]:
    def draw(axes: Axes) -> None:
        shown = partial(display.convert, dimension=fitted.quantity)
        amplitude, _, runout = _sn_points(fitted)
        order, values = (
            np.arange(1.0, len(runout) + 1),
            fitted.shown.values if fitted.recommended else {},
        )
        if limit := values.get("fatigue_limit"):
            if spread := values.get("limit_scatter"):
                span = limit - spread, limit + spread
            elif spread := values.get("limit_log_scatter"):
                span = limit / 10**spread, limit * 10**spread
            if spread:
                axes.axhspan(*map(shown, span), alpha=0.15, label="± one standard deviation")
            average = "median" if fitted.recommended == "probit" else "mean"
            axes.axhline(shown(limit), label=f"{average} fatigue limit")
        axes.plot(order, shown(amplitude), **GUIDE)
        draw_tests(axes, order, shown(amplitude), runout)
        axes.margins(y=0.4)
        axes.locator_params("x", integer=True)
        finish(axes, "Staircase", "Test", display.amplitude_label(fitted.quantity))

    return [draw]


def probability_plot(diagnostics: Diagnostics, axes: Axes) -> None:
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


def _sn_points(fitted: Fitted[Any]) -> tuple[Floats, Floats, Floats]:
    amplitude, cycles, runout = np.array(columns_of(fitted.specimens, fitted.quantity), dtype=float)
    return amplitude, cycles, runout


def draw_tests(axes: Axes, x: Floats, y: Floats, runout: Floats) -> None:
    for flag, style, label in ((0, POINTS, "failures"), (1, RUNOUTS, "run-outs")):
        if (which := runout == flag).any():
            axes.plot(x[which], y[which], **style, label=label)


def _sn_curve(fitted: Fitted[Any], display: Display, axes: Axes) -> None:
    quantity = fitted.quantity
    amplitude, cycles, runout = _sn_points(fitted)
    margin = (amplitude.max() / amplitude.min()) ** 0.08
    levels = np.geomspace(amplitude.min() / margin, amplitude.max() * margin, 160)
    shown = display.convert(levels, quantity)
    for name, fit in sorted(fitted.fits.items(), key=lambda each: each[0] != fitted.recommended):
        if not fit.valid:
            continue
        is_best, medians = name == fitted.recommended, np.minimum(fit.median_cycles(levels), 1e30)
        (line,) = axes.plot(
            medians,
            shown,
            "-" if is_best else "--",
            linewidth=2 if is_best else 1,
            label=f"{name}, median",
        )
        if is_best:
            band, label = np.clip(fit.band(levels[::4]), 1e-30, 1e30), "95 % band of the median"
            colour = line.get_color()
            axes.fill_betweenx(
                shown[::4], *band, color=colour, alpha=0.18, linewidth=0, label=label
            )
        if is_best and fitted.options:
            design = np.minimum(fit.design_cycles(levels[::4], **fitted.options), 1e30)
            axes.plot(design, shown[::4], "-.", color=RED, label=level_name(**fitted.options))
    draw_tests(axes, cycles, display.convert(amplitude, quantity), runout)
    axes.set_xlim(cycles.min() / 8, cycles.max() * 4)
    title = "S-N curve" if quantity == "stress" else "Load-life curve"
    finish(axes, title, "Cycles, N", display.amplitude_label(quantity), "xy")


def _sn_residuals(fitted: Fitted[SNFit], display: Display, axes: Axes) -> None:
    quantity, name = fitted.quantity, fitted.recommended or next(iter(fitted.fits))
    amplitude, _, runout = _sn_points(fitted)
    axes.axhline(0, **GUIDE)
    draw_tests(axes, display.convert(amplitude, quantity), fitted.fits[name].residuals, runout)
    if hidden := np.sum(~np.isfinite(fitted.fits[name].residuals)):
        axes.plot([], [], " ", label=f"not shown: {hidden} with an infinite median")
    label = display.amplitude_label(quantity)
    finish(axes, f"Residuals: {name}", label, "Tested minus fitted log10 cycles")
