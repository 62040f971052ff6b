"""A test machine's record: samples round each loop, or each cycle's peaks."""

import math
import re
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.core.units import LARGEST_BARE_STRAIN
from fatiguedb.readers.files import open_input
from fatiguedb.readers.headers import Field, Vocabulary
from fatiguedb.readers.records import Record
from fatiguedb.readers.table import ColumnReading, InputTable
from fatiguedb.readers.timelines import holds_stamps
from fatiguedb.readers.words import CYCLE_WORDS, RARE_CYCLE_WORDS, cycle_fields
from fatiguedb.spec.reading import ReadOptions
from fitting.arrays import Floats
from fitting.messages import Notice

MACHINE = Vocabulary(
    {
        **{name: each for name, each in cycle_fields(()).items() if name != "stress_ratio"},
        "total_cycles": Field("count", "total cycle"),
        "cycle": Field("count", "cycle, cycle count"),
        "segments": Field("count", "segments, total segments, segments count"),
        "cycle_label": Field("number", "cycle label"),
        "time": Field("time", "time, total time"),
        "specimen": Field(None),
    },
    {
        **{m: words for m, words in CYCLE_WORDS.items() if m not in ("cycles", "reversals")},
        "": "axial, ch, channel, ai, 1, 2, 3, elapsed, true, measured, number, no",
        "strain": f"{CYCLE_WORDS['strain']}, extensometer, total strain",
        "total": "",
        "total cycle": "gesamtzyklen",
        "cycle": "verstrichene zyklen, cycles, cycle count, cycle counter, n, zyklus, zyklen",
        "segments": "segment, segment count, segmente",
        "label": "",
        "count": "integer count",
        "time": "t, zeit, laufzeit, running time",
        "specimen": "specimen id, sample, sample id, probe",
    },
    rare={
        **{m: words for m, words in RARE_CYCLE_WORDS.items() if m not in ("cycles", "ratio")},
        "strain": f"{RARE_CYCLE_WORDS['strain']}, e, extensometer elongation, extensómetro",
        "cycle": "ciclo, ciclos, cicli, lastwechsel, lastspiele",
        "segments": "segmentos",
        "time": "tiempo, temps, tempo, test time, prüfzeit, 时间",
    },
)
STORED_AT = re.compile(rb"Stored at: ?\t([0-9]+)\tcycle")
COUNTERS = ("total_cycles", "cycle", "segments", "cycle_label")


@dataclass(frozen=True)
class MachineRecord:
    """Loops have `stress` and `strain` samples. Peaks have their amplitudes and means instead."""

    name: str
    sha256: str
    specimen: str | None
    counter: Floats | None
    time: Floats | None
    stress: list[Floats]
    strain: list[Floats]
    columns: tuple[ColumnReading, ...]
    notices: tuple[Notice, ...]

    @property
    def is_loops(self) -> bool:
        return len(self.stress) == 1


def read_machine_record(file: FileLike, options: ReadOptions, area: float | None) -> MachineRecord:
    """With an `area` in m², the stress comes from the force, if the record has one."""
    original = open_input(file)
    # Hashing a long record takes a quarter as long as reading it, so it runs alongside.
    with ThreadPoolExecutor(1) as pool:
        return _read(original, pool.submit(lambda: original.sha256), options, area)


