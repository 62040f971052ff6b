"""The uncertainty of a strain-life fit, for lives that scatter lognormally at each strain.

The fits minimise residuals in strain. But strain is what a test sets: its life and its stress are
what scatter, and a fit the other way is too optimistic at long lives. So lives and stresses
are regressed on the curves, linearised about the fit, each weighted by its own scatter.
"""

import numpy as np

from fitting.arrays import Floats
from fitting.diagnostics import Diagnostics, diagnose
from fitting.regression import likeliest_scatter, regress
from fitting.strain_curves import LIFE_CONSTANTS, StrainCurves
from fitting.strain_estimators import (
    COEFFICIENTS,
    LARGEST_CONDITION,
    FittedConstants,
    StrainTests,
    with_tied,
)
from fitting.uncertainty import Uncertainty, Values, derivatives, jacobian_of

REWEIGHTINGS = 4
# The scatter of log life over that of log stress: a first guess, and its bounds.
FIRST_WEIGHT, WEIGHTS = 10.0, (0.1, 1e3)


def assess(
    method: str, estimate: FittedConstants, tests: StrainTests
) -> tuple[Uncertainty | None, Diagnostics]:
    names = LIFE_CONSTANTS if method == "simultaneous" else tuple(estimate.point)
    theta, failed, count = (
        np.array([estimate.point[n] for n in names]),
        tests.failed,
        len(tests.failed),
    )

    def constants(x: Floats) -> Values:
        point = with_tied(dict(zip(names, x, strict=True)))
        return {name: float(np.exp(v) if name in COEFFICIENTS else v) for name, v in point.items()}

    def fitted(x: Floats) -> Floats:
        """log10 of each specimen's reversals, and then of its stress."""
        curves = StrainCurves.of({"E": tests.E, **constants(x)})
        lives = curves.log_reversals_at_strain(tests.strain) / np.log(10)
        return np.append(lives, np.log10(curves.stress_at_strain(tests.strain)))

    slopes = derivatives(fitted, theta)
    residuals = np.log10(np.append(tests.reversals, tests.stress)) - fitted(theta)
    of_life = slopes[:count, [names.index(name) for name in LIFE_CONSTANTS]]
    diagnostics = diagnose(residuals[:count], of_life, np.log(tests.strain), failed)
    is_exact, weight = np.append(failed, np.ones_like(failed)), FIRST_WEIGHT
    too_few = (
        failed.sum() <= len(LIFE_CONSTANTS) or np.linalg.cond(slopes[is_exact]) > LARGEST_CONDITION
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
