"""The moments of one-sided spectra, m_i = ∫ f^i·G(f) df, and what follows from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.results import Columns
from fitting.arrays import Floats

ORDERS = (0, 1, 2, 4)
# Spectra are taken a few at a time, so that the check and the sums share one read of memory.
PIECE_SIZE = 2**16


@dataclass(frozen=True, eq=False)
class Moments(Columns):
    """The moments and rates of each spectrum, in MPa and hertz. With no cycles, rates are zero.

    The rate of zero up-crossings is ν0 = √(m2/m0), and that of peaks νp = √(m4/m2). The
    irregularity is γ = ν0/νp, and the relative mean frequency xm = (m1/m0)/νp.
    """

    m0: Floats
    m1: Floats
    m2: Floats
    m4: Floats
    rms: Floats
    crossing_rate: Floats
    peak_rate: Floats
    irregularity: Floats
    xm: Floats

    @staticmethod
    def of(m0: Floats, m1: Floats, m2: Floats, m4: Floats) -> "Moments":
        with np.errstate(invalid="ignore", divide="ignore"):
            crossings, peaks = np.sqrt(m2 / m0), np.sqrt(m4 / m2)
            gamma, xm = np.minimum(crossings / peaks, 1), m1 / (m0 * peaks)
        if not peaks.min() > 0:
            is_still = ~(peaks > 0)
            crossings[is_still], peaks[is_still], gamma[is_still], xm[is_still] = 0, 0, 1, 1
        return Moments(m0, m1, m2, m4, np.sqrt(m0), crossings, peaks, gamma, xm)

    def __getitem__(self, which: Any) -> "Moments":
        return Moments(*(column[which] for column in vars(self).values()))


def trapezoid_moments(frequencies: Floats, densities: NDArray[Any]) -> Floats:
    """Integrate each row's m0, m1, m2 and m4 by trapezoids; NaN at and near a negative density.

    >>> trapezoid_moments(np.array([1.0, 2.0, 3.0]), np.array([[0, 5, 0]])).ravel().tolist()
    [5.0, 10.0, 20.0, 80.0]
    """
    padded = np.concatenate([frequencies[:1], frequencies, frequencies[-1:]])
    widths, squares = (padded[2:] - padded[:-2]) / 2, frequencies**2
    weights = np.array([widths, widths * frequencies, widths * squares, widths * squares**2]).T
    moments = np.empty((len(densities), len(ORDERS)))
    step = max(PIECE_SIZE // len(frequencies), 32)
    for start in range(0, len(densities), step):
        piece, sums = densities[start : start + step], moments[start : start + step]
        if piece.min() < 0:
            sums[:] = np.nan
        else:
            np.matmul(piece, weights, out=sums)
    return np.ascontiguousarray(moments.T)


def log_log_moments(frequencies: Floats, densities: NDArray[Any]) -> Floats:
    """Integrate the moments of straight lines on log-log axes, exactly. All values are above zero.

    With y = f^(i+1)·G, a line adds ln(f2/f1)·(y2 − y1)/ln(y2/y1).

    >>> log_log_moments(np.array([1.0, 2.0]), np.array([[3.0, 12.0]]))[0].round(12).tolist()
    [7.0]
    """
    widths, moments = np.diff(np.log(frequencies)), []
    for order in ORDERS:
        y = frequencies ** (order + 1) * densities
        rise = np.diff(np.log(y))
        growth = np.divide(np.expm1(rise), rise, out=np.ones_like(rise), where=rise != 0)
        moments.append(y[:, :-1] * growth @ widths)
    return np.array(moments)
