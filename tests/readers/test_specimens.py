import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import Conditions, InputFile
from fatiguedb.core.units import KSI
from fatiguedb.readers.specimens import SPECIMENS, read_specimens
from fatiguedb.spec.reading import ReadOptions
from tests.helpers import codes

CLEAN = "Stress amplitude (MPa),Cycles\n1200.5,4234\n300,1750000\n"
EXPECTED = [(1200.5, 4234), (300, 1750000)]


def read(content, stress_ratio=None, **options):
    data = content if isinstance(content, bytes) else content.encode()
    stated = Conditions(stress_ratio=stress_ratio)
    return read_specimens(InputFile("t.csv", data), ReadOptions(**options), stated)


def points(table):
    return [(pytest.approx(s.stress_amplitude), s.cycles) for s in table.series.specimens]


SAVED_AS = {
    "marked": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16, no mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("MPa", "N/mm²").replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "single spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "     "),
    "german": "sep=;\nSpannungsamplitude [MPa];Zyklen\n1.200,5;4.234\n300;1.750.000\n",
    "french": "stress_amp_MPa;N\n1\u202f200,5;4\u00a0234\n300;1,75E+06\n",
    "thousands": 'STRESS AMP (MPA),NF\n"1,200.5","4,234"\n300,"1,750,000"\n',
    "title": "Fatigue tests, lot 7\nOperator,QA\nTemperature,23\n\n" + CLEAN + "\nSee the log.\n",
    "comments": "# made by a script\n" + CLEAN.replace("300", "# second day\n300"),
    "commented header": "# Sa_MPa N\n1.2005e+03 4.234e+03\n3e2 1.75e6\n",
    "units row": "Stress amplitude,Life\nMPa,cycles\n1200.5,4234\n300,1750000\n",
    "units twice": CLEAN.replace("\n", "\nMPa,-\n", 1),
    "grouped header": "Stress,,Life\nmean,amplitude,cycles\nMPa,MPa,\n0,1200.5,4234\n0,300,1750000",
    "empty rows and columns": ",,,\n,σa [MPa],,Nf,\n,1200.5,,4234,\n,,,\n,300,,1750000,\n",
    "markdown": "| Sa (MPa) | N |\n|---|---|\n| 1200.5 | 4234 |\n| 300 | 1750000 |\n",
    "ranges and reversals": "Δσ (MPa),2Nf\n2401,8468\n600,3500000\n",
    "ksi": f"Sa [ksi],N\n{1200.5 / KSI},4234\n{300 / KSI},1750000\n",
    "units in cells": "Stress amplitude,Cycles\n1.2005 GPa,4234\n300 MPa,1.75×10⁶\n",
    "max and min": "Smax (MPa),Smin (MPa),N\n1200.5,−1200.5,4234\n300,(300),1750000\n",
    "max and R": "Max stress (MPa),R,N\n2401,0,4234\n600,0,1750000\n",
    "thousands of cycles": "Sa (MPa),N (10³)\n1200.5,4.234\n300,1750\n",
    "totals": "ID,Sa (MPa),N\na,1200.5,4234\nb,300,1750000\nTotal,1500.5,1754234\n",
    "numbered labels": "Specimen,Sa (MPa),N\n#1,1200.5,4234\n#2,300,1750000\n",
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(form):
    assert points(read(SAVED_AS[form])) == EXPECTED


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def test_workbooks():
    tests = [["Lot 7"], [], ["Stress amplitude (MPa)", "Cycles"], *EXPECTED]
    assert points(read(workbook(notes=[["Nothing here"]], tests=tests))) == EXPECTED
    with pytest.raises(FatigueError, match="--sheet"):
        read(workbook(one=tests, two=tests))
    assert points(read(workbook(one=tests[:4], two=tests), sheet="Two")) == EXPECTED
    with pytest.raises(FatigueError, match="not a readable workbook"):
        read(workbook(one=tests)[:500])


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Total strain amplitude Δε/2 (%)", "strain_amplitude"),
        ("Δεt [mm/mm]", "strain_range"),
        ("Strain (m/m)", "strain"),
        ("StressAmplitude", "stress_amplitude"),
        ("Stress amplitude at half life in MPa", "stress_amplitude"),
        ("Cycles to failure, Nf", "cycles"),
        ("Life (2Nf)", "reversals"),
        ("Stress (MPa, pk-pk)", "stress_range"),
        ("Pmax_N", "max_load"),
        ("Plastic strain amplitude", "plastic_strain_amplitude"),
        ("Δεp/2", "plastic_strain_amplitude"),
        ("Shear stress amplitude", None),
        ("Time Max Stress Sec", None),
    ],
)
def test_headers(header, field):
    heading = SPECIMENS.read(header)
    assert (heading and heading.field) == field


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Sa,N,Run-out\n300,1e5,0\n200,1e7,1", {}),
        ("Sa,N,runout\n300,1e5,\n200,1e7,x", {}),
        ("Sa,N,Failed\n300,1e5,TRUE\n200,1e7,FALSE", {}),
        ("Sa,N,Status\n300,1e5,Fracture\n200,1e7,no failure", {}),
        ("Sa,N,Remarks\n300,1e5,broke at the grip\n200,1e7,RO", {}),
        ("Sa,N\n300,1e5\n200,>1e7", {}),
        ("Sa,N\n300,1e5\n200,1e7 (run-out)", {}),
        ("Sa,N\n300,1e5\n200,1e7", {"runout_at": 1e7}),
        ("Sa,N\n300,1e5\n200,runout", {"runout_at": 1e7}),
    ],
)
def test_runouts(text, options):
    specimens = read(text, **options).series.specimens
    assert [(each.cycles, each.runout) for each in specimens] == [(1e5, False), (1e7, True)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Stress (MPa),N\n300,1e5", "amplitude-assumed"),
        ("Sa,N\n300,1e5", "unit-assumed"),
        ("Sa (MPa),Life\n300,1e5", "cycles-assumed"),
        ("Sa (MPa),N\n300,1e5\n200,1e7", "unmarked-runouts"),
        ("Sa (MPa),N\n300,1e5\n200,n/a", "rows-skipped"),
        ("Sa (MPa),N\n300,1e5\n#200,2e5", "rows-skipped"),
        ("Sa (MPa),N,Kt\n300,1e5,1\n200,2e5,3", "mixed-conditions"),
        ("Sa (MPa),Sm (MPa),N\n300,200,1e5\n220,50,2e5", "mixed-conditions"),
        ("Sa (MPa),N,Note\n300,1e5,invalid: failed in the grip", "doubtful-specimens"),
        ("Sa (MPa),N,Run-out\n300,1e5,0\n200,2e4,1", "early-runout"),
        ("Strain amp (%),Sa (MPa),R,N\n0.5,300,0,1e5", "mean-not-corrected"),
        ("Sa (MPa),N,R\n300,1e5,-1\n200,2e5,0.1", "mixed-conditions"),
        ("Sa (MPa),N,Temp (°C)\n300,1e5,RT\n200,2e5,600", "mixed-conditions"),
    ],
)
def test_nothing_is_assumed_in_silence(text, code):
    assert codes(read(text).notices) == [code]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Sa,N\n300,1e5\n200,many", "row 3, column 'N': 'many' is not a number"),
        ("Sa,N\n300,1e5\nhigh,low\n200,1e6", "row 3"),
        ("Sa,N\n300,-1e5", "row 2, column 'N'.*above zero"),
        ("Sa,Hours\n300,5", "--map cycles=COLUMN"),
        ("Strain amplitude,N\n0.9,1e3", "--column-unit strain_amplitude=%"),
        ("Sa (bar),N\n300,1e5", "'bar' is not a unit"),
        ("Smax,N\n300,1e5", "--stress-ratio"),
        ("Load,N\n300,1e5", "has no unit"),
        ("Sa,N\n300,1,750,000", "row 2 has 4 cells"),
        ("Sa;N\n1,234;5000", "--decimal"),
        ("Sa;N\n300;485.000", "--decimal"),
        ("Sa,N,2N\n300,100,100", "not twice"),
        ("Sa,σa,N\n300,310,100", "could each be stress_amplitude"),
        ("Sa,N,Status\n300,100,1", "whether the specimen failed"),
        ("Material,Sa,N\nA,300,100\nB,200,900", "several materials"),
        ('Sa,N,Note\n300,100,ok\n250,200,"open\n200,900,ok\n', "never closed"),
        ("Sa,N,Notes\n400,8,000\n300,70,000", "8,000 may be one number"),
        ("Sa,N\n300,5000000*", "not a number"),
        ("Strain amp (%),Max stress,R,N\n0.5,300,0,1e5", "Add a column for the minimum"),
        ("Sa,N\n", "no rows"),
        (bytes(range(256)) * 4, "not text"),
    ],
)
def test_errors_name_the_place_and_the_fix(text, message):
    with pytest.raises(FatigueError, match=message):
        read(text)


