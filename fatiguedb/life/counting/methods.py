"""The counting methods, in one table."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.compiled import compiled_when_busy
from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.results import Columns
from fatiguedb.life.counting import levels
from fatiguedb.life.counting.levels import Levels
from fatiguedb.life.counting.points import Points, as_signal, closed, racetrack, turning_points
from fatiguedb.life.counting.rainflow import RESIDUES, count_rainflow, successive_ranges
from fatiguedb.life.cycles import Cycles
from fitting.arrays import Floats, Indices


@dataclass(frozen=True, kw_only=True)
class Counting:
    """How to count. Unless given, `reference` is the signal's mean and `reset` is one step."""

    method: str = "rainflow"
    residue: str = "half"
    gate: float = 0.0
    reference: float | None = None
    step: float | None = None
    reset: float | None = None

    def __post_init__(self) -> None:
        choose(COUNTING_METHODS, self.method, "counting method")
        choose(dict.fromkeys(RESIDUES), self.residue, "residue")
        if not (math.isfinite(self.reference or 0) and 0 <= (self.reset or 0) < math.inf):
            raise FatigueError("The reference must be a number, and the reset one of zero or more.")


class Count(NamedTuple):
    """The cycles that a method counted, and its peaks or crossings if it counts those."""

    cycles: Cycles
    levels: Levels | None = None


def rainflow(points: Points, counting: Counting) -> Count:
    cycles = count_rainflow(points.values, counting.residue)
    start, end = points.samples[cycles.start], points.samples[cycles.end]
    return Count(replace(cycles, start=start, end=end))


def range_mean(points: Points, counting: Counting) -> Count:
    """Count each step between turning points as a half cycle."""
    return Count(successive_ranges(points))


def simple_range(points: Points, counting: Counting) -> Count:
    """Count each step between turning points as a half cycle about the reference."""
    cycles = successive_ranges(points)
    return Count(replace(cycles, mean=np.full(len(cycles), counting.reference)))


class Pairs(NamedTuple):
    """Places among the turning points: each pair's two ends, and the points left unpaired.

    `origin` is the point that the branch to each point starts from, or -1 if none is open.
    """

    first: Indices
    second: Indices
    left: Indices
    origin: Indices


def pair_ranges(values: Floats) -> Pairs:
    return Pairs(*_three_point(np.ascontiguousarray(values)))


@compiled_when_busy
def _three_point(values: Floats) -> tuple[Indices, Indices, Indices, Indices]:
    length = len(values)
    firsts, seconds = np.empty(length // 2, np.int64), np.empty(length // 2, np.int64)
    stack, origin = np.empty(length, np.int64), np.empty(length, np.int64)
    height = count = 0
    for place in range(length):
        while height >= 2:
            first, second = stack[height - 2], stack[height - 1]
            if (
                min(values[second], values[place]) > values[first]
                or max(values[second], values[place]) < values[first]
            ):
                break
            firsts[count], seconds[count] = first, second
            count += 1
            height -= 2
        origin[place] = stack[height - 1] if height else -1
        stack[height] = place
        height += 1
    return firsts[:count], seconds[:count], stack[:height].copy(), origin


def range_pair(points: Points, counting: Counting) -> Count:
    """Count range pairs forwards, then what is left backwards. A last range is half a cycle."""
    found = successive_ranges(points.at(slice(0)))
    for order in (1, -1):
        pairs = pair_ranges(points.values)
        first, second = (points.at(each) for each in (pairs.first, pairs.second)[::order])
        found += Cycles.between(first.values, second.values, 1.0, first.samples, second.samples)
        points = points.at(pairs.left[::-1])
    return Count(found + successive_ranges(points))


def _by_peaks(find: Callable[[Floats, float], Floats]) -> Callable[[Points, Counting], Count]:
    def count(points: Points, counting: Counting) -> Count:
        reference = counting.reference or 0.0
        found = find(points.values, reference)
        if counting.residue == "repeat" and len(found) > 1 and found[-1] == points.values[-1]:
            # A closed history ends on the peak that it starts with.
            found = found[:-1]
        heights, counts = np.unique(found, return_counts=True)
        cycles = levels.cycles_of_peaks(found, reference)
        return Count(cycles, Levels(heights, counts.astype(float)))

    return count


def fatiguemeter(points: Points, counting: Counting) -> Count:
    step = levels.settle_step(points.values, counting.step)
    reset = step if counting.reset is None else counting.reset
    crossed = levels.crossings(points.values, counting.reference or 0.0, step, reset)
    return Count(levels.cycles_of_crossings(crossed, step), crossed)


def level_crossing(points: Points, counting: Counting) -> Count:
    return fatiguemeter(points, replace(counting, reset=0.0))


def wetzel(points: Points, counting: Counting) -> Count:
    step = levels.settle_step(points.values, counting.step)
    return Count(levels.wetzel(closed(points).values, step))


COUNTING_METHODS: dict[str, Callable[[Points, Counting], Count]] = {
    "rainflow": rainflow,
    "range-pair": range_pair,
    "wetzel": wetzel,
    "range": simple_range,
    "range-mean": range_mean,
    "peak": _by_peaks(levels.peaks),
    "mean-crossing-peak": _by_peaks(levels.mean_crossing_peaks),
    "level-crossing": level_crossing,
    "fatiguemeter": fatiguemeter,
}


def counted_points(signal: ArrayLike, counting: Counting) -> Points:
    """The turning points that a method sees."""
    points = turning_points(signal)
    return racetrack(closed(points) if counting.residue == "repeat" else points, counting.gate)


def count(signal: ArrayLike, counting: Counting) -> Count:
    if counting.method == "rainflow" and counting.gate == 0:
        return Count(count_rainflow(signal, counting.residue))
    signal = as_signal(signal)
    points = counted_points(signal, counting)
    if counting.reference is None:
        mean = float(signal.mean(dtype=float)) if len(signal) else 0.0
        counting = replace(counting, reference=mean)
    return COUNTING_METHODS[counting.method](points, counting)


def count_cycles(signal: ArrayLike, method: str = "rainflow", **options: Any) -> Cycles:
    """Count a signal. Options: `residue`, `gate`, `reference`, `step`, `reset`.

    >>> cycles = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2], residue="repeat")
    >>> sorted(cycles.range.tolist())
    [3.0, 4.0, 7.0, 9.0]
    """
    return count(signal, Counting(method=method, **options)).cycles


@dataclass(frozen=True, eq=False)
class Comparison(Columns):
    """The counting methods side by side. `damage` is each method's, over that of rainflow."""

    method: Any
    total: Floats
    largest_range: Floats
    damage: Floats


def compare_counting(signal: ArrayLike, slope: float = 5.0, **options: Any) -> Comparison:
    """The damage that each method gives on an S-N line N·range^slope = constant."""
    if not 0 < slope <= 50:
        raise FatigueError(f"The slope is {slope:g}: give k of N·S^k = constant, such as 5.")
    counts = [count_cycles(signal, method, **options) for method in COUNTING_METHODS]
    if not len(counts[0]):
        raise FatigueError("The history has no cycles, so there is no damage to compare.")
    largest = np.array([each.range.max(initial=0) for each in counts])
    damage = np.array([each.count @ (each.range / largest[0]) ** slope for each in counts])
    totals = np.array([each.total for each in counts])
    return Comparison(np.array([*COUNTING_METHODS]), totals, largest, damage / damage[0])
