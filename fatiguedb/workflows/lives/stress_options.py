"""The options of a stress life, and the model that they make."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.records import PropertySet
from fatiguedb.life import sn_design
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.loading import ConstantAmplitude, Loading
from fatiguedb.life.mean_stress import MEAN_STRESS_RULES
from fatiguedb.life.sn_curve import RandomLimitCurve, SNCurve
from fatiguedb.life.stress_damage import StressModel
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.notches import Notch
from fatiguedb.workflows.lives.part_curves import PartCurve
from fatiguedb.workflows.lives.reliability import DesignOptions
from fatiguedb.workflows.lives.sn_constants import (
    curve_kind,
    sn_curve,
)

# Stress ratios closer than this are the same.
SAME_RATIO = 0.02


@dataclass(frozen=True, kw_only=True)
class MinerOptions(DesignOptions):
    allowed_damage: float = 1.0
    wanted_life: str | float | None = None


@dataclass(frozen=True, kw_only=True)
class StressOptions(MinerOptions, Notch, PartCurve):
    mean_stress: str = "goodman"
    below_limit: str = "ignore"
    notch_curve: str | None = None
    shear_ratio: float = 0.0


def with_shear(
    cycles: Cycles, loading: Loading, settings: StressOptions, constants: Constants
) -> Cycles:
    """Von Mises equivalents, for bending with torsion in phase."""
    source = "von Mises: √(σ² + 3τ²), with bending and torsion in phase"
    if isinstance(loading, ConstantAmplitude) and loading.has_shear:
        if settings.shear_ratio:
            raise FatigueError("Give the shear as --shear-ratio or as stresses, not both.")
        constants.note("von_mises_amplitude", cycles.amplitude[0], "derived", source, unit="MPa")
        constants.note("von_mises_mean", cycles.mean[0], "derived", source, unit="MPa")
    if not settings.shear_ratio:
        return cycles
    if not abs(settings.shear_ratio) < 1e3:
        raise FatigueError(
            "--shear-ratio must be below 1000. For pure torsion of one amplitude, use "
            "`life stress --shear-amplitude`."
        )
    factor = math.hypot(1, math.sqrt(3) * constants.enter("shear_ratio", settings.shear_ratio))
    constants.note("von_mises_factor", factor, "derived", source, unit="")
    return replace(cycles, range=factor * cycles.range, mean=factor * np.abs(cycles.mean))


def part_curve(constants: Constants, settings: StressOptions) -> tuple[SNCurve, float]:
    """The curve, and the Kf that is left to apply to the amplitudes."""
    if settings.strength_fraction is not None and not settings.estimate_curve:
        raise FatigueError(
            "--strength-fraction belongs to --estimate-curve. Add that, or leave it out."
        )
    curve = settings.estimated(constants) if settings.estimate_curve else sn_curve(constants)
    curve = replace(curve, below_limit=settings.below_limit)
    if settings.below_limit == "haibach" and not curve.limit:
        raise FatigueError(
            "--below-limit haibach needs a fatigue limit, and this curve has none. Leave it out, "
            "or use --set fatigue_limit=VALUE."
        )
    if settings.wants_design and (
        settings.limit_reliability is not None or "reliability" in settings.factors
    ):
        raise FatigueError(
            "A reliability factor and --reliability would count the scatter twice. Leave one out."
        )
    factor = settings.modifying_factor(constants)
    if isinstance(curve, RandomLimitCurve) and (
        factor != 1 or settings.notch_curve or settings.below_limit != "ignore"
    ):
        raise FatigueError(
            "A random limit takes no modifying factor, notched curve or --below-limit. Use --kf, "
            "or a line."
        )
    if factor != 1:
        curve = sn_design.modified(curve, factor)
        _note_curve(constants, curve, "modified", "the long-life strength times the factors")
    kf = settings.notch_factor(constants)
    if settings.notch_curve is None:
        return curve, kf or 1.0
    choose(sn_design.NOTCH_CURVES, settings.notch_curve, "notched curve")
    if kf is None:
        raise FatigueError("--notch-curve needs the notch factor. Give --kf or --kt.")
    curve = sn_design.notched(curve, kf, settings.notch_curve)
    _note_curve(
        constants, curve, "notched", f"notched curve {settings.notch_curve} of Dirlik (1985)"
    )
    return curve, 1.0


def _note_curve(constants: Constants, curve: SNCurve, step: str, source: str) -> None:
    is_basquin = curve.form == "basquin"
    values = {
        "sn_A" if is_basquin else "sn_C": (curve.intercept, "MPa"),
        "sn_B" if is_basquin else "sn_D": (curve.slope, "" if is_basquin else "MPa"),
        "fatigue_limit": (curve.limit or math.nan, "MPa"),
    }
    for name, (value, unit) in values.items():
        if not math.isnan(value):
            constants.note(f"{step}_{name}", value, "derived", source, unit=unit)


def with_rule(
    model: StressModel,
    constants: Constants,
    settings: StressOptions,
    cycles: Cycles,
    curve_set: PropertySet | None,
) -> StressModel:
    """The mean-stress rule and its constant, unless the means are those of the curve's tests."""
    rule, ratio = MEAN_STRESS_RULES[settings.mean_stress], tested_ratio(curve_set)
    if ratio == -1:
        matters = (cycles.mean > 0 if rule.ignores_compression else cycles.mean != 0).any()
    else:
        matters = (
            not _is_at_ratio(cycles, ratio).all()
            or model.kf != 1
            or settings.wanted_life is not None
        )
    # A rule that changes nothing is kept for the Haigh diagram, if its constant is at hand.
    at_hand = all(constants.has(name, "monotonic") for name in rule.needs[:1]) and ratio == -1
    if not (matters or (at_hand and rule.needs in ((), ("uts",), ("yield_strength",)))):
        return model
    model = replace(model, rule=settings.mean_stress, ratio=ratio)
    for name in rule.needs:
        if (constant := constants.find(name, "monotonic", curve_kind(constants))) is not None:
            return replace(model, constant=constant)
    if rule.needs:
        purpose = f"The mean-stress rule {settings.mean_stress}"
        raise constants.lacks(rule.needs[:1], purpose, " --mean-stress swt needs no property.")
    return model


def tested_ratio(curve_set: PropertySet | None) -> float:
    ratio = curve_set.conditions.stress_ratio if curve_set else None
    return -1.0 if ratio is None or abs(ratio + 1) < SAME_RATIO else ratio


def _is_at_ratio(cycles: Cycles, ratio: float) -> Any:
    high, low = cycles.mean + cycles.amplitude, cycles.mean - cycles.amplitude
    return np.abs(low - ratio * high) <= SAME_RATIO * np.abs(high)
