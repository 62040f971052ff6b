"""The catalogue, one material, and several on one plot."""

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.errors import FatigueError
from fatiguedb.core.properties import KINDS, SET_KINDS, VERDICTS
from fatiguedb.core.records import PropertySet
from fatiguedb.report.display import Display
from fatiguedb.report.document import Plots
from fatiguedb.report.views.catalogue import series_blocks
from fatiguedb.report.views.curation import events_table
from fatiguedb.spec.curation import ShowHistory
from fatiguedb.spec.materials import ShowMaterial
from fatiguedb.web import limits
from fatiguedb.web.access import perform
from fatiguedb.web.api import download_response
from fatiguedb.web.pages.forms import prefilled
from fatiguedb.web.pages.rendering import (
    address,
    display_of,
    html,
    page_response,
    routed,
)
from fatiguedb.web.problems import Problem, problem_of
from fatiguedb.web.routes import API_ROUTES
from fatiguedb.workflows.curation.statuses import history
from fatiguedb.workflows.materials import show_material

ROUTES: list[Route] = []


@routed(ROUTES, "GET /")
async def catalogue_page(request: Request) -> Response:
    form, search, found, problem = prefilled(request), API_ROUTES["GET /materials"], None, None
    given: dict[str, Any] = {}
    try:
        given = form.given(search)
        found = await perform(request, "thread", search, given)
    except FatigueError as error:
        problem = problem_of(error)
    size, choices = given.get("limit", limits.USUAL_PAGE), {"verdict": VERDICTS, "kind": KINDS}
    return page_response(
        request, "catalogue.html", problem, form=form, found=found, size=size, choices=choices
    )


@routed(ROUTES, "GET /materials")
async def materials_page(request: Request) -> Response:
    return RedirectResponse(address("/", **request.query_params), 303)


@routed(ROUTES, "GET /materials/{key:path}")
async def material_page(request: Request) -> Response:
    about = await perform(request, "quick", _about, request.path_params["key"], display_of(request))
    return page_response(request, "material.html", **about)


def _about(catalogue: Catalogue, key: str, display: Display) -> dict[str, Any]:
    material = show_material(catalogue, ShowMaterial(key=key)).detached()
    events = history(catalogue, ShowHistory(subject=material.key)).events
    plotted = [each for each in material.sets if each.in_use or material.pinned]
    return {
        "material": material,
        "curves": curves_of(plotted, display),
        "series": html([b for s in material.series for b in series_blocks(s, display, True)]),
        "history": html([events_table(events)]) if events else "",
    }


def curves_of(sets: Sequence[PropertySet], display: Display, overlaid: bool = False) -> Markup:
    from fatiguedb.report.plots.sets import curve_panels, set_panels

    panels = (curve_panels if overlaid else set_panels)(sets[: 4 * limits.MOST_PLOTTED], display)
    return html([Plots(lambda: panels)]) if panels else Markup()


@routed(ROUTES, "GET /compare")
async def comparison_page(request: Request) -> Response:
    keys = [*dict.fromkeys(filter(None, map(str.strip, request.query_params.getlist("material"))))]
    about, problem = {"sets": [], "curves": ""}, None
    try:
        if len(keys) > limits.MOST_PLOTTED:
            raise Problem(413, f"One plot holds {limits.MOST_PLOTTED} materials. Untick some.")
        about = await perform(request, "quick", _compared, keys, display_of(request))
    except Problem as error:
        problem = error
    return page_response(request, "comparison.html", problem, keys=keys, kinds=KINDS, **about)


def _compared(catalogue: Catalogue, keys: Sequence[str], display: Display) -> dict[str, Any]:
    materials = [show_material(catalogue, ShowMaterial(key=key)) for key in keys]
    sets = {s.id: s for each in materials for s in each.sets if s.in_use or each.pinned}
    drawn = {s.material for s in sets.values() if SET_KINDS[s.kind].curve}
    return {
        "sets": [*sets.values()],
        "curves": curves_of([*sets.values()], display, overlaid=True),
        "undrawn": [each.key for each in materials if each.key not in drawn],
    }


@routed(ROUTES, "GET /card")
async def card(request: Request) -> Response:
    """The solver's card, with its faults shown as a page."""
    form = prefilled(request)
    entered = {"poisson": form.text("poisson")} if form.text("poisson") else {}
    given = {"subject": form.text("subject"), "format": "abaqus", "set": entered}
    return download_response(
        await perform(request, "quick", API_ROUTES["GET /export/{subject:path}"], given)
    )
