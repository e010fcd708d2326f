"""Finds which pieces on the two sides of a wall are parts of one edge, face or cell.

A *port* is a vertex at which an edge of the input's arrangement meets a wall. A *trace* is where a facet meets it: a
port in the plane, and a segment in space. Ports are matched by position, which links the pieces of edges. Traces that
overlap link the pieces of facets, and the cells on either side of them. Where no facet crosses the wall between two
tiles, it lies within one cell, and one point tells which.

Both tiles computed the seam on their own. So all that is matched is also compared, and a difference is a `Fault`.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..arrays import ranges
from .columns import Array
from .partition import REACH
from .tiles import NO_CELL, TileComplex, wall_bit


class Fault(NamedTuple):
    """A place at which a tile's wall cannot stay."""

    axis: int
    side: int
    place: list[float]


@dataclass(frozen=True)
class Seam:
    """What one tile has on one of its walls."""

    #: The vertices on the wall. For a port: the signed edge that ends there, else -1, and how far its twin may be.
    points: Array
    ports: Array
    slack: Array
    #: For each trace: its two vertices as the facet runs, that signed facet, its first source, and its two cells.
    traces: Array
    facets: Array
    sources: Array
    cells: Array
    #: For those two cells, a hash of their parents.
    labels: Array
    #: The two vertices of each edge of the wall's own facets, with the cell behind that facet and its label.
    outlines: Array
    outline_cells: Array
    outline_labels: Array


@dataclass(frozen=True)
class Links:
    """For each dimension from 1 up, pairs of pieces: one of the low tile, and one of the high tile.

    Edges and faces are signed, so that both pieces run the same way. The top cells are not.
    """

    pairs: dict[int, Array] = field(default_factory=dict)
    fault: list[float] | None = None


def _port_edges(tile: TileComplex) -> Array:
    """The signed edges that end on a wall without lying on one."""
    ends_on_wall = np.flatnonzero(tile.on_walls[0][tile.edges.reshape(-1)])
    return np.asarray(ends_on_wall[tile.on_walls[1][ends_on_wall >> 1] == 0] ^ 1)


def faults_of(tile: TileComplex, corners: Array) -> list[Fault]:
    """Finds the walls that pass through a vertex, either one of the input's `corners` or a computed one."""
    ports, uses = np.unique(tile.edges.flat[_port_edges(tile) ^ 1], return_counts=True)
    masks = tile.on_walls[0][ports]
    is_on_two_walls = masks & (masks - 1) != 0
    junctions = tile.points[ports[(uses > 1) | is_on_two_walls]]
    faults = []
    for side, axis in np.ndindex(tile.box.shape):
        for points in (corners, junctions):
            on_wall = np.flatnonzero(points[:, axis] == tile.box[side, axis])
            faults += [Fault(axis, side, points[row].tolist()) for row in on_wall[:1]]
    return faults


def seams_of(tile: TileComplex, resolution: float) -> dict[tuple[int, int], Seam]:
    """The seam of each axis and side."""
    ends = tile.edges.reshape(-1)
    all_ports = _port_edges(tile)
    labels = _labels(tile)
    if tile.dimension == 2:
        all_facets, all_traces = all_ports, np.stack([ends[all_ports ^ 1]] * 2, axis=1)
    else:
        faces = tile.boundaries[2]
        owners = faces.rows
        is_trace = (tile.on_walls[1][faces.values >> 1] != 0) & (tile.on_walls[2][owners] == 0)
        all_facets, all_traces = 2 * owners[is_trace], ends[faces.values[is_trace, None] ^ [0, 1]]

    seams = {}
    for side, axis in np.ndindex(tile.box.shape):
        is_on_wall = tile.on_walls[0] & wall_bit(axis, side) != 0
        vertices = np.flatnonzero(is_on_wall)
        ports, slack = np.full(len(vertices), -1), np.zeros(len(vertices))
        edges = all_ports[is_on_wall[ends[all_ports ^ 1]]]
        positions = np.searchsorted(vertices, ends[edges ^ 1])
        along = tile.points[ends[edges ^ 1]] - tile.points[ends[edges]]
        ports[positions] = edges
        # If an edge that grazes the wall moves a little, its port moves far.
        slack[positions] = REACH * resolution * np.linalg.norm(along, axis=1) / np.abs(along[:, axis])

        is_here = is_on_wall[all_traces].all(axis=1)
        traces, facets = np.searchsorted(vertices, all_traces[is_here]), all_facets[is_here]
        cells = tile.sides.reshape(-1)[facets[:, None] ^ [0, 1]]
        sources = np.zeros(len(facets), int)
        if tile.sources is not None:
            sources = tile.sources.values[tile.sources.offsets[facets >> 1]]

        patches = np.flatnonzero(tile.on_walls[-1] & wall_bit(axis, side))
        edges, owners = tile.edges_of(patches)
        outlines = np.searchsorted(vertices, tile.edges[edges >> 1])
        behind = tile.sides[patches].max(axis=1)[owners]
        seams[axis, side] = Seam(
            *(tile.points[vertices], ports, slack),
            *(traces, facets, sources, cells, labels[cells]),
            *(outlines, behind, labels[behind]),
        )
    return seams


