"""Keys, IDs and fingerprints: when are two things the same?"""

import getpass
import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from fatiguedb.core.results import to_plain

SERIES = "tests"
_author: ContextVar[str | None] = ContextVar("author", default=None)


def key_of(text: str) -> str:
    """The key of a name: its words in lower case, joined by hyphens.

    >>> key_of("SAE 1038 (B1)"), key_of("Ti-5Al-2.5Sn")
    ('sae-1038-b1', 'ti-5al-2.5sn')
    """
    folded = unicodedata.normalize("NFKC", text).casefold()
    return "-".join(re.findall(r"(?:[^\W_]|(?<=\d)\.(?=\d))+", folded))


def split_id(text: str) -> tuple[str, str, int] | None:
    """The material, kind and number of a set's or a series' ID.

    >>> split_id("man-ten/strain-life/2"), split_id("man-ten")
    (('man-ten', 'strain-life', 2), None)
    """
    match = re.fullmatch(r"([^/]+)/([a-z-]+)/([0-9]{1,9})", text.strip().casefold())
    return (match[1], match[2], int(match[3])) if match else None


def fingerprint(*content: object) -> str:
    """A hash that is equal for equal content, whatever a change of unit did to the last digits."""
    text = json.dumps(_rounded(to_plain(content)), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@contextmanager
def acting_as(author: str | None) -> Iterator[None]:
    """Name the author of what is stored meanwhile, in this thread."""
    earlier = _author.set((author or "").strip() or _author.get())
    try:
        yield
    finally:
        _author.reset(earlier)


def current_author() -> str:
    try:
        return _author.get() or os.environ.get("FATIGUEDB_AUTHOR") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def in_utc(time: datetime) -> datetime:
    """A stored time in UTC. SQLite keeps no time zone, and PostgreSQL answers in the server's."""
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        # A field that a later version adds, and leaves empty, changes nothing.
        return {key: _rounded(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    return f"{value + 0.0:.9g}" if type(value) in (int, float) else value
