"""The part of a history that the user wants: a window of time, without its missing samples."""

import math

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.long_signals import PIECE
from fatiguedb.core.progress import announce
from fatiguedb.core.units import parse_quantity, split_quantity
from fatiguedb.readers.channels import Span
from fatiguedb.readers.numbers import any_number
from fatiguedb.readers.stamps import is_stamp
from fatiguedb.readers.timelines import Timeline
from fatiguedb.spec.reading import Cut
from fitting.arrays import Floats

# A typed value matches a sample that was stored as a 32-bit float, or as a scaled integer.
SAME_VALUE = 1e-6
# In steps. A sample that rounding has put just outside the window is in it.
SAME_TIME = 1e-3


def window_of(cut: Cut, name: str, samples: int, timeline: Timeline) -> tuple[int, int]:
    """Its first sample, and the one after its last. A sample at either time is in it."""
    first = 0 if cut.start is None else _sample(cut.start, "--start", name, timeline)
    end = samples if cut.end is None else _sample(cut.end, "--end", name, timeline)
    first, end = max(first, 0), min(end, samples)
    if cut.has_window and end - first < 2:
        times = [timeline.at(each) for each in (0, samples - 1)]
        span = "" if times[1] is None else f", from {times[0] or 0:.10g} s to {times[1]:.10g} s"
        raise FatigueError(
            f"--start and --end leave under two samples of {name}. It has {samples:,}{span}."
        )
    return first, end


def _sample(text: str, option: str, name: str, timeline: Timeline) -> int:
    if is_stamp(text):
        if not timeline.moment or math.isnan(seconds := timeline.moment(text)):
            raise FatigueError(
                f"{option}: {name} has no such date or clock time as {shortened(text)}. Give the "
                "time as 90s, or count its samples, as 500samples."
            )
    else:
        number, unit = split_quantity(text, option)
        if unit.casefold() in ("sample", "samples") and number >= 0 and number.is_integer():
            return int(number)
        if not unit and number:
            raise FatigueError(f"{option}: give its unit, as {number:g}s or {number:.0f}samples.")
        seconds = parse_quantity(text, "time", option)
    is_end = option == "--end"
    if (times := timeline.times) is not None:
        slack = SAME_TIME * (times[-1] - times[0]) / len(times)
        return int(np.searchsorted(times, seconds + (slack if is_end else -slack)))
    if not timeline.interval:
        raise FatigueError(
            f"{option}: {name} has no times that rise, with their unit. Count its samples, as "
            f"{option} 500samples, or name its column of seconds with --map time=COLUMN."
        )
    steps = seconds / timeline.interval
    return math.floor(steps + SAME_TIME) + 1 if is_end else math.ceil(steps - SAME_TIME)


class Kept:
    """Reads the samples from `first` up to `end` as if the missing ones were not there.

    `unit` is what one unit of the file has become in the values that `read` gives.
    """

    def __init__(self, read: Span, first: int, end: int, cut: Cut, unit: float) -> None:
        self._read, self._first, self._end = read, first, end
        numbers = map(any_number, cut.missing_texts)
        self._sentinels = [unit * each[0] for each in numbers if each and not each[1]]
        self._starts = range(first, end, PIECE) if cut.drops else range(0)
        counts = []
        for start in self._starts:
            announce(f"Looking for missing samples: {(start - first) / (end - first):.0%}")
            counts.append(np.count_nonzero(self._is_kept(self._piece(start))))
        self._before = np.cumsum([0, *counts])
        self.samples = int(self._before[-1]) if cut.drops else end - first
        self.dropped = end - first - self.samples

    def __call__(self, start: int, stop: int) -> Floats:
        if not self.dropped:
            return self._read(self._first + start, self._first + stop)
        low, high = self._piece_of(start), self._piece_of(stop - 1)
        pieces = map(self._piece, self._starts[low : high + 1])
        values = np.concatenate([piece[self._is_kept(piece)] for piece in pieces])
        return values[start - self._before[low] : stop - self._before[low]]

    def place_in_file(self, sample: int) -> int:
        if not self.dropped:
            return self._first + sample
        piece = self._piece_of(sample)
        kept = np.flatnonzero(self._is_kept(self._piece(self._starts[piece])))
        return self._starts[piece] + int(kept[sample - self._before[piece]])

    def _piece_of(self, sample: int) -> int:
        return int(np.searchsorted(self._before, sample, "right")) - 1

    def _piece(self, start: int) -> Floats:
        return self._read(start, min(start + PIECE, self._end))

    def _is_kept(self, values: Floats) -> NDArray[np.bool_]:
        is_kept = np.isfinite(values)
        for sentinel in self._sentinels:
            is_kept &= np.abs(values - sentinel) > SAME_VALUE * abs(sentinel)
        return is_kept
