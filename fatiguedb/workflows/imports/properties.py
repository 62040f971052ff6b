"""Import a table of material properties."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sqlmodel import Session

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import key_of
from fatiguedb.catalogue.sets import add_set, set_id
from fatiguedb.catalogue.sources import source_of
from fatiguedb.catalogue.tables import SetRow, SourceRow
from fatiguedb.core.audit import ranked
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.progress import track
from fatiguedb.core.records import NewSet, Source, ValidRange
from fatiguedb.readers.files import open_input
from fatiguedb.readers.limits import LARGEST_TABLE
from fatiguedb.readers.property_rows import PropertyRow, PropertyTable, is_json, read_properties
from fatiguedb.spec.curation import ImportProperties
from fatiguedb.spec.option import stated_options
from fatiguedb.workflows.curation.checking import check_rows
from fatiguedb.workflows.curation.peers import Entry, Peers
from fatiguedb.workflows.imports.exports import import_export
from fatiguedb.workflows.imports.results import Imported, RowFinding
from fatiguedb.workflows.imports.rows import RowMaterials, family_in, sets_in
from fitting.messages import Notice

RETIRED = ("superseded", "withdrawn")
# What a table's `origin` column may say. A fit does not travel in a table.
KEPT_ORIGINS = {
    "estimated": "estimated",
    "derived": "derived",
    "entered": "entered",
    "fitted": "entered",
}


@dataclass(frozen=True)
class StoredRows:
    """`ids` are those of the sets that are new. `unstored` says what rows add to older sets."""

    rows: list[tuple[PropertyRow, list[Entry]]]
    ids: list[str]
    materials: RowMaterials
    unstored: list[str]


def import_properties(catalogue: Catalogue, options: ImportProperties) -> Imported:
    """Store each row's sets as drafts; or, from exported JSON, a whole material."""
    source, material, dry_run = options.source, options.material, options.dry_run
    file = open_input(options.file, LARGEST_TABLE)
    if is_json(file):
        if source or stated_options(options.reading):
            raise FatigueError(f"{file.name} has its own sources and units. Leave the options out.")
        return import_export(catalogue, file, material, dry_run, options.keep_approvals)
    if options.keep_approvals:
        raise FatigueError("--keep-approvals is for a file from `export --format json`.")
    table = read_properties(file, options.reading, material)
    _require_importable(table, material, dry_run)
    with catalogue.writing(dry_run) as session:
        stored = store_rows(session, table, source)
        sets = [each.set for _, entries in stored.rows for each in entries]
        peers = Peers(map(Entry.of, stored.materials.stored))
        peers.add_lookalikes(session, sets, skipping=set(stored.ids))
        findings = ranked(_findings(stored, peers))
    statuses = {each.id: each.set.status for _, entries in stored.rows for each in entries}
    return Imported(
        file=table.file.name,
        what="sets",
        added=len(stored.ids),
        unchanged=len(sets) - len(stored.ids),
        ids=tuple(stored.ids),
        statuses=tuple(statuses[id] for id in stored.ids),
        new_materials=tuple(stored.materials.added),
        dry_run=dry_run,
        columns=table.columns,
        findings=(*table.notices, *_cautions(table, source, stored.unstored), *findings),
    )


def store_rows(
    session: Session, table: PropertyTable, citation: str | None = None, curated: bool = False
) -> StoredRows:
    """The sets of a `curated` table are approved, unless they are unsound or it says otherwise."""
    stored = StoredRows([], [], RowMaterials(session, table.rows), [])
    uncited = Source(file_name=table.file.name, sha256=table.file.sha256)
    for row in track(table.rows, "Importing rows"):
        cited = row.texts["source"] or citation
        read_in = row.texts["read_in"] or (citation if citation != cited else None)
        source = replace(Source(cited) if cited else uncited, read_in=read_in)
        origin = KEPT_ORIGINS.get(_word(row, "origin"), "published" if cited else "entered")
        sets = [replace(each, status=_status(each, row, curated)) for each in sets_in(row, origin)]
        material = stored.materials.material_of(row, sets)
        entries, family = [], family_in(row, material)
        for new in sets:
            kept, is_new = add_set(session, material, new, source)
            id = set_id(material.key, new.kind, kept.number)
            if is_new:
                stored.ids.append(id)
            elif other := " and ".join(_additions(session, kept, new, source)):
                stored.unstored.append(f"row {row.number} (another {other} for {id})")
            entries.append(Entry(id, material.key, replace(new, status=kept.status), family))
        stored.rows.append((row, entries))
    return stored


def _findings(stored: StoredRows, peers: Peers) -> Iterator[RowFinding]:
    worst_first = sorted(check_rows(stored.rows, peers), key=lambda each: -(each[1].spread or 0))
    for row, checked in worst_first:
        for each in checked.findings:
            said = (each.code, each.message, each.property, each.mend)
            yield RowFinding(*said, set=checked.id, material=row.name, row=row.number)


def _require_importable(table: PropertyTable, material: str | None, dry_run: bool) -> None:
    for each in table.notices:
        if each.code == "wrong-unit" and not dry_run:
            raise FatigueError(each.message)
    names = {key_of(name or "") for row in table.rows for name in (row.name, row.texts["key"])}
    if material and key_of(material) not in names:
        raise FatigueError(
            f"--material is for rows with no name, and each row of {table.file.name} has one. "
            "Leave it out, or give the table a `key` column."
        )


def _word(row: PropertyRow, column: str) -> str:
    return (row.texts[column] or "").casefold()


def _status(new: NewSet, row: PropertyRow, curated: bool) -> str:
    """A table may keep a set out of use, but only a curated one approves it."""
    said = _word(row, "status")
    if not curated:
        return said if said in RETIRED else "draft"
    return said or ("draft" if new.verdict in ("inconsistent", "invalid") else "approved")


def _additions(session: Session, kept: SetRow, new: NewSet, source: Source) -> list[str]:
    """What a row says of a set with its values, and that set does not."""
    cited = source_of(session.get_one(SourceRow, kept.source_id))
    differs = {
        "citation": source.citation not in (None, cited.citation, str(cited)),
        "note": new.note not in (None, kept.note),
        "caution": new.caution not in (None, kept.caution),
        "range of lives": new.valid_range
        not in (ValidRange(), ValidRange(kept.min_cycles, kept.max_cycles)),
        "status": new.status in RETIRED and kept.status not in RETIRED,
    }
    return [name for name, is_other in differs.items() if is_other]


def _cautions(table: PropertyTable, citation: str | None, unstored: list[str]) -> Iterator[Notice]:
    if unstored:
        message = (
            f"Not stored, since a set has those values already: {some(unstored, 3)}. A stored set "
            "changes only by `revise` or `withdraw`."
        )
        yield Notice("not-stored", message)
    if uncited := sum(not (row.texts["source"] or citation) for row in table.rows):
        message = (
            f"Rows with no citation ({uncited}) are traced to the file only. Add a `source` "
            "column, or use --source."
        )
        yield Notice("no-citation", message)
    if any(_word(row, "status") not in ("", "draft", *RETIRED) for row in table.rows):
        message = "Imports are drafts, unless their status column says superseded or withdrawn."
        yield Notice("status-ignored", message)
