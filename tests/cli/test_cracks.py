import hashlib
import io
import re

import numpy as np
import pandas as pd
import pytest

import fatiguedb as fdb
from fatiguedb import crack_life
from fatiguedb.core.units import INCH, KSI
from tests.helpers import codes, shown

PARIS = "--set paris_C=1e-11 --set paris_m=3"
CRACK = f"life crack {PARIS} --max 100 --min 0"
FORMAN = "life crack --set forman_C=7e-9 --set forman_m=2.7 --set forman_Kc=70 --max 100 --min 10"
TOTAL = "life total --material man-ten --material ferritic-pearlitic-steels"
FIT = "fit crack-growth"
PLATE = "--Y 1 --max 100 --min 0"


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def rates(header="ΔK (MPa√m),da/dN (m/cycle)", intensity=1.0, length=1.0):
    delta_K = np.geomspace(8, 30, 8)
    return table(header, delta_K / intensity, 1e-11 * delta_K**3 / length)


def readings():
    """Cycles and millimetres of Paris 1e-11 and 3, with Y = 1 and a range of 100 MPa."""
    lengths = np.geomspace(2e-3, 0.02, 60)
    return 2 * (2e-3**-0.5 - lengths**-0.5) / (1e-11 * (100 * np.pi**0.5) ** 3), 1e3 * lengths


def values(result, law="paris"):
    return [each["value"] for each in result["fits"][law]["parameters"].values()]


def is_paris(result, rel=1e-6):
    return values(result) == pytest.approx([1e-11, 3], rel=rel, abs=0)


def test_a_life_from_the_catalogue(cli):
    life = cli.json(
        "life crack --material astm-a470-8 --material ferritic-pearlitic-steels --max 200 --min 0 "
        "--a0 0.5mm --Y 1.12"
    )
    assert (life["id"], life["life"]["cycles"]) == ("P1", shown("176,476"))
    assert life["crack"]["final_length"] == shown("0.02284")
    sets = {each["property"]: each["set"] for each in life["provenance"]}
    assert sets["K_Ic"] == "astm-a470-8/toughness/1"
    assert sets["paris_C"] == "ferritic-pearlitic-steels/crack-growth/1"
    assert {"caution", "borrowed"} <= set(codes(life["warnings"]))


@pytest.mark.parametrize("header", ["a (mm),Y", "Crack length [mm],beta", "a/W,Y"])
def test_a_table_of_Y_travels_in_the_options(cli, write, header):
    file = write(table(header, [0, 0.5] if "/" in header else [0, 20], [1, 1]))
    life = cli.json(f"{CRACK} --a0 1mm --af 10mm --width 40mm --Y-table", file)
    file.unlink()
    constants, loading = {"paris_C": 1e-11, "paris_m": 3}, fdb.ConstantAmplitude(50, 50)
    again = crack_life(constants, loading, **life["options"])
    assert again.life.cycles == life["life"]["cycles"] == shown("776,634")


def test_a_table_against_the_whole_length_is_halved(cli, write):
    life = cli.json(f"{CRACK} --a0 1mm --width 40mm --Y-table", write("2a/W,Y\n0,1\n0.5,1\n"))
    assert life["life"]["cycles"] == shown("776,634")


@pytest.mark.parametrize("content", ["a,Y\n1,1\n9,1", "1,1\n9,1", "a (mm);Y\n1;1,125\n9;1,250"])
def test_a_table_of_Y_is_not_asked_for_options_that_miss_it(cli, write, content):
    error = cli.error(f"{CRACK} --a0 2mm --af 5mm --Y-table", write(content))
    assert "a (mm),Y" in error
    assert "--" not in error


def test_ranges_with_no_mean_say_that_half_is_left_out(cli, write):
    words = f"life crack {PARIS} --Y 1 --a0 1mm --af 10mm --blocks"
    bare = cli.json(words, write("Range (MPa),Cycles\n100,1\n"))
    pulsing = cli.json(words, write("Range (MPa),R,Cycles\n100,0,1\n"))
    assert bare["life"]["cycles"] == pytest.approx(8 * pulsing["life"]["cycles"])
    assert "compression-left-out" in set(codes(bare["warnings"])) - set(codes(pulsing["warnings"]))


