"""When each sample of a history was taken."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fatiguedb.core.units import DAY, HOUR
from fatiguedb.readers.numbers import is_missing
from fatiguedb.readers.records import Record
from fatiguedb.readers.stamps import Calendar, has_clock, has_date, is_stamp, start_of_half
from fatiguedb.readers.table import InputTable
from fitting.arrays import Floats
from fitting.messages import Notice

# A step that is this many times the usual one, and this share of the whole, is a pause.
PAUSE_STEPS, PAUSE_SHARE = 20, 0.1
# A clock is coarser than its samples if it stands still in this share of their first steps.
COARSE_SHARE, FIRST_STEPS = 1 / 3, 1000


@dataclass(frozen=True)
class Timeline:
    """The samples are at `times`, in seconds, or else an `interval` apart. With neither, the file
    has no time. If it has dates or clock times, they count from the first sample, and `moment`
    gives the seconds of such a text.
    """

    times: Floats | None = None
    interval: float | None = None
    moment: Callable[[str], float] | None = field(default=None, repr=False)

    @classmethod
    def of(cls, times: Floats, name: str, notices: list[Notice]) -> "Timeline":
        """With no time, unless the times rise."""
        if len(times) < 2:
            return cls()
        if not rises(times):
            message = (
                f"The times of {name} do not rise. Its rows were taken in their order: check it."
            )
            notices.append(Notice("time-order", message))
            return cls()
        return cls(times)

    def seconds(self, first: int, end: int) -> float | None:
        """Of these samples. One repeat lasts until the sample after the last."""
        if self.times is None:
            return self.interval and self.interval * (end - first)
        times = self.times[first:end]
        if not (span := float(times[-1] - times[0])):
            return None
        if np.mean(np.diff(times[: FIRST_STEPS + 1]) == 0) < COARSE_SHARE:
            return span * len(times) / (len(times) - 1)
        # The first and the last tick may be only partly filled.
        ticks, samples = np.unique(times, return_counts=True)
        tick = float(np.median(np.diff(ticks)))
        return span - tick + tick * float((samples[0] + samples[-1]) / samples.max())

    def at(self, sample: int) -> float | None:
        if self.times is None:
            return self.interval and self.interval * sample
        return self.times[sample]

    def pause(self, first: int, end: int) -> tuple[int, float] | None:
        """The sample after which a long gap falls, and its seconds."""
        if self.times is None or (gap := _longest_pause(self.times[first:end])) is None:
            return None
        return first + gap[0], gap[1]


def rises(times: Floats) -> bool:
    return bool(times[-1] > times[0] and (times[1:] >= times[:-1]).all())


def _longest_pause(times: Floats) -> tuple[int, float] | None:
    steps = np.diff(times)
    if np.count_nonzero(steps) < 2:
        return None
    longest, whole = float(steps.max()), float(times[-1] - times[0])
    usual = np.median(steps[steps > 0]) if longest > PAUSE_SHARE * whole else longest
    return (int(steps.argmax()), longest) if longest > PAUSE_STEPS * usual else None


def holds_stamps(table: InputTable, place: int) -> bool:
    cells = [cell for cell in table.cells_at(place) if not is_missing(cell)][:20]
    return 2 * sum(map(is_stamp, cells)) > len(cells)


class StampColumns:
    """A record's column of dates or clock times, or one of each."""

    def __init__(self, record: Record, places: list[int]) -> None:
        table = self.table = record.table
        firsts = {p: str(next(filter(is_stamp, table.cells_at(p)))) for p in places}
        clocks = [place for place, text in firsts.items() if has_clock(text)]
        self.places = {"time": (clocks or places)[:1]}
        dates = [place for place in places if place not in clocks]
        if clocks and dates and not has_date(firsts[clocks[0]]):
            self.places["date"] = dates[:1]
        header = table.headers[self.places["time"][0]]
        # Spaces part an AM or PM from its time.
        beside = self.places["time"][0] + 1
        if not math.isnan(start_of_half(str(next(table.cells_at(beside))))):
            self.places["am_pm"] = [beside]
        counts_minutes = bool(re.search(r"(?i)(?<!:)\bm+(in)?:s", header))
        self.clock = Calendar(counts_minutes, lacks_half="am_pm" in self.places)
        self.dates = Calendar() if "date" in self.places else self.clock
        record.labels |= {"time": self.clock.provisional, "date": self.dates.provisional}
        record.labels["am_pm"] = start_of_half
        record.clocks.add("time")

    def timeline(self, columns: list[Floats], notices: list[Notice]) -> Timeline:
        """`columns` are the record's for the `places`. A fault in them costs only the time."""
        provisional, name = np.sum(columns, axis=0), self.table.name
        column = f"{name}, column {self.table.called(self.places['time'][0])}"
        if (is_bad := np.isnan(provisional)).any():
            message = f"{column}: data row {is_bad.argmax() + 1:,} has no time that can be read."
            notices.append(Notice("no-time", f"{message} For a life in hours, give --duration."))
            return Timeline()
        if not self.dates.days:
            provisional = _past_midnight(provisional, HOUR if self.clock.is_in_minutes else DAY)
        readings = self.dates.readings(provisional)
        rising = {order: times for order, times in readings.items() if rises(times)}
        if len({times[-1] for times in rising.values()}) > 1:
            rising = {order: t for order, t in rising.items() if not _longest_pause(t)} or rising
        if len({times[-1] for times in rising.values()}) > 1 or not readings:
            problem = (
                "the day cannot be told from the month" if readings else "a date is impossible"
            )
            message = f"{column}: {problem}. For a life in hours, give --duration."
            notices.append(Notice("no-time", message))
            return Timeline()
        if not rising:
            return Timeline.of(provisional * 0, name, notices)
        if self.clock.has_short_clock:
            message = f"{column} was read as hours and minutes. If it is not, give --duration."
            notices.append(Notice("time-assumed", message))
        order, times = next(iter(rising.items()))
        start = float(times[0])
        moment = partial(_moment, self.dates, order, start, self.clock.is_in_minutes)
        return Timeline(times - start, moment=moment)


def moment_after(first: str | None) -> Callable[[str], float] | None:
    """A timeline's `moment`, from the ISO date and time of its first sample."""
    start = (dates := Calendar()).provisional(first or "")
    return None if math.isnan(start) else partial(_moment, dates, "ymd", start, False)


def _moment(dates: Calendar, order: str, start: float, counts_minutes: bool, text: str) -> float:
    """A clock time alone is its first occurrence."""
    if has_date(text):
        return dates.seconds(text, order) - start
    seconds = Calendar(counts_minutes).provisional(text) - start
    return seconds + DAY if seconds < -DAY / 2 else seconds


def _past_midnight(times: Floats, period: float) -> Floats:
    """A clock that falls by most of its round has gone round."""
    falls = np.diff(times, prepend=-math.inf) < -period / 2
    return times + period * np.cumsum(falls) if falls.any() else times
