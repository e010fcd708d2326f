#!/usr/bin/env python3
"""Times `larchain.cluster` on 10 million segments and on two layers of a million parcels, and on a tenth of each.

    pip install './clients/python[cluster,geopandas]'
    benches/cluster.py target/release/larchain

Each job gets a new Dask cluster, and a replica for each worker. The system caps the data of every process at 2 GB. The
tenth is also computed by one request, which must agree. The run fails if ten times the input takes over 13 times as
long, or if the tenth takes over 4 times the CPU of one request. It needs Linux, and about 8 GB of disk.
"""

import argparse
import json
import math
import multiprocessing
import os
import resource
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import distributed
import larchain
import numpy as np
import psutil
import shapely
from larchain.cluster import arrange, overlay
from larchain.cluster.api import local_cluster

CAP = 2_000_000_000
SIZES = {"segments": 10_000_000, "parcels": 1_000_000}
MOST_GROWTH = 13
MOST_OVERHEAD = 4
EXPRESSION = "a | b"
Value = TypeVar("Value")


def write_segments(folder: Path, count: int) -> list[Path]:
    """Random segments in random order. Each crosses about four, so some cells span many tiles, and much dangles."""
    random = np.random.default_rng(1)
    path = folder / "segments.npy"
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (count, 2, 2)})
        for start in range(0, count, 500_000):
            size = min(500_000, count - start)
            centres, angles = random.random((size, 2)) * math.sqrt(count), random.random(size) * math.pi
            halves = 1.25 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
            file.write(np.stack([centres - halves, centres + halves], axis=1).tobytes())
    return [path]


def write_parcels(folder: Path, count: int) -> list[Path]:
    """Two grids of uneven quadrilaterals with two properties each, turned against each other."""
    import geopandas

    random = np.random.default_rng(2)
    side = round(math.sqrt(count))
    paths = []
    for name, angle in (("a", 0.0), ("b", 0.1)):
        steps = np.arange(side + 1) - side / 2
        grid = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)
        grid += random.uniform(-0.3, 0.3, grid.shape)
        grid = 30 * grid @ [[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]] + [5e5, 4e6]
        corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 2)
        columns = {"lot": np.arange(len(corners)), "zone": random.choice(["R1", "R2", "C", "M"], len(corners))}
        paths.append(folder / f"{name}.parquet")
        layer = geopandas.GeoDataFrame(columns, geometry=shapely.polygons(corners), crs="EPSG:32633")
        layer.to_parquet(paths[-1], row_group_size=100_000)
    return paths


def cpu_of(pid: int) -> float:
    times = psutil.Process(pid).cpu_times()
    return float(times.user + times.system)


