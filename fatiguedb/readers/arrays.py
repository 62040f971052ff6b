"""The channels of files of arrays: NumPy's, MATLAB's and Parquet."""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.records import InputFile
from fatiguedb.readers.channels import StoredChannel, is_time, time_channel
from fatiguedb.readers.files import COPY_AGAIN, refusing
from fatiguedb.readers.large_files import SampleLayout, Samples
from fatiguedb.readers.limits import MOST_COLUMNS, require_unpacked_size, unpacked_limit
from fitting.arrays import Floats
from fitting.messages import Notice

ROWS_AS_CHANNELS = "an array with more columns than rows has a channel in each row"
MAT_HEADER, MAT_COMPRESSED = 128, 15


def npy_channels(file: InputFile) -> list[StoredChannel]:
    stream, npy = io.BytesIO(file.data[: 2**16]), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, is_fortran, kind = read_header(stream)
    start = stream.tell()
    if (kind.kind not in "fiu" and not kind.names) or len(shape) not in (1, 2) or min(shape) < 1:
        raise ValueError("it must hold real numbers, with a column for each channel")
    if start + math.prod(shape) * kind.itemsize > len(file.data):
        raise ValueError("it is cut short")
    if kind.names:
        layouts = {
            name: SampleLayout(start + offset, own, math.prod(shape), 1, kind.itemsize)
            for name, (own, offset, *_) in (kind.fields or {}).items()
            if own.kind in "fiu"
        }
        channels = [_channel(name, e.samples, Samples(file, [e])) for name, e in layouts.items()]

        def field(name: str, first: int, stop: int) -> Any:
            data = file.data[start + first * kind.itemsize : start + stop * kind.itemsize]
            return np.frombuffer(data, kind)[name]

        times = [] if kind.hasobject else [n for n in kind.names if is_time(field(n, 0, 1)[0])]
        return channels + [time_channel(n, math.prod(shape), partial(field, n)) for n in times]
    samples, count, in_rows = _sides(shape)
    width = samples if is_fortran != in_rows or count == 1 else 1
    size = width * kind.itemsize
    spans = (
        Samples(file, [SampleLayout(start + place * size, kind, samples, width, count * size)])
        for place in range(count)
    )
    return [_turned(_channel("", samples, span), file, shape) for span in spans]


def _sides(shape: tuple[int, ...]) -> tuple[int, int, bool]:
    """The samples, the channels, and whether each channel is a row."""
    count = min(shape) if len(shape) == 2 else 1
    if count > MOST_COLUMNS:
        raise ValueError(f"it has over {MOST_COLUMNS:,} channels")
    return math.prod(shape) // count, count, count > 1 and shape[0] < shape[1]


def _channel(name: str, samples: int, span: Any, unit: str | None = None) -> StoredChannel:
    return StoredChannel(name, unit, samples, None, span)


def _turned(channel: StoredChannel, file: InputFile, shape: tuple[int, ...]) -> StoredChannel:
    if not _sides(shape)[2]:
        return channel
    message = (
        f"{file.name} has {shape[0]:,} rows of {shape[1]:,} numbers, so each row was read as a "
        "channel. If each column is one, save that column alone."
    )
    notice = Notice("channels-in-rows", message)
    return replace(channel, notices=(notice,), corrections=(ROWS_AS_CHANNELS,))


def npz_channels(file: InputFile) -> list[StoredChannel]:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        require_unpacked_size(file.name, sum(part.file_size for part in archive.infolist()))
        parts = {each.removesuffix(".npy"): archive.read(each) for each in archive.namelist()}
    channels: list[StoredChannel] = []
    for name, data in parts.items():
        stream = io.BytesIO(data)
        try:
            array = np.lib.format.read_array(stream, allow_pickle=False)
        except ValueError as error:
            # Only unpickling, which runs code, could open an array of objects.
            if "allow_pickle" not in str(error):
                raise
        else:
            channels += _in_array(file, name, array)
    return channels


def _in_array(file: InputFile, name: str, array: Any) -> Iterator[StoredChannel]:
    """Its vectors and the channels of its matrices, also within structures and cells."""
    array = np.squeeze(array)
    if array.dtype.names:
        for each in array.dtype.names:
            yield from _in_array(file, f"{name}/{each}", array[each])
    elif array.dtype.kind == "O":
        for place, each in enumerate(array.flat, start=1):
            if isinstance(each, np.ndarray):
                yield from _in_array(file, f"{name}/{place}" if array.ndim else name, each)
    elif array.ndim == 1 and array.size and is_time(array[0]):
        yield time_channel(name, len(array), lambda start, stop: array[start:stop])
    elif array.dtype.kind in "fiu" and array.ndim in (1, 2) and array.size:
        require_unpacked_size(file.name, array.nbytes)
        samples, count, in_rows = _sides(array.shape)
        for place, values in enumerate(array if in_rows else array.reshape(samples, -1).T, start=1):
            title = f"{name}/{place}" if count > 1 else name
            yield _turned(_channel(title, samples, partial(_span, values)), file, array.shape)


