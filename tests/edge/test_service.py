"""`moongt-edge run` as a process on a broker: signals, restarts and topics."""

import json
import os
import socket
import tempfile
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest

from harness.agents import TOPIC, Receiver, agent_process, write_agent_file
from harness.brokers import embedded_broker
from harness.processes import free_port, wait_until
from harness.simulator import MOON_UP, simulator
from tests.edge.truth import ZENITH, iso, stands_at

PACED = {"clock": MOON_UP | {"max_speed": 50}}
LONG = {"profile": "hourly"}
"""On a paced clock it lasts over a minute, so that a test can act in the middle of it."""


@pytest.fixture
def server(tmp_path):
    return embedded_broker(tmp_path)


@pytest.fixture
def receiver(server):
    with server, Receiver(server.port) as receiver:
        yield receiver


@pytest.fixture
def agent_on(tmp_path, server):
    @contextmanager
    def start(sim, *options, **tables):
        path = write_agent_file(tmp_path, sim, broker={"port": server.port}, **tables)
        with agent_process(path, *options) as agent:
            yield agent
            assert "Traceback" not in agent.log

    return start


def wait_for_moves(sim, count):
    wait_until(lambda: sim.dish()["moves"] >= count, f"{count} moves", 120)


def delivered(receiver, count=1):
    def enough():
        receiver.acknowledge()
        return len(receiver.observations) >= count

    wait_until(enough, "observations", 120)
    return receiver.observations


def test_sigterm_stows_the_dish_and_closes_the_observation(agent_on, receiver):
    with simulator(**PACED) as sim, agent_on(sim, schedule=LONG) as agent:
        wait_for_moves(sim, 5)
        agent.popen.terminate()
        assert agent.popen.wait(120) == 0
        assert stands_at(sim, ZENITH)
    assert delivered(receiver)[0].closing.reason == "the agent was stopped"
    receiver.wait_for(f"{TOPIC}/status", lambda status: status["state"] == "offline")


def test_after_kill_9_it_stows_the_dish_and_keeps_the_readings(agent_on, receiver):
    with simulator(**PACED) as sim, agent_on(sim, schedule=LONG) as agent:
        wait_for_moves(sim, 12)
        agent.kill()
        moves = sim.dish()["moves"]
        assert not stands_at(sim, ZENITH)
        agent.start()
        wait_until(lambda: "dish parked" in agent.log, "the dish to be parked", 120)
        assert stands_at(sim, ZENITH)
        assert sim.dish()["moves"] == moves + 1
        (observation,) = delivered(receiver)
    assert observation.closing.outcome == "incomplete"
    assert len(observation.readings) == observation.closing.reading_count >= 10


def test_it_observes_without_a_broker_and_delivers_when_there_is_one(agent_on, server):
    schedule, until = {"cadence_s": 1800, "sets": 1}, ("--until", "2026-03-27T22:30Z")
    with simulator() as sim, agent_on(sim, *until, schedule=schedule) as agent:
        wait_until(lambda: agent.log.count("observation complete") == 3, "3 observations", 120)
        assert agent.running
        with server, Receiver(server.port) as receiver:
            assert [one.closing.outcome for one in delivered(receiver, 3)] == ["complete"] * 3
            wait_until(lambda: receiver.acknowledge() or not agent.running, "the agent to end")
        assert agent.popen.returncode == 0


def test_it_outlives_its_simulator_and_shows_that_it_is_alive(agent_on, receiver, tmp_path):
    ports = {name: {"port": free_port()} for name in ("rotator", "analyser")}
    world = PACED | ports | {"control_port": free_port()}
    alive = tmp_path / "state/alive"
    with ExitStack() as first:
        sim = first.enter_context(simulator(**world))
        with agent_on(sim, schedule=LONG) as agent:
            wait_for_moves(sim, 5)
            first.close()
            receiver.wait_for(f"{TOPIC}/status", lambda status: status["faults"])
            alive.unlink()
            wait_until(alive.exists, "a sign of life")
            # This one begins at the first one's start, so for the agent time goes back.
            with simulator(**world | {"clock": MOON_UP}):
                closings = [observation.closing for observation in delivered(receiver, 2)]
                agent.stop()
    assert [closing.outcome for closing in closings[:2]] == ["incomplete", "complete"]


def test_weather_bookings_and_commands_come_by_topic(agent_on, receiver):
    topics = {"weather": {"topic": True, "max_age_s": 1e5}, "bookings": {"topic": True}}
    air = {"temperature_c": 21.5, "humidity_pct": 40, "pressure_hpa": 950}

    def tell(topic, **document):
        receiver.publish(f"{TOPIC}/{topic}", json.dumps(document), retain=True)

    with simulator(**PACED) as sim:
        start_s = sim.now()
        tell("weather", time_utc=iso(start_s), **air)
        tell("bookings", time_utc=iso(start_s), bookings=[])
        with agent_on(sim, schedule=LONG, remote_commands=True, **topics):
            wait_for_moves(sim, 3)
            tell("cmd/pause/p1", expires_utc=iso(start_s + 1e5))
            receiver.wait_for(f"{TOPIC}/status", lambda status: status["state"] == "paused")
            assert stands_at(sim, ZENITH)
            (observation,) = delivered(receiver)
    weather = observation.setup.weather
    assert (weather.origin, weather.temperature_c) == ("topic", 21.5)
    assert (
        receiver.wait_for(f"{TOPIC}/event", lambda one: one["command_id"])["kind"] == "command_done"
    )


def test_with_bookings_by_topic_a_lost_broker_parks_the_dish(agent_on, server, receiver):
    with simulator(**PACED) as sim:
        bookings = json.dumps({"time_utc": iso(sim.now()), "bookings": []})
        receiver.publish(f"{TOPIC}/bookings", bookings, retain=True)
        with agent_on(sim, schedule=LONG, bookings={"topic": True}) as agent:
            wait_for_moves(sim, 3)
            server.kill()
            wait_until(lambda: "blocked: the broker is out of reach" in agent.log, "the block", 120)
            assert stands_at(sim, ZENITH)


def test_it_tells_systemd_that_it_is_ready_alive_and_stopping(agent_on, monkeypatch):
    # Not under tmp_path, which may be longer than a socket's name can be.
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)) as systemd,
        simulator() as sim,
    ):
        monkeypatch.setenv("NOTIFY_SOCKET", str(Path(folder, "notify")))
        systemd.bind(os.environ["NOTIFY_SOCKET"])
        systemd.settimeout(120)
        with agent_on(sim, "--until", "2026-01-01"):
            assert [systemd.recv(64) for _ in range(3)] == [
                b"READY=1",
                b"WATCHDOG=1",
                b"STOPPING=1",
            ]
