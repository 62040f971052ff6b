"""From a median life to the life at a stated reliability and confidence."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import PropertySet
from fatiguedb.life.miner import Life
from fatiguedb.spec.methods import DesignOptions
from fatiguedb.workflows.design_levels import coverage_notices, design_level, probability
from fatiguedb.workflows.lives.constants import Constants
from fitting.arrays import Floats
from fitting.messages import Notice
from fitting.sn_forms import RANDOM_LIMIT

if TYPE_CHECKING:
    from fitting.uncertainty import Uncertainty

Values = Mapping[str, float]

# A fit's warnings that bear on a design life.
DOUBTS = ("scatter-changes", "lack-of-fit", "outlier")
OTHER_LINES = ("E", "sigma_f", "b", "sn_A", "sn_B", "sn_C", "sn_D", "knee_cycles", "sn_B2")
CERTAIN = "The loading, the notch factor, the mean-stress rule and Miner's sum are taken as exact."
LIKE_SPECIMENS = "Parts scatter as the specimens did."
LOGNORMAL = (
    "Life is lognormal with one scatter at every level, and a part is equally lucky in all of "
    "its cycles."
)
OWN_LIMIT = "Each part keeps its own fatigue limit: large cycles do not wear it away."


@dataclass(frozen=True, kw_only=True)
class Design:
    """`scatter` is that of single parts, and `constants_error` that of the fitted median.

    Both are standard deviations of log10 life. The life is the median divided by both factors.
    With no `confidence`, the constants and the scatter are taken as exact.
    """

    reliability: float
    confidence: float | None
    median: Life
    scatter: float | None
    constants_error: float | None
    scatter_factor: float | None
    constants_factor: float | None
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class Designed:
    """`damage` per repeat is that of the part that just reaches the life."""

    damage: float
    design: Design | None = None
    notices: tuple[Notice, ...] = ()


def by_scatter(
    options: DesignOptions,
    constants: Constants,
    curve_set: PropertySet | None,
    damage_of: Callable[[Values], float],
    life_of: Callable[[float], Life],
) -> Designed:
    """`damage_of` gives the damage per repeat with some constants replaced."""
    median = damage_of({})
    if not options.wants_design:
        return Designed(median)
    scatter = constants.find("scatter", *([curve_set.kind] if curve_set else ()))
    if scatter is None or scatter < 0:
        raise FatigueError(
            "A reliability needs the scatter of the lives, and "
            f"{curve_set.id if curve_set else 'this curve'} has none. Fit and save its specimens, "
            "or use --set scatter=NUMBER (the standard deviation of log10 life)."
        )
    reliability, confidence, uncertainty, notices = _levels(options, constants, curve_set)
    if not median:
        raise FatigueError(
            "The median life is infinite, and the scatter of a fatigue limit is not known. Use "
            "`fit sn --method random-limit`, or --below-limit extend."
        )
    by_parts = NormalDist().inv_cdf(reliability) * scatter
    total, error = by_parts, None
    if uncertainty and confidence:
        values = {
            name: constants.used[name].value for name in uncertainty.names if name in constants.used
        }
        bound = uncertainty.bound(
            lambda trial: -math.log10(damage_of(trial)), values, reliability, confidence
        )
        total, error = bound.median - bound.life, bound.error
    design = Design(
        reliability=reliability,
        confidence=confidence,
        median=life_of(median),
        scatter=scatter,
        constants_error=error,
        scatter_factor=10 ** min(by_parts, 100),
        constants_factor=10 ** min(total - by_parts, 100) if confidence else None,
        assumptions=(LOGNORMAL, LIKE_SPECIMENS, CERTAIN),
    )
    return Designed(median * 10 ** min(total, 100), design, notices)


def by_random_limit(
    options: DesignOptions,
    constants: Constants,
    curve_set: PropertySet | None,
    cycles: tuple[Floats, Floats],
    life_of: Callable[[float], Life],
) -> Designed:
    """`cycles` are the equivalent amplitudes and their counts."""
    from fitting.random_limit import LifeDistribution, design_log_life

    def distribution(values: Values) -> LifeDistribution:
        return LifeDistribution(values, *cycles)

    values = {name: constants.used[name].value for name in RANDOM_LIMIT}
    lives = distribution(values)
    median = lives.quantile(0.5)
    if not options.wants_design:
        return Designed(math.exp(-median))
    reliability, confidence, uncertainty, notices = _levels(options, constants, curve_set)
    life = by_parts = lives.quantile(1 - reliability)
    if uncertainty and confidence:
        life = design_log_life(distribution, values, uncertainty, reliability, confidence)
    design = Design(
        reliability=reliability,
        confidence=confidence,
        median=life_of(math.exp(-median)),
        scatter=None,
        constants_error=None,
        scatter_factor=math.exp(median - by_parts) if math.isfinite(median) else None,
        constants_factor=math.exp(by_parts - life)
        if confidence and math.isfinite(by_parts)
        else None,
        assumptions=(OWN_LIMIT, LIKE_SPECIMENS, CERTAIN),
    )
    return Designed(math.exp(-life), design, notices)


def _levels(
    options: DesignOptions, constants: Constants, curve_set: PropertySet | None
) -> tuple[float, float | None, "Uncertainty | None", tuple[Notice, ...]]:
    """A confidence needs a fit whose constants and scatter are all used as they were fitted."""
    from fitting.uncertainty import Uncertainty

    fit = constants.fit or (curve_set.fit if curve_set else None) or {}
    stored = fit.get("uncertainty")
    names = (
        [*stored["names"], *(["scatter"] if "scatter" in constants.used else [])] if stored else []
    )
    overridden = (
        []
        if constants.fit
        else [name for name in constants.entered if name in (*names, *OTHER_LINES)]
    )
    if (
        stored
        and not overridden
        and (level := design_level(options.reliability, options.confidence))
    ):
        notices = [*coverage_notices(fit["method"], fit["diagnostics"]["failed"])]
        notices += [
            Notice(each["code"], each["message"])
            for each in fit["warnings"]
            if each["code"] in DOUBTS
        ]
        return level.reliability, level.confidence, Uncertainty.from_plain(stored), tuple(notices)
    if options.confidence is not None or options.reliability is None:
        why = (
            f"--set {overridden[0]} replaces a part of it"
            if overridden
            else "this curve was not fitted here"
        )
        raise FatigueError(
            f"A confidence needs a saved fit's covariance, and {why}. Leave out --confidence."
        )
    message = "No confidence is claimed: the constants and the scatter are taken as exact."
    return (
        probability(options.reliability, "reliability"),
        None,
        None,
        (Notice("no-confidence", message),),
    )
