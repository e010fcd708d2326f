"""The routes of the service as methods."""

import os
import urllib.parse

from .transport import Response, Transport


class Client:
    """Calls the larchain service at `url`. Threads can share a client, and it can be pickled.

    `token` is by default `LARCHAIN_TOKEN`. `timeout` bounds each wait for the network, in seconds.
    A lost answer is asked for again `retries` times, and a busy service is waited for up to `busy_timeout` seconds.
    """

    def __init__(
        self,
        url: str = "http://localhost:8080",
        *,
        token: str | None = None,
        timeout: float | None = 600,
        retries: int = 2,
        busy_timeout: float = 120,
    ) -> None:
        token = os.environ.get("LARCHAIN_TOKEN", "") if token is None else token
        self._transport = Transport(url, token.strip(), timeout, retries, busy_timeout)

    @property
    def url(self) -> str:
        """Where the service is."""
        return self._transport.url

    def post(self, route: str, body: bytes, content_type: str | None = None, /, **options: object) -> Response:
        """Sends a body as it is to a route such as `/v1/arrangements`. Failures raise, and nothing is decoded."""
        query = {name: _query_value(value) for name, value in options.items() if value is not None}
        return self._transport.request(f"{route}?{urllib.parse.urlencode(query)}", body, content_type)


def _query_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value)
