#!/usr/bin/env python3
"""Runs the commands of deploy/dask as plain processes on loopback, and compares their job with one request.

It needs the Python package with its extra [cluster], and HAProxy.
"""

import json
import math
import os
import secrets
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import failover
import harness
import numpy as np
import yaml

FOLDER = harness.ROOT / "deploy/dask"
REPLICAS = 3
WORKERS = 2
SEGMENTS = 20_000
TILES = 8


def compose_commands() -> dict[str, list[str]]:
    services = yaml.safe_load((FOLDER / "compose.yaml").read_text())["services"]
    return {name: service["command"] for name, service in services.items()}


def kubernetes_commands() -> dict[str, list[str]]:
    def containers(node: Any) -> list[Any]:
        if not isinstance(node, dict):
            return []
        return node.get("containers") or [container for child in node.values() for container in containers(child)]

    resources = [
        resource for path in FOLDER.glob("kubernetes/*.yaml") for resource in yaml.safe_load_all(path.read_text())
    ]
    return {container["name"]: container["command"] for resource in resources for container in containers(resource)}


def on_loopback(command: list[str], scheduler: int, proxy: int, data: Path) -> list[str]:
    """The command with every address replaced by one on loopback, and /data by a folder."""
    replacements = {
        "tcp://": f"tcp://{harness.HOST}:{scheduler}",
        "--scheduler=": f"--scheduler=tcp://{harness.HOST}:{scheduler}",
        "--service=": f"--service=http://{harness.HOST}:{proxy}",
        "--host=": f"--host={harness.HOST}",
        "--port=": f"--port={scheduler}",
    }
    words = [next((new for start, new in replacements.items() if word.startswith(start)), word) for word in command]
    if words[0] == "dask" and replacements["--host="] not in words:
        words.append(replacements["--host="])
    return [str(data / word.removeprefix("/data/")) if word.startswith("/data/") else word for word in words]


def run_job(commands: dict[str, list[str]], proxy: int, token: str, segments: Any) -> Any:
    """Starts the scheduler and the workers, runs the job, and returns the summary that it prints."""
    with ExitStack() as stack:
        data = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (data / "input").mkdir()
        for index, part in enumerate(np.array_split(segments, 4)):
            np.save(data / f"input/{index}.npy", part)
        scheduler = harness.free_port()
        local = {name: on_loopback(command, scheduler, proxy, data) for name, command in commands.items()}
        environment = os.environ | {"LARCHAIN_TOKEN": token, "DASK_LOGGING__DISTRIBUTED": "error"}
        for name in ["scheduler"] + ["worker"] * WORKERS:
            process = stack.enter_context(subprocess.Popen(local[name], env=environment))
            stack.callback(process.terminate)
        # An input of this size would otherwise be one tile.
        printed = subprocess.check_output([*local["job"], f"--tiles={TILES}"], env=environment, timeout=300)
        if not any((data / "output").rglob("*.parquet")):
            raise RuntimeError("the job wrote no Parquet")
        return json.loads(printed.splitlines()[-1])


def main() -> int:
    binary = harness.argument_parser(__doc__).parse_args().binary
    model = harness.segments(SEGMENTS, 0.03)
    token = secrets.token_hex()
    with ExitStack() as stack:
        token_file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "token"
        token_file.write_text(token)
        replicas = [
            stack.enter_context(harness.larchain(binary, f"--token-file={token_file}")) for _ in range(REPLICAS)
        ]
        proxy = failover.start_proxy(stack, replicas)
        open_service = stack.enter_context(harness.larchain(binary))
        expected = json.loads(
            harness.post(open_service.port, harness.json_call("", "/v1/arrangements?fields=", model)).body
        )
        print(f"one request: {expected['counts']}, measure {expected['measure']}")
        passed = True
        for name, commands in [("Compose", compose_commands()), ("Kubernetes", kubernetes_commands())]:
            summary = run_job(commands, proxy.port, token, np.array(model["segments"]))
            print(f"{name}: {summary['counts']}, measure {summary['measure']}")
            passed &= summary["counts"] == expected["counts"] and math.isclose(summary["measure"], expected["measure"])
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
