"""A material's sets in use, their curves and their sources, on one page."""

from collections.abc import Iterator

from fatiguedb.core.records import PropertySet, ValidRange
from fatiguedb.report import plots
from fatiguedb.report.display import Display
from fatiguedb.report.document import Block, Document, Heading, Paragraph, Plots, Table, Warnings
from fatiguedb.report.views.catalogue import about_material, set_facts, set_title
from fatiguedb.report.views.common import symbol
from fatiguedb.workflows.curation.checking import check_set
from fatiguedb.workflows.curation.estimating import CAUTION
from fatiguedb.workflows.curation.exporting import Export
from fitting.messages import Notice

EXTRAPOLATED = "Outside the lives tested, a curve is extrapolated."


def data_sheet(export: Export, display: Display) -> Document:
    material = export.material
    has_range = any(each.valid_range != ValidRange() for each in export.chosen)
    blocks = [
        *about_material(material),
        *(block for each in export.chosen for block in _set(each, export, display)),
        *([] if export.chosen else [Paragraph("No property set is in use.")]),
        Plots(lambda: plots.sets.curve_panels(export.chosen, display, material.series)),
        *([Paragraph(EXTRAPOLATED, "quiet")] if has_range else []),
    ]
    return Document(f"Data sheet: {material.name} ({material.key})", blocks)


def _set(one: PropertySet, export: Export, display: Display) -> Iterator[Block]:
    yield Heading(set_title(one))
    values = [display.property(name, value) for name, value in one.values.items()]
    yield Table([*map(symbol, one.values)], [values], "")
    last = [event for event in export.history if event.set == one.id][-1]
    step = f"{last.action.capitalize()} by {last.author} on {last.time:%Y-%m-%d}"
    facts = [fact.rstrip(".") for fact in set_facts(one, display)]
    yield Paragraph(". ".join([*facts, step]) + ".", "quiet")
    doubts = []
    if one.status != "approved":
        doubts.append(Notice(one.status, f"This set is not approved: its status is {one.status}."))
    if one.origin == "estimated":
        doubts.append(Notice("estimated", CAUTION))
    findings = check_set(one.id, one.material, one, family=export.material.family).findings
    yield Warnings([*doubts, *findings])
