"""Tables that are written a part at a time, since memory may not hold them."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from fatiguedb.core.results import Columns

ROWS_AT_ONCE = 2**14


def json_with(document: dict[str, Any], key: str, parts: Iterable[Columns]) -> Iterator[str]:
    """The text of the document, with the rows of the parts, which are finite, as its last key."""
    others = {name: value for name, value in document.items() if name != key}
    yield json.dumps(others | {key: []}, allow_nan=False).removesuffix("]}")
    comma = ""
    for part in parts:
        row = "{" + ", ".join(f'"{name}": %r' for name in vars(part)) + "}"
        for text in _rows(part, row, ", "):
            yield comma + text
            comma = ", "
    yield "]}\n"


def csv_of_parts(parts: Iterable[Columns]) -> Iterator[str]:
    for number, part in enumerate(parts):
        if not number:
            yield ",".join(vars(part)) + "\n"
        yield from _rows(part, ",".join(["%r"] * len(vars(part))) + "\n", "")


def _rows(part: Columns, row: str, between: str) -> Iterator[str]:
    for start in range(0, len(part), ROWS_AT_ONCE):
        columns = (each[start : start + ROWS_AT_ONCE].tolist() for each in vars(part).values())
        yield between.join(map(row.__mod__, zip(*columns, strict=True)))
