"""Storing and loading test series."""

from dataclasses import asdict, fields

from sqlmodel import Session, col, select

from fatiguedb.catalogue.identity import SERIES, current_author, fingerprint
from fatiguedb.catalogue.sources import source_id, source_of
from fatiguedb.catalogue.tables import MaterialRow, SeriesRow, SourceRow, SpecimenRow
from fatiguedb.core.records import Conditions, Series, Specimen
from fitting.messages import Notice

# The table of specimens has columns for one kind of load. A series of moments is marked among its
# doubts, so that a program that knows only forces shows the mark as a warning.
MOMENTS = {"moments": "The loads of this series are moments in N·m, not forces."}
MOMENT_COLUMNS = {"moment_amplitude": "load_amplitude", "mean_moment": "mean_load"}


def add_series(session: Session, material: MaterialRow, series: Series) -> tuple[SeriesRow, bool]:
    """Store a series, and give its row and whether it is new. Reordered specimens are not new."""
    mark = fingerprint(sorted(map(fingerprint, series.specimens)), series.conditions)
    earlier = session.exec(select(SeriesRow).where(SeriesRow.material_id == material.id)).all()
    if same := [row for row in earlier if row.fingerprint == mark]:
        same[0].modulus = same[0].modulus or series.E
        return same[0], False
    has_moments = any(each.moment_amplitude for each in series.specimens)
    row = SeriesRow(
        material_id=material.id,
        number=len(earlier) + 1,
        source_id=source_id(session, series.source),
        modulus=series.E,
        doubts={each.code: each.message for each in series.doubts}
        | (MOMENTS if has_moments else {}),
        fingerprint=mark,
        author=current_author(),
        **asdict(series.conditions),
    )
    session.add(row)
    session.flush()
    for position, specimen in enumerate(series.specimens, start=1):
        values = {column: getattr(specimen, name) for name, column in _columns(row).items()}
        session.add(SpecimenRow(series_id=row.id, position=position, **values))
    return row, True


def _columns(series: SeriesRow) -> dict[str, str]:
    """The column that holds each field of this series' specimens."""
    names = [each.name for each in fields(Specimen)][:12]
    unused = MOMENT_COLUMNS.values() if "moments" in series.doubts else MOMENT_COLUMNS
    return {name: MOMENT_COLUMNS.get(name, name) for name in names if name not in unused}


def series_id(key: str, number: int) -> str:
    return f"{key}/{SERIES}/{number}"


def series_rows(session: Session, key: str) -> dict[str, SeriesRow]:
    rows = session.exec(select(SeriesRow).join(MaterialRow).where(MaterialRow.key == key))
    return {series_id(key, row.number): row for row in rows}


def specimens_of(session: Session, series: SeriesRow) -> list[tuple[int, Specimen]]:
    """Each specimen, with its row's ID."""
    query = select(SpecimenRow).where(SpecimenRow.series_id == series.id)
    columns = _columns(series).items()
    return [
        (row.id, Specimen(**{name: getattr(row, column) for name, column in columns}))
        for row in session.exec(query.order_by(col(SpecimenRow.position)))
    ]


def series_of(session: Session, material: MaterialRow) -> tuple[Series, ...]:
    query = select(SeriesRow, SourceRow).join(SourceRow).where(SeriesRow.material_id == material.id)
    return tuple(
        Series(
            id=series_id(material.key, row.number),
            source=source_of(source),
            conditions=Conditions(row.temperature, row.stress_ratio, row.environment),
            E=row.modulus,
            doubts=tuple(Notice(*each) for each in row.doubts.items() if each[0] not in MOMENTS),
            specimens=tuple(specimen for _, specimen in specimens_of(session, row)),
        )
        for row, source in session.exec(query.order_by(col(SeriesRow.number))).all()
    )


def failures_by_series(session: Session) -> dict[str, list[float]]:
    """The cycles of every stored failure, by the ID of its series."""
    query = (
        select(MaterialRow.key, SeriesRow.number, SpecimenRow.cycles)
        .select_from(SpecimenRow)
        .join(SeriesRow)
        .join(MaterialRow)
        .where(col(SpecimenRow.runout).is_(False))
        .order_by(col(SeriesRow.id))
    )
    failures: dict[str, list[float]] = {}
    for key, number, cycles in session.exec(query):
        failures.setdefault(series_id(key, number), []).append(cycles)
    return failures
