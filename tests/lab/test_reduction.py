import hashlib
import sqlite3

import numpy as np
import pandas as pd
import pytest

import fatiguedb as fdb
from tests.helpers import codes
from tests.lab.synthetic import E, K, N, failing, record, strain_at


@pytest.fixture
def reduce(tmp_path):
    def reduce(frame, **options):
        frame.to_csv(tmp_path / "s1.csv", index=False)
        (specimen,) = fdb.reduce_records(tmp_path / "s1.csv", **options).specimens
        return specimen

    return reduce


def peaks(high, low, **more):
    cycle = np.arange(1, len(high) + 1)
    return pd.DataFrame({"Cycle": cycle, "Max stress (MPa)": high, "Min stress (MPa)": low, **more})


@pytest.mark.parametrize("has_counter", [True, False])
def test_a_masing_loop_in_closed_form(reduce, has_counter):
    found = reduce(failing(100) if has_counter else failing(100).drop(columns="Cycle"), E=E)
    plastic = (400 / K) ** (1 / N)
    assert (found.cycles_to_failure, found.criterion_reached, found.warnings) == (100, True, ())
    assert (found.strain_amplitude, found.stress_amplitude) == pytest.approx((strain_at(400), 400))
    assert found.modulus == pytest.approx(E, rel=0.01)
    assert found.plastic_strain_by_modulus == pytest.approx(plastic)
    assert found.plastic_strain_by_width == pytest.approx(plastic - 2 * (200 / K) ** (1 / N))
    assert found.loop_energy == pytest.approx(800 * 2 * plastic * (1 - N) / (1 + N), rel=0.002)


def test_cycles_in_labels_of_a_long_record(reduce):
    frame = failing(50)
    frame["Cycle Label"] = "At 9%, cycle " + frame.pop("Cycle").astype(str)
    assert reduce(frame).cycles_to_failure == 50


def test_force_becomes_stress(reduce):
    frame = failing(20)
    frame["Force (kN)"] = frame.pop("Stress (MPa)") * np.pi * 3**2 / 1000
    assert reduce(frame, diameter="6mm").stress_amplitude == pytest.approx(400)
    with pytest.raises(fdb.FatigueError, match="`area` or `diameter`"):
        reduce(frame)


def test_cycles_are_found_in_noise_and_counted_by_segments(reduce):
    frame = failing(60)
    frame["Strain (%)"] += np.random.default_rng(0).normal(0, 0.004, len(frame))
    assert reduce(frame.drop(columns="Cycle")).cycles_to_failure == 60
    frame["Segments"] = 2 * frame.pop("Cycle") - (frame.index % 200 < 100)
    assert reduce(frame).cycles_to_failure == 60


def test_steady_softening_is_no_failure_by_either_criterion(reduce):
    cycle = np.arange(1, 1201)
    stress, crack = 500 - 0.1 * cycle, np.minimum(1, 0.7499 + (1000 - cycle) / 800)
    for criterion in ("peak", "ratio"):
        found = reduce(peaks(stress * crack, -stress), criterion=criterion)
        assert (found.cycles_to_failure, found.behaviour) == (1000, "softens")
    assert found.stress_amplitude == pytest.approx(450)


def test_a_restart_is_no_failure_and_nor_is_the_last_row(reduce):
    high = np.concatenate([np.full(999, 300.0), np.full(1500, 20.0)])
    high[600] = 50
    assert reduce(peaks(high, -300)).cycles_to_failure == 1000


@pytest.mark.parametrize("left", [0.0, 0.3, 0.55])
def test_a_long_tail_after_failure_does_not_move_it(reduce, left):
    high = np.concatenate([np.full(999, 300.0), np.full(9000, 300 * left + 0.1)])
    assert reduce(peaks(high, -high)).cycles_to_failure == 1000


def test_small_first_cycles_and_a_slip_after_failure_make_no_step_test(reduce):
    strain = np.repeat([0.1, 0.5, 0.9], [50, 949, 30])
    high = np.repeat([200.0, 400, 150], [50, 949, 30])
    found = reduce(peaks(high, -high, **{"Strain amplitude (%)": strain}))
    assert (found.cycles_to_failure, found.stress_amplitude, found.behaviour) == (
        1000,
        400,
        "stable",
    )
    assert "amplitude-changes" in codes(found.warnings)


