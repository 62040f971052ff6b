"""Headers as labs write them, run-outs as they mark them, and columns that may matter."""

import math

import numpy as np
import pytest

from fatiguedb.core.errors import FatigueError
from fatiguedb.readers.runouts import likely_stop
from fatiguedb.readers.signal_sources import SIGNALS
from fatiguedb.readers.specimens import SPECIMENS
from tests.helpers import codes
from tests.readers.test_loadings import blocks
from tests.readers.test_specimens import points, read

LIVES = [(400, 31_200), (350, 98_500), (300, 523_000), (270, 2_000_113), (250, 2_000_109)]
OUTCOMES = [False, False, False, True, True]


def with_column(header, failure, runout, lives=LIVES):
    cells = [runout if each else failure for each in OUTCOMES]
    rows = (f"{s};{n};{cell}" for (s, n), cell in zip(lives, cells, strict=True))
    return "\n".join([f"Sa (MPa);N;{header}", *rows])


def outcomes(table):
    return [each.runout for each in table.series.specimens]


@pytest.mark.parametrize(
    ("header", "field"),
    [
        *((each, None) for each in ("S/No", "S.No.", "S No", "N°", "Load no.", "SL. Number")),
        ("Experimental Tempreature", "temperature"),
        ("Stress amplitdue (MPa)", "stress_amplitude"),
        ("LCF life", "life"),
        ("Stress level R", "stress_ratio"),
        ("R = Smin/Smax", "stress_ratio"),
        ("Oberspannung [MPa]", "max_stress"),
        ("Torque amplitude (N m)", "moment_amplitude"),
        ("Bending moment range [ft-lb]", "moment_range"),
        ("lg N", "log10_cycles"),
        ("log10(2Nf)", "log10_reversals"),
        ("ln(Nf)", "ln_cycles"),
        ("Elastic strain amplitude", "elastic_strain_amplitude"),
        ("Solution Temperature (C)", None),
    ],
)
def test_headers(header, field):
    heading = SPECIMENS.read(header)
    assert (heading and heading.field) == field


@pytest.mark.parametrize(
    "header",
    [
        "Speed (m/s)",
        "Speed_km/h",
        "Rate (kN / s)",
        "Accel_y",
        "Gauge D",
        "Level (% FS)",
        "A (10 kN)",
    ],
)
def test_a_part_of_a_unit_is_no_unit(header):
    assert SIGNALS.read(header) is None


def test_a_usual_header_outranks_a_rare_one():
    assert points(read("Net stress amplitude (MPa),Sa (MPa),N\n500,300,1e5")) == [(300, 1e5)]


@pytest.mark.parametrize("header", ["Stress level", "S", "N", "Load", "Cycle no"])
def test_a_serial_number_is_no_quantity(header):
    rows = "".join(f"{place},{s},{n}\n" for place, (s, n) in enumerate(LIVES[:3], start=1))
    assert points(read(f"{header},Applied (MPa),Nf\n{rows}")) == LIVES[:3]


@pytest.mark.parametrize(
    ("header", "failure", "runout"),
    [
        *(("runout", "", mark) for mark in (">", "→", "->", "*", "+", "ja")),
        *(("", "", mark) for mark in (">", "RO", "(R.O.)", "NF", "no fail", "Durchläufer")),
        *((header, *codes) for header in ("censor", "Status") for codes in ("01", "10", "12")),
        *((header, "0", "1") for header in ("No failure", "No fracture (1/0)", "Not failed")),
        *((header, "no", "yes") for header in ("Did not break", "Unbroken", "Kein Bruch")),
        *(("Note", "", mark) for mark in ("Test suspended.", "discontinued", "no crack found")),
        *(("Note", "", mark) for mark in ("RO retested", "run-out 2e6 in air", "RO, in water")),
        ("No run-out", "1", "0"),
        ("Censoring", "yes", "no"),
        ("Event", "1", "0"),
        ("Code (1 = failed, 0 = run-out)", "1", "0"),
        ("Status (0=failure)", "0", "1"),
        ("Run-out (0 = yes, 1 = no)", "1", "0"),
        ("Runout code of the lab", "0", "1"),
    ],
)
def test_runouts_as_people_mark_them(header, failure, runout):
    assert outcomes(read(with_column(header, failure, runout))) == OUTCOMES


@pytest.mark.parametrize("cell", ["∞", "inf", "infinite", "2e6+", "→ 2e6", "2e6 ->", "2 Mio RO"])
def test_a_runout_in_the_life_itself(cell):
    specimen = read(f"Sa (MPa),N\n300,1e5\n200,{cell}", runout_at=2e6).series.specimens[1]
    assert (specimen.cycles, specimen.runout) == (2e6, True)


@pytest.mark.parametrize(
    "text",
    [
        "Sa N\n200 1e7 RO\n300 1e5\n",
        "Sa N Remark\n200 1e7 no failure\n300 1e5\n",
        "Sa,N\n200,1e7,runout\n300,1e5\n",
        "Sa N\n200 1e7 # run-out\n300 1e5\n",
    ],
)
def test_a_mark_at_the_end_of_some_rows(text):
    assert outcomes(read(text)) == [True, False]


