"""What the rows of a table look like, and how one that is a little off is brought into line."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from fatiguedb.readers.grids import Row
from fatiguedb.readers.numbers import cell_text, is_missing, is_number
from fatiguedb.readers.runouts import REMARK
from fatiguedb.readers.stamps import is_stamp

NOTE_MARKS = ("#", ":", "!", "//")
# These could name a block or a specimen, so they start a footer only in a column of numbers.
STATISTIC = re.compile(
    r"(?i)(min|max)(imum|ima)?\b|(total|sum|mean|average|avg|median|std|stdev|standard|rms|range)\b"
)


@dataclass(frozen=True)
class TableShape:
    """`numeric` and `textual` are the columns that mostly hold numbers, and mostly words."""

    width: int
    is_spaced: bool
    numeric: frozenset[int]
    textual: frozenset[int]

    @classmethod
    def of(cls, rows: Iterable[Row], width: int, is_spaced: bool) -> "TableShape":
        kinds = Counter(each for row in rows for each in enumerate(map(kind_of, row.cells[:width])))
        lead = [kinds[place, "number"] - kinds[place, "word"] for place in range(width)]
        numeric = frozenset(place for place, each in enumerate(lead) if each > 0)
        textual = frozenset(place for place, each in enumerate(lead) if each < 0)
        return cls(width, is_spaced, numeric, textual)

    def tidied(self, row: Row) -> tuple[Row, str]:
        """The row with a cell for each column, if that can be done; and the note that ended it."""
        cells, width = row.cells, self.width
        if len(cells) == width:
            return row, ""
        if len(cells) < width:
            # Only a remark can be left off without shifting the cells after it.
            lacks_remarks = self.is_spaced and self.textual.issuperset(range(len(cells), width))
            padding = [""] * (width - len(cells)) if lacks_remarks else []
            return row._replace(cells=[*cells, *padding]), ""
        if self.is_spaced:
            cells = _with_whole_stamps(cells, width)
        note = " ".join(map(cell_text, cells[width:])).strip()
        ends_in_word = kind_of(cells[width - 1]) == "word"
        if note and self.is_spaced and ends_in_word and width - 1 in self.textual:
            cells, note = [*cells[: width - 1], f"{cells[width - 1]} {note}"], ""
        elif note.startswith(NOTE_MARKS) or self._is_runout_mark(note, cells[width:]):
            cells = cells[:width]
        else:
            note = ""
        return row._replace(cells=cells), note

    def _is_runout_mark(self, note: str, cells: list[str | float]) -> bool:
        """After a number only: a column of remarks may hold the end of a number cut in two."""
        follows_number = self.width - 1 in self.numeric
        return follows_number and bool(REMARK.search(note)) and not is_number(cells[0])

    def has_width(self, row: Row) -> bool:
        """Of a tidied row. Between separators, empty cells may be added or left off at its end."""
        if len(row.cells) < self.width:
            return not self.is_spaced
        return all(cell == "" for cell in row.cells[self.width :])

    def words_for_numbers(self, row: Row) -> int:
        """How many of the columns of numbers hold a word."""
        return sum(p in self.numeric and kind_of(c) == "word" for p, c in enumerate(row.cells))


def without_footers(rows: list[Row]) -> Iterator[Row]:
    """A solver's footer may have more rows than its table, and of the same width."""
    follows_number = is_in_footer = False
    for row in rows:
        is_label = kind_of(row.cells[0]) != "number"
        starts_footer = follows_number and starts_statistic(row)
        is_in_footer, follows_number = is_label and (is_in_footer or starts_footer), not is_label
        if not is_in_footer:
            yield row


def starts_statistic(row: Row) -> bool:
    return bool(STATISTIC.match(next(cell_text(cell) for cell in row.cells if cell != "")))


@lru_cache(maxsize=4096, typed=True)
def kind_of(cell: str | float) -> str:
    """A date or a clock time counts as a number."""
    if is_missing(cell):
        return "missing"
    return "number" if is_number(cell) or is_stamp(cell) else "word"


def _with_whole_stamps(cells: list[str | float], width: int) -> list[str | float]:
    """Spaces cut `3/1/2026 9:05:01 PM` apart. It is joined until the row has its width."""
    cells = [*cells]
    for place in reversed(range(len(cells) - 1)):
        if len(cells) > width and is_stamp(joined := f"{cells[place]} {cells[place + 1]}"):
            cells[place : place + 2] = [joined]
    return cells
