"""Advice on campaigns: their conditions, groups and lots."""

from pathlib import Path

from tests.advice.kit import Case, add, drop, swap

MADE_UP = Path(__file__).parent.parent / "campaigns"
HEATS = (MADE_UP / "three_lots.csv").read_text()
RATES = (
    f"{lot},{k},{k**3 * 1e-11 * (1 + 0.02 * (-1) ** k)},S1" for lot in "AB" for k in range(10, 22)
)
FILES = {
    "heats.csv": HEATS,
    "alloys.csv": HEATS.replace("Heat", "Alloy").replace("A,", "X,"),
    "ratios.csv": (MADE_UP / "three_ratios.csv").read_text(),
    "hot.csv": (MADE_UP / "r01_hot.csv").read_text(),
    "heats_and_ratios.csv": "\n".join(
        [
            f"R,{HEATS.splitlines()[0]}",
            *(f"{R},{row}" for R in (-1, 0.1) for row in HEATS.splitlines()[1:]),
        ]
    ),
    "modulus.csv": "Strain amplitude (%),E (GPa),Cycles\n0.8,155,1100\n0.4,155,21000",
    "held.csv": (MADE_UP / "constant_mean.csv").read_text(),
    "rates.csv": "\n".join(["Heat,delta K (MPa sqrt(m)),da/dN (m/cycle),specimen", *RATES]),
}
# fmt: off
CASES = [
    Case("the table says", "fit sn hot.csv --temperature 20", drop("{--temperature}"),
         swap("--temperature", "--where {temperature=600}")),
    Case("names one column twice", "fit sn heats.csv --by Heat --by lot", drop("{--by}")),
    Case("no one group has a specimen", "fit crack-growth rates.csv --by Heat --exclude S1=bent",
         swap("--exclude", "--where {Heat=A}")),
    Case("--lots fits Basquin's line", "fit sn heats.csv --lots Heat --method knee",
         drop("--method")),
    Case("--lots needs tests at one", "fit sn heats_and_ratios.csv --lots Heat", add("--by R")),
    Case("and --E says", "import tests modulus.csv --material a --E 200GPa", drop("--E"),
         add("--map E=")),
    Case("is not that of R", "fit sn held.csv --stress-ratio -1", drop("--stress-ratio")),
    Case("the maximum is zero. Give the size",
         "life stress --set sn_A=1000 --set sn_B=-0.2 --mean-stress none --max 100 "
         "--stress-ratio -inf",
         swap("--max", "--min {-200}").gives("life.cycles", 1e5),
         swap("--max", "--amplitude {100}").gives("life.cycles", 1e5)),
    Case("names no material", "import tests heats.csv", add("--material {a}").gives("added", 18)),
]
