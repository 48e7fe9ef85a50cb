"""docker-compose.yml, run as a project of its own on free ports."""

import json
import os
import secrets
import shlex
import subprocess
import sys
from pathlib import Path

from harness.brokers import Listener
from harness.processes import free_port, wait_until

ROOT = Path(__file__).parents[2]
STATIONS = ("north", "south")
SERVICES = ("broker", "database", "consumer", *STATIONS, *(f"{s}-simulator" for s in STATIONS))


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}:\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout.strip()


class Stack:
    def __init__(self):
        self.project = f"moongt-hil-{secrets.token_hex(3)}"
        passwords = run(sys.executable, ROOT / "deploy/new_passwords.py")
        self.settings = dict(line.split("=") for line in passwords.splitlines())
        self.settings |= {f"{n}_PORT": str(free_port()) for n in ("MQTT", "WEBSOCKET", "WEB")}

    def compose(self, *arguments, **settings):
        program = shlex.split(os.environ.get("COMPOSE", "docker compose"))
        environment = os.environ | self.settings | settings | {"COMPOSE_HTTP_TIMEOUT": "300"}
        return run(*program, "-p", self.project, *arguments, cwd=ROOT, env=environment)

    def container(self, service):
        labels = {"project": self.project, "service": service}
        filters = [f"--filter=label=com.docker.compose.{k}={v}" for k, v in labels.items()]
        return run("docker", "ps", "--all", "--quiet", *filters)

    def inspect(self, service):
        return json.loads(run("docker", "inspect", self.container(service)))[0]

    def execute(self, service, *command):
        return run("docker", "exec", self.container(service), *command)

    def await_healthy(self, service):
        def healthy():
            return self.inspect(service)["State"].get("Health", {}).get("Status") == "healthy"

        wait_until(healthy, f"{service} to be healthy", 240, 1)

    def dashboard(self):
        port, password = int(self.settings["MQTT_PORT"]), self.settings["DASHBOARD_PASSWORD"]
        return Listener(port, "moongt/#", "dashboard", password)

    def query(self, sql):
        """Rows of whole numbers."""
        text = self.execute("database", "psql", "--no-align", "--tuples-only", "-c", sql)
        return [[int(cell) for cell in line.split("|")] for line in text.splitlines()]

    def outbox(self, station):
        script = Path(__file__).with_name("outbox_counts.py").read_text()
        return json.loads(self.execute(station, "python", "-c", script))

    def stored_sequences(self, station):
        rows = self.query(
            "SELECT sequence FROM raw JOIN observations o ON o.id = raw.observation"
            f" WHERE o.station = '{station}' ORDER BY sequence"
        )
        return [sequence for (sequence,) in rows]

    def result_count(self, station):
        return self.query(f"SELECT count(*) FROM results WHERE station = '{station}'")[0][0]
