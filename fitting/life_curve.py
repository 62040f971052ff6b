"""The strain-life curve alone, for a series whose stresses were not recorded."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Floats, failures, positive_columns, require_failures
from fitting.diagnostics import Diagnostics, diagnose
from fitting.messages import FitError, Notice
from fitting.parameters import Covariance, Fit, Parameter
from fitting.power_sum import solve_power_sum
from fitting.regression import likeliest_scatter, regress
from fitting.uncertainty import Uncertainty, Values, derivatives

FEWEST_FAILURES, MOST_STEPS = 6, 200
# An exponent that ends this near zero has run away: the curve has become a flat limit.
FLATTEST = -1e-3


@dataclass(frozen=True, kw_only=True)
class LifeCurveFit(Fit):
    """A strain-life curve that was fitted without stresses.

    εa = elastic_coefficient·(2N)^b + εf′(2N)^c. With E, that coefficient gives σf′.
    """

    E: float | None
    diagnostics: Diagnostics
    uncertainty: Uncertainty | None

    @property
    def constants(self) -> dict[str, float]:
        self.require_valid()
        if self.E is None:
            raise FitError("Without E the curve gives no σf′, and no life. Give the modulus, E.")
        return {"E": self.E} | {n: v for n, v in self.values.items() if n != "elastic_coefficient"}

    def strain_at_life(self, reversals: Floats) -> Floats:
        v = self.values
        return v["elastic_coefficient"] * reversals ** v["b"] + v["eps_f"] * reversals ** v["c"]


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
        return {"sigma_f": (E or 1) * np.exp(x[0]), "b": x[1], "eps_f": np.exp(x[2]), "c": x[3]}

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
        warnings=(*notices, *diagnostics.notices()) if valid else (undetermined, *notices),
        E=E,
        diagnostics=diagnostics,
        uncertainty=Uncertainty.of(fit, constants) if valid and E else None,
    )
