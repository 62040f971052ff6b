"""A Gaussian history with a given spectrum."""

import math
from dataclasses import dataclass, field

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.life.spectral.psd import PSD
from fitting.arrays import Floats
from fitting.messages import Notice

# Fewer samples to a cycle of the highest frequency clip the ranges.
SAMPLES_PER_CYCLE = 10
# In a narrow band ten would still take a tenth off the damage, on a slope of 8.
SAMPLES_PER_PEAK = 40
USUAL_PEAKS, USUAL_SAMPLES, MOST_SAMPLES = 50_000, 2**23, 50_000_000
FEWEST_CROSSINGS, TOLERANCE = 1000, 0.05


@dataclass(frozen=True, kw_only=True)
class Sampled:
    """A history of `seconds`, at `rate` samples a second, with its own rms and rates."""

    seconds: float
    rate: float
    rms: float
    crossing_rate: float
    peak_rate: float
    values: Floats = field(repr=False)

    @staticmethod
    def of(values: Floats, rate: float) -> "Sampled":
        seconds, is_above, rises = len(values) / rate, values > values.mean(), np.diff(values) > 0
        return Sampled(
            seconds=seconds,
            rate=rate,
            rms=float(values.std()),
            crossing_rate=np.count_nonzero(is_above[1:] & ~is_above[:-1]) / seconds,
            peak_rate=np.count_nonzero(rises[:-1] & ~rises[1:]) / seconds,
            values=values,
        )


def gaussian_history(
    psd: PSD, index: int, seed: int, seconds: float | None = None, rate: float | None = None
) -> tuple[Sampled, list[Notice]]:
    """Simulate a history about the PSD's mean, by an inverse FFT with uniform random phases.

    Each line of the FFT takes the variance of its own band, so a sharp peak is never missed. The
    history repeats without a step.
    """
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise FatigueError("--seed is a whole number of zero or more.")
    hertz, densities = psd.line(index)
    highest = float(hertz[min(np.flatnonzero(densities)[-1] + 1, len(hertz) - 1)])
    samples, rate = _sampling(highest, float(psd.moments.peak_rate[index]), seconds, rate)
    lines = min(math.ceil(highest * samples / rate) + 1, (samples - 1) // 2)
    edges = (np.arange(lines + 1) + 0.5) * rate / samples
    variances = np.maximum(np.diff(_variance_below(edges, hertz, densities)), 0)
    phases = np.random.default_rng([seed, index]).uniform(0, 2 * np.pi, lines)
    spectrum = np.append(0, np.sqrt(variances / 2) * np.exp(1j * phases))
    history = Sampled.of(np.fft.irfft(spectrum, samples, norm="forward") + psd.mean, rate)
    return history, _doubts(history, psd, index, highest)


def _sampling(
    highest: float, peak_rate: float, seconds: float | None, rate: float | None
) -> tuple[int, float]:
    if rate is None:
        rate = _rounded_up(max(SAMPLES_PER_CYCLE * highest, SAMPLES_PER_PEAK * peak_rate))
    if not 2 * highest <= rate < math.inf:
        raise FatigueError(
            f"{rate:g} samples a second cannot hold a PSD that reaches {highest:g} Hz. Give "
            f"--rate {_rounded_up(SAMPLES_PER_CYCLE * highest):g} or more."
        )
    if seconds is None:
        seconds = _rounded_up(min(USUAL_PEAKS / peak_rate, USUAL_SAMPLES / rate))
    if not (seconds * peak_rate >= 10 and seconds * rate <= MOST_SAMPLES):
        raise FatigueError(
            f"A history of {seconds:g} s at {rate:g} Hz cannot be simulated. Give a time from "
            f"{_rounded_up(10 / peak_rate):g} s, for ten peaks, up to {MOST_SAMPLES:,} samples."
        )
    return round(seconds * rate), rate


def _rounded_up(value: float) -> float:
    """Round up to two digits, which also keeps the FFT's length free of large primes."""
    power = math.floor(math.log10(value)) - 1
    return float(f"{math.ceil(value / 10.0**power - 1e-9)}e{power}")


def _variance_below(limits: Floats, hertz: Floats, densities: Floats) -> Floats:
    limits = np.clip(limits, hertz[0], hertz[-1])
    sums = np.append(0, np.cumsum(np.diff(hertz) * (densities[1:] + densities[:-1]) / 2))
    last = np.searchsorted(hertz, limits, side="right") - 1
    ends = np.interp(limits, hertz, densities)
    return sums[last] + (limits - hertz[last]) * (densities[last] + ends) / 2


def _doubts(history: Sampled, psd: PSD, index: int, highest: float) -> list[Notice]:
    found = []
    if history.rate < SAMPLES_PER_CYCLE * highest * (1 - 1e-9):
        message = (
            f"{history.rate / highest:.3g} samples to a cycle at {highest:g} Hz clip the ranges, "
            f"and lengthen a counted life. Use --rate {_rounded_up(SAMPLES_PER_CYCLE * highest):g}."
        )
        found.append(Notice("coarse-sampling", message))
    if (crossings := history.crossing_rate * history.seconds) < FEWEST_CROSSINGS:
        message = (
            f"The simulated history has only {crossings:,.0f} up-crossings, so its largest cycles "
            "depend on the seed. Simulate a longer time."
        )
        found.append(Notice("short-history", message))
    for name in ("rms", "crossing_rate", "peak_rate"):
        ratio = getattr(history, name) / getattr(psd.moments, name)[index]
        if abs(ratio - 1) > TOLERANCE:
            message = (
                f"The simulated history's {name.replace('_', ' ')} is {ratio:.2f} times the "
                "PSD's. Simulate a longer time, or give the PSD in finer steps."
            )
            return [*found, Notice("simulation-differs", message)]
    return found
