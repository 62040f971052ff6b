"""The fits of a campaign's groups, in one table, and whether the groups differ."""

from collections.abc import Iterator
from typing import Any

from fatiguedb.core.errors import some
from fatiguedb.core.properties import GROWTH_COEFFICIENTS, PROPERTIES
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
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
from fatiguedb.report.showing import document_of
from fatiguedb.report.views.common import columns_read, counted, labels_in, level_name
from fatiguedb.workflows.fits.campaigns import Campaign, fault_of
from fatiguedb.workflows.fits.results import Fitted
from fatiguedb.workflows.groups import FailedGroup, group_name, in_order
from fitting.diagnostics import LEVEL
from fitting.group_lines import FTest
from fitting.group_strengths import RatioTest

# A terminal shows so many groups, and a report so many in full.
MOST_LISTED, MOST_IN_FULL = 60, 12
TITLES = {
    "stress-life": "S-N fits",
    "load-life": "Load-life fits",
    "strain-life": "Strain-life fits",
    "crack-growth": "Crack growth fits",
}
# The heading of each kind of comparison, and what its reader must know.
COMPARED = {
    "lines": ("The groups' straight log-log lines, compared", None),
    "finite-zones": (
        "The groups' finite zones, compared",
        "The tests flatten, so each line is through the levels above its group's highest run-out "
        "or knee. The life ratios hold only there.",
    ),
    "strengths": ("The groups' fatigue strengths, compared", None),
    "specimens": ("The groups' growth rates, compared specimen by specimen", None),
}


def campaign_view(campaign: Campaign[Any], display: Display) -> Document:
    fitted, groups = campaign.fitted, in_order(campaign.groups)
    faults: dict[str, list[str]] = {}
    for each in filter(fault_of, groups):
        faults.setdefault(fault_of(each) or "", []).append(f"[{group_name(each.by)}]")
    failed = [(some(names, MOST_LISTED), fault) for fault, names in faults.items()]
    blocks = [*columns_read(campaign.columns, labels_in(fitted))]
    if fitted:
        blocks += [
            Heading("The recommended fit of each group"),
            *_shortened(_results(campaign, display)),
        ]
    if failed:
        blocks += [Heading("Not fitted"), *_shortened(Table(("Groups", "Why"), failed, "<<"))]
    left_out = [
        (group_name(each.by), *specimen)
        for each in groups
        if isinstance(each, Fitted)
        for specimen in each.left_out_names
    ]
    if left_out:
        table = Table(("Group", "Specimen", "Why"), left_out, "<<<")
        blocks += [Heading("Specimens left out"), *_shortened(table)]
    blocks += _comparison(campaign)
    if campaign.saved:
        blocks.append(
            Paragraph(f"Saved as drafts: {some(campaign.saved, MOST_IN_FULL)}.", "strong")
        )
    blocks += [
        Warnings(campaign.warnings),
        Plots(lambda: plots.campaigns.campaign_panels(campaign, display)),
    ]
    if len(groups) <= MOST_IN_FULL:
        blocks += [_in_full(each, display) for each in groups if not isinstance(each, FailedGroup)]
    is_staircase = any(isinstance(each, Fitted) and not each.has_curve for each in groups)
    what = "Staircases" if is_staircase else TITLES.get(campaign.kind, "Fits")
    title = f"{what} of {campaign.subject} by {', '.join(groups[0].by)}"
    return Document(f"{title} ({len(fitted):,} of {counted(len(groups), 'groups')} fitted)", blocks)


def _shortened(table: Table) -> Iterator[Block]:
    yield Table(table.headers, table.rows[:MOST_LISTED], table.align)
    if rest := table.rows[MOST_LISTED:]:
        yield Paragraph(
            f"And {len(rest):,} more: --out, --report and --json have them all.", "quiet"
        )
        yield Details([Table(table.headers, rest, table.align)])


