"""Loadings from files: which channel, which quantity, and at what scale."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.records import InputFile
from fatiguedb.core.results import to_plain
from fatiguedb.core.units import (
    LARGEST_BARE_STRAIN,
    LOADS,
    QUANTITIES,
    dimension_of,
    parse_quantity,
)
from fatiguedb.life.loading import Blocks, History, Origin
from fatiguedb.readers.blocks import read_blocks
from fatiguedb.readers.cuts import Cut
from fatiguedb.readers.files import FileLike
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.signals import Signal, read_signal
from fatiguedb.readers.table import ColumnReading
from fitting.messages import Notice


@dataclass(frozen=True, kw_only=True)
class Channel:
    """What the user says of a file. `scale` with a unit is what one unit of the file stands for."""

    column: str | None = None
    quantity: str | None = None
    scale: str | None = None
    peak: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    cut: Cut = field(default_factory=Cut)

    @classmethod
    def stored(cls, request: Mapping[str, Any]) -> "Channel":
        """From the `request` of a loading's origin."""
        parts = {"reading": ReadOptions(**request["reading"]), "cut": Cut(**request.get("cut", {}))}
        return cls(**{**request, **parts})

    def __post_init__(self) -> None:
        if self.quantity:
            choose(dict.fromkeys(QUANTITIES), self.quantity, "quantity")
        if self.scale is not None and self.peak is not None:
            raise FatigueError("Give --scale or --peak, not both.")
        if re.fullmatch(r"\s*[-+]?[1-9]\d+(\.\d*)?\s*%\s*", str(self.scale)):
            raise FatigueError(
                f"--scale {self.scale} would make each unit of the file that strain. To multiply "
                "it, give a plain factor, as 0.8."
            )

    @property
    def scaled_to(self) -> str | None:
        """The quantity that the unit of the scale or the peak says."""
        option, text = ("--scale", self.scale) if self.peak is None else ("--peak", self.peak)
        found = dimension_of(text, QUANTITIES, option) if text is not None else None
        if found and self.quantity not in (None, found):
            raise FatigueError(
                f"{option} {text} is a {found}, but --quantity says {self.quantity}."
            )
        return found

    def factor(self, largest: float, quantity: str | None, file_unit: float) -> float:
        """From internal values as read to those wanted. `file_unit` is one unit of the file."""
        if self.peak is not None:
            peak = parse_quantity(self.peak, quantity or "stress", "--peak")
            if peak <= 0:
                raise FatigueError(
                    "--peak is a magnitude: give it without its sign. The file's signs are kept."
                )
            if largest == 0:
                raise FatigueError(
                    "--peak cannot scale a signal that is all zero. Check its column."
                )
            return peak / largest
        if self.scale is None:
            return 1.0
        scale = parse_quantity(self.scale, self.scaled_to or "number", "--scale")
        if not scale:
            raise FatigueError("--scale: zero leaves no load.")
        return scale / file_unit if self.scaled_to else scale


class SharedFile(InputFile):
    """Remembers the channel that was last parsed, for the many loadings that scale it."""

    last: tuple[object, Signal] | None = None


def _signal(file: FileLike, channel: Channel, wants_times: bool) -> Signal:
    wanted = (channel.column, channel.reading, channel.cut, wants_times)
    if not isinstance(file, SharedFile):
        return read_signal(file, *wanted)
    if (last := file.last) is None or last[0] != wanted:
        file.last = last = wanted, read_signal(file, *wanted)
    return last[1]


def read_channel(
    file: FileLike, channel: Channel, usual: str | None = None, wants_times: bool = False
) -> Signal:
    """The channel in internal units. `usual` is the quantity to assume, for a life."""
    signal = _signal(file, channel, wants_times)
    name, is_scaled = signal.file.name, channel.scale is not None or channel.peak is not None
    quantity = channel.scaled_to or channel.quantity or signal.quantity or usual
    is_restated = bool(channel.scaled_to) or channel.peak is not None
    if signal.quantity not in (None, quantity) and not is_restated:
        raise FatigueError(
            f"{name} holds a {signal.quantity}, not a {quantity}. Say what one of its units stands "
            "for, as --scale 2.5MPa, or give --peak."
        )
    values, largest = signal.values, signal.largest
    file_unit = signal.unit.factor if signal.unit else 1.0
    factor = channel.factor(largest, quantity, file_unit)
    notices = [*signal.notices]
    if quantity and not (signal.unit or is_restated):
        if signal.strange_unit and not is_scaled:
            raise FatigueError(
                f"{name} is in {signal.strange_unit!r}, which is no unit of {quantity}. Convert it "
                "with --scale 2.5MPa or --peak, or correct it with --column-unit."
            )
        notices += _on_bare_numbers(
            name, quantity, largest * abs(factor), usual is not None and not is_scaled
        )
    values = values if factor == 1 else values * factor
    return replace(
        signal, values=values, quantity=quantity, notices=tuple(notices), scale=factor * file_unit
    )


