"""What the plots of sets, fits and test records draw, against closed forms and their input."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fatiguedb as fdb
from tests.advice.commands import BAD_SET, STRAINS
from tests.helpers import sae_steel
from tests.lab import synthetic
from tests.report.drawn import (
    SI,
    Steel,
    assert_on_cyclic_curve,
    assert_on_life_curve,
    close,
    cyclic_panel,
    in_both_units,
    labelled,
    line,
    panel,
    strain_life_panel,
)

OLD_ID, NEW_ID = "man-ten/strain-life/1", "man-ten/strain-life/2"
OLD, NEW = (Steel.of(sae_steel("Man-Ten", age)) for age in ("old", "new"))
# Pairs of lives at twice and half those of 1000 N^-0.2, so that a fit recovers that line.
LEVELS = np.repeat([250.0, 125.0, 100.0], 2)
SCATTER = np.tile([2, 0.5], 3)
LIVES = (1000 / LEVELS) ** 5 * SCATTER
STRAIN, STRESS, REVERSALS = np.transpose(STRAINS)


def values(fit):
    return {name: each["value"] for name, each in fit["parameters"].items()}


@in_both_units
def test_the_curves_of_a_material(starter, units):
    figure = starter.material(NEW_ID).plot(units.system)
    axes = strain_life_panel(figure, f"Strain-life curve: {NEW_ID}")
    assert_on_life_curve(axes, "total", NEW)
    for name, part in (("elastic", NEW.elastic), ("plastic", NEW.plastic)):
        reversals, percent = line(axes, name)
        assert percent / 100 == close(part(reversals))
    transition = line(axes, "transition")[0]
    assert NEW.elastic(transition) == close(NEW.plastic(transition))

    axes, n = cyclic_panel(figure, units, f"Cyclic curve: {NEW_ID}"), NEW.b / NEW.c
    assert_on_cyclic_curve(axes, "as given", NEW, units)
    implied = NEW._replace(K_prime=NEW.sigma_f / NEW.eps_f**n, n_prime=n)
    assert_on_cyclic_curve(axes, "implied", implied, units)


@in_both_units
def test_the_sn_curve_of_a_material_is_in_cycles(starter, units):
    figure = starter.material("aisi-4340").plot(units.system)
    axes = panel(figure, "Stress-life curve", "Cycles, N", f"Stress amplitude ({units.stress})")
    cycles, amplitude = line(axes, "aisi-4340/stress-life/1")
    # Dowling's Table 9.1, whose constants are for reversals.
    assert amplitude * units.MPa == close(1758 * (2 * cycles) ** -0.0977)


def test_the_six_lives_of_a_checked_set(starter):
    axes = strain_life_panel(fdb.check(starter, NEW_ID).plot(), "The six lives")
    strain = line(axes, "1")[1] / 100
    stress = NEW.stress(strain)
    elastic, plastic = stress / NEW.E, strain - stress / NEW.E
    # What each method holds equal between the loop and the life curve.
    methods = {
        "1": lambda e, p: e + p,
        "2": lambda e, p: p / e,
        "3": lambda e, p: p * e,
        "4": lambda e, p: e * (e + p),
        "5": lambda e, p: e,
        "6": lambda e, p: p,
    }
    for method, measure in methods.items():
        reversals, percent = line(axes, method)
        assert percent / 100 == close(strain)
        by_life = measure(NEW.elastic(reversals), NEW.plastic(reversals))
        assert by_life == close(measure(elastic, plastic), rel=1e-5)


@in_both_units
def test_two_sets_compared(starter, units):
    figure = fdb.compare(starter, OLD_ID, NEW_ID).plot(units.system)
    for id, steel in ((OLD_ID, OLD), (NEW_ID, NEW)):
        assert_on_life_curve(strain_life_panel(figure), id, steel)
        assert_on_cyclic_curve(cyclic_panel(figure, units), id, steel, units)


@in_both_units
def test_an_estimate(starter, units):
    given = {"uts": 600, "E": 200e3}
    estimated = fdb.estimate(starter, values=given, family="steel", method="uniform-law")
    figure = estimated.plot(units.system)
    # Bäumel and Seeger's uniform material law, below a strength of 0.003 E.
    steel = Steel(200e3, 1.5 * 600, -0.087, 0.59, -0.58, 1.65 * 600, 0.15)
    assert_on_life_curve(strain_life_panel(figure), "uniform-law", steel)
    assert_on_cyclic_curve(cyclic_panel(figure, units), "uniform-law", steel, units)


def test_a_repair_against_its_parent(catalogue):
    repaired = fdb.repair(catalogue, BAD_SET, reason="Inconsistent")
    before, after = Steel.of(repaired.parent.values), Steel.of(repaired.values)
    figure = repaired.plot()
    assert_on_life_curve(strain_life_panel(figure), "before", before)
    assert_on_cyclic_curve(cyclic_panel(figure, SI), "repaired", after, SI)

    axes = panel(figure, "Life at the same strain", "Reversals, 2N, before", "Ratio of lives")
    reversals, ratio = line(axes, "repaired over before")
    assert after.total(reversals * ratio) == close(before.total(reversals))
    assert line(axes)[1] == close([1, 1])
    axes = panel(figure, "Stress at the same", "Strain amplitude (%)", "Change of stress (%)")
    percent, change = line(axes, "repaired against before")
    assert after.strain(before.stress(percent / 100) * (1 + change / 100)) == close(percent / 100)


@in_both_units
@pytest.mark.parametrize("quantity", ["stress", "load"])
def test_an_sn_fit(quantity, units):
    is_stress = quantity == "stress"
    table = pd.DataFrame({f"{quantity} amplitude ({'MPa' if is_stress else 'kN'})": LEVELS})
    options = {"method": "basquin", "reliability": "90%", "confidence": "95%"}
    figure = fdb.fit("sn", table.assign(cycles=LIVES), **options).plot(units.system)
    size, name = (units.MPa, units.stress) if is_stress else (units.newtons / 1000, units.load)
    label = f"{quantity.capitalize()} amplitude ({name})"
    axes = panel(figure, "S-N curve" if is_stress else "Load-life curve", "Cycles, N", label)
    assert line(axes, "failures") == close([LIVES, LEVELS / size])
    cycles, amplitude = line(axes, "basquin, median")
    assert amplitude * size == close(1000 * cycles**-0.2)

    def from_median(cycles, amplitude):
        """In standard errors of the median, which are also given in standard deviations."""
        x, at, deviation = np.log(LEVELS), np.log(amplitude * size), np.log(2) * (6 / 4) ** 0.5
        error = np.sqrt(1 / 6 + (at - x.mean()) ** 2 / (6 * x.var()))
        return np.log(cycles / (1000 / (amplitude * size)) ** 5) / (deviation * error), error

    # The band of ASTM E739, and the lower tolerance limit by the non-central t.
    band = labelled(axes.collections, "95 % band").get_paths()[0].vertices.T
    assert abs(from_median(*band)[0]) == pytest.approx((2 * stats.f.ppf(0.95, 2, 4)) ** 0.5)
    errors, error = from_median(*line(axes, "R90"))
    assert -errors == close(stats.nct.ppf(0.95, 4, stats.norm.ppf(0.9) / error), rel=1e-4)

    axes = panel(figure, "Residuals", label, "Tested minus fitted log10 cycles")
    assert line(axes, "failures") == close([LEVELS / size, np.log10(SCATTER)])


def test_a_probability_plot():
    table = pd.DataFrame({"stress amplitude (MPa)": LEVELS, "cycles": LIVES})
    figure = fdb.fit("sn", table, method="basquin").plot()
    axes = panel(figure, "Probability", "Tested minus fitted log10 life", "Share failed (%)")
    residuals, scores = np.sort(np.log10(SCATTER)), stats.norm.ppf((np.arange(6) + 0.5) / 6)
    assert line(axes, "failures") == close([residuals, scores])
    slope = stats.linregress(scores, residuals).slope
    assert line(axes, "lognormal") == close([slope * scores, scores])
    shares = [float(each.get_text()) for each in axes.get_yticklabels()]
    assert 100 * stats.norm.cdf(axes.get_yticks()) == close(shares)


@in_both_units
def test_a_staircase(units):
    stresses = np.array([300, 290, 300, 310, 300, 290, 280, 290])
    has_failed = np.array([1, 0, 0, 1, 1, 1, 0, 1], dtype=bool)
    table = pd.DataFrame({"stress amplitude (MPa)": stresses, "runout": ~has_failed})
    fitted = fdb.fit("staircase", table)
    axes = panel(
        fitted.plot(units.system), "Staircase", "Test", f"Stress amplitude ({units.stress})"
    )
    tests = np.array([np.arange(1, 9), stresses / units.MPa])
    assert line(axes) == close(tests)
    assert line(axes, "failures") == close(tests[:, has_failed])
    assert line(axes, "run-outs") == close(tests[:, ~has_failed])
    # Dixon and Mood: half a step above the mean of the rarer outcome, if that is the run-out.
    limit = stresses[~has_failed].mean() + 5
    assert line(axes, "mean fatigue limit")[1] * units.MPa == close([limit, limit])
    fit = fitted.to_dict()["fits"]["dixon-mood"]
    band, scatter = labelled(axes.patches, "±").get_bbox(), values(fit)["limit_scatter"]
    assert band.intervaly * units.MPa == close([limit - scatter, limit + scatter])


@pytest.fixture(scope="module")
def strain_fit():
    """The last specimen is a run-out."""
    columns = {"strain amplitude": STRAIN, "stress amplitude (MPa)": STRESS, "reversals": REVERSALS}
    table = pd.DataFrame(columns).assign(runout=REVERSALS > 1e6)
    return fdb.fit("strain-life", table, E="208GPa", reliability="90%")


@in_both_units
def test_a_strain_life_fit(strain_fit, units):
    found, figure = strain_fit.to_dict(), strain_fit.plot(units.system)
    valid = {name: values(fit) for name, fit in found["fits"].items() if fit["valid"]}
    steels = {name: Steel.of({"E": 208e3} | own) for name, own in valid.items()}
    best, axes = steels.pop(found["recommended"]), strain_life_panel(figure)
    assert_on_life_curve(axes, "total", best)
    assert steels
    for name, steel in steels.items():
        assert_on_life_curve(axes, f"{name}, total", steel)
    assert line(axes, "specimens") == close([REVERSALS[:-1], 100 * STRAIN[:-1]])
    assert line(axes, "run-outs") == close([REVERSALS[-1:], 100 * STRAIN[-1:]])
    design = pd.DataFrame(found["design_curve"])
    assert best.total(2 * design["median"].to_numpy()) == close(design.strain_amplitude, rel=1e-4)
    assert line(axes, "R90") == close([2 * design.design, 100 * design.strain_amplitude])

    axes = cyclic_panel(figure, units)
    assert_on_cyclic_curve(axes, "as given", best, units)
    assert line(axes, "specimens") == close([100 * STRAIN, STRESS / units.MPa])

    axes = panel(figure, "Residuals", "Reversals, 2N", "Tested minus fitted log10 strain")
    by_life = np.array([REVERSALS, np.log10(STRAIN / best.total(REVERSALS))])
    assert line(axes, f"{found['recommended']}, life curve") == close(by_life[:, :-1])
    by_stress = [REVERSALS, np.log10(STRAIN / best.strain(STRESS))]
    assert line(axes, f"{found['recommended']}, cyclic curve") == close(by_stress)


def test_a_fit_to_strains_alone():
    reversals = np.repeat([1e2, 1e3, 1e4, 1e5, 1e6, 1e7], 2)
    strain, scatter = NEW.total(reversals), np.tile([1.25, 0.8], 6)
    table = pd.DataFrame({"strain amplitude": strain, "cycles": reversals * scatter / 2})
    figure = fdb.fit("strain-life", table).plot()
    axes = strain_life_panel(figure)
    assert line(axes, "failures") == close([reversals * scatter, 100 * strain])
    drawn, percent = line(axes, "median")
    assert percent / 100 == close(NEW.total(drawn), rel=1e-3)
    axes = panel(figure, "Residuals", "Strain amplitude (%)", "Tested minus fitted log10 life")
    assert line(axes, "failures") == close([100 * strain, np.log10(scatter)], rel=1e-3)


def rate_panel(figure, title, units):
    return panel(figure, title, f"ΔK ({units.intensity})", f"da/dN ({units.rate})")


def in_si(points, units):
    return points * [[units.MPa_root_m], [units.metres_per_cycle]]


@in_both_units
def test_growth_rates_and_walkers_law(units):
    def walker(delta_K, ratio):
        return 1e-11 * (delta_K / (1 - ratio) ** 0.5) ** 3

    delta_K, ratios = np.tile([5.0, 10, 14, 20, 28], 2), np.repeat([0, 0.5], 5)
    rates = np.array([delta_K, walker(delta_K, ratios)])
    table = pd.DataFrame(rates.T, columns=["delta K (MPa sqrt(m))", "da/dN (m/cycle)"])
    fitted = fdb.fit("crack-growth", table.assign(R=ratios), law="walker", delta_K_min=8)
    axes = rate_panel(fitted.plot(units.system), "walker", units)
    assert in_si(line(axes, "Left out"), units) == close(rates[:, delta_K < 8])
    laws = [each.get_xydata().T for each in axes.lines if each.get_label().startswith("_")]
    for ratio, law in zip((0, 0.5), laws, strict=True):
        own = (ratios == ratio) & (delta_K > 8)
        assert in_si(line(axes, f"R = {ratio}"), units) == close(rates[:, own])
        x, y = in_si(law, units)
        assert y == close(walker(x, ratio))


@in_both_units
@pytest.mark.parametrize(("header", "tips"), [("a (mm)", 1), ("2a (mm)", 2)])
def test_measured_lengths_and_pariss_law(header, tips, units):
    lengths = np.geomspace(0.001, 0.01, 60)
    cycles = 2 * (0.001**-0.5 - lengths**-0.5) / (1e-11 * (100 * np.pi**0.5) ** 3)
    table = pd.DataFrame({"cycles": cycles, header: 1000 * tips * lengths})
    figure = fdb.fit("crack-growth", table, Y=1, range=100, law="paris").plot(units.system)
    axes = panel(figure, "Measured lengths", "Cycles", f"Crack length a ({units.length})")
    assert line(axes, "Specimen") == close([cycles, lengths / units.metres])
    for label in ("Rates", "_"):
        delta_K, rate = in_si(line(rate_panel(figure, "paris", units), label), units)
        assert rate == close(1e-11 * delta_K**3, rel=1e-3)


@in_both_units
def test_the_peaks_and_loops_of_a_record(units):
    record = synthetic.failing(40)
    figure = fdb.reduce_records(record).plot(units.system)
    peaks = record.groupby("Cycle")["Stress (MPa)"]
    cycles, stress = np.arange(1, 48), f"Stress ({units.stress})"
    axes = panel(figure, "Peak stresses", "Cycle", stress)
    assert line(axes, "maximum") == close([cycles, peaks.max() / units.MPa])
    assert line(axes, "minimum, negated") == close([cycles, -peaks.min() / units.MPa])
    assert line(axes, "stable trend") == close([[1, 47], [400 / units.MPa] * 2])
    assert line(axes, "25% below") == close([[1, 47], [300 / units.MPa] * 2])
    assert line(axes, "failure") == close([[40], [0.749 * 400 / units.MPa]])

    axes = panel(figure, "Recorded loops", "Strain (%)", stress)
    for name, cycle in (("first", 1), ("half-life", 20), ("last", 47)):
        _, strain, stresses = record[record.Cycle == cycle].to_numpy().T
        assert line(axes, f"{name}: cycle {cycle}") == close([strain, stresses / units.MPa])


def test_the_ratio_of_a_records_peaks():
    record = synthetic.failing(40)
    figure = fdb.reduce_records(record, criterion="ratio").plot()
    axes = panel(figure, "Ratio of the peaks", "Cycle", "Tensile over compressive peak")
    peaks = record.groupby("Cycle")["Stress (MPa)"]
    assert line(axes) == close([np.arange(1, 48), peaks.max() / -peaks.min()])
    assert line(axes, "25% below")[1] == close([0.75, 0.75])
    assert line(axes, "failure") == close([[40], [0.749]])
