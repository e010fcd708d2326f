"""Times the service beside its peers on the same inputs, and checks that the answers agree.

A peer is timed in process, from arrays to its result, with no parsing or printing. The service is timed twice:
`compute` from its Server-Timing header, and the whole round trip. Each time is a median. Prints a Markdown table.
"""

import argparse
import itertools
import json
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import igl.copyleft.cgal as libigl
import manifold3d
import numpy as np
import orjson
import pyclipr
import service
import shapely
import tetgen
import triangle
import workloads as w
from service import Json, dumps

PEERS = Path(__file__).parent / "peers"
Peer = Callable[[], tuple[float, float | None]]  # seconds, and the answer where the peer gives one


@dataclass
class Job:
    path: str
    body: Json
    answer: Callable[[Json], float]
    peers: dict[str, Peer]
    within: float = 1e-7


def timed(work: Callable[[], Any], answer: Callable[[Any], float | None] = lambda _: None) -> Peer:
    def run() -> tuple[float, float | None]:
        start = time.perf_counter()
        result = work()
        return time.perf_counter() - start, answer(result)

    return run


def cgal_arrangement(segments: np.ndarray) -> Any:
    program = w.CACHE / "cgal_arrangement"
    if not program.exists():
        w.CACHE.mkdir(parents=True, exist_ok=True)
        source = PEERS / "cgal_arrangement.cpp"
        subprocess.run(["g++", "-O3", "-DNDEBUG", "-std=c++17", source, "-o", program, "-lgmp", "-lmpfr"], check=True)
    text = "\n".join(" ".join(map(repr, row)) for row in segments.reshape(-1, 4).tolist())
    return json.loads(subprocess.run([program], input=text, text=True, capture_output=True, check=True).stdout)


def ioverlay(operation: str, subject: list[np.ndarray], clip: list[np.ndarray]) -> tuple[float, None]:
    crate = w.CACHE / "overlay"
    program = crate / "target" / "release" / "overlay-peer"
    if not program.exists():
        shutil.copytree(PEERS / "overlay", crate, dirs_exist_ok=True, copy_function=shutil.copyfile)
        environment = os.environ | {"CARGO_TARGET_DIR": str(crate / "target")}
        subprocess.run(["cargo", "build", "-q", "--release"], cwd=crate, env=environment, check=True)
    output = subprocess.run([program], input=dumps([operation, subject, clip]), capture_output=True, check=True).stdout
    return json.loads(output)["seconds"], None


def geojson(polygons: list[w.Polygon]) -> Json:
    return {"type": "MultiPolygon", "coordinates": [[np.vstack([r, r[:1]]) for r in rings] for rings in polygons]}


def arrangement_2d(segments: np.ndarray) -> Job:
    def cgal() -> tuple[float, float]:
        result = cgal_arrangement(segments)
        return result["seconds"], result["faces"]

    lines = shapely.linestrings(segments)
    geos = timed(lambda: shapely.polygonize([shapely.union_all(lines)]))
    return Job(
        "arrangements?fields=V,EV,FV", {"segments": segments}, lambda r: r["counts"][2], {"CGAL": cgal, "GEOS": geos}
    )


def boolean(operation: str, operands: Json, peers: dict[str, Peer]) -> Job:
    body = {"operands": operands, "expressions": [operation]}
    return Job("booleans?output=models&fields=V,loops", body, lambda r: r["results"][0]["measure"], peers)


