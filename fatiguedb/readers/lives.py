"""Each specimen's cycles, and whether it failed or ran out."""

import math
import re
from itertools import compress
from operator import ne

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.readers.cycle_sizes import Column
from fatiguedb.readers.outcomes import stated_outcomes, warn_of_doubtful_outcomes
from fatiguedb.readers.runouts import without_footnote, without_mark
from fatiguedb.readers.table import InputTable
from fitting.messages import Notice

LOGARITHMS = {"log10": 10.0, "ln": math.e}
LOGARITHM_COLUMNS = [f"{base}_{count}" for base in LOGARITHMS for count in ("cycles", "reversals")]
# No test has lasted 10 to this power. So a larger logarithm is a natural one, and a table whose
# lives are all smaller, and not whole, holds logarithms.
LARGEST_LOG10 = 12
# Rounding apart, a table that gives both must give two reversals for each cycle.
REVERSALS_TOLERANCE = 0.01


def read_lives(table: InputTable, needs_lives: bool = True) -> tuple[Column, list[bool]]:
    if "life" in table and "cycles" not in table and "reversals" not in table:
        message = (
            f"Column {shortened(table.header('life'))} was read as cycles. If it counts "
            f"reversals, use --map reversals={table.place('life') + 1}."
        )
        table.notices.append(Notice("cycles-assumed", message))
        table.rename("life", "cycles")
    columns = [name for name in ("cycles", "reversals") if name in table]
    columns = columns or [name for name in LOGARITHM_COLUMNS if name in table][:1]
    if not columns:
        outcomes = None if needs_lives else stated_outcomes(table, [None] * len(table.rows))
        if outcomes is None and not needs_lives:
            raise table.missing("the outcome, with 1 or yes for a failure", "failed")
        if outcomes is None:
            raise table.missing("the life, as cycles or reversals", "cycles")
        return [math.nan] * len(outcomes), outcomes
    cycles, marked = _cycles(table, columns[0])
    if columns[1:]:
        halved, also_marked = _cycles(table, "reversals")
        cycles = _reconciled(table, cycles, halved)
        marked = [one or other for one, other in zip(marked, also_marked, strict=True)]

    stated, limit = stated_outcomes(table, cycles), table.options.runout_at
    runouts = [
        mark or outcome or bool(limit and life and life >= limit)
        for life, mark, outcome in zip(cycles, marked, stated or marked, strict=True)
    ]
    _require_cycles_of_runouts(table, columns[0], cycles, marked)
    warn_of_doubtful_outcomes(table, cycles, runouts)
    return cycles, runouts


def _cycles(table: InputTable, name: str) -> tuple[Column, list[bool]]:
    """With whether each cell is marked as a run-out."""
    cells = table.cells(name)
    unmarked = [*map(without_mark, cells)]
    bare = [*map(without_footnote, unmarked)]
    marked = [*map(ne, cells, unmarked)]
    counts = table.numbers(name, bare)
    if name in LOGARITHM_COLUMNS:
        counts = _from_logarithms(table, name, counts)
    else:
        table.require_positive(name, counts)
        _warn_of_logarithms(table, name, counts)
    cycles = [count and count / (2 if name.endswith("reversals") else 1) for count in counts]
    _require_meaning_of_footnotes(table, name, cycles, [*map(ne, unmarked, bare)])
    limit = table.options.runout_at
    return [limit if m and c is None else c for c, m in zip(cycles, marked, strict=True)], marked


def _require_meaning_of_footnotes(
    table: InputTable, name: str, cycles: Column, noted: list[bool]
) -> None:
    """Most often a footnote marks a run-out, so to leave its row out would bias the fit."""
    limit = table.options.runout_at or math.inf
    lives = [life or 0 for life in cycles]
    for row, life, has_note in zip(table.rows, lives, noted, strict=True):
        if has_note and life < limit:
            shortest = min(compress(lives, noted))
            are_longest = sum(each >= shortest for each in lives) == sum(noted)
            or_option = f", or use --runout-at {shortest:.15g}" if are_longest else ""
            raise FatigueError(
                f"{table.at(row, name)}: {shortened(str(row.cells[table.place(name)]))} is not a "
                f"number. If its mark means a run-out, write it as >1e7{or_option}. If not, remove "
                "the mark."
            )


def _require_cycles_of_runouts(
    table: InputTable, name: str, cycles: Column, marked: list[bool]
) -> None:
    for row, life, mark in zip(table.rows, cycles, marked, strict=True):
        if mark and life is None:
            raise FatigueError(
                f"{table.at(row, name)}: a run-out needs the cycles that it survived. Write it as "
                ">1e7, or use --runout-at 1e7."
            )


def _from_logarithms(table: InputTable, name: str, logarithms: Column) -> Column:
    base, _, count = name.partition("_")
    header, number = table.header(name), table.place(name) + 1
    largest = max(filter(None, logarithms), default=0)
    if largest * math.log10(LOGARITHMS[base]) > LARGEST_LOG10:
        is_natural = largest / math.log(10) <= LARGEST_LOG10
        raise FatigueError(
            f"{table.name}, column {shortened(header)}: {largest:g} is too large for the {base} of "
            f"a life. If it is {'a natural logarithm' if is_natural else 'the life itself'}, use "
            f"--map {'ln_' if is_natural else ''}{count}={number}."
        )
    says_base = name in table.options.columns or re.search(r"(?i)10|lg", header)
    if base == "log10" and not says_base:
        message = (
            f"Column {shortened(header)} was read as logarithms to base 10. If they are natural "
            f"ones, use --map ln_{count}={number}."
        )
        table.notices.append(Notice("logarithm-assumed", message))
    return [None if each is None else LOGARITHMS[base] ** max(each, -1) for each in logarithms]


def _warn_of_logarithms(table: InputTable, name: str, counts: Column) -> None:
    given = [*filter(None, counts)]
    if given and max(given) <= LARGEST_LOG10 and any(each % 0.5 for each in given):
        message = (
            f"No life in {shortened(table.header(name))} is over {max(given):g} {name}. If these "
            f"are logarithms, use --map log10_{name}={table.place(name) + 1}; if millions, "
            f"--column-unit {name}=millions."
        )
        table.notices.append(Notice("logarithm-assumed", message))


def _reconciled(table: InputTable, cycles: Column, halved: Column) -> Column:
    for row, life, other in zip(table.rows, cycles, halved, strict=True):
        if life and other and abs(life - other) > max(REVERSALS_TOLERANCE * life, 1):
            raise FatigueError(
                f"{table.at(row, 'reversals')}: {2 * other:g} is not twice the {life:g} cycles. "
                "Correct one, or leave a column unread with --map reversals="
            )
    return [life or other for life, other in zip(cycles, halved, strict=True)]
