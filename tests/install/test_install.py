"""The packages, installed outside the checkout and run from an empty folder."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from harness.agents import TOPIC, write_agent_file
from harness.brokers import Listener, embedded_broker
from harness.consumers import ConsumerProcess
from harness.processes import Process
from harness.simulator import simulator_process
from tests.demo.verdict import assert_demo_is_right

ROOT = Path(__file__).parents[2]
PINNED = "--constraint", ROOT / "constraints.txt"

pytestmark = [pytest.mark.install, pytest.mark.timeout(900)]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*arguments):
    return run(sys.executable, "-m", "pip", *arguments)


def install(folder, requirement):
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    pip("--python", folder, "install", "--no-compile", *PINNED, requirement)
    return folder / "bin"


@pytest.fixture
def empty(tmp_path):
    (tmp_path / "empty").mkdir()
    return tmp_path / "empty"


@pytest.fixture
def venv(tmp_path_factory):
    """Holds no moongt. The libraries stay from one test to the next, which saves a minute."""
    folder = tmp_path_factory.getbasetemp() / "venv"
    if folder.exists():
        pip("--python", folder, "uninstall", "--yes", "moongt")
        assert not (folder / "bin" / "moongt").exists()
    return folder


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo(origin, venv, tmp_path, empty):
    requirement = f"git+{ROOT.as_uri()}"
    if origin == "wheel":
        pip("wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("*.whl")
    programs = install(venv, requirement)
    report = run(programs / "moongt", "demo", "--headless", "--json", cwd=empty)
    assert_demo_is_right(json.loads(report))
    assert list(empty.iterdir()) == []
    assert len(list(venv.glob("lib/*/site-packages/moongt_*/py.typed"))) == 4


def test_the_agent_alone_observes_without_astropy_or_scipy(tmp_path, empty):
    programs = install(tmp_path / "venv", ROOT / "edge")
    listed = json.loads(pip("--python", tmp_path / "venv", "list", "--format", "json"))
    assert not {package["name"] for package in listed} & {"astropy", "scipy", "moongt"}

    with simulator_process(tmp_path) as simulator, embedded_broker(tmp_path) as broker:
        path = write_agent_file(tmp_path, simulator, broker={"port": broker.port})
        with (
            ConsumerProcess(tmp_path, broker.port, tmp_path / "moongt.db"),
            Listener(broker.port) as listener,
            Process([programs / "moongt-edge", "run", path], tmp_path / "log", cwd=empty),
        ):
            result = listener.wait_for(f"{TOPIC}/result", timeout_s=120)
    assert result["valid"]


def test_the_agents_dependencies_have_aarch64_wheels(tmp_path):
    pip("wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT / "edge")
    (agent,) = tmp_path.glob("*.whl")
    # Raspberry Pi OS 12: Python 3.11 and glibc 2.36.
    platforms = [f"--platform=manylinux_2_{minor}_aarch64" for minor in range(17, 37)]
    target = "--python-version=3.11", "--platform=manylinux2014_aarch64", *platforms
    pip("download", "--only-binary=:all:", *target, *PINNED, "--dest", tmp_path / "arm", agent)
    compiled = [w.name for w in (tmp_path / "arm").iterdir() if not w.name.endswith("-any.whl")]
    assert any(name.startswith("numpy") for name in compiled)
    assert all("aarch64" in name for name in compiled)
