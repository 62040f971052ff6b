"""A material card for Abaqus and CalculiX: `*ELASTIC`, and the cyclic curve as `*PLASTIC`."""

import math
import re
import textwrap
from collections.abc import Iterator

import numpy as np

from fatiguedb.core.version import VERSION
from fatiguedb.report.streams import in_ascii
from fatiguedb.workflows.curation.exporting import CyclicCurve, CyclicMaterial

# The curve has no yield point. The table starts where this share of the strain is plastic.
FIRST_PLASTIC_SHARE = 1e-3
LAST_PLASTIC_STRAIN = 0.2
# Chords between plastic strains in this ratio stay within half a percent of the curve's strain.
STEP = 1.2
# CalculiX resamples a table of 200 rows or more.
MOST_ROWS = 150
LONGEST_NAME, COMMENT_WIDTH = 64, 76


def card(material: CyclicMaterial) -> str:
    name = re.sub(r"[^A-Za-z0-9]+", "_", in_ascii(material.key)).strip("_").upper()
    lines = [
        *(f"** {line}" for text in _comments(material) for line in _wrapped(text)),
        f"*MATERIAL, NAME={(name if name[:1].isalpha() else f'M_{name}')[:LONGEST_NAME]}",
        "*ELASTIC",
        f"{material.curve.E:.8g}, {material.poisson:.8g}",
        "*PLASTIC",
        *(f"{stress:.8g}, {strain:.8g}" for stress, strain in plastic_table(material.curve)),
    ]
    return "\n".join(lines) + "\n"


def plastic_table(curve: CyclicCurve) -> list[tuple[float, float]]:
    """Stress against plastic strain, from zero plastic strain, on σ = K′·εp^n′."""
    first = (FIRST_PLASTIC_SHARE * curve.K_prime / curve.E) ** (1 / (1 - curve.n_prime))
    first = min(max(first, 1e-12), 1e-4)
    rows = min(math.ceil(math.log(LAST_PLASTIC_STRAIN / first, STEP)) + 1, MOST_ROWS)
    strains = np.geomspace(first, LAST_PLASTIC_STRAIN, rows)
    stresses = curve.K_prime * strains**curve.n_prime
    return [*zip(stresses.tolist(), [0.0, *strains[1:].tolist()], strict=True)]


def _comments(material: CyclicMaterial) -> Iterator[str]:
    yield f"Material {material.key}: {material.name}. Written by fatiguedb {VERSION}."
    yield (
        "Units: MPa, with mm and N. The table is the stabilised cyclic curve, in amplitudes, "
        f"to a plastic strain of {LAST_PLASTIC_STRAIN:g}. Load the model once, from zero to the "
        "amplitude: its hardening is isotropic, so it does not follow reversed loading."
    )
    if conditions := str(material.conditions):
        yield f"The curve holds for: {conditions}."
    for each in material.provenance:
        where = ", ".join(filter(None, (each.origin, each.set)))
        value = f"{each.value:.6g} {each.unit}".strip()
        yield f"{each.property} = {value} ({where}): {each.source}"
    for notice in material.warnings:
        yield f"Warning [{notice.code}]: {notice.message}"


def _wrapped(text: str) -> list[str]:
    """Wrap a user's text in ASCII, so that every line of it stays inside a comment."""
    return textwrap.wrap(
        in_ascii(text), COMMENT_WIDTH, subsequent_indent="  ", break_on_hyphens=False
    )
