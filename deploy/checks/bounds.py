#!/usr/bin/env python3
"""Checks that requests past each limit are refused under a cap on memory, and that large ones stop when abandoned."""

import gzip
import json
import sys
import time
from contextlib import closing
from pathlib import Path

import harness
from harness import Call, Service, json_call

CAP_MEBIBYTES = 1024
MOST_SECONDS_TO_STOP = 0.2


def doubling(step: str, levels: int) -> str:
    """`step` has {0} for its level and {1} for the one before."""
    return "".join(step.format(level, level - 1) for level in range(1, levels + 1))


def svg_call(name: str, text: str, query: str = "") -> Call:
    return Call(name, f"/v1/arrangements{query}", text.encode())


def excessive_calls() -> list[Call]:
    square = {"primitive": "box", "max": [1, 1]}
    uses = doubling('<g id="g{0}"><use href="#g{1}"/><use href="#g{1}" x="1"/></g>', 40)
    entities = doubling('<!ENTITY e{0} "&e{1};&e{1};&e{1};&e{1};&e{1};&e{1};&e{1};&e{1};">', 12)
    copies = {f"d{k}": {"struct": [{"ref": f"d{k - 1}"}] * 2} if k else square for k in range(41)}
    long_expression = "|".join(["a"] * 3_000_000)
    return [
        Call("a large body", "/v1/models", b" " * (257 << 20)),
        Call("a body that unpacks to 1 GiB", "/v1/models", gzip.compress(b" " * (1 << 20)) * 1024),
        Call("many tiny cells", "/v1/models", b'{"V":[[0,0]],"FV":[' + b"[0]," * 40_000_000 + b"[0]]}"),
        Call("deep JSON", "/v1/models", b'{"struct":[' * 100_000),
        svg_call("deep SVG", "<svg>" + "<g>" * 100_000),
        svg_call("many tiny elements", "<svg>" + "<g/>" * 30_000_000 + "</svg>"),
        svg_call(
            "use expansion", f'<svg><defs><rect id="g0" width="1" height="1"/>{uses}</defs><use href="#g40"/></svg>'
        ),
        svg_call("entity expansion", f'<!DOCTYPE svg [<!ENTITY e0 "<g/>">{entities}]><svg>&e12;</svg>'),
        svg_call("curve flattening", '<svg><circle r="1"/></svg>', "?flatness=1e-14"),
        json_call("ref expansion", "/v1/models", {"struct": [{"ref": "d40"}], "definitions": copies}),
        json_call("a long expression", "/v1/booleans", {"operands": {"a": square}, "expressions": [long_expression]}),
        json_call("a grid past --max-cells", "/v1/models", {"primitive": "cuboids", "shape": [999] * 3}),
        json_call("a grid past the memory", "/v1/models", {"primitive": "cuboids", "shape": [150] * 3}),
        json_call(
            "crossing segments", "/v1/arrangements", {"primitive": "random_segments", "count": 50_000, "scale": 1}
        ),
        json_call(
            "crossing triangles", "/v1/arrangements", {"primitive": "random_triangles", "count": 3000, "scale": 1}
        ),
        json_call("refinement", "/v1/triangulations?max_area=1e-7", square),
        json_call("adjacency", "/v1/models?fields=EE", {"segments": [[[0, 0], [1, k]] for k in range(50_000)]}),
    ]


def large_calls() -> list[Call]:
    ball = {"primitive": "ball", "shape": [350, 700]}
    balls = {"operands": {"a": ball, "b": {"struct": [{"translate": [0.5, 0.3, 0.1]}, ball]}}, "expressions": ["a - b"]}
    grid = {"primitive": "cuboids", "shape": [500, 500]}
    overlay = {"operands": {"a": grid, "b": {"struct": [{"rotate": 0.3}, grid]}}, "expressions": ["a ^ b"]}
    circles = "".join(f'<circle cx="{k % 100}" cy="{k // 100}" r="0.7"/>' for k in range(10_000))
    return [
        json_call("segments", "/v1/arrangements", harness.segments(300_000, 0.015)),
        svg_call("circles", f"<svg>{circles}</svg>", "?format=svg&flatness=0.001"),
        json_call("an overlay", "/v1/booleans?walls=all&fields=V,FV,parents", overlay),
        json_call("two balls", "/v1/booleans", balls),
        json_call("triangles", "/v1/arrangements", {"primitive": "random_triangles", "count": 400, "scale": 0.7}),
        json_call("a grid", "/v1/models?fields=boundary,betti,CC", {"primitive": "cuboids", "shape": [70] * 3}),
        json_call("refinement", "/v1/triangulations?max_area=4e-6&min_angle=25", {"primitive": "disk"}),
        json_call("tetrahedra", "/v1/models", {"primitive": "random_delaunay", "count": 100_000}),
    ]


def check_refusals(binary: Path) -> bool:
    """The cap is on address space, so an allocation past it would abort the process."""
    refused = True
    for call in excessive_calls():
        with harness.larchain(
            binary, "--threads", "2", wrapper=["prlimit", f"--as={2 * CAP_MEBIBYTES << 20}"]
        ) as service:
            started = time.monotonic()
            reply = harness.post(service.port, call)
            seconds, peak = time.monotonic() - started, service.peak_megabytes()
            detail = json.loads(reply.body).get("detail", "")
            print(f"{call.name}: {reply.status} in {seconds:.2f} s, peak {peak:.0f} MB: {detail}", flush=True)
            refused &= reply.status in (413, 422) and peak * 1e6 < CAP_MEBIBYTES << 20
    return refused


def seconds_to_stop(service: Service, call: Call, delay: float) -> float:
    with closing(harness.connect(service.port)) as connection:
        connection.request("POST", call.path, call.body)
        time.sleep(delay)
    left = time.monotonic()
    harness.wait_until(lambda: service.metric("larchain_jobs_running") == 0, "the work to stop")
    return time.monotonic() - left


def check_stops(binary: Path, moments: int) -> bool:
    """Leaves at moments spread over each request's run, so as to meet every stage. The deadline sets the same flag."""
    longest = 0.0
    with harness.larchain(binary) as service:
        for call in large_calls():
            started = time.monotonic()
            harness.known_answers(service.port, [call])
            whole = time.monotonic() - started
            slowest = max(seconds_to_stop(service, call, whole * (k + 0.5) / moments) for k in range(moments))
            print(f"{call.name}: takes {whole:.1f} s, stops within {slowest * 1e3:.0f} ms", flush=True)
            longest = max(longest, slowest)
    return longest <= MOST_SECONDS_TO_STOP


def main() -> int:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--moments", type=int, default=12, help="how many times each large request is abandoned")
    arguments = parser.parse_args()
    passed = all([check_refusals(arguments.binary), check_stops(arguments.binary, arguments.moments)])
    print("passed" if passed else "FAILED")
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
