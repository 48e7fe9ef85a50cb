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
    accepted: dict[_Stream, list[int]] = defaultdict(list)
    rejected: dict[_Stream, list[Rejection]] = defaultdict(list)
    with engine.begin() as connection:
        for arrival, outcome in zip(batch, store_valid(connection, batch), strict=True):
            if isinstance(outcome, Incoming):
                accepted[outcome.station, outcome.stream_id].append(outcome.sequence)
                continue
            set_aside(connection, arrival, outcome)
            if arrival.station and (envelope := envelope_of(arrival.payload)):
                rejection = Rejection(sequence=envelope.sequence, reason=printable(outcome))
                rejected[arrival.station, envelope.stream_id].append(rejection)
    return [
        (
            key[0],
            Ack(stream_id=key[1], accepted=tuple(accepted[key]), rejected=tuple(rejected[key])),
        )
        for key in accepted | rejected
    ]


def store_valid(connection: Connection, batch: Sequence[Arrival]) -> list[Incoming | str]:
    """For each arrival the message that is now in the record, or the reason why it is not."""
    outcomes = list(map(_read, batch))
    valid = [outcome for outcome in outcomes if isinstance(outcome, Incoming)]
    conflicts = iter(save_messages(connection, valid, batch[-1].received_utc))
    return [one if isinstance(one, str) else next(conflicts) or one for one in outcomes]


def _read(arrival: Arrival) -> Incoming | str:
    try:
        return Incoming.of(speaker_of(arrival), read_raw(arrival), arrival.payload)
    except InputError as error:
        return str(error)


def set_aside(connection: Connection, arrival: Arrival, reason: str) -> None:
    topic, reason = printable(arrival.topic), printable(reason)
    if save_reject(connection, topic, arrival.payload, reason, arrival.received_utc):
        log.warning("set aside a message on %s: %s", topic, reason)


def printable(text: str) -> str:
    """A sender's words, made fit for a log line, a terminal and PostgreSQL."""
    return "".join(character if character.isprintable() else "?" for character in text[:500])
