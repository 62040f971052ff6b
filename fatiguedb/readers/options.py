"""What a user can say about a file whose headers do not say enough."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fatiguedb.core.errors import FatigueError, shortened
from fatiguedb.readers.files import open_input

# A unit in angle brackets is part of the column's name.
CONDITION = re.compile(r"\s*((?:<[^<>=]*>|[^<>=])+?)\s*(<=|>=|!=|==|<>|[=<>≤≥≠])\s*(.*?)\s*")
SIGNS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
SAVED_TEXTS = ("sheet", "decimal", "encoding", "skip_rows")


class Condition(NamedTuple):
    column: str
    sign: str
    value: str

    @classmethod
    def of(cls, text: str) -> "Condition":
        """
        >>> Condition.of("Temp (C) >= 20"), Condition.of("Nf=>1e7").value
        (Condition(column='Temp (C)', sign='>=', value='20'), '>1e7')
        """
        if not (match := CONDITION.fullmatch(text)):
            raise FatigueError(
                f"--where: write {shortened(text)} as COLUMN=VALUE, or with <, >, <=, >= or !=. "
                'In a shell, put it in quotes: "temperature>20".'
            )
        return cls(match[1], SIGNS.get(match[2], match[2]), match[3])


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`columns` maps a name to a header or a column's number; an empty one leaves it unread.

    `where` gives columns their wanted values, or lists conditions such as `R>=0`. `skip_rows` is a
    number of rows at the top, or ranges such as `3-5,40-41`.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] | Sequence[str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    sheet: str | None = None
    hidden_rows: bool = False
    skip_rows: str | int | None = None
    decimal: str | None = None
    encoding: str | None = None
    runout_at: float | None = None

    def __post_init__(self) -> None:
        if self.runout_at is not None and self.runout_at <= 0:
            raise FatigueError("--runout-at: give the cycles at which tests were stopped, as 1e7.")
        # The same request is stored and compared in one form, from whichever door it came.
        ignore = [self.ignore] if isinstance(self.ignore, str | int) else self.ignore
        object.__setattr__(self, "ignore", tuple(map(str, ignore)))
        object.__setattr__(self, "where", _usual_form(self.where))
        _ranges(self.skip_rows)

    @property
    def conditions(self) -> list[Condition]:
        if isinstance(self.where, Mapping):
            return [Condition(column, "=", str(value)) for column, value in self.where.items()]
        return [*map(Condition.of, self.where)]

    @property
    def skipped(self) -> list[range]:
        """Of rows, as a file numbers them."""
        return _ranges(self.skip_rows)

    @property
    def named_columns(self) -> list[str]:
        """The headers that the user names, which help to find the header row."""
        named = (*self.columns.values(), *(each.column for each in self.conditions), *self.ignore)
        return [name for name in named if name and not name.isdecimal()]


def _usual_form(where: Mapping[str, str] | Sequence[str]) -> Mapping[str, str] | Sequence[str]:
    """Equalities alone are a mapping."""
    if isinstance(where, Mapping):
        return where
    texts = [where] if isinstance(where, str) else [*where]
    conditions, wanted = [*map(Condition.of, texts)], dict[str, str]()
    for column, sign, value in conditions:
        if sign == "=" and wanted.setdefault(column, value) != value:
            raise FatigueError(f"--where gives {column} twice. Leave one out.")
    return wanted if all(each.sign == "=" for each in conditions) else texts


def _ranges(skip_rows: str | int | None) -> list[range]:
    """
    >>> _ranges(3), _ranges("5-6, 9-9")
    ([range(1, 4)], [range(5, 7), range(9, 10)])
    """
    ranges = []
    for place, text in enumerate(str(skip_rows).split(",") if skip_rows else ()):
        match = re.fullmatch(r"\s*(?:([0-9]{1,12})\s*-\s*)?([0-9]{1,12})\s*", text)
        # After a comma, a lone number could be one row or all rows up to it.
        if not match or (place and not match[1]) or int(match[1] or 0) > int(match[2]):
            raise FatigueError(
                "--skip-rows: give the number of rows to skip at the top, as 3, or ranges of "
                "rows, as 4-6,20-20."
            )
        ranges.append(range(int(match[1] or 1), int(match[2]) + 1))
    return ranges


def read_mapping(path: str) -> dict[str, Any]:
    """Options that were saved as JSON."""
    try:
        saved = json.loads(open_input(path, 2**20).data)
        texts = [*(saved.get(name) or "" for name in SAVED_TEXTS), *saved.get("ignore", ())]
        texts += [each for name in ("columns", "units") for each in saved.get(name, {}).values()]
        if set(saved) <= set(vars(ReadOptions())) and all(isinstance(each, str) for each in texts):
            return saved
    except (json.JSONDecodeError, UnicodeError, AttributeError, TypeError, RecursionError):
        pass
    raise FatigueError(f"--mapping: {path} is not a mapping. Write one with --save-mapping.")
