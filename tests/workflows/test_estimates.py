import pytest

import fatiguedb as fdb
from fatiguedb import estimate
from fatiguedb.core.audit import audit
from fatiguedb.workflows.curation.estimating import MEASURED_ON
from fitting.estimates import ESTIMATES
from tests.helpers import codes
from validation.estimates import life_ratios, rows_of, share_within

STEEL = "estimate --family steel --set E=200GPa"


def values_of(fit):
    return [each["value"] for each in fit["parameters"].values()]


def test_three_methods_side_by_side(cli):
    found = cli.json(STEEL, "--set", "uts=1000", "--set", "hardness_HB=300")
    assert {name: values_of(fit) for name, fit in found["fits"].items()} == {
        "hardness": pytest.approx([1500, -0.09, 0.3685, -0.56]),
        "uniform-law": pytest.approx([1500, -0.087, 0.4425, -0.58, 1650, 0.15]),
        "medians": pytest.approx([1500, -0.09, 0.45, -0.59]),
    }
    fit = found["fits"]["hardness"]
    assert fit["parameters"]["b"] == {"value": -0.09, "stderr": None, "interval": None}
    assert (found["recommended"], found["saved"], fit["warnings"]) == ("hardness", None, [])
    assert codes(found["warnings"]) == ["estimated"]


@pytest.mark.parametrize(
    ("family", "method", "expected"),
    [
        ("Aluminum", "uniform-law", [835, -0.095, 0.35, -0.69]),
        ("titanium", "uniform-law", [835, -0.095, 0.35, -0.69]),
        ("al", "medians", [950, -0.11, 0.28, -0.66]),
        ("ti", "medians", [950, -0.10, 0.50, -0.69]),
        ("cast iron", "medians", [600, -0.08, 0.04, -0.52]),
        ("nickel", "medians", [700, -0.08, 0.15, -0.59]),
    ],
)
def test_other_families(starter, family, method, expected):
    found = estimate(starter, values={"uts": 500}, family=family, method=method)
    assert [*found.constants.values()] == pytest.approx(expected)
    assert "no-modulus" in codes(found.warnings)


def test_accuracy_on_the_320_steels(reference):
    steels = [row.values for row in rows_of(reference / "property-tables" / "steels_320.csv")]
    shares = [share_within(life_ratios(steels, m.rules["steel"]), 3) for m in ESTIMATES.values()]
    assert shares == pytest.approx([0.87, 0.81, 0.73], abs=0.015)
    for name, span in MEASURED_ON.items():
        known = [each[name] for each in steels if name in each]
        assert (min(known), max(known)) == span
    assert not any(audit(each, "steel") for each in steels)


def test_a_saved_estimate_is_a_draft_that_marks_each_life(cli):
    saved = cli.json("estimate --material 2024-t4 --set E=73GPa --save")["saved"]
    stored = next(each for each in cli.json("show 2024-t4")["sets"] if each["id"] == saved)
    assert (stored["origin"], stored["status"]) == ("estimated", "draft")
    assert stored["values"]["sigma_f"] == pytest.approx(1.9 * 476)
    life = cli.json("life strain --material 2024-t4 --strain-amplitude 0.5%")
    assert "estimated" in codes(life["warnings"])
    assert {each["origin"] for each in life["provenance"]} == {"estimated", "derived"}
    again = cli.json("estimate --material 2024-t4 --set E=73GPa --save")
    assert (again["saved"], codes(again["warnings"])[-1]) == (saved, "already-saved")


def test_saving_under_a_new_key_keeps_the_family(cli):
    assert cli.json(STEEL, "--set", "uts=600", "--save", "--material", "Lot 9")["saved"]
    assert cli.catalogue.material("lot-9").family == "steel"


def test_an_estimate_says_when_it_displaces_a_measured_draft(cli):
    assert "draft-in-use" not in codes(cli.json("estimate --material man-ten --save")["warnings"])
    found = cli.json("estimate --material sae-1045-410hb --save")
    assert codes(found["warnings"]) == ["estimated", "measured-set", "draft-in-use"]


def test_estimates_are_no_duplicates_and_no_rival_sources(catalogue):
    for key in ("man-ten", "a", "b"):
        estimate(catalogue, key, {"uts": 600, "E": 2e5}, family="steel", save=True)
    assert fdb.check(catalogue, "man-ten").tally.keys() <= {"inconsistent", "marginal"}
    assert fdb.check(catalogue, "a").tally == {}


def test_a_method_that_leaves_no_ductility_is_skipped(cli):
    found = cli.json(STEEL, "--set", "uts=2300")
    assert ([*found["fits"]], "ductility" in found["skipped"]["uniform-law"]) == (["medians"], True)
    assert "ductility" in cli.error(STEEL, "--set", "uts=2300", "--method", "uniform-law", status=1)


def test_a_strength_in_ksi_is_doubted_in_the_estimate_and_in_its_lives(cli):
    found = cli.json(STEEL, "--set", "uts=87", "--save", "--material", "new")
    assert {"implausible", "outside-range"} <= set(codes(found["warnings"]))
    assert "unusual uts" in cli("life strain --material new --strain-amplitude 0.5%").out


@pytest.mark.parametrize(
    ("words", "message", "status"),
    [
        ("estimate --set uts=600", "--family", 2),
        ("estimate --set uts=600 --family copper", "steel, cast-iron", 2),
        ("estimate --material az31b", "magnesium", 2),
        ("estimate --material man-tem", "Did you mean man-ten", 2),
        ("estimate --material man-ten/strain-life/2", "monotonic", 2),
        (STEEL, "--set uts=VALUE", 2),
        (f"{STEEL} --set uts=-600", "No metal has uts", 2),
        (f"{STEEL} --set uts=600 --set b=-0.1", "--set b", 2),
        (f"{STEEL} --set uts=600 --save", "--material", 2),
        (f"{STEEL} --set uts=600 --method guess", "hardness, uniform-law, medians", 2),
        ("estimate --material 2024-t4 --method hardness", "steel only", 1),
    ],
)
def test_what_cannot_be_estimated(cli, words, message, status):
    assert message in cli.error(words, status=status)


def test_text_and_plot(cli, tmp_path):
    run = cli("estimate --material man-ten --units us --plot curves.svg")
    assert "Estimated strain-life constants of man-ten" in run.out
    assert "Not hardness: it needs hardness_HB" in run.out
    assert (tmp_path / "curves.svg").stat().st_size > 10_000
