"""A Complex as the objects of Shapely, GeoPandas and trimesh."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import extras
from .arrays import Integers, Ragged

if TYPE_CHECKING:
    from trimesh import Trimesh

    from .complex import Complex


def to_shapely(complex: "Complex", dimension: int) -> NDArray[np.object_]:
    """One geometry for each cell of a dimension."""
    shapely = extras.require("shapely")
    if dimension not in (0, 1, 2):
        raise ValueError(f"Shapely has no cells of dimension {dimension}: use `to_shapely(2)` or `to_trimesh()`")
    if dimension > complex.dimension or complex.counts[dimension] == 0:
        return np.empty(0, object)
    if complex.V.shape[1] not in (2, 3):
        raise ValueError(f"Shapely needs points with 2 or 3 coordinates, and these have {complex.V.shape[1]}")
    if dimension == 0:
        return np.asarray(shapely.points(complex.V))
    if dimension == 1:
        return np.asarray(shapely.linestrings(complex.V[complex.EV]))
    loops: Ragged[Integers] = complex.loops.values
    rings = shapely.linearrings(complex.V[loops.values], indices=loops.rows)
    polygons: NDArray[np.object_] = shapely.polygons(rings, indices=complex.loops.rows)
    for face in np.unique(complex.loops.rows[_loops_that_touch_themselves(loops, len(complex.V))]):
        simple = [complex.V[ring] for loop in complex.loops[face] for ring in _simple_rings(loop.tolist())]
        simple.sort(key=lambda ring: -np.linalg.norm(np.ptp(ring, axis=0)))
        polygons[face] = shapely.Polygon(simple[0], simple[1:])
    return polygons


def _loops_that_touch_themselves(loops: Ragged[Integers], vertex_count: int) -> Integers:
    corners = np.sort(loops.rows.astype(np.int64) * vertex_count + loops.values)
    return np.asarray(corners[1:][corners[1:] == corners[:-1]] // vertex_count)


def _simple_rings(loop: list[int]) -> list[list[int]]:
    """Splits a loop at each vertex that it passes twice, since Shapely calls a ring that touches itself invalid."""
    rings = []
    path: dict[int, None] = {}
    for vertex in [*loop, loop[0]]:
        if vertex in path:
            ring: list[int] = []
            while vertex in path:
                ring.append(path.popitem()[0])
            rings.append(ring[::-1])
        path[vertex] = None
    return [ring for ring in rings if len(ring) >= 3]


def to_geodataframe(complex: "Complex") -> Any:
    """One row for each top cell."""
    geopandas = extras.require("geopandas")
    geometries = complex.to_shapely()
    frame = extras.require("pandas").DataFrame(complex.properties, range(len(geometries)))
    column = "geometry"
    while column in frame:
        column += "_"
    frame[column] = geopandas.GeoSeries(geometries)
    return geopandas.GeoDataFrame(frame, geometry=column, crs=_crs_name(complex.crs))


def _crs_name(crs: Any) -> Any:
    """What pyproj reads, from the member `crs` of GeoJSON. That is `{"type": "name", ...}`, or an older form."""
    match crs:
        case {"properties": {"name": name}}:
            return name
        case {"type": authority, "properties": {"code": code}}:
            return f"{authority}:{code}"
        case _:
            return crs


def to_trimesh(complex: "Complex", cells: Any) -> "Trimesh":
    """The triangles of some top cells, or of their boundary if they are solids."""
    trimesh = extras.require("trimesh")
    if complex.dimension not in (2, 3) or complex.V.shape[1] > 3:
        raise ValueError(f"a mesh needs faces or solids in the plane or in space, and this is {complex!r}")
    picked = np.zeros(complex.counts[-1], bool)
    picked[slice(None) if cells is None else cells] = True
    signs = _boundary_of_solids(complex, picked) if complex.dimension == 3 else picked.astype(int)
    triangles = complex.triangles[signs != 0]
    reverse = (signs[signs != 0] < 0)[triangles.rows]
    corners = np.where(reverse[:, None], triangles.values[:, ::-1], triangles.values)
    used, faces = np.unique(corners, return_inverse=True)
    vertices = np.pad(complex.V[used], [(0, 0), (0, 3 - complex.V.shape[1])])
    # Processing would weld the vertices again, by a tolerance of trimesh's own.
    mesh: Trimesh = trimesh.Trimesh(vertices, faces.reshape(-1, 3), process=False)
    return mesh


def _boundary_of_solids(complex: "Complex", picked: NDArray[np.bool_]) -> Integers:
    """The coefficient of each face in the boundary of the picked solids. This product needs no SciPy."""
    operator = complex._field("boundary")["3"]
    solids = Ragged[Integers](operator["indptr"], operator["indices"]).rows
    return np.bincount(operator["indices"], operator["data"] * picked[solids], complex.counts[2]).astype(int)
