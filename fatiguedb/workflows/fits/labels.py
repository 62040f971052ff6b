"""Whether groups of specimens differ: the groups of a campaign, or unasked, those of any label."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fatiguedb.core.conditions import mean_of
from fatiguedb.core.errors import some
from fatiguedb.workflows.fits.results import Fitted
from fatiguedb.workflows.fits.specimens import columns_of
from fatiguedb.workflows.groups import group_name
from fitting.groups import GroupComparison, LeftOut, compare_groups, explaining_labels
from fitting.messages import FitError, Notice


def comparison_of(groups: Sequence[Any]) -> GroupComparison | None:
    """Of the groups' straight log-log lines. A group across stress ratios has no one line."""
    curves = [g for g in groups if isinstance(g, Fitted) and g.recommended and g.has_curve]
    lines = [each for each in curves if not each.is_across_ratios]
    if len({each.quantity for each in lines}) != 1:
        return None
    names = [group_name(each.by) for each in lines for _ in each.specimens]
    specimens = [specimen for each in lines for specimen in each.specimens]
    try:
        comparison = compare_groups(*columns_of(specimens, lines[0].quantity), names)
    except FitError:
        return None
    compared = set(names)
    others = (group_name(each.by) for each in groups)
    lineless = [LeftOut(name, "it has no line") for name in others if name not in compared]
    return replace(comparison, left_out=(*comparison.left_out, *lineless))


def about_labels(fitted: Fitted[Any], options: Any) -> Iterator[Notice]:
    """Conditions that differ have a warning of their own, so they are not tested."""
    specimens, lots = fitted.specimens, getattr(options, "lots", None)
    headers = dict.fromkeys(header for each in specimens for header in each.labels)
    labels = {header: [each.labels.get(header) for each in specimens] for header in headers}
    lot = next((each.column for each in fitted.columns if each.name == "lot"), "lot")
    labels = ({} if lots else {lot: [each.lot for each in specimens]}) | labels
    labels = {name: values for name, values in labels.items() if len(set(values)) > 1}
    labels.pop(lots or "", None)
    if not (labels and fitted.has_curve):
        return
    means = (
        [mean_of(each, fitted.quantity) for each in specimens] if fitted.is_across_ratios else None
    )
    if not (effects := explaining_labels(*columns_of(specimens, fitted.quantity), labels, means)):
        return
    first, *others = effects
    column = first.name if re.fullmatch(r"[\w.-]+", first.name) else f'"{first.name}"'
    may_be_lots = hasattr(options, "lots") and not (lots or fitted.is_across_ratios)
    message = (
        f"{first.name} explains much of the scatter (p = {first.p:.2g}): the lives of its "
        f"{first.levels} groups differ by up to {first.life_ratio:.3g} times, and one curve pools "
        f"them. Fit them apart with --by {column}"
        + (f"; or, if they are a sample of lots, use --lots {column}." if may_be_lots else ".")
        + (f" The same holds for {some(each.name for each in others)}." if others else "")
    )
    yield Notice("label-explains-scatter", message)
