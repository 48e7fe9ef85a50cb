import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event, select

from harness.consumers import count_rows, read_rows
from moongt_cloud.store.tables import observations, raw, rejects
from tests.delivery.messages import a_reading, an_observation, messages_of
from tests.store.records import send, stored_observation


def test_repeats_in_any_order_and_any_batches_are_stored_once(database):
    observation, rng = an_observation(readings=60), random.Random(1)
    messages = messages_of(observation) * 3
    rng.shuffle(messages)
    for start in range(0, len(messages), 7):
        batch = messages[start : start + 7]
        (ack,) = send(database, batch)
        assert list(ack.accepted) == [message.sequence for message in batch]
    assert count_rows(database, raw) == 10
    assert stored_observation(database) == observation


def test_writers_that_race_with_the_same_messages_store_them_once(database):
    taken = [an_observation(f"o{hour}", hour=hour, readings=40) for hour in range(6)]
    messages = messages_of(*taken)

    def write(seed):
        shuffled = random.Random(seed).sample(messages, len(messages))
        batches = [shuffled[start : start + 6] for start in range(0, len(shuffled), 6)]
        return sum(len(ack.accepted) for batch in batches for ack in send(database, batch))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(write, range(4))) == [len(messages)] * 4
    assert count_rows(database, raw) == len(messages)
    assert read_rows(database, select(observations.c.readings_received)) == [(40,)] * 6


def test_a_failed_commit_earns_no_acknowledgement_and_leaves_nothing(database):
    @event.listens_for(database, "commit", once=True)
    def fail(connection):
        connection.connection.rollback()
        raise OSError("the disk is full")

    with pytest.raises(OSError, match="full"):
        send(database, messages_of(an_observation()))
    assert count_rows(database, observations) == 0
    assert send(database, messages_of(an_observation()))[0].accepted == (1, 2, 3, 4)


@pytest.mark.parametrize("stream_id", ["re-imaged", "stream"], ids=["re-imaged", "restored"])
def test_a_sequence_that_starts_again_is_no_repeat(database, stream_id):
    before, after = an_observation("before"), an_observation("after", hour=1)
    send(database, messages_of(before))
    (ack,) = send(database, messages_of(after, stream_id=stream_id))
    assert (ack.stream_id, ack.accepted) == (stream_id, (1, 2, 3, 4))
    assert [stored_observation(database, name) for name in ("before", "after")] == [before, after]


def test_stations_do_not_share_names_or_numbers(database):
    taken = {name: an_observation(station=name, hour=len(name)) for name in ("dish", "other")}
    for name, observation in taken.items():
        send(database, messages_of(observation), name)
    assert {name: stored_observation(database, station=name) for name in taken} == taken


def test_a_contradiction_is_refused_and_changes_nothing(database):
    observation = an_observation()
    setup, readings, *_, closing = messages = messages_of(observation)
    send(database, messages)
    for message, changes, reason in [
        (readings, {"readings": (a_reading(99),)}, "a different message"),
        (readings, {"sequence": 9}, "more than 12 readings"),
        (readings, {"stream_id": "another"}, "another stream"),
        (setup, {"sequence": 9}, "already has a setup"),
        (closing, {"sequence": 9}, "already has a closing"),
    ]:
        for _ in range(2):
            (ack,) = send(database, [message.model_copy(update=changes)])
            assert not ack.accepted
            assert reason in ack.rejected[0].reason
    assert count_rows(database, rejects) == 5
    assert stored_observation(database) == observation


def test_a_repeat_that_is_only_spelt_differently_is_a_repeat(database):
    setup = messages_of(an_observation())[0]
    respelt = json.dumps(setup.model_dump(mode="json"), indent=1, sort_keys=True).encode()
    assert send(database, [setup, respelt])[0].accepted == (1, 1)
    assert read_rows(database, select(raw.c.payload)) == [(setup.model_dump_json().encode(),)]


def test_a_bad_message_costs_its_batch_nothing(database):
    first, *rest = messages_of(an_observation())
    (ack,) = send(database, [first, b"\xff\x00 not JSON", *rest])
    assert ack.accepted == (1, 2, 3, 4)
    ((payload, reason),) = read_rows(database, select(rejects.c.payload, rejects.c.reason))
    assert payload == b"\xff\x00 not JSON"
    assert "Invalid JSON" in reason
