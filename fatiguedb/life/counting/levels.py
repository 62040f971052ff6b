"""Counting methods that look at levels, not ranges. Cycles are built from their counts."""

import math
from dataclasses import dataclass

import numpy as np

from fatiguedb.core.compiled import compiled
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.results import Columns
from fatiguedb.life.cycles import Cycles
from fitting.arrays import Floats, Indices

USUAL_LEVELS, MOST_LEVELS = 64, 10_000


@dataclass(frozen=True, eq=False)
class Levels(Columns):
    level: Floats
    count: Floats


def settle_step(values: Floats, step: float | None) -> float:
    """The spacing of levels: as given, or a round number that makes some dozens of them."""
    span = float(np.ptp(values)) if len(values) else 0.0
    if step is None:
        rough = (span or USUAL_LEVELS) / USUAL_LEVELS
        decade = 10.0 ** math.floor(math.log10(rough))
        return next(decade * each for each in (1, 2, 5, 10) if decade * each >= rough)
    if not span / MOST_LEVELS <= step < math.inf or step <= 0:
        raise FatigueError(
            f"The step is {step:g}: give one that makes up to {MOST_LEVELS:,} levels."
        )
    return step


def peaks(values: Floats, reference: float) -> Floats:
    """Every maximum above the reference, and every minimum below it."""
    if len(values) < 2:
        return values[:0]
    is_maximum = np.append(values[:-1] > values[1:], values[-1] > values[-2])
    return values[np.where(is_maximum, values > reference, values < reference)]


def mean_crossing_peaks(values: Floats, reference: float) -> Floats:
    """The largest peak or valley between each two crossings of the reference."""
    found = peaks(values, reference)
    if not len(found):
        return found
    side = np.sign(found - reference)
    starts = np.flatnonzero(np.diff(side, prepend=0))
    return side[starts] * np.maximum.reduceat(side * found, starts)


def cycles_of_peaks(found: Floats, reference: float) -> Cycles:
    """Pair the highest peak with the lowest valley, and so on; spare ones with the reference."""
    highs, lows = np.sort(found[found > reference])[::-1], np.sort(found[found < reference])
    count = max(len(highs), len(lows))
    highs, lows = (np.append(each, np.full(count - len(each), reference)) for each in (highs, lows))
    return Cycles.between(highs, lows, 1.0)


def crossings(values: Floats, reference: float, step: float, reset: float) -> Levels:
    """Upward crossings at and above the reference, and downward ones below it.

    A level counts again only once the load has come back past it by more than `reset`.
    """
    if len(values) < 2:
        return Levels(values[:0], values[:0])
    # In steps from the reference. Rounding keeps 0.3 on the third level of 0.1.
    scaled = np.round((values - reference) / step, 9)
    numbers = np.arange(math.ceil(scaled.min()), math.floor(scaled.max()) + 1, dtype=float)
    return Levels(reference + step * numbers, _cross(scaled, numbers, reset / step))


@compiled
def _cross(values: Floats, levels: Floats, reset: float) -> Floats:
    counts = np.zeros(len(levels))
    for number, level in enumerate(levels):
        outward = 1.0 if level >= 0 else -1.0
        armed = outward * (values[0] - level) < 0
        for value in values:
            beyond = outward * (value - level)
            if armed and beyond >= 0:
                counts[number] += 1
                armed = False
            elif beyond < -reset:
                armed = True
    return counts


def cycles_of_crossings(levels: Levels, step: float) -> Cycles:
    """Build cycles from crossings, the largest first. Each turns midway between two levels."""
    rows, floor = [], 0.0
    for height in np.unique(levels.count[levels.count > 0]):
        edges = np.flatnonzero(np.diff(levels.count >= height, prepend=False, append=False))
        for low, past in edges.reshape(-1, 2):
            top, bottom = levels.level[past - 1] + step / 2, levels.level[low] - step / 2
            rows.append((top, bottom, height - floor))
        floor = height
    high, low, count = np.array(rows).reshape(-1, 3).T
    return Cycles.between(high, low, count)


def wetzel(loop: Floats, step: float) -> Cycles:
    """Count by Wetzel's elements, on a history that is closed at its extreme. It gives no means."""
    if len(loop) < 2:
        return Cycles.between(loop[:0], loop[:0], 1.0)
    bands = np.rint(np.abs(loop - loop[0]) / step).astype(np.int64)
    flips = _flip(bands)
    count = (flips - np.append(flips[1:], 0)) / 2
    half_range = step / 2 * np.arange(1, len(flips) + 1)[count > 0]
    middle = (loop.max() + loop.min()) / 2
    return Cycles.between(middle + half_range, middle - half_range, count[count > 0])


@compiled
def _flip(bands: Indices) -> Floats:
    """How often each element flips. A move flips the first elements that are against it."""
    flips, is_out = np.zeros(bands.max()), np.zeros(bands.max(), dtype=np.bool_)
    for place in range(1, len(bands)):
        move = bands[place] - bands[place - 1]
        left, element = abs(move), 0
        while left:
            if is_out[element] != (move > 0):
                is_out[element] = move > 0
                flips[element] += 1
                left -= 1
            element += 1
    return flips
