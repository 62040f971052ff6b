import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fitting import FitError, fit_life_curve, fit_sn, fit_staircase, fit_strain_life
from fitting.diagnostics import compare_series
from fitting.random_limit import LifeDistribution
from fitting.sn import fit_forms, recommend_sn
from fitting.strain_curves import implied_cyclic
from tests.helpers import SAE_1137, SN_26, codes, columns, shown
from validation import coverage


def test_the_exact_design_curve_of_the_26_specimens():
    fit = fit_sn(*columns(SN_26))
    assert list(fit.design_cycles([130, 170, 220], 0.9, 0.9)) == [
        *map(shown, ["520,031", "105,733", "20,504"])
    ]
    assert fit.design_cycles(170, 90, 90) == fit.design_cycles(170, 0.9, 0.9)
    assert fit.design_cycles(170, 0.5, 0.5) == pytest.approx(fit.median_cycles(170))


def test_r99c95_against_scipy():
    amplitude, cycles = columns(SN_26)
    fit = fit_sn(amplitude, cycles, method="log-linear")
    root_h = np.sqrt(
        1 / 26 + (300 - amplitude.mean()) ** 2 / np.sum((amplitude - amplitude.mean()) ** 2)
    )
    k = root_h * stats.nct.ppf(0.95, 24, stats.norm.ppf(0.99) / root_h)
    assert fit.design_cycles(300, 0.99, 0.95) == pytest.approx(
        fit.median_cycles(300) / 10 ** (k * fit.values["scatter"])
    )


def test_a_runout_that_says_nothing_leaves_the_design_curve_as_it_is():
    amplitude, cycles = columns(SN_26)
    more = fit_sn([*amplitude, 130], [*cycles, 10], runout=[0] * 26 + [1])
    assert more.design_cycles(170, 0.9, 0.9) == shown("105,733")


@pytest.mark.parametrize("kind", ["S-N", "strain-life"])
def test_design_lives_with_runouts_cover_about_90_times_in_100(kind, monkeypatch):
    """A short run of the validation page's simulation: three standard errors wide."""
    monkeypatch.setattr(coverage, "SERIES", 150)
    shares = [float(each.strip("*%")) for each in coverage.simulate((kind, 15, True))[3:6]]
    assert shares == pytest.approx([90.5] * 3, abs=7.3)


@pytest.fixture(scope="module")
def laminate(reference):
    amplitude, cycles, runout = columns(reference / "stress-life" / "laminate_panel.csv")
    return fit_forms(amplitude, cycles / 1000, runout)[0]


def test_the_random_limit_of_the_laminate(laminate):
    fit = laminate["random-limit"]
    assert fit.log_likelihood == shown("-86.221")
    assert [*fit.values.values()] == [*map(shown, ["30.272", "-5.100", "0.289", "5.366", "0.031"])]
    lives = fit.design_cycles([270, 280, 300, 340, 380], 0.95, 0.5)
    assert lives == pytest.approx([6136, 2963, 884, 144, 38], rel=0.02)
    assert fit.design_cycles(270, 0.95, 0.9) < lives[0]
    assert fit.median_cycles(200) == np.inf
    assert recommend_sn(laminate).method == "random-limit"


def test_the_life_distribution_under_blocks_against_quadrature():
    values = {
        "rfl_beta0": 25,
        "rfl_beta1": -2.5,
        "rfl_sigma": 0.3,
        "rfl_mu_gamma": 5.5,
        "rfl_sigma_gamma": 0.05,
    }
    amplitudes, counts = np.array([400.0, 250]), np.array([1.0, 1000])
    life = LifeDistribution(values, amplitudes, counts).quantile(0.1)

    def failed(score):
        damage = counts @ np.maximum(amplitudes - np.exp(5.5 + 0.05 * score), 0) ** 2.5 / np.exp(25)
        return stats.norm.pdf(score) * stats.norm.cdf((life + np.log(damage)) / 0.3)

    assert integrate.quad(failed, -8, 8)[0] == pytest.approx(0.1, rel=1e-4)


