"""What the fitting workflows share: where the specimens come from, and how a fit is saved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import split_id
from fatiguedb.catalogue.series import add_series, series_id
from fatiguedb.catalogue.sets import add_set, link_specimens, set_id
from fatiguedb.core.audit import audit
from fatiguedb.core.errors import FatigueError, some
from fatiguedb.core.records import DOUBTS, Conditions, NewSet, Series, Specimen, ValidRange
from fatiguedb.core.results import Result, to_plain
from fatiguedb.core.version import VERSION
from fatiguedb.readers.files import FileLike
from fatiguedb.readers.options import ReadOptions
from fatiguedb.readers.specimens import SpecimenTable, read_specimens
from fatiguedb.readers.table import ColumnReading
from fatiguedb.workflows.curation.checking import is_file
from fatiguedb.workflows.fits.saving_fits import (
    about_saved,
    about_unsaved,
    method_to_save,
    require_key_to_save,
)
from fatiguedb.workflows.fits.specimen_choice import (
    AnyFit,
    Chosen,
    Excluded,
    Reasons,
    choose_specimens,
)
from fatiguedb.workflows.imports.importing_tests import described, material_for_tests
from fatiguedb.workflows.imports.row_sets import with_verdict
from fitting.diagnostics import Diagnostics, Pooling, compare_series
from fitting.messages import Notice


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    """`specimens` names a file or a stored series. The catalogue is opened only if it is needed.

    `exclude` gives a reason for each specimen, by label or number, that is to be left out.
    """

    specimens: FileLike
    catalogue: Callable[[], Catalogue]
    reading: ReadOptions = field(default_factory=ReadOptions)
    conditions: Conditions = field(default_factory=Conditions)
    source: str | None = None
    material: str | None = None
    save: bool = False
    exclude: Reasons = field(default_factory=dict)
    pool_with: FileLike | None = None


@dataclass(frozen=True)
class DesignPoint:
    """Of the recommended strain-life fit, in cycles."""

    strain_amplitude: float
    median: float
    design: float


@dataclass(frozen=True, kw_only=True)
class Fitted(Result, Generic[AnyFit]):
    """`specimens` are those that were fitted, in the order of each fit's residuals."""

    kind: str
    subject: str
    fits: dict[str, AnyFit]
    recommended: str | None
    reason: str
    saved: str | None = None
    options: dict[str, Any]
    specimens: tuple[Specimen, ...]
    excluded: tuple[Excluded, ...] = ()
    design_curve: tuple[DesignPoint, ...] = ()
    pooling: Pooling | None = None
    series: Series = field(repr=False)
    columns: tuple[ColumnReading, ...]
    warnings: tuple[Notice, ...]

    @property
    def quantity(self) -> str:
        """What the curve's amplitudes are."""
        has_moments = any(each.moment_amplitude for each in self.specimens)
        return "moment" if has_moments else self.kind.removesuffix("-life")

    def _rows(self) -> object:
        return [
            {"method": name, "valid": fit.valid, **fit.values} for name, fit in self.fits.items()
        ]


def load_specimens(
    request: FitRequest, modulus: str | float | None = None, needs_lives: bool = True
) -> SpecimenTable:
    if is_file(request.specimens):
        table = read_specimens(request.specimens, request.reading, request.conditions, needs_lives)
        require_key_to_save(request.save, request.material)
        return described(table, request.source, modulus)
    try:
        material = request.catalogue().material(str(request.specimens))
    except FatigueError as error:
        raise type(error)(f"{request.specimens} is no file. {error}") from None
    if request.reading != ReadOptions() or request.conditions != Conditions() or request.source:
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
    request: FitRequest,
    chosen: Chosen,
    names: Sequence[str],
    diagnose: Callable[[Sequence[Specimen]], Diagnostics | None],
) -> Pooling | None:
    """Whether the other series follows the same curve, with the same scatter."""
    if request.pool_with is None:
        return None
    is_stored = not is_file(request.pool_with)
    reading = ReadOptions() if is_stored else replace(request.reading, where={})
    conditions = Conditions() if is_stored else request.conditions
    other = FitRequest(
        specimens=request.pool_with,
        catalogue=request.catalogue,
        reading=reading,
        conditions=conditions,
    )
    others = choose_specimens(load_specimens(other), names, {}).specimens
    first, second, together = map(
        diagnose, (chosen.specimens, others, (*chosen.specimens, *others))
    )
    if not (first and second and together):
        raise FatigueError(
            "--pool-with needs a valid fit of each series, and of both together. Fit each to see "
            "why not."
        )
    return compare_series([first, second], together)


def finish_fit(
    request: FitRequest,
    fitted: Fitted[AnyFit],
    constants: Callable[[AnyFit], dict[str, float]],
    left_out: Callable[[AnyFit], Sequence[Excluded]] = lambda fit: (),
) -> Fitted[AnyFit]:
    """Audit the recommended fit and, if the request says so, store it with its specimens."""
    if fitted.recommended:
        fitted = replace(
            fitted, warnings=(*fitted.warnings, *audit(constants(fitted.fits[fitted.recommended])))
        )
    if not request.save:
        unsaved = about_unsaved(request.save, request.material)
        return replace(fitted, warnings=(*fitted.warnings, *unsaved))
    fit, series = fitted.fits[method_to_save(fitted.recommended, fitted.reason)], fitted.series
    if any(math.isnan(each.cycles) for each in series.specimens):
        raise FatigueError(
            "Nothing was saved: a stored specimen needs its cycles. Add a column of them."
        )
    lives = [each.cycles for each in fitted.specimens if not each.runout]
    new = NewSet(
        kind=fitted.kind,
        origin="fitted",
        values=constants(fit),
        conditions=series.conditions,
        caution="; ".join(
            DOUBTS[each.code] for each in (*series.doubts, *fit.warnings) if each.code in DOUBTS
        )
        or None,
        valid_range=ValidRange(min(lives), max(lives)),
        fit={
            **to_plain(fit),
            "excluded": to_plain(fitted.excluded),
            "options": fitted.options,
            "version": VERSION,
        },
    )
    excluded = [*fitted.excluded, *left_out(fit)]
    stored_under = split_id(series.id or "")
    with request.catalogue().writing() as session:
        key = request.material or (stored_under[0] if stored_under else "")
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
    return replace(fitted, saved=saved, series=series, warnings=(*fitted.warnings, *notices))
