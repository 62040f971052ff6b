"""Counted cycles."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.results import Columns
from fitting.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Cycles(Columns):
    """Counted cycles: the range, mean and count of each, and its place in the loading.

    `start` and `end` number the samples at a cycle's two ends, from 0; for blocks, the block. They
    are None for a counting method that loses the cycles' places.
    """

    range: Floats
    mean: Floats
    count: Floats
    start: Indices | None
    end: Indices | None

    @staticmethod
    def between(
        first: Floats,
        second: Floats,
        count: ArrayLike,
        start: Indices | None = None,
        end: Indices | None = None,
    ) -> "Cycles":
        counts = np.broadcast_to(count, first.shape).astype(float)
        return Cycles(np.abs(first - second), (first + second) / 2, counts, start, end)

    @property
    def amplitude(self) -> Floats:
        return self.range / 2

    @property
    def total(self) -> float:
        return float(self.count.sum())

    @property
    def peak(self) -> float:
        """The largest magnitude that a cycle reaches."""
        return float(np.max(np.abs(self.mean) + self.amplitude, initial=0))

    def __add__(self, other: Self) -> Self:
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, columns))
