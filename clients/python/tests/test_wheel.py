"""The package as a new user gets it: a wheel in a fresh environment, and the manual's examples run with it."""

import os
import re
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest

PAGES = ["README.md", "clients/python/README.md", "docs/python.md", "docs/formats.md", "docs/cluster.md"]
# A block of Python, and the block of text that directly follows it, if any, which shows what it prints.
EXAMPLE = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


def run(*command, **options):
    # Nothing of the checkout may be found by way of the environment.
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "LARCHAIN_BINARY")}
    environment |= options.pop("env", {})
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        folder,
        cwd=root / "clients/python",
    )
    (wheel,) = folder.glob("*.whl")
    return wheel


@pytest.fixture(scope="module")
def programs(root, binary, wheel, tmp_path_factory):
    """The folder of programs of an environment that has the wheel with its extras, and the service."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python"]
    run(*pip, "install", "--no-compile", "--constraint", root / ".ci/python-requirements.txt", f"{wheel}[all]")
    (folder / "bin/larchain").symlink_to(binary)
    return folder / "bin"


def test_the_wheel_is_pure_typed_and_of_the_version_of_the_service(binary, wheel):
    version = run(binary, "--version").split()[-1]
    assert wheel.name == f"larchain-{version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel) as archive:
        assert "larchain/py.typed" in archive.namelist()


def test_the_command_is_installed(programs):
    assert "overlay" in run(programs / "larchain-cluster", "--help")


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page_run_and_print_what_it_shows(root, examples, service, programs, tmp_path, page):
    blocks = EXAMPLE.findall((root / page).read_text())
    assert blocks
    script = "\n".join(code for code, _ in blocks).replace("http://localhost:8080", service.url)
    (tmp_path / "page.py").write_text(script)
    shutil.copytree(examples, tmp_path / "examples")
    printed = run(programs / "python", "page.py", cwd=tmp_path, env={"PATH": f"{programs}:{os.defpath}"})
    for _, shown in blocks:
        assert shown in printed
