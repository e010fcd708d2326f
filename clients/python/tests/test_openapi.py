"""The client offers what the OpenAPI document describes, no more and no less."""

import json
import typing

import pytest

import larchain
from larchain import options

METHODS = {
    "/v1/arrangements": "arrange",
    "/v1/booleans": "booleans",
    "/v1/chains": "chain",
    "/v1/locations": "locate",
    "/v1/models": "model",
    "/v1/triangulations": "triangulate",
    "/healthz": "healthy",
    "/readyz": "ready",
    "/metrics": "metrics",
}


@pytest.fixture(scope="module")
def document(root):
    return json.loads((root / "openapi/openapi.json").read_text())


def words_of_type(hint):
    if typing.get_origin(hint) is typing.Literal:
        return set(typing.get_args(hint))
    return set().union(*map(words_of_type, typing.get_args(hint)))


def words_of_schema(schema):
    inner = schema.get("anyOf", []) + ([schema["items"]] if "items" in schema else [])
    return set(schema.get("enum", [])).union(*map(words_of_schema, inner))


def test_every_route_has_a_method(document):
    assert document["paths"].keys() == METHODS.keys()
    assert all(callable(getattr(larchain.Client, name)) for name in METHODS.values())


@pytest.mark.parametrize("route", [route for route in METHODS if route.startswith("/v1")])
def test_a_method_has_the_options_of_its_route_with_their_values(document, route):
    hints = typing.get_type_hints(getattr(larchain.Client, METHODS[route]))
    (keywords,) = typing.get_args(hints["options"])
    typed = typing.get_type_hints(keywords) | {name: hints[name] for name in ("format", "output") if name in hints}
    described = {option["name"]: option["schema"] for option in document["paths"][route]["post"]["parameters"]}
    if route in ("/v1/chains", "/v1/locations"):
        # Their formats are JSON and npz, which the method decodes.
        described.pop("format", None)
    assert typed.keys() == described.keys()
    for name, schema in described.items():
        assert words_of_type(typed[name]) == words_of_schema(schema), name


def test_every_member_of_a_complex_is_an_attribute(document):
    schema = document["components"]["schemas"]["Complex"]
    fields = schema["properties"].keys() - set(schema["required"])
    assert fields == words_of_type(options.Field)
    assert fields <= set(dir(larchain.Complex))


def test_every_error_code_has_an_exported_exception(document):
    kinds = larchain.ServiceError.__subclasses__()
    assert {kind.code for kind in kinds} == set(document["components"]["schemas"]["ProblemCode"]["enum"])
    assert {kind.__name__ for kind in kinds} <= set(larchain.__all__)
