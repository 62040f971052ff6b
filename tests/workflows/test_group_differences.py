"""Groups that differ near a fatigue limit, in a staircase, or in the growth of their cracks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fatiguedb as fdb
from fatiguedb.spec.fits import FitSN
from fatiguedb.workflows.fits.labels import label_hint
from fatiguedb.workflows.fits.specimens import SpecimenSource, choose_specimens
from fitting.group_rates import GrowthRates, compare_rates, labels_of_rates
from fitting.group_strengths import compare_strengths
from fitting.sn import fit_forms, recommend_sn
from tests.helpers import codes, shown
from validation.groups import STAIRCASES, staircases, told_apart
from validation.held_out import weld_series

CASES = Path(__file__).parent.parent / "campaigns"
LEVEL = "Stress amplitude (MPa)"
WOEHLER = pd.read_csv(CASES / "finite_plus_staircase.csv")
STAIRS = WOEHLER[16:]


def both(first, second):
    return pd.concat([first.assign(Surface="a"), second.assign(Surface="b")], ignore_index=True)


def longer(factor):
    return WOEHLER.assign(
        Cycles=WOEHLER.Cycles.where(WOEHLER["Run-out"] == "yes", factor * WOEHLER.Cycles)
    )


def stronger(table, factor):
    return table.assign(**{LEVEL: factor * table[LEVEL]})


def finding(fit):
    return " ".join(w.message for w in fit.warnings if w.code == "label-explains-scatter")


def test_run_outs_at_the_limit_hide_no_difference_in_life(cli, write):
    table = both(WOEHLER, longer(2))
    campaign = fdb.fit("sn", table, by="Surface")
    comparison = campaign.comparison
    assert comparison.compared == "finite-zones"
    assert comparison.lives[1].life_ratio.value == pytest.approx(2)
    assert comparison.common_level.p < 1e-5 < 0.9 < comparison.common_strength.p
    assert "finite zones" in cli("fit sn --by Surface", write(table.to_csv(index=False))).out
    assert "the lives of its 2 groups differ by up to 2 times" in finding(fdb.fit("sn", table))
    assert not finding(fdb.fit("sn", both(WOEHLER, WOEHLER)))


def test_the_life_ratio_is_that_of_the_groups_own_curves():
    campaign = fdb.fit("sn", both(WOEHLER, stronger(WOEHLER, 0.7)), by="Surface", at=350)
    first, second = (each.shown.lives[0].median for each in campaign.groups)
    assert campaign.comparison.lives[0].life_ratio.value == pytest.approx(first / second)


def test_groups_on_a_line_keep_their_run_outs():
    table = pd.read_csv(CASES / "three_lots.csv")
    table["Cycles"] = table.Cycles.clip(upper=1.5e6)
    comparison = fdb.fit("sn", table, by="Heat", runout_at=1.5e6).comparison
    assert comparison.compared == "lines"
    assert (comparison.common_slope.p, comparison.common_level.p) == (
        shown("0.752"),
        shown("3.76e-4"),
    )


def test_a_label_that_shifts_only_the_fatigue_strength():
    lower = stronger(STAIRS, 0.87)
    lower["Cycles"] = lower.Cycles.where(lower["Run-out"] == "yes", lower.Cycles * 0.87**-5.94)
    table = both(WOEHLER, pd.concat([WOEHLER[:16], lower]))
    assert "fatigue strengths of its 2 groups differ by up to 1.15" in finding(fdb.fit("sn", table))
    comparison = fdb.fit("sn", table, by="Surface").comparison
    assert comparison.common_strength.p < 0.01 < 0.3 < comparison.common_level.p


def test_staircases_are_told_apart(cli, write):
    table = both(STAIRS, stronger(STAIRS, 1.15)).drop(columns="Cycles")
    assert "--by Surface" in finding(fdb.fit("staircase", table))
    campaign = fdb.fit("staircase", table, by="Surface")
    assert campaign.to_dict()["comparison"]["common_level"]["p"] < 0.01
    assert (
        "Staircases of" in cli("fit staircase --by Surface", write(table.to_csv(index=False))).out
    )
    assert not finding(fdb.fit("staircase", both(STAIRS, STAIRS)))
    remarked = STAIRS.assign(Origin=np.where(STAIRS["Run-out"] == "yes", "", "surface"))
    assert not finding(fdb.fit("staircase", remarked))


def test_the_likelihood_ratio_of_strengths_is_that_of_a_direct_search():
    x, failed, group = staircases(
        STAIRCASES["2 staircases of 40, step 1"], 1, np.random.default_rng(1)
    )

    def best(shifts):
        def deviance(b):
            scores = b[0] + b[1] * 50 * (x - 2.5) + b[2] * shifts
            return -2 * stats.norm.logcdf(np.where(failed, scores, -scores)).sum()

        return optimize.minimize(deviance, [0, 1, 0])

    test, ratio = compare_strengths(x, failed, group)
    apart = best(group)
    assert best(0).fun - apart.fun == pytest.approx(test.LR, abs=1e-4)
    assert ratio == pytest.approx(10 ** abs(apart.x[2] / apart.x[1] / 50), rel=1e-4)


@pytest.mark.parametrize("name", ["5 staircases of 10, step 1", "2 groups of 2, scatter 0.15"])
def test_false_alarms_are_few(name):
    assert told_apart((name, False), 150)[0] <= 0.05


def rates(**factors):
    """Each specimen is named for its heat and a number, and has a factor on its rates."""
    delta_K = np.geomspace(8, 35, 8)
    rows = [
        (name, name[0], each, factor * 1e-11 * each**3 * (1 + 0.05 * np.sin(7 * factor * each)))
        for name, factor in factors.items()
        for each in delta_K
    ]
    return pd.DataFrame(rows, columns=["Specimen", "Heat", "deltaK (MPa m^0.5)", "dadN (m/cycle)"])


def test_single_growth_specimens_must_differ_by_far():
    for table in (rates(a1=1, b1=6), rates(a1=1, b1=6).drop(columns="Specimen")):
        assert "--by Heat" in finding(fdb.fit("crack-growth", table))
        comparison = fdb.fit("crack-growth", table, by="Heat").comparison
        assert comparison.common_level is None
        assert "two labelled specimens" in comparison.why_not
    assert not finding(fdb.fit("crack-growth", rates(a1=1, b1=2)))


def test_a_sure_but_slight_difference_of_growth_gets_no_warning():
    table = rates(a1=1, a2=1.01, a3=0.99, b1=1.1, b2=1.11, b3=1.09)
    assert fdb.fit("crack-growth", table, by="Heat").comparison.common_level.p < 0.01
    assert not finding(fdb.fit("crack-growth", table))


def test_replicates_of_growth_are_compared_by_their_means():
    table = rates(a1=1, a2=1.1, a3=0.9, b1=2, b2=1.8, b3=2.3)
    assert "growth rates" in finding(fdb.fit("crack-growth", table))
    comparison = fdb.fit("crack-growth", table, by="Heat").comparison
    x, y = np.log10(table.iloc[:, 2:].to_numpy().T).reshape(2, 6, 8)
    slopes = np.polyfit(x[0], y.T, 1)[0]
    for test, values in ((comparison.common_level, y.mean(1)), (comparison.common_slope, slopes)):
        assert test.p == pytest.approx(stats.f_oneway(values[:3], values[3:]).pvalue)


def test_a_ratio_or_a_range_of_delta_K_is_no_difference_of_growth():
    delta_K, second = np.tile(np.geomspace(8, 35, 8), 2), np.arange(16) // 8
    names, fast = second.astype(str).tolist(), 1e-11 * delta_K**3 * 6**second
    assert labels_of_rates(GrowthRates.of(delta_K, fast, second, None), {"Lab": names})
    assert not labels_of_rates(GrowthRates.of(delta_K, fast, second, 0.6 * second), {"Lab": names})
    apart = GrowthRates.of(delta_K * 5**second, fast, second, None)
    assert not labels_of_rates(apart, {"Lab": names})
    assert "no range" in compare_rates(apart, names).why_not


def test_labels_in_a_specimens_first_row_are_tested_and_kept(tmp_path):
    rows = ["Specimen,Heat,Temperature (C),Time (h),Cycles,a (mm)"]
    for name, heat, cycles in (("1", "A", 6e5), ("2", "B", 1e5)):
        for i, length in enumerate(np.linspace(2, 20, 20)):
            start = f"{name},{heat},80" if i == 0 else ",,"
            rows.append(f"{start},{i},{cycles * (1 - (2 / length) ** 0.5):.0f},{length}")
    (file := tmp_path / "lengths.csv").write_text("\n".join(rows))
    fit = fdb.fit("crack-growth", file, geometry="centre", width="100mm", max=100, min=10)
    assert "up to 6 times" in finding(fit)
    catalogue = fdb.open_catalogue(tmp_path / "own.sqlite")
    (stored,) = catalogue.material(fit.save("m", catalogue=catalogue).saved).sets
    kept = stored.fit["specimens"][1]
    assert (kept["labels"], kept["conditions"]["temperature"]) == ({"Heat": "B"}, 80)
    assert "differ by a label" in stored.caution


@pytest.mark.parametrize(
    ("header", "value"), [("Temperature", 600), ("Kt", 3), ("R", 0.5), ("Environment", "brine")]
)
def test_a_blank_condition_is_a_value(header, value):
    finite = WOEHLER[:16]
    table = pd.concat([finite, finite.assign(Cycles=finite.Cycles / 13, **{header: value})])
    assert f"--by {header}." in finding(fdb.fit("sn", table.reset_index(drop=True)))


def test_the_hint_for_a_fit_whose_life_rises_with_the_stress(write):
    finite = WOEHLER[:16]
    table = both(finite, stronger(finite, 2).assign(Cycles=50 * finite.Cycles))
    source = SpecimenSource(FitSN(file=write(table.to_csv(index=False))))
    chosen = choose_specimens(source.read(source.open(None)), ["stress_amplitude"], {})
    assert "--by Surface" in label_hint(chosen, "stress")


def test_a_campaign_lists_the_specimens_that_were_left_out(cli):
    shown = cli("fit sn --by Heat --exclude 8=grip", CASES / "three_lots.csv").out
    assert ["Heat", "=", "B", "8", "grip"] in [line.split() for line in shown.splitlines()]


def test_warnings_hold_in_any_unit():
    table = {
        "Load amplitude (kN)": [90, 85.5, 90, 85.5, 81, 85.5],
        "Result": ["failure", "runout", "failure", "failure", "runout", "runout"],
    }
    (warning,) = fdb.fit("staircase", pd.DataFrame(table), method="probit").shown.warnings
    assert "5.3% lower than given, or 5.3% higher" in warning.message


def test_no_form_is_recommended_whose_life_is_infinite_where_most_broke(reference):
    numbers = sorted(set(pd.read_csv(reference / "campaigns" / "welds_sn.csv").series))
    series = dict(zip(numbers, weld_series(reference), strict=True))
    for number, level in ((312, 27), (374, 89), (119, 173), (341, 24.5)):
        fits, _ = fit_forms(*series[number])
        assert any("infinite-where-broken" in codes(each.warnings) for each in fits.values())
        assert np.isfinite(fits[recommend_sn(fits).method].median_cycles(level))
