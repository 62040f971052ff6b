"""More cycles than memory holds, as a table of a few thousand rows with the same sums."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from fatiguedb.core.results import Columns
from fitting.arrays import Floats, Indices

Rows = TypeVar("Rows", bound=Columns)

SUMMED = ("count", "damage")
# Along each of range and mean: finer than a plot shows.
CELLS = 128
LONGEST_LIST = 32


class Summary(NamedTuple, Generic[Rows]):
    """A short table that stands for very many cycles. `first` are the leading ones, in order.

    `merged` has those and the extremes as they are. Each of its other rows is one cycle of a cell,
    with the count and the damage of the whole cell.
    """

    first: Rows
    merged: Rows


def summarise(
    parts: Iterable[Rows],
    by: str,
    cell_of: Callable[[Rows], Indices],
    measures: Callable[[Rows], Sequence[Floats]],
) -> Summary[Rows]:
    """Merge cycles by cell, but keep the leaders `by` a column and each measure's extremes."""
    single = merged = None
    cells = np.empty(0, dtype=np.int64)
    for part in parts:
        rows = part if single is None else joined([single, part])
        kept = [leading(getattr(rows, by), LONGEST_LIST)]
        for measure in measures(rows) if len(rows) else ():
            kept.append(np.array([measure.argmin(), measure.argmax()]))
        places = np.unique(np.concatenate(kept))
        single, cell = taken(rows, places), cell_of(rows) + 1
        cell[places] = 0
        more, more_cells = _merged(rows, cell)
        both = more if merged is None else joined([merged, more])
        merged, cells = _merged(both, np.append(cells, more_cells))
    assert single is not None
    assert merged is not None
    first = taken(single, leading(getattr(single, by), LONGEST_LIST))
    return Summary(first, joined([single, merged]))


def _merged(rows: Rows, cell: Indices) -> tuple[Rows, Indices]:
    """One row for each cell but cell 0, and those cells."""
    member = np.full(cell.max(initial=0) + 1, -1)
    member[cell] = np.arange(len(cell))
    cells = np.flatnonzero(member[1:] >= 0) + 1
    sums = {
        name: np.bincount(cell, column)[cells].astype(float)
        for name, column in vars(rows).items()
        if name in SUMMED
    }
    return type(rows)(**vars(taken(rows, member[cells])) | sums), cells


def leading(values: Floats, most: int) -> Indices:
    """The places of the largest values, from the largest down. Of equal ones, the first.

    >>> leading(np.array([1.0, 3.0, 2.0, 3.0, 2.0]), 3).tolist()
    [1, 3, 2]
    """
    if len(values) <= most:
        return np.argsort(-values, kind="stable")
    # Few values exceed the least of the leaders of a small sample.
    bar = np.sort(values[:: max(len(values) // (64 * most), 1)])[-most]
    places = np.flatnonzero(~(values < bar))
    return places[np.argsort(-values[places], kind="stable")[:most]]


def cell_on(values: Floats, low: float, high: float, cells: int = CELLS) -> Indices:
    """Which of the cells between these ends each value is in."""
    return np.clip((values - low) * (cells / (high - low or 1)), 0, cells - 1).astype(np.int64)


def life_band(lives: Floats, edges: Sequence[float]) -> Indices:
    """How many of the edges each life has reached. An infinite one has a band of its own."""
    return np.sum([lives >= edge for edge in (*edges, np.inf)], axis=0, dtype=np.int64)


def taken(rows: Rows, which: Any) -> Rows:
    return type(rows)(*(column[which] for column in vars(rows).values()))


def joined(parts: Iterable[Rows]) -> Rows:
    first, *_ = parts = [*parts]
    columns = zip(*(vars(each).values() for each in parts), strict=True)
    return type(first)(*map(np.concatenate, columns))
