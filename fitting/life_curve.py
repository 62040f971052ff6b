"""The strain-life curve alone, for a series whose stresses were not recorded."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Floats, failures, positive_columns, require_failures
from fitting.diagnostics import diagnose
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Parameter
from fitting.power_sum import solve_power_sum
from fitting.regression import likeliest_scatter, regress, scatter_of
from fitting.strain_curves import CYCLIC_CONSTANTS
from fitting.strain_fits import StrainFit, span_of
from fitting.strain_life import fit_strain_life
from fitting.strain_settings import PLASTIC_CUTOFF
from fitting.uncertainty import Uncertainty, Values, derivatives

FEWEST_FAILURES, MOST_STEPS = 6, 200
# An exponent that ends this near zero has run away: the curve has become a flat limit.
FLATTEST = -1e-3
# Turns elastic strains into stresses where E is not known. No result depends on it.
ANY_MODULUS = 1e5


@dataclass(frozen=True, kw_only=True)
class LifeCurveFit(StrainFit):
    """A strain-life curve that was fitted without stresses.

    εa = elastic_coefficient·(2N)^b + εf′(2N)^c. With E, that coefficient gives σf′.
    """

    E: float | None

    @property
    def constants(self) -> dict[str, float]:
        self.require_valid()
        if self.E is None:
            return self.values
        return {"E": self.E} | {n: v for n, v in self.values.items() if n != "elastic_coefficient"}


def fit_life_curve(
    strains: ArrayLike,
    reversals: ArrayLike,
    *,
    E: float | None = None,
    runout: ArrayLike | None = None,
) -> LifeCurveFit:
    """Fit the strain-life curve to strain amplitudes and reversals alone. `E`, in MPa, gives σf′.

    The fit is by maximum likelihood, with lognormal lives. Run-outs are lower bounds.
    """
    strain, life = positive_columns(strain_amplitude=strains, reversals=reversals)
    failed, y = failures(runout, len(life)), np.log10(life)
    require_failures(strain, failed, FEWEST_FAILURES, "strain")

    def log_lives(x: Floats) -> Floats:
        return solve_power_sum(np.log(strain), (x[0], x[1]), (x[2], x[3])) / np.log(10)

    def likelihood(x: Floats) -> float:
        is_curve = -5 < x[3] < x[1] < FLATTEST and np.abs(x).max() < 40
        return likeliest_scatter(y - log_lives(x), failed)[1] if is_curve else -np.inf

    # Gauss-Newton, from typical slopes through the longest and the shortest failure.
    long, short = (np.flatnonzero(failed)[pick(life[failed])] for pick in (np.argmax, np.argmin))
    log_elastic = np.log(0.8 * strain[long] * life[long] ** 0.08)
    log_plastic = np.log(0.6 * strain[short] * life[short] ** 0.6)
    theta = np.array([log_elastic, -0.08, log_plastic, -0.6])
    free = np.ones(4, dtype=bool)
    for _ in range(MOST_STEPS):
        # At the limit of b, hold it there.
        free[1] &= theta[1] < 2 * FLATTEST
        slopes, direction = derivatives(log_lives, theta)[:, free], np.zeros(4)
        fit, here = regress(slopes, y - log_lives(theta), failed), likelihood(theta)
        direction[free] = fit.coefficients
        steps = (direction / 2**halving for halving in range(30))
        better = (step for step in steps if likelihood(theta + step) > here)
        if fit.log_likelihood - here < 1e-9 or (step := next(better, None)) is None:
            break
        theta = theta + step

    fit, variances = replace(fit, coefficients=theta[free]), np.full(4, np.nan)
    variances[free] = np.diag(fit.covariance)
    elastic, b, eps_f, c = (
        Parameter.estimated(*each, fit.freedom) for each in zip(theta, variances, strict=True)
    )
    parameters = {
        "elastic_coefficient": elastic.exp(),
        "b": b,
        "eps_f": eps_f.exp(),
        "c": c,
        "scatter": fit.scatter,
    }
    valid = fit.log_likelihood - here < 1e-4 and not c.may_be_zero and np.linalg.cond(slopes) < 1e7
    diagnostics = diagnose(y - log_lives(theta), slopes, np.log(strain), failed)

    def constants(fitted: Floats) -> Values:
        x = theta.copy()
        x[free] = fitted
        first = {"sigma_f": E * np.exp(x[0])} if E else {"elastic_coefficient": np.exp(x[0])}
        return first | {"b": x[1], "eps_f": np.exp(x[2]), "c": x[3]}

    message = (
        "With no stresses this is the life curve alone: there is no cyclic curve and no "
        "consistency check. Only the curve's bend tells elastic from plastic strain."
    )
    notices = [Notice("no-stresses", message + ("" if E else " σf′ needs --E."))]
    if b.may_be_zero:
        held = "" if free[1] else ", and is held just below zero"
        message = (
            f"The curve flattens as if to a fatigue limit: b is not determined{held}. Do not use "
            "the curve beyond the lives tested."
        )
        notices.append(Notice("elastic-slope", message, "b"))
    undetermined = Notice(
        "undetermined",
        "The data do not determine an elastic and a plastic line. Test over a wider range of "
        "strain, and record the stresses.",
    )
    names = np.array(["ln_elastic_coefficient", "b", "ln_eps_f", "c"])[free].tolist()
    return LifeCurveFit(
        method="life-curve",
        valid=bool(valid),
        parameters=({"sigma_f": elastic.exp().times(E)} if E else {}) | parameters,
        covariance=Covariance(names, fit.covariance) if valid else None,
        warnings=(*notices, *diagnostics.notices()) if valid else (undetermined,),
        E=E,
        diagnostics=diagnostics,
        uncertainty=Uncertainty.of(fit, constants) if valid else None,
        tested_strains=span_of(strain[failed]),
    )


def fit_measured_lines(
    strains: ArrayLike,
    plastic_strains: ArrayLike,
    reversals: ArrayLike,
    *,
    E: float | None = None,
    runout: ArrayLike | None = None,
    plastic_cutoff: float = PLASTIC_CUTOFF,
) -> LifeCurveFit:
    """Fit the elastic and the plastic line to total and measured plastic strain amplitudes.

    It is the `separate` fit, with the elastic strain standing for the stress.
    """
    elastic = np.subtract(strains, plastic_strains, dtype=float)
    if not (elastic > 0).all():
        raise FitError(
            f"The plastic strain of specimen {np.argmin(elastic > 0) + 1} is not below its total "
            "strain. Check that both are amplitudes, and their units."
        )
    modulus = E or ANY_MODULUS
    fit = fit_strain_life(
        strains,
        modulus * elastic,
        reversals,
        E=modulus,
        method="separate",
        runout=runout,
        plastic_cutoff=plastic_cutoff,
    )
    parameters = {n: each for n, each in fit.parameters.items() if n not in CYCLIC_CONSTANTS}
    if strength := parameters.get("sigma_f") if E else parameters.pop("sigma_f", None):
        parameters = {"elastic_coefficient": strength.times(1 / modulus)} | parameters
    uncertainty = fit.uncertainty
    if uncertainty and uncertainty.shift is not None:
        # Of the life curve alone: its constants come first.
        scale = np.array([1 if E else 1 / modulus, 1, 1, 1])
        uncertainty = replace(
            uncertainty,
            names=("sigma_f" if E else "elastic_coefficient", "b", "eps_f", "c"),
            covariance=uncertainty.covariance[:4, :4] * np.outer(scale, scale),
            shift=uncertainty.shift[:4] * scale,
        )
        parameters["scatter"] = scatter_of(uncertainty.scatter, uncertainty.freedom)
    names = ("ln_elastic_coefficient", "b", "ln_eps_f", "c")
    return LifeCurveFit(
        method=fit.method,
        valid=fit.valid,
        parameters=parameters,
        covariance=fit.covariance and Covariance(names, fit.covariance.matrix[:4, :4]),
        warnings=tuple(each for each in fit.warnings if each not in fit.consistency.findings),
        E=E,
        diagnostics=fit.diagnostics,
        uncertainty=uncertainty,
        tested_strains=fit.tested_strains,
        left_out=fit.left_out,
    )
