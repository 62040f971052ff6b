"""From a lab's records and tables to fitted curves."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from fatiguedb.core.records import FileLike
from fatiguedb.spec.methods import LAW_NAMES, DesignOptions, ShapeOptions
from fatiguedb.spec.operation import NO_PAGE, PLOT_AND_REPORT, Route, operation
from fatiguedb.spec.option import Quantity, Topic, argument, only, option, options, output
from fatiguedb.spec.reading import (
    JOIN_STARTER,
    MODULUS,
    SOURCE,
    ReadOptions,
    SpecimenReading,
    StatedConditions,
)
from fitting.strain_settings import METHODS, PLASTIC_CUTOFF, RESIDUALS


# fmt: off
@operation("reduce", "workflows.reducing:reduce_records", Route("POST /reduce", lane="long"),
    catalogue="never", example="records/ --diameter 6mm --E 208GPa --out specimens.csv",
    shows=PLOT_AND_REPORT, python="reduce_records(files)", lacks=NO_PAGE, topic=Topic.TESTS)
class ReduceRecords:
    """Reduce machine records to one row for each specimen. Exits 1 if some files failed."""

    files: Sequence[FileLike] = argument("Records of loops or of peaks, or folders of them.",
        metavar="FILE...")
    area: Quantity | None = option(None, "The section, as 19.6mm2: force becomes stress.",
        unit="area", common=True)
    diameter: Quantity | None = option(None, "Or a round section's diameter.",
        unit="length", common=True)
    E: Quantity | None = MODULUS
    strain_amplitude: Quantity | None = option(None, "For records that hold no strain, as 0.4%.",
        unit="strain")
    criterion: str = option("peak", "What must drop for a failure.", choices="lab.failure:CRITERIA")
    drop: Quantity = option(0.25, "The drop from the stable trend that is failure.",
        unit="fraction", typed_default="25%")
    steps: bool | None = option(None, "Whether it is a multiple-step test; else that is detected.")
    leave_out: Sequence[str | PathLike[str]] = option((), "Files of a folder that are no records.",
        lacks=only("python", "The command leaves out its own outputs."),
        python_type="Sequence[str | PathLike[str]]")
    reading: ReadOptions = ReadOptions()
    out: Path | None = output("Write the table of specimens as CSV.",
        "report.views.reduction:specimens_csv", common=True)
    cycles_out: Path | None = output("Write every recorded cycle's values as CSV.",
        "report.views.reduction:cycles_csv")


FIT: dict[str, Any] = {
    "catalogue": "sometimes", "shows": PLOT_AND_REPORT, "python": "fit(kind, file)",
    "page": "/fit", "topic": Topic.METHOD,
}
POOL_WITH = option(None, "Test whether this other file or stored series may be pooled with it.",
    "Test pooling with", takes="text", metavar="FILE", python_type="TableLike", topic=Topic.METHOD)

BY = option((), "Fit the groups of rows that differ in this column apart, and compare them.",
    "Fit apart by", metavar="COLUMN", topic=Topic.TESTS, common=True)


@options(Topic.SAVING)
class Saving:
    save: bool = option(False, "Store the tests, and the fit as a draft.", common=True)
    material: str | None = option(None, "The material to save under. Else the table names it.",
        metavar="KEY", common=True)
    join_starter: bool = JOIN_STARTER
    source: str | None = SOURCE


@options(Topic.TESTS)
class SpecimenFitOptions(Saving):
    file: FileLike | None = argument("A table of specimens, or the ID of a stored series.", None,
        label="Table")
    series: str | None = option(None, "The ID of a stored series, in place of a file.",
        lacks=only("api", "The file's place takes an ID too."))
    # The fit page leaves a specimen out by its place from 0, as an int.
    exclude: Mapping[Any, str] = option({},
        "Leave a specimen out, by label or number. The set keeps why.", "Leave out",
        metavar="SPECIMEN=REASON")
    by: Sequence[str] = BY
    pool_with: FileLike | None = POOL_WITH
    reading: SpecimenReading = SpecimenReading()
    conditions: StatedConditions = StatedConditions()
    out: Path | None = output("Write the constants as CSV: a row for each fit, or for each group.",
        "report.tables:results_csv")


@operation("fit sn", "workflows.fits.sn:fit_sn_table",
    Route("POST /fit/sn", lane="long", rows="MOST_ROWS"),
    example="sn-example/tests/1 --at 150 --plot sn.png", **FIT)
class FitSN(DesignOptions, SpecimenFitOptions):
    """Fit an S-N curve, with its intervals, diagnostics and design curve."""

    method: str | None = option(None, "The curve's form. Else each that the data determine.",
        choices=("fitting.sn_forms:EQUATIONS", "fitting.sn_forms:RATIO_EQUATIONS", "all"),
        common=True)
    lots: str | None = option(None, "Take this column's lots as a sample: design for a new lot.",
        "Column of lots", metavar="COLUMN", topic=Topic.RELIABILITY)
    at: Sequence[Quantity] = option((), "Give the life at this amplitude.", "Lives at amplitudes",
        unit="loading", metavar="AMPLITUDE")


@operation("fit staircase", "workflows.fits.staircase:fit_staircase_table",
    Route("POST /fit/staircase", lane="long", rows="MOST_ROWS"),
    example="stairs.csv --runout-at 1e7", **FIT)
class FitStaircase(SpecimenFitOptions):
    """Find the fatigue limit from an up-and-down test, in stresses or in loads."""

    method: str | None = option(None, "The way to find it. Else both, side by side.",
        choices="fitting.sn_forms:STAIRCASE_METHODS", common=True)
    pool_with: FileLike | None = POOL_WITH._replace(help="Refused: a staircase gives no curve.",
        lacks=only("command", "A staircase gives no curve to compare."))


@operation("fit strain-life", "workflows.fits.strain_life:fit_strain_table",
    Route("POST /fit/strain-life", lane="long", rows="MOST_ROWS"),
    example="sae-1137/tests/1 --report fit.html", **FIT)
class FitStrainLife(DesignOptions, SpecimenFitOptions):
    """Fit the strain-life and cyclic curves three ways, and recommend one."""

    E: Quantity | None = MODULUS
    method: str | None = option(None, "The way to fit. Else those that the table's columns allow.",
        choices=(*METHODS, "life-curve", "line"), common=True)
    at: Sequence[Quantity] = option((), "Give the life at this strain amplitude, as 0.4%.",
        "Lives at amplitudes", unit="strain", metavar="STRAIN")
    mean_stress: str | None = option(None,
        "Fit with this rule and the measured means, for constants at zero mean.",
        "Mean-stress rule", choices=("none", "morrow", "swt", "walker"))
    gamma: float | None = option(None, "Walker's exponent, if it is known. Else it is fitted.",
        "Walker's γ")
    plastic_cutoff: Quantity = option(PLASTIC_CUTOFF,
        "The separate fit leaves out plastic strains below this.", "Plastic cut-off", unit="strain")
    residuals: str = option(RESIDUALS[0], "The simultaneous fit's residuals.", choices=RESIDUALS)


@options(Topic.TESTS)
class RateOptions(ShapeOptions):
    """What a table of crack lengths or of rates does not say."""

    range: Quantity | None = option(None, "The tests' range: a stress, or a force as 9kN.",
        "Range of the tests", unit="loading", common=True)
    max: Quantity | None = option(None, "Or the tests' maximum.", "Maximum", unit="loading")
    min: Quantity | None = option(None, "The tests' minimum.", "Minimum", unit="loading")
    rates: str | None = option(None, "How rates are found from lengths. Else the first.",
        choices="lab.growth_rates:RATE_METHODS", topic=Topic.METHOD)
    full_range: bool = option(False, "At a negative R, the table's ΔK is Kmax − Kmin.")


@operation("fit crack-growth", "workflows.fits.growth:fit_growth_table",
    Route("POST /fit/crack-growth", lane="long", rows="MOST_CRACK_ROWS"),
    example="lengths.csv --geometry ct --delta-K-min 15 --plot fit.png", **FIT)
class FitCrackGrowth(Saving, RateOptions):
    """Fit the growth laws, with their intervals and the scatter between specimens."""

    file: FileLike = argument("A table of lengths or of rates, or a saved fit's ID.", label="Table")
    law: str | None = option(None, "The growth law. Else all.", "Growth law",
        choices=LAW_NAMES, also=("method",), common=True)
    delta_K_min: Quantity | None = option(None, "Fit from this ΔK.", "Lowest ΔK", unit="intensity")
    delta_K_max: Quantity | None = option(None, "Fit up to this ΔK.", "Highest ΔK",
        unit="intensity")
    entered: Mapping[str, Quantity] = option({},
        "A yield_strength for the size check, or a known forman_Kc. Else the material's strength.",
        "Supply properties", public="set", python="values")
    exclude: Mapping[str, str] = option({}, "Leave a specimen out, by label. The set keeps why.",
        "Leave out", metavar="SPECIMEN=REASON", topic=Topic.TESTS)
    by: Sequence[str] = BY
    reading: ReadOptions = ReadOptions()
    conditions: StatedConditions = StatedConditions()
    out: Path | None = output("Write the rates as CSV; or a row of constants for each group.")
