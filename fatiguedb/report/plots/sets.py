"""The curves of stored sets, alone and against their rivals."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import SET_KINDS, amplitude_name, quantity_of_curve
from fatiguedb.core.records import PropertySet
from fatiguedb.life.sn_curve import SNCurve
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, REVERSALS, STRAIN, finish
from fatiguedb.report.plots.strain import DASHES, StrainPlots, finish_cyclic
from fatiguedb.report.plots.stress import sn_curves
from fatiguedb.workflows.lives.constants import Constants
from fitting.arrays import Floats
from fitting.strain_curves import CONSTANTS, CYCLIC_CONSTANTS, StrainCurves, curve_faults


def strain_set_plots(
    name: str, values: Mapping[str, float], display: Display
) -> StrainPlots | None:
    """None if the values make no curve."""
    lacking = set(CONSTANTS) - set(values)
    if lacking - set(CYCLIC_CONSTANTS) or curve_faults(values):
        return None
    return StrainPlots(name, StrainCurves.of(values), display, is_cyclic_derived=bool(lacking))


def set_panels(sets: Sequence[PropertySet], display: Display) -> list[Panel]:
    """Each strain-life set in full."""
    panels = [panel for plots in _strain_plots(sets, display) for panel in plots.panels()]
    return [*panels, *_other_panels(sets, display)]


def curve_panels(sets: Sequence[PropertySet], display: Display) -> list[Panel]:
    """All sets on one plot of each curve."""
    plots = _strain_plots(sets, display)
    panels: list[Panel] = [partial(_strain_lives, plots), partial(_cyclic_curves, plots, display)]
    return [*(panels if plots else ()), *_other_panels(sets, display)]


def _strain_plots(sets: Sequence[PropertySet], display: Display) -> list[StrainPlots]:
    return [plots for each in sets if (plots := strain_set_plots(each.id, each.values, display))]


def _strain_lives(plots: Sequence[StrainPlots], axes: Axes) -> None:
    reversals = np.geomspace(1e2, 1e7, 200)
    for number, each in enumerate(plots):
        strain = 100 * each.curves.strain_at_life(reversals)
        axes.plot(reversals, strain, DASHES[number % len(DASHES)], linewidth=2, label=each.name)
    finish(axes, "Strain-life curve", REVERSALS, STRAIN, "xy")


def _cyclic_curves(plots: Sequence[StrainPlots], display: Display, axes: Axes) -> None:
    strain = np.linspace(1e-6, 0.015, 200)
    for number, each in enumerate(plots):
        stress = display.convert(each.curves.stress_at_strain(strain), "stress")
        label = each.name + (" (K′ and n′ derived)" if each.is_cyclic_derived else "")
        axes.plot(100 * strain, stress, DASHES[number % len(DASHES)], linewidth=2, label=label)
    finish_cyclic(axes, "Cyclic curve", display)


def _other_panels(sets: Sequence[PropertySet], display: Display) -> list[Panel]:
    """The curves that lives would use, on a plot for each kind of amplitude."""
    curves: dict[tuple[str, str], dict[str, SNCurve]] = {}
    for each in (each for each in sets if SET_KINDS[each.kind].curve):
        with suppress(FatigueError):
            curve = look_up(SET_KINDS[each.kind].curve)(Constants.of_set(each))
            # A fatigue limit alone has no line to draw.
            if isinstance(curve, SNCurve) and curve.slope < 0:
                about = (each.kind, each.values)
                curves.setdefault((amplitude_name(*about), quantity_of_curve(*about)), {})[
                    each.id
                ] = curve
    return [partial(sn_curves, lines, *amplitudes, display) for amplitudes, lines in curves.items()]


@dataclass(frozen=True)
class RivalCurves:
    """The first of the `curves` is the one that the others are measured against."""

    name: str
    curves: Mapping[str, StrainCurves]
    display: Display
    reversals: tuple[float, float] = (1e2, 1e7)

    def panels(self) -> list[Panel]:
        return [self.strain_life, self.cyclic] if self.curves else []

    def strain_life(self, axes: Axes) -> None:
        lives, _ = self._points()
        for (label, each), dashes in zip(self.curves.items(), DASHES, strict=False):
            axes.plot(lives, 100 * each.strain_at_life(lives), linestyle=dashes, label=label)
        finish(axes, f"Strain-life curve: {self.name}", REVERSALS, STRAIN, "xy")

    def cyclic(self, axes: Axes) -> None:
        strains = np.linspace(1e-6, self._points()[1].max(), 300)
        for (label, each), dashes in zip(self.curves.items(), DASHES, strict=False):
            stresses = self.display.convert(each.stress_at_strain(strains), "stress")
            axes.plot(100 * strains, stresses, linestyle=dashes, label=label)
        finish_cyclic(axes, f"Cyclic curve: {self.name}", self.display)

    def life_ratio(self, axes: Axes) -> None:
        (lives, strains), (first, *others) = self._points(), self.curves
        axes.axhline(1, **GUIDE)
        for label in others:
            found = np.exp(self.curves[label].log_reversals_at_strain(strains).clip(-70, 70))
            axes.plot(lives, found / lives, label=f"{label} over {first}")
        finish(axes, "Life at the same strain", f"{REVERSALS}, {first}", "Ratio of lives", "xy")

    def stress_change(self, axes: Axes) -> None:
        (_, strains), (first, *others) = self._points(), self.curves
        axes.axhline(0, **GUIDE)
        before = self.curves[first].stress_at_strain(strains)
        for label in others:
            change = self.curves[label].stress_at_strain(strains) / before - 1
            axes.plot(100 * strains, 100 * change, label=f"{label} against {first}")
        finish(axes, "Stress at the same strain", STRAIN, "Change of stress (%)", "x")

    def _points(self) -> tuple[Floats, Floats]:
        lives = np.geomspace(*self.reversals, 200)
        return lives, next(iter(self.curves.values())).strain_at_life(lives)
