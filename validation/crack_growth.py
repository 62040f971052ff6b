"""Crack growth: a fit to half of Virkler's specimens, against the lives of the other half."""

from functools import partial

import numpy as np
import pandas as pd

import fatiguedb as fdb
from fatiguedb import crack_life
from fatiguedb.report.figures import render
from fatiguedb.report.plots.axes import GUIDE, RED, finish
from validation.markdown import table

PLATE, STRESS_RANGE = {"geometry": "mt", "width": "152.4mm"}, 48.28
FIRST, LENGTHS = "9mm", (13, 20, 30, 49.8)


def grown(fit, millimetres):
    loading = fdb.ConstantAmplitude.between(STRESS_RANGE, 0)
    return crack_life(fit, loading, a0=FIRST, af=f"{millimetres}mm", **PLATE)


def draw(held_out, curve, axes):
    for position, (_, test) in enumerate(held_out.groupby("specimen")):
        label = None if position else "The tests that were held out"
        axes.plot(test.cycles / 1e3, test.half_crack_length_mm, **GUIDE, alpha=0.5, label=label)
    axes.plot(curve.cycles / 1e3, 1e3 * curve.length, color=RED, label="Predicted from the others")
    finish(axes, "Virkler's tests of 2024-T3", "Thousands of cycles", "Half crack length (mm)")


def compared(fit, held_out, millimetres):
    lives = held_out.cycles[np.isclose(held_out.half_crack_length_mm, millimetres)]
    predicted = grown(fit, millimetres).life.cycles
    return (
        millimetres,
        f"{predicted:,.0f}",
        f"{lives.mean():,.0f}",
        f"{lives.min():,.0f} to {lives.max():,.0f}",
        f"{predicted / lives.mean():.3f}",
        f"{(lives > predicted).sum()} of {len(lives)}",
        f"{np.log10(lives).std():.3f}",
    )


def sections(catalogue, reference, images):
    file = reference / "crack-growth" / "virkler.csv"
    held_out = pd.read_csv(file).query("specimen % 2 == 0")
    exclude = dict.fromkeys(map(str, held_out.specimen), "held out")
    fitted = fdb.fit("crack-growth", file, range=STRESS_RANGE, exclude=exclude, **PLATE)
    fit = fitted.fits["paris"]
    panel = partial(draw, held_out, grown(fit, LENGTHS[-1]).growth.curve)
    (images / "virkler.png").write_bytes(render([panel], "png"))
    headers = (
        "To (mm)",
        "Predicted cycles",
        "Tested mean",
        "Tested range",
        "Predicted over mean",
        "Outlived by",
        "Scatter of log10 life",
    )
    C, m = fit.parameters.values()
    return f"""## Crack growth

Virkler's 68 replicate tests of centre-cracked 2024-T3 panels (by way of the R package BaPreStoPro) grew
from a half length of 9 mm, under a range of {STRESS_RANGE} MPa. The width is taken as 152.4 mm, as commonly
quoted. Paris's law was fitted to the secant rates of the {len(fit.offsets)} odd-numbered specimens: C = {C.value:.3g} and
m = {m.value:.3f} (95 %: {m.interval[0]:.3f} to {m.interval[1]:.3f}). Their scatter between specimens is {fit.between_specimens:.3f} in log10 da/dN.
The table compares its lives with those of the even-numbered specimens, which it never saw.

{table(headers, [compared(fit, held_out, each) for each in LENGTHS])}

![Predicted and tested crack length against cycles](images/virkler.png)

A fit in log da/dN gives the median rate. A life sums the slow stretches more than the fast ones, so
noisy rates make the prediction a little short. Both halves share one material, geometry and load:
this checks the fit and the integration, and says nothing of variable loading.
"""
