"""Shapes in space that make simple algorithms quadratic. Each function takes a size."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.transform import Rotation
from service import Request

ARRANGE = "arrangements?fields=V,loops,CF"
COMBINE = "booleans?output=models&fields=V,loops"
CUBE = np.array(list(np.ndindex(2, 2, 2)), dtype=float)
SIDES = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
TURN = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()


def _union(boxes: np.ndarray) -> Request:
    operands = {f"p{index}": {"V": corners, "FV": SIDES} for index, corners in enumerate(boxes)}
    return COMBINE, {"operands": operands, "expressions": ["union"]}


def _arranged(boxes: np.ndarray) -> Request:
    return ARRANGE, {"V": boxes.reshape(-1, 3), "FV": (SIDES + 8 * np.arange(len(boxes))[:, None, None]).reshape(-1, 4)}


def _stack(count: int) -> np.ndarray:
    side = round(count ** (1 / 3))
    return np.asarray(CUBE + np.array(list(np.ndindex(side, side, side)))[:, None])


def pierced_triangle(count: int) -> Request:
    """One large triangle cut by small ones, all of whose pieces are kept."""
    rng = np.random.default_rng(1)
    small = rng.random((count, 1, 3)) * [1, 1, 0] + (rng.random((count, 3, 3)) - 0.5) * 2 / count**0.5
    points = np.concatenate([small.reshape(-1, 3), [[-1, -1, 0], [4, -1, 1e-4], [-1, 4, 0]]])
    return f"{ARRANGE}&dangling=keep", {"V": points, "FV": np.arange(len(points)).reshape(-1, 3)}


def flush_cubes(count: int) -> Request:
    """A stack of cubes, each an operand."""
    return _union(_stack(count))


def turned_cubes(count: int) -> Request:
    """The same stack after a rotation."""
    return _union(_stack(count) @ TURN)


def turned_bricks(count: int) -> Request:
    """The same with each layer shifted, so that no two faces that touch have the same corners."""
    cubes = _stack(count)
    layers = cubes[:, :1, 2:]
    return _union((cubes + layers % 2 * [1 / 2, 0, 0] + layers % 3 * [0, 1 / 3, 0]) @ TURN)


def crossing_bars(count: int) -> Request:
    """A grille of flush bars that cross this many times, after a rotation."""
    side = round(count**0.5)
    along = CUBE * [side, 0.3, 1] + (np.arange(side)[:, None, None] + 0.2) * [0, 1, 0]
    return _union(np.concatenate([along, along[..., [1, 0, 2]]]) @ TURN)


def slanted_bars(count: int) -> Request:
    """Long parallel bars, whose boxes all overlap."""
    return _arranged((CUBE * [1, 0.3 / count, 0.01] + np.arange(count)[:, None, None] * [0, 1 / count, 0]) @ TURN)


def nested_shells(count: int) -> Request:
    """Concentric cubes after a rotation."""
    return _arranged(np.arange(1, count + 1)[:, None, None] * (CUBE - 0.5) @ TURN)


def cone(count: int) -> Request:
    """Two fans, whose hubs have this degree."""
    steps = np.arange(count)
    rim = np.stack([np.cos(2 * np.pi * steps / count), np.sin(2 * np.pi * steps / count), 0 * steps], axis=1)
    fans = [np.stack([steps, np.roll(steps, -1), 0 * steps + hub], axis=1) for hub in (count, count + 1)]
    return ARRANGE, {"V": np.concatenate([rim, [[0, 0, 1], [0, 0, 0]]]), "FV": np.concatenate(fans)}


# Each shape, with the size at which it is benchmarked.
SHAPES: dict[str, tuple[Callable[[int], Request], int]] = {
    "pierced-triangle": (pierced_triangle, 10_000),
    "flush-cubes": (flush_cubes, 8_000),
    "turned-cubes": (turned_cubes, 8_000),
    "turned-bricks": (turned_bricks, 8_000),
    "crossing-bars": (crossing_bars, 2_500),
    "slanted-bars": (slanted_bars, 10_000),
    "nested-shells": (nested_shells, 10_000),
    "cone": (cone, 100_000),
}
