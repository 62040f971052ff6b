"""Whether groups of specimens share a line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import (
    Floats,
    failures,
    positive_columns,
)
from fitting.group_lines import (
    FTest,
    ParallelLines,
    f_test,
    fit_grouped,
    fit_parallel,
    fit_separate,
    has_slope,
    numbered,
    renumbered,
)
from fitting.group_strengths import RatioTest
from fitting.messages import FitError
from fitting.parameters import Parameter


@dataclass(frozen=True)
class GroupLife:
    """A group's parallel line, and its life over the geometric mean of the other groups' lives."""

    name: str
    intercept: float
    life_ratio: Parameter


@dataclass(frozen=True)
class LeftOut:
    name: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class GroupComparison:
    """Tests of one slope, of one level given that, and of both. None if the data allow no test.

    What is `compared` is `lines`, their `finite-zones`, the `strengths` of staircases, or the
    `specimens` of growth tests. Parallel lines are log10 cycles = intercept + `slope`·log10
    amplitude. Finite zones say nothing of the fatigue limit, so `common_strength` goes with them.
    """

    compared: str = "lines"
    common_slope: FTest | None = None
    common_level: FTest | RatioTest | None = None
    common_line: FTest | None = None
    common_strength: RatioTest | None = None
    why_not: str | None = None
    slope: float | None = None
    lives: tuple[GroupLife, ...] = ()
    left_out: tuple[LeftOut, ...] = ()


def compare_groups(
    amplitudes: ArrayLike, cycles: ArrayLike, runout: ArrayLike | None, groups: Sequence[str]
) -> GroupComparison:
    """Compare one log-log line, parallel lines and separate lines, each with one scatter.

    A group whose failures are at one level has no slope to test, and takes the common one.

    >>> found = compare_groups([2, 1, 2, 1], [10, 90, 30, 270], None, ["A", "A", "B", "B"])
    >>> round(found.lives[1].life_ratio.value, 6)
    3.0
    """
    amplitude, life = positive_columns(amplitude=amplitudes, cycles=cycles)
    failed = failures(runout, len(life))
    names, group = numbered(groups)
    if len(group) != len(life):
        raise FitError(f"Name the group of each of the {len(life)} specimens.")
    has_failure = np.bincount(group, failed) > 0
    if has_failure.sum() < 2:
        raise FitError("A comparison needs failures in two groups or more.")
    kept = has_failure[group]
    x, y, failed = np.log10(amplitude[kept]), np.log10(life[kept]), failed[kept]
    group = renumbered(group[kept])
    if not has_slope(x, failed, group).any():
        raise FitError("A comparison needs a group with failures at two levels, for the slope.")
    ones, lines = np.ones_like(x), fit_parallel(x, y, failed, group)
    one = fit_grouped(y, failed, np.zeros_like(group), [ones], x[:, None])
    separate = fit_separate(x, y, failed, group, lines.slope)
    compared = [name for name, has in zip(names, has_failure, strict=True) if has]
    return GroupComparison(
        common_slope=f_test(lines.fit, separate),
        common_level=f_test(one, lines.fit),
        common_line=f_test(one, separate),
        slope=lines.slope,
        lives=tuple(map(GroupLife, compared, lines.intercepts.tolist(), _life_ratios(lines))),
        left_out=tuple(
            LeftOut(names[each], "Every specimen is a run-out, so its life is not known.")
            for each in np.flatnonzero(~has_failure)
        ),
    )


def _life_ratios(lines: ParallelLines) -> Iterator[Parameter]:
    others, freedom = len(lines.x) - 1, lines.fit.freedom

    def of_others(values: Floats) -> Floats:
        return (values.sum() - values) / others

    shares = 1 / lines.weight + of_others(1 / lines.weight) / others
    shares += (lines.x - of_others(lines.x)) ** 2 / lines.spread
    variances = shares * (lines.fit.variance if freedom else np.nan)
    for gap, variance in zip(
        lines.intercepts - of_others(lines.intercepts), variances, strict=True
    ):
        yield Parameter.estimated(gap, variance, freedom).times(np.log(10)).exp()
