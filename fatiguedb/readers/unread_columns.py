"""Columns of a table of specimens that are not what their headers suggest, or may be more."""

import re
from statistics import median

from fatiguedb.core.units import QUANTITIES
from fatiguedb.readers.headers import unit_in
from fatiguedb.readers.numbers import any_number, is_missing
from fatiguedb.readers.runouts import without_mark
from fatiguedb.readers.table import Table
from fitting.messages import Notice

FEWEST_SERIAL_NUMBERS = 3
# `Ni`, `N25`, `2Nf50`.
COUNT_SYMBOL = re.compile(r"2?N[a-z0-9_]{1,5}\b")
SHORTEST_USUAL_LIFE = 100


def forget_serial_numbers(table: Table) -> None:
    """`Stress level` 1, 2, 3 is no stress, and `N` 1, 2, 3 no life. Nor is nitrogen's 0.01."""
    for name, places in [*table.places.items()]:
        dimension = table.vocabulary.fields[name].dimension
        if dimension not in (*QUANTITIES, "count") or name in table.options.columns:
            continue
        kept = []
        for place in places:
            numbers, heading = _numbers(table, place), table.vocabulary.read(table.headers[place])
            is_bare = not (
                table.stated_unit(place)
                or (heading and table.vocabulary.knows_unit(heading) and heading.unit != "-")
            )
            is_share = dimension == "count" and len(places) > 1 and max(numbers, default=1) < 1
            if not (is_bare and (_is_serial(numbers) or is_share)):
                kept.append(place)
        if kept:
            table.places[name] = kept
        else:
            del table.places[name]


def _is_serial(numbers: list[float]) -> bool:
    found = sorted(set(numbers))
    is_run = found in ([*range(len(found))], [*range(1, len(found) + 1)])
    return len(found) >= FEWEST_SERIAL_NUMBERS and is_run


def _numbers(table: Table, place: int) -> list[float]:
    """Empty unless the column holds nothing else."""
    cells = (cell for cell in map(without_mark, table.cells_at(place)) if not is_missing(cell))
    found = [*map(any_number, cells)]
    return (
        [each[0] for each in found if each] if all(each and not each[1] for each in found) else []
    )


def warn_of_unread_columns(table: Table, has_means: bool) -> None:
    """`has_means`: the stress ratio or the means are known."""
    for place in table.unread():
        if (numbers := _numbers(table, place)) and (found := _seems(table, place, numbers)):
            name, what = found
            if name not in table.options.columns and not (
                has_means and name in ("stress_ratio", "mean_stress")
            ):
                message = (
                    f"Column {table.called(place)} was not read, but may be {what}. To "
                    f"read it, use --map {name}={place + 1}; else --ignore {place + 1}."
                )
                table.notices.append(Notice("unread-column", message))


def _seems(table: Table, place: int, numbers: list[float]) -> tuple[str, str] | None:
    """The field that the column may be, and that in words."""
    header = table.headers[place]
    words = table.vocabulary.words_in(header)
    has_unit = any(unit_in(header, each) for each in ("length", "time", "stress", "moment"))
    is_ratio = re.search(r"(?<![^\W_])R(?![^\W\d_])|(?i:r-?(ratio|value))", header) or (
        "ratio" in words and words & {*QUANTITIES}
    )
    if is_ratio and not has_unit and "stress_ratio" not in table and min(numbers) < 1:
        return "stress_ratio", "the stress ratio"
    if "mean" in words and any(numbers) and (unit_in(header, "stress") or "stress" in words):
        return "mean_stress", "the mean stress"
    is_count = words & {"cycles", "reversals", "life"} or COUNT_SYMBOL.match(header)
    if (
        is_count
        and not has_unit
        and median(numbers) >= SHORTEST_USUAL_LIFE
        and len(set(numbers)) > 1
    ):
        name = "reversals" if "reversals" in words else "cycles"
        return None if "criterion" in table else (name, "another count of the life")
    if "temperature" in words and "temperature" not in table and len(set(numbers)) > 1:
        return "temperature", "the tests' temperature"
    return None
