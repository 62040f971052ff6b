"""The geometry that a user's options describe, for a life and for a fit alike."""

import math
from dataclasses import replace
from os import PathLike
from typing import Any, TypeVar

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import optional_quantity, parse_quantity
from fatiguedb.life.crack_geometry import LONGEST, SHAPES, SHORTEST, Geometry, shape_named
from fatiguedb.readers.crack_factors import read_factors
from fatiguedb.spec.methods import ShapeOptions
from fatiguedb.spec.option import Quantity

Shaped = TypeVar("Shaped", bound=ShapeOptions)
LARGEST_Y = 1e3


def geometry_of(options: ShapeOptions, **measured: float) -> Geometry:
    """The geometry that the options describe. `measured` is a specimen's own width or thickness."""
    ways = {"--geometry": options.geometry, "--Y": options.Y, "--Y-table": options.Y_table}
    if len(given := [way for way, value in ways.items() if value is not None]) != 1:
        raise FatigueError(
            f"Give one geometry, not {' and '.join(given)}."
            if given
            else f"Give the crack's geometry: --geometry {'|'.join(SHAPES)}, --Y 1.12 or "
            "--Y-table FILE."
        )
    width = measured.get("width") or length_of(options.width, "--width")
    thickness = measured.get("thickness") or length_of(options.thickness, "--thickness")
    if options.geometry is not None:
        shape = shape_named(options.geometry)
        if width is None:
            raise FatigueError(
                f"The {shape.title} needs --width. For a crack in a wide plate, give --Y "
                "in place of --geometry."
            )
        return Geometry(shape, width=width, thickness=thickness)
    lengths, factors = (
        ((), (options.Y or 0.0,)) if options.Y_table is None else _table(options.Y_table)
    )
    if not all(0 < each < LARGEST_Y for each in factors):
        raise FatigueError(f"{given[0]}: Y is a number above zero, such as 1.12.")
    return Geometry(None, factors, lengths, width, thickness)


def length_of(given: Quantity | None, option: str) -> float | None:
    length = optional_quantity(given, "length", option)
    if length is not None and not SHORTEST <= length < LONGEST:
        raise FatigueError(f"{option} is {given}: give a length above zero, such as 2mm.")
    return length


def millimetres(length: float) -> str:
    return f"{1e3 * length:.4g} mm"


def rounded_down(size: float) -> float:
    """To four digits, so that an allowed size is never shown larger than it is.

    >>> rounded_down(1.14592), rounded_down(0.001)
    (1.145, 0.001)
    """
    step = 10.0 ** (math.floor(math.log10(size)) - 3)
    return float(f"{step * math.floor(size / step * (1 + 1e-12)):.4g}")


def stress_per_unit(geometry: Geometry, quantity: str) -> float:
    """The gross stress, in MPa, for each unit of a loading."""
    if quantity == "stress":
        if geometry.needs_force:
            raise FatigueError("This specimen takes a force, as 10kN, not a stress.")
        return 1.0
    if (factor := geometry.stress_per_newton()) is None:
        raise FatigueError("A force needs --width and --thickness, to give the stress P/(B·W).")
    return factor


def with_factors(options: Shaped) -> Shaped:
    """The options with a file of Y read into pairs, which a result can keep."""
    if not isinstance(options.Y_table, str | PathLike | InputFile):
        return options
    pairs = read_factors(options.Y_table, length_of(options.width, "--width"))
    return replace(options, Y_table=pairs)


def _table(pairs: Any) -> tuple[tuple[float, ...], tuple[float, ...]]:
    if isinstance(pairs, str) or len(pairs) < 2 or any(len(pair) != 2 for pair in pairs):
        raise FatigueError("--Y-table needs two rows or more, each of a length and its Y.")
    lengths, factors = zip(
        *sorted(
            (
                parse_quantity(length, "length", "--Y-table"),
                parse_quantity(Y, "number", "--Y-table"),
            )
            for length, Y in pairs
        ),
        strict=True,
    )
    if lengths[0] < 0 or not np.diff(lengths).all():
        raise FatigueError("--Y-table: give each length once, and none below zero.")
    return lengths, factors
