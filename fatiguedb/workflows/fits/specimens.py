"""What all fits of specimens share: which specimens they use, what they hold, and saving."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import split_id
from fatiguedb.catalogue.series import add_series, series_id
from fatiguedb.catalogue.sets import add_set, link_specimens, set_id
from fatiguedb.catalogue.tables import MaterialRow, SetRow
from fatiguedb.core.audit import audit
from fatiguedb.core.conditions import conditions_of, with_own_mixtures
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.lookup import look_up
from fatiguedb.core.properties import LOAD_NAMES, SET_KINDS
from fatiguedb.core.records import (
    DOUBTS,
    Conditions,
    NewSet,
    Series,
    Source,
    Specimen,
    ValidRange,
)
from fatiguedb.core.results import Result, to_plain
from fatiguedb.core.units import LOADS
from fatiguedb.core.version import VERSION
from fatiguedb.readers.groups import By
from fatiguedb.readers.limits import may_open_paths
from fatiguedb.readers.specimens import SpecimenTable, open_specimens, specimens_in
from fatiguedb.readers.table import ColumnReading, InputTable
from fatiguedb.spec.fits import Saving, SpecimenFitOptions
from fatiguedb.spec.option import stated_options
from fatiguedb.spec.wording import speaking_python
from fatiguedb.workflows.curation.checking import is_file
from fatiguedb.workflows.groups import group_name
from fatiguedb.workflows.imports.owners import Owners, require_key_to_save
from fatiguedb.workflows.imports.rows import with_verdict
from fatiguedb.workflows.imports.series import described
from fatiguedb.workflows.lives.constants import KeptFit
from fatiguedb.workflows.opening import Opener, open_catalogue
from fitting.diagnostics import Diagnostics, Pooling, compare_series
from fitting.messages import Notice
from fitting.parameters import Fit
from fitting.sn_forms import RATIO_EQUATIONS, STAIRCASE_METHODS

AnyFit = TypeVar("AnyFit", bound=Fit)
# Why specimens are left out: by a label or number as typed, or by an int that is the place from 0.
Reasons = Mapping[Any, str]
AnySavable = TypeVar("AnySavable", bound="Savable")
UNKNOWN_TEMPERATURE = Notice(
    "temperature-unknown",
    "The tests' temperature is not known, so a life takes it as a room's. Give --temperature with the file.",
)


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

    def without(self, specimens: Sequence[Specimen], reason: str) -> Self:
        """With a warning, since the user did not ask for it."""
        if not specimens:
            return self
        message = f"Left out, as {reason}: specimen {some(self.names_of(specimens))}."
        gone = {*map(id, specimens)}
        return replace(
            self,
            specimens=tuple(each for each in self.specimens if id(each) not in gone),
            excluded=(*self.excluded, *(Excluded(each, reason) for each in specimens)),
            notices=(*self.notices, Notice("specimens-left-out", message)),
        )

    def names_of(self, specimens: Sequence[Specimen]) -> list[str]:
        places = {id(each): place for place, each in enumerate(self.table.series.specimens)}
        return [_name_of(self.table, places[id(each)]) for each in specimens]

    def fields(self, *more: Notice) -> dict[str, Any]:
        """What every `Fitted` says of its specimens."""
        series = self.table.series
        return {
            "subject": subject_of(series),
            "conditions": conditions_of(self.specimens, series.conditions),
            "named_material": self.table.material,
            "specimens": self.specimens,
            "excluded": self.excluded,
            "series": self.table.whole or series,
            "columns": self.table.columns,
            "warnings": (*with_own_mixtures(self.notices, series.specimens, self.specimens), *more),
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
        which = some(_name_of(table, i) for i in lacking)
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
    require_reason(label, reason)
    places = [i for i, each in enumerate(labels) if each.casefold() == label.casefold()]
    if not places and label.isdecimal() and 1 <= int(label) <= len(labels):
        places = [int(label) - 1]
    if len(places) != 1:
        raise FatigueError(
            f"--exclude: there is no one specimen {label!r}. Give a number from 1, or one of "
            f"{some(labels, 12)}."
        )
    return places[0]


def require_reason(label: str | int, reason: str) -> None:
    if not reason.strip():
        raise FatigueError(
            f"--exclude: say why, as '{label}=broke in the grip'. The stored set keeps it."
        )


def _name_of(table: SpecimenTable, place: int) -> str:
    """As `--exclude` takes it."""
    number = table.numbers[place] if table.numbers else place + 1
    return table.series.specimens[place].label or str(number)


def with_labels(fit: AnyFit, chosen: Chosen) -> AnyFit:
    """A fit numbers the specimens that it was given. Warnings name them as the table does."""
    labels = chosen.names_of(chosen.specimens)
    diagnostics: Diagnostics | None = getattr(fit, "diagnostics", None)
    renamed = (
        dict(zip(diagnostics.notices(), diagnostics.notices(labels), strict=True))
        if diagnostics
        else {}
    )
    return replace(fit, warnings=tuple(renamed.get(each, each) for each in fit.warnings))


def loaded_quantity(specimens: Sequence[Specimen]) -> str:
    """Forces or moments, if the specimens have them; else stresses."""
    loads = (name for name in LOADS if any(getattr(s, f"{name}_amplitude") for s in specimens))
    return next(loads, "stress")


def columns_of(specimens: Sequence[Specimen], quantity: str) -> tuple[list[Any], ...]:
    """The amplitudes, the cycles, and whether each is a run-out."""
    names = (f"{quantity}_amplitude", "cycles", "runout")
    return tuple([getattr(each, name) for each in specimens] for name in names)


def stored_names(values: Mapping[str, Any], quantity: str) -> dict[str, Any]:
    """The constants of an S-N form, as a set of this quantity names them."""
    names = LOAD_NAMES.get(quantity, {})
    return {names.get(name, name): value for name, value in values.items()}


def subject_of(series: Series) -> str:
    return series.id or series.source.file_name or ""


@dataclass(frozen=True)
class SpecimenSource:
    """The file or the stored series of a fit, and how that kind of fit reads it."""

    options: SpecimenFitOptions
    modulus: str | float | None = None
    lots: str | None = None
    needs_lives: bool = True
    of_stress: bool = False

    def open(self, open_catalogue: Opener) -> InputTable | SpecimenTable:
        """Only a series needs the catalogue."""
        options = self.options
        if (options.file is None) == (options.series is None):
            raise FatigueError(
                "Give the specimens once: as a file, or as the ID of a stored series."
            )
        if options.series is not None and not split_id(options.series):
            raise FatigueError("series: give the ID of a stored series, as sae-1137/tests/1.")
        subject = options.file or options.series or ""
        if not is_file(subject):
            return self._stored(open_catalogue, str(subject))
        table = open_specimens(subject, options.reading, self.lots)
        require_key_to_save(options.save, options.material, table)
        return table

    def read(self, table: InputTable | SpecimenTable) -> SpecimenTable:
        if isinstance(table, SpecimenTable):
            return table
        read = specimens_in(table, self.options.conditions.parsed, self.needs_lives, self.of_stress)
        return described(read, self.options.source, self.modulus)

    def _stored(self, open_catalogue: Opener, subject: str) -> SpecimenTable:
        options = self.options
        try:
            material = open_catalogue().material(subject)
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
        return described(SpecimenTable(series[0], (), series[0].doubts), None, self.modulus)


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
    source = SpecimenSource(other)
    others = choose_specimens(source.read(source.open(open_catalogue)), names, {}).specimens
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


class Savable(Result):
    """`catalogue` is the one that it was given, or saved in."""

    catalogue: Catalogue | None

    @speaking_python
    def save(
        self,
        material: str | None = None,
        *,
        catalogue: Catalogue | None = None,
        source: str | None = None,
        join_starter: bool = False,
    ) -> Self:
        """Store the tests, and each recommended fit as a draft, whose ID is then in `saved`.

        `material` is a key, known or new; a stored series or a table may name its own. `source`
        cites the tests. With `join_starter`, a table's name may stand for a starter material.
        """
        if not isinstance(catalogue, Catalogue | None):
            raise TypeError("Give as `catalogue` what fatiguedb.open_catalogue() returns.")
        catalogue = catalogue or self.catalogue or open_catalogue()
        return self._saved_in(catalogue, material, source, join_starter)

    def _saved_in(
        self: Any, catalogue: Catalogue, key: str | None, source: str | None, join_starter: bool
    ) -> Any:
        with catalogue.writing() as session:
            owners = Owners(session, key, join_starter)
            stored = self._stored(owners, source)
        return replace(stored, catalogue=catalogue, warnings=(*stored.warnings, *owners.notices()))

    def _stored(self, owners: Owners, source: str | None) -> Any:
        """It may refuse, but only before it has written anything."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"catalogue": None}


