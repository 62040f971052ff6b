"""Advice in the errors of S-N curves with a fatigue strength."""

from tests.advice.kit import Case, add

FILES = {
    "short-runout.csv": "Stress amplitude (MPa),Cycles\n400,3e4\n400,3.6e4\n320,9e4\n320,1.1e5\n"
    "250,3e5\n250,3.7e5\n200,>1e5\n"
}

# fmt: off
CASES = [
    Case("stopped too early to show", "fit sn short-runout.csv --method woehler",
         add("--runout-at {2.5e5}")),
]
