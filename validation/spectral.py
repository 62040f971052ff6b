"""Each spectral method against rainflow counts of simulated Gaussian histories."""

from itertools import product

import numpy as np
import pandas as pd

import fatiguedb as fdb
from fatiguedb import simulate, spectral_life
from fatiguedb.life.spectral.methods import SPECTRAL_METHODS
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.report.figures import render
from fatiguedb.report.plots.axes import GUIDE, finish
from validation.markdown import table

SLOPES, STEEP_SLOPE, SEEDS, RMS, STRENGTH = (3, 5, 8), 12, 8, 50.0, 2000.0
HERTZ = np.arange(0, 400.25, 0.25)
BANDS = {"below 0.5": (0, 0.5), "0.5 to 0.9": (0.5, 0.9), "above 0.9": (0.9, 1)}


def flat(centre, width):
    return 1.0 * (np.abs(HERTZ - centre) <= centre * width)


def bell(centre, width):
    offset = (HERTZ - centre) / (centre * width / 2)
    return np.exp(-(offset**2) / 2) * (np.abs(offset) < 4)


def resonance(centre, damping):
    ratio = HERTZ / centre
    return (ratio <= 4) / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)


def spectra():
    """The number of peaks and the shape of each."""
    for shape, width in product((flat, bell), (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1)):
        yield 1, shape(100, width)
    for damping in (0.01, 0.02, 0.05, 0.1, 0.2, 0.4):
        yield 1, resonance(100, damping)
    for ratio, share, (shape, width) in product(
        (2, 3, 5, 8, 12), (0.02, 0.1, 0.25, 0.5, 0.75, 0.9), ((bell, 0.1), (flat, 0.4))
    ):
        low, high = shape(240 / ratio, width), shape(240, width)
        yield 2, (1 - share) * low / low.sum() + share * high / high.sum()


def comparisons():
    """A row for each spectrum, slope and method, with its damage over that of the counts."""
    for place, (peaks, shape) in enumerate(spectra()):
        psd = PSD(HERTZ, shape).scaled_to(RMS)
        histories = (simulate(psd, seed=SEEDS * place + n).history for n in range(SEEDS))
        counts = [(fdb.count_cycles(h.values, residue="repeat"), h.seconds) for h in histories]
        for slope in (*SLOPES, STEEP_SLOPE):
            rates = [c.count @ (c.amplitude / STRENGTH) ** slope / seconds for c, seconds in counts]
            lives = spectral_life({"sn_A": STRENGTH, "sn_B": -1 / slope}, psd, method="all")
            for method, life in lives.by_method.items():
                yield {
                    "peaks": peaks,
                    "irregularity": lives.spectrum["irregularity"],
                    "slope": slope,
                    "method": SPECTRAL_METHODS[method].title,
                    "error": 1 / (life.seconds * np.mean(rates)) - 1,
                    "noise": np.std(rates, ddof=1) / np.mean(rates) / np.sqrt(SEEDS),
                }


def percent(value):
    return f"{round(100 * value):+d} %".replace("-", "−").replace("+0", "0")


def summary(errors):
    return f"{percent(errors.median())} ({percent(errors.min())} to {percent(errors.max())})"


def panel(rows, method):
    def draw(axes):
        for slope in SLOPES:
            each = rows[(rows.method == method) & (rows.slope == slope)]
            axes.plot(each.irregularity, 1 + each.error, "o", markersize=3.5, label=f"k = {slope}")
        axes.axhline(1, **GUIDE)
        axes.set_ylim(0.3, 5)
        finish(axes, method, "Irregularity", "Damage over that of rainflow", "y")

    return draw


def sections(catalogue, reference, images):
    rows = pd.DataFrame(comparisons())
    methods = [*rows.method.unique()]
    (images / "spectral.png").write_bytes(render([panel(rows, each) for each in methods], "png"))
    slopes, usual = (*SLOPES, STEEP_SLOPE), rows[rows.slope.isin(SLOPES)]
    by_slope = [
        [m, *(summary(rows.error[(rows.method == m) & (rows.slope == k)]) for k in slopes)]
        for m in methods
    ]
    groups = {"One peak": usual[usual.peaks == 1], "Two peaks": usual[usual.peaks == 2]}
    groups |= {f"γ {n}": usual[usual.irregularity.between(*band)] for n, band in BANDS.items()}
    by_group = [
        [name, len(each) // (len(SLOPES) * len(methods))]
        + [summary(each.error[each.method == m]) for m in methods]
        for name, each in groups.items()
    ]
    noises = (100 * rows.noise[rows.slope == k] for k in slopes)
    by_slope.append(
        [
            "The count's standard error",
            *(f"{n.median():.1f} % (up to {n.max():.1f} %)" for n in noises),
        ]
    )
    return f"""## Spectral methods against rainflow

Each method's damage is compared with a rainflow count of {SEEDS} simulated Gaussian histories of about
50,000 peaks each, on {len(rows) // (len(slopes) * len(methods))} spectra with irregularities γ from {rows.irregularity.min():.2f} to {rows.irregularity.max():.3f}. Those of one peak
are flat bands, bells and resonances. In those of two, the upper peak is at 2 to 12 times the
frequency of the lower, and holds 2 % to 90 % of the variance.

The figures are errors in damage: the median, with the lowest and the highest. **A negative error
is a life that is too long.** On steep slopes a few large cycles decide, so the count is itself in doubt.

{table(["Method", *(f"Slope {k}" for k in slopes)], by_slope)}

For the slopes {", ".join(map(str, SLOPES))} together:

{table(["Spectra", "Number", *methods], by_group)}

![Each method's damage over that of rainflow, against the irregularity](images/spectral.png)
"""
