"""Lists of materials, and one material."""

from collections.abc import Iterator, Sequence

from fatiguedb.catalogue.handle import Material
from fatiguedb.catalogue.search import MaterialList
from fatiguedb.core.properties import PROPERTIES
from fatiguedb.core.records import PropertySet, Series, Specimen
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime
from fatiguedb.report.document import (
    Block,
    Details,
    Document,
    Heading,
    Paragraph,
    Plots,
    Table,
    Warnings,
)
from fatiguedb.report.views.common import counted, named, verdict_text

SPECIMEN_COLUMNS = {
    "strain_amplitude": "strain",
    "stress_amplitude": "stress",
    "mean_stress": "stress",
    "load_amplitude": "load",
    "mean_load": "load",
    "moment_amplitude": "moment",
    "mean_moment": "moment",
}


def list_view(found: MaterialList, display: Display) -> Document:
    if not found.materials:
        return Document("No material matches. Try fewer words or filters.", [])
    dimensions = {name: PROPERTIES[name].dimension for name in found.properties}
    headers = [display.labelled(PROPERTIES[name].symbol, each) for name, each in dimensions.items()]
    rows = [
        (
            material.key,
            material.family or NOTHING,
            ", ".join(kind for kind in material.kinds if kind != "monotonic") or NOTHING,
            (material.verdict or NOTHING) + (", estimated" if material.estimated else ""),
            *(display.number(material.values.get(name), each) for name, each in dimensions.items()),
        )
        for material in found.materials
    ]
    shown = "" if len(rows) == found.total else f", of which {len(rows):,} are shown"
    table = Table(("Key", "Family", "Fatigue and fracture sets", "Verdict", *headers), rows, "<<<<")
    return Document(counted(found.total, "materials") + shown, [table, *_rest_of(found)])


def _rest_of(found: MaterialList) -> Iterator[Block]:
    """Say at the end of a list that it was cut short, since its title scrolls away."""
    if (hidden := found.total - found.offset - len(found.materials)) > 0:
        rest = f"And {hidden:,} more. Add filters, or see them all with --limit {found.total}."
        yield Paragraph(rest, "strong")


def about_material(material: Material) -> list[Block]:
    about = [material.family, material.condition, material.description]
    if material.aliases:
        about.append(f"also known as {', '.join(material.aliases)}")
    return [Paragraph("; ".join(filter(None, about)))] if any(about) else []


def described_view(material: Material, display: Display) -> Document:
    return Document(f"{material.key}: {material.name}", about_material(material))


def material_view(material: Material, display: Display) -> Document:
    blocks = about_material(material)
    for each in material.sets:
        blocks += set_blocks(each, display)
    for series in material.series:
        blocks += series_blocks(series, display, in_full=bool(material.pinned))
    drawn = [each for each in material.sets if each.in_use or material.pinned]
    blocks.append(Plots(lambda: plots.sets.set_panels(drawn, display)))
    return Document(f"{material.key}: {material.name}", blocks)


def specimen_table(specimens: Sequence[Specimen], display: Display) -> Table:
    columns = {
        name: dimension
        for name, dimension in SPECIMEN_COLUMNS.items()
        if any(getattr(each, name) is not None for each in specimens)
    }
    headers = [display.labelled(n.replace("_", " ").capitalize(), d) for n, d in columns.items()]
    rows = [
        (
            each.label or str(position),
            *(display.number(getattr(each, name), kind) for name, kind in columns.items()),
            lifetime(each.cycles),
            "run-out" if each.runout else "failure",
        )
        for position, each in enumerate(specimens, start=1)
    ]
    return Table(("Specimen", *headers, "Cycles", "Outcome"), rows)


def set_title(stored: PropertySet) -> str:
    state = [stored.status + (", in use" if stored.in_use else ""), stored.origin]
    if stored.verdict:
        state.append(verdict_text(stored.verdict, stored.spread))
    return f"{stored.id}  ({'; '.join(state)})"


def set_blocks(stored: PropertySet, display: Display) -> Iterator[Block]:
    yield Heading(set_title(stored))
    rows = []
    for name, value in stored.values.items():
        shown, given = display.property(name, value), stored.given.get(name, "")
        same_unit = given.split()[1:] in ([], shown.split()[1:])
        rows.append((named(name), shown, "" if same_unit else f"given as {given}"))
    yield Table(("", "", ""), rows, "<<<")
    yield from (Paragraph(f"  {fact}", "quiet") for fact in set_facts(stored))


def set_facts(stored: PropertySet) -> list[str]:
    fit = stored.fit or {}
    low, high = stored.valid_range.min_cycles, stored.valid_range.max_cycles
    facts = {
        "Made from": stored.parent,
        "Method": ", fitted to ".join(filter(None, (fit.get("method"), stored.series))),
        "Left out": "; ".join(each["reason"] for each in fit.get("excluded", ())),
        "Conditions": str(stored.conditions),
        "Lives tested": (low or high) and f"{lifetime(low)} to {lifetime(high)} cycles",
        "Note": stored.note,
        "Caution": stored.caution,
        "Source": stored.source,
    }
    return [f"{label}: {text}" for label, text in facts.items() if text]


def series_blocks(series: Series, display: Display, in_full: bool) -> Iterator[Block]:
    modulus = series.E and f"E = {display.quantity(series.E, 'stress')}"
    about = (counted(len(series.specimens), "specimens"), str(series.conditions), modulus)
    yield Heading(f"{series.id}  ({'; '.join(each for each in about if each)})")
    blocks: list[Block] = [specimen_table(series.specimens, display)]
    records = [(s.label or "", s.file_name or "", s.sha256) for s in series.specimens if s.sha256]
    if records:
        blocks.append(Table(("Specimen", "Record", "SHA-256"), records, "<<<"))
    yield from blocks if in_full else [Details(blocks)]
    yield Warnings(series.doubts)
    yield Paragraph(f"  Source: {series.source}", "quiet")
