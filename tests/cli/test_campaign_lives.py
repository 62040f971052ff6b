"""From a saved campaign to a life: the set brings its rule, its means and its scatters."""

from pathlib import Path

import numpy as np
import pytest

import fatiguedb as fdb
from tests.cli.test_long_histories import stream_files
from tests.helpers import codes, shown

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"
STRESS = "life stress --material m"
ABOUT_MEANS = {"stress-ratio", "mean-ignored", "untested-ratio", "pooled-ratios"}


def save(cli, name, options="", kind="sn"):
    found = cli.json(f"fit {kind} --save --material m {options}", CAMPAIGNS / name)
    return found["fits"][found["recommended"]]


def about_means(life):
    return ABOUT_MEANS.intersection(codes(life["warnings"]))


@pytest.mark.parametrize(
    ("method", "cycles"), [("walker", 141_245), ("equivalent-stress", 114_094)]
)
def test_a_fit_across_ratios_brings_its_rule(cli, method, cycles):
    save(cli, "three_ratios.csv", f"--method {method}")
    life = cli.json(f"{STRESS} --max 350 --min 0")
    assert life["life"]["cycles"] == pytest.approx(cycles, rel=1e-3)
    assert (life["options"]["mean_stress"], about_means(life)) == ("walker", set())
    assert cli.json("rerun", life["id"])["agrees"]
    assert "Walker's rule" in cli.error(f"{STRESS} --max 350 --min 0 --mean-stress goodman")
    for loading in ("--max 900 --min 720", "--max -50 --min -700"):
        assert about_means(cli.json(f"{STRESS} {loading}")) == {"untested-ratio"}


def test_large_cycles_in_compression_are_not_passed_over_in_silence(cli, write):
    save(cli, "three_ratios.csv", "--method walker")
    blocks = write("Max (MPa),Min (MPa),Cycles\n300,0,1\n-10,-800,1\n")
    assert about_means(cli.json(f"{STRESS} --blocks", blocks)) == {"untested-ratio"}


def test_a_batch_tells_a_stated_rule_from_the_default(cli, write):
    save(cli, "three_ratios.csv", "--method walker")
    jobs = "kind,material,max,min,mean stress rule\nstress,m,350,0,\nstress,m,350,0,goodman\n"
    usual, stated = cli.json("batch --workers 1", write(jobs), status=1)["jobs"]
    assert usual["life"]["cycles"] == shown("141,245")
    assert "Walker's rule" in stated["error"]


def test_an_entered_exponent_replaces_the_fitted_one_and_its_confidence(cli):
    values = save(cli, "three_ratios.csv", "--method walker")["parameters"]
    life = cli.json(f"{STRESS} --max 400 --min 0 --set walker_gamma=0.5 --reliability 90%")
    median = (200 * 2**0.5 / values["sn_A"]["value"]) ** (1 / values["sn_B"]["value"])
    assert life["design"]["median"]["cycles"] == pytest.approx(median)
    assert life["design"]["confidence"] is None


def test_a_history_in_pieces_has_the_same_design_life(cli, monkeypatch):
    save(cli, "three_ratios.csv", "--method walker")
    np.save("h.npy", np.random.default_rng(0).normal(150, 70, 1000))
    words = f"{STRESS} --history h.npy --reliability 90%"
    whole = cli.json(words)["life"]
    stream_files(monkeypatch)
    assert cli.json(words)["life"] == pytest.approx(whole)


def test_a_held_mean_is_not_counted_twice(cli):
    save(cli, "constant_mean.csv")
    tested = cli.json(f"{STRESS} --amplitude 330 --mean 200")
    assert (tested["life"]["cycles"], about_means(tested)) == (pytest.approx(73e3, rel=0.05), set())
    # By Goodman, the same damage at zero mean.
    carried = cli.json(f"{STRESS} --amplitude {330 / (1 - 200 / 900)} --set uts=900")
    assert carried["life"] == pytest.approx(tested["life"])
    assert about_means(carried) == {"stress-ratio"}


def test_a_node_at_another_scale_is_not_at_the_held_mean(cli):
    save(cli, "constant_mean.csv")
    material = cli.catalogue.material("m", uts=900)
    nodes = fdb.node_lives(material, fdb.ConstantAmplitude(330, 200), {"a": 1, "b": 0.9}).nodes
    alone = fdb.stress_life(material, fdb.ConstantAmplitude(297, 180)).life.cycles
    assert nodes.cycles[1] == pytest.approx(alone)


@pytest.mark.parametrize("rule", ["", "--mean-stress swt"])
def test_tests_in_compression_give_their_life_and_warn_of_tension(cli, rule):
    save(cli, "compression.csv")
    tested = cli.json(f"{STRESS} --max 0 --min -700 {rule}")
    assert (tested["life"]["cycles"], about_means(tested)) == (pytest.approx(3e5, rel=0.05), set())
    warnings = cli.json(f"{STRESS} --amplitude 400 {rule}")["warnings"]
    assert any("never reached tension" in each["message"] for each in warnings)


def test_a_curve_above_a_ratio_of_one_is_not_harmless_by_swt(cli, write):
    cli.json("import properties", write("material,A_MPa,B,R\nm,1000,-0.1,10\n"))
    life = cli.json(f"{STRESS} --max -60 --min -560 --mean-stress swt")
    assert life["life"]["cycles"] == pytest.approx(4**10)


def test_pooled_ratios_are_taken_for_the_lowest(cli):
    values = save(cli, "three_ratios.csv", "--method basquin --where R>0")["parameters"]
    life = cli.json(f"{STRESS} --max 400 --min 40")
    expected = (180 / values["sn_A"]["value"]) ** (1 / values["sn_B"]["value"])
    assert life["life"]["cycles"] == pytest.approx(expected)
    assert about_means(life) == {"pooled-ratios"}


@pytest.mark.parametrize(
    ("name", "options", "life", "at"),
    [
        ("finite_plus_staircase.csv", "--method woehler", "stress", "280"),
        ("finite_plus_staircase_kN.csv", "--method woehler", "load", "14kN"),
        ("finite_plus_staircase_kN.csv", "--method random-limit", "load", "17.5kN"),
        ("finite_plus_staircase_kN.csv", "--method log-linear", "load", "17.5kN"),
        ("three_lots.csv", "--lots Heat", "stress", "320"),
    ],
)
def test_a_saved_curve_gives_the_design_life_of_its_fit(cli, name, options, life, at):
    (fitted,) = save(cli, name, f"{options} --at {at} --reliability 90%")["lives"]
    found = cli.json(f"life {life} --material m --amplitude {at} --reliability 90%")
    assert found["life"]["cycles"] == pytest.approx(fitted["design"], rel=1e-4)
    assert found["design"]["median"]["cycles"] == pytest.approx(fitted["median"])
    assert cli.json("rerun", found["id"])["agrees"]


def test_a_staircase_gives_a_line_its_limit_and_that_limits_scatter(cli):
    (on_line,) = save(cli, "line.csv", "--method basquin --at 188 --reliability 90%")["lives"]
    save(cli, "stairs.csv", kind="staircase")
    median = cli.json(f"{STRESS} --amplitude 188")
    assert (median["infinite"], "some-fail" in codes(median["warnings"])) == (True, True)
    design = cli.json(f"{STRESS} --amplitude 188 --reliability 90%")
    assert design["life"]["cycles"] == pytest.approx(on_line["design"])
