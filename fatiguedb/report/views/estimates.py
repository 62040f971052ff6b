"""Constants that no test gave: estimates, method beside method, and repairs."""

from collections.abc import Sequence
from dataclasses import replace

from fatiguedb.core.properties import PROPERTIES
from fatiguedb.report import plots
from fatiguedb.report.display import Display, number
from fatiguedb.report.document import (
    Block,
    Document,
    Heading,
    Panel,
    Paragraph,
    Plots,
    Table,
    Warnings,
)
from fatiguedb.report.views.common import named, verdict_text
from fatiguedb.workflows.curation.estimating import Estimate, Estimated
from fatiguedb.workflows.curation.repairing import Repaired
from fitting.estimates import ESTIMATES
from fitting.strain_curves import CYCLIC_CONSTANTS, LIFE_CONSTANTS, StrainCurves, implied_cyclic


def estimate_view(estimated: Estimated, display: Display) -> Document:
    fits = estimated.fits.values()
    inputs = [
        (each.property, display.property(each.property, each.value), each.set or each.origin)
        for each in estimated.provenance
    ]
    rows = [
        (
            display.labelled(named(name), PROPERTIES[name].dimension),
            *(_cell(fit, name, display) for fit in fits),
        )
        for name in (*LIFE_CONSTANTS, *CYCLIC_CONSTANTS)
    ]
    has_implied = any("K_prime" not in fit.values for fit in fits)
    notes = [
        *(["* From the other four constants."] if has_implied else []),
        *(f"{name}: {ESTIMATES[name].source}." for name in estimated.fits),
        *(f"Not {name}: {why}." for name, why in estimated.skipped.items()),
    ]
    own = [replace(w, message=f"{fit.method}: {w.message}") for fit in fits for w in fit.warnings]

    def panels() -> Sequence[Panel]:
        curves = {fit.method: StrainCurves.of(fit.constants) for fit in fits if fit.E}
        name = f"estimates for {estimated.subject}"
        return plots.sets.RivalCurves(name, curves, display).panels()

    saved = f"Saved as the draft {estimated.saved}."
    blocks: list[Block] = [
        Table(("From", "", ""), inputs, "<><"),
        Heading("Estimates"),
        Table(("", *estimated.fits), rows),
        Paragraph(" ".join(notes), "quiet"),
        Heading(f"Recommended: {estimated.recommended}"),
        Paragraph(estimated.reason),
        *([Paragraph(saved, "strong")] if estimated.saved else []),
        Warnings([*estimated.warnings, *own]),
        Plots(panels),
    ]
    return Document(f"Estimated strain-life constants of {estimated.subject}", blocks)


def _cell(fit: Estimate, name: str, display: Display) -> str:
    value = (implied_cyclic(fit.values) | fit.values)[name]
    return display.number(value, PROPERTIES[name].dimension) + ("" if name in fit.values else "*")


def repair_view(repaired: Repaired, display: Display) -> Document:
    parent, moved = repaired.parent, repaired.moved
    shortest, longest = repaired.range.min_cycles or 1, repaired.range.max_cycles or 1
    constants = [
        (named(name), *(display.property(name, each.values[name]) for each in (parent, repaired)))
        for name in (*LIFE_CONSTANTS, *CYCLIC_CONSTANTS)
    ]
    verdicts = (verdict_text(parent.verdict or "", parent.spread), repaired.verdict or "")
    moves = [
        ("Strain-life curve: life at a strain", *(f"×{each:.3g}" for each in moved.life)),
        ("Strain-life curve: strain at a life", *(f"{each - 1:+.1%}" for each in moved.strain)),
        ("Cyclic curve: stress at a strain", *(f"{each - 1:+.1%}" for each in moved.stress)),
    ]
    outcome = (
        "Dry run: nothing was stored."
        if repaired.dry_run
        else f"Saved as the draft {repaired.id}. {parent.id} stays as it is."
    )

    def panels() -> Sequence[Panel]:
        curves = {
            "before": StrainCurves.of(parent.values),
            "repaired": StrainCurves.of(repaired.values),
        }
        rivals = plots.sets.RivalCurves(parent.id, curves, display, (2 * shortest, 2 * longest))
        return [*rivals.panels(), rivals.life_ratio, rivals.stress_change]

    blocks: list[Block] = [
        Table(("", "Before", "Repaired"), [*constants, ("Verdict", *verdicts)]),
        Heading(f"How far the curves moved, from {number(shortest)} to {number(longest)} cycles"),
        Table(("", "Least", "Most"), moves),
        Paragraph(outcome, "strong"),
        Warnings(repaired.warnings),
        Plots(panels),
    ]
    return Document(f"Repair of {parent.id}", blocks)
