"""Measures volume meshes: their quality beside TetGen's, their growth, and how many real files get one.

Fails if a closed mesh gets no tetrahedra with the volume and the area of its Boolean, or if a figure misses its aim.
"""

import argparse
import itertools
import multiprocessing
import os
import statistics
import tarfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import orjson
import service
import tetgen
import workloads as w

ROUTE = "triangulations?tetrahedra=true&fields=V,CV"
SUFFIXES = {".off", ".stl", ".obj", ".ply", ".glb"}
TETGEN_SECONDS = 30


def dihedral_angles(corners: np.ndarray) -> np.ndarray:
    """In degrees, for corners of the shape (tetrahedra, 4, 3)."""
    angles = []
    for edge in itertools.combinations(range(4), 2):
        start, end = corners[:, edge[0]], corners[:, edge[1]]
        p, q = (np.cross(end - start, corners[:, apex] - start) for apex in range(4) if apex not in edge)
        angles.append(np.arctan2(np.linalg.norm(np.cross(p, q), axis=1), (p * q).sum(axis=1)))
    return np.asarray(np.degrees(angles))


def quality(running: service.Service) -> bool:
    points, triangles = w.scanned_mesh("fandisk")
    body = service.dumps({"V": points, "FV": triangles})
    answer = orjson.loads(running.ask(f"{ROUTE}&max_volume=2e-6&min_angle=10", body).text)
    own = dihedral_angles(np.array(answer["V"])[np.array(answer["CV"])])
    nodes, cells, *_ = tetgen.TetGen(points, triangles.astype(np.int32)).tetrahedralize(switches="pq2/10a0.000002Q")
    peer = dihedral_angles(nodes[cells])
    for name, angles in (("larchain", own), ("TetGen", peer)):
        print(f"fandisk, {name}: {angles.shape[1]:,} tetrahedra, {(angles < 10).mean():.3%} of the angles under 10°")
    return bool(own.size <= 1.5 * peer.size and (own < 10).mean() <= (peer < 10).mean())


def growth(binary: Path) -> bool:
    points, triangles = w.scanned_mesh("fandisk")
    body, rows = service.dumps({"V": points, "FV": triangles}), []
    for max_volume in (2.6e-6, 2.5e-7):
        with service.started("--deadline", "120", "--max-memory", "1GB", binary=binary) as running:
            replies = [running.ask(f"{ROUTE}&min_angle=10&max_volume={max_volume}", body) for _ in range(3)]
            count, peak = orjson.loads(replies[0].text)["counts"][3], running.peak_megabytes()
        rows.append((count, statistics.median(reply.compute for reply in replies)))
        print(f"{count:,} tetrahedra: {rows[-1][1]:.2f} s, peak {peak:.0f} MB")
    (few, short), (many, long) = rows
    return bool(many >= 1e6 and peak < 1000 and long / short <= 1.3 * many / few)


def files(folders: list[Path]) -> Iterator[tuple[str, bytes]]:
    with tarfile.open(w.CGAL_DATA) as archive:
        for member in archive:
            if (
                "meshes/" in member.name
                and Path(member.name).suffix in SUFFIXES
                and (data := archive.extractfile(member))
            ):
                yield Path(member.name).name, data.read()
    for path in sorted(path for folder in folders for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES):
        yield path.name, path.read_bytes()


def surface(answer: service.Json) -> w.Mesh:
    return np.array(answer["V"]), np.array([loops[0] for loops in answer["loops"]])


def area(corners: np.ndarray) -> float:
    return float(np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)), axis=1).sum() / 2)


def outer_triangles(tetrahedra: np.ndarray) -> np.ndarray:
    faces = np.sort(np.concatenate([np.delete(tetrahedra, corner, axis=1) for corner in range(4)]), axis=1)
    distinct, uses = np.unique(faces, axis=0, return_counts=True)
    return np.asarray(distinct[uses == 1])


def is_closed(triangles: np.ndarray) -> bool:
    edges = np.sort(np.concatenate([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=1)
    return bool((np.unique(edges, axis=0, return_counts=True)[1] % 2 == 0).all())


def run_tetgen(mesh: w.Mesh) -> None:
    """In a process of its own, since TetGen can crash, and writes files where it finds an intersection."""
    os.chdir(w.CACHE)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    os._exit(len(tetgen.TetGen(mesh[0], mesh[1].astype(np.int32)).tetrahedralize(switches="pQ")[1]) == 0)


def tetgen_meshes(mesh: w.Mesh) -> bool:
    process = multiprocessing.Process(target=run_tetgen, args=(mesh,))
    process.start()
    process.join(TETGEN_SECONDS)
    process.kill()
    return process.exitcode == 0


def boolean(running: service.Service, data: bytes) -> service.Json:
    """The solid that a file encloses."""
    parts = [(b"a", data), (b"expression", b"a")]
    body = b"".join(
        b'--PART-OF-FORM\r\nContent-Disposition: form-data; name="%b"\r\n\r\n%b\r\n' % part for part in parts
    )
    reply = running.ask(
        "booleans?output=models&fields=V,triangles",
        body + b"--PART-OF-FORM--\r\n",
        "multipart/form-data; boundary=PART-OF-FORM",
    )
    return dict(orjson.loads(reply.text)["results"][0]["model"])


def fault(running: service.Service, data: bytes, boundary: w.Mesh, tolerance: float) -> str | None:
    try:
        answer = orjson.loads(running.ask(ROUTE, data).text)
    except RuntimeError as error:
        return str(error)
    own_area, expected_area = (
        area(np.array(answer["V"])[outer_triangles(np.array(answer["CV"]))]),
        area(boundary[0][boundary[1]]),
    )
    # A face that is not quite flat has a slightly different volume behind it for each choice of diagonals.
    volume = float(np.linalg.det(boundary[0][boundary[1]] - boundary[0][0]).sum() / 6)
    within = 1e-9 + 4 * tolerance * expected_area / volume
    if np.allclose([answer["measure"], own_area], [volume, expected_area], rtol=within, atol=0):
        return None
    return f"volume {answer['measure']} for {volume}, area {own_area} for {expected_area}"


def real_files(running: service.Service, folders: list[Path]) -> bool:
    closed = meshed = by_tetgen = 0
    for name, data in files(folders):
        try:
            given = orjson.loads(running.ask("triangulations?fields=V,loops", data).text)
            if given["dimension"] != 2 or len(given["V"][0]) != 3 or not is_closed(surface(given)[1]):
                continue
            model = boolean(running, data)
        except RuntimeError:
            continue
        if model["measure"] == 0:
            continue
        boundary = np.array(model["V"]), np.array([triangle for face in model["triangles"] for triangle in face])
        problem = fault(running, data, boundary, model["tolerance"])
        closed, meshed, by_tetgen = closed + 1, meshed + (problem is None), by_tetgen + tetgen_meshes(surface(given))
        if problem:
            print(f"{name}: {problem}", flush=True)
    print(f"of {closed} closed meshes, larchain fills {meshed} and TetGen {by_tetgen}")
    return meshed == closed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="more meshes, beside CGAL's data set")
    parser.add_argument("--binary", type=Path, default=service.BINARY)
    arguments = parser.parse_args()
    with service.started(binary=arguments.binary) as running:
        results = [quality(running), growth(arguments.binary), real_files(running, arguments.folders)]
    return int(not all(results))


if __name__ == "__main__":
    raise SystemExit(main())
