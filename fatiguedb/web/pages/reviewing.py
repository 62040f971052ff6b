"""The drafts that wait, and the page on which a set is approved, withdrawn or revised."""

from typing import Any

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.report.display import Display
from fatiguedb.report.document import Heading, Paragraph, Warnings
from fatiguedb.report.views.curation import comparison_view, events_table
from fatiguedb.report.views.lineage import impact_view
from fatiguedb.spec.curation import Check, CompareSets, ShowHistory
from fatiguedb.spec.lives import FindImpact
from fatiguedb.web import limits
from fatiguedb.web.access import perform, require_role
from fatiguedb.web.pages.browsing import curves_of
from fatiguedb.web.pages.forms import Form, posted, prefilled
from fatiguedb.web.pages.rendering import address, display_of, html, page_response, routed
from fatiguedb.web.problems import Problem, problem_of
from fatiguedb.web.routes import API_ROUTES
from fatiguedb.workflows.curation.checking import check
from fatiguedb.workflows.curation.comparing import compare
from fatiguedb.workflows.curation.rerunning import impact
from fatiguedb.workflows.curation.reviewing import review
from fatiguedb.workflows.curation.statuses import history

ROUTES: list[Route] = []
STEPS = {
    name: API_ROUTES[f"POST /{name}/{{set_id:path}}"] for name in ("approve", "withdraw", "revise")
}
# Each is worked out again, with the new set.
LIVES_SHOWN = 10


@routed(ROUTES, "GET /review")
async def review_page(request: Request) -> Response:
    drafts = API_ROUTES["GET /drafts"]
    given = prefilled(request).given(drafts)
    found, size = await perform(request, "thread", drafts, given), given.get("limit")
    return page_response(request, "review.html", found=found, size=size or limits.USUAL_PAGE)


@routed(ROUTES, "GET /sets/{set_id:path}")
async def set_page(request: Request) -> Response:
    return await _set_page(request, Form())


@routed(ROUTES, "POST /sets/{set_id:path}")
async def decide(request: Request) -> Response:
    form = await posted(request, "editor")
    step = choose(STEPS, form.text("step"), "step")
    require_role(request, step.route.role)
    try:
        done = await perform(request, "thread", step, form.given(step) | request.path_params)
    except FatigueError as error:
        return await _set_page(request, form, problem_of(error))
    return RedirectResponse(address("/sets/", done.id), 303)


async def _set_page(request: Request, form: Form, problem: Problem | None = None) -> Response:
    id = request.path_params["set_id"]
    reviewed = await perform(request, "thread", review, id)
    is_used = reviewed.predictions or reviewed.own_predictions
    about = await perform(request, "long" if is_used else "quick", _about, id, display_of(request))
    return page_response(request, "set.html", problem, form=form, **about)


def _about(catalogue: Catalogue, id: str, display: Display) -> dict[str, Any]:
    reviewed = review(catalogue, id)
    chosen, against = reviewed.set, reviewed.against
    findings = [
        finding for each in check(catalogue, Check(subject=id)).sets for finding in each.findings
    ]
    impacts = [impact(catalogue, FindImpact(set_id=id, limit=LIVES_SHOWN))]
    if against and chosen.status == "draft":
        compared = comparison_view(
            compare(catalogue, CompareSets(first=against.id, second=id)), display
        )
        body = html([Heading(f"Against the approved {against.id}"), *compared.blocks])
        impacts.insert(
            0, impact(catalogue, FindImpact(set_id=against.id, versus=id, limit=LIVES_SHOWN))
        )
    else:
        body = curves_of([chosen], display)
    views = [impact_view(each, display) for each in impacts]
    lives = [block for view in views for block in (Paragraph(f"{view.title}."), *view.blocks)]
    return {
        "reviewed": reviewed,
        "findings": html([Warnings(findings, "Finding")]),
        "body": body,
        "impact": html(lives, of_predictions=True),
        "history": html([events_table(history(catalogue, ShowHistory(subject=id)).events)]),
    }
