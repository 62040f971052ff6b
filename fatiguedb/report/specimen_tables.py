"""Reduced specimens as CSV that `import tests` and `fit` read as it is."""

from collections.abc import Iterator, Sequence

from fatiguedb.core.properties import POSSIBLE_MODULUS
from fatiguedb.core.records import NOT_REACHED
from fatiguedb.report.spreadsheets import rows_csv
from fatiguedb.workflows.reducing import Reduced, ReducedSpecimen

HEADERS = (
    "Specimen", "Strain amplitude (mm/mm)", "Stress amplitude (MPa)", "Mean stress (MPa)",
    "Cycles to failure", "Run-out", "E (MPa)", "Unloading modulus (MPa)",
    "Plastic strain amplitude by width (mm/mm)", "Plastic strain amplitude by modulus (mm/mm)",
    "Loop energy (MJ/m3)", "Behaviour", "Criterion", "File", "SHA-256",
)  # fmt: skip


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
    for number, step in enumerate(each.steps, start=1):
        sizes = (step.strain_amplitude, step.stress_amplitude, step.mean_stress)
        cycles = step.last_cycle - step.first_cycle + 1
        yield (
            f"{each.specimen} step {number}",
            *sizes,
            cycles,
            "yes",
            modulus,
            each.modulus,
            *[None] * 4,
            "step",
            *files,
        )
    if not each.steps:
        criterion = (
            f"{options.drop:.0%} drop of the {options.criterion}"
            if each.criterion_reached
            else NOT_REACHED
        )
        yield (
            *(each.specimen, each.strain_amplitude, each.stress_amplitude, each.mean_stress),
            *(each.cycles_to_failure, "no", modulus, each.modulus, each.plastic_strain_by_width),
            *(each.plastic_strain_by_modulus, each.loop_energy, each.behaviour, criterion, *files),
        )
