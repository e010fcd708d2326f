"""Mills a turned block step by step, each step from the STL of the last, and compares the end with Manifold's.

Rounding to f32 at every step is what makes slivers pile up. Fails unless the last STL is watertight, has Manifold's
volume and at most twice its triangles.
"""

import argparse
import http.client
import time
from contextlib import closing

import manifold3d
import numpy as np
import service
import workloads as w

RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def stl(mesh: w.Mesh) -> bytes:
    records = np.zeros(len(mesh[1]), RECORD)
    records["corners"] = mesh[0][mesh[1]]
    return bytes(80) + len(records).to_bytes(4, "little") + records.tobytes()


def welded(data: bytes) -> w.Mesh:
    corners = np.frombuffer(data, RECORD, offset=84)["corners"].reshape(-1, 3).astype(float) + 0.0
    points, index = np.unique(corners, axis=0, return_inverse=True)
    return points, index.reshape(-1, 3)


def is_watertight(triangles: np.ndarray) -> bool:
    """Each edge is walked once each way."""
    steps = list(zip(triangles.ravel().tolist(), np.roll(triangles, -1, 1).ravel().tolist(), strict=True))
    return len(set(steps)) == len(steps) and set(steps) == {(head, tail) for tail, head in steps}


def less(port: int, block: bytes, cutter: bytes) -> bytes:
    parts = {"a": block, "b": cutter, "expression": b"a - b"}
    head = b'--edge-of-part\r\nContent-Disposition: form-data; name="%b"\r\n\r\n%b\r\n'
    body = b"".join(head % (name.encode(), data) for name, data in parts.items()) + b"--edge-of-part--\r\n"
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        headers = {"Content-Type": "multipart/form-data; boundary=edge-of-part"}
        connection.request("POST", "/v1/booleans?format=stl", body, headers)
        response = connection.getresponse()
        answer = response.read()
    if response.status != 200:
        raise RuntimeError(repr(answer[:300]))
    return answer


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    meshes = w.milling(arguments.steps, arguments.seed)
    start, block = time.perf_counter(), stl(meshes[0])
    with service.started() as larchain:
        for cutter in meshes[1:]:
            block = less(larchain.port, block, stl(cutter))
    seconds, (points, triangles) = time.perf_counter() - start, welded(block)
    volume = float(np.linalg.det((points - points.mean(0))[triangles]).sum() / 6)
    solids = [manifold3d.Manifold(manifold3d.Mesh(v.astype(np.float32), f.astype(np.uint32))) for v, f in meshes]
    peer = manifold3d.Manifold.batch_boolean(solids, manifold3d.OpType.Subtract)
    print(f"larchain: {len(triangles)} triangles, volume {volume:.4f}, watertight {is_watertight(triangles)}")
    print(f"Manifold, in one step: {peer.num_tri()} triangles, volume {peer.volume():.4f}")
    print(f"{arguments.steps} steps took {seconds:.1f} s")
    return is_watertight(triangles) and abs(volume / peer.volume() - 1) < 1e-5 and len(triangles) <= 2 * peer.num_tri()


if __name__ == "__main__":
    raise SystemExit(not main())
