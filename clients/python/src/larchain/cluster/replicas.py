"""Sends a request to whichever of several services answers."""

import time
import zlib
from collections.abc import Sequence
from typing import Any

from .. import npz
from ..client import Client
from ..errors import BusyError, ServiceError, UnreachableError

#: The pause before each round over the replicas, in seconds. A replica that was killed has that long to come back.
_PAUSES = (0, 0.5, 1, 2, 4, 8)
#: A proxy answers with these when the replica behind it has died.
_GATEWAY_STATUSES = (502, 504)


class Replicas:
    """Services that give the same answers."""

    def __init__(self, urls: Sequence[str], token: str | None) -> None:
        self._clients = [Client(url, token=token, retries=0) for url in urls]

    def ask(self, key: str, route: str, body: bytes, content_type: str | None = None, /, **options: object) -> Any:
        """The decoded answer. `key` picks the replica that is tried first, which spreads the load."""
        first = zlib.crc32(key.encode()) % len(self._clients)
        clients = self._clients[first:] + self._clients[:first]
        failures = {}
        for pause in _PAUSES:
            time.sleep(pause)
            for client in clients:
                try:
                    return npz.decode(client.post(route, body, content_type, format="npz", **options).body)
                except (UnreachableError, BusyError) as error:
                    failures[client.url] = str(error)
                except ServiceError as error:
                    if error.code or error.status not in _GATEWAY_STATUSES:
                        raise
                    failures[client.url] = str(error)
        raise UnreachableError("no service answers: " + "; ".join(failures.values()))
