"""Crack length against cycles, and da/dN against ΔK."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from fatiguedb.readers.cracks import GrowthTable
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, POINTS, RED, STAR, Style, finish
from fatiguedb.workflows.fits.growth import FittedGrowth
from fatiguedb.workflows.lives.crack import Growth
from fatiguedb.workflows.lives.crack_checks import ENDS
from fitting.arrays import Floats
from fitting.growth_fits import GrowthFit
from fitting.growth_laws import GROWTH_LAWS

MOST_RATIOS, MOST_LABELS = 10, 6
# The span of the axis, for a crack that never grows.
SHOWN_CYCLES = 1e6


def life_panels(growth: Growth, display: Display, initiation: float = 0.0) -> list[Panel]:
    panels: list[Panel] = [partial(_length_panel, growth, display, initiation)]
    if growth.model.rates.largest_range:
        panels.append(partial(_law_panel, growth, display))
    return panels


def fit_panels(fitted: FittedGrowth, display: Display) -> list[Panel]:
    fits: list[GrowthFit | None] = [fit for fit in fitted.fits.values() if fit.valid]
    panels: list[Panel] = [partial(_rate_panel, fitted, fit, display) for fit in fits or [None]]
    if fitted.read and "cycles" in fitted.read.columns:
        panels.insert(0, partial(_readings_panel, fitted.read, display))
    return panels


def _length_panel(growth: Growth, display: Display, initiation: float, axes: Axes) -> None:
    crack, cycles = growth.crack, growth.curve.cycles + initiation
    lengths = display.convert(growth.curve.length, "length")
    if initiation:
        axes.axvspan(0, initiation, color="#e9edf1", label="Initiation")
    axes.plot(cycles, lengths)
    last = 1.05 * cycles[-1] or SHOWN_CYCLES
    if crack.ended_by == "no-growth":
        last *= 2 if cycles[-1] else 1
        axes.plot([cycles[-1], last], lengths[[-1, -1]], color=RED, label="It does not grow")
    else:
        axes.plot(cycles[-1], lengths[-1], **STAR, label=f"End: {ENDS[crack.ended_by]}")
    for label, length, style in (
        ("Critical length", crack.critical_length, "--"),
        ("Section yields", crack.yield_length, ":"),
    ):
        if length and length < 3 * crack.final_length:
            axes.axhline(display.convert(length, "length"), **GUIDE, linestyle=style, label=label)
    axes.set(xlim=(0, last), ylim=(0, max(axes.get_ylim()[1], 1.1 * lengths[-1])))
    _finish_lengths(axes, "Growth of the crack", display)


def _law_panel(growth: Growth, display: Display, axes: Axes) -> None:
    rates, curve, law = growth.model.rates, growth.curve, growth.crack.law
    ratio = float(1 - rates.largest_range / rates.tops[np.argmax(rates.ranges)])
    first, last = curve.delta_K.min(), curve.delta_K.max()
    draw = partial(_draw_law, axes, display, law, growth.constants, ratio)
    low = max(first / 2, rates.threshold)
    draw(np.geomspace(low, 1.5 * max(low, last), 200), GUIDE | {"label": f"{law}, R = {ratio:.2g}"})
    if len(curve) > 1:
        draw(np.geomspace(first, last, 200), {"linewidth": 3, "label": "The largest cycle"})
    else:
        axes.axvline(display.convert(first, "intensity"), label="The largest cycle")
    if rates.threshold:
        threshold = display.convert(rates.threshold, "intensity")
        axes.axvline(threshold, color=RED, linestyle="--", linewidth=1, label="Threshold")
    _finish_rates(axes, "The growth law", display)


def _readings_panel(read: GrowthTable, display: Display, axes: Axes) -> None:
    labels, columns, names = np.array(read.specimens), read.columns, dict.fromkeys(read.specimens)
    is_labelled = len(names) <= MOST_LABELS
    for name in names:
        style: Style = {"label": f"Specimen {name}"} if is_labelled else GUIDE | {"alpha": 0.5}
        lengths = display.convert(columns["crack_length"][labels == name], "length")
        axes.plot(columns["cycles"][labels == name], lengths, **style)
    _finish_lengths(axes, "Measured lengths", display)


def _rate_panel(fitted: FittedGrowth, fit: GrowthFit | None, display: Display, axes: Axes) -> None:
    rates, used = fitted.rates, fitted.rates.is_used
    x, y = display.convert(rates.delta_K, "intensity"), display.convert(rates.rate, "growth")
    dots: Style = POINTS | {
        "markersize": 4 if len(x) < 300 else 1.5,
        "zorder": 2,
        "rasterized": len(x) > 2000,
    }
    if (others := ~used & (x > 0) & (y > 0)).any():
        grey: Style = dots | {"color": "#c3c9d0", "label": "Left out"}
        axes.plot(x[others], y[others], **grey)
    ratios = np.zeros_like(x) if rates.stress_ratio is None else rates.stress_ratio.round(2)
    if len(np.unique(ratios[used])) > MOST_RATIOS:
        ratios = ratios.round(1)
    levels = np.unique(ratios[used])
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(levels)))
    for ratio, colour in zip(levels, colours, strict=True):
        own, is_alone = used & (ratios == ratio), len(levels) == 1
        label = "Rates" if is_alone else f"R = {ratio + 0:g}"
        style: Style = dots | {"color": "#0072b2" if is_alone else colour, "label": label}
        axes.plot(x[own], y[own], **style)
        if fit and fit.method != "paris":
            span = np.geomspace(rates.delta_K[own].min(), rates.delta_K[own].max(), 200)
            line = {"color": RED if is_alone else colour, "linewidth": 1.2}
            _draw_law(axes, display, fit.method, fit.values, max(ratio, 0), span, line)
    if fit and fit.method == "paris":
        span = np.geomspace(*fit.delta_K_range, 2)
        _draw_law(axes, display, fit.method, fit.values, 0, span, {"color": RED})
    title = f"{fit.method}: {GROWTH_LAWS[fit.method].equation}" if fit else "Rates"
    _finish_rates(axes, title, display)


def _draw_law(
    axes: Axes,
    display: Display,
    law: str,
    values: Mapping[str, float],
    ratio: float,
    delta_K: Floats,
    style: Style,
) -> None:
    rule = GROWTH_LAWS[law]
    delta_K = delta_K[delta_K < 0.999 * (1 - ratio) * rule.unstable_at(values)]
    rate = display.convert(rule.rate(delta_K, ratio, values), "growth")
    axes.plot(display.convert(delta_K, "intensity"), rate, **style)


def _finish_lengths(axes: Axes, title: str, display: Display) -> None:
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    finish(axes, title, "Cycles", display.labelled("Crack length a", "length"))


def _finish_rates(axes: Axes, title: str, display: Display) -> None:
    x, y = display.labelled("ΔK", "intensity"), display.labelled("da/dN", "growth")
    finish(axes, title, x, y, "xy")
