"""The coverage of design lives for a new lot, and the false alarms of the test of labels."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from scipy import special

from fitting import FitError
from fitting.group_lines import fit_parallel
from fitting.labels import explaining_labels
from fitting.lots import lots_uncertainty, require_design
from validation.markdown import table

SERIES, LABELLED_SERIES, SCATTER = 1000, 200, 0.15
# A made-up material, and where its design lives are checked.
SLOPE, LEVELS, PLACES = -6.0, np.geomspace(150, 300, 4), np.geomspace(150, 300, 3)
LOT_SCATTERS = (0, 1, 3)
DESIGN_LEVELS = ((0.9, 0.9), (0.99, 0.95))
# For each lot, the level of each of its specimens.
LOTS = {
    "2 of 6": [[0, 0, 1, 2, 3, 3]] * 2,
    "3 of 6": [[0, 0, 1, 2, 3, 3]] * 3,
    "10 of 3": [[0, 2, 3], [0, 1, 3]] * 5,
    "12, 4 and 2": [[0, 1, 2, 3] * 3, [0, 1, 2, 3], [1, 3]],
    "8, and five of 1": [[0, 1, 2, 3] * 2, [1], [2], [3], [2], [3]],
    "4 of 4, at different levels": [[0, 0, 1, 2], [1, 1, 2, 2], [2, 2, 3, 3], [3, 3, 3, 3]],
    "6, five of them at one level": [[0] * 3, [1] * 3, [2, 2, 3], [3] * 3, [0, 0], [3, 3]],
}
# Each design without run-outs, and some with this share of them.
DESIGNS = [
    *((name, 0) for name in LOTS),
    *product(("3 of 6", "10 of 3", "12, 4 and 2"), (0.2, 0.45)),
    ("4 of 4, at different levels", 0.2),
]
CAMPAIGNS = [(*design, lot_scatter) for design in DESIGNS for lot_scatter in LOT_SCATTERS]


def log_life(amplitude):
    return 5 + SLOPE * np.log10(amplitude / 300)


def lots_series(lots, lot_scatter, runouts, rng):
    """Amplitudes, lots, and many series of log lives, stopped where this share outlast."""
    lot = np.repeat(np.arange(len(lots)), [*map(len, lots)])
    amplitudes = LEVELS[np.concatenate(lots)]
    shifts = lot_scatter * rng.normal(size=(10 * SERIES, len(lots)))[:, lot]
    lives = log_life(amplitudes) + SCATTER * (shifts + rng.normal(size=shifts.shape))
    return (
        amplitudes,
        lot,
        lives,
        np.quantile(lives, 1 - runouts) if runouts else np.inf,
    )


def are_covered(x, y, failed, lot, at, scatter):
    """Whether each design life of `fit_lots` is below the true one, without searching for it."""
    require_design(range(lot.max() + 1), lot, x, failed)
    lines = fit_parallel(x, y, failed, lot)
    uncertainty = lots_uncertainty(lines, np.array([log_life(1), SLOPE]))
    variance = uncertainty.variance_of(
        lambda values: np.log10(at / values["sn_A"]) / values["sn_B"],
        {"sn_A": 10 ** (-log_life(1) / SLOPE), "sn_B": 1 / SLOPE},
    )
    error = lines.intercepts.mean() + lines.slope * np.log10(at) - log_life(at)
    return [
        uncertainty.confidence_of(error + special.ndtri(share) * scatter, variance, share) <= level
        for share, level in DESIGN_LEVELS
    ]


def coverage(case, series=SERIES):
    """The share covered at each design level, and the share of series that were refused."""
    name, runouts, lot_scatter = case
    rng = np.random.default_rng([[*LOTS].index(name), round(100 * runouts), lot_scatter])
    amplitudes, lot, draws, stop = lots_series(LOTS[name], lot_scatter, runouts, rng)
    x, scatter, hits, refused = np.log10(amplitudes), SCATTER * np.hypot(1, lot_scatter), [], 0
    for lives in draws:
        at = PLACES[len(hits) % len(PLACES)]
        try:
            hits.append(are_covered(x, np.minimum(lives, stop), lives <= stop, lot, at, scatter))
        except FitError:
            refused += 1
        if len(hits) == series:
            break
    return *np.mean(hits, axis=0), refused / (refused + len(hits))


def no_effect(kind, count, rng):
    """The arguments of `explaining_labels` for a series whose labels have no effect."""
    level = np.resize(np.linspace(0, 1, 4 if count < 15 else 6), count)
    if "no replicates" in kind:
        level = rng.uniform(size=count)
    amplitudes = 150 * 2**level
    median, scatter = log_life(amplitudes), SCATTER
    if "limit" in kind:
        median = 5 - 2 * np.log10((amplitudes - 145) / 155)
    if "widening" in kind:
        scatter = 0.08 * 6 ** (1 - level)
    lives = median + scatter * rng.normal(size=count)
    if "strengths" in kind:
        # Half of the tests are near the limit, where each either fails early or never does.
        level = np.where(np.arange(count) % 2, level, rng.integers(-2, 3, count) / 20)
        amplitudes = 150 * 2**level
        median = log_life(amplitudes)
        lives = median + scatter * rng.normal(size=count)
        lives[amplitudes < 150 * 10 ** rng.normal(0, 0.015, count)] = np.inf
    means = None
    if "ratios" in kind:
        # Goodman's rule, which is not the form that the test starts from.
        ratio = rng.choice([-1, 0.1, 0.5], count)
        per_amplitude = (1 + ratio) / (1 - ratio)
        amplitudes = amplitudes / (1 + amplitudes * per_amplitude / 700)
        means = amplitudes * per_amplitude
    machine = rng.integers(2, size=count)
    stop = np.quantile(median, 0.75) - 0.4 * machine if "run-outs" in kind else np.inf
    if "strengths" in kind:
        stop = 8 - 0.4 * machine
    runout, lives = lives > stop, np.minimum(lives, stop)
    frequency = np.where(level > rng.uniform(0.1, 0.9), 10, 50)
    labels = {
        "random": lambda: rng.integers(rng.integers(2, 5), size=count),
        "machine": lambda: machine,
        "frequency": lambda: frequency,
        "date": lambda: np.floor(4 * level + rng.normal(0, 0.4, count)),
        "long tests": lambda: (level < 0.3) * rng.integers(2, size=count),
        "blanks": lambda: np.where(rng.random(count) < 0.4, "", rng.choice(["a", "b"], count)),
        "serial": lambda: np.arange(count),
        "remark": lambda: np.where(runout | (rng.random(count) < 0.4), "", "broke in the gauge"),
        "hours": lambda: np.round(10**lives / frequency / 3600),
        "regime": lambda: lives > np.median(median),
        "lab": lambda: machine if means is None else (ratio > 0) ^ (rng.random(count) < 0.1),
    }
    return amplitudes, 10**lives, runout, labels, means


CURVES = (
    "straight",
    "straight, run-outs",
    "fatigue limit, run-outs",
    "fatigue limit, no replicates",
    "widening scatter",
    "fatigue limit, widening scatter, run-outs",
    "three ratios, fatigue limit, run-outs",
    "scattered strengths, run-outs",
)
LABELS = {
    "1 at random": ["random"],
    "30 at random": ["random"] * 30,
    "1 by level": ["date"],
    "1 on long tests": ["long tests"],
    "11 of every kind": [
        *("random", "machine", "frequency", "date", "long tests", "blanks"),
        *("serial", "remark", "hours", "regime", "lab"),
    ],
}


def false_alarms(case, series=LABELLED_SERIES):
    """The share of series, of 10 to 40 specimens, that get a warning."""
    kind, names = case
    rng, alarms = np.random.default_rng([CURVES.index(kind), len(names)]), 0
    for _ in range(series):
        amplitudes, cycles, runout, makers, means = no_effect(kind, rng.integers(10, 41), rng)
        labels = {str(i): makers[name]().astype(str).tolist() for i, name in enumerate(names)}
        alarms += bool(explaining_labels(amplitudes, cycles, runout, labels, means))
    return alarms / series


def sections(*_):
    with ProcessPoolExecutor() as pool:
        covered = [*pool.map(coverage, CAMPAIGNS)]
        alarms = [*pool.map(false_alarms, product(CURVES, LABELS.values()))]
    return written(covered, alarms)


def written(covered, alarms):
    def percent(share):
        return f"{100 * share:.1f}"

    rows = []
    cells = np.reshape(np.array(covered, dtype=object), (-1, len(LOT_SCATTERS), 3))
    for (name, runouts), cell in zip(DESIGNS, cells, strict=True):
        usual, higher, refused = cell.T
        shares = ("; ".join(map(percent, each)) for each in (usual, higher))
        rows.append((name, f"{runouts:.0%}", *shares, f"{refused.mean():.0%}"))
    rates = np.reshape(alarms, (len(CURVES), -1))
    by_curve = [(kind, *map(percent, row)) for kind, row in zip(CURVES, rates, strict=True)]
    return f"""## Coverage of design lives for a new lot

