"""A catalogue at one moment, as one SQLite file in the catalogue's own format."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from secrets import token_hex

from sqlalchemy import Connection, MetaData

from fatiguedb.catalogue.copying import replace_rows
from fatiguedb.catalogue.database import DAMAGED, CatalogueUnavailable, Database
from fatiguedb.catalogue.formats import VERSION_TABLE, migrate, revision_of
from fatiguedb.core.progress import announce

# SQLite takes a file that ends so for unfinished work on the database of the same name.
COMPANIONS = ("-journal", "-wal", "-shm")
DOCUMENT_COLUMNS = (
    "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c "
    "WHERE t.type = 'table' AND c.type = 'JSON'"
)


class NotWritten(Exception):
    """A snapshot could not be written where it was to go. The message is the cause."""


def write_snapshot(database: Database, path: Path) -> None:
    """Copy the catalogue to a file, which is whole and sound; or else what was there stays."""
    partial = path.with_name(f".fatiguedb-{token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
        _copy(database, partial)
        _require_sound(database, partial)
        _remove(path, COMPANIONS)
        os.replace(partial, path)
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorname", "").startswith("SQLITE_CORRUPT"):
            raise database.unavailable(str(error), DAMAGED) from None
        raise NotWritten(getattr(error, "strerror", None) or error) from None
    finally:
        with suppress(OSError):
            _remove(partial, ("", *COMPANIONS))


def _copy(database: Database, path: Path) -> None:
    announce("Copying the catalogue")
    with database.reading() as session:
        source = session.connection()
        revision = revision_of(source, database)
        if revision is None:
            raise database.unavailable("it is empty", "Name a fatiguedb catalogue.")
        if database.path:
            _copy_pages(source, path)
            shutil.copymode(database.path, path)
            path.chmod(path.stat().st_mode | 0o200)
        else:
            _copy_rows(source, revision, path)


def _copy_pages(source: Connection, path: Path) -> None:
    # Not a copy of the file: to close it would drop every lock that this process holds on it.
    with closing(sqlite3.connect(path)) as copy:
        source.connection.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")


def _copy_rows(source: Connection, revision: str, path: Path) -> None:
    try:
        with Database(path).writing() as session:
            target, layout = session.connection(), MetaData()
            migrate(target, revision)
            layout.reflect(target, only=lambda name, _: name != VERSION_TABLE)
            replace_rows(source, target, layout.sorted_tables)
    except CatalogueUnavailable as error:
        raise NotWritten(error.cause) from None


def _require_sound(database: Database, path: Path) -> None:
    announce("Verifying the copy")
    with closing(sqlite3.connect(path)) as copy:
        if copy.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
            raise database.unavailable("it fails SQLite's integrity check", DAMAGED)
        if broken := copy.execute("PRAGMA foreign_key_check").fetchone():
            raise database.unavailable(f"a row of {broken[0]} refers to a missing one", DAMAGED)
        for table, column in copy.execute(DOCUMENT_COLUMNS).fetchall():
            unreadable = f'"{column}" IS NOT NULL AND NOT json_valid("{column}")'
            if copy.execute(f'SELECT 1 FROM "{table}" WHERE {unreadable}').fetchone():
                raise database.unavailable(f"a document in {table} cannot be read", DAMAGED)


def _remove(path: Path, endings: tuple[str, ...]) -> None:
    for ending in endings:
        Path(f"{path}{ending}").unlink(missing_ok=True)
