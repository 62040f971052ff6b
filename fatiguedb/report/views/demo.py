"""The demo, as a story in numbered steps."""

from dataclasses import replace

from fatiguedb.report.display import Display
from fatiguedb.report.document import Block, Details, Document, Heading, Paragraph
from fatiguedb.report.views.checks import import_view
from fatiguedb.report.views.strain_fits import strain_fit_view
from fatiguedb.report.views.strain_lives import strain_view
from fatiguedb.workflows.demo import Demo


def demo_view(demo: Demo, display: Display) -> Document:
    # That the demo's material is new needs no warning.
    imported = replace(demo.imported, findings=())
    steps = [import_view(imported, display), strain_fit_view(demo.fitted, display)]
    service = strain_view(demo.variable_amplitude, display)
    steps.append(strain_view(demo.constant_amplitude, display))
    # The properties are those of the step before, so the terminal is spared them.
    cut = service.blocks.index(Heading("Properties used"))
    shorter = [*service.blocks[:cut], Details(service.blocks[cut:-1]), service.blocks[-1]]
    steps.append(Document(f"{service.title}, under a synthetic history", shorter))
    blocks: list[Block] = []
    for position, step in enumerate(steps, start=1):
        blocks += [Heading(f"Step {position}. {step.title}"), *step.blocks]
    blocks += [
        Heading("Where to look next"),
        Paragraph(f"The report, with plots: {demo.report}"),
        Paragraph("The synthetic history is beside it, as history.csv."),
        Paragraph(f"The stored fit: fatiguedb show {demo.fitted.saved} --db {demo.catalogue}"),
    ]
    return Document("From six SAE 1137 specimens to a checked life", blocks)
