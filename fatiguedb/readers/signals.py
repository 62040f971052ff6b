"""One channel of a history, from a table or a binary file."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.long_signals import (
    LONGEST_SHORT,
    PIECE,
    Extremes,
    LongSignal,
    NotFinite,
    extremes_of,
)
from fatiguedb.core.progress import announce
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.core.units import LARGEST_NUMBER, Unit, parse_quantity, split_quantity
from fatiguedb.readers.binary import binary_channels, open_history
from fatiguedb.readers.binary_signals import binary_source
from fatiguedb.readers.channels import Span, StoredChannel
from fatiguedb.readers.large_files import LargeFile
from fatiguedb.readers.numbers import any_number
from fatiguedb.readers.records import Record
from fatiguedb.readers.signal_sources import SIGNALS, SignalSource
from fatiguedb.readers.spikes import find_stray
from fatiguedb.readers.stamps import is_stamp
from fatiguedb.readers.table import ColumnReading
from fatiguedb.readers.table_signals import DROP_MISSING, table_source
from fatiguedb.readers.timelines import Timeline
from fatiguedb.spec.reading import Cut, ReadOptions
from fitting.arrays import Floats
from fitting.messages import Notice

# A typed value matches a sample that was stored as a 32-bit float, or as a scaled integer.
SAME_VALUE = 1e-6
# In steps. A sample that rounding has put just outside the window is in it.
SAME_TIME = 1e-3
WHOLE = Cut()
MOST_NAMED_STRAYS = 8


@dataclass(frozen=True, kw_only=True)
class Signal:
    """`values` are in internal units if `unit` is known. `strange_unit` is one that is not.

    They are an array, or a `LongSignal` if they stay in a large file. `times` are given only if
    they were asked for; with no `seconds`, they have no unit. `corrections` are for a rerun.
    """

    file: InputFile
    values: Any
    largest: float
    quantity: str | None
    unit: Unit | None
    strange_unit: str | None
    seconds: float | None
    times: Floats | None
    has_stamps: bool
    columns: tuple[ColumnReading, ...]
    notices: tuple[Notice, ...]
    corrections: tuple[str, ...]
    # What one unit of the file stands for, once it is scaled.
    scale: float = 1.0


def read_signal(
    file: FileLike,
    column: str | None,
    options: ReadOptions,
    cut: Cut = WHOLE,
    wants_times: bool = False,
) -> Signal:
    """`column` is a header, a part of one, or a number from 1."""
    file = open_history(file)
    if channels := binary_channels(file):
        source = binary_source(file, channels, column, options, wants_times)
    else:
        source = table_source(file, column, options, cut, wants_times)
    factor = source.meaning.unit.factor if source.meaning.unit else 1.0
    applied, left = (factor, 1.0) if source.is_converted else (1.0, factor)
    first, end = window_of(cut, file.name, source.samples, source.timeline)
    kept = Kept(source.read, first, end, cut, applied)
    values, extremes = _checked(file, kept)
    notices = [*_about_strays(file.name, source, kept, values, extremes, applied)]
    notices += _about_window(file.name, source, first, end)
    if kept.dropped:
        message = f"{file.name}: left out {kept.dropped:,} of {end - first:,} samples as missing."
        notices.append(Notice("samples-dropped", f"{message} A peak among them is lost."))
    notices += (n for n in source.notices if n.code != "half-frames" or not cut.has_window)
    times = source.bare_times if source.timeline.times is None else source.timeline.times
    return Signal(
        file=file,
        values=values if left == 1 else values * left,
        largest=extremes.largest * left,
        **source.meaning._asdict(),
        seconds=source.timeline.seconds(first, end),
        times=times[first:end] if wants_times and times is not None else None,
        has_stamps=source.timeline.moment is not None,
        columns=source.columns,
        notices=tuple(notices),
        corrections=tuple(source.corrections),
    )


def list_channels(file: FileLike, options: ReadOptions) -> list[StoredChannel]:
    """The channels of a binary file, or the columns of a table."""
    file = open_history(file)
    if channels := binary_channels(file):
        return channels
    headers = Record(file, SIGNALS, options).table.headers
    units = (heading and heading.unit for heading in map(SIGNALS.read, headers))
    return [
        StoredChannel(name, unit, None, None, lambda *_: np.empty(0))
        for name, unit in zip(headers, units, strict=True)
    ]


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


def _checked(file: InputFile, kept: Kept) -> tuple[Any, Extremes]:
    if not kept.samples:
        raise FatigueError(f"{file.name}: every sample is missing. Check the channel.")
    try:
        if isinstance(file, LargeFile) and kept.samples > LONGEST_SHORT:
            signal = LongSignal.checked(file.name, kept.samples, kept)
            return signal, signal.extremes
        values = kept(0, kept.samples)
        return values, extremes_of(values)
    except NotFinite as error:
        raise FatigueError(
            f"Sample {kept.place_in_file(error.sample)} of {file.name} (counted from 0) is "
            f"{error.value}. {DROP_MISSING}"
        ) from None


def _about_strays(
    name: str, source: SignalSource, kept: Kept, values: Any, extremes: Extremes, unit: float
) -> Iterator[Notice]:
    """Of a signal that stays in its file, only the piece round its farthest sample is looked at."""
    offset = 0
    if isinstance(values, LongSignal):
        offset = max(extremes.farthest - PIECE // 2, 0)
        values = kept(offset, min(offset + PIECE, kept.samples))
        extremes = extremes_of(values)
    if not (stray := find_stray(values, extremes.low, extremes.high, unit)):
        return
    value, sample = values[stray.sample] / unit, kept.place_in_file(offset + stray.sample)
    if source.padding and not stray.values.any():
        # These zeros have their own warning.
        return
    time = source.timeline.at(sample)
    when = "" if time is None else f", at {time:.10g} s"
    more = f" {len(stray.values) - 1:,} more are like it." if len(stray.values) > 1 else ""
    what = "a logger's code for a missing value" if stray.is_sentinel else "a spike"
    low, high = (each / unit for each in stray.others)
    found = (
        f"{name}: sample {sample} (counted from 0{when}) is {value:.9g}, and the others run from "
        f"{low:.4g} to {high:.4g}.{more}"
    )
    if abs(value) >= LARGEST_NUMBER:
        raise FatigueError(
            f"{found} An instrument writes that for an overload. To leave it out, add "
            f"--missing-value {value:.9g}."
        )
    farthest = sorted(np.unique(stray.values) / unit, key=abs, reverse=True)[:MOST_NAMED_STRAYS]
    options = " ".join(f"--missing-value {each:.9g}" for each in farthest)
    message = f"{found} It was counted as load, but may be {what}. To leave it out, add {options}."
    yield Notice("sentinel" if stray.is_sentinel else "spike", message)


def _about_window(name: str, source: SignalSource, first: int, end: int) -> Iterator[Notice]:
    real = source.samples - source.padding
    if source.padding and end > real:
        message = (
            f"{name} ends in zeros ({source.padding:,}), which were counted as load. If they only "
            f"fill its last frame, use --end {real}samples."
        )
        yield Notice("zero-padding", message)
    if pause := source.timeline.pause(first, end):
        message = (
            f"{name} has no sample for {pause[1]:,.6g} s after sample {pause[0]}, and that time "
            "is part of each repeat. If the part was not in service then, give --duration."
        )
        yield Notice("time-gap", message)
