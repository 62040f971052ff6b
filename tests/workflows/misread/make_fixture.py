"""Keep a catalogue in which the first release stored lives from files that it misread.

It must run on that release's code, which no later version can stand in for:

    git worktree add ../release a2db4ec
    PYTHONPATH=../release python tests/workflows/misread/make_fixture.py
"""

import lzma
import os
import tempfile
from pathlib import Path

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.schema import prepare
from fatiguedb.cli.main import main
from fatiguedb.core.units import QUANTITIES

KEPT = Path(__file__).parent / "first-release.sqlite.xz"
CASES = Path(__file__).parents[2] / "readers" / "cases"
MATERIALS = """key,material,sn_A_MPa,sn_B,uts_MPa,load_A_kN,load_B,E_MPa,sigma_f_MPa,b,eps_f,c
steel,Steel,1600,-0.1,1200,,,,,,,
link,Link,,,,200,-0.2,,,,,
plate,Plate,,,,,,200000,900,-0.1,0.25,-0.5
"""
STRESS = "stress --material steel"
# By name, in the order of their IDs.
LIVES = {
    "percent cells": "strain --material plate --history pct_history.xlsx",
    "milliseconds": f"{STRESS} --history tdms_ms.tdms",
    "milliseconds in a PSD": "spectral --material steel --history tdms_ms.tdms --scale 0.3",
    "fixed width": f"{STRESS} --history fixed_width.dat --column 2",
    "half cycles": f"{STRESS} --blocks full_and_half.csv",
    "partitions": f"{STRESS} --history rpc_two_partitions.rsp --column 1",
    "raw counts": f"{STRESS} --history tdms_unknown_scale.tdms",
    "moment as a force": "load --material link --history moment.csv",
    "plain": f"{STRESS} --history road.csv --scale 20MPa",
    "scaled moment": f"{STRESS} --history moment.csv --scale 20MPa",
    "given duration": f"{STRESS} --history tdms_ms.tdms --duration 1h",
    "dates": f"{STRESS} --history timestamps.csv",
    "spike": f"{STRESS} --history spike.csv --scale 0.05MPa",
    "padding": f"{STRESS} --history rpc_zero_padded.rsp",
}
FITS = {"overshoot": "censor_overshoot.csv", "sound": "remarks.csv"}


def make(folder):
    assert "moment" not in QUANTITIES, "This is not the first release."
    path, table = folder / "kept.sqlite", folder / "materials.csv"
    table.write_text(MATERIALS)
    catalogue = Catalogue(path)
    prepare(catalogue, seed=lambda session: None)
    catalogue.close()
    commands = [
        f"import properties {table} --source Made-up",
        *(f"life {words}" for words in LIVES.values()),
        *(
            f"fit sn {file} --method basquin --save --material {key} --source Made-up"
            for key, file in FITS.items()
        ),
    ]
    for command in commands:
        words = [str(CASES / w) if (CASES / w).is_file() else w for w in command.split()]
        assert main([*words, "--db", str(path)]) == 0, command
    return path


if __name__ == "__main__":
    os.environ["FATIGUEDB_AUTHOR"] = "example"
    with tempfile.TemporaryDirectory() as scratch:
        KEPT.write_bytes(lzma.compress(make(Path(scratch)).read_bytes()))
    print(f"Wrote {KEPT.name}")
