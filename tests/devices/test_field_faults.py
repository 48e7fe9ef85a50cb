"""Failures that users of such devices have reported. Each test names its report."""

import os
import socket
import termios
import threading
from contextlib import closing

import pytest

from harness.simulator import simulator
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan, Position
from moongt_edge.devices.links import serial_port
from moongt_edge.devices.rotators import base
from tests.devices.rigs import (
    BRIEF_S,
    PLAN,
    analyser_at,
    eventually,
    front_panel,
    rotator_at,
    scripted,
    simulated_analyser,
    simulated_rotator,
)
from tests.devices.vxi11 import vxi11_bridge

PARKED = Position(180, 90)


@pytest.mark.parametrize("family", ["xseries", "tinysa", "fluke45"])
def test_a_late_reply_does_not_answer_the_next_query(family, tmp_path):
    """pyvisa/pyvisa-py#376"""
    with simulated_analyser(family, tmp_path, timeout_s=BRIEF_S) as (sim, analyser):
        identity = eventually(lambda: analyser.configure(MeasurementPlan(300e3))).identity
        before_dbm = eventually(lambda: analyser.measure(0.2)).power_dbm
        sim.fault("analyser_late", 2)
        with pytest.raises(DeviceError, match="answer"):
            analyser.measure(0.2)
        assert eventually(analyser.open) == identity
        after = eventually(lambda: analyser.measure(0.2))
        assert after.power_dbm == pytest.approx(before_dbm, abs=1.5 if family == "tinysa" else 0.2)


def test_a_late_position_is_not_taken_for_a_later_one(tmp_path):
    with simulated_rotator("gs232b", tmp_path, timeout_s=BRIEF_S) as (sim, rotator):
        eventually(rotator.open)
        sim.fault("rotator_late", 1.2)
        with pytest.raises(DeviceError, match="did not answer"):
            rotator.position()
        eventually(lambda: rotator.move_to(Position(170, 80)))
        sim.sleep(60)
        assert eventually(rotator.position) == Position(170, 80)


def test_an_rpc_error_is_a_link_fault_and_the_settings_are_made_again():
    """pyvisa/pyvisa-py#320"""
    with (
        simulator() as sim,
        vxi11_bridge(sim.analyser) as bridge,
        closing(analyser_at(bridge.resource)) as analyser,
    ):
        analyser.configure(PLAN)
        before_dbm = analyser.measure(1).power_dbm
        bridge.xid_errors.append(5)
        with pytest.raises(DeviceError, match="wrong xid"):
            analyser.measure(1)
        front_panel(sim, "*RST")
        assert analyser.measure(1).power_dbm == pytest.approx(before_dbm, abs=0.1)


def test_what_an_interrupted_query_left_behind_spoils_one_sample_only(tmp_path):
    """pyvisa/pyvisa-py#320"""
    with simulated_analyser("xseries", tmp_path) as (sim, analyser):
        analyser.configure(PLAN)
        before_dbm = analyser.measure(1).power_dbm
        sim.fault("analyser_junk")
        with pytest.raises(DeviceError, match="answered 'INIT;"):
            analyser.measure(1)
        assert analyser.measure(1).power_dbm == pytest.approx(before_dbm, abs=0.1)


@pytest.mark.parametrize(
    "resource",
    [
        "TCPIP::127.0.0.1,{}::INSTR",
        "TCPIP::127.0.0.1::hislip0,{}::INSTR",
        "TCPIP::127.0.0.1::{}::SOCKET",
    ],
)
def test_opening_a_mute_instrument_ends(resource):
    """pyvisa/pyvisa-py#88 and #428"""
    with socket.create_server(("127.0.0.1", 0)) as mute:
        analyser = analyser_at(resource.format(mute.getsockname()[1]), timeout_s=0.1)
        with pytest.raises(DeviceError, match="no answer in time"):
            analyser.open()


