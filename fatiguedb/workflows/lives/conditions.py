"""What a life says of the conditions of its sets: where they differ, and where they are unknown."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from fatiguedb.core.errors import shortened
from fatiguedb.core.records import SAME_RATIO, SAME_TEMPERATURE, PropertySet
from fatiguedb.core.service import (
    LIMIT_NAMES,
    NOTCHED_KINDS,
    PLAIN_KINDS,
    ROOM,
    RULE_NAMES,
    SAME_DEGREES,
    SLOPES,
    Service,
    differences,
    has_own_rule,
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
from fitting.messages import Notice

if TYPE_CHECKING:
    from fatiguedb.workflows.lives.constants import Constants
    from fatiguedb.workflows.lives.predictions import Prediction

# In °C. A set that was tested within these needs no word.
ORDINARY = (10, 40)
# The warnings by which each kind of life speaks of its own stress ratio.
ABOUT_RATIO = {"stress-ratio", "mean-ignored", "other-stress-ratio", "untested-ratio"}


def about_conditions(used: PropertySet, service: Service) -> Iterator[Notice]:
    """Of a set whose conditions are unusual, and were not asked for."""
    tested = used.conditions
    low, high = temperatures(tested)
    is_hot_or_cold = low < ORDINARY[0] or high > ORDINARY[1]
    is_asked = service.temperature is not None and high - low <= SAME_TEMPERATURE
    if (is_hot_or_cold and not is_asked) or (
        not service.environment and medium(tested.environment) != "air"
    ):
        message = f"{used.id} holds for {tested}. Make sure that it applies to the part."
        yield Notice("conditions", message)


def about_service(constants: "Constants", prediction: "Prediction") -> Iterator[Notice]:
    """Of a whole life, beside the warnings that it gave itself."""
    for each in constants.sets.values():
        yield from _about_untested(each, constants)
    yield from _about_idle_options(constants)
    yield from _about_plain_pairs(constants)
    for curve in (each for each in _curves(constants) if not is_limit(each)):
        yield from _about_notch(curve, constants)
        if not ABOUT_RATIO & (told := {each.code for each in prediction.warnings}):
            notices = _about_ratio(curve, constants, prediction.options.get("mean_stress"))
            yield from (each for each in notices if each.code not in told)
        if not constants.used.keys() & LIMIT_NAMES:
            yield from _about_limits(curve, constants)


def _curves(constants: "Constants") -> list[PropertySet]:
    return [each for each in constants.sets.values() if each.kind not in PLAIN_KINDS]


def _gap(used: PropertySet, constants: "Constants") -> float:
    """How far from the life's temperature a set is, unless all that it gave was interpolated."""
    wanted = constants.selection.temperature_for(used.kind)
    gave = (name for name, each in constants.used.items() if each.set == used.id)
    if wanted is None or all(name != constants.used[name].property for name in gave):
        return 0.0
    return outside(wanted, temperatures(used.conditions))


def _about_untested(used: PropertySet, constants: "Constants") -> Iterator[Notice]:
    tested, asked = used.conditions, constants.selection.demand.service.environment
    if _gap(used, constants) > SAME_TEMPERATURE:
        state = f"holds for {tested}" if has_temperature(tested) else "states no temperature"
        message = (
            f"{used.id} {state}, and was used unchanged at "
            f"{constants.selection.temperature_for(used.kind):.4g} °C. The life may be far shorter "
            "there: import a set for that temperature."
        )
        yield Notice("untested-temperature", message)
    if asked and used.kind != "monotonic" and medium(asked) != medium(tested.environment):
        state = f"holds for {tested}" if tested.environment else "states no environment"
        message = (
            f"{used.id} {state}, and was used unchanged in {shortened(asked)}. The life may be far "
            "shorter there: import a set for that environment."
        )
        yield Notice("untested-environment", message)


def _about_idle_options(constants: "Constants") -> Iterator[Notice]:
    service, curves = constants.selection.demand.service, _curves(constants)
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


def _about_plain_pairs(constants: "Constants") -> Iterator[Notice]:
    for pick in map(constants.selection.taken.get, PLAIN_KINDS):
        if pick and pick.temperatures and constants.sets.keys() >= set(pick.sets):
            cold, hot = (described([constants.sets[id]]) for id in pick.sets)
            message = (
                f"Nothing was tested between {cold} and {hot}, so their values are interpolated "
                f"linearly, with w = {pick.weight:.3g}."
            )
            yield Notice("interpolated", message)
            yield from about_ends(constants.sets[id] for id in pick.sets)


def about_ends(pair: Iterable[PropertySet]) -> Iterator[Notice]:
    """Of the two sets of an interpolation."""
    for each in (each for each in pair if not has_temperature(each.conditions)):
        message = (
            f"{each.id} states no temperature, and stands for {ROOM:g} °C at one end of an "
            "interpolation. If its tests were at another, this life is wrong: `revise` it with "
            "--temperature."
        )
        yield Notice("end-assumed", message)


