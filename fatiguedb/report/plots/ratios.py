"""A fit across stress ratios: its curves, its residuals, and its Haigh diagram."""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from fatiguedb.core.records import HELD_LEVELS, SAME_RATIO
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, POINTS, RED, RUNOUTS, SUPERSCRIPTS, Style, finish
from fatiguedb.report.views.common import level_name
from fitting.arrays import Flags, Floats
from fitting.sn_fits import SNFit
from fitting.sn_ratios import RatioFit

MOST_SERIES, MOST_LIVES = 8, 5
# Of the largest amplitude. Means, maxima or minima this near each other are one series.
SAME_HELD = 0.03
ON_LINE: Style = {"ha": "center", "va": "center", "bbox": {"color": "white", "pad": 0.5}}


class _Series(NamedTuple):
    """Tests at one ratio, or one held level. `curve` is None where they share no loading."""

    label: str
    members: Flags
    curve: SNFit | None


class _Shown(NamedTuple):
    fit: RatioFit
    amplitude: Floats
    mean: Floats
    cycles: Floats
    runout: Flags
    quantity: str
    display: Display

    @property
    def ratio(self) -> Floats:
        return (self.mean - self.amplitude) / (self.mean + self.amplitude)

    def convert(self, values: Floats) -> Floats:
        return self.display.convert(values, self.quantity)


def ratio_panels(
    fit: RatioFit,
    amplitudes: ArrayLike,
    means: ArrayLike,
    cycles: ArrayLike,
    runout: ArrayLike,
    quantity: str,
    display: Display,
    design: Mapping[str, float] | None = None,
) -> list[Panel]:
    """`design` holds a reliability and a confidence. A fit that is not valid draws no curve."""
    amplitude, mean, life = (np.asarray(each, dtype=float) for each in (amplitudes, means, cycles))
    shown = _Shown(fit, amplitude, mean, life, np.asarray(runout, dtype=bool), quantity, display)
    series = _series(shown)
    if not fit.valid:
        return [partial(_curves, shown, series)]
    return [
        partial(_curves, shown, series),
        partial(_collapsed, shown, series, design),
        partial(_residuals, shown, series),
        partial(_haigh, shown, series),
    ]


def _series(shown: _Shown) -> list[_Series]:
    """The tests by what was held: the ratio, or a level if that takes fewer values."""
    ways = {"R": (shown.ratio, SAME_RATIO / 2)}
    for name, amplitudes in HELD_LEVELS.items():
        ways[name] = shown.mean + amplitudes * shown.amplitude, SAME_HELD * shown.amplitude.max()
    groups = {name: _groups(*way) for name, way in ways.items()}
    held = min(groups, key=lambda name: len(groups[name]))
    largest = sorted(groups[held], key=lambda members: -members.sum())[:MOST_SERIES]
    series, others = [], np.ones_like(shown.runout)
    for members in sorted(largest, key=lambda members: ways[held][0][members][0]):
        value = float(np.median(ways[held][0][members]))
        if held == "R":
            label, curve = f"R = {round(value, 2) + 0.0:g}", shown.fit.at_ratio(value)
        else:
            label = f"{held} {shown.display.quantity(round(value, 6), shown.quantity)}"
            curve = shown.fit.at_mean(value, -HELD_LEVELS[held])
        series.append(_Series(label, members, curve))
        others &= ~members
    return [*series, _Series("others", others, None)] if others.any() else series


def _groups(values: Floats, span: float) -> list[Flags]:
    starts: list[float] = []
    for value in np.sort(values):
        if not starts or value > starts[-1] + span:
            starts.append(value)
    places = np.searchsorted(starts, values, side="right") - 1
    return [places == each for each in range(len(starts))]


def _colour(place: int, series: _Series) -> str:
    return f"C{place}" if series.curve else GUIDE["color"]


def _draw_tests(shown: _Shown, series: list[_Series], axes: Axes, x: Floats, y: Floats) -> None:
    for place, each in enumerate(series):
        colour: Style = {"color": _colour(place, each)}
        broken = each.members & ~shown.runout
        axes.plot(x[broken], y[broken], **POINTS | colour, label=each.label)
        if (unbroken := each.members & shown.runout).any():
            axes.plot(
                x[unbroken], y[unbroken], **RUNOUTS | colour, label=f"_run-outs, {each.label}"
            )
    if shown.runout.any():
        axes.plot([], [], **RUNOUTS, label="run-outs")


def _around(amplitude: Floats) -> Floats:
    margin = max((amplitude.max() / amplitude.min()) ** 0.08, 1.03)
    return np.geomspace(amplitude.min() / margin, amplitude.max() * margin, 60)


def _finish_curves(shown: _Shown, axes: Axes, title: str, label: str) -> None:
    axes.set_xlim(shown.cycles.min() / 8, shown.cycles.max() * 4)
    finish(axes, title, "Cycles, N", shown.display.labelled(label, shown.quantity), "xy")