With `--lots`, an R90C90 life should lie below the true 10 % life of all lots in 90 % of campaigns, and
an R99C95 life below the 1 % life in 95 %. Each cell gives that percentage where the scatter between
lots is 0, 1 and 3 times that within them. A figure is of {SERIES:,} simulated campaigns, with a standard
error of 1 % at most.

{table(("Lots, and their specimens", "Run-outs", "R90C90", "R99C95", "Refused"), rows)}

Lives are lognormal about Basquin's line, with a scatter of {SCATTER} in log10 within lots, on four levels
from {LEVELS[0]:.0f} to {LEVELS[-1]:.0f} MPa. The life is checked at the lowest, middle and highest level in turn. Run-outs
are tests stopped at a life which that share outlast on average. A campaign that was refused was drawn
again. The bound is cautious where lots are alike, because few lots cannot show that they are.

## False alarms of the test of labels

The percentage of series that get a warning though no label has any effect. It must stay under 5 %. A
figure is of {LABELLED_SERIES} simulated series of 10 to 40 specimens, with a standard error of about 1 %.

{table(("Series", *LABELS), by_curve)}

The label by level is a date that roughly follows the stress. That on long tests varies only at the
lowest levels, where widening scatter is six times that at the highest. The eleven add a machine that
stops its tests earlier, a frequency, a lab that follows the ratio, blanks, a serial number, a remark on
some failures, the test's duration, and its regime.
"""


if __name__ == "__main__":
    print(sections())
