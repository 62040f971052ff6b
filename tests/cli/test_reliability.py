import sqlite3

import pytest
from scipy import stats

from tests.helpers import SN_26, codes, shown

R90C90 = "--reliability 90% --confidence 0.9"


def test_a_stored_fit_gives_its_exact_design_life(cli, write):
    fitted = cli.json(f"fit sn {R90C90} --save --material lot", SN_26)
    assert [each["design"] for each in fitted["fits"]["basquin"]["lives"]] == [
        *map(shown, ["520,031", "105,733", "20,504"])
    ]
    result = cli.json("life stress --material lot --amplitude 170 --reliability 90")
    design = result["design"]
    assert (result["life"]["cycles"], design["median"]["cycles"]) == (
        shown("105,733"),
        shown("238,443"),
    )
    assert design["scatter_factor"] == pytest.approx(
        10 ** (stats.norm.ppf(0.9) * 0.20802), rel=1e-4
    )
    assert design["scatter_factor"] * design["constants_factor"] == pytest.approx(
        238_443 / 105_733, rel=1e-5
    )
    history = cli.json(f"life stress --material lot {R90C90} --history", write("170\n-170\n" * 5))
    assert history["life"]["repeats"] == pytest.approx(result["life"]["cycles"] / 5)
    assert (
        "R90C90" in cli(f"life stress --material lot --amplitude 170 {R90C90} --report a.html").out
    )


def test_a_strain_life_at_a_reliability(cli, write):
    cli("fit strain-life sae-1137 --save")
    history = write("250\n-200\n100\n0\n")
    lives = [
        cli.json(f"life strain --material sae-1137 --kf 2.5 {level} --history", history)["life"][
            "repeats"
        ]
        for level in ("", R90C90, "--reliability 99% --confidence 95%")
    ]
    assert lives[0] > 2 * lives[1] > 4 * lives[2] > 0


def test_a_published_set_has_no_scatter_until_one_is_given(cli):
    for life in ("stress --amplitude 250", "strain --strain-amplitude 0.4%"):
        command = f"life {life} --material man-ten --reliability 99%"
        assert "--set scatter=" in cli.error(command)
        result = cli.json(command, "--set", "scatter=0.2")
        ratio = result["design"]["median"]["cycles"] / result["life"]["cycles"]
        assert ratio == pytest.approx(10 ** (0.2 * stats.norm.ppf(0.99)))
        assert "no-confidence" in codes(result["warnings"])
        assert "covariance" in cli.error(f"{command} --set scatter=0.2 --confidence 90%")


def test_an_override_voids_the_covariance(cli):
    cli("fit sn sn-example --save")
    assert "--set sn_B replaces" in cli.error(
        f"life stress --material sn-example --amplitude 170 --set sn_B=-0.15 {R90C90}"
    )


@pytest.mark.parametrize("method", ["knee", "random-limit"])
def test_each_form_can_be_saved_and_used(cli, reference, method):
    file = reference / "stress-life" / "laminate_panel.csv"
    (at,) = cli.json(f"fit sn --method {method} --at 275 {R90C90} --save --material panel", file)[
        "fits"
    ][method]["lives"]
    median, design = (
        cli.json(f"life stress --material panel --amplitude 275 {level}") for level in ("", R90C90)
    )
    assert (median["life"]["cycles"], design["life"]["cycles"]) == pytest.approx(
        (at["median"], at["design"]), rel=1e-5
    )
    assert "approximate-confidence" in codes(design["warnings"])


def test_all_forms_side_by_side(cli, reference):
    run = cli(
        f"fit sn --method all {R90C90} --report a.html",
        reference / "stress-life" / "laminate_panel.csv",
    )
    assert "Recommended: random-limit" in run.out
    assert "not-fitted" in codes(cli.json("fit sn sn-example --method all")["warnings"])


def test_a_series_with_no_stresses(cli, reference):
    file = reference / "strain-life" / "inconel_shen.csv"
    fit = cli.json("fit strain-life --plot a.png", file)["fits"]["life-curve"]
    assert (fit["valid"], codes(fit["warnings"])[:2]) == (True, ["no-stresses", "elastic-slope"])
    assert "sigma_f" not in fit["parameters"]
    cli("fit strain-life --save --material inconel --E 200GPa", file)
    life = cli.json(f"life strain --material inconel --strain-amplitude 1% {R90C90}")
    p = {name: each["value"] for name, each in fit["parameters"].items()}
    reversals = life["design"]["median"]["reversals"]
    assert p["elastic_coefficient"] * reversals ** p["b"] + p["eps_f"] * reversals ** p[
        "c"
    ] == pytest.approx(0.01)
    assert life["consistency"]["verdict"] == "incomplete"


