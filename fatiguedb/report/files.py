"""Output files: checked before the work starts, and written whole or not at all."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fatiguedb.core.errors import FatigueError

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
REPORT_SUFFIXES = (".html", ".htm")


def require_writable(path: Path, option: str, suffixes: Collection[str]) -> None:
    if path.suffix.lower() not in suffixes:
        raise FatigueError(
            f"{option}: end the file's name in {' or '.join(suffixes)}, not {path.name}."
        )
    if os.path.isdir(path):
        raise FatigueError(f"{option}: {path} is a folder. Name a file.")
    if not os.path.isdir(path.parent):
        raise FatigueError(f"{option}: there is no folder {path.parent}. Make it, or name another.")
    with _partial_file(path) as partial:
        partial.write_bytes(b"")


def write_file(path: Path, data: bytes | Iterable[bytes]) -> None:
    with _partial_file(path) as partial:
        with partial.open("wb") as stream:
            stream.writelines([data] if isinstance(data, bytes) else data)
        partial.replace(path)


@contextmanager
def _partial_file(path: Path) -> Iterator[Path]:
    """In the same folder, so that renaming it is one step."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        try:
            yield partial
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise FatigueError(f"Cannot write {path}: {error.strerror}. Name another place.") from None
