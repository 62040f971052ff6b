"""Sets against each other: duplicates, and sources that disagree. No set meets more than a few."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import and_, or_, select
from sqlmodel import Session, col

from fatiguedb.catalogue.sets import set_id
from fatiguedb.catalogue.tables import MaterialRow, SetRow, ValueRow
from fatiguedb.core.audit import Finding, disagreement
from fatiguedb.core.properties import SET_KINDS
from fatiguedb.core.records import Conditions, NewSet, PropertySet

LIVE = ("approved", "draft")
MOST_RIVALS = 3
# With more to look for than this, one pass over the catalogue is quicker than its index.
MOST_SOUGHT = 40

Signature = tuple[str, tuple[tuple[str, float], ...]]


@dataclass(frozen=True)
class Entry:
    """A set under audit. `owner` is its material's key, or stands for one in a file."""

    id: str
    owner: str
    set: NewSet
    family: str | None = None

    @classmethod
    def of(cls, stored: PropertySet, family: str | None = None) -> "Entry":
        return cls(stored.id, stored.material, stored, family)

    @property
    def is_evidence(self) -> bool:
        """An estimate or a retired set is no source to compare with."""
        return self.set.status in LIVE and self.set.origin != "estimated"


class Peers:
    """The sets that an audit has met."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._siblings: dict[tuple[str, Conditions], dict[str, dict[str, Entry]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        self._owners: dict[Signature, dict[str, str]] = defaultdict(dict)
        for entry in sorted(entries, key=lambda each: each.set.status != "approved"):
            self.add(entry)

    def add(self, entry: Entry) -> None:
        if not entry.is_evidence:
            return
        siblings = self._siblings[entry.owner, entry.set.conditions][entry.set.kind]
        if len(siblings) <= MOST_RIVALS:
            siblings.setdefault(entry.id, entry)
        for signature in _signatures(entry.set.kind, entry.set.values):
            self._owners[signature].setdefault(entry.owner, entry.id)

    def add_lookalikes(
        self, session: Session, sets: Iterable[NewSet], skipping: Container[str] = ()
    ) -> None:
        """Meet the stored sets, of any material, that these may be copies of."""
        sought = {each for new in sets for each in _signatures(new.kind, new.values)}
        for (key, kind, number), values in _stored_values(session, sought).items():
            if (id := set_id(key, kind, number)) not in skipping:
                for signature in sought.intersection(_signatures(kind, values)):
                    self._owners[signature].setdefault(key, id)

    def beside(self, entry: Entry) -> dict[str, float]:
        """The tensile properties that go with a fatigue set, or the other way round."""
        kinds = self._siblings[entry.owner, entry.set.conditions]
        wanted = ("strain-life", "stress-life") if entry.set.kind == "monotonic" else ("monotonic",)
        return next((each.set.values for k in wanted for each in kinds.get(k, {}).values()), {})

    def findings(self, entry: Entry) -> list[Finding]:
        return [*self._disagreements(entry), *self._copies(entry)] if entry.is_evidence else []

    def _disagreements(self, entry: Entry) -> Iterator[Finding]:
        siblings = self._siblings[entry.owner, entry.set.conditions].get(entry.set.kind, {})
        rivals = [each for each in siblings.values() if each.id != entry.id]
        for rival in rivals[:MOST_RIVALS]:
            if entry.set.parent != rival.id and rival.set.parent != entry.id:
                for notice in disagreement(entry.set.values, rival.set.values, rival.id):
                    yield Finding(**vars(notice))

    def _copies(self, entry: Entry) -> Iterator[Finding]:
        for signature in _signatures(entry.set.kind, entry.set.values):
            owners = self._owners[signature]
            if first := next((id for owner, id in owners.items() if owner != entry.owner), None):
                names = [name for name, _ in signature[1]]
                more = len(owners) - 1 - (entry.owner in owners)
                others = f"{first} and {more} more" if more else first
                message = (
                    f"Its {', '.join(names)} are those of {others}. If the material is the same, "
                    "keep one and give it an alias; if not, check which was copied."
                )
                yield Finding("duplicate", message, names[0])


def _signatures(kind: str, values: Mapping[str, float]) -> list[Signature]:
    return [
        (kind, tuple((name, float(f"{values[name]:.3g}")) for name in names))
        for names in SET_KINDS[kind].telling
        if all(name in values for name in names)
    ]


def _stored_values(
    session: Session, sought: set[Signature]
) -> dict[tuple[str, str, int], dict[str, float]]:
    """The telling values of the live sets that may have these signatures."""
    found: dict[tuple[str, str, int], dict[str, float]] = defaultdict(dict)
    if not sought:
        return found
    name, value = col(ValueRow.name), col(ValueRow.value)
    query: Any = (
        select(col(MaterialRow.key), col(SetRow.kind), col(SetRow.number), name, value)
        .join_from(SetRow, MaterialRow)
        .join_from(SetRow, ValueRow)
        .where(col(SetRow.status).in_(LIVE), col(SetRow.origin) != "estimated")
        .order_by(col(SetRow.id))
    )
    if len(sought) <= MOST_SOUGHT:
        firsts = (pairs[0] for _, pairs in sought)
        near = (
            and_(name == n, value.between(v - abs(v) / 100, v + abs(v) / 100)) for n, v in firsts
        )
        holders = select(col(ValueRow.set_id)).where(or_(*near)).correlate(None)
        query = query.where(col(SetRow.id).in_(holders))
    for key, kind, number, each_name, each_value in session.exec(query):
        found[key, kind, number][each_name] = each_value
    return found