def _read(
    original: InputFile, sha256: Future[str], options: ReadOptions, area: float | None
) -> MachineRecord:
    record = Record(_with_block_cycles(original), MACHINE, options)
    record.labels["cycle_label"] = _number_in_label
    table = record.table
    labels = {each for each in table.texts("specimen") if each}
    if len(labels) > 1:
        raise FatigueError(
            f"{table.name} holds several specimens. Choose one with --where "
            f'"specimen={min(labels)}"'
            "; or, if it is a table of results, use `import tests`."
        )
    forces, stresses = _sizes(table, "load"), _sizes(table, "stress")
    by_force = bool(forces) and (area is not None or not stresses)
    if not (forces or stresses):
        raise table.missing("a stress or a force", "load")
    if by_force and area is None:
        raise FatigueError(f"{table.name} holds forces. Give the specimen's --area or --diameter.")
    stress_names = forces if by_force else stresses
    strain_names = _sizes(table, "strain")
    if len(stress_names) == 1 and len(strain_names) != 1:
        strain_names = ["strain"] if "strain" in table else []
    elif len(stress_names) == 2 and strain_names == ["strain"]:
        strain_names = []
    if by_force and (bare := table.without_units(forces)):
        raise FatigueError(
            f"{table.name}: column {shortened(table.header(bare[0]))} has no unit. Use "
            f"--column-unit {table.unit_key(bare)}=kN."
        )
    table.warn_of_assumed_megapascals(stress_names)
    table.warn_of_mixed_strains(strain_names)
    mapped = [name for name in COUNTERS if options.columns.get(name)]
    clock = [*mapped, *(name for name in (*COUNTERS, "time") if name in table)][:1]
    for name in clock:
        del table.places[name][1:]

    if clock == ["time"] and holds_stamps(table, table.place("time")):
        # Only their order would matter.
        clock = []
    names = [*clock, *stress_names, *strain_names]
    columns = dict(zip(names, record.arrays(names, may_lack=names), strict=True))
    _drop_gaps(columns, [*clock, *stress_names] + strain_names * (len(stress_names) == 1), table)
    for name in forces if by_force and area else ():
        columns[name] /= 1e6 * (area or 1)
    bare_strains = table.without_units(strain_names)
    for name in bare_strains:
        if np.nanmax(np.abs(columns[name]), initial=0) >= LARGEST_BARE_STRAIN:
            raise FatigueError(
                f"{table.name}: column {shortened(table.header(name))} has no unit, and is too "
                f"large for an absolute strain. Use --column-unit {table.unit_key(bare_strains)}=% "
                "(or microstrain, or mm/mm)."
            )
    counter = next((columns[name] for name in clock if name != "time"), None)
    if counter is not None:
        # A counter may run in halves of a cycle.
        counter = np.ceil(counter / 2 if clock == ["segments"] else counter, out=counter)
    strain = [columns[name] for name in strain_names]
    if len(stress_names) == 2:
        strain = _amplitude_and_mean(columns, strain_names)
    return MachineRecord(
        record.file.name,
        sha256.result(),
        labels.pop() if len(labels) == 1 else None,
        counter,
        columns.get("time"),
        _amplitude_and_mean(columns, stress_names),
        strain,
        table.readings,
        tuple(table.notices),
    )


def _with_block_cycles(file: InputFile) -> InputFile:
    """MTS writes a sparse loop's cycle above its block. Move that into a column, line for line."""
    if not STORED_AT.search(file.data[:4096]):
        return file
    lines, cycle = file.data.splitlines(), b""
    for place, line in enumerate(lines):
        if match := STORED_AT.match(line):
            cycle, lines[place] = match[1], b""
        elif line.startswith((b"Cyclic Acquisition", b"Points:")):
            lines[place] = b""
        elif cycle and line.strip():
            is_data = line.lstrip()[:1] in b"-+.0123456789"
            lines[place] = line.rstrip() + b"\t" + (cycle if is_data else b"cycles")
    return InputFile(file.name, b"\n".join(lines))


def _sizes(table: InputTable, quantity: str) -> list[str]:
    """The columns that give this quantity: two of each cycle, or else its samples."""
    ways = [
        [f"max_{quantity}", f"min_{quantity}"],
        [f"{quantity}_amplitude", f"mean_{quantity}"],
        [f"{quantity}_range", f"mean_{quantity}"],
        [quantity],
    ]
    if quantity == "strain":
        ways += [["strain_amplitude"], ["strain_range"]]
    return next((names for names in ways if all(name in table for name in names)), [])


def _amplitude_and_mean(columns: dict[str, Floats], names: list[str]) -> list[Floats]:
    if not names or "_" not in names[0]:
        return [columns[name] for name in names]
    first = columns[names[0]]
    second = columns[names[1]] if names[1:] else np.full(len(first), np.nan)
    if names[0].startswith("max"):
        return [(first - second) / 2, (first + second) / 2]
    return [first / 2 if names[0].endswith("range") else first, second]


def _drop_gaps(columns: dict[str, Floats], needed: list[str], table: InputTable) -> None:
    is_gap = np.zeros(len(columns[needed[0]]), dtype=bool)
    for name in needed:
        is_gap |= np.isnan(columns[name])
    if is_gap.all():
        raise FatigueError(
            f"{table.name}: no row has all of {', '.join(needed)}. Check its columns."
        )
    if is_gap.any():
        columns.update({name: column[~is_gap] for name, column in columns.items()})
        where = "the last, an unfinished cycle"
        if is_gap[:-1].any():
            where = f"{is_gap.sum():,}, first at data row {is_gap.argmax() + 1:,}"
        message = f"{table.name}: left out rows with a missing value ({where})."
        table.notices.append(Notice("rows-skipped", message))


def _number_in_label(label: str) -> float:
    """
    >>> _number_in_label("49% Nf: Cycle 400-401")
    400.0
    """
    match = re.search(r"(?i)(?:cycle|zyklus|^)\s*#?([0-9]{1,12})(?![0-9]|\s*%)", label)
    return float(match[1]) if match else math.nan
