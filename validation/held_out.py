"""How often a real specimen, left out of its series' fit, fails before the R90C90 life."""

from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from fitting import FitError
from fitting.sn import fit_forms, recommend_sn
from validation.markdown import table

FEWEST_FAILURES, SEED = 8, 0


def weld_series(reference):
    """Each series' amplitudes, cycles and run-out flags."""
    tests = pd.read_csv(reference / "campaigns" / "welds_sn.csv")
    return [
        (each.stress_range_MPa.to_numpy() / 2, each.cycles.to_numpy(), each.runout.to_numpy() == 1)
        for _, each in tests.groupby("series")
    ]


def hold_out(series, place):
    """The recommended form; whether the specimen falls below its design life, and Basquin's.

    A failure is below an infinite life. A run-out is below none, for all that is known of it.
    """
    amplitude, cycles, runout = (each[place] for each in series)
    try:
        fits, _ = fit_forms(*(np.delete(each, place) for each in series))
        method = recommend_sn(fits).method
        if not (method and fits["basquin"].valid):
            return None
        lives = [fits[each].design_cycles(amplitude, 0.9, 0.9) for each in (method, "basquin")]
    except FitError:
        return None
    is_below = [bool(not runout and cycles < life) for life in lives]
    return method, *is_below, bool(is_below[0] and np.isinf(lives[0]))


def trials(reference, seed=SEED):
    rng = np.random.default_rng(seed)
    chosen = [each for each in weld_series(reference) if np.sum(~each[2]) >= FEWEST_FAILURES]
    return chosen, [rng.integers(len(each[0])) for each in chosen]


def sections(_catalogue, reference, _images):
    series, places = trials(reference)
    with ProcessPoolExecutor() as pool:
        found = [each for each in pool.map(hold_out, series, places, chunksize=20) if each]
    by_form = defaultdict(list)
    for method, *outcome in found:
        by_form[f"`{method}`"].append(outcome)
    groups = dict(sorted(by_form.items(), key=lambda each: -len(each[1])))
    groups["All"] = [each[1:] for each in found]
    rows = []
    for name, outcomes in groups.items():
        below, by_line, infinite = np.sum(outcomes, axis=0)
        count = len(outcomes)
        rows.append(
            (
                name,
                f"{count:,}",
                f"{below} ({below / count:.1%})",
                infinite,
                f"{by_line / count:.1%}",
            )
        )
    headers = (
        "Recommended",
        "Series",
        "Below R90C90",
        "Of those, under an infinite life",
        "Below Basquin's line",
    )
    share = np.mean([each[1] for each in found])
    return f"""## Held-out specimens

From each of the {len(series):,} published S-N series of welded joints with {FEWEST_FAILURES} failures or more, one specimen
is drawn at random, and the rest are fitted. **{share:.1%} of the drawn specimens failed before the
recommended form's R90C90 life**; the share must stay under 10 %.

{table(headers, rows)}

A failure under an infinite design life counts as below it, and a run-out never does. The last column
is for one Basquin line through the same series. {len(series) - len(found)} series gave no valid line or design life without the
specimen, and are left out. With 90 % confidence in each life, well under 10 % is to be expected.
A form with few series has a standard error of 3 to 4 %. The series are those that Deng et al. (2025) mined
from papers, doi 10.6084/m9.figshare.29254265.v2 (CC BY 4.0).
"""
