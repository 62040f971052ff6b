"""The two forms of S-N curve across stress ratios, and how their constants are estimated."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from fitting.arrays import Flags, Floats
from fitting.diagnostics import NEGLIGIBLE
from fitting.line import Line
from fitting.parameters import CONFIDENCE, Parameter
from fitting.regression import Regression, regress
from fitting.uncertainty import Values

EQUIVALENT = ("eq_A1", "eq_A2", "eq_A3", "eq_A4")
# Twice the gain in log-likelihood that keeps A4: the 5 % point for a constant at its bound.
KEEPS_LIMIT = 2.71
# A4 is searched as a depth: it is 1 − exp(−depth) of the lowest Seq that failed.
FIRST_DEPTHS, DEEPEST = (0.3, 1.0, 2.0, 3.5), 9.0


class RatioTests(NamedTuple):
    amplitude: Floats
    mean: Floats
    log_cycles: Floats
    failed: Flags

    @property
    def log_share(self) -> Floats:
        """log10 of the amplitude over the maximum, which is (1 − R)/2."""
        return -np.log10(1 + self.mean / self.amplitude)

    @property
    def plane(self) -> Floats:
        """The columns of log N = β0 + β1·log maximum + β2·log((1 − R)/2), Walker's form."""
        log_maximum = np.log10(self.amplitude + self.mean)
        return np.column_stack([np.ones_like(log_maximum), log_maximum, self.log_share])


class RatioEstimate(NamedTuple):
    """`fit` is the regression on `jacobian`. Its coefficients are `names`, and give `constants`."""

    names: tuple[str, ...]
    fit: Regression
    jacobian: Floats
    parameters: dict[str, Parameter]
    constants: Callable[[Floats], Values]


def exponent_name(values: Values) -> str:
    return "eq_A3" if "eq_A3" in values else "mean_stress_gamma"


def reversed_amplitude(exponent: float, amplitude: Floats, mean: Floats | float) -> Floats:
    """Walker's maximum^(1 − γ)·amplitude^γ, or zero for a cycle with no tension."""
    peak = 1 + mean / amplitude
    return np.where(peak > 0, amplitude * np.where(peak > 0, peak, 1.0) ** (1 - exponent), 0.0)


def log_median(
    values: Values, amplitude: Floats, mean: Floats | float = 0.0, mean_per_amplitude: float = 0.0
) -> Floats:
    """log10 cycles by either form. Infinite without tension, or where Seq is not above A4."""
    exponent = values[exponent_name(values)]
    level = reversed_amplitude(exponent, amplitude, mean + mean_per_amplitude * amplitude)
    with np.errstate(divide="ignore"):
        if "sn_A" in values:
            return np.log10(level / values["sn_A"]) / values["sn_B"]
        excess = np.maximum(2**exponent * level - values["eq_A4"], 0)
        return values["eq_A1"] + values["eq_A2"] * np.log10(excess)


def reversed_line(plane: Regression) -> Line:
    """The plane's line at R = −1."""
    return Line(
        replace(plane, coefficients=plane.coefficients[:2], covariance=plane.covariance[:2, :2])
    )


def exponent_of(plane: Regression) -> tuple[float, Floats]:
    """γ = β2/β1, and its change with each coefficient."""
    _, slope, by_share = plane.coefficients
    return float(by_share / slope), np.array([0, -by_share / slope, 1]) / slope


def walker(tests: RatioTests, plane: Regression) -> RatioEstimate:
    line, (gamma, gradient) = reversed_line(plane), exponent_of(plane)
    plain = Parameter.estimated(gamma, float(gradient @ plane.covariance @ gradient), plane.freedom)
    parameters = {
        "sn_A": line.crossing(0).times(np.log(10)).exp(),
        "sn_B": line.inverse_slope(),
        "mean_stress_gamma": _profiled(plain, plane, partial(_log_likelihood, tests, 0.0)),
    }
    return RatioEstimate(
        ("beta0", "beta1", "beta2"), plane, tests.plane, parameters, _walker_constants
    )


def _walker_constants(point: Floats) -> Values:
    return {
        "sn_A": 10 ** np.clip(-point[0] / point[1], -100, 100),
        "sn_B": 1 / point[1],
        "mean_stress_gamma": point[2] / point[1],
    }