@pytest.mark.parametrize(
    ("entered", "expected"),
    [
        ("--set paris_m=3.2", {"constants-mixed"}),
        ("--set paris_C=1e-11", {"constants-mixed"}),
        (PARIS, set()),
        ("--set paris_C=6.9e-9 --set paris_m=3", {"unusual-rate"}),
        ("--set paris_C=3.16e-13 --set paris_m=3", {"unusual-rate"}),
    ],
)
def test_constants_that_may_not_belong_together(cli, entered, expected):
    words = f"life crack --material ferritic-pearlitic-steels {PLATE} --a0 1mm --af 2mm {entered}"
    assert {"constants-mixed", "unusual-rate"} & set(codes(cli.json(words)["warnings"])) == expected


@pytest.mark.parametrize("units", ["si", "us"])
def test_the_largest_flaw_as_printed_does_not_grow(cli, units):
    words = f"{CRACK} --Y 1 --af 10mm --set threshold=6"
    text = cli(f"{words} --wanted-life infinite --units {units}").out
    number, unit = re.search(r"Largest initial flaw +(\S+) (\w+)", text).groups()
    assert cli.json(f"{words} --a0 {number}{unit}")["infinite"]


def test_a_total_life_is_one_prediction_and_is_drawn(cli, tmp_path):
    words = f"{TOTAL} --amplitude 120 --kf 2.5 --a0 3mm --af 20mm --Y 1.12"
    life = cli.json(words, "--report", "total.html")
    assert life["initiation"]["share"] + life["growth"]["share"] == pytest.approx(1)
    assert (life["id"], cli.json(words)["id"]) == ("P1", "P2")
    assert "ferritic-pearlitic-steels/crack-growth/1" in (tmp_path / "total.html").read_text(
        "utf-8"
    )


def test_a_crack_that_does_not_grow(cli, tmp_path):
    life = cli.json(f"{CRACK} --set threshold=6 --a0 1mm --Y 1 --plot none.svg")
    assert (life["infinite"], life["life"]["cycles"]) == (True, None)
    assert "Threshold" in (tmp_path / "none.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{CRACK} --Y 1 --a0 5mm --af 2mm", "not below the final"),
        (f"{CRACK} --Y 1 --a0 90mm --set K_Ic=40", "critical length, 50.93 mm"),
        (f"{CRACK} --geometry centre --width 50mm --a0 30mm --af 40mm", "half the width"),
        (f"{CRACK} --geometry edge --width 50mm --a0 3mm --af 60mm", "the width, 50 mm"),
        (f"{CRACK} --geometry mt --width 50mm --a0 20mm --set yield_strength=200", "yields, 12.5"),
        (f"{CRACK} --Y 1 --a0 1 --af 10mm", "needs its unit"),
        (f"{CRACK} --Y 1 --a0 0 --af 10mm", "above zero"),
        (f"{CRACK} --Y nan --a0 1mm --af 10mm", "above zero"),
        (f"{CRACK} --Y 1 --af 10mm", "--a0"),
        (f"{CRACK} --Y 1 --a0 1mm", "K_Ic"),
        (f"{CRACK} --a0 1mm --af 2mm", "--geometry"),
        (f"{CRACK} --a0 1mm --af 2mm --Y 1 --geometry edge", "one geometry"),
        (f"{CRACK} --a0 1mm --af 2mm --geometry edge", "--width"),
        (f"{CRACK} --a0 1mm --af 2mm --Y 1 --thickness 3mm", "Leave it out"),
        (f"{CRACK} --a0 1mm --af 2mm --Y 1 --law walker", "walker_C"),
        (f"{CRACK} --a0 1mm --af 2mm --Y 1 --set forman_C=1e-9", "--law"),
        (f"{CRACK} --a0 1mm --af 2mm --Y 1 --set yield_strength=90", "with no crack"),
        (f"{CRACK} --a0 1mm --af 2mm --Y 1 --set uts=90", "tensile strength is 90"),
        (f"{CRACK} --af 2mm --Y 1 --wanted-life infinite", "threshold"),
        (f"{FORMAN} --Y 1 --a0 200mm", "past forman_Kc"),
        (f"life crack {PARIS} --amplitude 5kN --Y 1 --a0 1mm --af 2mm", "--thickness"),
        (f"life crack {PARIS} --amplitude 5kN --geometry ct --width 50mm --a0 5mm", "from 10 mm"),
        (f"life crack {PLATE} --a0 1mm --set paris_C=1e-9in/cycle --set paris_m=3", "and of ΔK"),
        (f"life crack {PLATE} --a0 1mm --set paris_C=1e-11 --set paris_m=-3", "no growth law"),
        (f"{TOTAL} --amplitude 120 --a0 1mm --af 2mm --Y 1 --method all", "one --method"),
    ],
)
def test_bad_lives(cli, words, cause):
    assert cause in cli.error(words)