SCATTERED = [*LIVES[:3], (270, 1_433_000), (250, 3_870_000)]


@pytest.mark.parametrize(
    "remark", ["stopped at limit", "terminated", "Aborted: power failure", "no crack at the toe"]
)
def test_a_remark_that_may_mean_a_runout_is_named(remark):
    text = with_column("Note", "", remark, SCATTERED)
    table = read(text)
    (notice,) = table.series.doubts
    assert not any(outcomes(table))
    assert f"{remark!r} or the like: row 5, 6." in notice.message
    assert "--ignore 3" in notice.message
    assert not read(text, ignore=["3"]).notices
    assert not read(text, runout_at=1e6).notices


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Note", each) for each in ("RO water", "in R.O. water", "stopped at 50 % load drop")),
        *(("Note", each) for each in ("spindle runout 0.02 mm", "run-out: 15 µm")),
        *((each, "RO") for each in ("Operator", "Tested by", "Initials")),
    ],
)
def test_words_that_only_look_like_a_runout(header, cell):
    table = read(with_column(header, "", cell, SCATTERED))
    assert (any(outcomes(table)), table.notices) == (False, ())


def test_a_remark_that_was_taken_for_a_runout_can_be_dismissed():
    text = with_column("Lab", "JK", "RO", SCATTERED)
    assert "--ignore 3" in read(text).notices[0].message
    assert not any(outcomes(read(text, ignore=["3"])))


@pytest.mark.parametrize("cell", ["5000000*", "(5000000)", "[5e6]", "5e6 a)", "5000000¹", "5e6†"])
def test_a_life_with_a_footnote_is_not_to_be_left_out(cell):
    text = f"Sa (MPa),N\n400,1e4\n300,1e5\n200,{cell}\n"
    with pytest.raises(FatigueError, match=r"row 4.*--runout-at 5000000\."):
        read(text)
    table = read(text, runout_at=5e6)
    assert (points(table)[2], outcomes(table)) == ((200, 5e6), [False, False, True])
    # That option would also make a run-out of a later failure.
    with pytest.raises(FatigueError, match=r"as >1e7\. If not"):
        read(f"{text}210,7300000\n")


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Failed", ("x", "")), ("Failed", ("broke", "")), ("Status", ("??", "RO"))],
)
def test_no_advice_discards_a_column_of_runouts(header, cells):
    with pytest.raises(FatigueError) as error:
        read(with_column(header, *cells, SCATTERED))
    assert "--ignore" not in str(error.value)


def test_codes_that_the_lives_do_not_explain_are_asked_about():
    with pytest.raises(FatigueError, match="--map runout=3"):
        read(with_column("censor", "1", "0", SCATTERED))


@pytest.mark.parametrize(("codes_", "name"), [("01", "runout"), ("10", "failed")])
def test_unread_flags_beside_a_limit_are_named(codes_, name):
    text = with_column("Kennung", *codes_)
    (notice,) = read(text).series.doubts
    assert "'Kennung'" in notice.message
    assert f"--map {name}=3" in notice.message
    assert outcomes(read(text, columns={name: "3"})) == OUTCOMES


@pytest.mark.parametrize(
    "stops", [(2_000_113, 2_000_109), (10_000_003,), (5_040_000, 5_000_900), (1_999_990, 2_000_001)]
)
def test_the_advised_limit_marks_tests_that_overshoot_it(stops):
    text = "Sa (MPa),N\n400,31200\n300,523000\n" + "".join(f"250,{n}\n" for n in stops)
    limit = read(text).notices[0].message.partition("--runout-at ")[2].rstrip(".")
    assert outcomes(read(text, runout_at=float(limit))) == [False, False, *[True] * len(stops)]


def test_a_test_that_was_left_unmarked_beside_marked_ones():
    text = "Sa (MPa),N\n300,1e5\n200,>1e7\n210,10000040\n"
    assert codes(read(text).notices) == ["unmarked-runouts"]


def test_scattered_lives_seldom_look_stopped():
    lives = 10 ** np.random.default_rng(0).uniform(4, 7, (2000, 15)).round(6)
    assert sum(likely_stop(each) is not None for each in lives) < 20


@pytest.mark.parametrize(
    ("header", "cell", "warnings"),
    [
        ("log10 Nf", "5", []),
        ("Log life", "5", ["logarithm-assumed"]),
        ("ln N", f"{math.log(1e5)!r}", []),
        ("lg(2Nf)", f"{math.log10(2e5)!r}", []),
    ],
)
def test_lives_as_logarithms(header, cell, warnings):
    table = read(f"Sa (MPa),{header}\n300,{cell}\n")
    assert (table.series.specimens[0].cycles, codes(table.notices)) == (
        pytest.approx(1e5),
        warnings,
    )


