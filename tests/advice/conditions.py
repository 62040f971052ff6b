"""Errors on the conditions of a life, and on its stress ratio."""

from tests.advice.kit import Case, add, drop, run, swap

LIFE = "life stress --material a --amplitude 300"
CURVE = "life stress --set sn_A=1000 --set sn_B=-0.1 --mean-stress none"
CRACK = "--material a --max 200 --min 0 --a0 1mm --af 10mm --Y 1"
TWO, NOTCHED = ["import properties two.csv"], ["import properties notched.csv"]
GROWTH = ["import properties growth.csv"]
LINE = "Material,Temperature (C),R,sn_A (MPa),sn_B"
CYCLES = "life.cycles"
FILES = {
    "two.csv": f"{LINE}\na,20,-1,900,-0.08\na,400,-1,1500,-0.14\n",
    "hot.csv": f"{LINE}\na,400,-1,900,-0.1\na,600,-1,600,-0.1\n",
    "unlike.csv": f"{LINE}\na,20,0.1,900,-0.1\na,400,-1,600,-0.1\n",
    "notched.csv": "Material,R,Kt,sn_A (MPa),sn_B\na,-1,3,900,-0.1\n",
    "growth.csv": "Material,Temperature (C),paris_C,paris_m,dadN_unit,dK_unit\n"
    "a,20,1e-11,3,m/cycle,MPa sqrt(m)\na,400,4e-11,3,m/cycle,MPa sqrt(m)\n",
    "reversed.csv": "Max (MPa),R,Cycles\n500,-1,100\n",
    "titled.csv": "Duty at R = -1\nAmplitude (MPa),Cycles\n500,100\n",
    "turns.csv": "Stress (MPa)\n500\n-500\n",
}

# fmt: off
CASES = [
    Case("sets fit", LIFE, add("--temperature {600}").gives(CYCLES, 1024),
         swap("--material", "--material {a/stress-life/2}").gives(CYCLES, 1024),
         given=["import properties hot.csv"]),
    Case("is not extrapolated", f"{LIFE} --temperature 700",
         add("--temperature {600}").gives(CYCLES, 1024), given=["import properties hot.csv"]),
    Case("lies between sets of different", f"{LIFE} --temperature 200",
         add("--temperature {400}").gives(CYCLES, 1024), given=["import properties unlike.csv"]),
    Case("each set has its own table", f"{LIFE} --temperature 200 --out cycles.csv",
         drop("--out"), add("--temperature {400}"), given=TWO),
    Case("The largest flaw cannot be", f"life crack {CRACK} --temperature 200 --wanted-life 1e4",
         drop("--wanted-life"), add("--temperature {400}"), given=GROWTH),
    Case("Give --amplitude or --range", f"{CURVE} --amplitude 100 --range 1000",
         drop("--amplitude").gives(CYCLES, 1024)),
    Case("a history has its own means", f"{CURVE} --history turns.csv --stress-ratio 0",
         drop("--stress-ratio").gives(CYCLES, 1024)),
    Case("or one of them with", f"{CURVE} --max 500",
         add("--stress-ratio {-1}").gives(CYCLES, 1024)),
    Case("No cycle has", f"{CURVE} --max 500 --stress-ratio 10",
         run(f"{{{CURVE}}} --max {{500}} --min {{-500}}").gives(CYCLES, 1024)),
    Case("which is a steady load", f"{CURVE} --max 500 --stress-ratio 1",
         add("--stress-ratio -1").gives(CYCLES, 1024)),
    Case("R = {} contradicts", f"{CURVE} --max 500 --min -500 --stress-ratio 0",
         drop("--stress-ratio").gives(CYCLES, 1024)),
    Case("the block is not at R", f"{CURVE} --blocks reversed.csv --stress-ratio 0",
         drop("--stress-ratio").gives(CYCLES, 1024)),
    Case("states another ratio", f"{CURVE} --blocks titled.csv --stress-ratio 0",
         drop("--stress-ratio").gives(CYCLES, 1024)),
]
