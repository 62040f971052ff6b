import json

import numpy as np
import pytest

import fatiguedb as fdb
from fatiguedb import estimate, rerun
from fatiguedb.catalogue import predictions
from fitting import fit_sn
from tests.databases import execute
from tests.helpers import SN_26, codes, columns

FILES = {
    "road.csv": (
        "time (s);a (ksi);b (kN)\n0;0;0\n1;40,5;30\n2;-20;-25\n3;1;2\n4;0;1\n5;35;28\n6;-30;-9\n"
    ),
    "blocks.csv": "max (ksi),min (ksi),cycles\n60,0,10\n50,-40,200\n",
    "duty.csv": "amplitude,share (%)\n300,10\n200,90\n",
    "psd.csv": "frequency (Hz),PSD (MPa^2/Hz)\n10,300\n20,900\n30,300\n",
}
PARIS = "--set paris_C=1e-11 --set paris_m=3 --a0 1mm --af 10mm --Y 1"
LIVES = [
    "stress --material aisi-4340 --max 800 --min 0 --kt 2 --radius 1mm --peterson 0.1mm",
    "stress --material aisi-4340 --blocks blocks.csv --duration 2h --wanted-life 5repeats",
    "stress --material aisi-4340 --blocks duty.csv --scale 2 --factor size=0.9",
    "stress --material aisi-4340 --amplitude 400 --shear-amplitude 100 --estimate-curve",
    "stress --material man-ten/strain-life/2 --history road.csv --column a --gate 5%",
    "stress --set sn_A=900 --set sn_B=-0.1 --set fatigue_limit=300 --amplitude 100",
    "strain --material man-ten --history road.csv --column b --calibration 1410kip,66.7kip,0.39",
    "strain --material man-ten --history road.csv --column a --peak 300 --kf 2 --method all",
    "strain --material man-ten --strain-amplitude 0.4% --mean 50 --sensitivity --levels 0.5,1",
    "load --set load_A=200kN --set load_B=-0.2 --history road.csv --column b --residue half",
    "spectral --material aisi-4340 --psd psd.csv --method all",
    f"crack {PARIS} --history road.csv --column a",
    f"total --material man-ten {PARIS} --amplitude 150 --kf 2",
]


@pytest.mark.parametrize("words", LIVES)
def test_every_kind_of_life_comes_out_again_without_its_file(cli, write, words):
    files = [write(text, name) for name, text in FILES.items()]
    life = cli.json(f"life {words}")
    for file in files:
        file.unlink()
    again = cli.json("rerun", life["id"])
    assert (again["differences"], again["life"]) == ([], life["life"])
    assert life["id"] in cli("trace", life["id"]).out
    assert "no prediction" in cli.error("trace P2")


def test_arrays_and_unsaved_fits_come_out_again(catalogue):
    fit = fit_sn(*columns(SN_26)[:2])
    signal = np.array([0, 200, -150, 90, -200], dtype=np.int16)
    for loading in (fdb.History(signal), fdb.Blocks([150, 200], [10, 1], duration=5)):
        options = {"reliability": 0.9, "mean_stress": "none"}
        life = fdb.stress_life(fit, loading, catalogue=catalogue, **options)
        again = rerun(catalogue, life.id)
        assert (again.agrees, again.prediction.design) == (True, life.design)


def test_sets_that_came_later_do_not_change_a_rerun(cli, write):
    cli.json("import properties", write("material,sn_A (MPa),sn_B\nbar,900,-0.1\n"))
    life = cli.json("life stress --material bar --amplitude 400")
    cli.json("import properties", write("material,uts (MPa),sn_A (MPa),sn_B\nbar,300,800,-0.1\n"))
    assert cli.json("rerun", life["id"])["agrees"]


def test_a_stored_life_that_no_longer_comes_out_is_told(cli, catalogue):
    life = cli.json("life strain --material man-ten --strain-amplitude 0.4%")
    life["life"]["cycles"] *= 1.001
    with catalogue.writing() as session:
        session.connection().exec_driver_sql(
            "UPDATE prediction SET result = ?", (json.dumps(life),)
        )
    (difference,) = cli.json("rerun P1", status=1)["differences"]
    assert difference.startswith("life.cycles was 12019")
    execute(catalogue, "UPDATE property_value SET value = 0.1 WHERE name = 'b'")
    assert "now refused" in cli("rerun P1").out


def test_an_input_too_large_to_keep_is_asked_for_and_checked(cli, write, monkeypatch):
    monkeypatch.setattr(predictions, "LARGEST_KEPT_INPUT", 10)
    file = write(FILES["blocks.csv"])
    cli.json("life stress --material aisi-4340 --blocks", file)
    assert "--input" in cli.error("rerun P1")
    assert "SHA-256" in cli.error("rerun P1 --input", write(FILES["duty.csv"], "other.csv"))
    assert cli.json("rerun P1 --input", file)["agrees"]
    cli.json("revise aisi-4340/stress-life/1 --set b=-0.1 --reason x")
    (affected,) = cli.json("impact aisi-4340/stress-life/1")["predictions"]
    assert "too large" in affected["error"]


def test_impact_follows_a_pinned_set_and_keeps_what_was_entered(cli):
    words = "life strain --strain-amplitude 0.3% --set c=-0.5 --material"
    cli.json(words, "man-ten/strain-life/1")
    found = cli.json("impact man-ten/strain-life/1")
    assert found["replacement"] == "man-ten/strain-life/2"
    assert found["predictions"][0]["new_life"] == cli.json(words, "man-ten")["life"]
    assert codes(cli.json("impact man-ten/strain-life/2")["warnings"]) == ["no-replacement"]
    other = cli.json("impact man-ten/strain-life/2 --versus rqc-100/strain-life/2")
    assert other["predictions"][0]["new_life"] == cli.json(words, "rqc-100")["life"]


def test_an_unsaved_estimate_is_marked_in_its_life(catalogue):
    guess = estimate(catalogue, values={"uts": 600, "E": 200e3}, family="steel")
    life = fdb.strain_life(
        guess, fdb.ConstantAmplitude(0.004, quantity="strain"), catalogue=catalogue
    )
    assert "estimated" in codes(life.warnings)
    assert {each.origin for each in life.provenance} <= {"estimated", "derived"}
    assert rerun(catalogue, life.id).agrees