def test_the_two_walker_exponents_are_kept_apart(cli, write):
    header = "material,sn_A_MPa,sn_B,walker_gamma"
    cli.json("import properties", write("material,walker_gamma\nalone,0.6\n"))
    words = f"life crack {PLATE} --a0 1mm --af 10mm"
    assert "mean-stress rule" in cli.error(
        f"{words} --material alone --set walker_C=1e-11 --set walker_m=3"
    )
    more = "walker_C,walker_m,dadN_unit,dK_unit\nboth,1500,-0.1,0.6,1e-8,3,mm/cycle,MPa√m\n"
    cli.json("import properties", write(f"{header},{more}"))
    assert cli.json(f"{words} --material both")["life"]["cycles"] == shown("776,634")
    assert "walker_gamma" in cli.error(
        f"life stress --material both --mean-stress walker {PLATE[6:]}"
    )


@pytest.mark.parametrize(
    ("header", "intensity", "length"),
    [
        ("Delta K [MPa sqrt(mm)],Crack growth rate [mm/cycle]", 1e-3**0.5, 1e-3),
        ("dK (ksi√in),da/dN (in/cycle)", KSI * INCH**0.5, INCH),
        ("Stress intensity range (MPa m^0.5),dadN (µm/cycle)", 1, 1e-6),
    ],
)
def test_rates_in_any_units(cli, write, header, intensity, length):
    assert is_paris(cli.json(FIT, write(rates(header, intensity, length))))


def test_a_file_in_memory():
    fitted = fdb.fit("crack-growth", io.StringIO(rates()))
    assert is_paris(fitted.to_dict())


def test_a_full_range_at_a_negative_ratio(cli, write):
    file = write(rates(intensity=0.5))
    assert is_paris(cli.json(f"{FIT} --stress-ratio -1 --full-range", file))
    assert "range-assumed" in codes(cli.json(f"{FIT} --stress-ratio -1", file)["warnings"])


@pytest.mark.parametrize(
    ("header", "factor", "words"),
    [
        ("N,a (mm)", 1, PLATE),
        ("Cycles,2a (in)", 2 / 25.4, "--Y 1 --range 100 --rates polynomial"),
        ("N,a_mm", 1, "--Y 1 --max 200kN --stress-ratio 0.5 --width 100mm --thickness 10mm"),
    ],
)
def test_lengths_give_back_the_law_that_made_them(cli, write, header, factor, words):
    cycles, lengths = readings()
    assert is_paris(
        cli.json(f"{FIT} {words}", write(table(header, cycles, factor * lengths))), 0.01
    )


@pytest.mark.parametrize(("place", "factor"), [(30, 0.1), (30, 3), (0, 5), (59, 0.1)])
def test_a_mistyped_length_is_left_out_by_its_row(cli, write, place, factor):
    cycles, lengths = readings()
    lengths[place] *= factor
    result = cli.json(f"{FIT} {PLATE}", write(table("N,a (mm)", cycles, lengths)))
    assert is_paris(result, 0.01)
    assert f"noise: row {place + 2}." in result["warnings"][0]["message"]


def test_doubtful_readings_are_warned_of(cli, write):
    def warnings(words, *columns):
        return codes(cli.json(f"{FIT} {words}", write(table(*columns)))["warnings"])

    cycles, lengths = readings()
    assert "columns-left-out" in warnings(PLATE, "a (mm),N 1,N 2", lengths, cycles, 2 * cycles)
    edge = "--geometry edge --width 1m --range 100"
    assert "length-halved" in warnings(edge, "N,2a (mm)", cycles, lengths)
    assert "life-not-reproduced" not in warnings(PLATE, "N,a (mm)", cycles, lengths)
    cycles[9] = cycles[8]
    assert "cycles-repeated" in warnings(PLATE, "N,a (mm)", cycles, lengths)


