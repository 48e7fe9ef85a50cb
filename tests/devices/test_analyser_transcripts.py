"""The bytes on the wire, written out from each instrument's description."""

from contextlib import closing

import pytest

from moongt_edge.devices.analysers.scpi import replies
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan
from tests.devices.rigs import BRIEF_S, analyser_at, scripted

HYDROGEN_HZ = 1_420_405_752
NO_ERROR = 'SYST:ERR? -> +0,"No error"'

# A line that ends in ! is followed by a look at the error queue.
X_SERIES_SETUP = f"""
*IDN? -> Keysight Technologies,N9020B,MY12345678,A.25.05
SYST:ERR? -> -113,"Undefined header"
{NO_ERROR}
INST? -> PNOISE
INST SA !
INST? -> SA
UNIT:POW? -> W
UNIT:POW DBM !
UNIT:POW? -> DBM
BAND:RES:AUTO? -> 1
BAND:VID:AUTO? -> 0
SWE:TIME:AUTO? -> 0
POW:ATT:AUTO? -> 0
DET:TRAC1:AUTO? -> 0
AVER:TYPE:AUTO? -> 0
TRIG:SOUR? -> EXT1
INIT:CONT? -> 1
FREQ:SPAN? -> +2.000000000E+07
DET:TRAC1? -> POS
AVER:TYPE? -> LOG
TRAC1:TYPE? -> MAXH
AVER? -> 0
SWE:POIN? -> +1001
FORM? -> REAL,32
FREQ:CENT? -> +7.200000000E+08
BAND:RES? -> +1.800000000E+05
BAND:VID? -> +1.000000000E+03
POW:ATT? -> +2.000000000E+01
DISP:WIND:TRAC:Y:RLEV? -> +0.000000000E+00
SWE:TIME? -> +8.700000000E-02
INIT:CONT OFF !
FREQ:SPAN 0 !
DET:TRAC1 AVER !
AVER:TYPE RMS !
TRAC1:TYPE WRIT !
AVER OFF !
SWE:POIN 101 !
FORM ASC !
TRIG:SOUR IMM !
INIT:CONT? -> 0
FREQ:SPAN? -> +0.0000000000000000E+000
DET:TRAC1? -> AVER
AVER:TYPE? -> RMS
TRAC1:TYPE? -> WRIT
AVER? -> 0
SWE:POIN? -> +101
FORM? -> ASC,8
TRIG:SOUR? -> IMM
FREQ:CENT 1420405752 !
BAND:RES 100000 !
BAND:VID 10 !
POW:ATT 10 !
DISP:WIND:TRAC:Y:RLEV -20 !
FREQ:CENT? -> +1.420405752E+09
BAND:RES? -> +1.000000000E+05
BAND:VID? -> +1.000000000E+01
POW:ATT? -> +1.000000000E+01
DISP:WIND:TRAC:Y:RLEV? -> -2.000000000E+01
SWE:TIME 0.25 !
SWE:TIME? -> +2.500000000E-01
INIT;*OPC? -> 1
"""


def scpi(text):
    for line in text.replace(" !", f"\n{NO_ERROR}").split("\n"):
        request, _, reply = line.partition(" -> ")
        if request:
            yield f"{request}\n".encode(), f"{reply}\n".encode() if reply else b""


def x_series_sample(rest, count=1):
    with (
        scripted(*scpi(X_SERIES_SETUP + rest)) as address,
        closing(analyser_at(address, if_hz=HYDROGEN_HZ)) as analyser,
    ):
        analyser.configure(MeasurementPlan(rbw_hz=100e3, vbw_hz=10))
        return [analyser.measure(0.25) for _ in range(count)]


def test_x_series_averages_milliwatts_in_four_round_trips_a_sample():
    first, second = x_series_sample(
        f"""
TRAC:DATA? TRACE1 -> -6.000000000E+01,-7.000000000E+01
STAT:QUES:INT:COND? -> +0
{NO_ERROR}
INIT;*OPC? -> 1
TRAC:DATA? TRACE1 -> -3.100000000E+01,-3.120000000E+01
STAT:QUES:INT:COND? -> +16
SYST:ERR? -> +64,"Input Overload"
{NO_ERROR}
""",
        count=2,
    )
    # The mean of 1 nW and 0.1 nW is 0.55 nW; that of their decibels would be -65.
    assert (first.power_dbm, first.overloaded) == (pytest.approx(-62.596, abs=0.001), False)
    assert second.overloaded


@pytest.mark.parametrize(
    ("rest", "problem"),
    [
        ("STAT:QUES:INT:COND? -> +8", "uncalibrated"),
        (f'STAT:QUES:INT:COND? -> +0\nSYST:ERR? -> +15,"LO Unlocked"\n{NO_ERROR}', "LO Unlocked"),
    ],
)
def test_a_sweep_that_the_instrument_doubts_is_refused(rest, problem):
    with pytest.raises(DeviceError, match=problem):
        x_series_sample(f"TRAC:DATA? TRACE1 -> -60.1,-60.2\n{rest}")


def test_a_reply_that_breaks_off_is_not_taken_for_a_whole_one():
    with (
        scripted((b"*IDN?\n", b"Keysight Technologies,N9020B,MY12345678,A.2")) as address,
        closing(analyser_at(address, timeout_s=BRIEF_S)) as analyser,
        pytest.raises(DeviceError, match="no answer in time"),
    ):
        analyser.open()


