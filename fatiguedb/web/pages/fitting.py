"""From a table to a saved draft, on one page that is posted again after each correction."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.errors import FatigueError, choose, shortened, some
from fatiguedb.core.records import InputFile, Specimen
from fatiguedb.readers.cracks import GROWTH_TABLE
from fatiguedb.readers.headers import Vocabulary
from fatiguedb.readers.specimens import (
    SPECIMENS,
    SpecimenTable,
    is_whole_strain,
    open_specimens,
)
from fatiguedb.report.display import Display
from fatiguedb.report.document import Details, Plots, Table, Warnings
from fatiguedb.report.showing import document_of
from fatiguedb.report.views.catalogue import specimen_table
from fatiguedb.spec.fits import SpecimenFitOptions
from fatiguedb.spec.option import build, flag_of
from fatiguedb.spec.reading import SpecimenReading
from fatiguedb.spec.validation import LONGEST_TEXT
from fatiguedb.web import limits
from fatiguedb.web.access import perform, require_role
from fatiguedb.web.pages.forms import Form, FormField, posted, prefilled
from fatiguedb.web.pages.rendering import html, page_response, routed
from fatiguedb.web.problems import EXPECTED, Problem, problem_of
from fatiguedb.web.routes import API_ROUTES, Given, ServedRoute
from fatiguedb.workflows.fits.specimens import SpecimenSource, name_of
from fatiguedb.workflows.groups import specimen_groups
from fatiguedb.workflows.previewing import ColumnPreview, preview
from fitting.messages import Notice

NOT_READ = "-"


class FitKind(NamedTuple):
    title: str
    vocabulary: Vocabulary = SPECIMENS


ROUTES: list[Route] = []
FIT_KINDS = {
    "strain-life": FitKind("Strain-life"),
    "sn": FitKind("S-N or load-life"),
    "staircase": FitKind("Staircase"),
    "crack-growth": FitKind("Crack growth", GROWTH_TABLE),
}
# The page has its own ways to give these.
OWN_FIELDS = ("file", "series", "save", "material", "source", "map", "column_unit", "ignore")


@dataclass
class Fitting:
    """As far as the work came. `notices` tell of what was typed and not used."""

    form: Form
    kind: str
    columns: list[ColumnPreview] = field(default_factory=list)
    specimens: Table | None = None
    notices: list[Notice] = field(default_factory=list)
    title: str = ""
    body: Markup = field(default_factory=Markup)
    details: Markup = field(default_factory=Markup)
    what: str = "recommended fit"
    saved: Sequence[str] = ()
    problem: Problem | None = None


@routed(ROUTES, "GET /fit")
async def fit_page(request: Request) -> Response:
    form = prefilled(request)
    return _page(request, Fitting(form, form.text("kind")))


@routed(ROUTES, "POST /fit")
async def fit(request: Request) -> Response:
    form = await posted(request, "reader")
    if form.text("save"):
        require_role(request, "editor")
    fitting = Fitting(form, form.text("kind"))
    try:
        _settle_table(fitting)
        fitting = await perform(request, "long", _fit, fitting)
    except FatigueError as error:
        fitting.problem = problem_of(error)
    return _page(request, fitting)


def _settle_table(fitting: Fitting) -> None:
    """An upload outranks pasted text, and that outranks the file which the page carried."""
    form = fitting.form
    if any(name == "file" and isinstance(value, InputFile) for name, value in form.pairs):
        form.put("pasted", "")
    elif form.text("pasted").strip():
        form.put("file", InputFile("pasted table", form.text("pasted").encode(errors="replace")))
    if not (file := form.file("file")):
        raise FatigueError("Choose a file, or paste a table with its headers.")
    seen = " ".join(
        (file.sha256, *map(form.text, ("sheet", "where", "encoding", "skip_rows", "hidden_rows")))
    )
    if form.text("seen") not in ("", seen):
        _put_off_saving(fitting)
    form.put("seen", seen)


def _put_off_saving(fitting: Fitting) -> None:
    if fitting.form.text("save"):
        message = "The table has changed, so nothing was saved. Check this fit, and then save it."
        fitting.problem = Problem(409, message)
        fitting.form.put("save", "")


def _operation(kind: str) -> ServedRoute:
    choose(FIT_KINDS, kind, "kind of fit")
    return API_ROUTES[f"POST /fit/{kind}"]


def _fit(catalogue: Catalogue, fitting: Fitting) -> Fitting:
    form = fitting.form
    try:
        _settle_kind(fitting)
        fitted = _fitted(catalogue, fitting, _options(fitting))
    except EXPECTED as error:
        return replace(fitting, problem=problem_of(error))
    document = document_of(fitted, _display(form))
    is_campaign = hasattr(fitted, "groups")
    summary = [each for each in document.blocks if not isinstance(each, Plots | Details)]
    return replace(
        fitting,
        title=document.title,
        body=html(summary),
        details=html([each for each in document.blocks if isinstance(each, Plots | Details)]),
        what="fit of each group" if is_campaign else f"{fitted.recommended or 'recommended'} fit",
        saved=fitted.saved if is_campaign else (*filter(None, [fitted.saved]),),
    )


def _settle_kind(fitting: Fitting) -> None:
    """By the columns as they were corrected, unless it was chosen."""
    form, given = fitting.form, fitting.form.given(_operation("sn"))
    _operation("crack-growth").narrow_limits()
    of_cracks, of_specimens = (
        preview(given["file"], words, build(SpecimenReading, given), limits.MOST_COLUMNS)
        for words in (GROWTH_TABLE, SPECIMENS)
    )
    fitting.notices += settle_columns(form, given["file"].name, of_specimens)
    if fitting.kind:
        return
    if meanings(form, of_cracks) & {"rate", "crack_length", "full_length"}:
        fitting.kind = "crack-growth"
    else:
        has_strain = any(is_whole_strain(each) for each in meanings(form, of_specimens))
        fitting.kind = "strain-life" if has_strain else "sn"


def _options(fitting: Fitting) -> Given:
    form, operation, kind = fitting.form, _operation(fitting.kind), FIT_KINDS[fitting.kind]
    operation.narrow_limits()
    given = form.given(operation)
    if unused := [each.name for each in _strays(form, fitting.kind)]:
        named = ", ".join(map(flag_of, unused))
        message = f"This kind of fit ({kind.title}) does not use what is given as {named}."
        fitting.notices.append(Notice("not-used", message))
    given = {name: value for name, value in given.items() if name not in unused}
    reading = build(SpecimenReading, given)
    fitting.columns = preview(given["file"], kind.vocabulary, reading, limits.MOST_COLUMNS)
    given |= column_options(form, fitting.columns)
    if kind.vocabulary is SPECIMENS:
        found = _specimens(given, fitting.kind)
        fitting.specimens = specimen_table(found, _display(form))
        if cleared := settle_specimens(form, found):
            fitting.notices += cleared
            _put_off_saving(fitting)
        given["exclude"] = reasons_to_leave_out(form, len(found))
    return given


def _specimens(given: Given, kind: str) -> list[Specimen]:
    """In the order in which a fit counts them: with groups, one group after another."""
    options = build(SpecimenFitOptions, given | {"save": False})
    source = SpecimenSource(
        options, needs_lives=kind != "staircase", of_stress=kind != "strain-life"
    )
    table = open_specimens(given["file"], options.reading)
    groups = (
        specimen_groups(table, options.by, source.read)
        if options.by
        else [({}, source.read(table))]
    )
    tables = (each for _, each in groups if isinstance(each, SpecimenTable))
    return [
        replace(specimen, label=name_of(each, place))
        for each in tables
        for place, specimen in enumerate(each.series.specimens)
    ]


def _fitted(catalogue: Catalogue, fitting: Fitting, given: Given) -> Any:
    """A fit that cannot be saved is still shown."""
    operation = _operation(fitting.kind)
    if fitting.form.text("save"):
        try:
            return operation(catalogue, given)
        except EXPECTED as error:
            fitting.problem = problem_of(error)
    # The material is for saving, or for a crack's yield strength.
    if FIT_KINDS[fitting.kind].vocabulary is SPECIMENS:
        given.pop("material", None)
    return operation(catalogue, given | {"save": False})


def _display(form: Form) -> Display:
    return Display(us=form.text("units") == "us")


def _fields(form: Form, kind: str) -> dict[str, FormField]:
    fields = form.fields(_operation(kind))
    if FIT_KINDS[kind].vocabulary is SPECIMENS:
        del fields["exclude"]
    return fields


def _strays(form: Form, kind: str) -> list[FormField]:
    """What was filled in for another kind of fit."""
    usable = {*_fields(form, kind), *OWN_FIELDS}
    if "method" in usable and form.text("method") not in _operation(kind).options["method"].names:
        usable.discard("method")
    every = {name: each for other in FIT_KINDS for name, each in _fields(form, other).items()}
    return [each for name, each in every.items() if each.value.strip() and name not in usable]


def _page(request: Request, fitting: Fitting) -> Response:
    form, name = fitting.form, fitting.kind if fitting.kind in FIT_KINDS else "strain-life"
    kind, fields = FIT_KINDS[name], _fields(form, name)
    fields |= {each.name: each for each in _strays(form, name) if each.name not in fields}
    fields["file"] = fields["file"]._replace(hint="CSV, text or Excel")
    own = {each: fields.pop(each, None) for each in OWN_FIELDS}
    common = [name for name, each in fields.items() if each.is_common]
    shown = [fields.pop(each) for each in (common if fitting.kind in FIT_KINDS else ["E"])]
    return page_response(
        request,
        "fit.html",
        fitting.problem,
        form=form,
        fitting=fitting,
        notices=html([Warnings(fitting.notices)]),
        kinds=FIT_KINDS,
        meanings=sorted(kind.vocabulary.fields, key=str.casefold),
        not_read=NOT_READ,
        left_out=any(value for key, value in form.pairs if key.startswith("leave_")),
        own=own,
        shown=shown,
        others=[*fields.values()],
    )


def settle_columns(form: Form, name: str, columns: Sequence[ColumnPreview]) -> list[Notice]:
    """Corrections outlast a mended cell or another choice of rows, but not other headers."""
    table = (name, form.text("sheet"), [(each.number, each.header) for each in columns])
    cleared = _clear_if_changed(form, "seen_columns", table, ("read_", "unit_"))
    message = f"This is another table, so its columns are not read as before ({cleared})."
    return [Notice("columns-reset", f"{message} Check them.")] if cleared else []


def settle_specimens(form: Form, specimens: Sequence[Specimen]) -> list[Notice]:
    """A reason goes by a specimen's place. Lives tell whether the places still mean the same."""
    known_by = [each if math.isnan(each.cycles) else each.cycles for each in specimens]
    cleared = _clear_if_changed(form, "seen_specimens", (form.text("where"), known_by), ("leave_",))
    message = f"The specimens have changed, so none is left out now. Give again: {cleared}."
    return [Notice("none-left-out", message)] if cleared else []


