"""Growth laws fitted to rates, by least squares in log da/dN."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.arrays import Floats, is_one_level, positive_columns
from fitting.growth_laws import GROWTH_LAWS
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Fit, Parameter, Recommendation

LN10 = float(np.log(10))
# Measured stress ratios of one nominal ratio differ by less.
SAME_RATIO = 0.05
FEWEST_RATES, FEWEST_SPECIMENS = 4, 3
# A third constant must bring the scatter below this share of Paris's to be recommended.
WORTH_A_CONSTANT = 0.9
# The rates bend if a cubic in log ΔK leaves less than this share of a scatter that matters.
BENT, SMALL_SCATTER = 0.75, 0.02
# Specimens whose mean rates are more than this factor apart are hardly replicates.
ALIKE = 3


@dataclass(frozen=True, kw_only=True)
class GrowthFit(Fit):
    """A fitted growth law, with its scatter and the ranges of ΔK and R that it was fitted over.

    Scatters are standard deviations of log10 da/dN. `offsets` are the specimens' mean residuals.
    """

    scatter: float
    between_specimens: float | None
    within_specimens: float | None
    offsets: dict[str, float]
    delta_K_range: tuple[float, float]
    ratio_range: tuple[float, float] | None
    residuals: Floats = field(repr=False)

    @property
    def constants(self) -> dict[str, float]:
        self.require_valid()
        return self.values


class Solution(NamedTuple):
    """A law's least-squares estimates, with what their covariance needs.

    `jacobian` is of ln da/dN. The `names` that start with "ln " were fitted as logarithms.
    """

    names: list[str]
    estimates: Floats
    jacobian: Floats
    residuals: Floats


def fit_growth(
    delta_K: ArrayLike,
    rate: ArrayLike,
    ratio: ArrayLike | None = None,
    *,
    law: str = "paris",
    specimen: ArrayLike | None = None,
    Kc: float | None = None,
) -> GrowthFit:
    """Fit one growth law to rates in m/cycle at the tensile ΔK in MPa√m. `Kc` fixes Forman's.

    With three `specimen` labels or more, the intervals come from leaving out each in turn.

    >>> fit = fit_growth([10, 20, 30, 40], [1e-8, 8e-8, 27e-8, 64e-8])
    >>> round(fit.values["paris_m"], 6)
    3.0
    """
    delta_K, rate = positive_columns(delta_K=delta_K, rate=rate)
    if len(rate) < FEWEST_RATES or is_one_level(delta_K):
        raise FitError(
            f"A growth law needs {FEWEST_RATES} rates or more, at more than one ΔK. There are "
            f"{len(rate)}: measure more, or widen the range of ΔK."
        )
    ratios = _ratios(law, ratio, len(rate))
    found = _solve(law, delta_K, np.log(rate), ratios, Kc)
    specimens = np.broadcast_to("" if specimen is None else specimen, rate.shape)
    labels, groups = np.unique(specimens, return_inverse=True)
    plain, by_specimen = _covariance(found), _jackknife(found, groups)
    covariance, freedom = by_specimen or plain
    parameters = _parameters(found, covariance, freedom)
    if law == "forman" and Kc is not None:
        parameters["forman_Kc"] = Parameter(Kc)
    faults = [*_faults(found, _parameters(found, *plain), parameters)]
    residuals, has_several = found.residuals / LN10, len(labels) > 1
    offsets = np.bincount(groups, residuals) / np.bincount(groups)
    doubts = chain(
        _doubts(found, delta_K, offsets, bool(by_specimen)),
        _slope_doubts(found, parameters, ratios if law == "paris" else None),
    )
    return GrowthFit(
        method=law,
        valid=not faults,
        parameters=parameters,
        covariance=Covariance(found.names, covariance),
        warnings=tuple(faults or doubts),
        scatter=float(np.sqrt(residuals @ residuals / plain[1])),
        between_specimens=float(offsets.std(ddof=1)) if has_several else None,
        within_specimens=float((residuals - offsets[groups]).std()) if has_several else None,
        offsets=dict(zip(map(str, labels), offsets.tolist(), strict=True)),
        delta_K_range=(float(delta_K.min()), float(delta_K.max())),
        ratio_range=None if ratio is None else (float(ratios.min()), float(ratios.max())),
        residuals=residuals,
    )


def recommend_law(fits: Mapping[str, GrowthFit]) -> Recommendation:
    valid = {name: fit for name, fit in fits.items() if fit.valid}
    if not valid:
        return Recommendation(None, "No law is determined by these rates.")
    best = min(valid, key=lambda name: valid[name].scatter)
    if len(valid) == 1:
        return Recommendation(best, "It is the only valid fit.")
    if "paris" in valid and valid[best].scatter + 1e-9 > WORTH_A_CONSTANT * valid["paris"].scatter:
        return Recommendation("paris", "No law with a third constant cuts its scatter by a tenth.")
    return Recommendation(best, "It leaves the least scatter in log da/dN.")


def _ratios(law: str, ratio: ArrayLike | None, count: int) -> Floats:
    if law not in GROWTH_LAWS:
        raise FitError(f"Unknown growth law {law!r}: use one of {', '.join(GROWTH_LAWS)}.")
    ratios = np.array(0.0 if ratio is None else ratio, dtype=float, ndmin=1)
    if ratios.shape not in ((1,), (count,)) or not (ratios < 1).all():
        raise FitError("Give a stress ratio below 1 for each rate, or one for all.")
    ratios = np.maximum(np.broadcast_to(ratios, count), 0)
    if law == "walker" and np.ptp(ratios) < SAME_RATIO:
        raise FitError(
            "Walker's γ says how the rate changes with the stress ratio, so it cannot be found "
            "from one stress ratio. Add tests at another R above 0, or fit Paris's law."
        )
    if law == "forman" and ratio is None:
        raise FitError("Forman's law needs the stress ratio of the tests. Give it.")
    return ratios


def _solve(law: str, delta_K: Floats, logs: Floats, ratios: Floats, Kc: float | None) -> Solution:
    C, m, *third = GROWTH_LAWS[law].names
    names, line = [f"ln {C}", m], np.column_stack([np.ones_like(logs), np.log(delta_K)])
    if law == "paris":
        return _linear(names, line, logs)
    if law == "walker":
        lift = np.log1p(-ratios)
        found = _linear([*names, *third], np.column_stack([line, lift]), logs)
        # The third coefficient is m·(γ − 1).
        intercept, slope, product = found.estimates
        gamma = 1 + product / slope if slope else 1.0
        jacobian = np.column_stack([line[:, 0], line[:, 1] + (gamma - 1) * lift, slope * lift])
        return found._replace(estimates=np.array([intercept, slope, gamma]), jacobian=jacobian)
    peaks = delta_K / (1 - ratios)

    def at(toughness: float) -> Solution:
        return _linear(names, line, logs + np.log((1 - ratios) * (toughness - peaks)))

    if Kc is not None:
        if Kc <= peaks.max():
            raise FitError(
                f"Forman's law has no rate past Kc: Kmax reaches {peaks.max():.4g} MPa√m, and Kc "
                f"is {Kc:.4g}. Raise Kc, or narrow the range of ΔK."
            )
        return at(Kc)
    from scipy.optimize import minimize_scalar

    def squares(log_margin: float) -> float:
        return float(np.sum(at(peaks.max() * (1 + np.exp(log_margin))).residuals ** 2))

    start = min(np.arange(-12.0, 8), key=squares)
    best = minimize_scalar(squares, bounds=(start - 1, start + 1), options={"xatol": 1e-9})
    Kc = peaks.max() * (1 + np.exp(best.x))
    found, jacobian = at(Kc), np.column_stack([line, -Kc / (Kc - peaks)])
    estimates = np.append(found.estimates, np.log(Kc))
    return Solution([*names, f"ln {third[0]}"], estimates, jacobian, found.residuals)


def _linear(names: list[str], design: Floats, logs: Floats) -> Solution:
    estimates = np.linalg.lstsq(design, logs)[0].astype(float)
    return Solution(names, estimates, design, logs - design @ estimates)


def _covariance(found: Solution) -> tuple[Floats, int]:
    """The estimates' covariance and its degrees of freedom, if every rate were independent."""
    freedom, inverse = len(found.residuals) - len(found.names), np.linalg.pinv(found.jacobian)
    return found.residuals @ found.residuals / freedom * inverse @ inverse.T, freedom


