"""The lives at the nodes of a model."""

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.report.display import Display
from fatiguedb.report.plots.axes import STAR, finish
from fatiguedb.workflows.lives.nodes import NodeTable

MOST_DRAWN = 2000
# Longer lives would squeeze those that matter into a corner.
DECADES = 8


def life_by_stress(nodes: NodeTable, display: Display, axes: Axes) -> None:
    lives = nodes.cycles if nodes.repeats is None else nodes.repeats
    peaks = display.convert(np.maximum(nodes.max_stress, -nodes.min_stress), "stress")
    finite = np.flatnonzero(~(nodes.infinite | nodes.static_failure))
    drawn = finite[lives[finite] <= 10**DECADES * lives[finite[:1]].sum()]
    if len(drawn) > MOST_DRAWN:
        drawn = drawn[np.unique(np.geomspace(1, len(drawn), MOST_DRAWN).astype(int) - 1)]
    for sign, label in ((1, "stress with the load"), (-1, "stress against the load")):
        if len(side := drawn[sign * nodes.stress_per_load[drawn] > 0]):
            axes.plot(lives[side], peaks[side], "o", markersize=3, label=label)
    if len(drawn):
        axes.plot(lives[drawn[0]], peaks[drawn[0]], **STAR, label=f"node {nodes.node[drawn[0]]}")
    unit = "cycles" if nodes.repeats is None else "repeats"
    peak = display.labelled("Peak stress", "stress")
    finish(axes, "Life at each node", f"Life ({unit})", peak, ("x" if len(drawn) else ""))
