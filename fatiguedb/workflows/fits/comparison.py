"""Whether the groups of a campaign differ."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fatiguedb.workflows.fits.results import FitResult, Fitted
from fatiguedb.workflows.fits.specimens import columns_of
from fatiguedb.workflows.groups import group_name
from fitting.arrays import Flags
from fitting.group_lines import numbered
from fitting.group_rates import GrowthRates, compare_rates
from fitting.group_strengths import compare_strengths
from fitting.groups import GroupComparison, LeftOut, compare_groups
from fitting.messages import FitError
from fitting.sn_fits import SNTests
from fitting.woehler import finite_zone, outcomes_at_one_life

FLATTENING_FORMS = ("knee", "random-limit", "woehler")


def comparison_of(groups: Sequence[Any]) -> GroupComparison | None:
    """None without two groups of one kind. A group across stress ratios has no one line."""
    fitted: list[Any] = [g for g in groups if isinstance(g, FitResult) and g.recommended]
    fitted = [g for g in fitted if not (isinstance(g, Fitted) and g.is_across_ratios)]
    if len(fitted) < 2 or len({getattr(each, "quantity", None) for each in fitted}) != 1:
        return None
    if not isinstance(fitted[0], Fitted):
        comparison = _of_growth(fitted)
    elif fitted[0].has_curve:
        comparison = _of_curves(fitted)
    else:
        comparison = _of_staircases(fitted)
    compared = {*map(id, fitted)}
    others = (
        LeftOut(group_name(each.by), "it has no one curve" if _has_fit(each) else "it has no fit")
        for each in groups
        if id(each) not in compared
    )
    return replace(comparison, left_out=(*comparison.left_out, *others))


def _has_fit(group: Any) -> bool:
    return bool(getattr(group, "recommended", None))


def _tests(groups: Sequence[Fitted[Any]]) -> SNTests:
    specimens = [specimen for each in groups for specimen in each.specimens]
    amplitude, cycles, runout = map(np.array, columns_of(specimens, groups[0].quantity))
    return SNTests(amplitude, np.log10(cycles), ~runout)


def _names(groups: Sequence[Fitted[Any]]) -> list[str]:
    return [name for each in groups for name in [group_name(each.by)] * len(each.specimens)]


def _of_curves(groups: Sequence[Fitted[Any]]) -> GroupComparison:
    """Run-outs at a fatigue limit would tilt a line, and widen its scatter until it hid any gap."""
    tests, names = _tests(groups), np.array(_names(groups))
    if not any(map(_flattens, groups)):
        return _of_lines(tests, names.tolist())
    zones = [_finite_zone(each) for each in groups]
    in_zone = np.concatenate(zones)
    lines = _of_lines(tests.only(in_zone), names[in_zone].tolist())
    is_known, failed = outcomes_at_one_life(tests)
    x, group = np.log10(tests.amplitude[is_known]), numbered(names[is_known].tolist())[1]
    # With fewer of an outcome than there are groups, the test could find nothing.
    has_power = min(failed[is_known].sum(), np.sum(~failed[is_known])) > len(groups)
    strengths = compare_strengths(x, failed[is_known], group) if has_power else None
    zoneless = (
        LeftOut(group_name(each.by), "it has no finite zone")
        for each, zone in zip(groups, zones, strict=True)
        if not zone.any()
    )
    return replace(
        lines,
        compared="finite-zones",
        common_strength=strengths[0] if strengths else None,
        left_out=(*lines.left_out, *zoneless),
    )


def _of_lines(tests: SNTests, names: Sequence[str]) -> GroupComparison:
    try:
        return compare_groups(tests.amplitude, 10**tests.log_cycles, ~tests.failed, names)
    except FitError as error:
        return GroupComparison(why_not=str(error))


def _flattens(group: Fitted[Any]) -> bool:
    is_warned = any(each.code == "flattens" for each in group.shown.warnings)
    return is_warned or group.recommended in FLATTENING_FORMS


def _finite_zone(group: Fitted[Any]) -> Flags:
    tests, fit = _tests([group]), group.shown
    if group.recommended != "knee":
        return finite_zone(tests)
    return finite_zone(tests) & (fit.median_cycles(tests.amplitude) <= fit.values["knee_cycles"])


def _of_staircases(groups: Sequence[Fitted[Any]]) -> GroupComparison:
    tests = _tests(groups)
    found = compare_strengths(np.log10(tests.amplitude), tests.failed, numbered(_names(groups))[1])
    if not found:
        why_not = "Failures are no likelier at the higher levels."
        return GroupComparison(compared="strengths", why_not=why_not)
    return GroupComparison(compared="strengths", common_level=found[0])


def _of_growth(groups: Sequence[Any]) -> GroupComparison:
    """The stress ratio is allowed for if groups span several. Else it may be what parts them."""

    def joined(name: str) -> Any:
        return np.concatenate([getattr(each.rates, name)[each.rates.is_used] for each in groups])

    has_ratios = all(each.rates.stress_ratio is not None for each in groups) and any(
        each.conditions.stress_ratio_range for each in groups
    )
    ratios = joined("stress_ratio") if has_ratios else None
    rates = GrowthRates.of(joined("delta_K"), joined("rate"), joined("specimen"), ratios)
    names = [n for each in groups for n in [group_name(each.by)] * each.rates.is_used.sum()]
    return compare_rates(rates, names)
