"""Regression with run-outs, in which each of many groups has coefficients of its own.

No matrix has a column for each group, so time and memory grow only with the specimens.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitting.arrays import SAME_LEVEL, Flags, Floats, Indices
from fitting.messages import FitError
from fitting.regression import LOG_ROOT_2PI, MOST_STEPS, NO_SCATTER

Name = TypeVar("Name", bound=Hashable)

# Of a column's size. What is left of it below this is rounding error.
DEPENDENT = 1e-6


@dataclass(frozen=True)
class GroupedFit:
    """`size` counts the coefficients that the failures determine, and `scatter` is the likeliest.

    `coefficients` are the shared ones. `weights` say what each specimen is worth: 1 for a failure,
    and less for a run-out.
    """

    coefficients: Floats
    residuals: Floats
    weights: Floats
    scatter: float
    log_likelihood: float
    size: int
    failures: int

    @property
    def freedom(self) -> int:
        return self.failures - self.size

    @property
    def variance(self) -> float:
        """The square of the scatter, allowing for the fitted coefficients."""
        return self.scatter**2 * self.failures / self.freedom


@dataclass(frozen=True)
class FTest:
    """Whether a larger model is needed. `freedom` is of its added and its residual degrees."""

    F: float
    p: float
    freedom: tuple[int, int]


def f_test(smaller: GroupedFit, larger: GroupedFit) -> FTest | None:
    """Test nested fits by F = (exp(LR/n) − 1)·(n − p)/q, which is exact without run-outs.

    None if the larger fit adds nothing, or leaves no failure to measure the scatter.
    """
    added, left = larger.size - smaller.size, larger.freedom
    if added < 1 or left < 1:
        return None
    gain = max(larger.log_likelihood - smaller.log_likelihood, 0)
    ratio = np.expm1(2 * gain / larger.failures) * left / added
    return FTest(float(ratio), float(special.fdtrc(added, left, ratio)), (added, left))


def fit_grouped(
    y: Floats, failed: Flags, group: Indices, own: Sequence[Floats], shared: Floats
) -> GroupedFit:
    """Regress y on the `shared` columns, and on the `own` columns anew in each group."""
    count = int(failed.sum())
    regress = partial(least_squares, group, own, shared)
    weights = failed.astype(float)
    (residuals,), (coefficients,), size = regress(weights, y)
    scatter = max(float(np.sqrt(np.mean(residuals[failed] ** 2))), NO_SCATTER)
    if failed.all() or (scatter == NO_SCATTER and residuals[~failed].max() < NO_SCATTER):
        value = -count * (np.log(scatter) + LOG_ROOT_2PI + 0.5)
        return GroupedFit(coefficients, residuals, weights, scatter, float(value), size, count)

    # Newton's method. The likelihood is concave in z = residuals/scatter and 1/scatter, and a step
    # in those is a weighted regression.
    precision = 1 / max(scatter, 0.05)
    z = residuals * precision
    for _ in range(MOST_STEPS):
        value = log_likelihood_of(z, precision, failed)
        hazard = np.exp(-0.5 * z**2 - LOG_ROOT_2PI - special.log_ndtr(-z))
        weights = np.where(failed, 1, np.clip(hazard * (hazard - z), 1e-12, 1))
        pull = np.where(failed, z, hazard) / weights
        y_left, pull_left = regress(weights, y, pull)[0]
        change = (count / precision - weights @ (y_left * pull_left)) / (
            weights @ y_left**2 + count / precision**2
        )
        step = change * y_left + pull_left - pull
        if weights @ step**2 + count * (change / precision) ** 2 < 1e-10 * count:
            residuals = z / precision
            (coefficients,) = regress(weights, y - residuals)[1]
            return GroupedFit(coefficients, residuals, weights, 1 / precision, value, size, count)
        while (
            precision + change <= 0
            or log_likelihood_of(z + step, precision + change, failed) < value - 1e-9 * count
        ):
            step, change = step / 2, change / 2
        z, precision = z + step, precision + change
    raise FitError(
        "The failures lie exactly on their lines, so their scatter is unknown. Test more specimens."
    )


def log_likelihood_of(z: Floats, precision: float, failed: Flags) -> float:
    """The log-likelihood of residuals, given as z = residual·precision."""
    densities = np.log(precision) - LOG_ROOT_2PI - 0.5 * z[failed] ** 2
    return float(densities.sum() + special.log_ndtr(-z[~failed]).sum())


def least_squares(
    group: Indices, own: Sequence[Floats], shared: Floats, weights: Floats, *targets: Floats
) -> tuple[Floats, Floats, int]:
    """A row of residuals and a row of shared coefficients for each target; and the rank."""
    # One row for each variable. Each of `own` is swept out of those after it, group by group.
    rows, rank = np.vstack([*own, shared.T, *targets]), 0
    for given in own:
        pivot, rows = rows[0], rows[1:]
        weighted = weights * pivot
        squares = np.bincount(group, weighted * pivot)
        is_determined = squares > DEPENDENT**2 * np.bincount(group, weights * given**2)
        squares[~is_determined] = np.inf
        for row in rows:
            row -= pivot * (np.bincount(group, weighted * row) / squares)[group]
        rank += int(is_determined.sum())
    sizes = np.maximum(np.sqrt(weights @ shared**2), NO_SCATTER)
    design, left = rows[: len(sizes)] / sizes[:, None], rows[len(sizes) :]
    weighted = design * weights
    squares, axes = np.linalg.eigh(weighted @ design.T)
    kept = squares > DEPENDENT**2
    coefficients = left @ weighted.T @ axes[:, kept] / squares[kept] @ axes[:, kept].T
    return left - coefficients @ design, coefficients / sizes, rank + int(kept.sum())


@dataclass(frozen=True)
class ParallelLines:
    """Lines of one slope. Each passes through its group's centre, (`x`, `y`).

    Each `y` has 1/`weight` of the fit's variance, and the slope 1/`spread`. They are independent.
    """

    fit: GroupedFit
    slope: float
    spread: float
    x: Floats
    y: Floats
    weight: Floats

    @property
    def intercepts(self) -> Floats:
        return self.y - self.slope * self.x


def fit_parallel(x: Floats, y: Floats, failed: Flags, group: Indices) -> ParallelLines:
    """Every group needs a failure, and one of them needs failures at two levels."""
    fit = fit_grouped(y, failed, group, [np.ones_like(x)], x[:, None])
    fitted, weight = y - fit.residuals, np.bincount(group, fit.weights).astype(float)
    centre_x, centre_y = (np.bincount(group, fit.weights * each) / weight for each in (x, fitted))
    spread = float(fit.weights @ (x - centre_x[group]) ** 2)
    return ParallelLines(fit, float(fit.coefficients[0]), spread, centre_x, centre_y, weight)


def fit_separate(x: Floats, y: Floats, failed: Flags, group: Indices, slope: float) -> GroupedFit:
    """A line for each group. One whose failures are at one level takes the common `slope`."""
    own = [np.ones_like(x), for_slopes(x, failed, group)]
    return fit_grouped(y - slope * x, failed, group, own, np.empty((len(x), 0)))


def for_slopes(x: Floats, failed: Flags, group: Indices) -> Floats:
    """The column that gives a slope of its own to each group that can have one."""
    return np.where(has_slope(x, failed, group)[group], x, 0)


def numbered(names: Sequence[Name]) -> tuple[list[Name], Indices]:
    """The distinct names, in the order in which they come, and each specimen's place among them."""
    places: dict[Name, int] = {}
    group = [places.setdefault(name, len(places)) for name in names]
    return [*places], np.array(group, dtype=np.int64)


def renumbered(values: ArrayLike) -> Indices:
    """Each value's place among the distinct ones."""
    return np.unique(values, return_inverse=True)[1]


def extremes(values: Floats, group: Indices) -> tuple[Floats, Floats]:
    """The least and the greatest value of each group."""
    low, high = np.full(group.max() + 1, np.inf), np.full(group.max() + 1, -np.inf)
    np.minimum.at(low, group, values)
    np.maximum.at(high, group, values)
    return low, high


def has_slope(log_amplitude: Floats, failed: Flags, group: Indices) -> Flags:
    """Which groups have failures at two levels. Every group needs a failure."""
    low, high = extremes(log_amplitude[failed], group[failed])
    return high - low >= np.log10(SAME_LEVEL)
