"""Strain-life fits: is each one valid, how well does it predict, and which should be used?"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitting.arrays import Floats, failures, positive_columns, require_failures
from fitting.consistency import Consistency, check_consistency
from fitting.diagnostics import Diagnostics, diagnose
from fitting.messages import FitError, Notice
from fitting.parameters import Parameter, Recommendation
from fitting.regression import likeliest_scatter, regress
from fitting.strain_curves import (
    CONSTANTS,
    GAMMA,
    LARGEST_STRAIN,
    StrainCurves,
    curve_faults,
)
from fitting.strain_estimators import (
    COEFFICIENTS,
    ESTIMATORS,
    LARGEST_CONDITION,
    MORE_DATA,
    FittedConstants,
    StrainTests,
    log_strain_by_life,
    log_strain_by_stress,
    with_tied,
)
from fitting.strain_fits import StrainFit, span_of
from fitting.strain_rules import FITTED_RULES, TENSILE_RULES
from fitting.strain_settings import PLASTIC_CUTOFF, RESIDUALS
from fitting.uncertainty import Uncertainty, Values, derivatives, jacobian_of

FEWEST_FAILURES = 4
SMALLEST_MODULUS = 5_000.0
# σa/E may exceed εa by measuring error, but not by this factor in most specimens.
LARGEST_ELASTIC_SHARE = 1.25
# Nor is even the most elastic specimen of a series this far from the elastic line.
SMALLEST_ELASTIC_SHARE = 0.02
F_TEST_LEVEL = 0.01
# Residuals in ln strain below this are rounding error, and decide nothing.
EXACT = 1e-4
REWEIGHTINGS = 4
# The scatter of log life over that of log stress: a first guess, and its bounds.
FIRST_WEIGHT, WEIGHTS = 10.0, (0.1, 1e3)


@dataclass(frozen=True)
class StrainResiduals:
    """Observed minus fitted log10 strain: at each failure's life, and at each specimen's stress."""

    life: Floats
    cyclic: Floats

    @property
    def both(self) -> Floats:
        return np.concatenate([self.life, self.cyclic])


@dataclass(frozen=True, kw_only=True)
class StrainLifeFit(StrainFit):
    """Fitted strain-life and cyclic curves, with their consistency and how well they predict.

    `life_error` is the failures' RMS error in log10 life. `leave_one_out` is the same, with each
    predicted from the others.
    """

    E: float
    consistency: Consistency
    residuals: StrainResiduals | None
    life_error: float | None
    leave_one_out: float | None
    transition_reversals: float | None

    @property
    def constants(self) -> dict[str, float]:
        self.require_valid()
        scatter = {"scatter": self.uncertainty.scatter} if self.uncertainty else {}
        return {"E": self.E, **self.values, **scatter}

    @property
    def curves(self) -> StrainCurves:
        return StrainCurves.of(self.constants)


def fit_strain_life(
    strains: ArrayLike,
    stresses: ArrayLike,
    reversals: ArrayLike,
    *,
    E: float,
    method: str = "simultaneous",
    runout: ArrayLike | None = None,
    plastic_cutoff: float = PLASTIC_CUTOFF,
    residuals: str = "log",
    means: ArrayLike | None = None,
    mean_stress: str = "none",
    gamma: float | None = None,
    progress: Callable[[list[int]], Iterable[int]] | None = iter,
) -> StrainLifeFit:
    """Fit the strain-life and cyclic curves to strain amplitudes, stress amplitudes and reversals.

    `plastic_cutoff` belongs to the separate fit, and `residuals` to the simultaneous one.
    So does `mean_stress`, a rule (morrow, swt or walker) that takes the measured `means` out of
    the constants. Walker's `gamma` is fitted unless it is given.
    Run-outs are lower bounds on life. `progress` wraps the leave-one-out loop, as tqdm would,
    and None skips it.
    Check `valid` on the result: its `curves` are refused if the data do not determine them.
    """
    if method not in ESTIMATORS:
        raise FitError(f"Unknown method {method!r}: use {', '.join(ESTIMATORS)}.")
    if residuals not in RESIDUALS:
        raise FitError(f"Unknown residuals {residuals!r}: use {' or '.join(RESIDUALS)}.")
    if not plastic_cutoff >= 0:
        raise FitError("The plastic cut-off is a strain, and cannot be negative.")
    strain, stress, life = positive_columns(
        strain_amplitude=strains, stress_amplitude=stresses, reversals=reversals
    )
    failed = failures(runout, len(life))
    mean = _checked_means(means, stress, method, mean_stress, gamma)
    tests = StrainTests(
        strain, stress, life, failed, E, plastic_cutoff, residuals, mean, mean_stress, gamma
    )
    require_failures(strain, tests.failed, FEWEST_FAILURES, "strain")
    _require_sound_units(tests)

    estimate = ESTIMATORS[method](tests, None)
    values, faults = _values(estimate, E), _faults(estimate, tests)
    used = tests.above_cutoff | (method != "separate")
    warnings = [*faults, *_left_out_warnings(tests, method)]
    consistency, error, transition = Consistency("invalid"), None, None
    uncertainty = diagnostics = life_error = None
    if not faults:
        uncertainty, diagnostics = assess(method, estimate, tests)
        warnings += diagnostics.notices()
        life_error = float(np.sqrt(np.mean(diagnostics.residuals[failed] ** 2)))
        consistency = check_consistency(**values)
        transition = StrainCurves.of(values).transition_reversals
        warnings += consistency.findings
        if progress:
            error, unpredicted = _leave_one_out(method, tests, estimate, progress)
            warnings += unpredicted
    return StrainLifeFit(
        method=method,
        valid=not faults,
        parameters=estimate.parameters | ({} if gamma is None else {GAMMA: Parameter(gamma)}),
        covariance=estimate.covariance if not faults else None,
        warnings=tuple(warnings),
        E=float(E),
        consistency=consistency,
        residuals=_residuals(estimate, tests),
        life_error=life_error,
        leave_one_out=error,
        transition_reversals=transition,
        diagnostics=diagnostics,
        uncertainty=uncertainty,
        left_out=tuple(np.flatnonzero(~used).tolist()),
        tested_strains=span_of(strain[failed]),
        mean_stress_rule=None if mean_stress == "none" else mean_stress,
    )


def recommend_strain_life(fits: Mapping[str, StrainLifeFit]) -> Recommendation:
    """Choose the simultaneous fit, unless it is invalid or two-curve beats it in an F test."""
    valid = {method: fit for method, fit in fits.items() if fit.valid}
    if "simultaneous" in valid:
        agree = "Its six constants agree with each other"
        if "two-curve" not in valid:
            return Recommendation("simultaneous", f"{agree}, and the two-curve fit is not valid.")
        p = _f_test(valid["simultaneous"], valid["two-curve"])
        if p >= F_TEST_LEVEL:
            reason = f"{agree}, and the two-curve fit is not clearly closer (F test, p = {p:.2g})."
            return Recommendation("simultaneous", reason)
        why = f"It follows the data clearly better than the simultaneous fit (F test, p = {p:.2g})"
    else:
        why = "It is the best of the valid fits, since the simultaneous one is not valid"
    for method in ("two-curve", "separate"):
        if method in valid:
            is_consistent = valid[method].consistency.verdict == "consistent"
            limit = "" if is_consistent else "; use it with life method 1 only"
            return Recommendation(method, f"{why}{limit}.")
    return Recommendation(
        None,
        "No fit is valid: these curves do not describe the data, or the data do not determine "
        "them. Check that the specimens belong together, and test over a wider range of strain.",
    )


def _checked_means(
    means: ArrayLike | None, stress: Floats, method: str, rule: str, gamma: float | None
) -> Floats:
    if rule not in FITTED_RULES:
        raise FitError(f"Unknown mean-stress rule {rule!r}: use {', '.join(FITTED_RULES)}.")
    if gamma is not None and not (rule == "walker" and 0 <= gamma <= 1):
        raise FitError(f"γ is {gamma:g}, but it goes with Walker's rule, and is from 0 to 1.")
    if rule == "none":
        return np.zeros_like(stress)
    if method != "simultaneous":
        raise FitError(f"Only the simultaneous fit takes a mean-stress rule, and not {method}.")
    mean = np.asarray(np.nan if means is None else means, dtype=float)
    if mean.shape != stress.shape or not np.isfinite(mean).all():
        raise FitError("A mean-stress rule needs each specimen's measured mean stress.")
    if rule in TENSILE_RULES and (mean + stress).min() <= 0:
        raise FitError(
            f"Specimen {np.argmin(mean + stress) + 1} never reaches tension, so by {rule} it "
            "cannot fail. Leave it out, or use Morrow's rule."
        )
    return mean


def _require_sound_units(tests: StrainTests) -> None:
    if not tests.E >= SMALLEST_MODULUS:
        raise FitError(
            f"E = {tests.E:g} MPa is too small for a metal. If it is in GPa, give "
            f"{tests.E * 1000:g} (MPa)."
        )
    if tests.strain.max() > LARGEST_STRAIN:
        raise FitError(
            f"A strain amplitude of {tests.strain.max():g} is {tests.strain.max():.0%}. If the "
            "strains are in percent, divide them by 100."
        )
    share = tests.stress / tests.E / tests.strain
    if np.median(share) > LARGEST_ELASTIC_SHARE or share.max() < SMALLEST_ELASTIC_SHARE:
        raise FitError(
            f"With E = {tests.E:g} MPa, the elastic strain σa/E is typically "
            f"{np.median(share):.3g} times the total strain. Check the units of E, the stresses "
            "and the strains."
        )


def _values(estimate: FittedConstants, modulus: float) -> dict[str, float]:
    return {"E": modulus} | {name: each.value for name, each in estimate.parameters.items()}


def _faults(estimate: FittedConstants, tests: StrainTests) -> list[Notice]:
    """Why a fit is not valid: its signs first, since they say the most."""
    values = _values(estimate, tests.E)
    if signs := curve_faults(values):
        advice = "These curves do not describe the data: do not use this fit."
        return [Notice(f.code, f"In this fit {f.message} {advice}", f.property) for f in signs]
    if GAMMA in estimate.fitted:
        low, high = interval = estimate.fitted[GAMMA].interval or (-np.inf, np.inf)
        if low < 0 or high > 1:
            span = ", {:.2g} to {:.2g},".format(*interval) if np.isfinite(low) else ""
            message = (
                f"The data do not determine Walker's γ: its 95 % interval{span} is not within 0 "
                "to 1. Give --gamma, or use another rule, or test at larger mean stresses."
            )
            return [Notice("undetermined", message, GAMMA)]
    if estimate.faults:
        return list(estimate.faults)
    if not _has_lives(values, tests):
        message = "In this fit a mean stress reaches σf′, where Morrow's rule ends. Use another."
        return [Notice("undetermined", message, "sigma_f")]
    return [
        Notice(
            "undetermined",
            f"The data do not determine {name}: its 95 % interval includes zero. {MORE_DATA}",
            name,
        )
        for name in ("b", "c", "n_prime")
        if estimate.fitted[name].may_be_zero
    ]


def _has_lives(values: Values, tests: StrainTests) -> bool:
    is_curve = values.keys() >= set(CONSTANTS) and not curve_faults(values)
    return is_curve and (tests.rule != "morrow" or tests.mean.max() < 0.999 * values["sigma_f"])


def _left_out_warnings(tests: StrainTests, method: str) -> list[Notice]:
    notices = []
    if method == "separate" and (dropped := np.sum(~tests.above_cutoff)):
        message = (
            f"The two plastic lines leave out {dropped} of {len(tests.strain)} specimens, whose "
            f"plastic strain is below the cut-off of {tests.plastic_cutoff:g}. Lines fitted to "
            "different specimens need not agree."
        )
        notices.append(Notice("plastic-cutoff", message))
    if runouts := np.sum(~tests.failed):
        message = (
            f"Run-outs ({runouts} of {len(tests.strain)}) count as lower bounds on life, by "
            "maximum likelihood."
        )
        notices.append(Notice("runouts", message))
    return notices


def _residuals(estimate: FittedConstants, tests: StrainTests) -> StrainResiduals | None:
    if len(estimate.fitted) < len(CONSTANTS) - 1 or not estimate.point["n_prime"]:
        return None
    observed = np.log(tests.strain)
    return StrainResiduals(
        (observed - log_strain_by_life(estimate.point, tests))[tests.failed] / np.log(10),
        (observed - log_strain_by_stress(estimate.point, tests)) / np.log(10),
    )


def _leave_one_out(
    method: str,
    tests: StrainTests,
    whole: FittedConstants,
    progress: Callable[[list[int]], Iterable[int]],
) -> tuple[float | None, list[Notice]]:
    errors, failed = [], np.flatnonzero(tests.failed).tolist()
    for index in progress(failed):
        is_this = np.arange(len(tests.strain)) == index
        values = _values(ESTIMATORS[method](tests.only(~is_this), whole.point), tests.E)
        if _has_lives(values, tests):
            (predicted,) = tests.only(is_this).log_lives(values)
            errors.append((predicted - np.log(tests.reversals[index])) / np.log(10))
    if len(errors) == len(failed):
        return float(np.sqrt(np.mean(np.square(errors)))), []
    message = (
        f"There is no leave-one-out error: for {len(failed) - len(errors)} of {len(failed)} "
        f"specimens, the others make no curve. {MORE_DATA}"
    )
    return None, [Notice("rests-on-one-specimen", message)]


def _f_test(tied: StrainLifeFit, free: StrainLifeFit) -> float:
    """The chance that freeing K′ and n′ would gain this much if they were truly tied."""
    assert tied.residuals is not None
    assert free.residuals is not None
    count = len(free.residuals.both)
    tied_squares, free_squares = (
        max(np.sum(each.both**2), count * EXACT**2) for each in (tied.residuals, free.residuals)
    )
    freedom = count - 6
    ratio = max(tied_squares - free_squares, 0) / 2 / (free_squares / freedom)
    return float(special.fdtrc(2, freedom, ratio))


def assess(
    method: str, estimate: FittedConstants, tests: StrainTests
) -> tuple[Uncertainty | None, Diagnostics]:
    names = tests.life_names if method == "simultaneous" else tuple(estimate.point)
    theta = np.array([estimate.point[name] for name in names])
    failed, count = tests.failed, len(tests.failed)

    def constants(x: Floats) -> Values:
        point = with_tied(dict(zip(names, x, strict=True)))
        return {name: float(np.exp(v) if name in COEFFICIENTS else v) for name, v in point.items()}

    def fitted(x: Floats) -> Floats:
        """log10 of each specimen's reversals, and then of its stress."""
        curves = StrainCurves.of({"E": tests.E, **constants(x)})
        lives = tests.log_lives(constants(x)) / np.log(10)
        return np.append(lives, np.log10(curves.stress_at_strain(tests.strain)))

    slopes = derivatives(fitted, theta)
    residuals = np.log10(np.append(tests.reversals, tests.stress)) - fitted(theta)
    of_life = slopes[:count, [names.index(name) for name in tests.life_names]]
    diagnostics = diagnose(residuals[:count], of_life, np.log(tests.strain), failed)
    is_exact, weight = np.append(failed, np.ones_like(failed)), FIRST_WEIGHT
    too_few = (
        failed.sum() <= len(tests.life_names)
        or np.linalg.cond(slopes[is_exact]) > LARGEST_CONDITION
    )
    if too_few or np.abs(residuals[:count]).max() < 1e-6:
        return None, diagnostics

    for _ in range(REWEIGHTINGS):
        weights = np.repeat([1, weight], count)
        design = slopes * weights[:, None]
        fit = regress(design, residuals * weights, is_exact)
        left = residuals - slopes @ fit.coefficients
        spare = 1 - np.sum(np.linalg.qr(design[is_exact])[0] ** 2, axis=1)
        freedom = float(spare[:-count].sum())
        scatter = likeliest_scatter(left[:count], failed)[0] * np.sqrt(failed.sum() / freedom)
        stress_scatter = np.sqrt(left[count:] @ left[count:] / spare[-count:].sum())
        weight = float(np.clip(scatter / max(stress_scatter, 1e-12), *WEIGHTS))
    named, jacobian = jacobian_of(constants, theta)
    uncertainty = Uncertainty(
        names=named,
        covariance=jacobian @ fit.covariance @ jacobian.T * (scatter / fit.scatter.value) ** 2,
        scatter=float(scatter),
        freedom=freedom,
        shift=jacobian @ fit.coefficients,
    )
    return uncertainty, diagnostics
