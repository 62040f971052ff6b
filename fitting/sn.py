"""S-N fits of every form, and which to use."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import failures, positive_columns, require_failures
from fitting.messages import FitError, Notice
from fitting.parameters import Recommendation
from fitting.random_limit_fit import fit_random_limit
from fitting.sn_fits import SNFit, SNTests
from fitting.sn_forms import SN_FORMS
from fitting.sn_knee import fit_knee
from fitting.sn_lines import fit_straight
from fitting.woehler import fit_woehler

FEWEST_FAILURES = 3
# The lead in log-likelihood, less one for each constant, that a form needs to displace Basquin's.
CLEAR_LEAD = 2.0

SN_FITS: dict[str, Callable[[SNTests], SNFit]] = {
    **{name: partial(fit_straight, name) for name in SN_FORMS},
    "knee": fit_knee,
    "random-limit": fit_random_limit,
    "woehler": fit_woehler,
}


def fit_sn(
    amplitudes: ArrayLike,
    cycles: ArrayLike,
    *,
    runout: ArrayLike | None = None,
    method: str = "basquin",
    runout_at: float | None = None,
) -> SNFit:
    """Fit log life to the amplitude, by maximum likelihood: a run-out is a lower bound on life.

    A test that reached `runout_at` cycles is a run-out. For `woehler`, only those are survivors.

    >>> fit = fit_sn([400, 200, 100], [1e3, 32e3, 1024e3])
    >>> round(fit.values["sn_B"], 6)
    -0.2
    """
    if method not in SN_FITS:
        raise FitError(f"Unknown method {method!r}: use {', '.join(SN_FITS)}.")
    return _fit(method, _tests(amplitudes, cycles, runout, runout_at))


def fit_forms(
    amplitudes: ArrayLike,
    cycles: ArrayLike,
    runout: ArrayLike | None = None,
    runout_at: float | None = None,
) -> tuple[dict[str, SNFit], dict[str, str]]:
    """Every form that can be tried on these tests, valid or not; and why each other cannot.

    Tests that give no Basquin line are refused.
    """
    tests = _tests(amplitudes, cycles, runout, runout_at)
    fits, untried = {}, {}
    for method in SN_FITS:
        try:
            fits[method] = _fit(method, tests)
        except FitError as error:
            if method == "basquin":
                raise
            untried[method] = str(error)
    return fits, untried


def _tests(
    amplitudes: ArrayLike, cycles: ArrayLike, runout: ArrayLike | None, runout_at: float | None
) -> SNTests:
    amplitude, life = positive_columns(amplitude=amplitudes, cycles=cycles)
    failed = failures(runout, len(life))
    if runout_at is not None:
        if not runout_at > 0:
            raise FitError(f"runout_at is {runout_at:g}: it must be a number of cycles above zero.")
        failed &= life < runout_at
    require_failures(amplitude, failed, FEWEST_FAILURES, "stress")
    return SNTests(amplitude, np.log10(life), failed, runout_at)


def _fit(method: str, tests: SNTests) -> SNFit:
    fit, failed = SN_FITS[method](tests), tests.failed
    warnings = [*fit.warnings, *(fit.diagnostics.notices() if fit.valid else ())]
    if not (failed.all() or fit.outcomes):
        message = (
            f"Run-outs ({np.sum(~failed)} of {len(failed)}) count as lower bounds on life, by "
            "maximum likelihood. Intervals are approximate, and there is no lack-of-fit test: "
            "look at the residuals."
        )
        warnings.append(Notice("runouts", message))
    return replace(fit, warnings=tuple(warnings))


def recommend_sn(fits: Mapping[str, SNFit]) -> Recommendation:
    """Choose a form: Basquin's, unless another is clearly likelier for its constants (AIC)."""
    valid = {method: fit.log_likelihood - fit.free for method, fit in fits.items() if fit.valid}
    if not valid:
        return Recommendation(None, next(iter(fits.values())).warnings[0].message)
    best = max(valid, key=valid.__getitem__)
    if "basquin" not in valid:
        return Recommendation(best, "It is the likeliest form that the data determine.")
    lead = valid[best] - valid["basquin"]
    if lead > CLEAR_LEAD:
        reason = (
            f"It is the likeliest form, and clearly beats Basquin's (AIC {2 * lead:.1f} lower)."
        )
        return Recommendation(best, reason)
    return Recommendation("basquin", "It is the usual form, and no other fits clearly better.")
