"""Reads files and Dask collections in chunks, and learns what planning a job needs from each chunk."""

import json
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from .. import extras
from . import items
from .columns import Array
from .errors import InputError
from .scratch import Extent, Scratch

#: A path to a file or a folder, a Dask array, or a Dask DataFrame with a column of geometries.
Source: TypeAlias = Any
Reader: TypeAlias = Callable[..., Iterator[pa.Table]]

_SIMPLICES_PER_CHUNK = 500_000
_FEATURES_PER_CHUNK = 50_000
# The sample has one point for so many vertices, and at least so many points of each chunk.
_SAMPLE_STEP = 1000
_LEAST_SAMPLE = 2000
_PARQUET_SUFFIXES = (".parquet", ".geoparquet", ".pq")
# GeoParquet without the key `crs` is in longitude and latitude.
_DEFAULT_CRS_IDS = (("OGC", "CRS84"), ("EPSG", "4326"))


@dataclass(frozen=True)
class Layer:
    """An input that has been opened, but not read."""

    name: str
    #: A reader and its arguments for each part. An argument may be delayed.
    parts: list[tuple[Reader, tuple[Any, ...]]]
    dimension: int = 2
    has_features: bool = False
    is_single_precision: bool = False
    #: The key `crs` of GeoParquet's metadata, unless that is left out.
    reference: Mapping[str, Any] = field(default_factory=lambda: {"crs": None})


@dataclass(frozen=True)
class Chunk:
    """Items that were stored in the scratch folder, with their statistics."""

    extent: Extent
    schema: pa.Schema
    rows: int
    empty_rows: int
    vertices: int
    #: Infinite if there are no vertices.
    box: Array
    #: Points in random order, so that any first few are a sample too.
    sample: Array


def open_layer(source: Source, is_operand: bool) -> Layer:
    """Finds the parts of an input. An operand of an overlay is read with its properties."""
    if isinstance(source, str | os.PathLike):
        layer = _open_files(Path(source).expanduser().resolve(), is_operand)
    elif extras.is_instance(source, "dask.array", "Array"):
        layer = _open_array(source)
    elif extras.is_instance(source, "dask.dataframe", "DataFrame", "Series"):
        layer = _open_frame(source, is_operand)
    else:
        raise InputError(f"a {type(source).__name__} is no input: give a path, a Dask array or a Dask DataFrame")
    if is_operand and not layer.has_features:
        raise InputError(f"{layer.name}: an overlay takes polygons in GeoParquet or a DataFrame, and not an array")
    return layer


