"""One S-N fit through tests at several stress ratios: Walker's form, and the handbooks'."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from fitting.arrays import Flags, Floats, failures, positive_columns, require_failures
from fitting.diagnostics import LEVEL, NEGLIGIBLE, diagnose
from fitting.group_lines import f_test, fit_grouped
from fitting.line import Line
from fitting.messages import FitError, Notice
from fitting.parameters import CONFIDENCE, Covariance, Parameter, Recommendation
from fitting.regression import NO_SCATTER, Regression, regress
from fitting.sn_fits import LackOfFit, SNFit, SNTests
from fitting.uncertainty import Uncertainty, Values

RATIO_EQUATIONS = {
    "walker": "maximum·((1 − R)/2)^γ = A·cycles^B",
    "equivalent-stress": "log10 cycles = A1 + A2·log10(maximum·(1 − R)^A3 − A4)",
}
FEWEST_FAILURES = {"walker": 4, "equivalent-stress": 6}
EQUIVALENT = ("eq_A1", "eq_A2", "eq_A3", "eq_A4")
# Twice the gain in log-likelihood that keeps A4: the 5 % point for a constant at its bound.
KEEPS_LIMIT = 2.71
# The lead in log-likelihood, less one for each constant, that displaces Walker's form.
CLEAR_LEAD = 2.0
# Of the mean amplitude. Tests nearer than this to one line in a Haigh diagram are one series.
ON_ONE_LINE = 0.015
# Widths of γ's interval. All metals lie within 0 to 1, and most within 0.4 of each other.
LOOSE, UNDETERMINED = 0.4, 1.0
LN10 = np.log(10)


@dataclass(frozen=True, kw_only=True)
class RatioFit(SNFit):
    """A curve for every stress ratio. Its lives take the fully reversed amplitude.

    `at_ratio` and `at_mean` give the curve of another loading, whose band and design life allow
    for the error of the exponent. `stress_ratio_range` is that of the failures.
    """

    stress_ratio_range: tuple[float, float]

    def reversed_amplitude(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        """The fully reversed amplitude of the same life. It is zero for a cycle with no tension."""
        return _reversed(_exponent(self.values), np.asarray(amplitude), np.asarray(mean))

    def at_mean(self, mean: float) -> SNFit:
        """The curve of life against the amplitude about this mean."""
        return self._along(mean, 0.0)

    def at_ratio(self, ratio: float) -> SNFit:
        """The curve of life against the amplitude at this stress ratio."""
        if not -np.inf < ratio < 1:
            raise FitError(
                f"A cycle at R = {ratio:g} has no tension or no amplitude, so this fit gives it "
                "no life. Fit tests at that ratio by themselves."
            )
        return self._along(0.0, (1 + ratio) / (1 - ratio))

    def _along(self, mean: float, mean_per_amplitude: float) -> SNFit:
        log_median = partial(_log_median, mean=mean, mean_per_amplitude=mean_per_amplitude)
        log_design = partial(_log_design, log_median, self.uncertainty, self.values)
        return replace(self, log_median=log_median, log_design=log_design)


class _Tests(NamedTuple):
    amplitude: Floats
    mean: Floats
    y: Floats
    failed: Flags

    @property
    def log_peak(self) -> Floats:
        """log10 of the maximum over the amplitude, which is 2/(1 − R)."""
        return np.log10(1 + self.mean / self.amplitude)


class _Form(NamedTuple):
    """A fitted form. `fit` is its regression on `jacobian`, with the coefficients `names`."""

    names: tuple[str, ...]
    fit: Regression
    jacobian: Floats
    parameters: dict[str, Parameter]
    constants: Callable[[Floats], Values]


def fit_across_ratios(
    amplitudes: ArrayLike,
    means: ArrayLike,
    cycles: ArrayLike,
    *,
    runout: ArrayLike | None = None,
    method: str = "walker",
) -> RatioFit:
    """Fit life to the amplitude and the mean together, by maximum likelihood.

    Each test needs a maximum above zero. Stresses and forces serve alike.

    >>> lives = [1e3, 32e3, 1e3, 32e3]
    >>> fit = fit_across_ratios([400, 200, 200, 100], [0, 0, 600, 300], lives)
    >>> round(fit.values["mean_stress_gamma"], 6)
    0.5
    """
    if method not in RATIO_EQUATIONS:
        raise FitError(f"Unknown method {method!r}: use {', '.join(RATIO_EQUATIONS)}.")
    tests = _checked(amplitudes, means, cycles, runout, FEWEST_FAILURES[method])
    amplitude, mean, y, failed = tests
    form = _walker(tests) if method == "walker" else _equivalent_stress(tests)
    parameters = {**form.parameters, "scatter": form.fit.scatter}
    values = {name: each.value for name, each in parameters.items()}
    exponent = parameters["mean_stress_gamma" if method == "walker" else "eq_A3"]
    level = np.log10(_reversed(exponent.value, amplitude, mean))
    residuals = y - _log_median(values, amplitude, mean=mean)
    scores = np.where(np.isfinite(residuals), residuals, 0)
    diagnostics = diagnose(residuals, form.jacobian, level, failed, scores)
    influential = {*diagnostics.influential, *_sole_witnesses(tests)}
    diagnostics = replace(diagnostics, influential=tuple(sorted(influential)))
    slope = Parameter.estimated(
        form.fit.coefficients[1], form.fit.covariance[1, 1], form.fit.freedom
    )
    faults = _faults(slope if method == "walker" else None, exponent)
    lack_of_fit = _lack_of_fit(tests, form.jacobian, residuals, level)
    ratios = ((mean - amplitude) / (mean + amplitude))[failed]
    fit = RatioFit(
        method=method,
        valid=not faults,
        parameters=parameters,
        covariance=Covariance(form.names, form.fit.covariance),
        warnings=faults or (*_doubts(exponent, lack_of_fit), *diagnostics.notices()),
        lack_of_fit=lack_of_fit,
        log_likelihood=SNTests(amplitude, y, failed).on_natural_scale(form.fit.log_likelihood),
        free=len(form.names) + 1,
        diagnostics=diagnostics,
        uncertainty=Uncertainty.of(form.fit, form.constants),
        log_median=_log_median,
        stress_ratio_range=(float(ratios.min()), float(ratios.max())),
    )
    return replace(fit, log_design=fit.at_mean(0.0).log_design)


def recommend_across_ratios(fits: Mapping[str, SNFit]) -> Recommendation:
    """Choose Walker's form, unless the handbooks' is clearly likelier for its constants (AIC).

    Fits of other forms are passed over: they ignore the mean.
    """
    tried = {name: fit for name, fit in fits.items() if name in RATIO_EQUATIONS}
    valid = {name: fit.log_likelihood - fit.free for name, fit in tried.items() if fit.valid}
    if not valid:
        reasons = (fit.warnings[0].message for fit in tried.values())
        return Recommendation(None, next(reasons, "No form could be fitted across the ratios."))
    if len(valid) == 1:
        return Recommendation(*valid, "It is the one valid fit across the stress ratios.")
    lead = valid["equivalent-stress"] - valid["walker"]
    if lead > CLEAR_LEAD:
        reason = (
            f"It joins the stress ratios, and clearly beats Walker's (AIC {2 * lead:.1f} lower)."
        )
        return Recommendation("equivalent-stress", reason)
    reason = "It joins the stress ratios, and the equivalent-stress form is not clearly better."
    return Recommendation("walker", reason)


def _checked(
    amplitudes: ArrayLike,
    means: ArrayLike,
    cycles: ArrayLike,
    runout: ArrayLike | None,
    fewest: int,
) -> _Tests:
    amplitude, life = positive_columns(amplitude=amplitudes, cycles=cycles)
    failed = failures(runout, len(life))
    try:
        mean = np.array(means, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise FitError("The mean values must be numbers.") from None
    if mean.shape != life.shape or not np.isfinite(mean).all():
        raise FitError(
            "A fit across stress ratios needs the ratio or the mean of every specimen. Give them, "
            "or leave out those that have none."
        )
    if (compressed := np.flatnonzero(amplitude + mean <= 0)).size:
        raise FitError(
            f"Specimen {compressed[0] + 1} was never in tension, so it cannot enter a fit across "
            "stress ratios. Leave it out."
        )
    # Tests of one amplitude may differ in their maximum, and those of one maximum in amplitude.
    require_failures(
        amplitude * np.where(mean, 1 + np.arange(len(mean)), 1), failed, fewest, "stress"
    )
    if _width(amplitude[failed], mean[failed]) < ON_ONE_LINE:
        raise FitError(
            "The failures do not tell the effect of the mean from that of the amplitude: they are "
            "at one stress ratio, mean or maximum, or at only two loadings. Test at two levels at "
            "each of two ratios, or fit a curve for this loading alone."
        )
    return _Tests(amplitude, mean, np.log10(life), failed)


def _width(amplitude: Floats, mean: Floats) -> float:
    """How far the tests lie from one line in a Haigh diagram, over their mean amplitude.

    Along one line, only a bend in the S-N curve would set the exponent.
    """
    points = np.column_stack([amplitude, mean])
    lengths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return float(lengths[-1] / np.sqrt(len(mean)) / amplitude.mean())


def _sole_witnesses(tests: _Tests) -> list[int]:
    """The failures, numbered from 1, without which the rest would lie on one line."""
    places = np.flatnonzero(tests.failed)
    amplitude, mean = tests.amplitude[places], tests.mean[places]
    basis = np.linalg.qr(np.column_stack([np.ones_like(mean), amplitude, mean]))[0]
    return [
        int(places[each]) + 1
        for each in np.flatnonzero(np.sum(basis**2, axis=1) > 0.5)
        if _width(np.delete(amplitude, each), np.delete(mean, each)) < ON_ONE_LINE
    ]


def _plane(tests: _Tests) -> tuple[Floats, Regression]:
    """Walker's form in logarithms: log N = β0 + β1·log maximum + β2·log((1 − R)/2)."""
    x = np.log10(tests.amplitude + tests.mean)
    design = np.column_stack([np.ones_like(x), x, -tests.log_peak])
    fit = regress(design, tests.y, tests.failed)
    if fit.coefficients[1] * np.ptp(x) > -NO_SCATTER:
        raise FitError(
            "At each stress ratio life rises with the stress, or does not change, so there is no "
            "S-N curve. Check that the columns are the right ones, and that the specimens belong "
            "together."
        )
    return design, fit


