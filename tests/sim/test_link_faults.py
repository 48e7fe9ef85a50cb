"""The faults of a link, over real sockets and pseudo-terminals."""

import sys
from pathlib import Path

import pytest

from harness.processes import wait_until
from harness.simulator import simulator
from tests.sim.bench import connected

POSITION = b"+0180+0090\r\n"


def test_a_late_reply_answers_the_next_query_but_not_a_new_connection():
    with simulator() as sim, connected(sim.analyser) as wire:
        sim.fault("analyser_late", 0.3)
        wire.send(b"*OPC?\n")
        assert wire.ask(b"*IDN?\n") == b"1\n"
        assert wire.read_to(b"\n").startswith(b"Keysight")
        sim.fault("analyser_late", 3600)
        wire.send(b"*OPC?\n")
        sim.now()
        assert wire.silent(0.05)
        with connected(sim.analyser) as fresh:
            assert fresh.ask(b"*IDN?\n").startswith(b"Keysight")


def test_a_link_drops_once():
    with simulator() as sim:
        sim.fault("analyser_drop")
        for answer in (b"", b"1\n"):
            with connected(sim.analyser) as wire:
                assert wire.ask(b"*OPC?\n") == answer


def test_a_hung_device_neither_answers_nor_obeys():
    with simulator() as sim, connected(sim.rotator) as wire:
        sim.fault("rotator_hang")
        wire.send(b"P 10 10\n")
        sim.clear("rotator_hang")
        assert sim.dish()["moves"] == 0
        assert wire.ask(b"p\n") == b"180.00\n"


def test_junk_comes_before_one_reply():
    with simulator() as sim, connected(sim.analyser) as wire:
        sim.fault("analyser_junk")
        assert not wire.ask(b"*OPC?\n").isascii()
        assert wire.read_to(b"\n") == wire.ask(b"*OPC?\n") == b"1\n"


def test_a_tcp_device_vanishes_and_returns_on_its_port():
    with simulator() as sim, connected(sim.analyser) as old:
        sim.fault("analyser_vanish")
        assert old.read_to(b"\n") == b""
        with pytest.raises(ConnectionRefusedError), connected(sim.analyser):
            pass
        sim.clear("analyser_vanish")
        with connected(sim.analyser) as wire:
            assert wire.ask(b"*OPC?\n") == b"1\n"


def test_an_adapter_returns_under_another_name_behind_the_same_link(tmp_path):
    link = tmp_path / "by-id" / "rotator"
    with simulator(rotator={"protocol": "gs232a", "link": link}) as sim:
        first = link.readlink()
        with connected(sim.rotator) as old:
            sim.fault("rotator_vanish")
            assert old.read_to(b"\n") == b""
            assert not link.is_symlink()
        sim.clear("rotator_vanish")
        assert link.readlink() != first
        with connected(sim.rotator) as wire:
            assert wire.ask(b"C2\r") == POSITION
    assert not link.is_symlink()


@pytest.mark.skipif(sys.platform != "linux", reason="needs inotify")
def test_opening_the_port_resets_the_controller():
    with simulator(rotator={"protocol": "gs232a"}) as sim:
        with connected(sim.rotator) as wire:
            assert wire.ask(b"W180 010\r", b"\r") == b"\r"
        sim.fault("rotator_reset_on_open", 0.2)
        with connected(sim.rotator) as wire:

            def answers():
                handled = sim.dish()["commands"]
                wire.send(b"C2\r")
                return sim.dish()["commands"] > handled

            wait_until(answers, "the controller to boot")
            assert wire.read_to(b"\n") == b"+0000+0000\r\n"
            sim.sleep(60)
            assert wire.ask(b"C2\r") == POSITION


def test_log_lines_surround_md01_frames_on_tcp_too():
    with simulator(rotator={"protocol": "md01", "port": 0}) as sim, connected(sim.rotator) as wire:
        sim.fault("log_lines")
        answer = wire.ask(b"W" + bytes(10) + b"\x1f ", b"saved\r\n")
    assert answer.split(b"\r\n")[1].startswith(bytes.fromhex("57 05 04 00 00 0A 04 05 00 00 0A 20"))


def test_a_reply_larger_than_the_terminals_buffer_arrives_whole():
    with simulator(analyser={"family": "tinysa"}) as sim, connected(sim.analyser) as wire:
        assert Path(sim.analyser).is_char_device()
        command = b"scanraw 750M 750M 30000\r"
        assert len(wire.ask(command, b"}ch> ")) == len(command) + 1 + 90_006


def test_one_axis_stalls():
    with simulator() as sim, connected(sim.rotator) as wire:
        sim.fault("stall", "el")
        assert wire.ask(b"P 100 10\n") == b"RPRT 0\n"
        sim.sleep(100)
        assert wire.ask(b"+p\n", b"RPRT 0\n").split()[2:5:2] == [b"100.00", b"90.00"]
