"""Three ways to estimate strain-life and cyclic constants from the same specimens."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special
from scipy.linalg import block_diag

from fitting.arrays import Flags, Floats, is_one_level
from fitting.line import fit_line
from fitting.messages import Notice
from fitting.parameters import Covariance, Parameter
from fitting.regression import likeliest_scatter
from fitting.strain_curves import CYCLIC_CONSTANTS, GAMMA, LIFE_CONSTANTS, StrainCurves
from fitting.strain_rules import FITTED_RULES, StableLoops

# Coefficients are fitted as logarithms: that keeps them positive and the problem well scaled.
COEFFICIENTS = ("sigma_f", "eps_f", "K_prime")
# A Jacobian whose singular values span more than this has lost rank.
LARGEST_CONDITION = 1e7
# Far beyond any metal's constants. A fit that ends here has run away.
COEFFICIENT_BOUND, EXPONENT_BOUND = 40.0, 10.0

MOST_ROUNDS = 50
# Where the search for Walker's exponent starts.
USUAL_GAMMA = 0.6

MORE_DATA = "Test more specimens, over a wider range of strain."

Point = Mapping[str, float]


@dataclass(frozen=True)
class StrainTests:
    """Stable amplitudes and lives of strain-controlled tests, and the settings of their fit.

    Walker's `rule` is fitted with its γ, unless that is given as `gamma`.
    """

    strain: Floats
    stress: Floats
    reversals: Floats
    failed: Flags
    E: float
    plastic_cutoff: float
    residuals: str
    mean: Floats
    rule: str = "none"
    gamma: float | None = None

    @property
    def life_names(self) -> tuple[str, ...]:
        """The constants of the life curve that are to be fitted."""
        is_gamma_free = self.rule == "walker" and self.gamma is None
        return (*LIFE_CONSTANTS, GAMMA) if is_gamma_free else LIFE_CONSTANTS

    def gamma_at(self, point: Point) -> float:
        return point.get(GAMMA, 1.0) if self.gamma is None else self.gamma

    def log_lives(self, values: Point) -> Floats:
        """ln(reversals) of each specimen by these constants, with its measured stresses."""
        loops = StableLoops(self.strain, self.stress, self.mean, self.gamma_at(values))
        return FITTED_RULES[self.rule](StrainCurves.of({"E": self.E, **values}), loops)

    @property
    def plastic(self) -> Floats:
        return self.strain - self.stress / self.E

    @property
    def above_cutoff(self) -> Flags:
        return (self.plastic >= self.plastic_cutoff) & (self.plastic > 0)

    def only(self, keep: Flags) -> "StrainTests":
        columns = ("strain", "stress", "reversals", "failed", "mean")
        return replace(self, **{name: getattr(self, name)[keep] for name in columns})


@dataclass(frozen=True)
class FittedConstants:
    """Constants on the scale that they were fitted on. `faults` say why they are undetermined."""

    fitted: dict[str, Parameter]
    covariance: Covariance
    faults: tuple[Notice, ...] = ()

    @property
    def point(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.fitted.items()}

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {n: p.exp() if n in COEFFICIENTS else p for n, p in self.fitted.items()}

    def __add__(self, other: "FittedConstants") -> "FittedConstants":
        """Two fits side by side, with no covariance between them."""
        covariance = Covariance(
            (*self.covariance.names, *other.covariance.names),
            block_diag(self.covariance.matrix, other.covariance.matrix),
        )
        return FittedConstants(self.fitted | other.fitted, covariance, self.faults + other.faults)


def log_strain_by_life(point: Point, tests: StrainTests) -> Floats:
    """ln εa on the strain-life curve at each specimen's life: each rule, read the other way."""
    log_life, log_strength = np.log(tests.reversals), point["sigma_f"]
    peak, log_factor = tests.stress + tests.mean, np.zeros_like(log_life)
    if tests.rule == "morrow":
        log_strength = np.log(np.maximum(np.exp(log_strength) - tests.mean, 1e-9))
    elif tests.rule == "swt":
        log_factor = log_strength + point["b"] * log_life - np.log(peak)
    elif tests.rule == "walker":
        log_life += np.log(tests.stress / peak) * (1 - tests.gamma_at(point)) / point["b"]
    elastic = log_strength - np.log(tests.E) + point["b"] * log_life
    return np.logaddexp(elastic, point["eps_f"] + point["c"] * log_life) + log_factor