def _walker(tests: _Tests) -> _Form:
    design, fit = _plane(tests)
    line = Line(replace(fit, coefficients=fit.coefficients[:2], covariance=fit.covariance[:2, :2]))
    gamma = fit.coefficients[2] / fit.coefficients[1]
    gradient = np.array([0, -gamma, 1]) / fit.coefficients[1]
    parameters = {
        "sn_A": line.crossing(0).times(LN10).exp(),
        "sn_B": line.inverse_slope(),
        "mean_stress_gamma": _profiled(
            gamma, gradient @ fit.covariance @ gradient, fit, tests, partial(_gain, tests, 0.0)
        ),
    }
    return _Form(("beta0", "beta1", "beta2"), fit, design, parameters, _walker_constants)


def _walker_constants(point: Floats) -> Values:
    return {
        "sn_A": 10 ** np.clip(-point[0] / point[1], -100, 100),
        "sn_B": 1 / point[1],
        "mean_stress_gamma": point[2] / point[1],
    }


def _equivalent_stress(tests: _Tests) -> _Form:
    """Search A3, and A4 as the depth of `_line_at`, with a censored line inside."""
    plane = _plane(tests)[1]
    if Line(replace(plane, covariance=plane.covariance[:2, :2])).parameters()[1].may_be_zero:
        raise FitError(_faults(Parameter(0.0), Parameter(0.0))[0].message)
    exponent, depth = plane.coefficients[2] / plane.coefficients[1], 0.0
    start = max((0.3, 1.0, 2.0, 3.5), key=lambda each: _gain(tests, each, exponent))
    best = optimize.minimize(
        lambda point: -_gain(tests, *point),
        [start, exponent],
        method="Nelder-Mead",
        bounds=[(0, DEEPEST), (exponent - 2, exponent + 2)],
        options={"xatol": 1e-6, "fatol": 1e-3},
    )
    if 2 * (-best.fun - plane.log_likelihood) > KEEPS_LIMIT and plane.scatter.value > NEGLIGIBLE:
        depth, exponent = best.x
    line, limit, stress = _line_at(tests, depth, exponent)
    intercept, slope = line.coefficients
    counts = stress > limit
    excess = np.where(counts, stress - limit, 1.0)
    by_exponent = slope * stress / excess * (np.log10(2) - tests.log_peak)
    # A4 is in units of itself for the regression, since a load may be a million times a stress.
    columns = [np.ones_like(excess), np.log10(excess), by_exponent, -slope * limit / excess / LN10]
    size = 4 if depth else 3
    jacobian = np.column_stack(columns[:size])
    residuals = tests.y - intercept - slope * np.log10(excess)
    local = regress(jacobian[counts], residuals[counts], tests.failed[counts])
    units = np.array([1, 1, 1, limit])[:size]
    fit = replace(
        local,
        coefficients=np.array([intercept, slope, exponent, limit])[:size],
        covariance=local.covariance * np.outer(units, units),
        leaning=None if local.leaning is None else local.leaning * units,
    )
    parameters = {"eq_A4": Parameter(0.0)} | {
        name: Parameter.estimated(value, variance, fit.freedom)
        for name, value, variance in zip(
            EQUIVALENT, fit.coefficients, np.diag(fit.covariance), strict=False
        )
    }
    profile = partial(_best_gain, tests) if depth else partial(_gain, tests, 0.0)
    parameters["eq_A3"] = _profiled(exponent, fit.covariance[2, 2], fit, tests, profile)
    if interval := parameters["eq_A4"].interval:
        inside = max(interval[0], 0.0), min(interval[1], float(stress[tests.failed].min()))
        parameters["eq_A4"] = replace(parameters["eq_A4"], interval=inside)
    parameters = {name: parameters[name] for name in EQUIVALENT}
    return _Form(EQUIVALENT[:size], fit, jacobian, parameters, _equivalent_constants)


