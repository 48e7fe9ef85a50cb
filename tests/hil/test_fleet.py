"""The fleet of docker-compose.yml under faults. The tests share one stack and run in order."""

import json
import threading

import httpx
import paho.mqtt.client as mqtt
import pytest

from harness.processes import wait_until
from tests.hil.stack import SERVICES, STATIONS, Stack, run

pytestmark = [pytest.mark.hil, pytest.mark.timeout(1200)]


@pytest.fixture(scope="module")
def stack(need_program):
    need_program("docker", "docker.io docker-compose")
    stack = Stack()
    try:
        stack.compose("build")
        stack.compose("up", "--detach", "--no-build")
        for service in SERVICES:
            stack.await_healthy(service)
        yield stack
    finally:
        print(stack.compose("logs", "--no-color", "--tail", "30"))
        stack.compose("down", "--volumes", "--rmi", "local", "--timeout", "1")


def eventually(condition, what):
    return wait_until(condition, what, timeout_s=300, interval_s=1)


def assert_all_written_so_far_arrives_once(stack, station):
    written = stack.outbox(station)["written"]
    assert written > 0
    expected = list(range(1, written + 1))
    eventually(lambda: set(stack.stored_sequences(station)) >= set(expected), f"all of {station}")
    assert stack.stored_sequences(station)[:written] == expected
    assert stack.outbox(station)["rejected"] == 0


def test_an_alert_arrives_end_to_end(stack):
    with stack.dashboard() as dashboard:
        alarm = dashboard.wait_for("moongt/v1/north/alarm/degradation", timeout_s=400)
        assert dashboard.wait_for("moongt/v1/south/result", lambda result: result["valid"])
        assert dashboard.documents("moongt/v1/south/alarm/degradation") == []
    assert alarm["cause"] == "receiver_noise"
    assert alarm["loss_db"] == pytest.approx(1.3, abs=0.4)


def test_a_station_that_is_cut_off_keeps_observing_and_rejoins(stack):
    link = f"{stack.project}_uplink", stack.container("south")
    run("docker", "network", "disconnect", *link)
    try:
        before = stack.outbox("south")["written"]
        eventually(lambda: stack.outbox("south")["written"] > before + 30, "two observations")
        assert stack.outbox("south")["waiting"] > 30
        assert max(stack.stored_sequences("south")) <= before
    finally:
        run("docker", "network", "connect", *link)
    assert_all_written_so_far_arrives_once(stack, "south")


@pytest.mark.parametrize("service", SERVICES)
def test_a_killed_container_loses_nothing(stack, service):
    container = stack.container(service)
    run("docker", "kill", container)
    run("docker", "wait", container)
    run("docker", "start", container)
    stack.await_healthy(service)
    for station in STATIONS:
        assert_all_written_so_far_arrives_once(stack, station)


def test_after_the_kills_each_observation_has_one_result_and_the_alarm_still_holds(stack):
    counts = {station: stack.result_count(station) for station in STATIONS}
    eventually(lambda: all(stack.result_count(s) > n for s, n in counts.items()), "new results")
    [[last]] = stack.query("SELECT max(id) FROM observations")
    without_exactly_one = f"""
        SELECT count(*) FROM observations o WHERE o.id <= {last} AND 1 <> (
            SELECT count(*) FROM results r WHERE NOT r.superseded
            AND (r.station, r.observation_id) = (o.station, o.observation_id))"""
    eventually(lambda: stack.query(without_exactly_one) == [[0]], "one result each")
    assert stack.query("SELECT count(*) FROM alarms WHERE kind = 'degradation'") == [[1]]
    with stack.dashboard() as dashboard:
        assert dashboard.wait_for("moongt/v1/north/alarm/degradation")["state"] == "raised"


def test_no_container_runs_as_root_or_listens_beyond_loopback(stack):
    for service in SERVICES:
        assert stack.execute(service, "id", "-u") != "0"
        bindings = stack.inspect(service)["HostConfig"]["PortBindings"] or {}
        assert {b["HostIp"] for port in bindings.values() for b in port} <= {"127.0.0.1"}


def test_the_web_page_needs_its_token(stack):
    url = f"http://127.0.0.1:{stack.settings['WEB_PORT']}/metrics"
    assert httpx.get(url).status_code == 401
    answer = httpx.get(url, headers={"Authorization": f"Bearer {stack.settings['WEB_TOKEN']}"})
    assert 'station="north"' in answer.text


def test_a_browser_dashboard_can_use_websockets(stack):
    heard, results = threading.Event(), []
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, transport="websockets")
    client.username_pw_set("dashboard", stack.settings["DASHBOARD_PASSWORD"])
    client.on_connect = lambda *_: client.subscribe("moongt/v1/north/result")
    client.on_message = lambda _c, _d, message: (results.append(message.payload), heard.set())
    client.connect("127.0.0.1", int(stack.settings["WEBSOCKET_PORT"]))
    client.loop_start()
    try:
        assert heard.wait(60)
    finally:
        client.disconnect()
        client.loop_stop()
    assert json.loads(results[0])["station"] == "north"


def test_the_override_for_real_devices_starts_the_agent_on_the_operators_file(stack, tmp_path):
    tmp_path.chmod(0o755)
    (tmp_path / "agent.toml").write_text(
        '[station]\nid = "north"\nname = "On real devices"\nlatitude_deg = 40.6\n'
        "longitude_deg = 16.7\ndiameter_m = 11.28\nfrequency_hz = 8.1775e9\n"
        '[rotator]\ndriver = "gs232b"\naddress = "/dev/ttyUSB0"\n'
        '[analyser]\naddress = "tcp://127.0.0.1:5025"\n'
    )
    files = "-f", "docker-compose.yml", "-f", "deploy/real-devices.yml"
    stack.compose(*files, "up", "--detach", "--no-build", "north", STATION_DIR=str(tmp_path))
    with stack.dashboard() as dashboard:
        dashboard.wait_for(
            "moongt/v1/north/status", lambda s: s["station"]["name"] == "On real devices", 120
        )
    assert not stack.inspect("north-simulator")["State"]["Running"]
