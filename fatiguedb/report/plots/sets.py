"""The curves of stored sets."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import SET_KINDS, quantity_of_curve
from fatiguedb.core.records import PropertySet
from fatiguedb.core.units import QUANTITIES
from fatiguedb.life.sn_curve import SNCurve
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import finish
from fatiguedb.report.plots.strain import StrainPlots
from fatiguedb.report.plots.stress import sn_curves
from fatiguedb.workflows.lives.constants import Constants
from fitting.strain_curves import CONSTANTS, CYCLIC_CONSTANTS, StrainCurves, curve_faults

DASHES = ("-", "--", "-.", ":")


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
    finish(axes, "Strain-life curve", "Reversals, 2N", "Strain amplitude (%)", "xy")


def _cyclic_curves(plots: Sequence[StrainPlots], display: Display, axes: Axes) -> None:
    strain = np.linspace(1e-6, 0.015, 200)
    for number, each in enumerate(plots):
        stress = display.convert(each.curves.stress_at_strain(strain), "stress")
        label = each.name + (" (K′ and n′ derived)" if each.is_cyclic_derived else "")
        axes.plot(100 * strain, stress, DASHES[number % len(DASHES)], linewidth=2, label=label)
    axes.set(xlim=(0, None), ylim=(0, None))
    label = display.labelled("Stress amplitude", "stress")
    finish(axes, "Cyclic curve", "Strain amplitude (%)", label)


def _other_panels(sets: Sequence[PropertySet], display: Display) -> list[Panel]:
    """The curves that lives would use, on a plot for each quantity."""
    curves: dict[str, dict[str, SNCurve]] = {quantity: {} for quantity in QUANTITIES}
    for each in (each for each in sets if SET_KINDS[each.kind].curve):
        with suppress(FatigueError):
            curve = look_up(SET_KINDS[each.kind].curve)(Constants.of_set(each))
            # A fatigue limit alone has no line to draw.
            if isinstance(curve, SNCurve) and curve.slope < 0:
                curves[quantity_of_curve(each.kind, each.values)][each.id] = curve
    return [partial(sn_curves, c, quantity, display) for quantity, c in curves.items() if c]
