"""Samples that are probably no load: a logger's code for a missing value, or a spike."""

import re
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats

# Nines, and the ends of a 16-bit converter's range.
SENTINEL = re.compile(r"9{3,}(\.9+)?|[67]999|999\.25|3276[78]|65535|8{4,}")
# In ranges of the other samples: how far beyond them a sentinel lies at least, and a spike.
SENTINEL_GAP, SPIKE_GAP = 0.1, 2
# A short list of turning points may well hold one overload.
FEW_SAMPLES, SPIKE_GAP_AMONG_FEW = 50, 10
LONGEST_SPIKE, SPIKE_SHARE, SAMPLED = 3, 0.01, 5000


class Stray(NamedTuple):
    """The farthest of these many `samples`, all far outside the `others`' lowest and highest."""

    sample: int
    samples: int
    others: tuple[float, float]
    is_sentinel: bool


def find_stray(values: Floats, low: float, high: float, unit: float) -> Stray | None:
    """`low` and `high` are the extremes. `unit` is what one unit of the file has become.

    >>> values = np.array([0, 400, -300, -9999, 350.0])
    >>> find_stray(values, -9999, 400, 1), find_stray(values[:3], -300, 400, 1)
    (Stray(sample=3, samples=1, others=(-300.0, 400.0), is_sentinel=True), None)
    """
    for extreme in sorted((low, high), key=abs, reverse=True):
        text = f"{abs(extreme / unit):.7g}"
        is_code = SENTINEL.fullmatch(text) or abs(extreme / unit) >= 1e30
        if is_code and (stray := _sentinel(values, extreme)):
            return stray
    return _spike(values, low, high)


def _sentinel(values: Floats, extreme: float) -> Stray | None:
    """A history that was scaled to ±999 reaches that value without a gap, or at both ends."""
    is_it = values == extreme
    others = values[~is_it]
    if len(others) < 2:
        return None
    low, high = float(others.min()), float(others.max())
    gap = max(low - extreme, extreme - high)
    is_mirrored = -extreme in (low, high) and abs(extreme) < 1e30
    if is_mirrored:
        others = others[others != -extreme]
        low, high = float(others.min(initial=0)), float(others.max(initial=0))
        gap = max(low - extreme, extreme - high) / 10
    if low == high or gap <= SENTINEL_GAP * (high - low):
        return None
    return Stray(int(is_it.argmax()), int(is_it.sum()), (low, high), True)


def _spike(values: Floats, low: float, high: float) -> Stray | None:
    if len(values) < 6:
        return None
    gap = SPIKE_GAP_AMONG_FEW if len(values) < FEW_SAMPLES else SPIKE_GAP
    # Some of the samples show the usual range, so that a sound history costs no further pass.
    some = np.sort(values[:: len(values) // SAMPLED | 1])
    outermost = max(int(SPIKE_SHARE * len(some)), 1)
    floor, ceiling = _fences(float(some[outermost]), float(some[-outermost - 1]), gap)
    if floor <= low and high <= ceiling:
        return None
    usual = values[(floor <= values) & (values <= ceiling)]
    others = float(usual.min()), float(usual.max())
    floor, ceiling = _fences(*others, gap)
    is_far = (values < floor) | (values > ceiling)
    if others[0] == others[1] or not is_far.any():
        return None
    sample = int(values.argmin() if floor - low > high - ceiling else values.argmax())
    # A real blow rises and falls through the values between.
    near = values[max(sample - 2 * LONGEST_SPIKE, 0) : sample + 2 * LONGEST_SPIKE + 1]
    is_brief = np.count_nonzero((near < others[0]) | (near > others[1])) <= LONGEST_SPIKE
    return Stray(sample, int(is_far.sum()), others, False) if is_brief else None


def _fences(low: float, high: float, gap: float) -> tuple[float, float]:
    return low - gap * (high - low), high + gap * (high - low)