def scan(scratch: Scratch, name: str, reader: Reader, *arguments: Any) -> list[Chunk]:
    """Reads one part of an input into the scratch folder."""
    chunks = []
    for number, table in enumerate(reader(*arguments)):
        corners = items.corners_of(table)
        axes = corners.values.T
        box = np.array([[axis.min(initial=np.inf) for axis in axes], [axis.max(initial=-np.inf) for axis in axes]])
        sample = items.sample_of(table, max(_LEAST_SAMPLE, len(corners.values) // _SAMPLE_STEP))
        extent = scratch.scatter(f"{name}-{number}", [(0, table)])[0]
        empty_rows = int((corners.lengths == 0).sum())
        chunks.append(Chunk(extent, table.schema, len(table), empty_rows, len(corners.values), box, sample))
    return chunks


def sample_of_chunks(chunks: list[Chunk]) -> Array:
    """One sample, in which each chunk has the share that it has of the vertices."""
    rate = min(len(chunk.sample) / chunk.vertices for chunk in chunks if chunk.vertices)
    return np.concatenate([chunk.sample[: math.ceil(rate * chunk.vertices)] for chunk in chunks])


def common_reference(layers: list[Layer]) -> Mapping[str, Any]:
    """The reference system of several layers. One that states none is taken to be in that of the others."""
    stated = [layer for layer in layers if layer.reference != {"crs": None}]
    for layer in stated:
        first, other = _crs_identity(stated[0].reference), _crs_identity(layer.reference)
        if other != first:
            raise InputError(
                f"{stated[0].name} has the crs {first[:80]} and {layer.name} has {other[:80]}: project one to the other"
            )
    return (stated or layers)[0].reference


def _crs_identity(reference: Mapping[str, Any]) -> str:
    crs = reference.get("crs", {"id": {"authority": "OGC", "code": "CRS84"}})
    if not isinstance(crs, dict) or "id" not in crs:
        return json.dumps(crs, sort_keys=True)
    code = (str(crs["id"].get("authority")), str(crs["id"].get("code")))
    return ":".join(_DEFAULT_CRS_IDS[0] if code in _DEFAULT_CRS_IDS else code)


def _open_files(path: Path, is_operand: bool) -> Layer:
    if not path.exists():
        raise InputError(f"{path} does not exist")
    files = [path]
    if path.is_dir():
        found = (file for file in path.rglob("*") if file.suffix.lower() in (".npy", *_PARQUET_SUFFIXES))
        files = sorted(
            (file for file in found if file.is_file() and not _is_hidden(file.relative_to(path))), key=_natural_order
        )
    if not files:
        raise InputError(f"{path} holds no .npy or .parquet file")
    layers = [_open_file(file, is_operand) for file in files]
    first = layers[0]
    for layer in layers:
        if (layer.dimension, layer.has_features) != (first.dimension, first.has_features):
            raise InputError(f"{first.name} and {layer.name} differ: give only segments, triangles or GeoParquet")
    parts = [part for layer in layers for part in layer.parts]
    is_single = any(layer.is_single_precision for layer in layers)
    return Layer(str(path), parts, first.dimension, first.has_features, is_single, common_reference(layers))


def _is_hidden(file: Path) -> bool:
    return any(part.startswith((".", "_")) for part in file.parts)


def _natural_order(file: Path) -> list[str | int]:
    """Puts part.2 before part.10, which is the order in which Dask writes them."""
    return [int(run) if position % 2 else run for position, run in enumerate(re.split("([0-9]+)", str(file)))]


def _open_file(file: Path, is_operand: bool) -> Layer:
    with file.open("rb") as stream:
        start = stream.read(6)
    try:
        if start == b"\x93NUMPY":
            return _open_npy(file)
        if start.startswith(b"PAR1"):
            return _open_parquet(file, is_operand)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, OSError) as error:
        raise InputError(f"{file} cannot be read: {error!r}") from error
    raise InputError(f"{file} is neither .npy nor GeoParquet: convert it, as with GeoPandas's `to_parquet`")


def _open_npy(file: Path) -> Layer:
    array = np.load(file, mmap_mode="r")
    _check_array(array, str(file))
    starts = range(0, max(len(array), 1), _SIMPLICES_PER_CHUNK)
    parts: list[tuple[Reader, tuple[Any, ...]]] = [(_read_npy, (file, start)) for start in starts]
    return Layer(str(file), parts, array.shape[1], is_single_precision=_is_single_precision(array))


def _read_npy(file: Path, start: int) -> Iterator[pa.Table]:
    yield items.of_simplices(np.load(file, mmap_mode="r")[start : start + _SIMPLICES_PER_CHUNK], str(file), start)


def _open_array(array: Any) -> Layer:
    _check_array(array, "the array")
    blocks = array.rechunk({1: -1, 2: -1}).to_delayed().ravel()
    parts: list[tuple[Reader, tuple[Any, ...]]] = [
        (_read_block, (block, f"block {number} of the array")) for number, block in enumerate(blocks)
    ]
    return Layer("the array", parts, array.shape[1], is_single_precision=_is_single_precision(array))


def _read_block(block: Array, name: str) -> Iterator[pa.Table]:
    for start in range(0, max(len(block), 1), _SIMPLICES_PER_CHUNK):
        yield items.of_simplices(block[start : start + _SIMPLICES_PER_CHUNK], name, start)


def _check_array(array: Any, name: str) -> None:
    if array.shape[1:] not in ((2, 2), (3, 3)) or array.dtype.kind not in "iuf":
        raise InputError(
            f"{name} is {array.dtype} of shape {array.shape}: give segments (n, 2, 2) or triangles (n, 3, 3)"
        )


def _is_single_precision(array: Any) -> bool:
    """As in one request, this holds for the `V` of triangles, and not for `segments`."""
    return bool(array.shape[1] == 3 and array.dtype.kind == "f" and array.dtype.itemsize == 4)


def _open_parquet(file: Path, is_operand: bool) -> Layer:
    metadata = pq.read_metadata(file)
    if b"geo" not in (metadata.metadata or {}):
        raise InputError(f"{file} is Parquet without GeoParquet's metadata: write it with GeoPandas's `to_parquet`")
    geo = json.loads(metadata.metadata[b"geo"])
    primary = geo["primary_column"]
    column = geo["columns"][primary]
    if column["encoding"] != "WKB":
        raise InputError(f"{file} has its geometry as {column['encoding']!r}: write it with the encoding WKB")
    boxes = {path[0] for path in column.get("covering", {}).get("bbox", {}).values()}
    names = [name for name in pq.read_schema(file).names if not name.startswith("__") and name not in boxes]
    properties = [name for name in names if name not in geo["columns"]] if is_operand else None
    parts: list[tuple[Reader, tuple[Any, ...]]] = []
    first_row = 0
    for group in range(metadata.num_row_groups):
        parts.append((_read_row_group, (file, group, first_row, primary, properties)))
        first_row += metadata.row_group(group).num_rows
    if first_row == 0:
        parts = [(_read_table, (pq.read_schema(file).empty_table(), primary, properties, str(file), 0))]
    return Layer(str(file), parts, has_features=True, reference={key: column[key] for key in column.keys() & {"crs"}})


def _read_row_group(
    file: Path, group: int, first_row: int, geometry: str, properties: list[str] | None
) -> Iterator[pa.Table]:
    try:
        # With a buffer, a large row group is not read all at once.
        with pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False) as parquet:
            columns = [geometry, *(properties or [])]
            for batch in parquet.iter_batches(_FEATURES_PER_CHUNK, [group], columns, use_threads=False):
                yield from _read_table(pa.Table.from_batches([batch]), geometry, properties, str(file), first_row)
                first_row += len(batch)
    except (pa.ArrowInvalid, OSError) as error:
        raise InputError(f"{file} cannot be read from row {first_row} on: {error}") from error


