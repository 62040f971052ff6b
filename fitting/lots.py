"""Basquin's line for lots that are a sample of many: each lot has a random level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from fitting.arrays import Flags, Floats, Indices, failures, positive_columns, require_failures
from fitting.diagnostics import LEVEL, diagnose
from fitting.group_lines import (
    FTest,
    ParallelLines,
    f_test,
    fit_parallel,
    fit_separate,
    has_slope,
    log_likelihood_of,
    numbered,
)
from fitting.line import Line
from fitting.messages import FitError, Notice
from fitting.parameters import CONFIDENCE, Covariance, Parameter
from fitting.regression import NO_SCATTER, Regression, scatter_of
from fitting.sn_fits import SNFit, SNTests
from fitting.uncertainty import LotsUncertainty, Values, jacobian_of

# The validation page measures the coverage up to these.
FEWEST_FREEDOM, MOST_RUNOUTS = 2, 0.5


@dataclass(frozen=True, kw_only=True)
class LotsFit(SNFit):
    """The median line of all lots. Its design life is for a part from a new lot."""

    @property
    def constants(self) -> dict[str, float]:
        return {**super().constants, "lot_scatter": self.values["lot_scatter"]}

    def band(self, amplitude: ArrayLike) -> tuple[Floats, Floats]:
        """The 95 % interval of the median of all lots, at each amplitude, in cycles."""
        median = self.median_cycles(amplitude)
        factor = median / self.design_cycles(amplitude, 0.5, (1 + CONFIDENCE) / 2)
        return median / factor, median * factor


def fit_lots(
    amplitudes: ArrayLike,
    cycles: ArrayLike,
    lots: Sequence[str],
    *,
    runout: ArrayLike | None = None,
) -> LotsFit:
    """Fit log10 cycles = intercept + slope·log10 amplitude + the lot's level, by REML.

    With run-outs, the likelihood of the lots' parallel lines is taken as normal about its maximum.
    """
    amplitude, life = positive_columns(amplitude=amplitudes, cycles=cycles)
    failed, (names, lot) = failures(runout, len(life)), numbered(lots)
    x, y = np.log10(amplitude), np.log10(life)
    require_failures(amplitude, failed, 3, "stress")
    require_design(names, lot, x, failed)
    lines = fit_parallel(x, y, failed, lot)
    found = _restricted_fit(lines)
    (intercept, slope), scatter = found.coefficients, float(found.variance**0.5)
    if slope * np.ptp(x) > -NO_SCATTER:
        raise FitError(
            "Life rises with the stress, or does not change, so there is no S-N curve. Check "
            "that the columns are the right ones."
        )

    # Given the lot's likeliest level, the rest is scatter within it: Laplace's method.
    gain = found.ratio * lines.weight
    gaps = lines.y - intercept - slope * lines.x
    residuals = y - intercept - slope * x
    within = residuals - (gaps * gain / (1 + gain))[lot]
    log_likelihood = log_likelihood_of(within / scatter, 1 / scatter, failed) - 0.5 * np.sum(
        np.log1p(gain) + gain * lines.weight * (gaps / (1 + gain) / scatter) ** 2
    )

    covariance, freedom = found.variance * found.inverse, lines.fit.freedom
    within_lots = scatter_of(scatter, freedom)
    line = Line(Regression(found.coefficients, covariance, within_lots, freedom, 0.0, freedom))
    # The level of the line is known only as well as the lots' number allows.
    level = Line(Regression(found.coefficients, covariance, within_lots, len(names) - 1, 0.0, 0))
    fitted_slope = line.parameters()[1]
    one_slope = f_test(lines.fit, fit_separate(x, y, failed, lot, lines.slope))
    uncertainty = lots_uncertainty(lines, found.coefficients)
    diagnostics = diagnose(residuals, np.column_stack([np.ones_like(x), x]), x, failed, within)
    return LotsFit(
        method="basquin",
        valid=not fitted_slope.may_be_zero,
        parameters={
            "sn_A": level.crossing(0).times(np.log(10)).exp(),
            "sn_B": line.inverse_slope(),
            "intercept": level.parameters()[0],
            "slope": fitted_slope,
            "scatter": within_lots,
            "lot_scatter": _lot_scatter(found.ratio**0.5 * scatter, uncertainty),
        },
        covariance=Covariance(("intercept", "slope"), covariance),
        warnings=(*_warnings(fitted_slope, one_slope, len(names)), *diagnostics.notices()),
        log_likelihood=SNTests(amplitude, y, failed).on_natural_scale(log_likelihood),
        free=4,
        diagnostics=diagnostics,
        uncertainty=uncertainty,
        log_median=_log_median,
    )


def require_design(names: Sequence[str], lot: Indices, x: Floats, failed: Flags) -> None:
    if len(lot) != len(x):
        raise FitError(f"Name the lot of each of the {len(x)} specimens.")
    if len(names) < 2:
        raise FitError("One lot shows no scatter between lots. Test specimens of other lots.")
    if len(names) == len(x):
        raise FitError(
            "Each specimen is of another lot, so the plain fit's scatter already holds that "
            "between lots. Use the plain fit."
        )
    if (unbroken := np.flatnonzero(np.bincount(lot, failed) == 0)).size:
        raise FitError(
            f"Every specimen of lot {names[unbroken[0]]} is a run-out, so its life is not known. "
            "Test it at a higher level, or leave it out."
        )
    if np.mean(~failed) > MOST_RUNOUTS:
        raise FitError(
            f"With {np.sum(~failed)} run-outs in {len(x)} specimens, a design life for a new lot "
            "cannot be held to its confidence. Leave out the lowest levels, where most ran out."
        )
    if not has_slope(x, failed, lot).any():
        raise FitError(
            "No lot has failures at two levels, so the slope cannot be told from the difference "
            "between lots. Test a lot at a second level."
        )
    if failed.sum() < (fewest := len(names) + 1 + FEWEST_FREEDOM):
        raise FitError(
            f"Too few specimens: {len(names)} lots need at least {fewest} failures, and there are "
            f"{failed.sum()}. Test more specimens of each lot."
        )


class _Restricted(NamedTuple):
    """The line for one `ratio` of the variance between lots to the `variance` within them."""

    deviance: float
    ratio: float
    variance: float
    coefficients: Floats
    inverse: Floats


def _restricted_fit(lines: ParallelLines) -> _Restricted:
    """Regress the lots' centres and their common slope, which hold all that the specimens say."""
    design = np.vstack([np.column_stack([np.ones_like(lines.x), lines.x]), [0, 1]])
    observed, freedom = np.append(lines.y, lines.slope), lines.fit.failures - 2

    def at(ratio: float) -> _Restricted:
        weights = np.append(1 / (1 / lines.weight + ratio), lines.spread)
        information = design.T * weights @ design
        inverse = np.linalg.inv(information)
        coefficients = inverse @ (design.T @ (weights * observed))
        squares = weights @ (observed - design @ coefficients) ** 2
        variance = (squares + lines.fit.variance * lines.fit.freedom) / freedom
        deviance = freedom * np.log(variance) + np.log(np.linalg.det(information))
        return _Restricted(deviance - np.log(weights).sum(), ratio, variance, coefficients, inverse)

    # With unequal lots there may be two minima, so a coarse search comes first.
    start = min(range(-7, 17, 3), key=lambda power: at(np.exp(power)).deviance)
    best = optimize.minimize_scalar(
        lambda power: at(np.exp(power)).deviance, bounds=(start - 3, start + 3)
    )
    return min(at(0.0), at(float(np.exp(best.x))), key=lambda each: each.deviance)