def _on_bare_numbers(name: str, quantity: str, largest: float, wants_warning: bool) -> list[Notice]:
    if quantity == "load":
        raise FatigueError(
            f"{name} gives no unit, and a force needs one. Use --scale 1kN, or --peak 8kip. "
            "If it is a moment, use --scale 1Nm."
        )
    if quantity == "moment":
        raise FatigueError(f"{name} gives no unit, and a moment needs one. Use --scale 1Nm.")
    if quantity == "strain" and largest >= LARGEST_BARE_STRAIN:
        raise FatigueError(
            f"{name} gives no unit, so its strain of {largest:g} is {largest:.0%}. Use --scale 1%, "
            "--scale 1microstrain or --peak."
        )
    message = f"{name} gives no unit: read as MPa. If that is wrong, use --scale 1ksi or --peak."
    return [Notice("unit-assumed", message)] if quantity == "stress" and wants_warning else []


def load_history(
    file: FileLike,
    channel: Channel,
    usual: str | None,
    gate: str | None = None,
    duration: float | None = None,
    **counting: str,
) -> History:
    signal = read_channel(file, channel, usual)
    return History(
        signal.values,
        quantity=signal.quantity,
        gate=parse_gate(gate, signal),
        duration=signal.seconds if duration is None else duration,
        origin=_origin(
            signal.file, channel, signal.columns, signal.notices, signal.scale, signal.corrections
        ),
        **counting,
    )


def parse_level(text: str, signal: Signal, option: str) -> float:
    """A level or range of a signal. Bare, it is in internal units, or those of a plain file."""
    has_unit = dimension_of(text, QUANTITIES, option)
    if (
        not has_unit
        and signal.unit
        and signal.unit.factor != 1
        and parse_quantity(text, "number", option)
    ):
        raise FatigueError(
            f"{option}: the file is in {signal.unit.name}, so give the unit too, as "
            f"{text}{signal.unit.name}."
        )
    return parse_quantity(text, (signal.quantity or "number") if has_unit else "number", option)


def parse_gate(text: str | None, signal: Signal) -> float:
    """Unless the signal is a strain, `5%` is that share of its whole range."""
    if text is None:
        return 0.0
    if text.strip().endswith("%") and signal.quantity != "strain":
        whole_range = float(signal.values.max() - signal.values.min())
        return parse_quantity(text, "fraction", "--gate") * whole_range
    return parse_level(text, signal, "--gate")


def load_blocks(
    file: FileLike, channel: Channel, usual: str | None, duration: float | None = None
) -> Blocks:
    is_restated = bool(channel.scaled_to or channel.peak)
    stated, assumed = (None, None) if is_restated else (channel.quantity, usual)
    read = read_blocks(file, channel.reading, stated, assumed if assumed in LOADS else None)
    quantity = channel.scaled_to or channel.quantity or read.quantity or usual
    amplitudes, means = np.array(read.amplitudes), np.array(read.means)
    units = [
        each.unit
        for each in read.table.readings
        if each.name and (read.quantity or "stress") in each.name and each.unit
    ]
    file_unit = parse_quantity(f"1{units[0]}", read.quantity or "stress", "unit") if units else 1.0
    # A histogram's empty bins are never applied, so they cannot hold its peak.
    largest = np.max(amplitudes + np.abs(means), where=np.array(read.counts) > 0, initial=0)
    factor = channel.factor(float(largest), quantity, file_unit)
    notices = [
        each for each in read.table.notices if not (is_restated and each.code == "unit-assumed")
    ]
    return Blocks(
        abs(factor) * amplitudes,
        read.counts,
        factor * means,
        quantity=quantity,
        shares=read.shares,
        duration=duration,
        origin=_origin(
            read.table.file,
            channel,
            read.table.readings,
            tuple(notices),
            factor * file_unit,
            read.table.corrections,
        ),
    )


def _origin(
    file: InputFile,
    channel: Channel,
    columns: tuple[ColumnReading, ...],
    notices: tuple[Notice, ...],
    scale: float,
    corrections: Sequence[str],
) -> Origin:
    request = to_plain(channel)
    return Origin(file, file.name, file.sha256, request, columns, notices, scale, (*corrections,))
