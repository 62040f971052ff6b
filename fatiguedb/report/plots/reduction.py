"""A specimen's peaks and loops."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.lab.failure import ratio
from fatiguedb.lab.reduction import Settings
from fatiguedb.report.display import Display, lifetime
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, RUNOUTS, STAR, Style, finish
from fatiguedb.workflows.reducing import ReducedSpecimen
from fitting.arrays import Floats


def specimen_panels(specimen: ReducedSpecimen, settings: Settings, display: Display) -> list[Panel]:
    panels: list[Panel] = [partial(_peaks, specimen, settings, display)]
    if settings.criterion == "ratio" and specimen.failure:
        panels.append(partial(_ratio, specimen, settings))
    if specimen.drawn:
        panels.append(partial(_loops, specimen, display))
    return panels


def _ratio(specimen: ReducedSpecimen, settings: Settings, axes: Axes) -> None:
    measure = np.minimum(ratio(specimen.cycles), 3)
    axes.plot(specimen.cycles.cycle, measure, linewidth=1)
    _mark_failure(specimen, settings, measure, 1.0, axes)
    title = f"Ratio of the peaks: {specimen.specimen}"
    finish(axes, title, "Cycle", "Tensile over compressive peak")


def _mark_failure(
    specimen: ReducedSpecimen, settings: Settings, measure: Floats, scale: float | None, axes: Axes
) -> None:
    """`scale` takes the trend to the plot's unit. With None, the trend is of another measure."""
    failure, cycle = specimen.failure, specimen.cycles.cycle
    if failure and failure.trend and scale:
        ends, drop = cycle[[0, -1]], settings.drop
        trend = scale * np.polyval(failure.trend, ends)
        axes.plot(ends, trend, "--", **GUIDE, label="stable trend", zorder=4)
        axes.plot(ends, (1 - drop) * trend, ":", **GUIDE, label=f"{drop:.0%} below it")
    if failure:
        style, name = (STAR, "failure") if failure.reached else (RUNOUTS, "last cycle")
        level = np.interp(failure.cycles, cycle, measure)
        axes.plot(failure.cycles, level, **style, label=f"{name}: {lifetime(failure.cycles)}")


def _peaks(specimen: ReducedSpecimen, settings: Settings, display: Display, axes: Axes) -> None:
    cycles = specimen.cycles
    tensile = display.convert(cycles.max_stress, "stress")
    compressive = display.convert(cycles.min_stress, "stress")
    line, size = "o-" if len(cycles) < 60 else "-", Style(markersize=3, linewidth=1)
    axes.plot(cycles.cycle, tensile, line, **size, label="maximum", zorder=3)
    axes.plot(cycles.cycle, -compressive, line, **size, label="minimum, negated")
    scale = display.convert(1.0, "stress") if settings.criterion == "peak" else None
    _mark_failure(specimen, settings, tensile, scale, axes)
    stress_label = display.labelled("Stress", "stress")
    finish(axes, f"Peak stresses: {specimen.specimen}", "Cycle", stress_label)


def _loops(specimen: ReducedSpecimen, display: Display, axes: Axes) -> None:
    recorded, half_life = [*specimen.drawn], (specimen.cycles_to_failure or 0) / 2
    wanted = {"first": recorded[0], "half-life": half_life, "last": recorded[-1]}
    if specimen.steps:
        wanted = {f"step {n}": step.last_cycle for n, step in enumerate(specimen.steps, start=1)}
    for name, target in wanted.items():
        before = [each for each in recorded if each <= target or not specimen.steps] or recorded
        cycle = before[int(np.abs(np.array(before) - target).argmin())]
        strain, stress = specimen.drawn[cycle]
        label = f"{name}: cycle {lifetime(cycle)}"
        axes.plot(100 * strain, display.convert(stress, "stress"), linewidth=1.2, label=label)
    stress_label = display.labelled("Stress", "stress")
    finish(axes, f"Recorded loops: {specimen.specimen}", "Strain (%)", stress_label)
