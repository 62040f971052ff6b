"""Whether a label explains the scatter of specimens' lives or strengths."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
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
    extremes,
    f_test,
    fit_grouped,
    fit_parallel,
    for_slopes,
    has_slope,
    numbered,
    renumbered,
)
from fitting.group_strengths import compare_strengths
from fitting.messages import FitError
from fitting.probit import SAME_STAIR
from fitting.sn_fits import SNTests
from fitting.woehler import outcomes_at_one_life

# Half of the 5 % that may warn: real scatter is never quite normal.
FALSE_ALARMS = 0.025
# A label must also pass if the scatter is this much wider at the lowest level than at the highest.
WIDENING = 4.0
MOST_KNOTS, MOST_RATIO_KNOTS = 20, 8
# Loadings nearer than these are alike: in log10 amplitude, and in radians in a Haigh diagram.
ONE_LEVEL, ONE_ANGLE = np.log10(SAME_LEVEL), 0.03


class Difference(NamedTuple):
    """So many `levels` differ: `ratio` is the greatest over the least `of` their lives or such."""

    p: float
    levels: int
    ratio: float
    of: str = "lives"


@dataclass(frozen=True)
class LabelEffect:
    """The `Difference` of a label. Its `p` allows for the number of labels tried."""

    name: str
    p: float
    levels: int
    ratio: float
    of: str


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
        group = renumbered(group[which])
        return _Labelled(x[which], y[which], failed[which], group, by_ratio[which])

    def of_groups_with(self, which: Flags, fewest: int) -> "_Labelled":
        return self.only(np.bincount(self.group, which)[self.group] >= fewest)

    @property
    def curve(self) -> Floats:
        """Columns that can follow any curve of life against the severity, at each ratio."""
        by_level = broken_line(self.x, self.failed, MOST_KNOTS)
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
    amplitude, life = positive_columns(amplitude=amplitudes, cycles=cycles)
    failed, y = failures(runout, len(life)), np.log10(life)
    x, by_ratio = _severity(amplitude, means, y, failed)

    def effect(group: Indices, level: float) -> Difference | None:
        return _effect(_Labelled(x, y, failed, group, by_ratio), level)

    effects = effects_of(labels, failed, effect)
    return [each for each in effects if not _measures_life(labels[each.name], x, y)]


def labels_of_strengths(
    amplitudes: ArrayLike, runout: ArrayLike, labels: Mapping[str, Sequence[str | None]]
) -> list[LabelEffect]:
    """The labels whose groups differ in fatigue strength, in a staircase."""
    x = np.log10(*positive_columns(amplitude=amplitudes))
    failed = failures(runout, len(x))

    def effect(group: Indices, level: float) -> Difference | None:
        return _strength_effect(_Labelled(x, x, failed, group, np.empty((len(x), 0))), level)

    return effects_of(labels, failed, effect)


def effects_of(
    labels: Mapping[str, Sequence[str | None]],
    failed: Flags,
    effect: Callable[[Indices, float], Difference | None],
) -> list[LabelEffect]:
    """Seek each label's `effect`, given its groups and the p-value that it must get under."""
    # Labels that split the specimens alike are one test.
    splits: dict[bytes, list[str]] = {}
    for name, values in labels.items():
        if len(values) != len(failed):
            raise FitError(f"Give {name} for each of the {len(failed)} specimens.")
        group = numbered([each or None for each in values])[1]
        if np.sum(np.bincount(group, failed) >= 2) >= 2:
            splits.setdefault(group.tobytes(), []).append(name)
    effects = []
    for split, names in splits.items():
        with suppress(FitError):
            if found := effect(np.frombuffer(split, dtype=np.int64), FALSE_ALARMS / len(splits)):
                p, ratio = float(found.p) * len(splits), float(found.ratio)
                effects += [LabelEffect(name, p, found.levels, ratio, found.of) for name in names]
    return sorted(effects, key=lambda each: (each.p, -each.ratio))