def _read_table(
    table: pa.Table, geometry: str, properties: list[str] | None, name: str, first_row: int
) -> Iterator[pa.Table]:
    geometries = _from_wkb(table[geometry].to_numpy(), name, first_row)
    yield items.of_features(geometries, None if properties is None else table.select(properties), name, first_row)


def _from_wkb(encoded: Array, name: str, first_row: int) -> Array:
    with np.errstate(invalid="ignore"):
        geometries = np.asarray(shapely.from_wkb(encoded, on_invalid="ignore"))
    for row in np.flatnonzero(shapely.is_missing(geometries)):
        if encoded[row] is not None:
            raise InputError(f"{name}, row {first_row + row}: the geometry is not valid WKB, or has an open ring")
    return geometries


def _open_frame(frame: Any, is_operand: bool) -> Layer:
    if frame.ndim == 1:
        frame = frame.to_frame("geometry")
    geometry = getattr(frame._meta, "active_geometry_name", None) or "geometry"
    if geometry not in frame.columns:
        raise InputError(f"the DataFrame has no column `geometry`, only {list(frame.columns)}")
    crs = getattr(frame._meta[geometry].array, "crs", None)
    parts: list[tuple[Reader, tuple[Any, ...]]] = [
        (_read_partition, (partition, geometry, is_operand, f"partition {number} of the DataFrame"))
        for number, partition in enumerate(frame.to_delayed())
    ]
    return Layer("the DataFrame", parts, has_features=True, reference={"crs": crs.to_json_dict() if crs else None})


def _read_partition(partition: Any, geometry: str, is_operand: bool, name: str) -> Iterator[pa.Table]:
    for start in range(0, max(len(partition), 1), _FEATURES_PER_CHUNK):
        rows = partition.iloc[start : start + _FEATURES_PER_CHUNK]
        geometries = np.array(rows[geometry], object)
        geometries[np.asarray(rows[geometry].isna())] = None
        if not shapely.is_valid_input(geometries).all():
            geometries = _from_wkb(geometries, name, start)
        properties = None
        if is_operand:
            others = [key for key, kind in rows.dtypes.items() if key != geometry and kind.name != "geometry"]
            properties = pa.Table.from_pandas(rows[others], preserve_index=False)
        yield items.of_features(geometries, properties, name, start)
