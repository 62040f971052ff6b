"""A channel of a binary history, whichever format holds it."""

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fatiguedb.readers.headers import BRACKETS
from fitting.arrays import Floats
from fitting.messages import Notice

# Gives the samples from a start up to a stop.
Span = Callable[[int, int], Floats]
ISO_DATE = r"\d{4}-\d\d-\d\d($|[T ]\d)"


@dataclass(frozen=True)
class StoredChannel:
    """`interval` is the seconds between samples. `span` gives some values, in its unit.

    `corrections` are for a rerun: the rules by which it is not read as its bare bytes would be.
    `padding` is the number of zeros at its end that may only fill a frame. `start` is the ISO
    date and time of its first sample.
    """

    name: str
    unit: str | None
    samples: int | None
    interval: float | None
    span: Span = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    corrections: tuple[str, ...] = field(default=(), repr=False)
    padding: int = field(default=0, repr=False)
    start: str | None = field(default=None, repr=False)

    def read(self) -> Floats:
        return self.span(0, self.samples or 0)


def seconds_between(given: object) -> float | None:
    """A header's time step, if it is one."""
    seconds = float(str(given)) if given else 0.0
    return seconds if 0 < seconds < math.inf else None


def is_time(value: object) -> bool:
    """A date, a span of time, or a date and time in ISO's text."""
    is_iso = isinstance(value, str | bytes) and re.match(ISO_DATE, _text_of(value))
    return bool(is_iso) or isinstance(value, np.datetime64 | np.timedelta64)


def time_channel(name: str, samples: int, read: Callable[[int, int], Any]) -> StoredChannel:
    """In seconds from the first sample. `read` gives an array of values that pass `is_time`."""
    first = read(0, 1)

    def span(start: int, stop: int) -> Floats:
        try:
            return (_as_times(read(start, stop)) - _as_times(first)) / np.timedelta64(1, "s")
        except (ValueError, TypeError):
            # A fault in the times costs only the time.
            return np.full(stop - start, np.nan)

    start = None if first.dtype.kind == "m" else _text_of(first[0])
    return StoredChannel(name, "s", samples, None, span, start=start)


def _text_of(value: object) -> str:
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip()


def _as_times(values: Any) -> Any:
    if values.dtype.kind in "mM":
        return values
    # NumPy warns that it turns a time with a zone into UTC.
    with warnings.catch_warnings(action="ignore"):
        return np.char.strip(values.astype(str)).astype("datetime64[us]")


def place_named(names: list[str], wanted: str) -> int | None:
    """By its whole name, its number, its name without the unit, or a part that only it has."""
    wanted, names = " ".join(wanted.casefold().split()), [each.casefold() for each in names]
    tests: list[Callable[[int, str], bool]] = [
        lambda place, name: name == wanted,
        lambda place, name: str(place + 1) == wanted,
        lambda place, name: (
            wanted
            in (BRACKETS.sub("", name).strip(), name.rpartition(" ")[0], name.rpartition("/")[2])
        ),
        lambda place, name: wanted in name and not wanted.isdecimal(),
    ]
    matches = ([place for place, name in enumerate(names) if test(place, name)] for test in tests)
    found = next(filter(None, matches), [])
    return found[0] if len(found) == 1 else None
