"""The command `larchain-cluster`."""

import argparse
import dataclasses
import json
import signal
import sys
import time
import warnings
from collections.abc import Sequence

from ..errors import LarchainError, LarchainWarning
from . import api

#: Where progress goes to a file, a stage gets a new line at most this often.
_SECONDS_BETWEEN_LINES = 5


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a job. Progress and warnings go to standard error, and a line of JSON to standard output."""
    flags = _parser().parse_args(arguments)
    options = api.JobOptions(
        service=[url for urls in flags.service for url in urls.split(",")],
        scheduler=flags.scheduler,
        workers=flags.workers,
        tiles=flags.tiles,
        tolerance=flags.tolerance,
        progress=None if flags.quiet else _ProgressLines(),
    )
    # Being terminated then stops the local cluster and the service, and removes the partial output.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    warnings.simplefilter("ignore", LarchainWarning)
    try:
        if flags.command == "arrange":
            result = api.arrange(flags.input, flags.output, dangling=flags.dangling, **options)
        else:
            result = api.overlay(flags.a, flags.b, flags.output, flags.expression, **options)
    except (LarchainError, OSError, ValueError) as error:
        print(f"larchain-cluster: {error}", *getattr(error, "__notes__", []), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("larchain-cluster: interrupted, and no output was written", file=sys.stderr)
        return 130
    for text in result.warnings:
        print(f"warning: {text}", file=sys.stderr, flush=True)
    print(json.dumps(dataclasses.asdict(result) | {"path": str(result.path)}))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="larchain-cluster", description="Arrangements and overlays of any size, as map-reduce on Dask."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    arrange = commands.add_parser("arrange", help="find the cells into which segments, features or triangles cut")
    arrange.add_argument(
        "input", help="a file or folder: GeoParquet, or .npy of segments (n, 2, 2) or triangles (n, 3, 3)"
    )
    arrange.add_argument("output", help="a new folder, for Parquet tables of vertices, edges, faces and cells")
    arrange.add_argument(
        "--dangling", choices=["drop", "keep"], default="drop", help="what becomes of parts that bound no cell"
    )
    overlay = commands.add_parser(
        "overlay", help="evaluate a Boolean of two layers of polygons, keeping their features"
    )
    overlay.add_argument("a", help="a file or folder of GeoParquet")
    overlay.add_argument("b", help="another")
    overlay.add_argument("output", help="a new folder, for GeoParquet")
    overlay.add_argument("--expression", required=True, metavar="TEXT", help="such as 'a & b', 'a | b' or 'a - b'")
    for command in (arrange, overlay):
        command.add_argument(
            "--service",
            action="append",
            default=[],
            metavar="URL",
            help="a replica, as workers reach it; may be repeated (default: start the larchain on the PATH)",
        )
        command.add_argument("--scheduler", metavar="ADDRESS", help="of Dask (default: start a local cluster)")
        command.add_argument("--workers", type=int, metavar="N", help="of the local cluster (default: the cores)")
        command.add_argument("--tiles", type=int, metavar="N", help="to start with (default: by the input's size)")
        command.add_argument(
            "--tolerance", type=float, metavar="T", help="closes gaps of this size (default: as the service's)"
        )
        command.add_argument("--quiet", action="store_true", help="show no progress")
    return parser


class _ProgressLines:
    """Rewrites one line for each stage on a terminal, and prints a few lines otherwise."""

    def __init__(self) -> None:
        self._last_line = time.monotonic()

    def __call__(self, stage: str, done: int, total: int) -> None:
        line = f"{stage:<13} {done}/{total}"
        if total and sys.stderr.isatty():
            print(f"\r{line}", end="\n" if done == total else "", file=sys.stderr, flush=True)
        elif done and (done == total or time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES):
            print(line, file=sys.stderr, flush=True)
            self._last_line = time.monotonic()
