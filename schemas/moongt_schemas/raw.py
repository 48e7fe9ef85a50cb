"""The messages that carry observations to the consumer, and its acknowledgement."""

from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from moongt_schemas.base import Identifier, Message, Model, Text
from moongt_schemas.observation import Closing, Reading, Setup

SequenceNumber = Annotated[int, Field(ge=1, lt=2**53)]


class Envelope(Message):
    """Identifies a raw message. The topic names the station."""

    stream_id: Identifier
    """Random for each outbox, so that a re-imaged station is not taken for a repeat."""
    sequence: SequenceNumber
    """Counts from 1 within a stream, without gaps."""


class SetupMessage(Envelope):
    """Opens an observation."""

    type: Literal["setup"] = "setup"
    observation_id: Identifier
    setup: Setup


class ReadingsMessage(Envelope):
    """The next few readings of an observation."""

    type: Literal["readings"] = "readings"
    observation_id: Identifier
    readings: tuple[Reading, ...] = Field(min_length=1, max_length=256)


class ClosingMessage(Envelope):
    """Closes an observation."""

    type: Literal["closing"] = "closing"
    observation_id: Identifier
    closing: Closing


RawMessage = Annotated[SetupMessage | ReadingsMessage | ClosingMessage, Field(discriminator="type")]
RAW_MESSAGE: TypeAdapter[RawMessage] = TypeAdapter(RawMessage)


class Rejection(Model):
    sequence: SequenceNumber
    reason: Text


class Ack(Message):
    """Sent after the consumer's commit. Only this releases a message from the outbox."""

    stream_id: Identifier
    accepted: tuple[SequenceNumber, ...] = ()
    rejected: tuple[Rejection, ...] = ()
    """These can never be accepted. Both sides keep them with the reason."""
