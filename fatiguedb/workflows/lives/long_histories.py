"""The cycles of a loading, whether memory holds them or they are counted again in pieces."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fatiguedb.core.long_signals import LongSignal
from fatiguedb.core.records import PropertySet
from fatiguedb.life.counting.pieces import cycles_in_pieces, summary_of_cycles
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.loading import History, Loading
from fatiguedb.life.local_strain import DamagedLoops
from fatiguedb.life.stress_damage import DamagedCycles, StressModel
from fatiguedb.life.summaries import CELLS, Summary, cell_on, joined, life_band, summarise
from fatiguedb.workflows.lives.predictions import (
    require_cycles,
    require_quantity,
    require_size,
    supported_lives,
)
from fitting.arrays import Floats, Indices

Span = tuple[float, float]


@dataclass(frozen=True)
class CycleSource:
    """`cycles` are all of them. With a long `signal` they are merged, and `parts` gives all."""

    cycles: Cycles
    signal: LongSignal | None = None
    count_again: Callable[[str], Iterable[Cycles]] | None = None

    @classmethod
    def of(cls, loading: Loading, quantity: str) -> "CycleSource":
        if not (
            isinstance(loading, History)
            and isinstance(loading.signal, LongSignal)
            and loading.counting == "rainflow"
        ):
            return cls(require_cycles(loading, quantity))
        require_quantity(loading, quantity)
        cycles = loading.once(_merged_cycles)
        if not len(cycles) and loading.residue == "discard":
            halves = cls.of(replace(loading, residue="half"), quantity)
            return halves.changed(lambda each: replace(each, count=0 * each.count))
        require_size(cycles.peak, quantity)
        again = partial(cycles_in_pieces, loading.signal, loading.settings)
        return cls(cycles, loading.signal, again)

    def parts(self, step: str) -> Iterable[Cycles]:
        return self.count_again(step) if self.count_again else [self.cycles]

    def changed(self, change: Callable[[Cycles], Cycles]) -> "CycleSource":
        again = self.count_again and (lambda step: map(change, self.parts(step)))
        return CycleSource(change(self.cycles), self.signal, again)

    def whole(self, work: str, fix: str) -> Cycles:
        """For work that needs every cycle at once."""
        if self.signal is None:
            return self.cycles
        # A cycle takes the room of several samples.
        self.signal.require_room(3 * self.cycles.total, work, fix)
        return joined(self.parts("Counting"))

    def damaged_parts(self, model: StressModel) -> Iterator[DamagedCycles]:
        return map(model.damaged, self.parts("Summing the damage of"))

    def summary(
        self, model: StressModel, curve_set: PropertySet | None, usual: Span
    ) -> Summary[DamagedCycles]:
        edges, means = _edges(curve_set, usual), self.cycles.mean
        largest, low, high = self.cycles.range.max(), means.min(), means.max()

        def cell_of(rows: DamagedCycles) -> Indices:
            cell = CELLS * cell_on(rows.range, 0, largest) + cell_on(rows.mean, low, high)
            return cell * (len(edges) + 2) + life_band(rows.cycles_to_failure, edges)

        def measures(rows: DamagedCycles) -> list[Floats]:
            ratio = np.where(rows.damage > 0, rows.mean / rows.range, -np.inf)
            return [rows.range, rows.mean, rows.equivalent_amplitude, rows.cycles_to_failure, ratio]

        return summarise(self.damaged_parts(model), "damage", cell_of, measures)


def _merged_cycles(history: History) -> Cycles:
    assert isinstance(history.signal, LongSignal)
    return summary_of_cycles(history.signal, history.settings).merged


def summary_of_loops(
    parts: Iterable[DamagedLoops], curve_set: PropertySet | None, usual: Span
) -> Summary[DamagedLoops]:
    edges = _edges(curve_set, usual)

    def cell_of(rows: DamagedLoops) -> Indices:
        # From a strain of 1e-6 to one of 1, in steps of under 1 %.
        cell = cell_on(np.log10(rows.strain_amplitude), -6, 0, 16 * CELLS)
        return cell * (len(edges) + 2) + life_band(rows.cycles_to_failure, edges)

    def measures(rows: DamagedLoops) -> list[Floats]:
        mean = np.abs(rows.mean_stress)
        sizes = [rows.strain_amplitude, mean + rows.stress_amplitude]
        return [*sizes, mean / rows.stress_amplitude]

    return summarise(parts, "damage", cell_of, measures)


def _edges(curve_set: PropertySet | None, usual: Span) -> list[float]:
    """Cycles on the two sides of these lives are kept apart, so that the warnings stay exact."""
    low, high = supported_lives(curve_set, usual)
    return [low, np.nextafter(high, np.inf)]
