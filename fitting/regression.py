"""Linear regression with normal scatter, where some responses are only lower bounds (run-outs)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from fitting.arrays import Flags, Floats
from fitting.messages import FitError
from fitting.parameters import CONFIDENCE, Parameter

MOST_STEPS = 100
LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
# Below this, scatter is rounding error: the points lie on the line.
NO_SCATTER = 1e-9
NO_MAXIMUM = (
    "The likelihood has no maximum: the failures lie exactly on the curve, so their scatter is "
    "unknown. Test more specimens."
)


@dataclass(frozen=True)
class Regression:
    """Fitted coefficients, their `covariance`, and the degrees of `freedom` of their intervals.

    With run-outs the coefficients err together with the scatter: `leaning` is their change for each
    unit of it, and `scatter_freedom` is the degrees of freedom that it is worth.
    """

    coefficients: Floats
    covariance: Floats
    scatter: Parameter
    freedom: int
    log_likelihood: float
    scatter_freedom: float
    leaning: Floats | None = None


def regress(design: Floats, y: Floats, failed: Flags) -> Regression:
    """Regress y on the design's columns: by least squares, or with run-outs by likelihood."""
    basis, triangle = np.linalg.qr(design)
    to_coefficients = np.linalg.pinv(triangle)
    if not failed.all():
        return _censored(basis, to_coefficients, y, failed)
    count, freedom, weights = len(y), len(y) - design.shape[1], basis.T @ y
    squares = np.sum((y - basis @ weights) ** 2)
    scatter = float(np.sqrt(squares / freedom)) if freedom else np.nan
    covariance = scatter**2 * to_coefficients @ to_coefficients.T
    return Regression(
        to_coefficients @ weights,
        covariance,
        scatter_of(scatter, freedom),
        freedom,
        _at_scatter(np.sqrt(squares / count), count),
        freedom,
    )


class Likeliest(NamedTuple):
    """The best of several designs: its `place`, and its fit with the likeliest scatter."""

    place: int
    coefficients: Floats
    scatter: float
    log_likelihood: float


def likeliest_design(
    designs: Floats, y: Floats, failed: Flags, near: Likeliest | None = None
) -> Likeliest:
    """Fit a stack of designs at once. The failures alone must determine each.

    With run-outs the search is shorter from a fit that is `near`.
    """
    if near and not failed.all():
        theta = np.tile(np.append(near.coefficients, 1) / near.scatter, (len(designs), 1))
    else:
        known = designs[:, failed]
        start = np.linalg.solve(known.mT @ known, (y[failed] @ known)[..., None])[..., 0]
        spread = np.std(y[failed] - np.matvec(known, start), axis=1)
        if failed.all():
            best = int(spread.argmin())
            return Likeliest(best, start[best], spread[best], _at_scatter(spread[best], len(y)))
        theta = np.column_stack([start, np.ones(len(start))]) / np.maximum(spread, 0.05)[:, None]
    designs = np.dstack([-designs, np.broadcast_to(y, designs.shape[:2])])
    for _ in range(MOST_STEPS):
        values, gradient, information = _likelihood(theta, designs, failed)
        steps = np.linalg.solve(information, gradient[..., None])[..., 0]
        # No step may take more than three quarters of 1/scatter, which must stay positive.
        theta += steps / np.maximum(-steps[:, -1:] / theta[:, -1:] / 0.75, 1)
        gains = np.vecdot(gradient, steps) / 2
        if gains.max() < 1e-6:
            best = int(np.argmax(values := values + gains))
            scatter = 1 / theta[best, -1]
            return Likeliest(best, theta[best, :-1] * scatter, scatter, values[best])
        if theta[:, -1].max() > 1e6:
            break
    raise FitError(NO_MAXIMUM)


def _at_scatter(likeliest: float, count: int) -> float:
    """The log-likelihood of a least-squares fit."""
    return float(-count * (np.log(max(likeliest, NO_SCATTER)) + LOG_ROOT_2PI + 0.5))


