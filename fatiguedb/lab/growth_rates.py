"""Growth rates from crack length against cycles, as in ASTM E647."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fitting.arrays import Flags, Floats

# A reading that is out of order by more than this share of the length is no measuring noise.
LARGEST_NOISE = 0.05


def secant(cycles: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Rates by ASTM E647's secant: the mean length of each two readings, and their slope Δa/ΔN.

    >>> [each.tolist() for each in secant(np.array([0.0, 100]), np.array([1.0, 3]))]
    [[2.0], [0.02]]
    """
    return (lengths[:-1] + lengths[1:]) / 2, np.diff(lengths) / np.diff(cycles)


def incremental_polynomial(cycles: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Rates by ASTM E647's parabola through seven readings: its length and slope at the middle.

    >>> n = np.arange(7.0)
    >>> [round(float(each[0]), 9) for each in incremental_polynomial(n, 1 + n**2)]
    [10.0, 6.0]
    """
    windows = sliding_window_view(cycles, 7)
    spans = windows[:, -1] - windows[:, 0]
    scaled = (windows - windows[:, 3:4]) / spans[:, None]
    fits = np.linalg.pinv(scaled[..., None] ** np.arange(3))
    coefficients = np.einsum("wcr,wr->cw", fits, sliding_window_view(lengths, 7))
    return coefficients[0], coefficients[1] / spans


class RateMethod(NamedTuple):
    """A way to find growth rates, each from so many successive `readings`."""

    rates: Callable[[Floats, Floats], tuple[Floats, Floats]]
    readings: int


RATE_METHODS = {
    "secant": RateMethod(secant, 2),
    "polynomial": RateMethod(incremental_polynomial, 7),
}


def slips(lengths: Floats) -> Flags:
    """Readings so far out of order that averaging would spoil their neighbours. At most a tenth.

    >>> np.flatnonzero(slips(np.array([10.0, 11, 12, 1.3, 14, 13.9, 16]))).tolist()
    [3]
    """
    from scipy.optimize import isotonic_regression

    is_slip = np.zeros(len(lengths), dtype=bool)
    for _ in range(max(len(lengths) // 10, 1)):
        kept = np.flatnonzero(~is_slip)
        steady = isotonic_regression(lengths[kept]).x
        errors = np.abs(lengths[kept] - steady)
        if errors.max() <= LARGEST_NOISE * steady[errors.argmax()]:
            break
        is_slip[kept[errors.argmax()]] = True
    return is_slip


def rising(cycles: Floats, lengths: Floats, *others: Floats) -> list[Floats]:
    """The columns, with readings averaged into one until both cycles and lengths rise.

    Dropping only the steps backwards would keep the noise that goes forwards, and raise the rates.

    >>> [each.tolist() for each in rising(np.arange(4.0), np.array([1.0, 3, 2, 4]))]
    [[0.0, 1.5, 3.0], [1.0, 2.5, 4.0]]
    """
    from scipy.optimize import isotonic_regression

    columns = _averaged([cycles, lengths, *others], np.diff(cycles, prepend=-np.inf) > 0)
    steady = isotonic_regression(columns[1]).x
    return _averaged(columns, np.diff(steady, prepend=-np.inf) > 1e-12 * steady)


def _averaged(columns: list[Floats], starts_group: Flags) -> list[Floats]:
    firsts = np.flatnonzero(starts_group)
    sizes = np.diff(firsts, append=len(starts_group))
    return [np.add.reduceat(column, firsts) / sizes for column in columns]
