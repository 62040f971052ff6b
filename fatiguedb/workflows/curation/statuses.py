"""The status of sets: the drafts that wait, approving and withdrawing, and their history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sqlmodel import Session, col, func, select

from fatiguedb.catalogue.events import give_status, history_of
from fatiguedb.catalogue.handle import Catalogue, Material
from fatiguedb.catalogue.identity import acting_as
from fatiguedb.catalogue.predictions import count_using
from fatiguedb.catalogue.sets import load_sets, set_id
from fatiguedb.catalogue.tables import MaterialRow, SetRow
from fatiguedb.core.audit import audit
from fatiguedb.core.errors import FatigueError, Refused, some
from fatiguedb.core.families import family_of
from fatiguedb.core.lineage import ancestors, approved_rivals, built_on, relatives
from fatiguedb.core.plausibility import has_impossible_modulus
from fatiguedb.core.records import LIVE, Event, PropertySet
from fatiguedb.core.results import Result
from fatiguedb.core.service import are_rivals, differences, is_limit
from fatiguedb.spec.curation import Approval, ListDrafts, ShowHistory, Withdrawal
from fitting.messages import Notice


@dataclass(frozen=True, kw_only=True)
class Curated(Result):
    """`in_use` are the sets of this kind that the material's key now stands for."""

    id: str
    action: str
    status: str
    superseded: tuple[str, ...]
    in_use: tuple[str, ...]
    set: PropertySet
    history: tuple[Event, ...]
    warnings: tuple[Notice, ...]
    _view = "report.views.curation:curated_view"

    def _rows(self) -> object:
        return self.history


@dataclass(frozen=True)
class SetHistory(Result):
    subject: str
    events: tuple[Event, ...]
    sets: tuple[PropertySet, ...]
    _view = "report.views.curation:history_view"

    def _rows(self) -> object:
        return self.events


@dataclass(frozen=True)
class Reviewed:
    """`rivals` are the approved sets that would do its job, and `against` is the nearest of them.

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


def approve(catalogue: Catalogue, options: Approval) -> Curated:
    """Put a set into use. It supersedes the sets that it was made from, and those in `replace`.

    An approved set from another source or of other conditions stays approved beside it.
    """
    reason = required_reason(options.reason)
    with catalogue.writing() as session, acting_as(options.author):
        material, chosen = catalogue.load_set(session, options.set_id)
        _require_approvable(chosen, options.allow_inconsistent)
        replaced = [catalogue.load_set(session, id)[1] for id in options.replace]
        outgoing = _outgoing(session, chosen, material.sets, replaced)
        fitted = chosen.values if chosen.origin == "fitted" else ()
        notices: list[Notice] = [*audit(chosen.values, family_of(material.family), fitted)]
        if chosen.status == "approved":
            notices.append(Notice("already-approved", f"{chosen.id} was approved before."))
        else:
            give_status(session, chosen.id, "approved", reason)
        notices += _about_replaced(chosen, replaced)
        for id in outgoing:
            give_status(session, id, "superseded", f"by {chosen.id}: {reason}")
            notices += _about_predictions(session, id)
            notices += _about_offshoots(catalogue, session, id, chosen.id)
        return curated(catalogue, session, chosen.id, "approved", notices, outgoing)


def withdraw(catalogue: Catalogue, options: Withdrawal) -> Curated:
    """Take a set out of use for good. It stays in the catalogue, with its predictions."""
    reason = required_reason(options.reason)
    with catalogue.writing() as session, acting_as(options.author):
        chosen = catalogue.load_set(session, options.set_id)[1]
        notices = [*_about_predictions(session, chosen.id)]
        if chosen.status == "withdrawn":
            notices.append(Notice("already-withdrawn", f"{chosen.id} was withdrawn before."))
        else:
            give_status(session, chosen.id, "withdrawn", reason)
        notices += _about_offshoots(catalogue, session, chosen.id)
        return curated(catalogue, session, chosen.id, "withdrawn", notices)


def history(catalogue: Catalogue, options: ShowHistory) -> SetHistory:
    """The history of a material's sets; or of one set, with those before and after it."""
    with catalogue.reading() as session:
        material = catalogue.load(session, options.subject)
        sets = material.sets
        if material.pinned:
            sets = tuple(relatives(catalogue.load_set(session, options.subject)[1], sets))
        return SetHistory(material.pinned or material.key, history_of(session, sets), sets)


