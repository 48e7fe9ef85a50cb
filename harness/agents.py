"""The whole agent on a simulated station, in this process or as `moongt-edge run`.

with station(folder, world={"dish": {"defocus_rad": 1}}, schedule={"profile": "esa"}) as rig:
    rig.at_move(10, lambda: rig.sim.fault("wind"))
    rig.run()
    rig.observations, rig.events, rig.status, rig.sim.dish()
"""

import json
from contextlib import ExitStack, closing, contextmanager
from itertools import groupby

from harness.brokers import Listener
from harness.processes import Process, python_module, write_toml
from harness.simulator import simulator
from moongt_edge.devices.factory import make_rotator
from moongt_edge.service.assembly import analyser_of, assemble, open_outbox
from moongt_edge.settings import load_agent_settings
from moongt_edge.simulator_clock import SimulatorClock
from moongt_schemas.observation import Observation
from moongt_sim.settings import Settings

STATION_ID = "dish"
TOPIC = f"moongt/v1/{STATION_ID}"


def write_agent_file(folder, sim, world=None, **tables):
    """Describes the simulator's `world` truly. `tables` are merged over that description."""
    truth = Settings.model_validate(world or {})
    dish, family = truth.dish, truth.analyser.family.removesuffix("_ultra")
    described = {
        "station": {"id": STATION_ID, **truth.site.model_dump()}
        | {"diameter_m": dish.diameter_m, "frequency_hz": dish.frequency_hz},
        "rotator": {"driver": truth.rotator.protocol, "address": sim.rotator, "command_gap_s": 0},
        "analyser": {"driver": family if family in ("tinysa", "fluke45") else "scpi"}
        | {"address": sim.analyser, "if_hz": 750e6},
        "mount": {"speed_deg_s": dish.slew_deg_s, "accel_deg_s2": dish.accel_deg_s2},
        "weather": {"file": str(truth.weather_file)} if truth.weather_file else {},
        "clock": {} if "clock" in tables else {"simulator": sim.control},
    }
    for name, value in tables.items():
        described[name] = described.get(name, {}) | value if isinstance(value, dict) else value
    return write_toml(folder / "station.toml", described)


def agent_process(path, *options):
    return Process(python_module("moongt_edge", "run", path, *options), path.with_suffix(".log"))


def observations_in(messages):
    """The closed ones among raw messages, which may come in any order and more than once."""
    ordered = sorted({message["sequence"]: message for message in messages}.items())
    observations = []
    for name, group in groupby((pair[1] for pair in ordered), lambda m: m["observation_id"]):
        first, *rest = group
        if rest and "closing" in rest[-1]:
            readings = [reading for message in rest[:-1] for reading in message["readings"]]
            parts = {"setup": first["setup"], "readings": readings, "closing": rest[-1]["closing"]}
            observations.append(Observation(id=name, **parts))
    return observations


class _WatchedClock(SimulatorClock):
    """Lets a test look and act between the agent's waits, while simulated time stands still."""

    def __init__(self, address, watchers):
        super().__init__(address)
        self._watchers = watchers

    def sleep(self, seconds):
        super().sleep(seconds)
        if self._watchers:
            self._watchers[:] = [watcher for watcher in list(self._watchers) if not watcher()]
            self.refresh()


class Rig:
    """An agent with no broker: what it would publish stays in its outbox."""

    def __init__(self, sim, path):
        self.sim = sim
        self.settings = load_agent_settings(path)
        self.events = []
        self.watchers = []
        """Each is called after every wait of half a second or so, until it returns true."""
        self._parts = ExitStack()
        self.restart()

    def restart(self):
        self.close()
        settings, enter = self.settings, self._parts.enter_context
        self._clock = enter(closing(_WatchedClock(self.sim.control, self.watchers)))
        self._outbox = enter(closing(open_outbox(settings)))
        devices = make_rotator(settings.rotator), analyser_of(settings)
        self._agent = enter(assemble(settings, self._clock, *devices, self._outbox))
        self.permission = self._agent.permission
        self.permission.board.on_event = self.events.append

    def run(self, seconds=1):
        """An observation that begins in this time is carried through."""
        self._agent.run(self._clock.refresh() + seconds)

    def step(self):
        """One turn of the agent's loop, for when the clock is not to be trusted."""
        self._clock.refresh()
        self._agent.step()

    def at_move(self, number, action):
        """Acts once, just after the rotator has been sent that many moves in all."""

        def watcher():
            if due := self.sim.dish()["moves"] >= number:
                action()
            return due

        self.watchers.append(watcher)

    @property
    def status(self):
        return self.permission.board.status()

    @property
    def observations(self):
        return observations_in(json.loads(payload) for _, payload in self._outbox.oldest(10**6))

    def close(self):
        self._parts.close()


@contextmanager
def station(folder, world=None, **tables):
    """`world` holds the tables of the simulator's file, and `tables` those of the agent's."""
    world = {"weather_file": folder / "weather.json"} | (world or {})
    with (
        simulator(**world) as sim,
        closing(Rig(sim, write_agent_file(folder, sim, world, **tables))) as rig,
    ):
        yield rig


class Receiver(Listener):
    """Stands in for the consumer: hears all that the station says, and acknowledges on request."""

    def __init__(self, port):
        super().__init__(port, f"{TOPIC}/#")
        self._raw, self._looked_at = [], 0

    def acknowledge(self):
        heard = self.messages[self._looked_at :]
        self._looked_at += len(heard)
        if fresh := [json.loads(one.payload) for one in heard if one.topic == f"{TOPIC}/raw"]:
            ack = {"stream_id": fresh[0]["stream_id"], "accepted": [m["sequence"] for m in fresh]}
            self.publish(f"{TOPIC}/ack", json.dumps(ack))
            self._raw += fresh

    @property
    def observations(self):
        """Among the messages that have been acknowledged."""
        return observations_in(self._raw)
