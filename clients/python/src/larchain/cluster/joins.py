"""The reduce step: joins linked pieces into whole edges, faces and cells. It sees only the seams.

The pieces of all tiles are numbered one tile after the other. A whole takes the number of its first piece, and the
tile of that piece *owns* it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .columns import Array
from .errors import SeamError
from .mapping import CutEdges, Summary
from .seams import Links
from .tiles import NO_CELL


@dataclass(frozen=True)
class Joins:
    """How the pieces of one tile are numbered in the whole."""

    #: For each dimension, the number of the tile's first piece.
    firsts: list[int]
    #: For each dimension from 1 up, the tile's linked pieces and their wholes. A whole edge or face is signed.
    wholes: dict[int, tuple[Array, Array]]
    #: The tile's cut edges, with the ends of the whole edge as the piece runs.
    cut_edges: CutEdges


def join(tiles: list[Summary], links: list[tuple[int, int, Links]]) -> list[Joins]:
    """`links` has the numbers of the low and the high tile beside what links them."""
    dimension = len(tiles[0].counts) - 1
    firsts = np.cumsum([[0] * (dimension + 1), *(tile.counts for tile in tiles)], axis=0)
    wholes: list[dict[int, tuple[Array, Array]]] = [{} for _ in tiles]
    for k in range(1, dimension + 1):
        scale = 1 if k == dimension else 2
        pairs = [np.empty((0, 2), np.int64)]
        pairs += [
            of_pair.pairs[k] + scale * firsts[[low, high], k] for low, high, of_pair in links if k in of_pair.pairs
        ]
        if k == dimension:
            outer = np.concatenate([tile.outer_cells + first for tile, first in zip(tiles, firsts[:, k], strict=False)])
            pieces, least = _least_linked(np.concatenate([*pairs, np.stack([outer, np.full_like(outer, NO_CELL)], 1)]))
        else:
            forward = np.concatenate(pairs)
            signed, least = _least_linked(np.concatenate([forward, forward ^ 1]))
            pieces, least = signed[::2] >> 1, least[::2]
        cuts = np.searchsorted(pieces, firsts[:, k])
        for of_tile, first, start, end in zip(wholes, firsts[:, k], cuts, cuts[1:], strict=False):
            of_tile[k] = (pieces[start:end] - first, least[start:end])
    edges = _with_whole_ends([tile.cut_edges for tile in tiles], firsts, [of_tile[1] for of_tile in wholes])
    return list(map(Joins, firsts.tolist(), wholes, edges))


def _least_linked(pairs: Array) -> tuple[Array, Array]:
    """The numbers in the pairs, in rising order, each with the least number of its connected component."""
    numbers, nodes = np.unique(pairs.ravel(), return_inverse=True)
    graph = coo_array((np.ones(len(pairs), bool), (nodes[::2], nodes[1::2])), shape=(len(numbers),) * 2)
    labels = connected_components(graph, directed=False)[1]
    return numbers, numbers[np.unique(labels, return_index=True)[1]][labels]


def _with_whole_ends(tiles: list[CutEdges], firsts: Array, wholes: list[tuple[Array, Array]]) -> list[CutEdges]:
    """Gives each piece the vertices and the points at which its whole edge ends. There must be just one at each end."""
    signed, vertices = [], []
    for tile, first, (pieces, whole) in zip(tiles, firsts, wholes, strict=False):
        own = 2 * (tile.edges + first[1])
        own[np.searchsorted(tile.edges, pieces)] = whole
        # The tail of a signed edge is known by that edge, and its head by the reversed edge.
        signed.append((own[:, None] ^ [0, 1]).ravel())
        vertices.append(np.where(tile.ends < 0, -1, tile.ends + first[0]).ravel())
    distinct, tails = np.unique(np.concatenate(signed), return_inverse=True)
    found = np.concatenate(vertices)
    points = np.concatenate([tile.points for tile in tiles]).reshape(-1, firsts.shape[1] - 1)
    known = np.flatnonzero(found >= 0)
    for odd in np.flatnonzero(np.bincount(tails[known], minlength=len(distinct))[tails] != 1)[:1]:
        raise SeamError.at(points[odd])
    rows = known[np.argsort(tails[known])][tails].reshape(-1, 2)
    of_tiles = np.split(rows, np.cumsum([len(tile.edges) for tile in tiles])[:-1])
    return [CutEdges(tile.edges, found[own], points[own]) for tile, own in zip(tiles, of_tiles, strict=True)]
