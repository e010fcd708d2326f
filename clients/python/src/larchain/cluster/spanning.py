"""Puts together the faces and cells that span tiles, one bucket at a time."""

import numpy as np

from . import rings, tables, wkb
from .columns import Array, grouped, rows_of
from .errors import SeamError
from .plan import Plan
from .scratch import Extent


def assemble(plan: Plan, k: int, bucket: int, piece_extents: list[Extent], term_extents: list[Extent]) -> None:
    """Writes the cells of dimension `k` in one bucket, from their pieces and the terms of their boundaries."""
    pieces, terms = plan.scratch.gather(piece_extents), plan.scratch.gather(term_extents)
    ids, firsts, cell_of_piece = np.unique(pieces["id"], return_index=True, return_inverse=True)
    rows = pieces.take(firsts)
    if "measure" in rows.column_names:
        measures = np.bincount(cell_of_piece, pieces["measure"])
        rows = rows.set_column(rows.column_names.index("measure"), "measure", [measures])
    cells = np.searchsorted(ids, terms["cell"])
    boundaries = None if plan.is_overlay else grouped(len(ids), cells, np.asarray(terms["facet"]))
    polygons = None
    if k == 2:
        ends, points = rows_of(terms["ends"], 2), rows_of(terms["points"], 2, plan.dimension)
        _require_closed(cells, ends, points)
        if plan.dimension == 2:
            polygons = wkb.polygons(rings.trace(len(ids), cells, ends, points), points[:, 0])
    tables.write_cells(plan, k, f"spanning-{bucket:06}", rows, boundaries, polygons)


def _require_closed(faces: Array, ends: Array, points: Array) -> None:
    """Checks that as many edges of a face leave each vertex as arrive there."""
    leaving, arriving = (np.lexsort((ends[:, end], faces)) for end in (0, 1))
    for edge in leaving[ends[leaving, 0] != ends[arriving, 1]][:1]:
        raise SeamError.at(points[edge, 0])
