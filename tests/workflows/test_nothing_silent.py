"""What must not be lost or disguised on the way through an import, an export or a correction."""

import pytest

from fatiguedb.core.audit import examine
from fatiguedb.core.plausibility import Norms
from tests.helpers import codes

HEADER = "material,family,E_MPa,uts_MPa,sigma_f_MPa,b,eps_f,c,K_prime_MPa,n_prime\n"
NEW = "man-ten/strain-life/2"
LIFE = "life strain --strain-amplitude 0.4% --material"


def steels(*moduli):
    return HEADER + "".join(
        f"S{i},steel,{each},600,{1000 + 10 * i},-0.1,1,-0.5,{1000 + 10 * i},0.2\n"
        for i, each in enumerate(moduli)
    )


def sets_of(cli, key, *more):
    return {each["id"]: each for each in cli.json("show", key, *more)["sets"]}


@pytest.mark.parametrize(
    ("modulus", "mend"), [(208, {"E": 208e3}), (2.08e11, {"E": 208e3}), (0, None)]
)
def test_one_impossible_modulus_is_ranked_first_and_cannot_be_approved(cli, write, modulus, mend):
    table = write(steels(200e3, modulus, 205e3))
    summary = cli.json("check", table, status=1)["summary"]
    assert (summary["consistent"], summary["invalid"]) == (2, 1)
    imported = cli.json("import properties --source Book", table)
    first = imported["findings"][0]
    assert (imported["added"], first["row"], first["property"], first["mend"]) == (6, 3, "E", mend)
    assert all(each["property"] for each in imported["findings"])
    for kind in ("monotonic", "strain-life"):
        assert "revise" in cli.error("approve --reason x", f"s1/{kind}/1", status=1)
    assert "--set" in cli.error("export s1 --format abaqus --set poisson=0.3")
    assert "--set E" in cli.error("estimate --material s1")
    mended = cli.json("revise s1/strain-life/1 --set E=208GPa --reason Unit")
    assert mended["set"]["verdict"] == "consistent"


def test_a_slip_that_two_sets_of_a_row_share_is_listed_once(cli, write):
    assert cli("check", write(steels(208, *[200e3] * 40))).out.count("GPa taken for MPa") == 1


def test_a_column_in_the_wrong_unit_is_audited_but_not_stored(cli, write):
    table = write(steels(200, 208, 205))
    assert "wrong-unit" in codes(cli.json("check", table, status=1)["warnings"])
    assert "wrong-unit" in codes(cli.json("import properties --dry-run", table)["findings"])
    assert "--column-unit E=GPa" in cli.error("import properties", table)


def test_the_mend_of_one_slip_is_not_offered_for_another():
    b, c = examine({"sigma_f": 900, "b": 0.1, "eps_f": 1, "c": 0.5}, Norms("steel"))
    assert {**b.mend, **c.mend} == {"b": -0.1, "c": -0.5}
    assert "or else" not in b.message + c.message


def test_a_zero_is_taken_for_a_gap():
    assert all("missing value" in each.message for each in examine({"b": 0, "c": 0}, Norms()))


@pytest.mark.parametrize("name", ["bar.csv", "bar.xlsx"])
def test_a_table_keeps_an_estimate_marked_and_a_withdrawn_set_out_of_use(cli, tmp_path, name):
    for strength in (600, 900):
        words = f"estimate --save --material bar --family steel --set E=200GPa --set uts={strength}"
        cli.json(words)
    cli.json("withdraw bar/strain-life/2 --reason Mistyped")
    cli.json("export bar --out", name)
    there = ("--db", tmp_path / "other.sqlite")
    assert "Withdrawn: bar/strain-life/2" in cli("import properties", name, *there).out
    life = cli.json(LIFE, "bar", *there)
    assert life["life"] == pytest.approx(cli.json(LIFE, "bar")["life"])
    assert "estimated" in codes(life["warnings"])
    assert "Confirm it by test" in cli("export bar --format html").out


def test_a_country_is_no_origin(cli, write):
    table = write("material,origin,uts_MPa\nBar,Sweden,600\n")
    assert "columns-unread" in codes(cli.json("import properties", table)["findings"])


def test_what_a_row_adds_to_a_stored_set_is_not_dropped_in_silence(cli, write):
    table = write("material,uts_MPa,source\nBar,600,Paper\n")
    cli.json("import properties --source Handbook", table)
    assert sets_of(cli, "bar")["bar/monotonic/1"]["source"] == "Paper; read in Handbook"
    assert not cli.json("import properties", table)["findings"]
    table = write("material,uts_MPa,source,caution\nBar,600,Paper,thin sheet only\n")
    (finding,) = cli.json("import properties", table)["findings"]
    assert "row 2 (another caution for bar/monotonic/1)" in finding["message"]
    assert "no name" in cli.error("import properties --material rod", table)


