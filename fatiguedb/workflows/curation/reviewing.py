"""The drafts that wait for a curator, each beside the approved set that it would meet."""

from dataclasses import dataclass

from sqlmodel import Session, col, func, select

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.predictions import count_using
from fatiguedb.catalogue.sets import set_id
from fatiguedb.catalogue.tables import MaterialRow, SetRow
from fatiguedb.core.lineage import ancestors, approved_rivals
from fatiguedb.core.records import PropertySet
from fatiguedb.core.results import Result
from fatiguedb.spec.curation import ListDrafts


@dataclass(frozen=True)
class Reviewed:
    """`rivals` are the approved sets of its kind, and `against` is the nearest of them.

    `supersedes` are those that its approval ends unasked. `predictions` used `against`, and
    `own_predictions` the set itself.
    """

    set: PropertySet
    against: PropertySet | None
    rivals: tuple[str, ...]
    supersedes: tuple[str, ...]
    predictions: int
    own_predictions: int


@dataclass(frozen=True)
class Drafts(Result):
    drafts: tuple[Reviewed, ...]
    total: int
    offset: int


def waiting_drafts(catalogue: Catalogue, options: ListDrafts) -> Drafts:
    """The newest first."""
    is_draft = SetRow.status == "draft"
    query = select(MaterialRow.key, SetRow.kind, SetRow.number).join(SetRow).where(is_draft)
    with catalogue.reading() as session:
        page = session.exec(
            query.order_by(col(SetRow.id).desc()).limit(options.limit).offset(options.offset)
        )
        drafts = tuple(_reviewed(catalogue, session, set_id(*row)) for row in page.all())
        return Drafts(
            drafts, session.exec(select(func.count()).where(is_draft)).one(), options.offset
        )


def review(catalogue: Catalogue, id: str) -> Reviewed:
    with catalogue.reading() as session:
        return _reviewed(catalogue, session, id)


def _reviewed(catalogue: Catalogue, session: Session, id: str) -> Reviewed:
    material, chosen = catalogue.load_set(session, id)
    rivals, earlier = approved_rivals(chosen, material.sets), ancestors(chosen, material.sets)
    against = min(
        rivals,
        key=lambda each: (each not in earlier, each.conditions != chosen.conditions),
        default=None,
    )
    return Reviewed(
        chosen,
        against,
        tuple(each.id for each in rivals),
        tuple(each.id for each in rivals if each in earlier),
        count_using(session, against.id) if against else 0,
        count_using(session, chosen.id),
    )
