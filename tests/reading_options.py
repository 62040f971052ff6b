"""Files that each need an option or a format of their own, and the lives that they then give."""

import gzip
import io
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
from scipy.io import savemat

# One cycle of ±100 MPa lasts 10^5 repeats on it.
CURVE = "sn_A=1000;sn_B=-0.2;uts=900"
HEADER, CYCLE = "Stress (MPa)", [100.0, -100.0]
TIMED = b"Time (s),Stress (MPa)\n0,500\n1,-500\n2,100\n3,-100\n4,0\n5,400\n6,-400\n"
BLOCKS = b"Amplitude (MPa),Cycles,Block\n500,1,1\n100,2,2\n100,3,3\n400,1,4\n"


class Way(NamedTuple):
    source: str
    data: bytes
    options: dict
    repeats: float = 1e5


def written(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def workbook(hidden=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if hidden:
            sheet.row_dimensions[hidden].hidden = True
    return written(book.save)


HIDING = workbook(hidden=3, Data=[["Amplitude (MPa)", "Cycles"], [100, 1], [100, 3]])
MPA = {"scale": "1MPa"}
WAYS = {
    "between.csv": Way("blocks", BLOCKS, {"where": ["Block>1", "Block<=3"]}, 1e5 / 5),
    "but.csv": Way("blocks", BLOCKS, {"where": ["Block!=1", "Block!=4"]}, 1e5 / 5),
    "equal.csv": Way("blocks", BLOCKS, {"where": "Block=2"}, 1e5 / 2),
    "ranges.csv": Way("blocks", BLOCKS, {"skip_rows": "2-3,5-5"}, 1e5 / 3),
    "top.csv": Way("history", b"Force (kN)\n7\nStress (MPa)\n100\n-100\n", {"skip_rows": "2"}),
    "mean.csv": Way("blocks", b"Amplitude (MPa),Mean,Cycles\n100,300,1\n", {"ignore": "Mean"}),
    "shown.xlsx": Way("blocks", HIDING, {}),
    "hidden.xlsx": Way("blocks", HIDING, {"hidden_rows": True}, 1e5 / 4),
    "seconds.csv": Way("history", TIMED, {"start": "2s", "end": "4s"}),
    "samples.csv": Way("history", TIMED, {"start": "2samples", "end": "4samples"}),
    "gaps.csv": Way("history", b"Stress (MPa)\n100\nNaN\n-100\n", {"drop_missing": True}),
    "codes.csv": Way(
        "history", b"Stress (MPa)\n100\n-9999\n-100\n888\n", {"missing_value": ["-9999", "888"]}
    ),
    "history.csv.gz": Way("history", gzip.compress(b"Stress (MPa)\n100\n-100\n"), {}),
    "blocks.csv.gz": Way("blocks", gzip.compress(BLOCKS), {"where": "Block=2"}, 1e5 / 2),
    "a.npz": Way("history", written(lambda to: np.savez_compressed(to, gauge=CYCLE)), MPA),
    "a.mat": Way("history", written(lambda to: savemat(to, {"gauge": CYCLE})), MPA),
    "a.parquet": Way("history", pd.DataFrame({HEADER: CYCLE}).to_parquet(), {}),
}
