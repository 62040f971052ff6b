"""The OpenAPI document, written from the declared operations."""

from typing import Any

from fatiguedb.core.version import VERSION
from fatiguedb.report.exports.formats import FORMATS
from fatiguedb.spec.option import REQUIRED, Option
from fatiguedb.spec.result_fields import meaning_of
from fatiguedb.web.api import PREFIX, Health
from fatiguedb.web.gate import HEALTH
from fatiguedb.web.problems import Failure
from fatiguedb.web.routes import API_ROUTES, ServedRoute
from fatiguedb.web.schemas import REFERENCE, Schema, Schemas, described, described_option, reference
from fatiguedb.workflows.curation.exporting import Exported

ABOUT = (
    "Options are those of the command line, with underscores. A bare stress is MPa; a length or a "
    "force needs its unit, as text. Results are what the commands print with --json."
)
BINARY = {"type": "string", "format": "binary"}
# A query or a form has no objects, so there each pair is a text of its own.
PAIRS = {"type": "array", "items": {"type": "string"}}
# Their choices are also taken in other spellings, as `C(T)` for `ct`, which an enum would refuse.
FREELY_SPELT = ("geometry", "decimal")


def openapi_document() -> dict[str, Any]:
    schemas = Schemas()
    health = {"description": "The database's state.", "content": _json(schemas.of(Health))}
    checking = {"summary": "Whether the catalogue can be read.", "operationId": "get_health"}
    responses = {"200": health, "503": health, "default": _failure(schemas)}
    paths: dict[str, Any] = {HEALTH: {"get": checking | {"security": [], "responses": responses}}}
    for each in API_ROUTES.values():
        path = PREFIX + each.path.replace(":path", "")
        paths.setdefault(path, {})[each.method.lower()] = _route(each, schemas)
    for name, schema in schemas.named["Upload"]["properties"].items():
        if meaning := meaning_of(name):
            schema |= described(meaning.text)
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


def _route(served: ServedRoute, schemas: Schemas) -> dict[str, Any]:
    model = served.model.model_json_schema(ref_template=REFERENCE)
    schemas.named = model.pop("$defs", {}) | schemas.named
    options = {name: each for each in served.options.values() for name in (each.public, *each.also)}
    typed = {name: _option_schema(options[name], s) for name, s in model["properties"].items()}
    parameters = [
        {"name": name, "in": "path", "required": True, "description": option.help}
        | {"schema": {"type": "string"}}
        for name, option in served.in_path.items()
    ]
    saving = " With `save`, editor." if "save" in served.options else ""
    route = {
        "operationId": served.name,
        "summary": served.operation.summary.partition(" Exits 1")[0],
        "description": f"Needs the role {served.route.role}.{saving}",
        "parameters": parameters,
        "responses": {
            "200": {"description": "Done.", "content": _answers(served, schemas)},
            "default": _failure(schemas),
        },
    }
    if served.method == "GET":
        for name, schema in typed.items():
            schema = _in_query(options[name], schema)
            parameters.append(
                {"name": name, "in": "query", "required": name in model.get("required", ())}
                | {"description": schema["description"], "schema": schema}
            )
        return route
    title = model["title"]
    schemas.named[title] = model | {"properties": typed}
    body = _json(reference(title))
    if any(each.takes in ("file", "files") for each in options.values()):
        form = {name: _in_form(options[name], schema) for name, schema in typed.items()}
        schemas.named[f"{title}Form"] = model | {"title": f"{title}Form", "properties": form}
        body["multipart/form-data"] = {"schema": reference(f"{title}Form")}
    # openapi-python-client 0.29 writes code that fails to load for a required body of two types.
    return route | {"requestBody": {"required": len(body) == 1, "content": body}}


def _answers(served: ServedRoute, schemas: Schemas) -> dict[str, Any]:
    if (results := served.operation.results) == [Exported]:
        # A generated client reads every answer as the first type, and only bytes suit them all.
        types = ["application/octet-stream", *(each.media_type for each in FORMATS.values())]
        return {each: {"schema": BINARY} for each in types} | _json({"type": "object"})
    answers = [*map(schemas.of, results)]
    return _json({"anyOf": answers} if answers[1:] else answers[0])


def _option_schema(option: Option, typed: Schema) -> Schema:
    """The schema of an option's type, with its meaning, default, unit and choices."""
    schema: Schema = typed | {"title": option.label} | described_option(option)
    schema.pop("default", None)
    if option.default not in (REQUIRED, None, (), {}):
        schema["default"] = option.typed_default or option.default
    if option.unit in ("length", "area"):
        schema["description"] += " Give it as text with a unit: a bare number is refused."
    elif option.unit == "loading":
        schema["description"] += " Text may have another unit; a force or a moment needs its own."
    elif option.unit not in ("", "number", "count"):
        schema["description"] += " Text may have another unit."
    if option.is_open or option.name in FREELY_SPELT:
        schema["x-known-names"] = option.names
    elif option.choices:
        text, *others = schema["anyOf"]
        # A method that is a number may be given as one. A client would send a plain number as 1.0.
        numbers = [int(each) for each in option.names if each.isdecimal()]
        whole = [{"type": "integer", "enum": numbers}] if numbers else []
        schema["anyOf"] = [text | {"enum": option.names}, *whole, *others]
    return schema


def _in_query(option: Option, schema: Schema) -> Schema:
    if option.takes != "pairs":
        return schema
    advice = " Send a list of NAME=VALUE, not an object."
    return schema | {
        "anyOf": [PAIRS, *schema["anyOf"]],
        "description": schema["description"] + advice,
    }


def _in_form(option: Option, schema: Schema) -> Schema:
    """In a form, a file is its bytes, pairs are texts, and nothing is null."""
    about = {key: each for key, each in schema.items() if key not in ("$ref", "anyOf")}
    match option.takes:
        case "file":
            return about | BINARY
        case "files":
            return about | {"type": "array", "items": BINARY}
        case "pairs" | "conditions":
            return about | PAIRS | {"description": f"{about['description']} Each is NAME=VALUE."}
    if "anyOf" not in schema:
        return schema
    return about | {"anyOf": [each for each in schema["anyOf"] if each != {"type": "null"}]}


def _failure(schemas: Schemas) -> dict[str, Any]:
    return {"description": "Nothing was changed.", "content": _json(schemas.of(Failure))}


def _json(schema: Schema) -> dict[str, Any]:
    return {"application/json": {"schema": schema}}
