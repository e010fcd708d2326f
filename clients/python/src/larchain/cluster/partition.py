"""Divides the plane or space into tiles with like loads, by a k-d tree on a sample.

A wall is put a random step away from the sample's quantile, so that no vertex of the input is likely to lie on it. If
one does, the wall moves. Its tiles hold all the items that they would need anywhere within the wall's `room`.
"""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .columns import Array
from .errors import ClusterError

# The step from the quantile and the room of a wall, as shares of the spread of the sample.
_STEP = 0.01
_ROOM = 0.001
#: A wall's room is also this many tolerances, so that it can leave a tangle.
_ROOM_IN_TOLERANCES = 32
#: Snapping moves nothing by more than 4 tolerances, so things this many apart never meet.
REACH = 8


@dataclass(frozen=True)
class Wall:
    """A line or plane across one axis. The walls round the whole input have no `room`, and never move."""

    name: str
    axis: int
    home: float
    room: float

    def position(self, moves: int) -> float:
        """Its coordinate after so many moves."""
        return self.home + (self.room * random.Random(f"{self.name} {moves}").uniform(-1, 1) if moves else 0)


@dataclass(frozen=True)
class Tile:
    """The box between a low and a high wall on each axis."""

    #: The sides that it is on, from the root of the tree down.
    name: str
    lows: tuple[Wall, ...]
    highs: tuple[Wall, ...]

    def box(self, moves: Mapping[Wall, int]) -> Array:
        """Its least and its greatest corner."""
        return np.array([[wall.position(moves.get(wall, 0)) for wall in walls] for walls in (self.lows, self.highs)])

    def reach(self, tolerance: float) -> Array:
        """The box that holds all that may snap into the tile, wherever its walls move."""
        lows = [wall.home - wall.room - REACH * tolerance for wall in self.lows]
        return np.array([lows, [wall.home + wall.room + REACH * tolerance for wall in self.highs]])


@dataclass(frozen=True)
class Split:
    """An inner node of the tree."""

    wall: Wall
    low: "Split | Tile"
    high: "Split | Tile"


def whole(bounds: Array, tolerance: float) -> Tile:
    """The tile whose walls are clear of all the input."""
    margin = 0.01 * float((bounds[1] - bounds[0]).max()) + 2 * REACH * tolerance + 1e-6 * float(np.abs(bounds).max())
    corners = bounds + np.array([[-1], [1]]) * (margin if bounds.any() else 1)
    lows, highs = (tuple(Wall("", axis, float(x), 0) for axis, x in enumerate(corner)) for corner in corners)
    return Tile("t", lows, highs)


def divide(tile: Tile, count: int, sample: Array, tolerance: float) -> Split | Tile:
    """A tree of `count` tiles."""
    if count == 1:
        return tile
    wall = choose_wall(tile, sample, count // 2 / count, tolerance)
    is_low = sample[:, wall.axis] < wall.home
    low = replace(tile, name=tile.name + "0", highs=_with(tile.highs, wall))
    high = replace(tile, name=tile.name + "1", lows=_with(tile.lows, wall))
    return Split(
        wall,
        divide(low, count // 2, sample[is_low], tolerance),
        divide(high, count - count // 2, sample[~is_low], tolerance),
    )


def choose_wall(tile: Tile, sample: Array, share: float, tolerance: float) -> Wall:
    """A wall across the sample's widest spread, with about `share` of it on the low side."""
    least = np.array([wall.home + wall.room for wall in tile.lows])
    greatest = np.array([wall.home - wall.room for wall in tile.highs])
    sample = sample[((least < sample) & (sample < greatest)).all(axis=1)]
    if len(sample) < 2 or np.ptp(sample, axis=0).max() <= REACH * tolerance:
        sample = np.array([least, greatest])
    first, quantile, last = np.quantile(sample, [0.1, share, 0.9], axis=0)
    spreads = last - first if (last > first).any() else np.ptp(sample, axis=0)
    axis = int(spreads.argmax())
    step = _STEP * random.Random(tile.name).uniform(0.5, 1)
    low, high = least[axis], greatest[axis]
    home = quantile[axis] + step * min(spreads[axis], high - quantile[axis])
    if not low < home < high:
        raise ClusterError(f"the tile at {least.tolist()} is too small to be divided: use fewer tiles")
    room = min(_ROOM * spreads[axis] + _ROOM_IN_TOLERANCES * tolerance, (home - low) / 4, (high - home) / 4)
    return Wall(tile.name, axis, float(home), float(room))


def leaves(tree: Split | Tile) -> Iterator[Tile]:
    """The tiles, from low to high."""
    if isinstance(tree, Tile):
        yield tree
    else:
        yield from leaves(tree.low)
        yield from leaves(tree.high)


def neighbours(tiles: list[Tile], boxes: Array) -> list[list[tuple[int, int]]]:
    """For each tile, the axis and the number of each tile that shares a part of one of its high walls."""
    beyond: dict[Wall, list[int]] = {}
    for number, tile in enumerate(tiles):
        for wall in tile.lows:
            beyond.setdefault(wall, []).append(number)
    found: list[list[tuple[int, int]]] = [[] for _ in tiles]
    for tile, box, own in zip(tiles, boxes, found, strict=True):
        for wall in filter(beyond.__contains__, tile.highs):
            others = np.array(beyond[wall])
            overlaps = (boxes[others, 0] < box[1]) & (box[0] < boxes[others, 1])
            overlaps[:, wall.axis] = True
            own.extend((wall.axis, int(other)) for other in others[overlaps.all(axis=1)])
    return found


def _with(walls: tuple[Wall, ...], wall: Wall) -> tuple[Wall, ...]:
    return tuple(wall if old.axis == wall.axis else old for old in walls)
