#!/usr/bin/env python3
"""Starts three replicas behind HAProxy, kills one under load, and checks that every request gets its right answer."""

import http.client
import itertools
import shutil
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import harness
from harness import Call, Service

CLIENTS = 12


def start_proxy(stack: ExitStack, replicas: list[Service]) -> Service:
    backend = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "replicas.cfg"
    servers = [f"    server replica{k} {harness.HOST}:{replica.port}\n" for k, replica in enumerate(replicas)]
    backend.write_text("backend replicas\n" + "".join(servers))
    haproxy = shutil.which("haproxy") or "/usr/sbin/haproxy"
    command = [haproxy, "-db", "-f", str(harness.ROOT / "deploy/haproxy/proxy.cfg"), "-f", str(backend)]
    port = harness.free_port()
    return stack.enter_context(harness.running(command, port, PROXY_LISTEN=f"{harness.HOST}:{port}"))


def client(port: int, answers: dict[Call, tuple[int, bytes]], end: float) -> Counter[str]:
    """Never asks twice: any retry is the proxy's."""
    outcomes: Counter[str] = Counter()
    for call in itertools.takewhile(lambda _: time.monotonic() < end, itertools.cycle(answers)):
        try:
            outcomes["right" if harness.post(port, call).fingerprint() == answers[call] else "wrong"] += 1
        except (OSError, http.client.HTTPException):
            outcomes["lost"] += 1
    return outcomes


def main() -> int:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    # Work that lasts, so that the kill cuts some short. The answer is small: one that has begun cannot be taken back.
    lasting = harness.json_call("3,000 segments", "/v1/arrangements?fields=betti", harness.segments(3000, 0.4))

    with ExitStack() as stack:
        replicas = [stack.enter_context(harness.larchain(arguments.binary)) for _ in range(3)]
        answers = harness.known_answers(replicas[0].port, [*harness.small_calls(), lasting])
        proxy = start_proxy(stack, replicas)
        end = time.monotonic() + arguments.seconds
        pool = stack.enter_context(ThreadPoolExecutor(CLIENTS))
        clients = [pool.submit(client, proxy.port, answers, end) for _ in range(CLIENTS)]

        time.sleep(arguments.seconds / 3)
        victim = replicas[0]
        harness.wait_until(
            lambda: victim.metric("larchain_jobs_running") >= 2, "work on the replica", arguments.seconds
        )
        victim.process.kill()
        print("sent SIGKILL to a replica that was working on two requests or more")
        outcomes = sum((each.result() for each in clients), Counter[str]())

    print(f"{outcomes['right']} right answers, {outcomes['wrong']} wrong, {outcomes['lost']} lost")
    return int(outcomes["wrong"] + outcomes["lost"] > 0 or outcomes["right"] == 0)


if __name__ == "__main__":
    sys.exit(main())
