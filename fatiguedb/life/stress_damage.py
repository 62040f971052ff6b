"""Damage by an S-N curve, and how much more load a part could take."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.mean_stress import MEAN_STRESS_RULES, at_ratio
from fatiguedb.life.miner import damage_of
from fatiguedb.life.sn_curve import SNCurve
from fitting.arrays import Floats

LARGEST_LOG_FACTOR, HALVINGS = 30.0, 50


@dataclass(frozen=True, eq=False)
class DamagedCycles(Cycles):
    equivalent_amplitude: Floats
    cycles_to_failure: Floats
    damage: Floats


@dataclass(frozen=True)
class StressModel:
    """An S-N curve with a mean-stress rule and a notch, which gives each cycle's damage.

    Kf raises the amplitude only: at a notch that yields, the mean relaxes. `constant` is that of
    the mean-stress rule. `ratio` is the stress ratio of the curve's tests.
    """

    curve: SNCurve
    rule: str = "none"
    constant: float = 0.0
    kf: float = 1.0
    ratio: float = -1.0

    def equivalent(self, amplitude: Floats, mean: Floats) -> Floats:
        """The amplitude that does the same damage at the curve's stress ratio."""
        rule = MEAN_STRESS_RULES[self.rule]
        fully_reversed = rule.equivalent(self.kf * amplitude, mean, self.constant)
        if self.ratio == -1 or self.rule == "none":
            return fully_reversed
        return at_ratio(rule, fully_reversed, self.ratio, self.constant)

    def damaged(self, cycles: Cycles) -> DamagedCycles:
        equivalent = self.equivalent(cycles.amplitude, cycles.mean)
        lives = self.curve.cycles(equivalent)
        columns = (cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end)
        return DamagedCycles(*columns, equivalent, lives, damage_of(cycles.count, lives))

    def largest_factor(
        self, cycles: Cycles, damage: float, uts: float | None, on_mean: bool
    ) -> float:
        """The factor on the amplitudes, and perhaps the means, that keeps within this damage."""

        def survives(factor: float) -> bool:
            amplitude, mean = factor * cycles.amplitude, (factor if on_mean else 1) * cycles.mean
            if uts and np.max(np.abs(mean) + amplitude) >= uts:
                return False
            try:
                lives = self.curve.cycles(self.equivalent(amplitude, mean))
            except FatigueError:
                return False
            return bool(damage_of(cycles.count, lives).sum() <= damage)

        return largest(survives)


def largest(holds: Callable[[float], bool]) -> float:
    """The largest factor at which a condition holds. By bisection: damage jumps at a limit."""
    low, high = -LARGEST_LOG_FACTOR, LARGEST_LOG_FACTOR
    if holds(math.exp(high)):
        return math.inf
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(math.exp(middle)) else (low, middle)
    return math.exp(low)