@pytest.mark.parametrize("stuck_in", ["open", "read", "write"])
def test_the_deadline_holds_when_the_library_never_returns(stuck_in, tmp_path, monkeypatch):
    """pyvisa/pyvisa-py#88 and #428"""
    from pyvisa_py.highlevel import PyVisaLibrary

    released = threading.Event()

    def stuck(*_):
        released.wait()
        raise OSError

    with simulated_analyser("xseries", tmp_path, timeout_s=0.05) as (_, analyser):
        monkeypatch.setattr(PyVisaLibrary, stuck_in, stuck)
        try:
            with pytest.raises(DeviceError, match="no answer in time"):
                analyser.open()
        finally:
            released.set()


@pytest.mark.parametrize("serial", [False, True])
def test_both_terminators_are_set_on_a_socket_and_on_a_serial_port(serial, tmp_path):
    """pyvisa/pyvisa#616"""
    table = {"link": tmp_path / "analyser"} if serial else {}
    with simulated_analyser("esa", tmp_path, table) as (_, analyser):
        assert analyser.open().startswith("Hewlett-Packard,E4407B,")
        analyser.configure(PLAN)
        assert -70 < analyser.measure(1).power_dbm < -20


@pytest.mark.parametrize("family", ["fluke45", "tinysa"])
def test_echo_and_prompts_do_not_shift_the_replies(family, tmp_path):
    """instrumentkit/InstrumentKit#217"""
    with simulated_analyser(family, tmp_path) as (sim, analyser):
        # An earlier program left a reply unread and a command half typed.
        port = os.open(sim.analyser, os.O_RDWR | os.O_NOCTTY)
        os.write(port, b"RATE?\rMEA")
        os.close(port)
        sim.sleep(1)
        analyser.configure(MeasurementPlan(300e3, averages=10))
        powers_dbm = []
        for echo in ("on", "off", "on"):
            sim.fault("echo", echo)
            powers_dbm.append(analyser.measure(1).power_dbm)
        assert max(powers_dbm) - min(powers_dbm) < 0.5


@pytest.mark.parametrize("protocol", ["md01", "md01_fine", "easycomm2", "easycomm3"])
def test_log_lines_among_the_replies_are_skipped(protocol, tmp_path):
    """Hamlib/Hamlib#1349"""
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        sim.fault("log_lines")
        for target in (Position(123.4, 45.6), Position(10, 20)):
            rotator.move_to(target)
            sim.sleep(120)
            assert rotator.position() == target
            rotator.stop()


@pytest.mark.parametrize("form", ["cr_only", "prompt", "decimals"])
def test_gs232_clones_are_understood(form, tmp_path):
    """Hamlib/Hamlib#962 and f4exb/sdrangel#2429"""
    with simulated_rotator("gs232b", tmp_path) as (sim, rotator):
        sim.fault("clone", form)
        rotator.move_to(Position(70, 5))
        sim.sleep(120)
        assert rotator.position() == Position(70, 5)


def test_a_rotator_without_elevation_is_refused(tmp_path):
    with simulated_rotator("gs232b", tmp_path, timeout_s=BRIEF_S) as (sim, rotator):
        sim.fault("clone", "azimuth_only")
        with pytest.raises(DeviceError, match="did not answer"):
            rotator.open()


def test_an_axis_that_ignored_a_move_shows_in_the_position(tmp_path):
    """Hamlib/Hamlib#122"""
    with simulated_rotator("gs232b", tmp_path) as (sim, rotator):
        sim.fault("reject_move")
        rotator.move_to(Position(170, 30))
        sim.sleep(120)
        assert rotator.position() == Position(170, 90)


def test_a_gs232_gets_a_pause_after_each_move(tmp_path, monkeypatch):
    """Hamlib/Hamlib#122"""

    class StillClock:
        pauses_s = []  # noqa: RUF012
        sleep = pauses_s.append

        def monotonic(self):
            return sum(self.pauses_s)

    monkeypatch.setattr(base, "time", StillClock())
    with simulated_rotator("gs232b", tmp_path, command_gap_s=None) as (_, rotator):
        rotator.move_to(Position(170, 30))
        rotator.move_to(Position(171, 30))
        rotator.position()
        rotator.position()
    assert StillClock.pauses_s == pytest.approx([0.05, 0.05])


