"""Fit S-N curves to a table of specimens: at one stress ratio, across ratios, or across lots."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.conditions import mean_of, mixtures
from fatiguedb.core.errors import FatigueError, choose, some
from fatiguedb.core.records import Specimen
from fatiguedb.core.units import LOADS, internal_unit, parse_quantity
from fatiguedb.readers.specimens import SpecimenTable
from fatiguedb.spec.fits import FitSN
from fatiguedb.workflows.design_levels import DesignLevel, coverage_notices, design_level
from fatiguedb.workflows.fits.campaigns import Campaign, fit_specimens
from fatiguedb.workflows.fits.labels import label_hint
from fatiguedb.workflows.fits.results import Fitted, finish_fit, stored_names
from fatiguedb.workflows.fits.specimens import (
    Chosen,
    SpecimenSource,
    choose_specimens,
    columns_of,
    loaded_quantity,
    pooling_of,
    with_labels,
)
from fatiguedb.workflows.groups import values_named
from fatiguedb.workflows.opening import Opener
from fitting.arrays import Floats
from fitting.diagnostics import Diagnostics
from fitting.messages import FitError, Notice
from fitting.parameters import Recommendation
from fitting.sn import SN_FITS, fit_forms, fit_sn, recommend_sn
from fitting.sn_fits import SNFit
from fitting.sn_forms import EQUATIONS, RATIO_EQUATIONS, SN_FORMS
from fitting.uncertainty import USUAL_CONFIDENCE

MOST_LEVELS = 8
ASKED = "It was asked for."


@dataclass(frozen=True)
class LifeAt:
    """`band` is the 95 % band of the median. `design` needs a reliability or a confidence."""

    amplitude: float
    median: float
    band: tuple[float, float]
    design: float | None
    infinite: bool


@dataclass(frozen=True, kw_only=True)
class SNFitWithLives(SNFit):
    """`fit` is the fit itself, whose constants are named for stresses."""

    lives: tuple[LifeAt, ...]
    fit: Any = field(repr=False)
    quantity: str = field(repr=False)

    @property
    def constants(self) -> dict[str, float]:
        return stored_names(self.fit.constants, self.quantity)

    def median_cycles(self, amplitude: ArrayLike) -> Floats:
        return self.fit.median_cycles(amplitude)

    def band(self, amplitude: ArrayLike) -> tuple[Floats, Floats]:
        return self.fit.band(amplitude)

    def design_cycles(
        self, amplitude: ArrayLike, reliability: float, confidence: float = USUAL_CONFIDENCE
    ) -> Floats:
        return self.fit.design_cycles(amplitude, reliability, confidence)


class Forms(NamedTuple):
    """The fits of the `chosen` specimens, and why there is none of each other form."""

    chosen: Chosen
    fits: dict[str, SNFit]
    advice: Recommendation
    not_fitted: dict[str, str]


def fit_sn_table(
    open_catalogue: Opener, options: FitSN
) -> Fitted[SNFitWithLives] | Campaign[Fitted[SNFitWithLives]]:
    """Fit S-N curves. Forces or moments are a component's, and give a load-life curve."""
    choose(dict.fromkeys([*EQUATIONS, *RATIO_EQUATIONS, "all"]), options.method or "all", "method")
    if options.lots and options.method not in (None, "basquin"):
        raise FatigueError("--lots fits Basquin's line. Leave out --method.")
    source = SpecimenSource(options, lots=options.lots, of_stress=True)
    return fit_specimens(_fit_series, open_catalogue, options, source)


