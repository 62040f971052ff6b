"""The fatigue strength from an up-and-down test, or any other tests of survival."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitting.arrays import Flags, Floats, failures, positive_columns
from fitting.messages import FitError, Notice
from fitting.parameters import Fit, Parameter
from fitting.probit import Outcomes, fit_strength
from fitting.sn_forms import STAIRCASE_METHODS

# As a share of the step.
UNEVEN = 0.05
SMALLEST_SOUND_D, FEWEST_SPECIMENS = 0.3, 4


@dataclass(frozen=True, kw_only=True)
class StaircaseFit(Fit):
    """A staircase's fatigue limit. Dixon and Mood's `sums` are over the outcome `counted`."""

    step: float | None = None
    counted: str | None = None
    sums: dict[str, float] | None = None
    outcomes: Outcomes

    @property
    def constants(self) -> dict[str, float]:
        self.require_valid()
        return self.values


def fit_staircase(
    amplitudes: ArrayLike, runout: ArrayLike, method: str = "dixon-mood"
) -> StaircaseFit:
    """Find the `fatigue_limit` and its scatter from a staircase.

    `dixon-mood` needs equal steps, and gives the standard deviation `limit_scatter`, which is
    unreliable for D below 0.3. Dixon and Mood (1948). `probit` takes any steps in any order, and
    gives that of log10 strength, `limit_log_scatter`, if failures and run-outs overlap.

    >>> fit_staircase([100, 110, 100, 110], [True, False, True, False]).values["fatigue_limit"]
    105.0
    """
    if method not in STAIRCASE_METHODS:
        raise FitError(f"Unknown method {method!r}: use {', '.join(STAIRCASE_METHODS)}.")
    (amplitude,) = positive_columns(amplitude=amplitudes)
    failed = failures(runout, len(amplitude))
    if failed.all() or not failed.any() or len(failed) < FEWEST_SPECIMENS:
        raise FitError(
            f"A staircase needs {FEWEST_SPECIMENS} specimens or more, with both failures and "
            f"run-outs; there are {failed.sum()} and {np.sum(~failed)}. Check that the run-outs "
            "are marked."
        )
    if not np.ptp(amplitude):
        raise FitError(
            "Every specimen is at one level, which is no staircase. Step down after each failure."
        )
    return _probit(amplitude, failed) if method == "probit" else _dixon_mood(amplitude, failed)


def _probit(amplitude: Floats, failed: Flags) -> StaircaseFit:
    strength = fit_strength(amplitude, failed)
    return StaircaseFit(
        method="probit",
        valid=strength.valid,
        parameters=strength.parameters,
        covariance=None,
        warnings=strength.warnings,
        outcomes=strength.outcomes,
    )


def _dixon_mood(amplitude: Floats, failed: Flags) -> StaircaseFit:
    step, stairs = _stairs(amplitude)
    if amplitude[failed].mean() < amplitude[~failed].mean():
        raise FitError(
            "The failures are at lower levels than the run-outs. Check whether the outcomes are "
            "swapped."
        )
    by_failures = failed.sum() <= np.sum(~failed)
    counted = stairs[failed == by_failures]
    i = counted - counted.min()
    sums = {"N": float(len(i)), "A": float(i.sum()), "B": float(i @ i), "D": float(i.var())}
    mean = amplitude.min() + step * (counted.mean() + (-0.5 if by_failures else 0.5))
    scatter = step * (1.62 * (sums["D"] + 0.029) if sums["D"] >= SMALLEST_SOUND_D - 1e-12 else 0.53)
    variances = _variances((amplitude - mean) / scatter) * scatter**2
    return StaircaseFit(
        method="dixon-mood",
        valid=True,
        parameters={
            "fatigue_limit": Parameter.estimated(mean, variances[0], len(failed) - 2),
            "limit_scatter": Parameter.estimated(
                np.log(scatter), variances[1] / scatter**2, len(failed) - 2
            ).exp(),
        },
        covariance=None,
        warnings=tuple(_warnings(stairs, failed, sums["D"])),
        step=step,
        counted="failures" if by_failures else "run-outs",
        sums=sums,
        outcomes=Outcomes(amplitude / mean, failed),
    )


def _stairs(amplitude: Floats) -> tuple[float, Floats]:
    """The step, and each specimen's number of steps above the lowest."""
    gaps = np.diff(levels := np.unique(amplitude))
    step = float(np.ptp(levels) / np.sum(gaps > 2 * UNEVEN * gaps.max()))
    stairs = (amplitude - levels[0]) / step
    if np.abs(stairs - stairs.round()).max() > UNEVEN:
        raise FitError(
            f"The steps are uneven (the widest is {gaps.max() / gaps.min():.3g} times the "
            "narrowest), and this method needs equal ones. Leave out the first, searching tests, "
            "or use --method probit."
        )
    return step, stairs.round()


def _variances(z: Floats) -> Floats:
    """The variances of the mean and the scatter, over scatter², from pass-or-fail information."""
    weight = np.exp(-(z**2) - special.log_ndtr(z) - special.log_ndtr(-z)) / (2 * np.pi)
    design = np.column_stack([np.ones_like(z), z])
    return np.diag(np.linalg.pinv(design.T * weight @ design))


def _warnings(stairs: Floats, failed: Flags, spread: float) -> Iterator[Notice]:
    if spread < SMALLEST_SOUND_D - 1e-12:
        message = (
            f"The standard deviation is unreliable (D = {spread:.2f}, below 0.3): the step is too "
            "large for it."
        )
        yield Notice("scatter-unreliable", message, "limit_scatter")
    if len(off := np.flatnonzero(np.diff(stairs) != np.where(failed[:-1], -1, 1))):
        message = (
            f"Specimen {off[0] + 2} is not one step down after a failure, or up after a run-out. "
            "Unless the rows are only out of order, the method does not hold."
        )
        yield Notice("not-up-and-down", message)
