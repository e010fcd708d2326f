"""The body of a request, from whatever the user has for a model."""

import json
import os
import secrets
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import extras, geojson, npz
from .arrays import Ragged
from .complex import Complex


class HasGeoInterface(Protocol):
    """A Shapely geometry, a GeoDataFrame, a GeoSeries, or anything else that describes itself as GeoJSON."""

    @property
    def __geo_interface__(self) -> Any: ...


class TrimeshGeometry(Protocol):
    """A mesh, scene, path or point cloud of trimesh."""

    def apply_transform(self, matrix: Any, /) -> Any: ...


File: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]
Model: TypeAlias = File | Mapping[str, Any] | NDArray[Any] | Sequence[Any] | Complex | HasGeoInterface | TrimeshGeometry

# The keys of a model or a request whose values may be binary arrays.
_ARRAY_KEYS = {"V", "EV", "FV", "CV", "FE", "CF", "VE", "VF", "VC", "EF", "FC", "cells", "loops", "bridged"}
_ARRAY_KEYS |= {"triangles", "segments", "points", "coefficients", "indptr", "indices", "data"}
# The files that JSON can hold as text, under a key that is also their extension.
_TEXT_FORMATS = ("svg", "dxf", "wkt", "obj", "off", "stl")
_MAX_PATH = 1024


class NotTextError(ValueError):
    """A file cannot stand inside JSON. Its `content` is kept, since a stream can be read only once."""

    file: object
    content: bytes