@pytest.mark.parametrize(
    ("header", "cells", "advice"),
    [
        ("Loading ratio R used", (0.1, 0.1), "--map stress_ratio=3"),
        ("Cycles to crack", (2e4, 7e4), "--map cycles=3"),
        ("N25", (2e4, 7e4), "--map cycles=3"),
        ("Static mean (MPa)", (100, 100), "--map mean_stress=3"),
        ("Furnace temp", (20, 600), "--map temperature=3"),
    ],
)
def test_an_unread_column_that_may_matter_is_named(header, cells, advice):
    text = "Sa (MPa),Nf,{}\n400,31200,{}\n350,98500,{}\n".format(header, *cells)
    (notice,) = read(text).series.doubts
    assert header in notice.message
    assert advice in notice.message
    assert not read(text, ignore=["3"]).notices


@pytest.mark.parametrize("header", ["Notch radius R (mm)", "Poisson ratio", "Preload (N)", "Ni"])
def test_other_unread_columns_raise_no_alarm(header):
    assert not read(f"Sa (MPa),Nf,{header}\n400,31200,0.3\n350,98500,0.5\n").notices


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Sa (MPa),N\n400,4.2\n300,5.6\n", "logarithm-assumed"),
        ("Sa (MPa),N,Temperature\n400,1e4,293.15\n", "temperature-assumed"),
        ("Sa (MPa),N,Run-out,Note\n400,1e4,0,run-out\n", "outcomes-disagree"),
        ("Sa (MPa),Strain amp (%),N\n400,0,1e4\n", "strain-not-measured"),
    ],
)
def test_nothing_is_assumed_in_silence(text, code):
    assert codes(read(text).notices) == [code]


CAMPAIGN = "Sa (MPa);N;R;T (°F);Lot\n400;1e4;-1;68;a\n300;1e5;0,1;RT;b\n200;>1e7;0,5;1112;c\n"


@pytest.mark.parametrize(
    ("where", "amplitudes"),
    [
        (["R>0"], [300, 200]),
        (["R >= 0.1", "R<0.5"], [300]),
        (["R=0.1"], [300]),
        (["R!=-1"], [300, 200]),
        (["Lot!=a", "lot!=C"], [300]),
        (["cycles>=1e7"], [200]),
        (["temperature<100C"], [400, 300]),
        (["temperature=600C"], [200]),
        (["Sa<50ksi"], [300, 200]),
        (["N=>1e7"], [200]),
        ({"R": "<=0.1"}, [400, 300]),
    ],
)
def test_where(where, amplitudes):
    assert [
        each.stress_amplitude for each in read(CAMPAIGN, where=where).series.specimens
    ] == amplitudes


@pytest.mark.parametrize(
    ("where", "words"), [("R", "in quotes"), ("R>high", "needs a number"), ("R>1", "no row")]
)
def test_a_bad_condition(where, words):
    with pytest.raises(FatigueError, match=words):
        read(CAMPAIGN, where=[where])


@pytest.mark.parametrize("blank", ["", "-", "〃"])
@pytest.mark.parametrize(
    ("where", "words"), [("Lot=1", "left out"), ("Lot!=1", "kept"), ("Lot<2", "left out")]
)
def test_a_condition_on_a_column_with_blanks_is_named(where, words, blank):
    text = f"Lot,Sa (MPa),N\n1,400,1e4\n{blank},300,1e5\n2,350,3e4\n"
    (notice,) = read(text, where=[where]).series.doubts
    assert f"{words} the rows that are blank in column 'Lot': row 3." in notice.message


@pytest.mark.parametrize("where", ["Note!=bent", "Note="])
def test_blanks_among_remarks_raise_no_alarm(where):
    table = read("Sa (MPa),N,Note\n400,1e4,\n350,3e4,bent\n300,1e5,\n", where=[where])
    assert (points(table), table.notices) == ([(400, 1e4), (300, 1e5)], ())


def test_a_condition_that_leaves_nothing_out_is_named():
    assert "nothing-left-out" in codes(read(CAMPAIGN, where=["Lot!=d"]).notices)


@pytest.mark.parametrize(
    ("header", "cells", "count"),
    [
        ("Full cycles,Half cycles", "3,1", 3.5),
        ("Half,Full", "1,", 0.5),
        ("Cycles,Half cycles", "3,1", 3.5),
        ("Cycles,Half cycles", "3,6", 3),
        ("Cycles,Reversals", "3,6", 3),
    ],
)
def test_blocks_with_two_counts(header, cells, count):
    assert blocks(f"Range (MPa),{header}\n200,{cells}\n")[1].tolist() == [[100, 0, count]]


def test_a_bare_strain_beside_one_in_percent_is_named():
    table = "Max strain (%),Min strain,Nf\n0.5,-0.04,9000\n0.4,-0.03,20000\n"
    assert "unit-assumed" in codes(read(table).notices)
    mended = read(table, units={"strain": "%"})
    assert mended.series.specimens[0].strain_amplitude == pytest.approx(0.0027)
    assert codes(mended.notices) == ["mean-not-corrected"]