def _fit_series(
    open_catalogue: Opener, options: FitSN, table: SpecimenTable
) -> Fitted[SNFitWithLives]:
    design = design_level(options.reliability, options.confidence)
    quantity = loaded_quantity(table.series.specimens)
    column = f"{quantity}_amplitude"
    chosen = choose_specimens(table, [column], options.exclude)
    try:
        chosen, fits, advice, not_fitted = _forms(chosen, quantity, options)
    except FitError as error:
        raise FitError(f"{error}{label_hint(chosen, quantity)}") from None
    shown = advice.method or next(iter(fits))
    across = fits[shown] if shown in RATIO_EQUATIONS else None
    tested = _tested_amplitudes(chosen.specimens, quantity, across)
    levels = [parse_quantity(text, quantity, "--at") for text in options.at]
    if design and not levels:
        is_few = len(tested) <= MOST_LEVELS and not across
        levels = tested if is_few else np.geomspace(tested[0], tested[-1], 5).tolist()

    def diagnose(specimens: Sequence[Specimen]) -> Diagnostics:
        """By a line: the other forms may have no fit to one of the series."""
        amplitudes, cycles, runout = columns_of(specimens, quantity)
        line = advice.method if advice.method in SN_FORMS else "basquin"
        return fit_sn(amplitudes, cycles, runout=runout, method=line).diagnostics

    notices = [*_about_levels(levels, tested, quantity, across), *_about_strains(chosen.specimens)]
    if options.method == "all":
        notices += (Notice("not-fitted", f"{name}: {why}") for name, why in not_fitted.items())
    fitted = Fitted(
        kind="load-life" if quantity in LOADS else "stress-life",
        fits={name: _with_lives(fit, levels, design, quantity) for name, fit in fits.items()},
        not_fitted=not_fitted,
        recommended=advice.method,
        reason=advice.reason,
        options=vars(design) if design else {},
        pooling=pooling_of(open_catalogue, options, chosen, [column], diagnose),
        **chosen.fields(*notices),
    )
    warnings = (each for each in fitted.warnings if each.code != "mean-not-corrected")
    fitted = replace(fitted, warnings=tuple(warnings))
    fitted = _holding_across_ratios(fitted, bool(levels)) if across else fitted
    return finish_fit(open_catalogue, options, fitted, lambda fit: fit.constants)


def _forms(chosen: Chosen, quantity: str, options: FitSN) -> Forms:
    method = options.method
    is_mixed = any(each.property == "stress_ratio" for each in mixtures(chosen.specimens))
    if options.lots:
        return _of_lots(chosen, quantity, options, is_mixed)
    if method in RATIO_EQUATIONS:
        return _across_ratios(chosen, quantity, [method])
    if method in SN_FITS or not is_mixed:
        return _at_one_ratio(chosen, quantity, options)
    try:
        across = _across_ratios(chosen, quantity, [*RATIO_EQUATIONS])
    except FitError as error:
        across = Forms(
            chosen, {}, Recommendation(None, str(error)), dict.fromkeys(RATIO_EQUATIONS, str(error))
        )
    try:
        pooled = _at_one_ratio(chosen, quantity, options)
    except FitError as error:
        if not across.fits:
            raise
        return across._replace(not_fitted=across.not_fitted | dict.fromkeys(SN_FORMS, str(error)))
    not_fitted = across.not_fitted | pooled.not_fitted
    if across.advice.method:
        lines = {n: fit for n, fit in pooled.fits.items() if n in SN_FORMS or method == "all"}
        return across._replace(fits=lines | across.fits, not_fitted=across.not_fitted)
    reason = f"{pooled.advice.reason} It ignores the means, since no fit joins the stress ratios."
    not_fitted |= {name: fit.warnings[0].message for name, fit in across.fits.items()}
    advice = Recommendation(pooled.advice.method, reason) if pooled.advice.method else pooled.advice
    return pooled._replace(advice=advice, not_fitted=not_fitted)


