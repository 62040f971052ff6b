"""A life is never long only because of the set that it happened to take."""

import math

import pytest

import fatiguedb as fdb
from fatiguedb.core.errors import FatigueError
from fatiguedb.report.display import Display
from fatiguedb.report.showing import document_of
from fatiguedb.workflows.lives import predictions
from tests.helpers import codes
from tests.notices.passed_over import FILES
from tests.workflows.test_choosing import (  # noqa: F401
    CAMPAIGNS,
    COLD_AND_HOT,
    CRACK,
    CUBIC,
    LINE,
    PARIS,
    STRAIN,
    add,
    basquin,
    life,
    numbers,
)

# ruff: noqa: F811

SAVE = "--method basquin --save --material a"


def text_of(found):
    return str(document_of(found, Display()).blocks)


def said(found, code):
    (message,) = (each.message for each in found.warnings if each.code == code)
    return message


@pytest.fixture
def two_ratios(add):
    add(LINE, "20,-1,,,1000,-0.1", "20,0.1,,,400,-0.1")
    add("uts (MPa)", "1000")


@pytest.fixture
def workings(monkeypatch):
    """Counts the lives that are worked out."""
    calls, by_sets = [], predictions.by_sets
    monkeypatch.setattr(predictions, "by_sets", lambda *a: calls.append(a) or by_sets(*a))
    return calls


def mixed(reversed_cycles):
    return fdb.Blocks([150, 300], [1e4, reversed_cycles], [150 * 1.1 / 0.9, 0])


def test_a_life_of_mixed_ratios_never_passes_the_sum_by_cycle(two_ratios):
    for count in (0, 10, 1e3, 1e4, 1e5, 1e6, 1e7):
        by_cycle = 1 / (1e4 / basquin(400, -0.1, 150) + count / basquin(1000, -0.1, 300))
        assert life(loading=mixed(count)).life.repeats <= 1.02 * by_cycle


def test_mixed_ratios_name_the_other_lives_and_rerun(two_ratios, catalogue, add):
    found = life(loading=mixed(1e4))
    assert found.life == life("a/stress-life/2", loading=mixed(1e4)).life
    message = said(found, "mixed-ratios")
    assert "gives 16.81 repeats" in message
    by_cycle = 1 / (1e4 / basquin(400, -0.1, 150) + 1e4 / basquin(1000, -0.1, 300))
    assert f"about {by_cycle:.4g} repeats" in message
    add(LINE, "20,0.1,,,300,-0.1")
    assert fdb.rerun(catalogue, found.id).agrees


def test_a_ripple_at_another_ratio_does_not_choose(two_ratios):
    found = life(loading=fdb.History([-300, 300, 280, 290, -300]))
    assert (numbers(found), codes(found.warnings)) == ([1], ["draft", "draft"])


def test_nodes_take_the_shortest_life_too(two_ratios):
    found = fdb.node_lives("a", mixed(1e4), nodes={1: 1, 2: 0.8, 3: -0.5}, kind="stress")
    assert found.nodes.repeats[0] == pytest.approx(life(loading=mixed(1e4)).life.repeats)
    assert found.life.repeats == pytest.approx(found.nodes.repeats[0])


def test_a_crack_takes_the_set_of_the_cycles_that_grow_it(add, catalogue):
    add(f"R,{PARIS}", f"0.1,1e-11,{CUBIC}", f"0.7,5e-11,{CUBIC}")
    for large in (0.1, 10):
        blocks = fdb.Blocks([135, 30], [large, 100], [165, 270])
        found = fdb.crack_life("a", blocks, **CRACK)
        assert found.life == fdb.crack_life("a/crack-growth/2", blocks, **CRACK).life
        assert fdb.rerun(catalogue, found.id).agrees
    assert "a/crack-growth/1" in said(found, "mixed-ratios")
    flaws = (
        fdb.crack_life(
            each, blocks, Y=1, af="10mm", wanted_life="100000 cycles"
        ).crack.largest_initial_flaw
        for each in ("a", "a/crack-growth/2")
    )
    assert len(set(flaws)) == 1


def test_cycles_that_start_no_crack_still_choose_the_law_that_grows_it(add, catalogue):
    add(STRAIN, COLD_AND_HOT[0])
    add(f"R,{PARIS}", f"0.1,1e-11,{CUBIC}", f"0.7,5e-11,{CUBIC}")
    found = fdb.total_life("a", fdb.Blocks([200, 40], [10, 3000], [0, 200]), kf=2, **CRACK)
    assert numbers(found, "crack-growth") == [2]
    assert fdb.rerun(catalogue, found.id).agrees


