"""The rates of a table of crack growth tests, each marked if it may not be fitted."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fatiguedb.core.errors import FatigueError, choose, some
from fatiguedb.core.results import Columns
from fatiguedb.core.units import first_dimension, parse_quantity
from fatiguedb.lab.growth_rates import RATE_METHODS, rising, slips
from fatiguedb.life.crack_geometry import Geometry
from fatiguedb.readers.cracks import GrowthTable
from fatiguedb.spec.fits import RateOptions
from fatiguedb.spec.option import refuse_stated
from fatiguedb.workflows.lives.crack_constants import geometry_of, millimetres, stress_per_unit
from fitting.arrays import Flags, Floats
from fitting.messages import Notice

Texts = NDArray[Any]
# A rate has no one ΔK if the load's range changed by more than this factor over its readings.
STEADY_LOAD = 1.1
SAYS_HALF = re.compile(r"(?i)half|semi|(?<![a-z])a(?![a-z])")
Places = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Rates(Columns):
    """`delta_K` is the tensile range. `left_out` says why a rate was not fitted, or is empty.

    `cycles` are those of the test for which a rate stands.
    """

    specimen: Texts
    delta_K: Floats
    rate: Floats
    stress_ratio: Floats | None
    crack_length: Floats | None
    cycles: Floats | None
    left_out: Texts

    @property
    def is_used(self) -> Flags:
        return self.left_out == ""

    def leave_out(self, which: Flags, reason: str) -> None:
        self.left_out[which & self.is_used] = reason


def rates_as_given(
    read: GrowthTable, options: RateOptions, ratio: float | None
) -> tuple[Rates, list[Notice]]:
    _refuse(options, [f.name for f in fields(RateOptions) if f.name != "full_range"], "has rates")
    columns, notices = read.columns, []
    ratios = columns.get("stress_ratio", None if ratio is None else np.full(len(read.rows), ratio))
    has_compression = ratios is not None and (ratios < 0).any() and "delta_K" in columns
    if options.full_range and not has_compression:
        raise FatigueError("--full-range is for a column of ΔK at a negative R. Leave it out.")
    if "delta_K" in columns:
        delta_K = columns["delta_K"]
    elif ratios is None:
        raise FatigueError("Kmax gives no ΔK by itself. Add a column R, or use --stress-ratio.")
    else:
        delta_K = columns["max_K"] * (1 - np.maximum(ratios, 0))
    if options.full_range and ratios is not None:
        delta_K = delta_K / (1 - np.minimum(ratios, 0))
    elif has_compression:
        message = (
            "At a negative R, ΔK was read as the tensile part, Kmax. If it is Kmax − Kmin, add "
            "--full-range; else the fitted rates are too slow."
        )
        notices.append(Notice("range-assumed", message))
    return _rates(np.array(read.specimens), delta_K, columns["rate"], ratios), notices


def rates_from_lengths(
    read: GrowthTable, options: RateOptions, ratio: float | None, yield_strength: float | None
) -> tuple[Rates, list[Notice]]:
    _refuse(options, ["full_range", *{"width", "thickness"} & set(read.columns)], "has its own")
    method = choose(RATE_METHODS, options.rates or "secant", "method for rates")
    quantity, highs, ratios = _loading(read, options, ratio)
    labels, columns = np.array(read.specimens), read.columns
    parts, doubts, geometry = [], ReadingDoubts(), None
    for label in dict.fromkeys(read.specimens):
        own = in_sequence(read, np.flatnonzero(labels == label))
        sizes = {n: float(columns[n][own].mean()) for n in ("width", "thickness") if n in columns}
        geometry = geometry_of(options, **sizes)
        require_inside(read, own, geometry)
        own = doubts.sound_rows(read, label, own)
        lengths = columns["crack_length"][own]
        stresses = highs[own] * stress_per_unit(geometry, quantity)
        readings = rising(
            columns["cycles"][own],
            lengths,
            stresses,
            0 * lengths if ratios is None else ratios[own],
        )
        if len(readings[0]) < method.readings:
            doubts.short.append(label)
        else:
            parts.append(_of_specimen(label, readings, options, geometry, yield_strength))
    if not parts or geometry is None:
        raise FatigueError(
            f"{read.table.name}: no specimen has the {method.readings} rising lengths that a rate "
            "needs. Check the columns" + (", or use --rates secant." if method.readings > 2 else "")
        )
    joined = {n: np.concatenate([vars(each)[n] for each in parts]) for n in vars(parts[0])}
    rates = Rates(**joined | ({"stress_ratio": None} if ratios is None else {}))  # type: ignore[arg-type]
    notices = [
        *doubts.notices(),
        *_about_gaps(read, geometry, rates, yield_strength),
    ]
    return rates, notices


def _rates(
    labels: Texts,
    delta_K: Floats,
    rate: Floats,
    ratios: Floats | None,
    lengths: Floats | None = None,
    cycles: Floats | None = None,
) -> Rates:
    left_out = np.full(len(rate), "", dtype=object)
    rates = Rates(labels, delta_K, rate, ratios, lengths, cycles, left_out)
    rates.leave_out(~(rate > 0) | ~(delta_K > 0), "not above zero")
    return rates


def _of_specimen(
    label: str, readings: list[Floats], options: RateOptions, geometry: Geometry, Sy: float | None
) -> Rates:
    method = RATE_METHODS[options.rates or "secant"]
    lengths, rate = method.rates(*readings[:2])
    lengths = lengths.clip(readings[1][0], readings[1][-1])
    highs, ratios = (sliding_window_view(each, method.readings) for each in readings[2:])
    spans = highs * (1 - np.maximum(ratios, 0))
    delta_K = geometry.intensity(spans.mean(axis=1), lengths)
    cycles = sliding_window_view(np.diff(readings[0]), method.readings - 1).mean(axis=1)
    labels = np.full(len(rate), label)
    rates = _rates(labels, delta_K, rate, ratios.mean(axis=1).round(9), lengths, cycles)
    rates.leave_out(spans.max(axis=1) > STEADY_LOAD * spans.min(axis=1), "the load changed")
    rates.leave_out(~geometry.is_valid(lengths), "outside the range of Y")
    if Sy:
        is_elastic = geometry.is_large_enough(highs.mean(axis=1), lengths, Sy)
        rates.leave_out(~is_elastic, "fails the size check")
    return rates


def _refuse(options: RateOptions, names: Iterable[str], why: str) -> None:
    refuse_stated(options, names, f"does nothing here: the table {why}")


def _loading(
    read: GrowthTable, options: RateOptions, ratio: float | None
) -> tuple[str, Floats, Floats | None]:
    """The quantity, and each row's maximum and R. With no R, the range stands for the maximum."""
    columns, ones = read.columns, np.ones(len(read.rows))
    for quantity in ("load", "stress"):
        for name in (f"max_{quantity}", f"{quantity}_range"):
            if name in columns:
                _refuse(options, ["range", "max", "min"], "has its own loads")
                return quantity, columns[name], columns.get("stress_ratio")
    given = {f"--{n}": v for n in ("range", "max", "min") if (v := getattr(options, n)) is not None}
    quantity = first_dimension(given.items(), ("stress", "load")) or "stress"
    sizes = {name: parse_quantity(value, quantity, name) for name, value in given.items()}
    ratios = columns.get("stress_ratio", None if ratio is None else ratio * ones)
    if [*sizes] == ["--max", "--min"] and ratios is None:
        if not sizes["--max"] > max(sizes["--min"], 0):
            raise FatigueError("--max must be above zero, and above --min. Check their signs.")
        return quantity, sizes["--max"] * ones, sizes["--min"] / sizes["--max"] * ones
    if [*sizes] == ["--range"] and sizes["--range"] > 0:
        return quantity, sizes["--range"] * ones / (1 if ratios is None else 1 - ratios), ratios
    if [*sizes] == ["--max"] and sizes["--max"] > 0 and ratios is not None:
        return quantity, sizes["--max"] * ones, ratios
    raise FatigueError(
        f"{read.table.name} needs the tests' loading, above zero and given once: --max with --min "
        "or a stress ratio, or --range; as stresses, or as forces such as 10kN."
    )


