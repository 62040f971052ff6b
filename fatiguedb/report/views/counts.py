"""Counted cycles, matrices and regenerated histories."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fatiguedb.life.counting.matrices import centres
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, number
from fatiguedb.report.document import (
    Block,
    Document,
    Heading,
    Panel,
    Paragraph,
    Plots,
    Table,
    Warnings,
)
from fatiguedb.report.views.common import columns_read, counted, place_text
from fatiguedb.workflows.counting import Binned, Channels, Counted, Regenerated

MOST_LISTED, WIDEST_MATRIX = 20, 12


def channels_view(result: Channels, display: Display) -> Document:
    rows = [
        (
            str(place),
            each.name,
            each.unit or NOTHING,
            number(each.samples),
            number(each.interval and 1 / each.interval),
        )
        for place, each in enumerate(result.channels, start=1)
    ]
    table = Table(("Number", "Name", "Unit", "Samples", "Rate (Hz)"), rows, "><<")
    return Document(f"Channels of {result.file}", [table])


def count_view(result: Counted, display: Display) -> Document:
    options, cycles, dimension = result.options, result.cycles, result.quantity or "number"
    gate = f", gate {display.quantity(options.gate, dimension)}" if options.gate else ""
    total = f"{counted(result.total, 'cycles')} in {counted(result.samples, 'samples')}"
    blocks = [*columns_read(result.columns), Paragraph(total, "strong"), Warnings(result.warnings)]
    if compared := result.by_method:
        largest = [display.number(each, dimension) for each in compared.largest_range]
        columns = {
            "Method": compared.method.tolist(),
            "Cycles": [number(each, 6) for each in compared.total],
            display.labelled("Largest range", dimension): largest,
            "Damage over rainflow's": [number(each, 3) for each in compared.damage],
        }
        heading = Heading(f"The methods, on an S-N line of slope {result.slope:g}")
        blocks += [heading, Table.of(columns)]
    else:
        blocks += _listing(result, display)

    def panels() -> Sequence[Panel]:
        histories = plots.histories
        drawn: list[Panel] = [partial(histories.history, result.signal, result.quantity, display)]
        if len(cycles):
            drawn.append(partial(histories.cycles_matrix, cycles, result.quantity, display))
            drawn.append(partial(histories.spectrum, cycles, result.quantity, display))
        if compared:
            drawn.append(partial(histories.methods_compared, compared, result.slope or 0))
        return drawn

    title = f"Count of {result.file} ({options.method}, residue: {options.residue}{gate})"
    return Document(title, [*blocks, Plots(panels)])


def _listing(result: Counted, display: Display) -> Iterator[Block]:
    cycles, dimension = result.cycles, result.quantity or "number"
    if not len(cycles):
        yield Paragraph("The signal has no reversal that this method counts.")
        return
    if result.levels and len(result.levels) <= 4 * MOST_LISTED:
        rows = [
            (display.number(row["level"], dimension), number(row["count"]))
            for row in result.levels.rows()
        ]
        yield Heading("Counts by level")
        yield Table((display.labelled("Level", dimension), "Count"), rows, "")
    largest = cycles.rows(np.argsort(-cycles.range, kind="stable")[:MOST_LISTED])
    listed = [
        (
            display.number(c["range"], dimension),
            display.number(c["mean"], dimension),
            number(c["count"]),
            place_text(c["start"], c["end"]),
        )
        for c in largest
    ]
    is_cut = len(cycles) > MOST_LISTED
    yield Heading(
        f"The {MOST_LISTED} largest cycles; --out and --json give all" if is_cut else "Cycles"
    )
    headers = (display.labelled(each, dimension) for each in ("Range", "Mean"))
    yield Table((*headers, "Count", "Samples"), listed, "")


def matrix_view(result: Binned, display: Display) -> Document:
    matrix, dimension = result.matrix, result.quantity or "number"
    sides = ("range", "mean") if matrix.kind == "range-mean" else ("from", "to")
    spans = "; ".join(
        f"{side} {display.number(edges[0], dimension)} to "
        f"{display.quantity(edges[-1], dimension)} in {counted(len(edges) - 1, 'bins')}"
        for side, edges in zip(sides, (matrix.row_edges, matrix.column_edges), strict=True)
    )
    blocks: list[Block] = [
        *columns_read(result.columns),
        Paragraph(f"A count of {number(matrix.counts.sum(), 6)}: {spans}."),
        Warnings(result.warnings),
    ]
    if matrix.counts.shape[1] <= WIDEST_MATRIX:
        rows = [
            (display.number(centre, dimension), *(number(n, 6) if n else "." for n in row))
            for centre, row in zip(centres(matrix.row_edges), matrix.counts, strict=True)
        ]
        headers = (display.number(centre, dimension) for centre in centres(matrix.column_edges))
        blocks.append(Table((" \\ ".join(sides), *headers), rows, ""))
    else:
        blocks.append(Paragraph("It is too wide to list: see it with --out or --plot.", "quiet"))
    panels = Plots(lambda: [partial(plots.histories.matrix, matrix, result.quantity, display)])
    return Document(f"{matrix.kind.capitalize()} matrix of {result.file}", [*blocks, panels])


def regenerated_view(result: Regenerated, display: Display) -> Document:
    history, quantity = result.history, result.quantity
    panels = Plots(lambda: [partial(plots.histories.history, history, quantity, display)])
    caution = Paragraph(
        "It keeps the statistics of successive ranges, not the rainflow count: compare the damage."
    )
    return Document(result.description, [caution, panels])
