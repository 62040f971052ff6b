"""The consistency check and the audit."""

from collections.abc import Iterator, Sequence

from fatiguedb.report.display import NOTHING, Display, number
from fatiguedb.report.document import (
    Block,
    Details,
    Document,
    Heading,
    Panel,
    Paragraph,
    Plots,
    Table,
    Warnings,
)
from fatiguedb.report.views.common import columns_read, named, verdict_text
from fatiguedb.report.views.findings import gravest
from fatiguedb.workflows.curation.checking import Checked, CheckedSet
from fitting.consistency import CONSISTENT_UP_TO, MARGINAL_UP_TO

MOST_IN_FULL, MOST_PLOTTED, MOST_RANKED, MOST_LESSER = 6, 3, 30, 12
SPREAD = (
    "The spread is the largest ratio between six lives that agree if the constants do: "
    f"consistent up to {CONSISTENT_UP_TO:g}, marginal up to {MARGINAL_UP_TO:g} (this project's "
    "own thresholds)."
)
ADVICE = (
    "On an inconsistent set, the life depends on the formula by up to its spread. Use method 1 "
    "only, refit the specimens simultaneously, `repair` it, or choose another set."
)


def check_view(checked: Checked, display: Display) -> Document:
    blocks: list[Block] = [*columns_read(checked.columns), Warnings(checked.warnings)]
    if not checked.sets:
        blocks.append(Paragraph("There is no strain-life set to check, and no other finding."))
    elif len(checked.sets) <= MOST_IN_FULL:
        blocks += [block for each in checked.sets for block in _in_full(each, display)]
    else:
        blocks += _ranked(checked.sets, display)
    if tally := ", ".join(f"{count} {name}" for name, count in checked.summary.items() if count):
        blocks += [Heading(f"Summary: {tally}"), Paragraph(SPREAD, "quiet")]
    if checked.passed and checked.summary["inconsistent"]:
        blocks.append(
            Paragraph("Only sets that are out of use are inconsistent: the check passes.")
        )
    elif len(checked.sets) > MOST_IN_FULL and checked.summary["inconsistent"]:
        blocks.append(Paragraph(ADVICE))

    is_cut = len(checked.sets) > MOST_PLOTTED
    cut = Paragraph(f"The plots are of the {MOST_PLOTTED} worst sets.", "quiet")
    note = [Details([cut])] if is_cut else []

    def panels() -> Sequence[Panel]:
        from fatiguedb.report.plots.sets import strain_set_plots

        worst = sorted(checked.sets, key=lambda each: -(each.spread or 0))[:MOST_PLOTTED]
        plots = [strain_set_plots(_name(each), each.values, display) for each in worst]
        return [panel for each in plots if each for panel in (each.cyclic, each.six_lives)]

    return Document(f"Check of {checked.subject}", [*blocks, Plots(panels), *note])


def _name(checked: CheckedSet) -> str:
    return checked.id if checked.status else f"{checked.material} ({checked.id.split('/')[0]})"


def _in_full(checked: CheckedSet, display: Display) -> Iterator[Block]:
    status = f" ({checked.status})" if checked.status else ""
    verdict = f": {verdict_text(checked.verdict, checked.spread)}" if checked.verdict else ""
    yield Heading(f"{_name(checked)}{status}{verdict}")
    rows = [
        (
            named(name),
            display.property(name, checked.values[name]) if name in checked.values else NOTHING,
            display.property(name, implied),
            f"{checked.values[name] / implied - 1:+.1%}" if name in checked.values else NOTHING,
        )
        for name, implied in checked.implied.items()
        if implied
    ]
    if rows:
        yield Table(("", "Given", "Implied by σf′, b, εf′, c", "Difference"), rows)
    yield Warnings(checked.findings, "Finding")
    if not checked.findings:
        yield Paragraph("All six life methods agree closely." if checked.verdict else "No finding.")


def _ranked(sets: Sequence[CheckedSet], display: Display) -> Iterator[Block]:
    ranked = sorted(
        (each for each in sets if each.verdict),
        key=lambda each: (each.verdict != "invalid", -(each.spread or 0)),
    )
    rows = [
        (
            _name(each),
            each.verdict or NOTHING,
            number(each.spread),
            display.number(each.values.get("K_prime"), "stress"),
            display.number(each.implied["K_prime"], "stress"),
            number(each.values.get("n_prime")),
            number(each.implied["n_prime"]),
        )
        for each in ranked
    ]
    strength = display.labelled("K′", "stress")
    headers = ("Set", "Verdict", "Spread", strength, "implied", "n′", "implied")
    others = [
        (_name(each), finding)
        for each in sets
        for finding in each.findings
        if finding.code != each.verdict
    ]
    if others:
        yield Heading("Findings, the gravest first")
        yield from gravest(others, MOST_LESSER)
    if rows:
        yield Heading("Consistency, the worst first")
        yield Table(headers, rows[:MOST_RANKED], "<<")
    if rest := rows[MOST_RANKED:]:
        yield Paragraph(f"And {len(rest):,} more, which --json and --report list.", "quiet")
        yield Details([Table(headers, rest, "<<")])
