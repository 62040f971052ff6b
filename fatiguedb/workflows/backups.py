"""Back a catalogue up, and restore one. Together they move it between SQLite and PostgreSQL."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection

from fatiguedb.catalogue.copying import (
    COMPANIONS,
    NotWritten,
    count_rows,
    differing_tables,
    replace_rows,
    write_snapshot,
)
from fatiguedb.catalogue.database import CatalogueUnavailable, Database
from fatiguedb.catalogue.formats import is_current, migrate, revision_of
from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.locations import LIKE_A_URL
from fatiguedb.catalogue.tables import METADATA
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.results import Result
from fatiguedb.spec.running import Backup, Restore
from fatiguedb.workflows.opening import open_catalogue


@dataclass(frozen=True)
class Copied(Result):
    """`format` is the backup's. `rows` counts each table of the copy."""

    catalogue: str
    file: str
    format: str
    rows: dict[str, int]
    _view = "report.views.backups:backup_view"

    def _rows(self) -> object:
        return [{"table": table, "rows": count} for table, count in self.rows.items()]


def backup(catalogue: Catalogue, options: Backup) -> Copied:
    """Write the whole catalogue, as it is at one moment, to a file that is itself a catalogue."""
    path = _path_of(options.file)
    _require_free(path, catalogue, options.overwrite)
    try:
        write_snapshot(catalogue, path)
    except NotWritten as error:
        raise FatigueError(
            f"Cannot write {path}: {error}. Name a writable place that has room."
        ) from None
    copy = Database(path)
    with copy.reading() as session:
        rows = count_rows(session.connection(), METADATA.sorted_tables)
        return Copied(
            catalogue.name, str(options.file), revision_of(session.connection(), copy) or "", rows
        )


def restore(options: Restore) -> Copied:
    """Fill a catalogue from a backup. It must be new, or hold only the untouched starter data."""
    path = _path_of(options.file)
    if not os.path.isfile(path):
        raise FatigueError(f"There is no file {path}. Name one that `fatiguedb backup` wrote.")
    with TemporaryDirectory(prefix="fatiguedb-") as scratch:
        source, revision = _migrated_copy(path, Path(scratch, "backup.sqlite"))
        target = options.into if isinstance(options.into, Database) else Database(options.into)
        if _is_file_of(target, path):
            raise FatigueError(f"{path} is the catalogue itself. Name a new one with --db.")
        with source.reading() as session, _emptiable(target, Path(scratch)) as connection:
            replace_rows(session.connection(), connection, METADATA.sorted_tables)
            rows = count_rows(connection, METADATA.sorted_tables)
    return Copied(target.name, str(options.file), revision, rows)


def _path_of(file: str | os.PathLike[str]) -> Path:
    text = os.fspath(file)
    if not text or "\0" in text or LIKE_A_URL.search(text):
        raise FatigueError("A backup is a file: give its path. A catalogue's URL goes after --db.")
    return Path(os.path.expanduser(text))


def _is_file_of(database: Database, path: Path) -> bool:
    if database.path is None:
        return False
    own = [f"{os.path.realpath(database.path)}{ending}" for ending in ("", *COMPANIONS)]
    exist = os.path.exists(path) and os.path.exists(database.path)
    return os.path.realpath(path) in own or (exist and path.samefile(database.path))


def _require_free(path: Path, catalogue: Catalogue, overwrite: bool) -> None:
    if _is_file_of(catalogue, path):
        raise FatigueError(f"{path} belongs to the catalogue itself. Name another file.")
    if not os.path.isdir(path.parent):
        raise FatigueError(f"There is no folder {path.parent}. Make it, or name another.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise FatigueError(f"{path} is a folder or a device. Name a file.")
    # After a mistyped --db, the starter data would otherwise replace the last good backup.
    if os.path.exists(path) and os.path.getsize(path) and not overwrite:
        raise FatigueError(f"{path} exists. Name another file, or replace it with --overwrite.")


def _migrated_copy(path: Path, scratch: Path) -> tuple[Database, str]:
    """The backup in today's format, and the format that it is in."""
    try:
        write_snapshot(Database(path), scratch)
        copy = Database(scratch)
        with copy.writing() as session:
            revision = revision_of(session.connection(), copy) or ""
            if not is_current(revision):
                migrate(session.connection())
            count_rows(session.connection(), METADATA.sorted_tables)
    except NotWritten as error:
        raise FatigueError(
            f"Cannot make a working copy of {path}: {error}. Set TMPDIR to a folder with room."
        ) from None
    except CatalogueUnavailable as error:
        advice = "Upgrade fatiguedb" if "newer" in error.cause else "Name a sound fatiguedb backup"
        raise FatigueError(f"Cannot restore {path}: {error.cause}. {advice}.") from None
    return copy, revision


@contextmanager
def _emptiable(target: Database, scratch: Path) -> Iterator[Connection]:
    """A transaction on a catalogue of today's format, in which there is nothing to lose."""
    with target.writing() as session:
        connection = session.connection()
        revision = revision_of(connection, target)
        if revision is None:
            migrate(connection)
        elif own := _own_data(connection, revision, scratch):
            raise FatigueError(
                f"The catalogue {target.name} {own}, and a restore would lose what it holds.\n"
                "Restore into a new file or an empty database, named with --db."
            )
        yield connection


def _own_data(connection: Connection, revision: str, scratch: Path) -> str | None:
    if not is_current(revision):
        return "is in an older format"
    if not any(count_rows(connection, METADATA.sorted_tables).values()):
        return None
    with open_catalogue(scratch / "starter.sqlite").reading() as starter:
        tables = differing_tables(connection, starter.connection())
    return f"differs from the starter data (in {some(tables, 4)})" if tables else None
