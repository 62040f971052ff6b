"""What the first release stored from files that it misread is found, and nothing else is."""

import lzma

import pytest

import fatiguedb as fdb
from tests.helpers import codes
from tests.servers import serving
from tests.workflows.misread.make_fixture import CASES, KEPT, LIVES

IDS = {name: f"P{number}" for number, name in enumerate(LIVES, start=1)}
CAUSES = {
    "percent cells": "as their format shows them",
    "milliseconds": "duration was 2000.0, and is now 2.0",
    "milliseconds in a PSD": "wf_xunit_string",
    "fixed width": "cut into 3 columns, and was into 2",
    "half cycles": "full and half cycles are added",
    "partitions": "its partitions are read",
    "raw counts": "was read then, and is refused now",
    "moment as a force": "is read as moment in kN·m, and was read as load in kN",
}
NEW_WARNINGS = {"spike": ["sentinel"], "padding": ["zero-padding"]}


@pytest.fixture
def released(write):
    return write(lzma.decompress(KEPT.read_bytes()), "released.sqlite")


def messages(found, code):
    return [each["message"] for each in found["warnings"] if each["code"] == code]


@pytest.mark.parametrize("name", CAUSES)
def test_a_rerun_says_why_its_input_reads_differently(cli, released, name):
    [message] = messages(
        cli.json("rerun", IDS[name], "--db", released, status=1), "input-reads-differently"
    )
    assert CAUSES[name] in message


@pytest.mark.parametrize("name", [name for name in LIVES if name not in CAUSES])
def test_an_input_that_was_read_rightly_reruns_the_same(cli, released, name):
    again = cli.json("rerun", IDS[name], "--db", released)
    assert again["life"] == pytest.approx(again["stored_life"])
    assert codes(again["warnings"]) == NEW_WARNINGS.get(name, [])


def test_impact_does_not_take_a_new_reading_for_the_effect_of_a_set(released):
    catalogue, affected = fdb.open_catalogue(released), {}
    for id, change in {
        "steel/stress-life/1": {"sn_A": 3200},
        "link/load-life/1": {"load_A": "400kN"},
        "plate/strain-life/1": {"b": -0.09},
    }.items():
        fdb.revise(catalogue, id, change, reason="A trial")
        affected |= {each.id: each for each in fdb.impact(catalogue, id).predictions}
    for name, id in IDS.items():
        if name in CAUSES:
            assert affected[id].ratio is None
            assert CAUSES[name] in affected[id].error
        else:
            assert affected[id].ratio == pytest.approx(2**10)


def test_the_page_of_a_prediction_says_why(released):
    with serving(released) as api:
        pages = {name: api.get(f"/predictions/{IDS[name]}").text for name in (*CAUSES, "spike")}
    assert "--missing-value -9999" in pages.pop("spike")
    for name, page in pages.items():
        assert CAUSES[name] in page


def test_check_points_to_failures_at_a_limit_until_its_advice_is_followed(cli, released):
    def pointed(*subject):
        return messages(cli.json("check", *subject, "--db", released), "unmarked-runouts")

    [message] = pointed()
    assert message.startswith("overshoot/tests/1 holds as failures 5 tests")
    assert "--runout-at 2000000, and withdraw overshoot/stress-life/1" in message
    assert pointed("overshoot") == pointed("overshoot/stress-life/1") == [message]
    assert pointed("sound") == []
    again = "fit sn --runout-at 2000000 --save --material overshoot --source Made-up"
    cli.json(again, CASES / "censor_overshoot.csv", "--db", released)
    cli.json("withdraw overshoot/stress-life/1 --reason Misread --db", released)
    assert pointed() == []


def test_no_starter_series_is_pointed_to(starter):
    assert "unmarked-runouts" not in codes(fdb.check(starter).warnings)


def test_a_series_that_the_release_stored_is_not_stored_twice(cli, released):
    again = "fit sn --method basquin --save --material sound --source Made-up"
    assert cli.json(again, CASES / "remarks.csv", "--db", released)["saved"].endswith("/1")
    assert len(cli.json("show sound --db", released)["series"]) == 1
