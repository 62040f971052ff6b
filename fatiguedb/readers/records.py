"""Long tables of numbers.

The table reader finds the layout from the first rows. A compiled reader takes the rows of plain
numbers, and the table reader every other row, which it either reads or names.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import announce
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.readers.files import decode, open_input, require_short_lines
from fatiguedb.readers.grids import FIXED, HEAD_ROWS, Row, TextGrid
from fatiguedb.readers.headers import Vocabulary
from fatiguedb.readers.plain_rows import SPACE, RowFormat, follow_clock, read_plain_rows
from fatiguedb.readers.rows import OtherBlock, other_block
from fatiguedb.readers.table import InputTable
from fatiguedb.readers.workbooks import WORKBOOK_MARKS
from fatiguedb.spec.reading import ReadOptions
from fitting.arrays import Floats
from fitting.messages import Notice

# A file of up to SMALL_BYTES is not worth the import of the compiled reader.
HEAD_BYTES, SMALL_BYTES, PIECE_BYTES = 2**12, 2**16, 2**24
FEWEST_HEAD_LINES = HEAD_ROWS
EMPTY = Row(0, [""])
FILL_IN = "Fill it in, or remove the row."
MORE = " More such rows follow."


class Record:
    """`table` holds the header and the first rows: bind its columns, then ask for `arrays`.

    Before that, `labels` may be given a function that finds the number in a column of text, and
    `clocks` the names of those that hold clock times. `blanks` are texts for a missing value.
    """

    def __init__(self, file: FileLike, vocabulary: Vocabulary, options: ReadOptions) -> None:
        self.file = open_input(file)
        self.labels: dict[str, Callable[[str], float]] = {}
        self.clocks: set[str] = set()
        self.blanks: set[str] = set()
        self._data = self.file.data
        self._head = len(self._data)
        may_cut = not (self._data.startswith(WORKBOOK_MARKS) or options.where)
        if self._head > SMALL_BYTES and may_cut:
            require_short_lines(self.file.name, self._data)
            start = self._data[:HEAD_BYTES]
            lacks_newlines = b"\0" in start or (b"\r" in start and b"\n" not in start)
            if len(self._data) > HEAD_BYTES and lacks_newlines:
                # Wide encodings and bare carriage returns cannot be cut at a byte of \n.
                decode(InputFile(self.file.name, start), options.encoding)
                self._data = decode(self.file, options.encoding)[0].encode()
                options = replace(options, encoding="utf-8")
            self._data = _with_lines_skipped(self._data, options.skipped)
            lines = FEWEST_HEAD_LINES
            for rows in sorted(options.skipped, key=lambda each: each.start):
                lines += len(rows) if rows.start <= lines else 0
            self._head = _line_end(self._data, max(_after_lines(self._data, lines), HEAD_BYTES))
        head = InputFile(self.file.name, self._data[: self._head])
        with self._whole_blocks():
            self.table = InputTable(head, vocabulary, options)

    @contextmanager
    def _whole_blocks(self) -> Iterator[None]:
        """Only the whole file shows where a block ends."""
        try:
            yield
        except OtherBlock as error:
            grid = error.layout.grid
            if self._head == len(self._data) or not isinstance(grid, TextGrid):
                raise
            text = decode(InputFile(self.file.name, self._data), grid.encoding)[0]
            raise other_block(error.layout, replace(grid, text=text), error.row) from None

    def arrays(
        self, names: Sequence[str], may_lack: Collection[str] = (), fix: str = FILL_IN
    ) -> list[Floats]:
        """The columns in internal units. A missing value is NaN in those that `may_lack` one, and
        otherwise an error with this `fix`.
        """
        self._names, self._may_lack, self._fix, table = names, may_lack, fix, self.table
        first = self._read_rows()
        if self._head == len(self._data):
            return first
        data, place, format = self._data, self._head, self._format()
        out = np.empty((len(names), len(first[0]) + _count(data, b"\n") + 1))
        out[:, : len(first[0])] = first
        filled, line = len(first[0]), data.count(b"\n", 0, place) + 1
        # The last rows may be totals or notes.
        tail = _line_end(data, max(len(data) - HEAD_BYTES, 0))
        tail = tail if data[tail - 1 : tail] == b"\n" else 0
        while place < len(data):
            announce(f"Reading {self.file.name}: {place / len(data):.0%}")
            end = min(_line_end(data, place + PIECE_BYTES), tail)
            if place < end and format and not table.body.is_outside:
                place, rows, blanks = read_plain_rows(
                    np.frombuffer(data, np.uint8), place, end, format, out, filled
                )
                self._fill_in_labels(out[:, filled : filled + rows], format)
                filled, line = filled + rows, line + rows + blanks
                if place == end:
                    continue
            piece = data[place : _line_end(data, place + HEAD_BYTES // 4)]
            parts = self._read_piece(piece, line)
            out[:, filled : filled + len(parts[0])] = parts
            filled += len(parts[0])
            line, place = line + piece.count(b"\n"), place + len(piece)
        return [*out[:, :filled]]

    def _format(self) -> RowFormat | None:
        table, grid = self.table, self._grid
        units = {n: table.unit_or_internal(n) for n in self._names if n not in self.labels}
        # A column of whole numbers shows no mark, and says "." for want of one.
        mark = min(table.decimal_mark(n, table.cells(n), unit) for n, unit in units.items())
        targets = np.full(table.layout.shape.width, -1)
        places = [table.places[name][0] for name in self._names]
        if max(places) >= len(targets):
            return None
        targets[places] = range(len(self._names))
        factors = [units[name].factor if name in units else np.nan for name in self._names]
        has_offset = any(unit.offset for unit in units.values())
        if mark == grid.separator or has_offset or np.sum(targets >= 0) < len(factors):
            return None
        separator = SPACE if grid.is_spaced else ord(grid.separator)
        return RowFormat(separator, ord(mark), targets, np.array(factors, dtype=float))

    def _fill_in_labels(self, columns: Floats, format: RowFormat) -> None:
        """The compiled reader has left in them the place of each cell in the file."""
        separator = self._grid.separator.replace(FIXED, "spaces")
        grid = replace(self._grid, skipped=(), spans=(), separator=separator)
        for name, column in zip(self._names, columns, strict=True):
            if name not in self.labels or not len(column):
                continue
            since = np.zeros(len(column) if name in self.clocks else 1)
            if name in self.clocks:
                follow_clock(np.frombuffer(self._data, np.uint8), format.separator, column, since)
            firsts = np.flatnonzero(np.diff(column, prepend=-1))
            starts = column[firsts].astype(int)
            lines = (self._data[at : _line_end(self._data, at)].decode("latin-1") for at in starts)
            cells = (next(replace(grid, text=line).rows(), EMPTY).cells[0] for line in lines)
            numbers = [self.labels[name](str(cell)) for cell in cells]
            column[:] = np.repeat(numbers, np.diff(firsts, append=len(column))) + since

    def _read_piece(self, piece: bytes, line: int) -> list[Floats]:
        table, grid = self.table, self._grid
        text = decode(InputFile(self.file.name, piece), grid.encoding)[0]
        head_rows = table.rows
        with self._whole_blocks():
            table.rows, notices = table.body.read(replace(grid, text=text, first_line=line))
        _merge(table.notices, notices)
        parts = self._read_rows()
        table.rows = head_rows
        return parts

    @property
    def _grid(self) -> TextGrid:
        assert isinstance(self.table.layout.grid, TextGrid)
        return self.table.layout.grid

    def _read_rows(self) -> list[Floats]:
        table, columns = self.table, []
        for name in self._names:
            if label := self.labels.get(name):
                column = np.array([label(text or "") for text in table.texts(name)], dtype=float)
            else:
                cells = table.cells(name)
                if self.blanks:
                    cells = ["" if str(c).casefold() in self.blanks else c for c in cells]
                column = np.array(table.numbers(name, cells), dtype=float)
            if name not in self._may_lack and np.isnan(column).any():
                row = table.rows[int(np.isnan(column).argmax())]
                raise FatigueError(f"{table.at(row, name)}: the value is missing. {self._fix}")
            columns.append(column)
        return columns


def _merge(known: list[Notice], notices: list[Notice]) -> None:
    """A record of many blocks would repeat each notice for every piece."""
    for notice in notices:
        cause = notice.message.rpartition("row ")[0] or notice.message
        earlier = [place for place, each in enumerate(known) if each.message.startswith(cause)]
        if not earlier:
            known.append(notice)
        elif cause != notice.message and not known[earlier[0]].message.endswith(MORE):
            known[earlier[0]] = Notice(notice.code, known[earlier[0]].message + MORE)


def _with_lines_skipped(data: bytes, skipped: Sequence[range]) -> bytes:
    """A comment in place of each stops the compiled reader, and keeps the lines' numbers."""
    for rows in skipped:
        start = _after_lines(data, rows.start - 1)
        end = _after_lines(data, len(rows), start)
        data = b"".join((data[:start], b"#\n" * data.count(b"\n", start, end), data[end:]))
    return data


def _after_lines(data: bytes, count: int, place: int = 0) -> int:
    while count > 0 and place < len(data):
        place, count = _line_end(data, place), count - 1
    return place


def _count(data: bytes, byte: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    view = np.frombuffer(data, np.uint8)
    return sum(
        int(np.count_nonzero(view[at : at + 2**18] == byte[0])) for at in range(0, len(view), 2**18)
    )


def _line_end(data: bytes, place: int) -> int:
    return data.find(b"\n", place) + 1 or len(data)
