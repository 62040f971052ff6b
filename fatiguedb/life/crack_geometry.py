"""Geometry factors Y, for K = Y·σ·√(πa). Lengths are metres, and σ is the gross stress in MPa."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.errors import choose
from fitting.arrays import Flags, Floats

# A crack with no bound of its own is followed between these lengths.
SHORTEST, LONGEST = 1e-9, 1e6
# Linear-elastic fracture mechanics needs this many plastic zones: ASTM E647's (4/π)(K/Sy)².
ZONES = 8


def centre_crack(share: Floats) -> Floats:
    """Y of a centre crack: √sec(πα/2), with α = 2a/W below 0.95.

    Feddersen (1966), as ASTM E647 has it for M(T).

    >>> round(float(centre_crack(0.5)), 4)
    1.1892
    """
    return 1 / np.sqrt(np.cos(np.pi * share / 2))


def edge_crack(share: Floats) -> Floats:
    """Y of an edge crack in a long plate in tension that is free to bend, for any α = a/W.

    √(tan x/x)·(0.752 + 2.02α + 0.37(1 − sin x)³)/cos x, with x = πα/2. Tada, Paris and Irwin, The
    Stress Analysis of Cracks Handbook (1973).

    >>> round(float(edge_crack(1e-9)), 3)
    1.122
    """
    x = np.pi * share / 2
    return np.sqrt(np.tan(x) / x) * (0.752 + 2.02 * share + 0.37 * (1 - np.sin(x)) ** 3) / np.cos(x)


def compact_tension(share: Floats) -> Floats:
    """Y of a C(T) specimen, for σ = P/(BW) and α = a/W of 0.2 or more, from the load line.

    Y = f/√(πα), with f = (2 + α)(0.886 + 4.64α − 13.32α² + 14.72α³ − 5.6α⁴)/(1 − α)^1.5, so that
    K = f·P/(B√W). ASTM E647.

    >>> round(float(compact_tension(0.5) * np.sqrt(np.pi * 0.5)), 2)
    9.66
    """
    polynomial = np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], share)
    return (2 + share) * polynomial / (1 - share) ** 1.5 / np.sqrt(np.pi * share)


class Shape(NamedTuple):
    """A standard shape, whose `factor` is Y at a cracked share of the width, within `valid`.

    The load's line is `arm` of the width, plus half of the crack, from the ligament's middle; with
    no arm there is no bending. A crack with two `tips` has the length 2a.
    """

    factor: Callable[[Floats], Floats]
    title: str
    source: str
    valid: tuple[float, float] = (0.0, 1.0)
    tips: int = 1
    arm: float | None = None
    needs_force: bool = False


SHAPES = {
    "centre": Shape(centre_crack, "centre crack", "Feddersen (1966)", (0, 0.95), tips=2),
    "edge": Shape(edge_crack, "edge crack", "Tada, Paris and Irwin (1973)", arm=0.0),
    "ct": Shape(compact_tension, "C(T) specimen", "ASTM E647", (0.2, 1), arm=0.5, needs_force=True),
    "mt": Shape(centre_crack, "M(T) specimen", "ASTM E647", (0, 0.95), tips=2),
}
OTHER_NAMES = {"center": "centre", "compact": "ct", "middle": "mt"}


def shape_named(text: str) -> Shape:
    """Find a shape by its name, however that is spelt.

    >>> shape_named("C(T)").title, shape_named("center-crack").title
    ('C(T) specimen', 'centre crack')
    """
    name = re.sub(r"crack$|tension$", "", re.sub(r"[\W_]", "", text.casefold()))
    name = OTHER_NAMES.get(name, name)
    return choose(SHAPES, name if name in SHAPES else text, "geometry")


@dataclass(frozen=True, eq=False)
class Geometry:
    """A cracked part's Y: from a `shape`, or `factors` that are constant or at the `lengths`."""

    shape: Shape | None = None
    factors: tuple[float, ...] = ()
    lengths: tuple[float, ...] = ()
    width: float | None = None
    thickness: float | None = None

    @property
    def title(self) -> str:
        if self.shape:
            return f"{self.shape.title}, by {self.shape.source}"
        if self.lengths:
            return f"a table of Y at {len(self.lengths)} lengths"
        return f"Y = {self.factors[0]:g}"

    @property
    def tips(self) -> int:
        return self.shape.tips if self.shape else 1

    @property
    def needs_force(self) -> bool:
        return bool(self.shape and self.shape.needs_force)

    @property
    def through(self) -> float:
        """The length at which the crack has cut the part in two."""
        return self.width / self.tips if self.width else math.inf

    @property
    def span(self) -> tuple[float, float]:
        """The lengths for which Y can be worked out at all."""
        first, last = (self.lengths[0], self.lengths[-1]) if self.lengths else (0, LONGEST)
        first = self.shape.valid[0] * self.through if self.shape else first
        return max(first * (1 - 1e-12), SHORTEST), min(last, self.through * (1 - 1e-9))

    def is_valid(self, length: Floats) -> Flags:
        last = self.shape.valid[1] * self.through if self.shape else math.inf
        return (self.span[0] <= length) & (length <= min(self.span[1], last))

    def factor(self, length: ArrayLike) -> Floats:
        length = np.asarray(length, dtype=float)
        if self.shape:
            return self.shape.factor(length / self.through)
        return np.interp(length, self.lengths or [0], self.factors)

    def intensity(self, stress: float | Floats, length: float | Floats) -> Floats:
        """The stress intensity K, in MPa√m."""
        return self.factor(length) * stress * np.sqrt(np.pi * length)

    def stress_per_newton(self) -> float | None:
        return 1e-6 / (self.width * self.thickness) if self.width and self.thickness else None

    def ligament(self, length: float | Floats) -> Floats:
        """What is left of the width, ahead of one tip."""
        return self.through - np.asarray(length)

    def yielding_share(self, length: float | Floats) -> Floats:
        """The gross stress that yields the whole ligament, over the yield strength.

        By statics: √(b² + 4e²) − 2e, for a ligament b and a load off its middle by e, both as
        shares of the width.
        """
        share = np.asarray(length) / self.through
        arm = 0.0 if not self.shape or self.shape.arm is None else self.shape.arm + share / 2
        return np.hypot(1 - share, 2 * arm) - 2 * arm

    def is_large_enough(self, stress: Floats, length: Floats, yield_strength: float) -> Flags:
        """ASTM E647's size checks: W − 2a ≥ 1.25·Pmax/(B·Sy), or W − a ≥ (4/π)(Kmax/Sy)²."""
        if self.tips == 2:
            return self.yielding_share(length) * yield_strength >= 1.25 * stress
        zone = plastic_zone(self.intensity(stress, length), yield_strength)
        return self.ligament(length) >= ZONES * zone


def plastic_zone(intensity: Floats, yield_strength: float) -> Floats:
    """Irwin's plastic zone in plane stress, in metres: (K/Sy)²/2π. Plane strain has a third.

    >>> round(plastic_zone(50.0, 500.0) * 1e3, 3)
    1.592
    """
    return (intensity / yield_strength) ** 2 / (2 * np.pi)
