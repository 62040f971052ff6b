"""A table of fatigue tests, as a series of specimens."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.properties import PROPERTIES, require_possible_modulus
from fatiguedb.core.records import (
    DOUBTS,
    NOT_REACHED,
    SAME_RATIO,
    SAME_TEMPERATURE,
    Conditions,
    FileLike,
    Series,
    Source,
    Specimen,
)
from fatiguedb.core.units import LOADS, QUANTITIES
from fatiguedb.readers.cycle_sizes import Column, amplitudes_and_means
from fatiguedb.readers.headers import Field, Vocabulary
from fatiguedb.readers.lives import LOGARITHMS, read_lives
from fatiguedb.readers.numbers import any_number, is_missing
from fatiguedb.readers.outcomes import NO
from fatiguedb.readers.row_choice import with_room_as_number
from fatiguedb.readers.stacks import SingleTable
from fatiguedb.readers.table import ColumnReading, InputTable
from fatiguedb.readers.unread_columns import (
    forget_serial_numbers,
    warn_of_stated_ratio,
    warn_of_unread_columns,
)
from fatiguedb.readers.words import (
    CONDITION_FIELDS,
    CONDITION_WORDS,
    CYCLE_WORDS,
    RARE_CYCLE_WORDS,
    cycle_fields,
)
from fatiguedb.spec.reading import ReadOptions
from fitting.messages import Notice
from fitting.strain_curves import LARGEST_STRAIN

# `No` alone adds nothing to a header, as in `No of cycles`. So each denial is a phrase of its own.
DENIALS = "no not non un did_not without kein ohne nicht"
FAILURES = (
    "fail failed failure fracture fractured break broke broken rupture ruptured crack cracked "
    "bruch gebrochen"
)
NOT_FAILED = ", ".join(map(" ".join, product(DENIALS.split(), FAILURES.split())))
SPECIMENS = Vocabulary(
    {
        **cycle_fields(unnamed=("amplitude",)),
        **CONDITION_FIELDS,
        "cycles": Field("count", "cycles, cycles life, cycles failed"),
        "reversals": Field("count", "reversals, reversals life, reversals failed"),
        "life": Field("count"),
        **{
            f"{base}_{count}": Field(
                "number", f"{base} {count}, {base} {count} life, {base} {count} failed" + more
            )
            for base in LOGARITHMS
            for count, more in (("cycles", f", {base} life"), ("reversals", ""))
        },
        "runout": Field(None),
        "censor": Field(None),
        "failed": Field(None),
        "outcome": Field(None),
        "specimen": Field(None),
        "E": Field("stress"),
        "kt": Field("number"),
        "valid": Field(None),
        "criterion": Field(None),
        "file": Field(None),
        "sha256": Field(None),
    },
    {
        **CYCLE_WORDS,
        **CONDITION_WORDS,
        "life": "lifetime, endurance",
        "runout": (
            "runouts, ro, is runout, runout flag, censored, survived, suspended, durchläufer, "
            f"{NOT_FAILED}"
        ),
        "failed": "failure, fracture, fractured, broken, broke, no runout, not censored",
        "kt": "stress concentration factor",
        "valid": "validity",
        "criterion": "failure criterion",
        "file": "file name",
        "sha256": "",
        "outcome": "status, result, response",
        "specimen": "specimen id, sample, sample id, id, label, probe",
        "E": f"elastic modulus, {PROPERTIES['E'].spellings}",
        "log10": "log, lg, log 10",
        "ln": "loge, natural log",
    },
    rare={
        **RARE_CYCLE_WORDS,
        "life": "lives, lebensdauer, durée de vie, vida, 寿命, 疲劳寿命",
        "runout": "runout indicator, runout parameter, ro flag, is censored",
        "failed": "fail, is failure, failure flag, rupture, ruptured, bruch, gebrochen",
        "censor": "cens, censoring, censor flag, censor code, censoring indicator, event",
        "specimen": "specimen name, sample name, coupon, test id, éprouvette, probeta",
        "temperature": "température, temperatura, prüftemperatur, 温度",
        "material": "matériau, materiale, material id",
    },
)
LARGEST_MEAN_SHARE = 0.2
INVALID = re.compile(r"(?i)\b(invalid|not valid|void|discard\w*|exclude\w*|grips?|buckl\w+)\b")


@dataclass(frozen=True)
class SpecimenTable:
    series: Series
    columns: tuple[ColumnReading, ...]
    notices: tuple[Notice, ...]


def read_specimens(
    file: FileLike, options: ReadOptions, stated: Conditions, needs_lives: bool = True
) -> SpecimenTable:
    """`stated` are conditions that the user gives for the whole table.

    A staircase needs only outcomes: with no column of lives, its cycles are NaN.
    """
    table = SingleTable(file, SPECIMENS, options)
    forget_serial_numbers(table)
    table.drop_continued_rows()
    _require_one_material(table)
    sizes = _sizes(table, stated)
    cycles, runouts = read_lives(table, needs_lives)
    labels, none = table.texts("specimen"), [None] * len(table.rows)
    (stresses, mean_stresses), (strains, _), (loads, mean_loads), (moments, mean_moments) = (
        sizes.get(quantity, (none, none)) for quantity in QUANTITIES
    )
    files, digests = table.texts("file"), table.texts("sha256")
    specimens, incomplete = [], []
    for i, (row, life) in enumerate(zip(table.rows, cycles, strict=True)):
        if life is None or not (stresses[i] or strains[i] or loads[i] or moments[i]):
            incomplete.append(row.number)
            continue
        specimens.append(
            Specimen(
                label=labels[i],
                strain_amplitude=strains[i],
                stress_amplitude=stresses[i],
                mean_stress=mean_stresses[i],
                load_amplitude=loads[i],
                mean_load=mean_loads[i],
                moment_amplitude=moments[i],
                mean_moment=mean_moments[i],
                cycles=life,
                runout=runouts[i],
                file_name=files[i],
                sha256=digests[i],
            )
        )
    if not specimens:
        raise FatigueError(f"{table.name}: no row has both an amplitude and a life. Fill them in.")
    if incomplete:
        message = (
            f"{table.name}: left out for want of an amplitude or a life: row {some(incomplete)}."
        )
        table.notices.append(Notice("rows-skipped", message))
    conditions = _conditions(table, specimens, stated)
    _warn_of_doubtful_tests(table)
    has_means = stated.stress_ratio is not None or any(
        mean is not None for _, means in sizes.values() for mean in means
    )
    warn_of_unread_columns(table, has_means)
    if stated.stress_ratio is not None or not has_means:
        warn_of_stated_ratio(table, stated.stress_ratio, has_option="strain" not in sizes)
    table.warn_of_unused_units()
    criteria = zip(table.rows, table.texts("criterion"), runouts, strict=True)
    unfinished = [row.number for row, text, out in criteria if text == NOT_REACHED and not out]
    if unfinished:
        message = (
            f"The last recorded cycle was read as a failure: row {some(unfinished)}. If such a "
            "specimen did not break, write yes under Run-out."
        )
        table.notices.append(Notice("last-cycle-as-life", message))
    series = Series(
        source=Source(file_name=table.file.name, sha256=table.file.sha256),
        conditions=conditions,
        doubts=tuple(each for each in table.notices if each.code in DOUBTS),
        E=_modulus(table),
        specimens=tuple(specimens),
    )
    return SpecimenTable(series, table.readings, tuple(table.notices))


def _sizes(table: InputTable, stated: Conditions) -> dict[str, tuple[Column, Column]]:
    sizes: dict[str, tuple[Column, Column]] = {}
    if not any(table.dimension(name) in QUANTITIES for name in table.places if name != "E"):
        table.find_by_unit("stress")
    _forget_unmeasured_strains(table)
    for quantity in QUANTITIES:
        # Beside stresses or strains, the machine's load is only a record of the test.
        if quantity in LOADS and any(any(amplitudes) for amplitudes, _ in sizes.values()):
            break
        # In a strain-controlled test, R is the strain's ratio.
        has_strain = any("strain" in name for name in table.places)
        has_ratio = quantity != "strain" and not has_strain
        if found := amplitudes_and_means(table, quantity, stated.stress_ratio, has_ratio):
            sizes[quantity] = found
    if not sizes:
        raise table.missing("a stress or strain amplitude", "stress_amplitude")
    if "strain" in sizes:
        _require_possible_strains(table, sizes["strain"][0])
    return sizes


def _require_possible_strains(table: InputTable, amplitudes: Column) -> None:
    for row, amplitude in zip(table.rows, amplitudes, strict=True):
        if amplitude and amplitude > LARGEST_STRAIN:
            raise FatigueError(
                f"{table.name}, row {row.number}: a strain amplitude of {amplitude:.0%} is no "
                "fatigue test. Correct the value, or its unit: 0.4 % is 0.004 mm/mm."
            )


def _forget_unmeasured_strains(table: InputTable) -> None:
    """Compilations write 0 for the strain of a test under stress control."""
    has_stress = any(table.dimension(name) == "stress" for name in table.places if name != "E")
    for name in ("strain", "strain_amplitude", "strain_range") if has_stress else ():
        if len(places := table.places.get(name, [])) != 1:
            continue
        zeros = {
            row.number
            for row, cell in zip(table.rows, table.cells_at(places[0]), strict=True)
            if (any_number(cell) or (1,))[0] == 0
        }
        if not zeros:
            continue
        message = f"A strain of 0 was read as not measured: row {some(sorted(zeros))}."
        table.notices.append(Notice("strain-not-measured", message))
        for row in table.rows:
            if row.number in zeros:
                row.cells[places[0]] = ""
        if all(map(is_missing, table.cells_at(places[0]))):
            del table.places[name]


def _require_one_material(table: InputTable) -> None:
    names = {name.casefold(): name for name in table.texts("material") if name}
    if len(names) > 1:
        first = next(iter(names.values()))
        raise FatigueError(
            f"{table.name} holds several materials ({some(map(shortened, names.values()))}). "
            f'Choose one with --where "material={first}", or pool them with --map material='
        )


def _modulus(table: InputTable) -> float | None:
    fix = "Put the unit in the header, or use --column-unit E=GPa."
    moduli = [
        require_possible_modulus(value, table.at(row, "E"), fix)
        for row, value in zip(table.rows, table.numbers("E"), strict=True)
        if value is not None
    ]
    return fmean(moduli) if moduli else None


def _conditions(table: InputTable, specimens: list[Specimen], stated: Conditions) -> Conditions:
    ratios = []
    for each in specimens:
        amplitude, mean = each.stress_amplitude, each.mean_stress
        if each.load_amplitude:
            amplitude, mean = each.load_amplitude, each.mean_load
        elif each.moment_amplitude:
            amplitude, mean = each.moment_amplitude, each.mean_moment
        # Under strain control the mean stress is a response, not a setting.
        if amplitude and mean is not None and mean + amplitude and not each.strain_amplitude:
            ratios.append((mean - amplitude) / (mean + amplitude))
    temperatures = [each for each in _temperatures(table) if each is not None]
    environments = sorted({each.casefold() for each in table.texts("environment") if each})
    if len(environments) > 1:
        _warn_of_mixture(table, f"in several environments ({some(environments)})")
    _common(table, "values of Kt", [each for each in table.numbers("kt") if each is not None], 0.05)
    if any(each.strain_amplitude for each in specimens):
        _warn_of_means(table, specimens)
    temperature = _common(table, "temperatures", temperatures, SAME_TEMPERATURE)
    ratio = _common(table, "stress ratios", ratios, SAME_RATIO)
    return Conditions(
        temperature if stated.temperature is None else stated.temperature,
        ratio if stated.stress_ratio is None else stated.stress_ratio,
        stated.environment or (environments[0] if len(environments) == 1 else None),
    )


def _warn_of_means(table: InputTable, specimens: list[Specimen]) -> None:
    shares = [
        abs(s.mean_stress / s.stress_amplitude)
        for s in specimens
        if s.mean_stress and s.stress_amplitude
    ]
    ratios = [each for each in table.numbers("stress_ratio") if each is not None]
    if max(shares, default=0) > LARGEST_MEAN_SHARE or any(abs(abs(r) - 1) > 0.2 for r in ratios):
        message = "Some tests were not fully reversed, and no fit corrects for their mean stress."
        table.notices.append(Notice("mean-not-corrected", message))


def _warn_of_doubtful_tests(table: InputTable) -> None:
    doubtful = [
        row.number
        for row, valid in zip(table.rows, table.texts("valid"), strict=True)
        if re.fullmatch(f"(?i){NO}", valid or "")
        or any(INVALID.search(str(c)) for p, c in enumerate(row.cells) if p not in table.dismissed)
    ]
    if doubtful:
        message = (
            f"Tests that the table calls invalid were read like the rest: row {some(doubtful)}. "
            "Remove them, or choose rows with --where COLUMN=VALUE."
        )
        table.notices.append(Notice("doubtful-specimens", message))


def _temperatures(table: InputTable) -> Column:
    if "temperature" not in table:
        return []
    cells = [*map(with_room_as_number, table.cells("temperature"))]
    temperatures = table.numbers("temperature", cells)
    table.warn_of_assumed_celsius(temperatures)
    return temperatures


def _common(table: InputTable, what: str, values: Sequence[float], span: float) -> float | None:
    if values and max(values) - min(values) > span:
        _warn_of_mixture(table, f"at {what} from {min(values):.3g} to {max(values):.3g}")
        return None
    return round(fmean(values), 3) if values else None


def _warn_of_mixture(table: InputTable, how: str) -> None:
    message = (
        f"The specimens were tested {how}, and one curve may describe none of them. Choose rows "
        "with --where COLUMN=VALUE."
    )
    table.notices.append(Notice("mixed-conditions", message))
