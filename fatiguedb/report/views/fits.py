"""Fits of S-N curves, side by side, and what all fits of specimens show."""

from collections.abc import Iterator, Sequence
from typing import Any

from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import PROPERTIES
from fatiguedb.core.units import internal_unit
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
from fatiguedb.report.document import Block, Details, Document, Heading, Paragraph, Plots, Table
from fatiguedb.report.views.catalogue import specimen_table
from fatiguedb.report.views.common import columns_read, counted, level_name, named, recommendation
from fatiguedb.workflows.fits.specimens import Fitted
from fitting.parameters import Fit
from fitting.sn_forms import EQUATIONS
from fitting.staircase import StaircaseFit


def fit_view(fitted: Fitted[Any], display: Display) -> Document:
    if fitted.kind == "strain-life":
        return look_up("report.views.strain_fits:strain_fit_view")(fitted, display)
    is_staircase = any(isinstance(each, StaircaseFit) for each in fitted.fits.values())
    return (staircase_view if is_staircase else sn_view)(fitted, display)


def sn_view(fitted: Fitted[Any], display: Display) -> Document:
    quantity = fitted.quantity
    design = [level_name(**fitted.options)] if fitted.options else []
    blocks: list[Block] = []
    for name, fit in fitted.fits.items():
        blocks.append(Heading(f"{name}: {EQUATIONS[name]}"))
        blocks.append(
            parameter_table(fit, display)
            if fit.valid
            else Paragraph("  Not valid: see the warning.")
        )
        if test := fit.lack_of_fit:
            blocks.append(Paragraph(f"  Lack of fit: F = {number(test.F)}, p = {test.p:.3g}."))
        if fit.lives:
            rows = [
                (
                    display.number(at.amplitude, quantity),
                    lifetime(at.median),
                    " to ".join(map(lifetime, at.band)).replace(f"{NOTHING} to ", ""),
                    *([lifetime(at.design)] if design else []),
                )
                for at in fit.lives
            ]
            amplitude = display.labelled("Amplitude", quantity)
            headers = (amplitude, "Median cycles", "95 % band of the median", *design)
            blocks.append(Table(headers, rows, ""))
    note = (
        "Intercepts, slopes and scatter are of log10 cycles, with amplitudes in "
        f"{internal_unit(quantity).name}."
    )
    blocks.append(Paragraph(note, "quiet"))
    if len(fitted.fits) > 1:
        ranks = [
            (n, f"{f.log_likelihood:.3f}", f"{2 * (f.free - f.log_likelihood):.1f}")
            for n, f in fitted.fits.items()
            if f.valid
        ]
        blocks += [
            Heading("Compared by likelihood"),
            Table(("", "Log-likelihood of ln cycles", "AIC (lower is better)"), ranks),
        ]
    title = "S-N fit" if quantity == "stress" else "Load-life fit"
    panels = Plots(lambda: plots.fits.sn_panels(fitted, display))
    return fit_document(title, fitted, blocks, panels, [], display)


def staircase_view(fitted: Fitted[Any], display: Display) -> Document:
    (fit,) = fitted.fits.values()
    sums = ", ".join(f"{name} = {number(value)}" for name, value in fit.sums.items())
    blocks: list[Block] = [
        Heading("The mean fatigue limit, and its standard deviation"),
        parameter_table(fit, display),
        Paragraph(f"  {sums}", "quiet"),
    ]
    panels = Plots(lambda: plots.fits.staircase_panels(fitted, display))
    return fit_document("Staircase", fitted, blocks, panels, [], display)


def fit_document(
    title: str,
    fitted: Fitted[Any],
    body: Sequence[Block],
    panels: Plots,
    details: Sequence[Block],
    display: Display,
) -> Document:
    specimens = counted(len(fitted.specimens), "specimens")
    if runouts := sum(each.runout for each in fitted.specimens):
        specimens += f", with {counted(runouts, 'run-outs')}"
    conditions = f", {fitted.series.conditions}" if str(fitted.series.conditions) else ""
    appendix: list[Block] = [
        Heading("Specimens"),
        specimen_table(fitted.specimens, display),
        Paragraph(f"Source: {fitted.series.source}", "quiet"),
    ]
    blocks = [
        *columns_read(fitted.columns),
        *_left_out(fitted),
        *body,
        *_pooling(fitted),
        *recommendation(fitted),
        panels,
        Details([*details, *appendix]),
    ]
    return Document(f"{title} of {fitted.subject} ({specimens}{conditions})", blocks)


def _left_out(fitted: Fitted[Any]) -> Iterator[Block]:
    for each in fitted.excluded:
        label = each.specimen.label or f"{lifetime(each.specimen.cycles)} cycles"
        yield Paragraph(f"Left out: specimen {label}: {each.reason}")


def _pooling(fitted: Fitted[Any]) -> Iterator[Block]:
    if test := fitted.pooling:
        yield Heading(f"The two series {'may' if test.may_pool else 'should not'} be pooled")
        yield Paragraph(
            f"One curve: p = {test.same_curve:.2g}. One scatter: p = {test.same_scatter:.2g}. The "
            "fit above is of the first alone."
        )


def parameter_table(fit: Fit, display: Display) -> Table:
    rows = []
    for name, each in fit.parameters.items():
        dimension = PROPERTIES[name].dimension if name in PROPERTIES else "number"
        interval = " to ".join(display.number(end, dimension) for end in each.interval or ())
        label = f"{named(name)} {display.unit(dimension).name}".strip()
        value, error = (display.number(x, dimension) for x in (each.value, each.stderr))
        rows.append((label, value, error, interval or NOTHING))
    return Table(("", "Value", "Standard error", "95 % interval"), rows)