def _results(campaign: Campaign[Any], display: Display) -> Table:
    fitted = in_order(campaign.fitted)
    rows = [_cells(each, campaign, display) for each in fitted]
    headers = [*dict.fromkeys(header for row in rows for header in row)]
    by = [*campaign.groups[0].by]
    cells = [
        [
            *(each or "(blank)" for each in group.by.values()),
            *(row.get(h, NOTHING) for h in headers),
        ]
        for group, row in zip(fitted, rows, strict=True)
    ]
    align = "<" * len(by) + "".join("<" if h in ("Fit", "Constants") else ">" for h in headers)
    return Table([*by, *headers], cells, align)


def _cells(group: Any, campaign: Campaign[Any], display: Display) -> dict[str, str]:
    fit = group.fits[group.recommended]
    constants = {name: value for name, value in fit.constants.items() if name != "E"}
    scatter = constants.pop("scatter", None)
    cells = {
        **_counts(group),
        "Fit": group.recommended,
        "Constants": ", ".join(
            _constant(name, value, display) for name, value in constants.items()
        ),
        **({"Scatter": number(scatter, 3)} if scatter is not None else {}),
    }
    for at in getattr(fit, "lives", ()) if campaign.has_levels else ():
        level = display.quantity(at.amplitude, group.quantity)
        cells[f"Cycles at {level}"] = lifetime(at.median)
        if at.design is not None:
            name = level_name(group.options["reliability"], group.options["confidence"])
            cells[f"{name} at {level}"] = lifetime(at.design)
    return cells


def _counts(group: Any) -> dict[str, str]:
    if group.kind == "crack-growth":
        return {"Rates": f"{group.rates.is_used.sum():,}"}
    runouts = sum(each.runout for each in group.specimens)
    return {"Tests": f"{len(group.specimens):,}", "Run-outs": f"{runouts:,}"}


def _constant(name: str, value: float, display: Display) -> str:
    shown = number(value) if name in GROWTH_COEFFICIENTS else display.property(name, value)
    # A line may break between two constants, but not inside one.
    return f"{PROPERTIES[name].symbol} {shown}".replace(" ", "\N{NO-BREAK SPACE}")


def _comparison(campaign: Campaign[Any]) -> Iterator[Block]:
    if not (comparison := campaign.comparison):
        return
    level = (
        "A common strength" if comparison.compared == "strengths" else "A common level, given that"
    )
    tests = {
        "A common slope": comparison.common_slope,
        level: comparison.common_level,
        "One line for all": comparison.common_line,
        "A common fatigue strength": comparison.common_strength,
    }
    heading, note = COMPARED[comparison.compared]
    yield Heading(heading)
    if comparison.why_not:
        yield Paragraph(f"No test. {comparison.why_not}")
    elif note:
        yield Paragraph(note, "quiet")
    for statistic, kind in (("F", FTest), ("LR", RatioTest)):
        if rows := [(name, *_tested(t)) for name, t in tests.items() if t and isinstance(t, kind)]:
            yield Table(("", statistic, "Degrees of freedom", "p", "At 5 %"), rows, "<>>><")
    ratios = [
        (each.name, number(each.life_ratio.value, 3),
         " to ".join(number(end, 3) for end in each.life_ratio.interval or ()) or NOTHING)
        for each in comparison.lives
    ]  # fmt: skip
    table = Table(("With a common slope", "Life over the others'", "95 % interval"), ratios)
    if ratios:
        yield table if len(ratios) <= MOST_LISTED else Details([table])
    if comparison.left_out:
        names = some((f"[{each.name}]: {each.reason}" for each in comparison.left_out), 3)
        yield Paragraph(f"Not compared: {names}.", "quiet")


def _tested(test: FTest | RatioTest) -> tuple[str, ...]:
    verdict = f"{test.p:.2g}", "the groups differ" if test.p < LEVEL else "not refuted"
    if isinstance(test, RatioTest):
        return number(test.LR), f"{test.added:,}", *verdict
    return number(test.F), "{:,} and {:,}".format(*test.freedom), *verdict


def _in_full(group: Any, display: Display) -> Details:
    document = document_of(group, display)
    own = (each for each in document.blocks if not isinstance(each, Plots))
    return Details([Heading(f"{group_name(group.by)}: {document.title}"), *own])
