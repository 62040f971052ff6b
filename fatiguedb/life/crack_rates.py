"""How fast a loading grows a crack. All follows from K at the loading's peak, called its level."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from fatiguedb.life.cycles import Cycles
from fitting.arrays import Flags, Floats
from fitting.growth_laws import GROWTH_LAWS

# Near an instability, cycles whose maxima are in one of these classes are summed as one.
CLASS_EDGES = 1 - np.geomspace(1, 1e-5, 400)
# Keeps the rate finite at the instability itself.
LEAST_MARGIN = 1e-12
# Small enough for the processor's cache.
CYCLES_AT_ONCE = 2**14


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
