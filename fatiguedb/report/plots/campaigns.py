"""The groups of a campaign on one plot, each with its tests and its curve."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.core.conditions import mean_of
from fatiguedb.core.errors import clipped
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.figures import COLOURS
from fatiguedb.report.plots.axes import GUIDE, RUNOUTS, Style, finish
from fatiguedb.workflows.fits.campaigns import Campaign
from fatiguedb.workflows.fits.specimens import columns_of
from fatiguedb.workflows.groups import FailedGroup, in_order

MARKERS = "osD^vP"
# More groups than this cannot be told apart, so they are drawn alike.
MOST_NAMED = 24
LONGEST_NAME = 44
LINE: Style = {"marker": ""}
ARROWS: Style = {"marker": ">", "markerfacecolor": "white", "linestyle": "none"}


def campaign_panels(campaign: Campaign[Any], display: Display) -> list[Panel]:
    groups: list[Any] = [
        each for each in in_order(campaign.groups) if not isinstance(each, FailedGroup)
    ]
    if not groups:
        return []
    draw = (
        _rates if campaign.kind == "crack-growth" else _curves if groups[0].has_curve else _limits
    )
    return [partial(draw, groups, display)]


def _draw(axes: Axes, x: Any, y: Any, style: Style, **more: Any) -> None:
    axes.plot(x, y, **style, **more)


def _style(place: int, count: int) -> Style:
    if count > MOST_NAMED:
        return {
            "color": COLOURS[place % len(COLOURS)],
            "marker": "o",
            "markersize": 1.5,
            "linewidth": 0.4,
            "alpha": 0.4,
            "rasterized": True,
        }
    marker = MARKERS[(place + place // len(COLOURS)) % len(MARKERS)]
    return {
        "color": COLOURS[place % len(COLOURS)],
        "marker": marker,
        "markersize": 4.5,
        "linewidth": 1.4,
    }


def _name(axes: Axes, group: Any, style: Style, count: int, more: str = "") -> None:
    if count <= MOST_NAMED:
        label = clipped(", ".join(each or "(blank)" for each in group.by.values()), LONGEST_NAME)
        # Matplotlib leaves a label that starts with an underscore out of the legend.
        line = {} if group.recommended else {"linestyle": "none"}
        _draw(
            axes,
            [],
            [],
            style | line,
            label=f" {label}{more if group.recommended else ' (no fit)'}",
        )


def _curves(groups: list[Any], display: Display, axes: Axes) -> None:
    """A group across stress ratios is drawn as fully reversed."""
    quantity, lives = groups[0].quantity, []
    groups = [each for each in groups if each.quantity == quantity]
    for place, group in enumerate(groups):
        style, specimens = _style(place, len(groups)), group.specimens
        amplitude, cycles, runout = np.array(columns_of(specimens, quantity), dtype=float)
        fit = group.fits.get(group.recommended)
        if is_across := fit and group.is_across_ratios:
            amplitude = fit.fit.reversed_amplitude(
                amplitude, [mean_of(s, quantity) for s in specimens]
            )
        shown, failed = display.convert(amplitude, quantity), runout == 0
        _draw(axes, cycles[failed], shown[failed], style, linestyle="none")
        if not failed.all():
            _draw(axes, cycles[~failed], shown[~failed], style | ARROWS)
        if fit:
            levels = np.geomspace(amplitude.min(), amplitude.max(), 120)
            medians = np.minimum(fit.median_cycles(levels), 1e30)
            is_drawn = medians <= 3 * cycles.max()
            # A curve that ends at a fatigue limit goes on level with it, to the longest test.
            first = np.argmax(is_drawn)
            levels, medians = levels[is_drawn], medians[is_drawn]
            if first and len(levels):
                levels, medians = (
                    np.append(levels[0], levels),
                    np.append(max(medians[0], cycles.max()), medians),
                )
            _draw(axes, medians, display.convert(levels, quantity), style | LINE)
        _name(axes, group, style, len(groups), ", as R = -1" if is_across else "")
        lives += [cycles.min(), cycles.max()]
    if any(each.runout for group in groups for each in group.specimens):
        _draw(axes, [], [], RUNOUTS, label=" run-outs")
    axes.set_xlim(min(lives) / 3, max(lives) * 3)
    _finish(axes, groups, "Median curves", "Cycles, N", display.amplitude_label(quantity), "xy")


def _limits(groups: list[Any], display: Display, axes: Axes) -> None:
    quantity = groups[0].quantity
    for place, group in enumerate(groups):
        style = _style(place, len(groups))
        levels = display.convert(
            np.array([getattr(s, f"{quantity}_amplitude") for s in group.specimens]), quantity
        )
        order = place + np.linspace(-0.35, 0.35, len(levels))
        failed = np.array([not each.runout for each in group.specimens])
        _draw(axes, order, levels, GUIDE)
        _draw(axes, order[failed], levels[failed], style, linestyle="none")
        _draw(
            axes,
            order[~failed],
            levels[~failed],
            style | ARROWS,
        )
        if group.recommended:
            limit = display.convert(group.fits[group.recommended].values["fatigue_limit"], quantity)
            _draw(axes, [place - 0.42, place + 0.42], [limit, limit], style | LINE)
        _name(axes, group, style, len(groups))
    _draw(axes, [], [], RUNOUTS, label=" run-outs")
    axes.set_xticks([])
    axes.margins(y=0.3)
    _finish(
        axes,
        groups,
        "Staircases and their fatigue limits",
        "Tests, in their order",
        display.amplitude_label(quantity),
    )


def _rates(groups: list[Any], display: Display, axes: Axes) -> None:
    for place, group in enumerate(groups):
        style, rates = _style(place, len(groups)), group.rates
        delta_K, rate = rates.delta_K[rates.is_used], rates.rate[rates.is_used]
        x = display.convert(delta_K, "intensity")
        _draw(
            axes,
            x,
            display.convert(rate, "growth"),
            style | {"markersize": 2.5, "alpha": 0.45},
            linestyle="none",
        )
        if group.recommended:
            fitted = display.convert(rate / 10 ** group.fits[group.recommended].residuals, "growth")
            ratios = (
                np.zeros(len(x))
                if rates.stress_ratio is None
                else rates.stress_ratio[rates.is_used].round(2)
            )
            for ratio in np.unique(ratios):
                own = np.flatnonzero(ratios == ratio)
                own = own[np.argsort(x[own])]
                _draw(axes, x[own], fitted[own], style | LINE)
        _name(axes, group, style, len(groups))
    x_label, y_label = display.labelled("ΔK", "intensity"), display.labelled("da/dN", "growth")
    _finish(axes, groups, "Growth laws", x_label, y_label, "xy")


def _finish(axes: Axes, groups: list[Any], title: str, x: str, y: str, log: str = "") -> None:
    count = len(groups)
    finish(axes, title if count <= MOST_NAMED else f"{title} of {count:,} groups", x, y, log)
    if count <= MOST_NAMED:
        by = clipped(", ".join(groups[0].by), LONGEST_NAME)
        beside: Style = (
            {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": 7} if count > 5 else {}
        )
        axes.legend(title=by, title_fontsize=8.5, **beside)
