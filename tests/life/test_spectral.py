import math
import tracemalloc
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, signal

import fatiguedb as fdb
from fatiguedb import simulate, spectral_life
from fatiguedb.core.errors import FatigueError
from fatiguedb.life.spectral.densities import densities_of
from fatiguedb.life.spectral.methods import (
    SPECTRAL_METHODS,
    ordinary_coefficients,
    rainflow_coefficients,
)
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.life.spectral.welch import welch_psd
from fatiguedb.spec.loadings import Spectrum
from fatiguedb.workflows.spectra import spectrum_of
from tests.helpers import codes, shown
from validation import spectral as validation

HERTZ = np.arange(0, 200.5, 0.5)
LOW, HIGH = 300.0 * (abs(HERTZ - 20) <= 10), 40.0 * (abs(HERTZ - 120) <= 20)
TWO_BANDS = PSD(HERTZ, LOW + HIGH)


def curve(constant=1e18, slope=5, **more):
    return {"sn_A": constant ** (1 / slope), "sn_B": -1 / slope, **more}


def seconds(material, psd, **options):
    lives = spectral_life(material, psd, method="all", **options).by_method
    return {name: life.seconds for name, life in lives.items()}


def test_the_reference_spectrum():
    spectrum = spectral_life(curve(), TWO_BANDS).spectrum
    figures = [spectrum[n] for n in ("rms", "crossing_rate", "peak_rate", "irregularity", "xm")]
    assert figures == [*map(shown, ("88.148", "58.096", "116.61", "0.49819", "0.35030"))]
    assert seconds(curve(), TWO_BANDS) == {
        "narrow-band": shown("172,049"),
        "dirlik": shown("292,834"),
        "wirsching-light": shown("226,082"),
        "tovo-benasciutti": shown("296,583"),
    }


def test_a_measured_spectrum(reference):
    request = Spectrum(psd=reference / "psd/four_channels.csv", column="DU -X", rms=100)
    lives = seconds(curve(1.8e19, 6), spectrum_of(request))
    assert (lives["narrow-band"], lives["dirlik"]) == (shown("380.39"), shown("548.53"))


# Seconds by FLife 2.3, kept here so that the check runs where it is not installed.
FLIFE_LIVES = {
    "narrow-band": [2.345600710e9, 6.508476379e10, 1.094026917e10, 5.486601480e10],
    "wirsching-light": [3.221563644e9, 8.940208775e10, 1.502768700e10, 7.536519507e10],
    "dirlik": [3.382451101e9, 1.482431341e11, 3.042691793e10, 1.469974849e11],
    "tovo-benasciutti": [3.674710299e9, 1.458086519e11, 2.884182658e10, 1.401461077e11],
}


def test_four_channels_agree_with_flife(reference):
    psd = spectrum_of(Spectrum(psd=reference / "psd/four_channels.csv"))
    ours = spectral_life(curve(1e20, 6), psd, method="all")
    for name in SPECTRAL_METHODS:
        assert 1 / ours.damage_rates[name] == pytest.approx(FLIFE_LIVES[name], rel=1e-8)


def test_the_validation_page_covers_its_spectra(root):
    spectra = [*validation.spectra()]
    moments = PSD(validation.HERTZ, np.array([shape for _, shape in spectra])).moments
    assert len(spectra) >= 70
    assert {peaks for peaks, _ in spectra} == {1, 2}
    assert moments.irregularity.min() < 0.2 < 0.99 < moments.irregularity.max()
    page = (root / "docs/validation.md").read_text("utf-8")
    assert f"on {len(spectra)} spectra" in page
    assert "| Method | Slope 3 | Slope 5 | Slope 8 |" in page
    assert all(f"\n| {method.title} | " in page for method in SPECTRAL_METHODS.values())


def test_the_validation_of_a_narrow_band_finds_no_error():
    first = islice(validation.comparisons(), 2 * len(SPECTRAL_METHODS))
    errors = [row["error"] for row in first if row["method"] == "Dirlik"]
    assert errors == pytest.approx([0, 0], abs=0.03)


def test_a_narrow_band_is_the_same_by_every_method():
    lives = seconds(curve(1e12, 4), PSD(np.linspace(99, 101, 21), np.full(21, 50)))
    # Wirsching and Light's factor leaves 1 as the square root of 1 − γ², so it is 0.99 here.
    assert 1 / lives.pop("wirsching-light") == pytest.approx(8.0e-6, rel=0.011)
    assert [1 / each for each in lives.values()] == [shown("8.0e-6")] * 3


