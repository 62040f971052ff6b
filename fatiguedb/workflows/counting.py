"""Count a history: its cycles, the methods side by side, a matrix, or a regenerated history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.long_signals import LongSignal
from fatiguedb.core.results import Result
from fatiguedb.life.counting import matrices
from fatiguedb.life.counting.levels import Levels
from fatiguedb.life.counting.methods import Comparison, Counting, compare_counting, count
from fatiguedb.life.counting.pieces import cycles_in_pieces, summary_of_cycles
from fatiguedb.life.cycles import Cycles
from fatiguedb.readers.binary import open_history
from fatiguedb.readers.channels import StoredChannel
from fatiguedb.readers.files import FileLike
from fatiguedb.readers.matrices import read_matrix
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.signals import Signal, list_channels
from fatiguedb.readers.table import ColumnReading
from fatiguedb.workflows.lives.loadings import Channel, parse_gate, parse_level, read_channel
from fitting.arrays import Floats
from fitting.messages import Notice

USUAL_BINS = 32


@dataclass(frozen=True, kw_only=True)
class CountRequest:
    """Levels and ranges are as typed, since their unit depends on the file."""

    file: FileLike
    channel: Channel
    method: str = "rainflow"
    residue: str = "half"
    gate: str | None = None
    reference: str | None = None
    step: str | None = None
    reset: str | None = None

    def options(self, signal: Signal) -> dict[str, Any]:
        levels = {
            name: parse_level(text, signal, f"--{name}")
            for name in ("reference", "step", "reset")
            if (text := getattr(self, name)) is not None
        }
        return {"residue": self.residue, "gate": parse_gate(self.gate, signal), **levels}


@dataclass(frozen=True, kw_only=True)
class AboutSignal(Result):
    """With no `quantity`, the numbers are the file's own."""

    file: str
    quantity: str | None
    samples: int
    columns: tuple[ColumnReading, ...]
    warnings: tuple[Notice, ...]
    signal: Floats | LongSignal = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Counted(AboutSignal):
    """With every method asked for, `cycles` are rainflow's, and `by_method` compares the damage.

    If it was counted `in_pieces`, its `cycles` are merged, and `parts` gives each of them.
    """

    options: Counting
    total: float
    slope: float | None
    by_method: Comparison | None
    levels: Levels | None
    cycles: Cycles
    in_pieces: bool = field(repr=False)

    def parts(self) -> Iterator[Cycles]:
        assert isinstance(self.signal, LongSignal)
        return cycles_in_pieces(self.signal, self.options, "Writing the cycles of")

    def _rows(self) -> object:
        return self.by_method or self.cycles


@dataclass(frozen=True, kw_only=True)
class Binned(AboutSignal):
    matrix: matrices.Matrix


@dataclass(frozen=True, kw_only=True)
class Regenerated(Result):
    file: str
    quantity: str | None
    seed: int
    history: Floats

    @property
    def description(self) -> str:
        return (
            f"A synthetic history of {len(self.history):,} points, regenerated from {self.file} "
            f"with seed {self.seed}"
        )


@dataclass(frozen=True)
class Channels(Result):
    file: str
    channels: tuple[StoredChannel, ...]

    def _rows(self) -> object:
        return self.channels


def channels_of(file: FileLike, options: ReadOptions) -> Channels:
    opened = open_history(file)
    return Channels(opened.name, tuple(list_channels(opened, options)))


def count_file(request: CountRequest, slope: float = 5.0) -> Counted:
    signal = read_channel(request.file, request.channel)
    options, is_all = request.options(signal), request.method == "all"
    counting = Counting(method="rainflow" if is_all else request.method, **options)
    in_pieces = isinstance(signal.values, LongSignal) and request.method == "rainflow"
    if in_pieces:
        cycles, levels = summary_of_cycles(signal.values, counting).merged, None
    else:
        cycles, levels = count(signal.values, counting)
    return Counted(
        in_pieces=in_pieces,
        options=counting,
        total=cycles.total,
        slope=slope if is_all else None,
        by_method=compare_counting(signal.values, slope, **options) if is_all else None,
        levels=levels,
        cycles=cycles,
        **_about(signal),
    )


def matrix_of_file(request: CountRequest, kind: str, bins: Sequence[str]) -> Binned:
    if len(bins) > 2:
        raise FatigueError("Give --bins once, or twice: for the ranges, then for the means.")
    signal = read_channel(request.file, request.channel)
    edges = [_parse_bins(text, signal) for text in bins] or [USUAL_BINS]
    options = {"method": request.method, **request.options(signal)}
    return Binned(
        matrix=matrices.cycle_matrix(signal.values, kind, *edges, **options), **_about(signal)
    )


def regenerate_file(
    request: CountRequest, bins: str | None, points: int | None, seed: int
) -> Regenerated:
    """From a history, or from the file of its successive matrix."""
    file = open_history(request.file)
    if stored := read_matrix(file):
        kind, quantity, centres, counts = stored
        if bins or request.gate or request.channel != Channel():
            raise FatigueError(
                f"{file.name} is a matrix, so options that describe a history do not apply."
            )
        matrix = matrices.Matrix.on_centres(kind, centres, counts)
    else:
        signal = read_channel(file, request.channel)
        edges = _parse_bins(bins, signal) if bins else USUAL_BINS
        quantity, gate = signal.quantity, parse_gate(request.gate, signal)
        matrix = matrices.successive_matrix(signal.values, edges, gate)
    history = matrices.regenerate(
        matrix, int(matrix.counts.sum()) if points is None else points, seed
    )
    return Regenerated(file=file.name, quantity=quantity, seed=seed, history=history)


def _parse_bins(text: str, signal: Signal) -> matrices.Bins:
    *ends, number = text.split(":")
    if len(ends) not in (0, 2) or not number.isdecimal() or int(number) > matrices.MOST_BINS:
        raise FatigueError(
            f"--bins: write a number up to {matrices.MOST_BINS}, or LOW:HIGH:NUMBER, as 0:400:8."
        )
    if not ends:
        return int(number)
    low, high = (parse_level(end, signal, "--bins") for end in ends)
    return np.linspace(low, high, int(number) + 1)


def _about(signal: Signal) -> dict[str, Any]:
    return {
        "file": signal.file.name,
        "quantity": signal.quantity,
        "samples": len(signal.values),
        "columns": signal.columns,
        "warnings": signal.notices,
        "signal": signal.values,
    }
