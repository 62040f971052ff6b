"""Whether groups of specimens share a line, and whether a label explains their scatter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitting.arrays import (
    SAME_LEVEL,
    Flags,
    Floats,
    Indices,
    distinct_levels,
    failures,
    positive_columns,
)
from fitting.diagnostics import NEGLIGIBLE
from fitting.group_lines import (
    FTest,
    ParallelLines,
    extremes,
    f_test,
    fit_grouped,
    fit_parallel,
    fit_separate,
    for_slopes,
    has_slope,
    numbered,
)
from fitting.messages import FitError
from fitting.parameters import Parameter

# Half of the 5 % that may warn: real scatter is never quite normal.
FALSE_ALARMS = 0.025
# A label must also pass if the scatter is this much wider at the lowest level than at the highest.
WIDENING = 4.0
MOST_KNOTS, MOST_RATIO_KNOTS = 20, 8
# Loadings nearer than these are alike: in log10 amplitude, and in radians in a Haigh diagram.
ONE_LEVEL, ONE_ANGLE = np.log10(SAME_LEVEL), 0.03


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


@dataclass(frozen=True)
class GroupComparison:
    """Tests of one slope, of one level given that, and of both. None if the data allow no test.

    The parallel lines are log10 cycles = intercept + `slope`·log10 amplitude.
    """

    common_slope: FTest | None
    common_level: FTest | None
    common_line: FTest | None
    slope: float
    lives: tuple[GroupLife, ...]
    left_out: tuple[LeftOut, ...]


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
    group = _renumbered(group[kept])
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


def _renumbered(group: Indices) -> Indices:
    return np.unique(group, return_inverse=True)[1]


@dataclass(frozen=True)
class LabelEffect:
    """A label whose values have different lives. `p` allows for the number of labels tried.

    `life_ratio` is the longest life over the shortest, among the `levels` that were compared.
    """

    name: str
    p: float
    levels: int
    life_ratio: float


class _Labelled(NamedTuple):
    """Specimens, with the `group` that a label puts each in.

    `x` rises with the loading's severity, and the columns `by_ratio` tell the stress ratios apart.
    """

    x: Floats
    y: Floats
    failed: Flags
    group: Indices
    by_ratio: Floats

    def only(self, which: Flags) -> "_Labelled":
        x, y, failed, group, by_ratio = self
        group = _renumbered(group[which])
        return _Labelled(x[which], y[which], failed[which], group, by_ratio[which])

    @property
    def curve(self) -> Floats:
        """Columns that can follow any curve of life against the severity, at each ratio."""
        by_level = _broken_line(self.x, self.failed, MOST_KNOTS)
        return np.column_stack([by_level, self.x, self.by_ratio, self.by_ratio * self.x[:, None]])


def explaining_labels(
    amplitudes: ArrayLike,
    cycles: ArrayLike,
    runout: ArrayLike | None,
    labels: Mapping[str, Sequence[str | None]],
    means: ArrayLike | None = None,
) -> list[LabelEffect]:
    """The labels that explain some of the scatter, strongest first. Usually there is none.

    The curve may take any shape, and so may the effect of the `means`, so that a label gains
    nothing by following the loading. A blank is a value like any other. A value needs two failures.
    """
    varying = {name: values for name, values in labels.items() if 1 < len({*values}) < len(values)}
    if not varying:
        return []
    amplitude, life = positive_columns(amplitude=amplitudes, cycles=cycles)
    failed, y = failures(runout, len(life)), np.log10(life)
    # Labels that split the specimens alike are one test.
    splits: dict[bytes, list[str]] = {}
    for name, values in varying.items():
        if len(values) != len(life):
            raise FitError(f"Give {name} for each of the {len(life)} specimens.")
        group = numbered([each or None for each in values])[1]
        if np.sum(np.bincount(group, failed) >= 2) >= 2:
            splits.setdefault(group.tobytes(), []).append(name)
    if not splits:
        return []
    x, by_ratio = _severity(amplitude, means, y, failed)
    effects = []
    for split, names in splits.items():
        group = np.frombuffer(split, dtype=np.int64)
        tests = _Labelled(x, y, failed, group, by_ratio).only(
            np.bincount(group, failed)[group] >= 2
        )
        try:
            found = _effect(tests, FALSE_ALARMS / len(splits))
        except FitError:
            continue
        if found:
            p, levels = found[0] * len(splits), int(tests.group.max()) + 1
            effects += [
                LabelEffect(name, p, levels, found[1])
                for name in names
                if not _measures_life(labels[name], x, y)
            ]
    return sorted(effects, key=lambda each: (each.p, -each.life_ratio))


def _severity(
    amplitude: Floats, means: ArrayLike | None, y: Floats, failed: Flags
) -> tuple[Floats, Floats]:
    """log10 of an amplitude that allows for the mean, and columns that tell the ratios apart."""
    x = np.log10(amplitude)
    if means is None:
        return x, np.empty((len(y), 0))
    # The angle in a Haigh diagram orders all ratios. Unknown means come after them all.
    angle = np.nan_to_num(np.arctan2(np.asarray(means, dtype=float), amplitude), nan=3.0)
    by_ratio = _broken_line(angle * ONE_LEVEL / ONE_ANGLE, failed, MOST_RATIO_KNOTS)[:, 1:]
    plane = np.column_stack([np.ones_like(x), x, by_ratio])
    _, slope, *shifts = np.linalg.lstsq(plane[failed], y[failed])[0]
    return x + by_ratio @ shifts / min(slope, -1.0), by_ratio


def _levels(x: Floats) -> Floats:
    """The lowest x of each level, a little lower for rounding."""
    return np.log10(distinct_levels(10**x)) - 1e-12


def _broken_line(x: Floats, failed: Flags, most: int) -> Floats:
    """Columns for a line that bends at every level, or, without replicates, at every third."""
    knots, count = _levels(x[failed]), failed.sum()
    if len(knots) > min(max(count / 2, 3), most):
        places = np.linspace(0, len(knots) - 1, np.clip(count // 3, 3, most))
        knots = knots[places.round().astype(int)]
    return np.column_stack([np.interp(x, knots, each) for each in np.eye(len(knots))])


def _effect(tests: _Labelled, level: float) -> tuple[float, float] | None:
    """A label's p-value, if it is under `level`, and its longest life over its shortest."""
    broken = tests.only(tests.failed)
    if _are_apart(broken.x, broken.group):
        p, ratio = _rise_with_stress(broken)
        return (p, ratio) if p < level else None
    # A curve that bends at every level can hide groups whose levels alternate. Not so their means.
    tried = [(tests, False), (tests, True), *((each, False) for each in _unshared_means(broken))]
    for sample, has_slopes in tried:
        p = len(tried) * _difference(sample, has_slopes, level / len(tried))
        if p < level:
            return None if _restates_life(broken) else (p, _life_ratio(sample, has_slopes))
    return None


