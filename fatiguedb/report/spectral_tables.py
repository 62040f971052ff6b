"""The files of spectral lives and simulated histories, in internal units."""

import io
from typing import TYPE_CHECKING

import numpy as np

from fatiguedb.core.progress import track
from fatiguedb.core.results import to_plain
from fatiguedb.report.spreadsheets import rows_csv
from fatiguedb.report.tables import columns_csv
from fatiguedb.workflows.spectra import Simulation

if TYPE_CHECKING:
    from fatiguedb.workflows.lives.spectral_results import SpectralPrediction

ROWS_AT_ONCE = 100_000


def spectra_csv(prediction: "SpectralPrediction", _suffix: str) -> bytes:
    """A row for each PSD. An infinite life is an empty cell."""
    table = to_plain(prediction.table())
    return rows_csv([[*table], *zip(*table.values(), strict=True)])


def densities_csv(prediction: "SpectralPrediction", _suffix: str) -> bytes:
    return columns_csv(prediction.densities())


def simulation_file(result: Simulation, suffix: str) -> bytes:
    """As `.npy`, the stresses alone."""
    stream, values = io.BytesIO(), result.history.values
    if suffix == ".npy":
        np.save(stream, values)
        return stream.getvalue()
    about = " ".join(result.description.replace(",", "").split())
    stream.write(f"# {about}\ntime (s),stress (MPa)\n".encode(errors="replace"))
    for start in track(range(0, len(values), ROWS_AT_ONCE), "Writing the history"):
        piece = values[start : start + ROWS_AT_ONCE]
        times = np.arange(start, start + len(piece)) / result.history.rate
        cells = tuple(np.column_stack([times, piece]).ravel().tolist())
        stream.write(b"%.12g,%.9g\n" * len(piece) % cells)
    return stream.getvalue()
