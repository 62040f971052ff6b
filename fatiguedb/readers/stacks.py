"""Tables that stand one under another in a file, each a campaign or a loading of its own."""

from collections.abc import Iterator
from itertools import groupby

from fatiguedb.core.errors import FatigueError, some
from fatiguedb.readers.grids import Grid, Row
from fatiguedb.readers.header_rows import numbers_in
from fatiguedb.readers.numbers import cell_text, is_number
from fatiguedb.readers.rows import PAGE_TOP, Body, filled_cells, skip_ranges
from fatiguedb.readers.table import InputTable
from fitting.messages import Notice


class StackedBody(Body):
    """A machine's blocks continue one record. Here a new title or header starts another table."""

    def read(self, grid: Grid) -> tuple[list[Row], list[Notice]]:
        rows = [row for row in grid.rows() if row.number > self.layout.last_header_row]
        self._tops = [*self._tops_of_tables(rows)]
        self._end = rows[-1].number if rows else 0
        kept, notices = super().read(grid)
        if self._tops and kept and kept[0].number < self._tops[0][0] < kept[-1].number:
            starts = some(top[0] for top in self._tops)
            message = (
                f"{grid.name}: another table starts in row {starts}, and all were read as one. "
                f"{self._to_read_one(grid)}"
            )
            notices.append(Notice("stacked-tables", message))
        return kept, notices

    def tidied(self, grid: Grid, row: Row) -> tuple[Row, str]:
        """To skip only this row, as for any other fault, would pool the tables."""
        is_top = any(row.number in top for top in self._tops)
        if is_top and (self.shape.words_for_numbers(row) or not self.shape.has_width(row)):
            raise FatigueError(
                f"{grid.name}, row {row.number}: another table starts here. "
                f"{self._to_read_one(grid)}"
            )
        return super().tidied(grid, row)

    def _outside_the_table(self, rows: list[Row]) -> dict[int, str]:
        """Only a printed listing has pages. In a sheet or a CSV file, such text is a new title."""
        outside = super()._outside_the_table(rows)
        if self.shape.is_spaced:
            return outside
        return {number: part for number, part in outside.items() if part != PAGE_TOP}

    def _to_read_one(self, grid: Grid) -> str:
        second, *later = (range(top[0], self._end + 1) for top in self._tops)
        return (
            f"To read the first alone, use {skip_ranges(grid, second)}; for the second, "
            f"{skip_ranges(grid, range(1, second.start), *later[:1])}."
        )

    def _tops_of_tables(self, rows: list[Row]) -> Iterator[list[int]]:
        """Each run of rows between data that has a header, and is no mere repeat of the first."""
        first = [*map(filled_cells, (*self.layout.title_rows, *self.layout.header_rows))]
        runs = [[*run] for _, run in groupby(rows, self._is_data)]
        for run in runs[1:-1]:
            is_new = any(filled_cells(row) not in first for row in run)
            if is_new and any(map(self._is_header, run)):
                yield [row.number for row in run]

    def _is_data(self, row: Row) -> bool:
        is_titled = row.cells[0] in self._title_starts and numbers_in(row) < 2
        first = min(self.shape.numeric, default=0)
        has_value = numbers_in(row) > 1 or any(map(is_number, row.cells[first : first + 1]))
        return has_value and not (row.comment or is_titled)

    def _is_header(self, row: Row) -> bool:
        if numbers_in(row):
            return False
        known = sum(bool(self.vocabulary.read(cell_text(cell))) for cell in row.cells)
        return known > 1 or filled_cells(row) in self._header_rows[:1]


class SingleTable(InputTable):
    body_type = StackedBody
