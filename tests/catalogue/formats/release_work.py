"""Work of every kind, as version 0.1.0 did it. Its catalogue is `work-0001.db.xz`.

That file was made once, by this script with commit a2db4ec installed, and is never made again.
"""

import lzma
import os
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

KEPT = Path(__file__).parent / "work-0001.db.xz"
CAMPAIGNS = Path(__file__).parents[2] / "campaigns"
FILES = {
    "strains.csv": "Strain amplitude (%),Stress amplitude (MPa),R,Temp (°C),Heat,Reversals\n"
    "1,521,-1,20,A,1900\n0.7,472,-1,22,A,3700\n0.5,441,-1,21,B,11200\n0.3,368,-1,20,B,52000\n"
    "0.2,322,-1,20,A,410000\n0.15,273,-1,23,B,1500000\n",
    "rates.csv": "ΔK (MPa√m),da/dN (m/cycle)\n10,1.1e-8\n15,3.2e-8\n20,8.3e-8\n30,2.6e-7\n",
    "road.csv": "Stress (MPa)\n-200\n100\n-300\n350\n-100\n300\n-320\n330\n-200\n",
    "jobs.csv": "kind,material,amplitude\nstress,hot-bar,400\n",
}
# The fits and imports that store a series.
TESTS = [
    "fit sn two_batches.csv --method basquin --exclude 2=bent --save --material batches",
    "fit sn three_lots.csv --method log-linear --save --material lots",
    "fit sn fine_steps.csv --method basquin --save --material fine",
    "fit sn finite_plus_staircase.csv --method random-limit --save --material limit",
    "fit sn finite_plus_staircase_kN.csv --method basquin --save --material rod",
    "fit sn two_ratios.csv --where R=0.1 --method basquin --save --material ratios",
    "fit sn two_ratios.csv --where R=-1 --method basquin --save --material ratios",
    "fit sn notched.csv --temperature 20C --method basquin --save --material notched",
    "fit sn r01_hot.csv --method basquin --save --material hot",
    "fit sn compression.csv --method basquin --save --material pressed",
    "fit sn constant_mean.csv --method basquin --save --material held",
    "fit sn line.csv --method basquin --save --material stairs",
    "fit staircase stairs.csv --save --material stairs",
    "fit strain-life strains.csv --E 200GPa --method simultaneous --save --material strained",
    "fit strain-life mean_strain.csv --E 200GPa --method separate --save --material means",
    "fit strain-life sae-1137/tests/1 --method life-curve --save",
    "import tests three_ratios.csv --material pooled",
]
CRACK = "--amplitude 120 --a0 3mm --af 20mm --Y 1.12"
MORE = [
    "fit crack-growth rates.csv --stress-ratio 0.1 --save --material strained",
    "import properties two_temps.csv",
    "import properties walker.csv",
    "estimate --material aisi-4340 --set E=207GPa --save",
    "life stress --material batches --amplitude 400 --reliability 90% --confidence 90%",
    "life stress --material lots --history road.csv --mean-stress none",
    "life stress --material limit --amplitude 350 --reliability 90%",
    "life stress --material ratios --max 600 --min 60 --mean-stress swt",
    "life stress --material notched --amplitude 105 --kf 1.5",
    "life stress --material hot --max 550 --min 55 --mean-stress swt",
    "life stress --material pressed --max 0 --min -700 --mean-stress swt",
    "life stress --material held --amplitude 330 --mean 200 --set uts=900",
    "life stress --material stairs --amplitude 150",
    "life stress --material stairs/stress-life/1 --amplitude 150",
    "life stress --material hot-bar --amplitude 300",
    "life stress --material wk --max 600 --min 60 --mean-stress swt",
    "life load --material rod --amplitude 17.5kN",
    "life spectral --material batches --breakpoints 20:1,80:4 --rms 100",
    "life strain --material strained --history road.csv --kf 1.5",
    "life strain --material means --strain-amplitude 0.3% --mean 100 --allow-inconsistent",
    "life strain --material sae-1137 --strain-amplitude 0.5%",
    "life strain --material aisi-4340 --strain-amplitude 0.5%",
    f"life crack --material strained {CRACK}",
    f"life total --material strained {CRACK} --kf 2.5",
    "batch jobs.csv",
    "approve batches/stress-life/1 --reason Checked",
    "revise batches/stress-life/1 --temperature 150C --reason Forgotten",
    "approve batches/stress-life/2 --reason Checked",
    "revise lots/stress-life/1 --set sn_C=900 --reason Trial",
    "withdraw lots/stress-life/2 --reason Wrong",
    "repair sae-1045-410hb/strain-life/1 --reason Trial",
    "life stress --material batches --amplitude 400",
    "export batches --out batches.json",
]


def write_files(folder):
    shutil.copytree(CAMPAIGNS, folder, dirs_exist_ok=True)
    for name, text in FILES.items():
        Path(folder, name).write_text(text, "utf-8")


if __name__ == "__main__":
    from fatiguedb.cli.main import main

    os.environ |= {"FATIGUEDB_AUTHOR": "example", "FATIGUEDB_DB": "work.sqlite"}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_files(scratch)
        for words in (*TESTS, *MORE, "backup backup.sqlite"):
            assert main(words.split()) == 0, words
        KEPT.write_bytes(lzma.compress(Path("backup.sqlite").read_bytes()))
        shutil.copy("batches.json", KEPT.with_name("export-1.json"))