def peak_of(pid: int) -> float:
    """The most that a process has had in memory, in MB."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def one_request(binary: Path, paths: list[Path]) -> dict[str, Any]:
    """From the same files to arrays in memory, with the fields that a job writes."""
    import geopandas

    warnings.simplefilter("ignore", larchain.LarchainWarning)
    with larchain.LocalService("--threads", "1", "--deadline", "600", binary=binary) as service:
        start, start_cpu = time.monotonic(), time.process_time()
        if len(paths) == 1:
            fields: Any = ["V", "EV", "boundary", "loops", "measures", "sources"]
            answer = service.client().arrange(np.load(paths[0]), fields=fields)
        else:
            layers = {name: geopandas.read_parquet(path) for name, path in zip("ab", paths, strict=True)}
            fields = ["V", "loops", "measures", "parents", "properties"]
            answer = service.client().boolean(EXPRESSION, layers, dissolve=False, fields=fields)
        cpu = {"caller": time.process_time() - start_cpu, "replicas": cpu_of(service.process.pid)}
        peaks = {"caller": peak_of(os.getpid()), "replicas": peak_of(service.process.pid)}
        seconds = time.monotonic() - start
    return {"counts": list(answer.counts), "measure": answer.measure, "seconds": seconds, "cpu": cpu, "peaks": peaks}


def job(binary: Path, paths: list[Path], workers: int) -> dict[str, Any]:
    """The caller's process is also the scheduler's, so its CPU time is the serial work."""
    resource.setrlimit(resource.RLIMIT_DATA, (CAP, CAP))
    warnings.simplefilter("ignore", larchain.LarchainWarning)
    output = paths[0].with_name("output")
    with ExitStack() as stack:
        flags = ("--threads", "1", "--deadline", "600", "--max-memory", str(CAP))
        replicas = [stack.enter_context(larchain.LocalService(*flags, binary=binary)) for _ in range(workers)]
        client = stack.enter_context(distributed.Client(stack.enter_context(local_cluster(workers, CAP))))
        client.run(exec, "import larchain.cluster")
        pids = {
            "caller": [os.getpid()],
            "workers": list(client.run(os.getpid).values()),
            "replicas": [replica.process.pid for replica in replicas],
        }
        before = {role: sum(map(cpu_of, own)) for role, own in pids.items()}
        start = time.monotonic()
        urls = [replica.url for replica in replicas]
        if len(paths) == 1:
            result = arrange(paths[0], output, service=urls, scheduler=client)
        else:
            result = overlay(paths[0], paths[1], output, EXPRESSION, service=urls, scheduler=client)
        seconds = time.monotonic() - start
        cpu = {role: sum(map(cpu_of, own)) - before[role] for role, own in pids.items()}
        peaks = {role: max(map(peak_of, own)) for role, own in pids.items()}
    shutil.rmtree(output)
    summary = {"counts": result.counts, "measure": result.measure, "tiles": result.tiles, "stages": result.seconds}
    return summary | {"seconds": seconds, "cpu": cpu, "peaks": peaks, "start_cpu": sum(before.values())}


def in_new_process(function: Callable[..., Value], *arguments: object) -> Value:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def show(title: str, run: dict[str, Any]) -> float:
    """Prints a run, and returns its CPU time."""
    cpu = float(sum(run["cpu"].values()))
    details = json.dumps(json.loads(json.dumps(run), parse_float=lambda text: round(float(text), 2)))
    print(f"{title}: {run['seconds']:.1f} s, CPU {cpu:.1f} s, peak {max(run['peaks'].values()):.0f} MB\n    {details}")
    sys.stdout.flush()
    return cpu


def bench(binary: Path, workload: str, size: int, workers: int) -> bool:
    """Whether a workload meets its targets."""
    write = write_segments if workload == "segments" else write_parcels
    with tempfile.TemporaryDirectory() as folder:
        paths = in_new_process(write, Path(folder), size // 10)
        single = in_new_process(one_request, binary, paths)
        single_cpu = show(f"{size // 10} {workload}, one request", single)
        tenth = in_new_process(job, binary, paths, workers)
        tenth_cpu = show(f"{size // 10} {workload}, job", tenth)
        whole = in_new_process(job, binary, in_new_process(write, Path(folder), size), workers)
        whole_cpu = show(f"{size} {workload}, job", whole)
    agrees = tenth["counts"] == single["counts"] and math.isclose(tenth["measure"], single["measure"], rel_tol=1e-9)
    growth = whole["seconds"] / tenth["seconds"]
    overhead = tenth_cpu / single_cpu
    print(
        f"{workload}: {'agrees with' if agrees else 'DIFFERS FROM'} one request, at {overhead:.2f} times its CPU. "
        f"Ten times the input takes {growth:.1f} times as long, and {whole_cpu / tenth_cpu:.1f} times the CPU. "
        f"The serial share is {whole['cpu']['caller'] / whole_cpu:.1%}.\n"
    )
    fits = max(whole["peaks"].values()) <= CAP / 1e6
    return bool(agrees and fits and growth <= MOST_GROWTH and overhead <= MOST_OVERHEAD)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--only", choices=list(SIZES))
    parser.add_argument("--scale", type=float, default=1, help="multiplies the sizes")
    parser.add_argument("--workers", type=int, default=2)
    flags = parser.parse_args()
    workloads = [flags.only] if flags.only else list(SIZES)
    met = [bench(flags.binary.resolve(), name, round(SIZES[name] * flags.scale), flags.workers) for name in workloads]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
