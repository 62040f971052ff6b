"""The fatigue strength, from which specimens failed and which survived, at any levels.

    P(fails) = Φ((log10 amplitude − log10 strength)/s)

Nothing here depends on the amplitudes' unit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from fitting.arrays import Flags, Floats
from fitting.messages import FitError, Notice
from fitting.parameters import CONFIDENCE, Parameter
from fitting.regression import LOG_ROOT_2PI, MOST_STEPS
from fitting.uncertainty import as_probability

LN10 = np.log(10)
# Closer amplitudes are one stair. Stairs can be finer than the levels of a line.
SAME_STAIR = 1.002
# In a wide gap above the highest run-out, nothing shows that a specimen would survive.
FURTHEST_ABOVE_RUNOUTS = 1.05
# Decades below the estimate. A bound further down than this is no limit at all.
DEEPEST = 2.0
# Set by simulating staircases. With none, a claimed confidence of 90 % is 65 to 87 %.
SMALL_SAMPLE = 2.2


@dataclass(frozen=True)
class Outcomes:
    """The tests that a fatigue strength rests on, with their levels as multiples of it."""

    levels: Floats
    failed: Flags

    def lower_bound(self, reliability: float, confidence: float) -> float:
        """The level that this share of specimens survive, with this confidence; 0 if none.

        It is the lowest that the likelihood ratio allows. Unlike a standard error, that holds
        where failures and run-outs do not overlap.
        """
        x, z = np.log10(self.levels), special.ndtri(reliability)
        if _overlap(x, self.failed):
            centre, scatter, _, likeliest = _maximise(x, self.failed)
        else:
            centre, scatter = 0.0, 0.0
            chances = _chances_without_scatter(x, self.failed)
            likeliest = np.log(np.where(self.failed, chances, 1 - chances)).sum()
        allowed = likeliest - self._critical(z, confidence) ** 2 / 2
        low, high = -DEEPEST, centre - z * scatter
        if high <= low or self._profile(low, z) >= allowed:
            return 0.0
        while high - low > 1e-7:
            middle = (low + high) / 2
            low, high = (low, middle) if self._profile(middle, z) >= allowed else (middle, high)
        return float(10**high)

    def _critical(self, z: float, confidence: float) -> float:
        """The signed root of the likelihood ratio that keeps this confidence.

        Few tests understate the scatter, which matters the more as the level lies further down.
        """
        rarer = min(self.failed.sum(), np.sum(~self.failed))
        allowance = SMALL_SAMPLE * z / np.hypot(z, 1) / np.sqrt(rarer)
        return float(special.stdtrit(rarer, confidence) + allowance)

    def _profile(self, log_level: float, z: float) -> float:
        """The greatest log-likelihood of any scatter that puts this level z scatters down."""
        signs, distances = np.where(self.failed, 1, -1), np.log10(self.levels) - log_level
        centre = 2.5
        for reach in (4, 1 / 4, 1 / 64):
            log_slopes = centre + reach * np.linspace(-1, 1, 33)
            scores = np.outer(10**log_slopes, distances) - z
            values = special.log_ndtr(signs * scores).sum(axis=1)
            centre = log_slopes[values.argmax()]
        return float(values.max())


@dataclass(frozen=True)
class Strength:
    """A probit fit. `chances` are each specimen's of having a strength below its amplitude."""

    parameters: dict[str, Parameter]
    outcomes: Outcomes
    chances: Floats
    valid: bool
    warnings: tuple[Notice, ...]


def fit_strength(amplitude: Floats, failed: Flags) -> Strength:
    """Find the median `fatigue_limit`, and `limit_log_scatter` if failures and run-outs overlap."""
    x = np.log10(amplitude)
    if x[failed].mean() <= x[~failed].mean() + 1e-9:
        raise FitError(
            "The failures are at no higher levels than the run-outs. Check whether the outcomes "
            "are swapped."
        )
    if _overlap(x, failed):
        centre, scatter, variances, _ = _maximise(x, failed)
        limit = Parameter.estimated(centre, variances[0], len(x) - 2).times(LN10).exp()
        spread = Parameter.estimated(np.log(scatter), variances[1], len(x) - 2).exp()
        parameters = {"fatigue_limit": limit, "limit_log_scatter": spread}
        chances, warnings = special.ndtr((x - centre) / scatter), []
        valid = bool(x.min() <= centre <= x.max())
    else:
        chances = _chances_without_scatter(x, failed)
        limit = _between_levels(amplitude, failed, chances)
        parameters, warnings = {"fatigue_limit": limit}, [_no_overlap(limit)]
        valid = bool(chances.min() <= 0.5 <= chances.max())
    if not valid:
        outcome, way = ("fail", "lower") if failed.mean() > 0.5 else ("survive", "higher")
        message = (
            f"The tests do not reach the fatigue strength: most specimens {outcome} at every "
            f"level. Test at {way} levels."
        )
        warnings = [Notice("undetermined", message)]
    outcomes = Outcomes(amplitude / limit.value, failed)
    return Strength(parameters, outcomes, chances, valid, tuple(warnings))


