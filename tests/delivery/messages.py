"""Small synthetic observations, and the raw messages that carry them."""

from datetime import UTC, datetime, timedelta

from moongt_cloud.ingest.inbox import Arrival
from moongt_cloud.store.raw import Incoming, save_messages
from moongt_schemas.observation import Closing, Observation, Reading, Setup
from moongt_schemas.raw import ClosingMessage, ReadingsMessage, SetupMessage
from moongt_schemas.station import Station
from moongt_schemas.status import Status

START = datetime(2024, 3, 22, 21, tzinfo=UTC)
TOPIC = "moongt/v1/dish/{}".format


def a_station(station="dish"):
    return Station(
        id=station, latitude_deg=40.6, longitude_deg=16.7, diameter_m=11.28, frequency_hz=8.2e9
    )


def a_setup(station="dish", time_utc=START):
    weather = {"temperature_c": 15, "humidity_pct": 50, "pressure_hpa": 960}
    return Setup(
        time_utc=time_utc,
        station=a_station(station),
        profile="fast",
        weather={"time_utc": time_utc, **weather},
        settings={"identity": "synthetic"},
    )


def a_reading(number=0, start_utc=START):
    """Readings with different numbers differ."""
    return Reading(
        time_utc=start_utc + timedelta(seconds=number),
        kind="off" if number % 2 else "on",
        power_dbm=-70 - 3 * (number % 2) + number % 1000 / 1e4,
        integration_s=1,
        azimuth_deg=180,
        elevation_deg=60,
        commanded_az_deg=180,
        commanded_el_deg=60,
        reported_az_deg=180,
        reported_el_deg=60,
    )


def an_observation(name="first", station="dish", hour=0, readings=12):
    time_utc = START + timedelta(hours=hour)
    return Observation(
        id=name,
        setup=a_setup(station, time_utc),
        readings=[a_reading(number, time_utc) for number in range(readings)],
        closing=Closing(time_utc=time_utc, outcome="complete", reading_count=readings),
    )


def a_status(station="dish", **changes):
    return Status(**{"time_utc": START, "state": "idle", "station": a_station(station), **changes})


def messages_of(*observations, stream_id="stream", first_sequence=1):
    """As an outbox would number them."""
    messages = []

    def add(kind, observation, **content):
        envelope = {"stream_id": stream_id, "sequence": first_sequence + len(messages)}
        messages.append(kind(**envelope, observation_id=observation.id, **content))

    for observation in observations:
        add(SetupMessage, observation, setup=observation.setup)
        for start in range(0, len(observation.readings), 8):
            add(ReadingsMessage, observation, readings=observation.readings[start : start + 8])
        add(ClosingMessage, observation, closing=observation.closing)
    return messages


def arrival_of(message, station="dish", received_utc=None):
    """`message` may also be a payload."""
    payload = message if isinstance(message, bytes) else message.model_dump_json().encode()
    return Arrival(f"moongt/v1/{station}/raw", station, payload, received_utc or datetime.now(UTC))


def store_observation(connection, observation):
    """Puts its raw messages in the record, as a stream of their own."""
    station = observation.setup.station.id
    batch = [
        Incoming.of(station, message, message.model_dump_json().encode())
        for message in messages_of(observation, stream_id=observation.id)
    ]
    assert not any(save_messages(connection, batch, datetime.now(UTC)))


def record_into(outbox, observation):
    """Returns the id that the outbox gave it."""
    observation_id = outbox.begin(observation.setup)
    for reading in observation.readings:
        outbox.record(reading)
    outbox.finish(observation.closing.time_utc, observation.closing.outcome)
    return observation_id


def leaves(value, path=()):
    """The plain values of a JSON document, each with the keys that lead to it."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(inner, (*path, key))
    else:
        yield path, value
