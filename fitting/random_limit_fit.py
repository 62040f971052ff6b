"""The likeliest random fatigue limit model."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.arrays import Floats, distinct_levels
from fitting.climbing import Point, climb
from fitting.diagnostics import Diagnostics, diagnose
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Parameter
from fitting.random_limit import LifeDistribution, design_log_life
from fitting.regression import LOG_ROOT_2PI, MOST_STEPS
from fitting.sn_fits import SNFit, SNTests
from fitting.sn_forms import RANDOM_LIMIT
from fitting.uncertainty import Uncertainty, Values, jacobian_of

FEWEST_FAILURES, FEWEST_LEVELS = 8, 3
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
# Standard deviations that the integrals reach on either side.
REACH = 7.5
SIDES = np.array([-REACH, REACH])
# First guesses: the limit, as a share of the lowest amplitude that broke a specimen; σ, as a share
# of the failures' scatter; and σγ. The second is tried only if the first finds no inner maximum.
STARTS = ((0.93, 0.5, 0.1), (0.8, 0.7, 0.12))
SMALLEST_SIGMA, SMALLEST_SPREAD = 0.01, 5e-4
# A limit with no scatter needs this many failures, and a standard error of μγ below this and
# below this many σγ: a design life does not look much further under the limit.
MANY_FAILURES, WELL_PLACED, MOST_SPREADS = 20, 0.05, 4
# So that a step in each coordinate of θ matters about as much.
SCALE = np.array([1, 2, 0.5, 0.1, 0.5])
LN10 = np.log(10)


class _Nodes(NamedTuple):
    """Each specimen's integral over its limit: a row of nodes, and the scores `u` of its `ends`."""

    ends: Floats
    u: Floats
    log_mass: Floats
    log_excess: Floats
    z: Floats


