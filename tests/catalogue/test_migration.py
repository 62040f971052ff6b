"""A catalogue that version 0.1.0 wrote, with work of every kind, is taken to today's format."""

import json
import lzma
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

import fatiguedb as fdb
from fatiguedb.catalogue import copying, schema, tables
from fatiguedb.catalogue.database import Database
from fatiguedb.catalogue.formats import VERSION_TABLE
from tests.catalogue.formats.release_work import KEPT, TESTS, write_files
from tests.databases import contents, execute, rows


@pytest.fixture
def released(write):
    """It is also what that version's `backup` wrote."""
    return write(lzma.decompress(KEPT.read_bytes()), "released.sqlite")


@pytest.fixture
def old(released, backend, empty_location, tmp_path, monkeypatch):
    """Where that catalogue is, still in its own format, on each database."""
    monkeypatch.setattr(schema, "data_folder", lambda: tmp_path / "data")
    if backend == "sqlite":
        return str(released)
    with Database(released).reading() as session:
        copying._copy_rows(session.connection(), "0001", empty_location)
    return empty_location


def test_it_is_backed_up_opens_whole_and_reruns(old, tmp_path):
    before = rows(Database(old))
    assert before[VERSION_TABLE] == [{"version_num": "0001"}]
    catalogue = fdb.open_catalogue(old)
    (backup,) = tmp_path.rglob("*.format-0001.*.bak")
    assert rows(Database(backup)) == before
    after = rows(catalogue)
    for name in before.keys() - {VERSION_TABLE}:
        assert all(a.items() <= b.items() for a, b in zip(before[name], after[name], strict=True))
    kinds = {row["kind"] for row in before["prediction"]}
    assert kinds == {"stress", "strain", "load", "spectral", "crack", "total"}
    reruns = {row["id"]: fdb.rerun(catalogue, f"P{row['id']}") for row in before["prediction"]}
    assert {id: each.differences for id, each in reruns.items() if not each.agrees} == {}


def test_a_failure_half_way_leaves_it_untouched(old):
    def fail(connection, cursor, statement, *_):
        if "SELECT test_series.id, test_series.doubts \nFROM" in statement:
            raise OSError("The last step fails.")

    before = contents(Database(old))
    event.listen(Engine, "before_cursor_execute", fail)
    try:
        with pytest.raises(OSError, match="last step"):
            fdb.open_catalogue(old)
    finally:
        event.remove(Engine, "before_cursor_execute", fail)
    assert contents(Database(old)) == before


def test_marked_moments_get_their_own_columns(old):
    doubts = json.dumps({"moments": "These are moments.", "early-runout": "Too short."})
    rod = "(SELECT id FROM material WHERE key = 'rod')"
    execute(Database(old), f"UPDATE test_series SET doubts = '{doubts}' WHERE material_id = {rod}")
    (series,) = fdb.open_catalogue(old).material("rod").series
    assert (series.specimens[0].moment_amplitude, series.specimens[0].load_amplitude) == (
        26e3,
        None,
    )
    assert [each.code for each in series.doubts] == ["early-runout"]


def test_its_backup_restores(released, empty_location):
    before = rows(Database(released))
    assert fdb.restore(released, empty_location).format == "0001"
    restored = fdb.open_catalogue(empty_location)
    assert len(rows(restored)["specimen"]) == len(before["specimen"])
    assert fdb.rerun(restored, "P1").agrees
    assert rows(Database(released)) == before


def test_a_program_of_the_old_format_refuses_the_new_one(catalogue, monkeypatch):
    before = contents(catalogue)
    monkeypatch.setattr(tables, "SCHEMA_REVISION", "0001")
    with pytest.raises(fdb.FatigueError, match="newer fatiguedb"):
        schema.prepare(Database(catalogue.path), seed=pytest.fail)
    assert contents(catalogue) == before


def test_its_files_add_no_series_and_complete_the_old_ones(released, cli, tmp_path):
    write_files(tmp_path)
    shutil.copy(released, cli.catalogue.path)

    def counts():
        with closing(sqlite3.connect(cli.catalogue.path)) as stored:
            return stored.execute("SELECT series_id, count(*) FROM specimen GROUP BY 1").fetchall()

    before = counts()
    for words in TESTS:
        cli.json(words)
    assert counts() == before
    batches, notched, strained = map(cli.catalogue.material, ("batches", "notched", "strained"))
    first = batches.series[0].specimens[0]
    assert (first.lot, first.labels) == ("H1", {"Surface": "machined", "Orientation": "L"})
    assert [each.temperature for each in strained.series[0].specimens] == [20, 22, 21, 20, 20, 23]
    assert notched.series[0].conditions.kt == 3
    # The old set is what its predictions used, so the Kt makes another.
    assert [each.conditions.kt for each in notched.sets] == [None, 3]
    assert cli.json("import tests two_batches.csv --material batches")["added"] == 0
    assert cli.json("import properties", KEPT.with_name("export-1.json"))["added"] == 0
    assert counts() == before


def test_its_export_is_completed_too(cli, tmp_path):
    write_files(tmp_path)
    cli.json("import properties", KEPT.with_name("export-1.json"))
    assert cli.json("export batches")["format_version"] == 1
    assert cli.json("import tests two_batches.csv --material batches")["added"] == 0
    exported = cli.json("export batches")
    assert (exported["format_version"], exported["sets"][0]["left_out"]) == (2, {"2": "bent"})
    other = Path("two_batches.csv").read_text().replace("H1", "H3")
    Path("other.csv").write_text(other)
    assert cli.json("import tests other.csv --material batches")["added"] > 0
