"""Strain-life constants from a tensile or hardness test, for when there is no fatigue test."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fitting.messages import FitError

# σf′ over the tensile strength, b, εf′ and c.
MEDIANS = {
    "steel": (1.5, -0.09, 0.45, -0.59),
    "aluminium": (1.9, -0.11, 0.28, -0.66),
    "titanium": (1.9, -0.10, 0.50, -0.69),
    "cast-iron": (1.2, -0.08, 0.04, -0.52),
    "nickel": (1.4, -0.08, 0.15, -0.59),
}


def hardness(hardness_HB: float, E: float) -> dict[str, float]:
    """Estimate a steel's strain-life constants from its Brinell hardness and E, in MPa.

    σf′ = 4.25·HB + 225, b = −0.09, εf′ = (0.32·HB² − 487·HB + 191,000)/E, c = −0.56.
    Roessle and Fatemi (2000).

    >>> hardness(200, E=200e3)
    {'sigma_f': 1075.0, 'b': -0.09, 'eps_f': 0.532, 'c': -0.56}
    """
    ductility = (0.32 * hardness_HB**2 - 487 * hardness_HB + 191_000) / E
    return {"sigma_f": 4.25 * hardness_HB + 225, "b": -0.09, "eps_f": ductility, "c": -0.56}


def uniform_law_for_steels(uts: float, E: float) -> dict[str, float]:
    """Estimate a steel's strain-life and cyclic constants from its tensile strength and E, in MPa.

    σf′ = 1.5·Su, b = −0.087, εf′ = 0.59ψ, c = −0.58, K′ = 1.65·Su, n′ = 0.15. ψ = 1 up to
    Su/E = 0.003, then 1.375 − 125·Su/E, which is zero at 0.011. Bäumel and Seeger (1990).

    >>> round(uniform_law_for_steels(1400, E=200e3)["eps_f"], 3)
    0.295
    """
    psi = min(1.0, 1.375 - 125 * uts / E)
    if psi <= 0:
        raise FitError(
            f"it leaves no ductility once uts/E reaches 0.011, and here it is {uts / E:.3g}"
        )
    life = {"sigma_f": 1.5 * uts, "b": -0.087, "eps_f": 0.59 * psi, "c": -0.58}
    return life | {"K_prime": 1.65 * uts, "n_prime": 0.15}


def uniform_law_for_light_alloys(uts: float) -> dict[str, float]:
    """Estimate an aluminium or titanium alloy's constants from its tensile strength, in MPa.

    σf′ = 1.67·Su, b = −0.095, εf′ = 0.35, c = −0.69. Bäumel and Seeger (1990).

    >>> uniform_law_for_light_alloys(500)["sigma_f"]
    835.0
    """
    return {"sigma_f": 1.67 * uts, "b": -0.095, "eps_f": 0.35, "c": -0.69}


def medians(family: str) -> Callable[[float], dict[str, float]]:
    """A family's estimate from its medians: σf′ as a multiple of Su, in MPa, and b, εf′ and c.

    Meggiolaro and Castro (2004), quoted second-hand.

    >>> medians("aluminium")(500)
    {'sigma_f': 950.0, 'b': -0.11, 'eps_f': 0.28, 'c': -0.66}
    """
    factor, b, eps_f, c = MEDIANS[family]
    return lambda uts: {"sigma_f": factor * uts, "b": b, "eps_f": eps_f, "c": c}


class Rule(NamedTuple):
    """A formula, and the properties that it takes, in order."""

    formula: Callable[..., dict[str, float]]
    needs: tuple[str, ...]

    def apply(self, properties: Mapping[str, float]) -> dict[str, float]:
        return self.formula(*(properties[name] for name in self.needs))


class Method(NamedTuple):
    source: str
    rules: Mapping[str, Rule]


# With its rule for each family. The one that does best on published steels comes first.
ESTIMATES = {
    "hardness": Method(
        "Roessle and Fatemi (2000)", {"steel": Rule(hardness, ("hardness_HB", "E"))}
    ),
    "uniform-law": Method(
        "Bäumel and Seeger (1990)",
        {
            "steel": Rule(uniform_law_for_steels, ("uts", "E")),
            "aluminium": Rule(uniform_law_for_light_alloys, ("uts",)),
            "titanium": Rule(uniform_law_for_light_alloys, ("uts",)),
        },
    ),
    "medians": Method(
        "Meggiolaro and Castro (2004)", {each: Rule(medians(each), ("uts",)) for each in MEDIANS}
    ),
}
