import pytest

import fatiguedb as fdb
from fatiguedb.core.units import KSI
from tests.helpers import SAE_1137, codes

STEEL = (
    "Material,E (GPa),UTS (MPa),σf′ (MPa),b,εf′,c,K′ "
    "(MPa),n′\nX1,200,600,1000,-0.1,1,-0.5,1000,0.2\n"
)
VARIANTS = "material,condition,uts_MPa,aliases"


def sets_of(catalogue, key):
    return {each.kind: each for each in catalogue.material(key).sets}


def test_a_row_becomes_drafts_with_their_source(catalogue, write):
    imported = fdb.import_properties(catalogue, write(STEEL), source="Handbook 3")
    assert imported.ids == ("x1/monotonic/1", "x1/strain-life/1")
    stored = sets_of(catalogue, "x1")["strain-life"]
    assert (stored.status, stored.origin, stored.source) == ("draft", "published", "Handbook 3")
    assert (stored.values["E"], stored.given["E"], stored.verdict) == (
        200e3,
        "200 GPa",
        "consistent",
    )


def test_without_a_citation_the_file_is_the_source(catalogue, write):
    assert codes(fdb.import_properties(catalogue, write(STEEL)).findings) == ["no-citation"]
    assert "table.csv (SHA-256 " in sets_of(catalogue, "x1")["monotonic"].source


def test_the_same_table_saved_another_way_adds_nothing(catalogue, write):
    fdb.import_properties(catalogue, write(STEEL))
    again = write(STEEL.replace(",", ";").replace(".", ",").encode("utf-16"), "copy.txt")
    assert fdb.import_properties(catalogue, again).added == 0


def test_a_dry_run_and_a_bad_last_row_store_nothing(catalogue, write):
    before = catalogue.path.read_bytes()
    assert fdb.import_properties(catalogue, write(STEEL), dry_run=True).added == 2
    with pytest.raises(fdb.FatigueError, match="already names man-ten"):
        fdb.import_properties(catalogue, write("material,uts_MPa,aliases\nA,500,\nB,600,manten\n"))
    assert catalogue.path.read_bytes() == before


def test_another_condition_is_another_material(catalogue, write):
    text = "material,condition,uts_MPa\nMan-Ten,cold drawn,700\nY,annealed,400\nY,Q&T,900\n"
    imported = fdb.import_properties(catalogue, write(text))
    assert imported.new_materials == ("man-ten-cold-drawn", "y-annealed", "y-q-t")


@pytest.mark.parametrize(
    ("header", "row", "kind", "values"),
    [
        (
            "sigma_f_MPa,b",
            "1000,-0.1",
            "stress-life",
            {"sn_A": 1000 * 2**-0.1, "sn_B": -0.1, "sigma_f": 1000, "b": -0.1},
        ),
        ("A (ksi),B", "100,-0.1", "stress-life", {"sn_A": 100 * KSI, "sn_B": -0.1}),
        ("C (MPa),D (MPa)", "1706,-241", "stress-life", {"sn_C": 1706, "sn_D": -241}),
        ("Rm,A (%),RA", "500,20,60", "monotonic", {"uts": 500, "reduction_in_area": 0.6}),
        (
            "C,m,dadN_unit,dK_unit",
            "3.16227766e-13,3,mm/cycle,MPa√mm",
            "crack-growth",
            {"paris_C": 1e-11, "paris_m": 3},
        ),
    ],
)
def test_columns_decide_the_kind(catalogue, write, header, row, kind, values):
    fdb.import_properties(catalogue, write(f"material,{header}\nZ,{row}\n"))
    assert {k: s.values for k, s in sets_of(catalogue, "z").items()} == {
        kind: pytest.approx(values, rel=1e-8, abs=0)
    }


def test_monotonic_hardening_is_not_taken_for_cyclic(catalogue, write):
    imported = fdb.import_properties(catalogue, write(STEEL.replace("K′", "K").replace("n′", "n")))
    assert "columns-unread" in codes(imported.findings)
    assert sets_of(catalogue, "x1")["strain-life"].verdict == "incomplete"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STEEL.replace(" (GPa)", ""), "row 2, column 'E'.*units={.E.: .GPa.}"),
        (STEEL.replace("-0.1", "tbd"), "row 2, column 'b'"),
        ("material,C,m\nZ,1e-11,3\n", "dadN_unit"),
        ("uts\n500\n", 'columns={"material": '),
    ],
)
def test_bad_tables(catalogue, write, text, message):
    with pytest.raises(fdb.FatigueError, match=message):
        fdb.import_properties(catalogue, write(text))


def test_tests_are_imported_once(catalogue):
    first, second = (
        fdb.import_tests(catalogue, SAE_1137, material="Lot 7", E="208GPa") for _ in "12"
    )
    assert (first.added, second.added, second.ids) == (6, 0, ("lot-7/tests/1",))
    (series,) = catalogue.material("lot-7").series
    assert (series.E, series.specimens[0].cycles) == (208e3, 2117)


def test_the_320_steels_are_imported_once(catalogue, reference):
    path = reference / "property-tables" / "steels_320.csv"
    imported = fdb.import_properties(catalogue, path)
    assert imported.added + imported.unchanged == 640
    assert fdb.import_properties(catalogue, path).added == 0


def test_rows_find_their_materials_again_by_alias_and_in_any_order(catalogue, write):
    rows = ["Y,annealed,400,y1", "Y,Q&T,900,", "y1,,410,"]
    first = fdb.import_properties(catalogue, write("\n".join([VARIANTS, *rows])))
    assert first.ids == ("y-annealed/monotonic/1", "y-q-t/monotonic/1", "y-annealed/monotonic/2")
    for some in (rows[::-1], rows[1:2]):
        again = fdb.import_properties(catalogue, write("\n".join([VARIANTS, *some])))
        assert (again.added, again.new_materials) == (0, ())
