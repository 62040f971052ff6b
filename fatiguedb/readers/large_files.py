"""Files that stay on the disk, and the samples that lie in a file's bytes."""

import hashlib
import io
import os
import weakref
from bisect import bisect, bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import announce
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.readers.limits import LARGEST_HELD_BINARY, may_open_paths
from fitting.arrays import Floats

BYTES_AT_ONCE = 2**22


class DiskBytes:
    """A file's bytes, which are read as they are sliced. A memory map would hold on to them."""

    def __init__(self, path: Path) -> None:
        self.path, self._as_found = path.absolute(), path.stat()

    def __len__(self) -> int:
        return self._as_found.st_size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(len(self))
        try:
            with self.path.open("rb") as stream:
                stream.seek(start)
                data, now = stream.read(max(stop - start, 0)), os.fstat(stream.fileno())
        except OSError as error:
            raise FatigueError(f"Cannot read {self.path}: {error.strerror}. Check it.") from None
        if (now.st_size, now.st_mtime_ns) != (len(self), self._as_found.st_mtime_ns):
            raise FatigueError(f"{self.path} changed while it was read. Wait until it is written.")
        return data


@dataclass(frozen=True)
class LargeFile(InputFile):
    data: DiskBytes = field(repr=False)  # type: ignore[assignment]

    @cached_property
    def sha256(self) -> str:
        digest = hashlib.sha256()
        for start in range(0, len(self.data), BYTES_AT_ONCE):
            announce(f"Taking the SHA-256 of {self.name}: {start / len(self.data):.0%}")
            digest.update(self.data[start : start + BYTES_AT_ONCE])
        return digest.hexdigest()


def open_large(file: FileLike) -> LargeFile | None:
    """None unless this is the path of a large file. An `InputFile` is never looked for."""
    if isinstance(file, InputFile):
        return file if isinstance(file, LargeFile) else None
    if not may_open_paths.get() or str(file) == "-":
        return None
    path = Path(file).expanduser()
    if not os.path.isfile(path) or path.stat().st_size <= LARGEST_HELD_BINARY:
        return None
    return LargeFile(os.fsencode(path.name).decode(errors="replace"), DiskBytes(path))


def stream_of(file: InputFile) -> BinaryIO:
    """For a library that reads at its leisure: it stays open for as long as the file is in use."""
    if not isinstance(file, LargeFile):
        return io.BytesIO(file.data)
    stream = file.data.path.open("rb")
    weakref.finalize(file, stream.close)
    return stream


class SampleLayout(NamedTuple):
    """From the byte at `offset` on, `width` samples lie together, once in every `stride` bytes."""

    offset: int
    kind: np.dtype[Any]
    samples: int
    width: int
    stride: int

    def copy(self, data: bytes, start: int, out: Floats) -> None:
        size, done = self.kind.itemsize, 0
        while left := len(out) - done:
            run, within = divmod(start + done, self.width)
            runs = 0 if within else min(left // self.width, BYTES_AT_ONCE // self.stride)
            runs, width = (runs, self.width) if runs else (1, min(self.width - within, left))
            first = self.offset + run * self.stride + within * size
            raw = data[first : first + (runs - 1) * self.stride + width * size]
            stored = np.ndarray((runs, width), self.kind, raw, strides=(self.stride, size))
            out[done : done + stored.size].reshape(stored.shape)[:] = stored
            done += stored.size


class Samples:
    """Reads a channel whose samples lie in these layouts, one after another."""

    def __init__(
        self, file: InputFile, layouts: Sequence[SampleLayout], scale: float = 1.0
    ) -> None:
        self.file, self.layouts, self.scale = file, layouts, scale
        self.starts = [*accumulate((each.samples for each in layouts), initial=0)]

    def __call__(self, start: int, stop: int) -> Floats:
        values = np.empty(stop - start)
        with np.errstate(all="ignore"):
            for place in range(bisect(self.starts, start) - 1, bisect_left(self.starts, stop)):
                first, end = max(self.starts[place], start), min(self.starts[place + 1], stop)
                part = values[first - start : end - start]
                self.layouts[place].copy(self.file.data, first - self.starts[place], part)
            return values if self.scale == 1 else values * self.scale