DEEPEST = 9.0


def _equivalent_constants(point: Floats) -> Values:
    return dict(zip(EQUIVALENT, [*point, 0.0], strict=False))


def _line_at(tests: _Tests, depth: float, exponent: float) -> tuple[Regression, float, Floats]:
    """The line of log life on log(Seq − A4), with A4 and each Seq.

    A4 is 1 − exp(−depth) of the lowest Seq that failed. Run-outs at or below it say nothing.
    """
    stress = 2**exponent * _reversed(exponent, tests.amplitude, tests.mean)
    limit = float(-np.expm1(-depth) * stress[tests.failed].min())
    counts = stress > limit
    x = np.log10(stress[counts] - limit)
    design = np.column_stack([np.ones_like(x), x])
    return regress(design, tests.y[counts], tests.failed[counts]), limit, stress


def _gain(tests: _Tests, depth: float, exponent: float) -> float:
    return _line_at(tests, depth, exponent)[0].log_likelihood


def _best_gain(tests: _Tests, exponent: float) -> float:
    return -optimize.minimize_scalar(
        lambda depth: -_gain(tests, depth, exponent), bounds=(0, DEEPEST), options={"xatol": 0.01}
    ).fun


def _profiled(
    exponent: float,
    variance: float,
    fit: Regression,
    tests: _Tests,
    profile: Callable[[float], float],
) -> Parameter:
    """The exponent with its profile interval, which is the exact one where there are no run-outs."""
    plain = Parameter.estimated(exponent, variance, fit.freedom)
    if plain.stderr is None or fit.scatter.value < NEGLIGIBLE:
        return plain
    drop = (
        tests.failed.sum() / 2 * np.log1p(special.fdtri(1, fit.freedom, CONFIDENCE) / fit.freedom)
    )

    def height(trial: float) -> float:
        return profile(trial) - fit.log_likelihood + drop

    ends = []
    for side in (-1, 1):
        trials = exponent + side * np.minimum(plain.stderr * 3.0 ** np.arange(1, 6), 5)
        outside = next((each for each in trials if height(each) < 0), None)
        if outside is None or height(exponent) < 0:
            return Parameter(plain.value, plain.stderr)
        ends.append(optimize.brentq(height, exponent, outside, xtol=1e-6))
    return Parameter(plain.value, plain.stderr, (ends[0], ends[1]))