def test_leaving_a_specimen_out_takes_a_reason_that_is_kept(cli, catalogue):
    assert "SPECIMEN=REASON" in cli.error("fit sn sn-example --exclude 3")
    fitted = cli.json("fit sn sn-example --save --exclude", "3=broke in the grip")
    assert (len(fitted["specimens"]), fitted["excluded"][0]["specimen"]["cycles"]) == (
        25,
        1_600_000,
    )
    query = (
        "SELECT position, reason FROM fit_specimen JOIN specimen ON id = specimen_id WHERE "
        "reason IS NOT NULL"
    )
    assert sqlite3.connect(catalogue.path).execute(query).fetchall() == [(3, "broke in the grip")]
    assert "Left out: broke in the grip" in cli("show sn-example").out


def test_pooling(cli, write):
    other = write("Sa (MPa),N\n130,2e5\n130,3e5\n170,4e4\n170,3e4\n220,9e3\n220,12e3\n")
    assert cli.json("fit sn sn-example --pool-with", other)["pooling"]["may_pool"] is False
    assert cli.json("fit strain-life sae-1137 --method simultaneous --pool-with sae-1137")[
        "pooling"
    ]["may_pool"]


def test_a_staircase_needs_only_outcomes(cli, write):
    file = write("Stress amplitude (MPa),Result\n300,x\n290,o\n300,x\n290,x\n280,o\n290,o\n")
    fit = cli.json("fit staircase --plot a.png", file)["fits"]["dixon-mood"]
    assert fit["parameters"]["fatigue_limit"]["value"] == pytest.approx(290 + 10 * (2 / 3 - 0.5))
    assert "needs its cycles" in cli.error("fit staircase --save --material x", file)


@pytest.mark.parametrize(
    "level", ["--reliability 9", "--reliability 100%", "--reliability 0.1", "--confidence 1"]
)
def test_a_level_that_is_no_probability(cli, level):
    assert "90% or 0.9" in cli.error(f"fit sn sn-example {level}")


def test_a_design_life_below_the_estimated_limit_stays_finite(cli, reference):
    file = reference / "stress-life" / "fatigue-data-fractures.csv"
    fitted = cli.json(
        "fit sn --method random-limit --at 281 --at 280 --reliability 90 --confidence 99 --save "
        "--material f",
        file,
    )
    above, below = (each["design"] for each in fitted["fits"]["random-limit"]["lives"])
    assert above < below < 1.5 * above
    assert "some-fail" in codes(cli.json("life stress --material f --amplitude 285")["warnings"])


def test_the_strain_life_design_curve_is_that_of_the_lives(cli):
    (first, *_) = cli.json(f"fit strain-life sae-1137 {R90C90} --save --plot a.png")["design_curve"]
    life = cli.json(
        f"life strain --material sae-1137 {R90C90} --strain-amplitude", first["strain_amplitude"]
    )
    assert life["life"]["cycles"] == pytest.approx(first["design"], rel=1e-5)
    assert "--set scatter" in cli.error(
        f"life stress --material sae-1137/strain-life/1 --amplitude 400 {R90C90}"
    )


def test_points_read_off_a_curve_give_no_reliability(cli, write):
    file = write("Sa (MPa),N\n400,2e4\n200,2e5\n100,2e6\n")
    assert "no scatter" in cli.error(f"fit sn {R90C90}", file)


def test_a_saved_staircase_gives_a_line_its_limit(cli, write):
    file = write("Sa (MPa),N\n300,4e5\n290,>1e7\n300,5e5\n290,9e5\n280,>1e7\n290,>1e7\n")
    cli("fit sn sn-example --save")
    cli("fit staircase --save --material sn-example", file)
    life = cli.json("life stress --material sn-example --amplitude 288")
    assert "some-fail" in codes(life["warnings"])
    assert {"sn_A", "fatigue_limit"} <= {each["property"] for each in life["provenance"]}
