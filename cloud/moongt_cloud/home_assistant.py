"""Home Assistant's MQTT discovery: a device for each station, reading the ordinary topics."""

import json

from moongt_schemas.alarm import AlarmKind, AlarmState
from moongt_schemas.station import Station
from moongt_schemas.status import AgentState
from moongt_schemas.topics import Channel, Topics

_PREFIX = "homeassistant"

_FIGURES = {
    "clear_gt_dbk": ("Clear-sky G/T", "dB/K"),
    "published_gt_ref_dbk": ("G/T at reference elevation", "dB/K"),
    "published_uncertainty_db": ("Uncertainty", "dB"),
    "margin_db": ("Margin to contract", "dB"),
}
_STATION_ALARMS = [kind for kind in AlarmKind if kind is not AlarmKind.MODEL_SHIFT]

_Entity = tuple[str, str, dict[str, object]]
"""Home Assistant's component, our key for the entity, and its configuration."""


def discovery_messages(station: Station, topics: Topics) -> list[tuple[str, bytes]]:
    """The topics and payloads that announce a station. Publish them retained."""
    node = _node_id(f"{topics.root}/{station.id}")
    device = {
        "identifiers": [node],
        "name": station.name or station.id,
        "model": f"{station.diameter_m:g} m at {station.frequency_hz / 1e9:g} GHz",
    }
    entities = [
        *_result_sensors(topics.of(station.id, Channel.RESULT)),
        _agent_sensor(topics.of(station.id, Channel.STATUS)),
        *(
            _alarm_sensor(kind, topics.of(station.id, Channel.ALARM, kind))
            for kind in _STATION_ALARMS
        ),
    ]
    return [
        (
            f"{_PREFIX}/{component}/{node}/{key}/config",
            json.dumps({**config, "unique_id": f"{node}/{key}", "device": device}).encode(),
        )
        for component, key, config in entities
    ]


def _node_id(name: str) -> str:
    """Home Assistant allows only ASCII letters, digits, `-` and `_`. No two names share an id."""
    return "".join(_escape(character) for character in name)


def _escape(character: str) -> str:
    if character == "-" or (character.isascii() and character.isalnum()):
        return character
    return "__" if character == "/" else f"_{ord(character):x}_"


def _result_sensors(topic: str) -> list[_Entity]:
    sensors: dict[str, dict[str, object]] = {
        key: {
            "name": name,
            # `None` makes the state unknown, so a spoiled observation stays out of the statistics.
            "value_template": f"{{{{ value_json.{key} if value_json.valid else None }}}}",
            "unit_of_measurement": unit,
            "state_class": "measurement",
            "suggested_display_precision": 2,
        }
        for key, (name, unit) in _FIGURES.items()
    }
    sensors["time_utc"] = {
        "name": "Last observation",
        "value_template": "{{ value_json.time_utc }}",
        "device_class": "timestamp",
    }
    return [("sensor", key, {**config, "state_topic": topic}) for key, config in sensors.items()]


def _agent_sensor(topic: str) -> _Entity:
    config: dict[str, object] = {
        "name": "Agent",
        "state_topic": topic,
        "value_template": "{{ value_json.state }}",
        "device_class": "enum",
        "options": list(AgentState),
    }
    return "sensor", "state", config


def _alarm_sensor(kind: AlarmKind, topic: str) -> _Entity:
    # Clearing ends with an empty payload, which has no `value_json`.
    holds = f"value and value_json.state != '{AlarmState.CLEARED}'"
    config: dict[str, object] = {
        "name": f"{kind.replace('_', ' ').capitalize()} alarm",
        "state_topic": topic,
        "value_template": f"{{{{ 'ON' if {holds} else 'OFF' }}}}",
        "device_class": "problem",
    }
    return "binary_sensor", kind, config
