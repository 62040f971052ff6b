"""The spectral methods, in one table. Each gives the cycles of a spectrum as a sum of terms."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fatiguedb.life.spectral.moments import Moments
from fitting.arrays import Floats

EXPONENTIAL, RAYLEIGH = 1, 2
# Nearer than this to an irregularity of 1, the formulas are 0/0 and the band is narrow.
NARROW = 1e-7


class DensityTerm(NamedTuple):
    """A population of `rate` cycles a second, of which exp(−(a/scale)^shape) exceed amplitude a."""

    rate: Floats
    scale: Floats
    shape: int


def rayleigh(rate: Floats, mode: Floats) -> DensityTerm:
    return DensityTerm(rate, math.sqrt(2) * mode, RAYLEIGH)


def narrow_band(moments: Moments) -> list[DensityTerm]:
    """A narrow band's cycles: Rayleigh's p(z) = z·e^(−z²/2), with z = amplitude/rms, at rate ν0."""
    return [rayleigh(moments.crossing_rate, moments.rms)]


def wirsching_light(gamma: Floats, slope: Floats | float) -> Floats:
    """The factor on the narrow band's damage: a + (1 − a)(1 − √(1 − γ²))^c.

    a = 0.926 − 0.033k and c = 1.587k − 2.323 for the slope k. It is NaN where either is not
    positive: outside slopes of 1.46 to 28. Wirsching and Light (1980).

    >>> round(float(wirsching_light(np.array(0.49819), 5.0)), 4)
    0.761
    """
    a, c = 0.926 - 0.033 * slope, 1.587 * slope - 2.323
    factor = a + (1 - a) * (1 - np.sqrt(1 - gamma**2)) ** np.abs(c)
    return np.where(gamma > 1 - 1e-14, 1.0, np.where((a > 0) & (c > 0), factor, np.nan))


class Coefficients(NamedTuple):
    """The coefficients of Dirlik's density of z = amplitude/rms.

    p(z) = (c1/τ)e^(−z/τ) + (c2·z/α²)e^(−z²/2α²) + c3·z·e^(−z²/2).
    """

    c1: Floats
    c2: Floats
    c3: Floats
    tau: Floats
    alpha: Floats

    def terms(self, moments: Moments) -> list[DensityTerm]:
        rate, rms = moments.peak_rate, moments.rms
        return [
            DensityTerm(self.c1 * rate, self.tau * rms, EXPONENTIAL),
            rayleigh(self.c2 * rate, np.abs(self.alpha) * rms),
            rayleigh(self.c3 * rate, rms),
        ]


def rainflow_coefficients(xm: Floats, gamma: Floats) -> Coefficients:
    """The coefficients of the density of rainflow ranges. Dirlik (1985).

    c1 = 2(xm − γ²)/(1 + γ²), α = (γ − xm − c1²)/(1 − γ − c1 + c1²), c3 = 1 − c1 − c2 and
    c2 = (1 − γ − c1 + c1²)/(1 − α). His τ = 1.25(γ − c3 − c2·α)/c1 reduces to 1.25·c1.

    >>> round(float(rainflow_coefficients(np.array(0.644), np.array(0.701)).tau), 3)
    0.256
    """
    is_wide, square = gamma < 1 - NARROW, gamma * gamma
    c1 = np.maximum(2 * (xm - square) / (1 + square), 0) * is_wide
    rest = np.where(is_wide, 1 - gamma - c1 + c1 * c1, 1)
    # Rounding can carry α past its bounds as the band narrows.
    alpha = np.minimum(np.maximum((gamma - xm - c1 * c1) / rest, -1), 1 - 1e-15)
    c2 = np.minimum(rest / (1 - alpha), 1 - c1) * is_wide
    return Coefficients(c1, c2, 1 - c1 - c2, 1.25 * c1, alpha)


def ordinary_coefficients(xm: Floats, gamma: Floats) -> Coefficients:
    """The coefficients of the density of ranges from each peak to the next trough. Dirlik (1985).

    With d = |xm − γ(1 + γ²)/2|: c1 = d/γ², c2 = 1 − c1, τ = 0.02 + 2d/γ and α = γ + d/γ. In very
    wide bands c1 is held at 1, since more would make the density negative.

    >>> round(float(ordinary_coefficients(np.array(0.644), np.array(0.701)).alpha), 3)
    0.874
    """
    d = np.abs(xm - gamma * (1 + gamma**2) / 2)
    c1 = np.minimum(d / gamma**2, 1)
    return Coefficients(c1, 1 - c1, 0 * c1, 0.02 + 2 * d / gamma, gamma + d / gamma)


def dirlik(moments: Moments) -> list[DensityTerm]:
    return rainflow_coefficients(moments.xm, moments.irregularity).terms(moments)


def tovo_benasciutti(moments: Moments) -> list[DensityTerm]:
    """A spectrum's cycles, between the narrow band and range counting. Benasciutti and Tovo (2005).

    They are b of the narrow band, and 1 − b of Rayleigh amplitudes with the mode γ·rms at rate νp.
    b = (α1 − γ)[1.112(1 − α1)(1 − γ)e^(2.11γ) + α1 − γ]/(1 − γ)², with α1 = xm/γ. On one slope k
    the damage is b + (1 − b)γ^(k−1) of the narrow band's.
    """
    gamma = moments.irregularity
    alpha1, width = moments.xm / gamma, np.maximum(1 - gamma, NARROW)
    b = (alpha1 - gamma) * (1.112 * (1 - alpha1) * width * np.exp(2.11 * gamma) + alpha1 - gamma)
    b = np.clip(b / width**2, 0, 1)
    return [
        rayleigh(b * moments.crossing_rate, moments.rms),
        rayleigh((1 - b) * moments.peak_rate, gamma * moments.rms),
    ]


class SpectralMethod(NamedTuple):
    """A way from a spectrum's moments to its cycles.

    `rate` names the moments' rate that counts its cycles. `factor` takes γ and the slope.
    """

    title: str
    terms: Callable[[Moments], list[DensityTerm]]
    rate: str
    factor: Callable[[Floats, Floats | float], Floats] | None = None


SPECTRAL_METHODS = {
    "narrow-band": SpectralMethod("Narrow band", narrow_band, "crossing_rate"),
    "wirsching-light": SpectralMethod(
        "Wirsching-Light", narrow_band, "crossing_rate", wirsching_light
    ),
    "dirlik": SpectralMethod("Dirlik", dirlik, "peak_rate"),
    "tovo-benasciutti": SpectralMethod("Tovo-Benasciutti", tovo_benasciutti, "peak_rate"),
}
