"""Small files in the shape of real ones, each with a value that was worked out independently."""

import shlex
from pathlib import Path

import pytest

from tests.helpers import codes, shown

CASES = Path(__file__).parent / "cases"
CURVE = "life stress --set sn_A=1500 --set sn_B=-0.15 --set uts=900"
STRESS, STRAIN = "life stress --material aisi-4340", "life strain --material man-ten"


@pytest.fixture
def run(cli):
    def words(command):
        return [CASES / w if (CASES / w).is_file() else w for w in shlex.split(command)]

    def run(command, status=0):
        return cli.json("", *words(command), status=status)

    run.error = lambda command: cli.error("", *words(command))
    return run


def at(found, path):
    for key in path.split("."):
        found = found[int(key) if key.isdigit() else key]
    return found


@pytest.mark.parametrize(
    ("command", "path", "value"),
    [
        (f"{CURVE} --history fixed_width.dat --column 2", "life.repeats", "7,650,770"),
        (f"{STRAIN} --history pct_history.xlsx", "life.repeats", "2,352"),
        (
            "fit sn merged_where.xlsx --where temperature=20 --at 350 --reliability 90%",
            "fits.basquin.lives.0.design",
            "106,277",
        ),
        (
            "fit sn censor_overshoot.csv --method basquin --at 270",
            "fits.basquin.lives.0.median",
            "2,742,463",
        ),
        ("fit sn serial_specimens.csv", "fits.basquin.parameters.sn_B.value", f"{-1 / 7.92:.3f}"),
        (f"{CURVE} --blocks full_and_half.csv", "life.repeats", "412.6"),
        (f"{CURVE} --history rows_2xN.npy --column 2", "life.repeats", "284,674"),
        (f"{STRESS} --history tdms_ms.tdms", "life.seconds", f"{0.3337 * 3600:.0f}"),
        (f"{STRESS} --history rpc_zero_padded.rsp", "life.repeats", "58,318"),
        (f"{STRESS} --history rpc_zero_padded.rsp --end 900samples", "life.repeats", "8.36e8"),
        (f"{STRESS} --history rpc_two_partitions.rsp --column 1", "life.repeats", "117.3"),
        # 64 cycles of 0.4 %, whose life the README gives.
        (f"{STRAIN} --history tdms_mm_per_mm.tdms", "life.cycles", "12,007.3"),
        (f"{CURVE} --history timestamps.csv --wanted-life 100h", "loading.duration", "8.000"),
        (f"{STRAIN} --history toa5.dat", "loading.duration", "8.000"),
        (f"{STRAIN} --history toa5.dat", "loading.peak", "0.001000"),
        (f"{STRAIN} --history catman.asc", "loading.duration", "0.1600"),
        (f"{STRAIN} --history catman.asc", "loading.peak", "0.002000"),
        (f"{STRESS} --history rpc_double.rsp", "loading.peak", "600.0"),
        (f"{STRESS} --history unclosed_last_segment.tdms", "loading.duration", "20.00"),
        ("reduce kgf.csv --area 20mm2", "specimens.0.stress_amplitude", f"{40 * 9.80665:.2f}"),
        (
            "reduce large_strain.csv --column-unit strain=mm/mm",
            "specimens.0.strain_amplitude",
            "0.0600",
        ),
        ("reduce zwick_units_row.tra --area 20mm2", "specimens.0.cycles_to_failure", "20"),
    ],
)
def test_the_right_number(run, command, path, value):
    assert at(run(command), path) == shown(value)


@pytest.mark.parametrize(
    ("command", "code", "words"),
    [
        ("fit sn hidden_rows.xlsx", "hidden-rows", "row 8"),
        (f"{STRAIN} --history spike.csv", "sentinel", "sample 3 "),
        (f"{STRESS} --history rpc_zero_padded.rsp", "zero-padding", "--end 900samples"),
        (f"{STRESS} --history rpc_float_scaled.rsp", "scale-not-applied", "--scale 10"),
        (f"{STRESS} --history unclosed_last_segment.tdms", "file-not-closed", "never closed"),
        (f"{CURVE} --history rows_2xN.npy --column 2", "channels-in-rows", "2 rows"),
    ],
)
def test_what_is_doubtful_is_said(run, command, code, words):
    assert words in {each["code"]: each["message"] for each in run(command)["warnings"]}[code]


FIVE = [(410, 52e3), (410, 71e3), (350, 19e4), (350, 26e4), (300, 84e4)]
SIX = [(420, 41e3), (400, 66e3), (360, 19e4), (340, 3e5), (310, 82e4), (290, 17e5)]


