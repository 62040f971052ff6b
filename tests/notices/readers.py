"""Warnings on how a file was read, and on machine records."""

import io
from pathlib import Path

import numpy as np
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook
from scipy.io import savemat

from tests.advice.commands import PEAKS, STRAINS, STRESS, TURNS, WAVE, table
from tests.advice.readers import LINE, SHEET, SN, STRESSES, specimens, xlsx
from tests.lab.synthetic import failing, record
from tests.notices.kit import Case
from tests.readers.test_binary import rpc


def workbook(change):
    """Of specimens, with a second sheet of notes."""
    book = Workbook()
    for row in SHEET:
        book.active.append(row)
    book.create_sheet("notes").append(["Tested in May"])
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_a_merged_row(book):
    book.active["C1"], book.active["C8"] = "remark", "Cracked at the shoulder"
    for cells in ("A7:A8", "B7:B8"):
        book.active.merge_cells(cells)


def mat_with_a_name_twice():
    savemat(file := io.BytesIO(), {"stress": np.array(TURNS, dtype=float)})
    return file.getvalue() + file.getvalue()[128:]


def tdms(**properties):
    with TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment([ChannelObject("Rig", "Stress", np.array(TURNS) * 1.0, properties)])
    return file.getvalue()


def of_a_later_version(data):
    return data[:8] + (4714).to_bytes(4, "little") + data[12:]


def timed(times, header="time"):
    return table(f"{header},stress (MPa)", zip(times, TURNS * 9, strict=False))


def peaks(stresses=PEAKS, strains=None, step=1):
    strains = strains or [0.5] * len(stresses)
    rows = zip(stresses, strains, strict=True)
    return table(
        f"cycle,{STRESSES},max strain (%),min strain (%)",
        ((1 + i * step, s, -400, e, -e) for i, (s, e) in enumerate(rows)),
    )


def loops(change=lambda frame: frame):
    return lambda: change(failing(20)).to_csv(index=False)


def with_a_pause(frame):
    times = frame.index / 200 + 600 * (frame.pop("Cycle") > 10)
    return frame.assign(**{"Time (s)": times})


STRAIN = "strain amplitude,stress amplitude (MPa),reversals"
SIGNAL = [["signal"], *([each] for each in TURNS)]
KEPT = Path(__file__).parents[1] / "readers" / "cases"

