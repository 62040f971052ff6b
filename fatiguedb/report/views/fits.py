"""Fits of S-N curves, side by side, and what all fits of specimens show."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import PROPERTIES
from fatiguedb.core.units import internal_unit
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
from fatiguedb.report.document import Block, Details, Document, Heading, Paragraph, Plots, Table
from fatiguedb.report.views.catalogue import specimen_table
from fatiguedb.report.views.common import (
    columns_read,
    counted,
    labels_in,
    level_name,
    named,
    recommendation,
)
from fatiguedb.workflows.fits.results import Fitted
from fitting.parameters import Fit
from fitting.sn_forms import EQUATIONS, RATIO_EQUATIONS, STAIRCASE_METHODS

# The table of forms has a column for each amplitude, if they are no more than this.
MOST_COMPARED = 3


def fit_view(fitted: Fitted[Any], display: Display) -> Document:
    if fitted.kind == "strain-life":
        return look_up("report.views.strain_fits:strain_fit_view")(fitted, display)
    return (sn_view if fitted.has_curve else staircase_view)(fitted, display)


def sn_view(fitted: Fitted[Any], display: Display) -> Document:
    """A terminal shows the recommended form and the usual one in full, and a report all."""
    quantity = fitted.quantity
    usual = "walker" if fitted.is_across_ratios else "basquin"
    in_full = [name for name in fitted.fits if name in (usual, fitted.shown.method)]
    blocks = [block for name in in_full for block in _form(fitted, name, display)]
    note = (
        "Intercepts, slopes and scatter are of log10 cycles, with amplitudes in "
        f"{internal_unit(quantity).name}."
    )
    blocks += [Paragraph(note, "quiet"), *_ranks(fitted, display), *_not_fitted(fitted)]
    others = [
        b for name in fitted.fits if name not in in_full for b in _form(fitted, name, display)
    ]
    title = "S-N fit" if quantity == "stress" else "Load-life fit"
    panels = Plots(lambda: plots.fits.sn_panels(fitted, display))
    return fit_document(title, fitted, blocks, panels, others, display, in_full)


def _form(fitted: Fitted[Any], name: str, display: Display) -> Iterator[Block]:
    fit, quantity = fitted.fits[name], fitted.quantity
    yield Heading(f"{name}: {(EQUATIONS | RATIO_EQUATIONS)[name]}")
    if not fit.valid:
        yield Paragraph(f"  Not valid. {fit.warnings[0].message}")
        return
    yield parameter_table(fit, display, quantity)
    if test := fit.lack_of_fit:
        yield Paragraph(f"  Lack of fit: F = {number(test.F)}, p = {test.p:.3g}.")
    if fit.lives:
        amplitude = "Amplitude at R = -1" if name in RATIO_EQUATIONS else "Amplitude"
        bands = [
            " to ".join(map(lifetime, at.band)).replace(f"{NOTHING} to ", "") for at in fit.lives
        ]
        columns = {
            display.labelled(amplitude, quantity): [
                display.number(at.amplitude, quantity) for at in fit.lives
            ],
            "Median cycles": [lifetime(at.median) for at in fit.lives],
            "95 % band of the median": bands,
        }
        if fitted.options:
            design = level_name(**fitted.options) + (
                ", new lot" if "lot_scatter" in fit.values else ""
            )
            columns[design] = [lifetime(at.design) for at in fit.lives]
        yield Table.of(columns, "")


def _ranks(fitted: Fitted[Any], display: Display) -> Iterator[Block]:
    """Lines that pool the stress ratios may rest on more specimens, and are then no rivals."""
    count = len(fitted.specimens)
    valid = {n: fit for n, fit in fitted.fits.items() if fit.valid and len(fit.residuals) == count}
    if len(fitted.fits) < 2 or not valid:
        return
    columns = {
        "": [*valid],
        "Log-likelihood of ln cycles": [f"{fit.log_likelihood:.3f}" for fit in valid.values()],
        "AIC (lower is better)": [f"{2 * (f.free - f.log_likelihood):.1f}" for f in valid.values()],
    }
    lives = zip(*(fit.lives for fit in valid.values()), strict=True)
    for row in (
        lives if len(fitted.shown.lives) <= MOST_COMPARED and not fitted.is_across_ratios else ()
    ):
        level = display.quantity(row[0].amplitude, fitted.quantity)
        columns[f"Median at {level}"] = [lifetime(at.median) for at in row]
    yield Heading("Compared by likelihood")
    yield Table.of(columns)


def _not_fitted(fitted: Fitted[Any]) -> Iterator[Block]:
    invalid = {
        n: f.warnings[0].message
        for n, f in fitted.fits.items()
        if not f.valid and f is not fitted.shown
    }
    told = {each.message for each in fitted.warnings}
    for name, why in (fitted.not_fitted | invalid).items():
        if f"{name}: {why}" not in told:
            yield Paragraph(f"No {name} fit: {why}", "quiet")


def staircase_view(fitted: Fitted[Any], display: Display) -> Document:
    blocks: list[Block] = []
    for name, fit in fitted.fits.items():
        if fit.valid:
            blocks += [
                Heading(f"{name}: {STAIRCASE_METHODS[name]}"),
                parameter_table(fit, display, fitted.quantity),
            ]
        if fit.sums:
            sums = ", ".join(f"{name} = {number(value)}" for name, value in fit.sums.items())
            blocks.append(Paragraph(f"  {sums}", "quiet"))
    panels = Plots(lambda: plots.fits.staircase_panels(fitted, display))
    valid = [name for name, fit in fitted.fits.items() if fit.valid]
    return fit_document(
        "Staircase", fitted, [*blocks, *_not_fitted(fitted)], panels, [], display, valid
    )


def fit_document(
    title: str,
    fitted: Fitted[Any],
    body: Sequence[Block],
    panels: Plots,
    details: Sequence[Block],
    display: Display,
    warned_of: Collection[str] | None = None,
) -> Document:
    """`warned_of` are the fits whose warnings are shown, if not all."""
    specimens = counted(len(fitted.specimens), "specimens")
    if runouts := sum(each.runout for each in fitted.specimens):
        specimens += f", with {counted(runouts, 'run-outs')}"
    conditions = f", {fitted.conditions}" if str(fitted.conditions) else ""
    named_specimens = [
        replace(s, label=name) for s, name in zip(fitted.specimens, fitted.names, strict=False)
    ]
    appendix: list[Block] = [
        Heading("Specimens"),
        specimen_table(named_specimens, display),
        Paragraph(f"Source: {fitted.series.source}", "quiet"),
    ]
    blocks = [
        *columns_read(fitted.columns, labels_in([fitted])),
        *(Paragraph(f"Left out: specimen {n}: {why}") for n, why in fitted.left_out_names),
        *body,
        *_pooling(fitted),
        *recommendation(fitted, warned_of),
        panels,
        Details([*details, *appendix]),
    ]
    return Document(f"{title} of {fitted.subject} ({specimens}{conditions})", blocks)


def _pooling(fitted: Fitted[Any]) -> Iterator[Block]:
    if test := fitted.pooling:
        yield Heading(f"The two series {'may' if test.may_pool else 'should not'} be pooled")
        yield Paragraph(
            f"One curve: p = {test.same_curve:.2g}. One scatter: p = {test.same_scatter:.2g}. The "
            "fit above is of the first alone."
        )


def parameter_table(fit: Fit, display: Display, quantity: str = "stress") -> Table:
    rows = []
    for name, each in fit.parameters.items():
        dimension = PROPERTIES[name].dimension if name in PROPERTIES else "number"
        dimension = quantity if dimension == "stress" else dimension
        interval = " to ".join(display.number(end, dimension) for end in each.interval or ())
        label = f"{named(name)} {display.unit(dimension).name}".strip()
        value, error = (display.number(x, dimension) for x in (each.value, each.stderr))
        rows.append((label, value, error, interval or NOTHING))
    return Table(("", "Value", "Standard error", "95 % interval"), rows)
