"""Import a table of specimens as a test series."""

from dataclasses import replace
from functools import partial

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.series import add_series, series_id
from fatiguedb.catalogue.tables import SourceRow
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import parse_property
from fatiguedb.readers.groups import By, names_several_materials
from fatiguedb.readers.specimens import SpecimenTable, open_specimens, specimens_in
from fatiguedb.readers.table import InputTable
from fatiguedb.spec.curation import ImportTests
from fatiguedb.workflows.groups import (
    FailedGroup,
    for_each,
    merged_columns,
    specimen_groups,
    summed,
)
from fatiguedb.workflows.imports.owners import Owners
from fatiguedb.workflows.imports.results import Imported, StoredGroup
from fitting.messages import Notice

# Measured moduli scatter, so a nominal one may stand for those within this share of it.
SAME_MODULUS = 0.1


def import_tests(catalogue: Catalogue, options: ImportTests) -> Imported:
    """Store a file's specimens: a series for each group, and for each material that it names."""
    table = open_specimens(options.file, options.reading)
    if not (options.material or "material" in table):
        raise FatigueError(
            f"{table.name} names no material. Give --material KEY: a known key, or a new one."
        )

    def read(part: InputTable) -> SpecimenTable:
        return described(specimens_in(part, options.conditions.parsed), options.source, options.E)

    # With a key and no groups, several materials are refused as they are read.
    is_parted = options.by or (not options.material and names_several_materials(table))
    groups = specimen_groups(table, options.by, read) if is_parted else [({}, read(table))]
    tables = [each for _, each in groups if isinstance(each, SpecimenTable)]
    with catalogue.writing(options.dry_run) as session:
        owners = Owners(session, options.material, options.join_starter)
        owners.warn_of_mixture(each.material for each in tables)
        done = for_each(groups, partial(_store, owners, options), "Storing the series")
        stored = [each for _, each in done if isinstance(each, StoredGroup)]
        if not stored:
            raise FatigueError(
                next(each.error for _, each in done if isinstance(each, FailedGroup))
            )
    return Imported(
        file=table.file.name,
        what="specimens",
        added=sum(each.added for each in stored),
        unchanged=sum(each.unchanged for each in stored),
        ids=tuple(each.id for each in stored),
        groups=tuple(each for _, each in done) if is_parted else (),
        new_materials=tuple(owners.added),
        dry_run=options.dry_run,
        columns=merged_columns(each.columns for each in tables),
        findings=(
            *summed([(each.by, each.findings) for each in stored]),
            *summed(
                [
                    (by, [Notice("group-failed", e.error)] if isinstance(e, FailedGroup) else [])
                    for by, e in done
                ]
            ),
            *owners.notices(),
        ),
    )


def _store(owners: "Owners", options: ImportTests, by: By, table: SpecimenTable) -> StoredGroup:
    owner, series, notices = owners.of(table.material), table.series, [*table.notices]
    row, is_new = add_series(owners.session, owner, series)
    id, count = series_id(owner.key, row.number), len(series.specimens)
    citation = owners.session.get_one(SourceRow, row.source_id).citation
    if series.E not in (None, row.modulus) or options.source not in (None, citation):
        message = f"{id} keeps the modulus and the source that it was first stored with."
        notices.append(Notice("not-updated", message))
    return StoredGroup(by, id, count if is_new else 0, 0 if is_new else count, tuple(notices))


def described(
    table: SpecimenTable, citation: str | None, modulus: str | float | None
) -> SpecimenTable:
    """The table, with what the user says of its source and modulus."""
    series = table.series
    if citation:
        series = replace(series, source=replace(series.source, citation=citation))
    if modulus is not None:
        given = parse_property("E", modulus, "--E")
        if series.id is None and series.E and abs(given / series.E - 1) > SAME_MODULUS:
            raise FatigueError(
                f"{series.source.file_name} says E = {series.E:.6g} MPa, and --E says {given:.6g}. "
                "Leave out --E, or leave the column unread with --map E="
            )
        series = replace(series, E=given)
    return replace(table, series=series)