def boolean_2d(operation: str, subject: list[w.Polygon], clip: list[w.Polygon]) -> Job:
    """With no `clip`, the union of the subject's polygons, each an operand of its own."""
    rings = [[ring for polygon in side for ring in polygon] for side in (subject, clip)]
    shapes = [[shapely.Polygon(polygon[0], polygon[1:]) for polygon in side] for side in (subject, clip)]

    def clipper() -> Any:
        engine = pyclipr.Clipper()
        engine.scaleFactor = 10**9
        for side, role in zip(rings, (pyclipr.Subject, pyclipr.Clip), strict=True):
            for ring in side:
                engine.addPath(ring, role)
        kind = {"union": pyclipr.Union, "intersection": pyclipr.Intersection, "xor": pyclipr.Xor}[operation]
        return engine.execute(kind, pyclipr.FillRule.NonZero)

    if clip:
        operands = {"a": geojson(subject), "b": geojson(clip)}
        a, b = map(shapely.MultiPolygon, shapes)
        function = {"union": shapely.union, "intersection": shapely.intersection, "xor": shapely.symmetric_difference}
        geos = timed(lambda: function[operation](a, b), shapely.area)
    else:
        operands = {f"p{i}": geojson([polygon]) for i, polygon in enumerate(subject)}
        geos = timed(lambda: shapely.union_all(shapes[0]), shapely.area)
    peers: dict[str, Peer] = {"GEOS": geos, "Clipper2": timed(clipper), "iOverlay": lambda: ioverlay(operation, *rings)}
    return boolean(operation, operands, peers)


def triangulation_2d(polygons: list[w.Polygon]) -> Job:
    rings = [ring for polygon in polygons for ring in polygon]
    points, index = np.unique(np.concatenate(rings), axis=0, return_inverse=True)
    loops = np.split(index, np.cumsum([len(ring) for ring in rings])[:-1])
    edges = np.concatenate([np.stack([loop, np.roll(loop, -1)], axis=1) for loop in loops])
    shape = shapely.MultiPolygon([(polygon[0], polygon[1:]) for polygon in polygons])
    mesher = timed(lambda: triangle.triangulate({"vertices": points, "segments": edges}, "pQ"), lambda _: shape.area)
    return Job("triangulations?fields=V,FV", geojson(polygons), lambda r: r["measure"], {"Triangle": mesher})


def boolean_3d(operation: str, meshes: list[w.Mesh]) -> Job:
    def manifold() -> manifold3d.Manifold:
        solids = [
            manifold3d.Manifold(manifold3d.Mesh64(np.ascontiguousarray(v), f.astype(np.uint64))) for v, f in meshes
        ]
        kind = {"union": manifold3d.OpType.Add, "difference": manifold3d.OpType.Subtract}[operation]
        result = manifold3d.Manifold.batch_boolean(solids, kind)
        result.to_mesh64()
        return result

    peers = {"Manifold": timed(manifold, lambda solid: solid.volume())}
    if len(meshes) == 2 and len(meshes[0][1]) < 100_000:
        name = "minus" if operation == "difference" else operation
        peers["libigl"] = timed(lambda: libigl.mesh_boolean(*meshes[0], *meshes[1], name))
    operands = {f"m{i}": {"V": v, "FV": f} for i, (v, f) in enumerate(meshes)}
    return boolean(operation, operands, peers)


def enclosed_cells(points: np.ndarray, faces: np.ndarray) -> int:
    """The bounded cells, counted as the second Betti number of the exact subdivision.

    libigl's own `extract_cells` counts too many where sheets are open, so it is timed but not believed.
    """
    triangles = libigl.remesh_self_intersections(points, faces, stitch_all=True)[1]
    edges: dict[tuple[int, int], int] = {}
    pivots: dict[int, int] = {}
    cycles = 0
    for corners in {tuple(sorted(corners)) for corners in triangles.tolist()}:
        column = sum(1 << edges.setdefault(edge, len(edges)) for edge in itertools.combinations(corners, 2))
        while column and column.bit_length() in pivots:
            column ^= pivots[column.bit_length()]
        if column:
            pivots[column.bit_length()] = column
        cycles += not column
    return cycles


