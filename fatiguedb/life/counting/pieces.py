"""Rainflow on a signal that is read in pieces. The cycles are those of the whole, in order."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from fatiguedb.core.long_signals import LongSignal
from fatiguedb.life.counting.methods import Counting
from fatiguedb.life.counting.points import NO_POINTS, Points, racetrack, thinned, turning_points
from fatiguedb.life.counting.rainflow import RainflowCounter
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.summaries import CELLS, Summary, cell_on, summarise
from fitting.arrays import Floats, Indices


def cycles_in_pieces(signal: LongSignal, counting: Counting, step: str) -> Iterator[Cycles]:
    """Count a long signal piece by piece. `step` names the pass, in its progress."""
    counter = RainflowCounter()
    if counting.gate:
        yield from map(counter.feed_points, points_in_pieces(signal, counting, step))
    else:
        yield from (counter.feed(piece) for _, piece in signal.pieces(step))
    yield counter.finish(counting.residue)


def summary_of_cycles(signal: LongSignal, counting: Counting) -> Summary[Cycles]:
    low, high, _ = signal.extremes

    def cell_of(rows: Cycles) -> Indices:
        return CELLS * cell_on(rows.range, 0, high - low) + cell_on(rows.mean, low, high)

    def measures(rows: Cycles) -> list[Floats]:
        return [rows.mean, rows.mean / rows.range]

    return summarise(cycles_in_pieces(signal, counting, "Counting"), "range", cell_of, measures)


def points_in_pieces(signal: LongSignal, counting: Counting, step: str) -> Iterator[Points]:
    """The turning points that `counted_points` would give, piece by piece."""
    pieces = signal.pieces(step, closed=counting.residue == "repeat")
    turns = _across_cuts((turning_points(piece, start) for start, piece in pieces), thinned)
    return _across_cuts(turns, partial(racetrack, gate=counting.gate)) if counting.gate else turns


def _across_cuts(parts: Iterable[Points], thin: Callable[[Points], Points]) -> Iterator[Points]:
    """Thin points that come in parts, as if they were whole.

    Only the last point that a thinning keeps can still move, away from the one before it.
    """
    held, given = NO_POINTS, 0
    for part in parts:
        points = held.joined(part)
        kept = thin(points)
        if len(kept.values) > 1:
            yield kept.at(slice(given, -1))
            held, given = kept.at(slice(-2, None)), 1
        elif len(points.values):
            # Nothing has turned yet. The first to do so will be one of the extremes.
            held = points.at(np.unique([points.values.argmin(), points.values.argmax()]))
    yield thin(held).at(slice(given, None))
