"""Signing in with a token, and out again."""

import re

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from fatiguedb.web.access import COOKIE, identify
from fatiguedb.web.gate import SIGN_IN
from fatiguedb.web.inputs import form_of
from fatiguedb.web.pages.forms import Form, posted
from fatiguedb.web.pages.rendering import address, page_response, routed
from fatiguedb.web.problems import Problem

ROUTES: list[Route] = []
SECONDS_SIGNED_IN = 14 * 24 * 3600


def asking(request: Request) -> Response:
    """In place of a page that needs a token. It leads back there."""
    query = request.scope["query_string"].decode("latin-1")
    wanted = address("", request.scope["path"]) + (f"?{query}" if query else "")
    response = page_response(
        request, "sign_in.html", next=wanted if request.method == "GET" else ""
    )
    response.status_code = 401
    return response


@routed(ROUTES, f"GET {SIGN_IN}")
async def sign_in_page(request: Request) -> Response:
    if request.state.user and not request.state.user.name:
        return RedirectResponse("/", 303)
    return page_response(request, "sign_in.html", next="")


@routed(ROUTES, f"POST {SIGN_IN}")
async def sign_in(request: Request) -> Response:
    form = Form(await form_of(request))
    secret, wanted = form.text("token").strip(), form.text("next")
    if not (user := await identify(request, secret)):
        problem = Problem(401, "That token is unknown or revoked. Ask for a new one.")
        return page_response(request, "sign_in.html", problem, next=wanted)
    # After two slashes, or a slash and a backslash, a browser reads another site's name.
    response = RedirectResponse(wanted if re.fullmatch(r"/\w[!-\[\]-~]*", wanted) else "/", 303)
    if user.name:
        is_secure = request.scope["scheme"] == "https"
        response.set_cookie(
            COOKIE, secret, SECONDS_SIGNED_IN, secure=is_secure, httponly=True, samesite="lax"
        )
    return response


@routed(ROUTES, "POST /sign-out")
async def sign_out(request: Request) -> Response:
    await posted(request, "reader")
    response = RedirectResponse(SIGN_IN, 303)
    response.delete_cookie(COOKIE, httponly=True)
    return response
