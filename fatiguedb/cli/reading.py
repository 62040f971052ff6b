"""The options that describe a file."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.core.records import Conditions
from fatiguedb.core.units import optional_quantity
from fatiguedb.readers.options import SAVED_TEXTS, read_mapping
from fatiguedb.report.files import require_writable, write_file

SourceOption = Annotated[str | None, Option(metavar="TEXT", help="The citation of the data.")]
ModulusOption = Annotated[
    str | None, Option("--E", metavar="STRESS", help="The elastic modulus, as 208GPa.")
]
TemperatureOption = Annotated[
    str | None, Option(metavar="°C", help="The temperature of the tests, as 850 or 1562F.")
]
RatioOption = Annotated[
    str | None, Option(metavar="R", help="The tests' minimum over maximum stress.")
]
EnvironmentOption = Annotated[str | None, Option(metavar="TEXT", help="The tests' environment.")]


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    """The NAME=VALUE pairs of a repeated option."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise FatigueError(f"{option}: write {shortened(text)} as NAME=VALUE.")
        if found.setdefault(name, value) != value:
            raise FatigueError(f"{option} gives {name} twice. Leave one out.")
    return found


@dataclass(frozen=True)
class Reading:
    map: Annotated[
        list[str] | None,
        Option(metavar="NAME=COLUMN", help="Say what a column is, by its header or number."),
    ] = None
    column_unit: Annotated[
        list[str] | None, Option(metavar="NAME=UNIT", help="Say which unit a column is in.")
    ] = None
    where: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE", help='Read only such rows. Also with <, > or !=, as "R>=0".'
        ),
    ] = None
    ignore: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Leave this column unread.")
    ] = None
    skip_rows: Annotated[
        str | None, Option(metavar="N", help="Skip the first N rows, or ranges such as 4-6,20-20.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None
    hidden_rows: Annotated[
        bool, Option("--hidden-rows", help="Also read the rows that a workbook hides.")
    ] = False
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="The decimal mark, where 1,234 is in doubt.")
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The text's encoding, as cp1252.")
    ] = None

    mapping: Annotated[
        str | None, Option(metavar="FILE", help="Take these options from a saved mapping.")
    ] = None
    save_mapping: Annotated[
        Path | None, Option(metavar="FILE", help="Save them as JSON, for the next file like this.")
    ] = None

    def __post_init__(self) -> None:
        if self.save_mapping:
            require_writable(self.save_mapping, "--save-mapping", (".json",))

    def options(self) -> dict[str, Any]:
        return self._mapping() | {"where": self.where or {}, "hidden_rows": self.hidden_rows}

    def finish(self) -> None:
        """Called once the command has worked, so that only a good mapping is saved."""
        if self.save_mapping:
            write_file(self.save_mapping, json.dumps(self._mapping(), indent=2).encode())

    def _mapping(self) -> dict[str, Any]:
        saved = read_mapping(self.mapping) if self.mapping else {}
        return {
            "columns": saved.get("columns", {}) | pairs(self.map, "--map"),
            "units": saved.get("units", {}) | pairs(self.column_unit, "--column-unit"),
            "ignore": [*saved.get("ignore", ()), *(self.ignore or ())],
            **{name: getattr(self, name) or saved.get(name) for name in SAVED_TEXTS},
        }


@dataclass(frozen=True)
class SpecimenReading(Reading):
    runout_at: Annotated[
        str | None, Option(metavar="CYCLES", help="Tests that reached these cycles are run-outs.")
    ] = None
    temperature: TemperatureOption = None
    stress_ratio: RatioOption = None
    environment: EnvironmentOption = None

    def options(self) -> dict[str, Any]:
        limit = optional_quantity(self.runout_at, "count", "--runout-at")
        return super().options() | {"runout_at": limit}

    def conditions(self) -> dict[str, Any]:
        return vars(Conditions.stated(self.temperature, self.stress_ratio, self.environment))
