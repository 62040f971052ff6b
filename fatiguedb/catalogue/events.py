"""Who changed a set's status, when and why."""

from collections.abc import Sequence

from sqlmodel import Session, col, select

from fatiguedb.catalogue.identity import current_author, in_utc
from fatiguedb.catalogue.sets import find_set, set_id
from fatiguedb.catalogue.tables import EventRow, MaterialRow, SetRow
from fatiguedb.core.records import Event, PropertySet


def give_status(session: Session, id: str, status: str, reason: str) -> None:
    row = find_set(session, id)
    row.status = status
    session.add(EventRow(set_id=row.id, status=status, reason=reason, author=current_author()))
    session.flush()


def logged_events(session: Session, key: str) -> list[Event]:
    """The logged steps of one material's sets, oldest first. Each action is the new status."""
    query = (
        select(EventRow, SetRow.kind, SetRow.number)
        .join(SetRow, col(SetRow.id) == EventRow.set_id)
        .join(MaterialRow, col(MaterialRow.id) == SetRow.material_id)
        .where(MaterialRow.key == key)
        .order_by(col(EventRow.id))
    )
    return [
        Event(set_id(key, kind, number), row.status, row.author, in_utc(row.created), row.reason)
        for row, kind, number in session.exec(query)
    ]


def history_of(session: Session, sets: Sequence[PropertySet]) -> tuple[Event, ...]:
    """The making of these sets of one material, and each later step, oldest first."""
    ids = {each.id for each in sets}
    logged = [e for e in logged_events(session, sets[0].material) if e.set in ids] if sets else []
    made = []
    for each in sets:
        first = next((event for event in logged if event.set == each.id), None)
        if each.parent and first and first.action == "draft":
            logged.remove(first)
            made.append(Event(each.id, "revised", each.author, each.created, first.reason))
        else:
            how = f"from {each.parent}: {each.note}" if each.parent else each.source
            made.append(Event(each.id, "added", each.author, each.created, f"{each.origin}; {how}"))
    return tuple(sorted([*made, *logged], key=lambda event: event.time))
