"""The channels of an RPC III time history."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fatiguedb.core.records import InputFile
from fatiguedb.readers.channels import StoredChannel, seconds_between
from fatiguedb.readers.large_files import SampleLayout, Samples
from fatiguedb.readers.limits import MOST_COLUMNS
from fitting.messages import Notice

RECORD, KEY, BLOCK = 128, 32, 512
LONGEST_HEADER = 2**24
BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4", "DOUBLE_PRECISION": "f8"}
PARTITIONS_IN_TURN = "its partitions are read one after another"


def rpc_header(data: bytes) -> dict[str, str]:
    def records(count: int) -> dict[str, str]:
        pieces = (data[at : at + RECORD] for at in range(0, count * RECORD, RECORD))
        texts = ([_text(part) for part in (p[:KEY], p[KEY:])] for p in pieces)
        return {key: value for key, value in texts if key}

    blocks = int(records(3)["NUM_HEADER_BLOCKS"]) if len(data) >= BLOCK else 0
    if not 0 < blocks * BLOCK <= min(len(data), LONGEST_HEADER):
        raise ValueError("its header is cut short")
    return records(blocks * BLOCK // RECORD)


def _text(field: bytes) -> str:
    """The format names no encoding, and a unit may hold a µ."""
    data = field.split(b"\0")[0]
    try:
        return data.decode().strip()
    except UnicodeDecodeError:
        return data.decode("latin-1").strip()


def rpc_channels(file: InputFile) -> list[StoredChannel]:
    header = rpc_header(file.data[:LONGEST_HEADER])
    if header.get("FILE_TYPE", "TIME_HISTORY") != "TIME_HISTORY":
        raise ValueError("it is no time history")
    order = BYTE_ORDERS[header["FORMAT"]]
    kind = np.dtype(order + DATA_TYPES[header.get("DATA_TYPE", "SHORT_INTEGER")])
    blocks, count, per_group, frames, per_frame = (
        int(header[key])
        for key in ("NUM_HEADER_BLOCKS", "CHANNELS", "PTS_PER_GROUP", "FRAMES", "PTS_PER_FRAME")
    )
    # The last frame and group are padded. Some writers say how many samples are real.
    samples = min(frames * per_frame, int(header.get("SAMPLES", frames * per_frame)))
    if min(count, per_group, frames, per_frame, samples) < 1 or count > MOST_COLUMNS:
        raise ValueError("its header gives impossible sizes")
    groups, size = -(-frames * per_frame // per_group), per_group * kind.itemsize
    if blocks * BLOCK + groups * count * size > len(file.data):
        raise ValueError("it is cut short")
    partitions = _partitions(header, count)

    def channel(number: int, partition: range) -> StoredChannel:
        before = (partition.start - 1) * groups + number - partition.start
        layout = SampleLayout(
            blocks * BLOCK + before * size, kind, samples, per_group, len(partition) * size
        )
        scale = float(header[f"SCALE.CHAN_{number}"]) if kind.kind == "i" else 1
        span = Samples(file, [layout], scale)
        last = span(max(samples - max(per_group, per_frame), 0), samples)
        zeros = len(last) - len(np.trim_zeros(last, "b"))
        return StoredChannel(
            header.get(f"DESC.CHAN_{number}", ""),
            header.get(f"UNITS.CHAN_{number}") or None,
            samples,
            seconds_between(header.get("DELTA_T")),
            span,
            tuple(_doubts(file.name, header, number, kind)),
            (PARTITIONS_IN_TURN,) if partitions[1:] else (),
            padding=0 if "SAMPLES" in header or zeros == len(last) else zeros,
        )

    return [channel(number, partition) for partition in partitions for number in partition]


def _partitions(header: dict[str, str], channels: int) -> list[range]:
    """The numbers of the channels in each. All groups of one lie before those of the next."""
    if (count := int(header.get("PARTITIONS") or 1)) <= 1:
        return [range(1, channels + 1)]
    partitions, end = [], 1
    for n in range(1, count + 1):
        first, length = int(header[f"PART.CHAN_{n}"]), int(header[f"PART.NCHAN_{n}"])
        if first != end or length < 1:
            break
        partitions.append(range(first, end := first + length))
    if len(partitions) != count or end != channels + 1:
        raise ValueError("its partitions do not hold each channel once")
    return partitions


def _doubts(name: str, header: dict[str, str], number: int, kind: Any) -> Iterator[Notice]:
    """Where readers of this format differ."""
    scale = float(header.get(f"SCALE.CHAN_{number}") or 1)
    if kind.kind == "f" and scale not in (0, 1):
        message = (
            f"{name} holds floats, so its SCALE of {scale:g} was not applied, though some programs "
            f"do apply it. If the values are too small or large by that, use --scale {scale:.9g}."
        )
        yield Notice("scale-not-applied", message)
    if header.get("HALF_FRAMES", "0") not in ("0", ""):
        half = int(header["PTS_PER_FRAME"]) // 2
        end = int(header["FRAMES"]) * int(header["PTS_PER_FRAME"]) - half
        message = (
            f"{name} has HALF_FRAMES: half a frame was added at each end, and both were counted. "
            f"To leave them out, use --start {half}samples --end {end}samples."
        )
        yield Notice("half-frames", message)
    if int(header.get("PARTITIONS") or 1) > 1:
        message = (
            f"{name} has several partitions, which were read as lying one after another. Programs "
            "differ on that: check the plot of the history for jumps."
        )
        yield Notice("partitions", message)
