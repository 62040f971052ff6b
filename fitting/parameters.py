"""Fitted constants with their uncertainty."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from fitting.arrays import Floats
from fitting.messages import FitError, Notice
from fitting.shown import Shown

if TYPE_CHECKING:
    import pandas as pd

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Parameter:
    """A value with its standard error and 95 % interval, where the data give them."""

    value: float
    stderr: float | None = None
    interval: tuple[float, float] | None = None

    @classmethod
    def estimated(cls, value: float, variance: float, freedom: float) -> "Parameter":
        if not (np.isfinite(variance) and variance >= 0 and freedom > 0):
            return cls(float(value))
        stderr = float(np.sqrt(variance))
        half_width = t_quantile(freedom) * stderr
        return cls(float(value), stderr, (float(value - half_width), float(value + half_width)))

    def times(self, factor: float) -> "Parameter":
        ends = self.interval and (self.interval[0] * factor, self.interval[1] * factor)
        return Parameter(
            self.value * factor,
            self.stderr and self.stderr * abs(factor),
            ends and (min(ends), max(ends)),
        )

    def exp(self) -> "Parameter":
        """From a constant's natural logarithm to the constant. The interval stays positive."""
        with np.errstate(over="ignore"):
            value = float(np.exp(self.value))
            if self.stderr is None or self.interval is None:
                return Parameter(value)
            low, high = np.exp(self.interval)
        return Parameter(value, value * self.stderr, (float(low), float(high)))

    @property
    def may_be_zero(self) -> bool:
        return self.interval is None or self.interval[0] <= 0 <= self.interval[1]


@dataclass(frozen=True)
class Covariance:
    """The covariance of the quantities that were fitted, in the order of `names`."""

    names: Sequence[str]
    matrix: Floats


@dataclass(frozen=True, kw_only=True)
class Fit(Shown):
    """What every fit holds. A fit that is not `valid` says why in its warnings."""

    method: str
    valid: bool
    parameters: Mapping[str, Parameter]
    covariance: Covariance | None
    warnings: tuple[Notice, ...]

    @property
    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    def require_valid(self) -> None:
        if not self.valid:
            raise FitError(f"The {self.method} fit is not valid. {self.warnings[0].message}")

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = {
            name: (each.value, each.stderr, *(each.interval or (None, None)))
            for name, each in self.parameters.items()
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["value", "stderr", "low", "high"])


@dataclass(frozen=True)
class Recommendation:
    method: str | None
    reason: str


def t_quantile(freedom: float) -> float:
    """Standard errors in half of a two-sided interval."""
    return float(special.stdtrit(freedom, (1 + CONFIDENCE) / 2))
