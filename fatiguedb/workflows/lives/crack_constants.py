"""The growth law of a prediction, its constants, and the tests that they rest on."""

from collections.abc import Iterator, Mapping
from typing import Any

from fatiguedb.core.errors import FatigueError, choose, some
from fatiguedb.workflows.lives.constants import Constants
from fitting.growth_laws import GROWTH_LAWS
from fitting.messages import Notice

KIND = "crack-growth"
# Outside these a constant makes no law at all: C, then m, then the named ones.
POSSIBLE = {
    "C": (1e-40, 1.0),
    "m": (0.1, 30.0),
    "Kc": (1.5, 1e9),
    "gamma": (0.0, 2.0),
    "threshold": (0.0, 1e3),
}
# This project's own bounds on a metal's rate at one ΔK, in m/cycle and MPa√m. They leave out a
# steel's C for mm/cycle, which is 1,000 times too large, and that for MPa√mm, 30 times too small.
PROBE, USUAL_RATES = 10.0, (5e-10, 5e-6)


def growth_constants(constants: Constants, law: str | None) -> tuple[str, dict[str, float]]:
    """With no `law`, it is the one whose constants were entered, or else are in the set."""
    law = law or _only_law(constants)
    names, purpose = choose(GROWTH_LAWS, law, "growth law").names, f"{law.capitalize()}'s law"
    if lacking := [name for name in names if not constants.has(name, KIND)]:
        sets = (each for material in constants.materials for each in material.sets)
        others = [each.id for each in sets if set(names) <= set(each.values)]
        raise constants.lacks(lacking, purpose, f" So has {some(others)}." if others else "")
    values = constants.require(names, purpose, KIND)
    gamma = constants.used.get("walker_gamma")
    if gamma and gamma.set and "walker_C" not in constants.sets[gamma.set].values:
        raise FatigueError(
            f"{gamma.set} has a walker_gamma with no walker_C, so it may be that of the "
            "mean-stress rule. If it is the growth law's, enter it with --set walker_gamma=VALUE."
        )
    if (threshold := constants.find("threshold", KIND)) is not None:
        values["threshold"] = threshold
    for name, value in values.items():
        low, high = POSSIBLE[name.rpartition("_")[2]]
        if not low <= value <= high:
            raise FatigueError(
                f"{name} = {value:g} makes no growth law: give one from {low:g} to {high:g}."
            )
    return law, values


def about_units(law: str, values: Mapping[str, float]) -> Iterator[Notice]:
    """C alone spans too many decades to show a wrong unit. With m, it gives a rate that does."""
    rule, (slowest, fastest) = GROWTH_LAWS[law], USUAL_RATES
    rate = float(rule.rate(PROBE, 0.0, values))
    if rule.unstable_at(values) > 2 * PROBE and not slowest <= rate <= fastest:
        message = (
            f"These constants give {rate:.2g} m/cycle at a ΔK of {PROBE:g} MPa√m, outside the "
            f"expected {slowest:g} to {fastest:g}. Check the units of da/dN and of ΔK."
        )
        yield Notice("unusual-rate", message, rule.names[0])


def about_mixing(constants: Constants, law: str) -> Iterator[Notice]:
    C, m = (constants.used[name] for name in GROWTH_LAWS[law].names[:2])
    if (id := C.set or m.set) and C.set != m.set:
        entered, kept = (m, C) if C.set else (C, m)
        message = (
            f"{entered.property} was entered, and {kept.property} is from {id}. C's size and unit "
            "depend on m, so enter both unless they belong together."
        )
        yield Notice("constants-mixed", message, entered.property)


def tested(constants: Constants, law: str) -> tuple[str, Mapping[str, Any]]:
    """Whose the constants are, and what is known of their `delta_K_range` and `ratio_range`."""
    ids = (constants.used[name].set for name in GROWTH_LAWS[law].names)
    if not (id := next(filter(None, ids), None)):
        return "the fit", constants.fit or {}
    ratio = constants.sets[id].conditions.stress_ratio
    stated = {} if ratio is None else {"ratio_range": [max(ratio, 0)] * 2}
    return id, stated | (constants.sets[id].fit or {})


def _only_law(constants: Constants) -> str:
    def laws_in(values: Mapping[str, float]) -> list[str]:
        # By C and m alone, since a mean-stress rule has a walker_gamma too.
        return [name for name, law in GROWTH_LAWS.items() if set(law.names[:2]) & set(values)]

    laws = laws_in(constants.entered)
    if not laws and (chosen := constants.set_of(KIND)):
        laws = laws_in(chosen.values)
    if len(laws) > 1:
        raise FatigueError(f"There are constants of {' and '.join(laws)}. Choose one with --law.")
    return laws[0] if laws else "paris"
