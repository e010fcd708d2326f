"""What the checks share: a service on loopback, a client for it, and requests with known answers."""

import argparse
import hashlib
import http.client
import json
import os
import random
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOST = "127.0.0.1"


@dataclass(frozen=True)
class Call:
    name: str
    path: str
    body: bytes


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    retry_after: str | None

    def fingerprint(self) -> tuple[int, bytes]:
        """The same request always gives the same bytes, so this tells a right answer from a wrong one."""
        return self.status, hashlib.sha256(self.body).digest()


@dataclass(frozen=True)
class Service:
    process: subprocess.Popen[bytes]
    port: int

    def metric(self, name: str) -> float:
        """The sum of a metric over its labels."""
        lines = get(self.port, "/metrics").body.decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/larchain")
    return parser


def free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def running(command: Sequence[str | Path], port: int, **environment: str) -> Iterator[Service]:
    """Starts a command, waits until it is ready on the port, and kills it afterwards."""
    with subprocess.Popen(command, env={"PATH": os.environ["PATH"], **environment}) as process:
        try:
            wait_until(lambda: is_ready(port), f"{command[0]} to be ready")
            yield Service(process, port)
        finally:
            process.kill()


@contextmanager
def larchain(binary: Path, *flags: str, wrapper: Sequence[str] = ()) -> Iterator[Service]:
    port = free_port()
    with running([*wrapper, binary, "--listen", f"{HOST}:{port}", "--log-level", "warn", *flags], port) as service:
        yield service


def is_ready(port: int) -> bool:
    try:
        return get(port, "/readyz").status == 200
    except OSError:
        return False


def wait_until(condition: Callable[[], bool], what: str, seconds: float = 60) -> None:
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.002)


def connect(port: int) -> http.client.HTTPConnection:
    return http.client.HTTPConnection(HOST, port, timeout=120)


def exchange(port: int, method: str, path: str, body: bytes | None) -> Reply:
    with closing(connect(port)) as connection:
        connection.request(method, path, body)
        response = connection.getresponse()
        return Reply(response.status, response.read(), response.getheader("Retry-After"))


def get(port: int, path: str) -> Reply:
    return exchange(port, "GET", path, None)


def post(port: int, call: Call) -> Reply:
    return exchange(port, "POST", call.path, call.body)


def json_call(name: str, path: str, body: object) -> Call:
    return Call(name, path, json.dumps(body, separators=(",", ":")).encode())


def example_call(path: str, file: str) -> Call:
    return Call(file, path, (ROOT / "examples" / file).read_bytes())


def segments(count: int, length: float) -> dict[str, object]:
    """Seeded segments in the unit square, written out, so that the body grows with the count."""
    draw = random.Random(count).random
    starts = [(draw(), draw()) for _ in range(count)]
    return {"segments": [[[x, y], [x + length * (draw() - 0.5), y + length * (draw() - 0.5)]] for x, y in starts]}


def small_calls() -> list[Call]:
    return [
        json_call("20 segments", "/v1/arrangements", segments(20, 1)),
        example_call("/v1/arrangements", "plan.svg"),
        example_call("/v1/triangulations", "nested-holes.svg"),
        example_call("/v1/booleans", "bar-through-cube.json"),
    ]


def known_answers(port: int, calls: Sequence[Call], status: int = 200) -> dict[Call, tuple[int, bytes]]:
    """The answers of an idle service."""
    answers = {}
    for call in calls:
        reply = post(port, call)
        if reply.status != status:
            raise RuntimeError(f"{call.name} gave {reply.status} on an idle service: {reply.body[:200]!r}")
        answers[call] = reply.fingerprint()
    return answers
