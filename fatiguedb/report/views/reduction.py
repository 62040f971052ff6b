"""Reduced specimens: as a document, and as CSV that `import tests` and `fit` read as it is."""

from collections.abc import Iterator, Sequence

from fatiguedb.core.properties import POSSIBLE_MODULUS
from fatiguedb.core.records import NOT_REACHED
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
from fatiguedb.report.document import (
    Block,
    Details,
    Document,
    Heading,
    Panel,
    Paragraph,
    Plots,
    Table,
    Warnings,
)
from fatiguedb.report.spreadsheets import rows_csv
from fatiguedb.report.views.common import columns_read, counted
from fatiguedb.workflows.reducing import Reduced, ReducedSpecimen
from fitting.messages import Notice

MOST_PLOTTED = 12
HEADERS = (
    "Specimen", "Strain amplitude (mm/mm)", "Stress amplitude (MPa)", "Mean stress (MPa)",
    "Cycles to failure", "Run-out", "E (MPa)", "Unloading modulus (MPa)",
    "Plastic strain amplitude by width (mm/mm)", "Plastic strain amplitude by modulus (mm/mm)",
    "Loop energy (MJ/m3)", "Behaviour", "Criterion", "File", "SHA-256",
)  # fmt: skip


def reduction_view(reduced: Reduced, display: Display) -> Document:
    files = [file for each in reduced.specimens for file in each.files]
    readings = dict.fromkeys(file.columns for file in files)
    blocks: list[Block] = [block for columns in readings for block in columns_read(columns)]
    if single := [each for each in reduced.specimens if not each.steps]:
        drop = f"a {reduced.options.drop:.0%} drop of the {reduced.options.criterion}"
        blocks += [Heading(f"Lives at {drop}, and values at half-life"), _table(single, display)]
        key = "Amplitudes: εa strain, σa stress, εp plastic strain. σm is the mean stress."
        blocks.append(Paragraph(key, "quiet"))
    for each in reduced.specimens:
        blocks += _steps(each, display)
    notices = [
        Notice(n.code, f"{each.specimen}: {n.message}")
        for each in reduced.specimens
        for n in each.warnings
    ]
    sources = [
        (each.specimen, f.name, f.kind, f.sha256) for each in reduced.specimens for f in each.files
    ]

    def panels() -> Sequence[Panel]:
        draw, drawn = plots.reduction.specimen_panels, reduced.specimens[:MOST_PLOTTED]
        return [panel for each in drawn for panel in draw(each, reduced.options, display)]

    is_cut = len(reduced.specimens) > MOST_PLOTTED
    cut = Paragraph(f"The plots are of the first {MOST_PLOTTED} specimens.", "quiet")
    blocks += [
        Warnings(notices),
        Warnings([Notice("bad-file", each.error) for each in reduced.failed], "Not reduced"),
        Plots(panels),
        Details([cut] if is_cut else []),
        Details(
            [Heading("Files"), Table(("Specimen", "File", "Holds", "SHA-256"), sources, "<<<<")]
        ),
    ]
    title = f"{counted(len(reduced.specimens), 'specimens')} from {counted(len(files), 'files')}"
    return Document(title, blocks)


def _table(specimens: Sequence[ReducedSpecimen], display: Display) -> Table:
    columns = {
        "εa": ("strain_amplitude", "strain"),
        "σa": ("stress_amplitude", "stress"),
        "σm": ("mean_stress", "stress"),
        "E": ("modulus", "stress"),
        "εp, width": ("plastic_strain_by_width", "strain"),
        "εp, by E": ("plastic_strain_by_modulus", "strain"),
    }
    rows = [
        (
            each.specimen,
            lifetime(each.cycles_to_failure) + ("" if each.criterion_reached else " (last)"),
            *(display.number(getattr(each, name), kind) for name, kind in columns.values()),
            number(each.loop_energy, 3),
            each.behaviour or NOTHING,
        )
        for each in specimens
    ]
    headers = (display.labelled(title, dimension) for title, (_, dimension) in columns.items())
    return Table(("Specimen", "Cycles", *headers, "MJ/m³", ""), rows)


def _steps(specimen: ReducedSpecimen, display: Display) -> Iterator[Block]:
    if not specimen.steps:
        return
    rows = [
        (
            f"{lifetime(step.first_cycle)} to {lifetime(step.last_cycle)}",
            display.number(step.strain_amplitude, "strain"),
            display.number(step.stress_amplitude, "stress"),
            display.number(step.mean_stress, "stress"),
        )
        for step in specimen.steps
    ]
    amplitudes = map(display.amplitude_label, ("strain", "stress"))
    headers = (*amplitudes, display.labelled("Mean stress", "stress"))
    yield Heading(
        f"{specimen.specimen}: a multiple-step test, with a point of the cyclic curve for each step"
    )
    yield Table(("Cycles", *headers), rows)


def specimens_csv(reduced: Reduced, _suffix: str) -> bytes:
    return rows_csv([HEADERS, *(row for each in reduced.specimens for row in _rows(each, reduced))])


def cycles_csv(reduced: Reduced, _suffix: str) -> bytes:
    """Every recorded cycle of every file."""
    tables = [
        (each.specimen, file.name, values)
        for each in reduced.specimens
        for file, values in zip(each.files, (each.loops, each.cycles), strict=False)
    ]
    rows = ((name, file, *row.values()) for name, file, values in tables for row in values.rows())
    return rows_csv([("specimen", "file", *vars(tables[0][2])), *rows])


def _rows(each: ReducedSpecimen, reduced: Reduced) -> Iterator[Sequence[object]]:
    options, (low, high) = reduced.options, POSSIBLE_MODULUS
    modulus = options.E or (each.modulus if low <= (each.modulus or 0) <= high else None)
    files = ["; ".join(getattr(file, name) for file in each.files) for name in ("name", "sha256")]
    # A step says that the specimen outlived those cycles, which is what a run-out says.
    for place, step in enumerate(each.steps, start=1):
        sizes = (step.strain_amplitude, step.stress_amplitude, step.mean_stress)
        cycles = step.last_cycle - step.first_cycle + 1
        label = f"{each.specimen} step {place}"
        yield (label, *sizes, cycles, "yes", modulus, each.modulus, *[None] * 4, "step", *files)
    if not each.steps:
        drop = f"{options.drop:.0%} drop of the {options.criterion}"
        criterion = drop if each.criterion_reached else NOT_REACHED
        yield (
            *(each.specimen, each.strain_amplitude, each.stress_amplitude, each.mean_stress),
            *(each.cycles_to_failure, "no", modulus, each.modulus, each.plastic_strain_by_width),
            *(each.plastic_strain_by_modulus, each.loop_energy, each.behaviour, criterion, *files),
        )
