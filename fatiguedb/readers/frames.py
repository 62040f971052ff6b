"""Tables that Python holds, as the files that the readers take and a prediction keeps."""

import csv
import io
import os
from typing import TYPE_CHECKING, Any

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import InputFile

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
    has_headers = frame.columns.dtype.kind not in "iu"
    if frame.index.dtype.kind in "Mm":
        frame = frame.rename_axis(frame.index.name or "time")
    if frame.index.dtype.kind not in "iu" or frame.index.name is not None:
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
