"""Counts on bins, and a history regenerated from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.results import Result
from fatiguedb.life.counting.methods import Counting, count, counted_points
from fatiguedb.life.counting.points import as_signal, turning_points
from fitting.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Bins = int | Sequence[float] | Floats
MOST_BINS = 1024
MOST_POINTS = 10**7


@dataclass(frozen=True, eq=False)
class Matrix(Result):
    """Counts of cycles, on bins of range and mean or of from and to.

    Rows are ranges or starting levels. A bin holds its lower edge; the last holds both.
    """

    kind: str
    row_edges: Floats
    column_edges: Floats
    counts: Floats

    @classmethod
    def on_centres(cls, kind: str, levels: Floats, counts: Floats) -> "Matrix":
        """Make a matrix whose bins are labelled by their centres, as in a file."""
        steps = np.diff(levels)
        is_even = len(steps) and steps.min() > 0 and np.ptp(steps) < 1e-3 * steps.mean()
        if kind == "successive" and not (is_even and counts.shape[0] == counts.shape[1]):
            raise FatigueError(
                "A successive matrix is square, on two or more evenly rising levels."
            )
        half = steps.mean() / 2 if len(steps) else 0.5
        edges = np.append(levels - half, levels[-1] + half)
        return cls(kind, edges, edges, counts)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.counts, centres(self.row_edges), centres(self.column_edges))


def centres(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _range_mean(signal: Any, counting: Counting) -> tuple[Floats, Floats, Floats]:
    cycles = count(signal, counting).cycles
    return cycles.range, cycles.mean, cycles.count


def _from_to(signal: Any, counting: Counting) -> tuple[Floats, Floats, Floats]:
    cycles = count(signal, counting).cycles
    if cycles.start is None:
        raise FatigueError(
            f"{counting.method} counting keeps no directions. Use a range-mean matrix."
        )
    return signal[cycles.start].astype(float), signal[cycles.end].astype(float), cycles.count


def _successive(signal: Any, counting: Counting) -> tuple[Floats, Floats, Floats]:
    values = counted_points(signal, counting).values
    return values[:-1], values[1:], np.ones(len(values[1:]))


MATRICES: dict[str, Callable[[Any, Counting], tuple[Floats, Floats, Floats]]] = {
    "range-mean": _range_mean,
    "from-to": _from_to,
    "successive": _successive,
}


def cycle_matrix(
    signal: ArrayLike,
    kind: str = "range-mean",
    bins: Bins = 32,
    column_bins: Bins | None = None,
    **options: Any,
) -> Matrix:
    """Count a signal into a matrix. Bins are a number or edges; options are as `count_cycles`'.

    >>> cycle_matrix([0, 4, 1, 3, 0], bins=[0, 3, 6], column_bins=1).counts.tolist()
    [[1.0], [1.0]]
    """
    counter = choose(MATRICES, kind, "matrix")
    rows, columns, weights = counter(as_signal(signal), Counting(**options))
    return bin_cycles(kind, rows, columns, weights, bins, column_bins)


def bin_cycles(
    kind: str,
    rows: Floats,
    columns: Floats,
    weights: Floats,
    bins: Bins,
    column_bins: Bins | None = None,
) -> Matrix:
    if not len(weights):
        raise FatigueError("The history has no cycles, so there is no matrix.")
    if kind == "range-mean":
        usual = bins if isinstance(bins, int) else len(bins) - 1
        row_edges = _edges(bins, rows, "range", lowest=0)
        column_edges = _edges(usual if column_bins is None else column_bins, columns, "mean")
    elif column_bins is None:
        row_edges = column_edges = _edges(bins, np.append(rows, columns), "level")
    else:
        raise FatigueError(f"A {kind} matrix has the same bins both ways. Give them once.")
    counts = np.histogram2d(rows, columns, (row_edges, column_edges), weights=weights)[0]
    return Matrix(kind, row_edges, column_edges, counts)


def _edges(bins: Bins, values: Floats, name: str, lowest: float | None = None) -> Floats:
    if not 1 <= (bins if isinstance(bins, int) else len(bins) - 1) <= MOST_BINS:
        raise FatigueError(f"Give from 1 to {MOST_BINS} bins.")
    if isinstance(bins, int):
        low, high = values.min() if lowest is None else lowest, values.max()
        # Values that differ only by rounding still need bins with a width.
        margin = 0 if high - low > 1e-9 * abs(high) else abs(high) / 2 or 0.5
        return np.linspace(low - margin, high + margin, bins + 1)
    edges = np.array(bins, dtype=float)
    if not (np.isfinite(edges).all() and (np.diff(edges) > 0).all()):
        raise FatigueError(f"The edges of the {name} bins must rise.")
    if values.min() < edges[0] or values.max() > edges[-1]:
        raise FatigueError(
            f"The {name} runs from {values.min():.6g} to {values.max():.6g}, and the bins only "
            f"from {edges[0]:g} to {edges[-1]:g}. Widen them, so that no cycle is lost."
        )
    return edges


def successive_matrix(signal: ArrayLike, bins: Bins, gate: float = 0.0) -> Matrix:
    """The matrix to regenerate from. A move within one bin is no reversal, and is merged."""
    values = counted_points(signal, Counting(residue="repeat", gate=gate)).values
    edges = cycle_matrix(values, "successive", bins).row_edges
    binned = centres(edges)[np.searchsorted(edges[1:-1], values, side="right")]
    return cycle_matrix(turning_points(binned).values, "successive", edges)


def regenerate(matrix: Matrix, points: int, seed: int) -> Floats:
    """Draw a history of peaks and troughs, each in proportion to the counts that leave the last."""
    if matrix.kind != "successive":
        raise FatigueError(
            f"A {matrix.kind} matrix holds closed cycles, and would give excursions that never "
            "occurred. Use the history itself, or its matrix of kind `successive`."
        )
    if not (2 <= points <= MOST_POINTS and seed >= 0):
        raise FatigueError(f"Give from 2 to {MOST_POINTS:,} points, and a seed of zero or more.")
    moves = [np.triu(matrix.counts, 1), np.tril(matrix.counts, -1)]
    # Leave out the moves to a level that nothing leaves, such as the record's last.
    for turn in range(4 * len(matrix.counts)):
        moves[turn % 2] *= moves[1 - turn % 2].any(axis=1)
    if not moves[0].any():
        raise FatigueError("The matrix has no reversal from bin to bin. Use more bins.")
    rng, totals = np.random.default_rng(seed), [each.cumsum(axis=1) for each in moves]
    level = rng.choice(len(matrix.counts), p=totals[0][:, -1] / moves[0].sum())
    levels = np.empty(points, dtype=int)
    for place, draw in enumerate(rng.random(points)):
        levels[place], row = level, totals[place % 2][level]
        level = int(row.searchsorted(draw * row[-1], side="right"))
    return centres(matrix.row_edges)[levels]