def _lack_of_fit(
    tests: _Tests, jacobian: Floats, residuals: Floats, level: Floats
) -> LackOfFit | None:
    """Test the fit against one that also bends with the level and the ratio, and twists."""
    counts = np.isfinite(residuals)
    x, peak = level - level.mean(), tests.log_peak
    bent = np.column_stack([jacobian, x**2, x * peak, peak**2])
    y, failed = residuals[counts], tests.failed[counts]
    try:
        fits = [
            fit_grouped(y, failed, np.zeros(len(y), dtype=np.int64), [], each[counts])
            for each in (jacobian, bent)
        ]
    except FitError:
        return None
    test = f_test(*fits) if fits[0].scatter > NEGLIGIBLE else None
    return LackOfFit(test.F, test.p) if test else None


def _faults(slope: Parameter | None, exponent: Parameter) -> tuple[Notice, ...]:
    if slope and slope.may_be_zero:
        cause = "the slope: its 95 % interval includes zero. Test at levels further apart"
    elif exponent.interval is None or np.ptp(exponent.interval) > UNDETERMINED:
        cause = (
            "the effect of the mean: the 95 % interval of its exponent is wider than from 0 to 1. "
            "Test at ratios further apart, or fit each ratio by itself"
        )
    else:
        return ()
    return (Notice("undetermined", f"The data do not determine {cause}."),)


