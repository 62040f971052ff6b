"""What the columns of a table mean, and their units, by its headers and the user's word."""

import math
import re
import unicodedata
from typing import NamedTuple

from fatiguedb.core.errors import FatigueError, did_you_mean, shortened, some
from fatiguedb.core.units import (
    LOADS,
    QUANTITIES,
    UNITS,
    Unit,
    find_unit,
    internal_unit,
    quantity_of_unit,
    require_unit,
    unit_names,
)
from fatiguedb.readers.grids import HEAD_ROWS, Row
from fatiguedb.readers.headers import BRACKETS, Vocabulary, unit_in
from fatiguedb.readers.layout import Layout
from fatiguedb.spec.reading import ReadOptions

# The x of `Smax`, and that of `2x10^6`, are no sign of a scale.
SCALE = re.compile(
    r"(?i)(?:(?P<times>(?<!\b\d)(?<!\b\d )(?:(?<![a-z]{2})x|[×*/]))|(?P<opening>^|[(\[,]|\bin))? ?"
    r"(?<![\d.])(?:(?:10\^|1e)(?P<power>[-+]?\d\d?)|(?:1|')(?P<zeros>(?:,?0){2,9})s?)(?![\d.])"
    r" ?(?P<rest>[^()\[\]]*)"
)
COUNT_IN_WORDS = re.compile(r"(?i)(?<![a-z])(?:(?:k|kilo|m|mega)cycles|thousands|millions|mio)\b")
STILL_A_COUNT = re.compile(r"(?i)(?:cycles?|reversals|2?nf?)? ?(?:(?:to|until) \w+)?")
# These are scaled only to make large numbers smaller, and the others to make small ones larger.
LARGE = ("stress", *LOADS)


