"""Predict a total life: initiation by local strain, then growth from a stated length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.results import to_plain
from fatiguedb.life.loading import Loading
from fatiguedb.life.miner import Life, life_of
from fatiguedb.workflows.cracks.crack_stage import Crack, Growth, GrowthOptions, grow_crack
from fatiguedb.workflows.lives.constants import Constants, MaterialLike, Provenance
from fatiguedb.workflows.lives.notches import Notch
from fatiguedb.workflows.lives.predictions import Prediction, stored
from fatiguedb.workflows.lives.strain_lives import StrainPrediction, unstored_strain_lives
from fatiguedb.workflows.lives.strain_options import StrainOptions
from fitting.messages import Notice


@dataclass(frozen=True, kw_only=True)
class TotalOptions(GrowthOptions, Notch):
    """Those of growth, and those of local strain that give one median life.

    `a0` is the length of the crack that initiation leaves.
    """

    notch_rule: str = "neuber"
    calibration: str | Sequence[str | float] | None = None
    method: int | str = 1
    mean_stress: str | None = None
    allow_inconsistent: bool = False
    allowed_damage: float = 1.0

    def of_initiation(self) -> StrainOptions:
        if self.method == "all":
            raise FatigueError("A total life takes one --method. `life strain` compares all six.")
        names = {each.name for each in fields(StrainOptions)}
        return StrainOptions(**{n: v for n, v in vars(self).items() if n in names}).settled()


@dataclass(frozen=True)
class Stage:
    """`share` is of the total life, if that is finite."""

    life: Life
    share: float | None
    provenance: tuple[Provenance, ...]


@dataclass(frozen=True, kw_only=True)
class TotalPrediction(Prediction):
    """`damage` is one repeat's share of the total life. `worst_cycles` are those of initiation."""

    initiation: Stage
    growth: Stage
    crack: Crack
    by_strain: StrainPrediction = field(repr=False)
    grown: Growth = field(repr=False)

    def _other_lives(self) -> dict[str, Life]:
        return {"initiation": self.initiation.life, "growth": self.growth.life}


def total_life(
    material: MaterialLike, loading: Loading, *, catalogue: Catalogue | None = None, **options: Any
) -> TotalPrediction:
    """The life to a crack, plus that of its growth. Options are those of `fatiguedb life total`.

    The result is stored in `catalogue`, or else in the one that the material came from.
    """
    settings, constants = TotalOptions(**options), Constants(material)
    strain_options = settings.of_initiation()
    if isinstance(loading, Loading) and loading.quantity == "strain":
        raise FatigueError(
            "A crack grows by the nominal stress, which a local strain does not give. Give that "
            "stress with --kf, or a load with --calibration, --width and --thickness."
        )
    if isinstance(loading, Loading) and loading.quantity is None:
        loading = replace(loading, quantity=strain_options.quantity_of(loading))
    grown = grow_crack(constants, loading, settings)
    of_growth = tuple(constants.used.values())
    # Second, so that what it says of the constants covers both stages.
    (by_strain,) = unstored_strain_lives([constants], loading, strain_options)
    of_initiation = tuple(each for each in by_strain.provenance if each not in of_growth)

    count = grown.cycles.total
    first, second = by_strain.life, life_of(count, grown.damage, loading)
    cycles = first.cycles + second.cycles if first.cycles and second.cycles else None
    damage = count / cycles if cycles else 0.0
    life = life_of(count, damage, loading)
    own = {
        "kind": "total",
        "life": life,
        "infinite": life.infinite,
        "damage": damage,
        "options": to_plain(settings) | {"method": strain_options.method},
        "provenance": (*of_initiation, *of_growth),
        "warnings": tuple(
            dict.fromkeys(
                (*by_strain.warnings, *grown.notices, *_about_stages(by_strain, grown, settings))
            )
        ),
    }
    prediction = TotalPrediction(
        **{each.name: getattr(by_strain, each.name) for each in fields(Prediction)} | own,
        initiation=Stage(first, cycles and (first.cycles or 0) / cycles, of_initiation),
        growth=Stage(second, cycles and (second.cycles or 0) / cycles, of_growth),
        crack=grown.crack,
        by_strain=by_strain,
        grown=grown,
    )
    return stored([(prediction, constants)], catalogue)[0]


def _about_stages(
    by_strain: StrainPrediction, grown: Growth, settings: TotalOptions
) -> Iterator[Notice]:
    is_notched = (by_strain.model.kf or 1) > 1 or settings.calibration is not None
    if is_notched and settings.Y_table is None:
        message = (
            "Growth takes the nominal stress, without the notch. Count the notch's depth into "
            "--a0, or give a --Y-table that holds its effect; else this stage is too long."
        )
        yield Notice("notch-not-in-growth", message)
    if not grown.damage and not by_strain.infinite:
        message = (
            f"The total is infinite only because the crack stops. It starts after "
            f"{by_strain.life.cycles:,.0f} cycles; a slightly longer --a0 may grow."
        )
        yield Notice("crack-starts", message)