def _about_gaps(
    read: GrowthTable, geometry: Geometry, rates: Rates, yield_strength: float | None
) -> Iterator[Notice]:
    """What the table and the options leave unsaid."""
    table, name = read.table, "crack_length"
    is_guessed = geometry.tips == 2 and name in table and name not in table.options.columns
    if is_guessed and not SAYS_HALF.search(table.header(name)):
        message = (
            "The length was read as a, half of the centre crack. If it is 2a, use --map "
            "full_length=COLUMN."
        )
        yield Notice("half-length-assumed", message)
    if geometry.shape and geometry.tips == 1 and name not in table:
        message = (
            f"The length was read as 2a and halved, but the {geometry.shape.title} has one tip. If "
            "it is a, use --map crack_length=COLUMN."
        )
        yield Notice("length-halved", message)
    if rates.stress_ratio is None:
        message = (
            "With no stress ratio, all of the range was taken as tensile. Give --stress-ratio, so "
            "that the fit says where it holds."
        )
        yield Notice("ratio-unknown", message)
    if not (yield_strength and geometry.width):
        lacking = "--set yield_strength=VALUE" if geometry.width else "--width"
        message = f"The size check of ASTM E647 was not made. It needs {lacking}."
        yield Notice("size-unchecked", message)


@dataclass
class ReadingDoubts:
    """Gathered over the specimens. `slipped` and `repeated` are rows, as the file numbers them."""

    backwards: dict[str, Floats] = field(default_factory=dict)
    slipped: list[int] = field(default_factory=list)
    repeated: list[int] = field(default_factory=list)
    short: list[str] = field(default_factory=list)

    def sound_rows(self, read: GrowthTable, label: str, own: Places) -> Places:
        lengths, cycles = (read.columns[name][own] for name in ("crack_length", "cycles"))
        if (steps := np.diff(lengths)).min(initial=0) < 0:
            self.backwards[label] = steps[steps < 0]
        is_slip = slips(lengths)
        self.slipped += [read.rows[place] for place in own[is_slip]]
        self.repeated += [read.rows[place] for place in own[1:][np.diff(cycles) == 0]]
        return own[~is_slip]

    def notices(self) -> Iterator[Notice]:
        if self.backwards:
            steps = np.concatenate([*self.backwards.values()])
            treatment = (
                f"Left out, as too far off for noise: row {some(self.slipped)}. Any others"
                if self.slipped
                else "That was taken as noise: those readings"
            )
            times = "times" if len(steps) > 1 else "time"
            message = (
                f"The length steps backwards {len(steps)} {times}, by up to "
                f"{millimetres(-steps.min())} (specimen {some(self.backwards)}). {treatment} were "
                "averaged with their neighbours until the lengths rise."
            )
            yield Notice("lengths-step-back", message)
        if self.repeated:
            message = f"Averaged, as the cycles repeat: row {some(self.repeated)}."
            yield Notice("cycles-repeated", message)
        if self.short:
            message = (
                f"Left out, with too few rising lengths for a rate: specimen {some(self.short)}."
            )
            yield Notice("specimens-left-out", message)


def in_sequence(read: GrowthTable, own: Places) -> Places:
    """Sorting would shuffle two specimens that share a label into one."""
    steps = np.diff(read.columns["cycles"][own])
    if (steps <= 0).all():
        return own[::-1]
    if (steps < 0).any():
        row = read.rows[own[np.argmax(steps < 0) + 1]]
        raise FatigueError(
            f"{read.table.name}, row {row}: the cycles fall. Sort the rows by cycles; or, if "
            "another specimen starts here, label each in a column `specimen`."
        )
    return own


def require_inside(read: GrowthTable, own: Places, geometry: Geometry) -> None:
    lengths = read.columns["crack_length"][own]
    if (beyond := lengths >= geometry.through).any():
        first, is_centre = np.argmax(beyond), geometry.tips == 2
        raise FatigueError(
            f"{read.table.name}, row {read.rows[own[first]]}: a crack of "
            f"{millimetres(lengths[first])} is beyond {('half ' if is_centre else '')}the width, "
            f"{millimetres(geometry.through)}. Check the units."
            + (" If it is 2a, use --map full_length=COLUMN." if is_centre else "")
        )
