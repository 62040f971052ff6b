"""Who asks, and whether they may."""

import hmac
import logging
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.requests import Request

from fatiguedb.core.addresses import is_loopback
from fatiguedb.core.properties import ROLES
from fatiguedb.spec.operation import Lane
from fatiguedb.web.memory import Memo
from fatiguedb.web.problems import Problem
from fatiguedb.web.workers import Answer, Workers
from fatiguedb.workflows.tokens import hash_of, list_tokens

COOKIE = "fatiguedb_token"
SAFE_METHODS = ("GET", "HEAD")
FORWARDED = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")
MAKE_A_TOKEN = "To let others in, make a token: `fatiguedb token add NAME --role ROLE`."


@dataclass(frozen=True)
class User:
    """The one user of a server without tokens has no name. A browser has a `form_key`."""

    name: str | None
    role: str
    form_key: str = ""

    def may(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


def require_role(request: Request, role: str) -> None:
    if not (user := request.state.user).may(role):
        raise Problem(403, f"This needs the role {role}, and {user.name} has the role {user.role}.")


async def perform(
    request: Request, lane: Lane, work: Callable[..., Answer], *arguments: object
) -> Answer:
    """Do the work in the user's name."""
    workers: Workers = request.app.state.workers
    return await workers.run(lane, request.state.user.name, work, *arguments)


async def identify(request: Request, secret: str | None = None) -> User | None:
    """None if a token is needed, and none that is in use was sent. `secret` is one to try."""
    memo: Memo = request.state.memo
    has_tokens, active = await memo.get("tokens", lambda: _tokens(request.app.state.workers))
    if not has_tokens:
        _require_own_computer(request)
        return User(None, ROLES[-1])
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    if secret is None and scheme.lower() == "bearer":
        return active.get(hash_of(bearer.strip()))
    secret = request.cookies.get(COOKIE, "") if secret is None else secret
    if not (user := active.get(hash_of(secret))):
        return None
    return User(user.name, user.role, hmac.new(secret.encode(), b"form", "sha256").hexdigest())


def require_own_site(request: Request) -> None:
    """Another site's page may link here, and no more. Programs send neither header."""
    headers = request.headers
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    if site in ("same-origin", "none"):
        return
    is_link = request.method in SAFE_METHODS and headers.get("sec-fetch-mode") == "navigate"
    is_foreign = origin and origin.lower().partition("://")[2] != headers.get("host", "").lower()
    if is_foreign or (site and not is_link):
        raise Problem(403, "A page of another site cannot use this server.")


def require_form_key(user: User, sent: object) -> None:
    if user.form_key and not hmac.compare_digest(ascii(user.form_key), ascii(sent)):
        raise Problem(403, "This form is not from this sign-in. Open its page again.")


def _require_own_computer(request: Request) -> None:
    """A foreign name that resolves to this computer shows in the Host header."""
    try:
        host = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
    except ValueError:
        host = ""
    if not is_loopback(host):
        raise Problem(403, f"This server answers only to localhost. {MAKE_A_TOKEN}")
    is_forwarded = any(name in request.headers for name in FORWARDED)
    if is_forwarded or not (request.client and is_loopback(request.client.host)):
        raise Problem(403, f"This server is for its own computer. {MAKE_A_TOKEN}")


async def _tokens(workers: Workers) -> tuple[bool, dict[str, User]]:
    """Revoked tokens count too: ending the last one must not open the door."""
    try:
        found = await workers.run("thread", None, list_tokens)
    except Problem as problem:
        logging.getLogger("fatiguedb").error("%s", problem)
        raise Problem(503, "The catalogue cannot be used. The server's log says why.") from None
    return bool(found.tokens), {key: User(t.name, t.role) for key, t in found.active.items()}
