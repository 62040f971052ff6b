"""One thing that the API does: its route, its options, and who may ask for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeVar

import pydantic

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.errors import FatigueError, TooLarge
from fatiguedb.core.records import InputFile
from fatiguedb.readers.limits import most_bytes, most_rows
from fatiguedb.web import limits
from fatiguedb.web.workers import Lane
from fatiguedb.workflows.flat_options import Option, Text, checked, model_of

Given = dict[str, Any]
Run = TypeVar("Run", bound=Callable[[Catalogue, Given], Any])

OPTIONAL_TEXT, FLAG = Option(Text | None, None), Option(bool, False)
PageSize = Annotated[int, pydantic.Field(ge=1, le=limits.LARGEST_PAGE)]


class Download(NamedTuple):
    data: bytes
    media_type: str
    file_name: str


def texts(*names: str) -> dict[str, Option]:
    return dict.fromkeys(names, OPTIONAL_TEXT)


@dataclass(frozen=True)
class Operation:
    """`run` gets the checked options, and the path's parameters. `rows` bounds a small table."""

    method: str
    path: str
    options: Mapping[str, Option]
    run: Callable[[Catalogue, Given], Any]
    summary: str
    result: Any
    role: str = "reader"
    lane: Lane = "thread"
    rows: int | None = None

    @property
    def name(self) -> str:
        """As `post_fit_sn`."""
        words = self.path.replace("/{", "/by_").replace(":path}", "").replace("}", "")
        return self.method.lower() + words.replace("/", "_").replace("-", "_")

    @cached_property
    def model(self) -> type[pydantic.BaseModel]:
        return model_of(self.name.title().replace("_", ""), self.options)

    def checked(self, given: Mapping[str, Any]) -> Given:
        valid = checked(self.model, given)
        for name, value in valid.items():
            if _holds_nul(value):
                raise FatigueError(f"{name} holds a NUL character. Remove it.")
        for file in _files(valid):
            if self.rows and len(file.data) > limits.LARGEST_TABLE:
                raise TooLarge(
                    f"{file.name} is larger than the {limits.LARGEST_TABLE // limits.MEGABYTE} MB "
                    "that the server takes here. Split it, or use the command line."
                )
        return valid

    def role_for(self, given: Given) -> str:
        return "editor" if given.get("save") else self.role

    def lane_for(self, given: Given) -> Lane:
        return "long" if _files(given) or given.get("simulate") else self.lane

    def narrow_limits(self) -> None:
        """Hold the readers to what this operation takes, which a packed file could exceed."""
        most_rows.set(self.rows)
        most_bytes.set(limits.LARGEST_TABLE if self.rows else limits.LARGEST_BODY)

    def __call__(self, catalogue: Catalogue, given: Given) -> Any:
        self.narrow_limits()
        return self.run(catalogue, dict(given))


def _holds_nul(value: object) -> bool:
    if isinstance(value, dict | list | tuple):
        return any(map(_holds_nul, value.items() if isinstance(value, dict) else value))
    return isinstance(value, str) and "\0" in value


def _files(given: Given) -> list[InputFile]:
    return [each for each in (*given.values(), *given.get("files", ())) if type(each) is InputFile]


class Operations:
    """A decorator that lists functions by route. A docstring and a return type describe each."""

    def __init__(self) -> None:
        self.by_route: dict[str, Operation] = {}

    def __call__(
        self, route: str, options: Mapping[str, Option], **more: Any
    ) -> Callable[[Run], Run]:
        def add(run: Run) -> Run:
            method, path = route.split()
            about = {"summary": run.__doc__, "result": run.__annotations__["return"]}
            self.by_route[route] = Operation(method, path, options, run, **about | more)
            return run

        return add
