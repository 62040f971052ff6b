"""Whole campaigns: conditions and labels, `--by`, lots, and the default forms."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import fatiguedb as fdb
from fatiguedb.core.progress import listener
from tests.databases import contents
from tests.helpers import codes, shown

CASES = Path(__file__).parent.parent / "campaigns"
LOTS, RATIOS = CASES / "three_lots.csv", CASES / "three_ratios.csv"
LEVELS = ((400, 5.1e4), (350, 1.2e5), (300, 4.4e5), (250, 1.3e6))


def table(*groups, header="Heat"):
    """Each group is its cells, and a factor on its lives."""
    rows = (
        f"{cells},{level},{factor * life:.0f}" for cells, factor in groups for level, life in LEVELS
    )
    return "\n".join([f"{header},Stress amplitude (MPa),Cycles", *rows])


def life_of(fit, method=None):
    return fit["fits"][method or fit["recommended"]]["lives"][0]


def test_each_group_is_fitted_as_where_would_fit_it(cli):
    options = "--at 320 --reliability 90%"
    campaign = cli.json(f"fit sn --by Heat {options}", LOTS)
    assert [each["by"] for each in campaign["groups"]] == [{"Heat": name} for name in "ABC"]
    for group in campaign["groups"]:
        alone = cli.json(f"fit sn --where Heat={group['by']['Heat']} {options}", LOTS)
        assert (group["fits"], group["specimens"]) == (alone["fits"], alone["specimens"])
    assert campaign["comparison"]["common_slope"]["p"] == shown("0.560")
    assert campaign["comparison"]["common_level"]["p"] == shown("1.02e-4")


def test_a_bad_group_says_why_and_stops_no_other(any_cli, write):
    text = table(("A", 1), ("B", 2), ("C", 3)).replace("B,350,240000", "B,350,lost")
    file = write(f"{text}\nD,300,1e5\nE,300,1e5\nE,350,2e5\nE,400,3e5")
    campaign = any_cli.json("fit sn --by Heat --save --material m", file, status=1)
    errors = {each["by"]["Heat"]: each.get("error") for each in campaign["groups"]}
    assert (errors["A"], errors["C"]) == (None, None)
    assert "row 7" in errors["B"]
    assert "Too few" in errors["D"]
    assert "Life rises" in errors["E"]
    assert campaign["saved"] == ["m/stress-life/1", "m/stress-life/2"]
    assert [each["note"] for each in any_cli.json("show m")["sets"]] == ["Heat = A", "Heat = C"]
    assert len(campaign["comparison"]["left_out"]) == 3


def test_all_groups_are_saved_or_none(catalogue, monkeypatch):
    from fatiguedb.workflows.fits import results

    def fails_on_the_third(session, row, *more, link=results.link_specimens):
        if row.number == 3:
            raise OSError("disk full")
        link(session, row, *more)

    monkeypatch.setattr(results, "link_specimens", fails_on_the_third)
    before = contents(catalogue)
    with pytest.raises(OSError, match="disk full"):
        fdb.fit("sn", LOTS, by="Heat", save=True, material="m")
    assert contents(catalogue) == before


def test_saving_twice_adds_nothing(cli, catalogue):
    first = cli.json("fit sn --by Heat --save --material m", LOTS)
    before = contents(catalogue)
    assert cli.json("fit sn --by Heat --save --material m", LOTS)["saved"] == first["saved"]
    assert contents(catalogue) == before


@pytest.mark.parametrize("command", ["fit sn --save --by Alloy", "import tests"])
def test_a_table_names_its_materials_and_joins_a_starter_only_when_asked(cli, write, command):
    file = write(table(("Man-Ten", 1), ("Alloy Z", 2), header="Alloy"))
    starter = cli.json("show man-ten")
    assert "starter-not-joined" in cli(command, file).out
    assert cli.json("show man-ten") == starter
    assert [len(cli.json(f"show {key}")["series"]) for key in ("man-ten-own", "alloy-z")] == [1, 1]
    cli.json(f"{command} --join-starter", file)
    assert len(cli.json("show man-ten")["series"]) == len(starter["series"]) + 1


def test_no_group_pools_materials(cli, write):
    file = write(table(("X,20", 1), ("Y,20", 9), header="Material,Temperature (C)"))
    groups = cli.json("fit sn --by temperature", file)["groups"]
    assert [each["by"] for each in groups] == [{"temperature": "20", "Material": m} for m in "XY"]


def test_values_are_one_group_however_they_are_spelt(cli, write):
    text = table(("0.1,air", 1), ("0.10, Air ", 1), ("-1,air", 3), header="R,Medium")
    groups = cli.json("fit sn --by R --by Medium", write(text))["groups"]
    assert [len(each["specimens"]) for each in groups] == [8, 4]


def test_a_group_takes_the_decimal_mark_that_the_others_prove(cli, write):
    rows = [f"A;{s};{n}" for s, n in (("1,400", 1000), ("1,200", 5000), ("1,100", 9000))]
    rows += [f"B;{s};{n}" for s, n in (("1,45", 1000), ("1,25", 5000), ("1,15", 9000))]
    file = write("\n".join(["Heat;Load amplitude (kN);Cycles", *rows]))
    first, _ = cli.json("fit sn --by Heat", file)["groups"]
    assert first["specimens"][0]["load_amplitude"] == pytest.approx(1400)


def test_ratios_that_follow_from_the_means_part_a_table(cli, write):
    rows = (
        f"{a * (2 / (1 - r)):.0f},{a * 2 * r / (1 - r):.0f},{n}"
        for r in (-1, 0.1)
        for a, n in LEVELS
    )
    file = write("\n".join(["Max stress (MPa),Min stress (MPa),Cycles", *rows]))
    assert [each["by"]["R"] for each in cli.json("fit sn --by R", file)["groups"]] == ["-1", "0.1"]


def test_every_cell_stays_with_its_specimen(any_cli, write):
    header = "Heat,R,Temp (°F),Environment,Kt,Surface,Operator"
    file = write(table(("H7,0.1,212,Seawater,2.5,peened,=cmd", 1), header=header))
    any_cli.json("import tests --material m", file)
    (series,) = any_cli.json("show m")["series"]
    first = series["specimens"][0]
    own = {"lot": "H7", "stress_ratio": 0.1, "temperature": pytest.approx(100), "kt": 2.5}
    assert {name: first[name] for name in own} == own
    assert (first["environment"], first["labels"]) == (
        "Seawater",
        {"Surface": "peened", "Operator": "=cmd"},
    )
    assert series["conditions"]["kt"] == 2.5


def test_a_stored_series_is_parted_by_its_labels_and_stays_whole(cli):
    (id,) = cli.json("import tests --material m", CASES / "two_batches.csv")["ids"]
    campaign = cli.json(f"fit sn {id} --by Surface --at 400 --save")
    assert life_of(campaign["groups"][1], "basquin")["median"] == shown("59,322")
    assert len(cli.json("show m")["series"]) == 1
    life = cli.json(f"life stress --material {campaign['saved'][1]} --amplitude 400")
    assert "of another group" in cli(f"trace {life['id']}").out


@pytest.mark.parametrize(
    ("name", "conditions"),
    [
        ("compression", {"stress_ratio": None, "held": "maximum", "held_at": 0}),
        ("constant_mean", {"stress_ratio": None, "held": "mean", "held_at": 200}),
        ("notched", {"stress_ratio": -1, "kt": 3, "temperature": None}),
        ("r01_hot", {"stress_ratio": 0.1, "temperature": 600}),
        ("three_ratios", {"stress_ratio": None, "stress_ratio_range": [-1, 0.5]}),
    ],
)
def test_a_set_keeps_its_conditions(cli, name, conditions):
    cli.json("fit sn --save --material m", CASES / f"{name}.csv")
    (saved,) = cli.json("show m")["sets"]
    assert {key: saved["conditions"][key] for key in conditions} == conditions
    assert "mixed" not in (saved["caution"] or "")


def test_a_set_holds_for_the_specimens_that_were_fitted(cli, write):
    file = write(table(("20", 1), header="Temperature (C)") + "\n600,300,2e5")
    assert cli.json("fit sn", file)["conditions"]["temperature_range"] == [20, 600]
    fit = cli.json("fit sn --exclude 5=hot", file)
    assert fit["conditions"]["temperature"] == 20
    assert "mixed-conditions" not in codes(fit["warnings"])


@pytest.mark.parametrize("option", ["--stress-ratio -1", "--temperature 20C"])
def test_an_option_that_contradicts_the_file_is_refused(cli, option):
    assert "the table says" in cli.error(
        f"fit sn {option} --save --material m", CASES / "r01_hot.csv"
    )
    cli.json("fit sn --stress-ratio 0.1 --temperature 1112F", CASES / "r01_hot.csv")


def test_an_endless_ratio_is_zero_to_compression(cli, write):
    fit = cli.json("fit sn", write(table(("-inf", 1), header="R")))
    assert (fit["specimens"][0]["mean_stress"], fit["conditions"]["held"]) == (-400, "maximum")


def test_a_german_table_with_a_heat_a_medium_and_a_notch(cli, write):
    rows = (
        f"1.10;Salzwasser;2,5;{level},5;{life:,.0f}".replace(",000", ".000")
        for level, life in LEVELS[:3]
    )
    fit = cli.json(
        "fit sn",
        write("\n".join(["Charge;Medium;Formzahl;Spannungsamplitude [MPa];Lastspiele", *rows])),
    )
    assert (fit["conditions"]["environment"], fit["conditions"]["kt"]) == ("salzwasser", 2.5)
    assert (fit["specimens"][0]["lot"], fit["specimens"][0]["cycles"]) == ("1.10", 51_000)


def test_the_table_of_results_has_numbers_and_units(cli):
    cli.json("fit sn --by R --at 300 --units us --out t.csv", CASES / "two_ratios.csv")
    written = pd.read_csv("t.csv")
    assert [*written.R] == [-1, 0.1]
    lives = (300 / written["sn_A (MPa)"]) ** (1 / written.sn_B)
    assert [*written["median at 300 MPa"]] == pytest.approx([*lives])


def test_exclude_counts_specimens_as_the_warnings_of_a_group_do(cli):
    groups = cli.json("fit sn --by Heat --exclude 8=scratched", LOTS)["groups"]
    assert [[e["specimen"]["cycles"] for e in each["excluded"]] for each in groups] == [
        [],
        [58000],
        [],
    ]
    assert "no specimen" in cli.error("fit sn --by Heat --exclude 19=scratched", LOTS)


def test_a_label_that_explains_the_scatter_is_named_and_stays_with_the_set(cli):
    fit = cli.json("fit sn --save --material m", CASES / "two_batches.csv")
    (message,) = (each["message"] for each in fit["warnings"] if each["code"].startswith("label"))
    assert "--by Heat" in message
    assert "--lots Heat" in message
    assert "by a label (Heat)" in cli("life stress --material m --amplitude 400").out


def test_the_design_life_of_a_new_lot_reaches_the_life(cli):
    fit = cli.json("fit sn --lots Heat --at 320 --reliability 90% --save --material m", LOTS)
    assert life_of(fit)["design"] == pytest.approx(41_040, rel=0.01)
    life = cli.json("life stress --material m --amplitude 320 --reliability 90%")
    assert life["life"]["cycles"] == pytest.approx(life_of(fit)["design"], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "level", "kind"), [("", "350", "stress"), ("_kN", "17.5kN", "load")]
)
def test_a_series_with_a_fatigue_limit_gets_no_single_line(cli, name, level, kind):
    file = CASES / f"finite_plus_staircase{name}.csv"
    fit = cli.json(f"fit sn --at {level} --reliability 90% --save --material m", file)
    medians = {
        method: life_of(fit, method)["median"] for method in ("basquin", "random-limit", "woehler")
    }
    assert [*medians.values()] == pytest.approx([482_058, 206_618, 235_309], rel=1e-4)
    assert fit["recommended"] == "woehler"
    limit = fit["fits"]["woehler"]["parameters"]["fatigue_limit"]["value"]
    assert limit == pytest.approx(283.871 * (50 if name else 1), rel=1e-4)
    life = cli.json(f"life {kind} --material m --amplitude {level} --reliability 90%")
    assert life["life"]["cycles"] == pytest.approx(life_of(fit)["design"], rel=1e-4)


def test_several_ratios_are_joined_and_the_pooled_lines_stay(cli):
    fit = cli.json("fit sn --save --material m", RATIOS)
    assert [*fit["fits"]] == ["basquin", "log-linear", "walker", "equivalent-stress"]
    assert fit["recommended"] == "equivalent-stress"
    assert "mixed-conditions" not in codes(fit["warnings"])
    assert cli.json("life stress --material m --max 350 --min 0")["life"][
        "cycles"
    ] == pytest.approx(114_094, rel=1e-4)
    assert "mixed-conditions" in codes(cli.json("fit sn --method basquin", RATIOS)["warnings"])


def test_a_test_that_was_never_in_tension_is_left_out_of_a_fit_across_ratios(cli, write):
    fit = cli.json("fit sn --method walker", write(RATIOS.read_text() + "300,10,5e6,no\n"))
    assert fit["fits"]["walker"]["parameters"]["mean_stress_gamma"]["value"] == shown("0.58690")
    assert [each["reason"] for each in fit["excluded"]] == ["it was never in tension"]


def test_uneven_staircases_in_forces_by_group():
    one = pd.read_csv(CASES / "staircase_log.csv").set_axis(
        ["Load amplitude (kN)", "Result"], axis=1
    )
    both = pd.concat([one.assign(Surface="ground"), (one * [2, 1]).assign(Surface="peened")])
    campaign = fdb.fit("staircase", both, by="Surface")
    assert [*campaign.to_frame().fatigue_limit] == pytest.approx([221_986, 443_972], rel=1e-5)
    lines = [
        line.get_ydata() for line in campaign.plot().axes[0].lines if len(line.get_ydata()) == 2
    ]
    assert [each[0] for each in lines] == pytest.approx([221.986, 443.972], rel=1e-5)


def test_growth_laws_by_temperature_keep_it(cli, write):
    rows = (
        f"Q,{hot},0.1,{k},{C * k**3 * (1 + 0.01 * (-1) ** k)}"
        for hot, C in ((20, 1e-11), (400, 5e-11))
        for k in range(10, 22)
    )
    file = write(
        "\n".join(["Alloy,Temperature (C),R,delta K (MPa sqrt(m)),da/dN (m/cycle)", *rows])
    )
    cli.json("fit crack-growth --by temperature --law paris --save", file)
    sets = cli.json("show q")["sets"]
    assert [each["conditions"]["temperature"] for each in sets] == [20, 400]
    assert sets[1]["values"]["paris_C"] / sets[0]["values"]["paris_C"] == pytest.approx(5)


def test_the_overlay_draws_each_groups_tests_and_curve():
    campaign = fdb.fit("sn", LOTS, by="Heat")
    (axes,) = campaign.plot().axes
    drawn = [line for line in axes.lines if len(line.get_xdata())]
    for group, points, curve in zip(campaign.groups, drawn[::2], drawn[1::2], strict=True):
        assert [*points.get_xdata()] == [each.cycles for each in group.specimens]
        A, B = (group.fits["basquin"].values[name] for name in ("sn_A", "sn_B"))
        assert curve.get_ydata() == pytest.approx(A * curve.get_xdata() ** B)
    assert [each.get_text().strip() for each in axes.get_legend().get_texts()] == [*"ABC"]


def test_a_campaign_in_python_is_saved_later_and_gives_lives(catalogue):
    frame = pd.DataFrame(
        [(hot, level, life / hot) for hot in (20, 320) for level, life in LEVELS],
        columns=["Temperature (C)", "Stress amplitude (MPa)", "Cycles"],
    )
    campaign = pickle.loads(pickle.dumps(fdb.fit("sn", frame, by="temperature", at=300)))
    cold, hot = campaign.to_frame()["median at 300 MPa"]
    life = fdb.stress_life(campaign.save("m"), amplitude=300, temperature=170)
    assert life.life.cycles == pytest.approx((cold * hot) ** 0.5)


def test_a_groups_name_stays_text_in_a_spreadsheet_and_a_report(cli, write):
    file = write(table(("=1+1", 1), ("<b>x</b>", 2)))
    assert cli("fit sn --by Heat --out t.csv --report r.html", file).status == 0
    assert Path("t.csv").read_text().splitlines()[1].startswith("'=1+1,")
    assert "<b>x" not in Path("r.html").read_text("utf-8")


def test_importing_by_group_stores_the_sound_groups(cli, write):
    file = write(table(("A", 1), ("B", 2)).replace("B,350,240000", "B,350,lost"))
    imported = cli.json("import tests --by Heat --material m", file, status=1)
    assert (imported["added"], imported["ids"]) == (4, ["m/tests/1"])
    assert "row 7" in imported["groups"][1]["error"]


def test_a_sample_of_the_real_welds(reference):
    steps = []
    token = listener.set(steps.append)
    campaign = fdb.fit("sn", reference / "campaigns/welds_sn.csv", by="series", where="series<300")
    listener.reset(token)
    assert len(campaign.fitted) >= 0.98 * len(campaign.groups) > 50
    # Most of these series have no run-out, so nothing can be said of their strengths.
    assert (campaign.comparison.compared, campaign.comparison.common_strength) == (
        "finite-zones",
        None,
    )
    assert f"Fitting the groups: 1 of {len(campaign.groups)}" in steps


def test_nickel_alloys_go_unedited_to_a_life_between_two_temperatures(cli, reference):
    options = "--by Material --by temperature --column-unit strain=% --column-unit temperature=K"
    cli.json(
        f"fit strain-life {options} --save",
        reference / "campaigns/nickel_strain_life.txt",
        status=1,
    )
    cold, between, hot = (
        cli.json(f"life strain --material e --strain-amplitude 0.5% --temperature {each}")["life"][
            "cycles"
        ]
        for each in (400, 500, 600)
    )
    # Near the tests at that strain, at each of the two temperatures.
    assert (cold, hot) == pytest.approx((8700, 4082), rel=0.1)
    assert between == pytest.approx((cold * hot) ** 0.5)


@pytest.mark.parametrize("stress", ["stress_amplitude", "max_stress"])
def test_a_messy_compilation_of_titanium(cli, reference, stress):
    file = reference / "campaigns/titanium_sn.csv"
    groups = cli.json(f"fit sn --by R --by temperature --map {stress}=3", file, status=1)["groups"]
    found = {(each["by"]["R"], each["by"]["temperature"]): each for each in groups}
    assert len(found) == 27
    assert "Life rises" in found["0", "25"]["error"]
    assert found["0.8", "25"]["recommended"] is None
    assert found["0", "450"]["conditions"]["stress_ratio"] == 0
    assert "ratio-of-strain" in codes(found["0", "450"]["warnings"])


def test_a_line_through_tests_that_flatten_says_so_in_its_lives(cli, reference):
    file = reference / "campaigns/welds_sn.csv"
    header, *rows = file.read_text("utf-8").splitlines()
    Path("one.csv").write_text(
        "\n".join([header, *(r for r in rows if r.startswith("312,"))]), "utf-8"
    )
    assert cli.json("fit sn one.csv --save --material m")["recommended"] == "basquin"
    assert "tests flatten" in cli("life stress --material m --amplitude 40 --mean-stress none").out


def test_a_psd_on_a_fitted_line_spares_no_cycle(cli):
    cli.json("fit sn --where R=-1 --save --material m", CASES / "two_ratios.csv")
    life = cli.json("life spectral --material m --breakpoints 9.9:50000,10.1:50000 --rms 100")
    assert "broke-in-tests" not in codes(life["warnings"])


def test_the_knee_of_a_woehler_curve_is_not_revised_by_itself(cli):
    saved = cli.json("fit sn --save --material m", CASES / "finite_plus_staircase.csv")["saved"]
    assert "fatigue limit" in cli.error(f"revise {saved} --set knee_cycles=2e6 --reason x")
