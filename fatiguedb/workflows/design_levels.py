"""A reliability and a confidence, and where the confidence is known to fall short."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fatiguedb.core.units import parse_quantity
from fitting.messages import Notice

# The simulations of the validation page reach this far.
FEWEST_MEASURED, MOST_RUNOUTS_MEASURED = 8, 0.3
SMALL_SERIES = 15


@dataclass(frozen=True)
class DesignLevel:
    reliability: float
    confidence: float


def probability(given: str | float, option: str) -> float:
    from fitting.uncertainty import as_probability

    return as_probability(parse_quantity(given, "fraction", f"--{option}"), option)


def design_level(
    reliability: str | float | None, confidence: str | float | None
) -> DesignLevel | None:
    """Given one of the two, the reliability is the median's, and the confidence the usual one."""
    if reliability is None and confidence is None:
        return None
    from fitting.uncertainty import USUAL_CONFIDENCE

    return DesignLevel(
        0.5 if reliability is None else probability(reliability, "reliability"),
        USUAL_CONFIDENCE if confidence is None else probability(confidence, "confidence"),
    )


def coverage_notices(method: str, failed: Sequence[bool] | Any) -> Iterator[Notice]:
    count, runouts = len(failed), len(failed) - sum(failed)
    is_line = method in ("basquin", "log-linear", "line")
    if not (is_line or method == "simultaneous"):
        why = f"is approximate for the {method} fit, and its true value has not been measured"
    elif (runouts or not is_line) and (
        count < FEWEST_MEASURED or runouts > MOST_RUNOUTS_MEASURED * count
    ):
        why = "is approximate, and has not been measured for so few specimens or so many run-outs"
    elif runouts and count < SMALL_SERIES:
        why = "is approximate: in so small a series with run-outs, 90 % can be 94 %"
    else:
        return
    yield Notice("approximate-confidence", f"The confidence {why}.")
