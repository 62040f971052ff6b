"""What each field of a result means, with its unit and its choices.

A field has the entry of its name, unless there is a `Class.name` for its class or a base of it.
Before a new field takes an existing name, check that the meaning and the unit are the same.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import GROWTH_COEFFICIENTS, PROPERTIES


class Keys(NamedTuple):
    """The keys that a mapping may have: the fields of some dataclasses, and `more` with types."""

    name: str
    classes: tuple[str, ...] = ()
    more: Mapping[str, Any] = {}


class Meaning(NamedTuple):
    text: str
    # A dimension of `core.units`, `loading`, `property`, or else the unit itself.
    unit: str = ""
    # Words, and names of tables or of functions that list them. Only for a closed set.
    choices: tuple[str, ...] = ()
    # Its type, where its annotation does not say it; and its keys, if it is or holds a mapping.
    type: Any = None
    keys: Keys | None = None
    # A class with further fields, which it may hold in place of the annotated one.
    subclass: str = ""

    @property
    def names(self) -> list[str]:
        """The choices, looked up."""
        tables = (look_up(each) if ":" in each else [each] for each in self.choices)
        return [*dict.fromkeys(n for each in tables for n in (each() if callable(each) else each))]


def meaning_of(field: str, *owners: str) -> Meaning | None:
    """Find a field's entry. `owners` name its class, and then the bases of that."""
    names = (*(f"{owner}.{field}" for owner in owners), field)
    return next((FIELDS[name] for name in names if name in FIELDS), None)


def property_meaning(name: str) -> Meaning:
    each = PROPERTIES[name]
    law = ", for ΔK in MPa√m" if name in GROWTH_COEFFICIENTS else ""
    return Meaning(f"The {each.title}, {each.symbol}{law}.", each.dimension)


def _options(name: str) -> Meaning:
    keys = Keys(f"{name}Used", (f"spec.methods:{name}",))
    return Meaning(
        "The options that were used, as they were given: text keeps its unit.", keys=keys
    )


# fmt: off
M, Grid = Meaning, list[list[float]]
LOG_LIFE, LOG_RATE = "log10 cycles", "log10 m/cycle"
AGREEMENT = "Whether K′ and n′ agree with σf′, b, εf′ and c."
SET_NAMES, LIFE_NAMES = ("core.properties:SET_KINDS",), ("spec.lives:LIFE_KINDS",)
STATES, LAWS = ("core.properties:STATUSES",), ("fitting.growth_laws:GROWTH_LAWS",)
COUNTING = ("life.counting.methods:COUNTING_METHODS",)
VALUES = Keys("PropertyValues", more=dict.fromkeys(PROPERTIES, float))
LOADING = Keys("AppliedLoading",
    ("life.loading:ConstantAmplitude", "life.loading:Blocks", "life.loading:History",
     "life.spectral.welch:WelchPSD"),
    {"type": str, "peak": float, "cycles": float, "spectra": int, "history_seconds": float,
     "shares": bool | list[float] | None})
WORST_CYCLE = Keys("WorstCycle",
    ("life.local_strain:DamagedLoops", "life.stress_damage:DamagedCycles"))
MOMENTS = Keys("Moments", ("life.spectral.moments:Moments",))
SPECTRUM = Keys("SpectrumLife", MOMENTS.classes, {"name": str} | dict.fromkeys(
    ("damage_per_second", "seconds", "share", "damage_share"), float))
# The keys that a result's `to_dict` adds to its fields.
ADDED = {"SpectralPrediction": {"spectra": list[dict[str, float]]}}

