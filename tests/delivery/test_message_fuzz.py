"""Any payload is either stored as it came or kept with a reason. Nothing crashes or is misread."""

import json
import math
from datetime import UTC, datetime

from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select

from harness.consumers import count_rows, read_rows
from moongt_cloud.ingest.validation import read_raw, read_status
from moongt_cloud.store.pending import ABANDON
from moongt_cloud.store.stations import last_status, save_status
from moongt_cloud.store.tables import metadata, observations, raw, rejects
from moongt_schemas.errors import InputError
from moongt_schemas.raw import Ack
from tests.delivery.messages import a_status, an_observation, arrival_of, leaves, messages_of
from tests.store.records import reduce_all, send

DOCUMENTS = [message.model_dump(mode="json") for message in messages_of(an_observation(readings=2))]

TRAPS = [0, -1, 2**53, 2**64, 10**400, 1e308, 5e-324, math.nan, math.inf, "1", "", "\0", "\ud800"]
TRAPS += ["0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "1970-01-01T00:00:00Z"]
VALUES = st.recursive(
    st.sampled_from(TRAPS) | st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=4,
)


@st.composite
def spoilt(draw, document):
    """The payload with a value replaced or left out, or with some bytes spliced in."""
    payload = json.dumps(document).encode()
    if draw(st.integers(0, 3)) == 0:
        start = draw(st.integers(0, len(payload)))
        return (
            payload[:start]
            + draw(st.binary(max_size=4))
            + payload[start + draw(st.integers(0, 9)) :]
        )
    holder = document = json.loads(payload)
    path = draw(st.sampled_from([path for path, _ in leaves(document)]))
    *parents, key = path[: len(path) - draw(st.sampled_from([0, 0, 0, 1]))] or path
    for parent in parents:
        holder = holder[parent]
    if draw(st.integers(0, 7)):
        holder[key] = draw(VALUES)
    else:
        del holder[key]
    return json.dumps(document).encode()


@given(st.sampled_from(DOCUMENTS).flatmap(spoilt) | st.binary())
def test_an_accepted_message_says_what_was_sent(payload):
    try:
        message = read_raw(arrival_of(payload))
    except InputError as error:
        assert str(error)
        return
    sent = dict(leaves(json.loads(payload)))
    for path, value in leaves(message.model_dump()):
        if path in sent and isinstance(value, datetime):
            assert value == datetime.fromisoformat(sent[path].upper())
        elif path in sent:
            assert isinstance(value, bool) == isinstance(sent[path], bool)
            assert value == (float(sent[path]) if isinstance(value, float) else sent[path])


def test_every_payload_ends_in_the_record_or_among_the_rejects(database, caplog):
    @given(st.data())
    def check(data):
        with database.begin() as connection:
            for table in reversed(metadata.sorted_tables):
                connection.execute(table.delete())
        payloads = [json.dumps(document).encode() for document in DOCUMENTS]
        victim = data.draw(st.integers(0, len(DOCUMENTS) - 1))
        payloads[victim] = data.draw(spoilt(DOCUMENTS[victim]))
        for ack in send(database, payloads):
            assert Ack.model_validate_json(ack.model_dump_json()) == ack
        reduce_all(database, datetime.now(UTC) + 2 * ABANDON)

        stored, refused = read_rows(database, select(raw)), read_rows(database, select(rejects))
        assert sorted(row.payload for row in stored + refused) == sorted(payloads)
        assert all(row.reason.isprintable() for row in refused)
        assert not count_rows(database, observations, observations.c.pending)
        assert "please report this" not in caplog.text

    check()


def test_a_status_is_refused_or_can_be_stored(database):
    @given(spoilt(a_status().model_dump(mode="json")))
    def check(payload):
        arrival = arrival_of(payload)
        try:
            status = read_status(arrival)
        except InputError:
            return
        with database.begin() as connection:
            save_status(connection, status, arrival.received_utc)
            assert last_status(connection, "dish") == (status, arrival.received_utc)

    check()
