"""Advice on importing and revising sets."""

from tests.advice.kit import Case, add

FILES = {"lettered.csv": "Material,A1,A2,A3,A4\nSheet,11.1,-3.97,0.56,15.8\n"}
CASES = [
    Case(
        "Give both that unit in their headers",
        "import properties lettered.csv",
        add("--column-unit eq_A1={ksi}").gives("added", 1),
    ),
]
