"""A table of PSDs: a column of frequencies, and a column for each PSD."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.progress import announce
from fatiguedb.core.records import FileLike, InputFile
from fatiguedb.core.units import internal_unit
from fatiguedb.readers.binary import binary_channels, refuse_table_options
from fatiguedb.readers.channels import place_named
from fatiguedb.readers.files import open_input
from fatiguedb.readers.headers import BRACKETS, Field, Vocabulary
from fatiguedb.readers.numbers import cell_text, is_number
from fatiguedb.readers.records import Record
from fatiguedb.readers.rows import IN_TITLE
from fatiguedb.readers.spectral_units import (
    HERTZ,
    RADIANS,
    TWO_SIDED,
    DensityUnit,
    density_unit_in,
    endings,
    frequency_unit,
    require_density_unit,
    require_frequency_unit,
    without_unit,
)
from fatiguedb.readers.table import ColumnReading, InputTable
from fatiguedb.spec.reading import ReadOptions
from fitting.arrays import Floats
from fitting.messages import Notice

SPECTRA = Vocabulary(
    # With no dimension, since `Point 1` and `Hz,-,-` would end in a unit of plain numbers.
    {name: Field(None) for name in ("frequency", "psd", "sample", "time")},
    {
        "": "angular, circular, in, stress, one sided",
        "frequency": "f, freq, frequencies, frequenz, fréquence, hz, khz, rad s, omega, ω, w",
        "psd": "asd, density, power spectral density, spectral density, spectrum",
        "sample": "index, point, line, no, unnamed 0, step, substep, coherence",
        "time": "t, zeit, seconds",
    },
)


@dataclass(frozen=True)
class Spectra:
    """In Hz, with a row of `densities` in MPa²/Hz for each name. `places` are their columns."""

    file: InputFile
    frequencies: Floats
    densities: Floats
    names: list[str]
    columns: tuple[ColumnReading, ...]
    notices: tuple[Notice, ...]
    places: list[int]
    options: ReadOptions
    corrections: tuple[str, ...]

    def at(self, point: int, spectrum: int | None) -> str:
        """The place of a density, or else of a frequency, for a message."""
        place = self.places[0 if spectrum is None else spectrum + 1]
        column = shortened(self.columns[place].column.removeprefix("column "))
        try:
            row = InputTable(self.file, SPECTRA, replace(self.options, units={})).rows[point].number
        except FatigueError:
            # An array, or a table too large to be read cell by cell.
            return f"{self.file.name}, data row {point + 1}, column {column}"
        return f"{self.file.name}, row {row}, column {column}"


def read_spectra(
    file: FileLike, columns: Sequence[str], options: ReadOptions, stress_per_unit: float | None
) -> Spectra:
    """The named columns, or all. `stress_per_unit` is the MPa that the file's base unit is."""
    file = open_input(file)
    announce(f"Reading {file.name}")
    headers, title, places, values, notices, corrections = _read(file, columns, options)
    stated = _stated_units(headers, places, options)
    titles = [header or f"column {place + 1}" for place, header in enumerate(headers)]
    where = [f"{file.name}, column {shortened(titles[place])}" for place in places]
    is_scaled = stress_per_unit is not None
    units = [
        require_density_unit(headers[place], title, stated.get(place), at, is_scaled)
        for place, at in zip(places[1:], where[1:], strict=True)
    ]
    step = require_frequency_unit(headers[places[0]], title, stated.get(places[0]), where[0], units)
    usual = DensityUnit("", internal_unit("stress"), RADIANS if step == RADIANS else HERTZ)
    readings, doubled = {places[0]: ("frequency", step.name)}, []
    for place, row, unit in zip(places[1:], values[1:], units, strict=True):
        unit = unit or usual
        stress = stress_per_unit or (unit.stress.factor if unit.stress else 1)
        sides = 2 if TWO_SIDED.search(f"{title} {headers[place]}") else 1
        row *= sides * stress**2 / unit.step.factor
        readings[place] = ("psd", unit.name)
        doubled += [titles[place]] if sides == 2 else []
    if doubled:
        message = f"Doubled, to make a two-sided PSD one-sided: {some(map(shortened, doubled))}."
        notices.append(Notice("two-sided", message))
    bare = [titles[place] for place, unit in zip(places[1:], units, strict=True) if not unit]
    if bare and stress_per_unit is None:
        message = (
            f"No unit is given for {some(map(shortened, bare))}: read as {usual.name}. If that is "
            "wrong, use --column-unit psd=ksi2/Hz."
        )
        notices.append(Notice("unit-assumed", message))
    return Spectra(
        file,
        values[0] * step.factor,
        values[1:],
        [without_unit(titles[place]) for place in places[1:]],
        tuple(ColumnReading(t, *readings.get(p, (None, None))) for p, t in enumerate(titles)),
        tuple(notices),
        places,
        options,
        tuple(corrections),
    )


