"""Finds the vertices in space that only a dropped face needed.

A dangling face may touch an edge at one point. One request leaves no vertex there, unless the input has one, or the
face cuts into one of the edge's own faces. A tile cannot apply that rule until the cells are joined. The edges at such
a vertex are then joined as those at a port are.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Ragged
from .columns import Array, grouped
from .joins import Joins
from .mapping import CutEdges, Summary
from .plan import Plan
from .seams import Links
from .tiles import TileComplex
from .wholes import Wholes


def straighten_tile(plan: Plan, summary: Summary, joins: Joins) -> tuple[Summary, Links]:
    """The summary with the edges at those vertices counted as cut, and the links between them."""
    tile = plan.scratch.load(summary.key)
    faces, edges = Wholes(tile, joins, keeps_dangling=False).face_terms()
    is_kept = np.zeros(len(tile.edges), bool)
    is_kept[edges >> 1] = True
    ends = tile.edges.reshape(-1)
    kept, dropped = (np.flatnonzero(np.repeat(mask, 2)) for mask in (is_kept, ~is_kept))
    spokes, other_spokes = (grouped(len(tile.points), ends[signed], signed) for signed in (kept, dropped))
    vertices = np.flatnonzero((spokes.lengths == 2) & (other_spokes.lengths > 0) & (tile.on_walls[0] == 0))

    # These distances are those of the service's own extraction, and of its bound.
    first, second = (tile.points[ends[own ^ 1]] - tile.points[vertices] for own in _pairs(spokes, vertices).T)
    twice_area = np.linalg.norm(np.cross(first, second), axis=1)
    vertices = vertices[twice_area <= 2 * plan.resolution * np.linalg.norm(first - second, axis=1)]
    if len(vertices):
        corners = plan.scratch.load(f"{summary.key}-corners")
        vertices = vertices[KDTree(corners).query(tile.points[vertices])[0] > 4 * plan.resolution]
    is_at = np.isin(ends[edges], vertices)
    vertices = np.setdiff1d(vertices, _ends_of_slits(tile, faces[is_at], edges[is_at], other_spokes, plan.resolution))
    pairs = _pairs(spokes, vertices)
    return replace(summary, cut_edges=CutEdges.of(tile, pairs)), Links({1: pairs ^ [1, 0]})


def _pairs(spokes: Ragged[Any], vertices: Array) -> Array:
    return np.asarray(spokes[vertices].values).reshape(-1, 2)


def _ends_of_slits(tile: TileComplex, faces: Array, edges: Array, spokes: Ragged[Any], resolution: float) -> Array:
    """Those tails of the signed `edges` of the `faces` from which one of the `spokes` runs into the face."""
    ends = tile.edges.reshape(-1)
    others = spokes[ends[edges]]
    normals = tile.area_vectors(faces)[others.rows]
    edges = edges[others.rows]
    along, spoke = (tile.points[ends[own ^ 1]] - tile.points[ends[own]] for own in (edges, others.values))
    is_coplanar = np.abs((spoke * normals).sum(axis=1)) <= 4 * resolution * np.linalg.norm(normals, axis=1)
    is_inwards = (np.cross(along, spoke) * normals).sum(axis=1) > 0
    return np.asarray(ends[edges[is_coplanar & is_inwards]])
