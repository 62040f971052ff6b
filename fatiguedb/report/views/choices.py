"""Why a life took its sets, and the two lives that it may lie between."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from fatiguedb.core.results import to_plain
from fatiguedb.life.miner import Life
from fatiguedb.report.display import Display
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
from fatiguedb.report.showing import document_of
from fatiguedb.report.views.lives import life_text
from fatiguedb.workflows.lives.between import Interpolation
from fatiguedb.workflows.lives.predictions import Prediction
from fatiguedb.workflows.lives.selection import Choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def with_choices(document: Document, result: Any, display: Display) -> Document:
    """Between two temperatures no one curve gives the life, so each side has its own plots."""
    blocks = [*document.blocks]
    if isinstance(result, Prediction) and (between := result.interpolation):
        blocks = [block for block in blocks if not isinstance(block, Plots)]
        place = next(at for at, block in enumerate(blocks, 1) if isinstance(block, Warnings))
        blocks[place:place] = gap_blocks(to_plain(between))
        blocks.append(Plots(lambda: [*_panels(between, display)]))
    place = len(blocks) - isinstance(blocks[-1], Plots)
    blocks[place:place] = choice_blocks(result.choices)
    return replace(document, blocks=blocks)


def choice_blocks(choices: Sequence[Choice]) -> Iterator[Block]:
    if choices:
        yield Heading("Why these sets")
        yield Table(("", ""), [(each.set, each.reason) for each in choices], "<<")


def gap_blocks(between: Mapping[str, Any]) -> Iterator[Block]:
    """From the JSON of an interpolation."""
    weights = {"cold": 1 - between["weight"], "hot": between["weight"]}
    rows = [
        (
            f"{between[side]['temperature']:.4g} °C",
            ", ".join(between[side]["sets"]),
            f"{weight:.3g}",
            life_text(Life(**between[side]["life"])),
        )
        for side, weight in weights.items()
    ]
    yield Heading(f"At {between['temperature']:.4g} °C, between two temperatures")
    yield Table(("Tested at", "Set", "Weight", "Life"), rows, "<<")
    yield Paragraph(
        "Lives and damage are interpolated, and an allowed load is the lesser of the two. Every "
        f"other figure, of a cycle, a loop or a crack, is for {between['details_at']:.4g} °C alone."
    )


def _panels(between: Interpolation, display: Display) -> Iterator[Panel]:
    for side in (between.cold, between.hot):
        for panel in document_of(side.prediction, display).panels():
            yield partial(_titled, panel, f"At {side.temperature:.4g} °C")


def _titled(panel: Panel, lead: str, axes: "Axes") -> None:
    panel(axes)
    axes.set_title(f"{lead}: {axes.get_title('left')}", loc="left")
