"""Warnings and assumptions on the conditions of a life's sets. Each has a near miss."""

from tests.advice.conditions import FILES, LIFE, NOTCHED, TWO
from tests.advice.kit import add, drop, run, swap
from tests.notices.kit import Case

HANDBOOK = "life stress --material man-ten --amplitude 200"
STRAIN = "life strain --material a --strain-amplitude 0.4%"
ENTERED = "life stress --set sn_A=900 --set sn_B=-0.1 --amplitude 200"
PULLED, LIMIT = ["import properties pulled.csv"], [*TWO, "import properties limit.csv"]
FILES = FILES | {
    "pulled.csv": "Material,R,E (MPa),sigma_f (MPa),b,eps_f,c\na,0,200000,1000,-0.09,0.25,-0.5\n",
    "limit.csv": "Material,Temperature (C),fatigue_limit (MPa)\na,20,310\n",
    "warm.csv": "Material,Temperature (C),fatigue_limit (MPa)\na,100,310\n",
    "tensile.csv": "Material,Temperature (C),uts (MPa)\na,20,800\na,600,500\n",
    "heats.csv": "Material,sn_A (MPa),sn_B\n" + "".join(f"a,9{n}0,-0.1\n" for n in range(4)),
    "nodes.csv": "node,factor\n1,1\n",
}

# fmt: off
CASES = [
    Case("interpolated", f"{LIFE} --temperature 210", "log-life", given=TWO,
         near=add("--temperature 400")),
    Case("interpolated", f"{LIFE} --temperature 400", "linearly",
         given=[*TWO, "import properties tensile.csv"], near=add("--temperature 20")),
    Case("one-life-infinite", f"{LIFE} --temperature 210", given=LIMIT,
         near=add("--amplitude 320")),
    Case("untested-temperature", f"{HANDBOOK} --temperature 300", near=add("--temperature 30")),
    Case("untested-environment", f"{HANDBOOK} --environment brine", near=add("--environment air")),
    Case("unused-condition", f"{ENTERED} --temperature 300", near=drop("--temperature")),
    Case("notched-set", LIFE, given=NOTCHED, near=add("--tested-kt 3")),
    Case("second-notch", f"{LIFE} --kf 1.5", "on top", given=NOTCHED, near=drop("--kf")),
    Case("second-notch", f"{LIFE} --nodes nodes.csv", "node's", given=NOTCHED,
         near=drop("--nodes")),
    Case("untested-ratio", STRAIN, "was not tested", given=PULLED, near=add("--stress-ratio 0")),
    Case("mean-counted-twice", f"{STRAIN} --stress-ratio 0", given=PULLED,
         near=add("--mean-stress none")),
    Case("limit-not-used", "life stress --material a/stress-life/1 --amplitude 300", "named alone",
         given=LIMIT, near=add("--material a/stress-life/3")),
    Case("limit-not-used", LIFE, "another temperature",
         given=[*TWO, "import properties warm.csv"], near=run("import properties limit.csv", LIFE)),
    Case("sources-disagree", LIFE, "3 other sets", given=["import properties heats.csv"]),
    Case("ratio-unknown", HANDBOOK, "is unknown", near=run(*NOTCHED, LIFE)),
    Case("ratio-unknown", ENTERED, "The curve is"),
    Case("temperature-unknown", HANDBOOK, given=TWO, near=swap("--material", "--material a")),
    Case("room-temperature", LIFE, given=TWO, near=add("--temperature 20")),
    Case("nearest-temperature", f"{LIFE} --temperature 410", given=TWO,
         near=add("--temperature 400")),
]
