"""What a life says of the conditions of its sets: where they differ, and where they are unknown."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from fatiguedb.core.errors import shortened
from fatiguedb.core.records import SAME_TEMPERATURE, PropertySet
from fatiguedb.core.service import (
    LIMIT_NAMES,
    NOTCHED_KINDS,
    PLAIN_KINDS,
    ROOM,
    SAME_DEGREES,
    differences,
    has_ratio,
    has_temperature,
    is_limit,
    is_notched,
    medium,
    outside,
    share_ratio,
    temperatures,
    tilts,
)
from fatiguedb.workflows.lives.choosing import described
from fatiguedb.workflows.lives.selection import Selection
from fitting.messages import Notice

if TYPE_CHECKING:
    from fatiguedb.workflows.lives.constants import Constants

# In °C. A set that was tested within these needs no word.
ORDINARY = (10, 40)
# The warnings by which each kind of life speaks of its own stress ratio.
ABOUT_RATIO = {"stress-ratio", "mean-ignored", "other-stress-ratio", "untested-ratio"}


def about_conditions(used: PropertySet, selection: Selection) -> Iterator[Notice]:
    """Of one set that was used."""
    service, tested = selection.demand.service, used.conditions
    low, high = temperatures(tested)
    is_hot_or_cold = low < ORDINARY[0] or high > ORDINARY[1]
    is_mixed = high - low > SAME_TEMPERATURE
    if (is_hot_or_cold and (service.temperature is None or is_mixed)) or (
        not service.environment and medium(tested.environment) != "air"
    ):
        message = f"{used.id} holds for {tested}. Make sure that it applies to the part."
        yield Notice("conditions", message)
    wanted = selection.temperature_for(used.kind)
    if wanted is not None and _gap(used, selection) > SAME_TEMPERATURE:
        state = f"holds for {tested}" if has_temperature(tested) else "states no temperature"
        message = (
            f"{used.id} {state}, and was used unchanged at {wanted:.4g} °C. The life may be far "
            "shorter there: import a set for that temperature."
        )
        yield Notice("untested-temperature", message)
    asked = service.environment
    if asked and used.kind != "monotonic" and medium(asked) != medium(tested.environment):
        state = f"holds for {tested}" if tested.environment else "states no environment"
        message = (
            f"{used.id} {state}, and was used unchanged in {shortened(asked)}. The life may be far "
            "shorter there: import a set for that environment."
        )
        yield Notice("untested-environment", message)


def _gap(used: PropertySet, selection: Selection) -> float:
    """How far a set is from the life's temperature. Of two that enclose it, neither is far."""
    wanted, pick = selection.temperature_for(used.kind), selection.taken.get(used.kind)
    if wanted is None or (pick and pick.temperatures and not _lacks_values(used, selection)):
        return 0.0
    return outside(wanted, temperatures(used.conditions))


def _lacks_values(used: PropertySet, selection: Selection) -> bool:
    """Whether this plain set has values that the other of its pair lacks, so that they stand."""
    pair = (selection.by_id[id] for id in selection.taken[used.kind].sets)
    return used.kind in PLAIN_KINDS and any(used.values.keys() - s.values.keys() for s in pair)


def about_service(constants: "Constants", warned: Sequence[Notice]) -> Iterator[Notice]:
    """Of a whole life, after the warnings that it gave itself."""
    selection, curves = constants.selection, _curves(constants)
    service, kf = selection.demand.service, constants.used.get("kf")
    for each in (each for each in curves if each.kind in NOTCHED_KINDS and not is_limit(each)):
        if is_notched(each.conditions) and kf and kf.value > 1:
            message = (
                f"{each.id} is of notched specimens ({each.conditions}), so Kf = {kf.value:.3g} is "
                "a second notch on top of theirs. If it is the same notch, leave out --kf and --kt."
            )
            yield Notice("second-notch", message)
        elif is_notched(each.conditions) and service.tested_kt is None:
            message = (
                f"{each.id} is of notched specimens ({each.conditions}), so the life is for that "
                "notch, under a nominal stress. If that is meant, say so with --tested-kt."
            )
            yield Notice("notched-set", message)
    if not ABOUT_RATIO & {each.code for each in warned}:
        yield from _about_ratio(curves, selection)
    for pick in (selection.taken.get(kind) for kind in PLAIN_KINDS):
        if pick and pick.temperatures and constants.sets.keys() >= set(pick.sets):
            cold, hot = (described([selection.by_id[id]]) for id in pick.sets)
            message = (
                f"Nothing was tested between {cold} and {hot}, so their values are interpolated "
                f"linearly, with w = {pick.weight:.3g}."
            )
            yield Notice("interpolated", message)
    if not any(name in constants.used for name in LIMIT_NAMES):
        yield from _about_limits(curves, selection)
    idle = {
        "--temperature": service.temperature is not None and not curves,
        "--environment": service.environment and not curves,
        "--tested-kt": service.tested_kt and not any(s.kind in NOTCHED_KINDS for s in curves),
    }
    if options := [option for option, is_idle in idle.items() if is_idle]:
        message = (
            f"No curve was chosen by {' or '.join(options)}, and no constant is corrected for it. "
            "Make sure that the constants hold for the part."
        )
        yield Notice("unused-condition", message)


