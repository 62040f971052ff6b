"""Fit a table of specimens."""

from fatiguedb.spec.fits import FitStrainLife
from fatiguedb.workflows.fits.specimens import Fitted, load_specimens
from fatiguedb.workflows.fits.strain_life import AnyStrainFit, fit_strain_series
from fatiguedb.workflows.opening import Opener


def fit_strain_table(open_catalogue: Opener, options: FitStrainLife) -> Fitted[AnyStrainFit]:
    return fit_strain_series(
        open_catalogue, options, load_specimens(open_catalogue, options, options.E)
    )