FIELDS: dict[str, Meaning] = {
    # Any answer
    "warnings": M("What there is to warn of."),
    "code": M("A stable name for this kind of warning or finding."),
    "message": M("What is the matter, and what to do. The wording may change."),
    "property": M("The name of the property or option that it is about."),
    "subject": M("What was worked on: a material, a set, a series, a file or the catalogue."),
    "total": M("How many there are in all, also past the limit.", "number"),
    "offset": M("How many were skipped before this page.", "number"),
    "author": M("Who did it."),
    "created": M("When it was stored."),
    "version": M("The version of fatiguedb."),
    "Trace.version": M("The version of fatiguedb that made the prediction."),
    "dry_run": M("Whether it was only a trial, which stored nothing."),
    "error": M("Why it has no result."),
    "Failure.error": M("Why the request failed."),
    "Error.status": M("The HTTP status.", "number"),
    "Error.code": M("The status's stable name.", choices=("web.problems:CODES.values", "error")),
    "Health.status": M("`ok`, or `unavailable` if the catalogue cannot be read."),
    "database": M("The state of the catalogue's database."),
    "ok": M("Whether it can be read."),
    "engine": M("The kind of database, as `sqlite` or `postgresql`."),
    "format": M("The revision of its tables, as `0001`. Null if it cannot be read."),
    # Files
    "name": M("The file's name."),
    "text": M("The file's content, if it is text. Give this or `base64`."),
    "base64": M("The file's bytes, in Base64. Give this or `text`."),
    "file": M("The name of the file that was read."),
    "file_name": M("The name of the file that it came from; of several, split by semicolons."),
    "sha256": M("The file's SHA-256, in hexadecimal; of several, split by semicolons."),
    "size": M("The file's size.", "bytes"),
    "kept": M("Whether the catalogue holds the file's bytes."),
    "columns": M("How each column of the file was read."),
    "column": M("The column's header."),
    "ColumnReading.name": M("What the column was read as. Null if it was not read."),
    "unit": M("The unit that the file's numbers are in, if there is one."),
    "channels": M("The channels that the file holds."),
    "StoredChannel.name": M("The channel's name."),
    "StoredChannel.interval": M("The time between samples, if the file gives it.", "time"),
    "samples": M("How many samples it has.", "number"),
    "request": M("The options by which the file was read, as they were given."),
    "corrections": M("The rules by which the file was read otherwise than as its bare values."),
    # Materials and sets
    "materials": M("This page of the materials that match."),
    "properties": M("The names of the properties that each material's `values` may hold."),
    "key": M("The material's key, as `man-ten`."),
    **dict.fromkeys(("Material.name", "MaterialSummary.name"), M("The material's name.")),
    "family": M("The family of alloys, as steel."),
    "condition": M("The material's condition, such as its heat treatment."),
    "description": M("Anything else that was said of the material."),
    "aliases": M("The material's other names."),
    "pinned": M("The ID of the set or series by which the material was asked for, if any."),
    "kinds": M("The kinds of its sets that are in use.", choices=SET_NAMES),
    "estimated": M("Whether a set in use is an estimate."),
    "sets": M("The property sets: constants that were determined together."),
    "id": M("The set's ID, as `man-ten/strain-life/2`."),
    "material": M("The material's key. Null for a life from entered constants alone."),
    "kind": M("The kind of property set.", choices=SET_NAMES),
    "origin": M("How the values came about.", choices=("core.properties:ORIGINS",)),
    "status": M("Where the set stands in its review.", choices=STATES),
    "values": M("Properties by name. σf′, b, εf′ and c are for reversals; S-N and load-life "
        "constants are for amplitudes and cycles.", "property", keys=VALUES),
    "given": M("The values as they were written, with their units, by property."),
    "conditions": M("The conditions of the tests. Null is unknown."),
    "temperature": M("The tests' temperature.", "temperature"),
    "stress_ratio": M("R, the minimum over the maximum.", "number"),
    "environment": M("The tests' environment."),
    "valid_range": M("The lives that the set rests on."),
    "min_cycles": M("The shortest life.", "count"),
    "max_cycles": M("The longest life.", "count"),
    "note": M("A remark on the set."),
    "caution": M("A warning that each life from the set repeats."),
    "fit": M("The fit that gave the set, as its route answered it, with its options and version."),
    "parent": M("The ID of the set that this one revises, or was derived from."),
    "source": M("Where it comes from, in words."),
    **dict.fromkeys(("Series.source", "FittedGrowth.source", "cited"), M("The source, in full.")),
    "citation": M("The publication or report."),
    "read_in": M("Where the figures were read, if not in the original."),
    "series": M("The ID of the test series that the set was fitted to, if any."),
    "Material.series": M("The material's test series."),
    "in_use": M("Whether its material's key alone would choose this set."),
    "Series.id": M("The series' ID, as `sae-1137/tests/1`."),
    "E": M("The elastic modulus.", "stress"),
    "doubts": M("What was in doubt when the table was read."),
    "specimens": M("The specimens."),
    "label": M("The specimen's label."),
    "specimen": M("The specimen's label.", type=str),
    "strain_amplitude": M("Half the range of the total strain.", "strain"),
    "stress_amplitude": M("Half the range of the stress.", "stress"),
    "mean_stress": M("The mean stress.", "stress"),
    "load_amplitude": M("Half the range of the force.", "load"),
    "mean_load": M("The mean force.", "load"),
    "moment_amplitude": M("Half the range of the moment.", "moment"),
    "mean_moment": M("The mean moment.", "moment"),
    "Specimen.cycles": M("The life; of a run-out, what it survived.", "count"),
    "runout": M("Whether the test was stopped before a failure."),
    # Checks, imports and curation
    "consistency": M(AGREEMENT),
    **dict.fromkeys(("Prediction.consistency", "NodeLives.consistency"),
        M(AGREEMENT, subclass="workflows.lives.strain:ConsistencyHere")),
    "verdict": M("How well the strain-life constants agree with each other; of several sets, the "
        "worst.", choices=("core.properties:VERDICTS",)),
    "spread": M("The largest ratio of the longest to the shortest of the six lives.", "number"),
    "loading_spread": M("The longest of the six lives over the shortest, under this loading.",
        "number"),
    "implied": M("The K′ and n′ that σf′, b, εf′ and c imply.", "property", keys=VALUES),
    "findings": M("What the check found."),
    "mend": M("The values that were probably meant, where a slip explains the finding.",
        "property", keys=VALUES),
    "severity": M("How grave the finding is.", choices=("core.audit:SEVERITIES.values",)),
    "Checked.sets": M("The sets with a verdict or a finding; or the only one."),
    "CheckedSet.id": M("The set's ID; or for a file, its row and its kind."),
    "CheckedSet.material": M("The material's key; or for a file, the row's name."),
    "summary": M("How many sets have each verdict.", "number"),
    "tally": M("How many findings have each code, the gravest first.", "number"),
    "passed": M("False if a set that counts is inconsistent or invalid."),
    "Imported.findings": M("Those on the whole table, then those on its rows, the gravest first.",
        subclass="workflows.imports.results:RowFinding"),
    "RowFinding.material": M("The material's name, as the row gives it."),
    "RowFinding.set": M("The set that the finding is about."),
    "row": M("The number of the row in the file.", "number"),
    "what": M("What `added` and `unchanged` count: `sets` or `specimens`."),
    "added": M("How many are new.", "number"),
    "unchanged": M("How many were stored already.", "number"),
    "ids": M("The IDs of the new sets, or of the series."),
    "statuses": M("The status of each new set, in the order of `ids`.", choices=STATES),
    "new_materials": M("The keys of the materials that are new."),
    **dict.fromkeys(("history", "events"), M("The steps in the history of the sets.")),
    "set": M("The ID of the set concerned, if there is one."),
    **dict.fromkeys(("Curated.set", "Reviewed.set"), M("The set, as it stands now.")),
    "action": M("What was done: `added`, `revised`, or the status that the set was given."),
    "time": M("When it was done."),
    "reason": M("Why."),
    "Curated.warnings": M("What there is to warn of.", subclass="core.audit:Finding"),
    "superseded": M("The IDs of the sets that this step superseded."),
    "Curated.in_use": M("The IDs of the sets of this kind that the material's key now stands for."),
    "drafts": M("This page of the sets that wait for approval."),
    "rivals": M("The IDs of the material's approved sets of this kind."),
    "against": M("The nearest of the `rivals`, if there is one."),
    "supersedes": M("The IDs of the sets that approving this one would supersede."),
    "Reviewed.predictions": M("How many predictions used the set in `against`.", "number"),
    "own_predictions": M("How many predictions used this set.", "number"),
    "constants": M("Each property in both sets, by name."),
    "first": M("The value in the first set.", "property"),
    "second": M("The value in the second set.", "property"),
    "ratio": M("The second over the first.", "number"),
    "Compared.lives": M("The life by each set, at several fully reversed amplitudes."),
    "LivesAt.first": M("The life by the first set. Null if it is infinite.", "count"),
    "LivesAt.second": M("The life by the second set. Null if it is infinite.", "count"),
    "Repaired.id": M("The ID of the new draft. Null in a dry run."),
    "Repaired.parent": M("The set that was repaired."),
    "Repaired.range": M("The lives over which the new curves follow the old."),
    "moved": M("How far the repair moved the curves."),
    "strain": M("The least and greatest ratio of new to old strain at one life.", "number"),
    "Movement.life": M("The least and greatest ratio of new to old life at one strain.", "number"),
    "stress": M("The least and greatest ratio of new to old stress at one strain.", "number"),
    # Stored predictions
    **dict.fromkeys((f"{each}.id" for each in ("Prediction", "NodeLives", "Trace", "Rerun",
        "Affected")), M("The prediction's ID, as `P12`. Null if it was not stored.")),
    **dict.fromkeys((f"{each}.kind" for each in ("Prediction", "NodeLives", "Trace", "Affected")),
        M("The kind of life.", choices=LIFE_NAMES)),
    "Trace.prediction": M("The result as it was stored: what the route of its `kind` answered."),
    "input": M("The file of the loading, if there was one."),
    "used": M("Whether the prediction used it. Else a used set was made from it."),
    "tests": M("The series that the set was fitted to, if any."),
    "TracedSet.left_out": M("Why the fit left a specimen out, by its number in `tests`."),
    "agrees": M("Whether the stored numbers came out again."),
    **dict.fromkeys(("stored_life", "Affected.life"), M("The life as it was stored.")),
    "Rerun.life": M("The life as it comes out now, if it does."),
    "differences": M("The numbers of the result that did not come out again."),
    "stored_version": M("The version of fatiguedb that made the prediction."),
    "replacement": M("The ID of the set that the new lives use, if there is one."),
    "predictions": M("The predictions that used the set, the newest up to the limit."),
    "built_on": M("How many predictions used each set that was made from this one.", "number"),
    "new_life": M("The life with the replacement, if there is one."),
    "Affected.ratio": M("The new life over the stored one.", "number"),
    # Test records
    "Reduced.options": M("The settings that were used."),
    "criterion": M("What must drop for a failure.", choices=("lab.failure:CRITERIA",)),
    "drop": M("The drop from the stable trend that is failure.", "fraction"),
    "Settings.steps": M("Whether the tests were said to have several steps. Null: detected."),
    "Reduced.specimens": M("Each specimen's life, and its stable values: those at half the life."),
    "Reduced.failed": M("The files that gave no result."),
    "files": M("The specimen's records."),
    "RecordFile.kind": M("What the record holds: `loops` or `peaks`."),
    "Reduction.cycles_to_failure": M("The life; the last cycle, if the criterion was not reached.",
        "count"),
    "criterion_reached": M("Whether the record shows the drop that is failure."),
    "first_cycle": M("The number of the first cycle.", "count"),
    "last_cycle": M("The number of the last cycle.", "count"),
    "modulus": M("The unloading modulus of the loops.", "stress"),
    "plastic_strain_by_width": M("The plastic strain amplitude: half the loop's width.", "strain"),
    "plastic_strain_by_modulus": M("The plastic strain amplitude: εa − σa/E.", "strain"),
    "loop_energy": M("The area of the stable loop.", "MJ/m³"),
    "behaviour": M("The stress amplitude up to half the life: `stable`, `hardens` or `softens`."),
    "steps": M("The stable cycle of each step, in a multiple-step test."),
    # Fits
    "fits": M("The fit by each method."),
    "skipped": M("Why a method gave nothing, by method."),
    "recommended": M("The key in `fits` of the fit to use. Null if none is sound."),
    **dict.fromkeys(("Fitted.reason", "FittedGrowth.reason", "Estimated.reason"),
        M("Why that fit is recommended, or none.")),
    "saved": M("The ID of the set that was saved, if one was."),
    "Fitted.options": M("Those that apply of `E` in MPa, `plastic_cutoff` as absolute strain, "
        "`residuals`, and `reliability` and `confidence` as fractions."),
    "Fitted.specimens": M("The specimens that were fitted, in the order of each fit's residuals."),
    "excluded": M("The specimens that were left out."),
    "Excluded.specimen": M("The specimen that was left out."),
    "SNFit.method": M("The curve's form.", choices=("fitting.sn_forms:EQUATIONS",)),
    "StrainLifeFit.method": M("The way of fitting.", choices=("fitting.strain_settings:METHODS",)),
    "GrowthFit.method": M("The growth law.", choices=LAWS),
    "Estimate.method": M("The way of estimating.", choices=("fitting.estimates:ESTIMATES",)),
    "Fit.method": M("The way of fitting, which is its key in `fits`."),
    "valid": M("Whether the fit may be used. If not, its warnings say why."),
    "parameters": M("The fitted constants, by property. A line also has the `intercept` and "
        "`slope` of log10 cycles against the amplitude (log-linear) or its log10 (Basquin); a "
        "life curve has `elastic_coefficient`, σf′/E."),
    "Parameter.value": M("The estimate.", "property"),
    "stderr": M("Its standard error, where the data give one.", "property"),
    "interval": M("Its 95 % confidence interval, low and high.", "property"),
    "covariance": M("The covariance of the quantities as they were fitted."),
    "names": M("The quantities, in the order of the rows. `ln` is natural, and `log` is log10."),
    **dict.fromkeys(("Covariance.matrix", "Uncertainty.covariance"), M("The covariances, by row.",
        "the product of those of the two quantities", type=Grid)),
    "uncertainty": M("What a design life needs of the fit."),
    "scatter": M("The standard deviation of the lives of single parts.", LOG_LIFE),
    "freedom": M("The degrees of freedom of the scatter.", "number"),
    "leaning": M("With run-outs, how far each constant errs with the scatter. `covariance` is then "
        "what is left besides.", f"that of the property per {LOG_LIFE}"),
    "leaned_on": M("The likeliest scatter, where there is a `leaning`. Else 0.", LOG_LIFE),
    "shift": M("From each constant to the centre of the covariance, if they differ.", "property"),
    "diagnostics": M("What the residuals say about the specimens."),
    "residuals": M("Tested minus fitted life, for each specimen.", LOG_LIFE),
    "failed": M("Whether each specimen failed. Else it ran out."),
    "Diagnostics.parameters": M("How many constants of the curve were fitted.", "number"),
    "outliers": M("The specimens, from 1, further from the curve than scatter explains.", "number"),
    "influential": M("The specimens, from 1, that set much of the curve alone.", "number"),
    "scatter_trend": M("The p-value of a scatter that is the same at every level.", "number"),
    "lack_of_fit": M("The F test of the line against the means of the replicated levels."),
    "F": M("The test's statistic.", "number"),
    "p": M("Its p-value. A small one speaks against the line.", "number"),
    "log_likelihood": M("The natural logarithm of the likelihood of ln cycles.", "number"),
    "free": M("How many numbers were fitted, the scatter among them.", "number"),
    "lives": M("The lives at the amplitudes asked for, or for a reliability over those tested."),
    "LifeAt.amplitude": M("Half the range.", "MPa; N or N·m for a load-life curve"),
    "median": M("The median life. Null if it is infinite.", "count"),
    "band": M("The 95 % confidence band of the median, low and high.", "count"),
    "design": M("The life at the reliability and confidence, if they were asked for.", "count"),
    "design_curve": M("The recommended strain-life fit's lives, if a reliability was asked for."),
    "pooling": M("Whether the series in `pool_with` may be pooled with this one."),
    "same_curve": M("The p-value of one curve for both series.", "number"),
    "same_scatter": M("The p-value of one scatter for both series.", "number"),
    "may_pool": M("Whether neither test speaks against pooling."),
    "StaircaseFit.step": M("The step between the levels of amplitude.", "stress"),
    "counted": M("The rarer outcome, which the sums are over: `failures` or `run-outs`."),
    "sums": M("Dixon and Mood's `N`, `A` and `B`, and `D` = (N·B − A²)/N².", "number"),
    "StrainLifeFit.residuals": M("Observed minus fitted strain amplitudes."),
    "StrainResiduals.life": M("On the strain-life curve, at each failure's life.", "log10 strain"),
    "StrainResiduals.cyclic": M("On the cyclic curve, at each specimen's stress.", "log10 strain"),
    "leave_one_out": M("The RMS error of each failure's life, predicted from the rest.", LOG_LIFE),
    "transition_reversals": M("The life at which elastic and plastic strain are equal.",
        "reversals"),
    "StrainLifeFit.left_out": M("The specimens, from 0, that part of the fit left out.", "number"),
    "FittedGrowth.options": M("The options as they were given: text keeps its unit. `conditions` "
        "are as a set's."),
    "FittedGrowth.specimens": M("Paris's law through each specimen's rates alone."),
    "FittedGrowth.yield_strength": M("The yield strength of the size check, if any.", "stress"),
    "FittedGrowth.left_out": M("How many rates were not fitted, by reason.", "number"),
    "SpecimenFit.used": M("How many of its rates were fitted.", "number"),
    "SpecimenFit.left_out": M("How many of its rates were not fitted.", "number"),
    **{name: property_meaning(name) for name in ("paris_C", "paris_m")},
    "rates": M("Every growth rate, fitted or not."),
    "delta_K": M("The tensile part of the range of the stress intensity.", "intensity"),
    "Rates.rate": M("The growth rate, da/dN.", "growth"),
    "crack_length": M("The length at which the rate was found. Of a centre crack, half.", "length"),
    "Rates.cycles": M("How many of the test's cycles the rate stands for.", "count"),
    "Rates.left_out": M("Why the rate was not fitted. Empty if it was.", type=str),
    "GrowthFit.scatter": M("The standard deviation of all rates about the law.", LOG_RATE),
    "between_specimens": M("The standard deviation of the `offsets`.", LOG_RATE),
    "within_specimens": M("The standard deviation of rates about their own offset.", LOG_RATE),
    "offsets": M("The mean of measured minus fitted rates, by specimen.", LOG_RATE),
    "delta_K_range": M("The least and greatest ΔK that were fitted.", "intensity"),
    "ratio_range": M("The least and greatest R that were fitted. Below 0 counts as 0.", "number"),
    # Counting
    "quantity": M("What the loading or the amplitudes are, if that is known.",
        choices=("core.units:QUANTITIES",)),
    "Counted.options": M("How the cycles were counted."),
    **dict.fromkeys(("Counting.method", "Comparison.method", "counting"),
        M("The counting method.", choices=COUNTING, type=str)),
    "residue": M("How what stays open is counted.", choices=("life.counting.rainflow:RESIDUES",)),
    "gate": M("Reversals of a smaller range were dropped.", "loading"),
    "reference": M("The level for peaks and crossings. Null is the signal's mean.", "loading"),
    "step": M("The spacing of levels or bands. Null is a round one.", "loading"),
    "reset": M("How far back a fatiguemeter's load must go. Null is one step.", "loading"),
    **dict.fromkeys(("Counted.total", "Comparison.total"), M("The sum of the counts.", "count")),
    "slope": M("The k of N·range^k = constant, by which the methods were compared.", "number"),
    "Counted.by_method": M("Each counting method, if all were asked for."),
    "largest_range": M("The largest range that the method counts.", "loading"),
    "Comparison.damage": M("The method's damage over that of rainflow.", "number"),
    "levels": M("The count at each level, for a method that counts levels."),
    "level": M("The level.", "loading"),
    "Levels.count": M("How often the level was counted.", "number"),
    "Counted.cycles": M("The cycles. With every method asked for, those of rainflow."),
    "range": M("The maximum minus the minimum: twice the amplitude.", "loading"),
    "amplitude": M("Half the range.", "loading"),
    "mean": M("The mean level.", "loading"),
    "count": M("How often it occurs in one repeat. A half cycle counts 0.5.", "count"),
    "start": M("The sample or block, from 0, at which it starts, if that is known.", "number"),
    "end": M("The sample or block, from 0, at which it ends, if that is known.", "number"),
    "matrix": M("The counts in bins. A bin holds its lower edge, and the last holds both."),
    "Matrix.kind": M("The kind of matrix.", choices=("life.counting.matrices:MATRICES",)),
    "row_edges": M("The edges of the bins of ranges, or of starting levels.", "loading"),
    "column_edges": M("The edges of the bins of means, or of ending levels.", "loading"),
    "counts": M("What each bin holds, by row.", "cycles; reversals in a successive matrix",
        type=Grid),
    # Lives
    "life": M("The life. What does not apply is null, and so is all of an infinite life."),
    "cycles": M("The life.", "count"),
    "reversals": M("The life: twice its cycles.", "reversals"),
    "repeats": M("The life, for a loading that repeats.", "repeats of the loading"),
    "seconds": M("The life, for a loading whose time is known.", "time"),
    "infinite": M("Whether the life is infinite.", type=bool),
    "damage": M("The damage of one repeat of the loading, by Miner's sum or as a share of the "
        "life. With a `design`, it is at that reliability.", "number"),
    "provenance": M("Each number that was used, and where it came from."),
    "value": M("The value that was used.", "that in `unit`"),
    "Provenance.unit": M("The value's unit. Empty if it has none, and for `knee_cycles`."),
    "options": M("The options that were used, as they were given: text keeps its unit."),
    "StrainPrediction.options": _options("StrainOptions"),
    "StressPrediction.options": _options("StressOptions"),
    "SpectralPrediction.options": _options("SpectralOptions"),
    "CrackPrediction.options": _options("CrackOptions"),
    "TotalPrediction.options": _options("TotalOptions"),
    "loading": M("The loading, after any scaling. Its keys depend on its `type`.", keys=LOADING),
    "type": M("`ConstantAmplitude`, `Blocks`, `History`, `PSD`, or from a history `WelchPSD`."),
    "AppliedLoading.origin": M("The file that it came from, if any."),
    "AppliedLoading.cycles": M("The cycles in one repeat; of a PSD with no duration, in a second.",
        "count"),
    "AppliedLoading.spectra": M("How many PSDs there are.", "number"),
    "peak": M("The largest magnitude. Of a PSD, that of the mean plus three rms. With shear, it "
        "may be von Mises's equivalent.", "loading"),
    "stable_mean_stress": M("The stable mean stress under strain control, if given.", "stress"),
    "shear_amplitude": M("Half the range of the shear stress.", "stress"),
    "shear_mean": M("The mean shear stress.", "stress"),
    "shares": M("Whether blocks' counts are shares; or each PSD's share of the time.", "fraction"),
    "duration": M("How long one repeat takes, if that is known.", "time"),
    "log_log": M("Whether the PSD's points are breakpoints on log-log axes."),
    "segment": M("The samples in each of Welch's windows.", "number"),
    "history_seconds": M("The length of the history that gave the PSD.", "time"),
    "worst_cycles": M("The cycles that do most damage, the worst first. By local strain, and in a "
        "total life, they are the loops at the notch.", keys=WORST_CYCLE),
    "mean_strain": M("The mean strain.", "strain"),
    "equivalent_amplitude": M("The amplitude at which the curve was read, after the notch and the "
        "mean-stress rule. For a crack, half the tensile range.", "loading"),
    "cycles_to_failure": M("The median life under this cycle alone; for a crack, its count over "
        "its damage. Null is infinite.", "count"),
    "WorstCycle.damage": M("Its count over its cycles to failure.", "number"),
    "Prediction.design": M("How the life follows from the median, if a reliability was asked for."),
    "reliability": M("The share of parts that outlive the life.", "fraction"),
    "confidence": M("The confidence. Null if the fit is taken as exact.", "fraction"),
    "Design.median": M("The median life. The design life is this over both factors."),
    "constants_error": M("The standard error of the fitted median life.", LOG_LIFE),
    "scatter_factor": M("The factor on life for the scatter of single parts.", "number"),
    "constants_factor": M("The factor on life for the uncertainty of the constants.", "number"),
    "assumptions": M("What the design life takes for granted."),
    "safety": M("The safety factors, if a life was wanted."),
    "wanted_cycles": M("The wanted life. Null if it is infinite, or none was given.", "count"),
    "wanted_seconds": M("The wanted life.", "time"),
    "in_life": M("The life over the wanted one. Null if either is infinite.", "number"),
    "in_stress": M("The factor on the whole loading, means too, that gives the wanted life, short "
        "of the tensile strength.", "number"),
    "allowed_amplitude": M("The largest cycle's amplitude that gives the wanted life with the same "
        "means, short of the tensile strength.", "loading"),
    "allowed_rms": M("The rms that gives the wanted life with the same mean.", "stress"),
    "by_method": M("The life by each method, if all were asked for."),
    "sensitivity": M("The percent of life for each percent of an input, by input and then by "
        "method.", "number"),
    "by_level": M("The life at each factor on the load that was asked for."),
    "factor": M("The factor on the load.", "number"),
    "LifeAtLevel.life": M("The life. Null where the part fails statically."),
    "versus": M("The predictions for the other materials, under the same loading."),
    # Nodes
    "nodes": M("Each node's life, the worst first."),
    "node": M("The node's name.", type=str),
    "worst_node": M("The name of the node with the most damage.", type=str),
    "NodeLives.life": M("The worst node's life. Null if it fails statically."),
    "NodeLives.file": M("The table of nodes."),
    "static_failures": M("How many nodes fail statically.", "number"),
    "predicted_node": M("The name of the worst node that has a life.", type=str),
    "prediction": M("The prediction at `predicted_node`, with the further fields of its kind."),
    "stress_per_load": M("The node's elastic stress for a unit load.",
        "MPa per unit of the loading: per MPa, N, N·m, strain, or the file's own number"),
    "max_stress": M("The node's highest elastic stress.", "stress"),
    "min_stress": M("The node's lowest elastic stress.", "stress"),
    "static_failure": M("Whether it fails statically. Its damage is then null.", type=bool),
    # Spectra
    "SpectralPrediction.method": M("The spectral method of `life`.",
        choices=("life.spectral.methods:SPECTRAL_METHODS",)),
    "SpectralPrediction.damage": M("The damage of one repeat; with no duration, of one second.",
        "number"),
    "damage_per_second": M("The rate of Miner's sum.", "1/s"),
    "worst": M("The name of the PSD with the shortest life, or of the state with most damage."),
    "worst_index": M("The place of the worst PSD, from 0.", "number"),
    "spectrum": M("The moments of the worst PSD.", "each key's own", keys=MOMENTS),
    "spectra": M("Each PSD, up to the worst 1,000. With all methods, `seconds_dirlik` and the like "
        "give the life by each in seconds.", "each key's own", keys=SPECTRUM),
    "SpectrumLife.name": M("The PSD's name."),
    "SpectrumLife.seconds": M("The median life under this PSD alone. Null is infinite.", "time"),
    "SpectrumLife.share": M("The state's share of the time.", "fraction"),
    "damage_share": M("The state's share of the damage.", "fraction"),
    **{f"m{n}": M(f"The moment ∫f^{n}·G(f) df of the one-sided PSD, with f in hertz.", f"MPa²{hz}")
        for n, hz in ((0, ""), (1, "·Hz"), (2, "·Hz²"), (4, "·Hz⁴"))},
    "rms": M("The root mean square of the stress about its mean.", "stress"),
    "crossing_rate": M("The rate of upward crossings of the mean.", "Hz"),
    "peak_rate": M("The rate of peaks.", "Hz"),
    "irregularity": M("The crossing rate over the peak rate.", "number"),
    "xm": M("The mean frequency, m1/m0, over the peak rate.", "number"),
    "simulated": M("The life by a rainflow count of a simulated history, if that was asked for."),
    "measured": M("The life by a rainflow count of the history that gave the PSD, if one did."),
    "histories": M("The history that was counted, or one for each state."),
    "Sampled.seconds": M("The history's length.", "time"),
    "Sampled.rate": M("The rate of its samples.", "Hz"),
    # Cracks
    "crack": M("The crack's growth. The length of a centre crack is half of it."),
    "law": M("The growth law.", choices=LAWS),
    "geometry": M("The cracked shape, in words."),
    "solver": M("How the growth was worked out; never `auto`. Null if there was none.",
        choices=("life.crack_growth:SOLVERS",)),
    "ended_by": M("What ends the growth.", choices=("workflows.lives.crack_checks:ENDS",)),
    "initial_length": M("The crack's length at the start.", "length"),
    "final_length": M("The crack's length at the end.", "length"),
    "critical_length": M("The length at which Kmax reaches the toughness, if known.", "length"),
    "yield_length": M("The length at which the remaining section yields, if known.", "length"),
    "initial_delta_K": M("The largest tensile range of K, at the start.", "intensity"),
    "final_delta_K": M("The largest tensile range of K, at the end.", "intensity"),
    "final_max_K": M("The largest stress intensity, at the end.", "intensity"),
    "plastic_zone": M("The plastic zone at the final length. Null with no yield strength."),
    "plane_stress": M("Irwin's radius in plane stress, (Kmax/Sy)²/2π.", "length"),
    "plane_strain": M("The radius in plane strain: a third of that in plane stress.", "length"),
    "cyclic": M("The radius of the reversed zone of the largest ΔK, in plane stress.", "length"),
    "small_for": M("The share of the life in which the plane-stress zone is small against both the "
        "crack and the ligament.", "fraction"),
    "large_from": M("The first length at which the zone is not small, if any.", "length"),
    "lefm_holds": M("Whether the zone stays small. Null with no yield strength."),
    "largest_initial_flaw": M("The largest initial length that lasts the wanted life.", "length"),
    "load_interaction": M("What is assumed of the effect of one cycle on the next."),
    "initiation": M("The life to a crack of the initial length, by local strain."),
    "growth": M("The life of the crack's growth."),
    "share": M("The stage's share of the total life, if that is finite.", "fraction"),
}
# fmt: on
