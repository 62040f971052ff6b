"""How a result prints: a headline, its warnings, and the head of its table."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS, MOST_WARNINGS, LONGEST_CELL = 20, 10, 60
# The first letters of Failed, Warning and Assumed, with the gravest first.
ORDER = "FWA"
# The fields of a part that belong in the headline of the whole.
HEADLINES = {
    "life": ("cycles", "repeats", "seconds"),
    "design": ("reliability", "confidence"),
}


class Shown:
    """A dataclass with a table. A prompt and a notebook show the same of it."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # `dataclass` writes its own, unless the class itself has one.
        cls.__repr__ = vars(cls).get("__repr__", Shown.__repr__)  # type: ignore[method-assign]

    def to_frame(self) -> "pd.DataFrame":
        raise NotImplementedError

    def __repr__(self) -> str:
        cells, more = self._head()
        table = "" if cells.empty else cells.to_string(max_cols=12)
        return "\n".join(filter(None, [self._headline(), *self._warning_lines(), table, more]))

    def _repr_html_(self) -> str:
        cells, more = self._head()
        warnings = "".join(f"<li>{escape(line)}</li>" for line in self._warning_lines())
        parts = (
            f"<p><strong>{escape(self._headline())}</strong></p>",
            warnings and f"<ul>{warnings}</ul>",
            "" if cells.empty else cells.to_html(max_cols=20),
            more and f"<p>{more}</p>",
        )
        # The classes keep a notebook from reading a user's $ as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _facts(self: Any) -> dict[str, Any]:
        """The fields to show. Plain values make the headline, and lists hold more warnings."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.repr}

    def _head(self) -> tuple["pd.DataFrame", str]:
        """The first rows as text, without empty columns; and a line on the rest."""
        frame = self.to_frame()
        cells = frame.head(MOST_ROWS).astype(object).map(_cell)
        more = f"{len(frame):,} rows in all: see to_frame()." if len(frame) > MOST_ROWS else ""
        return cells.loc[:, (cells != "").any()], more

    def _headline(self) -> str:
        facts: dict[str, Any] = {}
        for name, value in self._facts().items():
            facts |= {each: getattr(value, each, None) for each in HEADLINES.get(name, ())}
            facts[name] = value
        told = (
            f"{name}={_cell(value)}"
            for name, value in facts.items()
            if isinstance(value, str | int | float) and _cell(value)
        )
        return ": ".join(filter(None, [type(self).__name__, ", ".join(told)]))

    def _warning_lines(self) -> list[str]:
        """The errors and then the warnings, with each once, however many parts share it."""
        places: dict[str, list[str]] = {line: [] for line in _complaints(self)}
        for place, part in _parts(self._facts()):
            for line in _complaints(part):
                places.setdefault(line, []).append(place)
        lines = [
            f"{line} ({', '.join(at[:3])}{', …' if len(at) > 3 else ''})" if at else line
            for line, at in sorted(places.items(), key=lambda each: ORDER.index(each[0][0]))
        ]
        more = len(lines) - MOST_WARNINGS
        return lines if more < 2 else [*lines[:MOST_WARNINGS], f"And {more:,} more warnings."]


def _parts(facts: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The jobs, sets, specimens or fits that a result lists, each with a name."""
    for value in facts.values():
        if isinstance(value, Mapping):
            yield from ((str(key), part) for key, part in value.items())
        elif isinstance(value, tuple | list):
            for part in value:
                names = (getattr(part, each, None) for each in ("id", "specimen", "file", "name"))
                row = getattr(part, "row", None)
                yield f"row {row}" if row else _cell(next(filter(None, names), None)), part


def _complaints(part: Any) -> Iterator[str]:
    if error := getattr(part, "error", None):
        yield f"Failed: {error}"
    for notice in (*getattr(part, "warnings", ()), *getattr(part, "findings", ())):
        yield f"Warning [{notice.code}]: {notice.message}"
    for notice in getattr(part, "assumptions", ()):
        yield f"Assumed [{notice.code}]: {notice.message}"


def _cell(value: object) -> str:
    """A value as the short text of a table's cell.

    >>> _cell(1234567.8), _cell(-0.097712345), _cell(float("nan")), _cell(["a", {"code": "b"}])
    ('1,234,568', '-0.0977123', '', 'a, b')
    """
    if isinstance(value, float):
        return "" if value != value else format(value, ",.0f" if 1e5 <= value < 1e10 else ",.6g")
    if isinstance(value, list):
        value = ", ".join(map(_cell, value))
    elif isinstance(value, dict):
        value = value.get("code") or value.get("name") or value
    text = "" if value is None else "".join(c if c.isprintable() else " " for c in str(value)[:200])
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"
