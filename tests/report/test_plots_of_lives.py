"""What the plots of lives, counts and spectra draw, against closed forms and their input."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import gammainc

import fatiguedb as fdb
from tests.helpers import sae_steel
from tests.report.drawn import (
    Steel,
    assert_on_life_curve,
    bars,
    close,
    in_both_units,
    labelled,
    line,
    panel,
    stairs,
    strain_life_panel,
)

# On this curve, 100 MPa lasts 1e5 cycles.
CURVE = {"values": {"sn_A": 1000, "sn_B": -0.2, "uts": 800}, "store": False}
MAN_TEN, RQC = (Steel.of(sae_steel(name, "new")) for name in ("Man-Ten", "RQC-100"))
PARIS = {"paris_C": 1e-11, "paris_m": 3}
CRACK = {"max": 100, "min": 0, "a0": "1mm", "Y": 1, "store": False}
# Ten times the example of ASTM E1049, with its rainflow count as range, mean and count.
ASTM = 10.0 * np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
COUNTED = [(30, -5, 0.5), (40, -10, 0.5), (40, 10, 1), (60, 10, 0.5), (80, 0, 0.5)]
COUNTED += [(80, 10, 0.5), (90, 5, 0.5)]


def history(values):
    return pd.DataFrame({"stress (MPa)": values})


def history_panel(figure, units):
    return panel(figure, "History", "Sample", f"Stress ({units.stress})")


def assert_binned(axes, points, units):
    """Each cell of the matrix holds the points within it. A point is y, x and a count."""
    mesh = axes.collections[0]
    corners = mesh.get_coordinates().data * units.MPa
    centres = (corners[1:, 1:] + corners[:-1, :-1]) / 2
    reach = (corners[1, 1] - corners[0, 0]) / 2 * 1.001
    counts = mesh.get_array().filled(0)
    assert counts.sum() == sum(count for *_, count in points)
    for y, x, count in points:
        assert counts[(abs(centres - (x, y)) <= reach).all(axis=2)].sum() == count


@in_both_units
def test_a_count(units):
    figure = fdb.count(history(ASTM)).plot(units.system)
    for label in ("_", "turning points"):
        assert line(history_panel(figure, units), label) == close([range(9), ASTM / units.MPa])
    ranges = f"Range ({units.stress})"
    assert_binned(panel(figure, "Range-mean", f"Mean ({units.stress})", ranges), COUNTED, units)
    total, sizes = line(panel(figure, "Cumulative", "Cycles at or above the range", ranges))
    # Of equal ranges, the last step stands.
    drawn = dict(zip((sizes * units.MPa).round(4), total, strict=True))
    assert drawn == {90: 0.5, 80: 1.5, 60: 2, 40: 3.5, 30: 4}


@in_both_units
def test_the_envelope_of_a_long_history_keeps_its_peaks(units):
    values = np.sin(np.arange(20_000.0)) * np.linspace(50, 100, 20_000)
    values[[5000, 15_000]] = 150, -120
    figure = fdb.count(history(values)).plot(units.system)
    samples, ends = line(history_panel(figure, units), "envelope")
    assert samples[[ends.argmax(), ends.argmin()]] == close([5000, 15_000], abs=10)
    assert [ends.max(), ends.min()] == close(np.array([150, -120]) / units.MPa)


@in_both_units
def test_a_from_to_matrix(units):
    figure = fdb.matrix(history([0, 100, -40, 60]), kind="from-to", bins=14).plot(units.system)
    axes = panel(figure, "From-to", f"To ({units.stress})", f"From ({units.stress})")
    count = axes.collections[0].get_array().max()
    assert_binned(axes, [(0, 100, count), (100, -40, count), (-40, 60, count)], units)


def test_counting_methods_compared():
    figure = fdb.count(history(ASTM), method="all", slope=3).plot()
    axes = panel(figure, "Damage by counting method", "Damage over that of rainflow", "")
    by_rainflow = sum(count * size**3 for size, _, count in COUNTED)
    assert bars(axes)["rainflow"] == close(1)
    assert bars(axes)["range"] == close(np.sum(abs(np.diff(ASTM)) ** 3) / 2 / by_rainflow)
    assert line(axes)[0] == close([1, 1])


def curve_panel(figure, title, units):
    return panel(figure, title, "Cycles, N", f"Equivalent amplitude ({units.stress})")


@in_both_units
def test_a_stress_life_and_its_haigh_diagram(units):
    figure = fdb.stress_life(amplitude=150, mean=200, **CURVE).plot(units.system)
    axes = curve_panel(figure, "Stress-life curve", units)
    cycles, amplitude = line(axes, "median curve")
    assert amplitude * units.MPa == close(1000 * cycles**-0.2)
    # By Goodman, 150/(1 − 200/800) is 200 MPa.
    assert line(axes, "this life") == close([[5**5], [200 / units.MPa]])

    labels = f"Mean stress ({units.stress})", f"Nominal amplitude ({units.stress})"
    axes = panel(figure, "Haigh diagram", *labels)
    assert line(axes, "cycles") * units.MPa == close([[200], [150]])
    mean, amplitude = line(axes, "tensile strength") * units.MPa
    assert abs(mean) + amplitude == pytest.approx(800)
    names = [each.get_label() for each in axes.lines if each.get_label().endswith(" cycles")]
    assert len(names) == 4
    for name, contour in zip(names, axes.collections, strict=True):
        mean, amplitude = contour.get_paths()[0].vertices.T * units.MPa
        life = float(name.removesuffix(" cycles").replace(",", ""))
        equivalent = (amplitude / (1 - mean / 800))[(mean > 10) & (mean < 700)]
        assert equivalent == pytest.approx(1000 * life**-0.2, rel=0.02)


@in_both_units
def test_a_notched_life_lies_on_its_curve(units):
    figure = fdb.stress_life(amplitude=100, kf=2, **CURVE).plot(units.system)
    axes = curve_panel(figure, "Stress-life curve", units)
    (life,), (amplitude,) = line(axes, "this life")
    assert life == close(5**5)
    on_curve = np.interp(np.log(life), *np.log(line(axes, "median curve")))
    assert np.exp(on_curve) == close(amplitude)


@in_both_units
def test_a_loading_below_the_fatigue_limit(units):
    values = CURVE["values"] | {"fatigue_limit": 120}
    figure = fdb.stress_life(amplitude=100, values=values, store=False).plot(units.system)
    axes = curve_panel(figure, "Stress-life curve", units)
    assert line(axes, "this loading")[1] * units.MPa == close([100, 100])
    assert line(axes, "median curve")[1].min() * units.MPa == close(120)


@in_both_units
def test_a_load_life(units):
    values = {"load_A": "100kN", "load_B": -0.2}
    figure = fdb.load_life(amplitude="10kN", values=values, store=False).plot(units.system)
    axes = panel(figure, "Load-life curve", "Cycles, N", f"Equivalent amplitude ({units.load})")
    assert line(axes, "this life") == close([[1e5], [1e4 / units.newtons]])
    cycles, amplitude = line(axes, "median curve")
    assert amplitude * units.newtons == close(1e5 * cycles**-0.2)


def assert_shares(axes, label, ranges, shares):
    middles, heights = stairs(axes, label)
    assert middles[heights > 0] == close(ranges, abs=0.51 * (middles[1] - middles[0]))
    assert heights[heights > 0] == close(100 * np.array(shares) / sum(shares))


@in_both_units
def test_a_stress_life_under_a_history(units):
    # Each repeat has one cycle of 200 MPa, and three of 100 MPa.
    values = [200, -200, *[100, -100] * 3, 200]
    figure = fdb.stress_life(history=history(values), **CURVE).plot(units.system)
    damage = [3 / 10**5, 1 / 5**5]
    axes = curve_panel(figure, "Cumulative spectrum", units)
    for label, repeats in (("one repeat", 1), ("the whole life", 1 / sum(damage))):
        total, amplitude = line(axes, label)
        assert total[1:] == close(repeats * np.arange(1, 5))
        assert amplitude[1:] * units.MPa == close([200, 100, 100, 100])

    axes = panel(figure, "Damage by range", f"Range ({units.stress})", "Share (%)")
    assert_shares(axes, "of the damage", np.array([200, 400]) / units.MPa, damage)
    assert_shares(axes, "of the cycles", np.array([200, 400]) / units.MPa, [3, 1])
    axes = panel(figure, "Range-mean", f"Mean ({units.stress})", f"Range ({units.stress})")
    assert_binned(axes, [(400, 0, 1), (200, 0, 3)], units)
    samples, ends = line(history_panel(figure, units), "the most damaging cycle")
    assert sorted(ends * units.MPa) == close([-200, 200])
    assert np.take(values, samples.astype(int)) == close(ends * units.MPa)


@in_both_units
def test_the_lives_at_nodes(units):
    nodes = {"a": 1.0, "b": -2.0, "c": 2.5}
    figure = fdb.node_lives(nodes=nodes, amplitude=100, **CURVE).plot(units.system)
    axes = panel(figure, "Life at each node", "Life (cycles)", f"Peak stress ({units.stress})")
    for label, stresses in (
        ("stress with", [250, 100]),
        ("stress against", [200]),
        ("node c", [250]),
    ):
        stresses = np.array(stresses)
        assert line(axes, label) == close([(1000 / stresses) ** 5, stresses / units.MPa])


@in_both_units
def test_a_strain_life_and_its_loop(starter, units):
    life = fdb.strain_life(starter.material("man-ten"), strain_amplitude="0.4%", store=False)
    figure = life.plot(units.system)
    assert_on_life_curve(strain_life_panel(figure), "total", MAN_TEN)
    assert line(strain_life_panel(figure), "this life") == close(
        [MAN_TEN.reversals([0.004]), [0.4]]
    )

    axes = panel(figure, "Hysteresis", "Local strain (%)", f"Local stress ({units.stress})")
    rising, falling = np.split(line(axes) * [[0.01], [units.MPa]], 2, axis=1)
    tip = np.array([[0.004], MAN_TEN.stress([0.004])])
    assert rising[:, -1:] == close(tip)
    # Masing: from its tip, each branch is the cyclic curve at twice the size.
    for strain, stress in (rising + tip, tip - falling):
        assert strain == close(2 * MAN_TEN.strain(abs(stress) / 2), abs=1e-9)


def test_the_loops_of_a_strain_history(starter):
    strains = pd.DataFrame({"strain (%)": [0.6, -0.2, 0.3, 0.1, 0.6]})
    life = fdb.strain_life(starter.material("man-ten"), history=strains, store=False)
    figure = life.plot()
    axes = panel(figure, "Hysteresis", "Local strain (%)", "Local stress (MPa)")
    percent, stress = line(axes, "the most damaging loop")
    assert [percent.min(), percent.max()] == close([-0.2, 0.6])
    assert [stress.max(), np.ptp(stress) / 2] == close(MAN_TEN.stress([0.006, 0.004]))
    percent, _ = line(axes, "other loops")
    assert [percent.min(), percent.max()] == close([0.1, 0.3])
    axes = panel(figure, "Damage by range", "Local strain range (%)", "Share (%)")
    assert_shares(axes, "of the cycles", [0.2, 0.8], [1, 1])
    assert line(panel(figure, "History", "Sample", "Strain (%)"))[1] == close(strains["strain (%)"])


def test_strain_lives_by_method_material_and_level(starter):
    life = fdb.strain_life(
        "man-ten",
        strain_amplitude="0.4%",
        method="all",
        versus="rqc-100",
        sensitivity=True,
        levels=[0.5, 1, 2],
        catalogue=starter,
        store=False,
    )
    figure, (reversals,) = life.plot(), MAN_TEN.reversals([0.004])
    by_method = bars(panel(figure, "The six lives under", "Life (cycles)", ""))
    by_stress = (MAN_TEN.stress([0.004])[0] / MAN_TEN.sigma_f) ** (1 / MAN_TEN.b)
    assert by_method["1 total strain"] == close(reversals / 2)
    assert by_method["5 elastic strain"] == close(by_stress / 2)
    by_material = bars(panel(figure, "Materials", "Life (cycles)", ""))
    assert [*by_material.values()] == close([reversals / 2, RQC.reversals([0.004])[0] / 2])

    changes = bars(panel(figure, "Sensitivity", "Change in life (%) for 1 % more of the input", ""))
    assert changes["load"] == close(100 * (MAN_TEN.reversals([0.00404])[0] / reversals - 1), 0.03)
    axes = panel(figure, "Life against load level", "Life (cycles)", "Peak strain (%)")
    strains = np.array([0.002, 0.004, 0.008])
    for name, steel in (("man-ten", MAN_TEN), ("rqc-100", RQC)):
        assert line(axes, name) == close([steel.reversals(strains) / 2, 100 * strains])


def paris_cycles(length):
    """To grow from 1 mm to this length in metres, under a range of 100 MPa with Y = 1."""
    return 2 * (0.001**-0.5 - length**-0.5) / (1e-11 * (100 * np.pi**0.5) ** 3)


def growth_panel(figure, units):
    return panel(figure, "Growth of the crack", "Cycles", f"Crack length a ({units.length})")


def law_panel(figure, units):
    return panel(figure, "The growth law", f"ΔK ({units.intensity})", f"da/dN ({units.rate})")


@in_both_units
def test_a_crack_and_its_law(units):
    values = PARIS | {"K_Ic": 20, "threshold": 4, "yield_strength": 300}
    figure = fdb.crack_life(values=values, width="30mm", **CRACK).plot(units.system)
    axes, critical = growth_panel(figure, units), (20 / 100) ** 2 / np.pi
    cycles, lengths = line(axes)
    assert cycles == close(paris_cycles(lengths * units.metres), rel=1e-4, abs=1)
    assert line(axes, "End") == close([[paris_cycles(critical)], [critical / units.metres]], 1e-4)
    assert line(axes, "Critical length")[1] * units.metres == pytest.approx(critical)
    # A third of the width carries the load at the yield strength.
    assert line(axes, "Section yields")[1] * units.metres == pytest.approx(0.02)

    axes = law_panel(figure, units)
    for label in ("paris", "The largest cycle"):
        delta_K, rate = line(axes, label) * [[units.MPa_root_m], [units.metres_per_cycle]]
        assert rate == close(1e-11 * delta_K**3)
    assert delta_K[[0, -1]] == close([100 * (np.pi * 0.001) ** 0.5, 20])
    assert line(axes, "Threshold")[0] * units.MPa_root_m == close([4, 4])


@in_both_units
def test_a_crack_that_does_not_grow(units):
    figure = fdb.crack_life(values=PARIS | {"threshold": 8}, af="10mm", **CRACK).plot(units.system)
    axes = growth_panel(figure, units)
    assert line(axes, "It does not grow") == close([axes.get_xlim(), [0.001 / units.metres] * 2])
    delta_K = line(law_panel(figure, units), "The largest cycle")[0] * units.MPa_root_m
    assert delta_K == pytest.approx(100 * (np.pi * 0.001) ** 0.5)


@in_both_units
def test_growth_starts_where_initiation_ends(starter, units):
    total = fdb.total_life(starter.material("man-ten"), values=PARIS, kf=5, af="9mm", **CRACK)
    axes = growth_panel(total.plot(units.system), units)
    start = total.to_dict()["initiation"]["life"]["cycles"]
    assert labelled(axes.patches, "Initiation").get_bbox().intervalx == close([0, start])
    cycles, lengths = line(axes)
    assert cycles == close(start + paris_cycles(lengths * units.metres), rel=1e-4)


# Flat at 100 MPa²/Hz from 10 to 30 Hz, and its moments.
HERTZ = np.linspace(10, 30, 201)
PSD = pd.DataFrame({"frequency (Hz)": HERTZ, "psd (MPa^2/Hz)": 100.0})
M0, M2, M4 = (100 * (30 ** (n + 1) - 10 ** (n + 1)) / (n + 1) for n in (0, 2, 4))
# Exact for a Gaussian stress. The mean range, by any count, is twice this.
MEAN_PEAK = M2 / (M0 * M4) ** 0.5 * (np.pi / 2 * M0) ** 0.5


@pytest.fixture(scope="module")
def spectral_life():
    options = {"method": "narrow-band", "simulate": True, "simulated_time": "500s"}
    return fdb.spectral_life(psd=PSD, **options, **CURVE)


def area_and_mean(density, units):
    x, y = density
    return [np.trapezoid(y, x), np.trapezoid(x * y, x) * units.MPa]


@in_both_units
def test_the_densities_of_a_spectral_life(spectral_life, units):
    figure, per = spectral_life.plot(units.system), f"Density (1/{units.stress})"
    axes = panel(figure, "Power spectral", "Frequency (Hz)", f"PSD ({units.stress}²/Hz)")
    assert line(axes) == close([HERTZ, PSD.iloc[:, 1] / units.MPa**2])

    axes = panel(figure, "Density of ranges", f"Range ({units.stress})", per)
    ranges, density = line(axes, "narrow band") * [[units.MPa], [1 / units.MPa]]
    assert density == close(ranges / (4 * M0) * np.exp(-(ranges**2) / (8 * M0)))
    drawn = line(axes, "Dirlik, rainflow"), line(axes, "Dirlik, ordinary"), stairs(axes, "rainflow")
    for density in drawn:
        assert area_and_mean(density, units) == close([1, 2 * MEAN_PEAK], rel=0.05)

    axes = panel(figure, "Density of peaks", f"Peak above the mean ({units.stress})", per)
    for density in (line(axes, "Rice"), stairs(axes, "peaks")):
        assert area_and_mean(density, units) == close([1, MEAN_PEAK], rel=0.02)

    share = "Share of the predicted damage (%)"
    axes = panel(figure, "Damage up to each range", f"Range ({units.stress})", share)
    # Rayleigh's ranges on a slope of 5. A count does a little less damage than they do.
    for label, margin in (("Narrow", 0.5), ("rainflow", 15)):
        ranges, shares = line(axes, label)
        expected = 100 * gammainc(1 + 5 / 2, (ranges * units.MPa) ** 2 / (8 * M0))
        assert shares == close(expected, abs=margin)


@in_both_units
def test_a_simulated_history(units):
    simulated = fdb.simulate(psd=PSD, duration="2s", rate=500)
    figure = simulated.plot(units.system)
    axes = panel(figure, "The start of the history", "Time (s)", f"Stress ({units.stress})")
    stresses = simulated.history.values
    assert line(axes) == close([np.arange(1000) / 500, stresses / units.MPa])
