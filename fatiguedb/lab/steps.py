"""The steps of a multiple-step test, in which the strain amplitude is raised from time to time."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fatiguedb.lab.cycle_values import CycleValues

SMALLEST_JUMP, FEWEST_CYCLES = 0.04, 2
# Shares: of the cycles, of the largest stress amplitude, and of a step's tensile peak.
ORDINARY, BROKEN, CRACKED = 0.85, 0.05, 0.93


@dataclass(frozen=True)
class Step:
    """A point of the cyclic curve: the step's stable cycle."""

    first_cycle: float
    last_cycle: float
    strain_amplitude: float
    stress_amplitude: float
    mean_stress: float


def find_steps(values: CycleValues, is_stated: bool = False) -> tuple[Step, ...]:
    """The level stretches between jumps in the amplitude, if there are several.

    One amplitude that fills most of the record makes an ordinary test, unless steps are stated.
    """
    # What is recorded after a fracture is no step.
    is_loaded = values.stress_amplitude > BROKEN * values.stress_amplitude.max()
    values = values.at((values.strain_amplitude > 0) & is_loaded)
    if len(values) < 2 * FEWEST_CYCLES:
        return ()
    level = np.log(values.strain_amplitude)
    change = np.abs(np.diff(level))
    jump = max(SMALLEST_JUMP, 6 * float(np.median(change)))
    stretches: list[tuple[int, int]] = []
    for start, end in pairwise([0, *(np.flatnonzero(change > jump) + 1), len(level)]):
        if end - start < FEWEST_CYCLES or np.ptp(np.percentile(level[start:end], [10, 90])) > jump:
            continue
        is_same = (
            stretches
            and abs(np.median(level[start:end]) - np.median(level[slice(*stretches[-1])])) < jump
        )
        stretches.append((stretches.pop()[0] if is_same else start, end))
    lengths = np.array(
        [values.cycle[end - 1] - values.cycle[start] + 1 for start, end in stretches]
    )
    heights = np.array([np.median(level[start:end]) for start, end in stretches])
    at_one_level = max(
        (lengths[np.abs(heights - each) < jump].sum() for each in heights), default=0
    )
    if not is_stated and at_one_level >= ORDINARY * lengths.sum():
        return ()
    return tuple(_step(values.at(slice(start, end))) for start, end in stretches)


def _step(cycles: CycleValues) -> Step:
    """Sum up a step by its last cycle; or, if the specimen cracked in it, by its middle one."""
    middle = len(cycles) // 2
    place = -1 if cycles.max_stress[-1] > CRACKED * cycles.max_stress[middle] else middle
    sizes = (cycles.strain_amplitude, cycles.stress_amplitude, cycles.mean_stress)
    return Step(
        float(cycles.cycle[0]), float(cycles.cycle[-1]), *(float(each[place]) for each in sizes)
    )
