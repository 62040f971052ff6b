"""Lives by the local strain method, and how they answer to a change in each input."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import track
from fatiguedb.life.loops import POINTS_AT_ONCE, AnyPath, Loops, Path
from fatiguedb.life.miner import damage_of
from fatiguedb.life.notch_rules import NOTCH_RULES, Calibration
from fatiguedb.life.strain_damage import loop_lives, require_fatigue
from fatiguedb.life.summaries import taken
from fitting.arrays import Floats
from fitting.strain_curves import (
    CONSTANTS,
    CYCLIC_CONSTANTS,
    StrainCurves,
    curve_faults,
    implied_cyclic,
)

STEP = 0.01


@dataclass(frozen=True, eq=False)
class DamagedLoops(Loops):
    cycles_to_failure: Floats
    damage: Floats


@dataclass(frozen=True)
class StrainModel:
    """A material and a notch, which turn a loading into loops and their damage.

    With `kf` the loading is a nominal stress, with `calibration` a load, and else a strain. `rule`
    is the mean-stress rule of method 1. `load` scales the loading.
    """

    curves: StrainCurves
    is_cyclic_derived: bool = False
    kf: float | None = None
    notch_rule: str = "neuber"
    calibration: Calibration | None = None
    rule: str = "none"
    load: float = 1.0

    def respond(self, amplitude: Floats) -> tuple[Floats, Floats]:
        amplitude = self.load * amplitude
        if self.kf is not None:
            stress = NOTCH_RULES[self.notch_rule](self.curves, self.kf * amplitude)
            return stress, self.curves.strain_at_stress(stress)
        strain = self.calibration.strain(amplitude) if self.calibration else amplitude
        return self.curves.stress_at_strain(strain), strain

    def loops(self, path: Path) -> Loops:
        loops = path.loops(self.respond)
        require_fatigue(self.curves, loops)
        return loops

    def damaged(self, loops: Loops, method: int) -> DamagedLoops:
        parts = [loop_lives(self.curves, part, method, self.rule) for part in _in_parts(loops)]
        lives = np.concatenate(parts)
        damage = damage_of(loops.count, lives)
        return DamagedLoops(**vars(loops), cycles_to_failure=lives, damage=damage)

    def damaged_parts(self, path: AnyPath, method: int) -> Iterator[DamagedLoops]:
        for part in path.parts():
            damaged = self.damaged(self.loops(part), method)
            if damaged.cycles_to_failure.min() < 0.5:
                raise FatigueError(
                    "The part fails within one reversal: that is a static failure, not a life. "
                    "Check the load and its unit."
                )
            yield damaged

    def damages(self, path: AnyPath, methods: Iterable[int]) -> dict[int, float]:
        """The whole damage by each method."""
        totals = dict.fromkeys(methods, 0.0)
        for part in path.parts():
            self.add_damage(self.loops(part), totals)
        return totals

    def add_damage(self, loops: Loops, totals: dict[int, float]) -> None:
        for part in _in_parts(loops):
            for method in totals:
                lives = loop_lives(self.curves, part, method, self.rule)
                totals[method] += float(damage_of(part.count, lives).sum())

    def changed(self, name: str, factor: float) -> "StrainModel":
        """The model with one input times the factor. Derived K′ and n′ follow their constants."""
        if name not in CONSTANTS:
            return replace(self, **{name: factor * getattr(self, name)})
        values = vars(self.curves) | {name: factor * getattr(self.curves, name)}
        if faults := curve_faults(values):
            raise FatigueError(faults[0].message)
        derived = implied_cyclic(values) if self.is_cyclic_derived else {}
        return replace(self, curves=StrainCurves(**values | derived))


def _in_parts(loops: Loops) -> Iterator[Loops]:
    for start in range(0, len(loops), POINTS_AT_ONCE):
        yield taken(loops, slice(start, start + POINTS_AT_ONCE))


def sensitivities(
    model: StrainModel, path: AnyPath, methods: Sequence[int]
) -> dict[str, dict[int, float | None]]:
    """Percent of life for each percent of an input, by a central difference of ±1 %.

    None where a life is infinite, or a step leads to a static failure.
    """
    derived = CYCLIC_CONSTANTS if model.is_cyclic_derived else ()
    names = [name for name in CONSTANTS if name not in derived]
    middle = model.damages(path, methods)
    table: dict[str, dict[int, float | None]] = {}
    for name in track([*names, *(["kf"] if model.kf else []), "load"], "Sensitivity"):
        table[name] = dict.fromkeys(methods)
        try:
            up, down = (
                model.changed(name, 1 + step).damages(path, methods) for step in (STEP, -STEP)
            )
        except FatigueError:
            continue
        for m in (m for m in methods if up[m] and down[m] and middle[m]):
            table[name][m] = (middle[m] / up[m] - middle[m] / down[m]) / (2 * STEP)
    return table