@pytest.mark.parametrize(
    ("protocol", "fault", "problem"),
    [
        ("easycomm3", "stall", "reports error 2"),
        ("rotctld", "backend_silent", "the controller does not answer"),
        ("rotctld", "nan_position", "gave no position"),
    ],
)
def test_a_controller_in_trouble_gives_no_position(protocol, fault, problem, tmp_path):
    with simulated_rotator(protocol, tmp_path) as (sim, rotator):
        rotator.open()
        sim.fault(fault)
        with pytest.raises(DeviceError, match=problem):
            rotator.position()
        sim.clear(fault)
        assert rotator.position() == PARKED


@pytest.mark.parametrize("configured_by", ["stable name", "number"])
def test_an_adapter_that_returns_under_another_number_is_found(
    configured_by, tmp_path, monkeypatch
):
    """philippoo66/optolink-splitter#236"""
    link = tmp_path / "by-path" / "usb-0:1.2"
    monkeypatch.setattr(serial_port, "NAMES_BY_SOCKET", link.parent)
    with simulator(rotator={"protocol": "gs232b", "link": link}) as sim:
        first_name = link.resolve()
        address = str(first_name if configured_by == "number" else link)
        with closing(rotator_at(address, "gs232b")) as rotator:
            rotator.open()
            sim.fault("rotator_vanish")
            with pytest.raises(DeviceError, match="lost the link"):
                rotator.position()
            sim.clear("rotator_vanish")
            assert link.resolve() != first_name
            assert rotator.position() == PARKED


@pytest.mark.parametrize("protocol", ["gs232b", "easycomm2"])
def test_a_controller_that_restarts_on_opening_is_given_time(protocol, tmp_path):
    """pyserial/pyserial#124"""
    with simulated_rotator(protocol, tmp_path, timeout_s=2, boot_s=60) as (sim, rotator):
        sim.fault("rotator_reset_on_open", 0.8)
        rotator.stop()  # Opens the port, and is lost on a controller that is still starting.
        assert rotator.position() == PARKED  # Not the 0, 0 that it reports at first.


def test_a_position_is_trusted_only_once_it_is_steady():
    """pyserial/pyserial#124"""
    blank, true = (b"C2\r", b"AZ=000  EL=000\r\n"), (b"C2\r", b"AZ=180  EL=090\r\n")
    with (
        scripted(blank, blank, true, true, true) as address,
        closing(rotator_at(address, "gs232b")) as rotator,
    ):
        connect = rotator.link.open
        rotator.link.open = lambda: connect() or True  # As a serial port that restarts the unit.
        assert rotator.position() == PARKED


def test_a_timeout_does_not_reopen_the_port_and_so_restart_the_controller(tmp_path):
    """pyserial/pyserial#124"""
    with simulated_rotator("gs232b", tmp_path, timeout_s=BRIEF_S) as (sim, rotator):
        eventually(lambda: rotator.move_to(Position(20, 10)))
        sim.sleep(1)
        sim.fault("rotator_reset_on_open", 0)
        sim.fault("rotator_hang")
        with pytest.raises(DeviceError):
            rotator.position()
        sim.clear("rotator_hang")
        eventually(rotator.open)
        sim.sleep(120)
        assert eventually(rotator.position) == Position(20, 10)  # A restart stops the motors.


def test_closing_leaves_dtr_up_and_a_second_program_is_kept_out(tmp_path):
    with simulated_rotator("gs232b", tmp_path) as (sim, rotator):
        port = os.open(sim.rotator, os.O_RDWR | os.O_NOCTTY)
        attributes = termios.tcgetattr(port)
        attributes[2] |= termios.HUPCL
        termios.tcsetattr(port, termios.TCSANOW, attributes)
        rotator.open()
        hangs_up = termios.tcgetattr(port)[2] & termios.HUPCL
        os.close(port)
        assert not hangs_up
        with pytest.raises(DeviceError, match="another program holds it"):
            rotator_at(sim.rotator, "gs232b").open()
