"""A spectrum from what the user typed, or from what a prediction kept."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.records import InputFile
from fatiguedb.core.results import to_plain
from fatiguedb.core.units import QUANTITY, dimension_of, parse_quantity, split_quantity
from fatiguedb.life.loading import History, Origin
from fatiguedb.life.spectral.psd import PSD, BadPoint
from fatiguedb.life.spectral.welch import welch_psd
from fatiguedb.readers.cuts import Cut
from fatiguedb.readers.files import FileLike, open_input
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.spectra import read_spectra
from fatiguedb.readers.spectral_units import HERTZ, frequency_unit
from fatiguedb.workflows.lives.loadings import Channel
from fatiguedb.workflows.spectral.sampled_histories import even_history
from fitting.messages import Notice

Quantity = str | float | None

SOURCES = ("psd", "breakpoints", "history")
# The options that would do nothing with each.
STRAYS = {
    "psd": ("rate", "segment", *vars(Cut())),
    "breakpoints": ("rate", "segment", "column", "shares", *vars(Cut())),
    "history": ("log_log", "mean", "shares"),
}
# A lone line is given this half-width, as a share of its frequency.
LINE_WIDTH = 1e-3


@dataclass(frozen=True, kw_only=True)
class SpectrumRequest:
    """The options of `fatiguedb life spectral` that give the spectrum. `spectrum()` builds it."""

    psd: FileLike | None = field(default=None, repr=False)
    history: FileLike | None = field(default=None, repr=False)
    breakpoints: str | None = None
    log_log: bool = False
    column: str | Sequence[str] | None = None
    scale: Quantity = None
    rms: Quantity = None
    mean: Quantity = None
    shares: str | Sequence[str | float] | None = None
    duration: Quantity = None
    rate: Quantity = None
    segment: int | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    cut: Cut = field(default_factory=Cut)

    def spectrum(self) -> PSD:
        source = self._source()
        spectrum, origin = self._of_history() if source == "history" else self._of_table()
        notices = [*origin.notices]
        if self.rms is not None:
            spectrum = spectrum.scaled_to(parse_quantity(self.rms, "stress", "--rms"))
        if self.rms is not None or source == "breakpoints":
            notices = [n for n in notices if n.code != "unit-assumed"]
        if self.rms is not None and len(spectrum.rows) > 1:
            message = "--rms scaled each PSD to the same level, so only their shapes differ."
            notices.append(Notice("each-scaled", message))
        request = {"source": source, **to_plain(self)}
        return replace(spectrum, origin=replace(origin, request=request, notices=tuple(notices)))

    @property
    def _columns(self) -> list[str]:
        given = [self.column] if isinstance(self.column, str | int) else self.column or ()
        return [*map(str, given)]

    def _source(self) -> str:
        given = [name for name in SOURCES if getattr(self, name) is not None]
        if len(given) != 1:
            problem = "not --" + " and --".join(given) if given else "as --psd, --breakpoints or "
            raise FatigueError(f"Give one spectrum, {problem}{'' if given else '--history'}.")
        for name in STRAYS[given[0]]:
            value = (vars(self) | vars(self.cut))[name]
            if value is not False and value not in (None, [], ()):
                option = name.replace("_", "-")
                raise FatigueError(f"--{option} does not go with --{given[0]}. Leave it out.")
        if self.breakpoints is not None and replace(self.reading, units={}) != ReadOptions():
            raise FatigueError("--breakpoints is no file. Leave out the options that describe one.")
        if self.scale is not None and self.rms is not None:
            raise FatigueError("Give --scale or --rms, not both.")
        return given[0]

    def _of_history(self) -> tuple[PSD, Origin]:
        if len(self._columns) > 1:
            raise FatigueError("A history is one channel. Give one --column.")
        # With --rms the file's own unit does not matter.
        size = {"peak": "1MPa"} if self.rms is not None else {"scale": _text(self.scale)}
        channel = Channel(
            column=next(iter(self._columns), None), reading=self.reading, cut=self.cut, **size
        )
        history, origin = even_history(
            self.history or "",
            channel,
            parse_time(self.duration, "--duration"),
            parse_rate(self.rate),
        )
        return welch_psd(history, self.segment), origin

    def _of_table(self) -> tuple[PSD, Origin]:
        file = open_input(self.psd) if self.psd is not None else _as_table(self.breakpoints or "")
        per_unit, factor = self._scales()
        read = read_spectra(file, self._columns, self.reading, per_unit)
        hertz, densities = read.frequencies, read.densities
        densities *= factor**2
        log_log = self.log_log or self.breakpoints is not None
        if len(hertz) == 1 and hertz[0] > 0 and self.rms is not None:
            hertz, log_log = hertz * [1 - LINE_WIDTH, 1, 1 + LINE_WIDTH], False
            densities = densities * [0, 1, 0]
        shares, seconds = self._shares()
        try:
            spectrum = PSD(
                hertz,
                densities,
                names=read.names,
                shares=shares,
                log_log=log_log,
                mean=0.0 if self.mean is None else parse_quantity(self.mean, "stress", "--mean"),
                duration=seconds,
            )
        except BadPoint as error:
            point = error.point if len(read.frequencies) > 1 else 0
            place = "--breakpoints" if self.psd is None else read.at(point, error.spectrum)
            raise FatigueError(f"{place}: {error}") from None
        columns = () if self.psd is None else read.columns
        return spectrum, Origin(
            file, file.name, file.sha256, {}, columns, read.notices, corrections=read.corrections
        )

    def _scales(self) -> tuple[float | None, float]:
        """The stress of one of the file's units, or a plain factor on its stresses."""
        if self.scale is None:
            return None, 1.0
        is_stress = dimension_of(str(self.scale), ("stress",), "--scale")
        scale = parse_quantity(self.scale, is_stress or "number", "--scale")
        if not scale:
            raise FatigueError("--scale: zero leaves no load.")
        return (scale, 1.0) if is_stress else (None, scale)

    def _shares(self) -> tuple[list[float] | None, float | None]:
        """Shares given as times also say how long one repeat takes."""
        seconds = parse_time(self.duration, "--duration")
        if self.shares is None:
            return None, seconds
        texts = self.shares.split(",") if isinstance(self.shares, str) else [*map(str, self.shares)]
        if not any(dimension_of(text, ("time",), "--shares") for text in texts):
            return [parse_quantity(text, "fraction", "--shares") for text in texts], seconds
        times = [parse_quantity(text, "time", "--shares") for text in texts]
        has_units = all(unit or not n for n, unit in (split_quantity(t, "") for t in texts))
        if seconds is not None or not (has_units and min(times) >= 0 < max(times)):
            raise FatigueError(
                "--shares: give each time with its unit, as 9h,30min, and no --duration."
            )
        return [each / math.fsum(times) for each in times], math.fsum(times)


