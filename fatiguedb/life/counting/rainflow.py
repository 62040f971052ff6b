"""Rainflow counting (ASTM E1049) by the four-point rule, on the signal as it is."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.compiled import compiled_when_busy
from fatiguedb.core.errors import choose
from fatiguedb.life.counting.points import NO_POINTS, Points, as_signal, closed, turning_points
from fatiguedb.life.cycles import Cycles
from fitting.arrays import Floats, Indices

RESIDUES = ("half", "repeat", "discard")
# Small enough for the processor's cache.
SAMPLES_AT_ONCE = 2**16


class RainflowCounter:
    """Counts a signal that comes in pieces, with the same result wherever it is cut.

    >>> counter = RainflowCounter()
    >>> cycles = counter.feed([0, 10, 4]) + counter.feed([6, 0]) + counter.finish()
    >>> cycles.range.tolist(), cycles.count.tolist()
    ([2.0, 10.0, 10.0], [1.0, 0.5, 0.5])
    """

    def __init__(self) -> None:
        self._stack = NO_POINTS
        self._height = self._samples = 0

    def feed(self, piece: ArrayLike) -> Cycles:
        """The whole cycles that this piece closes."""
        signal, offset = as_signal(piece), self._samples
        self._samples += len(signal)
        parts = (
            turning_points(signal[start : start + SAMPLES_AT_ONCE], offset + start)
            for start in range(0, len(signal), SAMPLES_AT_ONCE)
        )
        return self._close(parts, len(signal))

    def feed_points(self, points: Points) -> Cycles:
        """The whole cycles that these turning points close."""
        return self._close([points], len(points.values))

    def finish(self, residue: str = "half") -> Cycles:
        """The cycles of what is still open: as halves, closed as if it repeats, or none.

        The counter is left as it is, so the signal may still go on.
        """
        choose(dict.fromkeys(RESIDUES), residue, "residue")
        left = self._stack.at(np.arange(0 if residue == "discard" else self._height))
        if residue != "repeat":
            return successive_ranges(left)
        again = RainflowCounter()
        inner = again.feed_points(closed(left))
        # From one extreme to the other and back is all that remains.
        return inner + successive_ranges(again._stack.at(np.arange(min(again._height, 2))), 1.0)

    def _close(self, parts: Iterable[Points], most_points: int) -> Cycles:
        room, count = (self._height + most_points) // 2, 0
        ranges, means = np.empty(room), np.empty(room)
        starts, ends = np.empty(room, dtype=np.int64), np.empty(room, dtype=np.int64)
        for points in parts:
            if (needed := self._height + len(points.values)) > len(self._stack.values):
                self._stack = Points._make(np.resize(each, 2 * needed) for each in self._stack)
            self._height, count = _four_point(
                *points, *self._stack, self._height, ranges, means, starts, ends, count
            )
        for column in (ranges, means, starts, ends):
            column.resize(count, refcheck=False)
        return Cycles(ranges, means, np.ones(count), starts, ends)


def count_rainflow(signal: ArrayLike, residue: str) -> Cycles:
    counter = RainflowCounter()
    cycles, rest = counter.feed(signal), counter.finish(residue)
    # Grown in place: a copy of millions of cycles would cost as much as counting them.
    for column, more in zip(vars(cycles).values(), vars(rest).values(), strict=True):
        column.resize(len(column) + len(more), refcheck=False)
        column[len(column) - len(more) :] = more
    return cycles


def successive_ranges(points: Points, count: float = 0.5) -> Cycles:
    """Each step from one point to the next."""
    values, samples = points
    return Cycles.between(values[:-1], values[1:], count, samples[:-1], samples[1:])


@compiled_when_busy
def _four_point(
    values: Floats,
    samples: Indices,
    stack: Floats,
    stack_samples: Indices,
    height: int,
    ranges: Floats,
    means: Floats,
    starts: Indices,
    ends: Indices,
    count: int,
) -> tuple[int, int]:
    """Push the points, and take off each range that lies within its two neighbours."""
    # Unsigned, so that indexing need not test for a negative place.
    top, found = np.uint64(height), np.uint64(count)
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for place in range(len(values)):
        new = values[place]
        # The last piece may have ended in the middle of a slope or a plateau.
        if place < 2 and top:
            if new == stack[top - one]:
                continue
            if top > one and (new > stack[top - one]) == (stack[top - one] > stack[top - two]):
                top -= one
        is_peak = top > 0 and new > stack[top - one]
        while top >= three:
            before, first, second = stack[top - three], stack[top - two], stack[top - one]
            # Without short circuits: on noise, each branch on the values is a coin's toss.
            if is_peak:
                if (new < first) | (before > second):
                    break
            elif (new > first) | (before < second):
                break
            ranges[found], means[found] = abs(first - second), (first + second) / 2
            starts[found], ends[found] = stack_samples[top - two], stack_samples[top - one]
            found += one
            top -= two
        stack[top], stack_samples[top] = new, samples[place]
        top += one
    return int(top), int(found)
