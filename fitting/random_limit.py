"""The random fatigue limit model of Pascual and Meeker (1999).

    ln N = β0 + β1·ln(Sa − γ) + σ·ε,   with ε standard normal, and ln γ normal.

A part keeps its own limit γ and its own ε through all of a loading.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from fitting.arrays import Floats
from fitting.sn_forms import RANDOM_LIMIT
from fitting.uncertainty import Uncertainty, Values

REACH = 7.0
# Cells of ln γ, as shares of the way down from the top. They are finest where lives are long.
EDGES = np.linspace(1, 0, 1201) ** 2
# No life of ln this long is told from an infinite one.
LONGEST = 80.0


class LifeDistribution:
    """The distribution of ln(repeats to failure), under cycles of these amplitudes and counts."""

    def __init__(self, values: Values, amplitudes: Floats, counts: Floats) -> None:
        beta0, beta1, self.sigma, mu, spread = (values[name] for name in RANDOM_LIMIT)
        # A part whose limit is above every amplitude never fails.
        largest = max(amplitudes.max(), 1e-300)
        top = np.clip((np.log(largest) - mu) / spread, -REACH, REACH)
        scores = top - (top + REACH) * EDGES
        self.weights = np.diff(special.ndtr(scores))
        limits = np.exp(mu + spread * (scores[1:] + scores[:-1]) / 2)
        above = amplitudes > limits[0]
        amplitudes, counts, damage = amplitudes[above], counts[above], np.zeros(len(limits))
        for start in range(0, len(amplitudes), 512):
            part = slice(start, start + 512)
            # As shares of the largest, since a high power of a force in newtons would overflow.
            excess = np.maximum(amplitudes[part] - limits[:, None], 0) / largest
            damage += excess**-beta1 @ counts[part]
        with np.errstate(divide="ignore"):
            self.centres = beta0 + beta1 * np.log(largest) - np.log(damage)

    def score(self, log_life: float) -> float:
        """The standard normal score of the share that has failed by this ln life."""
        share = self.weights @ special.ndtr((log_life - self.centres) / self.sigma)
        return float(special.ndtri(np.clip(share, 1e-300, 1 - 1e-16)))

    def quantile(self, failed_share: float) -> float:
        return _first(lambda log_life: self.score(log_life) >= special.ndtri(failed_share))


def design_log_life(
    distribution: Callable[[Values], LifeDistribution],
    values: Values,
    uncertainty: Uncertainty,
    reliability: float,
    confidence: float,
) -> float:
    """The design life, as ln life: where the upper bound on the failed share is 1 − reliability.

    The bound is on the share's normal score, which stays finite where the life does not.
    """
    known: dict[tuple[float, ...], LifeDistribution] = {}

    def score(constants: Values, log_life: float) -> float:
        key = tuple(constants[name] for name in RANDOM_LIMIT)
        return (known.get(key) or known.setdefault(key, distribution(constants))).score(log_life)

    def is_too_long(log_life: float) -> bool:
        error = uncertainty.variance_of(lambda constants: score(constants, log_life), values) ** 0.5
        margin = special.stdtrit(uncertainty.freedom, confidence) * error
        return score(values, log_life) + margin >= -special.ndtri(reliability)

    # Downwards from the estimate: far out in the tail, the linearised error means nothing.
    high = min(distribution(values).quantile(1 - reliability), LONGEST)
    if high == LONGEST and not is_too_long(high):
        return np.inf
    low = high
    while low > -LONGEST and is_too_long(low):
        low -= 0.5
    return _first(is_too_long, low, low + 0.5)


def _first(holds: Callable[[float], bool], low: float = -LONGEST, high: float = LONGEST) -> float:
    if high >= LONGEST and not holds(LONGEST):
        return np.inf
    while high - low > 1e-10:
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