def design_limit(
    stored_fit: Mapping[str, Any], fatigue_limit: float, reliability: float, confidence: float
) -> float:
    """The amplitude that this share of parts survive for good, with this confidence; 0 if none.

    `stored_fit` is a Wöhler, probit or Dixon-Mood fit as plain data. `fatigue_limit` is its median
    strength, in any unit and after any factors: the result is in proportion to it.
    """
    reliability = as_probability(reliability, "reliability")
    confidence = as_probability(confidence, "confidence")
    if stored := stored_fit.get("outcomes"):
        outcomes = Outcomes(np.array(stored["levels"]), np.array(stored["failed"]))
        return fatigue_limit * min(outcomes.lower_bound(reliability, confidence), 1.0)
    # Older staircases kept only their standard errors, which give a tolerance bound.
    limit, scatter = (stored_fit["parameters"].get(n) for n in ("fatigue_limit", "limit_scatter"))
    if not (limit and scatter and limit["stderr"] and scatter["stderr"]):
        raise FitError("This fit gives no scatter of a fatigue limit. Fit its specimens again.")
    freedom = (scatter["value"] / scatter["stderr"]) ** 2 / 2
    offset = special.ndtri(reliability) * scatter["value"] / limit["stderr"]
    margin = limit["stderr"] * special.nctdtrit(freedom, offset, confidence)
    return fatigue_limit * float(1 - margin / limit["value"]) if margin < limit["value"] else 0.0


def _overlap(x: Floats, failed: Flags) -> bool:
    """Whether a specimen survived a higher level than broke another. Else no scatter shows."""
    return bool(x[~failed].max() - x[failed].min() > np.log10(SAME_STAIR))


def _chances_without_scatter(x: Floats, failed: Flags) -> Floats:
    """The likeliest chances of failing: 0 or 1, but for the one level that has both outcomes."""
    tolerance = np.log10(SAME_STAIR)
    is_mixed = (x >= x[failed].min() - tolerance) & (x <= x[~failed].max() + tolerance)
    if failed[is_mixed].all() or not failed[is_mixed].any():
        return failed.astype(float)
    return np.where(is_mixed, failed[is_mixed].mean(), failed)


def _between_levels(amplitude: Floats, failed: Flags, chances: Floats) -> Parameter:
    """The strength lies above the levels that broke nothing, and below those that broke all."""
    safe, fatal = amplitude[chances == 0], amplitude[chances == 1]
    mixed = amplitude[(chances > 0) & (chances < 1)]
    if not len(mixed):
        low, high = float(safe.max()), float(fatal.min())
        return Parameter(min((low * high) ** 0.5, FURTHEST_ABOVE_RUNOUTS * low), None, (low, high))
    # With no such level on one side, the likelihood ratio gives that end.
    value, one_sided = float(mixed.mean()), (1 + CONFIDENCE) / 2
    if len(safe):
        low = float(safe.max())
    else:
        low = value * Outcomes(amplitude / value, failed).lower_bound(0.5, one_sided)
    if len(fatal):
        high = float(fatal.min())
    else:
        mirrored = Outcomes(value / amplitude, ~failed).lower_bound(0.5, one_sided)
        high = value / mirrored if mirrored else np.inf
    return Parameter(value, None, (low, high))


def _no_overlap(limit: Parameter) -> Notice:
    low, high = limit.interval or (0, np.inf)
    lower = f"{1 - low / limit.value:.1%}" if low else "much"
    higher = f"{high / limit.value - 1:.1%}" if np.isfinite(high) else "much"
    message = (
        "Failures and run-outs do not overlap, so the scatter of the fatigue strength is not "
        f"determined. The strength may be {lower} lower than given, or {higher} higher. Test more "
        "specimens near it."
    )
    return Notice("no-overlap", message, "fatigue_limit")


def _maximise(x: Floats, failed: Flags) -> tuple[float, float, Floats, float]:
    """The centre and the scatter; the variances of the centre and of ln scatter; the likelihood.

    The log-likelihood is concave in the line of the scores, so Newton's method needs no guess.
    """
    # Only the overlap sets the scale: the other tests may lie decades away.
    low, high = x[failed].min(), x[~failed].max()
    middle, unit = (low + high) / 2, high - low
    signs = np.where(failed, 1.0, -1.0)
    design = np.column_stack([signs, signs * (x - middle) / unit])
    line = np.zeros(2)
    for _ in range(MOST_STEPS):
        z = design @ line
        logs = special.log_ndtr(z)
        pull = np.exp(-0.5 * z**2 - LOG_ROOT_2PI - logs)
        gradient, information = pull @ design, design.T * (pull * (pull + z)) @ design
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-14:
            break
        line = line + step
    shift, scatter = -line[0] / line[1], unit / line[1]
    jacobian = np.array([[-scatter, -scatter * shift], [0, -1 / line[1]]])
    variances = np.diag(jacobian @ np.linalg.solve(information, jacobian.T))
    centre = float(np.clip(middle + unit * shift, middle - 10, middle + 10))
    return centre, float(scatter), variances, float(logs.sum())
