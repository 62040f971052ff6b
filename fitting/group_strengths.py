"""Whether groups of specimens share a fatigue strength, from which failed and which survived."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.arrays import Flags, Floats, Indices
from fitting.group_lines import least_squares
from fitting.regression import LOG_ROOT_2PI, MOST_STEPS

# Set by simulating staircases. With none, a claimed 5 % of false alarms is 10 % or more.
SMALL_SAMPLE = 4


@dataclass(frozen=True)
class RatioTest:
    """`LR` is twice the gain in log-likelihood, for `added` more coefficients."""

    LR: float
    p: float
    added: int


def compare_strengths(
    x: Floats, failed: Flags, group: Indices, others: Floats | None = None
) -> tuple[RatioTest, float] | None:
    """Test one probit curve in x against one for each group, with a common scatter.

    Also gives the greatest strength over the least. The columns `others` may shift any strength.
    None if the groups add nothing, or if failures are no likelier at higher levels.
    """
    shared = np.column_stack([x - x.mean(), *([] if others is None else others.T)])
    *_, one, size = _probit(failed, np.zeros_like(group), shared)
    scores, slopes, apart, larger = _probit(failed, group, shared)
    if larger <= size or slopes[0] <= 0:
        return None
    gain, added = 2 * max(apart - one, 0), larger - size
    # Plain χ² is too eager in few tests. Only as many count as could have gone either way.
    count = 2 * min(failed.sum(), np.sum(~failed))
    p = special.chdtrc(added, gain * count / (count + SMALL_SAMPLE * larger))
    ratio = 10 ** min(np.ptp(scores - shared @ slopes) / slopes[0], 9)
    return RatioTest(gain, float(p), added), float(ratio)


def _probit(failed: Flags, group: Indices, shared: Floats) -> tuple[Floats, Floats, float, int]:
    """The normal scores of failing, the shared coefficients, the log-likelihood, and the rank.

    Where outcomes do not overlap the scores grow without end, but the likelihood still settles.
    """
    signs, own = np.where(failed, 1.0, -1.0), [np.ones(len(failed))]
    scores, slopes, ranks = np.zeros(len(failed)), np.zeros(shared.shape[1]), []
    for _ in range(MOST_STEPS):
        z = signs * scores
        logs = special.log_ndtr(z)
        pull = np.exp(-0.5 * z**2 - LOG_ROOT_2PI - logs)
        weights = np.clip(pull * (pull + z), 1e-12, 1)
        wanted = signs * pull / weights
        (left,), (change,), rank = least_squares(group, own, shared, weights, wanted)
        step = wanted - left
        ranks.append(rank)
        if weights @ step**2 < 1e-7:
            break
        while special.log_ndtr(z + signs * step).sum() < logs.sum() - 1e-9:
            step, change = step / 2, change / 2
        scores, slopes = scores + step, slopes + change
    return scores, slopes, float(logs.sum()), ranks[0]
