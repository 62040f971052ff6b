"""Other people's files, against pandas with explicit options for each."""

import io

import numpy as np
import pandas as pd
import pytest

from fatiguedb.core.records import Conditions
from fatiguedb.readers.specimens import read_specimens
from fatiguedb.spec.loadings import Channel
from fatiguedb.spec.reading import ReadOptions
from fatiguedb.workflows.loadings import read_channel
from tests.helpers import codes


def specimens(path, **options):
    return read_specimens(path, ReadOptions(**options), Conditions()).series.to_frame()


@pytest.mark.parametrize(
    ("name", "size", "options", "runouts"),
    [
        ("stress-life/laminate_panel.csv", "stress", {}, 10),
        ("stress-life/nelson_superalloy.csv", "stress", {}, 4),
        ("stress-life/pylife_main.csv", "stress", {"columns": {"stress_amplitude": "1"}}, None),
        ("strain-life/inconel_shen.csv", "strain", {}, 4),
    ],
)
def test_series_with_a_runout_flag(reference, name, size, options, runouts):
    ours, theirs = specimens(reference / name, **options), pd.read_csv(reference / name)
    assert ours[[f"{size}_amplitude", "cycles", "runout"]].to_numpy(float) == pytest.approx(
        theirs.to_numpy()
    )
    assert runouts in (None, ours.runout.sum())


def test_runouts_by_comment_and_by_limit_are_the_same(reference):
    folder = reference / "stress-life"
    plain, commented = (
        specimens(folder / "fatigue-data-plain.csv", runout_at=1e7),
        specimens(folder / "fatigue-data-fractures.csv"),
    )
    for ours, name, separator in ((plain, "plain", "\t"), (commented, "fractures", ",")):
        theirs = pd.read_csv(folder / f"fatigue-data-{name}.csv", sep=separator)
        assert ours[["stress_amplitude", "cycles"]].to_numpy() == pytest.approx(
            theirs.iloc[:, :2].to_numpy()
        )
    assert commented.runout.tolist() == (theirs.Comment == "RunOut").tolist()
    assert plain.runout.tolist() == (plain.cycles >= 1e7).tolist()


@pytest.mark.parametrize(
    ("temperature", "rate"), [("850", {}), ("950", {"Strain Rate (1/s)": "0.001"})]
)
def test_the_lab_s_summary_sheet_gives_the_clean_tables(reference, temperature, rate):
    folder, names = (
        reference / "strain-life",
        ["strain_amplitude", "stress_amplitude", "mean_stress", "cycles"],
    )
    sheet = specimens(folder / "alloy617_summary.xlsx", where={"temperature": temperature, **rate})
    clean = specimens(folder / f"alloy617_{temperature}C.csv")
    # The sheet's first row at 950 °C repeats a label, and the clean table leaves it out.
    sheet = sheet.tail(19)
    assert sheet.label.tolist() == clean.label.tolist()
    assert sheet[names].to_numpy() == pytest.approx(clean[names].to_numpy())


def test_the_keyhole_tests(reference):
    path = reference / "sae-keyhole" / "keyhole_constant_amplitude.csv"
    ours, theirs = specimens(path, columns={"material": ""}), pd.read_csv(path)
    assert ours.load_amplitude.tolist() == ((theirs.Pmax_N - theirs.Pmin_N) / 2).tolist()
    assert ours.cycles.tolist() == (theirs.reversals_last_recorded / 2).tolist()


@pytest.mark.parametrize(
    ("name", "column", "factor"),
    [
        ("crack-growth/virkler.csv", "half_crack_length_mm", 1),
        ("crack-growth/compact_tension.csv", "Pmax_kN", 1000),
        ("crack-growth/aa7050_rates.csv", "dadn_m_per_cycle", 1),
        ("psd/four_channels.csv", "DU -X", 1),
        ("sae-keyhole/keyhole_variable_amplitude.csv", "blocks_last_recorded", 1),
    ],
)
def test_a_column_of_any_other_table(reference, name, column, factor):
    ours = read_channel(reference / name, Channel(column=column)).values
    assert ours == pytest.approx(factor * pd.read_csv(reference / name)[column], rel=1e-14, abs=0)


def test_the_mts_export_with_its_blocks(reference):
    path = reference / "machine-files" / "mts793_german.dat"
    block = "\n".join(path.read_text("cp1252").splitlines()[15:587])
    theirs = pd.read_csv(io.StringIO(block), sep="\t", decimal=",", header=None)
    signal = read_channel(path, Channel(column="Ch 1 Kraft"))
    assert (signal.quantity, signal.values) == ("load", pytest.approx(1000 * theirs[3]))
    assert signal.seconds == pytest.approx(np.ptp(theirs[1]), rel=0.01)
    assert any("other columns" in each.message for each in signal.notices)
    assert set(codes(signal.notices)) == {"encoding", "rows-skipped"}


def test_a_mapping_is_saved_and_used_again(cli, write):
    first, second = (write(f"x;y\n{a},500;{b}\n", f"{a}.csv") for a, b in ((1, 90), (2, 70)))
    options = "--map stress_amplitude=x --column-unit x=GPa --map cycles=y --decimal comma"
    assert "--map" in cli.error("import tests --material m --save-mapping rig.json", first)
    assert not (first.parent / "rig.json").exists()
    cli(f"import tests --material m {options} --save-mapping rig.json", first)
    cli("import tests --material m --mapping rig.json", second)
    assert [s["specimens"][0]["stress_amplitude"] for s in cli.json("show m")["series"]] == [
        1500,
        2500,
    ]
    assert "not a mapping" in cli.error("import tests --material m --mapping 1.csv", second)


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"0\n5\n0\n")))
    assert cli.json("count -")["total"] == 1
