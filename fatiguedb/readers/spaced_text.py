"""Cells that only spaces part: at any space, at two or more, or by their places in the line."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median_low

from fatiguedb.readers.numbers import is_number
from fatiguedb.readers.stamps import is_stamp

Span = tuple[int, int]

PHRASE = re.compile(r"\S+(?: \S+)*")
# The top of a solver's page may hold as many numbers as a row of data.
PAGE = re.compile(r"(?i)\b(page|seite|subcase)[\s:]+\d+\b(?!\.\d)")
# A unit in brackets stays with its name, and so does the number of Abaqus's `@Loc 1`.
ANY_SPACE = re.compile(r"(?<!@Loc)\s+(?![\s\[]|\([^\d.])")
WIDE_SPACE = re.compile(r"\s{2,}|\t")
# A number that fills its column touches the one before: 1.0E-01-5.0E+01, or 1.0E-015.0E+01.
TOUCHING = re.compile(r"(?<=[\d.])(?=-\d*\.\d)|(?<=\d[eEdD][-+]\d\d)(?=\d?\.\d)")
WORD = re.compile(rf"\S+?(?:(?!\S)|{TOUCHING.pattern})")


def cut_at_spaces(line: str) -> list[str]:
    """
    >>> cut_at_spaces("Force (kN) 1.5E+01-2.0E+00 2026-03-01")
    ['Force (kN)', '1.5E+01', '-2.0E+00', '2026-03-01']
    """
    return _numbers_apart(ANY_SPACE.split(line.strip()))


def cut_at_wide_spaces(line: str) -> list[str]:
    """
    >>> cut_at_wide_spaces("Lot 7  1 750 000  0.1 -50.0")
    ['Lot 7', '1 750 000', '0.1', '-50.0']
    """
    return _numbers_apart(WIDE_SPACE.split(line.strip()))


def _numbers_apart(cells: list[str]) -> list[str]:
    apart = []
    for cell in cells:
        is_several = (" " in cell or TOUCHING.search(cell)) and not is_number(cell)
        parts = TOUCHING.sub(" ", cell).split() if is_several else []
        apart += parts if parts and all(map(is_number, parts)) else [cell]
    return apart


def column_spans(lines: list[str]) -> list[Span]:
    """Where the columns of a fixed-width table lie: between places that no row of data fills.

    >>> column_spans(["Sa  R   Cycles", "410     52000", "350 0.1 190000", "300 -1  840000"])
    [(0, 3), (4, 7), (8, 14)]
    """
    above, data = _longest_run_of_data([e for e in lines if e.strip() and not PAGE.search(e)])
    if data[1:] and data[0].strip().isdecimal():
        # A count of the rows is in no column.
        data = data[1:]
    words = (word for line in data for word in WORD.finditer(line))
    signs = {each.start() for line in data for each in re.finditer(r"-\d*\.\d", line)}
    spans: list[tuple[int, int, bool]] = []
    for start, end, is_text in sorted((*word.span(), not is_number(word[0])) for word in words):
        # One space parts numbers, but not the words of a remark. A minus sign needs none.
        touches = spans and start == spans[-1][1] and start in signs and not spans[-1][2]
        if spans and start <= spans[-1][1] + (is_text and spans[-1][2]) and not touches:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]), is_text or spans[-1][2])
        else:
            spans.append((start, end, is_text))
    numeric = [(start, end) for start, end, is_text in spans if not is_text]
    if any(" " in line[start:end].strip() for start, end in numeric for line in data):
        # Numbers that are not in line have run their columns together.
        return []
    gaps = {tuple(WORD.split(line.rstrip())) for line in data}
    if len(gaps) == 1 and len(spans) > len(WORD.findall(data[0])):
        # The same spaces in every row: numbers of other lengths have shifted, and none is blank.
        return []
    filled = [(start, end) for start, end, _ in spans]
    # A column that is blank throughout shows only in the header.
    names = [each.span() for each in PHRASE.finditer(above)]
    blank = [name for name in names if all(name[1] <= a or b <= name[0] for a, b in filled)]
    return sorted(filled + blank) if len(names) == len(filled) + len(blank) else filled


def _longest_run_of_data(lines: list[str]) -> tuple[str, list[str]]:
    """The line above it, and its lines."""
    shares = [*map(_share_of_numbers, lines)]
    groups = groupby(range(len(lines)), lambda place: shares[place] > 0)
    runs = ([*run] for has_numbers, run in groups if has_numbers)
    if not (run := max(runs, key=len, default=[])):
        return "", []
    # A title or a header such as `Gauge 1` has a few numbers too.
    usual = median_low(shares[place] for place in run)
    first = next(p for p in run if shares[p] >= usual or (usual < 1 and shares[p] > usual / 2))
    return lines[first - 1] if first else "", lines[first : run[-1] + 1]


def _share_of_numbers(line: str) -> float:
    words = WORD.findall(line)
    return 0 if words[0].startswith("#") else sum(map(is_number, words)) / len(words)


def is_in_line(line: str, spans: Sequence[Span]) -> bool:
    """Whether it holds only numbers and times, each within a column or flush with its edge.

    >>> is_in_line("1     -20", [(0, 2), (3, 5), (7, 9)]), is_in_line("1.5 2", [(0, 2), (3, 4)])
    (True, False)
    """
    return all(
        (is_number(word[0]) or is_stamp(word[0]))
        and any(
            word.start() == a or word.end() == b or a < word.start() < word.end() < b
            for a, b in spans
        )
        for word in WORD.finditer(line)
    )


def cut_at_columns(line: str, spans: Sequence[Span]) -> list[str]:
    """A cell for each span, empty ones too. A word is never cut, though it be out of line.

    >>> cut_at_columns("Max stress R Life, N", [(7, 10), (11, 12), (15, 20)])
    ['Max stress', 'R', 'Life, N']
    >>> cut_at_columns("       410     52000", [(7, 10), (11, 12), (15, 20)])
    ['410', '', '52000']
    """
    words = cut_at_spaces(line)
    if len(words) == len(spans) and all(map(is_number, words)):
        return words
    line = line.rstrip().ljust(spans[-1][1]) + "  "
    gaps = [each.span() for each in re.finditer(rf"^\s*|\s+|{TOUCHING.pattern}", line)]
    cuts = [0]
    for (_, left_end), (right_start, _) in pairwise(spans):
        cuts.append(max(_best_gap(gaps, left_end, right_start), cuts[-1]))
    cells = (line[start:end].split() for start, end in pairwise([*cuts, len(line)]))
    # Two numbers in one cell must not pass for one with a space between its thousands.
    return [("  " if all(map(is_number, words)) else " ").join(words) for words in cells]


def _best_gap(gaps: list[Span], left_end: int, right_start: int) -> int:
    """Where to part two columns: in the nearest gap; of several, a wide one or one at an edge."""

    def fitness(gap: Span) -> tuple[int, bool, bool]:
        distance = max(left_end - gap[1] + 1, gap[0] - right_start + 1, 0)
        return -distance, gap[1] - gap[0] > 1, gap[0] == left_end or gap[1] == right_start

    return max(gaps, key=fitness)[0]