@dataclass(frozen=True)
class _Likelihood:
    """The tests' likelihood, in θ = (ln N at `centre` above the limit, β1, ln σ, μγ, ln σγ)."""

    tests: SNTests
    centre: float

    def constants(self, theta: Floats) -> Values:
        beta0 = theta[0] - theta[1] * np.log(self.centre)
        values = (beta0, theta[1], np.exp(theta[2]), theta[3], np.exp(theta[4]))
        return dict(zip(RANDOM_LIMIT, map(float, values), strict=True))

    def nodes(self, theta: Floats, amplitude: Floats, log_life: Floats) -> _Nodes:
        """Each integral is taken where both of its factors are alive, so either may be narrow."""
        level, beta1, log_sigma, mu, log_spread = theta.tolist()
        sigma, spread = math.exp(log_sigma), math.exp(log_spread)
        amplitude, log_life = amplitude[:, None], log_life[:, None] - level
        tiny = 1e-12 * amplitude
        excess = self.centre * np.exp(np.minimum((log_life + sigma * SIDES) / beta1, 40))
        ends = (np.log(np.maximum(amplitude - excess, tiny)) - mu) / spread
        ends[:, 0], ends[:, 1] = np.maximum(ends[:, 0], -REACH), np.minimum(ends[:, 1], REACH)
        ends.sort()
        highest = np.minimum((np.log(amplitude) - mu) / spread, 40)
        ends = np.minimum(np.maximum(ends, -40), highest)
        half = np.maximum((ends[:, 1:] - ends[:, :1]) / 2, 1e-9)
        u = ends[:, :1] + half * (NODES + 1)
        log_excess = np.log(np.maximum(amplitude - np.exp(mu + spread * u), tiny) / self.centre)
        log_mass = (np.log(half) - LOG_ROOT_2PI) + np.log(WEIGHTS) - 0.5 * u * u
        return _Nodes(ends, u, log_mass, log_excess, (log_life - beta1 * log_excess) / sigma)

    def __call__(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient, and the information matrix.

        The derivatives are means over each specimen's unknown limit, given its life.
        """
        tests, sigma, spread = self.tests, math.exp(theta[2]), math.exp(theta[4])
        ends, u, log_mass, log_excess, z = self.nodes(
            theta, tests.amplitude, LN10 * tests.log_cycles
        )
        failed, ran_out = tests.failed, np.flatnonzero(~tests.failed)
        log_term = -0.5 * z * z - (LOG_ROOT_2PI + theta[2])
        # The first and second derivatives of minus that term, by z.
        pull, stiffness = z.copy(), np.ones_like(z)
        log_tail, top = np.full(len(z), -np.inf), ends[:, 1]
        if len(ran_out):
            survival = special.log_ndtr(-z[ran_out])
            hazard = np.exp(np.minimum(log_term[ran_out] + theta[2] - survival, 30))
            log_term[ran_out], pull[ran_out] = survival, hazard
            stiffness[ran_out] = hazard * (hazard - z[ran_out])
            # A run-out also survives with any limit above its nodes.
            log_tail[ran_out] = special.log_ndtr(-top[ran_out])
        logs = log_mass + log_term
        largest = np.maximum(logs.max(axis=1), log_tail)
        shares = np.exp(logs - largest[:, None])
        totals = shares.sum(axis=1) + np.exp(log_tail - largest)
        shares /= totals[:, None]
        log_each = largest + np.log(totals)
        edge = ~failed * np.exp(np.minimum(-0.5 * top * top - LOG_ROOT_2PI - log_each, 30))

        # By level and β1 in units of σ, and by μγ in units of σγ, until the end.
        moves = np.array([np.ones_like(z), log_excess, z])
        slopes = np.array([*(pull * moves), u, u * u - 1])
        slopes[2] -= failed[:, None]
        weighted = slopes * shares
        each = weighted.sum(axis=2)
        by_level, by_beta1, by_sigma, by_mu, by_spread = each.sum(axis=1).tolist()
        each[3] += edge
        each[4] += edge * top
        information = each @ each.T - weighted.reshape(5, -1) @ slopes.reshape(5, -1).T
        moves = moves.reshape(3, -1)
        information[:3, :3] += moves * (shares * stiffness).ravel() @ moves.T
        mass, bent = shares.sum(), edge * (top * top - 1)
        both = 2 * by_mu - bent.sum()
        information += [
            [0, 0, by_level, 0, 0],
            [0, 0, by_beta1, 0, 0],
            [by_level, by_beta1, by_sigma + len(z) - len(ran_out), 0, 0],
            [0, 0, 0, mass - edge @ top, both],
            [0, 0, 0, both, 2 * (by_spread + mass) - bent @ top],
        ]
        units = np.array([sigma, sigma, 1, spread, 1])
        return float(log_each.sum()), each.sum(axis=1) / units, information / units / units[:, None]

    def scores(self, theta: Floats, amplitude: Floats, log_life: Floats) -> tuple[Floats, Floats]:
        """The normal score of the share that has failed by each ln life, and that share's slope."""
        ends, _, log_mass, _, z = self.nodes(theta, amplitude, log_life)
        share = special.ndtr(ends[:, 0]) + np.sum(np.exp(log_mass) * special.ndtr(z), axis=1)
        density = np.exp(log_mass - 0.5 * z * z - LOG_ROOT_2PI - theta[2]).sum(axis=1)
        return special.ndtri(np.clip(share, 1e-300, 1 - 1e-16)), density


def fit_random_limit(tests: SNTests) -> SNFit:
    amplitude, failed = tests.amplitude, tests.failed
    if failed.sum() < FEWEST_FAILURES or len(distinct_levels(amplitude[failed])) < FEWEST_LEVELS:
        raise FitError(
            f"A random limit needs {FEWEST_FAILURES} failures, at {FEWEST_LEVELS} levels or more. "
            "Test more, or fit a line."
        )
    lowest = amplitude[failed].min()
    likelihood = _Likelihood(tests, float(np.mean(amplitude[failed]) - 0.8 * lowest))
    low, high = np.array(
        [
            (-50, 80),
            (-60, -0.05),
            np.log([SMALLEST_SIGMA, 10]),
            np.log([0.02 * lowest, amplitude.max()]),
            np.log([SMALLEST_SPREAD, 1.5]),
        ]
    ).T
    best = None
    for start in STARTS:
        peak = climb(likelihood, _start(likelihood, *start), low, high, SCALE)
        best = peak if best is None or peak.value > best.value else best
        if _is_inner_maximum(best, low, high):
            covariance = np.linalg.inv(best.information).astype(float)
            return _result(likelihood, best.theta, covariance, best.value)
    assert best
    if failed.sum() >= MANY_FAILURES and best.theta[4] < low[4] + 0.02:
        return _sharp_limit(likelihood, best, low, high)
    return _result(likelihood, best.theta, None, best.value)


def _sharp_limit(likelihood: _Likelihood, best: Point, low: Floats, high: Floats) -> SNFit:
    """A fit of tests that may place a limit well, but are likeliest if it has no scatter.

    No scatter would be unsafe just below the limit. Weighting the likelihood by σγ moves that to
    about one standard error from zero, and gives it an interval.
    """

    def weighted(theta: Floats) -> tuple[float, Floats, Floats]:
        value, gradient, information = likelihood(theta)
        return value + theta[4], gradient + np.eye(5)[4], information

    peak = climb(weighted, np.append(best.theta[:4], np.log(0.01)), low, high, SCALE)
    if _is_inner_maximum(peak, low, high):
        covariance = np.linalg.inv(peak.information).astype(float)
        if np.sqrt(covariance[3, 3]) < min(WELL_PLACED, MOST_SPREADS * np.exp(peak.theta[4])):
            fit = _result(likelihood, peak.theta, covariance, peak.value - peak.theta[4])
            message = (
                "The tests show no scatter of the fatigue limit, so it is taken as about one "
                "standard error above zero. Test more specimens near the limit."
            )
            return replace(fit, warnings=(Notice("scatter-unreliable", message, RANDOM_LIMIT[4]),))
    return _result(likelihood, best.theta, None, best.value)


def _is_inner_maximum(point: Point, low: Floats, high: Floats) -> bool:
    return bool(
        np.minimum(point.theta - low, high - point.theta).min() > 0.02
        and np.linalg.eigvalsh(point.information * np.outer(SCALE, SCALE))[0] > 1e-3
        and np.abs(point.gradient * SCALE).max() < 1e-2
    )


def _start(
    likelihood: _Likelihood, limit_share: float, sigma_share: float, spread: float
) -> Floats:
    """The least-squares line through the failures, for one limit."""
    tests = likelihood.tests
    limit = limit_share * tests.amplitude[tests.failed].min()
    x = np.log((tests.amplitude[tests.failed] - limit) / likelihood.centre)
    y, offsets = LN10 * tests.log_cycles[tests.failed], x - x.mean()
    slope = offsets @ y / (offsets @ offsets)
    sigma = sigma_share * np.std(y - slope * x, ddof=2) + SMALLEST_SIGMA
    return np.array([np.mean(y - slope * x), slope, *np.log([sigma, limit, spread])])


def _result(
    likelihood: _Likelihood, theta: Floats, covariance: Floats | None, log_likelihood: float
) -> SNFit:
    tests, values = likelihood.tests, likelihood.constants(theta)
    freedom = int(tests.failed.sum()) - len(theta)
    names, jacobian = jacobian_of(likelihood.constants, theta)
    matrix = np.full((5, 5), np.nan) if covariance is None else jacobian @ covariance @ jacobian.T
    parameters = {
        name: Parameter.estimated(values[name], matrix[i, i], freedom)
        for i, name in enumerate(names)
    }
    if covariance is not None:
        for place in (2, 4):
            variance = matrix[place, place] / values[names[place]] ** 2
            parameters[names[place]] = Parameter.estimated(theta[place], variance, freedom).exp()
        # The slope is negative by the model's form, so its interval is too.
        size = Parameter.estimated(np.log(-theta[1]), matrix[1, 1] / theta[1] ** 2, freedom).exp()
        ends = size.interval and (-size.interval[1], -size.interval[0])
        parameters[names[1]] = Parameter(-size.value, size.stderr, ends)
    uncertainty = Uncertainty(
        names=names, covariance=matrix, scatter=values["rfl_sigma"] / LN10, freedom=freedom
    )

    message = (
        "The data do not determine a random fatigue limit: the likelihood has no inner maximum. "
        "Test more specimens near the limit, or fit another form."
    )
    return SNFit(
        method="random-limit",
        valid=covariance is not None,
        parameters=parameters,
        covariance=None if covariance is None else Covariance(names, matrix),
        warnings=(Notice("undetermined", message),) if covariance is None else (),
        log_likelihood=float(log_likelihood),
        free=5,
        diagnostics=_diagnose(likelihood, theta),
        uncertainty=uncertainty,
        log_median=_log_median,
        log_design=partial(_log_design, values, uncertainty),
    )


def _diagnose(likelihood: _Likelihood, theta: Floats) -> Diagnostics:
    """The scatter grows towards the limit by design, so specimens are judged by normal scores."""
    tests, limit = likelihood.tests, np.exp(theta[3])
    is_finite = tests.amplitude > limit
    levels, level_of = np.unique(tests.amplitude[is_finite], return_inverse=True)
    # Newton's method for all the medians at once, from the lives at the median limit.
    medians = theta[0] + theta[1] * np.log((levels - limit) / likelihood.centre)
    for _ in range(MOST_STEPS):
        scores, density = likelihood.scores(theta, levels, medians)
        medians -= np.clip(scores / np.sqrt(2 * np.pi) / np.maximum(density, 1e-12), -1, 1)
        if np.abs(scores).max(initial=0) < 1e-3:
            break
    residuals = np.full(len(is_finite), -np.inf)
    residuals[is_finite] = tests.log_cycles[is_finite] - medians[level_of] / LN10
    scores = likelihood.scores(theta, tests.amplitude, LN10 * tests.log_cycles)[0]
    x = np.log(tests.amplitude / tests.amplitude.mean())
    return diagnose(residuals, np.vander(x, 3), x, tests.failed, scores)


def _lives_at(level: float, values: Values) -> LifeDistribution:
    return LifeDistribution(values, np.array([level]), np.ones(1))


def _log_median(values: Values, amplitude: Floats) -> Floats:
    levels, place = np.unique(amplitude, return_inverse=True)
    medians = np.array([_lives_at(each, values).quantile(0.5) / LN10 for each in levels])
    return medians[place].reshape(np.shape(amplitude))


def _log_design(
    values: Values, uncertainty: Uncertainty, level: float, reliability: float, confidence: float
) -> float:
    lives = partial(_lives_at, level)
    return design_log_life(lives, values, uncertainty, reliability, confidence) / LN10
