"""The two jobs as functions, and the Dask cluster and the service that they run on."""

import logging
import math
import os
import re
import socket
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from numbers import Integral, Real
from pathlib import Path
from typing import Literal, TypedDict, Unpack

import distributed
from dask.system import CPU_COUNT

from ..errors import LarchainWarning
from ..request import Encoder
from ..service import LocalService
from .errors import ClusterError, InputError
from .inputs import Source, open_layer
from .job import Job, Progress, Result, Settings
from .plan import OPERANDS
from .replicas import Replicas
from .scratch import scratch_for

_LOOPBACK = "127.0.0.1"
#: A tile that would have more cells is split, which keeps its answer within about a gigabyte of a worker's memory.
_LOCAL_SERVICE_FLAGS = ("--max-cells", "8000000", "--deadline", "600")


class JobOptions(TypedDict, total=False):
    """The options of both jobs."""

    #: The URL of a service, or those of several replicas. By default the `larchain` on the PATH is started.
    service: str | Sequence[str] | None
    #: The services' token. By default `LARCHAIN_TOKEN`.
    token: str | None
    #: A scheduler's address, or a client of one. By default the current client, or else a new local cluster.
    scheduler: str | distributed.Client | None
    #: The processes of a new local cluster. By default one for each core.
    workers: int | None
    #: The number of tiles to start with. By default it follows the size of the input.
    tiles: int | None
    #: As the service's option, with the same default.
    tolerance: float | None
    progress: Progress | None


def arrange(
    source: Source,
    output: str | os.PathLike[str],
    *,
    dangling: Literal["drop", "keep"] = "drop",
    **options: Unpack[JobOptions],
) -> Result:
    """Writes the arrangement of segments, triangles or features to a new folder of Parquet tables.

    `source` is a Dask array of shape (n, 2, 2) or (n, 3, 3), a Dask DataFrame with a column `geometry` of Shapely's
    geometries or of WKB, or the path of a `.npy` file, a GeoParquet file or a folder of either.
    """
    if dangling not in ("drop", "keep"):
        raise InputError(f"dangling must be 'drop' or 'keep', not {dangling!r}")
    return _run([source], output, None, dangling == "keep", options)


def overlay(
    a: Source, b: Source, output: str | os.PathLike[str], expression: str, **options: Unpack[JobOptions]
) -> Result:
    """Writes a Boolean of two layers of polygons, such as `a & b`, to a new folder of GeoParquet.

    It has one feature for each set of parents, as under `dissolve=false`. A layer is a Dask DataFrame or a path.
    """
    call = re.search(r"\b(fill|split|facets)\s*\(", expression)
    if call:
        raise InputError(f"`{call[1]}` cannot be computed in tiles: use the operators &, |, - and ^")
    return _run([a, b], output, expression, False, options)


def _run(
    sources: list[Source],
    output: str | os.PathLike[str],
    expression: str | None,
    keeps_dangling: bool,
    options: JobOptions,
) -> Result:
    _check(options)
    layers = [open_layer(source, expression is not None) for source in sources]
    path = Path(output).expanduser().resolve()
    with ExitStack() as stack:
        scratch = stack.enter_context(scratch_for(path))
        service = options.get("service")
        urls = [service] if isinstance(service, str) else list(service or [])
        if not urls:
            urls = [stack.enter_context(LocalService(*_LOCAL_SERVICE_FLAGS, token=options.get("token"))).url]
        replicas = Replicas(urls, options.get("token"))
        client = stack.enter_context(_dask_client(options.get("scheduler"), options.get("workers")))
        if not all(client.run(os.path.isdir, scratch.folder, on_error="ignore").values()):
            raise ClusterError(f"a worker does not see {path.parent}: put the output on a file system that all share")
        if not service and set(client.run(socket.gethostname, on_error="ignore").values()) - {socket.gethostname()}:
            raise ClusterError("workers on other machines cannot reach a service that is started here: name a service")
        if expression is not None:
            # A worker asks, since the service may be one that only workers can reach.
            client.submit(_check_expression, replicas, expression, pure=False).result()
        settings = Settings(expression, options.get("tiles"), options.get("tolerance"), keeps_dangling)
        result = Job(client, scratch, replicas, settings, options.get("progress") or _ignore).run(layers, path)
    for text in result.warnings:
        warnings.warn(text, LarchainWarning, stacklevel=3)
    return result


def _check(options: JobOptions) -> None:
    for name in options.keys() - JobOptions.__annotations__.keys():
        raise TypeError(f"{name!r} is no option: they are {', '.join(JobOptions.__annotations__)}")
    for name, count in (("tiles", options.get("tiles")), ("workers", options.get("workers"))):
        if count is not None and not (isinstance(count, Integral) and count >= 1):
            raise InputError(f"{name} must be a whole number from 1, not {count!r}")
    tolerance = options.get("tolerance")
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= tolerance < math.inf):
        raise InputError(f"the tolerance must be a number from 0, not {tolerance!r}")


def _check_expression(replicas: Replicas, expression: str) -> None:
    square = {"primitive": "box", "max": [1, 1]}
    form = Encoder().booleans([expression], dict.fromkeys(OPERANDS, square))
    if replicas.ask("", "/v1/booleans", *form, output="chains", fields="")["results"][0]["unbounded"]:
        raise InputError(f"{expression!r} holds all the outside: intersect it with a layer, as in `a & !b`")


def _ignore(stage: str, done: int, total: int) -> None:
    pass


@contextmanager
def _dask_client(scheduler: str | distributed.Client | None, workers: int | None) -> Iterator[distributed.Client]:
    if scheduler is None and workers is None:
        with suppress(ValueError):
            scheduler = distributed.default_client()
    if isinstance(scheduler, distributed.Client):
        yield scheduler
    elif scheduler is not None:
        with distributed.Client(scheduler, set_as_default=False) as client:
            yield client
    else:
        with local_cluster(workers) as cluster, distributed.Client(cluster, set_as_default=False) as client:
            yield client


def local_cluster(workers: int | None, memory_limit: int | str = "auto") -> distributed.LocalCluster:
    """Worker processes with one thread each. Dask runs any code that it is sent, so all listens only on loopback."""
    return distributed.LocalCluster(
        n_workers=workers or CPU_COUNT,
        threads_per_worker=1,
        memory_limit=memory_limit,
        host=_LOOPBACK,
        dashboard_address=f"{_LOOPBACK}:0",
        worker_dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
