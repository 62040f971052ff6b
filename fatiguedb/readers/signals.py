"""One channel of a history, from a table or a binary file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.long_signals import (
    LONGEST_SHORT,
    PIECE,
    Extremes,
    LongSignal,
    NotFinite,
    extremes_of,
)
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.core.units import LARGEST_NUMBER, Unit
from fatiguedb.readers.binary import binary_channels, open_history
from fatiguedb.readers.binary_signals import binary_source
from fatiguedb.readers.channels import StoredChannel
from fatiguedb.readers.cuts import Kept, window_of
from fatiguedb.readers.large_files import LargeFile
from fatiguedb.readers.records import Record
from fatiguedb.readers.signal_sources import SIGNALS, SignalSource
from fatiguedb.readers.spikes import find_stray
from fatiguedb.readers.table import ColumnReading
from fatiguedb.readers.table_signals import DROP_MISSING, table_source
from fatiguedb.spec.reading import Cut, ReadOptions
from fitting.arrays import Floats
from fitting.messages import Notice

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
        notices=(
            *notices,
            *(n for n in source.notices if n.code != "half-frames" or not cut.has_window),
        ),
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
