"""The sets that one life takes from its materials. Each kind is chosen when it is first needed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from fatiguedb.catalogue.handle import Material
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.properties import KINDS
from fatiguedb.core.records import LIVE, SAME_TEMPERATURE, PropertySet
from fatiguedb.core.service import (
    LIMIT_NAMES,
    PLAIN_KINDS,
    ROOM,
    Service,
    are_rivals,
    differences,
    has_curve,
    is_limit,
    outside,
    restatements,
    temperatures,
)
from fatiguedb.workflows.lives.choosing import Chooser, Pick, TypicalCycle

Weighted = list[tuple[PropertySet, float]]
# A curve whose constants end so has a limit of its own.
OWN_LIMITS = ("_limit", "rfl_mu_gamma", "eq_A4")


@dataclass(frozen=True)
class Demand:
    """What chooses the sets of a life. With no `cycle` there is no life, but a card or a plot.

    `picks` fills as they are chosen, and what it holds already stands. In a replay it holds all
    that the stored life chose, and any other kind goes by the sets that were then in use.
    """

    service: Service = field(default_factory=Service)
    cycle: TypicalCycle | None = None
    picks: dict[str, Pick] = field(default_factory=dict)
    is_replay: bool = False
    # Before the loading is read, any of the sets that its stress ratio could choose will do.
    is_rough: bool = False
    # Whether the stresses are those at a notch, as a node's are.
    is_local: bool = False
    # At one side of a gap: the life's own temperature, for the curves that have no gap there.
    steady: Mapping[str, float | None] = field(default_factory=dict)
    # The sets whose lives are compared under cycles of several ratios, if that is settled.
    contending: Sequence[tuple[str, ...]] | None = None


@dataclass(frozen=True)
class Choice:
    """A set that a life used, and why."""

    kind: str
    set: str
    reason: str


@dataclass(frozen=True)
class Selection:
    """`how` says where the user names a set."""

    materials: Sequence[Material]
    demand: Demand
    how: str
    # By kind, what this life has asked for so far.
    taken: dict[str, Pick] = field(default_factory=dict)

    @cached_property
    def by_id(self) -> Mapping[str, PropertySet]:
        return {each.id: each for material in self.materials for each in material.sets}

    @cached_property
    def restated(self) -> Mapping[str, str]:
        found = (restatements(each.sets, each.series) for each in self.materials)
        return {old: new for each in found for old, new in each.items()}

    def curve_kinds(self) -> list[str]:
        """Those that this life has asked for."""
        return [kind for kind in self.taken if kind in KINDS and kind not in PLAIN_KINDS]

    def candidates(self, kind: str) -> list[PropertySet]:
        """The named curves, or else those of the first material that has any set of the kind."""
        return [s for s in self.pinned(kind) if not is_limit(s)] or [
            each for each in self._own(kind) if not is_limit(each)
        ]

    def pinned(self, kind: str) -> list[PropertySet]:
        named = (self.by_id.get(each.pinned or "") for each in self.materials)
        return [*{each.id: each for each in named if each and each.kind == kind}.values()]

    def set_of(self, kind: str) -> PropertySet | None:
        pick = self.taken.get(kind) or self.take(kind)
        return self.by_id[pick.sets[pick.weight > 0.5]] if pick.sets else None

    def holders(self, name: str, kind: str) -> Weighted:
        """The set that gives a property; or the two, with their weights, that give a plain one."""
        if kind in PLAIN_KINDS:
            having = [each for each in self._weighted(kind) if name in each[0].values]
            return having if having[1:] else [(each, 1.0) for each, _ in having]
        chosen = self.set_of(kind)
        if chosen and name not in chosen.values and name in LIMIT_NAMES:
            chosen = self._companion(chosen)
        return [(chosen, 1.0)] if chosen and name in chosen.values else []

    def choices(self, used: Iterable[str]) -> tuple[Choice, ...]:
        reasons = {id: pick.reason for pick in self.taken.values() for id in pick.sets}
        return tuple(
            Choice(s.kind, s.id, _group(s) + (reasons[s.id] or "the only candidate"))
            for s in map(self.by_id.__getitem__, used)
        )

    def temperature_for(self, kind: str) -> float | None:
        """With none asked for, plain properties go with the curve, whatever its temperature."""
        asked = self._asked(kind)
        if asked is not None or kind not in PLAIN_KINDS or not self.demand.cycle:
            return asked
        curves = (self.by_id[id] for pick in self.taken.values() for id in pick.sets)
        curve = next((each for each in curves if each.kind not in PLAIN_KINDS), None)
        if curve and outside(ROOM, span := temperatures(curve.conditions)) > SAME_TEMPERATURE:
            return span[1]
        return None

    def _asked(self, kind: str) -> float | None:
        return self.demand.steady.get(kind, self.demand.service.temperature)

    def limits(self, curve: PropertySet) -> list[PropertySet]:
        """The staircases that might give a curve its fatigue limit: the named, or else the live."""
        own = (each for each in self.by_id.values() if each.material == curve.material)
        return [*filter(is_limit, self.pinned(curve.kind))] or [
            each
            for each in own
            if each.kind == curve.kind and self._is_live(each) and is_limit(each)
        ]

    def take(self, kind: str) -> Pick:
        key = slot(kind, self._asked(kind))
        if key not in self.demand.picks:
            self.demand.picks[key] = self._pick(kind)
        return self.taken.setdefault(kind, self.demand.picks[key])

    def _weighted(self, kind: str) -> Weighted:
        pick = self.taken.get(kind) or self.take(kind)
        if not pick.temperatures:
            return [(self.by_id[id], 1.0) for id in pick.sets]
        cold, hot = pick.sets
        return [(self.by_id[cold], 1 - pick.weight), (self.by_id[hot], pick.weight)]

    def _pick(self, kind: str) -> Pick:
        """Among the named sets, or else those of the first material that has any."""
        if not self.materials:
            return Pick()
        demand, named, own = self.demand, self.pinned(kind), self._own(kind)
        # A staircase never hides a curve, unless it is looked at by itself, or did so when stored.
        gives_way = demand.cycle and not demand.is_replay
        named_curves = [each for each in named if not (gives_way and is_limit(each))]
        curves = [each for each in own if not is_limit(each)]
        if demand.cycle and (whole := [*filter(has_curve, curves)]):
            # Nor do the conditions of a lone threshold, or of a cyclic curve, hide one.
            curves = [s for s in curves if has_curve(s) or any(are_rivals(s, w) for w in whole)]
        if not (sets := named_curves or curves or named or own):
            return Pick()
        chooser = self.chooser(sets, is_named=sets is named_curves or sets is named)
        older = map(self.by_id.__getitem__, self.restated)
        if not named and (ids := [s.id for s in older if s.kind == kind and s.status == "draft"]):
            chooser.reasons.append(f"a refit has replaced {some(ids, 3)}")
        try:
            return chooser.pick()
        except FatigueError:
            if not demand.is_rough:
                raise
            return Pick([chooser.sets[-1].id])

    def _own(self, kind: str) -> list[PropertySet]:
        offered = (
            [s for s in each.sets if s.kind == kind and self._is_offered(s)]
            for each in self.materials
        )
        return next(filter(None, offered), [])

    def _is_offered(self, one: PropertySet) -> bool:
        return one.in_use if self.demand.is_replay else self._is_live(one)

    def _is_live(self, one: PropertySet) -> bool:
        """A draft gives way to a refit of its tests that states what it had to assume."""
        return one.in_use or (one.status in LIVE and one.id not in self.restated)

    def chooser(self, sets: Sequence[PropertySet], is_named: bool = False) -> Chooser:
        service = replace(self.demand.service, temperature=self.temperature_for(sets[0].kind))
        return Chooser(sets, service, self.demand.cycle, self.how, is_named)

    def _companion(self, curve: PropertySet) -> PropertySet | None:
        """The staircase that gives a curve its fatigue limit."""
        has_limit = any(name.endswith(OWN_LIMITS) and v for name, v in curve.values.items())
        if has_limit or not self.demand.cycle:
            return None
        key, picks = f"limit of {slot(curve.kind, self._asked(curve.kind))}", self.demand.picks
        if key not in picks:
            picks[key] = Pick() if self.demand.is_replay else self._pick_limit(curve)
        pick = self.taken[f"limit of {curve.kind}"] = picks[key]
        return self.by_id[pick.sets[0]] if pick.sets else None

    def _pick_limit(self, curve: PropertySet) -> Pick:
        """To name a curve alone is to ask for that set as it is."""
        agreeing = [each for each in self.limits(curve) if not differences(curve, each)]
        named = self.pinned(curve.kind)
        if not agreeing or (curve in named and agreeing[0] not in named):
            return Pick()
        chooser = self.chooser(agreeing, is_named=agreeing[0] in named)
        chooser.reasons.insert(0, f"the fatigue limit for the conditions of {curve.id}")
        return chooser.by_status()


def _group(one: PropertySet) -> str:
    """A fit's note names the group of its tests."""
    return f"the group {one.note}; " if one.fit and one.note and not one.parent else ""


def slot(kind: str, temperature: float | None) -> str:
    """A life between two temperatures chooses again at each."""
    return kind if temperature is None else f"{kind} at {temperature!r}"
