"""The damage of spectra on any S-N curve: in closed form on one slope, else by integration."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fatiguedb.life.cycles import Cycles
from fatiguedb.life.spectral.densities import amplitude_density, cycles_per_amplitude, scales_of
from fatiguedb.life.spectral.methods import DensityTerm, SpectralMethod
from fatiguedb.life.spectral.moments import Moments
from fatiguedb.life.stress_damage import StressModel
from fitting.arrays import Floats

# Gauss's rule, on panels of this width in ln amplitude, from and to these multiples of a scale.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)
PANEL, REACH = 0.125, (0.1, 30.0)
# For many spectra the integral is tabulated at this step in ln scale, and interpolated.
TABLE_STEP = 0.02
ROWS_AT_ONCE = 128
# No cycle does more damage than breaking the part at its first reversal.
SHORTEST_LIFE = 0.5


@dataclass(frozen=True)
class SpectralModel:
    """The damage of spectra on an S-N curve, about a static `mean`. `gain` scales amplitudes."""

    stress: StressModel
    mean: float = 0.0
    gain: float = 1.0

    def equivalent(self, amplitudes: Floats) -> Floats:
        return self.stress.equivalent(self.gain * amplitudes, np.full(len(amplitudes), self.mean))

    def cycles(self, amplitudes: Floats, counts: Floats) -> Cycles:
        means = np.full(len(amplitudes), self.mean)
        return Cycles(2 * self.gain * amplitudes, means, counts, None, None)

    def damage_rates(self, method: SpectralMethod, moments: Moments) -> Floats:
        """Damage a second of each spectrum. NaN where the method's factor is not defined."""
        terms = self._terms(method, moments)
        if self._power_law:
            slope, strength = self._power_law
            each = [
                math.gamma(1 + slope / term.shape) * (term.scale / strength) ** slope
                for term in terms
            ]
        else:
            each = [
                self._expected(scales, term.shape)
                for term, scales in zip(terms, scales_of(terms), strict=True)
            ]
        return np.add.reduce([term.rate * mean for term, mean in zip(terms, each, strict=True)])

    def cycles_per_second(self, method: SpectralMethod, moments: Moments, shares: Floats) -> Cycles:
        """The method's density as weighted cycles, whose Miner's sum is its damage."""
        terms = self._terms(method, moments)
        amplitudes, widths = self._nodes(scales_of(terms))
        return self.cycles(amplitudes, widths * cycles_per_amplitude(amplitudes, terms, shares))

    def slopes(self, method: SpectralMethod, moments: Moments) -> Floats | float:
        """The curve's slope k; where that varies, its mean over the damage of the first term."""
        if self._power_law:
            return self._power_law[0]
        first = method.terms(moments)[:1]
        scales, shape = scales_of(first)[0], first[0].shape
        damage, weighted = (self._expected(scales, shape, flag) for flag in (False, True))
        # Where there is no damage, any slope serves.
        return np.divide(weighted, damage, out=np.full(len(damage), 5.0), where=damage > 1e-280)

    def _terms(self, method: SpectralMethod, moments: Moments) -> list[DensityTerm]:
        terms = method.terms(moments)
        if method.factor is None:
            return terms
        factor = method.factor(moments.irregularity, self.slopes(method, moments))
        return [term._replace(rate=factor * term.rate) for term in terms]

    @cached_property
    def _power_law(self) -> tuple[float, float] | None:
        """The slope k and strength S, if a cycle's damage is (amplitude/S)^k throughout."""
        slope = self.stress.curve.single_slope
        # Past this slope the gamma function overflows.
        if slope is None or slope > 100:
            return None
        probes = np.array([2.0**-10, 1.0, 2.0**10])
        low, factor, high = (self.equivalent(probes) / probes).tolist()
        is_proportional = factor > 0 and math.isclose(low, high, rel_tol=1e-12)
        return (slope, self.stress.curve.intercept / factor) if is_proportional else None

    @cached_property
    def _corners(self) -> list[float]:
        """The amplitudes at which the curve bends or ends. No panel may straddle one."""
        found = []
        for level in self.stress.curve.corners:
            trials = level * np.geomspace(1e-6, 1e6, 256)
            for _ in range(5):
                above = np.clip(np.searchsorted(self.equivalent(trials), level), 1, 255)
                trials = np.linspace(trials[above - 1], trials[above], 256)
            found.append(float(trials[0]))
        return found

    def _nodes(self, scales: Floats) -> tuple[Floats, Floats]:
        first = math.floor(math.log(REACH[0] * scales.min()) / PANEL)
        last = math.ceil(math.log(REACH[1] * scales.max()) / PANEL)
        edges = np.exp(PANEL * np.arange(first, last + 1))
        edges = np.sort(np.append(edges, [0, *(c for c in self._corners if c < edges[-1])]))
        half = (edges[1:] - edges[:-1])[:, None] / 2
        return (edges[:-1, None] + half * (1 + NODES)).ravel(), (half * WEIGHTS).ravel()

    def _damage(self, amplitudes: Floats) -> Floats:
        return 1 / np.maximum(self.stress.curve.cycles(self.equivalent(amplitudes)), SHORTEST_LIFE)

    def _expected(self, scales: Floats, shape: int, times_slope: bool = False) -> Floats:
        """The mean damage of one cycle of a term, at each of these scales."""
        amplitudes, widths = self._nodes(scales)
        damage = self._damage(amplitudes)
        if times_slope:
            above, below = (self._damage(amplitudes * (1 + step)) for step in (1e-7, -1e-7))
            damage = (above - below) / 2e-7

        def integral(at: Floats) -> Floats:
            pieces = np.split(at, range(ROWS_AT_ONCE, len(at), ROWS_AT_ONCE))
            return np.concatenate(
                [amplitude_density(amplitudes, each, shape) @ (widths * damage) for each in pieces]
            )

        logs = np.log(scales)
        table = np.arange(logs.min() - 2 * TABLE_STEP, logs.max() + 3 * TABLE_STEP, TABLE_STEP)
        if len(scales) <= max(len(table), ROWS_AT_ONCE):
            return integral(scales)
        return _interpolated(logs, table, integral(np.exp(table)))


def _interpolated(at: Floats, table: Floats, values: Floats) -> Floats:
    """A spline through the logarithms of rising values, of which the first may be zero."""
    from scipy.interpolate import CubicSpline

    table, values = table[values > 1e-290], values[values > 1e-290]
    if len(table) < 2:
        return np.zeros(len(at))
    spline = CubicSpline(table, np.log(values))
    return np.where(at < table[0], 0, np.exp(spline(np.maximum(at, table[0]))))
