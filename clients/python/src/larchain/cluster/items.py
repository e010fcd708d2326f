"""The input as Arrow tables with a row for each item.

| Column | Content |
| --- | --- |
| `corners` | The coordinates of the item's vertices |
| `index` | Its row in the whole input. This is added when the items are routed. |
| `bounds`, `geojson` | For a feature: its box, and its text as the service reads it |
| `property:NAME` | For a feature of an overlay: one of its properties |
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from ..arrays import Ragged, offsets_of
from ..request import Encoder
from .columns import Array, lists_column, lists_of, rows_column, rows_of, single
from .errors import InputError

PROPERTY = "property:"
_LARGEST_COORDINATE = 1e40
_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def of_simplices(simplices: Array, name: str, first_row: int) -> pa.Table:
    """Segments or triangles as items. `name` and `first_row` place an error."""
    table = pa.table({"corners": rows_column(np.ascontiguousarray(simplices, np.float64))})
    _check_coordinates(table, name, first_row)
    return table


def of_features(geometries: Array, properties: pa.Table | None, name: str, first_row: int) -> pa.Table:
    """Shapely's geometries as items. With `properties` they are a layer of an overlay, and must be polygons."""
    corners = Ragged[Any](2 * offsets_of(shapely.get_num_coordinates(geometries)), shapely.get_coordinates(geometries))
    columns = {"corners": lists_column(Ragged(corners.offsets, corners.values.reshape(-1)))}
    _check_coordinates(pa.table(columns), name, first_row)
    if properties is not None:
        others = np.flatnonzero(~np.isin(shapely.get_type_id(geometries), _POLYGONAL) & (corners.lengths > 0))
        if len(others):
            kind = geometries[others[0]].geom_type
            raise InputError(f"{name}, row {first_row + others[0]}: an overlay takes polygons, and this is a {kind}")
        for key, column in zip(properties.column_names, properties.columns, strict=True):
            is_coded = pa.types.is_dictionary(column.type)
            columns[PROPERTY + key] = column.cast(column.type.value_type) if is_coded else column
    columns["bounds"] = rows_column(shapely.bounds(geometries))
    columns["geojson"] = pa.array(shapely.to_geojson(geometries), pa.large_string())
    return pa.table(columns)


def _check_coordinates(items: pa.Table, name: str, first_row: int) -> None:
    coordinates = rows_of(items["corners"])
    bad = np.flatnonzero(~(np.abs(coordinates) <= _LARGEST_COORDINATE))
    if len(bad):
        row = first_row + pc.list_parent_indices(single(items["corners"]))[int(bad[0])].as_py()
        raise InputError(f"{name}, row {row}: the coordinate {coordinates[bad[0]]} is not finite, or is beyond ±1e40")


def are_features(items: pa.Table) -> bool:
    """Whether the items are features, and not simplices."""
    return "bounds" in items.column_names


def dimension_of(items: pa.Table) -> int:
    """2 in the plane, and 3 in space."""
    return 3 if not are_features(items) and items["corners"].type.list_size == 9 else 2


def corners_of(items: pa.Table) -> Ragged[Any]:
    """The vertices of each item."""
    dimension = dimension_of(items)
    offsets = lists_of(items["corners"]).offsets // 2 if are_features(items) else dimension * np.arange(len(items) + 1)
    return Ragged(offsets, rows_of(items["corners"], dimension))


def simplices_of(items: pa.Table) -> Array:
    """Items that are no features, as an array of shape (n, d, d)."""
    return rows_of(items["corners"], dimension_of(items), dimension_of(items))


def bounds_of(items: pa.Table) -> tuple[Array, Array]:
    """The least and the greatest corner of each item's box. A feature without a geometry has NaN."""
    if are_features(items):
        bounds = rows_of(items["bounds"], 2, 2)
        return bounds[:, 0], bounds[:, 1]
    corners = simplices_of(items).swapaxes(0, 1)
    low, high = np.minimum(corners[0], corners[1]), np.maximum(corners[0], corners[1])
    return (low, high) if len(corners) == 2 else (np.minimum(low, corners[2]), np.maximum(high, corners[2]))


def are_within(items: pa.Table, box: Array) -> Array:
    """Whether each item lies strictly inside a box."""
    low, high = bounds_of(items)
    return np.asarray(((low > box[0]) & (high < box[1])).all(axis=1))


def may_meet(items: pa.Table, box: Array) -> Array:
    """Whether each item may meet a box. A long segment that only passes by is ruled out, unlike its bounds."""
    low, high = bounds_of(items)
    meets = np.ones(len(items), bool)
    leaves = np.zeros(len(items), bool)
    for axis, (least, greatest) in enumerate(box.T):
        meets &= (low[:, axis] <= greatest) & (high[:, axis] >= least)
        leaves |= (low[:, axis] < least) | (high[:, axis] > greatest)
    if not are_features(items):
        unsure = np.flatnonzero(meets & leaves)
        simplices = simplices_of(items)[unsure] - box.mean(axis=0)
        normals = normals_of(simplices)
        # This separating axis test holds for any direction, so the rounding of the normals does no harm.
        heights = np.einsum("nij,nj->ni", simplices, normals)
        reach = np.abs(normals) @ (box[1] - box[0]) / 2
        meets[unsure] = (heights.min(axis=1) <= reach) & (heights.max(axis=1) >= -reach)
    return meets


def normals_of(simplices: Array) -> Array:
    """A normal of each segment or triangle, of any length."""
    sides = simplices[:, 1:] - simplices[:, :1]
    return np.asarray(sides[:, 0, ::-1] * [1, -1] if simplices.shape[1] == 2 else np.cross(sides[:, 0], sides[:, 1]))


def sample_of(items: pa.Table, count: int) -> Array:
    """Up to `count` points that are as dense as the items' vertices, each somewhere on its item."""
    corners = corners_of(items)
    random = np.random.default_rng(len(corners.values))
    picks = random.choice(len(corners.values), min(count, len(corners.values)), replace=False)
    owners = np.searchsorted(corners.offsets, picks, side="right") - 1
    following = np.where(picks + 1 < corners.offsets[owners + 1], picks + 1, corners.offsets[owners])
    start, end = corners.values[picks], corners.values[following]
    return np.asarray(start + random.random((len(picks), 1)) * (end - start))


def encode(items: pa.Table) -> bytes:
    """The items as a model, whose elements have the numbers of their rows."""
    if not are_features(items):
        return Encoder().model(simplices_of(items) if len(items) else {"V": []})
    start = b'{"type":"Feature","properties":null,"geometry":'
    texts = pa.LargeListArray.from_arrays([0, len(items)], single(items["geojson"]).cast(pa.large_binary()))
    joined: bytes = pc.binary_join(texts, pa.scalar(b"}," + start, pa.large_binary()))[0].as_py()
    features = [start, joined, b"}"] if len(items) else []
    return b"".join([b'{"type":"FeatureCollection","features":[', *features, b"]}"])