@dataclass(frozen=True, kw_only=True)
class FitResult(Savable):
    """Fits of one table, side by side; or of the group that `by` names."""

    by: By = field(default_factory=dict)
    fits: dict[str, Any]
    recommended: str | None
    reason: str
    conditions: Conditions
    saved: str | None = None
    warnings: tuple[Notice, ...]
    assumptions: tuple[Notice, ...] = ()
    # The material that the table names.
    named_material: str | None = field(default=None, repr=False)
    catalogue: Catalogue | None = field(default=None, repr=False, compare=False)

    @property
    def _best(self) -> Any:
        """The fit to save."""
        if self.recommended is None:
            raise FatigueError(f"Nothing was saved. {self.reason}")
        return self.fits[self.recommended]

    def _caution(self, doubts: Mapping[str, str]) -> str | None:
        codes = dict.fromkeys(each.code for each in (*self.warnings, *self._best.warnings))
        return "; ".join(doubts[code] for code in codes if code in doubts) or None

    def _as_saved(self, owner: MaterialRow, row: SetRow, is_new: bool) -> Self:
        saved = set_id(owner.key, row.kind, row.number)
        notices = [
            each for each in self.warnings if each.code not in ("not-saved", "already-saved")
        ]
        if not is_new:
            notices.append(Notice("already-saved", f"This fit was saved before, as {saved}."))
        return replace(self, saved=saved, warnings=tuple(notices))

    def _as_material(self) -> Any:
        """What a life takes of it: its stored set, or else the recommended fit."""
        if self.saved and self.catalogue:
            return self.catalogue.material(self.saved)
        if self.recommended is None:
            raise FatigueError(f"This gives no life. {self.reason}")
        return self._unsaved_material(self.fits[self.recommended])

    def _unsaved_material(self, fit: Any) -> Any:
        return fit

    def _is_success(self) -> bool:
        return self.recommended is not None

    def _rows(self) -> object:
        return [{"method": n, "valid": fit.valid, **fit.values} for n, fit in self.fits.items()]