def _clear_if_changed(form: Form, field: str, state: object, starts: tuple[str, ...]) -> str:
    """Gives what was cleared, to tell of it."""
    before, now = form.text(field), hashlib.sha256(ascii(state).encode()).hexdigest()
    form.put(field, now)
    if before in ("", now):
        return ""
    stale = [str(value).strip() for name, value in form.pairs if name.startswith(starts)]
    form.pairs = [pair for pair in form.pairs if not pair[0].startswith(starts)]
    return some([shortened(each) for each in stale if each])


def meanings(form: Form, columns: Sequence[ColumnPreview]) -> set[str]:
    return {form.text(f"read_{each.number}") or each.name or NOT_READ for each in columns}


def column_options(form: Form, columns: Sequence[ColumnPreview]) -> Given:
    chosen = {each: form.text(f"read_{each.number}") for each in columns}
    names = {each.name: "" for each, name in chosen.items() if name and each.name}
    # A name stays with a column that bears it too, and was left alone.
    names |= {e.name: str(e.number) for e, name in chosen.items() if not name and e.name in names}
    for each, name in chosen.items():
        if name not in ("", NOT_READ):
            if [*chosen.values()].count(name) > 1:
                raise FatigueError(f"Two columns are read as {name}. Choose one.")
            names[name] = str(each.number)
    units = {str(each.number): form.text(f"unit_{each.number}").strip() for each in columns}
    return {
        "map": names,
        "column_unit": {number: unit for number, unit in units.items() if unit},
        "ignore": [str(each.number) for each, name in chosen.items() if name == NOT_READ],
    }


def reasons_to_leave_out(form: Form, count: int) -> dict[int, str]:
    reasons = {place: form.text(f"leave_{place}").strip() for place in range(count)}
    return {place: reason[:LONGEST_TEXT] for place, reason in reasons.items() if reason}
