"""How often staircases and crack growth tests are told apart, with and without a real effect."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

from fitting.group_rates import GrowthRates, compare_rates, labels_of_rates
from fitting.group_strengths import compare_strengths
from fitting.labels import labels_of_strengths
from validation.markdown import table

TRIALS, STRENGTH_SCATTER = 1000, 0.02
# The groups, the specimens of each, the step in standard deviations, and whether they take turns.
STAIRCASES = {
    "2 staircases of 8, step 1": (2, 8, 1, False),
    "2 staircases of 15, step 0.5": (2, 15, 0.5, False),
    "2 staircases of 15, step 1": (2, 15, 1, False),
    "2 staircases of 15, step 2": (2, 15, 2, False),
    "5 staircases of 10, step 1": (5, 10, 1, False),
    "2 staircases of 40, step 1": (2, 40, 1, False),
    "One staircase of 24, step 1, from 2 groups": (2, 12, 1, True),
}
# The groups, the specimens of each, their scatter in log10 da/dN, and what else there is to it.
GROWTH = {
    "2 single specimens, scatter 0.05": (2, 1, 0.05, ""),
    "2 single specimens, scatter 0.15": (2, 1, 0.15, ""),
    "6 single specimens, scatter 0.15": (6, 1, 0.15, ""),
    "2 groups of 2, scatter 0.15": (2, 2, 0.15, ""),
    "2 groups of 2, scatter 0.3": (2, 2, 0.3, ""),
    "2 groups of 5, scatter 0.05": (2, 5, 0.05, ""),
    "2 groups of 5, scatter 0.3": (2, 5, 0.3, ""),
    "2 groups of 3, scatter 0.1, one nearer the threshold": (2, 3, 0.1, "ranges"),
    "2 groups of 4, scatter 0.1, at two ratios unevenly": (2, 4, 0.1, "ratios"),
}
# In standard deviations of the strength, and as a factor on the rate.
STRONGER, FASTER = 3, 4


def staircases(design, shift, rng):
    """log10 amplitudes, outcomes and groups. The first group is `shift` deviations stronger."""
    groups, count, step, take_turns = design
    group = np.repeat(np.arange(groups), count)
    group = rng.permutation(group) if take_turns else group
    strengths = rng.normal(size=len(group)) + shift * (group == 0)
    levels, origin = [], rng.uniform(0, step)
    for place, strength in enumerate(strengths):
        if not (place if take_turns else place % count):
            level = origin + step * (
                round(shift * (group[place] == 0) / step) + rng.integers(-2, 2)
            )
        levels.append(level)
        level += -step if level > strength else step
    return 2.5 + STRENGTH_SCATTER * np.array(levels), np.array(levels) > strengths, group


def growth_tests(design, factor, rng):
    """Rates with a threshold, and their groups. The first group is `factor` times faster."""
    groups, count, scatter, twist = design
    specimen = np.repeat(np.arange(groups * count), 15)
    group = specimen // count
    lowest = np.where((group == 0) & (twist == "ranges"), 4.5, 8)
    delta_K = lowest * 3 ** rng.uniform(size=len(group))
    ratio = 0.1 + 0.4 * ((specimen % count == 0) ^ (group == 0)) * (twist == "ratios")
    level, slope = scatter * rng.normal(size=(2, groups * count))[:, specimen]
    logs = np.log10(1e-11 * (delta_K**3 - 4**3) / (1 - ratio) ** 2 * factor ** (group == 0))
    logs += level + slope * np.log10(delta_K / 12) + rng.normal(0, 0.08, len(group))
    return GrowthRates.of(delta_K, 10**logs, specimen, ratio), group.astype(str).tolist()


def told_apart(case, trials=TRIALS):
    """The shares with a warning, and with p < 0.05 for a common level; NaN if it has no test."""
    name, has_effect = case
    rng, found = np.random.default_rng([*STAIRCASES, *GROWTH].index(name)), []
    for _ in range(trials):
        if name in STAIRCASES:
            x, failed, group = staircases(STAIRCASES[name], STRONGER * has_effect, rng)
            effects = labels_of_strengths(10**x, ~failed, {"label": group.astype(str).tolist()})
            compared = compare_strengths(x, failed, group)
            found.append((bool(effects), bool(compared and compared[0].p < 0.05)))
        else:
            rates, group = growth_tests(GROWTH[name], float(FASTER**has_effect), rng)
            test = compare_rates(rates, group).common_level
            effects = labels_of_rates(rates, {"label": group})
            found.append((bool(effects), test.p < 0.05 if test else np.nan))
    return np.mean(found, axis=0)


def sections(*_):
    names = [*STAIRCASES, *GROWTH]
    with ProcessPoolExecutor() as pool:
        shares = np.reshape([*pool.map(told_apart, product(names, (False, True)))], (-1, 4))
    rows = [
        (name, *("no test" if np.isnan(each) else f"{100 * each:.1f}" for each in row))
        for name, row in zip(names, shares, strict=True)
    ]
    headers = ("Tests", "Alike: warned", "Alike: p < 0.05", "Unlike: warned", "Unlike: p < 0.05")
    return f"""## Groups of staircases and of growth tests

The percentage of {TRIALS:,} simulated campaigns that get `label-explains-scatter` when pooled, and whose
`common_level` has p < 0.05 with `--by`. Where the groups are alike, warnings must stay under 5 %, and
p < 0.05 should come in about 5 %; the standard error there is 0.7 %.

{table(headers, rows)}

Where they are unlike, one group is {STRONGER} standard deviations stronger, or its cracks grow {FASTER} times faster.
Steps are in standard deviations of the strength. A growth specimen has 15 rates, and its scatter is
that of its level in log10 da/dN. Single specimens that scatter by more than 0.15 are warned of more often.
"""


if __name__ == "__main__":
    print(sections())
