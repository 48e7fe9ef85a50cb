"""Validates and stores a batch of raw messages, and words the acknowledgements."""

import logging
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection, Engine

from moongt_cloud.ingest.inbox import Arrival
from moongt_cloud.ingest.validation import envelope_of, read_raw, speaker_of
from moongt_cloud.store.raw import Incoming, save_messages
from moongt_cloud.store.rejects import save_reject
from moongt_schemas.errors import InputError
from moongt_schemas.raw import Ack, Rejection

log = logging.getLogger(__name__)

_Stream = tuple[str, str]


def take_in(engine: Engine, batch: Sequence[Arrival]) -> list[tuple[str, Ack]]:
    """One commit for the batch. Returns the stations and acknowledgements that it has earned."""
    valid: list[tuple[Arrival, Incoming]] = []
    refused: list[tuple[Arrival, str]] = []
    for arrival in batch:
        try:
            valid.append(
                (arrival, Incoming(speaker_of(arrival), read_raw(arrival), arrival.payload))
            )
        except InputError as error:
            refused.append((arrival, str(error)))
    accepted: dict[_Stream, list[int]] = defaultdict(list)
    rejected: dict[_Stream, list[Rejection]] = defaultdict(list)
    with engine.begin() as connection:
        reasons = save_messages(connection, [item for _, item in valid], batch[-1].received_utc)
        for (arrival, (station, message, _)), conflict in zip(valid, reasons, strict=True):
            if conflict:
                refused.append((arrival, conflict))
            else:
                accepted[station, message.stream_id].append(message.sequence)
        for arrival, reason in refused:
            set_aside(connection, arrival, reason)
            if arrival.station and (envelope := envelope_of(arrival.payload)):
                rejection = Rejection(sequence=envelope.sequence, reason=printable(reason))
                rejected[arrival.station, envelope.stream_id].append(rejection)
    return [
        (
            key[0],
            Ack(stream_id=key[1], accepted=tuple(accepted[key]), rejected=tuple(rejected[key])),
        )
        for key in accepted | rejected
    ]


def set_aside(connection: Connection, arrival: Arrival, reason: str) -> None:
    topic, reason = printable(arrival.topic), printable(reason)
    if save_reject(connection, topic, arrival.payload, reason, arrival.received_utc):
        log.warning("set aside a message on %s: %s", topic, reason)


def printable(text: str) -> str:
    """A sender's words, made fit for a log line, a terminal and PostgreSQL."""
    return "".join(character if character.isprintable() else "?" for character in text[:500])
