"""Six ways from a stress-strain loop to a life. They agree only if the constants do.

Each takes the amplitudes of loops that lie on the cyclic curve, and returns ln(reversals).
Dirlik (1985), Application of Computers in Fatigue Analysis, University of Warwick.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Floats
from fitting.power_sum import solve_power_sum
from fitting.strain_curves import StrainCurves


def total_strain(curves: StrainCurves, stress: Floats, strain: Floats) -> Floats:
    """Method 1, life from the total strain: εa = (σf′/E)(2N)^b + εf′(2N)^c."""
    return curves.log_reversals_at_strain(strain)


def strain_ratio(curves: StrainCurves, stress: Floats, strain: Floats) -> Floats:
    """Method 2, life from plastic over elastic strain: 2N = (σf′εp/(Eεf′εe))^(1/(c−b)).

    After Landgraf.
    """
    return (_log_plastic(curves, stress) - _log_elastic(curves, stress)) / (curves.c - curves.b)


def strain_product(curves: StrainCurves, stress: Floats, strain: Floats) -> Floats:
    """Method 3, life from elastic times plastic strain: 2N = (Eεeεp/(σf′εf′))^(1/(b+c))."""
    return (_log_plastic(curves, stress) + _log_elastic(curves, stress)) / (curves.b + curves.c)


def stress_strain_product(curves: StrainCurves, stress: Floats, strain: Floats) -> Floats:
    """Method 4, life from stress times strain: σa·εa = (σf′²/E)(2N)^(2b) + σf′εf′(2N)^(b+c)."""
    elastic = (np.log(curves.sigma_f**2 / curves.E), 2 * curves.b)
    plastic = (np.log(curves.sigma_f * curves.eps_f), curves.b + curves.c)
    return solve_power_sum(np.log(stress) + np.log(strain), elastic, plastic)


def elastic_strain(curves: StrainCurves, stress: Floats, strain: Floats) -> Floats:
    """Method 5, life from the elastic strain: 2N = (σa/σf′)^(1/b)."""
    return _log_elastic(curves, stress) / curves.b


def plastic_strain(curves: StrainCurves, stress: Floats, strain: Floats) -> Floats:
    """Method 6, life from the plastic strain: 2N = (εp/εf′)^(1/c)."""
    return _log_plastic(curves, stress) / curves.c


def _log_elastic(curves: StrainCurves, stress: Floats) -> Floats:
    """The elastic strain over that at one reversal, as a logarithm: ln(σa/σf′)."""
    return np.log(stress / curves.sigma_f)


def _log_plastic(curves: StrainCurves, stress: Floats) -> Floats:
    """The plastic strain over that at one reversal, as a logarithm: ln(εp/εf′).

    εp comes from the cyclic curve: εa − σa/E would cancel in a small loop.
    """
    return np.log(stress / curves.K_prime) / curves.n_prime - np.log(curves.eps_f)


class LifeMethod(NamedTuple):
    title: str
    log_reversals: Callable[[StrainCurves, Floats, Floats], Floats]


LIFE_METHODS = {
    1: LifeMethod("total strain", total_strain),
    2: LifeMethod("strain ratio", strain_ratio),
    3: LifeMethod("strain product", strain_product),
    4: LifeMethod("stress-strain product", stress_strain_product),
    5: LifeMethod("elastic strain", elastic_strain),
    6: LifeMethod("plastic strain", plastic_strain),
}


def six_log_reversals(curves: StrainCurves, strain_amplitude: ArrayLike) -> Floats:
    """The life at each strain amplitude, as ln(reversals), with one row for each method."""
    strain = np.asarray(strain_amplitude, dtype=float)
    stress = curves.stress_at_strain(strain)
    return np.array([m.log_reversals(curves, stress, strain) for m in LIFE_METHODS.values()])
