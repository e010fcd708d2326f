"""HTTP to one service, with the token and the retries."""

import email.utils
import http.client
import random
import time
import urllib.parse
from contextlib import closing, suppress
from dataclasses import dataclass, field

from . import errors

_CONNECTIONS = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}
_FIRST_PAUSE = 0.25


@dataclass(frozen=True)
class Response:
    """An answer as it came."""

    status: int
    headers: http.client.HTTPMessage = field(repr=False)
    body: bytes = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """The first warnings, which an answer in any format repeats in its headers."""
        return [urllib.parse.unquote(text) for text in self.headers.get_all("Larchain-Warning", [])]

    def error(self) -> errors.ServiceError:
        """The exception that stands for this answer, if it is a failure."""
        return errors.from_answer(self.status, self.body, self.headers["X-Request-Id"])


@dataclass(frozen=True)
class Transport:
    """Opens a connection for each request, so threads can share it, it pickles, and replicas share its load."""

    url: str
    token: str | None = field(repr=False)
    timeout: float | None
    retries: int
    busy_timeout: float

    def __post_init__(self) -> None:
        parts = urllib.parse.urlsplit(self.url)
        if parts.username is not None:
            raise ValueError("the URL must hold no user or password: pass `token`")
        if parts.scheme not in _CONNECTIONS or not parts.hostname or parts.port == 0 or parts.query or parts.fragment:
            raise ValueError(f"{self.url!r} is not the URL of a service, such as 'http://localhost:8080'")
        # http.client would put a bad token into its own message.
        if self.token and not (self.token.isascii() and self.token.isprintable()):
            raise ValueError("the token must be printable ASCII on one line")

    def request(self, target: str, body: bytes | None = None, content_type: str | None = None) -> Response:
        """POSTs `body`, or GETs if there is none. Returns a successful answer, or raises.

        No route has side effects, so any request may be sent again. But it may be what killed a replica, so a lost
        answer is retried only a few times, while a busy service is given time.
        """
        stop_waiting = time.monotonic() + self.busy_timeout
        losses = 0
        while True:
            try:
                response = self.exchange(target, body, content_type)
            except errors.UnreachableError as error:
                if losses == self.retries or isinstance(error.__cause__, TimeoutError):
                    raise
                time.sleep(_FIRST_PAUSE * 2**losses)
                losses += 1
                continue
            if response.status == http.HTTPStatus.OK:
                return response
            # The jitter keeps clients that were refused together from coming back together.
            pause = _retry_after(response) + random.uniform(0, _FIRST_PAUSE)
            if response.status != http.HTTPStatus.SERVICE_UNAVAILABLE or time.monotonic() + pause > stop_waiting:
                raise response.error()
            time.sleep(pause)

    def exchange(self, target: str, body: bytes | None = None, content_type: str | None = None) -> Response:
        """Sends one request, once, and returns its answer whatever the status, unless it was lost."""
        parts = urllib.parse.urlsplit(self.url)
        headers = {"Connection": "close"}
        if content_type:
            headers["Content-Type"] = content_type
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        try:
            with closing(_CONNECTIONS[parts.scheme](parts.netloc, timeout=self.timeout)) as connection:
                connection.connect()
                # The service may refuse a request before it has read the body. Its answer says why.
                with suppress(BrokenPipeError, ConnectionResetError):
                    connection.request(
                        "GET" if body is None else "POST", parts.path.rstrip("/") + target, body, headers
                    )
                answer = connection.getresponse()
                response = Response(answer.status, answer.headers, answer.read())
        except (OSError, http.client.HTTPException) as cause:
            raise errors.UnreachableError(f"no answer from {self.url}: {cause}") from cause
        if response.status == http.HTTPStatus.BAD_GATEWAY:
            raise errors.UnreachableError(f"no answer from {self.url}: its proxy lost the replica (HTTP 502)")
        return response


def _retry_after(response: Response) -> float:
    """The seconds that `Retry-After` asks for, as a number or as a date. One second if it says neither."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    try:
        return max(0.0, email.utils.parsedate_to_datetime(text).timestamp() - time.time())
    except ValueError:
        return 1.0
