"""A larchain service as a child process, on loopback."""

import json
import os
import shutil
import subprocess
import threading
import weakref
from collections import deque
from concurrent.futures import Future
from typing import IO, Self

from .client import Client
from .errors import StartError

_START_SECONDS = 60
_WATCHDOG = ["/bin/sh", "-c", "read line; kill -s KILL 0"]


class LocalService:
    """Starts `larchain` with `flags` on a free port of loopback.

    It stops on `close`, at the end of a `with` block, when neither it nor its clients are in use, and when Python ends.
    `binary` is by default `LARCHAIN_BINARY`, or else the `larchain` on the PATH.
    """

    def __init__(self, *flags: str, binary: str | os.PathLike[str] | None = None, token: str | None = None) -> None:
        name = os.fspath(binary or os.environ.get("LARCHAIN_BINARY") or "larchain")
        path = shutil.which(name)
        if path is None:
            raise StartError(
                f"{name!r} is not a program on the PATH: install it with `cargo install --locked --path .` in "
                "larchain's source, set LARCHAIN_BINARY, or use a running service with `Client(url)`"
            )
        # A variable gives way to a flag, so `flags` can choose another address. The log then gives the port.
        environment = os.environ | {"LARCHAIN_LISTEN": "127.0.0.1:0"}
        if token is not None:
            environment["LARCHAIN_TOKEN"] = token
        self.token = token
        processes: list[subprocess.Popen[bytes]] = []
        self._stop = weakref.finalize(self, _stop, processes, os.getpid())
        # In a process group of its own, the service outlives a Ctrl-C that interrupts a request. The shell that leads
        # the group kills it when its input closes, which happens even if Python is killed.
        if os.name == "posix":
            processes.append(subprocess.Popen(_WATCHDOG, stdin=subprocess.PIPE, process_group=0))
        self.process = subprocess.Popen(
            [path, "--log-level", "info", "--log-format", "json", *flags],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            process_group=processes[0].pid if processes else None,
        )
        processes.append(self.process)
        #: The last lines of the service's log.
        self.log: deque[str] = deque(maxlen=100)
        address: Future[str] = Future()
        threading.Thread(target=_read_log, args=(self.process.stderr, self.log, address), daemon=True).start()
        try:
            self.url = f"http://{address.result(_START_SECONDS)}"
        except (EOFError, TimeoutError):
            self.close()
            raise StartError(f"{path} did not start: " + "\n".join(self.log)) from None

    def client(self) -> Client:
        """A client of this service, which keeps the service from being garbage collected."""
        client = Client(self.url, token=self.token)
        # The finalizer holds the reference, since an attribute would keep the client from being pickled.
        weakref.finalize(client, lambda _: None, self)
        return client

    def close(self) -> None:
        """Stops the service at once. It has no state to save."""
        self._stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _read_log(stream: IO[bytes], log: deque[str], address: Future[str]) -> None:
    """Reads the log to its end, and reports the address as soon as a line gives it."""
    with stream:
        for line in stream:
            log.append(line.decode(errors="replace").rstrip())
            if not address.done() and line.startswith(b"{") and b'"address"' in line:
                address.set_result(json.loads(line)["address"])
    if not address.done():
        address.set_exception(EOFError())


def _stop(processes: list[subprocess.Popen[bytes]], owner: int) -> None:
    # A forked copy of this Python process must leave the service running.
    if os.getpid() != owner:
        return
    for process in reversed(processes):
        process.kill()
        process.wait()
        if process.stdin:
            process.stdin.close()
