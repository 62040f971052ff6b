"""Find the fatigue limit of a staircase, in stresses or in loads."""

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.units import LOADS, internal_unit
from fatiguedb.readers.specimens import SpecimenTable
from fatiguedb.spec.fits import FitStaircase
from fatiguedb.workflows.fits.campaigns import Campaign, fit_specimens
from fatiguedb.workflows.fits.results import Fitted, finish_fit, stored_names
from fatiguedb.workflows.fits.specimens import (
    SpecimenSource,
    choose_specimens,
    columns_of,
    loaded_quantity,
)
from fatiguedb.workflows.opening import Opener
from fitting.messages import FitError
from fitting.parameters import Recommendation
from fitting.sn_forms import STAIRCASE_METHODS
from fitting.staircase import StaircaseFit, fit_staircase


def fit_staircase_table(
    open_catalogue: Opener, options: FitStaircase
) -> Fitted[StaircaseFit] | Campaign[Fitted[StaircaseFit]]:
    if options.pool_with:
        raise FatigueError("--pool-with compares curves, and a staircase gives none.")
    if options.method:
        choose(STAIRCASE_METHODS, options.method, "method")
    source = SpecimenSource(options, needs_lives=False, of_stress=True)
    return fit_specimens(_fit_series, open_catalogue, options, source)


def _fit_series(
    open_catalogue: Opener, options: FitStaircase, table: SpecimenTable
) -> Fitted[StaircaseFit]:
    quantity = loaded_quantity(table.series.specimens)
    chosen = choose_specimens(table, [f"{quantity}_amplitude"], options.exclude)
    amplitudes, _, runout = columns_of(chosen.specimens, quantity)
    fits, not_fitted = {}, {}
    for name in [options.method] if options.method else STAIRCASE_METHODS:
        try:
            fits[name] = fit_staircase(amplitudes, runout, name)
        except FitError as error:
            not_fitted[name] = str(error)
    if not fits:
        raise FitError([*not_fitted.values()][-1])
    advice = _recommended(fits, internal_unit(quantity).name)
    fitted = Fitted(
        kind="load-life" if quantity in LOADS else "stress-life",
        fits=fits,
        not_fitted=not_fitted,
        recommended=advice.method,
        reason=advice.reason,
        options={},
        **chosen.fields(),
    )
    return finish_fit(
        open_catalogue, options, fitted, lambda fit: stored_names(fit.constants, quantity)
    )


def _recommended(fits: dict[str, StaircaseFit], unit: str) -> Recommendation:
    """Dixon and Mood's, where the tests kept to its rule."""
    sums, probit = fits.get("dixon-mood"), fits.get("probit")
    is_astray = sums and any(each.code == "not-up-and-down" for each in sums.warnings)
    if sums and not (is_astray and probit and probit.valid):
        step = f"{sums.step:.5g} {unit}"
        reason = f"The sums are over the {sums.counted}, the rarer outcome, at steps of {step}."
        return Recommendation(sums.method, reason)
    if probit and probit.valid:
        return Recommendation(probit.method, "It holds for any steps, in any order.")
    return Recommendation(None, fits["probit"].warnings[0].message)
