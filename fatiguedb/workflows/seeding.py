"""The starter catalogue goes through the same import as a user's table."""

import csv
from dataclasses import replace
from importlib.resources import files

from sqlmodel import Session

from fatiguedb.catalogue.materials import add_material
from fatiguedb.catalogue.series import add_series
from fatiguedb.core.properties import parse_property
from fatiguedb.core.records import Conditions, InputFile, Source
from fatiguedb.readers.property_rows import read_properties
from fatiguedb.readers.specimens import read_specimens
from fatiguedb.spec.reading import ReadOptions
from fatiguedb.workflows.imports.properties import store_rows

PROPERTY_FILES = (
    "stress_life",
    "sae_steels",
    "steels_strain_life",
    "toughness",
    "paris",
    "alloys_strain_life",
)


def seed_file(name: str) -> InputFile:
    return InputFile(name, files("fatiguedb.seed_data").joinpath(name).read_bytes())


def seed(session: Session) -> None:
    for name in PROPERTY_FILES:
        store_rows(session, read_properties(seed_file(f"{name}.csv"), ReadOptions()), curated=True)
    for row in starter_series():
        series = read_specimens(seed_file(row["file"]), ReadOptions(), Conditions()).series
        modulus = parse_property("E", row["E"], row["file"]) if row["E"] else None
        material = add_material(session, row["key"], row["material"], row["family"] or None)
        add_series(session, material, replace(series, source=Source(row["source"]), E=modulus))


def starter_series() -> list[dict[str, str]]:
    return [*csv.DictReader(seed_file("test_series.csv").data.decode().splitlines())]
