"""Tables of crack growth tests: lengths against cycles, and rates against ΔK."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fatiguedb.core.conditions import UNSTATED, conditions_of, mixtures
from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.records import Conditions, FileLike, Specimen
from fatiguedb.core.units import UNITS
from fatiguedb.readers.conditions import labels_of, stated_conditions
from fatiguedb.readers.cycle_sizes import amplitudes_and_means
from fatiguedb.readers.groups import one_material
from fatiguedb.readers.headers import Field, Vocabulary
from fatiguedb.readers.stacks import SingleTable
from fatiguedb.readers.table import InputTable
from fatiguedb.readers.unread_columns import warn_of_stated_ratio
from fatiguedb.readers.words import (
    CONDITION_FIELDS,
    CONDITION_WORDS,
    CYCLE_WORDS,
    RARE_CYCLE_WORDS,
    cycle_fields,
)
from fatiguedb.spec.reading import ReadOptions
from fitting.arrays import Floats
from fitting.messages import Notice

LENGTH_FIELDS = {
    "crack_length": Field("length", "length, half length"),
    "full_length": Field("length", "full length"),
}
LENGTH_WORDS = {
    "length": "a, crack, crack size, crack depth, depth, risslänge",
    "half length": "half crack, half crack length, semi crack length, half a",
    "full length": "2a, total crack length, total length, full crack length, tip to tip",
}
GROWTH_TABLE = Vocabulary(
    {
        **LENGTH_FIELDS,
        **{name: each for name, each in cycle_fields(()).items() if "strain" not in name},
        **CONDITION_FIELDS,
        "cycles": Field("count"),
        "rate": Field("growth"),
        "delta_K": Field("intensity", "intensity range"),
        "max_K": Field("intensity", "intensity max"),
        "width": Field("length", "width, specimen width"),
        "thickness": Field("length", "thickness, specimen thickness"),
        "specimen": Field(None),
    },
    {
        **CYCLE_WORDS,
        **CONDITION_WORDS,
        **LENGTH_WORDS,
        "": f"{CYCLE_WORDS['']}, elapsed, count",
        "rate": "da/dn, growth rate, crack growth rate, crack propagation rate, fcgr",
        "intensity": "k, ki, sif, stress intensity, stress intensity factor",
        "intensity range": "dk, delk, ΔK",
        "intensity max": "kmax",
        "stress amplitude": f"σa, {CYCLE_WORDS['stress amplitude']}",
        "width": "w",
        "thickness": "b",
        "specimen": "specimen id, sample, sample id, id, label, probe, replicate",
    },
    rare=RARE_CYCLE_WORDS,
)
# In m/cycle. No fatigue crack grows faster.
FASTEST_RATE = 0.1
FACTOR_TABLE = Vocabulary(
    {
        **LENGTH_FIELDS,
        "share": Field("fraction"),
        "full_share": Field("fraction", "full share"),
        "Y": Field("number"),
    },
    {
        **LENGTH_WORDS,
        "share": "a/w, alpha, α",
        "full share": "2a/w",
        "Y": "beta, β, f, geometry factor, shape factor, correction factor",
    },
)
# The options that describe a file are those of the loading or the tests, not of this table.
ADVICE_BY_OPTION = re.compile(
    r"(?<=\. )(?:(?!\. ).)*--(map|column-unit|decimal|sheet|encoding|skip-rows|hidden-rows).*"
)
LAYOUT = "Save a table of Y alone in its file, with decimal points, and headers such as `a (mm),Y`."


@dataclass(frozen=True, kw_only=True)
class GrowthTable:
    """Its `columns` by name, in the rows that are complete; `rows` numbers them as the file does.

    A loading is `max_stress` or `max_load` with `stress_ratio`; or, with no ratio, a range. `tests`
    hold each row's labels and conditions.
    """

    columns: dict[str, Floats]
    specimens: list[str]
    rows: list[int]
    tests: list[Specimen]
    table: InputTable
    material: str | None = None
    conditions: Conditions = UNSTATED


def open_growth(file: FileLike, options: ReadOptions) -> InputTable:
    return SingleTable(file, GROWTH_TABLE, options)


def read_growth(table: InputTable, given: Conditions) -> GrowthTable:
    """Rates, if the table has them with their ΔK; otherwise lengths."""
    stress_ratio = given.stress_ratio
    if "rate" in table and ("delta_K" in table or "max_K" in table):
        intensity = "delta_K" if "delta_K" in table else "max_K"
        measured = {name: column_with_unit(table, name) for name in ("rate", intensity)}
        if np.nanmax(measured["rate"], initial=0) > FASTEST_RATE:
            raise FatigueError(
                f"{table.name}: a rate of {np.nanmax(measured['rate']):.3g} m/cycle is no fatigue. "
                "Check the unit of the column, and that it holds no logarithms."
            )
        stated = {}
    elif "crack_length" not in table and "full_length" not in table:
        if "rate" in table or "delta_K" in table:
            raise table.missing(*(("ΔK", "delta_K") if "rate" in table else ("da/dN", "rate")))
        raise table.missing("the crack's length, or for da/dN and ΔK", "crack_length")
    elif "cycles" not in table:
        raise table.missing("the cycles", "cycles")
    else:
        measured = {"crack_length": crack_lengths(table)}
        measured["cycles"] = column_with_unit(table, "cycles")
        stated = {n: positive_column(table, n) for n in ("width", "thickness") if n in table}
        stated |= _loading(table, stress_ratio)
    if "stress_ratio" in table and "stress_ratio" not in stated:
        stated["stress_ratio"] = column_with_unit(table, "stress_ratio")
    for row, ratio in zip(table.rows, stated.get("stress_ratio", ()), strict=False):
        if ratio >= 1:
            raise FatigueError(
                f"{table.name}, row {row.number}: R is {ratio:g}, so the cycle has no tensile "
                "range. R is the minimum over the maximum: correct it, or remove the row."
            )
    material, tests = one_material(table), _tests(table, given)
    conditions = dict.fromkeys((each.temperature, each.environment, each.kt) for each in tests)
    distinct = [Specimen(cycles=1, temperature=t, environment=e, kt=kt) for t, e, kt in conditions]
    table.notices += mixtures(distinct)
    _warn_of_siblings(table)
    if stress_ratio is not None or "stress_ratio" not in stated:
        warn_of_stated_ratio(table, stress_ratio, has_option=True)
    read = _complete_rows(table, measured, stated, tests)
    return replace(read, material=material, conditions=conditions_of(distinct, given))


def column_with_unit(table: InputTable, name: str) -> Floats:
    """NaN stands for a missing value."""
    dimension = table.vocabulary.fields[name].dimension
    if dimension in ("length", "growth", "intensity") and not table.has_unit(name):
        units = [each.name for each in UNITS[dimension][:3]]
        raise FatigueError(
            f"{table.name}: column {shortened(table.header(name))} does not say its unit. Put it "
            f"in the header, or use --column-unit {name}=UNIT, with {', '.join(units)}."
        )
    return np.array(table.numbers(name), dtype=float)


def positive_column(table: InputTable, name: str) -> Floats:
    values = column_with_unit(table, name)
    table.require_positive(name, values.tolist())
    return values


def crack_lengths(table: InputTable, may_be_zero: bool = False) -> Floats:
    name = "crack_length" if "crack_length" in table else "full_length"
    values = (column_with_unit if may_be_zero else positive_column)(table, name)
    return values / 2 if name == "full_length" else values


def _loading(table: InputTable, stress_ratio: float | None) -> dict[str, Floats]:
    for quantity in ("load", "stress"):
        if sizes := amplitudes_and_means(table, quantity, stress_ratio):
            amplitude, mean = (np.array(each, dtype=float) for each in sizes)
            if np.isnan(mean).all():
                return {f"{quantity}_range": 2 * amplitude}
            high = mean + amplitude
            ratio = np.where(high <= 0, 1.0, (mean - amplitude) / np.maximum(high, 1e-300))
            return {f"max_{quantity}": high, "stress_ratio": ratio}
    return {}


def _tests(table: InputTable, given: Conditions) -> list[Specimen]:
    """A condition or label may stand in a specimen's first row alone, so a blank is no doubt."""
    before = len(table.notices)
    columns = stated_conditions(table, given)
    table.notices[before:] = [n for n in table.notices[before:] if n.code != "blank-condition"]
    tests: list[Specimen] = []
    rows = zip(table.texts("specimen"), labels_of(table), *columns.values(), strict=True)
    test = Specimen(cycles=1, label="1")
    for label, labels, *cells in rows:
        if label and label != test.label:
            test = Specimen(cycles=1, label=label)
        own = {n: cell for n, cell in zip(columns, cells, strict=True) if cell is not None}
        own["labels"] = test.labels | labels
        if any(getattr(test, name) != value for name, value in own.items()):
            test = replace(test, **own)
        tests.append(test)
    return tests


