"""Every failure of a request, in one shape."""

from dataclasses import dataclass
from http import HTTPStatus

from starlette.exceptions import HTTPException

from fatiguedb.catalogue.database import CatalogueUnavailable
from fatiguedb.core.errors import FatigueError, NotFound, Refused, TooLarge
from fitting.messages import FitError

CODES = {
    400: "malformed",
    401: "sign-in",
    403: "forbidden",
    404: "not-found",
    405: "wrong-method",
    409: "refused",
    413: "too-large",
    415: "wrong-type",
    422: "bad-input",
    429: "busy",
    500: "fault",
    503: "unavailable",
}
# The first that fits counts.
STATUS_OF: dict[type[Exception], int] = {
    NotFound: 404,
    Refused: 409,
    TooLarge: 413,
    CatalogueUnavailable: 503,
    FatigueError: 422,
    FitError: 422,
}
EXPECTED = (FatigueError, FitError, HTTPException)


class Problem(FatigueError):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(status, message)
        self.status, self.message = status, message

    def __str__(self) -> str:
        return self.message

    @property
    def headers(self) -> dict[str, str]:
        if self.status == 401:
            return {"WWW-Authenticate": "Bearer"}
        if self.status == 500:
            # uvicorn drops the connection after a fault, and a client must not use it again.
            return {"Connection": "close"}
        return {"Retry-After": "5"} if self.status in (429, 503) else {}


@dataclass(frozen=True)
class Error:
    status: int
    code: str
    message: str


@dataclass(frozen=True)
class Failure:
    error: Error

    @classmethod
    def of(cls, problem: Problem) -> "Failure":
        return cls(Error(problem.status, CODES.get(problem.status, "error"), problem.message))


def problem_of(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    if isinstance(error, HTTPException):
        is_bare = error.detail == HTTPStatus(error.status_code).phrase
        advice = " /openapi.json lists the API's routes, and / is the catalogue." if is_bare else ""
        return Problem(error.status_code, f"{error.detail.rstrip('.')}.{advice}")
    for kind, status in STATUS_OF.items():
        if isinstance(error, kind):
            return Problem(status, str(error))
    return Problem(500, "This is a fault of the server's own. Its log has the details.")