def _span(values: Any, start: int, stop: int) -> Floats:
    with np.errstate(all="ignore"):
        return values[start:stop].astype(float)


def mat_channels(file: InputFile) -> list[StoredChannel]:
    from scipy.io import loadmat

    if b"MATLAB".startswith(file.data[:6]) and len(file.data) < MAT_HEADER:
        raise ValueError("it is cut short")
    if file.data.startswith(b"MATLAB 7.3"):
        raise FatigueError(
            f"{file.name} is of MATLAB's version 7.3, which is not read. Save it with "
            "save(name, '-v7')."
        )
    require_unpacked_size(file.name, _unpacked_mat_size(file.data))
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        variables = loadmat(io.BytesIO(file.data))
    notices = tuple(
        Notice("file-warning", f"{file.name}: SciPy warns: {shortened(text, 160)}. Check it.")
        for text in dict.fromkeys(" ".join(str(each.message).split()) for each in warned)
    )
    return [
        replace(channel, notices=(*channel.notices, *notices))
        for name, array in variables.items()
        if isinstance(array, np.ndarray) and not name.startswith("__")
        for channel in _in_array(file, name, array)
    ]


def _unpacked_mat_size(data: bytes) -> int:
    """Found without holding it, and only as far as the limit. Version 4 packs nothing."""
    if not data.startswith(b"MATLAB"):
        return len(data)
    order = "<" if data[MAT_HEADER - 2 : MAT_HEADER] == b"IM" else ">"
    place, size = MAT_HEADER, 0
    while place < len(data):
        kind, length = np.frombuffer(data, f"{order}u4", 2, place).tolist()
        start, place = place + 8, place + 8 + length
        if place > len(data):
            raise ValueError("it is cut short")
        if kind != MAT_COMPRESSED:
            size += length
            continue
        unpacker = zlib.decompressobj()
        # Deflate shrinks a thousand times at most.
        for at in range(start, place, 2**14):
            size += len(unpacker.decompress(data[at : min(at + 2**14, place)]))
            if size > unpacked_limit():
                return size
    return size


def parquet_channels(file: InputFile) -> list[StoredChannel]:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise FatigueError(
            f"{file.name} is a Parquet file, which needs the `parquet` extra. In the clone, run "
            'pip install ".[parquet]"'
        ) from None

    stored = parquet.ParquetFile(pa.BufferReader(file.data))
    groups = [*map(stored.metadata.row_group, range(stored.num_row_groups))]
    rows = sum(group.num_rows for group in groups)
    unpacked = sum(group.total_byte_size for group in groups)
    require_unpacked_size(file.name, max(8 * rows, unpacked))

    @cache
    def column(name: str) -> Any:
        with refusing(file, "Parquet file", COPY_AGAIN):
            found = stored.read([name], use_threads=False).column(0)
            if is_numeric(found.type):
                return found.cast(pa.float64(), safe=False).to_numpy()
            if pa.types.is_time(found.type):
                return found.cast(pa.time64("ns")).cast(pa.int64()).to_numpy().astype("m8[ns]")
            return found.to_numpy()

    def is_numeric(kind: Any) -> bool:
        return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)

    def span(name: str, start: int, stop: int) -> Any:
        return column(name)[start:stop].copy()

    def channel(field: Any) -> StoredChannel | None:
        name, read = field.name, partial(span, field.name)
        if is_numeric(field.type):
            stated = map((field.metadata or {}).get, (b"unit", b"units"))
            return _channel(name, rows, read, next((e.decode() for e in stated if e), None))
        first = next(stored.iter_batches(1, columns=[name], use_threads=False)).column(0)[0]
        if pa.types.is_timestamp(field.type) and first.is_valid:
            # NumPy's times are in UTC, and the user's in the column's own zone.
            start = first.cast(pa.timestamp("us", field.type.tz), safe=False).as_py().isoformat()
            return replace(time_channel(name, rows, read), start=start)
        holds_time = pa.types.is_temporal(field.type) or is_time(first.as_py())
        return time_channel(name, rows, read) if holds_time else None

    return [*filter(None, map(channel, stored.schema_arrow))] if rows else []
