"""How fast `moongt serve` takes raw messages in, beside a bare paho subscriber.

Both are processes subscribed at QoS 1 to the same Mosquitto. They are paused while a burst of
simulated observations is published, so that the publisher's speed does not count, and then each
drains the same burst alone. The bare subscriber is timed until it has seen the last message. The
consumer is timed until this process has heard its acknowledgement of the last one: that is
validation and a synchronous commit to SQLite. Reduction goes on meanwhile, in its share of the
time, but is not waited for; `fleet` times that too.
"""

import copy
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.ingest.bursts import drain_bursts
from benchmarks.ingest.fleet import hold_fleet, multiply_history
from benchmarks.ingest.load import Load
from harness.processes import find_program

HISTORY_FACTOR = 10


def run(quick):
    if not find_program("mosquitto"):
        sys.exit("This benchmark needs Mosquitto: sudo apt install mosquitto")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        load = Load(stations=100 if quick else 1000)
        if quick:
            return _figures(drain_bursts(folder / "bursts", folder / "moongt.db", load, rounds=7))
        fleet = hold_fleet(folder / "fleet", folder / "moongt.db", load)
        multiply_history(folder / "moongt.db", folder / "long.db", load, HISTORY_FACTOR)
        # Each record goes on from its own last sequence numbers: a gap would hold up reduction.
        same_load = copy.deepcopy(load)
        short = _figures(drain_bursts(folder / "short", folder / "moongt.db", load, rounds=7))
        long = _figures(drain_bursts(folder / "long", folder / "long.db", same_load, rounds=7))
    return {**short, "fleet": fleet, "ten_times_the_history": long}


def _figures(rounds):
    """Medians over the rounds, but the history before the first and the memory after the last."""
    keys = ("ratio_to_bare_paho", "messages_per_s", "bare_paho_per_s", "message_bytes")
    keys += ("cpu_us", "bare_paho_cpu_us")  # For each message.
    figures = {key: statistics.median(one[key] for one in rounds) for key in keys}
    return figures | {"history_messages": rounds[0]["history"], "rss_mib": rounds[-1]["rss_mib"]}