@pytest.mark.parametrize("hertz", [0.37, 100, 7777.7])
@pytest.mark.parametrize("beside", [0, 1e-14, 1e-9])
def test_a_single_line_gives_the_narrow_band(hertz, beside):
    line = PSD(hertz * np.array([0.9, 1, 1.1]), np.array([beside, 1, 0])).scaled_to(10)
    expected = 1e12 / (hertz * 200**2 * math.gamma(3))
    assert [*seconds(curve(1e12, 4), line).values()] == [pytest.approx(expected, rel=1e-5)] * 4


@pytest.mark.parametrize(
    ("find", "point", "expected"),
    [
        (rainflow_coefficients, (0.644, 0.701), (0.256, 0.112, 0.153, 0.642)),
        (rainflow_coefficients, (0.493, 0.600), (0.245, 0.282, 0.338, 0.466)),
        (ordinary_coefficients, (0.644, 0.701), (0.366, 0.874, 0.754, 0)),
    ],
)
def test_dirliks_coefficients(find, point, expected):
    """His xm and γ are given to three places, and α is sensitive to both."""
    found = find(*map(np.array, point))
    assert (found.tau, found.alpha, found.c2, found.c3) == pytest.approx(expected, abs=2e-3)


@given(st.floats(1, 40), st.floats(-6, 2), st.floats(0.002, 0.9))
def test_each_density_integrates_to_one(ratio, log_height, width):
    hertz = np.geomspace(0.05, 100, 3000)
    bands = (abs(hertz - 1) <= width) + 10**log_height * (abs(hertz / ratio - 1) <= width)
    moments = PSD(hertz, bands).scaled_to(1).moments
    ranges = np.append(0, np.geomspace(1e-12, 400, 20_000))
    peaks = np.sinh(np.linspace(-10, 10, 20_001)) / 1000
    found = densities_of(moments, np.ones(1), ranges, peaks)
    for density in (found.rainflow_density, found.ordinary_density, found.narrow_band_density):
        assert density.min() >= 0
        assert np.trapezoid(density, ranges) == pytest.approx(1, abs=1e-4)
    assert np.trapezoid(found.peak_density, peaks) == pytest.approx(1, abs=1e-4)
    mean_peak = moments.irregularity[0] * math.sqrt(math.pi / 2)
    assert np.trapezoid(peaks * found.peak_density, peaks) == pytest.approx(mean_peak, abs=1e-4)


@pytest.mark.parametrize("slope", [3, 8, 20])
def test_integration_agrees_with_the_closed_forms(slope):
    straight = {"sn_A": 3000, "sn_B": -1 / slope}
    bent_by_nothing = straight | {"knee_cycles": 1e6, "sn_B2": -1 / slope}
    expected = seconds(straight, TWO_BANDS)
    assert seconds(bent_by_nothing, TWO_BANDS) == pytest.approx(expected, rel=1e-6)


CURVES = [
    (curve(fatigue_limit=250), 0, {}),
    (curve(fatigue_limit=700), 0, {}),
    (curve(fatigue_limit=250), 0, {"below_limit": "haibach", "kf": 1.4}),
    (curve(knee_cycles=1e6, sn_B2=-0.08, fatigue_limit=120, uts=2500), 300, {}),
    (curve(), 150, {"mean_stress": "swt"}),
    (curve(fatigue_limit=200), -150, {"mean_stress": "swt", "kf": 1.2}),
    (curve(uts=2500), 400, {"mean_stress": "gerber", "kf": 1.5}),
    ({"sn_C": 2000, "sn_D": -230}, 0, {}),
    (curve(fatigue_limit=250), 0, {"kf": 2, "notch_curve": "II", "factors": {"surface": 0.8}}),
]


@pytest.mark.parametrize(("material", "mean", "options"), CURVES)
def test_any_curve_agrees_with_a_stress_life_of_the_density(material, mean, options):
    life = spectral_life(material, PSD(HERTZ, LOW + HIGH, mean=mean), **options)
    amplitudes = np.arange(0.005, 900, 0.01)
    counts = life.densities(2 * amplitudes).rainflow_density * 0.02 * life.spectrum["peak_rate"]
    blocks = fdb.Blocks(amplitudes, counts, mean, duration=1)
    expected = fdb.stress_life(material, blocks, **options).life
    assert life.life.seconds == pytest.approx(expected.seconds, rel=5e-4)
    assert life.life.cycles == pytest.approx(expected.cycles, rel=5e-4)