def log_strain_by_stress(point: Point, tests: StrainTests) -> Floats:
    """ln εa on the cyclic curve at each specimen's stress."""
    plastic = (np.log(tests.stress) - point["K_prime"]) / point["n_prime"]
    return np.logaddexp(np.log(tests.stress / tests.E), plastic)


def separate(tests: StrainTests, start: Point | None = None) -> FittedConstants:
    """Fit three log-log lines: σa on 2N, εp on 2N and σa on εp."""
    plastic = tests.only(tests.above_cutoff)
    every = np.ones_like(plastic.failed)
    return (
        _power_law(("sigma_f", "b"), tests.reversals, tests.stress, tests.failed)
        + _power_law(("eps_f", "c"), plastic.reversals, plastic.plastic, plastic.failed)
        + _power_law(("K_prime", "n_prime"), plastic.plastic, plastic.stress, every)
    )


def two_curve(tests: StrainTests, start: Point | None = None) -> FittedConstants:
    """Fit each whole curve on its own, against total strain, with residuals in log strain."""
    starts, observed = [start] if start else _starts(tests), np.log(tests.strain)

    def life(point: Point) -> Floats:
        return observed - log_strain_by_life(point, tests)

    def cyclic(point: Point) -> Floats:
        return observed - log_strain_by_stress(point, tests)

    of_life = _likeliest(life, LIFE_CONSTANTS, tests.failed, starts)
    return of_life + _minimise(cyclic, CYCLIC_CONSTANTS, starts)


def simultaneous(tests: StrainTests, start: Point | None = None) -> FittedConstants:
    """Fit both curves at once, with K′ and n′ tied to the other four (Dirlik 1985, 5.6)."""

    def both(point: Point) -> Floats:
        point, observed = with_tied(point), np.tile(tests.strain, 2)
        fitted = np.append(log_strain_by_life(point, tests), log_strain_by_stress(point, tests))
        if tests.residuals == "linear":
            return (observed - np.exp(np.minimum(fitted, COEFFICIENT_BOUND))) / observed.mean()
        return np.log(observed) - fitted

    is_exact = np.append(tests.failed, np.ones_like(tests.failed))
    names = tests.life_names
    starts = [start] if start else [{**each, GAMMA: USUAL_GAMMA} for each in _starts(tests)]
    free = _likeliest(both, names, is_exact, starts)
    tied, log_eps_f, c = _tied(free.point), free.point["eps_f"], free.point["c"]
    slope_gradient = np.array([0, 1, 0, -tied["n_prime"]]) / c
    gradients = {
        "K_prime": np.array([1, 0, -tied["n_prime"], 0]) - log_eps_f * slope_gradient,
        "n_prime": slope_gradient,
    }
    freedom, covariance = is_exact.sum() - len(names), free.covariance.matrix[:4, :4]
    derived = {
        name: Parameter.estimated(tied[name], gradient @ covariance @ gradient, freedom)
        for name, gradient in gradients.items()
    }
    return replace(free, fitted=free.fitted | derived)


ESTIMATORS: dict[str, Callable[[StrainTests, Point | None], FittedConstants]] = {
    "separate": separate,
    "two-curve": two_curve,
    "simultaneous": simultaneous,
}


def with_tied(point: Point) -> Point:
    """Complete the constants with the K′ and n′ that the other four fix, unless they are there."""
    return point if "n_prime" in point else {**point, **_tied(point)}


def _tied(point: Point) -> dict[str, float]:
    n_prime = point["b"] / point["c"]
    return {"K_prime": point["sigma_f"] - n_prime * point["eps_f"], "n_prime": n_prime}


def _scale_names(names: Sequence[str]) -> list[str]:
    return [f"ln_{name}" if name in COEFFICIENTS else name for name in names]


def _power_law(names: tuple[str, str], x: Floats, y: Floats, failed: Flags) -> FittedConstants:
    if failed.sum() < (2 if failed.all() else 3) or is_one_level(x[failed]):
        message = (
            f"Too few specimens are left at different levels to fit {' and '.join(names)}. Lower "
            "the plastic cut-off, or test at larger strains."
        )
        fault = Notice("undetermined", message)
        return FittedConstants({}, Covariance((), np.empty((0, 0))), (fault,))
    # A run-out would have failed further down the line, so its residual is a lower bound.
    line = fit_line(np.log(x), np.log(y), failed)
    fitted = dict(zip(names, line.parameters(), strict=True))
    return FittedConstants(fitted, Covariance(_scale_names(names), line.fit.covariance))


