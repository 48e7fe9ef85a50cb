"""The raw messages of many stations, made from one simulated observation."""

import json
from collections import deque
from datetime import UTC, datetime

from harness.brokers import Listener
from harness.observations import SimulatedStation
from moongt_schemas.status import Status
from tests.delivery.messages import messages_of


class Load:
    def __init__(self, stations):
        simulated = SimulatedStation()
        time_utc = simulated.moon_times(datetime(2024, 3, 20, tzinfo=UTC), days=3)[0]
        self._observation, _ = simulated.observe(time_utc)
        self._messages = messages_of(self._observation)
        self.stations = [f"station{number:04}" for number in range(stations)]
        self._last_sequence = dict.fromkeys(self.stations, 0)
        self._turns = deque(self.stations)

    def status_of(self, station):
        setup = self._setup_of(station)
        return Status(time_utc=setup.time_utc, state="idle", station=setup.station)

    def observation_of(self, station, stream_id="stream"):
        """The messages of its next observation."""
        first = self._last_sequence[station] + 1 if stream_id == "stream" else 1
        changes = {"stream_id": stream_id, "observation_id": f"{stream_id}-{first}"}
        messages = [
            message.model_copy(update={**changes, "sequence": sequence})
            for sequence, message in enumerate(self._messages, start=first)
        ]
        messages[0] = messages[0].model_copy(update={"setup": self._setup_of(station)})
        if stream_id == "stream":
            self._last_sequence[station] = messages[-1].sequence
        return messages

    def burst(self, observations):
        """Topics and payloads. Stations take turns, an observation each, as a backlog drains."""
        burst = []
        for _ in range(observations):
            station = self._turns[0]
            self._turns.rotate(-1)
            topic = f"moongt/v1/{station}/raw"
            burst += [(topic, one.model_dump_json()) for one in self.observation_of(station)]
        return burst

    def _setup_of(self, station):
        setup = self._observation.setup
        return setup.model_copy(
            update={"station": setup.station.model_copy(update={"id": station})}
        )


class Sender(Listener):
    """Publishes for every station over one connection, and hears their acknowledgements."""

    def __init__(self, port):
        super().__init__(port, "moongt/v1/+/ack")
        self._client.max_inflight_messages = 0

    def send(self, topic, payload):
        return self._client.publish(topic, payload, qos=1)

    def take_acks(self):
        """Stations, accepted sequence numbers, and when each was heard by `time.monotonic`."""
        taken = self.messages[:]
        del self.messages[: len(taken)]
        return [
            (ack.topic.split("/")[2], json.loads(ack.payload)["accepted"], ack.timestamp)
            for ack in taken
        ]
