#!/usr/bin/env python3
"""Offers a mixed load at four times the service's capacity, and checks its answers, its probe and its memory."""

import gzip
import http.client
import random
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import harness
from harness import Call, Service

OVERLOAD = 4
FLAGS = ("--queue", "16", "--deadline", "4")
# The last third's median may exceed the middle third's by this factor; the first third is warm-up.
FLAT = 1.15

Answers = dict[Call, tuple[int, bytes]]


@dataclass
class Observations:
    outcomes: list[str] = field(default_factory=list)
    small_seconds: list[float] = field(default_factory=list)
    probe_seconds: list[float] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)


def heavy_calls() -> list[Call]:
    ball = {"primitive": "ball", "radius": 1, "shape": [60, 120]}
    balls = {"operands": {"a": ball, "b": {"struct": [{"translate": [0.5, 0.3, 0.1]}, ball]}}, "expressions": ["a - b"]}
    lines = harness.json_call("20,000 segments", "/v1/arrangements", harness.segments(20_000, 0.07))
    points = {"primitive": "random_delaunay", "count": 10_000, "dimension": 3, "seed": 1}
    return [
        lines,
        Call("the same in gzip", lines.path, gzip.compress(lines.body)),
        harness.json_call("two balls", "/v1/booleans", balls),
        harness.json_call("a grid", "/v1/models?fields=boundary", {"primitive": "cuboids", "shape": [30, 30, 30]}),
        harness.json_call("Delaunay in space", "/v1/models", points),
    ]


def faulty_answers(port: int) -> Answers:
    cut_short = Call("cut short", "/v1/arrangements", b'{"V": [[0, 0], [1')
    too_many = harness.json_call("too many cells", "/v1/models", {"primitive": "cuboids", "shape": [9999] * 3})
    return harness.known_answers(port, [cut_short], 400) | harness.known_answers(port, [too_many], 422)


def capacity(port: int, calls: list[Call]) -> float:
    """Requests a second, from just enough clients to keep the pool busy."""
    batch = calls * 5
    started = time.monotonic()
    with ThreadPoolExecutor(4) as pool:
        served = sum(pool.map(lambda call: harness.post(port, call).status < 500, batch))
    return served / (time.monotonic() - started)


def ask(port: int, call: Call, answers: Answers, is_small: bool, seen: Observations) -> None:
    started = time.monotonic()
    try:
        reply = harness.post(port, call)
    except (OSError, http.client.HTTPException) as error:
        seen.outcomes.append(f"lost ({call.name}: {type(error).__name__})")
        return
    if is_small:
        seen.small_seconds.append(time.monotonic() - started)
    if reply.fingerprint() == answers[call]:
        seen.outcomes.append("right")
    elif reply.status == 504 or (reply.status == 503 and reply.retry_after):
        seen.outcomes.append(str(reply.status))
    else:
        seen.outcomes.append(f"wrong ({call.name}: {reply.status})")


def watch(service: Service, end: float, seen: Observations) -> None:
    while time.monotonic() < end:
        started = time.monotonic()
        if harness.get(service.port, "/healthz").status != 200:
            seen.outcomes.append("unhealthy")
        seen.probe_seconds.append(time.monotonic() - started)
        seen.megabytes.append(service.metric("process_resident_memory_bytes") / 1e6)
        time.sleep(0.2)


def offer(service: Service, answers: Answers, small: list[Call], rate: float, seconds: float) -> Observations:
    """Requests arrive at random and wait for no answer, as those of many independent users do."""
    seen, chance, calls = Observations(), random.Random(1), list(answers)
    arrival = time.monotonic()
    end = arrival + seconds
    with ThreadPoolExecutor(256) as pool:
        tasks = [pool.submit(watch, service, end, seen)]
        while (arrival := arrival + chance.expovariate(rate)) < end:
            time.sleep(max(0, arrival - time.monotonic()))
            call = chance.choice(calls)
            tasks.append(pool.submit(ask, service.port, call, answers, call in small, seen))
    for task in tasks:
        task.result()
    return seen


def spread(seconds: list[float]) -> str:
    median, high = statistics.median(seconds), statistics.quantiles(seconds, n=100, method="inclusive")[-1]
    return f"median {median * 1e3:.1f} ms, 99th percentile {high * 1e3:.0f} ms, longest {max(seconds) * 1e3:.0f} ms"


def report(seen: Observations, claimed_at_end: float) -> list[str]:
    """Prints the figures and gives the faults."""
    outcomes, third = Counter(seen.outcomes), len(seen.megabytes) // 3
    first, middle, last = (statistics.median(seen.megabytes[k * third : (k + 1) * third]) for k in range(3))
    print("answers:", ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
    print("small requests:", spread(seen.small_seconds))
    print("/healthz:", spread(seen.probe_seconds))
    print(
        f"memory: medians of {first:.0f}, {middle:.0f} and {last:.0f} MB by thirds, peak {max(seen.megabytes):.0f} MB"
    )
    checks = {
        "an answer was neither right, 503 nor 504": set(outcomes) <= {"right", "503", "504"},
        "the load overloaded nothing": outcomes["503"] + outcomes["504"] > 0,
        "memory grew": last <= FLAT * middle,
        "memory was still claimed at the end": claimed_at_end == 0,
        "/healthz took more than 100 ms": max(seen.probe_seconds) <= 0.1,
    }
    return [fault for fault, holds in checks.items() if not holds]


def main() -> int:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    arguments = parser.parse_args()
    with harness.larchain(arguments.binary, *FLAGS) as service:
        small = harness.small_calls()
        answers = harness.known_answers(service.port, small + heavy_calls()) | faulty_answers(service.port)
        rate = capacity(service.port, list(answers))
        print(f"capacity: {rate:.1f} requests a second; offering {OVERLOAD * rate:.1f} for {arguments.seconds:.0f} s")
        seen = offer(service, answers, small, OVERLOAD * rate, arguments.seconds)
        harness.wait_until(lambda: service.metric("larchain_jobs_running") == 0, "the pool to empty")
        faults = report(seen, service.metric("larchain_memory_claimed_bytes"))
    print("FAILED: " + "; ".join(faults) if faults else "passed")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
