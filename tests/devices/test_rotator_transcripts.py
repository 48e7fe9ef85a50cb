"""The bytes on the wire, written out from each protocol's description."""

from contextlib import closing, contextmanager

import pytest

from moongt_edge.devices.interfaces import DeviceError, Position
from tests.devices.rigs import BRIEF_S, rotator_at, scripted

TARGET = Position(123.487, 45.693)

ROTCTLD_STATE = (
    b"1\n%d\nmin_az=-180.000000\nmax_az=450.000000\nmin_el=0.000000\nmax_el=90.000000\n"
    b"south_zero=0\nrot_type=AzEl\ndone\n"
)
ROTCTLD_3_3_STATE = b"0\n1\n-180.000000\n450.000000\n0.000000\n90.000000\n"
ROTCTLD_POSITION = (b"+p\n", b"get_pos:\nAzimuth: 7.53\nElevation: 5.00\nRPRT 0\n")
ROTCTLD_OPENING = [(b"\\dump_state\n", ROTCTLD_STATE % 1), ROTCTLD_POSITION]

SPID_STATUS = bytes.fromhex("57 00 00 00 00 00 00 00 00 00 00 1F 20")
SPID_STOP = bytes.fromhex("57 00 00 00 00 00 00 00 00 00 00 0F 20")
SPID_FINE_STATUS = bytes.fromhex("57 00 00 00 00 00 00 00 00 00 00 6F 20")
SPID_HALVES = bytes.fromhex("57 03 07 02 05 02 03 09 04 00 02 20")
SPID_TENTHS = bytes.fromhex("57 03 07 02 05 0A 03 09 04 00 0A 20")
SPID_FINE = bytes.fromhex("58 03 08 02 03 03 03 06 00 05 02 20")

# For each driver: the exchanges of open, position, move_to and stop, and the position read.
SESSIONS = {
    "rotctld": (
        *ROTCTLD_OPENING,
        ROTCTLD_POSITION,
        (b"+P 123.490 45.690\n", b"set_pos: 123.490 45.690\nRPRT 0\n"),
        (b"+S\n", b"stop:\nRPRT 0\n"),
        Position(7.53, 5),
    ),
    "gs232a": (
        *[(b"C2\r", b"+0423+0045\r\n")] * 2,
        (b"W123 046\r", b"\r"),
        (b"S\r", b""),
        Position(423, 45),
    ),
    "gs232b": (
        *[(b"C2\r", b"AZ=003  EL=045\r\n")] * 2,
        (b"W123 046\r", b""),
        (b"S\r", b""),
        Position(3, 45),
    ),
    "easycomm2": (
        *[(b"AZ EL \n", b"AZ123.4 EL45.6\n")] * 2,
        (b"AZ123.5 EL45.7\n", b""),
        (b"SA SE \n", b""),
        Position(123.4, 45.6),
    ),
    "easycomm3": (
        (b"AZ EL \n", b"AZ123.4 EL45.6\n"),
        (b"GS \n", b"GS2\n"),
        (b"AZ EL \n", b"AZ123.42 EL45.61\n"),
        (b"AZ123.5 EL45.7\n", b""),
        (b"SA SE \n", b""),
        Position(123.42, 45.61),
    ),
    "rot2prog": (
        *[(SPID_STATUS, SPID_HALVES)] * 2,
        (bytes.fromhex("57 30 39 36 37 02 30 38 31 31 02 2F 20"), b""),
        (SPID_STOP, SPID_HALVES),
        Position(12.5, 34),
    ),
    "md01": (
        *[(SPID_STATUS, SPID_TENTHS)] * 2,
        (bytes.fromhex("57 34 38 33 35 0A 34 30 35 37 0A 2F 20"), SPID_TENTHS),
        (SPID_STOP, SPID_TENTHS),
        Position(12.5, 34),
    ),
    "md01_fine": (
        *[(SPID_FINE_STATUS, SPID_FINE)] * 2,
        (bytes.fromhex("57 34 38 33 34 39 34 30 35 36 39 5F 20"), SPID_FINE),
        (SPID_STOP, SPID_FINE),
        Position(22.33, 0.52),
    ),
}


@contextmanager
def talking_to(driver, *exchanges, **settings):
    with (
        scripted(*exchanges) as address,
        closing(rotator_at(address, driver, **settings)) as rotator,
    ):
        yield rotator