def _severity(
    amplitude: Floats, means: ArrayLike | None, y: Floats, failed: Flags
) -> tuple[Floats, Floats]:
    """log10 of an amplitude that allows for the mean, and columns that tell the ratios apart."""
    x = np.log10(amplitude)
    if means is None:
        return x, np.empty((len(y), 0))
    # The angle in a Haigh diagram orders all ratios. Unknown means come after them all.
    angle = np.nan_to_num(np.arctan2(np.asarray(means, dtype=float), amplitude), nan=3.0)
    by_ratio = broken_line(angle * ONE_LEVEL / ONE_ANGLE, failed, MOST_RATIO_KNOTS)[:, 1:]
    plane = np.column_stack([np.ones_like(x), x, by_ratio])
    _, slope, *shifts = np.linalg.lstsq(plane[failed], y[failed])[0]
    return x + by_ratio @ shifts / min(slope, -1.0), by_ratio


def _levels(x: Floats) -> Floats:
    """The lowest x of each level, a little lower for rounding."""
    return np.log10(distinct_levels(10**x)) - 1e-12


def broken_line(x: Floats, failed: Flags, most: int) -> Floats:
    """Columns for a line that bends at every level, or, without replicates, at every third."""
    knots, count = _levels(x[failed]), failed.sum()
    if len(knots) > min(max(count / 2, 3), most):
        places = np.linspace(0, len(knots) - 1, np.clip(count // 3, 3, most))
        knots = knots[places.round().astype(int)]
    return np.column_stack([np.interp(x, knots, each) for each in np.eye(len(knots))])


def _effect(tests: _Labelled, level: float) -> Difference | None:
    """A label's effect, if its p-value is under `level`.

    Near a fatigue limit, lives scatter so widely that they hide any effect. So with run-outs the
    finite zones and the strengths are also tested, each at a share of the level.
    """
    if tests.failed.all():
        return _life_effect(tests, level)
    x, _, failed, group, _ = tests
    highest_runout = extremes(np.where(failed, -np.inf, x), group)[1]
    for share, test, sample in (
        (0.5, _life_effect, tests.only(x > highest_runout[group] + np.log10(SAME_STAIR))),
        (1.0, _life_effect, tests),
        (0.5, _strength_effect, _at_one_life(tests)),
    ):
        with suppress(FitError):
            if found := test(sample, share * level):
                return found._replace(p=found.p / share)
    return None


def _at_one_life(tests: _Labelled) -> _Labelled:
    is_known, failed = outcomes_at_one_life(SNTests(10**tests.x, tests.y, tests.failed))
    return tests._replace(failed=failed).only(is_known)


def _strength_effect(tests: _Labelled, level: float) -> Difference | None:
    """A value needs both outcomes: else it may be a remark on one of them."""
    tests = tests.of_groups_with(tests.failed, 2)
    x, _, failed, group, by_ratio = tests.of_groups_with(~tests.failed, 1)
    if not group.any() or not (found := compare_strengths(x, failed, group, by_ratio)):
        return None
    test, ratio = found
    count = int(group.max()) + 1
    return Difference(test.p, count, ratio, "fatigue strengths") if test.p < level else None


def _life_effect(tests: _Labelled, level: float) -> Difference | None:
    tests = tests.of_groups_with(tests.failed, 2)
    if not tests.group.any():
        return None
    broken, count = tests.only(tests.failed), int(tests.group.max()) + 1
    if _are_apart(broken.x, broken.group):
        p, ratio = _rise_with_stress(broken)
        return Difference(p, count, ratio) if p < level else None
    # A curve that bends at every level can hide groups whose levels alternate. Not so their means.
    tried = [(tests, False), (tests, True), *((each, False) for each in _unshared_means(broken))]
    for sample, has_slopes in tried:
        p = len(tried) * _difference(sample, has_slopes, level / len(tried))
        if p < level:
            return (
                None
                if _restates_life(broken)
                else Difference(p, count, _life_ratio(sample, has_slopes))
            )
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