def _doubts(exponent: Parameter, lack_of_fit: LackOfFit | None) -> list[Notice]:
    notices = []
    if not 0 <= round(exponent.value, 6) <= 1:
        effect = "a tensile mean lengthens" if exponent.value > 1 else "a higher minimum shortens"
        message = (
            f"The mean-stress exponent is {exponent.value:.3g}, outside 0 to 1: {effect} the life. "
            "Check whether the stresses are amplitudes or maxima, and that the tests at each "
            "ratio are of one material."
        )
        notices.append(Notice("implausible", message))
    elif exponent.interval and np.ptp(exponent.interval) > LOOSE:
        low, high = exponent.interval
        message = (
            f"The mean-stress exponent may be anything from {low:.2f} to {high:.2f}. Trust the "
            "curve only at the tested ratios, or test at ratios further apart."
        )
        notices.append(Notice("loose-exponent", message))
    if lack_of_fit and lack_of_fit.p < LEVEL:
        message = (
            f"The tests bend away from the fit, with the level or the ratio (F test, p = "
            f"{lack_of_fit.p:.2g}). Look at the residuals, and try another form, or fit each "
            "ratio by itself."
        )
        notices.append(Notice("lack-of-fit", message))
    return notices


def _exponent(values: Values) -> float:
    return values["eq_A3"] if "eq_A3" in values else values["mean_stress_gamma"]


def _reversed(exponent: float, amplitude: Floats, mean: Floats | float) -> Floats:
    peak = 1 + mean / amplitude
    return np.where(peak > 0, amplitude * np.where(peak > 0, peak, 1.0) ** (1 - exponent), 0.0)


def _log_median(
    values: Values, amplitude: Floats, mean: Floats | float = 0.0, mean_per_amplitude: float = 0.0
) -> Floats:
    """Infinite for a cycle that has no tension, or whose Seq is not above A4."""
    exponent = _exponent(values)
    level = _reversed(exponent, amplitude, mean + mean_per_amplitude * amplitude)
    with np.errstate(divide="ignore"):
        if "sn_A" in values:
            return np.log10(level / values["sn_A"]) / values["sn_B"]
        excess = np.maximum(2**exponent * level - values["eq_A4"], 0)
        return values["eq_A1"] + values["eq_A2"] * np.log10(excess)


def _log_design(
    log_median: Callable[[Values, Floats], Floats],
    uncertainty: Uncertainty,
    values: Values,
    amplitude: float,
    reliability: float,
    confidence: float,
) -> float:
    """The design life, held at its peak for all lower amplitudes.

    Near A4 the error of the life grows without limit, and its bound turns back. But a lower
    amplitude never shortens a life, so the bound at any higher amplitude holds too.
    """

    def bound(level: float) -> float:
        def log_life(trial: Values) -> float:
            return float(log_median(trial, np.array(level)))

        if not np.isfinite(log_median(values, np.array(level / 1.001))):
            return -np.inf
        return uncertainty.bound(log_life, values, reliability, confidence).life

    life = bound(amplitude)
    if life > bound(1.001 * amplitude):
        return life
    low = amplitude
    while bound(1.05 * low) == -np.inf:
        low *= 1.05
    found = optimize.minimize_scalar(lambda level: -bound(level), bounds=(low, 3 * low))
    return max(life, -found.fun)
