"""Specimen data as checked arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.messages import FitError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]

# Measured amplitudes of one nominal level differ a little.
SAME_LEVEL = 1.01


def positive_columns(**columns: ArrayLike) -> list[Floats]:
    """Each column as floats. All must be equally long, finite and above zero."""
    arrays = []
    for name, values in columns.items():
        label = name.replace("_", " ")
        try:
            array = np.array(values, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            raise FitError(f"The {label} values must be numbers.") from None
        if array.ndim != 1:
            raise FitError(f"Give the {label} values as one list, with one for each specimen.")
        bad = np.flatnonzero(~(np.isfinite(array) & (array > 0)))
        if bad.size:
            raise FitError(
                f"Specimen {bad[0] + 1} has {label} = {array[bad[0]]:g}: it must be a number "
                "above zero."
            )
        arrays.append(array)
    if len({len(array) for array in arrays}) > 1:
        lengths = ", ".join(f"{n}: {len(a)}" for n, a in zip(columns, arrays, strict=True))
        raise FitError(f"Give one value for each specimen; the lengths differ ({lengths}).")
    return arrays


def failures(runout: ArrayLike | None, count: int) -> Flags:
    """Which specimens failed, from their run-out flags."""
    if runout is None:
        return np.ones(count, dtype=bool)
    flags = np.asarray(runout)
    if flags.shape != (count,) or not np.isin(flags, (0, 1)).all():
        raise FitError(f"runout must hold True or False for each of the {count} specimens.")
    return ~flags.astype(bool)


def require_failures(amplitude: Floats, failed: Flags, fewest: int, quantity: str) -> None:
    """Refuse data with too few failures for a curve, or with all of them at one level."""
    if not failed.any():
        raise FitError("Every specimen is a run-out, so no life is known. Test at higher levels.")
    if failed.sum() < fewest:
        raise FitError(
            f"Too few specimens: the fit needs at least {fewest} failures, and there are "
            f"{failed.sum()}. Test more specimens."
        )
    if is_one_level(amplitude[failed]):
        raise FitError(
            f"Every failure is at one {quantity} level, which gives no slope. "
            "Test at two levels or more."
        )


def distinct_levels(amplitude: Floats) -> Floats:
    """The lowest amplitude of each level. A level is never wider than `SAME_LEVEL`.

    >>> distinct_levels(np.array([200, 200.5, 201.5, 203, 300])).tolist()
    [200.0, 203.0, 300.0]
    """
    levels: list[float] = []
    for each in sorted(amplitude.tolist()):
        if not levels or each > SAME_LEVEL * levels[-1]:
            levels.append(each)
    return np.array(levels)


def is_one_level(amplitude: Floats) -> bool:
    return bool(amplitude.max() < SAME_LEVEL * amplitude.min())
