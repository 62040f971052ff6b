"""The probability densities of ranges and of peaks, per MPa."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.results import Columns
from fatiguedb.life.spectral.methods import DensityTerm, dirlik, narrow_band, ordinary_coefficients
from fatiguedb.life.spectral.moments import Moments
from fitting.arrays import Floats

# A term that is this much smaller than the largest does no damage, whatever its size.
SMALLEST_SCALE = 1e-9
# A sharper edge than this, in Rice's density, is that of the narrow band.
SHARPEST = 1e-9


@dataclass(frozen=True, eq=False)
class Densities(Columns):
    """The densities of ranges, by Dirlik and in a narrow band, and of peaks, by Rice."""

    range: Floats
    rainflow_density: Floats
    ordinary_density: Floats
    narrow_band_density: Floats
    peak: Floats
    peak_density: Floats


def amplitude_density(amplitudes: Floats, scales: Floats, shape: int) -> Floats:
    """The probability density of a term's amplitudes, with a row for each scale."""
    inverse = 1 / scales[:, None]
    ratio = amplitudes * inverse
    return shape * inverse * ratio ** (shape - 1) * np.exp(-(ratio**shape))


def scales_of(terms: list[DensityTerm]) -> Floats:
    """The terms' scales, a row for each, with none so small that it cannot be divided by."""
    scales = np.array([term.scale for term in terms])
    return np.maximum(scales, SMALLEST_SCALE * scales.max())


def cycles_per_amplitude(amplitudes: Floats, terms: list[DensityTerm], shares: Floats) -> Floats:
    """Cycles a second for each MPa of amplitude, of spectra with these shares of the time."""
    rows = [
        (shares * term.rate) @ amplitude_density(amplitudes, scales, term.shape)
        for term, scales in zip(terms, scales_of(terms), strict=True)
    ]
    return np.add.reduce(rows)


def rice(u: ArrayLike, gamma: ArrayLike) -> Floats:
    """Rice's density of u = peak/rms: ε·φ(u/ε) + γ·u·e^(−u²/2)·Φ(γu/ε), with ε = √(1 − γ²).

    >>> round(float(rice(0.0, 0.6)), 4)
    0.3192
    """
    from scipy.special import ndtr

    u, gamma = np.asarray(u), np.asarray(gamma)
    width = np.maximum(np.sqrt(1 - gamma**2), SHARPEST)
    normal = np.exp(-((u / width) ** 2) / 2) / math.sqrt(2 * math.pi)
    return np.maximum(width * normal + gamma * u * np.exp(-(u**2) / 2) * ndtr(gamma * u / width), 0)


def densities_of(moments: Moments, shares: Floats, ranges: Floats, peaks: Floats) -> Densities:
    """The densities over spectra with these shares of the time. Peaks are from the mean."""

    def of_ranges(terms: list[DensityTerm], rate: Floats) -> Floats:
        return cycles_per_amplitude(ranges / 2, terms, shares) / (2 * shares @ rate)

    ordinary = ordinary_coefficients(moments.xm, moments.irregularity).terms(moments)
    rms, weights = moments.rms[:, None], shares * moments.peak_rate
    return Densities(
        ranges,
        of_ranges(dirlik(moments), moments.peak_rate),
        of_ranges(ordinary, moments.peak_rate),
        of_ranges(narrow_band(moments), moments.crossing_rate),
        peaks,
        weights / weights.sum() @ (rice(peaks / rms, moments.irregularity[:, None]) / rms),
    )