def _unshared_means(broken: _Labelled) -> Iterator[_Labelled]:
    """The means of each group's replicates, if most levels were tested in one group alone."""
    levels = _levels(broken.x)
    level = np.searchsorted(levels, broken.x) - 1
    _, first, cell = np.unique(
        broken.group * len(levels) + level, return_index=True, return_inverse=True
    )
    if len(first) < min(1.5 * len(levels), 0.8 * len(cell)):
        x, y = (np.bincount(cell, each) / np.bincount(cell) for each in (broken.x, broken.y))
        yield _Labelled(x, y, broken.failed[first], broken.group[first], broken.by_ratio[first])


def _difference(tests: _Labelled, has_slopes: bool, level: float) -> float:
    """The greatest p-value of several ways to test the groups, or the first to reach `level`.

    Failures alone are not misled by a remark on run-outs, nor all specimens by tests that were
    stopped at different lives. Likewise one of even and widening scatter is not misled.
    """
    broken, p = tests.only(tests.failed), 0.0
    for sample in [broken] if tests.failed.all() else [broken, tests]:
        (x, y, failed, group, _), curve = sample, sample.curve
        for widening in (1.0, WIDENING):
            scale = widening ** np.interp(x, (broken.x.min(), broken.x.max()), (0, 1))
            own = [scale, scale * for_slopes(x, failed, group)] if has_slopes else [scale]
            without, fit = (
                fit_grouped(scale * y, failed, group, columns, scale[:, None] * curve)
                for columns in ([], own)
            )
            test = f_test(without, fit) if without.scatter > NEGLIGIBLE else None
            p = max(p, test.p if test else 1.0)
            if p >= level:
                return p
    return p


