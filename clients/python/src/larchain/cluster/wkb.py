"""Writes columns of well-known binary without making an object for each geometry."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..arrays import Ragged
from .columns import Array, bytes_column

_POINT, _LINE_STRING, _POLYGON, _MULTI_POLYGON = 1, 2, 3, 6
_HEADER = [("byte_order", "u1"), ("kind", "<u4")]
_COUNT = [("count", "<u4")]
_NOTHING = pa.scalar(b"", pa.large_binary())


def points(coordinates: Array) -> pa.Array:
    """A Point for each row."""
    records = _records(len(coordinates), _POINT, [("coordinates", "<f8", 2)])
    records["coordinates"] = coordinates
    return _each(records)


def segments(ends: Array) -> pa.Array:
    """A LineString for each pair of points."""
    records = _records(len(ends), _LINE_STRING, [*_COUNT, ("ends", "<f8", (2, 2))])
    records["count"] = 2
    records["ends"] = ends
    return _each(records)


def polygons(loops: Ragged[Any], coordinates: Array) -> pa.Array:
    """A Polygon for each list of rings. A ring is rows of `coordinates`, and does not repeat its first."""
    rings = loops.values
    offsets = rings.offsets.astype(np.intp)
    closed = np.insert(rings.values, offsets[1:], rings.values[offsets[:-1]])
    ring_points = bytes_column(offsets + np.arange(len(offsets)), coordinates.take(closed, axis=0).astype("<f8"))
    encoded = pc.binary_join_element_wise(_each((rings.lengths + 1).astype("<u4")), ring_points, _NOTHING)
    return pc.binary_join_element_wise(_headers(_POLYGON, loops.lengths), _joined(loops.offsets, encoded), _NOTHING)


def collected(groups: Ragged[Any], parts: pa.Array) -> pa.Array:
    """For each list of rows of the Polygons in `parts`: that Polygon, or a MultiPolygon if there are several."""
    headers = pc.if_else(groups.lengths > 1, _headers(_MULTI_POLYGON, groups.lengths), _NOTHING)
    return pc.binary_join_element_wise(headers, _joined(groups.offsets, parts.take(groups.values)), _NOTHING)


def _records(count: int, kind: int, fields: list[Any]) -> Array:
    records = np.empty(count, [*_HEADER, *fields])
    records["byte_order"] = 1
    records["kind"] = kind
    return records


def _headers(kind: int, counts: Array) -> pa.Array:
    records = _records(len(counts), kind, _COUNT)
    records["count"] = counts
    return _each(records)


def _each(records: Array) -> pa.Array:
    return bytes_column(np.arange(len(records) + 1), records.view(np.uint8).reshape(-1, records.itemsize))


def _joined(offsets: Array, parts: pa.Array) -> pa.Array:
    return pc.binary_join(pa.LargeListArray.from_arrays(pa.array(offsets, pa.int64()), parts), _NOTHING)
