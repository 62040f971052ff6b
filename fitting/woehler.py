"""A Wöhler curve: a Basquin line through the finite zone, down to a fatigue strength.

The finite zone is every level above the highest run-out, and its failures give the line. The
outcomes of all the specimens give the strength, by a probit fit. The knee is where the two meet.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from fitting.arrays import Flags, Floats, is_one_level
from fitting.messages import FitError, Notice
from fitting.parameters import Parameter, t_quantile
from fitting.probit import LN10, SAME_STAIR, Outcomes, fit_strength
from fitting.regression import LOG_ROOT_2PI, NO_SCATTER
from fitting.sn_fits import SNFit, SNTests
from fitting.sn_lines import fit_straight
from fitting.uncertainty import Values

FEWEST_FAILURES = 3
# Run-outs whose lives are within this factor were stopped alike.
SAME_STOP = 1.25


def fit_woehler(tests: SNTests) -> SNFit:
    amplitude, failed, survived = tests.amplitude, tests.failed, survivors(tests)
    if failed.all():
        raise FitError("A fatigue strength needs run-outs, and there are none. Test lower levels.")
    if not survived.any():
        raise FitError(
            "The run-outs were stopped too early to show a fatigue strength. Fit another form, or "
            "count every test that reached one life as a run-out, with --runout-at CYCLES."
        )
    in_zone = finite_zone(tests)
    if np.sum(in_zone & failed) < FEWEST_FAILURES or is_one_level(amplitude[in_zone & failed]):
        raise FitError(
            f"A Wöhler line needs {FEWEST_FAILURES} failures, at 2 levels or more, above the "
            "highest run-out. Test higher levels, or fit a line."
        )
    line = fit_straight("basquin", tests.only(in_zone))
    is_decided = failed | survived
    strength = fit_strength(amplitude[is_decided], failed[is_decided])
    limit = strength.parameters["fatigue_limit"]
    residuals = tests.log_cycles - line.log_median(line.values, amplitude)
    # An early run-out takes the chance of the tests around it.
    order = np.argsort(amplitude[is_decided])
    chances = np.interp(amplitude, amplitude[is_decided][order], strength.chances[order])
    chances[is_decided] = strength.chances
    numbers = np.flatnonzero(in_zone) + 1
    warnings = [*line.warnings, *strength.warnings, *_stop_warnings(tests, survived)]
    return replace(
        line,
        method="woehler",
        valid=line.valid and strength.valid,
        parameters={
            "slope_k": line.parameters["slope"].times(-1),
            "knee_cycles": _knee(line, limit),
            "fatigue_limit": limit,
            **{name: line.parameters[name] for name in ("sn_A", "sn_B", "scatter")},
            **strength.parameters,
        },
        warnings=tuple(sorted(warnings, key=lambda each: each.code != "undetermined")),
        log_likelihood=tests.on_natural_scale(
            _log_likelihood(residuals, line.values["scatter"], chances, failed)
        ),
        free=5,
        diagnostics=replace(
            line.diagnostics,
            residuals=residuals,
            failed=failed,
            outliers=tuple(int(numbers[n - 1]) for n in line.diagnostics.outliers),
            influential=tuple(int(numbers[n - 1]) for n in line.diagnostics.influential),
        ),
        outcomes=strength.outcomes,
        log_median=_log_median,
        log_design=partial(_log_design, line, limit.value, strength.outcomes),
    )


def survivors(tests: SNTests) -> Flags:
    """The run-outs that lasted long enough to count as never failing.

    With no stated limit, that is half as long as both the usual run-out and the longest failure.
    """
    stops = np.sort(tests.log_cycles[~tests.failed])
    if not len(stops):
        return ~tests.failed
    if tests.runout_at:
        enough = np.log10(tests.runout_at)
    else:
        enough = max(stops[len(stops) // 2], tests.log_cycles[tests.failed].max()) - np.log10(2)
    return ~tests.failed & (tests.log_cycles >= enough - 1e-9)


def finite_zone(tests: SNTests) -> Flags:
    """The tests above every survivor."""
    return tests.amplitude > SAME_STAIR * tests.amplitude[survivors(tests)].max(initial=0)


def outcomes_at_one_life(tests: SNTests) -> tuple[Flags, Flags]:
    """Whose outcome is known at the life of the shortest survivor, and who had failed by then.

    So tests that were stopped sooner do not look stronger.
    """
    is_short = tests.log_cycles < tests.log_cycles[survivors(tests)].min(initial=np.inf)
    return tests.failed | ~is_short, tests.failed & is_short


def _stop_warnings(tests: SNTests, survived: Flags) -> Iterator[Notice]:
    cycles = 10**tests.log_cycles
    shortest, advice = cycles[survived].min(), " State one limit with --runout-at."
    if (is_early := ~tests.failed & ~survived).any():
        message = (
            f"Run-outs stopped at {cycles[is_early].max():,.0f} cycles or fewer ({is_early.sum()} "
            "of them) count as lower bounds on life, and not as survivors."
        )
        yield Notice("runouts-differ", message if tests.runout_at else message + advice)
    if not tests.runout_at and (
        cycles.max() > SAME_STOP * shortest or cycles[tests.failed].max() > shortest
    ):
        message = (
            f"A run-out at {shortest:,.0f} cycles counts as a survivor, though other tests went on "
            f"to {cycles.max():,.0f}. The fatigue strength may not hold for longer lives."
        )
        yield Notice("runouts-differ", message + advice)


def _knee(line: SNFit, limit: Parameter) -> Parameter:
    """The life at the strength. Each side of its interval joins the line's and the strength's."""
    assert line.covariance
    assert limit.interval
    point, slope = np.array([1, np.log10(limit.value)]), line.values["slope"]
    log_cycles = line.values["intercept"] + slope * point[1]
    error = np.sqrt(max(point @ line.covariance.matrix @ point, 0))
    with np.errstate(divide="ignore", over="ignore"):
        by_limit = slope * (np.log10(limit.interval) - point[1])
        longer, shorter = np.hypot(t_quantile(line.uncertainty.freedom) * error, by_limit)
        value, low, high = 10 ** (log_cycles + np.array([0, -shorter, longer]))
    stderr = limit.stderr and value * np.hypot(LN10 * error, slope * limit.stderr / limit.value)
    return Parameter(float(value), stderr and float(stderr), (float(low), float(high)))


def _log_likelihood(residuals: Floats, scatter: float, chances: Floats, failed: Flags) -> float:
    """That of every specimen's log10 life, as for the other forms.

    A specimen fails only if its strength is below its amplitude, and then scatters about the line.
    A run-out is either stronger than that, or has yet to fail.
    """
    scatter = max(scatter, NO_SCATTER)
    z = residuals / scatter
    with np.errstate(divide="ignore"):
        weak, strong = np.log(chances), np.log1p(-chances)
    broke = weak - 0.5 * z**2 - LOG_ROOT_2PI - np.log(scatter)
    lasted = np.logaddexp(strong, weak + special.log_ndtr(-z))
    return float(np.where(failed, broke, lasted).sum())


def _log_median(values: Values, amplitude: Floats) -> Floats:
    on_line = np.log10(amplitude / values["sn_A"]) / values["sn_B"]
    return np.where(amplitude < values["fatigue_limit"], np.inf, on_line)


def _log_design(
    line: SNFit,
    limit: float,
    outcomes: Outcomes,
    level: float,
    reliability: float,
    confidence: float,
) -> float:
    """The line's design life, down to the amplitude that this share of specimens survive."""
    if level < limit and level < limit * outcomes.lower_bound(reliability, confidence):
        return np.inf
    return float(np.log10(line.design_cycles(level, reliability, confidence)))
