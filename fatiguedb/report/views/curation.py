"""Curation steps, histories and comparisons."""

from collections.abc import Iterator, Sequence

from fatiguedb.core.errors import some
from fatiguedb.core.properties import amplitude_name
from fatiguedb.core.records import Event, PropertySet
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
from fatiguedb.report.document import Block, Document, Heading, Paragraph, Plots, Table, Warnings
from fatiguedb.report.views.catalogue import set_blocks, set_conditions, set_title
from fatiguedb.report.views.common import named, when
from fatiguedb.workflows.curation.comparing import Compared
from fatiguedb.workflows.curation.exporting import Exported
from fatiguedb.workflows.curation.statuses import Curated, SetHistory


def curated_view(step: Curated, display: Display) -> Document:
    blocks: list[Block] = []
    if step.superseded:
        blocks.append(Paragraph(f"Superseded: {', '.join(step.superseded)}"))
    blocks += [Paragraph(f"In use: {some(step.in_use, 12) or 'none'}"), Warnings(step.warnings)]
    if step.action != "revised":
        return Document(f"{step.id} is {step.action}", blocks)
    advice = Paragraph(f"Next: `compare {step.set.parent} {step.id}`, then `approve {step.id}`.")
    title = f"Revised {step.set.parent} as the {step.status} {step.id}"
    return Document(title, [*blocks, advice, *set_blocks(step.set, display)])


def history_view(history: SetHistory, display: Display) -> Document:
    events = history.events
    blocks: list[Block] = [events_table(events) if events else Paragraph("It has no sets.")]
    by_id = {each.id: each for each in history.sets}
    for each in history.sets:
        if parent := by_id.get(each.parent or ""):
            changes = [
                f"{name} from {_value(name, parent.values.get(name), display)} to "
                f"{_value(name, each.values.get(name), display)}"
                for name in parent.values | each.values
                if parent.values.get(name) != each.values.get(name)
            ]
            if parent.conditions != each.conditions:
                was, now = (set_conditions(s, display) or "none stated" for s in (parent, each))
                changes.append(f"conditions from {was} to {now}")
            changed = "; ".join(changes) or "the same values"
            blocks.append(Paragraph(f"{each.id} against {parent.id}: {changed}"))
    return Document(f"History of {history.subject}", blocks)


def events_table(events: Sequence[Event]) -> Table:
    rows = [(when(e.time), e.set, e.action, e.author, e.reason) for e in events]
    return Table(("Time (UTC)", "Set", "Step", "Author", "Reason"), rows, "<<<<<")


def _change(ratio: float | None) -> str:
    if ratio is None:
        return NOTHING
    return "" if ratio == 1 else f"{ratio - 1:+.1%}"


def comparison_view(compared: Compared, display: Display) -> Document:
    first, second = compared.sets
    constants = [
        (
            named(name),
            *(_value(name, value, display) for value in (pair.first, pair.second)),
            _change(pair.ratio),
        )
        for name, pair in compared.constants.items()
    ]
    blocks = [
        *(
            Paragraph(f"{set_title(each)}: {_about(each, display)}", "quiet")
            for each in compared.sets
        ),
        Warnings(compared.warnings),
        Heading("Constants"),
        Table(("", first.id, second.id, "Change"), constants),
        *_lives(compared, display),
        Plots(lambda: plots.sets.curve_panels(compared.sets, display)),
    ]
    return Document(f"{first.id} against {second.id}", blocks)


def _about(one: PropertySet, display: Display) -> str:
    group = one.note if one.origin == "fitted" else None
    return "; ".join(filter(None, (group, set_conditions(one, display), one.source)))


def _lives(compared: Compared, display: Display) -> Iterator[Block]:
    if not (compared.lives and compared.quantity):
        return
    rows = [
        (
            display.number(at.amplitude, compared.quantity),
            lifetime(at.first),
            lifetime(at.second),
            number(at.ratio, 3),
        )
        for at in compared.lives
    ]
    name = amplitude_name(compared.sets[0].kind, compared.sets[0].values)
    amplitude = display.labelled(f"{name.capitalize()} amplitude", compared.quantity)
    yield Heading("Cycles to failure, on each set's own curve")
    yield Table((amplitude, *(each.id for each in compared.sets), "Ratio"), rows, "")


def _value(name: str, value: float | None, display: Display) -> str:
    return NOTHING if value is None else display.property(name, value)


def exported_view(exported: Exported, _: Display) -> Document:
    title = f"Wrote {exported.file}" if exported.file else f"Export of {exported.material}"
    return Document(title, [Warnings(exported.warnings)])