def test_mixed_ratios_between_temperatures(two_ratios, add, catalogue):
    add(LINE, "400,-1,,,800,-0.1", "400,0.1,,,350,-0.1")
    cold, found, hot = (life(loading=mixed(1e4), temperature=t) for t in (20, 210, 400))
    assert found.life.cycles == pytest.approx(math.sqrt(cold.life.cycles * hot.life.cycles))
    assert numbers(found) == [2, 4]
    assert fdb.rerun(catalogue, found.id).agrees


def test_a_sum_by_cycle_that_is_shorter_still_is_told(add):
    add("R,sn_A (MPa),sn_B", "-1,600,-0.05", "0.1,20000,-0.33")
    blocks = fdb.Blocks([150, 400], [1e6, 1e3], [183.3, 0])
    assert "Even this is too long" in said(life(loading=blocks, mean_stress="none"), "mixed-ratios")


@pytest.mark.parametrize(
    "stated", ["--stress-ratio 0.1", "--temperature 600", "--tested-kt 3", "--environment brine"]
)
def test_a_refit_that_states_a_condition_replaces_its_draft(cli, write, catalogue, stated):
    file = write("Stress (MPa),Cycles\n800,42000\n800,61000\n640,230000\n500,1150000\n500,1600000")
    cli.json(f"fit sn {SAVE}", file)
    before = life(amplitude=400, mean_stress="swt")
    cli.json(f"fit sn {SAVE} --map stress_range=1 {stated}", file)
    found = life(amplitude=400, mean_stress="swt")
    assert numbers(found) == [2]
    assert "a refit has replaced a/stress-life/1" in found.choices[0].reason
    assert [each.in_use for each in catalogue.material("a").sets] == [False, True]
    assert fdb.rerun(catalogue, before.id).agrees
    if "600" in stated:
        with pytest.raises(FatigueError, match="not extrapolated"):
            life(amplitude=400, temperature=300)
    fdb.approve(catalogue, "a/stress-life/1", reason="Checked")
    assert "a/stress-life/2" in said(life(amplitude=400), "restated")


def test_other_tests_of_one_file_replace_no_draft(cli, write):
    rows = ["x,400,1e4", "x,300,1e5", "x,200,3e6", "y,400,2e4", "y,300,9e4", "y,200,1e6"]
    file = write("\n".join(["Oven,Sa (MPa),N", *rows]))
    cli.json(f"fit sn {SAVE} --where Oven=x", file)
    cli.json(f"fit sn {SAVE} --where Oven=y --temperature 400", file)
    assert numbers(life(amplitude=300)) == [1]
    assert life(amplitude=300, temperature=200).warnings[0].code == "end-assumed"


def test_a_weaker_set_in_the_gap_is_named(add):
    add(LINE, "20,-1,,,1000,-0.1", "400,-1,,,700,-0.1", "200,0.1,,,300,-0.1")
    near, past = (life(amplitude=200, temperature=t, mean_stress="swt") for t in (215, 216))
    assert f"{near.life.cycles:,.0f} cycles by a/stress-life/3" in said(
        past, "shorter-by-other-set"
    )
    assert "shorter-by-other-set" not in codes(near.warnings)


def test_the_set_on_the_other_side_of_an_untested_ratio_is_named(add):
    add(LINE, ",-1,,,900,-0.1", ",0.5,,,900,-0.1")
    found = life(amplitude=200, stress_ratio=0.1, mean_stress="swt")
    assert "a/stress-life/1" in said(found, "shorter-by-other-set")
    assert codes(life(amplitude=200, stress_ratio=0.5).warnings) == ["draft"]


def test_a_limit_above_the_lines_own_failures_is_warned_of(cli):
    cli.json(f"fit sn --where R=-1 {SAVE}", CAMPAIGNS / "three_ratios.csv")
    cli.json("fit staircase --save --material a", CAMPAIGNS / "stairs.csv")
    assert "broke at 160 MPa, 190 MPa" in said(life(amplitude=190), "broke-in-tests")
    for warned in (
        life(amplitude=80, kf=2),
        life(loading=fdb.Blocks([250, 165], [1, 1e3])),
        fdb.node_lives("a", nodes={1: 1, 2: 0.66}, kind="stress", amplitude=250),
    ):
        assert "broke-in-tests" in codes(warned.warnings)
    for sound in (
        life(amplitude=159),
        life(amplitude=250),
        life(amplitude=160, below_limit="extend"),
    ):
        assert "broke-in-tests" not in codes(sound.warnings)


def test_a_set_that_left_out_failures_in_compression(cli, write):
    cli.json("fit sn --method walker --save --material a", write(FILES["pressed.csv"]))
    assert "from ±260 MPa" in said(life(amplitude=400, stress_ratio=10), "broke-in-tests")
    text = cli("show a").out
    assert "Left out: it was never in tension (specimen 1, 2)" in text
    assert "mixed-conditions" not in text