def test_a_spike_hides_no_cycles_and_an_impossible_modulus_is_flagged(reduce):
    frame = failing(60).drop(columns="Cycle")
    frame.loc[3050, "Strain (%)"] = 5
    assert reduce(frame).cycles_to_failure == 60
    assert "modulus-differs" in codes(reduce(failing(20) * [1, 0.01, 1]).warnings)


def test_the_noise_of_a_tiny_tensile_peak_is_no_failure(reduce):
    found = reduce(peaks(np.random.default_rng(0).normal(20, 5, 1000), -600))
    assert (found.criterion_reached, codes(found.warnings)[1]) == (False, "no-tension")


def test_mts_counters(write):
    cycles = {number: 20 if number < 1000 else 10 for number in range(10, 1100, 10)}
    header = "Time\tAxial Force\tAxial Count\nSec\tkN\tcycles\n"
    by_column = header + "".join(f"{n}\t{f}\t{n - 0.5}\n{n}\t-20\t{n}\n" for n, f in cycles.items())
    titles = "Cyclic Acquisition\tTime:\t1\nStored at:\t{0}\tcycle\nPoints:\t2\n"
    block = titles + "Time\tAxial Force\nSec\tkN\n{0}\t{1}\n{0}\t-20\n\n"
    for text in (by_column, "".join(block.format(*each) for each in cycles.items())):
        (found,) = fdb.reduce_records(write(text, "a.dat"), area="50mm2").specimens
        assert (found.cycles_to_failure, found.stress_amplitude) == pytest.approx((995, 400), abs=1)


def test_warnings(reduce):
    level = np.full(100, 300.0)
    found = reduce(peaks(level, -level, **{"Strain amplitude (%)": np.linspace(0.4, 0.5, 100)}))
    assert (found.cycles_to_failure, codes(found.warnings)) == (
        100,
        ["criterion-not-reached", "strain-drift"],
    )
    assert found.strain_amplitude == pytest.approx(0.0045, rel=0.01)
    assert codes(reduce(failing(20), E="70GPa").warnings) == ["modulus-differs"]
    sparse = failing(100).query("Cycle in [1, 2, 5, 10, 20, 50, 80, 110]")
    assert codes(reduce(sparse).warnings) == ["sparse-record"]
    untold = sparse.assign(**{"Time (s)": sparse.index / 200}).drop(columns="Cycle")
    assert "no-counter" in codes(reduce(untold).warnings)


@pytest.mark.parametrize("has_counter", [True, False])
def test_a_multiple_step_test_gives_the_cyclic_curve(reduce, has_counter):
    frame = record(np.repeat([200, 350, 450, 520], 12))
    steps = reduce(frame if has_counter else frame.drop(columns="Cycle")).steps
    assert [step.stress_amplitude for step in steps] == pytest.approx([200, 350, 450, 520])
    assert [step.strain_amplitude for step in steps] == pytest.approx(
        [strain_at(s.stress_amplitude) for s in steps]
    )


@pytest.mark.parametrize(
    ("test", "peak", "ratio", "strain", "stress"),
    [("A19", 3396, 3466, 0.002, 221.9), ("A20", 770, None, 0.005, 269.9)],
)
def test_the_alloy_617_records(reference, test, peak, ratio, strain, stress):
    files = sorted((reference / "machine-files").glob(f"HTM_{test}_*"))
    (by_peak,), (by_ratio,) = (
        fdb.reduce_records(files, criterion=c).specimens for c in ("peak", "ratio")
    )
    found = (by_peak.cycles_to_failure, by_peak.strain_amplitude, by_peak.stress_amplitude)
    assert found == pytest.approx((peak, strain, stress), rel=0.02)
    assert by_peak.modulus == pytest.approx(153e3, rel=0.1)
    if ratio:
        assert by_ratio.cycles_to_failure == pytest.approx(ratio, rel=0.02)
    else:
        assert (by_ratio.cycles_to_failure, by_ratio.criterion_reached) == (821, False)


