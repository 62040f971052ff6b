"""What a life from a PSD holds."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguedb.core.results import to_plain
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.miner import Life
from fatiguedb.life.spectral.damage import SpectralModel
from fatiguedb.life.spectral.densities import Densities, densities_of
from fatiguedb.life.spectral.moments import Moments
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.life.spectral.simulation import Sampled
from fatiguedb.life.stress_damage import DamagedCycles
from fatiguedb.workflows.lives.predictions import Prediction
from fitting.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

# A stored result lists this many PSDs, the worst. `table` has them all.
LISTED_SPECTRA = 1000
# The densities are tabulated to this many times the rms, in amplitude.
REACH, POINTS = 6.0, 601


@dataclass(frozen=True, eq=False)
class Deciding:
    """The spectra that set the life, with their shares of the time: the worst, or all states."""

    worst: int
    indices: list[int]
    moments: Moments
    shares: Floats

    def rate(self, name: str) -> float:
        return float(self.shares @ getattr(self.moments, name))


@dataclass(frozen=True, kw_only=True)
class CountedLife:
    """The life by a rainflow count. `histories` has one for each state, or the only one."""

    life: Life
    histories: tuple[Sampled, ...]
    per_second: Cycles = field(repr=False)


@dataclass(frozen=True)
class SpectralMargins:
    """`in_stress` scales the rms and the mean together. `allowed_rms` keeps the mean."""

    wanted_seconds: float
    in_life: float | None
    in_stress: float
    allowed_rms: float


@dataclass(frozen=True, kw_only=True)
class SpectralPrediction(Prediction):
    """`damage` is per repeat if the PSD has a duration, and otherwise per second.

    `worst` names the PSD with the shortest life, or the state that does most damage, and
    `spectrum` holds its moments. `simulated` and `measured` are lives by a rainflow count.
    """

    method: str
    damage_per_second: float
    worst: str | None
    worst_index: int
    spectrum: dict[str, float]
    by_method: dict[str, Life] | None
    simulated: CountedLife | None
    measured: CountedLife | None
    safety: SpectralMargins | None
    applied: PSD = field(repr=False)
    model: SpectralModel = field(repr=False)
    deciding: Deciding = field(repr=False)
    cycles: DamagedCycles = field(repr=False)
    damage_rates: dict[str, Floats] = field(repr=False)
    _view = "report.views.spectral_lives:spectral_view"

    @property
    def worst_samples(self) -> list[int]:
        return []

    @property
    def seconds(self) -> Floats:
        """The median life under each PSD alone."""
        return self._seconds(self.damage_rates[self.method])

    def ranked(self, most: int) -> list[int]:
        """The PSDs that do most damage, the worst first."""
        damage = self.damage_rates[self.method] * (self.applied.shares or 1)
        return np.argsort(-damage, kind="stable")[:most].tolist()

    def table(self, which: list[int] | None = None) -> dict[str, Any]:
        """Columns with a row for each PSD: its moments, and its median life were it alone."""
        psd, rates = self.applied, self.damage_rates[self.method]
        columns = {**vars(psd.moments), "damage_per_second": rates, "seconds": self.seconds}
        if psd.shares:
            damage = rates * psd.shares
            columns |= {"share": np.array(psd.shares), "damage_share": damage / (damage.sum() or 1)}
        for name in self.by_method or ():
            columns[f"seconds_{name.replace('-', '_')}"] = self._seconds(self.damage_rates[name])
        which = [*range(len(rates))] if which is None else which
        return {"name": [*map(psd.name, which)]} | {n: c[which] for n, c in columns.items()}

    def densities(self, ranges: ArrayLike | None = None) -> Densities:
        """Of the nominal stress of the worst PSD, or of all states. Peaks are from the mean."""
        top = REACH * self.deciding.moments.rms.max()
        at = np.linspace(0, 2 * top, POINTS) if ranges is None else np.atleast_1d(ranges)
        peaks = np.linspace(-top, top, len(at))
        return densities_of(self.deciding.moments, self.deciding.shares, at, peaks)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.table()) if len(self.seconds) > 1 else super().to_frame()

    def to_dict(self) -> dict[str, Any]:
        columns = to_plain(self.table(sorted(self.ranked(LISTED_SPECTRA))))
        rows = zip(*columns.values(), strict=True)
        return super().to_dict() | {"spectra": [dict(zip(columns, r, strict=True)) for r in rows]}

    def _seconds(self, rates: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return self.options["allowed_damage"] / rates