class TableHead:
    """`places` gives each field the columns that could be it, counted from zero.

    `ignored` are the columns that the user leaves unread. `dismissed` also has those whose field
    the user has given to another column, or to none.
    """

    def __init__(self, layout: Layout, vocabulary: Vocabulary, options: ReadOptions) -> None:
        self.layout, self.vocabulary, self.options = layout, vocabulary, options
        self.name, self.headers = layout.grid.name, layout.headers
        self.places: dict[str, list[int]] = {}
        self._written_units: dict[int, str | None] = {}
        self._renamed: dict[str, list[int]] = {}
        self.ignored = {self.find(column, "--ignore") for column in options.ignore}
        self.dismissed = set(self.ignored)
        self._match_columns()

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def find(self, column: str, option: str) -> int:
        """By its header, its number, or its header without the unit or what follows the name."""
        wanted = " ".join(str(column).casefold().split())
        places = [place for place, header in enumerate(self.headers) if header.casefold() == wanted]
        alike = [each for each in self.headers if wanted in each.casefold()] or self.headers
        if len(places) == 1:
            return places[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.headers):
            return int(wanted) - 1
        places = [
            place for place, header in enumerate(self.headers) if wanted in short_names(header)
        ]
        if len(places) == 1:
            return places[0]
        names = some((shortened(header, 30) for header in alike if header), 12)
        raise FatigueError(
            f"{option}: {self.name} has no one column named {column!r}. Give a "
            f"number from 1 to {len(self.headers)}{names and f', or one of {names}'}."
        )

    def place(self, name: str) -> int:
        places = self.places[name]
        if len(places) > 1:
            titles = " and ".join(f"{place + 1} ({self.title(place)})" for place in places[:3])
            raise FatigueError(
                f"{self.name}: columns {titles} could each be {name}. Choose one with "
                f"--map {name}={places[0] + 1}."
            )
        return places[0]

    def title(self, place: int) -> str:
        return self.headers[place] or f"column {place + 1}"

    def called(self, place: int) -> str:
        """After the word "column", in a message."""
        return shortened(self.headers[place]) if self.headers[place] else str(place + 1)

    def header(self, name: str) -> str:
        return self.title(self.place(name))

    def dimension(self, name: str) -> str:
        return self.vocabulary.fields[name].dimension or "number"

    def at(self, row: Row, name: str) -> str:
        """The place of a cell, for a message."""
        return f"{self.name}, row {row.number}, column {self.called(self.place(name))}"

    def missing(self, what: str, name: str) -> FatigueError:
        headers = some((shortened(header, 30) for header in self.headers if header), 12)
        return FatigueError(
            f"{self.name} has no column for {what} (its headers: {headers or 'none'}). "
            f"Say which it is with --map {name}=COLUMN, by header or number.{self.hint}"
        )

    @property
    def hint(self) -> str:
        """For an error, if the table may be elsewhere in the file."""
        hidden = (each for each in self.layout.grid.notices() if each.code.startswith("hidden"))
        if notice := next(hidden, None):
            return f" {notice.message}"
        if self.layout.merit.has_table:
            return ""
        fix = "skip what is above it with --skip-rows."
        return f" If the table starts below row {HEAD_ROWS}, {fix}"

    def unread(self) -> list[int]:
        """The columns that no field has, and that the user has said nothing of."""
        chosen = {self.place_named(each.column, "--where") for each in self.options.conditions}
        return [place for place in self._free() if place not in chosen]

    def _free(self) -> list[int]:
        known = {*self.dismissed, *(place for each in self.places.values() for place in each)}
        return [place for place in range(len(self.headers)) if place not in known]

    def place_named(self, name: str, option: str) -> int:
        """The column of a field, or else of a header."""
        fields = dict.fromkeys([name, *self.vocabulary.fields_named(name)])
        known = [place for field in fields for place in self.places.get(field, ())]
        return known[0] if len(known) == 1 else self.find(name, option)

    def find_by_unit(self, name: str) -> None:
        """Take a column such as `Applied (MPa)` for this field, if it is the only one like it."""
        if name in self or name in self.options.columns:
            return
        dimension = self.dimension(name)
        units = {p: self.vocabulary.unit_alone(self.headers[p], dimension) for p in self._free()}
        if len(found := [place for place, unit in units.items() if unit]) == 1:
            self.places[name] = found
            self.set_unit(found[0], units[found[0]])

    def rename(self, old: str, new: str) -> None:
        """Read a column as another field, once its neighbours have shown what it is."""
        self.places[new] = self._renamed[old] = self.places.pop(old)

    def stated_unit(self, place: int) -> str | None:
        """The unit that the user gives a column."""
        units = (unit for key, unit in self.options.units.items() if self._names_column(key, place))
        return next(units, None)

    def header_unit(self, name: str) -> str | None:
        place = self.place(name)
        written = self._written_units.get(place, unit_in(self.headers[place], self.dimension(name)))
        return self.stated_unit(place) or written

    def set_unit(self, place: int, unit: str | None) -> None:
        """With None, a column's numbers are read as they are."""
        self._written_units[place] = unit

    def unit_or_internal(self, name: str) -> Unit:
        return self.unit(name) or internal_unit(self.dimension(name))

    def unit(self, name: str) -> Unit | None:
        """The unit that the user or the header gives the column."""
        dimension, text = self.dimension(name), self.header_unit(name)
        place, header = self.place(name), self.header(name)
        if stated := self.stated_unit(place):
            scale, option = scale_in(stated, dimension), f"--column-unit {name}"
            return (scale and scale.unit) or require_unit(stated, dimension, option)
        if place in self._written_units and not text:
            return None
        if scale := scale_in(header, dimension):
            text, unit = scale
        else:
            unit = find_unit(text, dimension) if text else None
        if dimension == "count" and not text:
            # `Time to failure (h)`, but not `Cycles/h`.
            text = next((e[1:-1] for e in BRACKETS.findall(header) if find_unit(e, "time")), None)
        if text and not unit:
            raise self._no_unit(name, text)
        return unit

    def _no_unit(self, name: str, text: str) -> FatigueError:
        dimension, heading = self.dimension(name), self.vocabulary.read(text)
        # The unit may be another quantity's, or a symbol such as 2N.
        quantity = quantity_of_unit(text.removeprefix("1000 "))
        other = name.replace(dimension, quantity) if quantity else heading and heading.field
        if dimension == "count" and find_unit(text, "time"):
            fix = "Multiply the times by the frequency, and head the column `Cycles`."
        elif other != name and other in self.vocabulary.fields:
            fix = f"If the column holds {other}, use --map {other}={self.place(name) + 1}."
        else:
            fix = (
                f"Give one with --column-unit {name}=UNIT ({unit_names(dimension)}), or convert "
                f"the column. If it is not needed, skip it with --map {name}="
            )
        return FatigueError(
            f"{self.name}, column {shortened(self.header(name))}: {shortened(text)} is not a unit "
            f"of {name}. {fix}"
        )

    def _match_columns(self) -> None:
        mapped = {self._field_named(key): column for key, column in self.options.columns.items()}
        self.places = {name: [self.find(text, "--map")] for name, text in mapped.items() if text}
        taken = {places[0] for places in self.places.values()}
        if both := taken & self.ignored:
            raise FatigueError(
                f"--map and --ignore both name {shortened(self.title(min(both)))}. Leave one out."
            )
        rare: dict[str, list[int]] = {}
        for place, header in enumerate(self.headers):
            heading = self.vocabulary.read(header)
            # The user's word outranks a symbol in brackets that says otherwise.
            if heading and (
                place not in taken or (heading.unit and not self.vocabulary.read(heading.unit))
            ):
                self._written_units[place] = heading.unit
            if not heading or place in taken or place in self.ignored:
                continue
            if heading.field in mapped:
                self.dismissed.add(place)
            else:
                found = rare if heading.is_rare else self.places
                found.setdefault(heading.field, []).append(place)
        self.places |= {name: each for name, each in rare.items() if name not in self.places}
        if "temperature" in self.vocabulary.fields:
            self.find_by_unit("temperature")
        for key in self.options.units:
            if key not in self.vocabulary.fields and not self.vocabulary.read(key):
                self.find(key, "--column-unit")

    def _names_column(self, key: str, place: int) -> bool:
        fields = [key] if key in self.vocabulary.fields else [*self.vocabulary.fields_named(key)]
        as_written = key.casefold() in (self.headers[place].casefold(), str(place + 1))
        if key in QUANTITIES and not self._written_units.get(place):
            # `stress=ksi` is for an amplitude, a mean and the like, if they have no unit.
            fields += [n for n in self.places if key in n.split("_") and self.dimension(n) == key]
        known = self._renamed | self.places
        return as_written or any(place in known.get(field, ()) for field in fields)

    def unused_units(self) -> list[str]:
        """The keys of the user's units that name no column."""
        places = range(len(self.headers))
        return [k for k in self.options.units if not any(self._names_column(k, p) for p in places)]

    def _field_named(self, key: str) -> str:
        if key in self.vocabulary.fields:
            return key
        if heading := self.vocabulary.read(key):
            return heading.field
        names = self.vocabulary.fields
        hint = did_you_mean(key, names) or f" Use one of {', '.join(names)}."
        raise FatigueError(f"--map: this kind of table has no {key!r}.{hint}")