def test_noise_that_flatters_a_fit_is_warned_of(cli, write):
    cycles = np.linspace(0, 776_634, 2000)
    lengths = 1e3 * (1e-3**-0.5 - cycles * 1e-11 * (100 * np.pi**0.5) ** 3 / 2) ** -2
    file = write(table("N,a (mm)", cycles, np.random.default_rng(0).normal(lengths, 0.02)))
    for method, is_flattered in (("secant", True), ("polynomial", False)):
        result = cli.json(f"{FIT} {PLATE} --law paris --rates {method}", file)
        constants = dict(zip(("paris_C", "paris_m"), values(result), strict=True))
        life = crack_life(constants, fdb.ConstantAmplitude(50, 50), a0="1mm", af="10mm", Y=1).life
        assert (life.cycles > 1.2 * cycles[-1]) == is_flattered
        assert ("life-not-reproduced" in codes(result["warnings"])) == is_flattered


def test_one_line_through_several_ratios_is_warned_of(cli, write):
    delta_K, ratio = np.tile(np.geomspace(8, 30, 8), 2), np.repeat([0, 0.7], 8)
    rate = 1e-11 * delta_K**3 / (1 - ratio) ** 1.5
    file = write(table("dK (MPa√m),da/dN (m/cycle),R", delta_K, rate, ratio))
    fit = cli.json(f"{FIT} --law paris --save --material plate", file)["fits"]["paris"]
    assert "ratios-pooled" in codes(fit["warnings"])
    life = cli.json("life crack --material plate --Y 1 --max 300 --min 200 --a0 3mm --af 9mm")
    assert {"caution", "mean-ignored"} <= set(codes(life["warnings"]))


def test_a_saved_fit_is_fitted_again_without_its_file(cli, write, catalogue):
    file = write(table("N,a (mm)", *np.round(readings(), 2)))
    words = f"{FIT} --Y 1 --range 100 --temperature 300"
    whole = cli.json(words, file)
    first = cli.json(f"{words} --delta-K-max 15 --save --material plate", file)["saved"]
    file.unlink()
    again = cli.json(f"{FIT} {first} --save --material plate --plot again.svg")
    assert (values(again), again["source"]) == (values(whole), whole["source"])
    one, other = catalogue.material("plate").sets
    assert (other.conditions, other.caution) == (one.conditions, one.caution)
    assert "never change" in cli.error(f"{FIT} {first} --Y 2")
    assert "keeps no rates" in cli.error(f"{FIT} ferritic-pearlitic-steels/crack-growth/1")


def test_size_checks_leave_rates_out(cli, write):
    file = write(table("N,a (mm)", *readings()))
    words = f"{FIT} --geometry mt --width 50mm --max 100 --min 0 --set yield_strength=250"
    result = cli.json(words, file)
    # W − 2a ≥ 1.25·σW/Sy up to 12.5 mm.
    assert all((r["crack_length"] > 0.0125) == bool(r["left_out"]) for r in result["rates"])
    assert "rates-left-out" in codes(result["warnings"])


