"""A cell complex as NumPy arrays."""

import itertools
import json
import os
import zipfile
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NotRequired, Self, TypedDict, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import conversions, extras, npz, picture
from .arrays import Floats, Integers, Ragged, Records, offsets_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from scipy.sparse import csc_array, csr_array
    from trimesh import Trimesh

Value = TypeVar("Value")
_SUMMARY = ("dimension", "counts", "measure", "tolerance", "warnings")
_CELL_LETTERS = "VEFC"


class Origin(TypedDict):
    """An element of the input, as an entry of `sources` or `parents`."""

    operand: NotRequired[str]
    name: NotRequired[str]
    index: int
    id: NotRequired[str]


# Each reader takes a field as npz or JSON has it, and gives it the one type that it has in a Complex.


def _read_floats(value: Any) -> Floats:
    return np.asarray(value, np.float64)


def _read_indices(value: Any) -> Integers:
    return np.asarray(value, np.uint32)


def _read_edges(value: Any) -> Integers:
    return _read_indices(value).reshape(-1, 2)


def _read_ragged(value: Any, read_values: Callable[[Any], Any]) -> Ragged[Any]:
    if isinstance(value, Ragged):
        return value
    offsets = _read_indices(offsets_of([len(entries) for entries in value]))
    return Ragged(offsets, read_values(list(itertools.chain.from_iterable(value))))


def _read_lists(value: Any) -> Ragged[Integers]:
    return _read_ragged(value, _read_indices)


def _read_loops(value: Any) -> Ragged[Ragged[Integers]]:
    return _read_ragged(value, _read_lists)


def _read_triangles(value: Any) -> Ragged[Integers]:
    return _read_ragged(value, lambda triangles: _read_indices(triangles).reshape(-1, 3))


def _read_cells(value: Any) -> list[Ragged[Integers]]:
    return [_read_lists(cells) for cells in value]


def read_origins(value: Any) -> Ragged[list[Origin]]:
    """Reads `sources` or `parents`."""
    keys = {"operand": str, "name": str, "index": int, "id": str}
    return _read_ragged(value, lambda origins: Records.from_dicts(origins, keys))


def _read_operators(value: Any) -> dict[str, dict[str, Any]]:
    types = {"indptr": np.uint32, "indices": np.uint32, "data": np.int8}
    return {
        dimension: {"shape": matrix["shape"]} | {key: np.asarray(matrix[key], kind) for key, kind in types.items()}
        for dimension, matrix in value.items()
    }


_READERS: dict[str, Callable[[Any], Any]] = {"boundary": _read_operators}


class _Field(Generic[Value]):
    """An attribute of a Complex for an optional field. Without a reader it stays as JSON has it."""

    def __init__(self, read: Callable[[Any], Value] | None = None) -> None:
        self._read = read

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name
        if self._read:
            _READERS[name] = self._read

    @overload
    def __get__(self, instance: None, _: type) -> Self: ...
    @overload
    def __get__(self, instance: "Complex", _: type) -> Value: ...
    def __get__(self, instance: "Complex | None", _: type) -> Any:
        return self if instance is None else instance._field(self._name)


