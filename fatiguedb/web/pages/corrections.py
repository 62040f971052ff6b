"""What the fit page is told of one table's columns and specimens. It must not pass to another's."""

import hashlib
import math
from collections.abc import Sequence

from fatiguedb.core.errors import FatigueError, shortened, some
from fatiguedb.core.records import Specimen
from fatiguedb.spec.validation import LONGEST_TEXT
from fatiguedb.web.pages.forms import Form
from fatiguedb.web.routes import Given
from fatiguedb.workflows.previewing import ColumnPreview
from fitting.messages import Notice

NOT_READ = "-"


def settle_columns(form: Form, name: str, columns: Sequence[ColumnPreview]) -> list[Notice]:
    """Corrections outlast a mended cell or another choice of rows, but not other headers."""
    table = (name, form.text("sheet"), [(each.number, each.header) for each in columns])
    cleared = _clear_if_changed(form, "seen_columns", table, ("read_", "unit_"))
    message = f"This is another table, so its columns are not read as before ({cleared})."
    return [Notice("columns-reset", f"{message} Check them.")] if cleared else []


def settle_specimens(form: Form, specimens: Sequence[Specimen]) -> list[Notice]:
    """A reason goes by a specimen's place. Lives tell whether the places still mean the same."""
    known_by = [each if math.isnan(each.cycles) else each.cycles for each in specimens]
    cleared = _clear_if_changed(form, "seen_specimens", (form.text("where"), known_by), ("leave_",))
    message = f"The specimens have changed, so none is left out now. Give again: {cleared}."
    return [Notice("none-left-out", message)] if cleared else []


def _clear_if_changed(form: Form, field: str, state: object, starts: tuple[str, ...]) -> str:
    """Gives what was cleared, to tell of it."""
    before, now = form.text(field), hashlib.sha256(ascii(state).encode()).hexdigest()
    form.put(field, now)
    if before in ("", now):
        return ""
    stale = [str(value).strip() for name, value in form.pairs if name.startswith(starts)]
    form.pairs = [pair for pair in form.pairs if not pair[0].startswith(starts)]
    return some([shortened(each) for each in stale if each])


def meanings(form: Form, columns: Sequence[ColumnPreview]) -> set[str]:
    return {form.text(f"read_{each.number}") or each.name or NOT_READ for each in columns}


def column_options(form: Form, columns: Sequence[ColumnPreview]) -> Given:
    chosen = {each: form.text(f"read_{each.number}") for each in columns}
    names = {each.name: "" for each, name in chosen.items() if name and each.name}
    # A name stays with a column that bears it too, and was left alone.
    names |= {e.name: str(e.number) for e, name in chosen.items() if not name and e.name in names}
    for each, name in chosen.items():
        if name not in ("", NOT_READ):
            if [*chosen.values()].count(name) > 1:
                raise FatigueError(f"Two columns are read as {name}. Choose one.")
            names[name] = str(each.number)
    units = {str(each.number): form.text(f"unit_{each.number}").strip() for each in columns}
    return {
        "map": names,
        "column_unit": {number: unit for number, unit in units.items() if unit},
        "ignore": [str(each.number) for each, name in chosen.items() if name == NOT_READ],
    }


def reasons_to_leave_out(form: Form, count: int) -> dict[int, str]:
    reasons = {place: form.text(f"leave_{place}").strip() for place in range(count)}
    return {place: reason[:LONGEST_TEXT] for place, reason in reasons.items() if reason}
