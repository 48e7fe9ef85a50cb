"""Starts the chain: a broker, the consumer, and a simulator and an agent for each station."""

import json
import re
import socket
from datetime import datetime
from pathlib import Path

import tomli_w

from moongt_cloud.demo import fleet
from moongt_cloud.demo.children import Child, Children
from moongt_cloud.demo.fleet import FLEET, DemoStation, Tables

LOOPBACK = "127.0.0.1"


class Chain:
    def __init__(self, folder: Path, children: Children, *, web: bool) -> None:
        self.database = folder / "moongt.db"
        self.broker_port = _free_port()
        self._folder = folder
        self._children = children
        self._controls: dict[str, str] = {}

        children.start(folder / "broker.log", "moongt_cloud.demo.broker", self.broker_port)
        settings = {"broker": {"port": self.broker_port}, "web": {"enabled": web, "port": 0}}
        path = _write(folder / "consumer.toml", settings)
        self._consumer = children.start(folder / "consumer.log", "moongt_cloud", "serve", path)
        simulators = [self._start_simulator(station) for station in FLEET]
        for station, simulator in zip(FLEET, simulators, strict=True):
            addresses = json.loads(self._await_line(simulator, r"(\{.*\})\n"))
            self._controls[station.id] = addresses["control"]
            agent = fleet.agent_settings(station, addresses, self.broker_port)
            _write(folder / station.id / "agent.toml", agent)
        self._await_line(self._consumer, "(connected to the broker)")

    @property
    def web_url(self) -> str:
        return self._await_line(self._consumer, r"the web page is at (\S+)")

    def start_agents(self, until_utc: datetime | None = None) -> list[Child]:
        until = ["--until", until_utc.isoformat()] if until_utc else []
        return [
            self._children.start(
                self._folder / station.id / "agent.log",
                *("moongt_edge", "run", self._folder / station.id / "agent.toml", *until),
                ends_by_itself=bool(until),
            )
            for station in FLEET
        ]

    def true_gt_dbk(self, station: str, time_utc: datetime, elevation_deg: float) -> float:
        """Asked of the simulator, which alone knows it."""
        host, _, port = self._controls[station].rpartition(":")
        with socket.create_connection((host, int(port)), 30) as link, link.makefile() as lines:
            link.sendall(f"truth {time_utc.timestamp()} {elevation_deg}\n".encode())
            return float(json.loads(lines.readline())["gt_dbk"])

    def _start_simulator(self, station: DemoStation) -> Child:
        home = self._folder / station.id
        home.mkdir()
        path = _write(home / "simulator.toml", fleet.simulator_settings(station))
        return self._children.start(home / "simulator.log", "moongt_sim", path)

    def _await_line(self, child: Child, pattern: str) -> str:
        return self._children.wait_until(lambda: re.search(pattern, child.log), child.name)[1]


def _write(path: Path, settings: Tables) -> Path:
    path.write_text(tomli_w.dumps(settings), encoding="utf-8")
    return path


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])