def short_names(header: str) -> set[str]:
    """
    >>> sorted(short_names("S.S11 @Loc 1"))
    ['s.s11', 's11']
    """
    name = re.sub(r"\s+@.*", "", BRACKETS.sub("", header)).strip().casefold()
    return {name, name.rpartition(".")[2]} - {""}


class Scale(NamedTuple):
    """`unit` is None if the header leaves it in doubt."""

    text: str
    unit: Unit | None


def scale_in(header: str, dimension: str) -> Scale | None:
    """
    >>> scale_in("Sa (1000 psi)", "stress").unit.name, scale_in("N × 10⁻³", "count").unit.name
    ('ksi', 'thousands')
    >>> scale_in("Strain x 10^4", "strain"), scale_in("Strength at 10^7 cycles", "stress")
    (Scale(text='x 10^4', unit=None), None)
    """
    plain = unicodedata.normalize("NFKC", re.sub("10(?=[⁻⁰¹²³⁴-⁹])", "10^", header))
    if not (match := SCALE.search(plain.replace("−", "-"))):
        word = COUNT_IN_WORDS.search(header) if dimension == "count" else None
        return Scale(word[0], find_unit(word[0], dimension)) if word else None
    text, rest = match[0].strip("([, "), match["rest"].strip()
    power = int(match["power"] or match["zeros"].count("0"))
    is_led = bool(match["times"]) or match["opening"] is not None
    if dimension == "count" and is_led and STILL_A_COUNT.fullmatch(rest):
        # Both `N × 10³` and `N × 10⁻³` are written for thousands.
        return Scale(text, _scaled(UNITS["count"][0], abs(power), dimension))
    own = find_unit(unit_in(header, dimension) or "?", dimension)
    is_repeated = own and math.isclose(own.factor, 10.0 ** -abs(power))
    # `X100` is a steel or a gauge, and `1000 kN` a machine's size.
    is_name = match["zeros"] == "00" or (match["zeros"] and not match["times"] and rest[:1] == "k")
    # `Strain × 10⁶ (µε)` says it twice, and `/1000 km` is a rate.
    if is_repeated or is_name or (match["times"] == "/" and rest):
        return None
    unit = find_unit(rest, dimension) if rest or dimension == "strain" else None
    if unit and (is_led or match["power"]) and (power > 0) == (dimension in LARGE):
        return Scale(text, _scaled(unit, power, dimension))
    is_scale = match["times"] or (unit and rest) or (not rest and power < 0)
    return Scale(text, None) if is_scale else None


def _scaled(unit: Unit, power: int, dimension: str) -> Unit | None:
    """Only counts and rates come in every power of ten."""
    factor = unit.factor * 10.0**power
    own = Unit(f"×10^{power} {unit.name}".strip(), factor)
    known = (each for each in UNITS[dimension] if math.isclose(each.factor, factor))
    return next(known, own if dimension in ("count", "growth") else None)
