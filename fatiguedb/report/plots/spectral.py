"""PSDs, and the densities of their ranges and peaks over those of a count."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.spectral.methods import SPECTRAL_METHODS
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.life.spectral.simulation import Sampled
from fatiguedb.report.display import Display
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import Style, finish
from fatiguedb.workflows.lives.spectral_results import (
    SpectralPrediction,
    rainflow_per_second,
    simulated_histories,
)
from fatiguedb.workflows.spectra import Simulation
from fitting.arrays import Floats

MOST_SPECTRA, BINS, DECADES, SHOWN_PEAKS = 6, 48, 6, 150
COUNT: Style = {"fill": True, "color": "#c9ced4"}


def prediction_panels(prediction: SpectralPrediction, display: Display) -> list[Panel]:
    label, histories, cycles = _count(prediction)
    panels: list[Panel] = [
        partial(_spectra, prediction.applied, prediction.ranked(MOST_SPECTRA), display),
        partial(_ranges, prediction, cycles, label, display),
        partial(_peaks, prediction, histories, label, display),
    ]
    if prediction.median_damage:
        panels.append(partial(_damage, prediction, cycles, label, display))
    return panels


def simulation_panels(result: Simulation, display: Display) -> list[Panel]:
    return [partial(_spectra, result.psd, [0], display), partial(_start, result.history, display)]


def _count(prediction: SpectralPrediction) -> tuple[str, Sequence[Sampled], Cycles | None]:
    """Where the life has no count of its own, one is made for the picture."""
    for label, counted in (("measured", prediction.measured), ("simulated", prediction.simulated)):
        if counted:
            return label, counted.histories, counted.per_second
    deciding = prediction.deciding
    try:
        if len(deciding.indices) <= MOST_SPECTRA:
            histories = simulated_histories(prediction.applied, deciding, 0, None)[0]
            return "simulated", histories, rainflow_per_second(histories, deciding.shares.tolist())
    except FatigueError:
        pass
    return "", (), None


def _spectra(psd: PSD, which: list[int], display: Display, axes: Axes) -> None:
    unit, top, reach = display.unit("stress"), 0.0, 0.0
    for place, index in enumerate(which):
        hertz, densities = psd.line(index)
        label = shortened(psd.name(index), 30)[1:-1] if len(psd.rows) > 1 else None
        shown = densities / unit.factor**2
        # A label that starts with an underscore would be left out of the legend.
        axes.plot(hertz, shown, label=label and f" {label}", linewidth=1.2, zorder=9 - place)
        top = max(top, shown.max())
        reach = max(reach, hertz[shown > top / 10**DECADES].max(initial=0))
    filled = psd.rows[which][psd.rows[which] > 0] / unit.factor**2
    is_tall = psd.log_log or filled.min() < top / 100
    if is_tall:
        axes.set_ylim(max(filled.min() / 2, top / 10**DECADES), 2 * top)
    if psd.log_log:
        axes.set_xlim(psd.hertz[0] / 1.2, psd.hertz[-1] * 1.2)
    elif reach < 0.8 * psd.hertz[-1]:
        axes.set_xlim(psd.hertz[0], psd.hertz[0] + 1.2 * (reach - psd.hertz[0]) or psd.hertz[-1])
    log = ("x" if psd.log_log else "") + ("y" if is_tall else "")
    finish(axes, "Power spectral density", "Frequency (Hz)", f"PSD ({unit.name}²/Hz)", log)


def _edges(prediction: SpectralPrediction, low: float, high: float) -> Floats:
    return np.linspace(low, high, BINS + 1) * prediction.deciding.moments.rms.max()


def _ranges(
    prediction: SpectralPrediction, cycles: Cycles | None, label: str, display: Display, axes: Axes
) -> None:
    size, edges = display.unit("stress").factor, _edges(prediction, 0, 8)
    densities = prediction.densities(np.linspace(0, edges[-1], 600))
    averaged = prediction.densities((edges[1:] + edges[:-1]) / 2)
    top = max(averaged.rainflow_density.max(), averaged.narrow_band_density.max())
    if cycles:
        counts = np.histogram(cycles.range, edges, weights=cycles.count)[0]
        counts = counts / (cycles.total * edges[1])
        axes.stairs(counts * size, edges / size, **COUNT, label=f"rainflow count, {label}")
        top = max(top, counts.max())
    for name, values, style in (
        ("Dirlik, rainflow ranges", densities.rainflow_density, "-"),
        ("Dirlik, ordinary ranges", densities.ordinary_density, "--"),
        ("narrow band", densities.narrow_band_density, ":"),
    ):
        axes.plot(densities.range / size, values * size, style, label=name)
    axes.set_ylim(0, 1.35 * top * size)
    finish(axes, "Density of ranges", display.labelled("Range", "stress"), _per(display))


def _peaks(
    prediction: SpectralPrediction,
    histories: Sequence[Sampled],
    label: str,
    display: Display,
    axes: Axes,
) -> None:
    size, edges = display.unit("stress").factor, _edges(prediction, -4, 5)
    counts, total, densities = np.zeros(BINS), 0.0, prediction.densities()
    for history, share in zip(histories, prediction.deciding.shares, strict=False):
        values, rises = history.values, np.diff(history.values) > 0
        peaks = values[1:-1][rises[:-1] & ~rises[1:]] - values.mean()
        counts += np.histogram(peaks, edges)[0] * share / history.seconds
        total += share * history.peak_rate
    if total:
        counts /= total * (edges[1] - edges[0])
        axes.stairs(counts * size, edges / size, **COUNT, label=f"peaks, {label}")
    axes.plot(densities.peak / size, densities.peak_density * size, label="Rice")
    axes.set_xlim(edges[0] / size, edges[-1] / size)
    peak = display.labelled("Peak above the mean", "stress")
    finish(axes, "Density of peaks", peak, _per(display))


def _damage(
    prediction: SpectralPrediction, cycles: Cycles | None, label: str, display: Display, axes: Axes
) -> None:
    model, predicted, size = prediction.model, prediction.cycles, display.unit("stress").factor
    ranges, sums = predicted.range / model.gain, np.cumsum(predicted.damage)
    shown = slice(np.searchsorted(sums, 0.9999 * sums[-1]) + 1)
    shares = 100 * (sums - predicted.damage / 2)[shown] / sums[-1]
    axes.plot(ranges[shown] / size, shares, label=SPECTRAL_METHODS[prediction.method].title)
    if cycles:
        order = np.argsort(cycles.range)
        counted = model.stress.damaged(model.cycles(cycles.amplitude[order], cycles.count[order]))
        shares = 100 * np.cumsum(counted.damage) * prediction.applied.seconds / sums[-1]
        axes.step(cycles.range[order] / size, shares, where="post", label=f"rainflow, {label}")
    y = "Share of the predicted damage (%)"
    finish(axes, "Damage up to each range", display.labelled("Range", "stress"), y)


def _start(history: Sampled, display: Display, axes: Axes) -> None:
    values = history.values[: round(SHOWN_PEAKS * history.rate / (history.peak_rate or 1))]
    times = np.arange(len(values)) / history.rate
    axes.plot(times, display.convert(values, "stress"), linewidth=0.7)
    finish(axes, "The start of the history", "Time (s)", display.labelled("Stress", "stress"))


def _per(display: Display) -> str:
    return f"Density (1/{display.unit('stress').name})"
