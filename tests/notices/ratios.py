"""The warnings of fits across stress ratios and across lots."""

from pathlib import Path

from tests.notices.kit import Case

THREE_LOTS = (Path(__file__).parents[1] / "campaigns" / "three_lots.csv").read_text("utf-8")
FILES = {
    "two_lots.csv": "\n".join(THREE_LOTS.splitlines()[:13]),
    "close_ratios.csv": (
        "R,Stress amplitude (MPa),Cycles\n"
        "0.1,300,1400\n0.1,260,2900\n0.1,220,17000\n0.1,190,39000\n0.1,160,220000\n"
        "0.2,300,600\n0.2,260,3300\n0.2,220,7500\n0.2,190,41000\n0.2,160,110000\n"
    ),
}
CASES = [
    Case("few-lots", "fit sn two_lots.csv --lots Heat"),
    Case("loose-exponent", "fit sn close_ratios.csv --method walker"),
]