def spectrum_from_stored(loading: Mapping[str, Any], file: InputFile) -> PSD:
    """The spectrum of a prediction, from its `loading` and the input that was kept with it."""
    if loading["origin"]:
        request = dict(loading["origin"]["request"])
        source, request["reading"] = request.pop("source"), ReadOptions(**request["reading"])
        request["cut"] = Cut(**request.get("cut", {}))
        files: dict[str, Any] = {} if source == "breakpoints" else {source: file}
        spectrum = SpectrumRequest(**request | files).spectrum()
    elif "segment" in loading:
        history = History(np.load(io.BytesIO(file.data)), duration=loading["history_seconds"])
        spectrum = welch_psd(history, loading["segment"])
    else:
        hertz, numbers = loading["frequencies"], np.frombuffer(file.data, loading["dtype"])
        rows = numbers.reshape((-1, len(hertz)), order=loading["order"])
        spectrum = PSD(hertz, rows, names=loading["names"], log_log=loading["log_log"])
    return replace(spectrum, **{n: loading[n] for n in ("shares", "log_log", "mean", "duration")})


def parse_time(given: Quantity, option: str) -> float | None:
    if given is None:
        return None
    if (seconds := parse_quantity(given, "time", option)) <= 0:
        raise FatigueError(f"{option}: give a time above zero, as 90s or 2h.")
    return seconds


def parse_rate(given: Quantity) -> float | None:
    if given is None:
        return None
    number, text = split_quantity(str(given), "--rate")
    unit = frequency_unit(text) if text else HERTZ
    if number <= 0 or not unit or "Hz" not in unit.name:
        raise FatigueError("--rate: give the samples in a second, as 2048 or 5kHz.")
    return unit.to_internal(number)


def _text(given: Quantity) -> str | None:
    return None if given is None else str(given)


def _as_table(breakpoints: str) -> InputFile:
    pairs = [each.split(":") for each in re.split(r"[,;]", breakpoints)]
    for pair in pairs:
        numbers = [QUANTITY.fullmatch(each) for each in pair]
        if len(pair) != 2 or not all(each and not each[2] for each in numbers):
            raise FatigueError(
                f"--breakpoints: write {shortened(':'.join(pair))} as FREQUENCY:DENSITY in bare "
                "numbers, as 20:1,80:4,350:4,2000:0.7. For other units, add --column-unit."
            )
    rows = "".join(f"{float(hertz):.17e},{float(density):.17e}\n" for hertz, density in pairs)
    return InputFile("breakpoints", f"frequency,psd\n{rows}".encode())