@pytest.mark.parametrize("material", [curve(), curve(fatigue_limit=250)])
def test_many_spectra_are_each_alone(material):
    random = np.random.default_rng(1)
    rows = random.uniform(0, 1, (3000, 1)) * LOW + random.uniform(0.2, 1, (3000, 1)) * HIGH
    rows[7], rows[11] = 1.5 * (LOW + HIGH), 0
    many = spectral_life(material, PSD(HERTZ, rows), method="all")
    assert (many.worst, many.seconds[11]) == ("row 7", math.inf)
    assert "zero-spectrum" in codes(many.warnings)
    assert many.life.seconds == pytest.approx(many.seconds.min())
    for index in (0, 7, 1234, 2999):
        together = {name: 1 / rates[index] for name, rates in many.damage_rates.items()}
        assert together == pytest.approx(seconds(material, PSD(HERTZ, rows[index])), rel=1e-5)
    assert (len(many.to_frame()), len(many.to_dict()["spectra"])) == (3000, 1000)


def test_states_add_their_damage():
    material, rows = curve(fatigue_limit=150), [LOW, 3 * HIGH, 0 * LOW]
    service = spectral_life(material, PSD(HERTZ, rows, shares=[10, 60, 30], names="abc"))
    alone = [spectral_life(material, PSD(HERTZ, row)).life.seconds for row in rows[:2]]
    assert service.life.seconds == pytest.approx(1 / (0.1 / alone[0] + 0.6 / alone[1]))
    assert service.cycles.damage.sum() == pytest.approx(service.damage)
    assert service.worst == "ab"[int(0.6 / alone[1] > 0.1 / alone[0])]


def test_many_spectra_are_stored_without_a_copy(catalogue):
    rows = np.outer(np.linspace(0.1, 1, 20_000), LOW + HIGH)
    tracemalloc.start()
    life = spectral_life(curve(), PSD(HERTZ, rows), catalogue=catalogue)
    added = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert life.id
    assert added < rows.nbytes / 2


def test_breakpoints_are_integrated_exactly():
    hertz, densities = np.array([20, 80, 350, 700, 2000]), np.array([1, 4, 4, 2, 0.01])
    moments = PSD(hertz, densities, log_log=True).moments

    def weighted(f, order):
        return f**order * np.exp(np.interp(np.log(f), np.log(hertz), np.log(densities)))

    for order in (0, 1, 2, 4):
        expected = integrate.quad(weighted, 20, 2000, (order,), points=hertz)[0]
        assert getattr(moments, f"m{order}")[0] == pytest.approx(expected, rel=1e-9)
    assert "coarse-spectrum" in codes(spectral_life(curve(), PSD(hertz, densities)).warnings)


def test_uneven_steps():
    def life(hertz):
        return spectral_life(curve(), PSD(hertz, 200 * np.exp(-(((hertz - 60) / 25) ** 2))))

    even, uneven = life(np.linspace(1, 200, 4000)), life(np.geomspace(1, 200, 4000))
    assert uneven.life.seconds == pytest.approx(even.life.seconds, rel=1e-4)


def test_reliability_and_allowed_damage_divide_every_life():
    median, options = seconds(curve(), TWO_BANDS), {"reliability": "90%", "allowed_damage": 0.5}
    expected = {name: 0.5 * each / 10 ** (0.2 * 1.2815516) for name, each in median.items()}
    assert seconds(curve(scatter=0.2), TWO_BANDS, **options) == pytest.approx(expected)


def test_the_safety_factor_gives_the_wanted_life():
    material = curve(fatigue_limit=200, uts=2000)
    safety = spectral_life(material, PSD(HERTZ, LOW, mean=200), wanted_life="900h").safety
    factor = safety.in_stress
    for psd in (
        PSD(HERTZ, factor**2 * LOW, mean=200 * factor),
        PSD(HERTZ, LOW, mean=200).scaled_to(safety.allowed_rms),
    ):
        assert spectral_life(material, psd).life.seconds == pytest.approx(900 * 3600)


def test_wirsching_light_is_left_out_where_it_has_no_value():
    flat = {"sn_A": 900, "sn_B": -0.03}
    life = spectral_life(flat, TWO_BANDS, method="all")
    assert "wirsching-light" not in life.by_method
    assert "method-left-out" in codes(life.warnings)
    with pytest.raises(FatigueError, match="no value on this curve"):
        spectral_life(flat, TWO_BANDS, method="wirsching-light")


def test_a_likely_overload_is_warned_of():
    assert "may-break" in codes(spectral_life(curve(uts=450), TWO_BANDS).warnings)
    assert not spectral_life(curve(uts=900), TWO_BANDS).warnings


