"""A simulated history."""

from collections.abc import Mapping, Sequence
from typing import Any

from fatiguedb.report.display import Display, number
from fatiguedb.report.document import Document, Panel, Paragraph, Plots, Table, Warnings
from fatiguedb.report.views.common import columns_read
from fatiguedb.workflows.spectra import Simulation


def figures_table(columns: Mapping[str, Mapping[str, Any]], display: Display) -> Table:
    """The rms and the two rates of a PSD, and of its histories, side by side."""
    each = columns.values()
    rows = [
        (display.labelled("Rms", "stress"), *(display.number(c["rms"], "stress") for c in each)),
        ("Up-crossings a second", *(number(c["crossing_rate"]) for c in each)),
        ("Peaks a second", *(number(c["peak_rate"]) for c in each)),
        ("Irregularity", *(number(c["crossing_rate"] / (c["peak_rate"] or 1)) for c in each)),
    ]
    return Table(("", *columns), rows)


def simulation_view(result: Simulation, display: Display) -> Document:
    def panels() -> Sequence[Panel]:
        from fatiguedb.report.plots.spectral import simulation_panels

        return simulation_panels(result, display)

    history, origin = result.history, result.psd.origin
    blocks = [
        *columns_read(origin.columns if origin else ()),
        Paragraph(f"{history.seconds:,.10g} s at {history.rate:,.10g} samples a second", "strong"),
        figures_table({"PSD": result.spectrum, "History": vars(history)}, display),
        Warnings(result.warnings),
        Plots(panels),
    ]
    return Document(result.description, blocks)
