"""The geometry that a user's options describe, for a life and for a fit alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.units import optional_quantity, parse_quantity
from fatiguedb.life.crack_geometry import LONGEST, SHAPES, SHORTEST, Geometry, shape_named
from fatiguedb.readers.crack_factors import read_factors
from fatiguedb.readers.files import FileLike

Length = str | float
LARGEST_Y = 1e3


@dataclass(frozen=True, kw_only=True)
class ShapeOptions:
    """Lengths are metres, or text with a unit. `Y_table` holds pairs of a length and its Y."""

    geometry: str | None = None
    Y: float | None = None
    Y_table: Sequence[Sequence[Length]] | None = None
    width: Length | None = None
    thickness: Length | None = None

    def cracked(self, **measured: float) -> Geometry:
        """`measured` is a specimen's own width or thickness."""
        ways = {"--geometry": self.geometry, "--Y": self.Y, "--Y-table": self.Y_table}
        if len(given := [way for way, value in ways.items() if value is not None]) != 1:
            raise FatigueError(
                f"Give one geometry, not {' and '.join(given)}."
                if given
                else f"Give the crack's geometry: --geometry {'|'.join(SHAPES)}, --Y 1.12 or "
                "--Y-table FILE."
            )
        width = measured.get("width") or length_of(self.width, "--width")
        thickness = measured.get("thickness") or length_of(self.thickness, "--thickness")
        if self.geometry is not None:
            shape = shape_named(self.geometry)
            if width is None:
                raise FatigueError(
                    f"The {shape.title} needs --width. For a crack in a wide plate, give --Y "
                    "in place of --geometry."
                )
            return Geometry(shape, width=width, thickness=thickness)
        lengths, factors = ((), (self.Y or 0.0,)) if self.Y_table is None else _table(self.Y_table)
        if not all(0 < each < LARGEST_Y for each in factors):
            raise FatigueError(f"{given[0]}: Y is a number above zero, such as 1.12.")
        return Geometry(None, factors, lengths, width, thickness)


def length_of(given: Length | None, option: str) -> float | None:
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


def load_factors(file: FileLike, width: Length | None = None) -> list[list[float]]:
    """A file of Y against length, or against a/W, as the option `Y_table`."""
    return read_factors(file, length_of(width, "--width"))


def _table(pairs: Sequence[Sequence[Length]]) -> tuple[tuple[float, ...], tuple[float, ...]]:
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