@dataclass(frozen=True, kw_only=True)
class Fitted(FitResult, Generic[AnyFit]):
    """`specimens` are those that were fitted, in the order of the residuals.

    `not_fitted` says why each other form is not among the `fits`.
    """

    kind: str
    subject: str
    fits: dict[str, AnyFit]
    not_fitted: dict[str, str] = field(default_factory=dict)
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
    _view = "report.views.fits:fit_view"

    @property
    def quantity(self) -> str:
        """What the curve's amplitudes are."""
        has_moments = any(each.moment_amplitude for each in self.specimens)
        return "moment" if has_moments else SET_KINDS[self.kind].quantity

    @property
    def shown(self) -> AnyFit:
        """The recommended fit, or else the first."""
        return self.fits[self.recommended or next(iter(self.fits))]

    @property
    def has_curve(self) -> bool:
        """A staircase has none."""
        return self.shown.method not in STAIRCASE_METHODS

    @property
    def is_across_ratios(self) -> bool:
        return self.shown.method in RATIO_EQUATIONS

    @property
    def _kept(self) -> dict[str, Any]:
        """What a set or a prediction keeps of the recommended fit."""
        plain = to_plain(self._best)
        return plain | {"parameters": stored_names(plain["parameters"], self.quantity)}

    @property
    def _tested_lives(self) -> ValidRange:
        lives = [each.cycles for each in self.specimens if not each.runout]
        return ValidRange(min(lives), max(lives))

    def _stored(self, owners: Owners, source: str | None) -> Self:
        series, fit = self.series, self._best
        if any(math.isnan(each.cycles) for each in series.specimens):
            raise FatigueError(
                "Nothing was saved: a stored specimen needs its cycles. Add a column of them."
            )
        series = replace(series, source=cited(series.source, source))
        new = NewSet(
            kind=self.kind,
            origin="fitted",
            values=self.values,
            conditions=self.conditions,
            mean_stress_rule=getattr(fit, "mean_stress_rule", None),
            note=group_name(self.by) or None,
            caution=self._caution(DOUBTS),
            valid_range=self._tested_lives,
            fit={
                **self._kept,
                "excluded": to_plain(self.excluded),
                "options": self.options,
                "version": VERSION,
            },
        )
        owner = owners.of(self.named_material, series.id)
        series_row, _ = add_series(owners.session, owner, series)
        row, is_new = add_set(owners.session, owner, with_verdict(new), series.source)
        if is_new:
            link_specimens(owners.session, row, series_row, self._left_out())
        series = replace(series, id=series_id(owner.key, series_row.number))
        return replace(self._as_saved(owner, row, is_new), series=series)

    def _left_out(self) -> list[tuple[Specimen, str]]:
        own = {id(each) for each in (*self.specimens, *(e.specimen for e in self.excluded))}
        others = [
            (each, "of another group") for each in self.series.specimens if id(each) not in own
        ]
        return [*((e.specimen, e.reason) for e in (*self.excluded, *self.passed_over)), *others]

    def _unsaved_material(self, fit: Any) -> KeptFit:
        """Only a saved set can tell a life of its conditions and doubts."""
        conditions = self.conditions
        ratios = conditions.stress_ratio_range
        rest = replace(
            conditions,
            stress_ratio=None,
            stress_ratio_range=None if self.is_across_ratios else ratios,
        )
        is_plain = rest in (Conditions(), Conditions(kt=1))
        doubts = [DOUBTS[each.code] for each in self.warnings if each.code in DOUBTS]
        if conditions.stress_ratio not in (None, -1) or not is_plain or doubts:
            raise FatigueError(
                f"A life must know this of the fit: {doubts[0] if doubts else conditions}. Save the "
                "fit, and give what `save` returns as the material."
            )
        return KeptFit(
            self._kept
            | {"valid_range": vars(self._tested_lives), "stress_ratio_range": to_plain(ratios)},
            self.values,
        )