def lots_uncertainty(lines: ParallelLines, coefficients: Floats) -> LotsUncertainty:
    """The bound is about the plain mean of the lots' lines, whose error needs no fitted ratio."""
    count, centre = len(lines.x), lines.x.mean()
    names, jacobian = jacobian_of(_constants, coefficients)
    shares = np.outer([-centre, 1], [-centre, 1]) / lines.spread
    shares[0, 0] += np.mean(1 / lines.weight) / count
    gaps, offsets = lines.intercepts - lines.intercepts.mean(), lines.x - centre
    freedom, own_share = count - 1, np.mean(1 / lines.weight)
    slope_share = offsets @ offsets / freedom / lines.spread
    if count > 3 and slope_share > own_share / 2:
        # Lots at different levels would pass the slope's one error off as that of many lots.
        gaps -= offsets * (offsets @ gaps) / (offsets @ offsets)
        freedom, slope_share = count - 2, 0.0
    return LotsUncertainty(
        names=names,
        covariance=lines.fit.variance * jacobian @ shares @ jacobian.T,
        scatter=lines.fit.variance**0.5,
        freedom=lines.fit.freedom,
        shift=jacobian @ ([lines.intercepts.mean(), lines.slope] - coefficients),
        lots=count,
        lots_variance=float(gaps @ gaps / freedom),
        lots_freedom=freedom,
        within_share=float(own_share + slope_share),
    )


def _lot_scatter(value: float, uncertainty: LotsUncertainty) -> Parameter:
    """Its interval is approximate: it takes the scatter within lots as known."""
    ends = scatter_of(uncertainty.lots_variance**0.5, uncertainty.lots_freedom).interval or ()
    within = uncertainty.within_share * uncertainty.scatter**2
    low, high = (max(end**2 - within, 0) ** 0.5 for end in ends)
    return Parameter(float(value), None, (float(min(low, value)), float(max(high, value))))


def _constants(point: Floats) -> Values:
    return {"sn_A": 10 ** min(-point[0] / point[1], 100), "sn_B": 1 / point[1]}


def _log_median(values: Values, amplitude: Floats) -> Floats:
    return np.log10(amplitude / values["sn_A"]) / values["sn_B"]


def _warnings(slope: Parameter, one_slope: FTest | None, lots: int) -> list[Notice]:
    if slope.may_be_zero:
        message = (
            "The data do not determine the slope: its 95 % interval includes zero. Test each lot "
            "at levels further apart."
        )
        return [Notice("undetermined", message)]
    notices = []
    if one_slope and one_slope.p < LEVEL:
        message = (
            f"The lots differ in slope (F test, p = {one_slope.p:.2g}), but the fit lets them "
            "differ only in level. Its design life may be too long at the highest and lowest "
            "levels: compare it with each lot's own line."
        )
        notices.append(Notice("lack-of-fit", message))
    if lots == 2:
        message = (
            "Two lots say little of the scatter between lots, so a design life for a new lot may "
            "be very short. Specimens of a third lot would help more than any others."
        )
        notices.append(Notice("few-lots", message))
    return notices
