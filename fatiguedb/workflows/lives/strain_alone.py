"""What a strain life can do on a curve that has no stresses, such as a line."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

from fatiguedb.core.results import Columns
from fatiguedb.life.local_strain import CurveModel, DamagedLoops
from fatiguedb.life.loops import AnyPath, Path
from fatiguedb.spec.methods import StrainOptions
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.predictions import TOLERATED_SHARE
from fatiguedb.workflows.lives.strain_curves import bare_constants, curve_fit, needs_stresses
from fatiguedb.workflows.lives.strain_means import has_mean
from fitting.arrays import Floats, Indices
from fitting.messages import Notice
from fitting.strain_curves import is_within


@dataclass(frozen=True, eq=False)
class StrainCycles(Columns):
    """Damaged loops, without the stresses that are not known."""

    strain_amplitude: Floats
    mean_strain: Floats
    count: Floats
    start: Indices
    end: Indices
    cycles_to_failure: Floats
    damage: Floats

    @classmethod
    def of(cls, loops: DamagedLoops) -> "StrainCycles":
        return cls(*(getattr(loops, each.name) for each in fields(cls)))


def curve_model(constants: Constants, path: AnyPath, settings: StrainOptions) -> CurveModel:
    if settings.method != 1:
        raise needs_stresses(constants, "Each method but the first", "Leave out --method")
    if settings.mean_stress not in (None, "none"):
        raise needs_stresses(constants, "A mean-stress rule", "Leave out --mean-stress")
    if isinstance(path, Path) and path.stable_mean_stress and not settings.mean_stress:
        raise needs_stresses(
            constants, "A life at a mean stress", "Ignore it by --mean-stress none"
        )
    return CurveModel(bare_constants(constants))


def about_ignored_means(loops: DamagedLoops, path: AnyPath) -> Iterator[Notice]:
    is_stress = isinstance(path, Path) and path.stable_mean_stress
    if is_stress or has_mean(loops.mean_strain, loops.strain_amplitude):
        message = (
            f"The mean {'stress' if is_stress else 'strain'} is ignored, since this curve has no "
            "stresses. A tensile mean stress that does not relax shortens the life."
        )
        yield Notice("mean-ignored", message)


def tested_strains(constants: Constants) -> list[float] | None:
    return curve_fit(constants).get("tested_strains")


def about_strains(loops: DamagedLoops, tested: list[float]) -> Iterator[Notice]:
    """Warn if much of the damage is from strains that no test supports."""
    total = loops.damage.sum()
    outside = loops.damage[~is_within(loops.strain_amplitude, tested)].sum()
    if not total or outside > TOLERATED_SHARE * total:
        is_whole = len(loops) == 1 or not total
        what = (
            "The strain is" if is_whole else f"{outside / total:.0%} of the damage is from cycles"
        )
        message = (
            f"{what} outside the amplitudes that failed in the tests ({100 * tested[0]:.4g} to "
            f"{100 * tested[1]:.4g} %). The curve holds only between them."
        )
        yield Notice("outside-tested-range", message)