def test_a_group_is_named_with_a_weaker_one(cli, catalogue):
    cli.json(f"fit sn --by Heat {SAVE}", CAMPAIGNS / "two_batches.csv")
    assert "422,402 cycles by a/stress-life/1 (Heat = H1)" in said(
        life(amplitude=400), "sources-disagree"
    )
    fdb.approve(catalogue, "a/stress-life/1", reason="Checked")
    found = life(amplitude=400)
    assert found.choices[0].reason == "the group Heat = H1; approved"
    assert "59,322 cycles by a/stress-life/2 (Heat = H2)" in said(found, "shorter-by-other-set")
    assert not life("a/stress-life/1", amplitude=400).warnings


def test_of_many_groups_few_are_tried_and_the_weakest_is_found(cli, write, workings):
    tests = ((400, 1e4), (300, 1.1e5), (200, 3e6))
    rows = [
        f"H{heat},{size},{cycles * (0.1 if heat == 9 else 1 + heat / 100)}"
        for heat in range(20)
        for size, cycles in tests
    ]
    cli.json(f"fit sn --by Heat {SAVE}", write("\n".join(["Heat,Sa (MPa),N", *rows])))
    found = life(amplitude=300)
    assert codes(found.warnings) == ["shorter-by-other-set", "draft"]
    assert "(Heat = H9)" in found.warnings[0].message
    assert len(workings) == 7


def test_one_set_is_worked_out_once(add, workings):
    add(LINE, "20,-1,,,1000,-0.1")
    life(loading=mixed(1e4), mean_stress="swt")
    assert len(workings) == 1


def test_between_temperatures_the_gravest_is_first_and_figures_say_whose_they_are(add):
    add(STRAIN, *COLD_AND_HOT)
    add(f"Temperature (C),{PARIS}", f"20,1e-11,{CUBIC}", f"400,4e-11,{CUBIC}")
    add("Temperature (C),yield_strength (MPa)", "20,700", "400,400")
    found = fdb.total_life("a", kf=2, temperature=115, max=280, min=0, **CRACK)
    assert found.warnings[0].code == "lefm-invalid"
    assert all(each.set in said(found, "draft") for each in found.choices)
    assert "holds (at 20 °C; at 400 °C: holds for 0 % of the life)" in text_of(found)


def test_the_reason_between_temperatures_is_true(two_ratios, add):
    add(LINE, "400,-1,,,700,-0.1")
    found = life(amplitude=150, stress_ratio=0.1, temperature=210)
    assert found.choices[0].reason.startswith("none that reaches this temperature")
    assert "a/stress-life/2" in said(found, "shorter-by-other-set")


def test_no_false_alarms_between_temperatures(add):
    add(f"{LINE},fatigue_limit (MPa)", "20,-1,,,1000,-0.1,300", "400,-1,,,700,-0.1,150")
    pinned = life("a/stress-life/1", "a/stress-life/2", amplitude=310, temperature=210)
    assert codes(pinned.warnings) == ["interpolated", "draft"]
    alone = life(amplitude=200, temperature=210)
    assert codes(alone.warnings) == ["one-life-infinite", "draft"]
    assert "Nothing is interpolated" in text_of(alone)
    assert "no-damage" in codes(life(amplitude=100, temperature=210).warnings)


def test_a_b_that_was_not_determined_is_told_once(add):
    caution = "b was not determined, so the curve holds only within the lives tested"
    add(f"{STRAIN},Origin,Caution", f'20,200000,500,-0.001,0.25,-0.5,fitted,"{caution}"')
    told = codes(fdb.strain_life("a", strain_amplitude=0.01).warnings)
    assert "caution" in told
    assert "implausible" not in told


def test_an_endless_ratio_is_from_zero_to_compression(cli, write):
    words = "life stress --set sn_A=1000 --set sn_B=-0.1 --mean-stress none --stress-ratio -inf"
    for size in ("--min -400", "--amplitude 200", "--range 400"):
        loading = cli.json(f"{words} {size}")["loading"]
        assert (loading["amplitude"], loading["mean"]) == (200, -200)
    assert "maximum is zero" in cli.error(f"{words} --max 400")
    found = cli.json(f"{words} --blocks", write("Sa (MPa),n\n200,100"))
    assert found["worst_cycles"][0]["mean"] == -200
    assert cli.json("rerun", found["id"])["agrees"]


@pytest.mark.parametrize("method", ["walker", "equivalent-stress"])
def test_a_set_across_ratios_is_not_revised_to_one(cli, method):
    cli.json(f"fit sn --method {method} --save --material a", CAMPAIGNS / "three_ratios.csv")
    assert "as a range" in cli.error("revise a/stress-life/1 --stress-ratio 0.1 --reason Slip")
