"""Turns a payload into a message, or says why it can never be one."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

from moongt_cloud.ingest.inbox import MAX_PAYLOAD_BYTES, Arrival
from moongt_schemas.alarm import FLEET
from moongt_schemas.errors import InputError, describe
from moongt_schemas.raw import RAW_MESSAGE, Envelope, RawMessage
from moongt_schemas.status import Status

MAX_AHEAD = timedelta(hours=24)
"""More than any time zone, so that a clock on local time still gets its readings stored."""
EARLIEST_RAW_UTC = datetime(1980, 1, 1, tzinfo=UTC)
"""pydantic reads digits alone, such as "20240322", as a Unix time in the 1970s."""
EARLIEST_STATUS_UTC = datetime(1969, 12, 31, tzinfo=UTC)
"""A station whose clock was never set must be able to say so."""

_STATUS = TypeAdapter(Status)
_MessageT = TypeVar("_MessageT")


def speaker_of(arrival: Arrival) -> str:
    """The broker's ACL vouches for the topic. Nothing vouches for the payload."""
    if arrival.station in (None, FLEET):
        raise InputError("the topic does not name a valid station")
    return str(arrival.station)


def read_raw(arrival: Arrival) -> RawMessage:
    message = _validate(RAW_MESSAGE, arrival)
    if message.type == "readings":
        times_utc = [reading.time_utc for reading in message.readings]
    elif message.type == "setup":
        _check_speaker(message.setup.station.id, arrival)
        times_utc = [message.setup.time_utc]
    else:
        times_utc = [message.closing.time_utc]
    _check_times(times_utc, EARLIEST_RAW_UTC, arrival)
    return message


def read_status(arrival: Arrival) -> Status:
    status = _validate(_STATUS, arrival)
    _check_speaker(status.station.id, arrival)
    _check_times([status.time_utc], EARLIEST_STATUS_UTC, arrival)
    return status


def envelope_of(payload: bytes) -> Envelope | None:
    """What can be saved from a refused payload, so that its sender can be told to stop."""
    try:
        fields = from_json(payload)
    except ValueError:
        fields = _leading_fields(payload)
    if not isinstance(fields, dict):
        return None
    try:
        named = {key: fields.get(key) for key in ("stream_id", "sequence")}
        return Envelope.model_validate(named, strict=True)
    except ValidationError:
        return None


def _leading_fields(payload: bytes) -> object:
    """Those before anything nested, of a payload that is cut, too deep or not JSON further on."""
    head = re.match(rb"\s*\{[^{\[]*,", payload[:1000])
    try:
        return from_json(head[0][:-1] + b"}") if head else None
    except ValueError:
        return None


def _validate(adapter: TypeAdapter[_MessageT], arrival: Arrival) -> _MessageT:
    speaker_of(arrival)
    if len(arrival.payload) > MAX_PAYLOAD_BYTES:
        raise InputError(f"larger than the limit of {MAX_PAYLOAD_BYTES >> 10} KiB")
    try:
        # Strict, or `true` would be read as a power of 1 dBm and a number as a time.
        return adapter.validate_json(arrival.payload, strict=True)
    except ValidationError as error:
        raise InputError(_reason(error, arrival.payload)) from None


def _reason(error: ValidationError, payload: bytes) -> str:
    if error.errors(include_input=False)[0]["type"] == "json_invalid":
        too_deep = "recursion limit" in describe(error)
        return "nested deeper than the limit of 200 levels" if too_deep else describe(error)
    # Another version may differ in any way, and its other faults would only mislead.
    fields = from_json(payload)
    if isinstance(fields, dict) and fields.get("version", 1) != 1:
        return f"unknown version {fields['version']!r:.20}; this consumer reads version 1"
    return describe(error)


def _check_speaker(claimed: str, arrival: Arrival) -> None:
    if claimed != arrival.station:
        raise InputError(f"the payload speaks for {claimed} on the topic of {arrival.station}")


def _check_times(times_utc: Sequence[datetime], earliest_utc: datetime, arrival: Arrival) -> None:
    if (first := min(times_utc)) < earliest_utc:
        raise InputError(
            f"a time lies in the year {first.year}; write RFC 3339 and check the station's clock"
        )
    if (latest := max(times_utc)) > arrival.received_utc + MAX_AHEAD:
        raise InputError(
            f"the time {latest:%Y-%m-%dT%H:%M:%SZ} is more than 24 hours in the future; "
            "check the clocks of the station and the consumer"
        )
