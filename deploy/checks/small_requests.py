#!/usr/bin/env python3
"""Measures with wrk how many arrangements of a 20-segment drawing the service answers in a second."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import harness

TARGET = 10_000


def main() -> int:
    parser = harness.argument_parser(__doc__)
    parser.add_argument("--seconds", type=int, default=10)
    arguments = parser.parse_args()
    call = harness.small_calls()[0]
    with tempfile.TemporaryDirectory() as folder, harness.larchain(arguments.binary) as service:
        harness.known_answers(service.port, [call])
        script = Path(folder) / "post.lua"
        script.write_text(f'wrk.method = "POST"\nwrk.body = [=[{call.body.decode()}]=]\n')
        url = f"http://{harness.HOST}:{service.port}{call.path}"
        command = ["wrk", "-t1", "-c32", f"-d{arguments.seconds}s", "--latency", "-s", str(script), url]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    print(output, end="")
    rate = float(re.findall(r"Requests/sec:\s*([\d.]+)", output)[0])
    return int(rate < TARGET or "Non-2xx" in output or "Socket errors" in output)


if __name__ == "__main__":
    sys.exit(main())
