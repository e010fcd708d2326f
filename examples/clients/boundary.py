"""Loads the boundary operators of a floor plan into SciPy, and asks about its rooms with matrix products.

Usage: python3 boundary.py [URL]
"""

import json
import sys
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import numpy as np
from scipy.sparse import csc_array, triu


def operator(sent: dict[str, Any]) -> csc_array:
    return csc_array((sent["data"], sent["indices"], sent["indptr"]), shape=tuple(sent["shape"]))


def main(service: str = "http://localhost:8080") -> None:
    drawing = (Path(__file__).parent.parent / "plan.svg").read_bytes()
    with urlopen(f"{service}/v1/arrangements?fields=V,boundary", drawing) as response:
        plan = json.load(response)

    vertices_by_edges = operator(plan["boundary"]["1"])
    edges_by_rooms = operator(plan["boundary"]["2"])
    lengths = np.linalg.norm(vertices_by_edges.T @ np.array(plan["V"]), axis=1)

    # Inner walls cancel in the boundary of all the rooms together.
    facade = edges_by_rooms @ np.ones(edges_by_rooms.shape[1])
    neighbours = triu(edges_by_rooms.T @ edges_by_rooms, k=1)

    print(f"rooms: {edges_by_rooms.shape[1]}")
    print(f"facade: {lengths @ abs(facade):.1f} m")
    print(f"pairs of rooms that share a wall: {neighbours.count_nonzero()}")
    print(f"entries in the boundary of the boundary: {(vertices_by_edges @ edges_by_rooms).count_nonzero()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
