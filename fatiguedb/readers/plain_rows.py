"""A compiled reader of rows of plain numbers. It stops at the first row that is anything else.

It decides nothing: every row that it leaves goes to the table reader, which holds the rules.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fatiguedb.core.compiled import compiled
from fitting.arrays import Floats

Bytes = NDArray[np.uint8]

TAB, NEWLINE, RETURN, SPACE, QUOTE, HASH, PLUS, MINUS, ZERO, NINE, E = b'\t\n\r "#+-09e'
COLON, POINT, COMMA = b":.,"
# Those up to 1e22 are exact, so a usual number of up to 15 digits is rounded correctly.
POWERS = np.array([float(10**power) for power in range(200)])
# Further digits are beyond a float.
LONGEST = 10**17


class RowFormat(NamedTuple):
    """`targets` gives each cell's row of the output, or -1. A `separator` of SPACE is any blanks.

    A factor of NaN marks text: its output is the place where that run of equal cells began.
    """

    separator: int
    decimal: int
    targets: NDArray[np.int64]
    factors: Floats


def read_plain_rows(
    data: Bytes, start: int, end: int, format: RowFormat, out: Floats, filled: int
) -> tuple[int, int, int]:
    """Where it stopped, its rows, and its empty lines. The byte before `end` must end a line."""
    return _read(data[:end], start, *format, out, filled)


@compiled
def _read(
    data: Bytes,
    start: int,
    separator: int,
    decimal: int,
    targets: NDArray[np.int64],
    factors: Floats,
    out: Floats,
    filled: int,
) -> tuple[int, int, int]:
    # Unsigned, so that indexing need not test for a negative place.
    at, one, rows, blanks = np.uint64(start), np.uint64(1), 0, 0
    blank = SPACE if separator == TAB else TAB
    length = np.uint64(len(data))
    while at < length and data[at] != HASH:
        line = np.int64(at)
        # In a lone column, an empty line may be a missing sample.
        if len(targets) > 1 and data[at + np.uint64(data[at] == RETURN)] == NEWLINE:
            at, blanks = at + one + np.uint64(data[at] == RETURN), blanks + 1
            continue
        for cell in range(len(targets)):
            while data[at] == SPACE or data[at] == blank:
                at += one
            target, first = targets[cell], at
            if target < 0 or np.isnan(factors[target]):
                is_quoted = False
                while data[at] != NEWLINE and (
                    is_quoted
                    or not (data[at] == separator or (separator == SPACE and data[at] == TAB))
                ):
                    is_quoted ^= data[at] == QUOTE
                    at += one
                if is_quoted or (separator == SPACE and (at == first or data[first] == RETURN)):
                    return int(line), rows, blanks
                if target >= 0:
                    run = int(out[target, filled + rows - 1]) if rows else -1
                    is_new = run < 0
                    for place in range(np.int64(at + one - first)):
                        is_new = is_new or data[run + place] != data[np.int64(first) + place]
                    run = int(np.int64(first)) if is_new else run
                    out[target, filled + rows] = run
            else:
                is_quoted = data[at] == QUOTE
                at += np.uint64(is_quoted)
                is_negative = data[at] == MINUS
                at += np.uint64(is_negative or data[at] == PLUS)
                whole, power, begun = 0, 0, at
                while ZERO <= data[at] <= NINE:
                    if whole < LONGEST:
                        whole = 10 * whole + int(np.int64(data[at]) - ZERO)
                    else:
                        power += 1
                    at += one
                digits = int(np.int64(at - begun))
                if data[at] == decimal:
                    at = begun = at + one
                    while ZERO <= data[at] <= NINE:
                        if whole < LONGEST:
                            whole, power = 10 * whole + int(np.int64(data[at]) - ZERO), power - 1
                        at += one
                    digits += int(np.int64(at - begun))
                if data[at] | 32 == E:
                    sign, exponent = -1 if data[at + one] == MINUS else 1, 0
                    at += one + np.uint64(sign < 0 or data[at + one] == PLUS)
                    digits *= ZERO <= data[at] <= NINE
                    while ZERO <= data[at] <= NINE and exponent < 1000:
                        exponent = 10 * exponent + int(np.int64(data[at]) - ZERO)
                        at += one
                    power += sign * exponent
                if not digits or abs(power) >= len(POWERS) or is_quoted != (data[at] == QUOTE):
                    return int(line), rows, blanks
                at += np.uint64(is_quoted)
                scale = POWERS[abs(power)]
                value = whole / scale if power < 0 else whole * scale
                out[target, filled + rows] = (-value if is_negative else value) * factors[target]
            after = at
            while data[at] == SPACE or data[at] == blank or data[at] == RETURN:
                at += one
            if cell == len(targets) - 1:
                is_sound = data[at] == NEWLINE
            else:
                is_sound = data[at] != NEWLINE and (
                    at > after if separator == SPACE else data[at] == separator
                )
            if not is_sound:
                return int(line), rows, blanks
            at += np.uint64(separator != SPACE or cell == len(targets) - 1)
        rows += 1
    return int(np.int64(at)), rows, blanks


@compiled
def follow_clock(data: Bytes, separator: int, starts: Floats, since: Floats) -> None:
    """Spares the table reader most of a column of clock times, which begin at `starts`.

    A cell that differs from the one before only in its `MM:SS.f` gets that one's start, and in
    `since` the seconds that it is later. So about one cell an hour is left to be read.
    """
    anchor, anchor_seconds, anchor_colon, anchor_rest = -1, 0.0, 0, 0
    for row in range(len(starts)):
        start = colon = int(starts[row])
        while data[colon] != COLON and data[colon] != NEWLINE and data[colon] != separator:
            colon += 1
        since[row] = 0.0
        is_clock = data[colon] == COLON
        for place in range(1, 6):
            if is_clock:
                code = data[colon + place]
                top = ZERO + 5 if place % 3 == 1 else NINE
                is_clock = code == COLON if place == 3 else ZERO <= code <= top
        if not is_clock:
            anchor = -1
            continue
        minutes = 10 * (int(data[colon + 1]) - ZERO) + int(data[colon + 2]) - ZERO
        seconds = 60.0 * minutes + 10 * (int(data[colon + 4]) - ZERO) + int(data[colon + 5]) - ZERO
        rest = colon + 6
        if data[rest] in (POINT, COMMA) and data[rest] != separator:
            rest, digit = rest + 1, 0.1
            while ZERO <= data[rest] <= NINE:
                seconds += digit * (int(data[rest]) - ZERO)
                rest, digit = rest + 1, digit / 10
        is_same = anchor >= 0 and colon - start == anchor_colon - anchor
        for place in range(colon - start if is_same else 0):
            is_same = is_same and data[start + place] == data[anchor + place]
        place = 0
        while is_same:
            is_same = data[rest + place] == data[anchor_rest + place]
            if data[rest + place] == separator or data[rest + place] == NEWLINE:
                break
            place += 1
        if is_same:
            starts[row], since[row] = anchor, seconds - anchor_seconds
        else:
            anchor, anchor_seconds, anchor_colon, anchor_rest = start, seconds, colon, rest
