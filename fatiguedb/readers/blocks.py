"""A table of load blocks, or the shares of a duty cycle."""

import re
from dataclasses import dataclass

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.units import QUANTITIES, is_whole
from fatiguedb.readers.cycle_sizes import Column, amplitudes_and_means
from fatiguedb.readers.files import FileLike
from fatiguedb.readers.headers import Field, Vocabulary
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.table import Table
from fatiguedb.readers.words import CYCLE_WORDS, RARE_CYCLE_WORDS, cycle_fields
from fitting.messages import Notice

BLOCKS = Vocabulary(
    {
        **cycle_fields(unnamed=("amplitude", "range", "mean", "max", "min")),
        "cycles": Field("count"),
        "reversals": Field("count"),
        "half_cycles": Field("count", "half cycles, half"),
        "share": Field("fraction", "share, share cycles, cycles"),
    },
    {
        **CYCLE_WORDS,
        "": f"{CYCLE_WORDS['']}, per block, per repeat, in block, per year, per day, per hour",
        "cycles": "cycle, n, ni, count, counts, repeats, repetitions, occurrences, zyklen, anzahl",
        "reversals": "2n",
        "half": "halves, residue, residual",
        "share": "fraction, percent, percentage, proportion, duty, alpha, anteil",
    },
    rare={
        **RARE_CYCLE_WORDS,
        "cycles": f"{RARE_CYCLE_WORDS['cycles']}, full, whole, closed, complete",
    },
)

# Each way to count a block, with the cycles that one of it makes.
COUNTS = {"cycles": 1, "reversals": 0.5, "half_cycles": 0.5, "share": 1}


@dataclass(frozen=True)
class BlockTable:
    """`quantity` is None if neither a header nor a unit tells it."""

    amplitudes: list[float]
    means: list[float]
    counts: list[float]
    shares: bool
    quantity: str | None
    table: Table


def read_blocks(
    file: FileLike, options: ReadOptions, quantity: str | None, usual: str | None = None
) -> BlockTable:
    """`quantity` is what the user says the columns are. `usual` is for any that do not say."""
    table = Table(file, BLOCKS, options)
    table.drop_continued_rows()
    found = _settle_quantity(table, quantity, usual)
    sizes = amplitudes_and_means(table, found or "stress")
    if sizes is None:
        raise table.missing("an amplitude, a range or a maximum", "amplitude")
    name = next((name for name in COUNTS if name in table), None)
    if name is None:
        raise table.missing("the cycles or the share of each block", "cycles")
    amplitudes, means, counts = *sizes, _counts(table, name)
    has_means = any(mean is not None for mean in means)
    for row, amplitude, mean, count in zip(table.rows, amplitudes, means, counts, strict=True):
        if count is None or count < 0:
            raise FatigueError(f"{table.at(row, name)}: give a number of zero or more.")
        if amplitude is None or (has_means and mean is None):
            lacking = "size" if amplitude is None else "mean, though others have one"
            raise FatigueError(
                f"{table.name}, row {row.number}: the block has no {lacking}. Fill it in, or "
                "remove the row."
            )
    table.warn_of_unused_units()
    ignored = {table.title(place) for place in table.dismissed}
    unread = [each.column for each in table.readings if not (each.name or each.column in ignored)]
    if others := [
        each for each in unread if not re.match(r"(?i)block|step|no\b|id\b|start$|end$", each)
    ]:
        zero = (
            ""
            if has_means
            else " All means are zero; if one of these holds them, use --map mean=COLUMN."
        )
        table.notices.append(
            Notice(
                "columns-unread",
                f"These play no part in the life: {some(map(shortened, others))}.{zero}",
            )
        )
    if {"start", "end"} <= set(unread):
        message = (
            "Counted cycles have lost their order, which local strain needs. For that, use the "
            "history."
        )
        table.notices.append(Notice("order-lost", message))
    given = [count or 0 for count in counts]
    if name == "share" and not is_whole(sum(given)):
        raise FatigueError(
            f"{table.name}: the shares add up to {sum(given):.4g}, not to 1 or 100 %. Correct "
            f"them, or read them as counts with --map cycles={table.places[name][0] + 1}."
        )
    return BlockTable(
        [a or 0 for a in amplitudes], [m or 0 for m in means], given, name == "share", found, table
    )


def _counts(table: Table, name: str) -> Column:
    """In cycles. A rainflow table lists its full and its half cycles apart, and both count."""
    counts = [count and count * COUNTS[name] for count in table.numbers(name)]
    other = next((each for each in ("half_cycles", "reversals") if each in table), name)
    if name != "cycles" or other == name:
        return counts
    pairs = [*zip(counts, table.numbers(other), strict=True)]
    is_twice = all(halves == (full and 2 * full) for full, halves in pairs)
    says_full = re.search(r"(?i)full|whole|closed|complete", table.header(name))
    if is_twice and not (says_full and other == "half_cycles"):
        return counts
    if other == "reversals":
        raise FatigueError(
            f"{table.name}: {shortened(table.header(other))} is not twice the cycles. To add them "
            f"as half cycles, use --map half_cycles={table.place(other) + 1}; else --map reversals="
        )
    table.corrections.append("full and half cycles are added")
    # A row with neither count, or with a negative one, is left for its error.
    given = ([each for each in pair if each is not None] for pair in pairs)
    return [
        (full or 0) + (halves or 0) / 2 if min(numbers, default=-1) >= 0 else None
        for (full, halves), numbers in zip(pairs, given, strict=True)
    ]


def _settle_quantity(table: Table, stated: str | None, usual: str | None) -> str | None:
    """Columns such as `Mean` follow the one that says what it is."""
    sized = {
        name: each
        for name in table.places
        for each in QUANTITIES
        if each in name.split("_") and name != "stress_ratio"
    }
    bare = [
        name
        for name, each in sized.items()
        if each == "stress"
        and not table.header_unit(name)
        and not BLOCKS.says(table.header(name), "stress")
    ]
    named = {each for name, each in sized.items() if name not in bare}
    if not stated and usual and (usual in named or not named):
        stated = usual
    if len(named) > 1 and stated not in named:
        raise FatigueError(
            f"{table.name} gives both {' and '.join(sorted(named))}. Choose with --quantity."
        )
    if stated and named and stated not in named:
        raise FatigueError(f"{table.name} gives {named.pop()}, not {stated}. Leave out --quantity.")
    quantity = stated or next(iter(named), None)
    for name in bare if quantity else ():
        table.rename(name, name.replace("stress", quantity or "stress"))
    return quantity or ("stress" if any(table.has_unit(name) for name in bare) else None)
