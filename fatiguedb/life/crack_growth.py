"""Crack length against cycles: integrated over the length, or stepped cycle by cycle."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from fatiguedb.core.compiled import compiled
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import announce
from fatiguedb.core.results import Columns
from fatiguedb.life.crack_geometry import Geometry
from fatiguedb.life.cycles import Cycles
from fitting.arrays import Flags, Floats
from fitting.growth_laws import GROWTH_LAWS

# Near an instability, cycles whose maxima are in one of these classes are summed as one.
CLASS_EDGES = 1 - np.geomspace(1, 1e-5, 400)
# Keeps the rate finite at the instability itself.
LEAST_MARGIN = 1e-12
# Small enough for the processor's cache.
CYCLES_AT_ONCE = 2**14
SOLVERS = ("auto", "integrate", "step")
# The order within a repeat moves a life by up to one repeat: beyond these, by under 0.05 %.
FEW_REPEATS = 2000
NODES, MOST_SPLITS, TOLERANCE = 2048, 12, 1e-8
# Equal cycles are stepped together while they add less than this share of the length.
NEGLIGIBLE_GROWTH = 1e-6
MOST_STEPS, STEPS_AT_ONCE = 2e10, 10**8


class Class(NamedTuple):
    """Cycles by falling range, with the running sum of their weights from zero."""

    top: float
    ranges: Floats
    sums: Floats


@dataclass(frozen=True, eq=False)
class CycleRates:
    """The growth that each cycle of a loading causes, at any level.

    At the level k, a cycle grows the crack by weight·k^m/(1 − top·k/Kc), if range·k ≥ threshold.
    `tops` and `ranges` are each cycle's maximum and tensile range, as shares of the peak.
    """

    tops: Floats
    ranges: Floats
    weights: Floats
    counts: Floats
    m: float
    Kc: float
    threshold: float

    @classmethod
    def of(cls, cycles: Cycles, peak: float, law: str, values: dict[str, float]) -> Self:
        """The rates of counted cycles by one law. The compressive part of each is left out."""
        rule = GROWTH_LAWS[law]
        Kc = rule.unstable_at(values)
        tops, ranges, weights = np.empty((3, len(cycles)))
        for part in (slice(i, i + CYCLES_AT_ONCE) for i in range(0, len(cycles), CYCLES_AT_ONCE)):
            top = tops[part] = np.maximum(cycles.mean[part] + cycles.range[part] / 2, 0) / peak
            span = ranges[part] = np.minimum(cycles.range[part] / peak, top)
            ratio = np.minimum(1 - span / np.maximum(top, 1e-300), 1 - LEAST_MARGIN)
            weights[part] = rule.rate(span, ratio, values) * (1 - top / Kc)
        m, threshold = values[rule.names[1]], values.get("threshold", 0.0)
        return cls(tops, ranges, weights, cycles.count, m, Kc, threshold)

    @cached_property
    def largest_range(self) -> float:
        return float(self.ranges.max(where=self.counts > 0, initial=0))

    def is_dormant(self, level: Floats) -> Flags:
        return (self.largest_range < self.threshold / level) | (self.largest_range == 0)

    def by_cycle(self, level: float) -> Floats:
        """Each row's growth in one repeat."""
        growth = self.counts * self.weights * level**self.m
        growth[self.ranges < self.threshold / level] = 0
        return growth / self._margin(self.tops, level) if np.isfinite(self.Kc) else growth

    def per_repeat(self, level: Floats, threshold: float = 0.0) -> Floats:
        """The growth in one repeat at each level. Cycles below either threshold add none."""
        if not (threshold or self.threshold or np.isfinite(self.Kc)):
            return self._whole_weight * level**self.m
        least, total = max(threshold, self.threshold) / level, np.zeros_like(level)
        for top, ranges, sums in self._classes:
            growing = len(ranges) - np.searchsorted(ranges[::-1], least)
            total += sums[growing] / self._margin(top, level)
        return total * level**self.m

    def _margin(self, top: float | Floats, level: float | Floats) -> Floats:
        return np.maximum(1 - top * level / self.Kc, LEAST_MARGIN)

    @cached_property
    def _whole_weight(self) -> float:
        return float(np.einsum("i,i", self.weights, self.counts))

    @cached_property
    def _classes(self) -> list[Class]:
        order = np.argsort(-self.ranges)
        groups = [order]
        if np.isfinite(self.Kc):
            place = np.digitize(self.tops[order], CLASS_EDGES).astype(np.int16)
            groups = np.split(order[np.argsort(place, kind="stable")], np.bincount(place).cumsum())
        weights = self.weights * self.counts
        return [
            Class(
                float(np.average(self.tops[group], weights=own)),
                self.ranges[group],
                np.append(0, own.cumsum()),
            )
            for group in groups
            if (own := weights[group]).any()
        ]


