"""The application, put together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI, Request, Response

from fatiguedb.catalogue.changes import ChangeWatch
from fatiguedb.catalogue.locations import Location
from fatiguedb.web.api import add_api, json_response
from fatiguedb.web.gate import HEALTH, Gate
from fatiguedb.web.memory import Memory
from fatiguedb.web.openapi import openapi_document
from fatiguedb.web.pages import browsing, fitting, predicting, signing_in
from fatiguedb.web.pages.rendering import page_response
from fatiguedb.web.problems import EXPECTED, Failure, problem_of
from fatiguedb.web.workers import Workers
from fatiguedb.workflows.opening import open_catalogue

OPENAPI = "/openapi.json"


def create_app(location: Location = None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        catalogue = open_catalogue(location)
        watch, workers = ChangeWatch(catalogue), Workers(catalogue, location)
        app.state.memory, app.state.workers = Memory(watch), workers
        workers.warm_up()
        try:
            yield
        finally:
            workers.stop()
            watch.close()

    # FastAPI's own pages of documentation would load scripts from the network.
    app = FastAPI(lifespan=lifespan, openapi_url=OPENAPI, docs_url=None, redoc_url=None)
    vars(app)["openapi"] = cache(openapi_document)
    add_api(app)
    for pages in (browsing, fitting, predicting, signing_in):
        app.router.routes += pages.ROUTES
    app.add_middleware(Gate, refusal=refusal)
    for kind in (*EXPECTED, Exception):
        app.add_exception_handler(kind, refusal)
    return app


def refusal(request: Request, error: Exception) -> Response:
    """As JSON for a program, and as a page for a person."""
    problem, path = problem_of(error), request.scope["path"]
    headers = {**problem.headers, **(getattr(error, "headers", None) or {})}
    if path.startswith("/api/") or path in (HEALTH, OPENAPI):
        return json_response(Failure.of(problem), problem.status, headers)
    if problem.status == 401:
        response = signing_in.asking(request)
    else:
        response = page_response(request, "problem.html", problem)
    response.headers.update(headers)
    return response
