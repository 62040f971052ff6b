"""Which of the rows under a header are data. None that could be is dropped in silence."""

import re
from collections.abc import Iterator
from itertools import pairwise

from fatiguedb.core.errors import FatigueError, some
from fatiguedb.readers.grids import Grid, Row
from fatiguedb.readers.headers import Vocabulary
from fatiguedb.readers.layout import Layout
from fatiguedb.readers.numbers import cell_text, is_missing, is_number
from fatiguedb.readers.runouts import REMARK
from fatiguedb.readers.shapes import kind_of, starts_statistic
from fitting.messages import Notice

SUMMARY = re.compile(r"(?i)(grand |sub)?totals?:?|sum:?|average:?|mean:?|std\.? ?dev\.?:?")
NO_NUMBER = re.compile(r"(?i)[-+]?(nan|inf)|n/a|#.*")
REPEATED_TITLE, REPEATED_HEADER = "a repeated title", "a repeated header"
IN_TITLE, A_SUMMARY = "part of the title", "a summary"


class Body:
    """A machine or a solver may write block after block, each under its title and header, and
    not all alike. A long file comes in pieces, so this remembers what the last row was part of.
    """

    def __init__(self, layout: Layout, vocabulary: Vocabulary) -> None:
        self.layout, self.shape, self.vocabulary = layout, layout.shape, vocabulary
        self._is_in_other_table = self._is_in_footer = self._follows_title = False
        self.has_marks_past_columns = False
        self._header_rows = [filled_cells(row) for row in layout.header_rows]
        titles = [row for row in layout.title_rows if not row.comment]
        starts = (row.cells[0] for row in titles)
        self._title_starts = {cell for cell in starts if not (is_number(cell) or is_missing(cell))}
        self._title_words = {*map(_words, titles)} - {""}

    @property
    def is_outside(self) -> bool:
        """Whether a row of plain numbers could not simply be taken as data now."""
        return self._is_in_other_table or self._is_in_footer

    def read(self, grid: Grid) -> tuple[list[Row], list[Notice]]:
        """The data rows of the layout's own grid, or of the next piece of its file.

        A run-out's mark past the last column stays, as one more cell.
        """
        rows = [row for row in grid.rows() if row.number > self.layout.last_header_row]
        if all(row.comment and re.match(r"#\w", str(row.cells[0])) for row in rows):
            # Labels such as #1 and #2.
            rows = [row._replace(comment=False) for row in rows]
        kept: list[Row] = []
        noted: list[int] = []
        skipped, outside = self._unseen(grid, rows), self._outside_the_table(rows)
        for row in rows:
            if self._is_plainly_data(row):
                kept.append(row)
            elif reason := self.reason_to_skip(row, outside.get(row.number)):
                skipped.setdefault(reason, []).append(row.number)
            elif not row.comment:
                row, note = self.tidied(grid, row)
                if note and REMARK.search(note):
                    row = row._replace(cells=[*row.cells, note])
                    self.has_marks_past_columns = True
                elif note:
                    noted.append(row.number)
                kept.append(row)
        return kept, [*_notices(grid, skipped, noted), *grid.notices()]

    def _is_plainly_data(self, row: Row) -> bool:
        """A short cut for a long sheet: a number in each column, after a row of data."""
        is_in_table = not (self._follows_title or self.is_outside)
        return is_in_table and [*map(type, row.cells)] == [float] * self.shape.width

    def _unseen(self, grid: Grid, rows: list[Row]) -> dict[str, list[int]]:
        """Rows that are not among these, and that could have been data."""
        layout, unseen = self.layout, {}
        if grid is layout.grid and layout.rows_above:
            unseen[IN_TITLE] = layout.rows_above
        if self.shape.width == 1:
            before = [] if grid is layout.grid else [grid.first_line - 1]
            numbers = pairwise([*before, *(row.number for row in rows)])
            if gaps := [a + 1 for a, b in numbers if b > a + 1 and not grid.is_left_out(a + 1)]:
                unseen["empty, though it may be a missing sample"] = gaps
        return unseen

    def _outside_the_table(self, rows: list[Row]) -> dict[int, str]:
        """Text that runs on to the end, or to the header's next repeat. Any other is a fault."""
        outside: dict[int, str] = {}
        has_repeats = self.layout.grid.is_spaced and self._header_rows
        part: str | None = "a note"
        for row in reversed(rows):
            if has_repeats and row.cells[0] != "" and filled_cells(row) in self._header_rows[:1]:
                part = "the top of a page"
            elif part and not row.comment:
                if not self._is_prose(row):
                    part = None
                else:
                    outside[row.number] = part
            elif not (part or has_repeats):
                break
        return outside

    def _is_prose(self, row: Row) -> bool:
        filled, shape = filled_cells(row), self.shape
        if NO_NUMBER.fullmatch(filled[0]):
            return False
        if not any(map(is_number, filled)):
            return len(filled) == 1 or shape.is_spaced
        if not shape.is_spaced:
            return False
        tidy = shape.tidied(row)[0]
        if shape.has_width(tidy):
            return 2 * shape.words_for_numbers(tidy) > len(shape.numeric)
        return 2 * sum(kind_of(cell) == "word" for cell in filled) >= len(filled)

    def reason_to_skip(self, row: Row, outside: str | None) -> str | None:
        """`outside` is what the row is part of, if it lies outside the table."""
        if row.comment:
            is_like_data = len(row.cells) == self.shape.width and any(map(is_number, row.cells))
            return "a comment" if is_like_data else None
        filled, follows_title = filled_cells(row), self._follows_title
        self._follows_title = self._is_title(row, outside)
        if self._follows_title:
            return REPEATED_TITLE
        if filled in self._header_rows:
            self._is_in_other_table &= filled != self._header_rows[0]
            return REPEATED_HEADER
        if follows_title and outside != "the top of a page":
            self._is_in_other_table |= 2 * sum(map(is_number, filled)) < len(filled) > 1
        if self._is_in_other_table:
            return "a table of other columns"
        # A footer goes on with rows such as "At node", which have the table's own width.
        is_label = 0 in self.shape.numeric and kind_of(row.cells[0]) != "number"
        self._is_in_footer = is_label and (self._is_in_footer or starts_statistic(row))
        return A_SUMMARY if self._is_in_footer or SUMMARY.fullmatch(filled[0]) else outside

    def _is_title(self, row: Row, outside: str | None) -> bool:
        if row.cells[0] in self._title_starts and sum(map(is_number, row.cells)) < 2:
            return True
        return bool(outside) and _words(row) in self._title_words

    def tidied(self, grid: Grid, row: Row) -> tuple[Row, str]:
        """A row of another width would put its values under the wrong headers."""
        row, note = self.shape.tidied(row)
        if self.shape.has_width(row):
            return row, note
        fix = (
            "Write n/a for a missing value, and quote text that holds spaces."
            if grid.is_spaced
            else "Quote cells that hold the separator, such as 1,234."
        )
        raise FatigueError(
            f"{grid.name}, row {row.number} has {len(row.cells)} cells, but the table has "
            f"{self.shape.width} columns. {fix} If the row is no data, use "
            f"{skip_option(grid, row)}."
        )


def skip_option(grid: Grid, row: Row, last: Row | None = None) -> str:
    """The option that skips this row, or all up to `last`, and still those that it skips now."""
    return skip_ranges(grid, range(row.number, (last or row).number + 1))


def skip_ranges(grid: Grid, *more: range) -> str:
    ranges = (*grid.skipped, *more)
    return "--skip-rows " + ",".join(f"{each[0]}-{each[-1]}" for each in ranges if each)


def _notices(grid: Grid, skipped: dict[str, list[int]], noted: list[int]) -> Iterator[Notice]:
    for reason, numbers in skipped.items():
        if reason not in (REPEATED_TITLE, REPEATED_HEADER):
            yield Notice("rows-skipped", f"{grid.name}: skipped as {reason}: row {some(numbers)}.")
    if noted:
        message = f"{grid.name}: ignored the note that ends row {some(noted)}."
        yield Notice("notes-ignored", message)


def filled_cells(row: Row) -> list[str]:
    return [cell_text(cell) for cell in row.cells if cell != ""]


def _words(row: Row) -> str:
    """The letters alone: a title's numbers change from page to page."""
    return re.sub(r"[\W\d_]+|(?<=\d)[eE](?=[-+\d])", "", " ".join(filled_cells(row)))