def _warn_of_siblings(table: InputTable) -> None:
    """`N 1` may be read as the cycles, and `N 2` is then another specimen's."""
    stems = [(re.sub(r"[\W\d_]+", " ", each.column).strip(), each) for each in table.readings]
    read = {stem for stem, each in stems if each.name} - {"column"}
    if others := [shortened(each.column) for stem, each in stems if stem in read and not each.name]:
        message = (
            f"Not read, though they look like further specimens: {some(others)}. Put all in one "
            "column, with a column `specimen`."
        )
        table.notices.append(Notice("columns-left-out", message))


def _complete_rows(
    table: InputTable, measured: dict[str, Floats], stated: dict[str, Floats], tests: list[Specimen]
) -> GrowthTable:
    """A label, and what is `stated` of a specimen, may stand in its first row alone."""
    labels = [each.label for each in tests]
    for name, values in stated.items():
        for i in np.flatnonzero(np.isnan(values)):
            if not i or labels[i] != labels[i - 1]:
                raise FatigueError(
                    f"{table.name}, row {table.rows[i].number}: there is no "
                    f"{name.replace('_', ' ')}. Fill it in."
                )
            values[i] = values[i - 1]
    is_whole = np.isfinite([*measured.values()]).all(axis=0)
    rows = np.array([row.number for row in table.rows])
    if not is_whole.any():
        raise FatigueError(f"{table.name}: no row has both {' and '.join(measured)}. Fill them in.")
    if not is_whole.all():
        message = f"{table.name}: left out for a missing value: row {some(rows[~is_whole])}."
        table.notices.append(Notice("rows-skipped", message))
    return GrowthTable(
        columns={name: values[is_whole] for name, values in (measured | stated).items()},
        specimens=np.array(labels)[is_whole].tolist(),
        rows=rows[is_whole].tolist(),
        tests=[tests[place] for place in np.flatnonzero(is_whole).tolist()],
        table=table,
    )