def _jackknife(found: Solution, groups: NDArray[np.intp]) -> tuple[Floats, int] | None:
    """The covariance from leaving out each specimen in turn, since its rates err together.

    None with too few specimens, or if the others cannot do without one of them.
    """
    count = int(groups.max()) + 1
    if count < FEWEST_SPECIMENS:
        return None
    whole, shifts = found.jacobian.T @ found.jacobian, []
    for group in range(count):
        own, residuals = found.jacobian[groups == group], found.residuals[groups == group]
        if np.linalg.cond(others := whole - own.T @ own) > 1e13:
            return None
        shifts.append(np.linalg.solve(others, own.T @ residuals))
    return (count - 1) / count * np.transpose(shifts) @ shifts, count - 1


def _parameters(found: Solution, covariance: Floats, freedom: int) -> dict[str, Parameter]:
    parameters, variances = {}, np.diag(covariance)
    for name, value, variance in zip(found.names, found.estimates, variances, strict=True):
        each = Parameter.estimated(value, variance, freedom)
        each = each.exp() if name.startswith("ln ") else each
        is_bounded = np.isfinite(each.interval or 0).all()
        parameters[name.removeprefix("ln ")] = each if is_bounded else replace(each, interval=None)
    return parameters


def _faults(
    found: Solution, plain: Mapping[str, Parameter], reported: Mapping[str, Parameter]
) -> Iterator[Notice]:
    slope, Kc = plain[found.names[1]], reported.get("forman_Kc")
    if np.linalg.matrix_rank(found.jacobian) < len(found.names):
        yield Notice("undetermined", "These rates do not tell the law's constants apart.")
    elif slope.value <= 0 or slope.may_be_zero:
        message = "The rate does not clearly rise with ΔK. Check the columns and the range of ΔK."
        yield Notice("no-slope", message)
    # Past a factor of e, the interval of 1/Kc holds zero.
    elif "ln forman_Kc" in found.names and not (
        Kc and Kc.interval and Kc.interval[1] < np.e * Kc.value
    ):
        message = "The rates show no upturn that fixes Kc. If it is known, give it as forman_Kc."
        yield Notice("undetermined", message, "forman_Kc")


