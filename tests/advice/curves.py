"""The advice of lives on curves that bring their own rule."""

from tests.advice.kit import Case, add, drop, swap

SHEET = "life stress --set eq_A1=14.42892 --set eq_A2=-3.97 --set eq_A3=0.56 --set eq_A4=108.937"
FILES = {"light-alloy.csv": "material,family,A_MPa,B,uts_MPa\nlight,aluminium,900,-0.1,500\n"}

# fmt: off
CASES = [
    Case("holds with no other", f"{SHEET} --max 40ksi --min 0 --mean-stress swt",
         drop("--mean-stress")),
    Case("takes no --below-limit", f"{SHEET} --amplitude 200 --below-limit extend",
         drop("--below-limit")),
    Case("takes no modifying factor", f"{SHEET} --amplitude 200 --factor size=0.8",
         swap("--factor", "--kf {1.25}")),
    Case("is below A4", f"{SHEET} --amplitude 50 --set scatter=0.2 --reliability 90%",
         drop("--reliability")),
    Case("which has γ = 0.5", "life stress --material light --max 300 --min 0 "
         "--mean-stress walker-steel", add("--mean-stress swt"),
         given=["import properties light-alloy.csv"]),
]