def _labels(tile: TileComplex) -> Array:
    """For each cell, an odd hash of its parents. A last entry of 0 is for `NO_CELL`."""
    labels = np.ones(len(tile.measures), np.uint64)
    if tile.parents is not None:
        mixed = (tile.parents.values.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5BA)
        sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed)])
        labels += np.diff(sums[tile.parents.offsets])
    return np.append(labels, np.uint64(0))


def link(low: Seam, high: Seam, axis: int, shared: Array, resolution: float) -> Links:
    """Links two tiles. `shared` is the part of the wall that both have, as a box that is flat on the `axis`."""
    try:
        if shared.shape[1] == 2:
            first, second, is_reversed = _match_in_order(low, high, axis, shared)
            pairs = {}
        else:
            edges, high_points = _match_ports(low, high, axis, shared)
            first, second, is_reversed = _match_traces(low, high, high_points, axis, shared, resolution)
            pairs = {1: edges}
        pairs[shared.shape[1] - 1] = np.stack([low.facets[first], high.facets[second] ^ is_reversed], axis=1)
        turned = (second[:, None], is_reversed[:, None] ^ [0, 1])
        _require((low.labels[first] == high.labels[turned]).all(axis=1), low.points[low.traces[first, 0]])
        cells = np.stack([low.cells[first].ravel(), high.cells[turned].ravel()], axis=1)
        if len(cells) == 0:
            centre = shared.mean(axis=0)
            (low_cell, low_label), (high_cell, high_label) = _cell_at(low, axis, centre), _cell_at(high, axis, centre)
            _require(np.array([low_label == high_label]), centre[None])
            cells = np.array([[low_cell, high_cell]])
        return Links({**pairs, shared.shape[1]: cells[cells[:, 0] != NO_CELL]})
    except _MismatchError as mismatch:
        return Links(fault=mismatch.args[0])


class _MismatchError(Exception):
    """The seams differ at the point that is its argument."""


def _require(holds: Array, places: Array) -> None:
    if not holds.all():
        raise _MismatchError(places[holds.argmin()].tolist())


def _are_in(points: Array, axis: int, shared: Array, margin: float = 0) -> Array:
    is_between = (shared[0] + margin < points) & (points < shared[1] - margin)
    return np.asarray(np.delete(is_between, axis, axis=1).all(axis=1))


def _match_in_order(low: Seam, high: Seam, axis: int, shared: Array) -> tuple[Array, Array, Array]:
    """In the plane, both tiles must have the same ports in the same order. Both edges point at the wall."""
    orders, places = [], []
    for seam in (low, high):
        points = seam.points[seam.traces[:, 0]]
        within = np.flatnonzero(_are_in(points, axis, shared))
        orders.append(within[np.argsort(points[within, 1 - axis])])
        places.append(points[orders[-1]])
    first, second = orders
    count = min(len(first), len(second))
    longer = max(places, key=len)
    is_same = low.sources[first[:count]] == high.sources[second[:count]]
    is_same &= np.abs(places[0][:count] - places[1][:count])[:, 1 - axis] <= low.slack[low.traces[first[:count], 0]]
    _require(np.append(is_same, np.zeros(len(longer) - count, bool)), longer)
    return first, second, np.ones(count, int)


