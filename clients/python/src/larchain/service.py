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


class LocalService:
    """Starts `larchain` with `flags` on a free port of loopback.

    It stops on `close`, at the end of a `with` block, when it is garbage collected, and when Python exits.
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
        # Variables give way to flags, so the caller's flags can override these. The log gives the port.
        environment = os.environ | {
            "LARCHAIN_LISTEN": "127.0.0.1:0",
            "LARCHAIN_LOG_FORMAT": "json",
            "LARCHAIN_LOG_LEVEL": "info",
        }
        if token is not None:
            environment["LARCHAIN_TOKEN"] = token
        self.token = token
        self.process = subprocess.Popen(
            [path, *flags],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
        self._stop = weakref.finalize(self, _stop, self.process, os.getpid())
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
        """A client of this service."""
        return Client(self.url, token=self.token)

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


def _stop(process: subprocess.Popen[bytes], owner: int) -> None:
    # A forked copy of this Python process must leave the service running.
    if os.getpid() == owner:
        process.kill()
        process.wait()
