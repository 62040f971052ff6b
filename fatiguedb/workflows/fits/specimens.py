"""Which specimens a fit uses: from a file or a stored series, less those that are left out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from fatiguedb.catalogue.identity import split_id
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.records import Series, Specimen
from fatiguedb.readers.limits import may_open_paths
from fatiguedb.readers.specimens import SpecimenTable, read_specimens
from fatiguedb.spec.fits import SpecimenFitOptions
from fatiguedb.spec.option import stated_options
from fatiguedb.workflows.curation.checking import is_file
from fatiguedb.workflows.imports.series import described, require_key_to_save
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
