"""Two sets side by side: their constants, and the lives that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fatiguedb.catalogue.handle import Catalogue, Material
from fatiguedb.core.errors import FatigueError, choose, some
from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import KINDS, SET_KINDS, quantity_of_curve
from fatiguedb.core.records import PropertySet
from fatiguedb.core.results import Result
from fatiguedb.spec.curation import CompareSets
from fatiguedb.workflows.curation.statuses import set_meant
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.strain_curves import LifeCurve
from fitting.messages import Notice

CYCLES = np.logspace(2, 7, 6)


@dataclass(frozen=True)
class Pair:
    """`ratio` is the second over the first."""

    first: float | None
    second: float | None
    ratio: float | None


@dataclass(frozen=True)
class LivesAt(Pair):
    """In cycles, at a fully reversed amplitude. In JSON, an infinite life is null."""

    amplitude: float


@dataclass(frozen=True, kw_only=True)
class Compared(Result):
    """`quantity` is that of the lives' amplitudes."""

    sets: tuple[PropertySet, PropertySet]
    constants: dict[str, Pair]
    quantity: str | None
    lives: tuple[LivesAt, ...]
    warnings: tuple[Notice, ...]
    _view = "report.views.curation:comparison_view"

    def _rows(self) -> object:
        return [{"property": name, **vars(pair)} for name, pair in self.constants.items()]


def life_curve(material: Material, chosen: PropertySet) -> LifeCurve:
    return look_up(SET_KINDS[chosen.kind].curve)(Constants(replace(material, pinned=chosen.id)))


def compare(catalogue: Catalogue, options: CompareSets) -> Compared:
    """Two sets of one kind, by ID. A material's key stands for its set in use."""
    materials = [catalogue.material(each) for each in (options.first, options.second)]
    a, b = _two_sets(materials, options.kind)
    names = [name for name in KINDS[a.kind] if name in a.values or name in b.values]
    notices: list[Notice] = []
    lives: tuple[LivesAt, ...] = ()
    if a.conditions != b.conditions:
        stated = " against ".join(str(each.conditions) or "none stated" for each in (a, b))
        notices.append(Notice("conditions", f"Their conditions differ: {stated}."))
    quantity = quantity_of_curve(a.kind, a.values) or None
    try:
        if quantity and quantity != quantity_of_curve(b.kind, b.values):
            raise FatigueError("One curve is for forces, and the other for moments.")
        if quantity:
            lives = _lives(life_curve(materials[0], a), life_curve(materials[1], b))
    except FatigueError as error:
        notices.append(Notice("no-lives", f"Their lives cannot be compared. {error}"))
    return Compared(
        sets=(a, b),
        constants={name: _pair(a.values.get(name), b.values.get(name)) for name in names},
        quantity=quantity,
        lives=lives,
        warnings=tuple(notices),
    )


def _two_sets(materials: Sequence[Material], kind: str | None) -> tuple[PropertySet, PropertySet]:
    offered = [
        {s.kind for s in m.sets if (s.id == m.pinned if m.pinned else s.in_use)} for m in materials
    ]
    if kind:
        choose(KINDS, kind, "kind")
    common = [k for k in KINDS if k in offered[0] & offered[1] and kind in (None, k)]
    if not common:
        held = " and ".join(some(sorted(kinds)) or "nothing" for kinds in offered)
        raise FatigueError(f"Compare two {kind or 'like'} sets. These offer {held}.")
    wanted = next((each for each in common if each != "monotonic"), common[0])
    first, second = (set_meant(material, wanted) for material in materials)
    assert first is not None
    assert second is not None
    return first, second


def _lives(first: LifeCurve, second: LifeCurve) -> tuple[LivesAt, ...]:
    with np.errstate(all="ignore"):
        amplitudes = np.unique(first.amplitude(CYCLES))[::-1]
        amplitudes = amplitudes[amplitudes > 0]
        rows = np.array([amplitudes, first.cycles(amplitudes), second.cycles(amplitudes)]).T
    return tuple(
        LivesAt(**vars(_pair(a, b)), amplitude=amplitude)
        for amplitude, a, b in rows[~np.isnan(rows).any(axis=1)].tolist()
    )


def _pair(first: float | None, second: float | None) -> Pair:
    if not first or second is None or not np.isfinite(first + second):
        return Pair(first, second, None)
    return Pair(first, second, second / first)
