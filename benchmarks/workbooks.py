"""Reading a history from a large workbook, formats and all, against pandas' values alone."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Ratio, time_ratios
from fatiguedb.readers.signals import read_signal
from fatiguedb.spec.reading import ReadOptions

ROWS = 100_000


def measure() -> Iterator[Ratio]:
    stresses = np.random.default_rng(1).normal(0, 100, (ROWS, 3)).round(3)
    table = pd.DataFrame(stresses, columns=["A (MPa)", "B (MPa)", "C (MPa)"])
    table.insert(0, "Time (s)", np.arange(ROWS) / 100)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "history.xlsx")
        table.to_excel(path, index=False, engine="xlsxwriter")
        read = partial(read_signal, path, "B", ReadOptions())
        np.testing.assert_array_equal(read().values, table["B (MPa)"])
        peer = partial(pd.read_excel, path, engine="calamine")
        yield Ratio(
            "Reading 1e5 rows of xlsx, time over `pandas.read_excel` with calamine",
            time_ratios(read, peer, 3),
            at_most=6,
        )
