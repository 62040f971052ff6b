"""Dates and clock times, as seconds."""

import math
import re
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from fatiguedb.core.units import DAY, HOUR
from fitting.arrays import Floats

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|"
    r"\d\d?[- ][a-z]{3,9}[- ](?:\d{4}|\d\d)|[a-z]{3,9} \d\d?,? \d{4}"
)
CLOCK = (
    r"(?P<hour>\d{1,6}):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d))?(?P<fraction>[.,]\d+|:\d{3})?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|[-+]\d\d(?::?\d\d)?)?"
)
STAMP = re.compile(rf"(?i)(?P<date>{DATE})?(?:(?(date)(?:[t_]|,? +))(?P<clock>{CLOCK}))?")


class Day(NamedTuple):
    """A date as it is written, and the seconds by which its clock is ahead of UTC."""

    text: str
    zone: float | None


def is_stamp(cell: str | float) -> bool:
    """
    >>> [*map(is_stamp, ("2026-03-01T10:00Z", "1.3.26", "9:05:01,5 PM", "4-1-1", "1.234.567"))]
    [True, True, True, False, False]
    """
    return isinstance(cell, str) and bool(cell and STAMP.fullmatch(cell))


def has_date(stamp: str) -> bool:
    return bool((match := STAMP.fullmatch(stamp)) and match["date"])


def has_clock(stamp: str) -> bool:
    return bool((match := STAMP.fullmatch(stamp)) and match["clock"])


class Calendar:
    """Reads the stamps of one column. Only all of them together tell the day from the month.

    So `provisional` takes each new date for the next day, and `readings` then puts that right.
    `counts_minutes` says that 10:30 is minutes and seconds, and `lacks_half` that the AM or PM
    stands in another column.
    """

    def __init__(self, counts_minutes: bool = False, lacks_half: bool = False) -> None:
        self.counts_minutes, self.lacks_half = counts_minutes, lacks_half
        self.days: dict[Day, int] = {}
        self.has_short_clock = self.is_in_minutes = False

    def provisional(self, text: str) -> float:
        """NaN for what is no stamp."""
        if not (text and (stamp := STAMP.fullmatch(text))):
            return math.nan
        seconds = self._clock(stamp) if stamp["clock"] else 0.0
        if not stamp["date"]:
            return seconds if not self.days else math.nan
        day = Day(stamp["date"].lower(), _zone(stamp["zone"]) if stamp["zone"] else None)
        if seconds >= DAY:
            return math.nan
        return self.days.setdefault(day, len(self.days)) * DAY + seconds

    def readings(self, provisional: Floats) -> dict[str, Floats]:
        """The seconds from the first date's midnight, by each order that makes dates of them.

        >>> calendar = Calendar()
        >>> times = np.array([*map(calendar.provisional, ("1/2/2026", "2/2/2026"))])
        >>> {order: int(each[1] / DAY) for order, each in calendar.readings(times).items()}
        {'dmy': 1, 'mdy': 31}
        """
        if not self.days:
            return {"": provisional}
        days, clock = np.divmod(provisional, DAY)
        found: dict[str, Floats] = {}
        for order in ("dmy", "mdy", "ymd"):
            with suppress(ValueError):
                midnights = np.array([self._midnight(day, order) for day in self.days])
                found[order] = midnights[days.astype(int)] + clock
        return found

    def seconds(self, text: str, order: str) -> float:
        """As `readings`, of one more stamp with a date. With no zone, it is in the first one's."""
        other = Calendar()
        clock = other.provisional(text)
        with suppress(ValueError, StopIteration):
            day, first = next(iter(other.days)), next(iter(self.days))
            zone = first.zone if day.zone is None else day.zone
            return self._midnight(Day(day.text, zone), order) + clock
        return math.nan

    def _midnight(self, day: Day, order: str) -> float:
        first = next(iter(self.days))
        days = _ordinal(day.text, order) - _ordinal(first.text, order)
        return days * DAY - (day.zone or 0) + (first.zone or 0)

    def _clock(self, stamp: re.Match[str]) -> float:
        fraction = float("0." + stamp["fraction"][1:]) if stamp["fraction"] else 0.0
        hour, minute = int(stamp["hour"]), int(stamp["minute"])
        if stamp["second"] is None and not (stamp["date"] or stamp["half"] or self.lacks_half):
            # A spreadsheet shortens a time with a fraction to 30:01.5.
            if stamp["fraction"] or self.counts_minutes:
                self.is_in_minutes = True
                return 60 * hour + minute + fraction
            self.has_short_clock = True
        if stamp["half"] or self.lacks_half:
            hour %= 12
        start = start_of_half(stamp["half"] or "am")
        return start + HOUR * hour + 60 * minute + int(stamp["second"] or 0) + fraction


def start_of_half(text: str) -> float:
    """In seconds from midnight. NaN unless the text is AM or PM."""
    return {"am": 0.0, "pm": DAY / 2}.get(text.lower().replace(".", ""), math.nan)


def _zone(text: str) -> float:
    if not (digits := re.sub(r"\D", "", text)):
        return 0.0
    return (-1 if text[0] == "-" else 1) * (HOUR * int(digits[:2]) + 60 * int(digits[2:] or 0))


def _ordinal(text: str, order: str) -> int:
    """`order` is for numbers that do not show it. Raises ValueError if they make no date so."""
    numbers = re.findall(r"\d+", text)
    if name := re.search(r"[a-z]{3}", text):
        numbers, order = [*numbers, str(MONTHS.index(name[0]) + 1)], "dym"
    elif len(numbers[0]) == 4:
        order = "ymd"
    elif order == "mdy" and "." in text:
        raise ValueError("nobody writes the month first with points")
    elif order == "ymd" and len(numbers[2]) == 4:
        raise ValueError("the year comes last")
    parts = dict(zip(order, map(int, numbers), strict=True))
    return date(parts["y"] + (2000 if parts["y"] < 100 else 0), parts["m"], parts["d"]).toordinal()
