"""`--by`: a table's rows, parted by the values of some columns."""

from collections.abc import Sequence

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.readers.grids import Row
from fatiguedb.readers.numbers import any_number, typed_text, with_decimal_point
from fatiguedb.readers.row_choice import is_blank
from fatiguedb.readers.table import InputTable
from fitting.messages import Notice

# A group's value in each column, by the name that the user gave that column.
By = dict[str, str]


def groups_of(table: InputTable, names: Sequence[str]) -> list[tuple[By, InputTable]]:
    """In the order of their first rows. No group holds two materials."""
    places = {name: table.place_named(name, "--by") for name in names}
    if len(set(places.values())) < len(names):
        raise FatigueError("--by names one column twice. Leave one out.")
    groups = _parted(table, places)
    if any(len(_material_names(table, rows)) > 1 for _, rows in groups):
        places[table.header("material")] = table.place("material")
        groups = _parted(table, places)
    return [(by, _with_blanks_told(table.part(rows), by, places)) for by, rows in groups]


def names_several_materials(table: InputTable) -> bool:
    return len(_material_names(table, table.rows)) > 1


def one_material(table: InputTable) -> str | None:
    """The material that the table names, if it does."""
    table.texts("material")
    if len(names := _material_names(table, table.rows)) > 1:
        raise FatigueError(
            f"{table.name} holds several materials ({some(map(shortened, names))}). Part them with "
            f'--by material, choose one with --where "material={names[0]}", or pool them with '
            "--map material="
        )
    return names[0] if names else None


def _material_names(table: InputTable, rows: list[Row]) -> list[str]:
    cells = table.cells_at(table.place("material"), rows) if "material" in table else ()
    names = {folded(typed_text(cell)): typed_text(cell) for cell in cells if not is_blank(cell)}
    return [*names.values()]


def _parted(table: InputTable, places: dict[str, int]) -> list[tuple[By, list[Row]]]:
    fields = table.vocabulary.fields
    numeric = {p for name, each in table.places.items() if fields[name].dimension for p in each}
    groups: dict[tuple[object, ...], tuple[By, list[Row]]] = {}
    for row in table.rows:
        by = {name: _text(row.cell(place)) for name, place in places.items()}
        # As a number, 0.10 is 0.1. As a label, it is not.
        key = tuple(
            (places[name] in numeric and any_number(text)) or folded(text)
            for name, text in by.items()
        )
        groups.setdefault(key, (by, []))[1].append(row)
    return [*groups.values()]


def _text(cell: str | float) -> str:
    # `None` is a treatment or a coating, where it is no number.
    is_named = str(cell).casefold() == "none"
    return "" if is_blank(cell) and not is_named else with_decimal_point(typed_text(cell))


def folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _with_blanks_told(part: InputTable, by: By, places: dict[str, int]) -> InputTable:
    for name in (name for name, text in by.items() if not text):
        message = (
            f"The rows that are blank in column {part.called(places[name])} make a group of their "
            f"own: row {some(row.number for row in part.rows)}. If a value also holds for the rows "
            "below it, write it in each."
        )
        part.notices.append(Notice("blank-condition", message))
    return part
