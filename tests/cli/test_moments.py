"""A load-life curve in N·m, from its tests to a life. No force passes for a moment."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import fatiguedb as fdb
from fatiguedb.report.display import Display
from fatiguedb.report.plots.stress import prediction_panels

# Pairs of lives that are twice and half those of amplitude = 4000 N·m · cycles^-0.2.
TESTS = "".join(f"{m},{f * (4000 / m) ** 5}\n" for m in (800, 500, 400) for f in (2, 0.5))
FILES = {
    "torques.csv": f"Torque amplitude (N·m),Cycles\n{TESTS}",
    "forces.csv": f"Load amplitude (N),Cycles\n{TESTS}",
    "blocks.csv": "Amplitude (kNm),Cycles\n0.8,1\n0.4,32\n",
    "bare-blocks.csv": "Amplitude,Cycles\n800,1\n400,32\n",
    "force-blocks.csv": "Amplitude (kN),Cycles\n0.8,1\n",
    "stress-blocks.csv": "Stress amplitude (MPa),Cycles\n800,1\n",
    "history.csv": "Bending moment (kN m)\n0.4\n-0.4\n",
    "bare-history.csv": "400\n-400\n",
    "force-history.csv": "Force (kN)\n0.4\n-0.4\n",
}
POUND_FOOT = 1.3558179483


@pytest.fixture
def cli(cli, write):
    for name, text in FILES.items():
        write(text, name)
    cli.json("fit sn torques.csv --save --material shaft --source Made-up")
    return cli


def test_the_fit_recovers_its_curve(cli):
    shaft = cli.json("show shaft")
    values, first = shaft["sets"][0]["values"], shaft["series"][0]["specimens"][0]
    assert (values["moment_A"], values["load_B"]) == pytest.approx((4000, -0.2))
    assert (first["moment_amplitude"], first["load_amplitude"]) == (800, None)
    assert f"{4000 / POUND_FOOT:,.0f} lbf·ft" in cli("show shaft --units us").out
    again = cli.json("fit sn shaft/tests/1 --at 0.4kNm")["fits"]["basquin"]
    assert again["lives"][0]["median"] == pytest.approx(1e5)


@pytest.mark.parametrize(
    ("options", "cycles"),
    [
        ("--amplitude 400Nm", 1e5),
        (f"--amplitude {400 / POUND_FOOT}ft-lb", 1e5),
        ("--max 0.4kNm --min -400Nm", 1e5),
        ("--history history.csv", 1e5),
        ("--history bare-history.csv --scale 1Nm", 1e5),
        ("--blocks blocks.csv", 33 * 5**5 / 2),
        ("--blocks bare-blocks.csv --column-unit moment_amplitude=Nm", 33 * 5**5 / 2),
        ("--amplitude 400Nm --set load_A=2kNm", 5**5),
        ("--amplitude 400Nm --set moment_A=2kNm", 5**5),
    ],
)
def test_a_life_and_its_rerun(cli, options, cycles):
    life = cli.json(f"life load --material shaft {options}")
    assert (life["life"]["cycles"], life["loading"]["quantity"]) == (
        pytest.approx(cycles),
        "moment",
    )
    assert cli.json("rerun", life["id"])["agrees"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--amplitude 400N", "needs a moment, and the loading is a load"),
        ("--blocks force-blocks.csv", "needs a moment, and the loading is a load"),
        ("--history force-history.csv", "needs a moment, and the loading is a load"),
        ("--blocks stress-blocks.csv", "needs a moment, and the loading is a stress"),
        ("--set load_A=4kN --amplitude 400Nm", "needs a load, and the loading is a moment"),
        ("--set load_A=4kN --blocks blocks.csv", "needs a load, and the loading is a moment"),
        ("--set load_A=4kN --history history.csv", "needs a load, and the loading is a moment"),
        ("--set load_A=4kN --blocks stress-blocks.csv", "the loading is a stress"),
        ("--amplitude 400", "400kNm"),
        ("--history bare-history.csv", "--scale 1Nm"),
        ("--blocks bare-blocks.csv", "--column-unit moment_amplitude=Nm"),
    ],
)
def test_a_loading_must_be_what_the_curve_is_for(cli, options, words):
    assert words in cli.error(f"life load --material shaft {options}")


def test_each_job_of_a_batch_goes_by_its_own_curve(cli, write):
    cli.json("fit sn forces.csv --save --material rod --source Made-up")
    jobs = "kind,material,amplitude\nload,shaft,400Nm\nload,shaft,400\nload,rod,400\n"
    good, shaft, rod = fdb.run_batch(cli.catalogue, write(jobs)).jobs
    assert good.life.cycles == pytest.approx(1e5)
    assert ("400kNm." in shaft.error, "400kN." in rod.error) == (True, True)


def test_nodes_under_a_moment(cli, write):
    lives = "life stress --set sn_A=1000 --set sn_B=-0.2 --set uts=900 --history history.csv"
    found = cli.json(lives, "--nodes", write("node,stress (MPa/kNm)\n1,250\n2,500\n"))
    repeats = {each["node"]: each["repeats"] for each in found["nodes"]}
    assert repeats == pytest.approx({"1": 10**5, "2": 5**5})
    assert "per kN" in cli.error(lives, "--nodes", write("node,stress (MPa/kN)\n1,250\n"))
    titled = write("Stresses under 2 kNm\nnode,stress (MPa)\n1,250\n2,500\n")
    assert "load-not-read" in cli(lives, "--nodes", titled).out


def test_curves_compare_only_with_their_like(cli):
    cli.json("fit sn forces.csv --save --material rod --source Made-up")
    assert "One curve is for forces" in cli("compare shaft rod").out
    cli.json("revise shaft/load-life/1 --set load_A=8kNm --reason Trial")
    lives = cli.json("compare shaft/load-life/1 shaft/load-life/2")["lives"]
    assert [each["ratio"] for each in lives] == pytest.approx([32] * len(lives))


def test_a_revision_keeps_one_coefficient(cli):
    cli.json("revise shaft/load-life/1 --set load_A=8kNm --reason Trial")
    cli.json("revise shaft/load-life/2 --set load_A=4kN --reason Trial")
    _, moment, force = cli.json("show shaft")["sets"]
    assert (moment["given"], force["given"]) == ({"moment_A": "8kNm"}, {"load_A": "4kN"})
    assert "moment_A" not in force["values"]


@pytest.mark.parametrize(
    "steps",
    [
        ("export shaft --out a.json", "import properties a.json"),
        ("export shaft --out a.csv", "import properties a.csv"),
        (
            "export shaft --out a.xlsx",
            "fit sn a.xlsx --sheet Specimens --save --material shaft --source Made-up",
        ),
        ("backup a.sqlite", "restore a.sqlite"),
    ],
)
def test_moments_stay_moments_in_another_catalogue(cli, steps):
    cli.json(steps[0])
    cli.json(steps[1], "--db", "other.sqlite")
    life = cli.json("life load --material shaft --amplitude 400Nm --db other.sqlite")
    assert life["life"]["cycles"] == pytest.approx(1e5)
    for series in cli.json("show shaft --db other.sqlite")["series"]:
        assert series["specimens"][0]["moment_amplitude"] == 800
        assert not series["doubts"]


def test_plots_are_in_the_units_of_a_moment(cli):
    history = fdb.History([400.0, -400.0], quantity="moment")
    prediction = fdb.load_life(cli.catalogue.material("shaft"), history)
    *_, of_history = prediction_panels(prediction, Display("us"))
    of_history(axes := Figure().subplots())
    assert axes.get_ylabel() == "Moment (lbf·ft)"
    assert np.max(axes.lines[0].get_ydata()) == pytest.approx(400 / POUND_FOOT)