def _at_one_ratio(chosen: Chosen, quantity: str, options: FitSN) -> Forms:
    (amplitudes, cycles, runout), method = columns_of(chosen.specimens, quantity), options.method
    limit = options.reading.runout_at
    if method in SN_FITS:
        fit = fit_sn(amplitudes, cycles, runout=runout, method=method, runout_at=limit)
        return _as_asked(chosen, fit)
    fits, not_fitted = fit_forms(amplitudes, cycles, runout, limit)
    advice = recommend_sn(fits)
    for name, fit in [*fits.items()] if method is None else ():
        if not (fit.valid or name in SN_FORMS):
            not_fitted[name] = fits.pop(name).warnings[0].message
    return Forms(
        chosen, {n: with_labels(fit, chosen) for n, fit in fits.items()}, advice, not_fitted
    )


def _as_asked(chosen: Chosen, fit: SNFit) -> Forms:
    advice = (
        Recommendation(fit.method, ASKED)
        if fit.valid
        else Recommendation(None, fit.warnings[0].message)
    )
    return Forms(chosen, {fit.method: with_labels(fit, chosen)}, advice, {})


def _across_ratios(chosen: Chosen, quantity: str, methods: Sequence[str]) -> Forms:
    from fitting.sn_ratios import fit_across_ratios, recommend_across_ratios

    unknown = [each for each in chosen.specimens if np.isnan(mean_of(each, quantity))]
    if len(unknown) == len(chosen.specimens):
        raise FatigueError(
            "A fit across stress ratios needs each test's R or mean. Add a column of them."
        )
    column = f"{quantity}_amplitude"
    compressed = [s for s in chosen.specimens if mean_of(s, quantity) + getattr(s, column) <= 0]
    chosen = chosen.without(unknown, "its mean is not known")
    chosen = chosen.without(compressed, "it was never in tension")
    if not all(each.runout for each in compressed):
        message = (
            "Specimens broke with no tension, and a fit across stress ratios calls such cycles "
            "harmless. For lives in compression, save those tests apart, with --by R."
        )
        chosen = replace(chosen, notices=(*chosen.notices, Notice("compression-left-out", message)))
    amplitudes, cycles, runout = columns_of(chosen.specimens, quantity)
    means = [mean_of(each, quantity) for each in chosen.specimens]
    fits: dict[str, SNFit] = {}
    not_fitted = {}
    for name in methods:
        try:
            fit = fit_across_ratios(amplitudes, means, cycles, runout=runout, method=name)
        except FitError as error:
            if not fits:
                raise
            not_fitted[name] = str(error)
            continue
        fits[name] = with_labels(fit, chosen)
    if len(methods) == 1:
        return _as_asked(chosen, fit)
    return Forms(chosen, fits, recommend_across_ratios(fits), not_fitted)


def _of_lots(chosen: Chosen, quantity: str, options: FitSN, is_mixed: bool) -> Forms:
    from fitting.lots import fit_lots

    if is_mixed:
        raise FatigueError("--lots needs tests at one stress ratio. Add --by R.")
    is_stored = chosen.table.series.id is not None
    lots = values_named(chosen.specimens, (is_stored and options.lots) or "lot", "--lots")
    if blank := [each for each, lot in zip(chosen.specimens, lots, strict=True) if not lot]:
        raise FatigueError(
            f"--lots: specimen {some(chosen.names_of(blank))} has no lot. Write it in each row."
        )
    amplitudes, cycles, runout = columns_of(chosen.specimens, quantity)
    fit = fit_lots(amplitudes, cycles, [each.casefold() for each in lots], runout=runout)
    if (best := recommend_sn(fit_forms(amplitudes, cycles, runout)[0]).method) not in (
        None,
        *SN_FORMS,
    ):
        message = (
            f"The tests flatten, as {best} shows, but lots get one line. It is too long at "
            "middle levels: choose the levels above the fatigue limit with --where."
        )
        fit = replace(fit, warnings=(*fit.warnings, Notice("flattens", message)))
    forms = _as_asked(chosen, fit)
    reason = "It takes the lots as a sample, so a design life is for a new lot."
    return forms._replace(advice=Recommendation(fit.method, reason)) if fit.valid else forms


