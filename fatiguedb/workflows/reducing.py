"""Reduce machine records to one row for each specimen."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.progress import track
from fatiguedb.core.properties import parse_property
from fatiguedb.core.records import InputFile
from fatiguedb.core.results import Result
from fatiguedb.core.units import parse_quantity
from fatiguedb.lab.cycle_values import CycleValues
from fatiguedb.lab.failure import CRITERIA
from fatiguedb.lab.reduction import Reduction, Settings, reduce_cycles
from fatiguedb.readers.files import FileLike
from fatiguedb.readers.machine_records import read_machine_record
from fatiguedb.readers.options import ReadOptions
from fatiguedb.workflows.record_parts import Part, RecordFile, by_specimen, measure
from fitting.arrays import Floats
from fitting.messages import Notice

RECORD_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".xlsx", ".xls", ".tra", ".gz")


@dataclass(frozen=True, kw_only=True)
class ReducedSpecimen(Reduction):
    """`cycles` holds every recorded cycle, and `loops` those that were recorded in full."""

    specimen: str
    files: tuple[RecordFile, ...]
    cycles: CycleValues = field(repr=False)
    loops: CycleValues = field(repr=False)
    drawn: dict[float, tuple[Floats, Floats]] = field(repr=False)


@dataclass(frozen=True)
class BadFile:
    file: str
    error: str


@dataclass(frozen=True)
class Reduced(Result):
    options: Settings
    specimens: tuple[ReducedSpecimen, ...]
    failed: tuple[BadFile, ...]

    def _rows(self) -> object:
        return self.specimens


def reduce_records(
    files: FileLike | Sequence[FileLike],
    *,
    area: str | float | None = None,
    diameter: str | float | None = None,
    E: str | float | None = None,
    strain_amplitude: str | float | None = None,
    criterion: str = "peak",
    drop: str | float = 0.25,
    steps: bool | None = None,
    leave_out: Sequence[Path] = (),
    **reading: Any,
) -> Reduced:
    """Reduce files and folders. A bad file is named in `failed`, unless every one is bad."""
    choose(CRITERIA, criterion, "criterion")
    settings = Settings(
        criterion=criterion,
        steps=steps,
        drop=parse_quantity(drop, "fraction", "--drop"),
        E=None if E is None else parse_property("E", E, "--E"),
        strain_amplitude=None
        if strain_amplitude is None
        else parse_quantity(strain_amplitude, "strain", "--strain-amplitude"),
    )
    if not 0 < settings.drop < 1:
        raise FatigueError("--drop: give a share between 0 and 1, as 25%.")
    if (settings.strain_amplitude or 1) <= 0:
        raise FatigueError("--strain-amplitude: give one above zero.")
    section, options = _area(area, diameter), ReadOptions(**reading)
    parts, specimens, failed = [], [], []
    given = [files] if isinstance(files, str | PathLike | InputFile) else files
    for file in track(_records(given, leave_out), "Reading files"):
        path = Path(file.name) if isinstance(file, InputFile) else file
        try:
            parts.append(measure(path, read_machine_record(file, options, section)))
        except FatigueError as error:
            failed.append(BadFile(str(path), str(error)))
    for group in by_specimen(parts):
        try:
            specimens.append(_reduce(group, settings, parts))
        except FatigueError as error:
            failed.append(BadFile(str(group[0].path), f"{group[0].file.name}: {error}"))
    if not specimens:
        more = (
            f" None of the other {len(failed) - 1} files could be reduced either."
            if failed[1:]
            else ""
        )
        raise FatigueError(failed[0].error + more)
    return Reduced(settings, tuple(specimens), tuple(failed))


def _area(area: str | float | None, diameter: str | float | None) -> float | None:
    if area is not None and diameter is not None:
        raise FatigueError("Give --area or --diameter, not both.")
    if area is None and diameter is None:
        return None
    size = (
        parse_quantity(area, "area", "--area")
        if area is not None
        else parse_quantity(diameter or 0, "length", "--diameter")
    )
    if size <= 0:
        raise FatigueError("The specimen's area or diameter must be above zero.")
    return size if area is not None else math.pi * size**2 / 4


def _records(given: Sequence[FileLike], leave_out: Sequence[Path]) -> list[Path | InputFile]:
    paths: dict[object, Path | InputFile] = {f: f for f in given if isinstance(f, InputFile)}
    skipped = {os.path.realpath(each) for each in leave_out}
    for path in (Path(each) for each in given if not isinstance(each, InputFile)):
        found = [path]
        if os.path.isdir(path):
            inside = (
                p
                for p in sorted(path.rglob("*"))
                if p.suffix.lower() in RECORD_SUFFIXES and p.is_file()
            )
            found = [
                p
                for p in inside
                if not p.name.startswith((".", "~$")) and os.path.realpath(p) not in skipped
            ]
        paths |= {os.path.realpath(each): each for each in found}
    if not paths:
        raise FatigueError(
            f"There is no record to reduce. A folder is searched for {', '.join(RECORD_SUFFIXES)}."
        )
    return [*paths.values()]


def _reduce(group: list[Part], settings: Settings, everything: list[Part]) -> ReducedSpecimen:
    loops, peaks = group[0], group[-1]
    reduction = reduce_cycles(peaks.values, loops.values, settings)
    name = loops.specimen or peaks.specimen or loops.stem
    notices = [notice for part in group for notice in part.notices]
    if (loops.specimen or loops.stem) != (peaks.specimen or peaks.stem):
        notices.append(
            Notice(
                "paired",
                f"{peaks.file.name} was taken as this specimen's peaks, since their stresses "
                "agree.",
            )
        )
    namesakes = [
        p
        for p in everything
        if (p.specimen or p.stem) == name and not any(p is each for each in group)
    ]
    if any(each.path.parent != loops.path.parent for each in namesakes) and not loops.specimen:
        name = f"{loops.path.absolute().parent.name}/{name}"
    elif namesakes:
        message = (
            f"{namesakes[0].file.name} bears the same name, but was reduced apart. Check that it "
            "is another specimen."
        )
        notices.append(Notice("same-name", message))
        name = loops.path.stem
    fields = vars(replace(reduction, warnings=(*notices, *reduction.warnings)))
    files = tuple(part.file for part in group)
    return ReducedSpecimen(
        **fields,
        specimen=name,
        files=files,
        cycles=peaks.values,
        loops=loops.values,
        drawn=loops.loops,
    )
