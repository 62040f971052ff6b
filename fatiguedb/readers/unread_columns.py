"""Columns of a table that are not what their headers suggest, or may be more."""

import re
from itertools import pairwise
from statistics import median

from fatiguedb.core.errors import shortened
from fatiguedb.core.records import Conditions
from fatiguedb.core.units import QUANTITIES
from fatiguedb.readers.grids import Row
from fatiguedb.readers.headers import unit_in
from fatiguedb.readers.numbers import any_number, cell_text, is_missing
from fatiguedb.readers.runouts import SHORTEST_LIMIT, without_mark
from fatiguedb.readers.table import WARMEST_ROOM, InputTable
from fitting.messages import Notice

FEWEST_SERIAL_NUMBERS, FEWEST_WITH_GAPS = 3, 5
# `Ni`, `N25`, `2Nf50`.
COUNT_SYMBOL = re.compile(r"2?N[a-z0-9_]{1,5}\b")
SHORTEST_USUAL_LIFE = 100
STEADY = re.compile(r"(?i)(?:static|steady|offset) stress|pre-?stress|vorspannung")
NOTCH = re.compile(r"(?i)notch factor|kerbfaktor|(?<![a-z])k_?t[ng]?(?![a-z])")
# A temperature under such a word is that of the metal's making.
TREATMENT = re.compile(
    r"(?i)ann|\bage|ag(?:e?ing|ed)|solution|temper(?:ing|ed|\b)|treat|quench|heat"
)
NUMBERING = re.compile(r"(?i)(?:(?:s|sl|ser|serial|test)\W*)?(?:no|nr|num|number|n°|nº)\W*|s\W?n")
# `R = 0.1` or `Stress ratio 0.1`, but no radius.
STATED_RATIO = re.compile(
    r"(?:(?<![^\W_])R[σε]?\)? ?[=:]|(?i:(?:\br|stress|load|strain)[-_ ]?ratio))[ =:]*"
    r"(?P<value>[-−–+]?\d*[.,]?\d+)(?![\d.,]*[ :]*(?:[mµμ]m|in\b(?! \w)))"
)


def forget_serial_numbers(table: InputTable) -> None:
    """`Stress level` 1, 2, 3 is no stress, and `N` 1, 2, 3 no life. Nor is nitrogen's 0.01."""
    for name, places in [*table.places.items()]:
        dimension = table.vocabulary.fields[name].dimension
        if dimension not in (*QUANTITIES, "count") or name in table.options.columns:
            continue
        kept = []
        for place in places:
            numbers, heading = numbers_at(table, place), table.vocabulary.read(table.headers[place])
            has_unit = heading and table.vocabulary.knows_unit(heading) and heading.unit != "-"
            is_bare = not (table.stated_unit(place) or has_unit)
            is_share = dimension == "count" and len(places) > 1 and max(numbers, default=1) < 1
            is_serial = _is_serial(numbers) or (dimension == "count" and numbers_rows(table, place))
            if is_bare and (is_serial or is_share):
                table.dismissed.add(place)
            else:
                kept.append(place)
        if kept:
            table.places[name] = kept
        else:
            del table.places[name]


def _is_serial(numbers: list[float]) -> bool:
    found = sorted(set(numbers))
    is_run = found in ([*range(len(found))], [*range(1, len(found) + 1)])
    return len(found) >= FEWEST_SERIAL_NUMBERS and is_run


def numbers_rows(table: InputTable, place: int) -> bool:
    """Whether the column counts up from row to row, as 11, 12, 13, or with a few left out."""
    numbers = numbers_at(table, place, table.all_rows)
    steps = [after - before for before, after in pairwise(numbers)]
    if not steps or min(steps) < 1 or numbers[-1] >= SHORTEST_LIMIT or any(n % 1 for n in numbers):
        return False
    is_twin = any(place in each and len(each) > 1 for each in table.places.values())
    if max(steps) == 1:
        return is_twin or len(numbers) >= FEWEST_SERIAL_NUMBERS
    return len(numbers) >= FEWEST_WITH_GAPS and sum(steps) < 1.5 * len(steps)


def numbers_at(table: InputTable, place: int, rows: list[Row] | None = None) -> list[float]:
    """Empty unless the column holds nothing else."""
    cells = (c for c in map(without_mark, table.cells_at(place, rows)) if not is_missing(c))
    found = [*map(any_number, cells)]
    are_bare = all(each and not each[1] for each in found)
    return [each[0] for each in found if each] if are_bare else []


