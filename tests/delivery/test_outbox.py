import json
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from moongt_edge.delivery import outbox_file
from moongt_edge.delivery.outbox import Outbox
from moongt_schemas.errors import InputError
from moongt_schemas.raw import RAW_MESSAGE, Ack
from tests.delivery.messages import START, a_reading, a_setup, an_observation, record_into


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state" / "outbox.db"


def contents(outbox):
    return [RAW_MESSAGE.validate_json(payload) for _, payload in outbox.oldest(10_000)]


def readings_in(outbox):
    return [one for message in contents(outbox) for one in getattr(message, "readings", ())]


def run_script(path, script):
    preamble = (
        "import os, pathlib, resource, signal, sys\n"
        "from moongt_edge.delivery.outbox import Outbox\n"
        "from tests.delivery.messages import *\n"
        "outbox = Outbox(pathlib.Path(sys.argv[1]))\n"
    )
    command = [sys.executable, "-c", preamble + script, path]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])


def test_an_observation_becomes_numbered_messages(path):
    outbox, observation = Outbox(path), an_observation(readings=19)
    name = record_into(outbox, observation)
    messages = contents(outbox)
    assert [message.type for message in messages] == ["setup", *["readings"] * 3, "closing"]
    assert [message.sequence for message in messages] == [1, 2, 3, 4, 5]
    assert {message.observation_id for message in messages} == {name}
    assert tuple(readings_in(outbox)) == observation.readings
    assert messages[-1].closing == observation.closing


def test_only_an_acknowledgement_of_its_own_stream_releases_a_message(path):
    outbox = Outbox(path)
    record_into(outbox, an_observation())
    outbox.release(Ack(stream_id="another", accepted=[1, 2]))
    assert outbox.backlog() == 4
    outbox.release(Ack(stream_id=outbox.stream_id, accepted=[1, 3, 99]))
    assert [message.sequence for message in contents(outbox)] == [2, 4]


def test_a_refused_message_is_kept_with_its_reason_and_blocks_nothing(path):
    outbox = Outbox(path)
    record_into(outbox, an_observation())
    refusal = Ack(stream_id=outbox.stream_id, rejected=[{"sequence": 1, "reason": "too odd"}])
    outbox.release(refusal)
    outbox.release(refusal)
    assert [message.sequence for message in contents(outbox)] == [2, 3, 4]
    outbox.close()
    ((payload, reason),) = sqlite3.connect(path).execute("SELECT payload, reason FROM rejected")
    assert (json.loads(payload)["type"], reason) == ("setup", "too odd")


def test_numbers_go_on_after_a_restart_with_an_empty_outbox(path):
    outbox = Outbox(path)
    record_into(outbox, an_observation())
    outbox.release(Ack(stream_id=outbox.stream_id, accepted=[1, 2, 3, 4]))
    outbox.close()
    again = Outbox(path)
    again.begin(a_setup())
    assert (again.stream_id, contents(again)[0].sequence) == (outbox.stream_id, 5)
    assert Outbox(path.with_name("re-imaged.db")).stream_id != outbox.stream_id


def test_kill_9_loses_no_reading_and_the_observation_closes_as_incomplete(path):
    ended = run_script(
        path,
        "outbox.begin(a_setup())\n"
        "for number in range(11): outbox.record(a_reading(number))\n"
        "os.kill(os.getpid(), signal.SIGKILL)",
    )
    assert ended.returncode == -9, ended.stderr
    outbox = Outbox(path)
    assert readings_in(outbox) == [a_reading(number) for number in range(11)]
    closing = contents(outbox)[-1].closing
    assert (closing.outcome, closing.reading_count) == ("incomplete", 11)
    assert closing.time_utc == a_reading(10).time_utc


def test_a_full_outbox_refuses_new_observations_and_drops_nothing(path):
    outbox = Outbox(path, max_bytes=60_000)
    assert outbox.room_problem() is None
    record_into(outbox, an_observation(readings=200))
    assert "full" in outbox.room_problem()
    assert len(readings_in(outbox)) == 200
    outbox.release(Ack(stream_id=outbox.stream_id, accepted=range(1, 28)))
    assert outbox.room_problem() is None


def test_a_nearly_full_disk_refuses_new_observations(path, monkeypatch):
    outbox, usage = Outbox(path), shutil.disk_usage(path.parent)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=5 << 20))
    assert "disk" in outbox.room_problem()


def test_readings_that_the_disk_refuses_are_written_once_it_takes_them(path):
    ended = run_script(
        path,
        "outbox.begin(a_setup())\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))\n"
        "for number in range(40): outbox.record(a_reading(number))\n"
        "outbox.finish(START, 'complete')\n"
        "print(outbox.room_problem())\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)\n"
        "print(outbox.room_problem())",
    )
    during, after = ended.stdout.splitlines()
    assert ("cannot write" in during, after) == (True, "None")
    outbox = Outbox(path)
    assert readings_in(outbox) == [a_reading(number) for number in range(40)]
    assert [message.sequence for message in contents(outbox)] == list(range(1, 8))


def test_any_words_of_a_device_make_a_valid_closing(path):
    outbox = Outbox(path)
    outbox.begin(a_setup())
    outbox.finish(START, "incomplete", "stalled\0\udcff" + "!" * 5000)
    assert contents(outbox)[-1].closing.reason.startswith("stalled ?!")


def test_a_second_agent_cannot_open_it(path):
    first = Outbox(path)
    first.begin(a_setup())
    with pytest.raises(InputError, match="in use"):
        Outbox(path)
    assert first.backlog() == 1


def test_an_old_file_is_upgraded_and_a_newer_one_refused(path, monkeypatch):
    outbox = Outbox(path)
    record_into(outbox, an_observation())
    outbox.close()
    with monkeypatch.context() as patch:
        patch.setattr(outbox_file, "UPGRADES", (*outbox_file.UPGRADES, "CREATE TABLE more (a);"))
        upgraded = Outbox(path)
        assert upgraded.backlog() == 4
        upgraded.close()
    with pytest.raises(InputError, match="newer agent"):
        Outbox(path)


def test_another_file_is_refused_and_left_alone(tmp_path):
    notes, other = tmp_path / "notes", tmp_path / "other.db"
    notes.write_text("not a database\n" * 100)
    with pytest.raises(InputError, match="damaged"):
        Outbox(notes)
    assert notes.read_text() == "not a database\n" * 100
    sqlite3.connect(other).executescript("CREATE TABLE theirs (a)").connection.close()
    with pytest.raises(InputError, match="not an outbox"):
        Outbox(other)
