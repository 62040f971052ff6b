"""How much a file may hold. Each is far above what a lab brings."""

from contextvars import ContextVar

from fatiguedb.core.errors import FatigueError, TooLarge

# A server narrows these while it works for a request.
most_rows: ContextVar[int | None] = ContextVar("most_rows", default=None)
most_bytes: ContextVar[int | None] = ContextVar("most_bytes", default=None)
may_open_paths: ContextVar[bool] = ContextVar("may_open_paths", default=True)

LARGEST_FILE = 4 * 2**30
# A larger binary history stays on the disk, and has no limit. No prediction keeps such an input.
LARGEST_HELD_BINARY = 20 * 2**20
# Tables of specimens, properties and blocks are read cell by cell. Records and histories are not.
LARGEST_TABLE = 64 * 2**20
LONGEST_LINE = 2**20
MOST_COLUMNS = 10_000
LARGEST_UNPACKED = 256 * 2**20
MOST_CELLS = 10_000_000


def unpacked_limit(largest: int = LARGEST_FILE) -> int:
    return min(largest, most_bytes.get() or largest)


def require_unpacked_size(name: str, size: int, largest: int = LARGEST_FILE) -> None:
    """A packed file may hold no more than a plain one of its kind."""
    if size > (limit := unpacked_limit(largest)):
        raise (TooLarge if limit < largest else FatigueError)(
            f"{name} unpacks to over {limit >> 20:,} MB, the most that this kind of file may be"
            f"{' on the server' if limit < largest else ''}. Split it."
        )
