"""Which of the rows under a header are data. None that could be is dropped in silence."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import pairwise

from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.units import is_unit
from fatiguedb.readers.grids import Grid, Row
from fatiguedb.readers.header_rows import has_same_names, is_like_header, words_of
from fatiguedb.readers.headers import BRACKETS, Vocabulary
from fatiguedb.readers.layout import Layout
from fatiguedb.readers.numbers import any_number, cell_text, is_missing, is_number
from fatiguedb.readers.runouts import REMARK
from fatiguedb.readers.shapes import kind_of, starts_statistic
from fatiguedb.readers.spaced_text import PAGE
from fitting.messages import Notice

SUMMARY = re.compile(r"(?i)(grand |sub)?totals?:?|sum:?|average:?|mean:?|std\.? ?dev\.?:?")
LABEL = re.compile(rf"{SUMMARY.pattern}|((min|max)(imum)?|rms):?")
NO_NUMBER = re.compile(r"(?i)[-+]?(nan|inf)|n/a|#.*")
REPEATED_TITLE, REPEATED_HEADER = "a repeated title", "a repeated header"
PAGE_TOP = "the top of a page"
IN_TITLE, NOTE, A_SUMMARY = "part of the title", "a note", "a summary"


class OtherBlock(FatigueError):
    """The reader of a long file words it again, since the block may go on past a piece."""

    layout: Layout
    row: Row


class Body:
    """A machine or a solver may write block after block, each under its title and header, and
    not all alike. A long file comes in pieces, so this remembers what the last row was part of.
    """

    def __init__(self, layout: Layout, vocabulary: Vocabulary) -> None:
        self.layout, self.shape, self.vocabulary = layout, layout.shape, vocabulary
        self._is_in_other_table = self._is_in_footer = self._follows_title = False
        self.has_marks_past_columns = self._follows_label = False
        self._other_header: Row | None = None
        self._header_rows = [filled_cells(row) for row in layout.header_rows]
        titles = [row for row in layout.title_rows if not row.comment]
        starts = (row.cells[0] for row in titles)
        self._title_starts = {cell for cell in starts if not (is_number(cell) or is_missing(cell))}
        self._title_words = {*map(_words, titles)} - {""}

    @property
    def is_outside(self) -> bool:
        """Whether a row of plain numbers could not simply be taken as data now."""
        return self._is_in_other_table or self._is_in_footer or bool(self._other_header)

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
                continue
            reason = self.reason_to_skip(row, outside.get(row.number))
            if reason in (None, NOTE, REPEATED_TITLE, REPEATED_HEADER):
                self._watch_headers(row)
            if reason:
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

    def _watch_headers(self, row: Row) -> None:
        """Remember a header that is not the table's own, until the table's own comes again."""
        if filled_cells(row) in self._header_rows[:1]:
            self._other_header = None
        elif not self._other_header and self._is_other_header(row):
            self._other_header = row

    def _is_other_header(self, row: Row) -> bool:
        own_rows = self.layout.header_rows
        if row.comment:
            alike = [own for own in own_rows if own.comment and has_same_names(row, own)]
            return bool(alike) and words_of(row) not in map(words_of, alike)
        if any(map(any_number, row.cells)) or not self.shape.words_for_numbers(row):
            return False
        filled = filled_cells(row)
        if filled in self._header_rows or _words(row) in self._title_words:
            return False
        return (
            all(map(is_unit, filled))
            or any(is_unit(each[1:-1]) for each in BRACKETS.findall(" ".join(filled)))
            or any(is_like_header(row, own) for own in own_rows[:1])
        )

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
        start = self._header_rows[0][0] if self._header_rows else None
        part: str | None = NOTE
        for row in reversed(rows):
            if start in row.cells and filled_cells(row) == self._header_rows[0]:
                part = PAGE_TOP
            elif part and not row.comment:
                if self._is_prose(row) or (
                    part != NOTE and PAGE.search(" ".join(filled_cells(row)))
                ):
                    outside[row.number] = part
                else:
                    part = None
            elif not (part or start):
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
        follows_label, self._follows_label = self._follows_label, False
        self._follows_title = self._is_title(row, outside)
        if self._follows_title:
            return REPEATED_TITLE
        if filled in self._header_rows:
            self._is_in_other_table &= filled != self._header_rows[0]
            return REPEATED_HEADER
        if follows_title and outside != PAGE_TOP:
            self._is_in_other_table |= 2 * sum(map(is_number, filled)) < len(filled) > 1
        if self._is_in_other_table:
            return "a table of other columns"
        # A footer goes on with rows such as "At node", which have the table's own width.
        is_label = 0 in self.shape.numeric and kind_of(row.cells[0]) != "number"
        # A `Total` alone in its row has its value in the next.
        self._follows_label = is_label and bool(LABEL.fullmatch(" ".join(filled)))
        starts_footer = self._follows_label or starts_statistic(row)
        self._is_in_footer = is_label and (self._is_in_footer or starts_footer)
        is_summary = self._is_in_footer or follows_label or SUMMARY.fullmatch(filled[0])
        return A_SUMMARY if is_summary else outside

    def _is_title(self, row: Row, outside: str | None) -> bool:
        if row.cells[0] in self._title_starts and sum(map(is_number, row.cells)) < 2:
            return True
        return bool(outside) and _words(row) in self._title_words

    def tidied(self, grid: Grid, row: Row) -> tuple[Row, str]:
        """A row of another width or block would put its values under the wrong headers."""
        if self._other_header:
            raise other_block(self.layout, grid, self._other_header)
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


def other_block(layout: Layout, grid: Grid, header: Row) -> OtherBlock:
    """The block runs to the end of the grid, or to the next whole repeat of the first header."""
    own = [filled_cells(row) for row in layout.header_rows]
    latest, last = deque[Row](maxlen=len(own)), header
    for last in (row for row in grid.rows() if row.number > header.number):
        latest.append(last)
        if own and [*map(filled_cells, latest)] == own:
            last = Row(latest[0].number - 1, [])
            break
    error = OtherBlock(
        f"{grid.name}, row {header.number} is another header, so the rows under it may have other "
        "units or columns. Save that block as a file of its own, or leave all of it out with "
        f"{skip_option(grid, header, last)}."
    )
    error.layout, error.row = layout, header
    return error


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
