"""The tasks of the map step: arranging a tile, and linking it to its neighbours."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..errors import DeadlineExceededError, ServiceError, TooComplexError, TooLargeError
from . import items, routing, seams, tiles
from .columns import Array
from .partition import Tile
from .plan import Plan
from .seams import Fault, Links
from .tiles import TileComplex, wall_bit

_SPLIT_SAMPLE = 2000


@dataclass(frozen=True)
class CutEdges:
    """The pieces of edges that go on beyond one of their ends, in rising order."""

    edges: Array
    #: Their two vertices, or -1 where they go on, and the points of both.
    ends: Array
    points: Array

    @classmethod
    def of(cls, tile: TileComplex, dissolved: Array) -> Self:
        """Those that end at a port, and the signed edges whose tails are `dissolved`."""
        at_ends = tile.on_walls[0][tile.edges] != 0
        at_ends.reshape(-1)[dissolved] = True
        edges = np.flatnonzero((at_ends[:, 0] | at_ends[:, 1]) & (tile.on_walls[1] == 0))
        return cls(edges, np.where(at_ends[edges], -1, tile.edges[edges]), tile.points[tile.edges[edges]])


@dataclass(frozen=True)
class Summary:
    """What joining needs of a tile that was arranged. Its size is that of the tile's seams."""

    #: The name under which the tile's complex and its seams are stored.
    key: str
    counts: list[int]
    #: The cells that touch the walls round the whole input.
    outer_cells: Array
    warnings: list[str]
    cut_edges: CutEdges


@dataclass(frozen=True)
class Refusal:
    """The service found a tile too large."""

    error: ServiceError
    item_count: int
    sample: Array


def arrange_tile(plan: Plan, tile: Tile, bin_number: int, box: Array, key: str) -> Summary | Refusal | list[Fault]:
    """Arranges a tile, and stores the answer under `key`."""
    layers = routing.items_of_tile(plan, tile, bin_number)
    try:
        complex = tiles.compute(plan, key, box, layers)
    except (TooLargeError, TooComplexError, DeadlineExceededError) as error:
        sample = np.concatenate([items.sample_of(table, _SPLIT_SAMPLE) for table in layers])
        return Refusal(error, sum(map(len, layers)), sample)
    except ServiceError as error:
        error.add_note(f"in the tile from {box[0].tolist()} to {box[1].tolist()}")
        raise
    corners = np.concatenate([items.corners_of(table).values for table in layers])
    faults = seams.faults_of(complex, corners)
    if faults:
        return faults
    plan.scratch.save(key, complex)
    if plan.is_overlay:
        plan.scratch.save(f"{key}-features", [table.drop_columns(["corners", "geojson"]) for table in layers])
    if plan.dimension == 3:
        plan.scratch.save(f"{key}-corners", corners)
    plan.scratch.save(f"{key}-seams", seams.seams_of(complex, plan.resolution))

    outer_walls = sum(
        wall_bit(wall.axis, side)
        for side, walls in enumerate((tile.lows, tile.highs))
        for wall in walls
        if not wall.name
    )
    outer_cells = np.unique(complex.sides[complex.on_walls[-1] & outer_walls != 0].max(axis=1))
    return Summary(key, complex.counts, outer_cells, complex.warnings, CutEdges.of(complex, np.empty(0, int)))


def link_tile(plan: Plan, key: str, box: Array, neighbours: list[tuple[int, str, Array]]) -> list[Links]:
    """Links a tile to those beyond its high walls, which are given by the axis, their key and their box."""
    own = plan.scratch.load(f"{key}-seams")
    links = []
    for axis, other_key, other_box in neighbours:
        shared = np.array([np.maximum(box[0], other_box[0]), np.minimum(box[1], other_box[1])])
        other = plan.scratch.load(f"{other_key}-seams")
        links.append(seams.link(own[axis, 1], other[axis, 0], axis, shared, plan.resolution))
    return links
