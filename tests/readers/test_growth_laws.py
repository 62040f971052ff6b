"""A plain C and m belong to the law that their row names."""

import re

import pytest

from tests.helpers import codes

UNITS, IN_UNITS = "dadN_unit,dK_unit", "m/cycle,MPa sqrt(m)"
PARIS = {"paris_C": 1e-11, "paris_m": 3}


@pytest.fixture
def table(write):
    def table(headers, *rows):
        lines = (f"alloy-{n},1e-11,3,{IN_UNITS},{row}" for n, row in enumerate(rows, start=1))
        return write("\n".join([f"material,C,m,{UNITS},{headers}", *lines]))

    return table


def values(cli, key="alloy-1"):
    return cli.json("show", key)["sets"][0]["values"]


@pytest.mark.parametrize(
    ("headers", "row", "expected"),
    [
        ("law", "Paris-Erdogan law", PARIS),
        ("law", "", PARIS),
        ("Fitted with,γ", "WALKER,0.6", {"walker_C": 1e-11, "walker_m": 3, "walker_gamma": 0.6}),
        (
            "Model,Kc (ksi sqrt(in))",
            "Forman eq.,60",
            {"forman_C": 1e-11, "forman_m": 3, "forman_Kc": 60 * 1.098843},
        ),
        ("Reference", "Walker (1970)", PARIS),
    ],
)
def test_a_law_under_any_header(cli, table, headers, row, expected):
    found = cli.json("import properties --source Made-up", table(headers, row))
    assert "law-assumed" not in codes(found["findings"])
    assert values(cli) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("header", "cell", "law"),
    [("Remarks", "of the Forman equation at R=0", "Forman"), ("gamma", "0.5", "Walker")],
)
def test_a_hint_of_another_law_is_warned_of(cli, table, header, cell, law):
    found = cli.json("import properties --source Made-up", table(header, cell))
    warned = {each["code"]: each["message"] for each in found["findings"]}
    assert f"'{header}' speaks of {law}" in warned["law-assumed"]
    assert values(cli) == PARIS


@pytest.mark.parametrize(
    ("lines", "rows"),
    [
        ("Forman constants|{header}|a,{row}", [3]),
        ("# Walker's equation|{header}|a,{row}", [3]),
        ("Paris constants|{header}|a,{row}|Walker constants|b,{row}", [5]),
        ("{header}|a,{row}|All by Forman's law", [2]),
        ("Paris constants|{header}|a,{row}", []),
    ],
)
def test_a_law_in_a_title_is_warned_of(cli, write, lines, rows):
    text = lines.format(header=f"material,C,m,{UNITS}", row=f"1e-11,3,{IN_UNITS}")
    found = cli.json("import properties --source Made-up", write(text.replace("|", "\n")))
    warned = [each["message"] for each in found["findings"] if each["code"] == "law-assumed"]
    assert [int(re.search(r"row (\d+):", each)[1]) for each in warned] == rows


@pytest.mark.parametrize("law", ["NASGRO", "our own"])
def test_an_unknown_law_stops_the_import_until_its_row_is_left_out(cli, table, law):
    command = ("import properties --source Made-up", table("law", "Paris", law))
    error = cli.error(*command)
    assert f"row 3, column 'law': '{law}' is none of the laws" in error
    assert f'--where "6!={law}"' in error
    cli.json(*command, "--where", f"6!={law}")
    assert values(cli) == PARIS
    assert "no material" in cli.error("show alloy-2")
