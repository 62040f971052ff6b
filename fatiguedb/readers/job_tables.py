"""Where a table of jobs is in its file, and which of its rows are jobs."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.units import is_unit
from fatiguedb.readers.grids import Grid, Row
from fatiguedb.readers.headers import Vocabulary
from fatiguedb.readers.layout import Layout, find_layout
from fatiguedb.readers.numbers import cell_text
from fatiguedb.readers.rows import REPEATED_HEADER, Body
from fatiguedb.readers.runouts import REMARK
from fatiguedb.readers.shapes import NOTE_MARKS
from fatiguedb.readers.table import InputTable
from fatiguedb.spec.reading import ReadOptions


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
        return (
            (tidy, note) if note.startswith(NOTE_MARKS) and not REMARK.search(note) else (row, "")
        )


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
