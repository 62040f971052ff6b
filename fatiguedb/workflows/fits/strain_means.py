"""The mean stresses of strain-controlled tests, and the rule that takes them out of a fit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from fatiguedb.core.conditions import mean_at
from fatiguedb.core.errors import FatigueError, choose, some
from fatiguedb.core.records import Specimen
from fatiguedb.spec.fits import FitStrainLife
from fatiguedb.spec.option import refuse_stated
from fatiguedb.workflows.fits.specimens import Chosen, Excluded, subject_of
from fitting.messages import Notice
from fitting.strain_rules import FITTED_RULES, TENSILE_RULES


def rule_of(options: FitStrainLife) -> str:
    """The rule that was asked for, or `none`. Options that it would leave idle are refused."""
    rule = options.mean_stress or "none"
    choose(FITTED_RULES, rule, "mean-stress rule")
    if options.gamma is not None and rule != "walker":
        raise FatigueError(
            "--gamma is Walker's exponent. Leave it out, or use --mean-stress walker."
        )
    if rule == "none":
        return rule
    if options.method not in (None, "simultaneous"):
        raise FatigueError(
            "Only the simultaneous fit takes a mean-stress rule. Leave out --method, or "
            "--mean-stress."
        )
    refuse_stated(options, ["plastic_cutoff"], "is for the separate fit, which takes no rule")
    return rule


def with_measured_means(chosen: Chosen, rule: str) -> Chosen:
    """Without the specimens that the rule cannot take."""
    series = chosen.table.series
    ratio = series.conditions.stress_ratio
    if all(each.mean_stress is None or _follows(each, ratio) for each in chosen.specimens):
        raise FatigueError(
            f"{subject_of(series)} has no measured mean stresses, which a rule needs. They relax, "
            "so they do not follow from R. Leave out --mean-stress or, if a column holds them, "
            "use --map mean_stress=COLUMN."
        )

    def fault(specimen: Specimen) -> str | None:
        if specimen.mean_stress is None:
            return "no measured mean stress"
        peak = specimen.mean_stress + (specimen.stress_amplitude or 0)
        return f"no tension, which {rule} needs" if rule in TENSILE_RULES and peak <= 0 else None

    excluded = [Excluded(each, why) for each in chosen.specimens if (why := fault(each))]
    if not excluded:
        return chosen
    message = (
        f"Left out: {len(excluded)} of {len(chosen.specimens)} specimens, with "
        f"{some(dict.fromkeys(each.reason for each in excluded))}."
    )
    return replace(
        chosen,
        specimens=tuple(each for each in chosen.specimens if not fault(each)),
        excluded=(*chosen.excluded, *excluded),
        notices=(*chosen.notices, Notice("specimens-left-out", message)),
    )


def _follows(specimen: Specimen, ratio: float | None) -> bool:
    """Whether its mean was worked out from a stated R. At R = −1 that does no harm."""
    if ratio is None or abs(ratio) == 1:
        return False
    mean = mean_at(specimen.stress_amplitude or 0, ratio)
    return math.isclose(specimen.mean_stress or 0, mean, rel_tol=1e-12)


def about_means(
    chosen: Chosen, rule: str, life_error: Callable[[Sequence[Specimen], str], float | None] | None
) -> Chosen:
    """A rule answers the table's warning of means. With none, the warning says which to try."""
    others = tuple(each for each in chosen.notices if each.code != "mean-not-corrected")
    if rule != "none":
        return replace(chosen, notices=others)
    ratio = chosen.table.series.conditions.stress_ratio
    measured = [s for s in chosen.specimens if s.mean_stress is not None and not _follows(s, ratio)]
    if others == chosen.notices or not any(each.mean_stress for each in measured):
        return chosen
    message = (
        "Some tests had mean stresses, which are now part of these constants. --mean-stress "
        "morrow, swt or walker takes them out."
    )
    errors = {name: life_error(measured, name) for name in FITTED_RULES} if life_error else {}
    if ranked := sorted((error, name) for name, error in errors.items() if error is not None):
        listed = ", ".join(f"{name} {error:.3f}" for error, name in ranked)
        message += f" RMS error in log10 life, by rule: {listed}."
    return replace(chosen, notices=(*others, Notice("mean-not-corrected", message)))
