"""The OpenAPI document explains all that it names, and real requests and answers fit it."""

import shutil
from copy import deepcopy
from urllib.parse import parse_qsl, quote

import jsonschema
import pytest

from fatiguedb.spec import result_fields
from fatiguedb.web.openapi import openapi_document
from fatiguedb.web.routes import API_ROUTES
from tests.golden.record import resolved, steady
from tests.servers import serving
from tests.story import FILES, MORE_COMMANDS, MORE_FILES, STORY, arguments_of, pairs_of, told

JSON, FORM = "application/json", "multipart/form-data"


@pytest.fixture(scope="module")
def document():
    return openapi_document()


def described_route(document, served):
    path = "/api/v1" + served.path.replace(":path", "")
    return document["paths"][path][served.method.lower()]


def errors(value, schema, document):
    validator = jsonschema.Draft202012Validator(schema | {"components": document["components"]})
    found = (jsonschema.exceptions.best_match([each]) for each in validator.iter_errors(value))
    return [f"{each.json_path}: {each.message[:200]}" for each in found]


def types_in(schema):
    """Those of a value and of its items. A named schema explains itself."""
    if not isinstance(schema, dict):
        return set()
    own = schema.get("type", [])
    inner = [*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")]
    return {*([own] if isinstance(own, str) else own)}.union(*map(types_in, inner))


def every_field(document):
    for name, schema in document["components"]["schemas"].items():
        yield from ((f"{name}.{key}", each) for key, each in schema["properties"].items())
    for served in API_ROUTES.values():
        for each in described_route(document, served)["parameters"]:
            yield f"{served.name}.{each['name']}", each["schema"] | each


def test_every_schema_is_one(document):
    for schema in document["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)


def test_every_option_and_field_has_a_description(document):
    assert [name for name, each in every_field(document) if not each.get("description")] == []


def test_every_number_has_its_unit(document):
    # An option that takes text takes a number as its text, so only its declaration can tell.
    lacking = [
        name
        for name, each in every_field(document)
        if types_in(each) & {"number", "integer"}
        and "string" not in types_in(each)
        and "x-unit" not in each
    ]
    assert lacking == []
    for name, each in every_field(document):
        assert "x-unit" not in each or f" Unit: {each['x-unit']}" in each["description"], name
        assert each.get("x-unit") != "", name


def test_every_entry_of_the_glossary_is_used(monkeypatch):
    unused = set(result_fields.FIELDS)

    class Watched(dict):
        def __getitem__(self, name):
            unused.discard(name)
            return super().__getitem__(name)

    monkeypatch.setattr(result_fields, "FIELDS", Watched(result_fields.FIELDS))
    openapi_document()
    assert unused == set()


@pytest.mark.parametrize(
    ("place", "unit"),
    [
        ("Life.cycles", "cycles"),
        ("Life.reversals", "reversals"),
        ("Crack.final_length", "m"),
        ("Crack.final_delta_K", "MPa√m"),
        ("Rates.rate", "m/cycle"),
        ("Sampled.rate", "Hz"),
        ("Design.scatter", "log10 cycles"),
        ("GrowthFit.scatter", "log10 m/cycle"),
        ("Cycles.range", "that of the loading"),
        ("PropertyValues.E", "MPa"),
        ("PropertyValues.load_A", "N"),
        ("PostLifeCrack.a0", "m"),
        ("PostLifeStrain.strain_amplitude", "1"),
    ],
)
def test_units(document, place, unit):
    assert dict(every_field(document))[place]["x-unit"] == unit


@pytest.mark.parametrize(
    ("model", "options", "is_valid"),
    [
        ("PostLifeStrain", {"method": 3}, True),
        ("PostLifeStrain", {"method": "3"}, True),
        ("PostLifeStrain", {"method": None}, True),
        ("PostLifeStrain", {"method": "7"}, False),
        ("PostLifeStress", {"mean_stress": "goodmann"}, False),
        ("PostLifeStress", {"peterson": "0.2mm"}, True),
        ("PostLifeStress", {"decimal": ","}, True),
        ("PostLifeCrack", {"geometry": "C(T)"}, True),
    ],
)
def test_choices_refuse_only_what_the_server_does(document, model, options, is_valid):
    assert (not errors(options, document["components"]["schemas"][model], document)) == is_valid


@pytest.fixture(scope="module")
def closed(document):
    """The document, with no room in an answer for a key that it does not list."""
    closed = deepcopy(document)
    for name, schema in closed["components"]["schemas"].items():
        # These have further keys by the kind of life, and by the method.
        if name not in ("Prediction", "SpectrumLife"):
            schema["additionalProperties"] = False
    return closed


def answer_errors(answer, served, document):
    content = described_route(document, served)["responses"]["200"]["content"]
    return errors(answer, content[JSON]["schema"], document)


def test_what_the_commands_print_fits_their_routes(closed):
    checked = 0
    for line, printed in told().items():
        for served in API_ROUTES.values():
            if line.startswith(f"{served.operation.name} ") and "export" not in line:
                assert answer_errors(printed, served, closed) == [], line
                checked += line in MORE_COMMANDS
    assert checked >= 13


def test_lives_at_nodes_fit_only_their_own_shape(api, closed):
    files = {"history": {"text": FILES["road.csv"]}, "nodes": {"text": MORE_FILES["nodes.csv"]}}
    for kind in ("stress", "strain"):
        answer = api.post(f"/api/v1/life/{kind}", json={"material": "man-ten", **files}).json()
        shapes = closed["components"]["schemas"]
        assert errors(answer, shapes["NodeLives"], closed) == []
        assert errors(answer, shapes[f"{kind.title()}Prediction"], closed) != []


def route_of(request):
    """The route of a line of the story, its path as a client writes it, and its query."""
    address, _, query = request.partition("?")
    if address in API_ROUTES:
        return API_ROUTES[address], address.split()[1], parse_qsl(query)
    method, path = address.split()
    _, first, rest = path.split("/", 2)
    served = next(r for name, r in API_ROUTES.items() if name.startswith(f"{method} /{first}/{{"))
    return served, f"/{first}/{quote(rest, safe='')}", []


def typed_values(pairs, properties, media_type):
    """The options in the types that their schemas say, with every default, as clients send it."""
    values = {name: each["default"] for name, each in properties.items() if "default" in each}
    for name, text in pairs:
        types, value = types_in(properties[name]), text
        if text in FILES and media_type == JSON:
            value = {"name": text, "text": FILES[text]}
        elif "string" not in types:
            value = float(text)
        if "object" in types:
            values[name] = values.get(name, {}) | dict([text.split("=")])
        else:
            values[name] = [*values.get(name, ()), value] if "array" in types else value
    return values


@pytest.mark.parametrize("wanted", [JSON, FORM])
def test_requests_that_follow_the_document_tell_the_story(document, starter_file, tmp_path, wanted):
    with serving(shutil.copy(starter_file, tmp_path)) as api:
        for request, words, options in STORY:
            served, path, query = route_of(request)
            pairs, sent = [*query, *pairs_of(options)], {}
            if served.method == "GET":
                sent = {"params": pairs}
            else:
                bodies = described_route(document, served)["requestBody"]["content"]
                media_type = wanted if wanted in bodies else JSON
                model = resolved(bodies[media_type]["schema"], document)
                values = typed_values(pairs, model["properties"], media_type)
                assert errors(values, model, document) == [], request
                sent = {"json": values} if media_type == JSON else {"files": form_parts(values)}
            answer = api.request(served.method, f"/api/v1{path}", **sent).json()
            printed = told()[" ".join([words, *arguments_of(options)])]
            assert steady(answer) == steady(printed), request


def form_parts(values):
    return [
        (name, (each, FILES[each]) if each in FILES else (None, str(each)))
        for name, value in values.items()
        for each in (value if isinstance(value, list) else [value])
    ]
