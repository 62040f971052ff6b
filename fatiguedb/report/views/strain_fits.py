"""Fits of the strain-life and cyclic curves, side by side."""

from collections.abc import Callable, Iterator
from typing import Any

from fatiguedb.core.properties import PROPERTIES
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
from fatiguedb.report.document import Block, Document, Heading, Plots, Table
from fatiguedb.report.views.common import level_name, named
from fatiguedb.report.views.fits import fit_document, parameter_table
from fatiguedb.workflows.fits.specimens import Fitted
from fitting.strain_curves import CONSTANTS


def strain_fit_view(fitted: Fitted[Any], display: Display) -> Document:
    fits = fitted.fits
    if "life-curve" in fits:
        return _life_curve_view(fitted, display)

    def row(label: str, cell: Callable[[Any], str], invalid: str = NOTHING) -> tuple[str, ...]:
        return (label, *(cell(fit) if fit.valid else invalid for fit in fits.values()))

    def estimate(name: str) -> tuple[str, ...]:
        dimension = PROPERTIES[name].dimension
        label = f"{named(name)} {display.unit(dimension).name}".strip()
        return row(label, lambda fit: _with_error(fit.parameters[name], dimension, display))

    rows = [
        *map(estimate, CONSTANTS[1:]),
        row("Transition (reversals)", lambda fit: number(fit.transition_reversals)),
        row(
            "RMS residual (log10 strain)", lambda f: number((f.residuals.both**2).mean() ** 0.5, 2)
        ),
        row("Scatter (log10 life)", lambda f: number(f.uncertainty and f.uncertainty.scatter, 3)),
        row("Leave-one-out (log10 life)", lambda fit: number(fit.leave_one_out, 3)),
        row("Spread of the six lives", lambda fit: number(fit.consistency.spread, 3)),
        row("Verdict", lambda fit: fit.consistency.verdict, "invalid"),
    ]
    modulus = display.quantity(fitted.options["E"], "stress")
    blocks: list[Block] = [
        Heading(f"Constants ± standard error, with E = {modulus}"),
        Table(("", *fits), rows),
    ]
    details: list[Block] = []
    for name in (name for name, fit in fits.items() if fit.valid):
        details += [Heading(f"Intervals of the {name} fit"), parameter_table(fits[name], display)]
    panels = Plots(lambda: plots.strain_fits.strain_panels(fitted, display))
    return fit_document(
        "Strain-life fit",
        fitted,
        [*blocks, *_design_curve(fitted, display)],
        panels,
        details,
        display,
    )


def _life_curve_view(fitted: Fitted[Any], display: Display) -> Document:
    (fit,) = fitted.fits.values()
    blocks: list[Block] = [Heading("εa = elastic_coefficient·(2N)^b + εf′(2N)^c")]
    if fit.valid:
        blocks.append(parameter_table(fit, display))
    panels = Plots(lambda: plots.strain_fits.life_curve_panels(fitted))

    return fit_document(
        "Strain-life fit", fitted, [*blocks, *_design_curve(fitted, display)], panels, [], display
    )


def _design_curve(fitted: Fitted[Any], display: Display) -> Iterator[Block]:
    if fitted.design_curve:
        name = level_name(fitted.options["reliability"], fitted.options["confidence"])
        points = fitted.design_curve
        columns = {
            "Strain amplitude (%)": [
                display.number(at.strain_amplitude, "strain") for at in points
            ],
            "Median cycles": [lifetime(at.median) for at in points],
            name: [lifetime(at.design) for at in points],
        }
        yield Heading(f"Design curve of the {fitted.recommended} fit")
        yield Table.of(columns, "")


def _with_error(parameter: Any, dimension: str, display: Display) -> str:
    error = parameter.stderr and display.convert(parameter.stderr, dimension)
    return f"{display.number(parameter.value, dimension)} ± {number(error, 2)}"