def equivalent_stress(tests: RatioTests, plane: Regression) -> RatioEstimate:
    """With A4 = 0 this is Walker's form, and A3 is γ."""
    depth, exponent = _search(tests, plane)
    line, limit, stress = _line_at(tests, depth, exponent)
    (intercept, slope), counts, size = line.coefficients, stress > limit, 4 if depth else 3
    excess = np.where(counts, stress - limit, 1.0)
    # A4 is regressed in units of itself, since a force may be a million times the other constants.
    units = np.array([1, 1, 1, limit])[:size]
    by_exponent = slope * stress / excess * (np.log10(2) + tests.log_share)
    by_limit = -slope * limit / excess / np.log(10)
    columns = [np.ones_like(excess), np.log10(excess), by_exponent, by_limit]
    jacobian = np.column_stack(columns[:size])
    residuals = tests.log_cycles - intercept - slope * np.log10(excess)
    local = regress(jacobian[counts], residuals[counts], tests.failed[counts])
    fit = replace(
        local,
        coefficients=np.array([intercept, slope, exponent, limit])[:size],
        covariance=local.covariance * np.outer(units, units),
        leaning=None if local.leaning is None else local.leaning * units,
        log_likelihood=line.log_likelihood,
    )
    found = [
        Parameter.estimated(value, variance, fit.freedom)
        for value, variance in zip(fit.coefficients, np.diag(fit.covariance), strict=True)
    ]
    profile = partial(_over_limits, tests) if depth else partial(_log_likelihood, tests, 0.0)
    found[2] = _profiled(found[2], fit, profile)
    if not depth:
        found.append(Parameter(0.0))
    elif found[3].interval:
        low, high = np.clip(found[3].interval, 0, stress[tests.failed].min()).tolist()
        found[3] = replace(found[3], interval=(low, high))
    parameters = dict(zip(EQUIVALENT, found, strict=True))
    return RatioEstimate(EQUIVALENT[:size], fit, jacobian, parameters, _equivalent_constants)


def _equivalent_constants(point: Floats) -> Values:
    return dict(zip(EQUIVALENT, [*point, 0.0], strict=False))


def _search(tests: RatioTests, plane: Regression) -> tuple[float, float]:
    """The depth of A4, which is zero unless the tests need more, and A3."""
    exponent = exponent_of(plane)[0]
    if plane.scatter.value < NEGLIGIBLE:
        return 0.0, exponent
    best = optimize.minimize(
        lambda point: -_log_likelihood(tests, *point),
        [max(FIRST_DEPTHS, key=lambda depth: _log_likelihood(tests, depth, exponent)), exponent],
        method="Nelder-Mead",
        bounds=[(0, DEEPEST), (exponent - 2, exponent + 2)],
        options={"xatol": 1e-6, "fatol": 1e-3},
    )
    is_kept = 2 * (-best.fun - plane.log_likelihood) > KEEPS_LIMIT
    return (float(best.x[0]), float(best.x[1])) if is_kept else (0.0, exponent)


def _line_at(tests: RatioTests, depth: float, exponent: float) -> tuple[Regression, float, Floats]:
    """The line on log(Seq − A4), with A4 and each Seq. Run-outs at or below A4 say nothing."""
    stress = 2**exponent * reversed_amplitude(exponent, tests.amplitude, tests.mean)
    limit = float(-np.expm1(-depth) * stress[tests.failed].min())
    counts = stress > limit
    x = np.log10(stress[counts] - limit)
    design = np.column_stack([np.ones_like(x), x])
    return regress(design, tests.log_cycles[counts], tests.failed[counts]), limit, stress


def _log_likelihood(tests: RatioTests, depth: float, exponent: float) -> float:
    return _line_at(tests, depth, exponent)[0].log_likelihood


def _over_limits(tests: RatioTests, exponent: float) -> float:
    """The greatest log-likelihood that any A4 gives this A3."""
    return -optimize.minimize_scalar(
        lambda depth: -_log_likelihood(tests, depth, exponent),
        bounds=(0, DEEPEST),
        options={"xatol": 0.01},
    ).fun


def _profiled(exponent: Parameter, fit: Regression, profile: Callable[[float], float]) -> Parameter:
    """The exponent with its profile interval, or none if that has no end.

    The drop is (n/2)·ln(1 + F/(n − p)), which makes Walker's exact where there are no run-outs.
    """
    if exponent.stderr is None or fit.scatter.value < NEGLIGIBLE:
        return exponent
    failures = fit.freedom + len(fit.coefficients)
    drop = failures / 2 * np.log1p(special.fdtri(1, fit.freedom, CONFIDENCE) / fit.freedom)

    def height(trial: float) -> float:
        # At the estimate itself, a coarse search over A4 might miss the peak.
        return drop + (0 if trial == exponent.value else profile(trial) - fit.log_likelihood)

    ends = []
    for side in (-1, 1):
        trials = exponent.value + side * np.minimum(exponent.stderr * 3.0 ** np.arange(1, 6), 5)
        outside = next((each for each in trials if height(each) < 0), None)
        if outside is None:
            return replace(exponent, interval=None)
        ends.append(optimize.brentq(height, exponent.value, outside, xtol=1e-6))
    return replace(exponent, interval=(ends[0], ends[1]))
