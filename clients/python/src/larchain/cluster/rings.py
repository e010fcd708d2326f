"""Links the directed edges round faces in the plane into rings."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..arrays import Ragged, offsets_of
from .columns import Array


def trace(face_count: int, faces: Array, ends: Array, points: Array) -> Ragged[Any]:
    """For each face its rings, the outer one first. A ring lists its edges in order.

    Each edge has its face on the left, and two `ends` with their `points`. The edges of a face must be a closed chain.
    """
    if len(faces) == 0:
        return Ragged(np.zeros(face_count + 1, np.intp), Ragged(np.zeros(1, np.intp), np.empty(0, np.intp)))
    successors = _successors(faces, ends, points)
    labels = connected_components(_graph(successors), directed=False)[1]
    starts = np.unique(labels, return_index=True)[1]
    # The last edge of each ring is led on to the start of the next, so that one walk visits all in order.
    predecessors = np.empty_like(successors)
    predecessors[successors] = np.arange(len(faces))
    successors[predecessors[starts]] = np.roll(starts, -1)
    walk = breadth_first_order(_graph(successors), starts[0], return_predecessors=False)
    rings = Ragged[Any](offsets_of(np.bincount(labels)), walk)

    (x0, y0), (x1, y1) = (points - points[starts[labels], :1]).transpose(1, 2, 0)
    areas = np.abs(np.bincount(labels, x0 * y1 - x1 * y0))
    order = np.lexsort((-areas, faces[starts]))
    return Ragged(offsets_of(np.bincount(faces[starts], minlength=face_count)), rings[order])


def _successors(faces: Array, ends: Array, points: Array) -> Array:
    """Where a face touches itself, an edge is followed by the next one counter-clockwise.

    A ring then runs round one piece of what is not in the face. So no ring touches itself, as in the service's `loops`.
    """
    along = points[:, 1] - points[:, 0]
    # Adding zero turns -0 into 0, so that equal directions have equal angles.
    onwards, back = (np.arctan2(vector[:, 1] + 0.0, vector[:, 0]) for vector in (along, -along))
    leaving = np.lexsort((onwards, ends[:, 0], faces))
    arriving = np.lexsort((back, ends[:, 1], faces))
    is_first = np.append(True, (np.diff(faces[leaving]) != 0) | (np.diff(ends[leaving, 0]) != 0))
    firsts = np.flatnonzero(is_first)
    sizes = np.diff(firsts, append=len(faces))
    # Round a vertex the two kinds alternate, so the first of each tells how they pair up.
    shifts = onwards[leaving[firsts]] < back[arriving[firsts]]
    first, size, shift = (np.repeat(values, sizes) for values in (firsts, sizes, shifts))
    successors = np.empty(len(faces), np.intp)
    successors[arriving] = leaving[first + (np.arange(len(faces)) - first + shift) % size]
    return successors


def _graph(successors: Array) -> Any:
    count = len(successors)
    return csr_array(
        (np.ones(count), successors.astype(np.int32), np.arange(count + 1, dtype=np.int32)), (count, count)
    )