class Encoder:
    """Encodes one request. Its arrays go as binary, and a file that is a whole body or operand goes as it is."""

    def __init__(self) -> None:
        #: Whether the request holds an SVG, or a Complex that was made of one.
        self.y_down = False
        self._archive = npz.Archive()

    def model(self, model: Model) -> bytes:
        """The body that is one model."""
        if _is_file(model):
            return self._read(model)[0]
        return self._pack(self._model(model))

    def document(self, members: Mapping[str, Any]) -> bytes:
        """The body that is a JSON object with models in it."""
        return self._pack(self._object(members))

    def booleans(self, expressions: Sequence[str], operands: Mapping[str, Model]) -> tuple[bytes, str | None]:
        """The body for `/v1/booleans`, and its media type if it is a form."""
        if not any(map(_is_file, operands.values())):
            return self.document({"operands": operands, "expressions": list(expressions)}), None
        for name in operands:
            if name == "expression" or not name.isprintable() or '"' in name or "\\" in name:
                raise ValueError(f"{name!r} cannot name an operand where one is a file: choose another name")
        parts = [(name, self.model(model)) for name, model in operands.items()]
        parts += [("expression", expression.encode()) for expression in expressions]
        boundary = secrets.token_hex(16)
        pieces = []
        for name, content in parts:
            pieces += [
                f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n'.encode(),
                content,
                b"\r\n",
            ]
        return b"".join([*pieces, f"--{boundary}--\r\n".encode()]), f"multipart/form-data; boundary={boundary}"

    def _pack(self, document: str) -> bytes:
        archive, self._archive = self._archive, npz.Archive()
        return archive.pack(document)

    # The methods below return JSON text, so that the GeoJSON which GEOS writes need not be parsed again.

    def _model(self, model: Any) -> str:
        if _is_file(model):
            return self._file(model)
        if isinstance(model, Complex):
            self.y_down |= model.y_down
            return self._object(model.summary() | _fields_that_hold_cells(model))
        if isinstance(model, Mapping):
            # GeoJSON and TopoJSON have a `type`, and the user's own keys below it.
            return _json(model) if "type" in model else self._object(model)
        if extras.is_instance(model, "geopandas", "GeoDataFrame", "GeoSeries"):
            return geojson.from_table(model)
        if _has_geometries(model):
            return geojson.from_geometries(model)
        if extras.is_instance(model, "trimesh.parent", "Geometry"):
            return self._object(_from_trimesh(model))
        if hasattr(model, "__geo_interface__"):
            return _json(model.__geo_interface__)
        if isinstance(model, np.ndarray | list | tuple):
            return self._object(_from_coordinates(model))
        raise TypeError(
            f"a {type(model).__name__} is no model: give a path, bytes, a dict, an array of coordinates, "
            "Shapely geometries, a GeoDataFrame, a trimesh mesh or a Complex"
        )

    def _object(self, members: Mapping[str, Any]) -> str:
        self.y_down |= "svg" in members
        return _join_members((key, self._member(key, value)) for key, value in members.items())

    def _member(self, key: str, value: Any) -> str:
        match key, value:
            case "model" | "domain" | "arrange", _:
                return self._model(value)
            case "struct" | "models", list() | tuple():
                return f"[{','.join(map(self._model, value))}]"
            case "operands" | "definitions", Mapping():
                return _join_members((name, self._model(model)) for name, model in value.items())
            case "boundary", Mapping():
                return _join_members((dimension, self._object(matrix)) for dimension, matrix in value.items())
            case "cells", [Ragged(), *_]:
                return f"[{','.join(self._member(key, cells) for cells in value)}]"
            case _, Ragged() if key in _ARRAY_KEYS:
                return _json(self._archive.add(value))
            case _, np.ndarray() if key in _ARRAY_KEYS and _is_binary(value):
                return _json(self._archive.add(value))
            case _ if key in _ARRAY_KEYS and extras.is_instance(value, "scipy.sparse", "sparray", "spmatrix"):
                rows = (value != 0).tocsr()
                return self._member(key, Ragged(rows.indptr, rows.indices))
            case _:
                return _json(value)

    def _file(self, file: Any) -> str:
        content, kind = self._read(file)
        try:
            text = content.decode("utf-8-sig")
            if kind in _TEXT_FORMATS and "\0" not in text:
                return _json({kind: text})
            if isinstance(json.loads(text), dict | list):
                return text
        except ValueError:
            pass
        name = repr(os.fspath(file)) if isinstance(file, str | os.PathLike) else "this file"
        error = NotTextError(
            f"{name} cannot stand inside another model, since it is not JSON, SVG, or a text file whose extension "
            "gives its format: put `client.model(file)` in its place"
        )
        error.file, error.content = file, content
        raise error

    def _read(self, file: Any) -> tuple[bytes, str]:
        """The bytes of a file, and its format as far as its name or its start tells."""
        name = getattr(file, "name", "")
        if isinstance(file, str) and (len(file) > _MAX_PATH or "\n" in file or file.startswith(("<", "{"))):
            raise ValueError("a str is taken as a path: pass the content of a file as bytes, with `text.encode()`")
        if isinstance(file, str | os.PathLike):
            name = os.fspath(file)
            file = Path(name).expanduser().read_bytes()
        elif hasattr(file, "read"):
            file = file.read()
        content = file.encode() if isinstance(file, str) else bytes(file)
        kind = "svg" if b"<svg" in content[:4096] and b"{" not in content[:4] else Path(str(name)).suffix[1:].lower()
        self.y_down |= kind in ("svg", "svgz")
        return content, kind


def coordinates_of(points: Any) -> NDArray[Any]:
    """Points to locate, as an array with a row for each."""
    if extras.is_instance(points, "geopandas", "GeoDataFrame", "GeoSeries"):
        points = np.asarray(points.geometry.values)
    if not _has_geometries(points):
        array = np.asarray(points, np.float64)
        return np.atleast_2d(array) if array.size else array
    shapely = extras.require("shapely")
    points = np.asarray(points, object).ravel()
    others = np.flatnonzero((shapely.get_type_id(points) != shapely.GeometryType.POINT) | shapely.is_empty(points))
    if len(others):
        raise ValueError(f"only points can be located, and entry {others[0]} is {points[others[0]]!r}")
    return np.asarray(shapely.get_coordinates(points, include_z=shapely.has_z(points).all()))


def _is_file(model: object) -> bool:
    return isinstance(model, str | os.PathLike | bytes | bytearray | memoryview) or callable(
        getattr(type(model), "read", None)
    )


def _has_geometries(model: Any) -> bool:
    """Whether this is a Shapely geometry, or a sequence that starts with one after any None."""
    if isinstance(model, list | tuple) or getattr(model, "dtype", None) is not None and model.dtype.kind == "O":
        model = next((item for item in model if item is not None), None)
    return extras.is_instance(model, "shapely", "Geometry")


