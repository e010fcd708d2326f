"""The tables of the output, and their Parquet files. docs/cluster.md lists their columns."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..arrays import Ragged, offsets_of
from . import items, wkb
from .columns import Array, bytes_column, grouped, lists_column, lists_of, single
from .plan import OPERANDS, Plan

#: The tables of an arrangement, by dimension.
NAMES = ("vertices", "edges", "faces", "cells")
_GEOMETRY_TYPES = {
    "vertices": ["Point"],
    "edges": ["LineString"],
    "faces": ["Polygon"],
    "": ["Polygon", "MultiPolygon"],
}
_FEATURE_COLUMNS = {"geometry", "measure", *(f"parents_{operand}" for operand in OPERANDS)}


def write(plan: Plan, name: str, part: str, table: pa.Table) -> None:
    """Writes one file of a table. The table of an overlay has no name."""
    if "geometry" in table.column_names:
        column = {"encoding": "WKB", "geometry_types": _GEOMETRY_TYPES[name], **plan.reference}
        geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
        table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    folder = plan.scratch.output / name
    folder.mkdir(exist_ok=True)
    # Ids and coordinates seldom repeat, so only the user's own columns gain from a dictionary or from compression.
    own = [key for key in table.column_names if plan.is_overlay and key not in _FEATURE_COLUMNS]
    with plan.scratch.writing(folder / f"{part}.parquet") as draft:
        pq.write_table(table, draft, use_dictionary=own, write_statistics=own, compression=dict.fromkeys(own, "snappy"))


def write_cells(
    plan: Plan, k: int, part: str, rows: pa.Table, boundaries: Ragged[Any] | None, polygons: pa.Array | None
) -> None:
    """Writes whole faces or cells, given their `rows`, their signed facets and, in the plane, their Polygons."""
    if boundaries is None:
        return write(plan, "", part, _features(rows, polygons))
    columns = dict(zip(rows.column_names, rows.columns, strict=True))
    if "parents" in columns:
        parents = lists_of(columns["parents"])
        columns["parents"] = lists_column(Ragged(parents.offsets, parents.values >> 1))
    signs = 1 - 2 * (boundaries.values & 1).astype(np.int8)
    columns[NAMES[k - 1]] = lists_column(Ragged(boundaries.offsets, boundaries.values >> 1))
    columns["signs"] = lists_column(Ragged(boundaries.offsets, signs))
    if polygons is not None:
        columns["geometry"] = polygons
    return write(plan, NAMES[k], part, pa.table(columns))


def parents_in(parents: Ragged[Any], layer: int) -> Ragged[Any]:
    """The rows of each cell's parents in one layer."""
    is_own = parents.values & 1 == layer
    return Ragged(offsets_of(is_own)[parents.offsets], parents.values[is_own] >> 1)


def properties_of(parents: Ragged[Any], layers: list[pa.Table]) -> dict[str, pa.Array]:
    """For each cell, the properties on which its parents within each layer agree."""
    names = [
        [key.removeprefix(items.PROPERTY) for key in table.column_names if key.startswith(items.PROPERTY)]
        for table in layers
    ]
    shared = (set(names[0]) & set(names[1])) | _FEATURE_COLUMNS
    taken = {*names[0], *names[1], *_FEATURE_COLUMNS}
    columns = {}
    for layer, table in enumerate(layers):
        own = parents_in(parents, layer)
        rows = Ragged[Any](own.offsets, np.searchsorted(np.asarray(table["index"]), own.values))
        for name in names[layer]:
            key = name
            while name in shared and key in taken:
                key = f"{OPERANDS[layer]}_{key}"
            taken.add(key)
            columns[items.PROPERTY + key] = _agreed(single(table[items.PROPERTY + name]), rows)
    return columns


def _agreed(values: pa.Array, rows: Ragged[Any]) -> pa.Array:
    """For each list of rows, the value that all of them have, or else null."""
    firsts = np.append(rows.values, 0)[rows.offsets[:-1]]
    has_none = rows.lengths == 0
    owners = rows.rows
    others = np.flatnonzero(rows.values != firsts[owners])
    if len(others) and not pa.types.is_null(values.type):
        left, right = values.take(rows.values[others]), values.take(firsts[owners[others]])
        try:
            differs = np.asarray(pc.not_equal(left, right).fill_null(True))
        except pa.ArrowNotImplementedError:
            # Arrow does not compare nested values.
            differs = np.array([a != b for a, b in zip(left.to_pylist(), right.to_pylist(), strict=True)])
        has_none[owners[others[differs]]] = True
    return values.take(pa.array(firsts, mask=has_none))


def _features(cells: pa.Table, polygons: pa.Array) -> pa.Table:
    """One feature for each set of parents."""
    parents = lists_of(cells["parents"])
    keys = bytes_column(parents.offsets, parents.values).dictionary_encode()
    group_of_cell: Array = np.asarray(keys.indices)
    groups = grouped(len(keys.dictionary), group_of_cell, np.arange(len(cells)))
    firsts = groups.values[groups.offsets[:-1]]
    columns = {
        key.removeprefix(items.PROPERTY): cells[key].take(firsts)
        for key in cells.column_names
        if key.startswith(items.PROPERTY)
    }
    for layer, operand in enumerate(OPERANDS):
        columns[f"parents_{operand}"] = lists_column(parents_in(parents[firsts], layer))
    columns["measure"] = pa.array(np.bincount(group_of_cell, cells["measure"], len(groups)), pa.float64())
    columns["geometry"] = wkb.collected(groups, polygons)
    return pa.table(columns)
