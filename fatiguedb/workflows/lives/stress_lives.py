"""Predict a life from an S-N curve of the material, or a load-life curve of the part."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.records import PropertySet
from fatiguedb.core.results import to_plain
from fatiguedb.core.units import internal_unit
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.loading import Loading
from fatiguedb.life.mean_stress import MEAN_STRESS_RULES
from fatiguedb.life.miner import Life, damage_of, life_of, require_allowed_sum
from fatiguedb.life.sn_curve import BELOW_LIMIT, RandomLimitCurve, SNCurve
from fatiguedb.life.stress_damage import DamagedCycles, StressModel
from fatiguedb.workflows.lives.constants import Constants, MaterialLike
from fatiguedb.workflows.lives.long_histories import CycleSource
from fatiguedb.workflows.lives.margins import Margins, margins, wanted_cycles
from fatiguedb.workflows.lives.predictions import (
    Prediction,
    common_fields,
    range_notices,
    stored,
    uncounted,
    worst_cycles,
)
from fatiguedb.workflows.lives.reliability import Designed, Values, by_random_limit, by_scatter
from fatiguedb.workflows.lives.sn_constants import (
    NOTHING_TO_CHECK,
    curve_kind,
    load_curve,
    load_quantity,
    sn_consistency,
)
from fatiguedb.workflows.lives.stress_notices import about_damage, about_limit, about_peak
from fatiguedb.workflows.lives.stress_options import (
    MinerOptions,
    StressOptions,
    part_curve,
    with_rule,
    with_shear,
)
from fitting.consistency import Consistency
from fitting.messages import Notice

USUAL_CYCLES = (1e3, 1e8)


@dataclass(frozen=True, kw_only=True)
class StressPrediction(Prediction):
    """Of a history that was read in pieces, the `cycles` are merged, and `parts` gives each."""

    safety: Margins | None
    model: StressModel = field(repr=False)
    cycles: DamagedCycles = field(repr=False)
    parts: Callable[[], Iterable[DamagedCycles]] | None = field(default=None, repr=False)

    @property
    def quantity(self) -> str:
        return self.loading["quantity"]


class Curve(NamedTuple):
    """`made_from` builds the curve again, from other constants."""

    model: StressModel
    set: PropertySet | None
    consistency: Consistency
    made_from: Callable[[Constants], SNCurve]


def stress_life(
    material: MaterialLike, loading: Loading, *, catalogue: Catalogue | None = None, **options: Any
) -> StressPrediction:
    """The median life under nominal stresses. Options are those of `fatiguedb life stress`.

    The result is stored in `catalogue`, or else in the one that the material came from.
    """
    settings, constants = StressOptions(**options), Constants(material)
    source, peak = stress_cycles(loading, settings, constants)
    curve, notices = stress_curve(constants, settings, source.cycles, peak)
    prediction = _predict("stress", constants, loading, source, curve, settings, notices)
    return stored([(prediction, constants)], catalogue)[0]


def stress_cycles(
    loading: Loading, settings: StressOptions, constants: Constants
) -> tuple[CycleSource, float]:
    """The cycles with their shear, and the largest magnitude."""
    plain = CycleSource.of(loading, "stress")
    source = plain.changed(lambda cycles: with_shear(cycles, loading, settings, constants))
    peak = max(map(abs, loading.extremes(plain.cycles)))
    return source, peak * source.cycles.peak / plain.cycles.peak


def stress_curve(
    constants: Constants, settings: StressOptions, cycles: Cycles, peak: float
) -> tuple[Curve, list[Notice]]:
    """The part's curve, with the mean-stress rule that these cycles call for."""
    choose(MEAN_STRESS_RULES, settings.mean_stress, "mean-stress rule")
    choose(BELOW_LIMIT, settings.below_limit, "treatment below the limit")
    line, kf = part_curve(constants, settings)
    curve_set = None if settings.estimate_curve else constants.set_of(curve_kind(constants))
    notices = [*about_peak(constants, peak)]
    model = with_rule(StressModel(line, kf=kf), constants, settings, cycles, curve_set)
    consistency = NOTHING_TO_CHECK if settings.estimate_curve else sn_consistency(constants)
    if consistency.spread:
        notices += consistency.findings
    if settings.estimate_curve:
        notices.append(
            Notice(
                "estimated",
                "The curve is an estimate from the tensile strength. Confirm it by test.",
            )
        )
    curve = Curve(model, curve_set, consistency, lambda trial: part_curve(trial, settings)[0])
    return curve, notices


def load_life(
    material: MaterialLike, loading: Loading, *, catalogue: Catalogue | None = None, **options: Any
) -> StressPrediction:
    """The life of a part from its own tests, with no notch or mean-stress step."""
    settings, constants = MinerOptions(**options), Constants(material)
    quantity = load_quantity(constants)
    source, model = CycleSource.of(loading, quantity), StressModel(load_curve(constants))
    curve = Curve(model, constants.set_of("load-life"), NOTHING_TO_CHECK, load_curve)
    prediction = _predict("load", constants, loading, source, curve, settings, [])
    return stored([(prediction, constants)], catalogue)[0]


