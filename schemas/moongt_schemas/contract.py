"""The contract as JSON Schema and AsyncAPI, generated from the models."""

from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import JsonSchemaMode

from moongt_schemas.alarm import Alarm
from moongt_schemas.bookings import Bookings
from moongt_schemas.command import Command
from moongt_schemas.raw import Ack, RawMessage
from moongt_schemas.result import Result
from moongt_schemas.status import Event, Status
from moongt_schemas.topics import LEVELS_BELOW, Channel, Topics
from moongt_schemas.weather import Weather

_MODE: JsonSchemaMode = "validation"


@dataclass(frozen=True)
class Route:
    channel: Channel
    payload: Any
    sender: str
    retained: bool
    summary: str

    @property
    def address(self) -> str:
        levels = (f"{{{level}}}" for level in LEVELS_BELOW.get(self.channel, ()))
        return Topics().of("{station}", self.channel, *levels)


ROUTES = (
    Route(Channel.RESULT, Result, "consumer", True, "The latest result"),
    Route(Channel.ALARM, Alarm, "consumer", True, "An alarm, for as long as it holds"),
    Route(Channel.STATUS, Status, "station", True, "Heartbeat and last will"),
    Route(Channel.EVENT, Event, "station", False, "What the agent did; the state of commands"),
    Route(Channel.RAW, RawMessage, "station", False, "Observations, a few readings at a time"),
    Route(Channel.ACK, Ack, "consumer", False, "Raw messages that are safely stored"),
    Route(Channel.COMMAND, Command, "operator", False, "Remote commands"),
    Route(Channel.BOOKINGS, Bookings, "operator", True, "Passes that the agent must leave free"),
    Route(Channel.WEATHER, Weather, "station or operator", True, "Weather at the station"),
)


def json_schema(route: Route) -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **TypeAdapter(route.payload).json_schema(mode=_MODE),
    }


def asyncapi() -> dict[str, Any]:
    """AsyncAPI 3.0, from the side of a client that listens to everything."""
    payloads, shared = TypeAdapter.json_schemas(
        [(route.channel, _MODE, TypeAdapter(route.payload)) for route in ROUTES],
        ref_template="#/components/schemas/{model}",
    )
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "moongt",
            "version": "1",
            "description": "MQTT 3.1.1. The first topic level, here moongt, is configurable.",
        },
        "defaultContentType": "application/json",
        "channels": {r.channel.value: _channel(r, payloads[r.channel, _MODE]) for r in ROUTES},
        "operations": {f"receive_{route.channel}": _operation(route) for route in ROUTES},
        "components": {"schemas": shared["$defs"]},
    }


def _channel(route: Route, payload: dict[str, Any]) -> dict[str, Any]:
    # AsyncAPI's discriminator is a field name, where pydantic writes OpenAPI's object.
    payload = {key: value for key, value in payload.items() if key != "discriminator"}
    return {
        "address": route.address,
        "description": f"{route.summary}. Sent by the {route.sender}.",
        "parameters": {name: {} for name in ("station", *LEVELS_BELOW.get(route.channel, ()))},
        "messages": {route.channel.value: {"payload": payload}},
    }


def _operation(route: Route) -> dict[str, Any]:
    return {
        "action": "receive",
        "channel": {"$ref": f"#/channels/{route.channel}"},
        "bindings": {"mqtt": {"qos": 1, "retain": route.retained, "bindingVersion": "0.2.0"}},
    }
