"""Predict a life from an S-N curve of the material, or a load-life curve of the part."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.records import PropertySet
from fatiguedb.core.results import Columns, to_plain
from fatiguedb.core.units import internal_unit
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.loading import Loading
from fatiguedb.life.mean_stress import MEAN_STRESS_RULES
from fatiguedb.life.miner import Life, damage_of, life_of, require_allowed_sum
from fatiguedb.life.sn_curve import BELOW_LIMIT, RandomLimitCurve, SNCurve
from fatiguedb.life.stress_damage import DamagedCycles, StressModel
from fatiguedb.spec.methods import MinerOptions, StressOptions
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.curves import (
    NOTHING_TO_CHECK,
    curve_kind,
    load_curve,
    load_quantity,
    sn_consistency,
)
from fatiguedb.workflows.lives.long_histories import CycleSource
from fatiguedb.workflows.lives.margins import Margins, margins, wanted_cycles
from fatiguedb.workflows.lives.part_curves import part_curve, tested_ratio, with_rule, with_shear
from fatiguedb.workflows.lives.predictions import (
    Prediction,
    common_fields,
    range_notices,
    uncounted,
    worst_cycles,
)
from fatiguedb.workflows.lives.reliability import Designed, Values, by_random_limit, by_scatter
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
    _view = "report.views.stress_lives:stress_view"

    @property
    def quantity(self) -> str:
        return self.loading["quantity"]

    def _whole_table(self) -> Columns | Iterable[Columns]:
        return self.parts() if self.parts else self.cycles


class Curve(NamedTuple):
    """`made_from` builds the curve again, from other constants."""

    model: StressModel
    set: PropertySet | None
    consistency: Consistency
    made_from: Callable[[Constants], SNCurve]


def stress_life(
    constants: Constants, loading: Loading, settings: StressOptions
) -> StressPrediction:
    """The life under nominal stresses, by the material's S-N curve."""
    source, peak = stress_cycles(loading, settings, constants)
    curve, notices = stress_curve(constants, settings, source.cycles, peak)
    return life_on_curve("stress", constants, loading, source, curve, settings, notices)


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


def load_life(constants: Constants, loading: Loading, settings: MinerOptions) -> StressPrediction:
    """The life of a part from its own tests, with no notch or mean-stress step."""
    quantity = load_quantity(constants)
    source, model = CycleSource.of(loading, quantity), StressModel(load_curve(constants))
    curve = Curve(model, constants.set_of("load-life"), NOTHING_TO_CHECK, load_curve)
    return life_on_curve(quantity, constants, loading, source, curve, settings, [])


def life_on_curve(
    quantity: str,
    constants: Constants,
    loading: Loading,
    source: CycleSource,
    curve: Curve,
    settings: MinerOptions,
    notices: list[Notice],
) -> StressPrediction:
    """Sum the damage of the cycles by Miner's rule, on a curve of this quantity against life."""
    require_allowed_sum(settings.allowed_damage)
    (model, curve_set, consistency, _), cycles = curve, source.cycles
    worst = damaged = model.damaged(cycles)
    if source.signal:
        worst, damaged = source.summary(model, curve_set, USUAL_CYCLES)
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
        uts = constants.peek("uts", "monotonic") if quantity == "stress" else None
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
    notices += range_notices(constants, curve_set, USUAL_CYCLES, damaged)
    peak, applied = max(map(abs, loading.extremes(cycles))), replace(loading, quantity=quantity)
    common = common_fields(constants, applied, life, designed, damaged, peak, notices)
    common["worst_cycles"] = worst_cycles(worst)
    return StressPrediction(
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


class StaticFailure(FatigueError):
    """The stress reaches the tensile strength."""


def about_limit(
    constants: Constants,
    model: StressModel,
    cycles: DamagedCycles,
    wants_design: bool,
    is_infinite: bool,
) -> Iterator[Notice]:
    """A fatigue limit is a median, and scatters like any strength."""
    limit, largest = model.curve.limit, float(cycles.equivalent_amplitude.max())
    if not (limit and largest):
        return
    if isinstance(model.curve, RandomLimitCurve):
        score = math.log(largest / limit) / constants.used["rfl_sigma_gamma"].value
    else:
        spread = constants.peek("limit_scatter", "stress-life")
        score = (largest - limit) / spread if spread else -math.inf
        if (
            wants_design
            and model.curve.below_limit != "extend"
            and cycles.equivalent_amplitude.min() < limit
        ):
            yield Notice(
                "limit-exact",
                "The reliability leaves out the scatter of the fatigue limit. Compare "
                "--below-limit extend.",
            )
    if is_infinite and (share := NormalDist().cdf(score)) > 1e-4:
        yield Notice(
            "some-fail",
            f"About {share:.2%} of parts have a fatigue limit below this loading, and will fail.",
        )


def about_peak(constants: Constants, peak: float) -> Iterator[Notice]:
    uts = constants.find("uts", "monotonic")
    if uts is not None and peak >= uts:
        raise StaticFailure(
            f"The stress reaches {peak:.4g} MPa, and the tensile strength is {uts:.4g} MPa: that "
            "is a static failure, not a life. Check the load and its unit."
        )
    yield_strength = constants.find("yield_strength", "monotonic")
    if yield_strength is not None and peak > yield_strength:
        message = (
            f"The stress reaches {peak:.4g} MPa, above the yield strength of {yield_strength:.4g} "
            "MPa. An S-N curve is doubtful there: compare `life strain`."
        )
        yield Notice("above-yield", message)


def about_damage(
    cycles: DamagedCycles, model: StressModel, curve_set: PropertySet | None
) -> Iterator[Notice]:
    if not cycles.damage.any():
        message = "No counted cycle does damage: the life is infinite."
        yield Notice("no-damage", message)
    elif (
        type(model.curve) is SNCurve
        and model.curve.limit
        and (spared := cycles.count[cycles.damage == 0].sum())
    ):
        message = (
            f"{spared / cycles.total:.1%} of the cycles are below the fatigue limit and count as "
            "harmless, though larger ones wear that limit away. Compare --below-limit haibach."
        )
        yield Notice("limit-assumed", message)
    ratio = tested_ratio(curve_set)
    if curve_set and model.ratio != -1 and model.rule != "none":
        message = (
            f"{curve_set.id} was tested at R = {ratio:.3g}. The mean-stress rule carried it to "
            "this load."
        )
        yield Notice("stress-ratio", message)
    elif model.rule == "none":
        is_higher = (cycles.mean - cycles.amplitude) > (ratio + 0.1) * (
            cycles.mean + cycles.amplitude
        )
        if (is_higher & (cycles.mean > 0) & (cycles.damage > 0)).any():
            message = (
                f"Mean levels are above those of the curve (R = {ratio:.3g}), and no rule takes "
                "that into account."
            )
            yield Notice("mean-ignored", message)
