"""What a fit of specimens holds, and how any fit is saved."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import split_id
from fatiguedb.catalogue.series import add_series, series_id
from fatiguedb.catalogue.sets import add_set, link_specimens, set_id
from fatiguedb.core.audit import audit
from fatiguedb.core.errors import FatigueError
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
from fatiguedb.readers.table import ColumnReading
from fatiguedb.spec.fits import SpecimenFitOptions
from fatiguedb.spec.wording import speaking_python
from fatiguedb.workflows.fits.specimens import AnyFit, Excluded
from fatiguedb.workflows.imports.rows import with_verdict
from fatiguedb.workflows.imports.series import material_for_tests
from fatiguedb.workflows.opening import Opener, open_catalogue
from fitting.diagnostics import Pooling
from fitting.messages import Notice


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

    @speaking_python
    def save(
        self,
        material: str | None = None,
        *,
        catalogue: Catalogue | None = None,
        source: str | None = None,
    ) -> "Fitted[AnyFit]":
        """Store the specimens, and the recommended fit as a draft, whose ID is then `saved`.

        `material` is a key, known or new; a stored series has its own. `source` cites the tests.
        """
        if not (material or self.series.id):
            raise FatigueError("Give the material to save under: a known key, or a new one.")
        cited = replace(self.series.source, citation=source or self.series.source.citation)
        fitted = replace(self, series=replace(self.series, source=cited))
        return _saved(catalogue or open_catalogue(), fitted, material)

    def _as_material(self) -> AnyFit:
        """The recommended fit, for a life. Only a saved set can tell a life its conditions."""
        conditions, ratio = self.series.conditions, self.series.conditions.stress_ratio
        doubts = [DOUBTS[each.code] for each in self.series.doubts if each.code in DOUBTS]
        if ratio not in (None, -1) or conditions.temperature or conditions.environment or doubts:
            raise FatigueError(
                f"A life must know this of the fit: {str(conditions) or doubts[0]}. Save the fit, "
                "and give its `saved` ID as the material."
            )
        if self.recommended is None:
            raise FatigueError(f"This gives no life. {self.reason}")
        return self.fits[self.recommended]

    def _rows(self) -> object:
        return [
            {"method": name, "valid": fit.valid, **fit.values} for name, fit in self.fits.items()
        ]

    def _is_success(self) -> bool:
        return self.recommended is not None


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
    lives = [each.cycles for each in fitted.specimens if not each.runout]
    new = NewSet(
        kind=fitted.kind,
        origin="fitted",
        values=fitted.values,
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
    return replace(fitted, saved=saved, series=series, warnings=(*earlier, *notices))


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