def test_a_saved_fit_keeps_its_source_and_range(cli, write, catalogue):
    cycles, lengths = readings()
    file = write(table("N,a (mm)", cycles, lengths))
    words = f"{FIT} {PLATE} --delta-K-max 20 --save --material plate"
    assert cli.json(words, file)["saved"] == "plate/crack-growth/1"
    assert "already-saved" in codes(cli.json(words, file)["warnings"])
    (saved,) = catalogue.material("plate").sets
    assert (saved.status, saved.origin, saved.conditions.stress_ratio) == ("draft", "fitted", 0)
    assert hashlib.sha256(file.read_bytes()).hexdigest() in saved.source
    assert len(saved.fit["rates"]["left_out"]) == 59
    assert {"covariance", "options", "version"} <= set(saved.fit)

    def warnings(more):
        return codes(cli.json(f"life crack --material plate --Y 1 {more}")["warnings"])

    assert "outside-tested-range" not in warnings("--max 100 --min 0 --a0 2mm --af 10mm")
    assert "outside-tested-range" in warnings("--max 100 --min 0 --a0 1mm --af 10mm")
    assert "outside-tested-range" in warnings("--max 100 --min 0 --a0 2mm --af 15mm")
    assert "other-stress-ratio" in warnings("--max 200 --min 100 --a0 2mm --af 10mm")


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (rates("dK,da/dN"), "", "--column-unit rate="),
        (rates("dK,da/dN (m/cycle)"), "", "--column-unit delta_K="),
        (rates(), "--law walker --stress-ratio 0.1", "one stress ratio"),
        (rates(), "--stress-ratio 0.5 --set forman_Kc=40", "past Kc"),
        (rates(), "--delta-K-min 50", "Widen"),
        (rates(), "--Y 1", "does nothing"),
        (rates(), "--save", "--material"),
        (rates(), "--exclude 2=bent", "no specimen"),
        ("N,a\n0,1\n5,2", PLATE, "--column-unit crack_length="),
        ("N,a (mm)\n0,1\n5,2", "--Y 1", "loading"),
        ("N,a (mm)\n0,1\n5,2", PLATE, "4 rates"),
        ("N,a (mm)\n0,1\n5,2\n0,1\n6,2", PLATE, "row 4: the cycles fall"),
        ("N,a (mm)\n0,1\n5,30", "--geometry mt --width 50mm --range 9", "half the width"),
    ],
)
def test_bad_fits(cli, write, content, words, cause):
    assert cause in cli.error(f"{FIT} {words}", write(content))


def test_virkler(cli, reference):
    plate = "--geometry mt --width 152.4mm"
    file = reference / "crack-growth" / "virkler.csv"
    result = cli.json(f"{FIT} {plate} --range 48.28 --save --material virkler", file)
    assert values(result) == [shown("8.95e-11"), shown("2.874")]
    life = cli.json(
        f"life crack --material virkler {plate} --max 48.28 --min 0 --a0 9mm --af 49.8mm"
    )
    assert life["life"]["cycles"] == shown("247,172")
    assert "outside-tested-range" not in codes(life["warnings"])


def test_a_compact_specimen_whose_lengths_step_back(cli, reference):
    words = f"{FIT} --geometry ct --where specimen=1 --delta-K-min 30.2 --delta-K-max 57.9"
    result = cli.json(words, reference / "crack-growth" / "compact_tension.csv")
    assert 3.19 <= values(result)[1] <= 3.22
    (back,) = (each for each in result["warnings"] if each["code"] == "lengths-step-back")
    assert "3 times" in back["message"]


def test_a_compact_specimen_by_the_polynomial(cli, reference):
    file = reference / "crack-growth" / "compact_tension.csv"
    cycles, lengths = pd.read_csv(file).query("specimen == 1").to_numpy().T[-2:]
    _, rate, length = np.transpose(
        [
            np.polyfit(cycles[i - 3 : i + 4] - cycles[i], lengths[i - 3 : i + 4] / 1e3, 2)
            for i in range(3, len(cycles) - 3)
        ]
    )
    x = length / 0.04
    shape = (2 + x) * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], x) / (1 - x) ** 1.5
    delta_K = 0.9 * 9.81e-3 / (0.01 * 0.04**0.5) * shape
    used = (delta_K >= 30.2) & (delta_K <= 57.9)
    slope = np.polyfit(np.log(delta_K[used]), np.log(rate[used]), 1)[0]
    words = "--geometry ct --where specimen=1 --delta-K-min 30.2 --delta-K-max 57.9"
    assert values(cli.json(f"{FIT} {words} --rates polynomial", file))[1] == pytest.approx(slope)


def test_rates_at_nine_ratios(cli, reference, tmp_path):
    result = cli.json(f"{FIT} --plot fits.svg", reference / "crack-growth" / "aa7050_rates.csv")
    scatter = {law: fit["scatter"] for law, fit in result["fits"].items() if fit["valid"]}
    assert scatter["forman"] < scatter["walker"] < scatter["paris"]
    assert 0 < values(result, "walker")[2] < 1
    assert "R = 0.8" in (tmp_path / "fits.svg").read_text("utf-8")
