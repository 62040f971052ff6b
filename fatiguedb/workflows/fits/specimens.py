"""What all fits of specimens share: which specimens they use, what they hold, and saving."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import split_id
from fatiguedb.catalogue.series import add_series, series_id
from fatiguedb.catalogue.sets import add_set, link_specimens, set_id
from fatiguedb.core.audit import audit
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.properties import SET_KINDS
from fatiguedb.core.records import (
    DOUBTS,
    NewSet,
    Series,
    Specimen,
    ValidRange,
)
from fatiguedb.core.results import Result, to_plain
from fatiguedb.core.version import VERSION
from fatiguedb.readers.limits import may_open_paths
from fatiguedb.readers.specimens import SpecimenTable, read_specimens
from fatiguedb.readers.table import ColumnReading
from fatiguedb.spec.fits import SpecimenFitOptions
from fatiguedb.spec.option import stated_options
from fatiguedb.spec.wording import speaking_python
from fatiguedb.workflows.curation.checking import is_file
from fatiguedb.workflows.imports.rows import with_verdict
from fatiguedb.workflows.imports.series import described, material_for_tests, require_key_to_save
from fatiguedb.workflows.lives.constants import KeptFit
from fatiguedb.workflows.opening import Opener, open_catalogue
from fitting.diagnostics import Diagnostics, Pooling, compare_series
from fitting.messages import Notice
from fitting.parameters import Fit

AnyFit = TypeVar("AnyFit", bound=Fit)
# Why specimens are left out: by a label or number as typed, or by an int that is the place from 0.
Reasons = Mapping[Any, str]


@dataclass(frozen=True)
class Excluded:
    specimen: Specimen
    reason: str


@dataclass(frozen=True)
class Chosen:
    """The specimens of a table that a fit uses."""

    table: SpecimenTable
    specimens: tuple[Specimen, ...]
    excluded: tuple[Excluded, ...]
    notices: tuple[Notice, ...]

    def fields(self, *more: Notice) -> dict[str, Any]:
        """What every `Fitted` says of its specimens."""
        return {
            "subject": subject_of(self.table.series),
            "specimens": self.specimens,
            "excluded": self.excluded,
            "series": self.table.series,
            "columns": self.table.columns,
            "warnings": (*self.notices, *more),
        }


def choose_specimens(table: SpecimenTable, names: Sequence[str], exclude: Reasons) -> Chosen:
    """Those that have these amplitudes, and that the user has not left out."""
    specimens = table.series.specimens
    for name in names:
        if all(getattr(each, name) is None for each in specimens):
            raise FatigueError(
                f"{subject_of(table.series)} has no {name.replace('_', ' ')}, which this fit "
                f"needs. If a column holds it, use --map {name}=COLUMN."
            )
    reasons = {_place_of(specimens, label, reason): reason for label, reason in exclude.items()}
    lacking = [
        i for i, each in enumerate(specimens) if any(getattr(each, name) is None for name in names)
    ]
    notices = [*table.notices]
    if lacking:
        which = some(specimens[i].label or i + 1 for i in lacking)
        notices.append(
            Notice("specimens-left-out", f"Left out for want of an amplitude: specimen {which}.")
        )
    reasons = dict.fromkeys(lacking, "no amplitude") | reasons
    kept = tuple(each for i, each in enumerate(specimens) if i not in reasons)
    excluded = tuple(Excluded(specimens[i], reasons[i]) for i in sorted(reasons))
    return Chosen(table, kept, excluded, tuple(notices))


def _place_of(specimens: Sequence[Specimen], label: str | int, reason: str) -> int:
    if isinstance(label, int) and label < len(specimens):
        return label
    label = str(label)
    labels = [each.label or str(number) for number, each in enumerate(specimens, start=1)]
    if not reason.strip():
        raise FatigueError(
            f"--exclude: say why, as '{label}=broke in the grip'. The stored set keeps it."
        )
    places = [i for i, each in enumerate(labels) if each.casefold() == label.casefold()]
    if not places and label.isdecimal() and 1 <= int(label) <= len(labels):
        places = [int(label) - 1]
    if len(places) != 1:
        raise FatigueError(
            f"--exclude: there is no one specimen {label!r}. Give a number from 1, or one of "
            f"{some(labels, 12)}."
        )
    return places[0]


def with_labels(fit: AnyFit, chosen: Chosen) -> AnyFit:
    """A fit numbers the specimens that it was given. Warnings name them as the table does."""
    everyone, labels, place = chosen.table.series.specimens, [], 0
    for specimen in chosen.specimens:
        place = next(i for i in range(place, len(everyone)) if everyone[i] is specimen) + 1
        labels.append(specimen.label or str(place))
    diagnostics: Diagnostics | None = getattr(fit, "diagnostics", None)
    renamed = (
        dict(zip(diagnostics.notices(), diagnostics.notices(labels), strict=True))
        if diagnostics
        else {}
    )
    return replace(fit, warnings=tuple(renamed.get(each, each) for each in fit.warnings))


def subject_of(series: Series) -> str:
    return series.id or series.source.file_name or ""


def load_specimens(
    open_catalogue: Opener,
    options: SpecimenFitOptions,
    modulus: str | float | None = None,
    needs_lives: bool = True,
) -> SpecimenTable:
    """The specimens of a file or of a stored series. Only a series needs the catalogue."""
    if (options.file is None) == (options.series is None):
        raise FatigueError("Give the specimens once: as a file, or as the ID of a stored series.")
    if options.series is not None and not split_id(options.series):
        raise FatigueError("series: give the ID of a stored series, as sae-1137/tests/1.")
    subject = options.file or options.series or ""
    if is_file(subject):
        table = read_specimens(subject, options.reading, options.conditions.parsed, needs_lives)
        require_key_to_save(options.save, options.material)
        return described(table, options.source, modulus)
    try:
        material = open_catalogue().material(str(subject))
    except FatigueError as error:
        raise type(error)(f"{subject} is no file. {error}") from None
    if stated_options(options.reading) or stated_options(options.conditions) or options.source:
        raise FatigueError(
            "A stored series never changes, so it takes no options that describe a file. Give "
            "them with the file itself."
        )
    series = [each for each in material.series if material.pinned in (None, each.id)]
    if len(series) != 1:
        ids = some(each.id for each in material.series) or "none; add one with `import tests`"
        raise FatigueError(f"Name a file or one test series. {material.key} has {ids}.")
    return described(SpecimenTable(series[0], (), series[0].doubts), None, modulus)


def pooling_of(
    open_catalogue: Opener,
    options: SpecimenFitOptions,
    chosen: Chosen,
    names: Sequence[str],
    diagnose: Callable[[Sequence[Specimen]], Diagnostics | None],
) -> Pooling | None:
    """Whether the other series follows the same curve, with the same scatter."""
    if options.pool_with is None:
        return None
    other = SpecimenFitOptions(file=options.pool_with)
    if is_file(options.pool_with):
        reading = replace(options.reading, where={})
        other = replace(other, reading=reading, conditions=options.conditions)
    elif not (may_open_paths.get() or split_id(str(options.pool_with))):
        raise FatigueError("pool_with: give the ID of a stored series, as sae-1137/tests/1.")
    others = choose_specimens(load_specimens(open_catalogue, other), names, {}).specimens
    first, second, together = map(
        diagnose, (chosen.specimens, others, (*chosen.specimens, *others))
    )
    if not (first and second and together):
        raise FatigueError(
            "--pool-with needs a valid fit of each series, and of both together. Fit each to see "
            "why not."
        )
    return compare_series([first, second], together)


@dataclass(frozen=True)
class DesignPoint:
    """Of the recommended strain-life fit, in cycles."""

    strain_amplitude: float
    median: float
    design: float


@dataclass(frozen=True, kw_only=True)
class FitResult(Result):
    """Fits of one table, side by side. `catalogue` is the one that it was given, or saved in."""

    fits: dict[str, Any]
    recommended: str | None
    reason: str
    saved: str | None = None
    assumptions: tuple[Notice, ...] = ()
    catalogue: Catalogue | None = field(default=None, repr=False, compare=False)

    @speaking_python
    def save(
        self,
        material: str | None = None,
        *,
        catalogue: Catalogue | None = None,
        source: str | None = None,
    ) -> Self:
        """Store the tests, and the recommended fit as a draft, whose ID is then `saved`.

        `material` is a key, known or new; a stored series has its own. `source` cites the tests.
        """
        if not isinstance(catalogue, Catalogue | None):
            raise TypeError("Give as `catalogue` what fatiguedb.open_catalogue() returns.")
        return self._saved_in(catalogue or self.catalogue or open_catalogue(), material, source)

    def _saved_in(self, catalogue: Catalogue, key: str | None, source: str | None) -> Self:
        raise NotImplementedError

    def _as_material(self) -> Any:
        """What a life takes of it: its stored set, or else the recommended fit."""
        if self.saved and self.catalogue:
            return self.catalogue.material(self.saved)
        if self.recommended is None:
            raise FatigueError(f"This gives no life. {self.reason}")
        return self._unsaved_material(self.fits[self.recommended])

    def _unsaved_material(self, fit: Any) -> Any:
        return fit

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"catalogue": None}

    def _is_success(self) -> bool:
        return self.recommended is not None

    def _rows(self) -> object:
        return [{"method": n, "valid": fit.valid, **fit.values} for n, fit in self.fits.items()]


@dataclass(frozen=True, kw_only=True)
class Fitted(FitResult, Generic[AnyFit]):
    """`specimens` are those that were fitted, in the order of each fit's residuals."""

    kind: str
    subject: str
    fits: dict[str, AnyFit]
    options: dict[str, Any]
    specimens: tuple[Specimen, ...]
    excluded: tuple[Excluded, ...] = ()
    design_curve: tuple[DesignPoint, ...] = ()
    pooling: Pooling | None = None
    series: Series = field(repr=False)
    # What a saved set holds of the recommended fit, and the specimens that this fit passed over.
    values: dict[str, float] = field(default_factory=dict, repr=False)
    passed_over: tuple[Excluded, ...] = field(default=(), repr=False)
    columns: tuple[ColumnReading, ...]
    warnings: tuple[Notice, ...]
    _view = "report.views.fits:fit_view"

    @property
    def quantity(self) -> str:
        """What the curve's amplitudes are."""
        has_moments = any(each.moment_amplitude for each in self.specimens)
        return "moment" if has_moments else SET_KINDS[self.kind].quantity

    @property
    def _tested_lives(self) -> ValidRange:
        lives = [each.cycles for each in self.specimens if not each.runout]
        return ValidRange(min(lives), max(lives))

    def _saved_in(self, catalogue: Catalogue, key: str | None, source: str | None) -> Any:
        if not (key or self.series.id):
            raise FatigueError("Give the material to save under: a known key, or a new one.")
        cited = replace(self.series.source, citation=source or self.series.source.citation)
        return _saved(catalogue, replace(self, series=replace(self.series, source=cited)), key)

    def _unsaved_material(self, fit: Any) -> KeptFit:
        """Only a saved set can tell a life of its conditions and doubts."""
        conditions, ratio = self.series.conditions, self.series.conditions.stress_ratio
        doubts = [DOUBTS[each.code] for each in self.series.doubts if each.code in DOUBTS]
        if ratio not in (None, -1) or conditions.temperature or conditions.environment or doubts:
            raise FatigueError(
                f"A life must know this of the fit: {str(conditions) or doubts[0]}. Save the fit, "
                "and give what `save` returns as the material."
            )
        return KeptFit(to_plain(fit) | {"valid_range": vars(self._tested_lives)}, fit.constants)


