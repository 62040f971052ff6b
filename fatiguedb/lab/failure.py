"""When a test counts as failed: at a stated drop from its stable trend."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fatiguedb.core.errors import FatigueError
from fatiguedb.lab.cycle_values import CycleValues
from fitting.arrays import Floats

# The part of the life that the trend is fitted to: past the first hardening, before the crack.
STABLE = (0.35, 0.75)
GUESS_STEP = 1.1
# A median over this many cycles hides the dip of a restart.
SMOOTHED = 5


def peak(values: CycleValues) -> Floats:
    """The tensile peak."""
    return values.max_stress


def ratio(values: CycleValues) -> Floats:
    """The tensile over the compressive peak, which hardening and softening leave alone."""
    if not np.median(values.min_stress) < 0:
        raise FatigueError("the ratio criterion needs compressive peaks. Use --criterion peak.")
    return values.max_stress / np.maximum(-values.min_stress, 1e-9)


CRITERIA: dict[str, Callable[[CycleValues], Floats]] = {"peak": peak, "ratio": ratio}


@dataclass(frozen=True)
class FailurePoint:
    """When a specimen failed, by the drop from its stable trend.

    If the drop was not `reached`, `cycles` is the last. `trend` is slope and intercept. `gap` is
    the cycles between the two recorded ones that the failure lies between.
    """

    cycles: float
    reached: bool
    trend: tuple[float, float] | None = None
    gap: float = 0.0


def find_failure(cycle: Floats, measure: Floats, drop: float) -> FailurePoint:
    """Find the cycle at which the measure has fallen by the share `drop` from its stable trend."""
    if len(cycle) < 4 or cycle[3] <= 0 or not np.isfinite(measure).all():
        return FailurePoint(float(cycle[-1]), False)
    if len(cycle) > 10 * SMOOTHED:
        padded = np.pad(measure, SMOOTHED // 2, "edge")
        measure = np.median(sliding_window_view(padded, SMOOTHED), axis=1)
    # The life is where the drop from a trend agrees with the life that the trend was fitted for.
    guesses = 2 + int(np.log(cycle[-1] / cycle[3]) / np.log(GUESS_STEP))
    for guess in np.geomspace(cycle[3], cycle[-1], guesses):
        failure = _drop_from_trend(cycle, measure, drop, guess)
        if failure.reached and failure.cycles <= GUESS_STEP**3 * guess:
            refined = _drop_from_trend(cycle, measure, drop, failure.cycles)
            return refined if refined.reached else failure
    return failure


def _drop_from_trend(cycle: Floats, measure: Floats, drop: float, life: float) -> FailurePoint:
    # Evenly over the cycles, however they were logged.
    stable = np.linspace(STABLE[0] * life, STABLE[1] * life, 201)
    level = np.interp(stable, cycle, measure)
    slope, intercept = map(float, np.polyfit(stable, level, 1))
    margin = measure - (1 - drop) * (intercept + slope * cycle)
    # Falling behind a rising trend is no drop, and nor is a dip from which the test recovers.
    ceiling = (1 - drop / 2) * np.maximum.accumulate(np.where(cycle > stable[0], measure, level[0]))
    is_down = (margin <= 0) & (measure <= ceiling) & (cycle > stable[-1]) & (level.min() > 0)
    for after in np.flatnonzero(is_down[1:] & ~is_down[:-1]) + 1:
        onward = np.linspace(cycle[after], min(1.5 * cycle[after] + 100, cycle[-1]), 51)
        if np.median(np.interp(onward, cycle, measure)) <= ceiling[after]:
            before, gap = after - 1, float(cycle[after] - cycle[after - 1])
            share = margin[before] / (margin[before] - margin[after]) if margin[before] > 0 else 1.0
            cycles = float(np.ceil(cycle[before] + share * gap))
            return FailurePoint(cycles, True, (slope, intercept), gap)
    return FailurePoint(float(cycle[-1]), False, (slope, intercept))
