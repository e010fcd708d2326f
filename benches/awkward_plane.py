"""Shapes in the plane that make simple algorithms quadratic. Each function takes a size."""

from collections.abc import Callable

import numpy as np
from service import Request

ARRANGE = "arrangements?fields=V,EV,FV"
COMBINE = "booleans?output=models&fields=V,loops"
SQUARE = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])


def _circle(count: int) -> np.ndarray:
    angles = 2 * np.pi * np.arange(count) / count
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def _sides(rings: np.ndarray) -> np.ndarray:
    return np.stack([rings, np.roll(rings, -1, axis=-2)], axis=-2).reshape(-1, 2, 2)


def _closed(rings: np.ndarray) -> np.ndarray:
    return np.concatenate([rings, rings[:, :1]], axis=1)


def _nested(count: int, ring: np.ndarray) -> np.ndarray:
    return np.asarray(np.arange(1, count + 1)[:, None, None] * ring)


def diagonals(count: int) -> Request:
    """Long parallel diagonals of uneven length, whose boxes all overlap, between two rails."""
    starts = np.stack([np.arange(count) / count, np.zeros(count)], axis=1)
    overhangs = np.random.default_rng(1).random((count, 2, 1)) * [[-1], [1]] + [[-0.1], [10.1]]
    rails = [[[-1.0, 0.0], [2.0, 0.0]], [[9.0, 10.0], [12.0, 10.0]]]
    return ARRANGE, {"segments": np.concatenate([starts[:, None] + overhangs, rails])}


def nested_rings(count: int) -> Request:
    """Concentric polygons of 16 sides."""
    return ARRANGE, {"segments": _sides(_nested(count, _circle(16)))}


def nested_linework(count: int) -> Request:
    """Concentric squares as one operand: a hole, an island in it, and so on."""
    return COMBINE, {"operands": {"a": {"segments": _sides(_nested(count, SQUARE))}}, "expressions": ["a"]}


def nested_shapes(count: int) -> Request:
    """Concentric filled squares in one drawing."""
    squares = "".join(f'<rect x="-{k}" y="-{k}" width="{2 * k}" height="{2 * k}"/>' for k in range(1, count + 1))
    return COMBINE, {"operands": {"a": {"svg": f"<svg>{squares}</svg>"}}, "expressions": ["a"]}


def nested_operands(count: int) -> Request:
    """Concentric squares, each an operand."""
    rings = _closed(_nested(count, SQUARE))
    operands = {f"p{k}": {"type": "Polygon", "coordinates": rings[k : k + 1]} for k in range(count)}
    return COMBINE, {"operands": operands, "expressions": ["xor"]}


def holes(count: int) -> Request:
    """One face with square holes, no two of them level."""
    side = int(np.ceil(np.sqrt(count)))
    centres = np.stack(np.divmod(np.arange(count), side), axis=1) + 0.3 * np.random.default_rng(1).random((count, 2))
    rings = np.concatenate([[SQUARE * (side + 1)], centres[:, None] + 0.3 * SQUARE[::-1]])
    return COMBINE, {"operands": {"a": {"type": "Polygon", "coordinates": _closed(rings)}}, "expressions": ["a"]}


def spokes(count: int) -> Request:
    """A wheel whose hub has this degree."""
    rim = _circle(count)
    return ARRANGE, {"segments": np.concatenate([_sides(rim), np.stack([np.zeros_like(rim), rim], axis=1)])}


def diameters(count: int) -> Request:
    """The same wheel, but with a hub that is only where its diameters cross."""
    rim = _circle(count // 2 * 2) + [0.1, 0.3]
    return ARRANGE, {"segments": np.concatenate([_sides(rim), np.stack(np.split(rim, 2), axis=1)])}


# Each shape, with the size at which it is benchmarked.
SHAPES: dict[str, tuple[Callable[[int], Request], int]] = {
    "diagonals": (diagonals, 100_000),
    "nested-rings": (nested_rings, 10_000),
    "nested-linework": (nested_linework, 10_000),
    "nested-shapes": (nested_shapes, 10_000),
    "nested-operands": (nested_operands, 10_000),
    "holes": (holes, 100_000),
    "spokes": (spokes, 100_000),
    "diameters": (diameters, 100_000),
}
