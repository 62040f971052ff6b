"""One S-N fit through tests at several stress ratios: Walker's form, and the handbooks'."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from fitting.arrays import Floats, failures, positive_columns, require_failures
from fitting.diagnostics import LEVEL, NEGLIGIBLE, diagnose
from fitting.group_lines import f_test, fit_grouped
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Parameter, Recommendation
from fitting.ratio_forms import (
    RatioTests,
    equivalent_stress,
    exponent_name,
    exponent_of,
    log_median,
    reversed_amplitude,
    reversed_line,
    walker,
)
from fitting.regression import Regression, regress
from fitting.sn_choice import CLEAR_LEAD
from fitting.sn_fits import LackOfFit, SNFit, SNTests
from fitting.sn_forms import RATIO_EQUATIONS
from fitting.uncertainty import Uncertainty, Values

FEWEST_FAILURES = {"walker": 4, "equivalent-stress": 6}
# Of the mean amplitude. Tests nearer than this to one line in a Haigh diagram are one series.
ON_ONE_LINE = 0.015
# Widths of γ's interval. That of a metal lies within 0 to 1.
LOOSE, UNDETERMINED = 0.5, 1.0
# The error in γ that a bend in the curve may cause, unseen.
MOST_SHIFT = 0.1
# A slope of log life above this is as good as none, and its A would overflow.
FLATTEST = -0.1


@dataclass(frozen=True, kw_only=True)
class RatioFit(SNFit):
    """A curve for every stress ratio. Its lives take the fully reversed amplitude.

    `at_ratio` and `at_mean` give the curve of another loading, whose band and design life allow
    for the error of the exponent. `stress_ratio_range` is that of the failures.
    """

    stress_ratio_range: tuple[float, float]

    def reversed_amplitude(self, amplitude: ArrayLike, mean: ArrayLike) -> Floats:
        """The fully reversed amplitude of the same life. It is zero for a cycle with no tension."""
        exponent = self.values[exponent_name(self.values)]
        return reversed_amplitude(exponent, np.asarray(amplitude), np.asarray(mean))

    def reversed_strength(self, cycles: float) -> float:
        """The fully reversed amplitude whose median life this is."""
        values = self.values
        if self.method == "walker":
            return values["sn_A"] * cycles ** values["sn_B"]
        excess = 10 ** ((np.log10(cycles) - values["eq_A1"]) / values["eq_A2"])
        return (values["eq_A4"] + excess) / 2 ** values["eq_A3"]

    def at_mean(self, mean: float, per_amplitude: float = 0.0) -> SNFit:
        """The curve of life against the amplitude, about `mean` + `per_amplitude`·amplitude."""
        along = partial(log_median, mean=mean, mean_per_amplitude=per_amplitude)
        log_design = partial(_log_design, along, self.uncertainty, self.values)
        return replace(self, log_median=along, log_design=log_design)

    def at_ratio(self, ratio: float) -> SNFit:
        """The curve of life against the amplitude at this stress ratio."""
        if not -np.inf < ratio < 1:
            raise FitError(
                f"A cycle at R = {ratio:g} has no tension or no amplitude, so this fit gives it "
                "no life. Fit tests at that ratio by themselves."
            )
        return self.at_mean(0.0, (1 + ratio) / (1 - ratio))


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
    plane = _plane(tests)
    form = (walker if method == "walker" else equivalent_stress)(tests, plane)
    parameters = {**form.parameters, "scatter": form.fit.scatter}
    values = {name: each.value for name, each in parameters.items()}
    exponent = parameters[exponent_name(values)]
    level = np.log10(reversed_amplitude(exponent.value, amplitude, mean))
    residuals = y - log_median(values, amplitude, mean)
    scores = np.where(np.isfinite(residuals), residuals, 0)
    diagnostics = diagnose(residuals, form.jacobian, level, failed, scores)
    influential = {*diagnostics.influential, *_sole_witnesses(tests)}
    diagnostics = replace(diagnostics, influential=tuple(sorted(influential)))
    faults = _faults(tests, plane, exponent)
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
        log_median=log_median,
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
        return Recommendation(
            next(iter(valid)), "It is the one valid fit across the stress ratios."
        )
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
) -> RatioTests:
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
    require_failures(amplitude, failed, fewest, "stress")
    if _width(amplitude[failed], mean[failed]) < ON_ONE_LINE:
        raise FitError(
            "The failures do not tell the effect of the mean from that of the amplitude: they are "
            "at one stress ratio, mean or maximum, or at only two loadings. Test at two levels at "
            "each of two ratios, or fit a curve for this loading alone."
        )
    return RatioTests(amplitude, mean, np.log10(life), failed)


def _width(amplitude: Floats, mean: Floats) -> float:
    """How far the tests lie from one line in a Haigh diagram, over their mean amplitude.

    Along one line, only a bend in the S-N curve would set the exponent.
    """
    points = np.column_stack([amplitude, mean])
    lengths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return float(lengths[-1] / np.sqrt(len(mean)) / amplitude.mean())


def _sole_witnesses(tests: RatioTests) -> list[int]:
    """The failures, numbered from 1, without which the rest would lie on one line."""
    places = np.flatnonzero(tests.failed)
    amplitude, mean = tests.amplitude[places], tests.mean[places]
    basis = np.linalg.qr(np.column_stack([np.ones_like(mean), amplitude, mean]))[0]
    return [
        int(places[each]) + 1
        for each in np.flatnonzero(np.sum(basis**2, axis=1) > 0.5)
        if _width(np.delete(amplitude, each), np.delete(mean, each)) < ON_ONE_LINE
    ]


def _plane(tests: RatioTests) -> Regression:
    plane = regress(tests.plane, tests.log_cycles, tests.failed)
    if plane.coefficients[1] > FLATTEST:
        raise FitError(
            "At each stress ratio life rises with the stress, or does not change, so there is no "
            "S-N curve. Check that the columns are the right ones, and that the specimens belong "
            "together."
        )
    if reversed_line(plane).parameters()[1].may_be_zero:
        raise FitError(
            "The data do not determine the slope, nor therefore the effect of the mean: its 95 % "
            "interval includes zero. Test more specimens, at levels further apart."
        )
    return plane


def _shift_by_bend(tests: RatioTests, plane: Regression) -> float:
    """The error in the exponent, were the curve half as steep at one end as at the other."""
    gamma, gradient = exponent_of(plane)
    design = tests.plane[tests.failed]
    x = design @ [0, 1, gamma]
    bend = plane.coefficients[1] * (x - x.mean()) ** 2 / (3 * np.ptp(x))
    return float(abs(gradient @ np.linalg.lstsq(design, bend)[0]))


def _lack_of_fit(
    tests: RatioTests, jacobian: Floats, residuals: Floats, level: Floats
) -> LackOfFit | None:
    """Test the fit against one that also bends with the level and the ratio, and twists."""
    counts = np.isfinite(residuals)
    x, share = level - level.mean(), tests.log_share
    bent = np.column_stack([jacobian, x**2, x * share, share**2])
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


def _faults(tests: RatioTests, plane: Regression, exponent: Parameter) -> tuple[Notice, ...]:
    if exponent.interval is None or np.ptp(exponent.interval) > UNDETERMINED:
        cause = (
            "the 95 % interval of its exponent is wider than from 0 to 1. "
            "Test at ratios further apart, or fit each ratio by itself"
        )
    elif _shift_by_bend(tests, plane) > MOST_SHIFT:
        cause = (
            "a bend in the S-N curve would look the same. Test the ratios "
            "over the same range of lives, or fit each by itself"
        )
    else:
        return ()
    return (Notice("undetermined", f"The data do not determine the effect of the mean: {cause}."),)


def _doubts(exponent: Parameter, lack_of_fit: LackOfFit | None) -> list[Notice]:
    notices = []
    if not 0 <= round(exponent.value, 6) <= 1:
        effect = "a higher mean lengthens" if exponent.value > 1 else "a smaller range shortens"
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


def _log_design(
    curve: Callable[[Values, Floats], Floats],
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
            return float(curve(trial, np.array(level)))

        if not np.isfinite(curve(values, np.array(level / 1.001))):
            return -np.inf
        return uncertainty.bound(log_life, values, reliability, confidence).life

    life = bound(amplitude)
    if life > bound(1.001 * amplitude):
        return life
    finite = (x for x in amplitude * 1.05 ** np.arange(1000) if bound(1.05 * x) > -np.inf)
    if (low := next(finite, None)) is None:
        raise FitError("This loading is never in tension, so the fit gives it no design life.")
    found = optimize.minimize_scalar(
        lambda step: -max(bound(low * step), -1e3), bounds=(1, 3), options={"xatol": 1e-4}
    )
    return max(life, -found.fun)
