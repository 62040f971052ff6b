"""Reading and reducing a long record, against `pandas.read_csv`."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import fatiguedb as fdb
from benchmarks.timing import Ratio, peak_bytes, time_ratios
from fatiguedb.readers.machine_records import read_machine_record
from fatiguedb.spec.reading import ReadOptions

ROWS, PER_CYCLE, COLUMNS = 5 * 10**6, 200, 3


def write_record(path: Path, rows: int) -> Path:
    """Every column is needed, so that both sides parse the same numbers."""
    phase = np.linspace(0, 2 * np.pi, PER_CYCLE, endpoint=False)
    pairs = zip(0.5 * np.sin(phase), 400 * np.sin(phase + 0.4), strict=True)
    loop = "".join(f"@,{strain:.5f},{stress:.3f}\n" for strain, stress in pairs)
    with path.open("w") as file:
        file.write("Cycle,Strain (%),Stress (MPa)\n")
        file.writelines(loop.replace("@", str(cycle + 1)) for cycle in range(rows // PER_CYCLE))
    return path


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        path = write_record(Path(folder, "record.csv"), ROWS)
        peer, reduce = partial(pd.read_csv, path), partial(fdb.reduce_records, path)
        read = partial(read_machine_record, path, ReadOptions(), None)
        np.testing.assert_array_equal(read().stress[0], peer()["Stress (MPa)"])
        yield Ratio(
            "Reading 5e6 rows, time over `pandas.read_csv`", time_ratios(read, peer, 5), at_most=1.5
        )
        yield Ratio(
            "Reading and reducing them, time over `pandas.read_csv`",
            time_ratios(reduce, peer, 5),
            at_most=3,
        )
        memory = peak_bytes(reduce)
        yield Ratio(
            "Reducing, peak memory over the numbers' size",
            [memory / (8 * COLUMNS * ROWS)],
            at_most=4,
        )
        longer = partial(fdb.reduce_records, write_record(Path(folder, "long.csv"), 10 * ROWS))
        yield Ratio(
            "Reducing, time for 5e7 rows over 5e6", time_ratios(longer, reduce, 1), at_most=15
        )
        yield Ratio(
            "Reducing, memory for 5e7 rows over 5e6", [peak_bytes(longer) / memory], at_most=11
        )
