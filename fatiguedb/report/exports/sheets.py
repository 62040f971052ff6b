"""A material as tables. That of the sets has the headers that `import properties` reads."""

from dataclasses import astuple, fields

from fatiguedb.core.properties import PROPERTIES, unit_of
from fatiguedb.core.records import Specimen
from fatiguedb.report.spreadsheets import Rows
from fatiguedb.workflows.curation.exporting import Export

SPECIMEN_UNITS = {"strain": "mm/mm", "stress": "MPa", "load": "N", "moment": "Nm"}


def sheets(export: Export) -> dict[str, Rows]:
    tables = {
        "Sets": set_rows(export),
        "Specimens": specimen_rows(export),
        "History": _events(export),
    }
    return {name: rows for name, rows in tables.items() if name == "Sets" or rows[1:]}


def set_rows(export: Export) -> Rows:
    material = export.material
    held = {name for each in material.sets for name in each.values}
    names = [name for name in PROPERTIES if name in held]
    has_growth = any(PROPERTIES[name].dimension == "growth" for name in names)
    rows = [
        {
            "key": material.key,
            "material": material.name,
            "family": material.family,
            "condition": material.condition,
            "id": each.id,
            "kind": each.kind,
            "status": each.status,
            "in_use": "yes" if each.in_use else "no",
            "origin": each.origin,
            "verdict": each.verdict,
            **{_header(name): each.values.get(name) for name in names},
            **({"dadN_unit": "m/cycle", "dK_unit": "MPa sqrt(m)"} if has_growth else {}),
            "temperature (°C)": each.conditions.temperature,
            "R": each.conditions.stress_ratio,
            "environment": each.conditions.environment,
            **vars(each.valid_range),
            "note": each.note,
            "caution": each.caution,
            "source": each.source,
            "made_from": each.parent or each.series,
            "author": each.author,
            "created": each.created.isoformat(timespec="seconds"),
        }
        for each in material.sets
        if material.pinned in (None, each.id)
    ] or [{"key": material.key, "material": material.name}]
    headers = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return [headers, *([row[name] for name in headers] for row in rows)]


def _header(name: str) -> str:
    """A property's header, with its unit. A growth coefficient's units get their own columns."""
    unit = "" if PROPERTIES[name].dimension == "growth" else unit_of(name)
    return f"{name} ({unit})" if unit else name


def specimen_rows(export: Export) -> Rows:
    def header(name: str) -> str:
        units = (unit for word, unit in SPECIMEN_UNITS.items() if word in name)
        return next((f"{name} ({unit})" for unit in units), name)

    tests = [(series, each) for series in export.material.series for each in series.specimens]
    has_moments = any(specimen.moment_amplitude for _, specimen in tests)
    names = [each.name for each in fields(Specimen) if has_moments or "moment" not in each.name]
    rows = [
        [
            series.id,
            *(getattr(specimen, name) for name in names),
            *astuple(series.conditions),
            series.E,
            str(series.source),
        ]
        for series, specimen in tests
    ]
    own = map(header, names)
    return [["series", *own, "temperature (°C)", "R", "environment", "E (MPa)", "source"], *rows]


def _events(export: Export) -> Rows:
    rows = [
        [each.time.isoformat(timespec="seconds"), each.set, each.action, each.author, each.reason]
        for each in export.history
    ]
    return [["time", "id", "action", "author", "reason"], *rows]
