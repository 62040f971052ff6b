"""A catalogue of every format that there has been opens, whole, on both databases."""

import lzma

import pytest

import fatiguedb as fdb
from fatiguedb import rerun, restore, trace
from fatiguedb.catalogue.database import Database
from fatiguedb.catalogue.formats import VERSION_TABLE
from fatiguedb.catalogue.tables import METADATA
from tests.catalogue.formats.make_fixture import CURRENT, FOLDER
from tests.databases import rows


def unpacked(kept, write):
    return write(lzma.decompress(kept.read_bytes()), "kept.sqlite")


def test_todays_format_is_kept_with_rows_in_every_table(write):
    stored = rows(Database(unpacked(CURRENT, write)))
    assert {name: {*stored[name][0]} for name in stored if name != VERSION_TABLE} == {
        name: {*table.columns.keys()} for name, table in METADATA.tables.items()
    }, "Run `python -m tests.catalogue.formats.make_fixture`."


@pytest.mark.parametrize("kept", sorted(FOLDER.glob("format-*.xz")), ids=lambda path: path.name)
def test_a_kept_catalogue_opens_whole(kept, backend, empty_location, write, cli):
    location = unpacked(kept, write)
    before = rows(Database(location))
    if backend == "postgresql":
        restore(location, empty_location)
        location = empty_location
    catalogue = fdb.open_catalogue(location)
    after = rows(catalogue)
    for name in before.keys() - {VERSION_TABLE}:
        for old, new in zip(before[name], after[name], strict=True):
            assert old.items() <= new.items()

    shown = [cli.json("show", row["key"], "--db", location) for row in before["material"]]
    assert sum(len(material["sets"]) for material in shown) == len(before["property_set"])
    assert catalogue.material("übungsstahl").key == "example"
    for id in (f"P{row['id']}" for row in before["prediction"]):
        assert trace(catalogue, id).sets
        assert rerun(catalogue, id).agrees
