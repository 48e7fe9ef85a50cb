"""Times the consumer and a bare subscriber on the same bursts."""

import signal
import sys
import time

import psutil

from benchmarks.ingest.load import Sender
from harness.brokers import mosquitto
from harness.consumers import ConsumerProcess, count_rows
from harness.processes import Process, wait_until
from moongt_cloud.store.database import open_database
from moongt_cloud.store.tables import raw

OBSERVATIONS_PER_BURST = 500

# Prints the time whenever it has seen another whole burst.
BARE_SUBSCRIBER = """
import itertools, sys, time
import paho.mqtt.client as mqtt
port, burst = map(int, sys.argv[1:])
seen = itertools.count(1)
def on_message(client, userdata, message):
    if next(seen) % burst == 0:
        print(time.monotonic(), flush=True)
client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
client.on_connect = lambda *_: client.subscribe("moongt/v1/+/raw", qos=1)
client.on_subscribe = lambda *_: print("ready", flush=True)
client.on_message = on_message
client.connect("127.0.0.1", port)
client.loop_forever()
"""


def drain_bursts(folder, database, load, rounds):
    """The figures of each round."""
    folder.mkdir()
    engine = open_database(database)
    history = count_rows(engine, raw)
    engine.dispose()
    burst = load.burst(OBSERVATIONS_PER_BURST)
    with (
        mosquitto(folder, ["allow_anonymous true", "max_queued_messages 100000"]) as broker,
        ConsumerProcess(folder, broker.port, database) as consumer,
        Process(
            [sys.executable, "-c", BARE_SUBSCRIBER, broker.port, len(burst)], folder / "bare.log"
        ) as bare,
        Sender(broker.port) as sender,
    ):
        consumer.wait_until_connected()
        wait_until(lambda: bare.log, "the bare subscriber")
        try:
            # The first reduction loads the ephemeris, so the first round only warms up.
            _one_round(burst, sender, bare, consumer)
            consumer.wait_for_log("dB/K")
            bursts = (load.burst(OBSERVATIONS_PER_BURST) for _ in range(rounds))
            return [
                {"history": history, **_one_round(one, sender, bare, consumer)} for one in bursts
            ]
        finally:
            bare.kill()
            consumer.kill()


def _one_round(burst, sender, bare, consumer):
    for process in (bare, consumer):
        process.popen.send_signal(signal.SIGSTOP)
    [sender.send(*message) for message in burst][-1].wait_for_publish(60)

    cpu_before_s = _cpu_s(bare), _cpu_s(consumer)
    lines, started = bare.log.count("\n"), _resume(bare)
    wait_until(lambda: bare.log.count("\n") > lines, "the bare subscriber")
    bare_s = float(bare.log.split()[-1]) - started

    acks, started = [], _resume(consumer)

    def all_acknowledged():
        acks.extend(sender.take_acks())
        return sum(len(accepted) for _, accepted, _ in acks) == len(burst)

    wait_until(all_acknowledged, "the acknowledgements")
    consumer_s = acks[-1][2] - started
    print(f"bare {bare_s:.2f} s, consumer {consumer_s:.2f} s", file=sys.stderr)
    return {
        "ratio_to_bare_paho": bare_s / consumer_s,
        "messages_per_s": len(burst) / consumer_s,
        "bare_paho_per_s": len(burst) / bare_s,
        "bare_paho_cpu_us": 1e6 * (_cpu_s(bare) - cpu_before_s[0]) / len(burst),
        "cpu_us": 1e6 * (_cpu_s(consumer) - cpu_before_s[1]) / len(burst),
        "message_bytes": sum(len(payload) for _, payload in burst) // len(burst),
        "rss_mib": psutil.Process(consumer.popen.pid).memory_info().rss / 2**20,
    }


def _cpu_s(process):
    times = psutil.Process(process.popen.pid).cpu_times()
    return times.user + times.system


def _resume(process):
    started = time.monotonic()
    process.popen.send_signal(signal.SIGCONT)
    return started