def finish_fit(
    open_catalogue: Opener,
    options: SpecimenFitOptions,
    fitted: Fitted[AnyFit],
    constants: Callable[[AnyFit], dict[str, float]],
    left_out: Callable[[AnyFit], Sequence[Excluded]] = lambda fit: (),
) -> Fitted[AnyFit]:
    """Audit the recommended fit and, if the options say so, store it with its specimens."""
    warnings = (*fitted.warnings, *look_up("workflows.fits.labels:about_labels")(fitted, options))
    if fit := fitted.fits.get(fitted.recommended or ""):
        values = constants(fit)
        warnings = (*warnings, *audit(values, fitted=values))
        fitted = replace(fitted, values=values, passed_over=(*left_out(fit),))
    assumptions = (*fitted.assumptions, *_assumptions(fitted))
    return saved_if_asked(
        open_catalogue, options, replace(fitted, warnings=warnings, assumptions=assumptions)
    )


def _assumptions(fitted: Fitted[Any]) -> Iterator[Notice]:
    conditions, is_strain = fitted.conditions, fitted.kind == "strain-life"
    has_level = (
        conditions.stress_ratio is not None or conditions.stress_ratio_range or conditions.held
    )
    if not (has_level or is_strain):
        message = "The tests' R is not known, so a life takes them as fully reversed. Give --stress-ratio with the file."
        yield Notice("ratio-unknown", message)
    if conditions.temperature is None and not conditions.temperature_range:
        yield UNKNOWN_TEMPERATURE
    lots = {each.lot for each in fitted.specimens if each.lot}
    if len(lots) > 1 and "lot_scatter" not in fitted.values:
        message = f"The tests of {len(lots)} lots are pooled, as if lots did not differ."
        yield Notice("lots-pooled", message)


def saved_if_asked(open_catalogue: Opener, options: Saving, result: AnySavable) -> AnySavable:
    if options.save:
        return result._saved_in(open_catalogue(), options.material, None, options.join_starter)
    return replace(result, warnings=(*result.warnings, *about_unsaved(options)))  # type: ignore


def cited(source: Source, citation: str | None) -> Source:
    return replace(source, citation=citation or source.citation)


def about_unsaved(options: Saving) -> Iterator[Notice]:
    if options.material or options.join_starter:
        flag = "--material" if options.material else "--join-starter"
        yield Notice("not-saved", f"{flag} stores nothing without --save.")
