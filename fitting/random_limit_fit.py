"""The likeliest random fatigue limit model."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from fitting.arrays import Floats, distinct_levels
from fitting.diagnostics import diagnose
from fitting.line import fit_line
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Parameter
from fitting.random_limit import LifeDistribution, design_log_life
from fitting.regression import LOG_ROOT_2PI
from fitting.sn_fits import SNFit, SNTests
from fitting.sn_forms import RANDOM_LIMIT
from fitting.uncertainty import Uncertainty, Values, derivatives, jacobian_of

FEWEST_FAILURES, FEWEST_LEVELS = 8, 3
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
# Standard deviations that the integrals reach on either side.
REACH = 7.5
# First guesses of the limit, as shares of the lowest amplitude that broke a specimen.
STARTS = (0.6, 0.8, 0.93)
SMALLEST_SIGMA, SMALLEST_SPREAD = 0.01, 5e-4
LN10 = np.log(10)


@dataclass(frozen=True)
class _Likelihood:
    """The tests' likelihood, in θ = (ln N at `centre` above the limit, β1, ln σ, μγ, ln σγ)."""

    tests: SNTests
    centre: float

    def constants(self, theta: Floats) -> Values:
        beta0 = theta[0] - theta[1] * np.log(self.centre)
        values = (beta0, theta[1], np.exp(theta[2]), theta[3], np.exp(theta[4]))
        return dict(zip(RANDOM_LIMIT, map(float, values), strict=True))

    def __call__(self, theta: Floats) -> tuple[float, Floats]:
        """Minus the log-likelihood, and its gradient.

        Each specimen's integral over ln γ is taken where both of its factors are alive, so that
        either may be narrow.
        """
        level, beta1, log_sigma, mu, log_spread = theta
        sigma, spread = np.exp(log_sigma), np.exp(log_spread)
        amplitude, log_life = self.tests.amplitude[:, None], LN10 * self.tests.log_cycles[:, None]
        excess = self.centre * np.exp(
            np.minimum((log_life - level + sigma * np.array([-REACH, REACH])) / beta1, 40)
        )
        scores = (np.log(np.maximum(amplitude - excess, 1e-12 * amplitude)) - mu) / spread
        low, high = np.maximum(scores[:, 0], -REACH), np.minimum(scores[:, 1], REACH)
        ends = np.sort(np.column_stack([low, high]))
        ends = np.clip(ends, -40, np.minimum((np.log(amplitude) - mu) / spread, 40))
        half = np.maximum(np.diff(ends) / 2, 1e-9)
        u = ends[:, :1] + half * (NODES + 1)
        above_limit = np.maximum(amplitude - np.exp(mu + spread * u), 1e-12 * amplitude)
        log_excess = np.log(above_limit / self.centre)
        z = (log_life - level - beta1 * log_excess) / sigma
        log_mass = np.log(half * WEIGHTS) - 0.5 * u**2 - LOG_ROOT_2PI

        failed, log_density = self.tests.failed, -0.5 * z**2 - LOG_ROOT_2PI
        log_term, pull = log_density - np.log(sigma), z.copy()
        log_term[~failed] = special.log_ndtr(-z[~failed])
        pull[~failed] = np.exp(np.minimum(log_density[~failed] - log_term[~failed], 30))
        # A run-out also survives with any limit above the interval.
        top = ends[:, 1]
        log_tail = np.where(failed, -np.inf, special.log_ndtr(-top))
        logs = log_mass + log_term
        largest = np.maximum(logs.max(axis=1), log_tail)
        shares = np.exp(logs - largest[:, None])
        totals = shares.sum(axis=1) + np.exp(log_tail - largest)
        shares /= totals[:, None]
        log_each = largest + np.log(totals)
        edge = np.where(failed, 0, np.exp(np.minimum(-0.5 * top**2 - LOG_ROOT_2PI - log_each, 30)))
        pulled = shares * pull
        gradient = [
            pulled.sum() / sigma,
            np.sum(pulled * log_excess) / sigma,
            np.sum(pulled * z) - failed.sum(),
            (np.sum(shares * u) + edge.sum()) / spread,
            np.sum(shares * (u**2 - 1)) + edge @ top,
        ]
        return -float(log_each.sum()), -np.array(gradient)


def fit_random_limit(tests: SNTests) -> SNFit:
    from scipy.optimize import minimize

    amplitude, failed = tests.amplitude, tests.failed
    levels = len(distinct_levels(amplitude[failed]))
    if failed.sum() < FEWEST_FAILURES or levels < FEWEST_LEVELS:
        raise FitError(
            f"A random limit needs {FEWEST_FAILURES} failures, at {FEWEST_LEVELS} levels or more. "
            "Test more, or fit a line."
        )
    lowest = amplitude[failed].min()
    likelihood = _Likelihood(tests, float(np.mean(amplitude[failed]) - 0.8 * lowest))
    bounds = np.array(
        [
            (-50, 80),
            (-60, -0.05),
            np.log([SMALLEST_SIGMA, 10]),
            np.log([0.02 * lowest, amplitude.max()]),
            np.log([SMALLEST_SPREAD, 1.5]),
        ]
    )
    # So that a step in each coordinate matters about as much.
    scale = np.array([1, 2, 0.5, 0.1, 0.5])

    def scaled(point: Floats) -> tuple[float, Floats]:
        value, gradient = likelihood(point * scale)
        return value, gradient * scale

    starts = (np.clip(_start(likelihood, share * lowest), *bounds.T) / scale for share in STARTS)
    options = {"ftol": 1e-13, "gtol": 1e-6, "maxiter": 400, "maxcor": 20}
    solve = partial(minimize, scaled, jac=True, method="L-BFGS-B", bounds=bounds / scale[:, None])
    best = min((solve(start, options=options) for start in starts), key=lambda each: each.fun)
    theta = best.x * scale
    hessian = derivatives(lambda point: likelihood(point)[1], theta)
    hessian = (hessian + hessian.T) / 2
    is_free = (theta - bounds[:, 0] > 0.02) & (bounds[:, 1] - theta > 0.02)
    is_sound = (
        is_free.all()
        and np.linalg.eigvalsh(hessian * np.outer(scale, scale))[0] > 1e-3
        and np.abs(best.jac).max() < 1e-2
    )
    covariance = np.linalg.inv(hessian).astype(float) if is_sound else None
    return _result(likelihood, theta, covariance, -best.fun)


def _start(likelihood: _Likelihood, limit: float) -> Floats:
    tests = likelihood.tests
    x = np.log((tests.amplitude[tests.failed] - limit) / likelihood.centre)
    line = fit_line(x, LN10 * tests.log_cycles[tests.failed], np.ones(len(x), dtype=bool))
    sigma = 0.7 * line.fit.scatter.value + SMALLEST_SIGMA
    return np.array([line.intercept, line.slope, np.log(sigma), np.log(limit), np.log(0.04)])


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

    # The scatter grows towards the limit by design, so specimens are judged by their normal scores.
    specimens = zip(tests.amplitude, tests.log_cycles, strict=True)
    scores = np.array([_lives_at(level, values).score(LN10 * life) for level, life in specimens])
    residuals = tests.log_cycles - _log_median(values, tests.amplitude)
    x = np.log(tests.amplitude / tests.amplitude.mean())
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
        diagnostics=diagnose(residuals, np.vander(x, 3), x, tests.failed, scores),
        uncertainty=uncertainty,
        log_median=_log_median,
        log_design=partial(_log_design, values, uncertainty),
    )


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
