"""Findings on a set's values, apart from the consistency of its curves."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from fatiguedb.core.mends import Mend, likely_mends, reconciling_mend
from fatiguedb.core.plausibility import Fault, Norms, Values, digits, stated, with_unit
from fitting.messages import Notice

# Sources that differ by less than this share only round differently.
SAME_VALUE = 0.02
STRENGTHS = {"yield_strength", "uts"}
# The gravest first.
SEVERITIES = {
    **dict.fromkeys(
        ("wrong-sign", "exponent-order", "implausible", "yield-above-tensile", "likely-slip"),
        "error",
    ),
    **dict.fromkeys(("absurd", "invalid"), "error"),
    **dict.fromkeys(("out-of-proportion", "inconsistent", "sources-disagree"), "warning"),
    **dict.fromkeys(("duplicate", "marginal", "incomplete"), "note"),
}
RANKS = {code: rank for rank, code in enumerate(SEVERITIES)}

AnyNotice = TypeVar("AnyNotice", bound=Notice)


@dataclass(frozen=True)
class Finding(Notice):
    """`mend` holds the values that were probably meant, where a slip explains the finding."""

    mend: dict[str, float] | None = None
    severity: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "severity", SEVERITIES[self.code])


def ranked(findings: Iterable[AnyNotice]) -> list[AnyNotice]:
    return sorted(findings, key=lambda each: RANKS[each.code])


def tally(findings: Iterable[Notice]) -> dict[str, int]:
    """How many there are of each code, the gravest first."""
    return dict(Counter(each.code for each in ranked(findings)))


def audit(values: Values, family: str | None = None) -> list[Notice]:
    """The findings on some values, as warnings.

    >>> [finding.code for finding in audit({"b": -0.52, "yield_strength": 500, "uts": 400})]
    ['implausible', 'yield-above-tensile']
    """
    return [Notice(f.code, f.message, f.property) for f in examine(values, Norms(family))]


def examine(values: Values, norms: Norms) -> list[Finding]:
    """What is wrong with one material's values, of any kinds, and how it may be mended.

    >>> examine({"uts": 87, "hardness_HB": 180}, Norms("steel"))[0].mend
    {'uts': 599.844}
    """
    findings: list[Finding] = []
    faults = norms.faults(values)
    while faults and (mends := likely_mends(values, norms)):
        mended = {**values, **mends[0].values}
        left = norms.faults(mended)
        findings += _mended([each for each in faults if each not in left], mends)
        values, faults = mended, left
    findings += _unmended(faults, values)
    if not faults and (mend := reconciling_mend(values, norms)):
        given = " and ".join(stated(name, values[name]) for name in mend.values)
        text = f"With {given} the six constants disagree, and one slip would explain it."
        findings += _mended([Fault("likely-slip", (*mend.values,), text)], [mend])
    return ranked(findings)


def disagreement(values: Values, other: Values, id: str) -> list[Notice]:
    """A finding if a rival set of the same material gives other values."""
    differing = [
        name
        for name, value in values.items()
        if name in other and abs(value - other[name]) > SAME_VALUE * abs(other[name])
    ]
    if not differing:
        return []
    pairs = "; ".join(
        f"{n} {digits(values[n])} against {with_unit(n, other[n])}" for n in differing
    )
    message = f"It differs from {id}: {pairs}. Name the set's ID to use one of them."
    return [Notice("sources-disagree", message, differing[0])]


def _mended(faults: Sequence[Fault], mends: Sequence[Mend]) -> Iterator[Finding]:
    """The faults that one mend clears. Each property that it changes gets a finding."""
    best, named = mends[0], set[str]()
    options = (
        f"{', '.join(stated(*each) for each in mend.values.items())} ({mend.cause})"
        for mend in mends
    )
    advice = f"Likely mend: {'; or else '.join(options)}. Confirm it in the source."
    for fault in (each for each in faults if each.code != "out-of-proportion"):
        culprit = next(name for name in fault.names if name in best.values)
        name = fault.names[0] if fault.code == "yield-above-tensile" else culprit
        named |= {name, *(fault.names if best.values.keys() == set(fault.names) else ())}
        # A swap always puts two strengths in order, so it proves little.
        doubt = (
            " One mistyped digit would explain it too." if best.values.keys() == STRENGTHS else ""
        )
        yield Finding(fault.code, f"{fault.text} {advice}{doubt}", name, best.values)
    for name in (name for name in best.values if name not in named):
        text = next((each for each in faults if name in each.names), faults[0]).text
        yield Finding("likely-slip", f"{text} {advice}", name, best.values)


def _unmended(faults: Sequence[Fault], values: Values) -> Iterator[Finding]:
    outside = {fault.names[0] for fault in faults if len(fault.names) == 1}
    blamed = set(outside)
    for code, names, text in faults:
        if code == "out-of-proportion" and blamed & set(names):
            continue
        name = names[0]
        if code == "exponent-order" and outside & {"b", "c"} == {"b"}:
            name = "b"
        blamed |= set(names)
        yield Finding(code, f"{text} {_advice(name, names, values)}", name)


def _advice(name: str, names: Sequence[str], values: Values) -> str:
    if values[name] == 0:
        return "A zero often stands for a missing value: if so, leave it out."
    if name in ("b", "c") and values.get("b") == values.get("c"):
        other, power = ("c", 1) if name == "b" else ("b", -1)
        advice = f"{name} is probably a copy of {other}: take it from the source."
        if 0.01 < values.get("n_prime", 0) < 1:
            implied = values[other] * values["n_prime"] ** power
            advice += f" n′ = b/c would make it {implied:.2g}."
        return advice
    return f"Check the digits and the unit of {' and '.join(names)} against the source."
