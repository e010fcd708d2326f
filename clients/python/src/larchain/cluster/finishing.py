"""Takes the walls out of one tile, and writes what is whole. The rest goes to the buckets of `spanning`."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Ragged
from . import items, tables, wkb
from .columns import Array, grouped, lists_column, rows_column
from .joins import Joins
from .partition import REACH
from .plan import Plan
from .scratch import Extent
from .tiles import NO_CELL, TileComplex
from .wholes import Wholes


@dataclass
class Tally:
    """What one tile adds to the whole."""

    counts: list[int]
    measure: float = 0
    #: The number of dangling facets that were dropped, the measure of their pieces, and a point on one.
    dropped: int = 0
    dropped_measure: float = 0
    dropped_place: list[float] | None = None
    #: For each dimension, what each bucket must read: the pieces of cells, and the terms of their boundaries.
    pieces: dict[int, dict[int, Extent]] = field(default_factory=dict)
    terms: dict[int, dict[int, Extent]] = field(default_factory=dict)


def finish_tile(plan: Plan, key: str, number: int, joins: Joins, bucket_count: int) -> Tally:
    """Writes part `number` of each table."""
    features = plan.scratch.load(f"{key}-features") if plan.is_overlay else []
    return _Finisher(plan, plan.scratch.load(key), joins, f"tile-{number:06}", bucket_count).finish(features)


class _Finisher:
    def __init__(self, plan: Plan, tile: TileComplex, joins: Joins, part: str, bucket_count: int) -> None:
        self.plan = plan
        self.tile = tile
        self.joins = joins
        self.part = part
        self.bucket_count = bucket_count
        self.tally = Tally([0] * (tile.dimension + 1))
        self.wholes = Wholes(tile, joins, plan.keeps_dangling)

    def finish(self, features: list[pa.Table]) -> Tally:
        self._tally_dropped(np.flatnonzero(self.wholes.is_dropped))
        self._edges(self.wholes.is_kept if self.tile.dimension == 2 else self._faces())
        self._top_cells(features)
        return self.tally

    def _tally_dropped(self, facets: Array) -> None:
        if len(facets) == 0:
            return
        tile = self.tile
        if tile.dimension == 2:
            ends = tile.points.take(tile.edges.take(facets, axis=0), axis=0)
            vectors = ends[:, 1] - ends[:, 0]
        else:
            vectors = tile.area_vectors(facets)
        self.tally.dropped = int(self.wholes.is_owned[tile.dimension - 1][facets].sum())
        self.tally.dropped_measure = float(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)).sum())
        self.tally.dropped_place = tile.points[tile.edges.flat[tile.edges_of(facets[:1])[0][0]]].tolist()

    def _faces(self) -> Array:
        """Writes the faces in space, and says which edges they have."""
        tile, wholes = self.tile, self.wholes
        outlines = tile.boundaries[2]
        spans = np.zeros(len(outlines), bool)
        spans[outlines.rows[tile.on_walls[1][outlines.values >> 1] != 0]] = True
        faces, edges = wholes.face_terms()

        local = np.flatnonzero(wholes.is_kept & ~spans)
        is_local = ~spans[faces] & wholes.is_owned[1][edges >> 1]
        boundaries = grouped(len(outlines), faces[is_local], wholes.signed(1, edges[is_local]))[local]
        tables.write_cells(self.plan, 2, self.part, self._face_rows(local), boundaries, None)

        spanning = np.flatnonzero(wholes.is_kept & spans & wholes.is_owned[2])
        self.tally.counts[2] = len(local) + len(spanning)
        self.tally.pieces[2] = self._send("pieces-2", self._face_rows(spanning), wholes.numbers[2][spanning] >> 1)
        signed = wholes.numbers[2][faces[spans[faces]]]
        self._send_terms(2, signed >> 1, edges[spans[faces]] ^ (signed & 1), signed >> 1)
        return np.bincount(edges >> 1, minlength=len(tile.edges)) > 0

    def _face_rows(self, faces: Array) -> pa.Table:
        assert self.tile.sources is not None
        return pa.table({"id": self.wholes.numbers[2][faces] >> 1, "sources": lists_column(self.tile.sources[faces])})

    def _edges(self, is_kept: Array) -> None:
        """Writes the edges and their vertices."""
        tile, plan = self.tile, self.plan
        cut = self.joins.cut_edges
        is_used = np.zeros(len(tile.points), bool)
        is_used[tile.edges.compress(is_kept, axis=0)] = True
        # A vertex is a port, or was dissolved, if the whole edge does not end where its piece does.
        own = tile.edges[cut.edges]
        is_used[own[cut.ends != own + np.int64(self.joins.firsts[0])]] = False
        vertices = np.flatnonzero(is_used)
        edges = np.flatnonzero(is_kept & self.wholes.is_owned[1])
        self.tally.counts[:2] = len(vertices), len(edges)
        if plan.is_overlay:
            return

        points = tile.points.take(vertices, axis=0)
        columns = {"id": vertices + self.joins.firsts[0], **dict(zip("xyz", points.T, strict=False))}
        if tile.dimension == 2:
            columns["geometry"] = wkb.points(points)
        tables.write(plan, "vertices", self.part, pa.table(columns))

        ends, points = self._ends(edges)
        columns = {"id": edges + self.joins.firsts[1], "tail": ends[:, 0], "head": ends[:, 1]}
        if tile.dimension == 2 and tile.sources is not None:
            columns |= {"sources": lists_column(tile.sources[edges]), "geometry": wkb.segments(points)}
        tables.write(plan, "edges", self.part, pa.table(columns))

    def _ends(self, edges: Array) -> tuple[Array, Array]:
        """The vertices and the points at the ends of the whole edges that these are pieces of."""
        own = self.tile.edges.take(edges, axis=0)
        ends, points = own + np.int64(self.joins.firsts[0]), self.tile.points.take(own, axis=0)
        cut = self.joins.cut_edges
        rows = np.full(len(self.tile.edges), -1, np.int32)
        rows[cut.edges] = np.arange(len(cut.edges))
        rows = rows[edges]
        changed = np.flatnonzero(rows >= 0)
        ends[changed], points[changed] = cut.ends[rows[changed]], cut.points[rows[changed]]
        return ends, points

    def _top_cells(self, features: list[pa.Table]) -> None:
        tile, plan, k = self.tile, self.plan, self.tile.dimension
        wholes = self.wholes.numbers[k]
        is_bounded = wholes != NO_CELL
        self.tally.counts[k] = int(self.wholes.is_owned[k].sum())
        self.tally.measure = math.fsum(tile.measures[is_bounded].tolist())
        columns = {"id": wholes, "measure": tile.measures}
        if tile.parents is not None:
            columns["parents"] = lists_column(tile.parents)
        spans = np.zeros(len(wholes), bool)
        spans[tile.sides[tile.on_walls[-1] != 0].max(axis=1)] = True
        keys = wholes
        if plan.is_overlay and tile.parents is not None:
            # The cells with the same parents become one feature, so they must be written together.
            columns |= tables.properties_of(tile.parents, features)
            spans |= ~self._has_parent_within(tile.parents, features)
            keys = tile.parents.values[tile.parents.offsets[:-1]] >> 1
        rows = pa.table(columns)

        local = np.flatnonzero(~spans)
        boundaries = None
        if not plan.is_overlay:
            facets = tile.boundaries[k][local]
            boundaries = Ragged[Any](facets.offsets, self.wholes.signed(k - 1, facets.values))
        polygons = None if tile.loops is None else wkb.polygons(tile.loops[local], tile.points)
        tables.write_cells(plan, k, self.part, rows.take(local), boundaries, polygons)

        spanning = np.flatnonzero(spans & is_bounded)
        self.tally.pieces[k] = self._send(f"pieces-{k}", rows.take(spanning), keys[spanning])
        facets = tile.boundaries[k][spanning]
        is_term = self.wholes.separates[facets.values >> 1]
        cells = spanning[facets.rows[is_term]]
        self._send_terms(k, wholes[cells], facets.values[is_term], keys[cells])

    def _has_parent_within(self, parents: Ragged[Any], features: list[pa.Table]) -> Array:
        """Whether each cell has a parent that reaches no other tile."""
        inner_box = self.tile.box + np.array([[1], [-1]]) * REACH * self.plan.resolution
        found = np.zeros(len(parents), bool)
        for layer, table in enumerate(features):
            own = tables.parents_in(parents, layer)
            is_within = items.are_within(table, inner_box)[np.searchsorted(np.asarray(table["index"]), own.values)]
            found[own.rows[is_within]] = True
        return found

    def _send_terms(self, k: int, cells: Array, facets: Array, keys: Array) -> None:
        """Sends on the signed `facets` of whole `cells`, but only those that this tile owns, so each comes once."""
        is_owned = self.wholes.is_owned[k - 1][facets >> 1]
        cells, facets = cells[is_owned], facets[is_owned]
        columns = {"cell": cells, "facet": self.wholes.signed(k - 1, facets)}
        if k == 2:
            ends, points = self._ends(facets >> 1)
            directed = (np.arange(len(facets))[:, None], (facets[:, None] & 1) ^ [0, 1])
            columns |= {"ends": rows_column(ends[directed]), "points": rows_column(points[directed])}
        self.tally.terms[k] = self._send(f"terms-{k}", pa.table(columns), keys[is_owned])

    def _send(self, name: str, table: pa.Table, keys: Array) -> dict[int, Extent]:
        buckets = keys % self.bucket_count
        parts = ((int(bucket), table.filter(buckets == bucket)) for bucket in np.unique(buckets))
        return self.plan.scratch.scatter(f"{self.part}-{name}", parts)
