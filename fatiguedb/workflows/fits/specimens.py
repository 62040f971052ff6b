"""Which specimens a fit uses: their file or series, and those that are left out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

from fatiguedb.catalogue.identity import split_id
from fatiguedb.core.conditions import conditions_of, mixtures, with_own_mixtures
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.records import (
    Series,
    Specimen,
)
from fatiguedb.core.units import LOADS
from fatiguedb.readers.limits import may_open_paths
from fatiguedb.readers.specimens import SpecimenTable, open_specimens, specimens_in
from fatiguedb.readers.table import InputTable
from fatiguedb.spec.fits import SpecimenFitOptions
from fatiguedb.spec.option import stated_options
from fatiguedb.workflows.curation.checking import is_file
from fatiguedb.workflows.imports.owners import require_key_to_save
from fatiguedb.workflows.imports.series import described
from fatiguedb.workflows.opening import Opener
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
        return [name_of(self.table, places[id(each)]) for each in specimens]

    def fields(self, *more: Notice) -> dict[str, Any]:
        """What every `Fitted` says of its specimens."""
        series = self.table.series
        notices = with_own_mixtures(self.notices, self.specimens, any(mixtures(series.specimens)))
        return {
            "subject": subject_of(series),
            "conditions": conditions_of(self.specimens, series.conditions),
            "named_material": self.table.material,
            "specimens": self.specimens,
            "excluded": self.excluded,
            "names": tuple(self.names_of([*self.specimens, *(e.specimen for e in self.excluded)])),
            "series": self.table.whole or series,
            "columns": self.table.columns,
            "warnings": (*notices, *more),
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
        which = some(name_of(table, i) for i in lacking)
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


def name_of(table: SpecimenTable, place: int) -> str:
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


def columns_of(
    specimens: Sequence[Specimen], quantity: str
) -> tuple[list[float], list[float], list[bool]]:
    """The amplitudes, the cycles, and whether each is a run-out."""
    amplitudes = [getattr(each, f"{quantity}_amplitude") for each in specimens]
    return amplitudes, [each.cycles for each in specimens], [each.runout for each in specimens]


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
