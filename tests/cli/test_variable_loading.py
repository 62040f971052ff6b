import hashlib
import sqlite3

import pandas as pd
import pytest

from tests.helpers import codes, shown

ASTM = "Stress (MPa)\n" + "\n".join(map(str, [-80, 40, -120, 200, -40, 120, -160, 160, -80]))


@pytest.fixture
def history(write):
    return write(ASTM, "history.csv")


def test_count_as_json_and_csv(cli, history):
    counted = cli.json("count history.csv --out cycles.csv")
    assert counted["total"] == 4
    assert counted["cycles"][0] == {"range": 160, "mean": 40, "count": 1, "start": 4, "end": 5}
    assert pd.read_csv("cycles.csv").to_dict("records") == counted["cycles"]
    assert cli.json("count history.csv --method wetzel")["cycles"][0]["start"] is None


def test_counted_cycles_serve_as_blocks(cli, history):
    cli("count history.csv --residue repeat --out cycles.csv")
    lives = (
        cli.json(f"life stress --material man-ten {how}")
        for how in ("--history history.csv", "--blocks cycles.csv")
    )
    assert next(lives)["life"] == pytest.approx(next(lives)["life"])


def test_a_history_is_stored_with_its_life(cli, history, catalogue):
    life = cli.json("life strain --material man-ten --history history.csv --kf 2")
    stored = (
        sqlite3.connect(catalogue.path).execute("SELECT sha256, data FROM input_file").fetchall()
    )
    assert stored == [(hashlib.sha256(ASTM.encode()).hexdigest(), ASTM.encode())]
    assert life["loading"]["origin"]["sha256"] == stored[0][0]


def test_regenerating_from_a_written_matrix(cli, history):
    cli("matrix history.csv --kind successive --bins -200:200:10 --residue repeat --out m.csv")
    cli("regenerate m.csv --points 9 --seed 3 --out rig.csv")
    assert cli.json("count rig.csv")["quantity"] == "stress"
    assert (
        pd.read_csv("rig.csv", comment="#").iloc[:, 0].tolist()
        == cli.json("regenerate history.csv --bins -200:200:10 --points 9 --seed 3")["history"]
    )
    cli("matrix history.csv --kind from-to --out m.csv")
    assert "never occurred" in cli.error("regenerate m.csv --out rig.csv")


def test_the_transmission_history(cli, reference):
    file = reference / "sae-keyhole" / "transmission.txt"
    assert cli.json("count --residue repeat", file)["total"] == 854
    strain = (
        f"life strain --material man-ten --peak {8 * 7.243}ksi --kf 2.88 --mean-stress swt "
        "--history"
    )
    assert cli.json(strain, file)["life"]["repeats"] == shown("83.1")
    stress = (
        f"life stress --material man-ten/strain-life/2 --peak {8 * 7.32}ksi --kf 3 --notch-curve "
        "II --mean-stress none --history"
    )
    assert cli.json(stress, file)["life"]["repeats"] == pytest.approx(184.9, rel=0.01)
    load = (
        "life strain --material man-ten --set n_prime=0.19 --peak 16kip --calibration "
        "1410kip,66.7kip,0.39 --method all --allow-inconsistent --history"
    )
    assert cli.json(load, file)["by_method"]["5"]["repeats"] == pytest.approx(15, rel=0.01)


def test_from_a_component_s_tests_to_its_life(cli, reference):
    file = reference / "sae-keyhole" / "keyhole_constant_amplitude.csv"
    fitted = cli.json(
        "fit sn --where steel=RQC-100 --method basquin --at 20kN --save --material plate", file
    )
    assert (fitted["saved"], codes(fitted["warnings"])[0]) == (
        "plate/load-life/1",
        "mixed-conditions",
    )
    life = cli.json("life load --material plate --amplitude 20kN")
    assert life["life"]["cycles"] == pytest.approx(fitted["fits"]["basquin"]["lives"][0]["median"])
    assert "caution" in codes(life["warnings"])


def test_an_infinite_life_is_null(cli, history):
    result = cli.json(
        "life stress --material man-ten --set fatigue_limit=250 --history history.csv "
        "--wanted-life infinite"
    )
    assert (result["infinite"], result["life"]["repeats"], result["damage"]) == (True, None, 0)


@pytest.mark.parametrize(
    "command",
    [
        "count history.csv --method all",
        "count history.csv --method level-crossing",
        "matrix history.csv --kind from-to --bins 4",
        "life stress --material man-ten --history history.csv --wanted-life 1e6 --units us",
        "life stress --set fatigue_limit=300 --history history.csv --mean-stress swt",
        "life load --set load_A=200kN --set load_B=-0.2 --history history.csv --peak 9kN",
        "life strain --material man-ten --history history.csv --kf 2 --method all --sensitivity "
        "--versus rqc-100 --levels 0.5,1,50",
    ],
)
def test_reports(cli, history, tmp_path, command):
    assert cli(command, "--report", "a.html").status == 0
    assert "<img" in (tmp_path / "a.html").read_text("utf-8")


STRESS = "life stress --material man-ten"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("count history.csv --out history.csv", "overwrite the input"),
        ("count history.csv --gate -5", "gate"),
        ("count history.csv --method peak --step 0 --residue all", "half, repeat, discard"),
        ("matrix history.csv --bins 0:100:4", "Widen"),
        ("regenerate history.csv", "--out"),
        (f"{STRESS} --history history.csv --peak 600", "static failure"),
        (f"{STRESS} --history history.csv --mean 50", "--mean does not go with --history"),
        (f"{STRESS} --amplitude 200 --scale 2", "--scale does not go with --amplitude"),
        (f"{STRESS} --history history.csv --scale 2 --peak 300", "not both"),
        (f"{STRESS} --amplitude 100 --kt 3 --radius 2", "--peterson"),
        (f"{STRESS} --amplitude 100 --kt 3 --radius 2 --peterson 0.2mm", "needs its unit"),
        (f"{STRESS} --amplitude 100 --notch-curve I", "--kf"),
        (f"{STRESS} --amplitude 100 --wanted-life infinite", "fatigue_limit"),
        (f"{STRESS} --amplitude 100 --wanted-life 5h", "--duration"),
        (f"{STRESS} --amplitude 100 --set knee_cycles=1e6", "sn_B2"),
        ("life load --material man-ten --amplitude 20kN", "load_A"),
        ("life load --material man-ten --history history.csv", "needs a load"),
        ("life strain --material man-ten --amplitude 0.004", "If it is a strain"),
    ],
)
def test_bad_input(cli, history, command, words):
    assert words in cli.error(command)