def _match_ports(low: Seam, high: Seam, axis: int, shared: Array) -> tuple[Array, Array]:
    """In space, matches each port with the nearest, one to one, and pairs the signed edges that end at them.

    Also gives the high tile's points with its ports where the low tile has them, so that traces end at equal points.
    """
    first, second = (np.flatnonzero((seam.ports >= 0) & _are_in(seam.points, axis, shared)) for seam in (low, high))
    distances, onwards = KDTree(high.points[second]).query(low.points[first])
    _require(distances <= low.slack[first], low.points[first])
    _require(np.bincount(onwards, minlength=len(second)) == 1, high.points[second])
    high_points = high.points.copy()
    high_points[second[onwards]] = low.points[first]
    return np.stack([low.ports[first], high.ports[second[onwards]] ^ 1], axis=1), high_points


def _match_traces(
    low: Seam, high: Seam, high_points: Array, axis: int, shared: Array, resolution: float
) -> tuple[Array, Array, Array]:
    """In space, pairs the traces of one source that overlap, and says whether the second face must be reversed.

    The traces of a source lie on one line. All their ends are ranked along it, and each trace paints the gaps between
    the ranks that it covers. A gap that both tiles paint is an overlap.
    """
    segments = np.concatenate([low.points[low.traces], high_points[high.traces]])
    _, lines = np.unique(np.concatenate([low.sources, high.sources]), return_inverse=True)
    extents = np.zeros((lines.max(initial=-1) + 1, 3))
    np.add.at(extents, lines, np.abs(segments[:, 1] - segments[:, 0]))
    places = segments[np.arange(len(lines)), :, extents.argmax(axis=1)[lines]]
    _, order = np.unique(places.ravel(), return_inverse=True)
    distinct, ranks = np.unique(np.repeat(lines, 2) * places.size + order, return_inverse=True)
    ranks = ranks.reshape(-1, 2)
    starts, lengths = ranks.min(axis=1), np.abs(ranks[:, 1] - ranks[:, 0])
    painters = np.full((2, len(distinct)), -1)
    count = len(low.traces)
    for painted, traces in zip(painters, (np.arange(count), np.arange(count, len(lines))), strict=True):
        painted[ranges(starts[traces], lengths[traces])] = np.repeat(traces, lengths[traces])
    first, second = painters[:, (painters >= 0).all(axis=0)]

    is_matched = np.zeros(len(lines), bool)
    is_matched[first] = is_matched[second] = True
    middles = segments.mean(axis=1)
    _require(is_matched | ~_are_in(middles, axis, shared, REACH * resolution), middles)
    # Two pieces of one oriented face run along their common edge in opposite directions.
    rises = ranks[:, 0] < ranks[:, 1]
    return first, second - count, (rises[first] == rises[second]).astype(int)


def _cell_at(seam: Seam, axis: int, point: Array) -> tuple[int, int]:
    """The cell behind a point of the wall that is on no trace, with its label."""
    segments = np.delete(seam.points[seam.outlines] - point, axis, axis=2)
    is_hit = (segments[:, 0, 0] < 0) != (segments[:, 1, 0] < 0)
    if segments.shape[2] == 2:
        # Of the edges that cross a line through the point, count those on one side of it.
        (x0, y0), (x1, y1) = segments[:, 0].T, segments[:, 1].T
        is_hit &= (x0 * y1 > x1 * y0) == (x0 < x1)
    cells, firsts, hits = np.unique(seam.outline_cells[is_hit], return_index=True, return_counts=True)
    for cell, first in zip(cells[hits % 2 == 1], firsts[hits % 2 == 1], strict=True):
        return int(cell), int(seam.outline_labels[is_hit][first])
    return NO_CELL, 0
