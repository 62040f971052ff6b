"""The warnings of lives on curves that bring their own means."""

from pathlib import Path

from tests.advice.kit import add
from tests.notices.kit import Case

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"
FILES = {"across-ratios.csv": (CAMPAIGNS / "three_ratios.csv").read_text("utf-8")}
SAVE = "fit sn across-ratios.csv --save --material across"
LIFE = "life stress --material across"

# fmt: off
CASES = [
    Case("untested-ratio", f"{LIFE} --max 600 --min 345", "Its rule is extrapolated",
         near=add("--min 330"), given=[f"{SAVE} --method walker"]),
    Case("untested-ratio", f"{LIFE} --max 400 --min -10 --mean-stress none", "means are lower",
         near=add("--min 20"), given=[f"{SAVE} --method basquin --where R=0.1"]),
    Case("pooled-ratios", f"{LIFE} --amplitude 200", given=[f"{SAVE} --method basquin"]),
    Case("stress-ratio", f"{LIFE} --amplitude 200 --mean 30 --mean-stress swt", "at R = -1.",
         near=add("--mean 15"), given=[f"{SAVE} --method basquin --where R=-1"]),
    Case("estimated", "life stress --material aisi-4340 --max 800 --min 0 "
         "--mean-stress walker-steel", "γ is an estimate"),
]
