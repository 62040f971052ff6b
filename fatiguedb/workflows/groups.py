"""The groups of specimens in a file or a stored series. One that cannot be read stops no other."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from fatiguedb.core.conditions import (
    conditions_of,
    mixtures,
    set_cycle,
    specimen_ratio,
    with_own_mixtures,
)
from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.progress import track
from fatiguedb.core.records import Specimen
from fatiguedb.readers.groups import By, folded, groups_of
from fatiguedb.readers.numbers import any_number
from fatiguedb.readers.specimens import SPECIMENS, SpecimenTable
from fatiguedb.readers.table import ColumnReading, InputTable
from fatiguedb.readers.table_head import short_names
from fitting.messages import FitError, Notice

Part = TypeVar("Part")
Done = TypeVar("Done")
# More messages of one code are told as one.
MOST_MESSAGES = 4
# The fields of a specimen by which a stored series can be parted.
CONDITIONS = ("lot", "temperature", "stress_ratio", "environment", "kt", "mean_stress")


@dataclass(frozen=True)
class FailedGroup:
    """A group that could not be read, fitted or stored, and why."""

    by: By
    error: str


Groups = list[tuple[By, Part | FailedGroup]]


def group_name(by: By) -> str:
    """
    >>> group_name({"Heat": "A", "R": ""})
    'Heat = A, R = (blank)'
    """
    return ", ".join(f"{column} = {value or '(blank)'}" for column, value in by.items())


def in_order(groups: Sequence[Any]) -> list[Any]:
    """For people: by the groups' values, with numbers in the order of their sizes."""

    def rank(text: str) -> tuple[bool, float, str]:
        found = any_number(text)
        return not found, found[0] if found else 0, folded(text)

    return sorted(groups, key=lambda group: [*map(rank, group.by.values())])


def merged_columns(readings: Iterable[Sequence[ColumnReading]]) -> tuple[ColumnReading, ...]:
    """A column counts as read if any group read it."""
    found: dict[tuple[str, int], ColumnReading] = {}
    for columns in readings:
        seen: Counter[str] = Counter()
        for each in columns:
            seen[each.column] += 1
            if each.name or (each.column, seen[each.column]) not in found:
                found[each.column, seen[each.column]] = each
    return tuple(found.values())


def for_each(groups: Groups[Part], work: Callable[[By, Part], Done], step: str) -> Groups[Done]:
    done: Groups[Done] = []
    for by, part in track(groups, step):
        try:
            done.append((by, part if isinstance(part, FailedGroup) else work(by, part)))
        except (FatigueError, FitError) as error:
            done.append((by, FailedGroup(by, str(error))))
    return done


def summed(groups: Sequence[tuple[By, Sequence[Notice]]]) -> Iterator[Notice]:
    """Each notice once, after the groups that it is about, unless it is about them all."""
    found: dict[str, dict[Notice, list[str]]] = defaultdict(lambda: defaultdict(list))
    for by, notices in groups:
        for notice in dict.fromkeys(notices):
            found[notice.code][notice].append(f"[{group_name(by)}]")
    for of_code in found.values():
        if len(of_code) > MOST_MESSAGES:
            (first, names), *_ = of_code.items()
            count = len({each for names in of_code.values() for each in names})
            yield replace(
                first, message=f"In {count:,} groups, such as {names[0]}: {first.message}"
            )
            continue
        for notice, names in of_code.items():
            place = f"{some(names, 3)}: " if len(names) < len(groups) else ""
            yield replace(notice, message=place + notice.message)


def read_groups(
    table: InputTable, by: Sequence[str], read: Callable[[InputTable], Done]
) -> Groups[Done]:
    """If no group can be read, the fault is the file's, and is an error."""
    groups = for_each([*groups_of(table, by)], lambda _, part: read(part), "Reading the groups")
    failed = [each for _, each in groups if isinstance(each, FailedGroup)]
    if len(failed) == len(groups):
        raise FatigueError(failed[0].error)
    return groups


def specimen_groups(
    source: InputTable | SpecimenTable,
    by: Sequence[str],
    read: Callable[[InputTable], SpecimenTable],
) -> Groups[SpecimenTable]:
    """A file with no column of ratios has them by its means, once it is read."""
    if isinstance(source, SpecimenTable):
        return [*_parts_of(source, by)]
    if "stress_ratio" not in source and any(_field(name) == "stress_ratio" for name in by):
        return [*_parts_of(read(source), by)]
    return read_groups(source, by, read)


def _parts_of(table: SpecimenTable, names: Sequence[str]) -> Iterator[tuple[By, SpecimenTable]]:
    series, places = table.series, dict[tuple[str, ...], list[int]]()
    columns = {name: values_named(series.specimens, name, "--by") for name in names}
    for place, row in enumerate(zip(*columns.values(), strict=True)):
        places.setdefault(tuple(map(folded, row)), []).append(place)
    shows_mixture = any(mixtures(series.specimens))
    for own in places.values():
        specimens = tuple(series.specimens[place] for place in own)
        part = replace(
            series,
            specimens=specimens,
            conditions=conditions_of(specimens, series.conditions),
            doubts=with_own_mixtures(series.doubts, specimens, shows_mixture),
        )
        yield (
            {name: values[own[0]] for name, values in columns.items()},
            replace(
                table,
                series=part,
                notices=with_own_mixtures(table.notices, specimens, shows_mixture),
                numbers=tuple(place + 1 for place in own),
                whole=series if series.id else None,
            ),
        )


def values_named(specimens: Sequence[Specimen], name: str, option: str) -> list[str]:
    """What each specimen has for a condition or a label, as text. Empty where it has nothing."""
    headers = dict.fromkeys(header for each in specimens for header in each.labels)
    field = _field(name)
    for matches in (
        [each for each in headers if folded(each) == folded(name)],
        [each for each in headers if folded(name) in short_names(each)],
        [each for each in headers if field == "material" == _field(each)],
    ):
        if len(matches) == 1:
            return [each.labels.get(matches[0], "") for each in specimens]
    known = [n for n in CONDITIONS if any(_condition(each, n) is not None for each in specimens)]
    if field not in known:
        has = some([*known, *map(shortened, headers)], 12) or "no conditions or labels"
        raise FatigueError(f"{option}: the specimens have no {shortened(name)}. They have {has}.")
    return [_as_text(_condition(each, field), field) for each in specimens]


def _condition(specimen: Specimen, field: str) -> str | float | None:
    if field == "stress_ratio" and set_cycle(specimen):
        ratio = specimen_ratio(specimen)
        return -math.inf if ratio is None else ratio
    return getattr(specimen, field)


def _as_text(value: str | float | None, field: str) -> str:
    """A ratio that follows from rounded stresses is itself only good to two places."""
    if isinstance(value, float):
        return f"{round(value, 2 if field == 'stress_ratio' else 6) + 0.0:g}"
    return value or ""


def _field(name: str) -> str:
    heading = SPECIMENS.read(name)
    return heading.field if heading else name
