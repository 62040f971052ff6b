"""The runs of rows that could be a table's header, and the name that each gives its columns."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import filterfalse, groupby, islice, zip_longest
from typing import NamedTuple

from fatiguedb.core.units import NO_UNIT, is_unit
from fatiguedb.readers.grids import Row
from fatiguedb.readers.headers import Vocabulary
from fatiguedb.readers.numbers import cell_text, is_missing, is_number
from fatiguedb.readers.shapes import kind_of

TALLEST_HEADER = 3
LONGEST_UNIT = 12


class Header(NamedTuple):
    """The rows from `start` up to `end`, as places in the list of rows, give these `names`.

    A table with no header has an empty name for each column, and starts and ends at its data.
    """

    start: int
    end: int
    names: list[str]

    @property
    def height(self) -> int:
        return self.end - self.start


def possible_headers(rows: list[Row], vocabulary: Vocabulary) -> Iterator[Header]:
    yield from _no_header(rows)
    for start, row in enumerate(rows):
        yield from _starting_at(start, rows)
        if row.comment and start + 1 < len(rows):
            yield from _listed_in_comment(start, rows, vocabulary)


def _no_header(rows: list[Row]) -> Iterator[Header]:
    """The data start at the first row with a number, the first with nothing else, or the first
    that is like most others.
    """
    data = [place for place, row in enumerate(rows) if not row.comment and numbers_in(row)]
    first = data.pop(0) + 1 if _starts_with_count([rows[place] for place in data]) else 0
    plain = (p for p in data if all(is_number(c) or is_missing(c) for c in rows[p].cells))
    kinds = {place: tuple(map(kind_of, rows[place].cells)) for place in data}
    commonest = [kind for kind, _ in Counter(kinds.values()).most_common(1)]
    usual = (place for place in data if kinds[place] in commonest)
    for place in sorted({*data[:1], *islice(plain, 1), *islice(usual, 1)}):
        while place > first and _is_faulty_sample(rows[place - 1]):
            place -= 1
        yield Header(place, place, [""] * len(rows[place].cells))


def _starts_with_count(data: list[Row]) -> bool:
    """A whole number alone, over wider rows that it could be counting."""
    if len(data) < 3:
        return False
    first, second = ([cell_text(c) for c in row.cells if c != ""] for row in data[:2])
    is_alone = len(first) == 1 < len(second)
    return is_alone and first[0].isdecimal() and float(first[0]) >= len(data) - 1


def _starting_at(start: int, rows: list[Row]) -> Iterator[Header]:
    lines: list[list[str]] = []
    for end, row in enumerate(rows[start : start + TALLEST_HEADER], start=start + 1):
        cells = [cell_text(cell) for cell in row.cells]
        if numbers_in(row) > _allowed_numbers(cells, is_first=not lines, below=rows[end : end + 1]):
            return
        if _is_faulty_sample(row) and not (lines and len(cells) > 1):
            return
        if len(lines) == 1 and not any(lines[0][1:]) and len(cells) > 1:
            # One cell on the left is a title.
            return
        cells[0] = cells[0].lstrip("# ")
        # Cut at spaces, the mark of a comment is a cell of its own.
        is_wider = end < len(rows) and len(row.cells) > len(rows[-1].cells)
        lines.append(cells[1:] if row.cells[0] in ("#", "%") and is_wider else cells)
        if len(lines) > 1 or not numbers_in(row):
            yield Header(start, end, joined(lines))
        if len(lines) > 1 and "" in lines[0]:
            yield Header(start, end, joined([_spread(lines[0]), *lines[1:]]))


def _listed_in_comment(start: int, rows: list[Row], vocabulary: Vocabulary) -> Iterator[Header]:
    """A comment may list the columns with commas, though tabs or spaces part the data."""
    text, below = " ".join(map(cell_text, rows[start].cells)).lstrip("# "), rows[start + 1]
    names = [name.strip() for name in re.split(r"[,;](?![^(\[]*[)\]])", text)]
    if len(names) == len(below.cells) > 1 and any(map(vocabulary.read, names)):
        yield Header(start, start + 1, names)


def _is_faulty_sample(row: Row) -> bool:
    """NaN, or a mistyped number such as 25O, is no header: it must get its error."""
    cells = map(cell_text, row.cells)
    return all(is_missing(c) or re.fullmatch(r"(?i)[-+]?(inf|\.?[0-9]\S*)", c) for c in cells)


def _allowed_numbers(cells: list[str], is_first: bool, below: list[Row]) -> float:
    """A unit may be 1. Over a row of units, a few channels may be named by serial numbers."""
    if not is_first:
        return cells.count("1") if len(set(cells)) > 1 else 0
    is_over_units = below and len(below[0].cells) == len(cells) > 2 and not numbers_in(below[0])
    return len(cells) / 2 - 1 if is_over_units else 0


def numbers_in(row: Row) -> int:
    return sum(map(is_number, row.cells))


def is_row_of_units(row: Row, vocabulary: Vocabulary) -> bool:
    """Some cells are units that we know, and the others could be. `S` and `N` are no such row."""
    cells = [text for cell in row.cells if (text := cell_text(cell).strip("#()[]{}<> "))]
    units = [cell for cell in cells if is_unit(cell) and cell != "S"]
    others = [cell for cell in cells if cell not in units]
    return any(cell not in NO_UNIT.split() for cell in units) and not any(
        len(cell) > LONGEST_UNIT or is_number(cell) or vocabulary.read(cell) for cell in others
    )


def has_same_names(row: Row, other: Row) -> bool:
    """In any order, and with any units.

    >>> has_same_names(Row(1, ["t (s)", "Sx (MPa)"]), Row(9, ["Sx_ksi", "t_ms"]))
    True
    """
    names = [sorted(filterfalse(is_unit, words_of(each))) for each in (row, other)]
    return names[0] == names[1]


def is_like_header(row: Row, header: Row) -> bool:
    return has_same_names(row, header) or bool({*row.cells} & {*header.cells} - {""})


def words_of(row: Row) -> list[str]:
    return re.findall(r"[^\W_]+|%", " ".join(map(cell_text, row.cells)))


def _spread(groups: list[str]) -> list[str]:
    """A group's name stands over the empty cells to its right, as in merged cells."""
    spread: list[str] = []
    for cell in groups:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread


def joined(lines: list[list[str]]) -> list[str]:
    """Each column's texts, from the top down. A cell that is merged over rows counts once."""
    columns = zip_longest(*lines, fillvalue="")
    return [" ".join(text for text, _ in groupby(parts) if text) for parts in columns]


def as_phrases(words: list[str], width: int, vocabulary: Vocabulary) -> list[str]:
    """Headers that single spaces cut apart, joined again until they are as many as the columns."""
    headers = words[:1]
    for place, word in enumerate(words[1:], start=1):
        if len(headers) + len(words) - place > width and vocabulary.read(f"{headers[-1]} {word}"):
            headers[-1] += f" {word}"
        else:
            headers.append(word)
    return headers
