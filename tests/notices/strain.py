"""Warnings and assumptions of strain-life fits, and of their lives."""

from pathlib import Path

from tests.advice.kit import add, drop
from tests.notices.kit import Case

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"
FILES = {
    "means.csv": (CAMPAIGNS / "mean_strain.csv").read_text(),
    "blank-mean.csv": (CAMPAIGNS / "mean_strain.csv").read_text() + "0.002,320,,300000\n",
    "straight.csv": (CAMPAIGNS / "strain_only_straight.csv").read_text(),
    "some-plastic.csv": (CAMPAIGNS / "plastic_given.csv").read_text() + "0.25,,70000\n",
    "two-plastics.csv": "Strain amplitude (%),Plastic strain amplitude (%),Sa (MPa),Cycles\n"
    "1,0.37,521,950\n0.7,0.23,472,1850\n0.5,0.14,441,5600\n0.3,0.06,368,26000\n",
}
FIT, MEANS = "fit strain-life", "fit strain-life means.csv --E 200GPa --method simultaneous"
LIFE = "life strain --material bar --strain-amplitude 0.2% --mean 0.1%"
SAVE = "--save --material bar"

# fmt: off
CASES = [
    Case("straight-line", f"{FIT} straight.csv --method line"),
    Case("means-unknown", f"{FIT} straight.csv --method line"),
    Case("outside-tested-range", f"{FIT} straight.csv --method line --at 2%", "the failures run",
         near=drop("--at")),
    Case("not-fitted", f"{FIT} some-plastic.csv", "no plastic strain"),
    Case("plastic-strains-disagree", f"{FIT} two-plastics.csv --E 200GPa --method separate"),
    Case("stable-loops", MEANS),
    Case("mean-not-corrected", MEANS, "by rule", near=add("--mean-stress swt")),
    Case("fitted-rule", f"{MEANS} --mean-stress swt", "for zero mean"),
    Case("specimens-left-out", f"{FIT} blank-mean.csv --E 200GPa --mean-stress swt", "measured"),
    Case("fitted-rule", LIFE, "was fitted", given=[f"{MEANS} --mean-stress swt {SAVE}"]),
    Case("mean-counted-twice", LIFE, given=[f"{MEANS} {SAVE}"], near=add("--mean-stress none")),
    Case("mean-ignored", LIFE, "no stresses", given=[f"{FIT} straight.csv --method line {SAVE}"],
         near=drop("--mean")),
    Case("outside-tested-range", LIFE, "amplitudes that failed",
         given=[f"{FIT} straight.csv --method line {SAVE}"], near=add("--strain-amplitude 0.5%")),
]
