"""From the material's S-N curve to the part's. Each step is recorded in the provenance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.units import parse_quantity
from fatiguedb.life import sn_design
from fatiguedb.life.sn_curve import SNCurve
from fatiguedb.workflows.design_levels import probability
from fatiguedb.workflows.lives.constants import Constants

USUAL_FRACTION = 0.9


@dataclass(frozen=True, kw_only=True)
class PartCurve:
    estimate_curve: bool = False
    strength_fraction: float | None = None
    factors: Mapping[str, float | str] = field(default_factory=dict)
    surface: str | None = None
    diameter: str | float | None = None
    limit_reliability: str | float | None = None

    def estimated(self, constants: Constants) -> SNCurve:
        uts = constants.require(["uts"], "An estimated curve", "monotonic")["uts"]
        fraction = USUAL_FRACTION if self.strength_fraction is None else self.strength_fraction
        if self.strength_fraction is None:
            constants.note("strength_fraction", fraction, "estimated", "the usual value", unit="")
        else:
            constants.enter("strength_fraction", fraction)
        life, limit = sn_design.NON_FERROUS_LIFE, None
        if (strength := constants.find("strength_5e8", "stress-life")) is None:
            life, limit = sn_design.LIMIT_LIFE, constants.find("fatigue_limit", "stress-life")
            if limit is None:
                _require_steel(constants, "The estimated fatigue limit", "--set strength_5e8=VALUE")
                source = "half the tensile strength, at most 700 MPa: for steels only"
                limit = constants.note(
                    "fatigue_limit", sn_design.steel_fatigue_limit(uts), "estimated", source
                )
            strength = limit
        if not 0 < strength < fraction * uts <= uts:
            raise FatigueError(
                "An estimated curve falls from f·Su to the long-life strength, but these are "
                f"{fraction * uts:.4g} and {strength:.4g} MPa, with Su = {uts:.4g}. Check "
                "--strength-fraction."
            )
        curve = sn_design.estimated_curve(fraction * uts, strength, life)
        source = f"the line from f·Su at 1e3 cycles to the strength at {life:.0e}".replace(
            "e+0", "e"
        )
        constants.note("sn_A", curve.intercept, "estimated", source)
        constants.note("sn_B", curve.slope, "estimated", source)
        return replace(curve, limit=limit)

    def modifying_factor(self, constants: Constants) -> float:
        """The product of the modifying factors."""
        found = {}
        for name, given in self.factors.items():
            choose(dict.fromkeys(sn_design.FACTORS), name, "factor")
            value = parse_quantity(given, "number", f"--factor {name}")
            if not 0 < value <= 3:
                raise FatigueError(f"--factor {name} is {value:g}: give a number such as 0.85.")
            found[name] = constants.enter(f"{name}_factor", value)
        for name, (value, what) in self._by_formula(constants).items():
            if name in found:
                raise FatigueError(f"The {name} factor is given twice. Leave one out.")
            found[name] = constants.note(
                f"{name}_factor", value, "estimated", f"{what}: {sn_design.MARIN}", unit=""
            )
        return math.prod(found.values())

    def _by_formula(self, constants: Constants) -> dict[str, tuple[float, str]]:
        found = {}
        if self.surface is not None:
            choose(sn_design.SURFACES, self.surface, "surface")
            fix = "--factor surface=NUMBER in place of --surface"
            _require_steel(constants, "The surface formula", fix)
            uts = constants.require(["uts"], "The surface factor", "monotonic")["uts"]
            found["surface"] = sn_design.surface_factor(self.surface, uts), f"{self.surface} steel"
        if self.diameter is not None:
            diameter = parse_quantity(self.diameter, "length", "--diameter")
            found["size"] = sn_design.size_factor(diameter), f"a round bar of {1e3 * diameter:g} mm"
        if self.limit_reliability is not None:
            share = probability(self.limit_reliability, "limit-reliability")
            found["reliability"] = (
                sn_design.reliability_factor(share),
                f"{100 * share:g} %, with an assumed scatter of 8 %",
            )
        return found


def _require_steel(constants: Constants, what: str, fix: str) -> None:
    """A material of no stated family passes: the provenance says that the rule is for steels."""
    family = constants.materials[0].family if constants.materials else None
    if family and "steel" not in family.casefold():
        raise FatigueError(
            f"{what} is for steels, and this material's family is {family}. Use {fix}."
        )
