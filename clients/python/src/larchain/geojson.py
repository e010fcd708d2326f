"""Shapely geometries and the tables of GeoPandas as GeoJSON, which carries their properties and reference system."""

import datetime
import decimal
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import errors, extras


def from_geometries(geometries: Any) -> str:
    """A feature for each of a sequence of Shapely geometries."""
    return _collection(f'{{"type":"Feature","geometry":{text}}}' for text in _geometry_texts(geometries))


def from_table(table: Any) -> str:
    """A feature for each row of a GeoDataFrame or GeoSeries. Its label is its `id`, and its columns its properties."""
    names = [str(name) for name in table.columns if name != table.geometry.name] if table.ndim == 2 else []
    if len(set(names)) < len(names):
        raise ValueError(f"the columns of a GeoDataFrame must have different names, and these are {names}")
    columns = [_column_values(table[name]) for name in table.columns if name != table.geometry.name] if names else []
    features = (
        f'{{"type":"Feature","id":{json.dumps(str(label))},"geometry":{geometry},'
        f'"properties":{json.dumps(dict(zip(names, values, strict=True)))}}}'
        for label, geometry, *values in zip(table.index, _geometry_texts(table.geometry.values), *columns, strict=True)
    )
    crs = None if table.crs is None else {"type": "name", "properties": {"name": table.crs.to_string()}}
    return _collection(features, crs)


def _collection(features: Iterable[str], crs: object = None) -> str:
    member = "" if crs is None else f'"crs":{json.dumps(crs)},'
    return f'{{"type":"FeatureCollection",{member}"features":[{",".join(features)}]}}'


def _geometry_texts(geometries: Any) -> list[str]:
    shapely = extras.require("shapely")
    geometries = np.asarray(geometries, object).ravel()
    texts = shapely.to_geojson(geometries)
    # Before version 3.12, GEOS leaves the heights out.
    for index in np.flatnonzero(shapely.has_z(geometries) & (shapely.geos_version < (3, 12))):
        texts[index] = json.dumps(geometries[index].__geo_interface__)
    return [text or "null" for text in texts]


def _column_values(column: Any) -> list[Any]:
    values = column.tolist()
    if any(isinstance(value, float) and math.isinf(value) for value in values):
        errors.warn([f"the infinite values of the column {column.name!r} were left out, since JSON has none"])
    return [None if missing else _json_value(value) for value, missing in zip(values, column.isna(), strict=True)]


def _json_value(value: Any) -> Any:
    """A cell of a table as JSON can hold it. What has no counterpart there becomes its text."""
    match value:
        case None | str() | int():
            return value
        case float() | decimal.Decimal():
            return float(value) if math.isfinite(value) else None
        case np.ndarray() | np.number() | np.bool_():
            return _json_value(value.tolist())
        case list() | tuple():
            return [_json_value(item) for item in value]
        case Mapping():
            return {str(key): _json_value(item) for key, item in value.items()}
        case datetime.date() | datetime.time():
            return value.isoformat()
        case _:
            return str(value)
