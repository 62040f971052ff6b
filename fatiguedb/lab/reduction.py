"""From a specimen's cycles to its life and its stable values."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fatiguedb.core.properties import POSSIBLE_MODULUS
from fatiguedb.lab.cycle_values import CycleValues
from fatiguedb.lab.failure import CRITERIA, FailurePoint, find_failure
from fitting.arrays import Floats
from fitting.messages import Notice

SMALLEST_JUMP, FEWEST_CYCLES = 0.04, 2
# Shares: of the cycles, of the largest stress amplitude, and of a step's tensile peak.
ORDINARY, BROKEN, CRACKED = 0.85, 0.05, 0.93
# Shares beyond which a change is worth a word.
LARGEST_DRIFT, LARGEST_MODULUS_GAP, STABLE_WITHIN, LARGEST_GAP = 0.08, 0.15, 0.05, 0.05
# As a share of the stress amplitude.
SMALLEST_TENSION = 0.2
# Half-life values are medians over this share of the life on either side.
NEAR = 0.02


@dataclass(frozen=True)
class Step:
    """A point of the cyclic curve: the step's stable cycle."""

    first_cycle: float
    last_cycle: float
    strain_amplitude: float
    stress_amplitude: float
    mean_stress: float


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to reduce a test's record.

    `strain_amplitude` serves records without strain. With `steps` None, they are detected.
    """

    criterion: str = "peak"
    drop: float = 0.25
    E: float | None = None
    strain_amplitude: float | None = None
    steps: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """One test's life and its stable values, at half that life; or a multiple-step test's `steps`.

    The plastic strain amplitude is given as half the loop's width, and as εa − σa/E.
    """

    cycles_to_failure: float | None = None
    criterion_reached: bool = False
    last_cycle: float
    strain_amplitude: float | None = None
    stress_amplitude: float | None = None
    mean_stress: float | None = None
    modulus: float | None
    plastic_strain_by_width: float | None = None
    plastic_strain_by_modulus: float | None = None
    loop_energy: float | None = None
    behaviour: str | None = None
    steps: tuple[Step, ...] = ()
    warnings: tuple[Notice, ...]
    failure: FailurePoint | None = field(default=None, repr=False)


def reduce_cycles(peaks: CycleValues, loops: CycleValues, settings: Settings) -> Reduction:
    """Reduce one test's cycles to its life and its stable values.

    `peaks` has the most cycles, and `loops` the most about each. They may be the same.
    """
    strained = peaks if np.isfinite(peaks.strain_amplitude).any() else loops
    last = float(peaks.cycle[-1])
    if settings.steps is not False and (steps := find_steps(strained, bool(settings.steps))):
        modulus = _median(loops.modulus)
        warnings = tuple(_about_modulus(modulus, settings))
        return Reduction(last_cycle=last, modulus=modulus, steps=steps, warnings=warnings)

    measure = CRITERIA[settings.criterion](peaks)
    has_tension = np.max(peaks.max_stress) > SMALLEST_TENSION * np.max(peaks.stress_amplitude)
    failure = FailurePoint(last, False)
    if has_tension:
        failure = find_failure(peaks.cycle, measure, settings.drop)
    life, half = failure.cycles, failure.cycles / 2
    notices = [*_about_failure(failure, peaks, loops, settings)]
    if not has_tension:
        message = (
            "The tensile peak is too small to show a crack. Check that tension is positive, and "
            "judge the life another way."
        )
        notices.append(Notice("no-tension", message))
    strain, drift = _strain_amplitude(strained.at(strained.cycle <= life), life)
    if abs(drift) > LARGEST_DRIFT:
        message = (
            f"The strain amplitude drifts by {drift:+.0%} over the life. Check the control and "
            "the extensometer."
        )
        notices.append(Notice("strain-drift", message))
    notices += _about_strain(strain, strained.at(strained.cycle <= life), loops, settings)
    strain = strain or settings.strain_amplitude
    stress = _near(peaks.cycle, peaks.stress_amplitude, half)
    modulus = _median(loops.modulus[loops.cycle <= 0.9 * life + 1])
    notices += _about_modulus(modulus, settings)
    width, elastic = _near(loops.cycle, loops.loop_width, half), settings.E or modulus
    first = _first_full_cycle(peaks, strain)
    start = peaks.stress_amplitude[first] if peaks.cycle[first] < half else 0
    change = stress / start - 1 if stress and start else None
    plastic = strain - stress / elastic if strain and stress and elastic else None
    return Reduction(
        cycles_to_failure=life,
        criterion_reached=failure.reached,
        last_cycle=last,
        strain_amplitude=strain,
        stress_amplitude=stress,
        mean_stress=_near(peaks.cycle, peaks.mean_stress, half),
        modulus=modulus,
        plastic_strain_by_width=width and width / 2,
        plastic_strain_by_modulus=plastic,
        loop_energy=_near(loops.cycle, loops.loop_energy, half),
        behaviour=None if change is None else _behaviour(change),
        warnings=tuple(notices),
        failure=failure,
    )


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
        height = np.median(level[start:end])
        is_same = stretches and abs(height - np.median(level[slice(*stretches[-1])])) < jump
        stretches.append((stretches.pop()[0] if is_same else start, end))
    cycle = values.cycle
    lengths = np.array([cycle[end - 1] - cycle[start] + 1 for start, end in stretches])
    heights = np.array([np.median(level[start:end]) for start, end in stretches])
    at_one_level = max((lengths[np.abs(heights - h) < jump].sum() for h in heights), default=0)
    if not is_stated and at_one_level >= ORDINARY * lengths.sum():
        return ()
    return tuple(_step(values.at(slice(start, end))) for start, end in stretches)


def _step(cycles: CycleValues) -> Step:
    """Sum up a step by its last cycle; or, if the specimen cracked in it, by its middle one."""
    middle = len(cycles) // 2
    place = -1 if cycles.max_stress[-1] > CRACKED * cycles.max_stress[middle] else middle
    first, last = float(cycles.cycle[0]), float(cycles.cycle[-1])
    sizes = (cycles.strain_amplitude, cycles.stress_amplitude, cycles.mean_stress)
    return Step(first, last, *(float(each[place]) for each in sizes))


def _median(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else None


def _near(cycle: Floats, values: Floats, half: float) -> float | None:
    """The median about half-life, or else the value at the nearest recorded cycle."""
    distance = np.where(np.isfinite(values), np.abs(cycle - half), np.inf)
    return _median(values[distance <= max(2 * NEAR * half, distance.min())])


def _strain_amplitude(values: CycleValues, life: float) -> tuple[float | None, float]:
    """The strain amplitude and its drift, from all cycles up to 90 % of the life."""
    known = values.at(np.isfinite(values.strain_amplitude) & (values.cycle <= 0.9 * life + 1))
    usual = _median(known.strain_amplitude)
    if not usual or len(known) < 3:
        return usual, 0.0
    slope = np.polyfit(known.cycle, known.strain_amplitude, 1)[0]
    drift = float(slope * np.ptp(known.cycle) / usual)
    if abs(drift) > LARGEST_DRIFT:
        return _near(known.cycle, known.strain_amplitude, life / 2), drift
    return usual, drift


def _behaviour(change: float) -> str:
    return "stable" if abs(change) <= STABLE_WITHIN else "hardens" if change > 0 else "softens"


def _about_failure(
    failure: FailurePoint, peaks: CycleValues, loops: CycleValues, settings: Settings
) -> Iterator[Notice]:
    life = failure.cycles
    if not failure.reached:
        message = (
            f"The {settings.criterion} never drops by {settings.drop:.0%}, so the life given is "
            f"the last recorded cycle, {life:,.0f}. If the specimen did not break there, it is a "
            "run-out; if the record is only part of the test, add its file of peaks."
        )
        yield Notice("criterion-not-reached", message)
    elif failure.gap > max(LARGEST_GAP * life, 1):
        message = (
            f"The life is interpolated across {failure.gap:,.0f} unrecorded cycles. Add a file of "
            "every cycle's peaks."
        )
        yield Notice("sparse-record", message)
    nearest = loops.cycle[np.abs(loops.cycle - life / 2).argmin()]
    if abs(nearest - life / 2) > max(0.2 * life, 1):
        message = (
            f"The nearest record to half-life is of cycle {nearest:,.0f}. Values that rest on it "
            "may not be stable."
        )
        yield Notice("far-from-half-life", message)


def _first_full_cycle(peaks: CycleValues, strain: float | None) -> int:
    """The place of the first cycle at full strain. Elastic checks and a ramp are not hardening."""
    return int(np.argmax(~(peaks.strain_amplitude < 0.85 * (strain or 0))))


def _about_strain(
    strain: float | None, values: CycleValues, loops: CycleValues, settings: Settings
) -> Iterator[Notice]:
    given = settings.strain_amplitude
    if not (strain or given):
        yield Notice(
            "no-strain",
            "No strain was read. For a strain-life fit, add the loop file or --strain-amplitude.",
        )
    elif strain and given and abs(given / strain - 1) > LARGEST_DRIFT:
        yield Notice(
            "strain-differs",
            f"The record's strain amplitude, {strain:.3%}, was used in place of the given "
            f"{given:.3%}.",
        )
    if len(find_steps(values, is_stated=True)) > 1:
        message = (
            "The strain amplitude changes for some cycles, which count in the life like the "
            "rest. For a step test, use --steps."
        )
        yield Notice("amplitude-changes", message)
    if np.isfinite(loops.loop_energy).any() and not np.isfinite(loops.modulus).any():
        yield Notice(
            "no-modulus",
            "The loops give no modulus. Check that tension is positive in both stress and strain.",
        )


def _about_modulus(measured: float | None, settings: Settings) -> Iterator[Notice]:
    if measured and not POSSIBLE_MODULUS[0] <= measured <= POSSIBLE_MODULUS[1]:
        message = (
            f"The unloading modulus is {measured:,.0f} MPa, which no metal has. Check the area "
            "and the strain's unit."
        )
        yield Notice("modulus-differs", message)
    elif measured and settings.E and abs(measured / settings.E - 1) > LARGEST_MODULUS_GAP:
        message = (
            f"The unloading modulus is {measured:,.0f} MPa, against the given {settings.E:,.0f}. "
            "Check the area, the units and the extensometer."
        )
        yield Notice("modulus-differs", message)