def _predict(
    kind: str,
    constants: Constants,
    loading: Loading,
    source: CycleSource,
    curve: Curve,
    settings: MinerOptions,
    notices: list[Notice],
) -> StressPrediction:
    require_allowed_sum(settings.allowed_damage)
    (model, curve_set, consistency, _), cycles = curve, source.cycles
    worst = damaged = model.damaged(cycles)
    if source.signal:
        worst, damaged = source.summary(model, curve_set, USUAL_CYCLES)
    quantity = load_quantity(constants) if kind == "load" else kind
    require_lives(damaged, constants, quantity)
    life_at = partial(life_of, cycles.total, loading=loading, allowed=settings.allowed_damage)

    def each_cycle() -> DamagedCycles:
        fix = "Use a line, or a --gate."
        return model.damaged(source.whole("a random limit", fix)) if source.signal else damaged

    def damage_on(line: SNCurve) -> float:
        if line is model.curve:
            return float(damaged.damage.sum())
        parts = source.damaged_parts(model) if source.signal else [damaged]
        return sum(damage_along(line, each) for each in parts)

    designed = design_damage(curve, constants, settings, each_cycle, damage_on, life_at)
    life, safety = life_at(designed.damage), None
    if settings.wanted_life is not None:
        require_median_line(settings, model.curve)
        wanted = wanted_cycles(settings.wanted_life, loading, cycles.total)
        if math.isfinite(wanted) and math.isnan(model.curve.slope):
            raise constants.lacks(("sn_A", "sn_B"), "A finite life")
        uts = constants.peek("uts", "monotonic") if kind == "stress" else None
        every = source.whole("--wanted-life", "Leave it out, or use a --gate.")
        safety = margins(model, every, wanted, life.cycles, settings.allowed_damage, uts)
        constants.enter("wanted_life", wanted, "cycles")
    if settings.allowed_damage != 1:
        constants.enter("allowed_damage", settings.allowed_damage)
    notices += uncounted(loading, cycles.range.max(), loading.extremes(cycles))
    notices += (
        n for n in about_damage(damaged, model, curve_set) if life.infinite or n.code != "no-damage"
    )
    notices += about_limit(constants, model, damaged, settings.wants_design, life.infinite)
    notices += range_notices(curve_set, USUAL_CYCLES, damaged.cycles_to_failure, damaged.damage)
    peak, applied = max(map(abs, loading.extremes(cycles))), replace(loading, quantity=quantity)
    common = common_fields(constants, applied, life, designed, damaged, peak, notices)
    common["worst_cycles"] = worst_cycles(worst)
    return StressPrediction(
        kind=kind,
        options=to_plain(settings),
        consistency=consistency,
        safety=safety,
        model=model,
        cycles=damaged,
        parts=partial(source.damaged_parts, model) if source.signal else None,
        **common,
    )


def require_lives(damaged: DamagedCycles, constants: Constants, quantity: str) -> None:
    if np.isnan(damaged.cycles_to_failure).any():
        why = (
            f" The amplitude, {damaged.equivalent_amplitude.max():.4g} MPa, is above the fatigue "
            "limit."
        )
        raise constants.lacks(("sn_A", "sn_B"), "A finite life", why)
    if damaged.cycles_to_failure.min() < 0.5:
        raise FatigueError(
            f"An equivalent amplitude of {damaged.equivalent_amplitude.max():.4g} "
            f"{internal_unit(quantity).name} is above the curve's first reversal: that is a static "
            "failure, not a life. Check the load and its unit."
        )


def damage_along(line: SNCurve, cycles: DamagedCycles) -> float:
    return float(damage_of(cycles.count, line.cycles(cycles.equivalent_amplitude)).sum())


def design_damage(
    curve: Curve,
    constants: Constants,
    settings: MinerOptions,
    cycles: Callable[[], DamagedCycles],
    damage_on: Callable[[SNCurve], float],
    life_at: Callable[[float], Life],
) -> Designed:
    """The damage at the reliability asked for. Only a random limit needs the `cycles`."""
    line, curve_set = curve.model.curve, curve.set
    if isinstance(line, RandomLimitCurve):
        each = cycles()
        counted = (each.equivalent_amplitude, each.count)
        return by_random_limit(settings, constants, curve_set, counted, life_at)

    def damage_with(values: Values) -> float:
        return damage_on(curve.made_from(constants.replaced(values)) if values else line)

    # A strain-life fit's scatter is that of lives at a set strain, not at a set stress.
    scattering = None if curve_set and curve_set.kind == "strain-life" else curve_set
    return by_scatter(settings, constants, scattering, damage_with, life_at)


def require_median_line(settings: MinerOptions, line: SNCurve) -> None:
    if settings.wants_design or isinstance(line, RandomLimitCurve):
        raise FatigueError(
            "Safety factors are for a median line. Leave out --wanted-life, or the reliability "
            "and the random limit."
        )
