"""Import a table of specimens as a test series."""

from dataclasses import replace

from sqlmodel import Session

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import split_id
from fatiguedb.catalogue.materials import add_material, find_material, near_matches
from fatiguedb.catalogue.series import add_series, series_id, series_of
from fatiguedb.catalogue.tables import MaterialRow
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import parse_property
from fatiguedb.readers.specimens import SpecimenTable, read_specimens
from fatiguedb.spec.curation import ImportTests
from fatiguedb.workflows.imports.results import Imported
from fitting.messages import Notice


def import_tests(catalogue: Catalogue, options: ImportTests) -> Imported:
    """Store a file's specimens under a material, which is added if it is new."""
    table = read_specimens(options.file, options.reading, options.conditions.parsed)
    table = described(table, options.source, options.E)
    with catalogue.writing(options.dry_run) as session:
        owner, notices = material_for_tests(session, options.material)
        row, is_new = add_series(session, owner, table.series)
        new_materials = (owner.key,) if notices else ()
        kept = series_of(session, owner)[row.number - 1]
    if table.series.E not in (None, kept.E) or options.source not in (None, kept.source.citation):
        message = f"{kept.id} keeps the modulus and the source that it was first stored with."
        notices.append(Notice("not-updated", message))
    count = len(table.series.specimens)
    return Imported(
        file=table.series.source.file_name or "",
        what="specimens",
        added=count if is_new else 0,
        unchanged=0 if is_new else count,
        ids=(series_id(owner.key, row.number),),
        new_materials=new_materials,
        dry_run=options.dry_run,
        columns=table.columns,
        findings=(*table.notices, *notices),
    )


def described(
    table: SpecimenTable, citation: str | None, modulus: str | float | None
) -> SpecimenTable:
    """The table, with what the user says of its source and modulus."""
    series = table.series
    if citation:
        series = replace(series, source=replace(series.source, citation=citation))
    if modulus is not None:
        series = replace(series, E=parse_property("E", modulus, "--E"))
    return replace(table, series=series)


def material_for_tests(session: Session, key: str) -> tuple[MaterialRow, list[Notice]]:
    """The material, with a notice if it had to be added."""
    if split_id(key):
        raise FatigueError(f"--material: give a material's key here, as {key.split('/')[0]}.")
    if known := find_material(session, key):
        return known, []
    hint = near_matches(session, key)
    material = add_material(session, key, key)
    return material, [Notice("new-material", f"{material.key} is a new material.{hint}")]


def require_key_to_save(save: bool, material: str | None) -> None:
    if save and not material:
        raise FatigueError("--save needs --material KEY: a key of the catalogue, or a new one.")
