"""A strain life: its loops, its damage, and how far it can be trusted."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.life.loading import ConstantAmplitude, History
from fatiguedb.life.local_strain import CurveModel, StrainModel
from fatiguedb.life.miner import Life
from fatiguedb.report.display import Display, lifetime
from fatiguedb.report.document import Panel
from fatiguedb.report.plots import histories
from fatiguedb.report.plots.axes import GUIDE, RED, finish
from fatiguedb.report.plots.strain import StrainPlots, bare_curve
from fatiguedb.workflows.lives.strain import StrainPrediction
from fitting.life_methods import LIFE_METHODS
from fitting.strain_curves import StrainCurves

MOST_LOOPS = 150


def prediction_panels(prediction: StrainPrediction, display: Display) -> list[Panel]:
    loading, loops, model = prediction.applied, prediction.loops, prediction.model
    is_constant = isinstance(loading, ConstantAmplitude)
    reversals = (prediction.design.median if prediction.design else prediction.life).reversals
    mark = (reversals, loops.strain_amplitude[0]) if is_constant and reversals else None
    panels: list[Panel] = []
    if isinstance(model, CurveModel):
        low, high = prediction.supported_cycles
        draw_curve = partial(bare_curve, prediction.subject, model.curve, (2 * low, 2 * high))
        panels.append(partial(draw_curve, mark=mark))
    elif isinstance(model, StrainModel):
        panels.append(partial(_hysteresis, prediction, model.curves, display))
        panels += (
            StrainPlots(
                prediction.subject,
                model.curves,
                display,
                mark=mark,
                is_cyclic_derived=model.is_cyclic_derived,
            ).panels()
            if is_constant
            else []
        )
    if not is_constant:
        ranges, label = 200 * loops.strain_amplitude, "Local strain range (%)"
        panels.append(partial(histories.damage_by_range, ranges, loops.count, loops.damage, label))
    if isinstance(loading, History):
        draw = partial(histories.history, worst=prediction.worst_samples)
        panels.append(partial(draw, loading.signal, loading.quantity, display))
    if prediction.by_method:
        lives = {f"{m} {LIFE_METHODS[m].title}": life for m, life in prediction.by_method.items()}
        panels.append(partial(_lives, "The six lives under this loading", lives))
    if prediction.versus:
        compared = (prediction, *prediction.versus)
        lives = {f"{each.subject} ({each.id})": each.life for each in compared}
        panels.append(partial(_lives, "Materials under this loading", lives))
    if prediction.sensitivity:
        panels.append(partial(_sensitivity, prediction))
    if any(level.life and level.life.cycles for level in prediction.by_level):
        panels.append(partial(_by_level, prediction, display))
    return panels


def _hysteresis(
    prediction: StrainPrediction, curves: StrainCurves, display: Display, axes: Axes
) -> None:
    loops = prediction.loops
    # Merged loops hold the damage of many.
    damage = 1 / loops.cycles_to_failure if prediction.parts else loops.damage
    drawn = np.lexsort((-loops.strain_amplitude, -damage))[:MOST_LOOPS]
    others = "other loops" if len(loops) <= MOST_LOOPS else f"the next {MOST_LOOPS - 1} by damage"
    for rank, loop in enumerate(drawn):
        rise = np.linspace(0, 2, 60) * loops.stress_amplitude[loop]
        stress = rise - loops.stress_amplitude[loop]
        strain = 2 * curves.strain_at_stress(rise / 2) - loops.strain_amplitude[loop]
        axes.plot(
            100 * (loops.mean_strain[loop] + np.append(strain, -strain)),
            display.convert(loops.mean_stress[loop] + np.append(stress, -stress), "stress"),
            color="C0" if rank else RED,
            linewidth=0.5 if rank else 1.8,
            zorder=2 if rank else 3,
            label={0: "the most damaging loop", 1: others}.get(rank) if len(loops) > 1 else None,
        )
    axes.axhline(0, **GUIDE)
    finish(axes, "Hysteresis loops", "Local strain (%)", display.labelled("Local stress", "stress"))


def _count(life: Life) -> float:
    return life.repeats or life.cycles or np.nan


def _unit(lives: list[Life]) -> str:
    return "Life (repeats)" if any(life.repeats for life in lives) else "Life (cycles)"


def _lives(title: str, lives: dict[str, Life], axes: Axes) -> None:
    bars = axes.barh([*lives], np.nan_to_num([*map(_count, lives.values())]))
    labels = ["infinite" if life.infinite else lifetime(_count(life)) for life in lives.values()]
    axes.bar_label(bars, labels, padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.locator_params("x", nbins=5)
    finish(axes, title, _unit([*lives.values()]), "")


def _sensitivity(prediction: StrainPrediction, axes: Axes) -> None:
    table = prediction.sensitivity or {}
    methods, rows = [*table["load"]], np.arange(len(table))
    height = 0.8 / len(methods)
    for place, method in enumerate(methods):
        values = [each[method] or 0 for each in table.values()]
        axes.barh(rows - 0.4 + (place + 0.5) * height, values, height, label=f"method {method}")
    axes.set_yticks(rows, [*table])
    axes.invert_yaxis()
    axes.axvline(0, **GUIDE)
    finish(axes, "Sensitivity", "Change in life (%) for 1 % more of the input", "")


def _by_level(prediction: StrainPrediction, display: Display, axes: Axes) -> None:
    quantity = prediction.loading["quantity"]
    for each in (prediction, *prediction.versus):
        points = [
            (_count(at.life), display.convert(at.peak, quantity)) for at in each.by_level if at.life
        ]
        ending = ", then static failure" if len(points) < len(each.by_level) else ""
        axes.plot(*zip(*points, strict=True), "o-", label=each.subject + ending)
    life = _unit([at.life for at in prediction.by_level if at.life])
    peak = display.labelled(f"Peak {quantity}", quantity)
    finish(axes, "Life against load level", life, peak, "x")
