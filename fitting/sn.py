"""S-N fits of every form, and which to use."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import failures, positive_columns, require_failures
from fitting.messages import FitError, Notice
from fitting.random_limit_fit import fit_random_limit
from fitting.sn_choice import flattening_notices, infinite_life_notices, recommend_sn
from fitting.sn_fits import SNFit, SNTests
from fitting.sn_forms import SN_FORMS
from fitting.sn_knee import fit_knee
from fitting.sn_lines import fit_straight
from fitting.woehler import fit_woehler

__all__ = ["SN_FITS", "fit_forms", "fit_sn", "recommend_sn"]

FEWEST_FAILURES = 3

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
    chosen = recommend_sn(fits).method
    if chosen in SN_FORMS:
        line = fits[chosen]
        warnings = (*flattening_notices(line, fits, tests), *line.warnings)
        fits[chosen] = replace(line, warnings=warnings)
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
    if fit.valid and fit.log_design:
        warnings += infinite_life_notices(fit, tests)
    if not (failed.all() or fit.outcomes):
        message = (
            f"Run-outs ({np.sum(~failed)} of {len(failed)}) count as lower bounds on life, by "
            "maximum likelihood. Intervals are approximate, and there is no lack-of-fit test: "
            "look at the residuals."
        )
        warnings.append(Notice("runouts", message))
    return replace(fit, warnings=tuple(warnings))
