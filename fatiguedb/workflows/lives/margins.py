"""Safety factors against a wanted life."""

import math
import re
from dataclasses import dataclass

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.units import parse_quantity, split_quantity
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.loading import Loading
from fatiguedb.life.stress_damage import StressModel


@dataclass(frozen=True)
class Margins:
    """`in_stress` scales amplitudes and means together. `allowed_amplitude` keeps the means.

    For a variable loading it is that of the largest cycle. Neither passes the tensile strength.
    """

    wanted_cycles: float
    in_life: float | None
    in_stress: float
    allowed_amplitude: float


def margins(
    model: StressModel,
    cycles: Cycles,
    wanted: float,
    life: float | None,
    allowed_damage: float,
    uts: float | None,
) -> Margins:
    """`wanted` and `life` are in cycles."""
    if math.isinf(wanted) and not (model.curve.limit and model.curve.below_limit == "ignore"):
        raise FatigueError(
            "An infinite life needs a fatigue_limit, and --below-limit ignore. Or give a number."
        )
    damage = allowed_damage * cycles.total / wanted
    in_stress, on_amplitude = (
        model.largest_factor(cycles, damage, uts, on_mean) for on_mean in (True, False)
    )
    in_life = life / wanted if life and math.isfinite(wanted) else None
    return Margins(wanted, in_life, in_stress, on_amplitude * float(cycles.amplitude.max()))


def wanted_cycles(wanted: str | float, loading: Loading, per_repeat: float) -> float:
    """A bare number counts repeats of a history or of blocks, and otherwise cycles."""
    if re.fullmatch(r"(?i)inf(inite|inity)?", str(wanted)):
        return math.inf
    number, unit = split_quantity(str(wanted), "--wanted-life")
    each = {"cycles": 1.0, "reversals": 0.5}
    if loading.is_repeated:
        each |= {"repeats": per_repeat, "": per_repeat}
    if number > 0 and (unit in each or not unit):
        return number * each.get(unit, 1.0)
    if number > 0 and loading.seconds:
        return parse_quantity(wanted, "time", "--wanted-life") / loading.seconds * per_repeat
    units = ", ".join(filter(None, each))
    kinds = f"--wanted-life: give `infinite`, or a number above zero of {units}."
    if not loading.is_repeated:
        raise FatigueError(
            f"{kinds} A time needs a repeat: --blocks or --history, with --duration."
        )
    raise FatigueError(f"{kinds} A time needs --duration, or a column of time with its unit.")
