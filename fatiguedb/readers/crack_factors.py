"""A table of the geometry factor Y against a crack's length."""

import re

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import FileLike
from fatiguedb.readers.cracks import (
    LENGTH_FIELDS,
    LENGTH_WORDS,
    column_with_unit,
    crack_lengths,
    positive_column,
)
from fatiguedb.readers.headers import Field, Vocabulary
from fatiguedb.readers.table import InputTable
from fatiguedb.spec.reading import ReadOptions

FACTOR_TABLE = Vocabulary(
    {
        **LENGTH_FIELDS,
        "share": Field("fraction"),
        "full_share": Field("fraction", "full share"),
        "Y": Field("number"),
    },
    {
        **LENGTH_WORDS,
        "share": "a/w, alpha, α",
        "full share": "2a/w",
        "Y": "beta, β, f, geometry factor, shape factor, correction factor",
    },
)
# The options that describe a file are those of the loading or the tests, not of this table.
ADVICE_BY_OPTION = re.compile(
    r"(?<=\. )(?:(?!\. ).)*--(map|column-unit|decimal|sheet|encoding|skip-rows|hidden-rows).*"
)
LAYOUT = "Save a table of Y alone in its file, with decimal points, and headers such as `a (mm),Y`."


def read_factors(file: FileLike, width: float | None) -> list[list[float]]:
    """Pairs of a length in metres and its Y."""
    try:
        return _pairs(InputTable(file, FACTOR_TABLE, ReadOptions()), width)
    except FatigueError as error:
        if not ADVICE_BY_OPTION.search(str(error)):
            raise
        raise FatigueError(ADVICE_BY_OPTION.sub(LAYOUT, str(error))) from None


def _pairs(table: InputTable, width: float | None) -> list[list[float]]:
    share = "share" if "share" in table else "full_share"
    if "Y" not in table:
        raise table.missing("the geometry factor", "Y")
    if "crack_length" in table or "full_length" in table:
        lengths = crack_lengths(table, may_be_zero=True)
    elif share not in table:
        raise table.missing("the crack's length", "crack_length")
    elif width is None:
        raise FatigueError(f"{table.name} gives {table.header(share)}, so it needs --width.")
    else:
        lengths = column_with_unit(table, share) * width / (1 if share == "share" else 2)
    pairs = np.column_stack([lengths, positive_column(table, "Y")])
    if (gaps := np.isnan(pairs).any(axis=1)).any():
        row = table.rows[int(np.argmax(gaps))].number
        raise FatigueError(f"{table.name}, row {row} lacks its length or its Y. Fill it in.")
    return pairs.tolist()