def _starts(tests: StrainTests) -> list[Point]:
    """Typical slopes through the middle of the data, and the straight lines if they are sound."""
    b, c, log_life = -0.09, -0.6, np.log(tests.reversals[tests.failed])
    failed = tests.only(tests.failed)
    typical: dict[str, Any] = {
        "sigma_f": np.mean(np.log(failed.stress) - b * log_life),
        "b": b,
        "eps_f": np.mean(np.log(np.maximum(failed.plastic, failed.strain / 100)) - c * log_life),
        "c": c,
    }
    starts: list[Point] = [typical | _tied(typical)]
    lines = separate(tests)
    if not lines.faults and lines.point["c"] < lines.point["b"] < 0 < lines.point["n_prime"]:
        starts.append(lines.point)
    return starts


def _likeliest(
    residuals: Callable[[Point], Floats],
    names: Sequence[str],
    is_exact: Flags,
    starts: Sequence[Point],
) -> FittedConstants:
    """The life constants by maximum likelihood, where the other residuals are only lower bounds.

    For a fixed scatter that is least squares, with each bound's deviance as its square.
    """
    estimate = _minimise(lambda point: residuals(point)[is_exact], names, starts)
    scatter = 0.0
    for _ in range(0 if is_exact.all() else MOST_ROUNDS):
        last, scatter = scatter, likeliest_scatter(residuals(estimate.point), is_exact)[0]
        if abs(last - scatter) < 1e-5 * scatter:
            break

        def deviances(point: Point, scatter: float = scatter) -> Floats:
            rows = residuals(point)
            of_bounds = scatter * np.sqrt(1e-300 - 2 * special.log_ndtr(-rows / scatter))
            return np.where(is_exact, rows, of_bounds)

        bounds = int(np.sum(~is_exact))
        estimate = _minimise(deviances, names, [estimate.point], uninformative=bounds)
    return estimate


def _minimise(
    residuals: Callable[[Point], Floats],
    names: Sequence[str],
    starts: Sequence[Point],
    uninformative: int = 0,
) -> FittedConstants:
    """The best least-squares solution from several starts, and whether the data determine it."""
    import lmfit

    def solve(start: Point) -> "lmfit.minimizer.MinimizerResult":
        parameters = lmfit.Parameters()
        for name in names:
            bound = bounds[name]
            value = np.clip(start[name], -0.98 * bound, 0.98 * bound)
            parameters.add(name, value, min=-bound, max=bound)
        return lmfit.minimize(
            lambda trial: residuals(trial.valuesdict()),
            parameters,
            method="least_squares",
            calc_covar=False,
            max_nfev=2000,
            ftol=1e-12,
            xtol=1e-12,
            gtol=1e-12,
        )

    bounds = {n: COEFFICIENT_BOUND if n in COEFFICIENTS else EXPONENT_BOUND for n in names}
    with np.errstate(all="ignore"):
        best = min(map(solve, starts), key=lambda result: result.chisqr)
    point, freedom = best.params.valuesdict(), best.ndata - uninformative - len(names)

    # lmfit reports success on problems that the data do not determine.
    if not best.success or any(abs(point[name]) > 0.99 * bounds[name] for name in names):
        cause = "the fit ran away and found no minimum"
    elif freedom < 1 or np.linalg.cond(best.jac) > LARGEST_CONDITION:
        cause = "other values would fit them equally well"
    else:
        cause = None
    matrix = np.full((len(names), len(names)), np.nan)
    faults: tuple[Notice, ...] = ()
    if cause:
        message = f"The data do not determine {', '.join(names)}: {cause}. {MORE_DATA}"
        faults = (Notice("undetermined", message),)
    else:
        inverse = np.linalg.pinv(best.jac)
        matrix = inverse @ inverse.T * best.chisqr / freedom
    fitted = {n: Parameter.estimated(point[n], matrix[i, i], freedom) for i, n in enumerate(names)}
    return FittedConstants(fitted, Covariance(_scale_names(names), matrix), faults)
