"""The conditions that each row of a table of properties holds for."""

from typing import Any

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import HELD_LEVELS, Conditions
from fatiguedb.core.units import LOADS
from fatiguedb.readers.conditions import temperatures
from fatiguedb.readers.headers import Field
from fatiguedb.readers.table import InputTable

# The conditions that may be a range, each with its dimension and its spellings.
RANGED = {
    "temperature": ("temperature", ("temperature", "temp", "t")),
    "stress_ratio": ("number", ("stress ratio", "r")),
    "kt": ("number", ("kt",)),
}
ENDS = {"min": ("min", "minimum", "lowest"), "max": ("max", "maximum", "highest")}
# One header, `held_at`, whose unit tells these apart.
LEVELS = {f"held_{quantity}": Field(quantity, "held_at") for quantity in ("stress", *LOADS)}
SET_CONDITION_FIELDS = {
    "stress_ratio": Field("number"),
    "kt": Field("number"),
    **{f"{end}_{name}": Field(RANGED[name][0]) for name in RANGED for end in ENDS},
    "held": Field(None),
    **LEVELS,
}
SET_CONDITION_WORDS = {
    "stress_ratio": "r",
    "kt": "stress concentration factor, tested kt",
    **{
        f"{end}_{name}": ", ".join(f"{a} {b}, {b} {a}" for a in words for b in spellings)
        for name, (_, spellings) in RANGED.items()
        for end, words in ENDS.items()
    },
    "held": "",
    "held_at": "",
}


def set_conditions(table: InputTable) -> list[Conditions]:
    for name in RANGED:
        # One end alone is something else, such as the highest temperature of service.
        if not all(f"{end}_{name}" in table for end in ENDS):
            for end in ENDS:
                table.places.pop(f"{end}_{name}", None)
    if "held" not in table or not any(name in table for name in LEVELS):
        for name in ("held", *LEVELS):
            table.places.pop(name, None)
    numbers = (name for name, field in SET_CONDITION_FIELDS.items() if field.dimension)
    columns: dict[str, list[Any]] = {name: table.numbers(name) for name in numbers}
    columns |= {name: table.texts(name) for name in ("environment", "held")}
    columns["temperature"] = temperatures(table)
    table.warn_of_assumed_megapascals(["held_stress"])
    return [
        _conditions(
            {name: cells[i] for name, cells in columns.items()}, f"{table.name}, row {row.number}"
        )
        for i, row in enumerate(table.rows)
    ]


def _conditions(cells: dict[str, Any], place: str) -> Conditions:
    found: dict[str, Any] = {name: cells[name] for name in (*RANGED, "environment")}
    # Compilations write 0 for no notch.
    found["kt"] = 1.0 if cells["kt"] == 0 else cells["kt"]
    for name in RANGED:
        low, high = (cells[f"{end}_{name}"] for end in ENDS)
        if (low is None) != (high is None):
            raise FatigueError(f"{place}: give both min_{name} and max_{name}, or neither.")
        if low is not None and low == high and found[name] is None:
            found[name] = low
        elif low is not None and not low == high == found[name]:
            found[f"{name}_range"] = (low, high)
    level = next((cells[name] for name in LEVELS if cells[name] is not None), None)
    conditions = Conditions(**found, held=cells["held"] and cells["held"].casefold(), held_at=level)
    if fault := fault_in(conditions):
        raise FatigueError(f"{place}: {fault}. Correct it.")
    return conditions


def fault_in(conditions: Conditions) -> str | None:
    """Why no tests can have had these conditions."""
    for name in RANGED:
        span = getattr(conditions, f"{name}_range")
        if span and getattr(conditions, name) is not None:
            return f"{name} is both one value and a range"
        if span and span[0] > span[1]:
            return f"the range of {name} runs from {span[0]:g} down to {span[1]:g}"
    if any(kt is not None and not kt >= 1 for kt in (conditions.kt, *(conditions.kt_range or ()))):
        return "a stress concentration factor is 1 or more"
    if conditions.held not in (HELD_LEVELS if conditions.held_at is not None else (None,)):
        return f"`held` is {', '.join(HELD_LEVELS)}, and `held_at` gives its level"
    return None
