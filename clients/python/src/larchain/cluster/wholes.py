"""Views the pieces of one tile as parts of the whole, which tells what dangles."""

import numpy as np

from .columns import Array
from .joins import Joins
from .tiles import NO_CELL, TileComplex


class Wholes:
    """The numbers that a tile's pieces have in the whole, and which of them stay."""

    def __init__(self, tile: TileComplex, joins: Joins, keeps_dangling: bool) -> None:
        self._tile = tile
        #: For each dimension from 1 up, the whole that each piece is a part of, and whether this tile owns that.
        self.numbers: dict[int, Array] = {}
        self.is_owned: dict[int, Array] = {}
        for k, (pieces, wholes) in joins.wholes.items():
            scale = 1 if k == tile.dimension else 2
            self.numbers[k] = scale * np.arange(joins.firsts[k], joins.firsts[k] + tile.counts[k])
            self.is_owned[k] = np.ones(tile.counts[k], bool)
            self.is_owned[k][pieces] = wholes == self.numbers[k][pieces]
            self.numbers[k][pieces] = wholes
        sides = np.append(self.numbers[tile.dimension], NO_CELL).take(tile.sides)
        is_real = tile.on_walls[-1] == 0
        #: For each facet, whether it has different cells on its sides, and whether it is written or dropped.
        self.separates: Array = is_real & (sides[:, 0] != sides[:, 1])
        self.is_kept: Array = is_real if keeps_dangling else self.separates
        self.is_dropped: Array = is_real & ~self.is_kept

    def signed(self, k: int, pieces: Array) -> Array:
        """Signed pieces of edges or faces, as signed wholes."""
        return np.asarray(self.numbers[k][pieces >> 1] ^ (pieces & 1))

    def face_terms(self) -> tuple[Array, Array]:
        """In space: each kept piece of a face, beside each of its signed edges that bounds the whole face."""
        tile = self._tile
        faces, edges = tile.boundaries[2].rows, tile.boundaries[2].values
        is_term = self.is_kept[faces] & (tile.on_walls[1][edges >> 1] == 0)
        faces, edges = faces[is_term], edges[is_term]
        # An edge with the same whole face on both sides is a slit, and no part of its boundary.
        pairs = (self.numbers[2][faces] >> 1) * len(tile.edges) + (edges >> 1)
        _, which, uses = np.unique(pairs, return_inverse=True, return_counts=True)
        return faces[uses[which] == 1], edges[uses[which] == 1]
