from harness.brokers import Listener
from harness.processes import wait_until
from harness.relay import Relay
from moongt_schemas.raw import Ack
from moongt_schemas.status import Event
from tests.delivery.messages import START, TOPIC, a_status, an_observation, record_into
from tests.delivery.uplinks import running_uplink


def test_it_resends_until_the_consumer_and_not_just_the_broker_has_answered(broker, outbox):
    record_into(outbox, an_observation(readings=80))

    def sequences():
        return [message["sequence"] for message in listener.documents(TOPIC("raw"))]

    with Listener(broker.port) as listener, running_uplink(outbox, broker.port):
        wait_until(lambda: len(sequences()) >= 5, "a repeat")
        assert sequences()[:5] == [1, 2, 3, 4, 1]
        assert outbox.backlog() == 12
        listener.publish(TOPIC("ack"), "not an acknowledgement")
        ack = Ack(
            stream_id=outbox.stream_id,
            accepted=[2, 3, 4],
            rejected=[{"sequence": 1, "reason": "too odd"}],
        )
        listener.publish(TOPIC("ack"), ack.model_dump_json())
        wait_until(lambda: 5 in sequences(), "the next message")
        assert outbox.backlog() == 8


def test_it_warns_when_no_consumer_answers(broker, outbox, monkeypatch, caplog):
    monkeypatch.setattr("moongt_edge.delivery.uplink.UNANSWERED_S", 0.1)
    record_into(outbox, an_observation())
    with running_uplink(outbox, broker.port):
        wait_until(lambda: "no consumer answers" in caplog.text, "the warning")
    assert TOPIC("raw") in caplog.text


def test_the_heartbeat_is_retained_repeats_and_ends_offline(broker, outbox):
    record_into(outbox, an_observation())
    with Listener(broker.port) as listener:
        with running_uplink(outbox, broker.port, status=lambda: a_status(heartbeat_s=0.05)):
            wait_until(lambda: len(listener.documents(TOPIC("status"))) >= 3, "heartbeats")
            assert listener.documents(TOPIC("status"))[0]["backlog_messages"] == 4
        listener.wait_for(TOPIC("status"), lambda status: status["state"] == "offline")
    with Listener(broker.port) as latecomer:
        assert latecomer.wait_for(TOPIC("status"))["detail"] == "the agent was stopped"


def test_a_cut_link_brings_the_will_and_a_mended_one_the_status(broker, outbox):
    def last_state():
        return [None, *(status["state"] for status in listener.documents(TOPIC("status")))][-1]

    with (
        Listener(broker.port) as listener,
        Relay(broker.port) as relay,
        running_uplink(outbox, relay.port, status=lambda: a_status(heartbeat_s=3600)),
    ):
        wait_until(lambda: last_state() == "idle", "the status")
        relay.cut()
        wait_until(lambda: last_state() == "offline", "the will")
        relay.mend()
        assert wait_until(lambda: last_state() == "idle", "the status again")


def test_changes_and_events_go_out_at_once_and_handlers_get_only_their_topics(broker, outbox):
    state, heard = ["idle"], []
    handlers = {
        TOPIC("bookings"): lambda _topic, payload: float(payload),
        TOPIC("cmd/+/+"): lambda *message: heard.append(message),
    }

    def status():
        return a_status(state=state[0], heartbeat_s=3600)

    with Listener(broker.port) as listener:
        listener.publish("moongt/v1/other/cmd/measure/1", "theirs", retain=True)
        with running_uplink(outbox, broker.port, status=status, handlers=handlers) as uplink:
            listener.wait_for(TOPIC("status"))
            listener.publish(TOPIC("bookings"), "makes its handler fail")
            listener.publish(TOPIC("cmd/measure/2"), "ours")
            assert wait_until(lambda: heard, "the command") == [(TOPIC("cmd/measure/2"), b"ours")]
            state[0] = "paused"
            uplink.status_changed()
            uplink.publish_event(Event(time_utc=START, kind="paused"))
            listener.wait_for(TOPIC("status"), lambda status: status["state"] == "paused")
            assert listener.wait_for(TOPIC("event"))["kind"] == "paused"
