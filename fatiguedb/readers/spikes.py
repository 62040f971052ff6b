"""Samples that are probably no load: a logger's code for a missing value, or a spike."""

import re
from typing import NamedTuple

import numpy as np

from fatiguedb.core.units import LARGEST_NUMBER
from fitting.arrays import Floats

# One digit repeated, and the ends of a 16-bit converter's range, also in tenths or hundredths.
SENTINEL = re.compile(r"([789])\1{2,}(\.\1+)?|[67]999|999\.25|327\.?6\.?[78]|655\.?3\.?5")
# In ranges of the other samples: how far beyond them a sentinel lies at least, and a spike.
SENTINEL_GAP, SPIKE_GAP = 0.1, 2
# A short list of turning points may well hold one overload.
FEW_SAMPLES, SPIKE_GAP_AMONG_FEW = 50, 10
# In samples. A burst is a run of spikes with no value between them and the others.
LONGEST_SPIKE, LONGEST_BURST, SAMPLED = 3, 10, 5000
# The shares of the samples, at each end, that are first taken to be spikes: a few, and then many.
FEW_SPIKES, MANY_SPIKES = 0.01, 0.2


class Stray(NamedTuple):
    """`sample` is the farthest of those whose `values` lie far outside the `others`' range."""

    sample: int
    values: Floats
    others: tuple[float, float]
    is_sentinel: bool


def find_stray(values: Floats, low: float, high: float, unit: float) -> Stray | None:
    """`low` and `high` are the extremes. `unit` is what one unit of the file has become.

    >>> values = np.array([0, 400, -300, -9999, 350.0])
    >>> find_stray(values, -9999, 400, 1)
    Stray(sample=3, values=array([-9999.]), others=(-300.0, 400.0), is_sentinel=True)
    >>> find_stray(values[:3], -300, 400, 1)
    """
    for extreme in sorted((low, high), key=abs, reverse=True):
        text = f"{abs(extreme / unit):.7g}"
        is_code = SENTINEL.fullmatch(text) or abs(extreme / unit) >= LARGEST_NUMBER
        if is_code and (stray := _sentinel(values, extreme)):
            return stray
    if len(values) < 6:
        return None
    gap = SPIKE_GAP_AMONG_FEW if len(values) < FEW_SAMPLES else SPIKE_GAP
    # Some of the samples show the usual range, so that a sound history costs no further pass.
    some = np.sort(values[:: len(values) // SAMPLED | 1])
    for floor, ceiling in (_inner_fences(some, FEW_SPIKES, gap), _grown_fences(some, gap)):
        if (low < floor or ceiling < high) and (stray := _spike(values, floor, ceiling, gap)):
            return stray
    return None


def _sentinel(values: Floats, extreme: float) -> Stray | None:
    """A history that was scaled to ±999 reaches that value without a gap, or at both ends."""
    is_it = values == extreme
    others = values[~is_it]
    if len(others) < 2:
        return None
    low, high = float(others.min()), float(others.max())
    gap = max(low - extreme, extreme - high)
    is_mirrored = -extreme in (low, high) and abs(extreme) < LARGEST_NUMBER
    if is_mirrored:
        others = others[others != -extreme]
        low, high = float(others.min(initial=0)), float(others.max(initial=0))
        gap = max(low - extreme, extreme - high) / 10
    if low == high or gap <= SENTINEL_GAP * (high - low):
        return None
    return Stray(int(is_it.argmax()), values[is_it], (low, high), True)


def _spike(values: Floats, floor: float, ceiling: float, gap: float) -> Stray | None:
    """The usual samples lie between the `floor` and the `ceiling`."""
    usual = values[(floor <= values) & (values <= ceiling)]
    others = float(usual.min()), float(usual.max())
    floor, ceiling = _fences(*others, gap)
    is_far = (values < floor) | (values > ceiling)
    if others[0] == others[1] or not is_far.any():
        return None
    is_lowest = floor - values.min() > values.max() - ceiling
    sample = int(values.argmin() if is_lowest else values.argmax())
    # A real blow rises and falls through the values between, and a real load is never quite still.
    around = slice(max(sample - LONGEST_BURST, 0), sample + LONGEST_BURST + 1)
    near = values[around]
    outside = near[(near < others[0]) | (near > others[1])]
    is_sudden = len(outside) == np.count_nonzero(is_far[around])
    is_burst = is_sudden and (len(outside) <= LONGEST_BURST or np.ptp(outside) == 0)
    is_stray = len(outside) <= LONGEST_SPIKE or is_burst
    return Stray(sample, values[is_far], others, False) if is_stray else None


def _inner_fences(ordered: Floats, share: float, gap: float) -> tuple[float, float]:
    outermost = max(int(share * len(ordered)), 1)
    return _fences(float(ordered[outermost]), float(ordered[-outermost - 1]), gap)


def _grown_fences(ordered: Floats, gap: float) -> tuple[float, float]:
    """From the middle outwards, until a gap is met."""
    fences, before = _inner_fences(ordered, MANY_SPIKES, gap), None
    while fences != before:
        inside = ordered[(fences[0] <= ordered) & (ordered <= fences[1])]
        fences, before = _fences(float(inside[0]), float(inside[-1]), gap), fences
    return fences


def _fences(low: float, high: float, gap: float) -> tuple[float, float]:
    return low - gap * (high - low), high + gap * (high - low)
