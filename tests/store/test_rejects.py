from datetime import timedelta

from tests.delivery.messages import START, an_observation, messages_of
from tests.store.records import send, stored_observation


def test_they_are_listed_newest_first_and_fit_for_a_terminal(record, moongt):
    assert moongt.text("rejects") == "No message is set aside.\n"
    send(record, [b"\xff"], "dish")
    send(record, [b'{"type": "\\u001b[2J\\u0000"}'], "d_sh")
    newest, oldest = moongt.json("rejects")["rejects"]
    assert (oldest["topic"], oldest["payload"]) == ("moongt/v1/dish/raw", "\\xff")
    assert moongt.json("rejects", "--station", "d_sh")["rejects"] == [newest]
    assert moongt.json("rejects", "--limit", "1")["rejects"] == [newest]
    assert "'?[2J?'" in moongt.text("rejects")


def test_those_refused_by_a_consumer_with_a_wrong_clock_can_be_retried(record, moongt):
    observation = an_observation(readings=2000)
    (ack,) = send(record, messages_of(observation), received_utc=START - timedelta(days=2))
    assert len(ack.rejected) == 252
    send(record, [b"not JSON", messages_of(an_observation(station="other"))[0]])
    outcome = moongt.json("rejects", "--retry")
    assert (outcome["accepted"], len(outcome["rejects"])) == (252, 2)
    assert stored_observation(record) == observation
