"""A channel of a binary history, whichever format holds it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fatiguedb.readers.headers import BRACKETS
from fitting.arrays import Floats
from fitting.messages import Notice

# Gives the samples from a start up to a stop.
Span = Callable[[int, int], Floats]


@dataclass(frozen=True)
class StoredChannel:
    """`interval` is the seconds between samples. `span` gives some values, in its unit.

    `corrections` are for a rerun: the rules by which it is not read as its bare bytes would be.
    `padding` is the number of zeros at its end that may only fill a frame.
    """

    name: str
    unit: str | None
    samples: int | None
    interval: float | None
    span: Span = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    corrections: tuple[str, ...] = field(default=(), repr=False)
    padding: int = field(default=0, repr=False)

    def read(self) -> Floats:
        return self.span(0, self.samples or 0)


def seconds_between(given: object) -> float | None:
    """A header's time step, if it is one."""
    seconds = float(str(given)) if given else 0.0
    return seconds if 0 < seconds < math.inf else None


def seconds_since_first(dates: Any, first: Any) -> Floats:
    return (dates - first) / np.timedelta64(1, "s")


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