class Complex:
    """The cells that a route answers with. Each field of docs/api.md is an attribute, if it was asked for."""

    V = _Field(_read_floats)
    EV = _Field(_read_edges)
    FV = _Field(_read_lists)
    CV = _Field(_read_lists)
    VV = _Field(_read_lists)
    VE = _Field(_read_lists)
    VF = _Field(_read_lists)
    VC = _Field(_read_lists)
    EE = _Field(_read_lists)
    EF = _Field(_read_lists)
    EC = _Field(_read_lists)
    FE = _Field(_read_lists)
    FF = _Field(_read_lists)
    FC = _Field(_read_lists)
    CE = _Field(_read_lists)
    CF = _Field(_read_lists)
    CC = _Field(_read_lists)
    cells = _Field(_read_cells)
    measures = _Field(_read_floats)
    centroids = _Field(_read_floats)
    bounds = _Field(_read_floats)
    loops = _Field(_read_loops)
    bridged = _Field(_read_lists)
    triangles = _Field(_read_triangles)
    components = _Field(_read_lists)
    blocks = _Field(_read_lists)
    radial = _Field(_read_lists)
    sources = _Field(read_origins)
    parents = _Field(read_origins)
    properties = _Field[list[dict[str, Any]]]()
    crs = _Field[Any]()
    captions = _Field[list[list[str]]]()
    layers = _Field[list[str]]()
    betti = _Field[list[int]]()

    def __init__(self, answer: Mapping[str, Any], *, y_down: bool = False) -> None:
        """Takes a Complex as JSON has it. `y_down` draws its picture with y pointing down, as in SVG."""
        self.dimension: int = answer["dimension"]
        self.counts: list[int] = answer["counts"]
        self.measure: float = answer["measure"]
        self.tolerance: float = answer["tolerance"]
        self.warnings: list[str] = answer["warnings"]
        self.y_down = y_down
        #: The optional fields that it has, by name. `boundary` is here as plain arrays, which need no SciPy.
        self.fields: dict[str, Any] = {
            name: _READERS[name](value) if name in _READERS else value
            for name, value in answer.items()
            if name not in _SUMMARY
        }
        # An empty list in JSON does not say how many coordinates its points would have.
        for name in ("V", "centroids", "bounds"):
            if name in self.fields and self.fields[name].ndim == 1:
                self.fields[name] = self.fields[name].reshape(0, max(2, self.dimension))

    def _field(self, name: str) -> Any:
        if name not in self.fields:
            raise AttributeError(
                f"this Complex has no {name!r}: ask for it with `fields=[*larchain.DEFAULT_FIELDS, {name!r}]`, "
                f"if it applies to dimension {self.dimension}"
            )
        return self.fields[name]

    @cached_property
    def boundary(self) -> "dict[int, csc_array]":
        """The signed boundary operators: `boundary[k] @ chain` is the boundary of a chain of k-cells."""
        sparse = extras.require("scipy.sparse")
        # The signs are widened, since their products are summed in their own type.
        return {
            int(dimension): sparse.csc_array(
                (matrix["data"].astype(np.int32), matrix["indices"], matrix["indptr"]), tuple(matrix["shape"])
            )
            for dimension, matrix in self._field("boundary").items()
        }

    def incidence(self, name: str) -> "csr_array":
        """A field such as `FV` or `FF` as a characteristic matrix, with a row for each of its lists."""
        if len(name) != 2 or not set(name) <= set(_CELL_LETTERS):
            raise ValueError(f"{name!r} is not two of the letters V, E, F and C")
        lists = self._field(name)
        if not isinstance(lists, Ragged):
            lists = Ragged(np.arange(0, lists.size + 1, 2), lists.ravel())
        dimension = _CELL_LETTERS.index(name[1])
        shape = (len(lists), self.counts[dimension] if dimension < len(self.counts) else 0)
        ones = np.ones(len(lists.values), np.int32)
        matrix = extras.require("scipy.sparse").csr_array((ones, (lists.rows, lists.values)), shape)
        # A face that touches itself lists a vertex twice.
        matrix.data[:] = 1
        return matrix

    def to_shapely(self, dimension: int | None = None) -> NDArray[np.object_]:
        """A Point, LineString or Polygon for each cell of this dimension, by default the top one."""
        return conversions.to_shapely(self, self.dimension if dimension is None else dimension)

    def to_geodataframe(self) -> "GeoDataFrame":
        """A row for each top cell, with its `properties` as columns, in the input's reference system."""
        return conversions.to_geodataframe(self)

    def to_trimesh(self, cells: ArrayLike | None = None) -> "Trimesh":
        """The surface of the solids, facing outwards; or the faces, if there are no solids.

        `cells` picks top cells, by their indices or by a mask. Walls between two that are picked are left out.
        """
        return conversions.to_trimesh(self, cells)

    def to_dict(self) -> dict[str, Any]:
        """The Complex as JSON has it."""
        answer: dict[str, Any] = json.loads(self._json())
        return answer

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an `.npz` or `.json` file, which `Complex.load` opens and which the service reads as a model."""
        path = Path(path)
        match path.suffix.lower():
            case ".json":
                path.write_bytes(self._json().encode())
            case ".npz":
                archive = npz.Archive()
                path.write_bytes(archive.pack(json.dumps(self._document(archive))))
            case _:
                raise ValueError(
                    f"{path.name!r} is not .npz or .json: the service writes other formats, "
                    "as in `client.model(complex, format='stl')`"
                )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Opens a Complex that `save`, the service or the command line has written, as npz or JSON."""
        data = Path(path).read_bytes()
        try:
            return cls(npz.decode(data, verify=True))
        except (ValueError, KeyError, TypeError, OverflowError, zipfile.BadZipFile) as error:
            raise ValueError(
                f"{os.fspath(path)!r} is not a saved Complex ({error!r}); `client.model(path)` reads any model"
            ) from error

    def summary(self) -> dict[str, Any]:
        """The members that every Complex has."""
        return {name: getattr(self, name) for name in _SUMMARY}

    def _json(self) -> str:
        return json.dumps(self.summary() | self.fields, separators=(",", ":"), default=lambda array: array.tolist())

    def _document(self, archive: npz.Archive) -> dict[str, Any]:
        """The JSON document of the npz form, whose arrays go into `archive`."""

        def refer(value: Any, path: str) -> Any:
            if path in ("properties", "crs"):
                return archive.add_json(value, path)
            if path == "cells":
                return [refer(cells, f"{path}/{dimension}") for dimension, cells in enumerate(value)]
            if isinstance(value, dict):
                return {key: refer(member, f"{path}/{key}") for key, member in value.items()}
            return archive.add(value, path) if isinstance(value, np.ndarray | Ragged) else value

        return self.summary() | {name: refer(value, name) for name, value in self.fields.items()}

    def __repr__(self) -> str:
        return f"<Complex of dimension {self.dimension}, counts {self.counts}, measure {self.measure:.6g}>"

    def _repr_mimebundle_(self, **_: Sequence[str] | None) -> dict[str, str]:
        """The picture that a notebook shows."""
        return picture.draw(self)
