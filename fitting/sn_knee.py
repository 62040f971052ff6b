"""Two Basquin lines that meet at a fitted knee."""

from dataclasses import replace

import numpy as np

from fitting.arrays import Floats, distinct_levels
from fitting.diagnostics import diagnose
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Parameter
from fitting.regression import Regression, likeliest_design, regress
from fitting.sn_fits import SNFit, SNTests
from fitting.uncertainty import Uncertainty, Values, jacobian_of

FEWEST_LEVELS, FEWEST_FAILURES = 4, 6
GRID, REFINEMENTS = 41, 3
POSITIVE = ("sn_A", "knee_cycles")


def fit_knee(tests: SNTests) -> SNFit:
    """Fit two Basquin lines and their knee, which must leave each line failures at two levels."""
    x, y, failed = np.log10(tests.amplitude), tests.log_cycles, tests.failed
    levels = np.log10(distinct_levels(tests.amplitude[failed]))
    if len(levels) < FEWEST_LEVELS or failed.sum() < FEWEST_FAILURES:
        raise FitError(
            f"A knee needs {FEWEST_FAILURES} failures, at {FEWEST_LEVELS} levels or more. Test "
            "more, or fit a line."
        )

    def design(knee: Floats) -> Floats:
        above = x - knee
        return np.stack([np.ones_like(above), np.maximum(above, 0), np.minimum(above, 0)], axis=-1)

    grid = np.linspace(levels[1], levels[-2], GRID)
    fit = likeliest_design(design(grid[:, None]), y, failed)
    for _ in range(REFINEMENTS):
        grid = np.linspace(grid[max(fit.place - 1, 0)], grid[min(fit.place + 1, len(grid) - 1)], 11)
        fit = likeliest_design(design(grid[:, None]), y, failed, near=fit)
    knee = grid[fit.place]
    _, upper, lower = fit.coefficients
    # Moving the knee is a fourth column. Each line keeps two levels, wherever the knee is.
    is_upper = (x > knee) | ((x >= knee - 1e-9) & (knee > levels[1] + 1e-9))
    jacobian = np.column_stack([design(knee), -np.where(is_upper, upper, lower)])
    whole = replace(regress(jacobian, y, failed), coefficients=np.append(fit.coefficients, knee))
    faults = _faults(whole, is_inside=levels[1] + 1e-4 < knee < levels[-2] - 1e-4)
    return SNFit(
        method="knee",
        valid=not faults,
        parameters={**_parameters(whole), "scatter": whole.scatter},
        covariance=Covariance(
            ("log_knee_cycles", "upper_slope", "lower_slope", "log_knee_amplitude"),
            whole.covariance,
        ),
        warnings=faults,
        log_likelihood=tests.on_natural_scale(fit.log_likelihood),
        free=5,
        diagnostics=diagnose(y - design(knee) @ fit.coefficients, jacobian, x, failed),
        uncertainty=Uncertainty.of(whole, _natural_constants),
        log_median=_log_median,
    )


def _constants(point: Floats) -> Values:
    """The named constants of the coefficients, with the `POSITIVE` ones as natural logarithms."""
    log_cycles, upper, lower, knee = point
    log_coefficient = np.log(10) * min(max(knee - log_cycles / upper, -100), 100)
    return {
        "sn_A": log_coefficient,
        "sn_B": 1 / upper,
        "knee_cycles": np.log(10) * log_cycles,
        "sn_B2": 1 / lower,
    }


def _natural_constants(point: Floats) -> Values:
    return {n: float(np.exp(v)) if n in POSITIVE else v for n, v in _constants(point).items()}


def _parameters(fit: Regression) -> dict[str, Parameter]:
    jacobian = jacobian_of(_constants, fit.coefficients)[1]
    variances, constants = (
        np.diag(jacobian @ fit.covariance @ jacobian.T),
        _constants(fit.coefficients),
    )
    found = {
        name: Parameter.estimated(constants[name], variance, fit.freedom)
        for name, variance in zip(constants, variances, strict=True)
    }
    return {name: each.exp() if name in POSITIVE else each for name, each in found.items()}


def _log_median(values: Values, amplitude: Floats) -> Floats:
    knee = np.log10(values["knee_cycles"])
    on_line = np.log10(amplitude / values["sn_A"]) / values["sn_B"]
    past_knee = knee + (on_line - knee) * values["sn_B"] / values["sn_B2"]
    return np.where(on_line > knee, past_knee, on_line)


def _faults(fit: Regression, is_inside: bool) -> tuple[Notice, ...]:
    upper, lower, change = (
        Parameter.estimated(
            weights @ fit.coefficients, weights @ fit.covariance @ weights, fit.freedom
        )
        for weights in np.array([[0, 1, 0, 0], [0, 0, 1, 0], [0, -1, 1, 0.0]])
    )
    if any(each.may_be_zero or each.value > 0 for each in (upper, lower)):
        cause = "do not determine a falling slope on each side of a knee"
    elif change.may_be_zero or change.value > 0:
        cause = "show no flatter slope at long lives"
    elif not is_inside:
        cause = "do not place the knee between levels that were tested"
    else:
        return ()
    return (Notice("undetermined", f"The data {cause}. Test at more levels, or fit another form."),)
