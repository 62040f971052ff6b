"""One loading at many scales, in threads. NumPy and the compiled loops release Python's lock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.processes import usable_cores
from fatiguedb.core.progress import announce, listener
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.local_strain import StrainModel
from fatiguedb.life.loops import Path
from fatiguedb.life.stress_damage import StressModel
from fitting.arrays import Floats

Item = TypeVar("Item")
Found = TypeVar("Found")

# Enough cycles that the threads seldom wait for each other.
CYCLES_AT_ONCE = 2**16
SCRATCH_BYTES = 30 * 2**20


def in_threads(work: Callable[[Item], Found], items: Sequence[Item]) -> list[Found]:
    cores = usable_cores()
    found: list[Found] = []
    # Once it has freed this much, glibc keeps the threads' memory from one step to the next.
    np.empty(SCRATCH_BYTES, dtype=np.uint8)
    # So that a thread can say that it compiles.
    with ThreadPoolExecutor(cores, initializer=listener.set, initargs=(listener.get(),)) as pool:
        for each in pool.map(work, items):
            found.append(each)
            announce(f"Nodes: {len(found) / len(items):.0%}")
    return found


def damage_by_scale(damage_at: Callable[[Floats], Floats], scales: Floats, cycles: int) -> Floats:
    """The damage at each scale. It is infinite where `damage_at` refuses a static failure."""

    def sifted(some: Floats) -> Floats:
        try:
            return damage_at(some)
        except FatigueError:
            if len(some) == 1:
                return np.array([np.inf])
        return np.concatenate([*map(sifted, np.array_split(some, 2))])

    at_once = max(CYCLES_AT_ONCE // max(cycles, 1), 1)
    groups = [scales[start : start + at_once] for start in range(0, len(scales), at_once)]
    return np.concatenate(in_threads(sifted, groups))


def scaled_cycles(cycles: Cycles, scales: Floats) -> Cycles:
    """The cycles at each scale, with a row for each."""
    scales = scales[:, None]
    return Cycles(scales * cycles.range, scales * cycles.mean, cycles.count, None, None)


def stress_damage_at(model: StressModel, cycles: Cycles, scales: Floats) -> Floats:
    damaged = model.damaged(scaled_cycles(cycles, scales))
    if damaged.cycles_to_failure.min(initial=np.inf) < 0.5:
        raise FatigueError("The amplitude is above the curve's first reversal.")
    return damaged.damage.sum(axis=1)


def strain_damage_at(model: StrainModel, method: int, path: Path, scales: Floats) -> Floats:
    (damaged,) = model.damaged_parts(path.tiled(scales), method)
    return damaged.damage.reshape(len(scales), -1).sum(axis=1)
