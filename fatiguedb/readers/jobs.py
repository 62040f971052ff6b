"""A table of jobs: each row's cells by name, as they would be typed on a command line."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest

from fatiguedb.core.errors import FatigueError, did_you_mean, shortened
from fatiguedb.core.records import FileLike
from fatiguedb.core.units import NO_UNIT, QUANTITIES, QUANTITY, internal_unit, is_unit
from fatiguedb.readers.grids import Grid, Row
from fatiguedb.readers.headers import Field, Vocabulary, unit_in
from fatiguedb.readers.layout import Layout, find_layout
from fatiguedb.readers.numbers import any_number, cell_text, read_number, typed_text
from fatiguedb.readers.rows import REPEATED_HEADER, Body
from fatiguedb.readers.runouts import REMARK
from fatiguedb.readers.shapes import NOTE_MARKS
from fatiguedb.readers.table import ColumnReading, InputTable
from fatiguedb.spec.reading import ReadOptions
from fitting.messages import Notice

DIMENSIONS = (*QUANTITIES, "length", "time", "intensity")
LABEL = "label"
# Not `none`, which is a rule; nor `?` or `#N/A`, which must not fall back on a default.
BLANK = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "null"}


class EveryRow(Body):
    """A job may hold no number, or start with `total`. One of the wrong width fails alone."""

    def reason_to_skip(self, row: Row, outside: str | None) -> str | None:
        if row.comment:
            return "a comment" if any(row.cells[1:]) else None
        reason = super().reason_to_skip(row, outside=None)
        return reason if reason == REPEATED_HEADER else None

    def tidied(self, grid: Grid, row: Row) -> tuple[Row, str]:
        """Only a comment may follow the last cell."""
        tidy, note = self.shape.tidied(row)
        is_comment = note.startswith(NOTE_MARKS) and not REMARK.search(note)
        return (tidy, note) if is_comment else (row, "")


class JobTable(InputTable):
    """Other tables are known by their numbers. This one may have none."""

    body_type = EveryRow
    holds = "jobs"

    def layout_among(
        self, grids: list[Grid], vocabulary: Vocabulary, options: ReadOptions
    ) -> Layout:
        """Cut at its spaces, a cell of options would look like a header. So spaces come last."""
        find = partial(
            find_layout, vocabulary=vocabulary, named=options.named_columns, rows_hold_numbers=False
        )
        if separated := [each for each in grids if not each.is_spaced]:
            with suppress(FatigueError):
                if (layout := find(separated)).merit.known_fields > 1:
                    return _with_units_row(layout)
        return _with_units_row(find(grids))


def _with_units_row(layout: Layout) -> Layout:
    """A row of nothing but units belongs to the header, whichever columns they stand under."""
    below = (row for row in layout.grid.rows() if row.number > layout.last_header_row)
    if (row := next(below, None)) is None:
        return layout
    units = [cell_text(cell).strip("()[]#-–— ") for cell in row.cells]
    if not (any(units) and all(is_unit(unit) for unit in units if unit)):
        return layout
    pairs = zip_longest(layout.headers, units[: len(layout.headers)])
    headers = [f"{header} ({unit})" if unit else header for header, unit in pairs]
    return replace(layout, headers=headers, last_header_row=row.number)


@dataclass(frozen=True)
class JobRow:
    """`labels` are by header. `fault` says why the cells cannot be trusted."""

    number: int
    cells: list[tuple[str, str]]
    labels: dict[str, str]
    fault: str | None


@dataclass(frozen=True)
class JobRows:
    name: str
    rows: list[JobRow]
    columns: tuple[ColumnReading, ...]
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class JobColumn:
    """`mark` is the decimal one, in a column that may hold numbers."""

    place: int
    header: str
    name: str
    unit: str | None = None
    mark: str | None = None


def job_vocabulary(
    names: Collection[str], texts: Collection[str], spellings: Mapping[str, str]
) -> Vocabulary:
    """A name that is not among the `texts` has a field, as `max:load`, for each kind of unit."""
    fields = {name: Field(None if name in texts else "number") for name in names}
    fields[LABEL] = Field(None)
    fields |= {
        f"{name}:{dimension}": Field(dimension, name)
        for name in names
        for dimension in DIMENSIONS
        if name not in texts
    }
    return Vocabulary(fields, {name: spellings.get(name, name) for name in (*names, LABEL)})


def is_quantity(text: str | float) -> bool:
    """
    >>> is_quantity("0,4 %"), is_quantity("01.csv")
    (True, False)
    """
    found = any_number(text)
    return found is not None and (not found[1] or is_unit(found[1]))


def with_unit(text: str, unit: str | None) -> str:
    """A bare number takes the unit. A number with its own keeps that."""
    if not unit or unit.casefold() in NO_UNIT.split():
        return text
    if match := QUANTITY.fullmatch(text):
        if not match[2]:
            return f"{text} {unit}" if unit[0].isdigit() else f"{text}{unit}"
        if re.fullmatch(r"[^\d.,]*2?", match[2]):
            return text
    if is_unit(unit) and not text.isalpha():
        raise FatigueError(
            f"The unit {unit} cannot be put to {shortened(text)}, which is no single number. Take "
            "it off the name. For a file, give a scale or a column_unit."
        )
    return text


def read_jobs(
    file: FileLike, vocabulary: Vocabulary, options: ReadOptions, keep: Sequence[str]
) -> JobRows:
    """`keep` are further columns that only label the jobs."""
    table = JobTable(file, vocabulary, options)
    fields = {place: field for field, places in table.places.items() for place in places}
    fields |= {table.find(column, "--keep"): LABEL for column in keep}
    columns = [*_columns(table, fields)]
    if all(each.name == LABEL for each in columns):
        raise FatigueError(f"{table.name} has no column of options. Check that it lists jobs.")
    rows = [_row(table, row, columns) for row in table.rows]
    readings = (ColumnReading(each.header, each.name, each.unit) for each in columns)
    return JobRows(table.file.name, rows, tuple(readings), tuple(table.notices))


def _columns(table: InputTable, fields: Mapping[int, str]) -> Iterator[JobColumn]:
    filters = {each.column.casefold() for each in table.options.conditions}
    for place, header in enumerate(table.headers):
        cells = [*table.cells_at(place)]
        # An index, as pandas writes it, has no header.
        is_label = header.casefold() in filters or not (place or header)
        field = fields.get(place, LABEL if is_label else None)
        if place in table.ignored and field is None:
            continue
        if field is None:
            if any(cell != "" for cell in cells):
                raise _unknown(table, place)
        elif field == LABEL:
            yield JobColumn(place, header or f"column {place + 1}", LABEL)
        else:
            name, mark = field.partition(":")[0], None
            if table.vocabulary.fields[field].dimension or name == "loading":
                numbers = [cell if is_quantity(cell) else "" for cell in cells]
                mark = table.decimal_mark(field, numbers, internal_unit("number"))
            yield JobColumn(place, header, name, _unit(table, place, bool(mark)), mark)


def _unit(table: InputTable, place: int, has_numbers: bool) -> str | None:
    header = table.headers[place]
    if heading := table.vocabulary.read(header):
        return table.stated_unit(place) or heading.unit
    written = (unit_in(header, each) for each in DIMENSIONS if has_numbers)
    return table.stated_unit(place) or next(filter(None, written), None)


def _unknown(table: InputTable, place: int) -> FatigueError:
    header, names = table.headers[place], [n for n in table.vocabulary.fields if ":" not in n]
    column = shortened(header) if header else place + 1
    return FatigueError(
        f"{table.name}: column {column} is no option of a life.{did_you_mean(header, names)} "
        f"Rename it, or use --map OPTION={place + 1}; if it is only a label, --keep {place + 1}."
    )


def _row(table: InputTable, row: Row, columns: Sequence[JobColumn]) -> JobRow:
    cells, labels, fault, width = [], {}, None, len(table.headers)
    for column in columns:
        cell = row.cell(column.place)
        text = typed_text(cell)
        if column.name == LABEL:
            is_twin = column.header in labels
            labels[column.header + (f" {column.place + 1}" if is_twin else "")] = text
        elif text.casefold() not in BLANK:
            plain = _plain(text, column.mark) if isinstance(cell, str) else text
            try:
                cells.append((column.name, with_unit(plain, column.unit)))
            except FatigueError as error:
                fault = f"Column {shortened(column.header)}: {error}"
    is_short = table.layout.grid.is_spaced and len(row.cells) < width
    if is_short or any(cell != "" for cell in row.cells[width:]):
        fault = (
            f"The row has {len(row.cells)} cells, but the header has {width}. Quote cells that "
            "hold the separator, and fill gaps with -."
        )
    return JobRow(row.number, cells, labels, fault)


def _plain(text: str, mark: str | None) -> str:
    """A number with a decimal point and no thousands separator. Other text stays."""
    if not (mark and is_quantity(text) and (found := read_number(text, mark))):
        return text
    match = QUANTITY.fullmatch(text)
    return text if match and found == (float(match[1]), match[2]) else f"{found[0]:.15g}{found[1]}"