@pytest.mark.parametrize("driver", SESSIONS)
def test_a_whole_session(driver):
    *exchanges, position = SESSIONS[driver]
    with talking_to(driver, *exchanges) as rotator:
        rotator.open()
        assert rotator.position() == position
        rotator.move_to(TARGET)
        rotator.stop()


@pytest.mark.parametrize(
    ("driver", "asked", "reply", "expected"),
    [
        ("gs232b", b"C2\r", b"AZ=070EL=000\r", (70, 0)),
        ("gs232b", b"C2\r", b"\r?>+0180+0001\r\n", (180, 1)),
        ("gs232b", b"C2\r", b"AZ=123.4 EL=045.6\n", (123.4, 45.6)),
        ("gs232b", b"C2\r", b"AZ=123EL=-005\r\n", (123, -5)),
        ("gs232a", b"C2\r", b"+0123-0005\r\n", (123, -5)),
        ("easycomm2", b"AZ EL \n", b"AZ123.4\rEL-1.5\r", (123.4, -1.5)),
        ("easycomm2", b"AZ EL \n", b"ALlimit at AZ10 EL10 \nAZ0.0 EL9\r\n", (0, 9)),
        ("md01", SPID_STATUS, b"1520: Warning\r\n" + SPID_TENTHS, (12.5, 34)),
        ("md01", SPID_STATUS, SPID_TENTHS[:7] + SPID_TENTHS, (12.5, 34)),
        ("md01_fine", SPID_FINE_STATUS, b"X3823335948 ", (22.33, -0.52)),
    ],
)
def test_replies_seen_in_the_field(driver, asked, reply, expected):
    with talking_to(driver, *[(asked, reply)] * 2) as rotator:
        assert rotator.position() == Position(*expected)


@pytest.mark.parametrize(
    ("driver", "asked", "reply"),
    [
        ("gs232b", b"C2\r", b"AZ=123\r\n"),
        ("gs232b", b"C2\r", b"AZ=13  EL=045\r\n"),
        ("gs232b", b"C2\r", b"AZ=123  EL=04"),
        ("gs232a", b"C2\r", b"+0123+045\r\n"),
        ("easycomm2", b"AZ EL \n", b"AZ123.4 EL4"),
        ("easycomm2", b"AZ EL \n", b"AZnan EL45.0\n"),
        ("md01", SPID_STATUS, SPID_TENTHS[:3] + SPID_TENTHS[4:]),
        ("md01_fine", SPID_FINE_STATUS, SPID_TENTHS),
    ],
)
def test_a_damaged_reply_is_no_position(driver, asked, reply):
    with (
        talking_to(driver, (asked, reply), timeout_s=BRIEF_S) as rotator,
        pytest.raises(DeviceError, match="did not answer"),
    ):
        rotator.position()


def test_an_impossible_position_is_refused():
    with (
        talking_to("gs232b", *[(b"C2\r", b"AZ=999  EL=045\r\n")] * 2) as rotator,
        pytest.raises(DeviceError, match="impossible position azimuth 999°"),
    ):
        rotator.position()


def test_rotctld_3_3_has_no_end_to_its_state():
    with talking_to("rotctld", (b"\\dump_state\n", ROTCTLD_3_3_STATE), ROTCTLD_POSITION) as rotator:
        assert rotator.open() == "rotctld, Hamlib model 1"


@pytest.mark.parametrize(
    ("code", "cause"), [(-1, "out of range"), (-21, "out of range"), (-9, "rejected"), (-3, "log")]
)
def test_rotctld_errors_are_put_in_words(code, cause):
    refusal = (b"+P 10.000 5.000\n", b"set_pos: 10.000 5.000\nRPRT %d\n" % code)
    with (
        talking_to("rotctld", *ROTCTLD_OPENING, refusal) as rotator,
        pytest.raises(DeviceError, match=f"error {code}: .*{cause}"),
    ):
        rotator.move_to(Position(10, 5))


@pytest.mark.parametrize(
    ("model", "declared_deg", "step_deg"),
    [
        (1, None, 0.01),
        (1, 0.2, 0.2),
        (603, None, 1),
        (603, 0.01, 1),
        (901, 0.25, 0.25),
        (903, 0.25, 0.3),
        (1, 0.07, 0.07),
    ],
)
def test_the_step_behind_rotctld(model, declared_deg, step_deg):
    opening = [(b"\\dump_state\n", ROTCTLD_STATE % model), ROTCTLD_POSITION]
    with talking_to("rotctld", *opening, step_deg=declared_deg) as rotator:
        rotator.open()
        assert rotator.step_deg == step_deg
