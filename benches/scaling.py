"""How time and memory grow with the threads, the size and the awkwardness of a job, as Markdown tables.

Each cost comes from a service of its own: the median `compute` of seven runs after the first, and the peak of
resident memory during the first.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

import awkward_plane
import awkward_space
import numpy as np
import service
import workloads as w
from service import Request

# Two services that are compared take turns, so that a change in the speed of the machine meets both.
TURNS = 21
RUNS = 7


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{1000 * self.seconds:,.0f} ms, {self.megabytes:,.0f} MB"


def costs(*requests: Request) -> list[Cost]:
    with ExitStack() as stack:
        services = [stack.enter_context(service.started()) for _ in requests]
        pairs = zip(services, requests, strict=True)
        asks = [partial(own.ask, path, service.dumps(body)) for own, (path, body) in pairs]
        for ask in asks:
            ask()
        peaks = [own.peak_megabytes() for own in services]
        medians = np.median([[ask().compute for ask in asks] for _ in range(RUNS)], axis=0)
    return [Cost(seconds, peak) for seconds, peak in zip(medians, peaks, strict=True)]


def lines(count: int) -> Request:
    return awkward_plane.ARRANGE, {"segments": w.random_simplices(count, 0.1 * (5_000 / count) ** 0.5, 2, 1)}


def balls(triangles: int) -> Request:
    ball = w.ball(0.5, round((2 * triangles) ** 0.5))
    meshes = {"a": ball, "b": w.moved(ball, (0.1, 0.2, 0.3), (0.05, 0.03, 0.02))}
    operands = {name: {"V": points, "FV": faces} for name, (points, faces) in meshes.items()}
    return awkward_space.COMBINE, {"operands": operands, "expressions": ["union"]}


def threads() -> Iterator[str]:
    """The last column is what the cores themselves allow: two services of one thread, each with the whole job."""
    yield "| Workload | 1 thread | 2 threads | Speed-up | Two processes |\n| --- | --- | --- | --- | --- |"
    for name, request in (("lines-50k", lines(50_000)), ("balls-2x500k", balls(500_000))):
        ask = partial(service.Service.ask, path=request[0], body=service.dumps(request[1]))
        with ExitStack() as stack, ThreadPoolExecutor(2) as clients:
            single, twin, double = (stack.enter_context(service.started("--threads", count)) for count in "112")
            turns = []
            for _ in range(TURNS):
                together = statistics.mean(reply.compute for reply in clients.map(ask, (single, twin)))
                turns.append([ask(single).compute, ask(double).compute, together])
        one, two, both = np.median(turns, axis=0)
        yield f"| `{name}` | {1000 * one:,.0f} ms | {1000 * two:,.0f} ms | {one / two:.2f} | {2 * one / both:.2f} |"


def at_two_sizes(shapes: dict[str, tuple[Callable[[int], Request], int]]) -> Iterator[str]:
    yield "| Shape | Size | A tenth of it | Whole | Time grows | Memory grows |\n| --- | --- | --- | --- | --- | --- |"
    for name, (make, size) in shapes.items():
        small, large = costs(make(size // 10), make(size))
        growth = f"{large.seconds / small.seconds:.1f} | {large.megabytes / small.megabytes:.1f}"
        yield f"| `{name}` | {size:,} | {small} | {large} | {growth} |"


def modelling() -> Iterator[str]:
    rng = np.random.default_rng(1)
    grids = {"plane": [400, 250], "space": [50, 50, 40]}
    jobs: dict[str, Request] = {
        "A 100×100×100 grid with its operators": (
            "models?fields=V,boundary",
            {"primitive": "cuboids", "shape": [100] * 3},
        ),
        "The Delaunay complex of 100,000 points in space": ("triangulations", {"V": rng.random((100_000, 3))}),
    }
    for name, shape in grids.items():
        body = {"model": {"primitive": "cuboids", "shape": shape}, "points": rng.random((10**6, len(shape))) * shape}
        jobs[f"A million points located in 100,000 cells ({name})"] = ("locations", body)
    yield "| Job | Cost |\n| --- | --- |"
    for name, request in jobs.items():
        yield f"| {name} | {costs(request)[0]} |"


TABLES: dict[str, Callable[[], Iterator[str]]] = {
    "threads": threads,
    "growth": lambda: at_two_sizes({"lines": (lines, 500_000), "balls": (balls, 500_000)}),
    "plane": lambda: at_two_sizes(awkward_plane.SHAPES),
    "space": lambda: at_two_sizes(awkward_space.SHAPES),
    "modelling": modelling,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    for table in parser.parse_args().tables or TABLES:
        for row in TABLES[table]():
            print(row, flush=True)
        print()