def test_a_knee_is_recovered_and_not_invented():
    rng, amplitude = np.random.default_rng(0), np.repeat([120.0, 140, 170, 230, 300, 400], 6)
    noise, straight = 10 ** rng.normal(0, 0.02, 36), 1e6 * (amplitude / 200) ** -5
    fit = fit_sn(
        amplitude,
        noise * np.where(amplitude < 200, 1e6 * (amplitude / 200) ** -12, straight),
        method="knee",
    )
    assert fit.valid
    assert [fit.values[n] for n in ("sn_B", "sn_B2", "knee_cycles")] == pytest.approx(
        [-1 / 5, -1 / 12, 1e6], rel=0.1
    )
    fits = fit_forms(amplitude, noise * straight)[0]
    assert not fits["knee"].valid
    assert recommend_sn(fits).method == "basquin"


@pytest.mark.parametrize(
    ("runout", "method", "cause"),
    [
        ([1] * 6, "basquin", "Every specimen is a run-out"),
        ([0, 0, 0, 1, 1, 1], "basquin", "one stress level"),
        ([0, 0, 0, 0, 0, 1], "basquin", "no maximum"),
        ([0] * 6, "knee", "4 levels"),
        ([0] * 6, "random-limit", "8 failures"),
    ],
)
def test_refusals(runout, method, cause):
    with pytest.raises(FitError, match=cause):
        fit_sn(
            [400, 400, 400, 200, 200, 100],
            [1e3, 1e3, 1e3, 32e3, 32e3, 1e5],
            runout=runout,
            method=method,
        )


def test_a_staircase_by_its_sums():
    levels, runout = (
        [120, 110, 100, 110, 120, 130, 120, 110, 120, 110, 100],
        [0, 0, 1, 1, 1, 0, 0, 1, 0, 0, 1],
    )
    fit = fit_staircase(levels, runout)
    # Five run-outs, at steps 0, 1, 2, 1 and 0 above 100.
    assert (fit.counted, fit.sums, fit.warnings) == (
        "run-outs",
        pytest.approx({"N": 5, "A": 4, "B": 6, "D": 0.56}),
        (),
    )
    assert [*fit.values.values()] == pytest.approx(
        [100 + 10 * (4 / 5 + 0.5), 1.62 * 10 * (0.56 + 0.029)]
    )
    mirrored = fit_staircase([240 - each for each in levels], [1 - each for each in runout])
    assert mirrored.values["fatigue_limit"] == pytest.approx(240 - fit.values["fatigue_limit"])


def test_doubtful_staircases():
    narrow = fit_staircase([100, 110, 110, 100], [1, 0, 0, 1])
    assert (narrow.values["limit_scatter"], codes(narrow.warnings)) == (
        pytest.approx(5.3),
        ["scatter-unreliable", "not-up-and-down"],
    )
    for levels in ([100, 110, 125, 110], [100, 110, 130, 110]):
        with pytest.raises(FitError, match="uneven"):
            fit_staircase(levels, [1, 1, 0, 0])


def test_the_simultaneous_fit_with_a_runout_maximises_its_likelihood():
    strain, stress, life = columns(SAE_1137)
    fit = fit_strain_life(strain, stress, life, E=208e3, runout=[0, 0, 0, 0, 0, 1])

    def minus_log_likelihood(x):
        sigma_f, b, eps_f, c, scatter = np.exp(x[0]), x[1], np.exp(x[2]), x[3], np.exp(x[4])
        by_life = np.log(strain / (sigma_f / 208e3 * life**b + eps_f * life**c))
        by_stress = np.log(strain / (stress / 208e3 + eps_f * (stress / sigma_f) ** (c / b)))
        exact = stats.norm.logpdf([*by_life[:5], *by_stress], scale=scatter).sum()
        return -exact - stats.norm.logsf(by_life[5], scale=scatter)

    peer = optimize.minimize(
        minus_log_likelihood,
        [7, -0.09, -0.4, -0.57, -3],
        method="Nelder-Mead",
        tol=1e-9,
        options={"maxiter": 5000},
    ).x
    assert [fit.values["b"], fit.values["c"]] == pytest.approx([peer[1], peer[3]], rel=1e-3)


