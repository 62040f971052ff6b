"""What a fit's residuals say about its specimens. They are flagged, and never dropped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitting.arrays import Flags, Floats
from fitting.messages import Notice
from fitting.regression import likeliest_scatter

LEVEL = 0.05
# Cook's distance above which leaving one specimen out moves the curve out of its confidence region.
INFLUENTIAL = 1.0
# In log10 life. Smaller residuals are rounding error.
NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Diagnostics:
    """A fit's residuals, and the specimens that stand out, numbered from 1.

    `residuals` are tested minus fitted log10 life. `scatter_trend` is the p-value of scatter that
    changes with the level.
    """

    residuals: Floats
    failed: Flags
    parameters: int
    outliers: tuple[int, ...] = ()
    influential: tuple[int, ...] = ()
    scatter_trend: float | None = None

    def notices(self, labels: Sequence[str] = ()) -> list[Notice]:
        notices = []
        for code, numbers, what in (
            ("outlier", self.outliers, "Further from the curve than scatter explains"),
            ("influential", self.influential, "Setting much of the curve alone"),
        ):
            if numbers:
                which = ", ".join(labels[n - 1] if labels else str(n) for n in numbers)
                message = f"{what}: specimen {which}. Leave one out only for a physical reason."
                notices.append(Notice(code, message))
        if self.scatter_trend is not None and self.scatter_trend < LEVEL:
            message = (
                f"The scatter changes with the level (p = {self.scatter_trend:.2g}), but a design "
                "life assumes that it does not. It is too long where the scatter is widest."
            )
            notices.append(Notice("scatter-changes", message))
        return notices


def diagnose(
    residuals: Floats, jacobian: Floats, level: Floats, failed: Flags, scores: Floats | None = None
) -> Diagnostics:
    """Find outliers, influential specimens, and scatter that changes with the level.

    `jacobian` is of the fitted log10 life. `scores` stand in where the scatter should vary.
    """
    size, errors = jacobian.shape[1], (residuals if scores is None else scores)
    kept, freedom = errors[failed], failed.sum() - jacobian.shape[1]
    if freedom < 2 or np.abs(kept).max() < NEGLIGIBLE or not np.isfinite(jacobian).all():
        return Diagnostics(residuals, failed, size)
    leverage = np.zeros(len(errors))
    leverage[failed] = np.minimum(np.sum(np.linalg.qr(jacobian[failed])[0] ** 2, axis=1), 1 - 1e-9)
    squares, variance = errors**2 / (1 - leverage), kept @ kept / freedom
    # Each failure against the scatter of the others, with Bonferroni's allowance for their number.
    others = np.maximum((kept @ kept - failed * squares) / (freedom - failed), NEGLIGIBLE**2)
    critical = special.stdtrit(freedom - 1, 1 - LEVEL / 2 / len(errors))
    is_outlier = np.sqrt(squares / others) > critical
    is_outlier &= (failed & (leverage < 0.9)) | (~failed & (errors > 0))
    cook = squares * leverage / (1 - leverage) / (size * variance)
    return Diagnostics(
        residuals,
        failed,
        size,
        tuple((np.flatnonzero(is_outlier) + 1).tolist()),
        tuple((np.flatnonzero(cook > INFLUENTIAL) + 1).tolist()),
        _trend(np.sqrt(squares[failed]), level[failed]),
    )


def _trend(sizes: Floats, level: Floats) -> float | None:
    """The t test of a line through the residuals' sizes against the level."""
    if len(sizes) < 8 or not np.ptp(sizes):
        return None
    correlation, freedom = np.corrcoef(sizes, level)[0, 1], len(sizes) - 2
    t = abs(correlation) * np.sqrt(freedom / max(1 - correlation**2, 1e-12))
    return float(2 * special.stdtr(freedom, -t))


@dataclass(frozen=True)
class Pooling:
    """The p-values of one curve, and of one scatter, for both series."""

    same_curve: float
    same_scatter: float
    may_pool: bool


def compare_series(apart: Sequence[Diagnostics], together: Diagnostics) -> Pooling:
    """Test whether two series may be pooled: by F tests, or with run-outs by likelihood ratios."""
    residuals = np.concatenate([each.residuals for each in apart])
    size = together.parameters
    if together.failed.all():
        freedoms = [max(len(each.residuals) - size, 1) for each in apart]
        squares = [max(float(each.residuals @ each.residuals), NEGLIGIBLE**2) for each in apart]
        gain = max(float(together.residuals @ together.residuals) - sum(squares), 0) / size
        curve = special.fdtrc(size, sum(freedoms), gain / (sum(squares) / sum(freedoms)))
        tail = special.fdtr(*freedoms, (squares[0] / freedoms[0]) / (squares[1] / freedoms[1]))
        scatter = 2 * min(tail, 1 - tail)
    else:
        own = sum(likeliest_scatter(each.residuals, each.failed)[1] for each in apart)
        shared, joined = (
            likeliest_scatter(r, together.failed)[1] for r in (residuals, together.residuals)
        )
        # Bartlett's kind of correction, for few failures.
        factor = 2 * max(1 - (2 * size + 1) / together.failed.sum(), 0.1)
        curve = special.chdtrc(size, factor * max(shared - joined, 0))
        scatter = special.chdtrc(1, factor * max(own - shared, 0))
    return Pooling(float(curve), float(scatter), bool(min(curve, scatter) >= LEVEL / 2))
