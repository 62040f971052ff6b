"""Fits, side by side: of S-N curves, strain-life curves and growth laws."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fatiguedb.core.properties import PROPERTIES, coefficient_unit
from fatiguedb.core.units import internal_unit
from fatiguedb.report import plots
from fatiguedb.report.display import NOTHING, Display, lifetime, number
from fatiguedb.report.document import Block, Details, Document, Heading, Paragraph, Plots, Table
from fatiguedb.report.views.catalogue import specimen_table
from fatiguedb.report.views.common import columns_read, counted, level_name, named, recommendation
from fatiguedb.workflows.fits.growth import FittedGrowth, left_out_text
from fatiguedb.workflows.fits.specimens import Fitted
from fitting.growth_fits import GrowthFit
from fitting.growth_laws import GROWTH_LAWS
from fitting.parameters import Fit
from fitting.sn_forms import EQUATIONS
from fitting.staircase import StaircaseFit
from fitting.strain_curves import CONSTANTS

LISTED_SPECIMENS = 12


def fit_view(fitted: Fitted[Any], display: Display) -> Document:
    if fitted.kind == "strain-life":
        return strain_fit_view(fitted, display)
    is_staircase = any(isinstance(each, StaircaseFit) for each in fitted.fits.values())
    return (staircase_view if is_staircase else sn_view)(fitted, display)


def sn_view(fitted: Fitted[Any], display: Display) -> Document:
    quantity = fitted.quantity
    design = [level_name(**fitted.options)] if fitted.options else []
    blocks: list[Block] = []
    for name, fit in fitted.fits.items():
        blocks.append(Heading(f"{name}: {EQUATIONS[name]}"))
        blocks.append(
            _parameters(fit, display) if fit.valid else Paragraph("  Not valid: see the warning.")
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
    return _document(title, fitted, blocks, panels, [], display)


def staircase_view(fitted: Fitted[Any], display: Display) -> Document:
    (fit,) = fitted.fits.values()
    sums = ", ".join(f"{name} = {number(value)}" for name, value in fit.sums.items())
    blocks: list[Block] = [
        Heading("The mean fatigue limit, and its standard deviation"),
        _parameters(fit, display),
        Paragraph(f"  {sums}", "quiet"),
    ]
    panels = Plots(lambda: plots.fits.staircase_panels(fitted, display))
    return _document("Staircase", fitted, blocks, panels, [], display)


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
        details += [Heading(f"Intervals of the {name} fit"), _parameters(fits[name], display)]
    panels = Plots(lambda: plots.fits.strain_panels(fitted, display))
    return _document("Strain-life fit", fitted, blocks, panels, details, display)


def _life_curve_view(fitted: Fitted[Any], display: Display) -> Document:
    (fit,) = fitted.fits.values()
    blocks: list[Block] = [Heading("εa = elastic_coefficient·(2N)^b + εf′(2N)^c")]
    if fit.valid:
        blocks.append(_parameters(fit, display))
    panels = Plots(lambda: plots.fits.life_curve_panels(fitted))

    return _document("Strain-life fit", fitted, blocks, panels, [], display)


def _document(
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
        *_design_curve(fitted, display),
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


def _pooling(fitted: Fitted[Any]) -> Iterator[Block]:
    if test := fitted.pooling:
        yield Heading(f"The two series {'may' if test.may_pool else 'should not'} be pooled")
        yield Paragraph(
            f"One curve: p = {test.same_curve:.2g}. One scatter: p = {test.same_scatter:.2g}. The "
            "fit above is of the first alone."
        )


def _with_error(parameter: Any, dimension: str, display: Display) -> str:
    error = parameter.stderr and display.convert(parameter.stderr, dimension)
    return f"{display.number(parameter.value, dimension)} ± {number(error, 2)}"


def _parameters(fit: Fit, display: Display) -> Table:
    rows = []
    for name, each in fit.parameters.items():
        dimension = PROPERTIES[name].dimension if name in PROPERTIES else "number"
        interval = " to ".join(display.number(end, dimension) for end in each.interval or ())
        label = f"{named(name)} {display.unit(dimension).name}".strip()
        value, error = (display.number(x, dimension) for x in (each.value, each.stderr))
        rows.append((label, value, error, interval or NOTHING))
    return Table(("", "Value", "Standard error", "95 % interval"), rows)


def growth_fit_view(fitted: FittedGrowth, display: Display) -> Document:
    rows = [
        (s.specimen, f"{s.used:,}", f"{s.left_out:,}", number(s.paris_C), number(s.paris_m))
        for s in fitted.specimens
    ]
    each_alone: list[Block] = [
        Heading("Paris's law for each specimen, in m/cycle and MPa√m"),
        Table(("Specimen", "Rates used", "Left out", "C", "m"), rows),
    ]
    is_listed = 1 < len(rows) <= LISTED_SPECIMENS
    blocks = [
        *columns_read(fitted.columns),
        Paragraph(_scope(fitted, display)),
        *(block for fit in fitted.fits.values() for block in _law(fit, display)),
        *(each_alone if is_listed else ()),
        *recommendation(fitted),
        Plots(lambda: plots.cracks.fit_panels(fitted, display)),
        Details(
            [*(() if is_listed else each_alone), Paragraph(f"Source: {fitted.source}", "quiet")]
        ),
    ]
    size = counted(int(fitted.rates.is_used.sum()), "rates")
    if (specimens := sum(each.used > 0 for each in fitted.specimens)) > 1:
        size += f" of {specimens} specimens"
    return Document(f"Crack growth fit of {fitted.subject} ({size})", blocks)


def _scope(fitted: FittedGrowth, display: Display) -> str:
    fit = next(iter(fitted.fits.values()))
    low, high = fit.delta_K_range
    ratios = " to ".join(dict.fromkeys(f"{each:.2g}" for each in fit.ratio_range or ()))
    parts = [
        f"Fitted for ΔK from {display.number(low, 'intensity')} to "
        f"{display.quantity(high, 'intensity')}{f', at R = {ratios}' if ratios else ''}.",
        left_out_text(fitted.left_out),
    ]
    if fitted.read and fitted.rates.crack_length is not None:
        parts.insert(1, f"Rates by the {fitted.options['rates'] or 'secant'} method.")
    if fitted.yield_strength:
        strength = display.quantity(fitted.yield_strength, "stress")
        parts.append(f"Sizes were checked for a yield strength of {strength}.")
    return " ".join(filter(None, parts))


def _law(fit: GrowthFit, display: Display) -> Iterator[Block]:
    law = GROWTH_LAWS[fit.method]
    yield Heading(f"{fit.method}: {law.equation}")
    if not fit.valid:
        yield Paragraph("  Not valid: see the warning.")
        return
    yield Table(("", "Value", "Standard error", "95 % interval"), [*_rows(fit, display)])
    name, (C, m) = law.names[0], (fit.values[each] for each in law.names[:2])
    units = ("in/cycle", "ksi√in") if display.us else ("mm/cycle", "MPa√mm")
    converted = number(C / coefficient_unit(name, m, *units, name))
    yield Paragraph(
        f"  C is for m/cycle and MPa√m. For {' and '.join(units)} it is {converted}.", "quiet"
    )
    parts = (
        f": {number(fit.between_specimens, 3)} between specimens, and "
        f"{number(fit.within_specimens, 3)} within them"
    )
    split = "" if fit.between_specimens is None else parts
    yield Paragraph(f"  Scatter of log10 da/dN {number(fit.scatter, 3)}{split}.")


def _rows(fit: GrowthFit, display: Display) -> Iterator[tuple[str, ...]]:
    """A row for each constant. C keeps its units: its interval in others would depend on m's."""
    for name, each in fit.parameters.items():
        dimension = "intensity" if name == GROWTH_LAWS[fit.method].instability else "number"
        value, error, *ends = (
            display.number(x, dimension) for x in (each.value, each.stderr, *(each.interval or ()))
        )
        yield display.labelled(name, dimension), value, error, " to ".join(ends) or NOTHING