def _holding_across_ratios(
    fitted: Fitted[SNFitWithLives], has_lives: bool
) -> Fitted[SNFitWithLives]:
    """The ratios are then no fault, and the curve holds for their range however narrow it is."""
    fit = fitted.shown.fit
    low, high = (round(each, 3) + 0.0 for each in fit.stress_ratio_range)
    conditions = replace(
        fitted.conditions,
        stress_ratio=None,
        stress_ratio_range=(low, high),
        held=None,
        held_at=None,
    )
    warnings = [
        each
        for each in fitted.warnings
        if (each.code, each.property) != ("mixed-conditions", "stress_ratio")
    ]
    message = (
        f"The constants and lives of the {fit.method} fit are for fully reversed cycles, R = -1."
    )
    if has_lives and not low - 0.05 <= -1 <= high + 0.05:
        outside = (
            f"These lives are for R = -1, and the failures were at R = {low:.3g} to {high:.3g}."
        )
        warnings.append(Notice("outside-tested-range", outside))
    assumptions = (Notice("fully-reversed", message),)
    return replace(fitted, conditions=conditions, warnings=tuple(warnings), assumptions=assumptions)


def _tested_amplitudes(specimens: Sequence[Specimen], quantity: str, across: Any) -> list[float]:
    """For a fit `across` ratios, as fully reversed ones."""
    amplitudes = columns_of(specimens, quantity)[0]
    if across and across.valid:
        means = [mean_of(each, quantity) for each in specimens]
        amplitudes = across.reversed_amplitude(amplitudes, means).tolist()
    return sorted(set(amplitudes))


def _about_levels(
    levels: Sequence[float], tested: Sequence[float], quantity: str, across: Any
) -> Iterator[Notice]:
    unit = internal_unit(quantity).name
    low, high = tested[0] * (1 - 1e-9), tested[-1] * (1 + 1e-9)
    if outside := [f"{level:.5g}" for level in levels if not low <= level <= high]:
        message = (
            f"The curve may not hold at {some(outside)}: the tests run from {tested[0]:.5g} to "
            f"{tested[-1]:.5g} {unit}{', as fully reversed amplitudes' if across else ''}."
        )
        yield Notice("outside-tested-range", message)


def _about_strains(specimens: Sequence[Specimen]) -> Iterator[Notice]:
    if any(s.strain_amplitude and s.stress_ratio not in (None, -1) for s in specimens):
        message = (
            "Some tests have a strain, and their R was taken as that of the stress. If the strain "
            "was controlled, the mean stress relaxed, and the curve is too high for that R."
        )
        yield Notice("ratio-of-strain", message)


def _with_lives(
    fit: SNFit, levels: Sequence[float], design: DesignLevel | None, quantity: str
) -> SNFitWithLives:
    """In loads, only the line's two constants change their names, though all change their unit."""
    lives = []
    for level in levels if fit.valid else ():
        median, (low, high) = float(fit.median_cycles(level)), fit.band(level)
        life = float(fit.design_cycles(level, **vars(design))) if design else None
        lives.append(LifeAt(level, median, (float(low), float(high)), life, bool(np.isinf(median))))
    line = stored_names({"sn_A": "sn_A", "sn_B": "sn_B"}, quantity)
    names = {name: own for own, name in line.items()}
    is_measured = not (design and fit.valid) or "lot_scatter" in fit.parameters
    doubts = () if is_measured else coverage_notices(fit.method, fit.diagnostics.failed)
    stored = [*stored_names(dict.fromkeys(fit.uncertainty.names), quantity)]
    own: dict[str, Any] = {each.name: getattr(fit, each.name) for each in fields(SNFit)} | {
        "parameters": {names.get(name, name): each for name, each in fit.parameters.items()},
        "uncertainty": replace(fit.uncertainty, names=stored),
        "warnings": (*fit.warnings, *doubts),
    }
    return SNFitWithLives(**own, lives=tuple(lives), fit=fit, quantity=quantity)
