import contextlib
import email.utils
import gc
import http.server
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import larchain
from larchain import transport

BOX = {"primitive": "box", "max": [2, 3]}


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that the client asks for, on a clock that only they advance."""
    pauses = []

    class Clock:
        sleep = pauses.append
        time = time.time

        def monotonic():
            return sum(pauses)

    monkeypatch.setattr(transport, "time", Clock)
    return pauses


@contextlib.contextmanager
def scripted(*answers):
    """A server that sends these bytes in turn, and closes each connection. Gives its URL and the paths it saw."""
    paths = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            paths.append(self.path)
            self.wfile.write(answers[len(paths) - 1])

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", paths
        finally:
            server.shutdown()


def answer(status, header="X: y", body="done"):
    return f"HTTP/1.1 {status} X\r\n{header}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


def test_a_busy_service_is_asked_again_when_retry_after_says(pauses):
    date = email.utils.formatdate(time.time() + 40, usegmt=True)
    busy = [answer(503, f"Retry-After: {value}") for value in (7, date, "soon")]
    with scripted(*busy, answer(200)) as (url, _):
        assert larchain.Client(url).post("/v1/models", b"{}").body == b"done"
    assert 7 <= pauses[0] < 8 and 30 < pauses[1] < 41 and 1 <= pauses[2] < 2


def test_the_wait_for_a_busy_service_ends(pauses):
    with scripted(*[answer(503, "Retry-After: 4")] * 9) as (url, paths), pytest.raises(larchain.BusyError):
        larchain.Client(url, busy_timeout=10).post("/v1/models", b"{}")
    assert len(paths) == 3


@pytest.mark.parametrize("loss", [b"", answer(200)[:-1], answer(502)], ids=["no answer", "cut short", "proxy"])
def test_a_lost_answer_is_asked_for_again_but_not_for_ever(pauses, loss):
    with scripted(loss, loss, answer(200)) as (url, _):
        assert larchain.Client(url).post("/v1/models", b"{}").body == b"done"
    with scripted(*[loss] * 9) as (url, paths), pytest.raises(larchain.UnreachableError):
        larchain.Client(url).post("/v1/models", b"{}")
    assert len(paths) == 3


@pytest.mark.parametrize("status", [302, 500, 504])
def test_no_other_failure_is_retried_or_followed(pauses, status):
    with (
        scripted(answer(status, "Location: /elsewhere")) as (url, paths),
        pytest.raises(larchain.ServiceError) as caught,
    ):
        larchain.Client(f"{url}/prefix/").post("/v1/models", b"{}", repair=True)
    assert caught.value.status == status
    assert paths == ["/prefix/v1/models?repair=true"]


def test_a_page_of_some_other_server_is_not_taken_for_an_answer():
    with scripted(answer(200, body="<html>")) as (url, _), pytest.raises(larchain.ServiceError, match="<html>"):
        larchain.Client(url).model(BOX)


def test_requests_that_overflow_a_real_queue_all_succeed(binary):
    model = {"primitive": "random_segments", "count": 800}
    # A body of over 1 MiB goes straight to the queue.
    body = str(model).replace("'", '"').encode() + b" " * 2**21
    with larchain.LocalService("--jobs", "1", "--queue", "1", binary=binary) as service, ThreadPoolExecutor(4) as pool:
        client = service.client()
        answers = set(pool.map(lambda _: client.post("/v1/arrangements", body, fields="").body, range(4)))
        assert len(answers) == 1
        assert 'larchain_errors_total{code="busy"} 0' not in client.metrics()


def test_the_token_is_sent_and_never_shown(binary, monkeypatch):
    with larchain.LocalService(binary=binary, token="s3cret") as service:
        with pytest.raises(larchain.UnauthorizedError):
            larchain.Client(service.url).model(BOX)
        assert pickle.loads(pickle.dumps(service.client())).model(BOX).measure == 6
        monkeypatch.setenv("LARCHAIN_TOKEN", "s3cret\n")
        client = larchain.Client(service.url)
        assert "larchain_requests_total" in client.metrics()
        assert "s3cret" not in repr(client) + repr(vars(client))


def test_a_body_that_is_refused_during_its_upload_is_too_large(binary):
    with larchain.LocalService("--max-body", "1KiB", binary=binary) as service, pytest.raises(larchain.TooLargeError):
        service.client().model(np.zeros((4_000_000, 2)))


@pytest.mark.parametrize(
    "url", ["localhost:8080", "file:///etc", "http://", "http://a:b@localhost", "http://localhost:x"]
)
def test_a_bad_url_is_refused_at_once(url):
    with pytest.raises(ValueError):
        larchain.Client(url)


def test_a_local_service_stops_when_it_is_closed(binary):
    with larchain.LocalService(binary=binary) as service:
        client = service.client()
        assert service.url.startswith("http://127.0.0.1:")
        assert client.healthy() and client.ready()
    assert not client.healthy() and not client.ready()


def test_a_local_service_lives_as_long_as_its_client(binary):
    client = larchain.LocalService(binary=binary).client()
    gc.collect()
    probe = larchain.Client(client.url)
    assert probe.healthy()
    del client
    gc.collect()
    assert not probe.healthy()


def test_a_local_service_outlives_an_interrupt_but_not_python(binary, root):
    script = f"""
import larchain, signal, sys
signal.signal(signal.SIGINT, lambda *_: print(service.client().ready(), flush=True))
service = larchain.LocalService(binary={str(binary)!r})
print(service.url, flush=True)
sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=root / "clients/python/src", process_group=0, **pipes
    ) as python:
        client = larchain.Client(python.stdout.readline().strip())
        os.killpg(python.pid, signal.SIGINT)
        assert python.stdout.readline() == "True\n"
        python.kill()
    deadline = time.monotonic() + 20
    while client.healthy():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_local_service_that_does_not_start_says_why(binary):
    with pytest.raises(larchain.StartError, match="--no-such-flag"):
        larchain.LocalService("--no-such-flag", binary=binary)
    with pytest.raises(larchain.StartError, match="cargo install"):
        larchain.LocalService(binary=binary.with_name("no-such-program"))