def scatter_of(value: float, freedom: float) -> Parameter:
    if freedom <= 0:
        return Parameter(value)
    tails = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2
    low, high = value * np.sqrt(freedom / special.chdtri(freedom, tails))
    return Parameter(value, float(value / np.sqrt(2 * freedom)), (float(low), float(high)))


def likeliest_scatter(residuals: Floats, failed: Flags) -> tuple[float, float]:
    """The scatter about zero, and its log-likelihood."""
    if np.abs(residuals[failed]).max() < NO_SCATTER and (residuals[~failed] < NO_SCATTER).all():
        return NO_SCATTER, float(-failed.sum() * np.log(NO_SCATTER))
    start = np.array([1 / np.sqrt(np.mean(residuals**2))])
    theta, value, _ = _maximise(start, residuals[:, None], failed, largest=np.inf)
    return float(1 / theta[0]), value


def _censored(basis: Floats, to_coefficients: Floats, y: Floats, failed: Flags) -> Regression:
    """Regress with run-outs. The intervals are approximate: they come from the curvature."""
    size = basis.shape[1]
    start = np.linalg.lstsq(basis[failed], y[failed])[0]
    spread = max(float(np.std(y[failed] - basis[failed] @ start)), 0.05)
    theta, value, information = _maximise(
        np.append(start, 1) / spread, np.column_stack([-basis, y]), failed, largest=1e6
    )
    scatter = 1 / theta[-1]
    coefficients = to_coefficients @ theta[:-1] * scatter
    # From θ to the coefficients and the logarithm of the scatter.
    jacobian = np.zeros((size + 1, size + 1))
    jacobian[:-1, :-1] = scatter * to_coefficients
    jacobian[:, -1] = -scatter * np.append(coefficients, 1)
    covariance = jacobian @ np.linalg.pinv(information, hermitian=True) @ jacobian.T
    freedom, variance = int(failed.sum()) - size, covariance[-1, -1]
    return Regression(
        coefficients,
        covariance[:-1, :-1],
        Parameter.estimated(np.log(scatter), variance, freedom).exp(),
        freedom,
        value,
        # Without run-outs, this variance is 1/(2n).
        float(max(1 / (2 * variance) - size, 1.0)),
        covariance[:-1, -1] / variance / scatter,
    )


def _maximise(
    theta: Floats, design: Floats, failed: Flags, largest: float
) -> tuple[Floats, float, Floats]:
    """Maximise the likelihood by Newton's method. It is concave in (coefficients, 1)/scatter."""
    value, gradient, information = _likelihood(theta, design, failed)
    for _ in range(MOST_STEPS):
        step = np.linalg.lstsq(information, gradient)[0]
        if theta[-1] > largest:
            break
        if gradient @ step < 1e-14:
            return theta, float(value), information
        while (
            theta[-1] + step[-1] <= 0
            or (trial := _likelihood(theta + step, design, failed))[0] < value - 1e-9
        ):
            step /= 2
        theta, (value, gradient, information) = theta + step, trial
    raise FitError(NO_MAXIMUM)


def _likelihood(theta: Floats, design: Floats, failed: Flags) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood, its gradient, and the information matrix: of one design, or a stack."""
    z, count, last = np.matvec(design, theta), np.count_nonzero(failed), theta[..., -1]
    terms, stiffness = -0.5 * z * z - LOG_ROOT_2PI, np.ones(z.shape)
    ran_out = (..., ~failed)
    beyond = z[ran_out]
    log_survival = special.log_ndtr(-beyond)
    hazard = np.exp(np.minimum(terms[ran_out] - log_survival, 30))
    terms[ran_out], z[ran_out] = log_survival, hazard
    stiffness[ran_out] = np.minimum(np.maximum(hazard * (hazard - beyond), 0), 1)
    gradient = -np.vecmat(z, design)
    information = design.mT * stiffness[..., None, :] @ design
    gradient[..., -1] += count / last
    information[..., -1, -1] += count / last**2
    return terms.sum(axis=-1) + count * np.log(last), gradient, information