def test_the_uncertainty_of_a_simultaneous_fit_keeps_its_constants_tied():
    fit = fit_strain_life(*columns(SAE_1137), E=208e3)
    for name in ("K_prime", "n_prime"):
        assert fit.uncertainty.variance_of(lambda v, n=name: np.log(v[n]), fit.values) > 1e-4
        assert (
            fit.uncertainty.variance_of(
                lambda v, n=name: np.log(v[n] / implied_cyclic(v)[n]), fit.values
            )
            < 1e-10
        )


def test_a_life_curve_is_recovered_from_censored_lives():
    rng, strain = np.random.default_rng(0), np.repeat(np.geomspace(0.0016, 0.02, 10), 40)
    lives = coverage.strain_life(strain) * 10 ** rng.normal(0, 0.1, 400)
    fit = fit_life_curve(strain, np.minimum(lives, 3e6), E=200e3, runout=lives > 3e6)
    for name, truth in {
        "sigma_f": 1100,
        "b": -0.09,
        "eps_f": 0.6,
        "c": -0.58,
        "scatter": 0.1,
    }.items():
        low, high = fit.parameters[name].interval
        assert low < truth < high < low + abs(truth)


def test_an_outlier_is_flagged_and_kept():
    amplitude, cycles = columns(SN_26)
    cycles = np.where(np.arange(26) == 12, cycles / 30, cycles)
    fit = fit_sn(amplitude, cycles)
    assert (fit.diagnostics.outliers, len(fit.residuals)) == ((13,), 26)
    assert fit_sn([*amplitude, 500], [*columns(SN_26)[1], 3000]).diagnostics.influential == (27,)


def test_diagnostics_seldom_cry_wolf_and_see_scatter_that_grows():
    rng, amplitude = np.random.default_rng(0), np.repeat([150.0, 200, 260], 10)

    def series(scatter):
        return fit_sn(
            amplitude, coverage.sn_life(amplitude) * 10 ** rng.normal(0, scatter, 30)
        ).diagnostics

    even, growing = (
        [series(0.2) for _ in range(400)],
        [series(np.repeat([0.5, 0.2, 0.08], 10)) for _ in range(50)],
    )
    assert np.mean([bool(each.outliers) for each in even]) == pytest.approx(0.05, abs=0.03)
    assert np.mean([each.scatter_trend < 0.05 for each in even]) == pytest.approx(0.05, abs=0.03)
    assert np.mean([each.scatter_trend < 0.05 for each in growing]) > 0.9


@pytest.mark.parametrize("stop", [np.inf, 1.2e6])
def test_series_of_one_material_may_be_pooled_and_others_not(stop):
    rng, amplitude = np.random.default_rng(0), np.repeat([150.0, 200, 260], 5)

    def may_pool(factor):
        lives = [
            coverage.sn_life(amplitude) * 10 ** rng.normal(0, 0.2, 15) * each
            for each in (1, factor)
        ]
        tests = [
            (amplitude, lives[0]),
            (amplitude, lives[1]),
            (np.tile(amplitude, 2), np.concatenate(lives)),
        ]
        *apart, together = (
            fit_sn(a, np.minimum(n, stop), runout=n > stop).diagnostics for a, n in tests
        )
        return compare_series(apart, together).may_pool

    assert np.mean([may_pool(1) for _ in range(300)]) == pytest.approx(0.95, abs=0.035)
    assert np.mean([may_pool(0.4) for _ in range(30)]) < 0.1