def _read(
    file: InputFile, columns: Sequence[str], options: ReadOptions
) -> tuple[list[str], str, list[int], Floats, list[Notice], list[str]]:
    """The headers, the title, and the places and bare numbers of the frequencies and the PSDs, and
    what the table reader has to say of them.
    """
    if channels := binary_channels(file):
        if any(each.name or each.interval for each in channels) or len(channels) < 2:
            raise FatigueError(
                f"{file.name} is a history, not a PSD. Give it to `life spectral` with --history."
            )
        refuse_table_options(file, options)
        array = np.array([each.read() for each in channels])
        # A history's channels run along the longer side. There may well be more PSDs than lines.
        array = array.T if _rises(array[:, 0]) and not _rises(array[0]) else array
        headers = [""] * len(array)
        places = [0, *(_chosen(file.name, headers, columns, 0) or range(1, len(array)))]
        return headers, "", places, array[places], [], []
    record = Record(file, SPECTRA, replace(options, units={}))
    table = record.table
    title = _settle_title(table)
    first = _frequency_place(table)
    places = [first, *(_chosen(table.name, table.headers, columns, first) or _rest(table, first))]
    names = ["frequency", *(f"psd {place}" for place in places[1:])]
    table.vocabulary = Vocabulary(dict.fromkeys(names, Field("number")), {})
    table.places = {name: [place] for name, place in zip(names, places, strict=True)}
    for place in places:
        table.set_unit(place, None)
    values = np.array(record.arrays(names))
    return table.headers, title, places, values, table.notices, table.corrections


def _rises(frequencies: Floats) -> bool:
    return bool((np.diff(frequencies) > 0).all())


def _settle_title(table: InputTable) -> str:
    """The text above the header, once the header has been given the rows that belong to it.

    PSDs may have any names, so the table reader takes node numbers for a row of data, and names
    over a row of units for a title.
    """
    lines = [[cell_text(cell) for cell in row.cells] for row in table.layout.title_rows]
    first = [cell_text(cell) for cell in table.rows[0].cells]
    if not any(table.headers) and _is_frequency(first[0]) and table.rows[1:]:
        table.headers[:], table.rows = first, table.rows[1:]
    while lines and len(lines[-1]) == len(table.headers) and any(map(_is_frequency, lines[-1])):
        table.headers[:] = map(str.strip, map("{} {}".format, lines.pop(), table.headers))
    in_header = {row.number for row in table.layout.title_rows[len(lines) :]}
    if in_header.issuperset(table.layout.rows_above):
        table.notices[:] = [each for each in table.notices if IN_TITLE not in each.message]
    return " ".join(cell for line in lines for cell in line)


def _is_frequency(header: str) -> bool:
    heading = SPECTRA.read(header)
    return heading.field == "frequency" if heading else bool(re.match(r"(?i)fr[eé]q", header))


def _frequency_place(table: InputTable) -> int:
    if "frequency" in table:
        table.header("frequency")  # Which refuses a choice of several.
        return table.places["frequency"][0]
    if "time" in table or len(table.headers) < 2:
        raise FatigueError(
            f"{table.name} is no table of frequencies and densities. If it is a history, give it "
            "to `life spectral` with --history; else use --map frequency=COLUMN."
        )
    places = (p for p, header in enumerate(table.headers) if not density_unit_in(header))
    with_unit = [p for p in places if any(map(frequency_unit, endings(table.headers[p])))]
    if not with_unit and table.headers[0] and not _is_frequency(table.headers[0]):
        raise table.missing("the frequency", "frequency")
    return with_unit[0] if with_unit else 0


def _chosen(name: str, headers: list[str], columns: Sequence[str], frequency: int) -> list[int]:
    places: list[int] = []
    for column in columns:
        place = place_named(headers, column)
        if place is None or place == frequency or place in places:
            others = (f"{p + 1} {h}".strip() for p, h in enumerate(headers) if p != frequency)
            raise FatigueError(
                f"--column: {name} has no one further PSD {shortened(column)}. Give a number or a "
                f"name, each once: {some((shortened(each, 30) for each in others), 12)}."
            )
        places.append(place)
    return places


def _rest(table: InputTable, frequency: int) -> list[int]:
    if table.options.columns.get("psd"):
        return table.places["psd"]
    headers = table.headers
    others = [p for p in range(len(headers)) if p != frequency and not _is_label(table, p)]
    places = [p for p in others if any(map(is_number, table.cells_at(p)))]
    # What stands before the frequencies numbers the rows, unless it says that it is a density.
    places = [p for p in places if p > frequency or _is_density(headers[p])] or places
    if left_out := [shortened(headers[p]) for p in others if p not in places and headers[p]]:
        message = (
            f"Left out, as empty or before the frequencies: {some(left_out)}. If that is a PSD, it "
            "may be the worst: fill it in, or name it with --column."
        )
        table.notices.append(Notice("columns-left-out", message))
    if not places or any(_is_frequency(table.headers[place]) for place in places):
        raise FatigueError(
            f"{table.name} needs one column of frequencies, and one of numbers for each PSD. "
            "Check it, or name the PSD with --column."
        )
    return places


def _is_density(header: str) -> bool:
    heading = SPECTRA.read(header)
    return bool(density_unit_in(header) or (heading and heading.field == "psd"))


def _is_label(table: InputTable, place: int) -> bool:
    header, options = table.headers[place], table.options
    filters = {each.column.casefold() for each in options.conditions}
    if place in table.ignored or header.casefold() in filters:
        return True
    is_plain = "sample" in options.columns or not BRACKETS.search(header)
    return is_plain and place in table.places.get("sample", ())


def _stated_units(headers: list[str], places: list[int], options: ReadOptions) -> dict[int, str]:
    """A unit for one column outranks that for every `psd`."""
    stated = dict.fromkeys(places[1:], options.units["psd"]) if "psd" in options.units else {}
    for key, unit in options.units.items():
        place = places[0] if key == "frequency" else place_named(headers, key)
        if key != "psd":
            if place not in places:
                raise FatigueError(
                    f"--column-unit: {shortened(key)} is no column that is read. Use frequency, "
                    "psd, or a header."
                )
            stated[place] = unit
    return stated
