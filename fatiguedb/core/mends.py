"""Which slip of the pen explains a fault: try each, and keep what leaves the most usual metal."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from fatiguedb.core.plausibility import Fault, Norms, Values, cyclic_misses
from fatiguedb.core.properties import PROPERTIES
from fatiguedb.core.units import KSI

POINT = "a misplaced decimal point"
SLIPS = {-1.0: "a wrong sign", **dict.fromkeys((10.0, 0.1, 100.0, 0.01, 1e3, 1e-3), POINT)}
UNIT_SLIPS = {
    "stress": {
        KSI: "ksi taken for MPa",
        1 / KSI: "MPa taken for ksi",
        KSI / 1e3: "psi taken for MPa",
        1e3: "GPa taken for MPa",
        1e-6: "Pa taken for MPa",
    },
    "fraction": {0.01: "percent taken for a fraction"},
    "intensity": {1e-3**0.5: "MPa√mm taken for MPa√m"},
}
SWAPS = (
    ("b", "c"),
    ("yield_strength", "uts"),
    ("sigma_f", "K_prime"),
    ("eps_f", "n_prime"),
    ("K_prime", "n_prime"),
    ("sigma_f", "eps_f"),
    ("sn_A", "sn_B"),
)
# Its plausible range spans ten decades, so no one slip stands out.
UNMENDABLE = ("paris_C", "load_A", "moment_A")
# In units of oddness: what a fault costs, and the lead that makes one mend the only likely one.
FAULT_COST, CLEAR_LEAD = 5.0, 2.0
# Misses of the cyclic curve, as logarithms: within rounding, and too wide for a sound set.
ROUNDING, WIDE = 0.03, 0.2


class Mend(NamedTuple):
    cause: str
    values: dict[str, float]


def likely_mends(values: Values, norms: Norms) -> list[Mend]:
    """The mend that best clears some of the faults, then another that is nearly as likely."""
    faults = norms.faults(values)
    suspects = {name for fault in faults for name in fault.names}
    if values.get("b", 0) == values.get("c") and not reconciling_mend(values, norms):
        # One was copied from the other, and its own digits are lost.
        suspects -= {"b", "c"}
    before = norms.oddness(values) + FAULT_COST * len(faults)
    scored = []
    for mend in _candidates(values, suspects):
        mended = {**values, **mend.values}
        left = norms.faults(mended)
        is_cleared = not any(mend.values.keys() & set(fault.names) for fault in left)
        if is_cleared and _widest_miss(mended) <= max(_widest_miss(values) + ROUNDING, WIDE):
            scored.append((norms.oddness(mended) + FAULT_COST * len(left), mend))
    scored.sort(key=lambda each: each[0])
    likely = [mend for score, mend in scored if score < min(before, scored[0][0] + CLEAR_LEAD)]
    # The mend of another slip in the same row is no alternative to this one.
    alike = (mend for mend in likely[1:] if _share_a_fault(mend, likely[0], faults))
    return [*likely[:1], *islice(alike, 1)]


def _share_a_fault(one: Mend, other: Mend, faults: Iterable[Fault]) -> bool:
    return any(all(set(fault.names) & set(m.values) for m in (one, other)) for fault in faults)


def reconciling_mend(values: Values, norms: Norms) -> Mend | None:
    """The one slip that would make six constants that are far apart agree to within rounding."""
    if _widest_miss(values) < WIDE:
        return None
    fitting = [
        (norms.oddness(mended), mend)
        for mend in _candidates(values, ("sigma_f", "b", "eps_f", "c", "K_prime", "n_prime"))
        if _widest_miss(mended := {**values, **mend.values}) < ROUNDING and not norms.faults(mended)
    ]
    return min(fitting, key=lambda each: each[0])[1] if fitting else None


def _widest_miss(values: Values) -> float:
    return max(map(abs, cyclic_misses(values)), default=0.0)


def _candidates(values: Values, suspects: Collection[str]) -> Iterator[Mend]:
    names = [name for name in values if name in suspects and name not in UNMENDABLE]
    for name in names:
        for factor, cause in (SLIPS | UNIT_SLIPS.get(PROPERTIES[name].dimension, {})).items():
            if math.isfinite(values[name] * factor):
                yield Mend(cause, {name: _tidy(values[name] * factor)})
    for one, other in SWAPS:
        if one in values and other in values and (one in suspects or other in suspects):
            yield Mend("swapped columns", {one: values[other], other: values[one]})
    # A wrong unit often runs through a whole row, or through its fatigue constants.
    stresses = tuple(name for name in values if PROPERTIES[name].dimension == "stress")
    strengths = tuple(name for name in stresses if name != "E")
    cyclic = tuple(name for name in strengths if name in ("sigma_f", "K_prime"))
    tensile = tuple(name for name in strengths if name not in cyclic)
    for group in dict.fromkeys((strengths, stresses, cyclic, tensile)):
        if len(group) > 1 and set(group) & set(names):
            for factor, cause in UNIT_SLIPS["stress"].items():
                yield Mend(cause, {name: _tidy(values[name] * factor) for name in group})


def _tidy(value: float) -> float:
    return float(f"{value:.6g}")
