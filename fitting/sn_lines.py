"""Straight S-N lines. Life is the dependent variable, as in ASTM E739."""

from functools import partial

import numpy as np
from scipy import special

from fitting.arrays import Floats
from fitting.diagnostics import diagnose
from fitting.line import Line, fit_line
from fitting.messages import FitError, Notice
from fitting.parameters import CONFIDENCE, Covariance, Parameter
from fitting.regression import NO_SCATTER
from fitting.sn_fits import LackOfFit, SNFit, SNTests
from fitting.sn_forms import SN_FORMS
from fitting.uncertainty import Uncertainty, Values


def fit_straight(method: str, tests: SNTests) -> SNFit:
    """Fit log10 cycles = intercept + slope·x, with x the amplitude or, for Basquin, its log10."""
    form, y, failed = SN_FORMS[method], tests.log_cycles, tests.failed
    x = form.axis(tests.amplitude)
    line = fit_line(x, y, failed)
    if line.slope * np.ptp(x) > -NO_SCATTER:
        raise FitError(
            "Life rises with the stress, or does not change, so there is no S-N curve. Check "
            "that the columns are the right ones, and that the specimens belong together."
        )

    def constants(point: Floats) -> Values:
        start = min(-point[0] / point[1], 1e2 if method == "basquin" else np.inf)
        first, second = form.constants
        return {first: float(form.amplitude(np.array(start))), second: float(1 / point[1])}

    intercept, slope = line.parameters()
    inverted = dict(zip(form.constants, _inverted(line, method), strict=True))
    lack_of_fit = _lack_of_fit(x, y, line) if failed.all() else None
    return SNFit(
        method=method,
        valid=not slope.may_be_zero,
        parameters={
            **inverted,
            "intercept": intercept,
            "slope": slope,
            "scatter": line.fit.scatter,
        },
        covariance=Covariance(("intercept", "slope"), line.fit.covariance),
        warnings=tuple(_warnings(method, slope, lack_of_fit)),
        lack_of_fit=lack_of_fit,
        log_likelihood=tests.on_natural_scale(line.fit.log_likelihood),
        free=3,
        diagnostics=diagnose(y - line.at(x), np.column_stack([np.ones_like(x), x]), x, failed),
        uncertainty=Uncertainty.of(line.fit, constants),
        log_median=partial(_log_median, method),
    )


def _log_median(method: str, values: Values, amplitude: Floats) -> Floats:
    form = SN_FORMS[method]
    first, slope = (values[name] for name in form.constants)
    return (form.axis(amplitude) - form.axis(np.asarray(first))) / slope


def _inverted(line: Line, method: str) -> tuple[Parameter, Parameter]:
    """The amplitude at one cycle, and its change with log10 cycles."""
    if method == "basquin":
        return line.crossing(0).times(np.log(10)).exp(), line.inverse_slope()
    return line.crossing(0), line.inverse_slope()


def _lack_of_fit(x: Floats, y: Floats, line: Line) -> LackOfFit | None:
    """The lack-of-fit F test of ASTM E739. None without three levels and replicates that differ."""
    levels, level_of = np.unique(x, return_inverse=True)
    means = (np.bincount(level_of, y) / np.bincount(level_of))[level_of]
    pure_error, misfit = np.sum((y - means) ** 2), np.sum((means - line.at(x)) ** 2)
    if len(levels) < 3 or pure_error < NO_SCATTER**2:
        return None
    between, within = len(levels) - 2, len(x) - len(levels)
    ratio = (misfit / between) / (pure_error / within)
    return LackOfFit(float(ratio), float(special.fdtrc(between, within, ratio)))


def _warnings(method: str, slope: Parameter, lack_of_fit: LackOfFit | None) -> list[Notice]:
    notices = []
    if slope.may_be_zero:
        message = (
            "The data do not determine the slope: its 95 % interval includes zero. Test more "
            "specimens, at levels further apart."
        )
        notices.append(Notice("undetermined", message))
    if method == "basquin" and slope.value > -1:
        message = "Life changes less than the amplitude does, as in no metal. Are the two swapped?"
        notices.append(Notice("implausible", message))
    if lack_of_fit and lack_of_fit.p < 1 - CONFIDENCE:
        message = (
            f"The line misses the means of the levels (F test, p = {lack_of_fit.p:.2g}). Try "
            "another form, or fit a narrower range of amplitudes."
        )
        notices.append(Notice("lack-of-fit", message))
    return notices