def waiting_drafts(catalogue: Catalogue, options: ListDrafts) -> Drafts:
    """The newest first."""
    is_draft = SetRow.status == "draft"
    query = select(MaterialRow.id, MaterialRow.key, SetRow.kind, SetRow.number).join(SetRow)
    query = query.where(is_draft).order_by(col(SetRow.id).desc())
    with catalogue.reading() as session:
        rows = session.exec(query.limit(options.limit).offset(options.offset)).all()
        owners = {row[0] for row in rows}
        sets = {owner: load_sets(session, SetRow.material_id == owner) for owner in owners}
        by_id = {each.id: each for own in sets.values() for each in own}
        drafts = tuple(
            _reviewed(session, by_id[set_id(key, kind, number)], sets[owner])
            for owner, key, kind, number in rows
        )
        total = session.exec(select(func.count()).where(is_draft)).one()
        return Drafts(drafts, total, options.offset)


def review(catalogue: Catalogue, id: str) -> Reviewed:
    with catalogue.reading() as session:
        material, chosen = catalogue.load_set(session, id)
        return _reviewed(session, chosen, material.sets)


def set_meant(material: Material, kind: str) -> PropertySet | None:
    """The set that was named, or else the one in use: a curve before a limit alone."""
    own = [each for each in material.sets if each.kind == kind]
    meant = [s for s in own if s.id == material.pinned] or [s for s in own if s.in_use]
    meant = [each for each in meant if not is_limit(each)] or meant
    if meant[1:]:
        state = "approved" if all(each.status == "approved" for each in meant) else "in use"
        raise FatigueError(
            f"Several {kind} sets are {state}: {some(map(_with_conditions, meant))}. Give one's ID "
            f"in place of {material.pinned or material.key}."
        )
    return next(iter(meant), None)


def required_reason(reason: str) -> str:
    if not reason.strip():
        raise FatigueError("--reason: say why, in a few words. The set's history keeps them.")
    return reason.strip()


def curated(
    catalogue: Catalogue,
    session: Session,
    id: str,
    action: str,
    notices: Sequence[Notice],
    superseded: Sequence[str] = (),
) -> Curated:
    """The set as it stands after a step."""
    material, now = catalogue.load_set(session, id)
    in_use = [each for each in material.sets if each.kind == now.kind and each.in_use]
    return Curated(
        id=id,
        action=action,
        status=now.status,
        superseded=tuple(superseded),
        in_use=tuple(each.id for each in in_use),
        set=now,
        history=history_of(session, relatives(now, material.sets)),
        warnings=(*notices, *_about_use(now, in_use)),
    )


def _require_approvable(chosen: PropertySet, allow_inconsistent: bool) -> None:
    if chosen.status == "withdrawn":
        raise Refused(f"{chosen.id} is withdrawn. Revise it, and approve the revision.")
    if chosen.verdict == "invalid":
        raise Refused(f"{chosen.id} makes no curve. `check` says why: revise it first.")
    if has_impossible_modulus(chosen.values):
        raise Refused(f"The E of {chosen.id} is no metal's. `check` says why: revise it first.")
    if chosen.verdict == "inconsistent" and not allow_inconsistent:
        raise Refused(
            f"{chosen.id} is inconsistent: its lives are up to {chosen.spread:.4g} times apart. "
            "Repair or revise it, or add --allow-inconsistent."
        )


