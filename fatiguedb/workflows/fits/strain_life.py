"""Fit the strain-life and cyclic curves to a table of specimens."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import track
from fatiguedb.core.records import Specimen
from fatiguedb.core.units import parse_quantity
from fatiguedb.readers.specimens import SpecimenTable
from fatiguedb.spec.fits import FitStrainLife
from fatiguedb.workflows.design_levels import DesignLevel, coverage_notices, design_level
from fatiguedb.workflows.fits.specimens import (
    DesignPoint,
    Excluded,
    Fitted,
    choose_specimens,
    finish_fit,
    pooling_of,
    with_labels,
)
from fatiguedb.workflows.opening import Opener
from fitting.diagnostics import Diagnostics
from fitting.life_curve import LifeCurveFit, fit_life_curve
from fitting.parameters import Recommendation
from fitting.strain_curves import StrainCurves
from fitting.strain_life import StrainLifeFit, fit_strain_life, recommend_strain_life
from fitting.strain_settings import METHODS
from fitting.uncertainty import Values

DESIGN_POINTS = 9
LIFE_CURVE = "life-curve"
AnyStrainFit = StrainLifeFit | LifeCurveFit


def fit_strain_series(
    open_catalogue: Opener, options: FitStrainLife, table: SpecimenTable
) -> Fitted[AnyStrainFit]:
    """Fit the strain-life and cyclic curves. With no stresses, only the life curve."""
    method, design = options.method, design_level(options.reliability, options.confidence)
    plastic_cutoff = parse_quantity(options.plastic_cutoff, "strain", "--plastic-cutoff")
    modulus = table.series.E
    if method is None and not any(each.stress_amplitude for each in table.series.specimens):
        method = LIFE_CURVE
    names = (
        ["strain_amplitude"] if method == LIFE_CURVE else ["strain_amplitude", "stress_amplitude"]
    )
    chosen = choose_specimens(table, names, options.exclude)
    if modulus is None and (method != LIFE_CURVE or options.save or design):
        raise FatigueError(
            f"{'Saving, or a design curve,' if method == LIFE_CURVE else 'This fit'} needs the "
            "elastic modulus. Give it as --E 208GPa."
        )

    def fit(specimens: Sequence[Specimen], name: str) -> AnyStrainFit:
        strains, reversals = (
            [s.strain_amplitude or 0 for s in specimens],
            [2 * s.cycles for s in specimens],
        )
        runout = [each.runout for each in specimens]
        if name == LIFE_CURVE:
            return fit_life_curve(strains, reversals, E=modulus, runout=runout)
        return fit_strain_life(
            strains,
            [each.stress_amplitude or 0 for each in specimens],
            reversals,
            E=modulus or 0,
            method=name,
            runout=runout,
            plastic_cutoff=plastic_cutoff,
            residuals=options.residuals,
            progress=partial(track, step=f"Leave-one-out error of the {name} fit"),
        )

    fits = {
        name: with_labels(fit(chosen.specimens, name), chosen)
        for name in ([method] if method else METHODS)
    }
    both_curves = {name: each for name, each in fits.items() if isinstance(each, StrainLifeFit)}
    advice = _of_chosen(fits[method]) if method else recommend_strain_life(both_curves)

    def diagnose(specimens: Sequence[Specimen]) -> Diagnostics | None:
        found = fit(specimens, advice.method or method or "simultaneous")
        return found.diagnostics if found.valid else None

    def left_out(fit: AnyStrainFit) -> list[Excluded]:
        places = fit.left_out if isinstance(fit, StrainLifeFit) else ()
        return [Excluded(chosen.specimens[i], "below the plastic cut-off") for i in places]

    best = fits.get(advice.method or "")
    doubts = (
        coverage_notices(best.method, [not s.runout for s in chosen.specimens])
        if best and design
        else ()
    )
    fitted = Fitted(
        kind="strain-life",
        fits=fits,
        recommended=advice.method,
        reason=advice.reason,
        options={"E": modulus, "plastic_cutoff": plastic_cutoff, "residuals": options.residuals}
        | (vars(design) if design else {}),
        design_curve=tuple(_design_curve(best, chosen.specimens, design))
        if best and design
        else (),
        pooling=pooling_of(open_catalogue, options, chosen, names, diagnose),
        **chosen.fields(*doubts),
    )
    return finish_fit(
        open_catalogue, options, fitted, lambda fit: fit.constants if modulus else {}, left_out
    )


def _design_curve(
    fit: AnyStrainFit, specimens: Sequence[Specimen], level: DesignLevel
) -> Iterator[DesignPoint]:
    if fit.uncertainty is None:
        raise FatigueError(
            "These specimens do not determine a scatter, so there is no design curve. Test more, "
            "at more levels."
        )
    strains = [each.strain_amplitude or 0 for each in specimens]
    for strain in np.geomspace(min(strains), max(strains), DESIGN_POINTS).tolist():

        def log_cycles(values: Values, strain: float = strain) -> float:
            return float(
                StrainCurves.of(values).log_reversals_at_strain(strain) / np.log(10) - np.log10(2)
            )

        bound = fit.uncertainty.bound(log_cycles, fit.constants, **vars(level))
        yield DesignPoint(
            strain, *np.power(10.0, np.minimum([bound.median, bound.life], 300)).tolist()
        )


def _of_chosen(fit: AnyStrainFit) -> Recommendation:
    if not fit.valid:
        return Recommendation(None, f"The {fit.method} fit is not valid. {fit.warnings[0].message}")
    is_alone = fit.method == LIFE_CURVE
    return Recommendation(
        fit.method, "It needs no stresses." if is_alone else "It was asked for, and it is valid."
    )
