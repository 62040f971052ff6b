"""Errors that a user can act on. Each message names the place and the fix."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

Entry = TypeVar("Entry")


class FatigueError(ValueError):
    """Bad input, or a catalogue that cannot be used. Nothing was changed."""


class NotFound(FatigueError):
    """The catalogue has nothing by that key or ID."""


class TooLarge(FatigueError):
    """More than a server takes in one request."""


class Refused(FatigueError):
    """The input is sound, but a check said no."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question that offers the near matches, or nothing.

    >>> did_you_mean("manten", ["man-ten", "rqc-100"])
    ' Did you mean man-ten?'
    """
    names, word = {name.casefold(): name for name in known}, word.casefold()
    containing = sorted(name for name in names if len(word) > 2 and word in name)
    near = (containing or get_close_matches(word, names, n=4, cutoff=0.7))[:6]
    return f" Did you mean {', '.join(names[name] for name in near)}?" if near else ""


def choose(table: Mapping[str, Entry], name: str, what: str) -> Entry:
    """The entry of a table of methods, or an error that lists them."""
    if name not in table:
        raise FatigueError(f"Unknown {what} {name!r}: use one of {', '.join(table)}.")
    return table[name]


def shortened(text: str, width: int = 40) -> str:
    """A user's text, quoted, and short enough for a one-line message."""
    return repr(clipped(text, width))


def clipped(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def some(items: Iterable[object], most: int = 6) -> str:
    """
    >>> some(range(9), most=3)
    '0, 1, 2 and 6 more'
    """
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if texts[most:] else "")
