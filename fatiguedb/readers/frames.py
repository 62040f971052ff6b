"""Tables that Python holds, as the files that the readers take and a prediction keeps."""

import csv
import io
import os
from typing import TYPE_CHECKING, Any

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile
from fatiguedb.readers.numbers import is_number

if TYPE_CHECKING:
    import pandas as pd


def is_table(given: object) -> bool:
    """Whether it is a DataFrame or an open file."""
    return hasattr(given, "read") or (hasattr(given, "to_csv") and hasattr(given, "columns"))


def as_input(given: Any, name: str = "") -> Any:
    """A DataFrame, a Series, an open file or an array as a file. A path stays as it is."""
    if isinstance(given, str | os.PathLike | InputFile):
        return given
    if hasattr(given, "to_csv"):
        frame = given if is_table(given) else given.to_frame()
        return InputFile(str(frame.attrs.get("name", name or "DataFrame")), _csv(frame))
    if hasattr(given, "read"):
        data, own = given.read(), os.path.basename(str(getattr(given, "name", "")))
        return InputFile(own or name or "stream", data.encode() if isinstance(data, str) else data)
    return _array_file(given)


def _csv(frame: "pd.DataFrame") -> bytes:
    """Any index but plain row numbers becomes the first columns: times, frequencies or labels."""
    if frame.empty:
        raise FatigueError("The DataFrame is empty. Check the filter that made it.")
    if numbers := [each for each in frame.columns if isinstance(each, str) and is_number(each)]:
        raise FatigueError(
            f"The DataFrame has a column labelled {numbers[0]!r}, which may be its first row of "
            "data. Read its file with header=None, or give the column a name."
        )
    if frame.index.dtype.kind in "Mm":
        frame = frame.rename_axis(frame.index.name or "time")
    has_headers = any(isinstance(each, str | tuple) for each in (*frame.columns, frame.index.name))
    # A label that is a number must not be read as one. Whole numbers stay so beside a NaN.
    frame = frame.rename(columns=lambda each: each if isinstance(each, str) else f"column {each}")
    frame = frame.convert_dtypes()
    if _has_own_index(frame):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    for column, kind in frame.dtypes.items():
        if kind.kind == "m":
            frame = frame.assign(**{str(column): frame[column].dt.total_seconds()})
            frame = frame.rename(columns={column: f"{column} (s)"})
    text = frame.to_csv(
        index=False,
        header=has_headers,
        lineterminator="\n",
        # Quoted, a label that starts with # is no comment.
        quoting=csv.QUOTE_NONNUMERIC,
        # An empty line would pass for no row at all.
        na_rep="NaN" if len(frame.columns) == 1 else "",
    )
    return text.encode(errors="replace")


def _has_own_index(frame: "pd.DataFrame") -> bool:
    return frame.index.dtype.kind not in "iu" or frame.index.name is not None


def has_unclear_places(given: Any) -> bool:
    """Whether "column 2" of a DataFrame could be a label, or a place with or without the index."""
    if not (is_table(given) and hasattr(given, "columns")):
        return False
    return _has_own_index(given) or not all(isinstance(e, str | tuple) for e in given.columns)


def _array_file(given: Any) -> InputFile:
    import numpy as np

    array, stream = np.asarray(given), io.BytesIO()
    if array.dtype.kind not in "fiu" or not array.ndim or np.ma.is_masked(given):
        raise TypeError(
            f"A {type(given).__name__} is no table. Give a path, a DataFrame, an open file, or "
            "for a history an array of numbers."
        )
    np.save(stream, array)
    return InputFile("array.npy", stream.getvalue())
