"""All the samples of one channel of a history, with what they are and when they were taken."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.units import QUANTITIES, Unit, find_unit, quantity_of_unit
from fatiguedb.readers.channels import Span
from fatiguedb.readers.headers import BRACKETS, Field, Vocabulary
from fatiguedb.readers.table import ColumnReading
from fatiguedb.readers.timelines import Timeline
from fatiguedb.readers.words import CYCLE_WORDS, RARE_CYCLE_WORDS
from fitting.arrays import Floats
from fitting.messages import Notice

SIGNALS = Vocabulary(
    {
        **{name: Field(name) for name in ("time", *QUANTITIES)},
        "date": Field(None),
        "am_pm": Field(None),
        "sample": Field("count"),
        "signal": Field("number"),
    },
    {
        "": "total, elapsed, true, nominal, axial, measured, history, bending",
        **{name: CYCLE_WORDS[name].replace(", s,", ",") for name in QUANTITIES},
        "time": "t, zeit, laufzeit, seconds",
        "sample": "index, point, step, no, unnamed 0",
        "signal": "value, values",
    },
    by_unit=("time", *QUANTITIES),
    rare={
        **{q: RARE_CYCLE_WORDS[q].removeprefix("f, ") for q in ("stress", "strain", "load")},
        "time": "timestamp, timestamp ts, date time, uhrzeit, tiempo, temps, tempo, x value, 时间",
        "sample": "record, record rn, scan, number, nr, s no, sl no, sr no, row, index level 0",
    },
)
# As a channel's unit. In a header it would be the name.
ABSOLUTE_STRAIN = ("strain", "strains", "ε", "eps")


class ChannelMeaning(NamedTuple):
    """`strange_unit` is one that is no unit of a loading."""

    quantity: str | None = None
    unit: Unit | None = None
    strange_unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class SignalSource:
    """All the samples of one channel. `read` gives them in internal units if `is_converted`.

    `bare_times` are those of a column of time, also if it has no unit or does not rise.
    """

    samples: int
    read: Span
    meaning: ChannelMeaning
    is_converted: bool
    timeline: Timeline
    columns: tuple[ColumnReading, ...]
    notices: list[Notice]
    corrections: list[str] = field(default_factory=list)
    bare_times: Floats | None = None
    padding: int = 0


def meaning_of_unit(text: str | None) -> ChannelMeaning:
    text = "mm/mm" if text and text.strip().casefold() in ABSOLUTE_STRAIN else text
    if text and (quantity := quantity_of_unit(text)):
        return ChannelMeaning(quantity, find_unit(text, quantity))
    return ChannelMeaning(strange_unit=text if text and not find_unit(text, "number") else None)


def listed(names: list[str], places: Iterable[int]) -> str:
    return some(
        (f"{place + 1} {shortened(names[place], 30)}".removesuffix(" ''") for place in places), 12
    )


def is_the_time(name: str, title: str) -> FatigueError:
    return FatigueError(
        f"--column: {shortened(title)} of {name} is the time. Choose a load, a stress or a strain."
    )


def unit_in_brackets(header: str) -> str | None:
    """Known or not."""
    brackets = [each[1:-1] for each in BRACKETS.findall(header) if re.search(r"[^\W\d]", each)]
    return brackets[-1] if brackets else None


def rises_evenly(values: Floats) -> bool:
    """As times and sample numbers do, and no load."""
    steps = np.diff(values)
    return len(steps) > 1 and bool(steps.min() > 0 and steps.max() < 1.5 * steps.min())
