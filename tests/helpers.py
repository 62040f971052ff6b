import os
import shutil
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest

from fatiguedb.core.units import KSI

SN_26 = files("fatiguedb.seed_data") / "specimens_sn_26.csv"
SAE_1137 = files("fatiguedb.seed_data") / "specimens_sae1137.csv"


def require_tool(program, package):
    """Its path. Without it the test skips; in CI, it fails."""
    if not (path := shutil.which(program)):
        stop = pytest.fail if os.environ.get("FATIGUEDB_REQUIRE_TOOLS") else pytest.skip
        stop(f"No {program}: install the system's package, as by `apt install {package}`.")
    return path


def shown(text):
    """Equal to a published figure, to the digits that it shows."""
    digits, _, power = text.replace(",", "").partition("e")
    decimals = len(digits.partition(".")[2]) - int(power or 0)
    return pytest.approx(float(text.replace(",", "")), abs=0.5001 * 10**-decimals)


def columns(path):
    return pd.read_csv(path).to_numpy().T


def codes(notices):
    return [each["code"] if isinstance(each, dict) else each.code for each in notices]


def sae_steel(name, age):
    """The constants of Dirlik (1985), in MPa, read without the product's reader."""
    table = pd.read_csv(files("fatiguedb.seed_data") / "sae_steels.csv")
    row = table[(table.material == name) & table.note.str.contains(age)].iloc[0]
    return {
        "E": row.E_ksi * KSI,
        "sigma_f": row.sigma_f_prime_ksi * KSI,
        "b": row.b,
        "eps_f": row.eps_f_prime,
        "c": row.c,
        "K_prime": row.K_prime_ksi * KSI,
        "n_prime": row.n_prime,
    }


def modules_of_cases(package):
    """The modules of a folder of tests that have `CASES`."""
    folder = Path(__file__).with_name(package)
    names = sorted(path.stem for path in folder.glob("*.py") if not path.stem.startswith("test_"))
    modules = (import_module(f"tests.{package}.{name}") for name in names)
    return [each for each in modules if hasattr(each, "CASES")]
