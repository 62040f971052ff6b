"""The advice of the file readers. See kit.py for how a case is written."""

import io
import math

import numpy as np
from openpyxl import Workbook

from tests.advice.commands import (
    AT_100,
    CURVE,
    PARIS,
    PLATE_LIFE,
    SPECTRAL,
    STRESS,
    TURNS,
    WAVE,
    npy,
    table,
)
from tests.advice.kit import Case, add, drop, first, run, swap


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def xlsx(hidden_rows=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for number in hidden_rows:
            sheet.row_dimensions[number].hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


def specimens(header, cells):
    """`cells` makes a row of a stress and its life."""
    return table(header, (cells(stress, life) for stress, life in LINE))


def peaks(header, *cells):
    return table(f"cycle,{header}", ((cycle, *cells) for cycle in range(1, 21)))


def psd(header, *more):
    """Flat at 100 from 10 to 30."""
    return table(header, ((frequency, 100, *more) for frequency in (10, 20, 30)))


# Pairs of lives at twice and half those of 1000 N^-0.2 MPa, so that a fit recovers that line.
LINE = [(1000 / k, round(k**5 * scatter)) for k in (4, 8, 10) for scatter in (2, 0.5)]
RATES = [(k, 1e-11 * k**3 * scatter) for k in (10, 20, 40) for scatter in (2, 0.5)]
SN = "stress amplitude (MPa),cycles"
SHEET = [SN.split(","), *LINE]
GROWTH = "delta K (MPa sqrt(m)),da/dN (m/cycle)"
STRESSES = "max stress (MPa),min stress (MPa)"

FILES = {
    "one.npy": lambda: npy(np.array(TURNS, dtype=float)),
    "gap.npy": lambda: npy(np.array([100, -100, np.nan, 100, -100])),
    "wave.npy": lambda: npy(WAVE),
    "two.npz": lambda: npz(a=np.array(TURNS) * 2.0, b=np.array(TURNS) * 1.0),
    "clock.npz": lambda: npz(tick=np.array([0.0, 1, 3, 4]), a=np.array(TURNS) * 1.0),
    "stress.csv": table("stress (MPa)", TURNS),
    "two.csv": table("a (MPa),b (MPa)", [(2 * each, each) for each in TURNS]),
    "gap.csv": table("stress (MPa)", [100, -100, "NaN", 100, -100]),
    "word.csv": table("time (s),stress (MPa)", enumerate([100, -100, "overload", 100, -100])),
    "units.csv": "stress (MPa)\n100\n-100\n100\n-100\nstress (ksi)\n50\n-50\n",
    "overload.csv": table("stress (MPa)", [100, -100, "9.9E+37", 100, -100]),
    "wide.csv": "time (s),stress (MPa)\n0,100\n1,-100\n2,1,234\n3,100\n4,-100\n",
    "commas.csv": "100,5\n-99,5\n100,5\n-99,5\n",
    "ticks.csv": table("tick,stress (MPa)", enumerate([500, -500, *TURNS])),
    "timed.csv": table("time (s),stress (MPa)", enumerate([500, -500, *TURNS])),
    "sampled.csv": table("time (s),stress (MPa)", ((i / 1000, s) for i, s in enumerate(WAVE))),
    "index.csv": table("time (s),sample", enumerate(TURNS)),
    "shares.csv": "amplitude (MPa),share\n100,32\n200,1\n",
    "percent.csv": "amplitude (MPa),share (%)\n100,32\n200,1\n",
    "halves.csv": "amplitude (MPa),cycles,reversals\n100,10,4\n",
    "both.csv": "stress amplitude (MPa),strain amplitude (%),cycles\n100,0.05,10\n",
    "blocks.csv": "stress amplitude (MPa),cycles\n100,10\n",
    "unnamed-blocks.csv": "level,cycles\n100,10\n",
    "load-blocks.csv": "max load,min load,cycles\n100,-100,10\n",
    "strain-blocks.csv": "max strain,min strain,cycles\n0.8,0.02,10\n",
    "y.csv": "a/W,Y\n0,1\n0.5,1\n",
    "bare-rates.csv": table("delta K (MPa sqrt(m)),da/dN", RATES),
    "mixed-rates.csv": table(f"{GROWTH},material",
        [*((*each, "A") for each in RATES), (10, 1e-5, "B")]),
    "sn.csv": table(SN, LINE),
    "max.csv": table("max stress (MPa),cycles", LINE),
    "load.csv": table("load amplitude,cycles", LINE),
    "moment.csv": table("moment amplitude,cycles", LINE),
    "disagree.csv": specimens(f"{SN},R,mean stress (MPa)", lambda s, n: (s, n, 0.1, 0)),
    "twice.csv": specimens(f"{SN},reversals", lambda s, n: (s, n, 3 * n)),
    "two-lives.csv": specimens(f"{SN},Nf", lambda s, n: (s, n, 3 * n)),
    "unnamed.csv": table("stress amplitude (MPa),result", LINE),
    "ln.csv": specimens("stress amplitude (MPa),log N", lambda s, n: (s, math.log(n * 1000))),
    "no-log.csv": table("stress amplitude (MPa),log N", LINE),
    "stopped.csv": table(SN, [*LINE, (10, "runout")]),
    "footnote.csv": table(SN, [*LINE, (10, "10000000*")]),
    "ticked.csv": specimens(f"{SN},failed", lambda s, n: (s, n, "x")) + "10,1e7,\n",
    "flags.csv": specimens(f"{SN},status", lambda s, n: (s, n, int(n != 512))),
    "marks-of-runouts.csv": specimens(f"{SN},status", lambda s, n: (s, n, int(n == 512))),
    "outcomes.csv": specimens(f"{SN},outcome", lambda s, n: (s, n, "?!" if s > 200 else "failure")),
    "mixed.csv": specimens(f"{SN},material", lambda s, n: (s, n, "Our plate")) + "50,1e7,B\n",
    "modulus.csv": specimens(f"{SN},E", lambda s, n: (s, n, 208)),
    "furlongs.csv": specimens(f"{SN},mean stress (furlong)", lambda s, n: (s, n, 0)),
    "tons.csv": table("Sa (tsi),cycles", LINE),
    "torque.csv": table("load amplitude (N m),cycles", LINE),
    "2n.csv": table("Sa (MPa),Nf (2N)", LINE),
    "split.csv": f"{SN},rig\n" + "".join(f"{s},{n},000\n" for s, n in LINE),
    "marks.csv": "amplitude (MPa);cycles\n100,000;10\n",
    "stacked.csv": f"Plate\n{table(SN, LINE)}Bar\n{table(SN, ((2 * s, n) for s, n in LINE))}",
    "deep.csv": "".join(f"Note {i},of the rig\n" for i in range(210)) + table(SN, LINE),
    "sheets.xlsx": lambda: xlsx(old=SHEET[:4], new=SHEET),
    "hidden.xlsx": lambda: xlsx(hidden_rows=range(2, 8), tests=SHEET),
    "mapping.json": "[1]",
    "dot.json": '{"decimal": "dot"}',
    "bars.csv": table(f"cycle,specimen,{STRESSES}",
        ((i + 1, f"bar {s}", s, -s) for s in (400, 300) for i in range(20))),
    "results.csv": specimens(f"specimen,{SN}", lambda s, n: (f"S{n}", s, n)),
    "forces.csv": peaks("max force (kN),min force (kN)", 10, -10),
    "bare-forces.csv": peaks("max force,min force", 10, -10),
    "bare-strains.csv": peaks(f"{STRESSES},max strain,min strain", 400, -400, 0.8, 0.02),
    "unnamed-record.csv": table("time (s),cell (kN),other (kN)",
        ((i, 10 * (-1) ** i, 0) for i in range(60))),
    "laws.csv": "material,law,C,m,dadN_unit,dK_unit\nplate,Paris,1e-11,3,m/cycle,MPa sqrt(m)\n"
        "bar,Our own,2e-11,3,m/cycle,MPa sqrt(m)\n",
    "jobs.csv": "kind,material,amplitude,extra\nstress,aisi-4340,600,1.2\n",
    "steps.csv": "node,stress\n1,1\n2,2\n1,3\n2,4\n",
    "more-steps.csv": "node,stress\n1,1\n9,9\n2,2\n1,3\n2,4\n",
    "node-marks.csv": "node;stress\n1;2,000\n",
    "nodes.xlsx": lambda: xlsx(old=[["node", "stress"], [1, 1]], new=[["node", "stress"], [1, 2]]),
    "stresses.csv": "node,stress a,stress b\n1,1,2\n",
    "odd-unit.csv": "node,stress (furlong)\n1,2\n",
    "odd-number.csv": "node,stress (10 MPa)\n1,2\n",
    "psd.csv": psd("frequency (Hz),psd (MPa^2/Hz)"),
    "time-psd.csv": psd("time,psd (MPa^2/Hz)"),
    "two-axes.csv": psd("frequency (Hz),psd (MPa^2/Hz),freq of mode", 5),
    "g.csv": psd("frequency (Hz),psd (g^2/Hz)"),
    "g-and-stress.csv": psd("frequency (Hz),a (g^2/Hz),b (MPa^2/Hz)", 25),
    "acceleration.csv": psd("frequency (Hz),acceleration"),
    "omega.csv": psd("omega,psd (MPa^2/Hz)"),
    "rpm.csv": psd("frequency (furlong),psd (MPa^2/Hz)"),
    "log-psd.csv": psd("frequency (Hz),log psd"),
    "log-frequency.csv": psd("frequency log10,psd (MPa^2/Hz)"),
}  # fmt: skip

LIFE = "life.cycles"
HISTORY, BLOCKS, PSD = f"{STRESS} --history", f"{STRESS} --blocks", f"{SPECTRAL} --psd"
LOAD = "life load --set load_A=1000kN --set load_B=-0.2"
FIT, SN_A = "fit sn --method basquin", "fits.basquin.parameters.sn_A.value"
PARIS_FIT = "fit crack-growth --law paris"
AMPLITUDE = "specimens.0.stress_amplitude"
# The area under the flat PSD.
M0 = "spectrum.m0"
KSI = 6.894757

# fmt: off
TABLES = [
    Case("is `point` or `comma`", f"{BLOCKS} blocks.csv --mapping dot.json",
         add("--decimal {point}").gives(LIFE, 1e5)),
    Case("may be one number", f"{FIT} split.csv", add("--decimal point").gives(SN_A, 1000)),
    Case("can be read two ways", f"{BLOCKS} marks.csv", add("--decimal comma").gives(LIFE, 1e5),
         add("--decimal point {--scale 0.001}").gives(LIFE, 1e5)),
    Case("could each be", f"{FIT} two-lives.csv", add("--map cycles=2").gives(SN_A, 1000)),
    Case("Say which it is with", f"{FIT} unnamed.csv",
         add("--map cycles={result}").gives(SN_A, 1000)),
    Case("Say which it is with", f"{BLOCKS} unnamed-blocks.csv",
         add("--map amplitude={1}").gives(LIFE, 1e5)),
    Case("Say which it is with", "reduce unnamed-record.csv --area 25mm2",
         add("--map load={cell}").gives(AMPLITUDE, 400)),
    Case("skip what is above it", f"{FIT} deep.csv", add("--skip-rows {210}").gives(SN_A, 1000)),
    Case("To read the first alone", f"{FIT} stacked.csv", add("--skip-rows 9-16").gives(SN_A, 1000),
         add("--skip-rows 1-8").gives(SN_A, 2000)),
    Case("Check --skip-rows", f"{FIT} sn.csv --skip-rows 20",
         drop("--skip-rows").gives(SN_A, 1000)),
    Case("Give one with --column-unit", f"{FIT} furlongs.csv",
         add("--column-unit mean_stress={MPa}").gives(SN_A, 1000),
         add("--map mean_stress=").gives(SN_A, 1000)),
    Case("Give one with --column-unit", f"{FIT} tons.csv",
         add("--column-unit stress_amplitude={UK-tsi}").gives(SN_A, 2240 * KSI)),
    Case("If the column holds", f"{FIT} torque.csv", add("--map moment_amplitude=1")),
    Case("If the column holds", f"{FIT} 2n.csv",
         add("--map reversals=2").gives(SN_A, 1000 / 2**0.2)),
    Case("--map and --ignore both", f"{FIT} two-lives.csv --map cycles=2 --ignore 2",
         drop("--ignore").gives(SN_A, 1000), drop("--map").gives(SN_A, 1000 * 3**0.2)),
    Case("leave the row out with", f"{HISTORY} word.csv", add("--skip-rows 4-4").gives(LIFE, 1e5)),
    Case("is another header", f"{HISTORY} units.csv", add("--skip-rows 6-8").gives(LIFE, 1e5)),
    Case("If the row is no data", f"{HISTORY} wide.csv", add("--skip-rows 4-4").gives(LIFE, 1e5)),
    Case("rows to skip at the top", f"{HISTORY} timed.csv --skip-rows 2,3",
         add("--skip-rows {2-3}").gives(LIFE, 1e5)),
    Case("is unknown. Try", f"{HISTORY} stress.csv --encoding zzz",
         add("--encoding {utf-8}").gives(LIFE, 1e5), add("--encoding {cp1252}").gives(LIFE, 1e5)),
    Case("Several sheets hold", f"{FIT} sheets.xlsx", add("--sheet {new}").gives(SN_A, 1000)),
    Case("Use --sheet with", f"{FIT} sheets.xlsx --sheet z",
         add("--sheet {new}").gives(SN_A, 1000)),
    Case("left out as hidden", f"{FIT} hidden.xlsx", add("--hidden-rows").gives(SN_A, 1000)),
    Case("--where gives", f"{FIT} mixed.csv --where material=B --where 'material=Our plate'",
         drop("--where").gives(SN_A, 1000)),
    Case("is not a mapping", f"{FIT} unnamed.csv --mapping mapping.json",
         first(f"{{{FIT} unnamed.csv --map cycles=2}} --save-mapping {{mapping.json}}")
         .gives(SN_A, 1000)),
]

HISTORIES = [
    Case("{} has several channels ({}). Choose one with --column.", f"{HISTORY} two.npz",
         add("--column {b}").gives(LIFE, 1e5), add("--column {1}").gives(LIFE, 3125)),
    Case("has several channels (1", f"{HISTORY} two.csv",
         add("--column {b}").gives(LIFE, 1e5)),
    Case(("Choose one with --column.{}", "If its commas are decimal"),
         f"{HISTORY} commas.csv --mean-stress none",
         add("--decimal comma").gives(LIFE, 1e5), add("--column {1}").gives("loading.peak", 100)),
    Case("has no one channel", f"{HISTORY} two.npz --column z",
         add("--column {b}").gives(LIFE, 1e5)),
    Case("--map {}=CHANNEL", f"{HISTORY} clock.npz --map time=z",
         swap("--map", "--map time={tick}").gives(LIFE, 1e5)),
    Case("has no channel of time", f"{HISTORY} one.npy --column-unit time=s",
         drop("--column-unit").adding("--duration {2s}").gives("life.seconds", 1e5)),
    Case("has no channel of time", "count one.npy --column-unit time=s",
         drop("--column-unit").gives("total", 1.5)),
    Case("is no table of text or cells", f"{HISTORY} one.npy --skip-rows 1",
         drop("--skip-rows").gives(LIFE, 1e5)),
    Case("has no column of loads", f"{HISTORY} index.csv", add("--column {2}").gives(LIFE, 1e5)),
    Case("leave such samples out", f"{HISTORY} gap.csv", add("--drop-missing").gives(LIFE, 1e5)),
    Case("leave such samples out", f"{HISTORY} gap.npy", add("--drop-missing").gives(LIFE, 1e5)),
    Case("writes that for an overload", f"{HISTORY} overload.csv",
         add("--missing-value 9.9e+37").gives(LIFE, 1e5)),
    Case("has no times that rise", f"{HISTORY} ticks.csv --start 2s",
         add("--start {2}samples").gives(LIFE, 1e5), add("--map time={tick}").gives(LIFE, 1e5)),
    Case("leave under two samples", f"{HISTORY} timed.csv --start 9s --end 12s",
         add("--start {2s} --end {5s}").gives(LIFE, 1e5)),
]

BLOCK_TABLES = [
    Case("read them as counts", f"{BLOCKS} shares.csv",
         add("--map cycles=2").gives(LIFE, 1e5 * 33 / 64)),
    Case("read them as counts", f"{BLOCKS} percent.csv",
         add("--map cycles=2").gives(LIFE, 1e5 * 33 / 64)),
    Case("To add them as half cycles", f"{BLOCKS} halves.csv",
         add("--map half_cycles=3").gives("life.repeats", 1e5 / 12),
         add("--map reversals=").gives("life.repeats", 1e5 / 10)),
    Case("Choose with --quantity", f"{BLOCKS} both.csv",
         add("--quantity {stress}").gives(LIFE, 1e5)),
    Case("gives {}, not {}. Leave out --quantity", f"{BLOCKS} blocks.csv --quantity strain",
         drop("--quantity").gives(LIFE, 1e5)),
    Case("has no unit. For a", f"{LOAD} --blocks load-blocks.csv",
         add("--column-unit load=kN").gives(LIFE, 1e5)),
    Case(("has no unit. For a", "--map {}={}"), f"{BLOCKS} load-blocks.csv",
         add("--map max_stress=1 --map min_stress=2").gives(LIFE, 1e5)),
    Case("with no unit, a strain of", "life strain --material man-ten --blocks strain-blocks.csv",
         add("--column-unit strain=%").gives("loading.peak", 0.008)),
]

SPECIMENS = [
    Case(", or use --stress-ratio", f"{FIT} max.csv", add("--stress-ratio {0}").gives(SN_A, 500)),
    Case("has no unit. For a", f"{FIT} load.csv",
         add("--map stress_amplitude=1").gives(SN_A, 1000),
         add("--column-unit load_amplitude=kN")),
    Case("has no unit. For a", f"{FIT} moment.csv",
         add("--map stress_amplitude=1").gives(SN_A, 1000),
         add("--column-unit moment_amplitude=Nm")),
    Case("--map {}=", f"{FIT} disagree.csv", add("--map stress_ratio=").gives(SN_A, 1000)),
    Case("leave a column unread with", f"{FIT} twice.csv",
         add("--map reversals=").gives(SN_A, 1000)),
    Case("is too large for the", f"{FIT} ln.csv",
         add("--map ln_cycles=2").gives(SN_A, 1000 * 1000**0.2)),
    Case("is too large for the", f"{FIT} no-log.csv", add("--map cycles=2").gives(SN_A, 1000)),
    Case("a run-out needs the cycles", f"{FIT} stopped.csv",
         add("--runout-at 1e7").gives(SN_A, 1000)),
    Case("If 1 or yes is a run-out", f"{FIT} flags.csv",
         add("--map failed=3").gives("fits.basquin.diagnostics.failed.0", True)),
    Case("If 1 or yes is a run-out", f"{FIT} marks-of-runouts.csv",
         add("--map runout=3").gives("fits.basquin.diagnostics.failed.0", True)),
    Case(", or use --runout-at {}", f"{FIT} footnote.csv",
         add("--runout-at 10000000").gives("fits.basquin.diagnostics.failed.6", False)),
    Case("If each blank is a run-out", f"{FIT} ticked.csv",
         add("--map failed=3").gives("fits.basquin.diagnostics.failed.6", False)),
    Case("leave the column unread: --ignore", f"{FIT} outcomes.csv",
         add("--ignore 3").gives(SN_A, 1000)),
    Case("or pool them with", f"{FIT} mixed.csv",
         add('--where "material=Our plate"').gives(SN_A, 1000), add("--map material="),
         add("--by material").exits(1).gives(f"groups.0.{SN_A}", 1000)),
    Case("or use --column-unit E=GPa", "import tests modulus.csv --material plate",
         add("--column-unit E=GPa").gives("added", 6)),
]

CRACKS = [
    Case("so it needs --width", f"{PARIS} --max 100 --min 0 --a0 1mm --af 10mm --Y-table y.csv",
         add("--width {100mm}").gives(LIFE, PLATE_LIFE)),
    Case("does not say its unit", f"{PARIS_FIT} bare-rates.csv",
         add("--column-unit rate={mm/cycle}").gives("rates.0.rate", 2e-11)),
    Case("or pool them with", f"{PARIS_FIT} mixed-rates.csv",
         add('--where "material=A"').gives("fits.paris.parameters.paris_m.value", 3)),
]

RECORDS = [
    Case("holds several specimens. Choose", "reduce bars.csv",
         add('--where "specimen=bar 300"').gives(AMPLITUDE, 300)),
    Case("holds several specimens. Choose", "reduce results.csv",
         run("import tests {results.csv --material plate}").gives("added", 6)),
    Case("holds forces", "reduce forces.csv", add("--area {25mm2}").gives(AMPLITUDE, 400),
         add("--diameter {10mm}").gives(AMPLITUDE, 400 / math.pi)),
    Case("has no unit. Use --column-unit", "reduce bare-forces.csv --area 25mm2",
         add("--column-unit load=kN").gives(AMPLITUDE, 400)),
    Case("has no unit. Use --column-unit",
         "reduce bare-forces.csv --area 25mm2 --column-unit max_load=kN",
         add("--column-unit min_load=kN").gives(AMPLITUDE, 400)),
    Case("too large for an absolute strain", "reduce bare-strains.csv",
         add("--column-unit strain=%").gives("specimens.0.strain_amplitude", 0.0039)),
]

PROPERTIES_AND_JOBS = [
    Case("is none of the laws", "import properties laws.csv",
         add('--where "2!=Our own"').gives("added", 1), add("--map law=").gives("added", 2)),
    Case("is JSON, not a table", "check man-ten.json",
         run("import properties {man-ten.json} --dry-run").gives("dry_run", True),
         given=["export man-ten --format json --out man-ten.json"]),
    Case("is no option of a life", "batch jobs.csv --workers 1",
         add("--map {kf}=4").gives("failed", 0), add("--keep 4").gives("failed", 0)),
]

NODES = [
    Case("the list of nodes starts over", f"{AT_100} --nodes steps.csv",
         add("--node-skip-rows 4-5").gives(LIFE, 3125),
         add("--node-skip-rows 2-3").gives(LIFE, 1e5 / 4**5)),
    Case("the list of nodes starts over", f"{AT_100} --nodes more-steps.csv --node-skip-rows 3-3",
         add("--node-skip-rows 3-3,5-6").gives(LIFE, 3125)),
    Case("can be read two ways", f"{AT_100} --nodes node-marks.csv",
         add("--decimal comma").gives(LIFE, 3125)),
    Case("can be read two ways",
         "life strain --material man-ten --amplitude 100 --nodes node-marks.csv",
         add("--decimal comma").gives("nodes.0.stress_per_load", 2)),
    Case("Several sheets hold", f"{AT_100} --nodes nodes.xlsx",
         add("--node-sheet {new}").gives(LIFE, 3125)),
    Case("that could be the stress", f"{AT_100} --nodes stresses.csv",
         add("--node-column {3}").gives(LIFE, 3125)),
    Case("is no unit of stress", f"{STRESS} --amplitude 100kN --nodes odd-unit.csv",
         add("--node-unit MPa/kN").gives(LIFE, 3125)),
    Case("is not understood. Give the unit", f"{STRESS} --amplitude 250kN --nodes odd-number.csv",
         add("--node-unit {MPa/2.5kN}").gives(LIFE, 3125),
         add("--node-unit ksi/kip {--amplitude 10kip}").gives(LIFE, (50 / KSI) ** 5)),
]

SPECTRA = [
    Case("is a history, not a PSD", f"{PSD} wave.npy",
         swap("--psd", "--history {wave.npy --rate 1000}")),
    Case("is a history, not a PSD", "simulate --psd wave.npy --duration 2s --out a.csv",
         run(f"life spectral {{{CURVE}}} --history {{wave.npy --rate 1000}}")),
    Case("no table of frequencies and", f"{PSD} sampled.csv",
         swap("--psd", "--history {sampled.csv}")),
    Case("no table of frequencies and", f"{PSD} time-psd.csv",
         add("--map frequency={1}").gives(M0, 2000)),
    Case("or name the PSD with", f"{PSD} two-axes.csv", add("--column {2}").gives(M0, 2000)),
    Case(("is not a stress squared", "say what stress one of its units"), f"{PSD} g.csv",
         add("--column-unit psd=MPa2/Hz").gives(M0, 2000),
         add("--scale 2.5MPa").gives(M0, 2000 * 2.5**2)),
    Case("is not a stress squared", f"{PSD} g-and-stress.csv", add("--column {b}").gives(M0, 500)),
    Case("is no stress. If it holds one", f"{PSD} acceleration.csv",
         add("--column-unit psd=MPa2/Hz").gives(M0, 2000),
         add("--scale 2.5MPa").gives(M0, 2000 * 2.5**2)),
    Case("Give Hz, kHz or rad/s", f"{PSD} omega.csv",
         add("--column-unit frequency=rad/s").gives(M0, 1000 / math.pi)),
    Case("Give Hz, kHz or rad/s", f"{PSD} rpm.csv",
         add("--column-unit frequency={Hz}").gives(M0, 2000)),
    Case("are not read. Convert them", f"{PSD} log-psd.csv",
         add("--column-unit psd=MPa2/Hz").gives(M0, 2000)),
    Case("are not read. Convert them", f"{PSD} log-frequency.csv",
         add("--column-unit frequency=Hz").gives(M0, 2000)),
]
# fmt: on

CASES = [
    *TABLES,
    *HISTORIES,
    *BLOCK_TABLES,
    *SPECIMENS,
    *CRACKS,
    *RECORDS,
    *PROPERTIES_AND_JOBS,
    *NODES,
    *SPECTRA,
]
