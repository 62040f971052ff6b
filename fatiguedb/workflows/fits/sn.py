"""Fit S-N curves, or a staircase, to a table of specimens."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fatiguedb.core.errors import FatigueError, choose, some
from fatiguedb.core.properties import LOAD_COEFFICIENTS, PROPERTIES
from fatiguedb.core.records import Specimen
from fatiguedb.core.units import LOADS, parse_quantity
from fatiguedb.spec.fits import FitSN, FitStaircase
from fatiguedb.workflows.design_levels import DesignLevel, coverage_notices, design_level
from fatiguedb.workflows.fits.specimens import (
    Fitted,
    choose_specimens,
    finish_fit,
    load_specimens,
    pooling_of,
    with_labels,
)
from fatiguedb.workflows.opening import Opener
from fitting.diagnostics import Diagnostics
from fitting.messages import FitError, Notice
from fitting.parameters import Recommendation
from fitting.sn import SN_FITS, fit_sn, recommend_sn
from fitting.sn_fits import SNFit
from fitting.sn_forms import SN_FORMS
from fitting.staircase import StaircaseFit, fit_staircase

MOST_LEVELS = 8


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
    fit: SNFit = field(repr=False)


def fit_sn_table(open_catalogue: Opener, options: FitSN) -> Fitted[SNFitWithLives]:
    """Fit S-N curves. Forces or moments are a component's, and give a load-life curve."""
    method = options.method
    table, design = (
        load_specimens(open_catalogue, options),
        design_level(options.reliability, options.confidence),
    )
    tests = table.series.specimens
    loads = (name for name in LOADS if any(getattr(each, f"{name}_amplitude") for each in tests))
    quantity = next(loads, "stress")
    known, quick = (["basquin"], ["basquin"]) if quantity in LOADS else ([*SN_FITS], [*SN_FORMS])
    choose(dict.fromkeys([*known, "all"]), method or "all", "method")
    column = f"{quantity}_amplitude"
    chosen = choose_specimens(table, [column], options.exclude)

    def fit(specimens: Sequence[Specimen], name: str) -> SNFit:
        amplitudes, runouts = (
            [getattr(each, column) for each in specimens],
            [each.runout for each in specimens],
        )
        return fit_sn(amplitudes, [each.cycles for each in specimens], runout=runouts, method=name)

    tested = sorted({getattr(each, column) for each in chosen.specimens})
    levels = [parse_quantity(text, quantity, "--at") for text in options.at]
    if design and not levels and tested:
        levels = (
            tested
            if len(tested) <= MOST_LEVELS
            else np.geomspace(tested[0], tested[-1], 5).tolist()
        )
    fits, notices = {}, []
    for name in known if method == "all" else [method] if method else quick:
        try:
            fits[name] = _with_lives(
                with_labels(fit(chosen.specimens, name), chosen), levels, design, quantity
            )
        except FitError as error:
            if not (fits and method == "all"):
                raise
            notices.append(Notice("not-fitted", f"{name}: {error}"))
    advice = recommend_sn(fits)
    if method in known and advice.method:
        advice = Recommendation(method, "It was asked for.")
    if outside := [f"{level:.5g}" for level in levels if not tested[0] <= level <= tested[-1]]:
        message = (
            f"The curve may not hold at {some(outside)}: the tests run from {tested[0]:.5g} to "
            f"{tested[-1]:.5g}."
        )
        notices.append(Notice("outside-tested-range", message))

    def diagnose(specimens: Sequence[Specimen]) -> Diagnostics:
        """By a line: the other forms may have no fit to one of the series."""
        return fit(specimens, advice.method if advice.method in SN_FORMS else "basquin").diagnostics

    fitted = Fitted(
        kind="load-life" if quantity in LOADS else "stress-life",
        fits=fits,
        recommended=advice.method,
        reason=advice.reason,
        options=vars(design) if design else {},
        pooling=pooling_of(open_catalogue, options, chosen, [column], diagnose),
        **chosen.fields(*notices),
    )
    return finish_fit(
        open_catalogue,
        options,
        fitted,
        lambda fit: {n: v for n, v in fit.values.items() if n in PROPERTIES},
    )


def _with_lives(
    fit: SNFit, levels: Sequence[float], design: DesignLevel | None, quantity: str
) -> SNFitWithLives:
    lives = []
    for level in levels if fit.valid else ():
        median, (low, high) = float(fit.median_cycles(level)), fit.band(level)
        life = float(fit.design_cycles(level, **vars(design))) if design else None
        lives.append(LifeAt(level, median, (float(low), float(high)), life, bool(np.isinf(median))))
    names = {"sn_A": LOAD_COEFFICIENTS[quantity], "sn_B": "load_B"} if quantity in LOADS else {}
    renamed = replace(
        fit,
        parameters={names.get(name, name): each for name, each in fit.parameters.items()},
        uncertainty=replace(
            fit.uncertainty, names=[names.get(name, name) for name in fit.uncertainty.names]
        ),
        warnings=(
            *fit.warnings,
            *(coverage_notices(fit.method, fit.diagnostics.failed) if design and fit.valid else ()),
        ),
    )
    return SNFitWithLives(**vars(renamed), lives=tuple(lives), fit=fit)


def fit_staircase_table(open_catalogue: Opener, options: FitStaircase) -> Fitted[StaircaseFit]:
    if options.pool_with:
        raise FatigueError("--pool-with compares curves, and a staircase gives none.")
    chosen = choose_specimens(
        load_specimens(open_catalogue, options, needs_lives=False),
        ["stress_amplitude"],
        options.exclude,
    )
    fit = fit_staircase(
        [each.stress_amplitude or 0 for each in chosen.specimens],
        [each.runout for each in chosen.specimens],
    )
    reason = (
        f"The sums are over the {fit.counted}, the rarer outcome, at steps of {fit.step:.4g} MPa."
    )
    fitted = Fitted(
        kind="stress-life",
        fits={fit.method: fit},
        recommended=fit.method,
        reason=reason,
        options={},
        **chosen.fields(),
    )
    return finish_fit(open_catalogue, options, fitted, lambda fit: fit.constants)
