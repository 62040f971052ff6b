"""Which format a binary history has."""

from collections.abc import Callable
from pathlib import PurePath
from typing import NamedTuple

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import announce
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.readers import arrays, rpc, tdms
from fatiguedb.readers.channels import StoredChannel
from fatiguedb.readers.files import COPY_AGAIN, open_input, refusing
from fatiguedb.readers.large_files import open_large
from fatiguedb.readers.limits import MOST_COLUMNS
from fatiguedb.spec.reading import ReadOptions

HEAD = 512
TABLE_OPTIONS = ("where", "ignore", "hidden_rows", "skip_rows")


class BinaryFormat(NamedTuple):
    """`is_it` tells by the first bytes. A large file of a format that `streams` stays on disk."""

    title: str
    suffixes: tuple[str, ...]
    is_it: Callable[[bytes], bool]
    channels: Callable[[InputFile], list[StoredChannel]]
    streams: bool = False


def _is_rpc(head: bytes) -> bool:
    is_cut = head.startswith(b"FORMAT\0") and len(head) < rpc.RECORD
    return is_cut or (head.startswith(b"FORMAT") and b"BINARY" in head[rpc.KEY : rpc.RECORD])


def _is_npz(head: bytes) -> bool:
    """A zip file whose first part is an array."""
    first_name = head[30 : 30 + int.from_bytes(head[26:28], "little")]
    return head.startswith(b"PK\x03\x04") and first_name.endswith(b".npy")


def _is_mat(head: bytes) -> bool:
    return head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI")


def _starts(mark: bytes) -> Callable[[bytes], bool]:
    return lambda head: head.startswith(mark)


MAT = BinaryFormat("MATLAB file", (), _is_mat, arrays.mat_channels)
FORMATS = (
    BinaryFormat("RPC III file", (".rsp", ".rpc", ".drv", ".tim"), _is_rpc, rpc.rpc_channels, True),
    BinaryFormat("TDMS file", (".tdms",), _starts(b"TDSm"), tdms.tdms_channels, True),
    BinaryFormat("NumPy array", (".npy",), _starts(b"\x93NUMPY"), arrays.npy_channels, True),
    BinaryFormat("NumPy archive", (".npz",), _is_npz, arrays.npz_channels),
    BinaryFormat("Parquet file", (".parquet",), _starts(b"PAR1\x15"), arrays.parquet_channels),
    MAT,
)


def open_history(file: FileLike) -> InputFile:
    """As `open_input`, but a large binary file stays on the disk."""
    large = open_large(file)
    return large if large and (found := format_of(large)) and found.streams else open_input(file)


def binary_channels(file: InputFile) -> list[StoredChannel] | None:
    """None for a file that is none of these formats, and is not named as one."""
    if not (found := format_of(file)):
        return None
    announce(f"Reading {file.name}")
    with refusing(file, found.title, COPY_AGAIN):
        channels = found.channels(file)
    if not 0 < len(channels) <= MOST_COLUMNS:
        raise FatigueError(
            f"{file.name} has {len(channels):,} channels of numbers. It must have 1 to "
            f"{MOST_COLUMNS:,}."
        )
    return channels


def format_of(file: InputFile) -> BinaryFormat | None:
    head, suffix = file.data[:HEAD], PurePath(file.name).suffix.lower()
    if found := next((each for each in FORMATS if each.is_it(head)), None):
        return found
    # Version 4 has no mark. MATLAB's `save -ascii` writes text under the same name.
    is_old = b"\0" in head[:4] and not head.startswith((b"\xff\xfe", b"\xfe\xff"))
    if suffix == ".mat" and (is_old or b"MATLAB".startswith(head[:6])):
        return MAT
    if named := next((each for each in FORMATS if suffix in each.suffixes), None):
        raise FatigueError(
            f"{file.name} is named as a {named.title}, but is none. Correct its name, or export "
            "it again."
        )
    return None


def refuse_table_options(file: InputFile, options: ReadOptions) -> None:
    """An option that did nothing would leave the user trusting the wrong life."""
    if name := next((name for name in TABLE_OPTIONS if getattr(options, name)), None):
        option = f"--{name.replace('_', '-')}"
        raise FatigueError(f"{file.name} is no table of text or cells. Leave out {option}.")