def _about_notch(curve: PropertySet, constants: "Constants") -> Iterator[Notice]:
    if curve.kind not in NOTCHED_KINDS or not is_notched(curve.conditions):
        return
    demand, kf = constants.selection.demand, constants.used.get("kf")
    notched = f"{curve.id} is of notched specimens ({curve.conditions})"
    if kf and kf.value > 1:
        message = (
            f"{notched}, so Kf = {kf.value:.3g} is a second notch on top of theirs. If it is the "
            "same notch, leave out --kf and --kt."
        )
        yield Notice("second-notch", message)
    elif demand.is_local:
        message = (
            f"{notched}, and is for nominal stresses. A node's stress already holds its notch, "
            "which then counts twice: use an unnotched set."
        )
        yield Notice("second-notch", message)
    elif demand.service.tested_kt is None:
        message = (
            f"{notched}, so the life is for that notch, under a nominal stress. If that is meant, "
            "say so with --tested-kt."
        )
        yield Notice("notched-set", message)


def _about_ratio(curve: PropertySet, constants: "Constants", rule: str | None) -> Iterator[Notice]:
    """A fully reversed curve with a mean-stress rule is ordinary, if no other ratio was tested."""
    selection, tested = constants.selection, curve.conditions
    if not (cycle := selection.demand.cycle) or not has_ratio(tested) or has_own_rule(curve):
        return
    others = (s for s in selection.by_id.values() if s.in_use and s.kind == curve.kind)
    has_mean = curve.kind == "strain-life" and max(map(abs, tilts(curve, 1.0))) > SAME_RATIO / 2
    if not (has_mean or any(not share_ratio(curve, each) for each in others)):
        return
    if not cycle.was_tested(curve):
        message = (
            f"The loading's {cycle} was not tested: {curve.id} holds for {tested}. Only the "
            "mean-stress rule, if there is one, allows for that."
        )
        yield Notice("untested-ratio", message)
    elif has_mean and rule != "none":
        message = (
            f"{curve.id} holds for {tested}, so its lives hold the effect of that mean, and the "
            f"rule {rule} counts it again. Compare --mean-stress none."
        )
        yield Notice("mean-counted-twice", message)


def _about_limits(curve: PropertySet, constants: "Constants") -> Iterator[Notice]:
    """Of a staircase that was passed over. One that goes with another curve needs no word."""
    selection = constants.selection
    if f"limit of {curve.kind}" not in selection.taken:
        return
    limits = selection.limits(curve)
    lines = [s for s in selection.by_id.values() if s.kind == curve.kind and s.in_use]
    strays = [s for s in limits if all(is_limit(line) or differences(line, s) for line in lines)]
    if agreeing := [each.id for each in limits if not differences(curve, each)]:
        message = (
            f"The fatigue limit of {agreeing[-1]} is not used, since {curve.id} was named alone. "
            f"To use both, add --material {agreeing[-1]}."
        )
        yield Notice("limit-not-used", message)
    elif strays:
        message = (
            f"The fatigue limit of {described(strays[-1:])} is not used: it is for another "
            f"{' and '.join(differences(curve, strays[-1]))} than {described([curve])}."
        )
        yield Notice("limit-not-used", message)


def assumptions(constants: "Constants") -> Iterator[Notice]:
    """What is taken for granted of conditions that are unknown, or were not asked for."""
    yield from _unknown_ratios(constants)
    used, asked = constants.sets.values(), constants.selection.demand.service.temperature
    if ids := [each.id for each in used if not has_temperature(each.conditions)]:
        message = (
            f"The temperature of {' and '.join(ids)} is unknown, and is taken as room temperature "
            f"({ROOM:g} °C)."
        )
        yield Notice("temperature-unknown", message)
    if asked is None and any(_is_room_of_several(each, constants) for each in _curves(constants)):
        message = "The part is at room temperature. For another, give --temperature."
        yield Notice("room-temperature", message)
    for each in (each for each in used if has_temperature(each.conditions)):
        if asked is not None and SAME_DEGREES < _gap(each, constants) <= SAME_TEMPERATURE:
            message = f"{described([each])} is the nearest, and is taken to hold at {asked:.4g} °C."
            yield Notice("nearest-temperature", message)


def _unknown_ratios(constants: "Constants") -> Iterator[Notice]:
    curves, names = _curves(constants), constants.used.keys()
    for each in (s for s in curves if not (has_ratio(s.conditions) or has_own_rule(s))):
        taken = "the loading's" if each.kind == "crack-growth" else "R = -1 (fully reversed)"
        message = (
            f"The stress ratio R of {each.id} is unknown, and is taken as {taken}. If the tests "
            "had another, `revise` it with --stress-ratio."
        )
        yield Notice("ratio-unknown", message)
    has_rule = names & RULE_NAMES or (constants.fit or {}).get("mean_stress_rule")
    slopes = [constants.used[name] for name in SLOPES if name in names]
    if slopes and not has_rule and not any(each.set for each in slopes):
        message = "The curve is taken to be for a stress ratio of R = -1 (fully reversed)."
        yield Notice("ratio-unknown", message)


def _is_room_of_several(curve: PropertySet, constants: "Constants") -> bool:
    return outside(ROOM, temperatures(curve.conditions)) <= SAME_TEMPERATURE and any(
        each.in_use and each.kind == curve.kind and "temperature" in differences(curve, each)
        for each in constants.selection.by_id.values()
    )
