"""Turning points: where a signal changes direction. A plateau is one, and both ends count."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguedb.core.compiled import compiled_when_busy
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.long_signals import LongSignal, extremes_of, not_finite
from fitting.arrays import Floats, Indices


class Points(NamedTuple):
    """Values, and the samples that they are at. A plateau is at its first sample."""

    values: Floats
    samples: Indices

    def at(self, which: Any) -> "Points":
        return Points(self.values[which], self.samples[which])

    def joined(self, *more: "Points") -> "Points":
        return Points._make(map(np.concatenate, zip(self, *more, strict=True)))


NO_POINTS = Points(np.empty(0), np.empty(0, dtype=np.int64))


def as_signal(signal: ArrayLike) -> NDArray[Any]:
    """One row of real numbers, not yet copied or converted."""
    if isinstance(signal, LongSignal):
        return np.asarray(signal)
    try:
        if isinstance(signal, np.ma.MaskedArray):
            signal = np.ma.filled(signal.astype(float), np.nan)
        array = np.asarray(signal)
        array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        array = np.array("")
    if array.dtype.kind not in "fiub":
        raise FatigueError("A history must be real numbers, with none missing.")
    if sum(length > 1 for length in array.shape) > 1:
        raise FatigueError(
            f"A history is one channel, but this has the shape {array.shape}. Choose one."
        )
    return array.reshape(-1)


def turning_points(signal: ArrayLike, offset: int = 0) -> Points:
    """Find where a signal changes direction. `offset` is the number of the first sample.

    >>> turning_points([0, 1, 2, 2, 1, 1, 0, 3]).samples.tolist()
    [0, 2, 6, 7]
    """
    signal = np.ascontiguousarray(as_signal(signal), dtype=float)
    found = Points(np.empty(len(signal)), np.empty(len(signal), dtype=np.int64))
    count = _find_turns(signal, offset, *found) if len(signal) else 0
    if count < 0:
        raise not_finite(signal, offset)
    return found.at(slice(count))


@compiled_when_busy
def _find_turns(signal: Floats, offset: int, values: Floats, samples: Indices) -> int:
    """Fill in the turning points, and give their number, or -1 if a sample is not finite.

    No branch depends on the signal: on noise, the processor could not predict one.
    """
    # First, several samples at a time: where a slope ends, in a turn or in a plateau.
    last, is_end = len(signal) - 1, np.empty(len(signal), dtype=np.uint8)
    faults, plateaus = int(not (abs(signal[0]) < math.inf and abs(signal[last]) < math.inf)), 0
    for place in range(last - 1):
        before, value, after = signal[place], signal[place + 1], signal[place + 2]
        is_end[place] = (before != value) & (
            (after == value) | ((value > before) != (after > value))
        )
        faults += not abs(value) < math.inf
        plateaus += after == value
    # Unsigned, so that indexing need not test for a negative place.
    samples[0], found = 0, np.uint64(1)
    for place in range(last - 1):
        samples[found] = place + 1
        found += np.uint64(is_end[place])
    count = int(np.int64(found))
    if last and signal[last] != signal[last - 1]:
        samples[count] = last
        count += 1
    for turn in range(count):
        values[turn] = signal[np.uint64(samples[turn])]
        samples[turn] += offset
    if plateaus and count > 2:
        # A plateau is no turn if the slope goes on after it.
        found, before = np.uint64(1), values[0]
        for turn in range(1, count):
            value = values[found] = values[turn]
            samples[found] = samples[turn]
            found += np.uint64(turn == count - 1 or (value > before) != (values[turn + 1] > value))
            before = value
        count = int(np.int64(found))
    return -1 if faults else count


def closed(points: Points) -> Points:
    """One repeat of the history, from its largest magnitude round to it again."""
    if len(points.values) < 2:
        return points
    cut = extremes_of(points.values).farthest
    # Where the end meets the start, two points may lie on one slope.
    ending, starting = points.at(slice(cut, None)), points.at(slice(cut + 1))
    seam = thinned(ending.at(slice(-2, None)).joined(starting.at(slice(2))))
    return ending.at(slice(-2)).joined(seam, starting.at(slice(2, None)))


def thinned(points: Points) -> Points:
    """Keep only the points at which the direction changes."""
    return points.at(turning_points(points.values).samples)


def racetrack(points: Points, gate: float) -> Points:
    """Drop the reversals smaller than the gate, and keep the order of the rest.

    >>> racetrack(turning_points([0, 5, 4, 9, 1, 2]), gate=2).values.tolist()
    [0.0, 9.0, 1.0]
    """
    if not 0 <= gate < math.inf:
        raise FatigueError(f"The gate is {gate:g}: give a range of zero or more.")
    return points.at(_pass_gate(points.values, float(gate))) if gate else points


@compiled_when_busy
def _pass_gate(values: Floats, gate: float) -> Indices:
    kept = np.empty(len(values), dtype=np.int64)
    count = low = high = direction = 0
    for place in range(1, len(values)):
        high = place if values[place] > values[high] else high
        low = place if values[place] < values[low] else low
        if direction <= 0 and values[place] - values[low] >= gate:
            kept[count], high, direction = low, place, 1
            count += 1
        elif direction >= 0 and values[high] - values[place] >= gate:
            kept[count], low, direction = high, place, -1
            count += 1
    if direction:
        kept[count] = high if direction > 0 else low
        count += 1
    return kept[:count]