def _outgoing(
    session: Session,
    chosen: PropertySet,
    sets: Sequence[PropertySet],
    replaced: Sequence[PropertySet],
) -> list[str]:
    """The sets to supersede. Another curator's revision goes only if it is named."""
    rivals = approved_rivals(chosen, sets)
    for each in replaced:
        if each not in rivals:
            raise Refused(
                f"--replace: {each.id} is not an approved rival of {chosen.id}. Those are now: "
                f"{some(rival.id for rival in rivals) or 'none'}."
            )
    earlier = [each for each in ancestors(chosen, sets) if each.status in LIVE]
    for each in relatives(chosen, sets):
        if each in rivals and each not in (*earlier, *replaced):
            last = history_of(session, [each])[-1]
            raise Refused(
                f"{each.id}, another version of the same set, was approved by {last.author} on "
                f"{last.time:%Y-%m-%d}. Compare the two; to overrule it, add --replace {each.id}."
            )
    return [*dict.fromkeys(each.id for each in (*earlier, *replaced))]


def _about_predictions(session: Session, id: str) -> Iterator[Notice]:
    if count := count_using(session, id):
        message = f"Predictions that rest on {id}: {count:,}. See `fatiguedb impact {id}`."
        yield Notice("predictions-affected", message)


def _about_offshoots(
    catalogue: Catalogue, session: Session, id: str, successor: str | None = None
) -> Iterator[Notice]:
    material, retired = catalogue.load_set(session, id)
    for each in built_on(retired, material.sets):
        is_live = each.status in LIVE and each.id != successor
        if is_live and each.origin in ("derived", "estimated"):
            message = (
                f"{each.id} ({each.status}) was {each.origin} from {id}, and does not follow it. "
                "Make it again, or withdraw it."
            )
            yield Notice("built-on", message)


def _about_replaced(chosen: PropertySet, replaced: Sequence[PropertySet]) -> Iterator[Notice]:
    for each in (each for each in replaced if not are_rivals(chosen, each)):
        how = f"its {some(differences(chosen, each)) or 'form'}"
        message = (
            f"{each.id} was superseded as you asked, but {chosen.id} differs from it in {how}, "
            f"and may not serve its lives. To have both, approve {each.id} again."
        )
        yield Notice("conditions", message)


def _about_use(now: PropertySet, in_use: Sequence[PropertySet]) -> Iterator[Notice]:
    """Sets for other conditions, and a limit beside a curve, are in use side by side."""
    rivals = [each for each in in_use if are_rivals(now, each)]
    approved = [each.id for each in rivals if each.status == "approved"]
    if approved[1:]:
        others = [id for id in approved if id != now.id]
        fix = (
            f" To keep only {now.id}, approve it with --replace {others[0]}." if now.in_use else ""
        )
        message = f"{some(others)}: also approved, so a life will ask which set to use.{fix}"
        yield Notice("several-approved", message)
    elif now.status == "withdrawn" and not rivals:
        left = f" in its place, but only {some(map(_with_conditions, in_use), 3)}" if in_use else ""
        yield Notice("none-in-use", f"{now.material} now has no {now.kind} set in use{left}.")
    elif now.status == "withdrawn" and not approved:
        message = f"Lives now use the draft {rivals[-1].id}. Approve it, or withdraw it too."
        yield Notice("draft-in-use", message)
    elif now.in_use and now.parent in [each.id for each in in_use if each not in rivals]:
        message = (
            f"Lives now use this draft for its conditions, and still {now.parent} for the old "
            f"ones. Approve {now.id} to supersede that."
        )
        yield Notice("draft-in-use", message)


def _with_conditions(one: PropertySet) -> str:
    return f"{one.id} ({one.conditions})" if str(one.conditions) else one.id


def _reviewed(session: Session, chosen: PropertySet, sets: Sequence[PropertySet]) -> Reviewed:
    earlier, family = ancestors(chosen, sets), {each.id for each in relatives(chosen, sets)}
    rivals = [s for s in approved_rivals(chosen, sets) if s.id in family or are_rivals(chosen, s)]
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
