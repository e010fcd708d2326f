"""A depth buffer and a PNG writer in NumPy, so that a picture of solids needs no graphics library."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Integers, ranges

# Triangles are drawn in batches whose bounding boxes have about this many pixels, which bounds the memory.
_BATCH_PIXELS = 1_000_000


def nearest_triangles(corners: Floats, width: int, height: int) -> Integers:
    """For each pixel, the triangle with the greatest z there, or -1. `corners` is (n, 3, 3), within the image."""
    nearest = np.full(height * width, -1)
    depths = np.full(height * width, -np.inf)
    areas = np.cumsum(np.prod(np.ptp(corners[:, :, :2], axis=1) + 1, axis=1))
    for batch in np.split(np.arange(len(corners)), np.flatnonzero(np.diff(areas // _BATCH_PIXELS)) + 1):
        triangles, x, y, z = _scan(corners[batch])
        pixels = y * width + x
        np.maximum.at(depths, pixels, z)
        in_front = z == depths[pixels]
        nearest[pixels[in_front]] = batch[triangles[in_front]]
    return nearest.reshape(height, width)


def _scan(corners: Floats) -> tuple[Integers, Integers, Integers, Floats]:
    """The triangle, x, y and z of each pixel that a triangle covers, found row by row."""
    order = np.argsort(corners[:, :, 1], axis=1)
    top, middle, bottom = np.take_along_axis(corners, order[:, :, None], axis=1).swapaxes(0, 1)
    triangles, y = _integers_between(top[:, 1], bottom[:, 1])
    top, middle, bottom = top[triangles], middle[triangles], bottom[triangles]
    # A row runs from the side that spans the triangle's height to one of the two other sides.
    is_upper = (y < middle[:, 1])[:, None]
    start = _point_at(top, bottom, y, axis=1)
    end = _point_at(np.where(is_upper, top, middle), np.where(is_upper, middle, bottom), y, axis=1)
    rows, x = _integers_between(np.minimum(start[:, 0], end[:, 0]), np.maximum(start[:, 0], end[:, 0]))
    return triangles[rows], x, y[rows], _point_at(start[rows], end[rows], x, axis=0)[:, 2]


def _integers_between(low: Floats, high: Floats) -> tuple[Integers, Integers]:
    """Every integer from a `low` up to but not including its `high`, with the index of that interval."""
    first = np.ceil(low).astype(np.intp)
    lengths = np.ceil(high).astype(np.intp) - first
    return np.repeat(np.arange(len(low)), lengths), ranges(first, lengths)


def _point_at(start: Floats, end: Floats, coordinate: Integers, axis: int) -> Floats:
    """The point of each segment that has this coordinate on this axis."""
    share = (coordinate - start[:, axis]) / (end[:, axis] - start[:, axis])
    return np.asarray(start + share[:, None] * (end - start))


def png(image: NDArray[np.uint8]) -> bytes:
    """An image of shape (height, width, 3) as a PNG file."""
    height, width, _ = image.shape
    # Each row starts with the number of its filter, which is 0 for none.
    rows = np.pad(image.reshape(height, -1), [(0, 0), (1, 0)])
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND"]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