def test_the_instron_records(reference):
    folder = reference / "machine-files"
    (loops,) = fdb.reduce_records(folder / "instron_loops.csv", area="19.635mm2").specimens
    by_stress = pd.read_csv(folder / "instron_loops.csv").groupby("Total Cycles").Stress
    assert loops.cycles.stress_amplitude == pytest.approx(
        (by_stress.max() - by_stress.min()) / 2, rel=1e-4
    )
    assert loops.strain_amplitude == pytest.approx(0.0082, rel=0.01)

    (polymer,) = fdb.reduce_records(folder / "instron_peaks.csv", area="65mm2").specimens
    table = pd.read_csv(folder / "instron_peaks.csv")
    assert polymer.cycles.max_stress == pytest.approx(table.iloc[:, 7] * 1000 / 65)
    assert polymer.cycles.strain_amplitude == pytest.approx(table.iloc[:, 11] / 100, rel=1e-6)

    (german,) = fdb.reduce_records(folder / "instron_trends_german.csv").specimens
    table = pd.read_csv(folder / "instron_trends_german.csv", sep=";", decimal=",")
    assert german.cycles.min_stress == pytest.approx(table["Spannung:Minimum (MPa)"][1:])


def test_from_a_folder_with_a_bad_file_to_a_traced_fit(cli, catalogue, tmp_path):
    (folder := tmp_path / "records").mkdir()
    lives = {"=a": 30, "b": 60, "c": 130, "d": 300, "e": 700}
    for name, life in lives.items():
        failing(life, 1000 * (2 * life) ** -0.12).iloc[::5].to_csv(
            folder / f"{name}.csv", index=False
        )
    (folder / "broken.csv").write_text("Cycle,Stress (MPa)\n1,5\n1,oops\n1,3\n")
    command = "reduce records --E 200GPa --out records/out.csv --cycles-out cycles.csv"
    for _ in range(2):
        reduced = cli.json(command, status=1)
    assert {each["specimen"]: each["cycles_to_failure"] for each in reduced["specimens"]} == lives
    assert "broken.csv, row 3" in reduced["failed"][0]["error"]
    assert pd.read_csv("records/out.csv").Specimen[0] == "'=a"
    assert len(pd.read_csv("cycles.csv")) == sum(int(1.2 * life) - 1 for life in lives.values())

    fitted = cli.json("fit strain-life records/out.csv --method separate --save --material lot")
    assert fitted["fits"]["separate"]["parameters"]["b"]["value"] == pytest.approx(-0.12)
    query = "SELECT label, file_name, sha256 FROM specimen JOIN fit_specimen ON specimen_id = id"
    digest = hashlib.sha256((folder / "=a.csv").read_bytes()).hexdigest()
    assert sqlite3.connect(catalogue.path).execute(query).fetchone() == ("=a", "=a.csv", digest)


def test_a_life_that_is_only_the_last_cycle_stays_in_doubt(cli, tmp_path):
    record([400] * 9).to_csv(tmp_path / "whole.csv", index=False)
    record(np.repeat([300, 400], 5)).to_csv(tmp_path / "steps.csv", index=False)
    assert cli("reduce whole.csv steps.csv --out out.csv --report a.html").status == 0
    imported = cli.json("import tests out.csv --material man-ten")
    assert (imported["added"], codes(imported["findings"])) == (3, ["last-cycle-as-life"])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Cycle,Max stress,Min stress\n1,5,-5\n2,5,-5\n1,5,-5\n", "", "counter goes back"),
        ("Cycle,Max stress,Min stress\n1,-5,5\n2,-5,5\n", "", "maxima are below"),
        ("Cycle,Max stress,Min stress\n1,5,1\n2,5,1\n", "--criterion ratio", "compressive"),
        ("Cycle,Stress,Strain\n1,5,0.4\n1,-5,-0.4\n", "", "--column-unit strain=%"),
        ("Cycle,Position\n1,5\n", "", "--map load"),
        ("Cycle,Force\n1,5\n", "--area 20mm2", "--column-unit load=kN"),
        ("Cycle,Force\n1,5\n", "--area 20", "20mm2"),
        ("Cycle,Force\n1,5\n", "--drop 25", "25%"),
    ],
)
def test_bad_records(cli, write, text, options, words):
    assert words in cli.error(f"reduce {options}", write(text))
