"""Check property sets: of a material, of a file, or of the whole catalogue."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from sqlmodel import select

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import split_id
from fatiguedb.catalogue.series import failures_by_series
from fatiguedb.catalogue.sets import load_sets
from fatiguedb.catalogue.tables import MaterialRow
from fatiguedb.core.audit import tally
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.families import family_of
from fatiguedb.core.progress import track
from fatiguedb.core.properties import VERDICTS
from fatiguedb.core.records import InputFile, NewSet, PropertySet
from fatiguedb.core.results import Result
from fatiguedb.readers.files import FileLike
from fatiguedb.readers.limits import may_open_paths
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.property_rows import read_properties
from fatiguedb.readers.runouts import likely_stop
from fatiguedb.readers.table import ColumnReading
from fatiguedb.workflows.curation.auditing import CheckedSet, check_entry, check_rows
from fatiguedb.workflows.curation.peers import LIVE, Entry, Peers
from fatiguedb.workflows.imports.row_materials import RowMaterials, family_in, row_identity
from fatiguedb.workflows.imports.row_sets import sets_in
from fitting.messages import Notice

FAILING = ("inconsistent", "invalid")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ods", ".gz")


@dataclass(frozen=True, kw_only=True)
class Checked(Result):
    """`passed` is False if a set that counts is inconsistent or invalid.

    `summary` counts the verdicts, and `tally` the findings by their code, the gravest first.
    """

    subject: str
    sets: tuple[CheckedSet, ...]
    summary: dict[str, int]
    tally: dict[str, int]
    passed: bool
    columns: tuple[ColumnReading, ...] = ()
    warnings: tuple[Notice, ...] = ()

    def _rows(self) -> object:
        return self.sets


def check(
    catalogue: Catalogue,
    subject: FileLike | None = None,
    *,
    count_all: bool = False,
    **reading: Any,
) -> Checked:
    """Check a material's key, a set's ID or a file; or, with none, the whole catalogue.

    Superseded and withdrawn sets are listed, but fail the check only when they are named, or
    with `count_all`.
    """
    if subject is None:
        with catalogue.reading() as session:
            sets = load_sets(session)
            families = {
                each.key: family_of(each.family, each.name, each.condition)
                for each in session.exec(select(MaterialRow))
            }
            stops = _about_stops(failures_by_series(session), sets)
        sets = tuple(each for each in sets if each.status != "withdrawn")
        return _result("the catalogue", _check_stored(sets, families), count_all, warnings=stops)
    if is_file(subject):
        return _check_file(catalogue, subject, ReadOptions(**reading))
    material = catalogue.material(str(subject))
    families = {material.key: family_of(material.family, material.name, material.condition)}
    checked = _check_stored(material.sets, families, catalogue)
    fitted_to = {each.series for each in material.sets if each.id == material.pinned}
    failures = {
        series.id or "": [each.cycles for each in series.specimens if not each.runout]
        for series in material.series
        if not material.pinned or series.id in fitted_to
    }
    stops = _about_stops(failures, material.sets)
    if not material.pinned:
        return _result(material.key, checked, count_all, warnings=stops)
    if not (named := [each for each in checked if each.id == material.pinned]):
        raise FatigueError(f"{subject} is a test series. Fit it with `fatiguedb fit`.")
    return _result(material.pinned, named, count_all=True, warnings=stops)


def _about_stops(
    failures: Mapping[str, Sequence[float]], sets: Sequence[PropertySet]
) -> tuple[Notice, ...]:
    """The series whose failures end together, as run-outs do that were not read as such.

    A series cannot be removed, so it is let be once all of its fits are out of use.
    """
    notices = []
    for id, lives in failures.items():
        if not (stop := likely_stop(lives)):
            continue
        fits = [each for each in sets if each.series == id]
        live = [each.id for each in fits if each.status in LIVE]
        if live or not fits:
            withdraw = f", and withdraw {some(live)}" if live else ""
            message = (
                f"{id} holds as failures {stop}. If they are run-outs, fit its file again with "
                f"--runout-at {stop.limit:.15g}{withdraw}."
            )
            notices.append(Notice("unmarked-runouts", message))
    return tuple(notices)


def is_file(subject: FileLike) -> bool:
    """Whether a word that may also be a key or an ID was meant as a file."""
    if isinstance(subject, InputFile) or not may_open_paths.get():
        return isinstance(subject, InputFile)
    path = Path(subject)
    if isinstance(subject, PathLike) or subject == "-" or path.suffix.lower() in TABLE_SUFFIXES:
        return True
    return not split_id(subject) and (len(path.parts) > 1 or os.path.isfile(path))


def check_set(
    id: str,
    material: str,
    new: NewSet,
    siblings: Sequence[PropertySet] = (),
    family: str | None = None,
) -> CheckedSet:
    """One set, held against the other sets of its material if they are given."""
    return check_entry(Entry(id, material, new, family_of(family)), Peers(map(Entry.of, siblings)))


def _check_file(catalogue: Catalogue, file: FileLike, reading: ReadOptions) -> Checked:
    name = Path(file.name if isinstance(file, InputFile) else file).stem
    table = read_properties(file, reading, name)
    rows = []
    with catalogue.reading() as session:
        materials = RowMaterials(session, table.rows)
        for row in track(table.rows, "Checking rows"):
            sets = sets_in(row, "entered")
            known = materials.known(row, sets)
            owner, family = known.key if known else row_identity(row), family_in(row, known)
            rows.append(
                (row, [Entry(f"row {row.number}/{s.kind}", owner, s, family) for s in sets])
            )
        peers = Peers(map(Entry.of, materials.stored))
        peers.add_lookalikes(session, (each.set for _, entries in rows for each in entries))
    checked = [replace(each, material=row.name) for row, each in check_rows(rows, peers)]
    return _result(table.file.name, checked, columns=table.columns, warnings=table.notices)


def _check_stored(
    sets: Sequence[PropertySet], families: Mapping[str, str | None], among: Catalogue | None = None
) -> list[CheckedSet]:
    """`among` is where to look for copies, if these are not all of its sets."""
    entries = [Entry.of(each, families[each.material]) for each in sets]
    peers = Peers(entries)
    if among:
        with among.reading() as session:
            peers.add_lookalikes(session, sets)
    return [check_entry(each, peers) for each in track(entries, "Checking sets")]


def _result(
    subject: str, checked: list[CheckedSet], count_all: bool = False, **more: Any
) -> Checked:
    sets = [each for each in checked if each.verdict or each.findings or len(checked) == 1]
    counts = Counter(each.verdict for each in sets)
    counted = (each for each in sets if count_all or each.status in (*LIVE, None))
    return Checked(
        subject=subject,
        sets=tuple(sets),
        summary={verdict: counts[verdict] for verdict in VERDICTS},
        tally=tally(finding for each in sets for finding in each.findings),
        passed=not any(each.verdict in FAILING for each in counted),
        **more,
    )