@pytest.mark.parametrize(
    "reply",
    [
        "-1.390530e+01,-7.108871e+01",
        "#9000000029 -1.390530e+01, -7.108871e+01",
        "#9000000030 -1.390530e+01, -7.108871e+01",
        "-1.390530e+01,-7.108871e+01,",
    ],
)
def test_each_family_has_its_way_to_write_a_trace(reply):
    assert replies.trace(reply) == [-13.9053, -71.08871]


@pytest.mark.parametrize("reply", ["", "#9000009014 -1.390530e+01", "-60,,-61", "nan", "-6_0"])
def test_a_damaged_trace_is_refused(reply):
    with pytest.raises(ValueError):
        replies.trace(reply)


@pytest.mark.parametrize(
    ("reply", "sent", "same"),
    [
        ("ASC,+0", "ASC,0", True),
        ("ASCII", "ASC", True),
        ("ASC,8", "ASC", True),
        ('"SA"', "SA", True),
        ("+1.00000000E+002", "100", True),
        ("0", "OFF", True),
        ("REAL,64", "REAL,32", False),
        ("DBMV", "DBM", False),
        ("AVER", "RMS", False),
        ("", "ON", False),
    ],
)
def test_a_setting_agrees_in_any_spelling_and_no_other_does(reply, sent, same):
    assert replies.agrees(reply, sent) == same


def shell(command, reply=b""):
    return command + b"\r", command + b"\r\n" + reply + b"ch> "


def tinysa_settings(sweep, rbw, attenuation):
    return [
        shell(b"sweep", sweep + b" 3\r\n"),
        shell(b"rbw", b"usage: rbw 0.2..850|auto\r\n" + rbw + b"\r\n"),
        shell(b"attenuate", b"usage: attenuate 0..31|auto\r\n" + attenuation + b"\r\n"),
    ]


TINYSA_AS_FOUND = [
    *tinysa_settings(b"0 800000000", b"200Hz", b"   0"),
    shell(b"sweeptime", b"usage: sweeptime 0.003..60\r\n  80ms\r\n"),
]
TINYSA_SESSION = [
    (b"\rversion\r", b"\r\nch> version\r\ntinySA4_v1.4-143\r\nHW Version:V0.4.5.1\r\nch> "),
    *TINYSA_AS_FOUND,
    *map(shell, [b"pause", b"sweep cw 1420405752", b"rbw 850", b"attenuate 10"]),
    *tinysa_settings(b"1420405752 1420405752", b"850kHz", b"10.00"),
    shell(b"zero", b"usage: zero {level}\r\n174dBm\r\n"),
    shell(b"sweeptime 0.1"),
    # Low bytes that are a closing brace, a line feed and an x.
    shell(b"scanraw 1420405752 1420405752 3", b"{x\x7d\x0cx\x0a\x0dx\x78\x0c}"),
    *map(shell, [b"sweep 0 800000000", b"rbw 0.2", b"attenuate 0", b"sweeptime 0.08"]),
    shell(b"resume"),
    *TINYSA_AS_FOUND,
]


def test_tinysa_ultra():
    with (
        scripted(*TINYSA_SESSION) as address,
        closing(analyser_at(address, "tinysa", if_hz=HYDROGEN_HZ)) as analyser,
    ):
        assert analyser.configure(MeasurementPlan(rbw_hz=1e6)).rbw_hz == 850e3
        # -74.094, -69.688 and -74.25 dBm are 38.96, 107.46 and 37.58 pW.
        assert analyser.measure(0.1).power_dbm == pytest.approx(-72.123, abs=0.001)
        analyser.restore()


def fluke(text, echo):
    for line in text.split("; "):
        command, _, reply = line.partition(" -> ")
        lines = filter(None, [command * echo, reply, "=>"])
        yield f"{command}\r".encode(), "".join(f"{line}\r\n" for line in lines).encode()


def fluke_session(echo):
    session = (
        "*IDN? -> FLUKE, 45, 1234567, 1.0 D1.0; "
        "AUTO? -> 0; FUNC1? -> OHMS; RATE? -> S; FORMAT? -> 2; TRIGGER? -> 2; RANGE1? -> 3; "
        "VDC; RATE M; FORMAT 1; TRIGGER 1; "
        "FUNC1? -> VDC; RATE? -> M; FORMAT? -> 1; TRIGGER? -> 1; AUTO; MOD? -> 0; "
        "MEAS1? -> +1.2345E+0; MEAS1? -> +1.2345E+0; MEAS1? -> +1E+9; "
        "OHMS; RATE S; FORMAT 2; TRIGGER 2; RANGE 3; "
        "FUNC1? -> OHMS; RATE? -> S; FORMAT? -> 2; TRIGGER? -> 2; RANGE1? -> 3"
    )
    return [(b"\x03", b"\r\n=>\r\n"), *fluke(session, echo)]


@pytest.mark.parametrize("echo", [True, False])
def test_fluke_45(echo):
    detector = {"detector_mv_per_db": -22, "detector_intercept_dbm": 15}
    with (
        scripted(*fluke_session(echo)) as address,
        closing(analyser_at(address, "fluke45", **detector)) as analyser,
    ):
        analyser.configure(MeasurementPlan(rbw_hz=1e6))
        assert analyser.measure(0.4).power_dbm == pytest.approx(15 - 1234.5 / 22)
        assert analyser.measure(0.05).overloaded
        analyser.restore()
