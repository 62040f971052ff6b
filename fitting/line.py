"""A straight line through points, some of which may be lower bounds (run-outs)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Flags, Floats
from fitting.parameters import Parameter, t_quantile
from fitting.regression import Regression, regress


@dataclass(frozen=True)
class Line:
    """A fitted straight line, y = intercept + slope·x, with normal scatter in y."""

    fit: Regression

    @property
    def intercept(self) -> float:
        return float(self.fit.coefficients[0])

    @property
    def slope(self) -> float:
        return float(self.fit.coefficients[1])

    def at(self, x: ArrayLike) -> Floats:
        return self.intercept + self.slope * np.asarray(x, dtype=float)

    def variance_at(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        (aa, ab), (_, bb) = self.fit.covariance
        return np.maximum(aa + 2 * ab * x + bb * x**2, 0)

    def parameters(self) -> tuple[Parameter, Parameter]:
        """The intercept and the slope."""
        return (
            Parameter.estimated(self.intercept, self.fit.covariance[0, 0], self.fit.freedom),
            Parameter.estimated(self.slope, self.fit.covariance[1, 1], self.fit.freedom),
        )

    def crossing(self, y: float) -> Parameter:
        """The x at which the line reaches y, with Fieller's interval."""
        x = (y - self.intercept) / self.slope
        stderr = float(np.sqrt(self.variance_at(x)) / abs(self.slope))
        if self.parameters()[1].may_be_zero:
            return Parameter(x, stderr)
        (aa, ab), (_, bb) = t_quantile(self.fit.freedom) ** 2 * self.fit.covariance
        offset = self.intercept - y
        square = self.slope**2 - bb
        middle = float((ab - offset * self.slope) / square)
        half_width = float(np.sqrt(max(middle**2 - (offset**2 - aa) / square, 0)))
        return Parameter(x, stderr, (middle - half_width, middle + half_width))

    def inverse_slope(self) -> Parameter:
        """The slope of x on y, dx/dy. Its interval is that of the slope, inverted."""
        slope = self.parameters()[1]
        if slope.may_be_zero or slope.stderr is None or slope.interval is None:
            return Parameter(1 / slope.value)
        low, high = slope.interval
        return Parameter(1 / slope.value, slope.stderr / slope.value**2, (1 / high, 1 / low))


def fit_line(x: Floats, y: Floats, failed: Flags) -> Line:
    """Fit a line of y on x. For a point that has not `failed`, y is only a lower bound."""
    return Line(regress(np.column_stack([np.ones_like(x), x]), y, failed))