def finish_fit(
    open_catalogue: Opener,
    options: SpecimenFitOptions,
    fitted: Fitted[AnyFit],
    constants: Callable[[AnyFit], dict[str, float]],
    left_out: Callable[[AnyFit], Sequence[Excluded]] = lambda fit: (),
) -> Fitted[AnyFit]:
    """Audit the recommended fit and, if the options say so, store it with its specimens."""
    if fit := fitted.fits.get(fitted.recommended or ""):
        values = constants(fit)
        warnings = (*fitted.warnings, *audit(values))
        fitted = replace(fitted, values=values, passed_over=(*left_out(fit),), warnings=warnings)
    if options.save:
        return _saved(open_catalogue(), fitted, options.material)
    return replace(fitted, warnings=(*fitted.warnings, *about_unsaved(options.material)))


def _saved(catalogue: Catalogue, fitted: Fitted[AnyFit], key: str | None) -> Fitted[AnyFit]:
    fit, series = fitted.fits[method_to_save(fitted.recommended, fitted.reason)], fitted.series
    if any(math.isnan(each.cycles) for each in series.specimens):
        raise FatigueError(
            "Nothing was saved: a stored specimen needs its cycles. Add a column of them."
        )
    new = NewSet(
        kind=fitted.kind,
        origin="fitted",
        values=fitted.values,
        conditions=series.conditions,
        mean_stress_rule=getattr(fit, "mean_stress_rule", None),
        caution="; ".join(
            DOUBTS[each.code] for each in (*series.doubts, *fit.warnings) if each.code in DOUBTS
        )
        or None,
        valid_range=fitted._tested_lives,
        fit={
            **to_plain(fit),
            "excluded": to_plain(fitted.excluded),
            "options": fitted.options,
            "version": VERSION,
        },
    )
    excluded = [*fitted.excluded, *fitted.passed_over]
    stored_under = split_id(series.id or "")
    with catalogue.writing() as session:
        key = key or (stored_under[0] if stored_under else "")
        material, notices = material_for_tests(session, key)
        series_row, _ = add_series(session, material, series)
        row, is_new = add_set(session, material, with_verdict(new), series.source)
        if is_new:
            link_specimens(
                session, row, series_row, [(each.specimen, each.reason) for each in excluded]
            )
    saved = set_id(material.key, row.kind, row.number)
    notices += about_saved(saved, is_new)
    series = replace(series, id=series_id(material.key, series_row.number))
    earlier = (each for each in fitted.warnings if each.code != "not-saved")
    return replace(
        fitted, saved=saved, catalogue=catalogue, series=series, warnings=(*earlier, *notices)
    )


def method_to_save(recommended: str | None, reason: str) -> str:
    if recommended is None:
        raise FatigueError(f"Nothing was saved. {reason}")
    return recommended


def about_unsaved(material: str | None) -> Iterator[Notice]:
    if material:
        yield Notice("not-saved", "--material stores nothing without --save.")


def about_saved(set_id: str, is_new: bool) -> Iterator[Notice]:
    if not is_new:
        yield Notice("already-saved", f"This fit was saved before, as {set_id}.")
