"""The channels of a TDMS file, and their samples."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import find_unit
from fatiguedb.readers.channels import StoredChannel, is_time, seconds_between, time_channel
from fatiguedb.readers.files import COPY_AGAIN, refusing
from fatiguedb.readers.large_files import LargeFile, SampleLayout, Samples, stream_of
from fitting.arrays import Floats
from fitting.messages import Notice

LEAD_IN, INTERLEAVED, BIG_ENDIAN = 28, 0x20, 0x40
# In place of a segment's length, until its writer closes it.
STILL_OPEN = b"\xff" * 8
TIME_IN_ITS_UNIT = "its time step is taken in the unit that wf_xunit_string gives"


def tdms_channels(file: InputFile) -> list[StoredChannel]:
    """The channels of numbers, and then those of dates."""
    from nptdms import TdmsFile

    with _warnings_of_library() as warned:
        stored = TdmsFile.open(stream_of(file))
    is_open = _has_open_segment(file.data)
    statuses = (stored.file_status.channel_statuses or {}).values()
    if any(each.read_length != each.expected_length for each in statuses):
        raise ValueError("it is cut short")
    notices = [_about(file, text) for text in warned if not (is_open and "Last segment" in text)]
    if is_open:
        message = (
            f"{file.name} was never closed. Its last segment was read to the end of the file: "
            "check that the recording is whole."
        )
        notices.append(Notice("file-not-closed", message))
    channels = [each for group in stored.groups() for each in group.channels() if len(each)]
    if any(len(each) > len(file.data) for each in channels):
        raise ValueError("it claims more samples than it holds")
    described = [_described(file, stored, each, notices) for each in channels]
    return [each for kinds in ("fiu", "M") for kind, each in described if kind in kinds]


def _described(
    file: InputFile, stored: Any, channel: Any, notices: list[Notice]
) -> tuple[str, StoredChannel]:
    """With NumPy's letter for its kind of value."""
    name, properties = f"{channel.group_name}/{channel.name}", channel.properties
    with _warnings_of_library() as warned:
        # This works out the channel's scaling.
        kind = channel.dtype.kind
    notices = [*notices, *(_about(file, text) for text in warned if "scale" not in text)]
    unknown_scale = next((text for text in warned if "scale" in text), None)

    def raw(start: int, stop: int) -> Any:
        with refusing(file, "TDMS file", COPY_AGAIN):
            return channel[start:stop]

    if kind == "M" or (kind == "O" and is_time(raw(0, 1)[0])):
        return "M", replace(time_channel(name, len(channel), raw), notices=tuple(notices))
    direct = cache(lambda: _direct(file, stored, channel) if isinstance(file, LargeFile) else None)

    def span(start: int, stop: int) -> Floats:
        if unknown_scale:
            raise FatigueError(
                f"{file.name}, channel {shortened(name)}: its raw counts cannot be scaled "
                f"({unknown_scale}). Export it again with scaled values."
            )
        with refusing(file, "TDMS file", COPY_AGAIN), np.errstate(all="ignore"):
            if samples := direct():
                return samples(start, stop)
            with _warnings_of_library() as faults:
                values = np.array(channel[start:stop], dtype=float)
            if faults:
                raise ValueError(faults[0])
            return values

    written = str(properties.get("wf_xunit_string") or "s")
    interval, step = seconds_between(properties.get("wf_increment")), find_unit(written, "time")
    if interval and not step:
        message = f"{file.name}: the samples of {shortened(name)} are {interval:g} {written} apart"
        notices.append(Notice("not-a-history", f"{message}, which is no time. Check the channel."))
    return kind, StoredChannel(
        name,
        str(properties.get("unit_string") or properties.get("NI_UnitDescription", "")) or None,
        len(channel),
        step.to_internal(interval) if interval and step else None,
        span,
        tuple(notices),
        (TIME_IN_ITS_UNIT,) if interval and (not step or step.factor != 1) else (),
        start=_start(properties),
    )


def _start(properties: dict[str, Any]) -> str | None:
    """In UTC. A waveform whose times are relative starts at LabVIEW's epoch, in 1904."""
    start = properties.get("wf_start_time")
    is_dated = isinstance(start, np.datetime64) and start > np.datetime64("1905")
    return f"{start}Z" if is_dated and not properties.get("wf_start_offset") else None


def _about(file: InputFile, warning: str) -> Notice:
    message = f"{file.name}: npTDMS warns: {shortened(warning, 160)}. Check it."
    return Notice("file-warning", message)


@contextmanager
def _warnings_of_library() -> Iterator[list[str]]:
    """What npTDMS logs meanwhile in this thread, which it would otherwise print."""
    from nptdms.log import log_manager

    log_manager.console_handler.setLevel(logging.CRITICAL)
    texts: list[str] = []
    thread = threading.get_ident()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread and record.getMessage() not in texts:
                texts.append(record.getMessage())

    logger, collector = logging.getLogger("nptdms"), Collector(logging.WARNING)
    logger.addHandler(collector)
    try:
        yield texts
    finally:
        logger.removeHandler(collector)


def _has_open_segment(data: bytes) -> bool:
    """The library reads what is left of a truncated file, which would give a life for a part."""
    place = 0
    while len(lead_in := data[place : place + LEAD_IN]) == LEAD_IN:
        if lead_in[12:20] == STILL_OPEN:
            return True
        is_big = lead_in[4] & BIG_ENDIAN
        place += LEAD_IN + int.from_bytes(lead_in[12:20], "big" if is_big else "little")
    if place != len(data):
        raise ValueError("it is cut short")
    return False


def _direct(file: InputFile, stored: Any, channel: Any) -> Samples | None:
    """The library reads whole chunks, and one chunk may be all of a channel.

    So unscaled samples are read from where the library found them, which it does not publish.
    """
    try:
        if channel._scaling or channel.scaler_data_types:
            return None
        layouts = [each for s in stored._reader._segments for each in _layouts(s, channel.path)]
    except AttributeError:
        return None
    return Samples(file, layouts) if sum(e.samples for e in layouts) == len(channel) else None


def _layouts(segment: Any, path: str) -> Iterator[SampleLayout]:
    objects = [each for each in segment.ordered_objects if each.has_data]
    paths = [each.path for each in objects]
    if path not in paths or segment.final_chunk_lengths_override:
        return
    place, is_interleaved = paths.index(path), segment.toc_mask & INTERLEAVED
    sizes = [int(each.data_type.size if is_interleaved else each.data_size) for each in objects]
    own, order = objects[place], ">" if segment.toc_mask & BIG_ENDIAN else "<"
    yield SampleLayout(
        offset=segment.data_position + sum(sizes[:place]),
        kind=own.data_type.nptype.newbyteorder(order),
        samples=int(own.number_values) * segment.num_chunks,
        width=1 if is_interleaved else int(own.number_values),
        stride=sum(sizes),
    )
