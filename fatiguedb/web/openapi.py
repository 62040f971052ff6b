"""The OpenAPI document, written from the declared operations."""

from typing import Any

from fatiguedb.core.units import internal_unit
from fatiguedb.core.version import VERSION
from fatiguedb.report.exports.formats import FORMATS
from fatiguedb.spec.option import REQUIRED, Option
from fatiguedb.web.api import PREFIX, Health
from fatiguedb.web.gate import HEALTH
from fatiguedb.web.problems import Failure
from fatiguedb.web.routes import API_ROUTES, ServedRoute
from fatiguedb.web.schemas import REFERENCE, Schema, Schemas
from fatiguedb.workflows.curation.exporting import Exported

ABOUT = (
    "Options are those of the command line, with underscores. A bare stress is MPa; a length or a "
    "force needs its unit, as text. Results are what the commands print with --json."
)
UNIT_NAMES = {
    **dict.fromkeys(("number", "fraction", "strain"), "1"),
    **{"count": "cycles", "frequency": "Hz", "loading": "that of the loading"},
}
BINARY = {"type": "string", "format": "binary"}


def openapi_document() -> dict[str, Any]:
    schemas = Schemas()
    health = {"description": "The database's state.", "content": _json(schemas.of(Health))}
    checking = {"summary": "Whether the catalogue can be read.", "operationId": "get_health"}
    responses = {"200": health, "503": health, "default": _failure(schemas)}
    paths: dict[str, Any] = {HEALTH: {"get": checking | {"security": [], "responses": responses}}}
    for each in API_ROUTES.values():
        path = PREFIX + each.path.replace(":path", "")
        paths.setdefault(path, {})[each.method.lower()] = _described(each, schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": "fatiguedb", "version": VERSION, "description": ABOUT},
        "paths": paths,
        "security": [{"token": []}, {}],
        "components": {
            "schemas": schemas.named,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _described(served: ServedRoute, schemas: Schemas) -> dict[str, Any]:
    options = served.model.model_json_schema(ref_template=REFERENCE)
    schemas.named |= options.pop("$defs", {})
    for option in served.options.values():
        for name in (option.public, *option.also):
            options["properties"][name] = _option_schema(option, options["properties"][name])
    parameters = [
        {"name": name, "in": "path", "required": True, "description": option.help}
        | {"schema": {"type": "string"}}
        for name, option in served.in_path.items()
    ]
    if (results := served.operation.results) == [Exported]:
        content = {each.media_type: {"schema": BINARY} for each in FORMATS.values()}
    else:
        answers = [*map(schemas.of, results)]
        content = _json({"anyOf": answers} if answers[1:] else answers[0])
    saving = " With `save`, editor." if "save" in served.options else ""
    described = {
        "operationId": served.name,
        "summary": served.operation.summary.partition(" Exits 1")[0],
        "description": f"Needs the role {served.route.role}.{saving}",
        "parameters": parameters,
        "responses": {
            "200": {"description": "Done.", "content": content},
            "default": _failure(schemas),
        },
    }
    if served.method == "GET":
        parameters += [
            {"name": name, "in": "query", "required": name in options.get("required", ())}
            | {"description": schema["description"], "schema": schema}
            for name, schema in options["properties"].items()
        ]
        return described
    schemas.named[options["title"]] = options
    body = _json({"$ref": REFERENCE.format(model=options["title"])})
    if (form := _as_form(options)) != options:
        body["multipart/form-data"] = {"schema": form}
    return described | {"requestBody": {"required": True, "content": body}}


def _option_schema(option: Option, typed: Schema) -> Schema:
    """The schema of an option's type, with its meaning, default, unit and choices."""
    schema = typed | {"title": option.label, "description": option.description}
    if option.default not in (REQUIRED, None, (), {}):
        schema["default"] = option.default
    if unit := option.unit or ("number" if option.takes in ("number", "whole") else ""):
        schema["x-unit"] = UNIT_NAMES.get(unit) or internal_unit(unit).name
        if unit in ("length", "area"):
            schema["description"] += " It needs its unit: a bare number is refused."
    if option.choices and option.is_open:
        schema["x-known-names"] = option.names
    elif option.choices:
        # A method that is a number may be given as one.
        numbers = [int(each) for each in option.names if each.isdecimal()]
        schema["enum"] = [*option.names, *numbers, None]
    return schema


def _as_form(schema: Any) -> Any:
    """In a form, a file is its bytes."""
    if schema == {"$ref": REFERENCE.format(model="Upload")}:
        return BINARY
    if isinstance(schema, dict):
        return {key: _as_form(value) for key, value in schema.items()}
    return [*map(_as_form, schema)] if isinstance(schema, list) else schema


def _failure(schemas: Schemas) -> dict[str, Any]:
    return {"description": "Nothing was changed.", "content": _json(schemas.of(Failure))}


def _json(schema: Schema) -> dict[str, Any]:
    return {"application/json": {"schema": schema}}
