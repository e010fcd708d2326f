"""Brings each tile the items that it needs.

Items are never clipped, since that would round them. Each goes whole to every *bin* that it reaches. The bins are the
tiles as they were first chosen, and a tile that is split later picks its items from its bin.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import shapely

from . import items
from .columns import Array
from .partition import REACH, Split, Tile, leaves
from .plan import Plan
from .scratch import Extent

#: How many times the items that may snap to those of a tile are added to them.
_CONTEXT_ROUNDS = 2
_BATCH_BYTES = 16 << 20


def route(plan: Plan, tree: Split | Tile, chunk: Extent, first_row: int) -> dict[int, Extent]:
    """Sorts the items of one chunk into the bins."""
    table = plan.scratch.gather([chunk])
    table = table.append_column("index", pa.array(first_row + np.arange(len(table))))
    low, high = (np.ascontiguousarray(corner.T) for corner in items.bounds_of(table))
    numbers = {tile.name: number for number, tile in enumerate(leaves(tree))}

    def descend(node: Split | Tile, rows: Array) -> Iterator[tuple[int, pa.Table]]:
        if len(rows) == 0:
            return
        if isinstance(node, Tile):
            yield numbers[node.name], table.take(rows)
            return
        wall = node.wall
        margin = wall.room + REACH * plan.resolution
        yield from descend(node.low, rows[low[wall.axis][rows] <= wall.home + margin])
        yield from descend(node.high, rows[high[wall.axis][rows] >= wall.home - margin])

    return plan.scratch.scatter(f"{chunk.name}-routed", descend(tree, np.flatnonzero(~np.isnan(low[0]))))


def save_bins(plan: Plan, bins: list[Tile], extents: list[dict[int, list[Extent]]]) -> None:
    """Records where the items of each bin are. `extents` has that for each layer."""
    plan.scratch.save("bins", np.array([tile.reach(plan.resolution) for tile in bins]))
    for number in range(len(bins)):
        plan.scratch.save(f"bin-{number}", [of_layer.get(number, []) for of_layer in extents])


def items_of_tile(plan: Plan, tile: Tile, bin_number: int) -> list[pa.Table]:
    """The items of each layer. They are in the input's order, on which the service's choices in snapping depend."""
    reach = tile.reach(plan.resolution)
    extents = plan.scratch.load(f"bin-{bin_number}")
    layers = [_read(plan, layer, own, reach) for layer, own in enumerate(extents)]
    return _with_context(plan, layers, tile.box({})) if plan.is_coarse else layers


def _read(plan: Plan, layer: int, extents: list[Extent], box: Array) -> pa.Table:
    """The items that may meet a box, with all the columns of their layer."""
    table = plan.scratch.gather(extents, plan.schemas[layer].append(pa.field("index", pa.int64())))
    meets = items.may_meet(table, box)
    return table if meets.all() else table.filter(meets)


def _with_context(plan: Plan, layers: list[pa.Table], box: Array) -> list[pa.Table]:
    """Adds the items that may snap to the tile's own beyond its walls.

    If the far end of a segment moves, all of it turns. Each tile that it crosses must see that, or they would disagree.
    """
    radius = REACH * plan.resolution
    bins = plan.scratch.load("bins")
    frontier = [table.filter(~items.are_within(table, box)) for table in layers]
    for _ in range(_CONTEXT_ROUNDS):
        frontier = [table for table in frontier if len(table)]
        if not frontier:
            break
        low, high = (np.concatenate(corners) for corners in zip(*map(items.bounds_of, frontier), strict=True))
        around = np.array([low.min(axis=0) - radius, high.max(axis=0) + radius])
        near_bins = [
            plan.scratch.load(f"bin-{number}")
            for number in np.flatnonzero(((bins[:, 0] <= around[1]) & (bins[:, 1] >= around[0])).all(axis=1))
            if ((bins[number, 0] <= high) & (bins[number, 1] >= low)).all(axis=1).any()
        ]
        added = []
        for layer, known in enumerate(layers):
            extents = [extent for of_bin in near_bins for extent in of_bin[layer]]
            found = [known[:0]]
            for batch in _batches(extents):
                others = _read(plan, layer, batch, around)
                others = others.filter(~np.isin(others["index"], known["index"]))
                is_near = np.zeros(len(others), bool)
                for table in frontier:
                    is_near[_corners_near(others, table, radius)[0]] = True
                    is_near[_corners_near(table, others, radius)[1]] = True
                found.append(others.filter(is_near))
            with_repeats = pa.concat_tables(found)
            added.append(with_repeats.take(np.unique(with_repeats["index"], return_index=True)[1]))
        layers = [pa.concat_tables(both) for both in zip(layers, added, strict=True)]
        frontier = added
    return [table.sort_by("index").combine_chunks() for table in layers]


def _batches(extents: list[Extent]) -> Iterator[list[Extent]]:
    """Groups of extents that are small enough to be in memory together."""
    batch_of = np.cumsum([extent.length for extent in extents], dtype=np.int64) // _BATCH_BYTES
    for batch in np.unique(batch_of):
        yield [extents[position] for position in np.flatnonzero(batch_of == batch)]


def _corners_near(first: pa.Table, second: pa.Table, radius: float) -> tuple[Array, Array]:
    """The pairs of rows in which a vertex of the first item may be within `radius` of the second item's facets."""
    corners = items.corners_of(first)
    tree = shapely.STRtree(shapely.points(corners.values[:, :2]))
    if items.dimension_of(first) == 3:
        low, high = items.bounds_of(second)
        rows, near = tree.query(shapely.box(*(low[:, :2] - radius).T, *(high[:, :2] + radius).T))
        points, triangles = corners.values[near], items.simplices_of(second)[rows]
        normals = items.normals_of(triangles)
        heights = np.abs(((points - triangles[:, 0]) * normals).sum(axis=1))
        is_near = heights <= radius * np.linalg.norm(normals, axis=1)
        is_near &= (low[rows, 2] - radius <= points[:, 2]) & (points[:, 2] <= high[rows, 2] + radius)
        return corners.rows[near[is_near]], rows[is_near]
    # One line through all the vertices of an item has all its segments. A lone point has none, and is left out.
    outlines = items.corners_of(second)
    lines = np.flatnonzero(outlines.lengths > 1)
    outlines = outlines[lines]
    paths = shapely.linestrings(outlines.values, indices=outlines.rows) if len(lines) else np.empty(0, object)
    rows, near = tree.query(paths, "dwithin", radius)
    return corners.rows[near], lines[rows]