def _is_binary(array: NDArray[Any]) -> bool:
    """Whether the service reads this array as it is. Any other goes as JSON."""
    is_plain = array.dtype.kind in "iub" or array.dtype in (np.float32, np.float64)
    return is_plain and array.size > 0 and array.ndim > 0 and not np.ma.is_masked(array)


def _from_coordinates(coordinates: Any) -> dict[str, Any]:
    """Points of shape (n, d), segments of shape (n, 2, d), or polygons with k corners of shape (n, k, d)."""
    # Where V and FV have one shape, as for a tetrahedron, the pair would pass for two polygons.
    if isinstance(coordinates, tuple) and [getattr(item, "ndim", 0) for item in coordinates] == [2, 2]:
        raise ValueError("give vertices and cells as a dict, such as {'V': V, 'FV': FV}")
    try:
        array = np.asanyarray(coordinates)
    except ValueError:
        array = np.empty((), object)
    if array.shape == (0,):
        return {"V": []}
    if array.dtype.kind not in "iuf" or array.ndim not in (2, 3):
        raise ValueError(
            "an array must hold numbers: points (n, d), segments (n, 2, d), or polygons with k corners (n, k, d), "
            f"and this is {array.dtype} of shape {array.shape}"
        )
    if array.ndim == 2:
        return {"V": array}
    count, corners, dimension = array.shape
    if corners == 2:
        return {"segments": array}
    return {"V": array.reshape(-1, dimension), "FV": np.arange(count * corners, dtype=np.uint32).reshape(-1, corners)}


def _from_trimesh(geometry: Any) -> dict[str, Any]:
    if extras.is_instance(geometry, "trimesh", "Scene"):
        members = []
        for node in geometry.graph.nodes_geometry:
            matrix, name = geometry.graph[node]
            members.append({"name": str(node), "struct": [{"matrix": matrix}, geometry.geometry[name]]})
        return {"struct": members}
    if not hasattr(geometry, "vertices"):
        raise TypeError(f"a {type(geometry).__name__} of trimesh has no vertices: make a mesh of it first")
    vertices = np.asarray(geometry.vertices)
    if hasattr(geometry, "entities"):
        lines = [entity.discrete(vertices) for entity in geometry.entities]
        segments = [np.stack([line[:-1], line[1:]], axis=1) for line in lines if len(line) > 1]
        return {"segments": np.concatenate(segments) if segments else []}
    if _was_single_precision(vertices):
        vertices = vertices.astype(np.float32)
    return {"V": vertices, "FV": np.asarray(geometry.faces)} if hasattr(geometry, "faces") else {"V": vertices}


def _was_single_precision(vertices: NDArray[Any]) -> bool:
    """Whether trimesh has widened these from a file such as STL, which needs a larger default tolerance.

    Round numbers fit single precision too, but were never rounded to it.
    """
    with np.errstate(over="ignore"):
        return np.array_equal(vertices, vertices.astype(np.float32)) and bool((vertices * 2**12 % 1).any())


def _fields_that_hold_cells(complex: Complex) -> dict[str, Any]:
    """Those fields from which the service reads a Complex. The usual ones suffice, if it has them."""
    if "V" not in complex.fields:
        raise ValueError("a Complex without `V` is no model: ask for it, and for its cells, in `fields`")
    usual = [["V"], ["V", "EV"], ["V", "EV", "FE", "loops"], ["V", "EV", "FE", "loops", "CF"]]
    if complex.dimension < len(usual) and complex.fields.keys() >= set(usual[complex.dimension]):
        return {name: complex.fields[name] for name in usual[complex.dimension]}
    return {name: value for name, value in complex.fields.items() if name in _ARRAY_KEYS or name == "boundary"}


def _join_members(members: Iterable[tuple[object, str]]) -> str:
    return "{" + ",".join(f"{json.dumps(str(key))}:{text}" for key, text in members) + "}"


def _json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> Any:
    """A value that the json module does not know, as one that it does."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"a {type(value).__name__} cannot be part of a model")