def read_factors(file: FileLike, width: float | None) -> list[list[float]]:
    """Pairs of a length in metres and its Y."""
    try:
        return _pairs(InputTable(file, FACTOR_TABLE, ReadOptions()), width)
    except FatigueError as error:
        if not ADVICE_BY_OPTION.search(str(error)):
            raise
        raise FatigueError(ADVICE_BY_OPTION.sub(LAYOUT, str(error))) from None


def _pairs(table: InputTable, width: float | None) -> list[list[float]]:
    share = "share" if "share" in table else "full_share"
    if "Y" not in table:
        raise table.missing("the geometry factor", "Y")
    if "crack_length" in table or "full_length" in table:
        lengths = crack_lengths(table, may_be_zero=True)
    elif share not in table:
        raise table.missing("the crack's length", "crack_length")
    elif width is None:
        raise FatigueError(f"{table.name} gives {table.header(share)}, so it needs --width.")
    else:
        lengths = column_with_unit(table, share) * width / (1 if share == "share" else 2)
    pairs = np.column_stack([lengths, positive_column(table, "Y")])
    if (gaps := np.isnan(pairs).any(axis=1)).any():
        row = table.rows[int(np.argmax(gaps))].number
        raise FatigueError(f"{table.name}, row {row} lacks its length or its Y. Fill it in.")
    return pairs.tolist()