@pytest.mark.parametrize("psd", [TWO_BANDS, PSD([20, 80, 350], [1, 4, 0.5], log_log=True, mean=70)])
def test_a_simulated_history_has_its_spectrum(psd):
    result = simulate(psd, duration=100, seed=3)
    history, values = result.history, result.history.values
    assert not result.warnings
    assert (values.mean(), values.std()) == pytest.approx(
        (psd.mean, psd.moments.rms[0]), 1e-4, 1e-9
    )
    rates = (psd.moments.crossing_rate[0], psd.moments.peak_rate[0])
    assert (history.crossing_rate, history.peak_rate) == pytest.approx(rates, rel=0.02)
    hertz, found = signal.welch(values, history.rate, nperseg=int(history.rate))
    assert found[24] == pytest.approx(np.interp(hertz[24], *psd.line(0)), rel=0.1)
    assert np.array_equal(values, simulate(psd, duration=100, seed=3).history.values)
    assert not np.allclose(values, simulate(psd, duration=100, seed=4).history.values)


def test_the_count_of_a_narrow_band_agrees_with_rayleigh():
    states = PSD(HERTZ, [20 * HIGH * (abs(HERTZ - 120) < 4), LOW * (HERTZ > 28)], shares=[0.3, 0.7])
    life = spectral_life(curve(1e14, 3), states, method="narrow-band", simulate=True, kf=1.5)
    assert life.simulated.life.seconds == pytest.approx(life.life.seconds, rel=0.03)


def gaussian(seed=0):
    return simulate(TWO_BANDS, duration=60, rate=2000, seed=seed).history.values


def test_welch_recovers_the_life_and_counts_the_history():
    history = fdb.History(gaussian() + 50, duration=60)
    life = spectral_life(curve(), welch_psd(history), mean_stress="none")
    assert life.life.seconds == pytest.approx(292_834, rel=0.03)
    assert (life.loading["mean"], life.life.repeats) == pytest.approx((50, life.life.seconds / 60))
    counted = fdb.stress_life(curve(), history, mean_stress="none").life.seconds
    assert life.measured.life.seconds == pytest.approx(counted)


RAMP = np.linspace(0, 1, 120_000)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda x: x**3 / 3e4, "not-gaussian"),
        (lambda x: np.abs(x), "not-gaussian"),
        (lambda x: 100 * np.sin(9000 * RAMP), "not-gaussian"),
        (lambda x: x * (0.6 + RAMP), "not-stationary"),
        (lambda x: x + 300 * RAMP, "not-stationary"),
        (lambda x: np.append(x[::2], x[:60_000]), "not-stationary"),
    ],
)
def test_a_history_that_no_psd_stands_for(change, code):
    assert code in codes(welch_psd(fdb.History(change(gaussian()), duration=60)).notices())


@pytest.mark.parametrize("seed", range(8))
def test_a_gaussian_history_gets_no_warning(seed):
    narrow = simulate(PSD([99, 101], [50, 50]), duration=120, rate=1200, seed=seed).history.values
    assert not welch_psd(fdb.History(gaussian(seed), duration=60)).notices()
    assert not welch_psd(fdb.History(narrow[:72_000], duration=60)).notices()


@pytest.mark.parametrize(
    ("arguments", "more", "message"),
    [
        (([1, 2, 3], [1, -1, 1]), {}, "at 2 Hz is negative"),
        (([1, 2, 3], [[1, 1, 1], [1, 1, np.nan]]), {}, "'row 1' at 3 Hz is nan"),
        (([1, 2, 3], [1, np.inf, 1]), {}, "is inf"),
        (([1, 3, 2], [1, 1, 1]), {}, "out of order"),
        (([-1, 0, 1], [1, 1, 1]), {}, "one-sided"),
        (([0, 1, 2], [5, 0, 0]), {}, "no cycles"),
        (([1, 2, 3], np.ones((3, 2))), {}, "a row for each PSD"),
        (([1, 2], [1j, 1]), {}, "real numbers"),
        (([1, 2], [-1, -1]), {"log_log": True}, "negative"),
        (([1, 2], [0, 1]), {"log_log": True}, "above zero"),
        (([1, 2], np.ones((2, 2))), {"shares": [0.5, 0.3]}, "add up to 0.8"),
        (([1, 1e99], [1, 1]), {}, "too large"),
    ],
)
def test_bad_arrays(arguments, more, message):
    with pytest.raises(FatigueError, match=message):
        PSD(*arguments, **more)
