"""Estimates against published constants; the audit against planted slips; the cost of repairs."""

from collections import Counter

import numpy as np
import pandas as pd

import fatiguedb as fdb
from fatiguedb.core.audit import examine
from fatiguedb.core.families import family_of
from fatiguedb.core.plausibility import Norms
from fatiguedb.core.units import KSI
from fatiguedb.readers.property_rows import read_properties
from fatiguedb.spec.reading import ReadOptions
from fitting.consistency import check_consistency
from fitting.estimates import ESTIMATES
from fitting.messages import FitError
from fitting.repair import movement, nearest_consistent
from fitting.strain_curves import StrainCurves, curve_faults
from validation.markdown import table

REVERSALS = np.logspace(3, 6, 4)
REPAIRED_OVER = (1e2, 1e7)
STRENGTHS = ("yield_strength", "uts", "sigma_f", "K_prime")
SLIPS = {
    "Wrong sign of b or c": (("b", "c"), (-1,)),
    "Decimal point of b or c": (("b", "c"), (10, 0.1)),
    "Decimal point of a strength": (STRENGTHS, (10, 0.1)),
    "Decimal point of n′": (("n_prime",), (10, 0.1)),
    "Decimal point of εf′": (("eps_f",), (10, 0.1)),
    "εf′ in percent": (("eps_f",), (100,)),
    "One strength in ksi": (STRENGTHS, (1 / KSI,)),
}


def rows_of(path):
    return read_properties(path, ReadOptions()).rows


def life_ratios(materials, rule):
    """Estimated over published life, at the strains of four published lives: a row a material."""
    ratios = []
    for values in materials:
        if not set(rule.needs) <= set(values) or curve_faults(values):
            continue
        try:
            estimated = StrainCurves.of({"E": values["E"], **rule.apply(values)})
        except FitError:
            continue
        strains = StrainCurves.of(values).strain_at_life(REVERSALS)
        ratios.append(np.exp(estimated.log_reversals_at_strain(strains)) / REVERSALS)
    return np.array(ratios)


def share_within(ratios, factor):
    return float(np.mean(np.abs(np.log(ratios)) <= np.log(factor)))


def planted_slips(materials, family):
    """For each kind of slip, how many were planted, found, and mended at the first suggestion."""
    counts = {title: Counter() for title in [*SLIPS, "b and c swapped", "All strengths in ksi"]}
    for values in materials:
        slips = [
            (title, {name: values[name] * factor})
            for title, (names, factors) in SLIPS.items()
            for name in names
            for factor in factors
            if name in values
        ]
        slips.append(("b and c swapped", {"b": values["c"], "c": values["b"]}))
        slips.append(
            ("All strengths in ksi", {n: values[n] / KSI for n in STRENGTHS if n in values})
        )
        for title, slip in slips:
            findings = examine(values | slip, Norms(family))
            mended = values | slip | {n: v for f in findings for n, v in (f.mend or {}).items()}
            is_right = np.allclose([*mended.values()], [*values.values()], rtol=1e-4, atol=0)
            is_wrong = not is_right and any(each.mend for each in findings)
            counts[title].update(planted=1, found=bool(findings), right=is_right, wrong=is_wrong)
    return counts


def estimates_section(steels, others):
    groups = {"steel": steels} | {
        family: [values for own, values in others if own == family]
        for family in ("cast-iron", "aluminium")
    }
    rows = []
    for family, materials in groups.items():
        for name, method in ESTIMATES.items():
            if family in method.rules:
                ratios = life_ratios(materials, method.rules[family])
                shares = (f"{share_within(ratios, factor):.0%}" for factor in (2, 3, 10))
                middle = f"{np.median(ratios):.2f}"
                rows.append(
                    (family, name, len(ratios), *shares, f"{np.mean(ratios > 3):.0%}", middle)
                )
    headers = ("Family", "Method", "Materials", "Within ×2", "×3", "×10", "Over 3 times too long")
    return f"""## Estimates

Each material's published constants give the strains at 10³, 10⁴, 10⁵ and 10⁶ reversals. The
[estimated](auditing.md#estimates) curve gives a life at each of those strains. The steels are the
320 compiled in dumbbellcollector/Fatigue-life-Prediction; the irons and aluminium alloys are Quick
Fatigue Tool's. A method skips the materials that lack its inputs.

{table((*headers, "Median ratio"), rows)}

Some of these steels are among those that the hardness method was fitted to, which flatters it. The
comparison is with fitted curves, so specimens would scatter more. Titanium and nickel alloys have
not been measured.
"""


def audit_section(catalogue, tables, steels):
    subjects = {"Starter catalogue": None, "320 steels": tables[0], "Quick Fatigue Tool": tables[1]}
    alarms = []
    for title, subject in subjects.items():
        sets = fdb.check(catalogue, subject).sets
        flagged = {
            (each.material, each.id.split("/")[0])
            for each in sets
            if any(f.severity == "error" or f.code == "out-of-proportion" for f in each.findings)
        }
        count = len(rows_of(subject)) if subject else fdb.list_materials(catalogue).total
        alarms.append((title, count, len(flagged)))
    known, unknown = planted_slips(steels, "steel"), planted_slips(steels, None)
    rows = [
        (
            title,
            count["planted"],
            *(f"{count[key] / count['planted']:.0%}" for key in ("found", "right", "wrong")),
            f"{unknown[title]['found'] / count['planted']:.0%}",
        )
        for title, count in known.items()
    ]
    headers = ("Slip", "Planted", "Found", "Mended rightly", "Wrongly", "Found, family unknown")
    return f"""## The audit

Materials in which the [audit](auditing.md) finds an error, or values out of proportion:

{table(("Table", "Materials", "Flagged"), alarms)}

Quick Fatigue Tool's five known typing errors are among its flagged rows. The audit's bounds were
set with these three tables in view, so expect more false alarms on others.

One slip at a time was planted in each of the 320 steels. A mend is right if its first suggestion
restores the published value. Findings on consistency alone do not count.

{table(headers, rows)}
"""


def repair_section(steels):
    rows = []
    for verdict in ("marginal", "inconsistent"):
        moves = []
        for values in steels:
            curves = StrainCurves.of(values)
            given = {name: values.get(name) for name in vars(curves)}
            if check_consistency(**given).verdict == verdict:
                moved = movement(curves, nearest_consistent(curves, REPAIRED_OVER), REPAIRED_OVER)
                moves.append([max(high, 1 / low) for low, high in (moved.life, moved.stress)])
        lives, stresses = pd.DataFrame(moves).quantile([0.5, 1]).T.to_numpy()
        cells = (*(f"×{each:.2f}" for each in lives), *(f"{each - 1:.1%}" for each in stresses))
        rows.append((verdict, len(moves), *cells))
    headers = ("Verdict", "Sets", "Life: median", "Worst", "Cyclic stress: median", "Worst")
    return f"""## Repairs

The largest move of each curve, either way, when the 320 steels are
[repaired](auditing.md#repair) from 50 to 5,000,000 cycles:

{table(headers, rows)}
"""


def sections(catalogue, reference, images):
    folder = reference / "property-tables"
    tables = folder / "steels_320.csv", folder / "quick_fatigue_tool_110.csv"
    steels = [row.values for row in rows_of(tables[0])]
    others = [
        (family_of(row.texts["family"], row.texts["condition"]), row.values)
        for row in rows_of(tables[1])
    ]
    parts = (
        estimates_section(steels, others),
        audit_section(catalogue, tables, steels),
        repair_section(steels),
    )
    return "\n".join(parts)
