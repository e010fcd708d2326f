"""The routes of the service as methods."""

import os
import urllib.parse
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from . import errors, npz
from .answers import Booleans, Chain, Locations
from .complex import Complex
from .options import (
    DEFAULT_FIELDS,
    ArrangeOptions,
    BooleanOptions,
    Format,
    InputOptions,
    LocateOptions,
    ModelOptions,
    Output,
    TriangulateOptions,
)
from .request import Encoder, Model, NotTextError, coordinates_of
from .transport import Response, Transport

Operator = Literal["boundary", "coboundary"]


class Client:
    """Calls the larchain service at `url`. Threads can share a client, and it can be pickled.

    `token` is by default `LARCHAIN_TOKEN`. `timeout` bounds each wait for the network, in seconds.
    A lost answer is asked for again `retries` times, and a busy service is waited for up to `busy_timeout` seconds.

    A method that takes a `format` returns the bytes of that file in place of its usual answer.
    """

    def __init__(
        self,
        url: str = "http://localhost:8080",
        *,
        token: str | None = None,
        timeout: float | None = 600,
        retries: int = 2,
        busy_timeout: float = 120,
    ) -> None:
        token = os.environ.get("LARCHAIN_TOKEN", "") if token is None else token
        self._transport = Transport(url, token.strip(), timeout, retries, busy_timeout)

    @property
    def url(self) -> str:
        """Where the service is."""
        return self._transport.url

    @overload
    def arrange(self, model: Model, *, format: None = None, **options: Unpack[ArrangeOptions]) -> Complex: ...
    @overload
    def arrange(self, model: Model, *, format: Format, **options: Unpack[ArrangeOptions]) -> bytes: ...
    def arrange(
        self, model: Model, *, format: Format | None = None, **options: Unpack[ArrangeOptions]
    ) -> Complex | bytes:
        """The cells into which a model's edges cut the plane, or its faces cut space."""
        return self._complex("/v1/arrangements", model, format, options)

    @overload
    def triangulate(self, model: Model, *, format: None = None, **options: Unpack[TriangulateOptions]) -> Complex: ...
    @overload
    def triangulate(self, model: Model, *, format: Format, **options: Unpack[TriangulateOptions]) -> bytes: ...
    def triangulate(
        self, model: Model, *, format: Format | None = None, **options: Unpack[TriangulateOptions]
    ) -> Complex | bytes:
        """A model's region or surface as simplices, or the Delaunay complex of bare points."""
        return self._complex("/v1/triangulations", model, format, options)

    @overload
    def model(self, model: Model, *, format: None = None, **options: Unpack[ModelOptions]) -> Complex: ...
    @overload
    def model(self, model: Model, *, format: Format, **options: Unpack[ModelOptions]) -> bytes: ...
    def model(self, model: Model, *, format: Format | None = None, **options: Unpack[ModelOptions]) -> Complex | bytes:
        """A model evaluated, welded and completed, with nothing intersected."""
        return self._complex("/v1/models", model, format, options)

    @overload
    def boolean(
        self, expression: str, operands: Mapping[str, Model], *, format: None = None, **options: Unpack[BooleanOptions]
    ) -> Complex: ...
    @overload
    def boolean(
        self, expression: str, operands: Mapping[str, Model], *, format: Format, **options: Unpack[BooleanOptions]
    ) -> bytes: ...
    def boolean(
        self,
        expression: str,
        operands: Mapping[str, Model],
        *,
        format: Format | None = None,
        **options: Unpack[BooleanOptions],
    ) -> Complex | bytes:
        """The result of one expression, such as `a - (b | c)`, of the named operands."""
        if format is not None:
            return self.booleans([expression], operands, format=format, output="models", **options)
        (result,) = self.booleans([expression], operands, output="models", **options).results
        if result.unbounded:
            errors.warn([f"{expression!r} also holds the outside, and the Complex has only its bounded cells"])
        assert result.model is not None
        return result.model

    @overload
    def booleans(
        self,
        expressions: str | Sequence[str],
        operands: Mapping[str, Model],
        *,
        format: None = None,
        output: Output | None = None,
        **options: Unpack[BooleanOptions],
    ) -> Booleans: ...
    @overload
    def booleans(
        self,
        expressions: str | Sequence[str],
        operands: Mapping[str, Model],
        *,
        format: Format,
        output: Output | None = None,
        **options: Unpack[BooleanOptions],
    ) -> bytes: ...
    def booleans(
        self,
        expressions: str | Sequence[str],
        operands: Mapping[str, Model],
        *,
        format: Format | None = None,
        output: Output | None = None,
        **options: Unpack[BooleanOptions],
    ) -> Booleans | bytes:
        """Any number of expressions over one arrangement of the operands, as chains of its atoms and as models."""
        if not isinstance(operands, Mapping):
            raise TypeError("`operands` must map each name to a model, as in {'a': first, 'b': second}")
        encoder = Encoder()
        body, content_type = encoder.booleans([expressions] if isinstance(expressions, str) else expressions, operands)
        query = {**options, "output": output}
        if format is not None:
            return self._file("/v1/booleans", body, content_type, format, query)
        answer = self._arrays("/v1/booleans", body, content_type, _with_default_fields(query))
        booleans = Booleans.from_answer(answer, _stays_y_down(encoder, options))
        errors.warn(booleans.warnings)
        return booleans

    def chain(
        self,
        model: Model,
        dimension: int,
        cells: ArrayLike,
        apply: Operator | Sequence[Operator],
        *,
        coefficients: ArrayLike | None = None,
        **options: Unpack[InputOptions],
    ) -> Chain:
        """Applies `boundary` and `coboundary`, in the order given, to cells of a model. `cells` may be a mask."""
        cells = np.asarray(cells)
        members = {
            "dimension": dimension,
            "cells": np.flatnonzero(cells) if cells.dtype == bool else cells,
            "coefficients": None if coefficients is None else np.asarray(coefficients),
            "apply": [apply] if isinstance(apply, str) else apply,
        }
        return Chain.from_answer(self._query("/v1/chains", model, members, options))

    def locate(self, model: Model, points: Any, **options: Unpack[LocateOptions]) -> Locations:
        """The cell of a model that holds each of `points`: an array of shape (n, d), or Shapely's or GeoPandas's."""
        return Locations.from_answer(self._query("/v1/locations", model, {"points": coordinates_of(points)}, options))

    def healthy(self) -> bool:
        """Whether the service is alive. This is asked once, with no retry."""
        return self._probe("/healthz")

    def ready(self) -> bool:
        """Whether the service takes requests, which it stops doing when it shuts down."""
        return self._probe("/readyz")

    def metrics(self) -> str:
        """The service's metrics, in the text format of Prometheus."""
        return self._transport.request("/metrics").body.decode()

    def post(self, route: str, body: bytes, content_type: str | None = None, /, **options: object) -> Response:
        """Sends a body as it is to a route such as `/v1/arrangements`. Failures raise, and nothing is decoded."""
        query = {name: _query_value(value) for name, value in options.items() if value is not None}
        return self._transport.request(f"{route}?{urllib.parse.urlencode(query)}", body, content_type)

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def _complex(self, route: str, model: Model, format: Format | None, options: Mapping[str, Any]) -> Complex | bytes:
        encoder = Encoder()
        body = encoder.model(model)
        if format is not None:
            return self._file(route, body, None, format, options)
        answer = self._arrays(route, body, None, _with_default_fields(options))
        errors.warn(answer["warnings"])
        return Complex(answer, y_down=_stays_y_down(encoder, options))

    def _query(self, route: str, model: Model, members: Mapping[str, Any], options: Mapping[str, Any]) -> Any:
        """Asks about a model on a route that takes it inside JSON."""
        try:
            body = Encoder().document({"model": model, **members})
        except NotTextError as error:
            if error.file is not model:
                raise
            # A binary file is read by a request of its own, which applies the options for reading.
            read = self._complex("/v1/models", error.content, None, {**options, "fields": None})
            body = Encoder().document({"model": read, **members})
            options = {"fields": options.get("fields"), "tolerance": 0}
        answer = self._arrays(route, body, None, options)
        errors.warn(answer.get("warnings", []))
        return answer

    def _arrays(self, route: str, body: bytes, content_type: str | None, options: Mapping[str, Any]) -> Any:
        response = self.post(route, body, content_type, format="npz", **options)
        if response.headers.get_content_type() != npz.MEDIA_TYPE:
            raise response.error()
        return npz.decode(response.body)

    def _file(
        self, route: str, body: bytes, content_type: str | None, format: Format, options: Mapping[str, Any]
    ) -> bytes:
        response = self.post(route, body, content_type, format=format, **options)
        errors.warn(response.warnings)
        return response.body

    def _probe(self, route: str) -> bool:
        try:
            return self._transport.exchange(route).status == 200
        except errors.UnreachableError:
            return False


def _with_default_fields(options: Mapping[str, Any]) -> Mapping[str, Any]:
    return {**options, "fields": DEFAULT_FIELDS} if options.get("fields") is None else options


def _stays_y_down(encoder: Encoder, options: Mapping[str, Any]) -> bool:
    return encoder.y_down and options.get("svg_y") != "up" and not options.get("normalize")


def _query_value(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, np.ravel(value) if isinstance(value, np.ndarray) else value))
    return str(value)
