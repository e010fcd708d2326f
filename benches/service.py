"""Starts the release build on loopback, and times requests to it."""

import http.client
import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import orjson

BINARY = Path(__file__).resolve().parents[1] / "target/release/larchain"
Json = dict[str, Any]
Request = tuple[str, Json]  # a route with its query, and a body that may hold numpy arrays


def dumps(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY, default=np.ndarray.tolist)


@dataclass
class Reply:
    compute: float
    round_trip: float
    megabytes_moved: float
    text: bytes


@dataclass
class Service:
    pid: int
    port: int

    def ask(self, path: str, body: bytes, content_type: str | None = None) -> Reply:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            start = time.perf_counter()
            connection.request("POST", f"/v1/{path}", body, {"Content-Type": content_type} if content_type else {})
            response = connection.getresponse()
            text = response.read()
            round_trip = time.perf_counter() - start
        if response.status != 200:
            raise RuntimeError(f"{path}: {text[:300]!r}")
        compute = float(re.findall(r"compute;dur=([\d.]+)", response.headers["Server-Timing"])[0]) / 1000
        return Reply(compute, round_trip, (len(body) + len(text)) / 1e6, text)

    def peak_megabytes(self) -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.pid}/status").read_text())[0]) * 1024 / 1e6


@contextmanager
def started(*flags: str, binary: Path = BINARY, port: int = 0) -> Iterator[Service]:
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = [str(binary), "--listen", f"127.0.0.1:{port}", "--log-level", "warn", *flags]
    with subprocess.Popen(command) as process:
        try:
            while process.poll() is None and not _listens(port):
                time.sleep(0.01)
            yield Service(process.pid, port)
        finally:
            process.kill()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
