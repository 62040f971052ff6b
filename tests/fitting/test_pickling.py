"""A fit can be copied, or sent to another process, and gives the same numbers there."""

import copy
import pickle
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fatiguedb as fdb
import fitting
from fatiguedb.core.results import Result, to_plain
from fitting.growth_laws import GROWTH_LAWS, forman
from fitting.sn import SN_FITS
from fitting.sn_fits import SNFit
from fitting.strain_settings import METHODS
from tests.helpers import SAE_1137

RANDOM = np.random.default_rng(1)
# Each specimen has its own fatigue limit near 200 MPa, so that every S-N form is determined.
AMPLITUDES = np.repeat([400.0, 340, 290, 250, 225, 200], 8)
EXCESS = np.maximum(AMPLITUDES - RANDOM.lognormal(np.log(200), 0.04, 48), 1)
CYCLES = np.minimum(1e9 * EXCESS**-2.0 * RANDOM.lognormal(0, 0.2, 48), 1e7)
RUNOUT = CYCLES == 1e7

NOMINAL_REVERSALS = np.geomspace(2e2, 2e6, 12)
STRESSES = 1000 * NOMINAL_REVERSALS**-0.09 * RANDOM.lognormal(0, 0.01, 12)
STRAINS = 0.005 * NOMINAL_REVERSALS**-0.09 + 0.5 * NOMINAL_REVERSALS**-0.56
REVERSALS = NOMINAL_REVERSALS * RANDOM.lognormal(0, 0.05, 12)

DELTA_K, RATIOS = np.tile(np.geomspace(8, 30, 8), 2), np.repeat([0.1, 0.5], 8)
RATES = forman(DELTA_K, RATIOS, 7e-9, 2.7, 70) * RANDOM.lognormal(0, 0.03, 16)

STAIRS, SURVIVED = [100, 110, 120, 110, 100, 110, 100, 110], [1, 1, 0, 0, 1, 0, 1, 1]

SN_TABLE = {"stress amplitude (MPa)": AMPLITUDES, "cycles": CYCLES, "runout": RUNOUT}
STAIRS_TABLE = {
    "stress amplitude (MPa)": STAIRS,
    "cycles": np.where(SURVIVED, 1e7, 1e6),
    "runout": SURVIVED,
}
RATES_TABLE = {"ΔK (MPa√m)": DELTA_K, "da/dN (m/cycle)": RATES, "R": RATIOS}

FITS = {
    **{
        f"fit_sn {name}": partial(fitting.fit_sn, AMPLITUDES, CYCLES, runout=RUNOUT, method=name)
        for name in SN_FITS
    },
    **{
        f"fit_strain_life {name}": partial(
            fitting.fit_strain_life, STRAINS, STRESSES, REVERSALS, E=200e3, method=name
        )
        for name in METHODS
    },
    **{
        f"fit_growth {law}": partial(fitting.fit_growth, DELTA_K, RATES, RATIOS, law=law)
        for law in GROWTH_LAWS
    },
    "fit_life_curve": partial(fitting.fit_life_curve, STRAINS, REVERSALS, E=200e3),
    "fit_staircase": partial(fitting.fit_staircase, STAIRS, SURVIVED),
    "fit sn": partial(fdb.fit, "sn", pd.DataFrame(SN_TABLE), method="all", at=300, reliability=0.9),
    "fit staircase": partial(fdb.fit, "staircase", pd.DataFrame(STAIRS_TABLE)),
    "fit strain-life": partial(fdb.fit, "strain-life", SAE_1137, E="208GPa"),
    "fit crack-growth": partial(fdb.fit, "crack-growth", pd.DataFrame(RATES_TABLE)),
}


@cache
def fit_named(name):
    return FITS[name]()


def numbers_of(fit):
    """What a fit holds, and what its methods work out."""
    found = [to_plain(fit), repr(fit)]
    if isinstance(fit, Result):
        return [*found, *(numbers_of(each) for each in fit.fits.values() if each.valid)]
    found.append(fit.constants)
    if isinstance(fit, SNFit):
        found += [fit.median_cycles([240, 350]), fit.band(350), fit.design_cycles(350, 0.9)]
    if hasattr(fit, "curves"):
        found.append(fit.curves.strain_at_life(REVERSALS))
    if hasattr(fit, "strain_at_life"):
        found.append(fit.strain_at_life(REVERSALS))
    return to_plain(found)


@pytest.mark.parametrize("name", FITS)
def test_a_copy_gives_the_same_numbers(name):
    fit = fit_named(name)
    expected = numbers_of(fit)
    assert numbers_of(pickle.loads(pickle.dumps(fit))) == expected
    assert numbers_of(copy.deepcopy(fit)) == expected


def test_a_fresh_process_gives_the_same_numbers():
    fits = [*map(fit_named, FITS)]
    script = (
        "import pickle, sys\n"
        "fits = pickle.load(sys.stdin.buffer)\n"
        "from tests.fitting.test_pickling import numbers_of\n"
        "pickle.dump([*map(numbers_of, fits)], sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=pickle.dumps(fits),
        capture_output=True,
        cwd=Path(__file__).parents[2],
    )
    assert done.returncode == 0, done.stderr.decode()
    assert pickle.loads(done.stdout) == [*map(numbers_of, fits)]


def test_a_fit_of_a_stored_series_pickles(tmp_path):
    catalogue = fdb.open_catalogue(tmp_path / "catalogue.db")
    fit = fdb.fit("sn", "sn-example/tests/1", catalogue=catalogue)
    assert numbers_of(pickle.loads(pickle.dumps(fit))) == numbers_of(fit)
    assert numbers_of(copy.deepcopy(fit)) == numbers_of(fit)


def test_a_life_curve_without_a_modulus_has_its_elastic_coefficient():
    bare = fitting.fit_life_curve(STRAINS, REVERSALS).constants
    whole = fitting.fit_life_curve(STRAINS, REVERSALS, E=200e3).constants
    assert 200e3 * bare["elastic_coefficient"] == pytest.approx(whole["sigma_f"])