@dataclass(frozen=True, eq=False)
class GrowthCurve(Columns):
    """Crack length against cycles, with the largest cycle's `delta_K` and the peak's `max_K`."""

    cycles: Floats
    length: Floats
    delta_K: Floats
    max_K: Floats


@dataclass(frozen=True, eq=False)
class CrackModel:
    """A crack in a part under a loading, which can be grown from one length to another.

    `peak` is the highest gross stress. `is_ordered` if the cycles follow each other in turn.
    """

    geometry: Geometry
    rates: CycleRates
    peak: float
    is_ordered: bool

    def level(self, length: float | Floats) -> Floats:
        return self.geometry.intensity(self.peak, length)

    def first_length(
        self, happens: Callable[[Floats], Flags], start: float, stop: float
    ) -> float | None:
        """The shortest length from `start` to `stop` at which something happens."""
        lengths = self._nodes(start, stop)
        if not (flags := happens(lengths)).any():
            return None
        for _ in range(5):
            if not (first := int(np.argmax(flags))):
                return float(lengths[0])
            lengths = np.linspace(lengths[first - 1], lengths[first], 512)
            flags = np.append(happens(lengths[:-1]), True)
        return float(lengths[np.argmax(flags)])

    def arrest(self, start: float, stop: float) -> float | None:
        """Where the crack stops, with every cycle below the threshold."""
        return self.first_length(lambda a: self.rates.is_dormant(self.level(a)), start, stop)

    def grow(self, start: float, stop: float, solver: str = "auto") -> tuple[GrowthCurve, str]:
        """The curve of a crack that is not arrested, and the solver that made it."""
        lengths, repeats = self._integrated(start, stop)
        if solver == "auto":
            solver = "step" if self.is_ordered and repeats[-1] < FEW_REPEATS else "integrate"
        if solver == "step":
            return self.curve(self._stepped(lengths, repeats[-1]), lengths), solver
        return self.curve(repeats * self.rates.counts.sum(), lengths), solver

    def curve(self, cycles: Floats, lengths: Floats) -> GrowthCurve:
        level = self.level(lengths)
        return GrowthCurve(cycles, lengths, level * self.rates.largest_range, level)

    def half_life_growth(self, curve: GrowthCurve) -> Floats:
        """Each cycle's growth in one repeat, halfway through the life."""
        return self.rates.by_cycle(np.interp(curve.cycles[-1] / 2, curve.cycles, curve.max_K))

    def cycles_between(self, start: float, stop: float) -> float:
        if self.arrest(start, stop) is not None:
            return math.inf
        return float(self.grow(start, stop)[0].cycles[-1]) if start < stop else 0.0

    def largest_flaw(self, wanted: float, stop: float) -> float | None:
        """The longest crack that takes the wanted cycles to reach `stop`, if any does."""
        from scipy.optimize import brentq

        def surplus(log_length: float) -> float:
            life = self.cycles_between(min(max(math.exp(log_length), shortest), stop), stop)
            return 1.0 if math.isinf(life) else 1 - 2 / (1 + life / wanted)

        shortest, margin = self.geometry.span[0], 1e-9
        low, high = math.log(shortest), math.log(stop) + margin
        if stop <= shortest or surplus(low) < 0:
            return None
        if surplus(high) > 0:
            return stop * (1 - margin)
        # Just short of the root, since the life may jump there.
        return max(math.exp(brentq(surplus, low, high, xtol=margin / 4) - margin), shortest)

    def _nodes(self, start: float, stop: float) -> Floats:
        corners = [each for each in self.geometry.lengths if start < each < stop]
        return np.union1d(np.geomspace(start, stop, NODES).clip(start, stop), corners)

    def _integrated(self, start: float, stop: float) -> tuple[Floats, Floats]:
        """Integrate repeats over lengths by Simpson's rule, more finely at the threshold."""
        lengths = self._nodes(start, stop)
        for splits in range(MOST_SPLITS + 1):
            widths = np.diff(lengths)
            ends, middles = (
                1 / np.maximum(self.rates.per_repeat(self.level(each)), 1e-200)
                for each in (lengths, lengths[:-1] + widths / 2)
            )
            sides = (ends[:-1] + ends[1:]) / 2
            repeats = widths * (sides + 2 * middles) / 3
            is_rough = widths * np.abs(sides - middles) > TOLERANCE * repeats.sum()
            if splits == MOST_SPLITS or not is_rough.any():
                break
            inner = lengths[:-1][is_rough] + np.outer(np.arange(1, 4) / 4, widths[is_rough])
            lengths = np.union1d(lengths, inner)
        return lengths, np.append(0, repeats.cumsum())

    def _stepped(self, lengths: Floats, expected_repeats: float) -> Floats:
        """The cycles at which each length is reached."""
        rates, level = self.rates, self.level(lengths)
        if expected_repeats * len(rates.counts) > MOST_STEPS:
            raise FatigueError("This life is too long to step. Use --solver integrate.")
        table = (lengths, level, level**rates.m)
        slopes = (np.diff(each) / np.diff(lengths) for each in table[1:])
        cycles = (rates.tops, rates.ranges, rates.weights, rates.counts, 1 / rates.Kc)
        reached, state = np.zeros_like(lengths), np.array([lengths[0], 0.0])
        at_once = max(1, STEPS_AT_ONCE // len(rates.counts))
        carried = (reached, state, at_once)
        arguments: tuple[Any, ...] = (*table, *slopes, *cycles, rates.threshold, *carried)
        for done in range(0, int(2 * expected_repeats) + 10, at_once):
            if _step(*arguments):
                return reached
            announce(f"Growing the crack: {done + at_once:,} of {expected_repeats:,.0f} repeats")
        raise FatigueError("The crack grows too slowly to step. Use --solver integrate.")


@compiled
def _step(
    lengths: Floats,
    levels: Floats,
    powers: Floats,
    level_slopes: Floats,
    power_slopes: Floats,
    tops: Floats,
    ranges: Floats,
    weights: Floats,
    counts: Floats,
    per_Kc: float,
    threshold: float,
    reached: Floats,
    state: Floats,
    repeats: int,
) -> bool:
    """Carry the length and cycles in `state` through some repeats. True at the last length.

    The level and its power are read from a table, so the loop holds no root and no power.
    """
    length, done = state[0], state[1]
    cell = np.searchsorted(lengths, length, side="right") - 1
    # So that rounding cannot stop a crack which starts just on the threshold.
    threshold *= 1 - 1e-12
    for _ in range(repeats):
        for row in range(len(counts)):
            left = counts[row]
            while left > 0:
                past = length - lengths[cell]
                level = levels[cell] + past * level_slopes[cell]
                if ranges[row] * level < threshold or weights[row] == 0:
                    done += left
                    break
                rate = weights[row] * (powers[cell] + past * power_slopes[cell])
                if per_Kc:
                    rate /= max(1 - tops[row] * level * per_Kc, LEAST_MARGIN)
                taken = left if left <= 1 else min(left, max(1, NEGLIGIBLE_GROWTH * length / rate))
                grown = length + taken * rate
                while grown >= lengths[cell + 1]:
                    cell += 1
                    reached[cell] = done + (lengths[cell] - length) / rate
                    if cell == len(lengths) - 1:
                        return True
                length, done, left = grown, done + taken, left - taken
    state[0], state[1] = length, done
    return False
