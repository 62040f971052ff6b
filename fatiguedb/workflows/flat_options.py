"""Options by name, from a row of a table, a form or JSON, checked against a request's dataclass.

They are named as on the command line, and quantities are read as there: `1mm`, never a bare 1.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

import pydantic

from fatiguedb.core.errors import FatigueError, did_you_mean, shortened
from fatiguedb.core.records import InputFile

Request = TypeVar("Request")
OPTION_OF = {
    "columns": "map",
    "units": "column_unit",
    "entered": "set",
    "values": "set",
    "factors": "factor",
}
LONGEST_TEXT, LONGEST_LIST = 2000, 200


class Option(NamedTuple):
    """With no default, it is required."""

    type: Any
    default: Any = ...


def _text(given: object) -> object:
    if isinstance(given, list):
        return ",".join(map(str, given))
    return repr(given) if type(given) in (int, float) else given


def _items(given: object, separators: str = ";\n") -> object:
    if isinstance(given, str):
        return [each.strip() for each in re.split(f"[{separators}]", given) if each.strip()]
    return [given] if type(given) in (int, float) else given


def _pairs(given: object) -> object:
    if not isinstance(items := _items(given), list):
        return given
    split = [str(each).partition("=") for each in items]
    found = {name.strip(): value.strip() for name, equals, value in split if equals}
    if len(found) != len(split):
        raise ValueError("write each once, as NAME=VALUE, with ; between them")
    return found


Text = Annotated[
    str,
    pydantic.Field(max_length=LONGEST_TEXT),
    pydantic.BeforeValidator(_text, json_schema_input_type=str | float),
]
Short = pydantic.Field(max_length=LONGEST_LIST)
Texts = Annotated[list[Text], Short, pydantic.BeforeValidator(_items)]
Numbers = Annotated[
    list[pydantic.FiniteFloat], Short, pydantic.BeforeValidator(lambda given: _items(given, ";,"))
]
Pairs = Annotated[dict[Text, Text], Short, pydantic.BeforeValidator(_pairs)]
# As pairs, or as texts such as R>=0.
Conditions = Annotated[
    Annotated[dict[Text, Text], Short, pydantic.Tag("pairs")]
    | Annotated[list[Text], Short, pydantic.Tag("list")],
    pydantic.Discriminator(lambda given: "pairs" if isinstance(given, dict) else "list"),
    pydantic.BeforeValidator(_items),
]
Whole = Annotated[int, pydantic.Field(ge=0, lt=2**31)]


def options_of(request: Any, file: Any = Text, without: Sequence[str] = ()) -> dict[str, Option]:
    """The fields of a dataclass and of those within it. `file` is the type that gives a file."""
    found: dict[str, Option] = {}
    for each in (each for each in fields(request) if each.name not in without):
        if is_dataclass(each.type):
            found |= options_of(each.type, file, without)
            continue
        default = each.default_factory() if callable(each.default_factory) else each.default
        kind = _input_type(each.type, file)
        found[OPTION_OF.get(each.name, each.name)] = Option(
            kind | None if default is None else kind, ... if default is MISSING else default
        )
    return found


def build(request: type[Request], given: Mapping[str, Any], **more: Any) -> Request:
    """The dataclass, from those of the checked options that are its own."""
    for each in fields(request):  # type: ignore[arg-type]
        if isinstance(each.type, type) and is_dataclass(each.type):
            more.setdefault(each.name, build(each.type, given))
        elif (name := OPTION_OF.get(each.name, each.name)) in given:
            more.setdefault(each.name, given[name])
    return request(**more)


def model_of(name: str, options: Mapping[str, Option]) -> type[pydantic.BaseModel]:
    declared: dict[str, Any] = {option: tuple(each) for option, each in options.items()}
    return pydantic.create_model(name, __config__={"extra": "forbid"}, **declared)


def checked(model: type[pydantic.BaseModel], given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, each in its type. A null is as good as none."""
    try:
        valid = model.model_validate(
            {name: each for name, each in given.items() if each is not None}
        )
    except pydantic.ValidationError as error:
        errors = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise FatigueError(_explained(errors[0], [*model.model_fields])) from None
    return {name: getattr(valid, name) for name in valid.model_fields_set}


def _explained(error: Mapping[str, Any], known: Sequence[str]) -> str:
    name = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        return f"There is no option {shortened(name)} here.{did_you_mean(name, known)}"
    if error["type"] == "missing":
        return f"{name} is missing. Give it."
    return f"{name[:60]}: {error['msg'].removeprefix('Value error, ')}."


def _input_type(declared: Any, file: Any) -> Any:
    is_container = get_origin(declared) in (Sequence, Mapping)
    choices = {declared} if is_container else set(get_args(declared) or [declared])
    if InputFile in choices:
        return file
    if any(get_origin(each) is Mapping for each in choices):
        return Conditions if Sequence[str] in choices else Pairs
    if Sequence[float] in choices:
        return Numbers
    if Sequence[str] in choices:
        return Texts
    if str in choices:
        return Text
    return bool if bool in choices else Whole if int in choices else pydantic.FiniteFloat
