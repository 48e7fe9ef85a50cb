"""Literal transcripts of each rotator protocol."""

import pytest

from tests.sim.bench import Bench

HOME = {"start_az_deg": 123.4, "start_el_deg": 45.6}
STATUS = bytes.fromhex("57 00 00 00 00 00 00 00 00 00 00 1F 20")


def spid(action):
    return STATUS[:11] + bytes([action, 0x20])


@pytest.mark.parametrize(
    ("protocol", "fault", "sent", "answer"),
    [
        ("rotctld", "", b"p\r\n", b"123.40\n45.60\n"),
        ("rotctld", "", b"\\get_pos\n", b"123.40\n45.60\n"),
        ("rotctld", "", b"+p\n", b"get_pos:\nAzimuth: 123.40\nElevation: 45.60\nRPRT 0\n"),
        ("rotctld", "", b";p\n", b"get_pos:;Azimuth: 123.40;Elevation: 45.60;RPRT 0\n"),
        ("rotctld", "", b"+P 10 5\n", b"set_pos: 10 5\nRPRT 0\n"),
        ("rotctld", "", b"P 500 5\nP x 5\nP nan nan\n", b"RPRT -1\nRPRT -1\nRPRT 0\n"),
        ("rotctld", "", b"Y\nP 10\n\\nothing\n", b""),
        ("rotctld", "", b"stop\n", b"123.40\n45.60\n"),
        ("rotctld", "backend_silent", b"P 1 2\np\n+p\n", b"RPRT 0\nRPRT -5\nget_pos:\nRPRT -5\n"),
        ("rotctld", "reject_move", b"P 1 2\n", b"RPRT -9\n"),
        ("rotctld", "nan_position", b"p\n", b"nan\nnan\n"),
        ("gs232a", "", b"C2\r", b"+0123+0046\r\n"),
        ("gs232a", "", b"W010 020\rS\rX4\rW10 20\rW451 000\r", b"\r\r\r?>?>"),
        ("gs232b", "", b"C2\r", b"AZ=123  EL=046\r\n"),
        ("gs232b", "", b"W010 020\r\r", b"\r?>\r\n"),
        ("gs232b", "clone cr_only", b"C2\r", b"AZ=123EL=046\r"),
        ("gs232a", "clone prompt", b"C2\r", b"\r?>+0123+0046\r\n"),
        ("gs232a", "clone azimuth_only", b"C2\r", b"+0123\r\n"),
        ("gs232b", "clone decimals", b"C2\r", b"AZ=123.4 EL=045.6\r\n"),
        ("easycomm2", "", b"AZ EL \n", b"AZ123.4 EL45.6\n"),
        ("easycomm2", "", b"AZ\nEL\n", b"AZ123.4\nEL45.6\n"),
        ("easycomm2", "", b"AZ10.0 EL20.0\nSA SE \nGS\n", b""),
        ("easycomm2", "log_lines", b"AZ\n", b"ALsupply 11.2V\nAZ123.4\n"),
        ("easycomm3", "", b"GS\nVR500\nGS\nGE\n", b"GS1\nGS2\nGE0\n"),
        ("easycomm3", "stall", b"GS GE\n", b"GS8 GE2\n"),
        ("rot2prog", "", STATUS, bytes.fromhex("57 04 08 03 05 02 04 00 05 05 02 20")),
        ("md01", "", b"\x00W" + STATUS, bytes.fromhex("57 04 08 03 04 0A 04 00 05 06 0A 20")),
        ("md01", "", spid(0x0F), bytes.fromhex("57 04 08 04 09 0A 04 00 07 01 0A 20")),
        ("md01", "", spid(0x6F), b""),
        ("md01_fine", "", spid(0x6F), bytes.fromhex("58 04 08 03 04 00 04 00 05 06 00 20")),
    ],
)
def test_transcript(protocol, fault, sent, answer):
    bench = Bench(protocol, dish=HOME)
    if fault:
        bench.faults.inject(*fault.split())
    assert bench(sent) == answer


@pytest.mark.parametrize(
    ("protocol", "sent", "answer_bytes", "reached"),
    [
        ("rotctld", b"P -10,125 5.678\n", 7, (-10.125, 5.678)),
        ("gs232b", b"W400 046\r", 1, (400, 46)),
        ("easycomm2", b"AZ200.5 EL5.7\n", 0, (200.5, 5.7)),
        ("rot2prog", b"W0967\x0a0811\x0a/ ", 0, (123.5, 45.5)),
        ("md01", b"W4834\x0a4056\x0a/ ", 12, (123.4, 45.6)),
        ("md01_fine", b"W3823336052_ ", 12, (22.33, 0.52)),
    ],
)
def test_a_move_arrives_even_one_byte_at_a_time(protocol, sent, answer_bytes, reached):
    bench = Bench(protocol)
    assert len(b"".join(bench(bytes([byte])) for byte in sent)) == answer_bytes
    bench.wait(300)
    assert bench.mount.encoders_deg() == pytest.approx(reached)


def test_a_refused_gs232_move_leaves_the_elevation_behind():
    bench = Bench("gs232b", dish=HOME)
    bench.faults.inject("reject_move")
    assert bench(b"W010 020\r") == b"?>\r\n"
    bench.wait(300)
    assert bench.mount.encoders_deg() == pytest.approx((10, 45.6))


def test_a_move_beyond_a_stop_ends_at_the_stop_and_is_counted():
    bench = Bench("gs232a", dish={"max_az_deg": 360})
    bench(b"W400 010\r")
    bench.wait(300)
    report = bench.mount.report()
    assert (report["max_az_deg"], report["beyond_stops"]) == (360, 1)


def test_encoders_read_in_steps():
    assert Bench("rotctld", dish=HOME | {"encoder_step_deg": 0.25})(b"p\n") == b"123.50\n45.50\n"


def test_other_hamlib_versions():
    assert Bench("rotctld", rotator={"hamlib": "4.6"})(b"P 500 5\n") == b"RPRT -21\n"
    old = Bench("rotctld", rotator={"hamlib": "3.3"})(b"\\dump_state\n")
    assert old == b"0\n1\n-180.000000\n450.000000\n0.000000\n90.000000\n"
