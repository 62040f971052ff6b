"""Units and powers of ten in headers, also of columns that the user maps."""

import pytest

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.records import Conditions
from fatiguedb.core.units import KSI
from fatiguedb.readers.cracks import open_growth, read_growth
from fatiguedb.spec.reading import ReadOptions
from tests.helpers import codes
from tests.readers.test_loadings import blocks, file_of
from tests.readers.test_specimens import points, read


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *((each, 1e3) for each in ("N/1000", "Cycles x 10^-3", "N ×10⁻³", "10^-3 N", "N (1e3)")),
        *((each, 1e3) for each in ("Cycles ('000)", "kcycles to crack", "N25 x 1000")),
        ("N/100", 100),
        ("Endured (x10^7)", 1e7),
        *((each, 1) for each in ("N (RO at 10^7) lab", "Endured, limit 2x10^7", "N1000", "Ni/h")),
        *((each, 1) for each in ("Cycles to 1000 µm", "Endured (10^7 cycles = run-out)")),
    ],
)
def test_a_scale_of_mapped_cycles(header, factor):
    table = read(f"Sa (MPa);{header}\n400;31\n", columns={"cycles": "2"})
    assert points(table) == [(400, 31 * factor)]


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *((each, KSI) for each in ("Sa (1000 psi)", "Sa x 1000 psi", "Rig [10³ psi]")),
        *(
            (each, 1)
            for each in ("Strength at 10^7 cycles (MPa)", "Gauge 1000 (MPa)", "X100 (MPa)")
        ),
    ],
)
def test_a_scale_of_mapped_stresses(header, factor):
    table = read(f"{header};N\n40;31000\n", columns={"stress_amplitude": "1"})
    assert (points(table), table.notices) == ([(40 * factor, 31000)], ())


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Strain x 10^3", "strain_amplitude"),
        ("Sa/1000 (psi)", "stress_amplitude"),
        ("Load x 10^-3 N", "load_amplitude"),
        ("Load 1000 N", "load_amplitude"),
    ],
)
def test_a_scale_that_is_in_doubt_is_asked_about(header, name):
    with pytest.raises(FatigueError, match=f"--column-unit {name}="):
        read(f"{header};N\n0.01;31000\n", columns={name: "1"})


@pytest.mark.parametrize("header", ["Life (h)", "Time to failure [min]"])
def test_a_time_is_no_count(header):
    with pytest.raises(FatigueError, match="by the frequency"):
        read(f"Sa (MPa),{header}\n400,31\n", columns={"cycles": "2"})


@pytest.mark.parametrize("header", ["Double amplitude", "Stress double amplitude"])
def test_a_double_amplitude_is_a_range(header):
    text = f"{header} (MPa),N\n400,31000\n"
    assert points(read(text)) == [(200, 31000)]
    assert blocks(text)[1].tolist() == [[200, 0, 31000]]


@pytest.mark.parametrize(
    ("header", "warnings"),
    [
        *((each, ["amplitude-assumed"]) for each in ("Hot spot range", "Double amplitude")),
        *((each, []) for each in ("Hot spot Δσ/2", "Hot spot", "Smax")),
    ],
)
def test_a_range_that_is_mapped_as_an_amplitude(header, warnings):
    table = read(f"{header} (MPa),N\n400,31000\n", columns={"stress_amplitude": "1"})
    assert codes(table.notices) == warnings


def test_an_impossible_strain_has_its_place():
    with pytest.raises(FatigueError, match=r"t\.csv, row 3: a strain amplitude of 40%"):
        read("Strain amplitude (mm/mm),N\n0.004,9000\n0.4,9100\n")


@pytest.mark.parametrize(
    ("intensity", "rate", "expected"),
    [
        ("MN m^-3/2", "µin/cycle", (10, 5.08e-8)),
        ("kgf/mm^3/2", "10^-6 mm/cycle", (3.10114, 2e-9)),
        ("N mm^-3/2", "×10⁻⁵ in/cycle", (0.316228, 5.08e-7)),
    ],
)
def test_units_of_crack_growth(intensity, rate, expected):
    text = f"ΔK ({intensity}),da/dN ({rate})\n10,2\n"
    columns = read_growth(open_growth(file_of(text), ReadOptions()), Conditions()).columns
    assert (*columns["delta_K"], *columns["rate"]) == pytest.approx(expected, rel=1e-5, abs=0)
