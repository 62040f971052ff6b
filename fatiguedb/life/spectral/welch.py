"""The PSD of a measured history, and whether a PSD can stand for that history."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.life.loading import History
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.life.spectral.simulation import SAMPLES_PER_CYCLE, Sampled
from fitting.arrays import Floats
from fitting.messages import Notice

FEWEST_SAMPLES, SHORTEST_SEGMENT, LONGEST_SEGMENT = 64, 16, 2**16
FEWEST_CROSSINGS, PARTS = 100, 8
# Each departure is tolerated up to four standard errors, but within these bounds.
KURTOSIS, SKEWNESS, LOG_RMS, DRIFT = (0.5, 1.0), (0.35, 0.7), (0.2, 0.6), (0.3, 0.6)
# A mean below this share of the rms is the chance of the sample, and calls for no mean-stress rule.
NO_MEAN = 0.01
# Turning points peak at every second sample, and white noise at every third.
MOST_PEAKS = 0.47
ADVICE = "Spectral methods do not hold for it: use `life stress --history`."


@dataclass(frozen=True, eq=False, kw_only=True)
class WelchPSD(PSD):
    """The PSD of a measured history. `segment` is the samples in each of Welch's windows."""

    segment: int
    history: Sampled = field(repr=False)

    def scaled_to(self, rms: float) -> PSD:
        factor = float(super().scaled_to(rms).moments.rms[0] / self.moments.rms[0])
        scaled = History(self.history.values * factor, duration=self.history.seconds)
        return replace(welch_psd(scaled, self.segment), duration=self.duration)

    def input_file(self) -> InputFile | None:
        return self.origin.file if self.origin else History(self.history.values).input_file()

    def layout(self) -> dict[str, Any]:
        return {"shares": None, "history_seconds": self.history.seconds}

    def notices(self) -> list[Notice]:
        history, rms = self.history, self.history.rms
        standard = (history.values - history.values.mean()) / rms
        found = [*self._about_shape(standard), *self._about_changes(standard)]
        if (crossings := history.crossing_rate * history.seconds) < FEWEST_CROSSINGS:
            message = (
                f"{crossings:.0f} up-crossings are too few for a sound PSD. Record for longer."
            )
            found.append(Notice("short-history", message))
        if (samples := history.rate / self.moments.peak_rate[0]) < SAMPLES_PER_CYCLE:
            message = (
                f"With {samples:.2g} samples to a peak, the history's own count clips its ranges. "
                "Check that it was filtered before it was sampled, or the PSD is wrong too."
            )
            found.append(Notice("coarse-sampling", message))
        return found

    def _independent_samples(self, densities: Floats) -> float:
        """How many samples are independent: twice the time, times the bandwidth (∫G)²/∫G²."""
        shape = densities / densities.max()
        return 2 * self.history.seconds * self.hertz[1] * shape.sum() ** 2 / (shape**2).sum()

    def _about_shape(self, standard: Floats) -> Iterator[Notice]:
        samples, squares = self._independent_samples(self.rows[0]), standard * standard
        skewness, kurtosis = float(np.mean(squares * standard)), float(np.mean(squares * squares))
        has_odd_tails = _is_far(kurtosis - 3, 24 / samples, KURTOSIS)
        if has_odd_tails or _is_far(skewness, 6 / samples, SKEWNESS):
            yield Notice(
                "not-gaussian",
                f"The history is far from Gaussian: its kurtosis is {kurtosis:.3g}, not 3, and its "
                f"skewness {round(skewness, 2) + 0.0:g}. {ADVICE}",
            )

    def _about_changes(self, standard: Floats) -> Iterator[Notice]:
        """Warn if the mean or the rms changes; or the frequency, seen in the slope's rms."""
        levels, densities = np.array_split(standard, PARTS), self.rows[0]
        slopes = np.array_split(np.diff(standard), PARTS)
        changed = []
        for name, parts, spectrum in (
            ("rms", levels, densities),
            ("rate of change", slopes, densities * self.hertz**2),
        ):
            sizes = np.array([part.std() for part in parts]) + 1e-12
            variance = PARTS / (2 * self._independent_samples(spectrum))
            if _is_far(np.abs(np.log(sizes / sizes.mean())).max(), variance, LOG_RMS):
                changed.append(name)
        drift = max(abs(part.mean()) for part in levels)
        if _is_far(drift, PARTS / self._independent_samples(densities), DRIFT):
            changed.insert(0, "mean")
        if changed:
            yield Notice(
                "not-stationary",
                f"The history is far from stationary: its {changed[0]} differs between its "
                f"{PARTS} parts. {ADVICE}",
            )


def _is_far(departure: float, variance: float, bounds: tuple[float, float]) -> bool:
    return abs(departure) > min(max(4 * math.sqrt(variance), bounds[0]), bounds[1])


def welch_psd(history: History, segment: int | None = None) -> WelchPSD:
    """Welch's estimate from even samples: Hann windows that overlap by half.

    The history's mean becomes the static mean, and the PSD's area is made its variance.
    """
    from scipy.signal import welch

    values = np.asarray(history.signal, dtype=float)
    _require_samples(history, values)
    if segment is None:
        segment = min(max(2 ** int(math.log2(len(values) / 8)), SHORTEST_SEGMENT), LONGEST_SEGMENT)
    if not SHORTEST_SEGMENT <= segment <= len(values):
        raise FatigueError(
            f"--segment: give {SHORTEST_SEGMENT} to {len(values):,} samples, not {segment:,}."
        )
    sampled, mean = Sampled.of(values, len(values) / (history.seconds or 1)), float(values.mean())
    if sampled.peak_rate > MOST_PEAKS * sampled.rate:
        raise FatigueError(
            "The history turns at almost every point, so it is no even sampling and has no PSD. "
            "Use `life stress --history`."
        )
    hertz, densities = welch(values - mean, sampled.rate, nperseg=segment, detrend=False)
    return WelchPSD(
        hertz,
        PSD(hertz, densities).scaled_to(sampled.rms).rows[0],
        quantity=history.quantity,
        mean=mean if abs(mean) > NO_MEAN * sampled.rms else 0.0,
        duration=history.seconds,
        segment=segment,
        history=sampled,
    )


def _require_samples(history: History, values: Floats) -> None:
    if not history.seconds:
        raise FatigueError(
            "A PSD needs the history's time. Give --rate or --duration, or name its column of "
            "seconds with --map time=COLUMN."
        )
    if len(values) < FEWEST_SAMPLES:
        raise FatigueError(
            f"{len(values)} samples are too few for a PSD. Give {FEWEST_SAMPLES} or more, or use "
            "`life stress`."
        )
    if not (is_sound := np.abs(values) < 1e30).all():
        raise FatigueError(f"Sample {is_sound.argmin()} of the history is no stress. Correct it.")
    if values.min() == values.max():
        raise FatigueError("The history is constant, so it gives no life. Check its column.")
