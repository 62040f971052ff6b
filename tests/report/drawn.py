"""Reads back what a figure draws."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import brentq


class Units(NamedTuple):
    """The name of each unit on a plot, and its size in MPa, newtons or metres."""

    system: str
    stress: str
    MPa: float
    load: str
    newtons: float
    length: str
    metres: float
    intensity: str
    rate: str

    @property
    def MPa_root_m(self):
        return 1 if self.system == "si" else self.MPa * self.metres**0.5

    @property
    def metres_per_cycle(self):
        return 1 if self.system == "si" else self.metres


SI = Units("si", "MPa", 1, "kN", 1000, "mm", 0.001, "MPa√m", "m/cycle")
US = Units("us", "ksi", 6.894757293, "kip", 4448.221615, "in", 0.0254, "ksi√in", "in/cycle")
in_both_units = pytest.mark.parametrize("units", [SI, US], ids=["si", "us"])


def close(expected, rel=1e-6, abs=0):
    """Without pytest's absolute tolerance, which would pass any small growth rate."""
    return pytest.approx(np.asarray(expected, dtype=float), rel=rel, abs=abs)


def panel(figure, title, x, y):
    """The first whose title starts so. Its axes must bear these labels."""
    titles = {each: each.get_title("left") for each in figure.axes}
    found = [axes for axes, text in titles.items() if text.startswith(title)]
    assert found, titles.values()
    assert (found[0].get_xlabel(), found[0].get_ylabel()) == (x, y)
    return found[0]


def labelled(artists, label):
    """The first whose label starts so. Matplotlib gives "_" to those that have none."""
    found = [each for each in artists if each.get_label().startswith(label)]
    assert found, [each.get_label() for each in artists]
    return found[0]


def line(axes, label="_"):
    return labelled(axes.lines, label).get_xydata().T


def stairs(axes, label):
    """The middles of its bins, and their heights."""
    heights, edges, _ = labelled(axes.patches, label).get_data()
    return (edges[1:] + edges[:-1]) / 2, heights


def bars(axes):
    """The lengths of the first series, by their names."""
    names = (each.get_text() for each in axes.get_yticklabels())
    return dict(zip(names, axes.containers[0].datavalues, strict=True))


class Steel(NamedTuple):
    """The textbook curves, in MPa and absolute strain."""

    E: float
    sigma_f: float
    b: float
    eps_f: float
    c: float
    K_prime: float
    n_prime: float

    @classmethod
    def of(cls, values):
        return cls(*(values[name] for name in cls._fields))

    def elastic(self, reversals):
        return self.sigma_f / self.E * reversals**self.b

    def plastic(self, reversals):
        return self.eps_f * reversals**self.c

    def total(self, reversals):
        return self.elastic(reversals) + self.plastic(reversals)

    def strain(self, stress):
        return stress / self.E + (stress / self.K_prime) ** (1 / self.n_prime)

    def stress(self, strains):
        return np.array([brentq(lambda s, e=e: self.strain(s) - e, 0, 1e4) for e in strains])

    def reversals(self, strains):
        logs = [brentq(lambda x, e=e: self.total(10**x) - e, -5, 30) for e in strains]
        return 10 ** np.array(logs)


def strain_life_panel(figure, title="Strain-life curve"):
    return panel(figure, title, "Reversals, 2N", "Strain amplitude (%)")


def cyclic_panel(figure, units, title="Cyclic curve"):
    label = f"Stress amplitude ({units.stress})"
    return panel(figure, title, "Strain amplitude (%)", label)


def assert_on_life_curve(axes, label, steel):
    reversals, percent = line(axes, label)
    assert percent / 100 == close(steel.total(reversals))


def assert_on_cyclic_curve(axes, label, steel, units):
    percent, stress = line(axes, label)
    assert percent / 100 == close(steel.strain(stress * units.MPa), rel=1e-5)
