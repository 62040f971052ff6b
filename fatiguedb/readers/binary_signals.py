"""One channel of a binary file as a history."""

import re
from dataclasses import replace

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.long_signals import LONGEST_SHORT
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import QUANTITIES, Unit, find_unit, require_unit
from fatiguedb.readers.binary import refuse_table_options
from fatiguedb.readers.channels import StoredChannel, place_named
from fatiguedb.readers.headers import HeaderMeaning
from fatiguedb.readers.signal_sources import (
    SIGNALS,
    SignalSource,
    is_the_time,
    listed,
    meaning_of_unit,
    rises_evenly,
    unit_in_brackets,
)
from fatiguedb.readers.table import ColumnReading
from fatiguedb.readers.timelines import Timeline, moment_after
from fatiguedb.spec.reading import ReadOptions
from fitting.messages import Notice

# The first samples of an array show whether it only counts the time.
SAMPLED = 200


def binary_source(
    file: InputFile,
    channels: list[StoredChannel],
    column: str | None,
    options: ReadOptions,
    wants_times: bool,
) -> SignalSource:
    refuse_table_options(file, options)
    names = [each.name for each in channels]
    place, clock = _chosen(file, channels, column, options)
    channel, samples = channels[place], channels[place].samples or 0
    units = _stated_units(file, names, options, place, clock)
    text = units.get(place) or _unit_of(channel)
    meaning, notices = meaning_of_unit(text), [*channel.notices]
    title = names[place] or f"column {place + 1}"
    columns = [ColumnReading(title, meaning.quantity or "signal", text)]
    timeline, bare_times, start = Timeline(interval=channel.interval), None, channel.start
    is_named = "time" in options.columns or clock in units
    if clock is not None and (is_named or not channel.interval):
        written = units.get(clock) or _unit_of(channels[clock]) or ("s" if is_named else None)
        where = f"{file.name}, channel {clock + 1}"
        unit = require_unit(written, "time", where) if written else None
        if channels[clock].samples != samples:
            if is_named:
                raise FatigueError(f"--map time: that channel of {file.name} has another length.")
        elif unit:
            timeline = _timeline_of(channels[clock], unit, file.name, notices)
            start, title = channels[clock].start, names[clock] or f"column {clock + 1}"
            columns.insert(0, ColumnReading(title, "time", unit.name))
        elif wants_times and names[clock]:
            bare_times = channels[clock].read()
    if timeline.interval or timeline.times is not None:
        timeline = replace(timeline, moment=moment_after(start))
    return SignalSource(
        samples=samples,
        read=channel.span,
        meaning=meaning,
        is_converted=False,
        timeline=timeline,
        columns=tuple(columns),
        notices=notices,
        corrections=[*channel.corrections],
        bare_times=bare_times,
        padding=channel.padding,
    )


def _chosen(
    file: InputFile, channels: list[StoredChannel], column: str | None, options: ReadOptions
) -> tuple[int, int | None]:
    """The places of the signal, and of its time if a channel has that."""
    names = [each.name for each in channels]
    # A saved mapping may be for a table, and name more than a history has.
    keys = ("time",) if column or not channels[1:] else ("time", "signal", *QUANTITIES)
    mapped = {
        key: _find(file, names, text, f"--map {key}=CHANNEL")
        for key, text in options.columns.items()
        if text and key in keys and channels[1:]
    }
    fields = [*map(_field_of, channels)]
    counters = [place for place, field in enumerate(fields) if field in ("time", "sample")]
    clocks = [place for place in counters if fields[place] == "time"]
    if "time" in options.columns:
        counters = clocks = [mapped.pop("time")] if "time" in mapped else []
    elif channels[1:] and not counters and _rises_evenly(channels[0]):
        counters = clocks = [0]
    others = [*mapped.values()] or [p for p in range(len(channels)) if p not in counters]
    if column:
        place = _find(file, names, column, "--column")
    elif len(others) == 1 or len(channels) == 1:
        place = (others or [0])[0]
    else:
        raise FatigueError(
            f"{file.name} has several channels ({listed(names, others or counters)}). Choose one "
            "with --column."
        )
    if place in clocks and names[place] and channels[1:] and _rises_evenly(channels[place]):
        raise is_the_time(file.name, names[place])
    # Each group of a TDMS file may have its own time.
    group = names[place].rpartition("/")[0]
    clocks.sort(key=lambda each: names[each].rpartition("/")[0] != group)
    return place, next((each for each in clocks if each != place), None)


def _find(file: InputFile, names: list[str], wanted: str, option: str) -> int:
    if (place := place_named(names, wanted)) is None:
        raise FatigueError(
            f"{file.name} has no one channel {wanted!r} ({listed(names, range(len(names)))}). "
            f"Choose one with {option}."
        )
    return place


def _heading(channel: StoredChannel) -> HeaderMeaning | None:
    """A name may hold the unit, as `stress_MPa`, after that of its group."""
    names = (channel.name, re.sub(r"^(?:[^/(\[]*/)+", "", channel.name))
    return next(filter(None, map(SIGNALS.read, names)), None)


def _field_of(channel: StoredChannel) -> str | None:
    if channel.unit:
        return "time" if find_unit(channel.unit, "time") else None
    return heading.field if (heading := _heading(channel)) else None


def _unit_of(channel: StoredChannel) -> str | None:
    if channel.unit or channel.interval:
        return channel.unit
    heading = _heading(channel)
    return heading.unit if heading else unit_in_brackets(channel.name)


def _rises_evenly(channel: StoredChannel) -> bool:
    return rises_evenly(channel.span(0, min(channel.samples or 0, SAMPLED)))


def _stated_units(
    file: InputFile, names: list[str], options: ReadOptions, place: int, clock: int | None
) -> dict[int | None, str]:
    """By place. A key is a channel, `time`, or any word for the signal."""
    stated: dict[int | None, str] = {}
    for key, unit in options.units.items():
        if key == "time" and clock is None:
            raise FatigueError(
                f"--column-unit: {file.name} has no channel of time. Leave that out; for a life in "
                "hours, give --duration."
            )
        named = clock if key == "time" else place_named(names, key)
        stated.setdefault(place if named is None else named, unit)
    return stated


def _timeline_of(clock: StoredChannel, unit: Unit, name: str, notices: list[Notice]) -> Timeline:
    if (samples := clock.samples or 0) <= LONGEST_SHORT:
        return Timeline.of(unit.to_internal(clock.read()), name, notices)
    # Too long to hold beside the signal, so it is taken as even.
    first, last = (unit.to_internal(clock.span(at, at + 1)[0]) for at in (0, samples - 1))
    return Timeline(interval=float(last - first) / (samples - 1) if last > first else None)
