"""The warnings of S-N curves with a fatigue strength, and of lines without one."""

from pathlib import Path

from tests.advice.kit import add
from tests.notices.kit import Case

HEADER = "Stress amplitude (MPa),Cycles\n"
ENDS = "400,3e4\n400,3.6e4\n250,3e5\n250,3.7e5\n"
FINITE = f"{HEADER}{ENDS}320,9e4\n320,1.1e5\n"
FILES = {
    "apart.csv": f"{FINITE}240,>1e7\n230,>1e7\n",
    "stopped-early.csv": f"{FINITE}240,>1e7\n230,>1e7\n235,>2e6\n",
    "stopped-later.csv": f"{FINITE}240,>1e7\n230,>1e7\n235,>6e6\n",
    "two-levels.csv": f"{HEADER}{ENDS}{ENDS}250,>1e7\n230,>1e7\n",
    "fine-steps.csv": (Path(__file__).parents[1] / "campaigns" / "fine_steps.csv").read_text(),
    "all-too-high.csv": f"{FINITE}220,7e5\n220,6e5\n220,>1e7\n",
}
WOEHLER = "fit sn --method woehler"

# fmt: off
CASES = [
    Case("no-overlap", f"{WOEHLER} apart.csv"),
    Case("runouts-differ", f"{WOEHLER} stopped-early.csv", "and not as survivors",
         near=add("--runout-at 2e6")),
    Case("runouts-differ", f"{WOEHLER} stopped-later.csv", "counts as a survivor",
         near=add("--runout-at 6e6")),
    Case("flattens", "fit sn two-levels.csv", "so one line through them all"),
    Case("scatter-unreliable", "fit sn fine-steps.csv --method random-limit", "show no scatter"),
    Case("undetermined", f"{WOEHLER} all-too-high.csv", "do not reach the fatigue strength"),
]
