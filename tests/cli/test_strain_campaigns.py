"""Strain-life sets with a mean-stress rule, or without stresses: from their tests to lives."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fatiguedb as fdb
from tests.cli.test_long_histories import npy, stream_files
from tests.helpers import codes

CAMPAIGNS = Path(__file__).parents[1] / "campaigns"
MEANS, STRAIGHT, PLASTIC, ELASTIC = (
    CAMPAIGNS / f"{name}.csv"
    for name in ("mean_strain", "strain_only_straight", "plastic_given", "elastic_only")
)
FIT = "fit strain-life"
STEEL = "--set E=200GPa --set sigma_f=1000 --set b=-0.09 --set eps_f=0.5 --set c=-0.56"
LINE = "--set strain_A=0.05 --set strain_B=-0.25"
TURNS = [0.8, -0.2, 0.6, -0.8]


def on_line(strain):
    return (strain / 0.05) ** -4


def rerun(cli, life):
    assert cli.json(f"rerun {life['id']}")["agrees"]


@pytest.mark.parametrize(
    ("rule", "reversals"),
    [
        ("none", 53_610),
        ("morrow", 42_699),
        ("swt", 28_447),
        ("walker --set mean_stress_gamma=0.65", 21_393),
        ("walker --set mean_stress_gamma=0.5", 14_431),
        ("walker --set mean_stress_gamma=1", 53_610),
    ],
)
def test_each_rule_gives_the_reference_life(cli, rule, reversals):
    life = cli.json(
        f"life strain {STEEL} --strain-amplitude 0.3% --mean 100MPa --mean-stress {rule}"
    )
    assert round(life["life"]["reversals"]) == reversals


def test_walker_spares_a_loop_that_never_reaches_tension(cli):
    walker = f"life strain {STEEL} --mean-stress walker --strain-amplitude 0.1% --mean=-300MPa"
    assert cli.json(f"{walker} --set mean_stress_gamma=0.6")["infinite"]
    assert "mean_stress_gamma" in cli.error(walker)
    assert "from 0 to 1" in cli.error(f"{walker} --set mean_stress_gamma=1.4")


def test_a_set_brings_its_rule_to_every_life(cli, write):
    fitted = cli.json(f"{FIT} --E 200GPa --mean-stress walker --save --material bar", MEANS)
    assert "mean-not-corrected" not in codes(fitted["warnings"])
    assert "fitted-rule" in codes(fitted["assumptions"])
    values = {n: p["value"] for n, p in fitted["fits"]["simultaneous"]["parameters"].items()}
    entered = " ".join(f"--set {name}={value!r}" for name, value in values.items())
    history = write("Stress (MPa)\n300\n-50\n200\n20\n", "history.csv")
    nodes = write("Node,Stress (MPa)\n1,1\n2,0.6\n3,-0.8\n", "nodes.csv")
    crack = "--a0 1mm --af 5mm --Y 1.12 --set paris_C=1e-11 --set paris_m=3"
    for words in (
        "strain --strain-amplitude 0.2% --mean 150MPa",
        f"strain --history {history} --kf 2",
        f"total --max 250 --min 0 --kf 2 {crack}",
        f"strain --max 500 --min 0 --nodes {nodes}",
    ):
        life = cli.json(f"life {words} --material bar")
        same = cli.json(f"life {words} --set E=200GPa {entered} --mean-stress walker")
        assert life["life"] == pytest.approx(same["life"])
        assert not {"caution", "mean-counted-twice"} & {*codes(life["warnings"])}
        assert "fitted-rule" in codes(life.get("prediction", life)["assumptions"])
        rerun(cli, life)
        for other in ("--mean-stress morrow", "--mean-stress none", "--method 4"):
            assert "fitted with the rule walker" in cli.error(
                f"life {words} --material bar {other}"
            )
    assert [each["damage"] for each in life["nodes"]] == pytest.approx(
        [each["damage"] for each in same["nodes"]]
    )
    # With no mean there is nothing to contradict, and the design life is the fit's own.
    at = cli.json(f"{FIT} --E 200GPa --mean-stress walker --at 0.2% --reliability 90%", MEANS)
    (expected,) = at["fits"]["simultaneous"]["lives"]
    for rule in ("", "--mean-stress swt"):
        life = cli.json(f"life strain --material bar --amplitude 0.2% --reliability 90% {rule}")
        assert life["life"]["cycles"] == pytest.approx(expected["design"], rel=1e-3)
    assert (
        cli.json(f"life strain --material bar {STEEL} --amplitude 0.2%")["options"]["mean_stress"]
        == "morrow"
    )


def test_a_fit_that_is_not_saved_brings_its_rule(catalogue):
    fitted = fdb.fit("strain-life", MEANS, E="200GPa", mean_stress="swt")
    life = fdb.strain_life(fitted, strain_amplitude="0.2%", mean="100MPa")
    assert life.options["mean_stress"] == "swt"


def test_means_that_were_not_corrected_are_not_counted_twice_in_silence(cli):
    fitted = cli.json(f"{FIT} --E 200GPa --save --material bar", MEANS)
    (said,) = (w["message"] for w in fitted["warnings"] if w["code"] == "mean-not-corrected")
    assert "walker 0.057, swt 0.080, morrow 0.225, none 0.418" in said
    life = "life strain --material bar --strain-amplitude 0.2%"
    assert "mean-counted-twice" in codes(cli.json(f"{life} --mean 150MPa")["warnings"])
    assert "mean-counted-twice" not in codes(cli.json(life)["warnings"])


@pytest.mark.parametrize("ratio", ["column", "option"])
def test_means_never_follow_from_the_ratio(cli, write, ratio):
    table = pd.read_csv(MEANS).drop(columns="Mean stress (MPa)")
    file = write((table.assign(R=0) if ratio == "column" else table).to_csv(index=False))
    stated = "--stress-ratio 0" if ratio == "option" else ""
    assert "no measured mean" in cli.error(f"{FIT} --E 200GPa --mean-stress swt {stated}", file)


def test_specimens_that_a_rule_cannot_take_are_left_out_and_named(cli, write):
    file = write(MEANS.read_text() + "0.002,320,,300000\n0.001,200,-250,9000000\n")
    fitted = cli.json(f"{FIT} --E 200GPa --mean-stress swt", file)
    assert [each["reason"][:10] for each in fitted["excluded"]] == ["no measure", "no tension"]
    assert "specimens-left-out" in codes(fitted["warnings"])
    strength = fitted["fits"]["simultaneous"]["parameters"]["sigma_f"]["value"]
    assert strength == pytest.approx(1016.63, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--gamma 0.5", "--mean-stress walker"),
        ("--mean-stress swt --gamma 0.5", "--mean-stress walker"),
        ("--mean-stress walker --gamma 1.5", "from 0 to 1"),
        ("--mean-stress swt --method line", "Only the simultaneous"),
        ("--mean-stress swt --plastic-cutoff 0.1%", "--plastic-cutoff"),
        ("--method line --residuals linear", "--residuals"),
        ("--at 0.4", "0.4%"),
        ("--at 0", "--at"),
        ("--at 300MPa", "--at"),
    ],
)
def test_idle_and_contradictory_options_are_refused(cli, options, words):
    assert words in cli.error(f"{FIT} --E 200GPa {options}", MEANS)


def test_a_line_goes_from_its_tests_to_a_design_life(cli):
    fitted = cli.json(
        f"{FIT} --at 0.55% --at 2% --reliability 90% --save --material weld", STRAIGHT
    )
    assert (fitted["recommended"], [*fitted["fits"]]) == ("line", ["life-curve", "line"])
    inside, _ = fitted["fits"]["line"]["lives"]
    assert (inside["amplitude"], inside["median"]) == pytest.approx((0.0055, 3803.8), rel=2e-5)
    (said,) = (w["message"] for w in fitted["warnings"] if w["code"] == "outside-tested-range")
    assert "at 2 %:" in said

    life = cli.json("life strain --material weld --strain-amplitude 0.55% --reliability 90%")
    assert life["design"]["median"]["cycles"] == pytest.approx(inside["median"])
    assert life["life"]["cycles"] == pytest.approx(inside["design"])
    rerun(cli, life)
    for strain, is_outside in (("0.4%", False), ("1%", False), ("0.38%", True), ("1.1%", True)):
        warnings = cli.json(f"life strain --material weld --amplitude {strain}")["warnings"]
        assert ("outside-tested-range" in codes(warnings)) == is_outside
    whole = cli.json(f"life strain --material weld {STEEL} --strain-amplitude 0.3%")
    assert round(whole["life"]["reversals"]) == 53_610
    other = f"life strain --material weld {STEEL} --strain-amplitude 0.3% --reliability 90%"
    assert "needs the scatter" in cli.error(other)
    assert "Leave one out" in cli.error(f"life strain {STEEL} {LINE} --strain-amplitude 0.3%")
    stray = cli.json("life strain --material weld --set b=-0.1 --strain-amplitude 0.55%")
    assert "unused-property" in codes(stray["warnings"])


def test_a_line_sums_the_damage_of_blocks_and_histories(cli, write):
    blocks = write("Strain amplitude (%),Cycles\n0.8,10\n0.4,200\n", "blocks.csv")
    life = cli.json(f"life strain {LINE} --blocks {blocks}")
    assert life["damage"] == pytest.approx(10 / on_line(0.008) + 200 / on_line(0.004))
    assert "mean-ignored" not in codes(life["warnings"])

    history = write("Strain (%)\n" + "\n".join(map(str, TURNS)), "history.csv")
    words = f"life strain {LINE} --history {history} --sensitivity --levels 0.5,1 --versus man-ten"
    life = cli.json(words)
    assert life["damage"] == pytest.approx(1 / on_line(0.008) + 1 / on_line(0.004))
    assert "mean-ignored" in codes(life["warnings"])
    assert life["worst_cycles"][0]["stress_amplitude"] is None
    assert life["sensitivity"]["load"]["1"] == pytest.approx(-4, rel=1e-3)
    assert life["by_level"][0]["life"]["repeats"] == pytest.approx(16 * life["life"]["repeats"])
    rerun(cli, life)
    run = cli(f"{words} --out loops.csv --report life.html")
    assert run.status == 0
    assert "nan" not in run.out.split() + Path("loops.csv").read_text().split(",")
    rows = csv.DictReader(Path("loops.csv").read_text().splitlines())
    assert sum(float(row["damage"]) for row in rows) == pytest.approx(life["damage"])


@pytest.mark.parametrize(
    "words",
    [
        "strain --amplitude 200 --kf 2",
        "strain --amplitude 20kN --calibration 1410kip,66.7kip,0.39",
        "strain --amplitude 0.4% --mean-stress swt",
        "strain --amplitude 0.4% --method all",
        "strain --strain-amplitude 0.4% --mean 100MPa",
        "strain --amplitude 200 --nodes table.csv",
        "total --amplitude 200 --a0 1mm --af 5mm --Y 1 --set paris_C=1e-11 --set paris_m=3",
    ],
)
def test_a_line_refuses_what_needs_stresses(cli, write, words):
    write("Node,Stress (MPa)\n1,1\n")
    assert "needs stresses" in cli.error(f"life {words} {LINE}")


def test_measured_plastic_strains_give_a_curve_that_e_completes(cli):
    fitted = cli.json(f"{FIT} --at 0.5% --reliability 90% --save --material bar", PLASTIC)
    assert fitted["recommended"] == "separate"
    (at,) = fitted["fits"]["separate"]["lives"]
    life = cli.json("life strain --material bar --strain-amplitude 0.5% --reliability 90%")
    assert life["life"]["cycles"] == pytest.approx(at["design"], rel=1e-4)
    reversals = 2 * at["median"]
    strain = 0.0058887 * reversals**-0.085407 + 0.29600 * reversals**-0.54545
    assert strain == pytest.approx(0.005, rel=1e-4)
    rerun(cli, life)

    notch = "life strain --material bar --amplitude 250 --kf 2"
    assert "--set E=" in cli.error(notch)
    cli(f"{FIT} --E 200GPa --save --material other", PLASTIC)
    with_modulus = cli.json("life strain --material other --amplitude 250 --kf 2")
    assert cli.json(f"{notch} --set E=200GPa")["life"] == pytest.approx(with_modulus["life"])


def test_a_plastic_strain_beside_stresses_is_only_checked(cli, write):
    table = pd.read_csv(MEANS).head(6)
    plastic = table["Strain amplitude"] - table["Stress amplitude (MPa)"] / 200e3

    def fitted(factor):
        given = table.assign(**{"Plastic strain amplitude": factor * plastic})
        return cli.json(f"{FIT} --E 200GPa --method separate", write(given.to_csv(index=False)))

    near, halved = fitted(0.9), fitted(0.5)
    assert near["fits"] == halved["fits"]
    assert "plastic-strains-disagree" not in codes(near["warnings"])
    assert "plastic-strains-disagree" in codes(halved["warnings"])


def test_elastic_tests_get_their_line(cli):
    fitted = cli.json(f"{FIT} --E 71GPa", ELASTIC)
    assert fitted["recommended"] == "line"
    assert "`fit sn`" in fitted["reason"]
    strain, _, cycles = pd.read_csv(ELASTIC).to_numpy().T
    slope = np.polyfit(np.log10(strain), np.log10(cycles), 1)[0]
    assert fitted["fits"]["line"]["parameters"]["slope"]["value"] == pytest.approx(slope)


def test_small_real_means_do_not_fix_gamma(cli, reference):
    file = reference / "strain-life" / "alloy617_850C.csv"
    fitted = cli.json(f"{FIT} --E 153GPa --mean-stress walker", file, status=1)
    assert fitted["recommended"] is None
    assert "--gamma" in json.dumps(fitted["fits"]["simultaneous"]["warnings"])


@pytest.mark.parametrize(
    "curve", [LINE, f"{STEEL} --mean-stress walker --set mean_stress_gamma=0.6"]
)
def test_a_history_in_pieces_gives_the_same_life(cli, write, monkeypatch, curve):
    file = write(npy(np.random.default_rng(0).normal(5e-4, 1.5e-3, 3000)), "strains.npy")
    words = f"life strain {curve} --history {file} --quantity strain"
    whole = cli.json(words)
    stream_files(monkeypatch)
    pieces = cli.json(f"{words} --out loops.csv")
    assert pieces["life"] == pytest.approx(whole["life"])
    assert codes(whole["warnings"]) == [c for c in codes(pieces["warnings"]) if "input" not in c]
    assert "nan" not in Path("loops.csv").read_text()
    assert pd.read_csv("loops.csv")["damage"].sum() == pytest.approx(whole["damage"])


def test_small_cycles_under_a_flattened_curve_are_warned_of(cli, write):
    cycles = np.geomspace(300, 1e5, 8)
    strain = 0.003 + 0.3 * (2 * cycles) ** -0.5
    lives = cycles * np.resize([1.05, 0.95], 8)
    tests = pd.DataFrame({"Strain amplitude (%)": 100 * strain, "Cycles": lives})
    cli(f"{FIT} --method life-curve --save --material bar", write(tests.to_csv(index=False)))

    def life(count):
        blocks = write(f"Strain amplitude (%),Cycles\n0.8,1\n0.2,{count}\n", "blocks.csv")
        return cli.json(f"life strain --material bar --blocks {blocks}")

    few, many = life(1), life(10_000)
    assert many["damage"] == pytest.approx(few["damage"], rel=0.01)
    assert "outside-tested-range" in {*codes(many["warnings"])} - {*codes(few["warnings"])}
