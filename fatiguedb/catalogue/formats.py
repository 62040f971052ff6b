"""Which format a database is in, and the migrations that raise it."""

import re
from importlib.resources import files
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect

from fatiguedb.catalogue import tables
from fatiguedb.catalogue.database import DAMAGED, Database

if TYPE_CHECKING:
    from alembic.config import Config

# Not Alembic's default name, so that another program's database is never taken for ours.
VERSION_TABLE = "fatiguedb_version"


def revision_of(connection: Connection, database: Database) -> str | None:
    """The revision of a catalogue's format, or None if it is empty. Their numbers order them."""
    inspector = inspect(connection)
    names = inspector.get_table_names() or inspector.get_view_names()
    # SQLite takes a file of one byte for an empty one.
    if not names and not (database.path and database.path.stat().st_size == 1):
        return None
    if VERSION_TABLE not in names:
        raise database.unavailable(
            "it is another program's database, and was left untouched",
            "Name a fatiguedb catalogue, or a new one, with --db.",
        )
    revision = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
    if not re.match(r"(?!0000)\w", str(revision or "")):
        raise database.unavailable("it does not say which format it is in", DAMAGED)
    if str(revision) > tables.SCHEMA_REVISION:
        raise database.unavailable(
            f"it was written by a newer fatiguedb (format {revision}), and was left untouched",
            "Upgrade fatiguedb to open it.",
        )
    return str(revision)


def is_current(revision: str | None) -> bool:
    return revision == tables.SCHEMA_REVISION


def migrate(connection: Connection, revision: str = "head") -> None:
    from alembic import command

    command.upgrade(migration_config(connection), revision)


def migration_config(connection: Connection | None = None) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("fatiguedb.migrations")).replace("%", "%%"))
    return config