def arrangement_3d(triangles: np.ndarray) -> Job:
    points, faces = triangles.reshape(-1, 3), np.arange(triangles.size // 3).reshape(-1, 3)
    cells = enclosed_cells(points, faces)
    peer = timed(
        lambda: libigl.extract_cells(*libigl.remesh_self_intersections(points, faces, stitch_all=True)[:2]),
        lambda _: cells,
    )
    return Job("arrangements?fields=V,loops,CF", {"V": points, "FV": faces}, lambda r: r["counts"][3], {"libigl": peer})


def land() -> list[w.Polygon]:
    return w.map_polygons("world-atlas", "land-10m", "land")


def counties(seed: int) -> Job:
    borders = w.map_segments("us-atlas", "counties-albers-10m")
    return arrangement_2d(np.concatenate([borders, w.turned(borders, 0.02 * seed, np.array([480.0, 300.0]))]))


def coastlines(seed: int) -> Job:
    polygons = land()
    return boolean_2d(
        "xor", polygons, [[w.turned(ring, 0.003 * seed, np.zeros(2)) for ring in rings] for rings in polygons]
    )


def pair(mesh: w.Mesh, seed: int) -> list[w.Mesh]:
    return [mesh, w.moved(mesh, (0.1 * seed, 0.2, 0.3), (0.05, 0.03, 0.02))]


def flush(operation: str, meshes: list[w.Mesh], query: str = "", within: float = 1e-7) -> Job:
    """Manifold merges coplanar triangles where it cuts, so the like request is simplified."""
    job = boolean_3d(operation, meshes)
    return replace(
        job, path=f"{job.path}&simplify=true{query}", peers={"Manifold": job.peers["Manifold"]}, within=within
    )


def shifted(mesh: w.Mesh, seed: int) -> list[w.Mesh]:
    return [mesh, (mesh[0] + [0.2 + 0.01 * seed, 0, 0], mesh[1])]


def window(seed: int) -> Job:
    corners = np.array([[0.0, 0.0], [6.0, 0.0], [6.0, 4.0], [0.0, 4.0]]) + [8.0 + seed, 54.0]
    return boolean_2d("intersection", land(), [[corners]])


def land_offset(_: int) -> Job:
    polygons = w.map_polygons("world-atlas", "land-50m", "land")
    shape = shapely.MultiPolygon([(polygon[0], polygon[1:]) for polygon in polygons])
    flatness = 0.5 * (1 - np.cos(np.pi / 32))  # that of GEOS's eight chords to a quarter
    peers = {"GEOS": timed(lambda: shape.buffer(0.5, quad_segs=8), shapely.area)}
    body = {"offset": 0.5, "model": geojson(polygons)}
    return Job(f"models?fields=V,loops&flatness={flatness}", body, lambda r: r["measure"], peers, 1e-3)


def parcels(seed: int) -> Job:
    """GeoPandas keeps slivers that are thinner than the tolerance, so the numbers of rows may differ a little."""
    a = geopandas.GeoDataFrame({"a": range(20_000)}, geometry=w.parcels(20_000, seed))
    b = geopandas.GeoDataFrame({"b": range(20_000)}, geometry=w.parcels(20_000, seed + 1))
    peer = timed(lambda: geopandas.overlay(a, b, how="intersection", keep_geom_type=True), len)
    body = {"operands": {"a": a.__geo_interface__, "b": b.__geo_interface__}, "expressions": ["a & b"]}
    return Job("booleans?dissolve=false&format=geojson", body, lambda r: len(r["features"]), {"GeoPandas": peer}, 1e-4)


def tetrahedra(name: str, switches: str, query: str = "") -> Job:
    points, triangles = w.scanned_mesh(name)
    volume = np.linalg.det(points[triangles]).sum() / 6
    mesher = timed(
        lambda: tetgen.TetGen(points, triangles.astype(np.int32)).tetrahedralize(switches=switches), lambda _: volume
    )
    path = f"triangulations?tetrahedra=true&fields=V,CV{query}"
    return Job(path, {"V": points, "FV": triangles}, lambda r: r["measure"], {"TetGen": mesher})


WORKLOADS: dict[str, Callable[[int], Job]] = {
    "lines-5k": lambda seed: arrangement_2d(w.random_simplices(5_000, 0.1, 2, seed)),
    "lines-50k": lambda seed: arrangement_2d(w.random_simplices(50_000, 0.1 / 10**0.5, 2, seed)),
    "counties": counties,
    "coastlines": coastlines,
    "discs-10k": lambda seed: boolean_2d("union", w.discs(10_000, 0.006, seed), []),
    "land-triangles": lambda _: triangulation_2d(land()),
    "armadillos": lambda seed: boolean_3d("difference", pair(w.scanned_mesh("armadillo"), seed)),
    "balls-2x500k": lambda seed: boolean_3d("union", pair(w.ball(0.5, 1000), seed)),
    "balls-200": lambda seed: boolean_3d("union", w.scattered_balls(200, seed)),
    "triangles-400": lambda seed: arrangement_3d(w.random_simplices(400, 0.6, 3, seed)),
    "buffers-4k": lambda seed: boolean_2d("union", w.discs(4_000, 0.15, seed), []),
    "land-window": window,
    "parcels-20k": parcels,
    "land-offset": land_offset,
    "cubes-axis": lambda seed: flush("union", w.cubes(100, seed, one_axis=True)),
    "cubes-centre": lambda seed: flush("union", w.cubes(120, seed, one_axis=False)),
    "slabs-70": lambda seed: flush("union", w.slabs(70, seed)),
    "bricks-500": lambda seed: flush("union", w.bricks(500, seed)),
    "milling-300": lambda seed: flush("difference", w.milling(300, seed), "&tolerance=7e-5", 1e-5),
    "sponge-4": lambda _: flush("difference", w.sponge(4)),
    "fandisks": lambda seed: flush("difference", shifted(w.scanned_mesh("fandisk_large"), seed)),
    "armadillo-tets": lambda _: tetrahedra("armadillo", "pQ"),
    "fandisk-tets": lambda _: tetrahedra("fandisk", "pq2/10a0.000002Q", "&max_volume=2e-6&min_angle=10"),
}


def measure(name: str, running: service.Service, job: Job, runs: int) -> bool:
    """Runs each party in turn, prints the row, and says whether every answer agrees."""
    body, replies, answers = dumps(job.body), [], []
    seconds: dict[str, list[float]] = {party: [] for party in job.peers}
    for _ in range(runs):
        for party, peer in job.peers.items():
            took, answer = peer()
            seconds[party].append(took)
            answers += [] if answer is None else [answer]
        replies.append(running.ask(job.path, body))
        answers.append(job.answer(orjson.loads(replies[-1].text)))
    compute = statistics.median(reply.compute for reply in replies)
    round_trip = statistics.median(reply.round_trip for reply in replies)
    medians = {party: statistics.median(times) for party, times in seconds.items()}
    peers = ", ".join(f"{party} {1000 * took:,.0f} ms ({took / compute:.1f}×)" for party, took in medians.items())
    agree = bool(np.allclose(answers, answers[0], rtol=job.within, atol=0))
    own = f"{1000 * compute:,.1f} ms | {1000 * round_trip:,.0f} ms | {replies[0].megabytes_moved:.1f}"
    print(f"| `{name}` | {own} | {peers if agree else 'ANSWERS DIFFER'} |", flush=True)
    return agree


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=", ".join(WORKLOADS))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| Workload | `compute` | Round trip | MB moved | Peers (speed-up) |\n| --- | --- | --- | --- | --- |")
    with service.started() as larchain:
        jobs = ((name, WORKLOADS[name](arguments.seed)) for name in arguments.names or WORKLOADS)
        agreed = [measure(name, larchain, job, arguments.runs) for name, job in jobs]
    raise SystemExit(not all(agreed))
