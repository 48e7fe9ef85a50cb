"""The tinySA, and the Fluke 45 behind a log detector."""

import numpy as np
import pytest

from tests.sim.bench import Bench, power_mean_dbm

IDN = b"FLUKE, 45, 1234567, 1.0 D1.0\r\n"


@pytest.mark.parametrize(
    ("family", "sent", "answer"),
    [
        ("tinysa", b"*IDN?\r\n", b"*IDN?\r\n*IDN??\r\nch> "),
        ("tinysa", b"version\n", b""),
        ("tinysa", b"rbw 850\r", b"rbw 850\r\nusage: rbw 2..600|auto\r\nch> "),
        ("tinysa", b"lna on\r", b"lna on\r\nlna?\r\nch> "),
        ("tinysa", b"x" * 60 + b"\r", b"x" * 47 + b"\r\n" + b"x" * 47 + b"?\r\nch> "),
        ("tinysa_ultra", b"rbw 850\rlna on\r", b"rbw 850\r\nch> lna on\r\nch> "),
        ("tinysa_ultra", b"zero\r", b"zero\r\nusage: zero {level}\r\n174dBm\r\nch> "),
        ("fluke45", b"*IDN?\r\n", b"*IDN?\r\n" + IDN + b"=>\r\n"),
        ("fluke45", b"MEAS\x03", b"\r\n=>\r\n"),
        ("fluke45", b"VOLT?\nRATE X\r", b"VOLT?\r\n?>\r\nRATE X\r\n!>\r\n"),
        ("fluke45", b"range 1;meas1?\n", b"range 1;meas1?\r\n+1E+9\r\n=>\r\n"),
    ],
)
def test_transcript(family, sent, answer):
    assert Bench(family)(sent) == answer


def quiet(family):
    bench = Bench(family)
    bench.faults.inject("echo", "off")
    return bench


@pytest.mark.parametrize(("family", "zero_db"), [("tinysa", 128), ("tinysa_ultra", 174)])
def test_scanraw_is_little_endian_in_32nds_of_a_decibel(family, zero_db):
    bench = quiet(family)
    answer = bench(b"rbw 300\rscanraw 750M 750M 5000\r").removeprefix(b"ch> ")
    assert (answer[:1], answer[-5:], set(answer[1:-5:3])) == (b"{", b"}ch> ", {ord("x")})
    counts = np.frombuffer(answer[1:-5], [("x", "u1"), ("count", "<u2")])["count"]
    assert power_mean_dbm(counts / 32 - zero_db) == pytest.approx(bench.input_dbm(3e5), abs=0.2)


def test_tinysa_averages_decibels_and_limits_its_points():
    bench = quiet("tinysa")
    assert b"usage: scan" in bench(b"scan 750M 750M 291 2\r")
    bench(b"rbw 300\rcalc aver16\rsweeptime 2\r")
    started = bench.clock.now()
    rows = [line.split() for line in bench(b"scan 750M 750M 290 2\r").splitlines()[:-1]]
    assert bench.clock.now() == started + 2
    levels = np.array(rows, dtype=float)[:, 0]
    assert levels.mean() - bench.input_dbm(3e5) == pytest.approx(-2.51, abs=0.25)


def test_the_log_detector_gives_25_millivolts_a_decibel():
    bench = quiet("fluke45")
    readings = []
    for elevation_deg in (90, 2):
        bench.point(90, elevation_deg)
        readings.append((float(bench(b"RATE S;MEAS1?\n").split()[0]), bench.input_dbm(1e7)))
    volts, decibels = np.diff(readings, axis=0)[0]
    assert decibels > 2
    assert volts / decibels == pytest.approx(0.025, rel=0.01)


def test_val_repeats_where_meas_waits():
    bench = quiet("fluke45")
    started = bench.clock.now()
    first = bench(b"RATE S;MEAS1?\n")
    assert bench(b"VAL1?\n") == first
    assert bench.clock.now() == pytest.approx(started + 0.4, abs=1e-6)
    assert bench(b"FORMAT 2;VAL1?\n").endswith(b"E-1 VDC\r\n=>\r\n")
    assert b"," in bench(b"VAC2;VAL?\n")


@pytest.mark.parametrize(
    ("family", "query", "not_a_number"),
    [("tinysa", b"scan 750M 750M 5 2\r", b"nan"), ("fluke45", b"MEAS1?\n", b"+1E+9")],
)
def test_stale_and_nan_readings(family, query, not_a_number):
    bench = quiet(family)
    first = bench(query)
    bench.faults.inject("stale")
    bench.point(90, 2)
    assert bench(query) == first
    bench.faults.inject("nan")
    assert bench(query).startswith(not_a_number)