def _curves(shown: _Shown, series: list[_Series], axes: Axes) -> None:
    for place, each in enumerate(series):
        if each.curve and shown.fit.valid:
            levels = _around(shown.amplitude[each.members])
            medians, label = each.curve.median_cycles(levels), f"_median, {each.label}"
            axes.plot(medians, shown.convert(levels), color=_colour(place, each), label=label)
    _draw_tests(shown, series, axes, shown.cycles, shown.convert(shown.amplitude))
    title = "S-N curves" if shown.quantity == "stress" else "Load-life curves"
    label = f"{shown.quantity.capitalize()} amplitude"
    _finish_curves(shown, axes, f"{title}: {shown.fit.method}", label)


def _collapsed(
    shown: _Shown, series: list[_Series], design: Mapping[str, float] | None, axes: Axes
) -> None:
    fit, colour = shown.fit, POINTS["color"]
    amplitude = fit.reversed_amplitude(shown.amplitude, shown.mean)
    levels = _around(amplitude)
    heights, band = shown.convert(levels), np.clip(fit.band(levels), 1e-30, 1e30)
    axes.plot(fit.median_cycles(levels), heights, color=colour, label="median")
    label = "95 % band of the median"
    axes.fill_betweenx(heights, *band, color=colour, alpha=0.12, linewidth=0, label=label)
    if design:
        label = f"{level_name(**design)} at R = -1"
        axes.plot(fit.design_cycles(levels, **design), heights, "-.", color=RED, label=label)
    _draw_tests(shown, series, axes, shown.cycles, shown.convert(amplitude))
    _finish_curves(shown, axes, "All ratios on one curve", "Fully reversed amplitude")


def _residuals(shown: _Shown, series: list[_Series], axes: Axes) -> None:
    axes.axhline(0, **GUIDE)
    _draw_tests(shown, series, axes, shown.ratio, shown.fit.residuals)
    if hidden := np.sum(~np.isfinite(shown.fit.residuals)):
        axes.plot([], [], " ", label=f"not shown: {hidden} with an infinite median")
    finish(axes, "Residuals by ratio", "Ratio, R", "Tested minus fitted log10 cycles")


def _haigh(shown: _Shown, series: list[_Series], axes: Axes) -> None:
    """Lines of one median life, solid between the ratios at which specimens failed."""
    low, high = ((1 + ratio) / (1 - ratio) for ratio in shown.fit.stress_ratio_range)
    # Each is a mean over its amplitude, spaced evenly in their angle.
    tested, below, above = (
        np.tan(np.linspace(math.atan(first), math.atan(last), 40))
        for first, last in (
            (low, high),
            (max(min(low, 0) - 0.3, (low - 1) / 2), low),
            (high, high + 20),
        )
    )
    mean, amplitude = shown.convert(shown.mean), shown.convert(shown.amplitude)
    _draw_tests(shown, series, axes, mean, amplitude)
    top = amplitude.max()
    left, right = min(mean.min(), 0) - 0.2 * top, 1.6 * max(mean.max(), 0.5 * top)
    lives = np.log10(shown.cycles[~shown.runout])
    powers = np.arange(np.round(lives.min()), np.round(lives.max()) + 1, dtype=int)
    for count, power in enumerate(powers[:: math.ceil(len(powers) / MOST_LIVES)]):
        name = f"10{str(power).translate(SUPERSCRIPTS)}"
        strength = shown.fit.reversed_strength(10.0**power)
        for slopes, style in ((tested, "-"), (below, ":"), (above, ":")):
            heights = shown.convert(strength / shown.fit.reversed_amplitude(1.0, slopes))
            label = f"_{name} cycles" if style == "-" else f"_extrapolated, {name} cycles"
            axes.plot(slopes * heights, heights, style, **GUIDE, label=label)
        slopes = np.concatenate([tested, above])
        heights = shown.convert(strength / shown.fit.reversed_amplitude(1.0, slopes))
        # Lines crowd near a fatigue limit, so each name stands to the left of the last.
        end = min(right - 0.08 * count * (right - left), (slopes * heights).max())
        place = (end, np.interp(end, slopes * heights, heights))
        axes.annotate(name, place, (-12, 0), textcoords="offset points", **ON_LINE)
        top = max(top, heights[0])
    axes.plot([], [], **GUIDE, label="median life, in cycles")
    axes.plot([], [], ":", **GUIDE, label="untested ratios")
    axes.set(xlim=(left, right), ylim=(0, 1.35 * top))
    label = shown.display.labelled(f"Mean {shown.quantity}", shown.quantity)
    finish(axes, "Haigh diagram", label, shown.display.amplitude_label(shown.quantity))
