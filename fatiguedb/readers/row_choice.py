"""`--where`: the rows that meet a condition."""

import math
import re
from collections.abc import Callable, Iterator

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.units import UNITS, find_unit, internal_unit
from fatiguedb.readers.grids import Row
from fatiguedb.readers.headers import unit_in
from fatiguedb.readers.numbers import (
    Formatted,
    any_number,
    cell_text,
    decimal_marks,
    is_missing,
    read_number,
)
from fatiguedb.readers.runouts import without_mark
from fatiguedb.readers.table_head import TableHead
from fatiguedb.spec.reading import DECIMAL_MARKS, Condition
from fitting.messages import Notice

ROOM = ("rt", "r.t.", "room", "ambient")
DITTO = ('"', "''", "〃", "”", "„", "ditto", "do.")
# By how a cell compares with the value: -1 if it is less, 0 if equal, 1 if greater.
ORDERS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def with_room_as_number(cell: str | float) -> str | float:
    return "23 °C" if str(cell).casefold() in ROOM else cell


def is_blank(cell: str | float) -> bool:
    return is_missing(cell) or cell in DITTO


def rows_where(
    table: TableHead, condition: Condition, rows: list[Row], notices: list[Notice]
) -> list[Row]:
    column, sign, value = condition
    place = table.place_named(column, "--where")
    cells = [row.cell(place) for row in rows]
    is_text = [cell_text(cell).casefold() == value.casefold() for cell in cells]
    if sign == "=" and not any(is_text) and re.match(r"[<>≤≥≠]|!=", value):
        # As a mapping gives it: {"R": ">=0"}.
        return rows_where(table, Condition.of(f"{column}{value}"), rows, notices)
    compare = _comparison(table, place, cells, value)
    if sign in ORDERS:
        if not compare:
            raise FatigueError(f"--where: {sign} needs a number, and {shortened(value)} is none.")
        orders = [compare(without_mark(with_room_as_number(cell))) for cell in cells]
        chosen = [order in ORDERS[sign] for order in orders]
        found = zip(rows, cells, orders, strict=True)
        if lacking := [row.number for row, c, order in found if order is None and not is_blank(c)]:
            message = f"--where left out rows with no number for {column}: row {some(lacking)}."
            notices.append(Notice("rows-skipped", message))
    else:
        equal = [
            same or bool(compare and compare(cell) == 0)
            for same, cell in zip(is_text, cells, strict=True)
        ]
        chosen = [each == (sign == "=") for each in equal]
    has = f"It has {some(shortened(text) for text in dict.fromkeys(map(cell_text, cells)))}."
    if not any(chosen):
        raise FatigueError(f"--where: no row of {table.name} has {column} {sign} {value}. {has}")
    if sign == "!=" and all(chosen):
        notices.append(Notice("nothing-left-out", f"No row has {column} = {value}. {has}"))
    return [row for row, is_chosen in zip(rows, chosen, strict=True) if is_chosen]


def about_blanks(table: TableHead, condition: Condition, rows: list[Row]) -> Iterator[Notice]:
    """A value may stand only in the first row of its group, and the condition misses the rest."""
    column, sign, value = condition
    place = table.place_named(column, "--where")
    blank = [row.number for row in rows if is_blank(row.cell(place))]
    # A column that starts blank holds remarks, and `!=` is meant to keep the rows that have none.
    if not blank or is_missing(value) or (sign == "!=" and blank[0] == rows[0].number):
        return
    message = (
        f"--where {'kept' if sign == '!=' else 'left out'} the rows that are blank in column "
        f"{table.called(place)}: row {some(blank)}. If a value also holds for the rows below it, "
        "write it in each."
    )
    yield Notice("blank-condition", message)


def _comparison(
    table: TableHead, place: int, cells: list[str | float], value: str
) -> Callable[[str | float], int | None] | None:
    """None if the value is no number. A bare one is in the column's own unit."""
    if not (wanted := any_number(value)):
        return None
    marks = decimal_marks(cells)
    mark = DECIMAL_MARKS.get(table.options.decimal or "") or ("," if marks == {","} else ".")
    number, written = wanted
    fields = [name for name, places in table.places.items() if place in places]
    known = [table.vocabulary.fields[name].dimension for name in fields]
    dimensions = [each for each in (*known, *UNITS) if each and find_unit(written, each)]
    if written and not dimensions:
        return None
    dimension = dimensions[0] if written else "number"
    unit_text = table.stated_unit(place) or unit_in(table.headers[place], dimension)
    unit = find_unit(unit_text or "", dimension) or internal_unit(dimension)
    number = (find_unit(written, dimension) or unit).to_internal(number)

    def compare(cell: str | float) -> int | None:
        if not (found := read_number(cell, mark)):
            return None
        own, suffix = found
        if written:
            if not (own_unit := find_unit(suffix, dimension) if suffix else unit):
                return None
            own = own_unit.to_internal(own)
        elif suffix and not any(find_unit(suffix, each) for each in UNITS):
            return None
        # A cell that is shown as 0.4% holds 0.004.
        is_stored = isinstance(cell, Formatted) and suffix == "%" and not written
        is_equal = math.isclose(own, number, abs_tol=1e-9 if written else 0)
        if is_equal or (is_stored and math.isclose(own / 100, number)):
            return 0
        return 1 if own > number else -1

    return compare
