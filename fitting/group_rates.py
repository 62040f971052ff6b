"""Whether groups of crack growth tests differ. The rates of one specimen are not independent, so
each specimen counts once: by how far it lies above a curve whose shape all share."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitting.arrays import Floats, Indices
from fitting.diagnostics import NEGLIGIBLE
from fitting.group_lines import GroupedFit, extremes, f_test, fit_grouped, numbered, renumbered
from fitting.groups import GroupComparison, LeftOut
from fitting.growth_fits import SAME_RATIO
from fitting.labels import Difference, LabelEffect, broken_line, effects_of

FEWEST_RATES, MOST_KNOTS = 3, 6
# Of log10 da/dN between specimens, and generous: two must lie three times apart to stand out.
USUAL_SCATTER = 0.15
# Many specimens can prove a difference in rate that is too small to matter.
SAME_RATE = 1.2


class _Specimens(NamedTuple):
    """Each one's `level` and `slope` about the common curve. `noise` is the variance of a level."""

    level: Floats
    slope: Floats
    noise: float
    group: Indices
    by_ratio: Floats

    def fits(self, values: Floats) -> tuple[GroupedFit, GroupedFit]:
        """With one mean, and with one for each group."""
        every, own = np.ones(len(values), dtype=bool), [np.ones(len(values))]
        return (
            fit_grouped(values, every, 0 * self.group, own, self.by_ratio),
            fit_grouped(values, every, self.group, own, self.by_ratio),
        )


class GrowthRates(NamedTuple):
    """log10 of ΔK and of the rate, and the number of each rate's specimen and stress ratio."""

    x: Floats
    y: Floats
    specimen: Indices
    ratio: Indices

    @classmethod
    def of(
        cls, delta_K: ArrayLike, rate: ArrayLike, specimen: ArrayLike, ratio: ArrayLike | None
    ) -> "GrowthRates":
        x = np.log10(delta_K)
        ratios = np.round(np.divide(0 * x if ratio is None else ratio, SAME_RATIO))
        return cls(x, np.log10(rate), renumbered(np.asarray(specimen)), renumbered(ratios))


def compare_rates(rates: GrowthRates, groups: Sequence[str]) -> GroupComparison:
    """F tests of the specimens' slopes and levels, against their scatter within the groups."""
    names, group = numbered(groups)
    if not (specimens := _specimens(rates, group)):
        return GroupComparison(compared="specimens", why_not="The groups share no range of ΔK.")
    slope, level = (f_test(*specimens.fits(each)) for each in (specimens.slope, specimens.level))
    why_not = (
        "The rates of one specimen are not independent, so a test needs a group with two labelled "
        "specimens at one stress ratio."
    )
    compared = set(specimens.group.tolist())
    return GroupComparison(
        compared="specimens",
        common_slope=slope,
        common_level=level,
        why_not=None if level else why_not,
        left_out=tuple(
            LeftOut(name, "it shares no range of ΔK with another")
            for place, name in enumerate(names)
            if place not in compared
        ),
    )


def labels_of_rates(
    rates: GrowthRates, labels: Mapping[str, Sequence[str | None]]
) -> list[LabelEffect]:
    """The labels whose groups grow faster or slower than the scatter of specimens explains."""

    def effect(group: Indices, level: float) -> Difference | None:
        if not (specimens := _specimens(rates, group)):
            return None
        one, apart = specimens.fits(specimens.level)
        if (added := apart.size - one.size) < 1:
            return None
        # Few specimens hardly show their own scatter. So a difference also counts if it is far
        # beyond both that and the usual one.
        variance = USUAL_SCATTER**2 + (2 * apart.variance if apart.freedom else specimens.noise)
        p = special.chdtrc(added, one.failures * (one.scatter**2 - apart.scatter**2) / variance)
        if (test := f_test(one, apart)) and apart.scatter > NEGLIGIBLE:
            p = 2 * min(p, test.p)
        means = specimens.level - apart.residuals - specimens.by_ratio @ apart.coefficients
        found = Difference(p, len(np.unique(specimens.group)), 10 ** np.ptp(means), "growth rates")
        return found if p < level and found.ratio > SAME_RATE else None

    return effects_of(labels, np.ones(len(rates.x), dtype=bool), effect)


def _specimens(rates: GrowthRates, group: Indices) -> _Specimens | None:
    """Only where another group has rates too: elsewhere a step could be a bend in one curve."""
    low, high = (np.sort(each) for each in extremes(rates.x, group))
    kept = np.searchsorted(low, rates.x, "right") - np.searchsorted(high, rates.x) > 1
    unit = renumbered(rates.specimen * (group.max() + 1) + group)
    kept &= np.bincount(unit, kept)[unit] >= FEWEST_RATES
    if len(np.unique(group[kept])) < 2:
        return None
    x, y, unit, every = rates.x[kept], rates.y[kept], renumbered(unit[kept]), kept[kept]
    first, counts = np.unique(unit, return_index=True)[1], np.bincount(unit)
    by_ratio = (rates.ratio[kept, None] == np.unique(rates.ratio[kept])).astype(float)
    curve = np.column_stack([broken_line(x, every, MOST_KNOTS), by_ratio, by_ratio * x[:, None]])
    fit = fit_grouped(y, every, unit, [np.ones_like(x)], curve)
    offsets = x - (np.bincount(unit, x) / counts)[unit]
    spreads = np.maximum(np.bincount(unit, offsets**2), NEGLIGIBLE)
    # The curve cannot allow for a ratio that changes only from one specimen to the next.
    is_between = (by_ratio == by_ratio[first][unit]).all(axis=0)
    return _Specimens(
        level=np.bincount(unit, y - curve @ fit.coefficients) / counts,
        slope=np.bincount(unit, offsets * fit.residuals) / spreads,
        noise=fit.scatter**2 * float(np.mean(1 / counts)),
        group=group[kept][first],
        by_ratio=by_ratio[first][:, is_between],
    )
