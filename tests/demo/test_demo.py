import json
import re
import signal

import httpx
import psutil
import pytest

from harness.brokers import Listener
from harness.processes import Process, python_module, wait_until
from moongt_cloud.demo.fleet import FLEET
from tests.demo.verdict import assert_demo_is_right

PROCESSES = 2 + 2 * len(FLEET)  # The broker, the consumer, and each simulator and agent.


def demo(tmp_path, *options):
    return Process(python_module("moongt_cloud", "demo", *options), tmp_path / "demo.log")


def children_of(process):
    def all_started():
        assert process.running, process.log
        children = psutil.Process(process.popen.pid).children(recursive=True)
        return len(children) >= PROCESSES and children

    return wait_until(all_started, "the demo's processes", 120, 0.2)


def alive(processes):
    return [p for p in psutil.wait_procs(processes, 0.2)[1] if p.status() != psutil.STATUS_ZOMBIE]


def test_the_demo_measures_alerts_serves_its_page_and_ends_on_ctrl_c(tmp_path, monkeypatch):
    monkeypatch.setenv("MOONGT_SERVE_DATABASE", str(tmp_path / "the-users-own.db"))
    with demo(tmp_path, "--json", "--data-dir", tmp_path) as process:
        wait_until(lambda: "Ctrl-C" in process.log or not process.running, "the results", 280, 0.5)
        assert process.running, process.log
        report = json.loads(re.search(r"^\{$.*^\}$", process.log, re.DOTALL | re.MULTILINE)[0])
        assert_demo_is_right(report)

        page = httpx.get(re.search(r"Web page: (\S+)", process.log)[1])
        assert all(station["id"] in page.text for station in report["stations"])
        with Listener(int(re.search(r"mosquitto_sub .*-p (\d+)", process.log)[1])) as listener:
            for alert in report["alerts"]:
                listener.wait_for(f"moongt/v1/{alert['station']}/alarm/{alert['kind']}")

        children = children_of(process)
        process.popen.send_signal(signal.SIGINT)
        assert process.popen.wait(60) == 0
    assert alive(children) == []
    assert not (tmp_path / "the-users-own.db").exists()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_when_the_demo_is_ended_midway(tmp_path, ending):
    with demo(tmp_path, "--headless", "--data-dir", tmp_path / "data") as process:
        children = children_of(process)
        process.popen.send_signal(ending)
        assert process.popen.wait(60) != 0
        wait_until(lambda: not alive(children), "the demo's processes to end")
    assert "Traceback" not in process.log
