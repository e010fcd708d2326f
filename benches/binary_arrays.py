"""Times the same requests in JSON and in npz, and holds the round trip in npz to 1.25 times `compute`.

A round trip runs from the first byte sent to the last received. What the client spends on making the body and on
reading the answer into arrays is timed apart. Each figure is a median. Prints a Markdown table.
"""

import argparse
import io
import statistics
import time
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np
import orjson
import service
import workloads as w
from service import Json, Request

DOCUMENT = "larchain-1.json"
MOST_RATIO = 1.25


def lines(seed: int) -> Request:
    return "arrangements?fields=V,EV,FV", {"segments": w.random_simplices(50_000, 0.1 / 10**0.5, 2, seed)}


def balls(seed: int) -> Request:
    ball = w.ball(0.5, 1000)
    meshes = [ball, w.moved(ball, (0.1 * seed, 0.2, 0.3), (0.05, 0.03, 0.02))]
    operands = {f"m{i}": {"V": v, "FV": f.astype(np.uint32)} for i, (v, f) in enumerate(meshes)}
    return "booleans?output=models&fields=V,loops", {"operands": operands, "expressions": ["union"]}


WORKLOADS: dict[str, Callable[[int], Request]] = {"lines-50k": lines, "balls-2x500k": balls}


def write_npz(body: Json) -> bytes:
    arrays: dict[str, np.ndarray] = {}

    def refer(array: np.ndarray) -> Json:
        name = f"{len(arrays)}.npy"
        arrays[name] = array
        return {"$member": name}

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(DOCUMENT, orjson.dumps(body, default=refer))
        for name, array in arrays.items():
            with archive.open(name, "w") as member:
                np.save(member, array)
    return file.getvalue()


def read_npz(answer: bytes) -> Any:
    """The document. The arrays are loaded too, as a client would load them."""
    return orjson.loads(dict(np.load(io.BytesIO(answer)))[DOCUMENT])


FORMATS: dict[str, tuple[Callable[[Json], bytes], Callable[[bytes], Any]]] = {
    "json": (service.dumps, orjson.loads),
    "npz": (write_npz, read_npz),
}


def measure(name: str, running: service.Service, request: Request, runs: int) -> bool:
    """Prints a row for each format, and says whether their answers agree and npz is fast enough."""
    path, body = request
    ratios, summaries = {}, []
    for form, (write, read) in FORMATS.items():
        times = []
        for _ in range(runs):
            start = time.perf_counter()
            reply = running.ask(f"{path}&format={form}", write(body))
            answer = read(reply.text)
            client = time.perf_counter() - start - reply.round_trip
            times.append((reply.compute, reply.round_trip, reply.round_trip / reply.compute, client))
        compute, round_trip, ratios[form], client = map(statistics.median, zip(*times, strict=True))
        model = answer["results"][0]["model"] if "results" in answer else answer
        summaries.append((model["counts"], model["measure"]))
        figures = f"{1000 * compute:.0f} ms | {1000 * round_trip:.0f} ms | {ratios[form]:.2f}"
        print(f"| `{name}` | {form} | {figures} | {reply.megabytes_moved:.1f} | {1000 * client:.0f} ms |", flush=True)
    return summaries[0] == summaries[1] and ratios["npz"] <= MOST_RATIO


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| Workload | Format | `compute` | Round trip | Ratio | MB moved | In the client |\n" + "| --- " * 7 + "|")
    with service.started() as larchain:
        met = [measure(name, larchain, make(arguments.seed), arguments.runs) for name, make in WORKLOADS.items()]
    raise SystemExit(not all(met))
