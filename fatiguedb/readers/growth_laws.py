"""Which growth law the plain `C` and `m` of a table of properties belong to."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.readers.headers import BRACKETS
from fatiguedb.readers.numbers import cell_text, is_missing
from fatiguedb.readers.rows import filled_cells
from fatiguedb.readers.table import InputTable
from fitting.growth_laws import GROWTH_LAWS
from fitting.messages import Notice

LAW = re.compile(
    r"(?i)\b(paris|forman|walker|nasgro|elber|priddle|collipriest|klesnil|hartman|donahue)\b"
)
# The only other words of a law's name.
IDLE = re.compile(r"(?i)\b(erdogan|law|equation|eqn?|model|fit|s)\b|\W")
# Beside its law such a symbol is that law's. Alone, it could be any toughness or exponent.
THIRD_CONSTANTS = {"forman_Kc": ("kc", "kcrit"), "walker_gamma": ("gamma", "γ")}


class Caption(NamedTuple):
    """A title, a note or a sheet's name, with the laws that it speaks of."""

    row: int
    text: str
    laws: list[str]


class GrowthLaws:
    """They are Paris's, unless their row names another law."""

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self.laws: list[str | None] = [None] * len(table.rows)
        self.thirds: dict[str, list[float | None]] = {}
        self.captions: list[Caption] = []
        if "paris_C" not in table:
            table.places.pop("law", None)
            return
        self.captions = [*_captions(table)]
        naming = [
            place
            for place in table.unread()
            if any(_law_in(cell_text(cell), alone=True) for cell in table.cells_at(place))
        ]
        if naming and "law" not in table and "law" not in table.options.columns:
            table.places["law"] = naming
        self.laws = table.texts("law")
        named = {_law_in(each) for each in self.laws}
        for name, symbols in THIRD_CONSTANTS.items():
            plain = [place for place in table.unread() if _name(table.headers[place]) in symbols]
            if plain and name not in table and name.partition("_")[0] in named:
                table.places[name] = plain
                self.thirds[name] = table.numbers(name)

    def settle(self, index: int, values: dict[str, float], given: dict[str, str]) -> None:
        """Move the constants of the row at this index to the names of its law."""
        table, row, text = self.table, self.table.rows[index], self.laws[index]
        if "paris_C" not in values:
            return
        if not text:
            self._doubt(index, values)
            return
        if (law := _law_in(text) or "") not in GROWTH_LAWS:
            raise FatigueError(
                f"{table.at(row, 'law')}: {shortened(text)} is none of the laws "
                f"{', '.join(GROWTH_LAWS)}. Leave the row out with "
                f'--where "{table.place("law") + 1}!={text}", or read all as Paris with --map law='
            )
        # A column that is headed with Paris's name may stand beside that of the row's own law.
        if law == "paris" or f"{law}_C" in values:
            return
        if "paris" in table.header("paris_C").casefold():
            raise FatigueError(
                f"{table.at(row, 'paris_C')} is Paris's, but the row's law is {shortened(text)}. "
                "Head the columns with a plain C and m, or correct the law."
            )
        for letter in ("C", "m"):
            if f"paris_{letter}" in values:
                values[f"{law}_{letter}"] = values.pop(f"paris_{letter}")
                given[f"{law}_{letter}"] = given.pop(f"paris_{letter}")
        for name, column in self.thirds.items():
            if name.startswith(law) and (value := column[index]) is not None:
                unit, cell = table.unit(name), cell_text(row.cells[table.place(name)])
                values[name], given[name] = value, f"{cell} {unit.name if unit else ''}".strip()

    def _doubt(self, index: int, values: dict[str, float]) -> None:
        """A law in a remark, or another law's constant without its own C."""
        table, row = self.table, self.table.rows[index]
        if "paris" in table.header("paris_C").casefold() or "law" in table.options.columns:
            return
        cited = {
            *table.dismissed,
            *table.places.get("source", ()),
            *table.places.get("read_in", ()),
        }
        hints = [
            (
                f"column {table.called(place)}",
                _law_in(cell_text(cell)) or _law_of_constant(table, place, cell),
            )
            for place, cell in enumerate(row.cells[: len(table.headers)])
            if place not in cited
        ]
        # The nearest title above the row, or else a note below it.
        above = [each for each in self.captions if each.row < row.number]
        for caption in above[-1:] or self.captions[:1]:
            hints += [(shortened(caption.text), law) for law in caption.laws]
        for where, law in hints:
            if law not in (None, "paris") and f"{law}_C" not in values:
                message = (
                    f"{table.name}, row {row.number}: C and m were read as Paris's, though {where} "
                    f"speaks of {str(law).capitalize()}. If they are not, name each row's law in a "
                    "column `law`."
                )
                table.notices.append(Notice("law-assumed", message))
                return


def _captions(table: InputTable) -> Iterator[Caption]:
    texts = {0: table.name.removeprefix(table.file.name).lstrip(", ")}
    for row in table.layout.grid.rows():
        filled = filled_cells(row)
        if row.comment or row in table.layout.title_rows or len(set(filled)) == 1:
            texts[row.number] = " ".join(filled)
    for number, text in texts.items():
        if laws := LAW.findall(text):
            yield Caption(number, text, [law.casefold() for law in laws])


def _law_in(text: str | None, alone: bool = False) -> str | None:
    """
    >>> _law_in("Paris-Erdogan law", alone=True), _law_in("Walker (1970)", alone=True)
    ('paris', None)
    """
    laws = {each.casefold() for each in LAW.findall(text or "")}
    if len(laws) != 1 or (alone and IDLE.sub("", LAW.sub("", text or ""))):
        return None
    return laws.pop()


def _law_of_constant(table: InputTable, place: int, cell: str | float) -> str | None:
    if is_missing(cell):
        return None
    read = (name for name, places in table.places.items() if place in places)
    plain = (name for name, each in THIRD_CONSTANTS.items() if _name(table.headers[place]) in each)
    laws = (name.partition("_")[0] for name in (*read, *plain))
    return next((law for law in laws if law in GROWTH_LAWS), None)


def _name(header: str) -> str:
    """The symbol alone, without its unit."""
    return re.split(r"[\s,]|_(?=[a-z]{3})", BRACKETS.sub("", header).casefold())[0].replace("_", "")
