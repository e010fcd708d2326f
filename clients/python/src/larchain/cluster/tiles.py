"""Has the service arrange one tile. The answer is a complex that fills the tile's box, and includes its walls."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..arrays import Ragged
from ..request import Encoder
from . import items
from .columns import Array
from .plan import OPERANDS, Plan

#: Stands for the outside, and for what is no part of an overlay's result.
NO_CELL = -1


@dataclass(frozen=True)
class TileComplex:
    """The pieces of the vertices, edges, faces and cells that are in one tile, with the tile's own numbers."""

    box: Array
    points: Array
    #: The ends of each edge. `edges.flat[s]` is the tail of the signed edge `s`, and `edges.flat[s ^ 1]` its head.
    edges: Array
    #: For each dimension from 2 up, the signed facets of each cell.
    boundaries: dict[int, Ragged[Any]]
    #: For each facet, the cell that has it forwards and the one that has it reversed. They are one if it dangles.
    sides: Array
    #: For each dimension below the top, a mask of the walls that each cell lies on: see `wall_bit`.
    on_walls: list[Array]
    measures: Array
    #: In the plane, the rings of vertices of each face.
    loops: Ragged[Any] | None
    #: For each facet of an arrangement, the input's rows that it lies on.
    sources: Ragged[Any] | None
    #: If the items are features: for each cell, twice the row of each feature that it lies in, plus that one's layer.
    parents: Ragged[Any] | None
    warnings: list[str]

    @property
    def dimension(self) -> int:
        """That of the plane or space."""
        return int(self.box.shape[1])

    @property
    def counts(self) -> list[int]:
        """The number of cells of each dimension."""
        return [len(self.points), len(self.edges), *map(len, self.boundaries.values())]

    def edges_of(self, facets: Array) -> tuple[Array, Array]:
        """The signed edges of some facets, each with its facet's position. In the plane a facet is its own edge."""
        if self.dimension == 2:
            return 2 * facets, np.arange(len(facets))
        edges = self.boundaries[2][facets]
        return edges.values, edges.rows

    def area_vectors(self, faces: Array) -> Array:
        """For faces in space, the normals whose lengths are their areas."""
        edges, owners = self.edges_of(faces)
        tails, heads = (self.points[self.edges.reshape(-1)[edges ^ end]] for end in (0, 1))
        origins = tails[np.searchsorted(owners, owners)]
        halves = np.cross(tails - origins, heads - origins) / 2
        return np.stack([np.bincount(owners, axis, len(faces)) for axis in halves.T], axis=1)


def wall_bit(axis: int, side: int) -> int:
    """The bit of the low wall (side 0) or the high wall (side 1) of an axis."""
    return 1 << (2 * axis + side)


def compute(plan: Plan, name: str, box: Array, layers: list[pa.Table]) -> TileComplex:
    """Arranges the items of a tile, or overlays them."""
    fields = ["V", "EV", "boundary", "measures", "loops" if plan.dimension == 2 else "CF"]
    fields += ["parents"] * plan.has_features
    options = {"tile": ",".join(map(repr, box.ravel().tolist())), "tolerance": float(plan.tolerance)}
    if plan.expression is None:
        # Whether a facet dangles may be decided in another tile, so all are kept for now.
        fields += ["sources", "FE"] if plan.dimension == 2 else ["sources"]
        body = items.encode(layers[0])
        answer = plan.replicas.ask(name, "/v1/arrangements", body, fields=fields, dangling="keep", **options)
    else:
        form = Encoder().booleans([plan.expression], dict(zip(OPERANDS, map(items.encode, layers), strict=True)))
        booleans = plan.replicas.ask(
            name, "/v1/booleans", *form, fields=fields, dissolve=False, output="models", **options
        )
        answer = booleans["results"][0]["model"]
    return _read(answer, box, [np.asarray(table["index"]) for table in layers])


def _read(answer: Mapping[str, Any], box: Array, input_rows: list[Array]) -> TileComplex:
    dimension = box.shape[1]
    points = answer["V"].reshape(-1, dimension)
    edges = answer["EV"].astype(np.int32)
    boundaries = {}
    for k in range(2, dimension + 1):
        operator = answer["boundary"][str(k)]
        signed = 2 * operator["indices"].astype(np.int32) + (operator["data"] < 0)
        boundaries[k] = Ragged[Any](operator["indptr"], signed)

    on_walls = [np.zeros(len(points), np.uint8)]
    for side, axis in np.ndindex(box.shape):
        on_walls[0][points[:, axis] == box[side, axis]] |= wall_bit(axis, side)
    on_walls.append(on_walls[0][edges[:, 0]] & on_walls[0][edges[:, 1]])
    if dimension == 3:
        faces = boundaries[2]
        on_walls.append(np.bitwise_and.reduceat(on_walls[1][faces.values >> 1], faces.offsets[:-1].astype(np.intp)))

    sides = np.full((len(on_walls[-1]), 2), NO_CELL, np.int32)
    sides.reshape(-1)[boundaries[dimension].values] = boundaries[dimension].rows
    facets = answer.get("FE" if dimension == 2 else "CF")
    if facets is not None:
        # These lists also have the facets that dangle in each cell.
        dangles = ((sides[:, 0] == NO_CELL) & (sides[:, 1] == NO_CELL))[facets.values]
        sides[facets.values[dangles]] = facets.rows[dangles, None]

    sources = parents = None
    if "sources" in answer:
        sources = Ragged[Any](answer["sources"].offsets, input_rows[0][answer["sources"].values.column("index")])
    if "parents" in answer:
        origins = answer["parents"].values
        is_second = origins.column("operand") == OPERANDS[1]
        rows = np.concatenate(input_rows)[origins.column("index") + is_second * len(input_rows[0])]
        parents = Ragged[Any](answer["parents"].offsets, 2 * rows + is_second)
    measures, loops, warnings = answer["measures"], answer.get("loops"), answer["warnings"]
    return TileComplex(box, points, edges, boundaries, sides, on_walls, measures, loops, sources, parents, warnings)