def test_a_stop_at_a_failure_criterion_is_no_runout():
    (specimen,) = read("Sa,N,Note\n300,1e5,stopped at 50% load drop").series.specimens
    assert not specimen.runout


def test_the_suggested_unit_option_works_on_a_vague_header():
    assert points(read("Stress,N\n0.3,50", units={"stress_amplitude": "GPa"})) == [(300, 50)]


def test_options_settle_what_headers_do_not():
    text = "lot,x,y\nA,1.2005,4234\nB,9,9\nA,0.3,1750000\n"
    mapping = {"amplitude": "x", "cycles": "3"}
    table = read(text, columns=mapping, units={"x": "GPa"}, where={"lot": "a"})
    assert points(table) == EXPECTED
    assert [(each.name, each.unit) for each in table.columns][1] == ("stress_amplitude", "GPa")
    assert points(read("1200.5 4234\n300 1750000", columns={"Sa": "1", "N": "2"})) == EXPECTED
    assert points(read("Smax,N\n2401,4234\n600,1750000", stress_ratio=0)) == EXPECTED
    assert points(read("Sa;N\n1,234;5000", decimal="comma")) == [(1.234, 5000)]


@settings(max_examples=400)
@given(st.data())
def test_a_damaged_file_gives_specimens_or_a_clear_error(data):
    sample = data.draw(st.sampled_from([*SAVED_AS.values()]))
    sample = sample if isinstance(sample, bytes) else sample.encode()
    start = data.draw(st.integers(0, len(sample)))
    patch = data.draw(
        st.binary(max_size=4) | st.text(',;"\n\t #.-e()9', max_size=4).map(str.encode)
    )
    try:
        table = read(sample[:start] + patch + sample[start + data.draw(st.integers(0, 9)) :])
    except FatigueError:
        return
    assert all(each.cycles > 0 for each in table.series.specimens)
