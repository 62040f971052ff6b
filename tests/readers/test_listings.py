"""Solvers' listings, and files of several blocks."""

import pytest

from fatiguedb.core.records import InputFile
from fatiguedb.readers.nodes import read_nodes
from fatiguedb.readers.options import ReadOptions


def nodes_of(text, column=None, **options):
    columns = {"stress": column} if column else {}
    return read_nodes(InputFile("a.txt", text.encode()), ReadOptions(columns=columns, **options))


def stresses(count):
    return [(-1) ** n * n * 1.5 for n in range(1, count + 1)]


@pytest.mark.parametrize("count", [1, 2, 4, 8, 9, 10, 300])
@pytest.mark.parametrize("names", [["S.S11"], ["S.S11", "S.S22"], ["S.S11", "S.S22", "S.Mises"]])
@pytest.mark.parametrize("has_totals", [True, False])
def test_an_abaqus_report_of_any_length(count, names, has_totals):
    def line(first, cell):
        return f"{first:>16}" + f"{cell:>16}" * len(names) + "\n"

    text = "Field Output Report\n\nLoc 1 : Nodal values from source 1\n\n"
    text += "".join(f"{name:>16}" for name in ("Node Label", *names)) + "\n"
    text += line("", "@Loc 1") + "-" * 60 + "\n"
    text += "".join(line(n, f"{each:.4f}") for n, each in enumerate(stresses(count), start=1))
    if has_totals:
        text += "\n" + line("Minimum", "-9.0") + line("At Node", "1") + line("Total", "3.5")
    assert nodes_of(text, "S.S11").values.tolist() == stresses(count)
