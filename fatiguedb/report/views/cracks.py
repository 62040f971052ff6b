"""A crack's life, and a total life."""

import math

from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime
from fatiguedb.report.document import Block, Document, Heading, Paragraph, Plots, Table
from fatiguedb.report.views.common import verdict_text
from fatiguedb.report.views.lives import life_document, life_text, worst_cycles
from fatiguedb.report.views.strain_lives import LOOP_COLUMNS
from fatiguedb.workflows.lives.crack import CrackPrediction, Growth
from fatiguedb.workflows.lives.crack_checks import ENDS
from fatiguedb.workflows.lives.crack_constants import rounded_down
from fatiguedb.workflows.lives.total import TotalPrediction
from fitting.growth_laws import GROWTH_LAWS

SOLVED = {"integrate": "; integrated", "step": "; stepped cycle by cycle", None: ""}


def crack_view(prediction: CrackPrediction, display: Display) -> Document:
    quantity = prediction.loading["quantity"]
    panels = Plots(lambda: plots.cracks.life_panels(prediction.growth, display))
    more = [
        *_interaction(prediction),
        *worst_cycles(prediction, {"range": quantity, "mean": quantity}, display),
    ]
    return life_document(prediction, _facts(prediction.growth, display), more, panels, display)


def total_view(prediction: TotalPrediction, display: Display) -> Document:
    first, consistency = prediction.by_strain, prediction.consistency
    facts = {
        "Initiation": f"method {first.options['method']}; mean-stress rule: {first.model.rule}",
        "Consistency": verdict_text(consistency.verdict, consistency.spread),
        **_facts(prediction.grown, display),
    }
    rows = [
        (
            name,
            life_text(stage.life),
            NOTHING if stage.share is None else f"{stage.share:.1%}",
            ", ".join(dict.fromkeys(each.set or each.origin for each in stage.provenance)),
        )
        for name, stage in (("Initiation", prediction.initiation), ("Growth", prediction.growth))
    ]
    more: list[Block] = [
        Heading("The two stages"),
        Table(("Stage", "Life", "Share", "Properties from"), rows, "<>><"),
        *_interaction(prediction),
        *worst_cycles(first, LOOP_COLUMNS, display),
    ]
    initiation = first.life.cycles or 0
    panels = Plots(lambda: plots.cracks.life_panels(prediction.grown, display, initiation))
    return life_document(prediction, facts, more, panels, display)


def _interaction(prediction: CrackPrediction | TotalPrediction) -> list[Block]:
    """The note on load interaction, unless a warning has said it, as under a variable loading."""
    is_said = any(each.code == "no-retardation" for each in prediction.warnings)
    return [] if is_said else [Paragraph(prediction.crack.load_interaction, "quiet")]


def _facts(growth: Growth, display: Display) -> dict[str, str]:
    crack = growth.crack

    def length(value: float | None, absent: str = "") -> str:
        return absent if value is None else display.quantity(value, "length")

    def span(first: float, last: float, dimension: str) -> str:
        start = f"{display.number(first, dimension)} to " if first != last else ""
        return start + display.quantity(last, dimension)

    facts = {
        "Law": f"{crack.law}: {GROWTH_LAWS[crack.law].equation}{SOLVED[crack.solver]}",
        "Geometry": crack.geometry
        + ("; lengths are half of the crack" if growth.model.geometry.tips == 2 else ""),
        "Crack length": span(crack.initial_length, crack.final_length, "length"),
        "Ended by": ENDS[crack.ended_by],
        "Largest ΔK": span(crack.initial_delta_K, crack.final_delta_K, "intensity"),
        "Critical length": length(crack.critical_length),
        "Section yields at": length(crack.yield_length),
    }
    if zone := crack.plastic_zone:
        facts["Final plastic zone"] = (
            f"plane stress {length(zone.plane_stress)}; plane strain {length(zone.plane_strain)}; "
            f"cyclic {length(zone.cyclic)}"
        )
        facts["Linear-elastic"] = (
            "holds" if crack.lefm_holds else f"holds for {100 * zone.small_for:.4g} % of the life"
        )
    if wanted := crack.wanted_cycles:
        life = "an infinite life" if math.isinf(wanted) else f"{lifetime(wanted)} cycles"
        flaw, unit = crack.largest_initial_flaw, display.unit("length")
        flaw = flaw and unit.to_internal(rounded_down(unit.from_internal(flaw)))
        facts["Largest initial flaw"] = f"{length(flaw, 'none')}, for {life}"
    return {name: text for name, text in facts.items() if text}