def _curves(constants: "Constants") -> list[PropertySet]:
    return [each for each in constants.sets.values() if each.kind not in PLAIN_KINDS]


def _about_ratio(curves: Sequence[PropertySet], selection: Selection) -> Iterator[Notice]:
    """A fully reversed curve with a mean-stress rule is ordinary, if no other ratio was tested."""
    cycle = selection.demand.cycle
    for each in curves:
        if not cycle or not has_ratio(each.conditions) or each.mean_stress_rule or is_limit(each):
            continue
        others = (s for s in selection.by_id.values() if s.in_use and s.kind == each.kind)
        is_one_of_several = any(not share_ratio(each, other) for other in others)
        has_mean = each.kind == "strain-life" and tilts(each, 1.0) != (0, 0)
        if (is_one_of_several or has_mean) and not cycle.was_tested(each):
            message = (
                f"The loading's {cycle} was not tested: {each.id} holds for {each.conditions}. "
                "Only the mean-stress rule, if there is one, allows for that."
            )
            yield Notice("untested-ratio", message)


def _about_limits(curves: Sequence[PropertySet], selection: Selection) -> Iterator[Notice]:
    """Of staircases that gave no curve its limit. Those at other tested conditions have theirs."""
    for curve in curves:
        if f"limit of {curve.kind}" not in selection.taken:
            continue
        limits = selection.limits(curve)
        if agreeing := [each for each in limits if not differences(curve, each)]:
            why = f"{curve.id} was named alone. To use both, add --material {agreeing[-1].id}"
            yield Notice("limit-not-used", f"The limit of {agreeing[-1].id} is not used: {why}.")
            continue
        lines = [s for s in selection.by_id.values() if s.kind == curve.kind and not is_limit(s)]
        if strays := [each for each in limits if all(differences(s, each) for s in lines)]:
            message = (
                f"The limit of {described(strays[-1:])} is not used: its "
                f"{' and '.join(differences(curve, strays[-1]))} must be that of "
                f"{described([curve])}. If it is, `revise` the set that is wrong."
            )
            yield Notice("limit-not-used", message)


def assumptions(constants: "Constants") -> Iterator[Notice]:
    """What is taken for granted of conditions that are unknown, or were not asked for."""
    selection, used, curves = constants.selection, constants.sets.values(), _curves(constants)
    is_law = "forman_C" in constants.used or "walker_C" in constants.used
    unknown = [s for s in curves if not (has_ratio(s.conditions) or s.mean_stress_rule)]
    lines = [s for s in unknown if s.kind != "crack-growth"]
    if ids := [s.id for s in lines if not s.values.keys() & {"eq_A3", "mean_stress_gamma"}]:
        message = (
            f"The stress ratio R of {' and '.join(ids)} is unknown, and is taken as R = -1 (fully "
            "reversed). If the tests had another, `revise` it with --stress-ratio."
        )
        yield Notice("ratio-unknown", message)
    elif not curves and _is_fully_reversed(constants):
        message = "The curve states no stress ratio R, and is taken as for R = -1 (fully reversed)."
        yield Notice("ratio-unknown", message)
    if not is_law and (ids := [each.id for each in unknown if each.kind == "crack-growth"]):
        message = f"The stress ratio R of {ids[0]} is unknown, and is taken as the loading's."
        yield Notice("ratio-unknown", message)
    if ids := [each.id for each in used if not has_temperature(each.conditions)]:
        message = (
            f"The temperature of {' and '.join(ids)} is unknown, and is taken as room temperature "
            f"({ROOM:g} °C)."
        )
        yield Notice("temperature-unknown", message)
    if (asked := selection.demand.service.temperature) is None:
        if any(_has_other_temperatures(each, selection) for each in curves):
            message = "The part is at room temperature. For another, give --temperature."
            yield Notice("room-temperature", message)
        return
    for each in used:
        if (
            has_temperature(each.conditions)
            and SAME_DEGREES < _gap(each, selection) <= SAME_TEMPERATURE
        ):
            message = f"{described([each])} is the nearest, and is taken to hold at {asked:.4g} °C."
            yield Notice("nearest-temperature", message)


def _is_fully_reversed(constants: "Constants") -> bool:
    """Whether entered constants are those of a curve that is read as one for zero mean."""
    is_curve = {"sn_B", "sn_D", "b", "load_B", "strain_B", "rfl_beta1"} & constants.used.keys()
    return bool(is_curve) and not constants.fit


def _has_other_temperatures(curve: PropertySet, selection: Selection) -> bool:
    return outside(ROOM, temperatures(curve.conditions)) <= SAME_TEMPERATURE and any(
        each.in_use and each.kind == curve.kind and "temperature" in differences(curve, each)
        for each in selection.by_id.values()
    )
