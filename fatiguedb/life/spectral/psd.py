"""A stationary Gaussian stress, given by its power spectral density."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.records import InputFile
from fatiguedb.core.units import is_whole
from fatiguedb.life.loading import Loading
from fatiguedb.life.spectral.moments import Moments, log_log_moments, trapezoid_moments
from fitting.arrays import Floats
from fitting.messages import Notice

LARGEST_COPY = 2**25
POINTS_ON_LOG_LINES = 4000
# A table this short, with steps this wide, is likely to be a specification's breakpoints.
FEW_POINTS, WIDE_STEP = 20, 1.5


class BadPoint(FatigueError):
    """A fault at one point of a PSD. With no `spectrum`, the fault is in the frequency.

    A reader can name the row from `point` and `spectrum`.
    """

    def __init__(self, problem: str, point: int = 0, spectrum: int | None = None) -> None:
        super().__init__(problem)
        self.point, self.spectrum = point, spectrum


@dataclass(frozen=True, eq=False)
class PSD(Loading):
    """A random stress, as one-sided `densities` in MPa²/Hz at rising `frequencies` in Hz.

    Several PSDs, one in each row, are places on a part, of which the worst sets the life; or, with
    `shares` of the time, the states of one service life. With `log_log`, the points are
    breakpoints, joined by straight lines on log-log axes. `mean` is a static stress, and `duration`
    the seconds of one repeat.

    >>> float(PSD([99, 101], [50, 50]).moments.rms[0])
    10.0
    """

    frequencies: ArrayLike = field(repr=False)
    densities: ArrayLike = field(repr=False)
    _: KW_ONLY
    names: Sequence[str] | None = field(default=None, repr=False)
    shares: Sequence[float] | None = field(default=None, repr=False)
    log_log: bool = False
    mean: float = 0.0
    duration: float | None = None
    moments: Moments = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if self.quantity not in (None, "stress"):
            raise FatigueError(f"A PSD must be that of a stress, not of a {self.quantity}.")
        object.__setattr__(self, "quantity", "stress")
        self._heed_label(self.densities)
        self._read_as("stress", "mean")
        self._read_as("time", "duration")
        object.__setattr__(self, "frequencies", _numbers(self.frequencies).astype(float))
        object.__setattr__(self, "densities", _numbers(self.densities))
        self._require_shapes()
        self._require_frequencies()
        if not math.isfinite(self.mean):
            raise FatigueError("The mean must be a finite number.")
        if self.duration is not None and not 0 < self.duration < math.inf:
            raise FatigueError(f"The duration is {self.duration:g} s: give one above zero.")
        if self.shares is not None:
            object.__setattr__(self, "shares", _whole(_numbers(self.shares), len(self.rows)))
        object.__setattr__(self, "moments", self._moments())

    @property
    def hertz(self) -> Floats:
        return np.asarray(self.frequencies)

    @property
    def rows(self) -> NDArray[Any]:
        return np.atleast_2d(self.densities)

    @property
    def is_repeated(self) -> bool:
        return self.duration is not None

    @property
    def seconds(self) -> float:
        """The time that damage is given for: one repeat, or else one second."""
        return self.duration or 1.0

    def name(self, index: int) -> str:
        """The name of one PSD. An unnamed one goes by its row in the array, from 0."""
        return f"row {index}" if self.names is None else str(self.names[index])

    def scaled_to(self, rms: float) -> "PSD":
        """Each PSD with its shape kept, and this root mean square in MPa."""
        if not 0 < rms < 1e30:
            raise FatigueError(f"--rms is {rms:g} MPa: give one above zero.")
        variances = np.where(self.moments.m0 > 0, self.moments.m0, 1)
        return replace(self, densities=self.rows * (rms**2 / variances)[:, None], origin=None)

    def line(self, index: int) -> tuple[Floats, Floats]:
        """One PSD, at frequencies so close that straight lines may join them."""
        hertz, densities = self.hertz, self.rows[index].astype(float)
        if not self.log_log:
            return hertz, densities
        steps = -(-POINTS_ON_LOG_LINES // (len(hertz) - 1))
        points = np.arange(len(hertz))
        places = np.linspace(0, points[-1], points[-1] * steps + 1)
        fine = [np.exp(np.interp(places, points, np.log(each))) for each in (hertz, densities)]
        return fine[0], fine[1]

    def notices(self) -> list[Notice]:
        found, hertz = [], self.hertz
        if len(still := np.flatnonzero(self.moments.peak_rate == 0)):
            message = (
                f"{len(still):,} of the PSDs, first {shortened(self.name(still[0]))}, are zero "
                "above 0 Hz and do no damage. Check that this is meant."
            )
            found.append(Notice("zero-spectrum", message))
        if len(hertz) <= FEW_POINTS and not self.log_log:
            is_filled = self.rows.max(axis=0) > 0
            if (is_filled[1:] & is_filled[:-1] & (hertz[1:] > WIDE_STEP * hertz[:-1])).any():
                message = (
                    f"{len(hertz)} points so far apart give poor moments by the trapezoid rule. "
                    "If they are breakpoints on log-log axes, add --log-log; else give more."
                )
                found.append(Notice("coarse-spectrum", message))
        return found

    def input_file(self) -> InputFile | None:
        """The input to store: a file, or bare numbers that `layout` explains, lent if large."""
        if self.origin:
            return self.origin.file
        numbers = self.rows.ravel(self._order).view(np.uint8).data
        data = numbers.tobytes() if len(numbers) <= LARGEST_COPY else cast(bytes, numbers)
        return InputFile("densities.bin", data)

    def layout(self) -> dict[str, Any]:
        """What it takes, beside `input_file` and the printed fields, to make this PSD again."""
        shares = {"shares": self.shares and [*self.shares]}
        if self.origin:
            return shares
        return shares | {
            "frequencies": self.hertz.tolist(),
            "names": None if self.names is None else [*map(str, self.names)],
            "dtype": self.rows.dtype.str,
            "order": self._order,
        }

    @property
    def _order(self) -> Any:
        return "F" if self.rows.flags.f_contiguous else "C"

    def _require_shapes(self) -> None:
        points, shape = self.hertz.size, np.shape(self.densities)
        if self.hertz.ndim != 1 or len(shape) not in (1, 2) or shape[-1] != points or 0 in shape:
            raise FatigueError(
                f"There are {points} frequencies, and densities of the shape {shape}. Give one "
                "density for each frequency, and a row for each PSD."
            )
        if points < 2:
            raise FatigueError(
                "A PSD of one point has no width, so no variance. Add a zero on each side of the "
                "line, or give --rms."
            )
        if self.names is not None:
            object.__setattr__(self, "names", tuple(self.names))
            if len(self.names) != len(self.rows):
                raise FatigueError(f"Give one name for each of the {len(self.rows)} PSDs.")

    def _require_frequencies(self) -> None:
        hertz = self.hertz
        is_sound = np.isfinite(hertz) & (hertz > 0 if self.log_log else hertz >= 0)
        if not is_sound.all():
            point = int(is_sound.argmin())
            fix = "On log-log axes it is above zero" if self.log_log else "Give a one-sided PSD"
            raise BadPoint(f"A frequency of {hertz[point]:g} Hz cannot be used. {fix}.", point)
        if not (rises := hertz[1:] > hertz[:-1]).all():
            point = int(rises.argmin()) + 1
            raise BadPoint(
                f"The frequencies are out of order: {hertz[point]:g} Hz follows "
                f"{hertz[point - 1]:g} Hz. Sort them, and give each once.",
                point,
            )

    def _moments(self) -> Moments:
        integrate = log_log_moments if self.log_log else trapezoid_moments
        with np.errstate(all="ignore"):
            sums = integrate(self.hertz, self.rows)
            if not math.isfinite(sums.sum()) or (self.log_log and self.rows.min() <= 0):
                raise self._fault()
        moments = Moments.of(*sums)
        if not (moments.peak_rate * (self.shares or 1)).any():
            raise FatigueError(
                "The PSD is zero at every frequency above 0 Hz, so it has no cycles and gives no "
                "life. Check the column."
            )
        return moments

    def _fault(self) -> FatigueError:
        for index, row in enumerate(self.rows):
            is_sound = np.isfinite(row) & (row > 0 if self.log_log else row >= 0)
            if not is_sound.all():
                point = int(is_sound.argmin())
                owner = f" of {shortened(self.name(index))}" if len(self.rows) > 1 else ""
                fault = "negative" if row[point] < 0 else f"{row[point]:g}"
                rule = "above zero, for log-log axes" if self.log_log else "of zero or more"
                return BadPoint(
                    f"The density{owner} at {self.hertz[point]:g} Hz is {fault}. Give a number "
                    f"{rule}; not decibels.",
                    point,
                    index,
                )
        return FatigueError("The PSD's moments are too large to work with. Check its units.")


def _numbers(values: ArrayLike) -> NDArray[Any]:
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        if (array := np.asarray(values)).dtype.kind in "fiu":
            return array
    except ValueError:
        pass
    raise FatigueError("A PSD must be real numbers, in rows of one length, with none missing.")


def _whole(shares: NDArray[Any], states: int) -> tuple[float, ...]:
    if shares.shape != (states,) or not (shares >= 0).all():
        raise FatigueError(f"Give one share of zero or more for each PSD: there are {states}.")
    total = math.fsum(shares)
    if not is_whole(total):
        raise FatigueError(
            f"The shares add up to {total:.4g}, not to 1 or 100 %. Correct them; time at rest is "
            "a PSD of zeros."
        )
    return tuple((shares if math.isclose(total, 1) else shares / total).tolist())
