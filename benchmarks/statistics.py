"""Fits of real series with run-outs, against pyLife and lcf-strain-life."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from lcf.rfl import fit_rfl
from lcf.stats import fit_log_life_censored
from pylife.materialdata.woehler import FatigueData, MaxLikeInf

from benchmarks.timing import Ratio, seconds, time_ratios
from fitting.arrays import Flags, Floats
from fitting.sn import fit_forms, fit_sn, recommend_sn

DATA = Path(os.environ.get("FATIGUEDB_REFERENCE_DATA", "../shared/data"), "stress-life")
WOEHLER_SERIES = ("pylife_main", "fatigue-data-fractures", "laminate_panel")


def measure() -> Iterator[Ratio]:
    if not DATA.exists():
        print(f"Skipped the fits: there is no {DATA}. Set FATIGUEDB_REFERENCE_DATA.")
        return
    yield from map(every_form, WOEHLER_SERIES)
    yield from single_forms()


def read(name: str) -> tuple[Floats, Floats, Flags]:
    amplitude, cycles, outcome = (each for _, each in pd.read_csv(DATA / f"{name}.csv").items())
    return amplitude.to_numpy(float), cycles.to_numpy(float), outcome.isin([1, "RunOut"]).to_numpy()


def every_form(name: str) -> Ratio:
    amplitude, cycles, runout = read(name)
    tests = pd.DataFrame({"load": amplitude, "cycles": cycles, "fracture": ~runout})

    def ours() -> dict[str, float]:
        fits, _ = fit_forms(amplitude, cycles, runout)
        recommend_sn(fits)
        return fits["woehler"].values

    def theirs() -> pd.Series:
        return MaxLikeInf(FatigueData(tests.copy())).analyze()

    found = [ours()[each] for each in ("slope_k", "fatigue_limit", "knee_cycles")]
    np.testing.assert_allclose(found, theirs()[["k_1", "SD", "ND"]], rtol=1e-3)
    return Ratio(
        f"Every S-N form of {name}, speed over pyLife", time_ratios(theirs, ours, 41), at_least=2
    )


def single_forms() -> Iterator[Ratio]:
    data = amplitude, cycles, runout = read("laminate_panel")
    ours = partial(fit_sn, amplitude, cycles, runout=runout)

    # The peer's density is of log10 cycles, and ours of ln cycles.
    theirs = fit_log_life_censored(*data).loglik - np.sum(~runout) * np.log(np.log(10))
    assert ours().log_likelihood >= theirs - 1e-8
    ratios = time_ratios(partial(fit_log_life_censored, *data), ours, 21)
    yield Ratio("Censored S-N fit, speed over lcf-strain-life", ratios, at_least=5)

    # Once: the peer takes most of a minute.
    limit, peer = partial(ours, method="random-limit"), []
    their_time = seconds(lambda: peer.append(fit_rfl(*data)))
    assert limit().log_likelihood >= peer[0].log_likelihood - 1e-8
    ratios = [their_time / seconds(limit) for _ in range(5)]
    yield Ratio("Random fatigue limit, speed over lcf-strain-life", ratios, at_least=10)