def warn_of_unread_columns(table: InputTable, has_means: bool, stated: Conditions) -> None:
    """`has_means`: the stress ratio or the means are known."""
    for place in table.unread():
        if not (numbers := numbers_at(table, place)):
            continue
        if table.vocabulary.words_in(table.headers[place]) >= {"amplitude", "ratio"}:
            # No field holds it, and as R it would give a wrong mean.
            if not has_means:
                message = (
                    f"Column {table.called(place)} was not read, but may be the amplitude over the "
                    f"mean. Add a column R, which is (1 − A)/(1 + A); else --ignore {place + 1}."
                )
                table.notices.append(Notice("unread-column", message))
        elif found := _seems(table, place, numbers):
            name, what = found
            is_known = has_means and name in ("stress_ratio", "mean_stress", "min_stress")
            is_known = is_known or (
                len(set(numbers)) == 1 and getattr(stated, name, None) is not None
            )
            if name not in table.options.columns and not is_known:
                message = (
                    f"Column {table.called(place)} was not read, but may be {what}. To "
                    f"read it, use --map {name}={place + 1}; else --ignore {place + 1}."
                )
                table.notices.append(Notice("unread-column", message))


def _seems(table: InputTable, place: int, numbers: list[float]) -> tuple[str, str] | None:
    """The field that the column may be, and that in words."""
    header = table.headers[place]
    words = table.vocabulary.words_in(header)
    has_unit = any(unit_in(header, each) for each in ("length", "time", "stress", "moment"))
    is_ratio = re.search(r"(?<![^\W_])R(?![^\W\d_])|(?i:r-?(ratio|value)|as+ym+etr)", header) or (
        "ratio" in words and words & {*QUANTITIES}
    )
    if is_ratio and not has_unit and "stress_ratio" not in table and min(numbers) < 1:
        return "stress_ratio", "the stress ratio"
    is_stress = unit_in(header, "stress") or "stress" in words
    is_mean = ("mean" in words and (is_stress or header.casefold() == "mean")) or STEADY.search(
        header
    )
    if is_mean and any(numbers):
        return "mean_stress", "the mean stress"
    if words - {"stress"} == {"min"} and is_stress and len(header.split()) <= 2:
        return "min_stress", "the minimum stress"
    if NOTCH.search(header) and "kt" not in table and min(numbers) >= 1 < max(numbers):
        return "kt", "the specimens' Kt"
    is_count = words & {"cycles", "reversals", "life"} or COUNT_SYMBOL.match(header)
    if (
        is_count
        and not has_unit
        and median(numbers) >= SHORTEST_USUAL_LIFE
        and len(set(numbers)) > 1
        and not (NUMBERING.fullmatch(header) or numbers_rows(table, place))
    ):
        name = "reversals" if "reversals" in words else "cycles"
        return None if "criterion" in table else (name, "another count of the life")
    is_varied = "temperature" in words and len(set(numbers)) > 1
    is_named = "temperature" in words or header == "T" or re.search(r"[°º] ?[CF]", header)
    is_hot = is_named and max(numbers) > WARMEST_ROOM and not TREATMENT.search(header)
    if "temperature" not in table and (is_varied or is_hot):
        return "temperature", "the tests' temperature"
    return None


def warn_of_stated_ratio(table: InputTable, given: float | None, has_option: bool) -> None:
    """Of an R in a title or inside a header. `given` is the user's, by the option if there is one.

    With no option, a table that gives no mean is fully reversed.
    """
    if "stress_ratio" in table:
        return
    used = given if has_option else -1
    titles = [": ".join(map(cell_text, row.cells)) for row in table.layout.title_rows]
    read = [table.headers[place] for places in table.places.values() for place in places]
    # Beside a column that is read at one ratio, others may stand for other ratios.
    for texts in (read, titles, [table.headers[place] for place in table.unread()]):
        found = (match for text in texts for match in STATED_RATIO.finditer(text))
        if ratios := {each[0]: match[0] for match in found if (each := any_number(match["value"]))}:
            break
    ratios.pop(1, None)
    if ratios and used not in ratios:
        ratio, text = next(iter(ratios.items()))
        fix = f"use --stress-ratio {ratio:g}" if has_option else "add a column R"
        message = f"{table.name} says {shortened(text)}, which was not read. If it holds, {fix}."
        table.notices.append(Notice("ratio-not-read", message))