@pytest.mark.parametrize(
    ("options", "failures", "runouts"),
    [
        ("gt_mark.csv", FIVE, [(260, 5e6)]),
        ("ro_remark_header.txt", FIVE, [(260, 5e6)] * 2),
        ("comment_headerless.txt", [(s / 2, n) for s, n in FIVE], [(130, 5e6)]),
        ("infinity.csv --runout-at 1e7", [(500, 9e3), (420, 7e4), (360, 4e5)], [(300, 1e7)]),
        ("suffix_runout.xlsx", SIX, [(270, 5e6), (240, 7e6)]),
        ("formatted_far.xlsx", SIX, []),
        ("hidden_rows.xlsx", SIX, []),
        ("hidden_rows.xlsx --hidden-rows", [*SIX, (350, 6e4)], []),
        (
            "log_life.csv",
            [(500, 10**4.2), (450, 10**4.6), (400, 10**5.1), (360, 10**5.5), (330, 10**5.9)],
            [],
        ),
        (
            "merged_levels.xlsx",
            [(400, 52e3), (400, 66e3), (400, 9e4), (340, 21e4), (340, 3e5), (340, 41e4)]
            + [(290, cycles) for cycles in (11e5, 17e5, 26e5)],
            [],
        ),
    ],
)
def test_specimens(run, options, failures, runouts):
    run(f"import tests {options} --material new")
    found = run("show new")["series"][0]["specimens"]
    for is_runout, expected in ((False, failures), (True, runouts)):
        points = [(s["stress_amplitude"], s["cycles"]) for s in found if s["runout"] == is_runout]
        assert points == [pytest.approx(each) for each in expected]


def test_percent_cells_as_strains_and_as_shares(run, write):
    run("import tests pct_strain.xlsx --material new")
    assert run("show new")["series"][0]["specimens"][0]["strain_amplitude"] == pytest.approx(0.011)
    typed = write("Amplitude (MPa),Share\n650,0.1\n550,0.9\n")
    assert run(f"{STRESS} --blocks pct_duty.xlsx")["life"] == pytest.approx(
        run(f"{STRESS} --blocks {typed}")["life"]
    )


def test_a_stress_ratio_under_a_longer_name(run):
    run("import tests r_not_read.csv --material new")
    assert run("show new")["series"][0]["conditions"]["stress_ratio"] == 0.1


def test_unmapping_leaves_only_that_column_unread(run):
    columns = run("fit sn unmap_loses_header.csv --map material=")["columns"]
    assert [(each["name"], each["unit"]) for each in columns][:5] == [
        ("stress_amplitude", "ksi"),
        ("cycles", None),
        ("runout", None),
        ("temperature", "°C"),
        (None, None),
    ]


def test_remarks_that_are_not_read_mark_no_runout(run):
    for options, count in (("", 1), ("--ignore Remarks", 0)):
        assert sum(s["runout"] for s in run(f"fit sn remarks.csv {options}")["specimens"]) == count


def test_a_moment(run):
    found = run("count moment.csv")
    assert (found["quantity"], max(c["range"] for c in found["cycles"])) == ("moment", 35_000)


def test_raw_counts_are_refused(run):
    assert "PieceWisePolynomial" in run.error(f"{STRESS} --history tdms_unknown_scale.tdms")


def test_each_row_has_its_own_growth_law(run):
    assert codes(run("import properties other_growth_laws.csv --source Made-up")["findings"]) == []
    for key, cycles in (("alloy-w", "475,006"), ("alloy-f", "387,535")):
        life = run(f"life crack --material {key} --max 100 --min 50 --a0 1mm --af 10mm --Y 1")
        assert life["life"]["cycles"] == shown(cycles)


@pytest.mark.parametrize(
    ("listing", "column", "stresses"),
    [
        ("prnsol_footer.lis", "SX", {1: 21.5, 2: -30.2, 3: 12.5, 4: 35}),
        ("abaqus_totals.rpt", "S.S11", {1: 5.2, 2: -31, 3: 11, 4: 3}),
        (
            "calculix.dat",
            "sxx",
            {"1 point 1": 21, "1 point 2": -30, "2 point 1": 5, "2 point 2": 12},
        ),
    ],
)
def test_a_solver_listing_reads_as_its_plain_table(run, write, listing, column, stresses):
    plain = write("node,stress\n" + "".join(f"{n},{each}\n" for n, each in stresses.items()))
    lives = f"{CURVE} --history road.csv --node-unit MPa/kN --nodes"
    assert (
        run(f"{lives} {listing} --node-column {column}")["nodes"]
        == run(f"{lives} {plain}")["nodes"]
    )
