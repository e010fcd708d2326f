import os
from pathlib import Path

import pytest

import larchain

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def binary():
    """The real service: `LARCHAIN_BINARY`, or else the checkout's debug build."""
    path = Path(os.environ.get("LARCHAIN_BINARY") or ROOT / "target/debug/larchain").resolve()
    if not path.is_file():
        pytest.fail(f"{path} does not exist: run `cargo build`, or set LARCHAIN_BINARY")
    return path


@pytest.fixture(scope="session")
def service(binary):
    with larchain.LocalService(binary=binary) as service:
        yield service


@pytest.fixture(scope="session")
def client(service):
    return service.client()


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"