def test_json_brings_the_steps_taken_on_sets_that_both_catalogues_have(cli, empty_location):
    there = ("--db", empty_location)
    revision = cli.json("revise --set n_prime=0.2 --reason Misread", NEW)["id"]
    cli.json("approve --reason Agreed --allow-inconsistent", revision)
    cli.json("export man-ten --out m.json")
    assert "--dry-run" in cli.error("check m.json")
    plain = cli.json("import properties m.json --dry-run", *there)
    assert "status-differs" in codes(plain["findings"])
    for _ in range(2):
        cli.json("import properties m.json --keep-approvals", *there)
    assert cli.json(LIFE, "man-ten", *there)["life"] == cli.json(LIFE, "man-ten")["life"]
    here, other = (cli.json("export", NEW, *db)["sets"][-1] for db in ((), there))
    assert (other["status"], other["events"]) == ("superseded", here["events"])

    cli.json("withdraw --reason Wrong", revision, *there)
    again = cli.json("import properties m.json --keep-approvals", *there)
    assert codes(again["findings"]) == ["status-differs"]
    assert sets_of(cli, "man-ten", *there)[revision]["status"] == "withdrawn"


def test_a_correction_is_followed_through_a_repair(cli):
    published = "sae-1045-410hb/strain-life/1"
    repaired = cli.json("repair --reason SWT", published)["id"]
    life = cli.json(LIFE, repaired)["id"]
    assert cli.json("impact", published)["built_on"] == {repaired: 1}
    assert f"impact {repaired}" in cli("impact", published).out
    assert "built-on" in codes(cli.json("withdraw --reason Misprint", published)["warnings"])
    assert codes(cli.json("trace", life)["warnings"]) == ["withdrawn"]


def test_a_correction_is_followed_through_an_estimate(cli):
    tensile = "aisi-4340/monotonic/1"
    estimate = cli.json("estimate --material aisi-4340 --set E=200GPa --save")["saved"]
    life = cli.json(LIFE, "aisi-4340")["id"]
    assert [each["id"] for each in cli.json("trace", life)["sets"]] == [estimate, tensile]
    revision = cli.json("revise --set uts=1200 --reason Misread", tensile)["id"]
    assert "built-on" in codes(cli.json("approve --reason Agreed", revision)["warnings"])
    assert f"impact {estimate}" in cli("impact", tensile).out
    assert codes(cli.json("trace", life)["warnings"]) == ["superseded"]


def test_rival_sets_stop_only_what_needs_one(cli):
    cli.json("approve man-ten/strain-life/1 --reason Both --allow-inconsistent")
    for words in ("compare man-ten rqc-100", "repair man-ten", "export man-ten --format abaqus"):
        assert "ID in place of man-ten" in cli.error(words)
    assert cli.json("estimate --material man-ten")["recommended"] == "medians"


def test_a_card_needs_only_the_cyclic_curve_and_its_advice_works(cli, write):
    cli.json("import properties", write("material,E_GPa,K_prime_MPa,n_prime\nBar,200,1000,0.2\n"))
    assert "Add --set poisson=0.3" in cli.error("export bar --format abaqus")
    run = cli("export bar --format abaqus --set poisson=0.3")
    stress, strain = map(float, run.out.splitlines()[-1].split(","))
    assert stress == pytest.approx(1000 * strain**0.2)
    assert "rely on this card" in run.err
    assert "A card needs K_prime, n_prime" in cli.error("export aisi-4340 --format abaqus")


def test_a_csv_has_the_specimens_or_says_that_it_has_not(cli):
    cli.json("export sae-1137 --out tests.csv")
    cli.json("import tests tests.csv --material copy")
    original, copy = (cli.json("show", key)["series"][0] for key in ("sae-1137", "copy"))
    for old, new in zip(original["specimens"], copy["specimens"], strict=True):
        assert new.pop("labels") == old.pop("labels")
        assert new == pytest.approx(old)
    cli.json("fit strain-life sae-1137/tests/1 --save")
    assert "[specimens-left-out]" in cli("export sae-1137 --format csv").err


def test_an_impossible_modulus_gives_no_life(cli, write):
    rows = "".join(f"M{E},{E},1000,-0.1,1,-0.5\n" for E in (200_000, 205_000, 208))
    cli.json("import properties", write(f"Material,E (MPa),σf′ (MPa),b,εf′,c\n{rows}"))
    assert "Revise it" in cli.error("life strain --material m208 --strain-amplitude 0.4%")


def test_a_list_marks_an_estimate(cli):
    cli.json("material add guess --family steel")
    cli.json("estimate --material guess --set hardness_HB=225 --set E=200GPa --save")
    assert "incomplete, estimated" in cli("list guess").out
