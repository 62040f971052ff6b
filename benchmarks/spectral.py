"""Dirlik lives of many PSDs, against FLife."""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

import FLife
import numpy as np

import fatiguedb as fdb
from benchmarks.timing import Ratio, peak_bytes, time_ratios
from fatiguedb import spectral_life
from fatiguedb.life.sn_curve import SNCurve
from fatiguedb.life.spectral.damage import SpectralModel
from fatiguedb.life.spectral.methods import SPECTRAL_METHODS
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.life.stress_damage import StressModel

SLOPE, CONSTANT = 5, 1e18
CURVE = {"sn_A": CONSTANT ** (1 / SLOPE), "sn_B": -1 / SLOPE}


def spectra(count, points):
    """Two resonances, whose heights and frequencies differ from place to place."""
    random, hertz = np.random.default_rng(0), np.linspace(0, 200, points)
    densities = np.zeros((count, points))
    for low, high in ((10, 50), (80, 170)):
        centres, heights = random.uniform(low, high, (count, 1)), random.uniform(5, 200, (count, 1))
        densities += heights / (1 + ((hertz - centres) / 4) ** 2)
    return hertz, densities


def flife_lives(hertz, densities):
    each = (FLife.SpectralData(input={"PSD": row, "f": hertz}) for row in densities)
    return [FLife.Dirlik(data).get_life(C=CONSTANT, k=SLOPE) for data in each]


def lives(hertz, densities, curve=CURVE, **options):
    """The whole public call, from checking the array to the warnings."""
    return spectral_life(curve, PSD(hertz, densities), **options).seconds


def lives_alone(hertz, densities):
    """What FLife gives: with the array checked, but no provenance and no warnings."""
    model = SpectralModel(StressModel(SNCurve("basquin", *CURVE.values())))
    return 1 / model.damage_rates(SPECTRAL_METHODS["dirlik"], PSD(hertz, densities).moments)


def measure() -> Iterator[Ratio]:
    for points, (what, ours) in product(
        (401, 4097), {"whole call": lives, "lives alone": lives_alone}.items()
    ):
        arrays = spectra(1000, points)
        np.testing.assert_allclose(ours(*arrays), flife_lives(*arrays), rtol=1e-9)
        ratios = time_ratios(partial(flife_lives, *arrays), partial(ours, *arrays), 15)
        title = f"Dirlik, 1,000 PSDs of {points:,} lines, the {what}, speed over FLife"
        yield Ratio(title, ratios, at_least=100)
    hertz, densities = spectra(100_000, 401)
    with tempfile.TemporaryDirectory() as folder:
        options = {"method": "all", "catalogue": fdb.open_catalogue(Path(folder, "lives.sqlite"))}
        added = peak_bytes(
            partial(lives, hertz, densities, CURVE | {"fatigue_limit": 150}, **options)
        )
    yield Ratio(
        "100,000 PSDs, stored: memory with the input over the input",
        [1 + added / densities.nbytes],
        at_most=2,
    )