FILES = {path.name: path.read_bytes for path in KEPT.iterdir()} | {
    "average.csv": f"step,{SN}\nLight,100,50\nAverage,200,30\nHeavy,300,1\n",
    "blank.csv": f"{SN},lot\n250,2048,a\n250,512,\n100,2e5,b\n",
    "stacked.csv": f"# Smooth\n{SN}\n250,2048\n250,512\n# Notched\n{SN}\n100,2e5\n100,5e4\n",
    "titled.csv": f"R = 0.1\n{SN}\n250,2048\n250,512\n",
    "repeated.csv": "node,stress\n1,1\n2,2\n2,3\n3,1\n",
    "numbered.csv": "6\n" + "100\n-100\n" * 3,
    "sn.csv": table(SN, LINE),
    "latin.csv": specimens(f"{SN},lab", lambda s, n: (s, n, "Zürich")).encode("latin-1"),
    "note.csv": table(SN, LINE) + "90,2e5,# bent\n",
    "lots.csv": specimens(f"{SN},lot", lambda s, n: (s, n, 7 if s > 100 else "old")),
    "total.csv": table(SN, [*LINE, ("Total", 9e5)]),
    "no-life.csv": table(SN, [*LINE, (90, "")]),
    "noted.csv": table("time,stress\ns,MPa\nGain,2", enumerate(TURNS)),
    "warm.csv": specimens(f"{SN},temperature", lambda s, n: (s, n, 300)),
    "bare.csv": table("stress,life", LINE),
    "ratios.csv": specimens(f"{SN},R", lambda s, n: (s, n, 0.1 if s > 100 else -1)),
    "invalid.csv": specimens(f"{SN},valid", lambda s, n: (s, n, "no" if n == 512 else "yes")),
    "early.csv": table(SN, [*LINE, (100, ">600")]),
    "last.csv": specimens(f"{SN},criterion",
        lambda s, n: (s, n, "not reached: the last recorded cycle")),
    "log.csv": specimens("stress amplitude (MPa),log N", lambda s, n: (s, np.log10(n))),
    "unsaid-log.csv": specimens(SN, lambda s, n: (s, np.log10(n))),
    "contrary.csv": specimens(f"{SN},runout,remark",
        lambda s, n: (s, n, "no", "run-out" if n == 2e5 else "")),
    "status.csv": table(f"{SN},status", [*((*each, 1) for each in LINE), *[(40, 1e7, 0)] * 3]),
    "remark.csv": table(f"{SN},remark", [*((*each, "") for each in LINE), (40, 1e7, "run-out")]),
    "stopped.csv": table(SN, [*LINE, (40, 1e7), (35, 1e7), (30, 1e7)]),
    "two-stops.csv": table(SN, [*LINE, (55, 2e6), (50, 2e6), (45, 2e6), *[(30, ">1e7")] * 3]),
    "second-life.csv": specimens(f"{SN},Ninit", lambda s, n: (s, n, n // 2)),
    "zero-strain.csv": table(STRAIN, [*STRAINS, (0, 300, 9e6)]),
    "means.csv": table(f"{STRAIN},mean stress (MPa)", [(*each, 200) for each in STRAINS]),
    "two-strains.csv": "strain amplitude (%),mean strain,cycles\n0.4,0.001,10\n",
    "counted.csv": "range (MPa),mean (MPa),count,start,end,rig\n200,0,1,0,1,7\n",
    "hidden-column.xlsx": lambda: workbook(
        lambda book: book.active.column_dimensions.group("B", hidden=True)),
    "hidden-sheet.xlsx": lambda: workbook(
        lambda book: setattr(book["notes"], "sheet_state", "hidden")),
    "thousands.xlsx": lambda: workbook(
        lambda book: setattr(book.active["B6"], "number_format", "#,##0,")),
    "merged.xlsx": lambda: workbook(with_a_merged_row),
    "hidden-row.xlsx": lambda: xlsx(hidden_rows=[3], tests=SHEET),
    "sheets.xlsx": lambda: xlsx(a=SIGNAL, b=SIGNAL),
    "twice.mat": mat_with_a_name_twice,
    "later.tdms": lambda: of_a_later_version(tdms()),
    "angle.tdms": lambda: tdms(wf_increment=0.5, wf_xunit_string="deg"),
    "half.rsp": lambda: rpc(NUM_PARAMS=16, HALF_FRAMES=1),
    "stress.csv": table("stress (MPa)", TURNS),
    "values.csv": table("value", TURNS),
    "gap.csv": table("stress (MPa)", [100, -100, "NaN", 100, -100]),
    "peak.csv": table("stress (MPa)", [*WAVE[:500], 7321.5, *WAVE[500:]]),
    "psd.csv": "frequency (Hz),psd\n10,100\n20,50\n30,100\n",
    "ranges.csv": table("stress range (MPa)", [100, 300, 200]),
    "shuffled.csv": timed([0, 2, 1, 3], "time (s)"),
    "paused.csv": timed([*range(15), *range(5000, 5015)], "time (s)"),
    "clock.csv": timed(["10:00", "10:01", "10:02", "10:03"]),
    "unreadable.csv": timed(["10:00:00", "10:00:01", "?", "10:00:03"]),
    "dates.csv": timed([f"0{n}/01/2020 10:00:00" for n in range(1, 5)]),
    "nodes.csv": "node,stress\n1,1\n",
    "mises.csv": "node,von Mises\n1,1\n",
    "node-ranges.csv": "node,stress range\n1,1\n",
    "heat.csv": "node,temperature\n1,1\n",
    "under.csv": "# Under 10 kN\nnode,stress (MPa)\n1,1\n",
    "force.csv": table("force (kN)", TURNS),
    "peaks.csv": peaks(),
    "unbroken.csv": peaks([400] * 20),
    "pressed.csv": peaks([10] * 20),
    "sparse.csv": peaks(PEAKS[10:], step=100),
    "drifting.csv": peaks(strains=[0.5 + 0.01 * i for i in range(20)]),
    "overload.csv": peaks([400] * 198 + [350, 200], [0.5] * 90 + [0.8] * 20 + [0.5] * 90),
    "no-strain.csv": table(f"cycle,{STRESSES}", [(i + 1, s, -400) for i, s in enumerate(PEAKS)]),
    "uncounted.csv": table(STRESSES, [(s, -400) for s in PEAKS]),
    "cut.csv": peaks() + "21,150,,,\n",
    "loops.csv": loops(),
    "paused-loops.csv": loops(with_a_pause),
    "soft.csv": loops(lambda frame: frame.assign(**{"Stress (MPa)": frame["Stress (MPa)"] / 100})),
    "mirrored.csv": loops(lambda frame: frame.assign(**{"Strain (%)": -frame["Strain (%)"]})),
    "first-loops.csv": lambda: record([400] * 2).to_csv(index=False),
    "a-loops.csv": lambda: record([250] * 6).to_csv(index=False),
    "a-peaks.csv": peaks(),
}  # fmt: skip

LINE_OF = "fit sn --method basquin"
TESTS = "import tests --material man-ten --dry-run"
HISTORY = f"{STRESS} --set uts=900 --history"
NODES = f"{STRESS} --amplitude 100 --nodes"

# fmt: off
TABLES = [
    Case("summary-as-block", f"{STRESS} --blocks average.csv"),
    Case("blank-condition", f"{TESTS} blank.csv --where lot=a"),
    Case("stacked-tables", f"{TESTS} stacked.csv"),
    Case("ratio-not-read", f"{TESTS} titled.csv"),
    Case("repeated-nodes", f"{NODES} repeated.csv"),
    Case("encoding", f"{TESTS} latin.csv", "was read as"),
    Case("encoding", f"{TESTS} latin.csv --encoding utf-8", "has bytes that are not"),
    Case("hidden-column", f"{TESTS} hidden-column.xlsx"),
    Case("hidden-rows", f"{TESTS} hidden-row.xlsx"),
    Case("hidden-sheets", f"{TESTS} hidden-sheet.xlsx"),
    Case("scaled-format", f"{TESTS} thousands.xlsx"),
    Case("other-sheets", "count sheets.xlsx"),
    Case("notes-ignored", f"{TESTS} note.csv"),
    Case("nothing-left-out", f"{TESTS} lots.csv --where lot!=new"),
    Case("rows-skipped", f"{TESTS} lots.csv --where lot>1", "no number for"),
    Case("rows-skipped", f"{TESTS} total.csv", "skipped as"),
    Case("rows-skipped", f"{TESTS} no-life.csv", "an amplitude or a life"),
    Case("rows-skipped", "count noted.csv", "part of the header"),
    Case("rows-skipped", f"{TESTS} merged.xlsx", "merged row above"),
    Case("temperature-assumed", f"{TESTS} warm.csv"),
    Case("unit-assumed", f"{TESTS} bare.csv", "read as MPa"),
    Case("unit-assumed", "life strain --material man-ten --blocks two-strains.csv", "as absolute"),
    Case("unit-not-used", f"{TESTS} sn.csv --column-unit strain=%"),
    Case("amplitude-assumed", f"{TESTS} bare.csv"),
    Case("cycles-assumed", f"{TESTS} bare.csv"),
    Case("cycles-assumed", f"{LINE_OF} lot/tests/1",
         given=["import tests bare.csv --material lot"]),
    Case("doubtful-specimens", f"{TESTS} invalid.csv"),
    Case("early-runout", f"{TESTS} early.csv"),
    Case("last-cycle-as-life", f"{TESTS} last.csv"),
    Case("logarithm-assumed", f"{TESTS} log.csv", "to base 10"),
    Case("logarithm-assumed", f"{TESTS} unsaid-log.csv", "If these are logarithms"),
    Case("mean-not-corrected", f"{TESTS} means.csv"),
    Case("mixed-conditions", f"{TESTS} ratios.csv"),
    Case("outcomes-disagree", f"{TESTS} contrary.csv"),
    Case("runouts-by-lives", f"{TESTS} status.csv"),
    Case("runouts-by-remark", f"{TESTS} remark.csv"),
    Case("strain-not-measured", f"{TESTS} zero-strain.csv"),
    Case("unmarked-runouts", f"{TESTS} stopped.csv", "--runout-at"),
    Case("unmarked-runouts", f"{TESTS} two-stops.csv", "mark them"),
    Case("unmarked-runouts", "check lot", "holds as failures",
         given=["import tests stopped.csv --material lot"]),
    Case("unread-column", f"{TESTS} second-life.csv"),
    Case("order-lost", "life strain --material man-ten --kf 2 --blocks counted.csv"),
    Case("columns-unread", f"{STRESS} --blocks counted.csv"),
    Case("unsigned-stress", f"{NODES} mises.csv"),
    Case("column-assumed", f"{NODES} node-ranges.csv", "part of a cycle"),
    Case("column-assumed", f"{NODES} heat.csv", "name it with"),
    Case("load-not-read", f"{NODES} under.csv"),
    Case("unit-assumed", f"{HISTORY} force.csv --nodes nodes.csv", "--node-unit"),
]

HISTORIES = [
    Case("sample-count", "count numbered.csv"),
    Case("channels-in-rows", "count rows_2xN.npy --column 2"),
    Case("file-warning", "count twice.mat", "SciPy"),
    Case("file-warning", "count later.tdms", "npTDMS"),
    Case("file-not-closed", "count unclosed_last_segment.tdms"),
    Case("half-frames", "count half.rsp --column 1"),
    Case("partitions", "count rpc_two_partitions.rsp --column 1"),
    Case("scale-not-applied", "count rpc_float_scaled.rsp"),
    Case("zero-padding", "count rpc_zero_padded.rsp"),
    Case("not-a-history", "count psd.csv --column 2", "over frequency"),
    Case("not-a-history", "count ranges.csv", "--blocks"),
    Case("not-a-history", "count angle.tdms", "which is no time"),
    Case("samples-dropped", "count gap.csv --drop-missing"),
    Case("sentinel", "count spike.csv"),
    Case("spike", "count peak.csv"),
    Case("unit-assumed", f"{HISTORY} values.csv", "--scale 1ksi"),
    Case("no-time", f"{HISTORY} unreadable.csv", "no time that can be read"),
    Case("no-time", f"{HISTORY} dates.csv", "cannot be told from the month"),
    Case("time-assumed", f"{HISTORY} clock.csv"),
    Case("time-gap", f"{HISTORY} paused.csv"),
    Case("time-order", f"{HISTORY} shuffled.csv"),
]

RECORDS = [
    Case("amplitude-changes", "reduce overload.csv --no-steps"),
    Case("bad-file", "reduce peaks.csv stress.csv nodes.csv", in_text=True),
    Case("criterion-not-reached", "reduce unbroken.csv"),
    Case("far-from-half-life", "reduce first-loops.csv peaks.csv"),
    Case("paired", "reduce first-loops.csv peaks.csv"),
    Case("same-name", "reduce a-loops.csv a-peaks.csv"),
    Case("modulus-differs", "reduce soft.csv", "no metal has"),
    Case("modulus-differs", "reduce loops.csv --E 100GPa", "against the given"),
    Case("no-counter", "reduce uncounted.csv", "each row"),
    Case("no-counter", "reduce paused-loops.csv", "time jumps"),
    Case("no-modulus", "reduce mirrored.csv"),
    Case("no-strain", "reduce no-strain.csv"),
    Case("no-tension", "reduce pressed.csv"),
    Case("rows-skipped", "reduce cut.csv"),
    Case("sparse-record", "reduce sparse.csv"),
    Case("strain-differs", "reduce peaks.csv --strain-amplitude 1%"),
    Case("strain-drift", "reduce drifting.csv"),
]
# fmt: on

CASES = [*TABLES, *HISTORIES, *RECORDS]