def _life_ratio(tests: _Labelled, has_slopes: bool) -> float:
    """The longest life over the shortest: between parallel lines, or with own slopes at an end."""
    x, y, failed, group, by_ratio = tests
    ones = np.ones_like(x)
    if not has_slopes:
        # A curve as free as the test's could trade any gap between groups against its own shape.
        curve = np.column_stack([x, x**2, by_ratio])
        fit = fit_grouped(y, failed, group, [ones], curve)
        return float(10 ** np.ptp((y - fit.residuals - curve @ fit.coefficients)[failed]))
    gaps = fit_grouped(y, failed, group, [], tests.curve).residuals
    own = [ones, for_slopes(x, failed, group)]
    gaps = gaps - fit_grouped(gaps, failed, group, own, by_ratio[:, :0]).residuals
    ends = (x == end[group] for end in extremes(x[failed], group[failed]))
    return float(10 ** max(np.ptp(gaps[end]) for end in ends))


def _are_apart(values: Floats, group: Indices) -> bool:
    """Whether no two groups' ranges overlap."""
    low, high = extremes(values, group)
    order = np.argsort(low)
    return bool((low[order][1:] > high[order][:-1]).all())


def _rise_with_stress(broken: _Labelled) -> tuple[float, float]:
    """For groups tested at different levels: does life rise from one group to the next higher?

    Any other step between them could be a bend in one curve.
    """
    x, y, failed, group, _ = broken
    if not has_slope(x, failed, group).any():
        return 1.0, 1.0
    lines = fit_parallel(x, y, failed, group)
    order = np.argsort(lines.x)
    edges = [np.abs(x - end[group]) < ONE_LEVEL for end in extremes(x, group)]
    counts = [np.bincount(group, edge)[order] for edge in edges]
    bottom, top = (np.bincount(group, y * e)[order] / n for e, n in zip(edges, counts, strict=True))
    errors = np.sqrt(lines.fit.variance * (1 / counts[0][1:] + 1 / counts[1][:-1]))
    p = special.stdtr(lines.fit.freedom, -np.max((bottom[1:] - top[:-1]) / errors))
    # Four times, since the scatter at an edge may be wider than the rest.
    return float(4 * len(errors) * p), float(10 ** np.ptp(lines.intercepts))


def _restates_life(broken: _Labelled) -> bool:
    """Whether the label follows from the life, as a test's regime or its duration does."""
    x, y, failed, group, _ = broken
    if not _sorts_lives((np.bincount(group, y) / np.bincount(group))[group], x, y):
        return False
    # So does a great real effect. But its groups each span most levels, and keep the curve's slope.
    if not has_slope(x, failed, group).any():
        return True
    low, high = extremes(x, group)
    is_flat = fit_parallel(x, y, failed, group).slope > 0.5 * min(np.polyfit(x, y, 1)[0], 0)
    return bool(is_flat or (_are_apart(y, group) and np.min(high - low) < 0.7 * np.ptp(x)))


def _measures_life(values: Sequence[str | None], x: Floats, y: Floats) -> bool:
    """Whether the label is a number that rises with the life, within a level and between them."""
    is_given = np.array([bool(each) for each in values])
    try:
        numbers = np.array([each for each in values if each], dtype=float)
    except ValueError:
        return False
    x, y, (distinct, ranks) = x[is_given], y[is_given], np.unique(numbers, return_inverse=True)
    if len(distinct) < 3 or not np.ptp(x):
        return False
    return _sorts_lives(ranks.astype(float), x, y) and bool(np.corrcoef(ranks, x)[0, 1] < -0.25)


def _sorts_lives(keys: Floats, x: Floats, y: Floats) -> bool:
    """Whether, of two specimens at about one level, the greater key nearly always lasts longer."""
    order = np.argsort(x, kind="stable")
    keys, x, y = keys[order], x[order], y[order]
    signs = np.concatenate(
        [
            np.sign((keys[k:] - keys[:-k]) * (y[k:] - y[:-k]))[x[k:] - x[:-k] < 0.1 * np.ptp(x)]
            for k in (1, 2, 3)
        ]
    )
    return bool(np.sum(signs < 0) <= 0.1 * np.sum(signs != 0))
