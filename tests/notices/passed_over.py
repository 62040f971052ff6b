"""Warnings on the sets that a life passed over, and on its own tests. Each has a near miss."""

from tests.advice.kit import add, swap
from tests.notices.kit import Case

LINES = "Material,Temperature (C),R,sn_A (MPa),sn_B\n"
FILES = {
    "ratios.csv": f"{LINES}a,20,-1,1000,-0.1\na,20,0.1,400,-0.1\n",
    "gap.csv": f"{LINES}a,20,-1,1000,-0.1\na,400,-1,700,-0.1\na,200,0.1,300,-0.1\n",
    "unknown.csv": f"{LINES}a,,-1,1000,-0.1\na,400,-1,700,-0.1\n",
    "blocks.csv": "Max (MPa),Min (MPa),Cycles\n300,-300,10000\n333.3,33.3,10000\n",
    "heats.csv": "Heat,Sa (MPa),N\nx,400,1e4\nx,300,1e5\nx,200,3e6\n"
    "y,400,4e4\ny,300,5e5\ny,200,9e6\n",
    "pressed.csv": "Stress amplitude (MPa),R,Cycles\n400,10,268237\n260,10,26369957\n"
    "400,-1,7958\n350,-1,29561\n300,-1,175692\n260,-1,650019\n"
    "400,0.1,344\n350,0.1,1441\n300,0.1,4321\n260,0.1,25664\n",
}
LIFE = "life stress --material a --mean-stress swt"
ONE = f"{LIFE} --amplitude 250"
HEATS = "fit sn heats.csv --method basquin --save --material a"

# fmt: off
CASES = [
    Case("mixed-ratios", f"{LIFE} --blocks blocks.csv", given=["import properties ratios.csv"],
         near=swap("--material", "--material a/stress-life/1")),
    Case("shorter-by-other-set", f"{ONE} --temperature 250", "passed over",
         given=["import properties gap.csv"], near=add("--temperature 400")),
    Case("shorter-by-other-set", ONE, "one group", given=[f"{HEATS} --by Heat"],
         near=swap("--material", "--material a/stress-life/2")),
    Case("end-assumed", f"{ONE} --temperature 200", given=["import properties unknown.csv"],
         near=add("--temperature 400")),
    Case("restated", "life stress --material a/stress-life/1 --amplitude 250",
         given=[f"{HEATS} --where Heat=x", f"{HEATS} --where Heat=x --temperature 300"],
         near=swap("--material", "--material a")),
    Case("broke-in-tests", "life stress --material a --amplitude 400 --stress-ratio 10", "tension",
         given=["fit sn pressed.csv --method walker --save --material a"],
         near=add("--stress-ratio -1")),
    Case("broke-in-tests", f"{ONE} --set fatigue_limit=260", "broke at",
         given=[f"{HEATS} --where Heat=x"], near=add("--amplitude 190")),
]
