"""A matrix as `fatiguedb matrix --out` writes it: its corner names its kind."""

import re

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.readers.binary import binary_channels
from fatiguedb.readers.grids import first_rows, grids_of
from fatiguedb.readers.numbers import decimal_marks, read_number
from fatiguedb.spec.reading import ReadOptions
from fitting.arrays import Floats

CORNER = re.compile(r"([a-z-]+) matrix(?: of (stress|strain|load|moment))?[^,;\t]*")


def read_matrix(file: InputFile) -> tuple[str, str | None, Floats, Floats] | None:
    """Its kind, quantity, the centres of its rows, and its counts. None for any other file."""
    if len(file.data) > 2**24 or binary_channels(file):
        return None
    for grid in grids_of(file, ReadOptions()):
        head = first_rows(grid, 1)
        corner = CORNER.fullmatch(str(head[0].cells[0])) if head else None
        if not (corner and len(head[0].cells) > 1):
            continue
        rows = [row.cells for row in grid.rows()][1:]
        mark = "," if "," in decimal_marks(cell for row in rows for cell in row) else "."
        numbers = [[(read_number(cell, mark) or (np.nan,))[0] for cell in row] for row in rows]
        is_whole = rows and all(len(row) == len(head[0].cells) for row in rows)
        if not (is_whole and np.isfinite(numbers).all() and (np.array(numbers)[:, 1:] >= 0).all()):
            raise FatigueError(f"{file.name}: each cell of a matrix needs a count of zero or more.")
        return corner[1], corner[2], np.array(numbers)[:, 0], np.array(numbers)[:, 1:]
    return None