def _doubts(
    found: Solution, delta_K: Floats, offsets: Floats, is_by_specimen: bool
) -> Iterator[Notice]:
    if (apart := 10 ** min(np.ptp(offsets), 99)) > ALIKE:
        message = (
            f"The specimens' rates lie up to {apart:.3g} times apart. Check that they are of one "
            "material and condition, or fit them apart."
        )
        yield Notice("specimens-differ", message)
    if not is_by_specimen:
        message = (
            "The intervals take each rate as independent, so they leave out the scatter between "
            f"specimens. That needs {FEWEST_SPECIMENS} labelled specimens, with none indispensable."
        )
        yield Notice("intervals-within-specimen", message)
    cubic = np.vander(np.log(delta_K) - np.log(delta_K).mean(), 4)
    left = _linear([], np.column_stack([cubic, found.jacobian]), found.residuals).residuals
    scatter = found.residuals.std()
    is_telling = len(left) > 3 * FEWEST_RATES and scatter > SMALL_SCATTER * LN10
    if is_telling and left.std() < BENT * scatter:
        message = "The rates bend away from this law. Fit only the range of ΔK that the part sees."
        yield Notice("lack-of-fit", message)


def _slope_doubts(
    found: Solution, parameters: Mapping[str, Parameter], ignored_ratios: Floats | None
) -> Iterator[Notice]:
    if parameters[found.names[1]].may_be_zero:
        message = "The specimens disagree so much that m may be zero. Fit them apart, or test more."
        yield Notice("slope-uncertain", message)
    if ignored_ratios is not None and np.ptp(ignored_ratios) >= SAME_RATIO:
        design = np.column_stack([found.jacobian, np.log1p(-ignored_ratios)])
        left = _linear([], design, found.residuals).residuals
        if left.std() + 1e-9 < WORTH_A_CONSTANT * found.residuals.std():
            message = "The rates depend on R, which this law ignores. Use Walker's or Forman's."
            yield Notice("ratios-pooled", message)
