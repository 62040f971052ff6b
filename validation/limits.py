"""How often the design value of a fatigue strength is truly survived, over simulated series."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from scipy import stats

from fatiguedb.core.results import to_plain
from fitting import FitError, fit_sn, fit_staircase
from fitting.probit import design_limit
from validation.markdown import table

SERIES = 1000
# A made-up steel: its median strength and the scatter of its log10, and its finite lives.
STRENGTH, SPREAD, KNEE, SLOPE, SCATTER, STOP = 300.0, 0.02, 1e6, 6.0, 0.15, 1e7
FINITE_LEVELS = np.repeat([380.0, 440, 500], 3)
TRUE_LIMIT = STRENGTH * 10 ** (-stats.norm.ppf(0.9) * SPREAD)


def staircase(count, step_in_scatters, rng):
    """Even steps, from a first guess that is about one scatter off."""
    scatter = STRENGTH * SPREAD * np.log(10)
    levels, runout = [STRENGTH + rng.normal(0, scatter)], []
    for strength in STRENGTH * 10 ** rng.normal(0, SPREAD, count):
        runout.append(levels[-1] < strength)
        levels.append(levels[-1] + step_in_scatters * scatter * (1 if runout[-1] else -1))
    return np.array(levels[:-1]), np.array(runout)


def limits(levels, runout, rng):
    """R90C90 by probit, with a finite zone too, and from Dixon and Mood's standard errors."""
    amplitude = np.append(levels, FINITE_LEVELS)
    lives = KNEE * (amplitude / STRENGTH) ** -SLOPE * 10 ** rng.normal(0, SCATTER, len(amplitude))
    stopped = np.append(runout, np.zeros(len(FINITE_LEVELS), dtype=bool))
    fits = (
        fit_staircase(levels, runout, "probit"),
        fit_sn(amplitude, np.where(stopped, STOP, lives), runout=stopped, method="woehler"),
        fit_staircase(levels, runout),
    )
    for fit in fits:
        fit.require_valid()
    stored = [*map(to_plain, fits)]
    del stored[-1]["outcomes"]
    return [
        design_limit(each, each["parameters"]["fatigue_limit"]["value"], 0.9, 0.9)
        for each in stored
    ]


def simulate(case, series=SERIES):
    """The share of design limits that are safe, by each way; and the series that were refused."""
    count, step = case
    rng, found, refused = np.random.default_rng([count, int(10 * step)]), [], 0
    while len(found) < series:
        try:
            found.append(limits(*staircase(count, step, rng), rng))
        except FitError:
            refused += 1
    return np.mean(np.array(found) <= TRUE_LIMIT, axis=0), refused


def sections(*_):
    cases = [*product((8, 15, 30), (0.7, 1.5))]
    with ProcessPoolExecutor() as pool:
        rows = [
            (*case, *(f"{x:.1%}" if x >= 0.88 else f"**{x:.1%}**" for x in shares), refused)
            for case, (shares, refused) in zip(cases, pool.map(simulate, cases), strict=True)
        ]
    headers = ("Staircase specimens", "Step", "Staircase", "Wöhler", "Standard errors", "Refused")
    return f"""## Coverage of design fatigue limits

An R90C90 fatigue limit should lie below the amplitude that breaks 10 % of parts in 90 % of test series.
Each row is {SERIES:,} simulated series, so a figure has a standard error of 1 %. One below 88 % is in bold.

{table(headers, rows)}

Strengths are lognormal, with a scatter of {SPREAD} in log10, and the step is in such scatters. The Wöhler
fit has {len(FINITE_LEVELS)} more specimens, in the finite zone. Both staircase methods and the Wöhler fit bound the limit
by the likelihood ratio of their outcomes. A Dixon-Mood set that was stored without its outcomes has only
its standard errors. Series that gave no valid fit were refused, and drawn again.
"""
