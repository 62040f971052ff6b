"""Crack growth laws: da/dN in m/cycle, from ΔK in MPa√m and the stress ratio R.

ΔK and R are those of the tensile part of a cycle, so R is from 0 to below 1.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Floats


def paris(delta_K: Floats, ratio: Floats, C: float, m: float) -> Floats:
    """Paris's growth rate, in m/cycle: C·ΔK^m. Paris and Erdogan (1963).

    It holds between the threshold and fast fracture, at the R that was tested.

    >>> round(paris(10.0, 0.0, 1e-11, 3) * 1e9, 9)
    10.0
    """
    return C * delta_K**m


def forman(delta_K: Floats, ratio: Floats, C: float, m: float, Kc: float) -> Floats:
    """Forman's growth rate, in m/cycle: C·ΔK^m/((1 − R)·Kc − ΔK).

    It is infinite once Kmax reaches Kc. Forman, Kearney and Engle (1967).

    >>> forman(np.array([10.0, 35.0]), 0.5, 1.0, 2, 70).tolist()
    [4.0, inf]
    """
    with np.errstate(divide="ignore"):
        return C * delta_K**m / np.maximum((1 - ratio) * Kc - delta_K, 0)


def walker(delta_K: Floats, ratio: Floats, C: float, m: float, gamma: float) -> Floats:
    """Walker's growth rate, in m/cycle: C·((1 − R)^γ·Kmax)^m, with Kmax = ΔK/(1 − R).

    With γ = 1 it is Paris's law. Walker (1970).

    >>> walker(10.0, 0.75, 1.0, 2, 0.5)
    400.0
    """
    return C * (delta_K * (1 - ratio) ** (gamma - 1)) ** m


class GrowthLaw(NamedTuple):
    """A growth law's formula, and the `names` of its constants: C, m, then any others.

    A law is a power m of ΔK. One with an `instability` is also divided by 1 − Kmax/that constant.
    """

    formula: Callable[..., Floats]
    names: tuple[str, ...]
    equation: str
    instability: str | None = None

    def rate(self, delta_K: ArrayLike, ratio: ArrayLike, values: Mapping[str, float]) -> Floats:
        sizes = (np.asarray(each, dtype=float) for each in (delta_K, ratio))
        return self.formula(*sizes, *(values[name] for name in self.names))

    def unstable_at(self, values: Mapping[str, float]) -> float:
        return values[self.instability] if self.instability else math.inf


GROWTH_LAWS = {
    "paris": GrowthLaw(paris, ("paris_C", "paris_m"), "da/dN = C·ΔK^m"),
    "forman": GrowthLaw(
        forman,
        ("forman_C", "forman_m", "forman_Kc"),
        "da/dN = C·ΔK^m/((1 − R)·Kc − ΔK)",
        instability="forman_Kc",
    ),
    "walker": GrowthLaw(
        walker, ("walker_C", "walker_m", "walker_gamma"), "da/dN = C·((1 − R)^γ·Kmax)^m"
    ),
}
