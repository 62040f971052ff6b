import os
import resource
import sqlite3
from contextlib import closing

import pytest

import fatiguedb as fdb
from fatiguedb import backup, restore
from fatiguedb.catalogue import copying
from fatiguedb.catalogue.database import Database
from fatiguedb.catalogue.tables import METADATA
from tests.catalogue.formats.make_fixture import fill, make
from tests.databases import contents, execute, in_processes, killed, rows

LIFE = "life stress --material example --amplitude 300"
on_a_server = pytest.mark.parametrize("backend", ["postgresql"])


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """A catalogue with rows in every table."""
    return make(tmp_path_factory.mktemp("full") / "full.sqlite")


def test_a_backup_holds_every_row_and_is_a_catalogue(any_catalogue, any_cli):
    fill(any_catalogue)
    result, stored = any_cli.json("backup copy.sqlite"), rows(any_catalogue)
    assert rows(Database("copy.sqlite")) == stored
    assert result["rows"] == {name: len(stored[name]) for name in METADATA.tables}
    assert any_cli.json("show lot-7 --db copy.sqlite") == any_cli.json("show lot-7")


def test_a_restore_brings_back_every_row_and_goes_on_counting(full, empty_location, cli):
    before, stored = full.read_bytes(), rows(Database(full))
    assert "Restored" in cli("restore", full, "--db", empty_location).out
    assert rows(Database(empty_location)) == stored
    assert cli.json(LIFE, "--db", empty_location)["id"] == f"P{len(stored['prediction']) + 1}"
    assert full.read_bytes() == before
    cli.json("backup back.sqlite --db", empty_location)
    assert rows(Database("back.sqlite")) == rows(Database(empty_location))


def test_every_table_takes_new_rows_after_a_restore(starter_file, empty_location):
    restore(starter_file, empty_location)
    fill(fdb.open_catalogue(empty_location))


def test_untouched_starter_data_are_replaced(full, any_catalogue):
    execute(any_catalogue, "UPDATE property_set SET author = 'other', created = '2020-01-01 00:00'")
    # A first use that failed leaves a gap in a server's IDs.
    execute(any_catalogue, "UPDATE specimen SET id = id + 1000")
    restore(full, any_catalogue)
    assert rows(any_catalogue) == rows(Database(full))


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE material SET description = 'Ours' WHERE id = 3",
        "UPDATE property_set SET status = 'withdrawn' WHERE id = 1",
        "INSERT INTO material_alias VALUES ('ours', 1)",
    ],
)
def test_anything_more_is_never_lost(full, any_catalogue, any_cli, change):
    execute(any_catalogue, change)
    assert "Restore into a new" in any_cli.error("restore", full)


def test_an_older_backup_is_migrated_on_a_copy(full, any_cli, empty_location, upgrade_fatiguedb):
    before, stored = full.read_bytes(), rows(Database(full))
    upgrade_fatiguedb()
    assert "older format" in any_cli.error("restore", full)
    any_cli.json("restore", full, "--db", empty_location)
    restored = rows(Database(empty_location))
    assert restored["fatiguedb_version"] == [{"version_num": "9000"}]
    assert restored["prediction"] == stored["prediction"]
    assert (full.read_bytes(), [*full.parent.iterdir()]) == (before, [full])


def test_a_bad_backup_is_refused_before_anything_is_made(full, cli, write, tmp_path):
    def changed(statement):
        path = write(full.read_bytes(), "changed.sqlite")
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement)
        return path.read_bytes()

    for content, words in [
        (b"", "empty"),
        (b"material,uts\n" * 50, "not a database"),
        (full.read_bytes()[:50_000], "malformed"),
        (changed("UPDATE fatiguedb_version SET version_num = '9999'"), "Upgrade fatiguedb"),
        (changed("DROP TABLE fatiguedb_version"), "another program"),
        (changed("DROP TABLE access_token"), "no such table"),
        (changed("DELETE FROM source"), "missing"),
    ]:
        assert words in cli.error("restore --db new/new.sqlite", write(content, "bad.sqlite"))
    assert "no file" in cli.error("restore --db new/new.sqlite absent.sqlite")
    assert not (tmp_path / "new").exists()


def test_the_catalogue_itself_is_never_overwritten(cli, catalogue):
    os.symlink(catalogue.path, "soft")
    os.link(catalogue.path, "hard")
    for name in ("catalogue.sqlite", "soft", "hard", "catalogue.sqlite-journal"):
        assert "catalogue itself" in cli.error("backup --overwrite", name)
    assert "catalogue itself" in cli.error("restore soft")


def test_another_file_is_replaced_only_on_request(cli, catalogue, write):
    old = write("the last backup", "copy.sqlite")
    assert "--overwrite" in cli.error("backup", old)
    assert "no folder" in cli.error("backup absent/copy.sqlite")
    assert "folder" in cli.error("backup --overwrite .")
    assert old.read_text() == "the last backup"
    cli.json("backup --overwrite", old)
    assert rows(Database(old)) == rows(catalogue)


def test_a_backup_without_room_leaves_the_last_one(any_catalogue, write, tmp_path):
    def work(_):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        with pytest.raises(fdb.FatigueError, match=r"Cannot write .*copy.sqlite.*room"):
            backup(any_catalogue, old, overwrite=True)

    old = write("the last backup", "copy.sqlite")
    before = {*tmp_path.iterdir()}
    assert in_processes(work) == [0]
    assert (old.read_text(), {*tmp_path.iterdir()}) == ("the last backup", before)


def test_a_killed_restore_leaves_the_target_in_working_order(full, any_catalogue):
    before = rows(any_catalogue)
    last_step = "INSERT INTO prediction_set" if any_catalogue.path else 'ANALYZE "prediction_set"'
    killed(lambda: restore(full, any_catalogue), after=last_step)
    assert rows(any_catalogue) == before
    fill(any_catalogue)


@on_a_server
def test_what_is_written_during_a_backup_is_not_in_it(any_catalogue, any_cli, monkeypatch):
    def write_once(step):
        if step.startswith("Copying material:"):
            fdb.stress_life(any_catalogue.material("aisi-4340"), fdb.ConstantAmplitude(500.0))

    before = rows(any_catalogue)
    monkeypatch.setattr(copying, "announce", write_once)
    backup(any_catalogue, "copy.sqlite")
    assert rows(Database("copy.sqlite")) == before != rows(any_catalogue)


def test_a_copy_that_differs_is_not_kept(full, catalogue, cli):
    execute(
        catalogue,
        "CREATE TRIGGER spoil AFTER INSERT ON specimen BEGIN "
        "UPDATE specimen SET cycles = cycles + 1 WHERE id = 2; END",
    )
    before = contents(catalogue)
    assert "specimen differs" in cli.error("restore", full)
    assert contents(catalogue) == before
