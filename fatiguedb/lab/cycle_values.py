"""What each recorded cycle of a test measures."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fatiguedb.core.compiled import compiled
from fatiguedb.core.results import Columns
from fitting.arrays import Floats, Indices

# A loop is closed if it ends this near its start, as a share of its range.
CLOSED = 0.15
# A group of samples with less than this share of its neighbour's range is only part of a cycle.
WHOLE = 0.75


@dataclass(frozen=True, eq=False)
class CycleValues(Columns):
    """What was measured in each cycle of a test. NaN is what the record does not give.

    `loop_width` is the plastic strain range. `loop_energy` is the loop's area, in MPa or MJ/m³.
    """

    cycle: Floats
    stress_amplitude: Floats
    mean_stress: Floats
    strain_amplitude: Floats
    mean_strain: Floats
    modulus: Floats
    loop_width: Floats
    loop_energy: Floats

    @classmethod
    def of_peaks(
        cls, cycle: Floats, stress: tuple[Floats, Floats], strain: tuple[Floats, Floats] | None
    ) -> "CycleValues":
        """Make the table from amplitudes and means. A cycle that lacks its stress is left out."""
        unknown = np.full(len(cycle), np.nan)
        strain = strain or (unknown, unknown)
        values = cls(cycle, *stress, *strain, unknown, unknown, unknown)
        return values.at(np.isfinite(cycle + stress[0]))

    def at(self, which: Any) -> "CycleValues":
        return CycleValues(*(getattr(self, each.name)[which] for each in fields(self)))

    @property
    def max_stress(self) -> Floats:
        return self.mean_stress + self.stress_amplitude

    @property
    def min_stress(self) -> Floats:
        return self.mean_stress - self.stress_amplitude


@dataclass(frozen=True, eq=False)
class LoopRecord:
    """A test's samples, cut into cycles: `cycle[i]` runs from `starts[i]` up to `ends[i]`."""

    stress: Floats
    strain: Floats | None
    cycle: Floats
    starts: Indices
    ends: Indices

    def loop(self, place: int) -> tuple[Floats, Floats]:
        assert self.strain is not None
        part = slice(self.starts[place], self.ends[place])
        return self.strain[part], self.stress[part]

    def values(self) -> CycleValues:
        strain = self.stress if self.strain is None else self.strain
        table = _measure(self.stress, strain, self.starts, self.ends)
        if self.strain is None:
            table[2:] = np.nan
        return CycleValues(self.cycle, *table)


def split_loops(
    stress: Floats, strain: Floats | None, starts: Indices, numbers: Floats | None
) -> LoopRecord:
    """The whole cycles among the groups of samples that begin at `starts`.

    With no `numbers` from a counter, they are numbered from 1.
    """
    control = stress if strain is None else strain
    ends = np.append(starts[1:], len(control))
    span = np.maximum.reduceat(control, starts) - np.minimum.reduceat(control, starts)
    is_open = np.abs(control[ends - 1] - control[starts]) > CLOSED * span
    keep = ends - starts > 1
    # A loop that was recorded from peak to peak lies across two counts.
    for first in np.flatnonzero(is_open[:-1] & is_open[1:]) if numbers is not None else ():
        both = control[starts[first] : ends[first + 1]]
        is_part = span[first : first + 2].min() < WHOLE * np.ptp(both)
        if keep[first] and is_part and abs(both[-1] - both[0]) <= CLOSED * np.ptp(both):
            ends[first], span[first] = ends[first + 1], np.ptp(both)
            is_open[first] = keep[first + 1] = False
    kept = np.flatnonzero(keep & (span > 0))
    if len(kept) > 1 and span[kept[-1]] < WHOLE * span[kept[-2]]:
        kept = kept[:-1]
    if len(kept) > 1 and is_open[kept[0]] and span[kept[0]] < WHOLE * span[kept[1]]:
        kept = kept[1:]
    cycle = np.arange(1.0, len(kept) + 1) if numbers is None else numbers[kept]
    return LoopRecord(stress, strain, cycle, starts[kept], ends[kept])


@compiled
def _measure(stress: Floats, strain: Floats, starts: Indices, ends: Indices) -> Floats:
    """Measure each loop, giving a row for each field of `CycleValues` after `cycle`."""
    table = np.full((7, len(starts)), np.nan)
    for loop in range(len(starts)):
        y, x = stress[starts[loop] : ends[loop]], strain[starts[loop] : ends[loop]]
        count, top, bottom = len(x), int(x.argmax()), int(x.argmin())
        amplitude, mean = (y.max() - y.min()) / 2, (y.max() + y.min()) / 2
        table[0, loop], table[1, loop] = amplitude, mean
        table[2, loop], table[3, loop] = (x[top] - x[bottom]) / 2, (x[top] + x[bottom]) / 2
        if count < 8:
            continue
        # Down from the tensile tip, then up from the compressive one.
        area = width = sxy = syy = 0.0
        for tip, other, sign in ((top, bottom, 1.0), (bottom, top, -1.0)):
            n = sx = sy = xy = yy = 0.0
            place, crossing = tip, np.nan
            while place != other:
                after = place + 1 if place + 1 < count else 0
                area += (y[place] + y[after]) * (x[after] - x[place]) / 2
                here, there = sign * (y[place] - mean), sign * (y[after] - mean)
                if here > 0 >= there:
                    crossing = x[place] + (x[after] - x[place]) * here / (here - there)
                # Unloading is elastic: past the rounded tip, and before reverse yielding.
                if 0.3 * amplitude <= here <= 0.9 * amplitude and (place != 0 or place == tip):
                    dx, dy = x[place] - x[tip], y[place] - y[tip]
                    n, sx, sy, xy, yy = n + 1, sx + dx, sy + dy, xy + dx * dy, yy + dy * dy
                place = after
            width += sign * crossing
            if n >= 2:
                sxy, syy = sxy + xy - sx * sy / n, syy + yy - sy * sy / n
        table[4, loop] = syy / sxy if sxy > 0 else np.nan
        table[5, loop], table[6, loop] = max(width, 0.0) if width == width else np.nan, abs(area)
    return table
