"""Each SCPI family: what it accepts, what it rejects, and what it reads."""

import re

import numpy as np
import pytest

from tests.sim.bench import Bench, power_mean_dbm

ZERO_SPAN = "FREQ:CENT 750 MHz;SPAN 0;:BWID 1MHZ;:SWE:TIME 1;:INIT:CONT OFF"
TRUE_POWER = {
    "xseries": "DET:TRAC1 AVER;:AVER:TYPE RMS",
    "psa": "DET AVER;:AVER:TYPE RMS",
    "esa": "DET AVER;:AVER:TYPE LIN",
    "fieldfox": "DET:FUNC AVER;:AVER:TYPE POW",
    "rohde_schwarz": "DET RMS",
    "rohde_schwarz_fsh": "DET RMS;:BAND:VID 3MHZ",
    "rigol_dsa": "DET:FUNC RMS",
    "rigol_rsa": "DET:TRAC1 RMS",
    "siglent": "DET:TRAC1 AVER;:AVER:TYPE POW",
}
TRACE = {"fieldfox": "TRAC1:DATA?", "siglent": "TRAC:DATA? 1"}
STRONG = {"receiver_gain_db": 85}


class Analyser(Bench):
    def __init__(self, family, *setup, dish=STRONG):
        super().__init__(family, dish=dish)
        self.query = TRACE.get(family, "TRAC:DATA? TRACE1")
        self.accept(*['INST "SA"'] * (family == "fieldfox"), ZERO_SPAN, *setup)

    def ask(self, line):
        return self(f"{line}\n".encode()).decode("latin-1").removesuffix("\n")

    def error(self):
        return int(self.ask("SYST:ERR?").split(",")[0])

    def accept(self, *lines):
        for line in lines:
            assert (self.ask(line), self.error()) == ("", 0), line

    def sweep(self):
        assert self.ask("INIT;*OPC?") == "1"
        return np.array(re.findall(r"-?\d\.\d+e...", self.ask(self.query)), dtype=float)

    def bias_db(self):
        return power_mean_dbm(self.sweep()) - self.input_dbm(1.056e6)


@pytest.mark.parametrize("family", TRUE_POWER)
def test_set_up_rightly_it_reads_true_power_with_radiometer_noise(family):
    analyser = Analyser(family, TRUE_POWER[family])
    started = analyser.clock.now()
    assert analyser.bias_db() == pytest.approx(0, abs=0.03)
    assert analyser.clock.now() == started + 1
    levels = analyser.sweep()
    assert levels.std() == pytest.approx(4.343 / np.sqrt(1e6 / len(levels)), rel=0.12)


@pytest.mark.parametrize("family", TRUE_POWER)
def test_the_preset_detector_reads_noise_high(family):
    assert Analyser(family).bias_db() > 5


@pytest.mark.parametrize(
    ("family", "setup", "bias_db"),
    [
        *[(family, "DET AVER", -2.51) for family in ("xseries", "psa", "esa")],
        ("fieldfox", "DET:FUNC AVER", -2.51),
        ("siglent", "DET:TRAC1 AVER", -2.51),
        ("xseries", "DET AVER;:AVER:TYPE LIN", -1.05),
        ("rohde_schwarz", "DET AVER", -1.05),
        ("rigol_dsa", "DET:FUNC VAV", -1.05),
        ("xseries", "DET SAMP;:BAND:VID 100", -2.51),
        ("xseries", "DET SAMP;:TRAC1:TYPE AVER", -2.51),
        ("xseries", "DET SAMP;:TRAC1:TYPE AVER;:AVER:TYPE RMS", 0),
        ("rigol_dsa", "DET SAMP;:TRAC1:MODE VID", -2.51),
        ("rigol_dsa", "DET SAMP;:TRAC1:MODE POW", 0),
        ("rohde_schwarz", "DET RMS;:BAND:VID 10", 0),
        ("rohde_schwarz_fsh", "DET RMS;:BAND:VID 10", -2.51),
    ],
)
def test_averaging_on_the_wrong_scale_reads_low(family, setup, bias_db):
    assert Analyser(family, setup).bias_db() == pytest.approx(bias_db, abs=0.08)


@pytest.mark.parametrize(
    ("family", "line", "code"),
    [
        ("xseries", "FREQ:CENT 1GHZ;FREQ:SPAN 0", -113),
        ("xseries", "FREQU:CENT 1GHZ", -113),
        ("xseries", "FREQ:CENT", -109),
        ("xseries", "FREQ:CENT 1 dB", -131),
        ("xseries", "FREQ:CENT nan", -120),
        ("xseries", "INP:ATT 10", -113),
        ("xseries", "STAT:QUES:POW:COND?", -113),
        ("psa", "TRAC1:TYPE AVER", -113),
        ("fieldfox", "DET:FUNC RMS", -224),
        ("fieldfox", "TRAC:DATA? TRACE1", -224),
        ("rohde_schwarz", "POW:ATT 10", -113),
        ("rohde_schwarz", "AVER:TYPE RMS", -224),
        ("rigol_dsa", "FREQ:CENT 8.1775GHZ", -222),
        ("rigol_dsa", "DISP:WIND:TRAC:Y:RLEV -20", -113),
        ("rigol_dsa", "AVER:TYPE RMS", -113),
        ("siglent", "BAND:RES 1MHZ", -113),
        ("siglent", "DET:TRAC1 RMS", -224),
        ("siglent", "TRAC:DATA? TRACE1", -224),
    ],
)
def test_it_rejects_in_silence_and_queues_the_error(family, line, code):
    analyser = Analyser(family)
    assert (analyser.ask(line), analyser.error(), analyser.error()) == ("", code, 0)


def test_a_fieldfox_knows_no_spectrum_command_in_another_application():
    assert Bench("fieldfox")(b"DET:FUNC AVER\nINST?;:SYST:ERR?\n").startswith(b'"CAT";-113')


def test_read_back_shows_rounding_and_coupling():
    psa = Analyser("psa", ":sense:frequency:center 1420405752")
    assert psa.ask("FREQ:SPAN?;CENT?") == "+0.0000000000000000E+00;+1.4204057520000000E+09"
    dsa = Analyser("rigol_dsa", "BAND:RES 290KHZ", "DISP:WIN:TRAC:Y:SCAL:RLEV 5")
    assert [float(value) for value in dsa.ask("BAND?;:POW:RF:ATT?").split(";")] == [1e5, 15]
    dsa.accept("POW:RF:ATT 3", "*SAV 1", "*RST", "*RCL 1", "DISP:WIN:TRAC:Y:SCAL:RLEV 0")
    assert float(dsa.ask("POW:ATT?")) == 3


@pytest.mark.parametrize(
    ("family", "points", "form"),
    [
        ("rigol_dsa", 601, r"#9000009014 -\d\.\d{6}e\+01, -.*\d"),
        ("rigol_rsa", 801, r"-\d.*\d"),
        ("siglent", 751, r"-\d.*\d,"),
        ("fieldfox", 401, r"-\d.*\d"),
    ],
)
def test_ascii_trace_quirks(family, points, form):
    analyser = Analyser(family)
    assert len(analyser.sweep()) == points
    assert re.fullmatch(form, analyser.ask(analyser.query))


@pytest.mark.parametrize(
    ("family", "setup", "dtype", "unit_db"),
    [
        ("xseries", "FORM REAL,32", ">f4", 1),
        ("xseries", "FORM REAL,64;:FORM:BORD SWAP", "<f8", 1),
        ("xseries", "FORM INT,32", ">i4", 0.001),
        ("fieldfox", "FORM REAL,32;:FORM:BORD NORM", "<f4", 1),
        ("rohde_schwarz", "FORM REAL,32", "<f4", 1),
        ("siglent", "FORM REAL", "<f8", 1),
    ],
)
def test_binary_blocks_hold_the_same_trace(family, setup, dtype, unit_db):
    analyser = Analyser(family)
    levels = analyser.sweep()
    block = analyser.ask(f"{setup};:{analyser.query}").encode("latin-1")
    start = 2 + int(block[1:2])
    assert len(block) - start == int(block[2:start])
    assert np.frombuffer(block[start:], dtype) * unit_db == pytest.approx(levels, abs=1e-4)


def test_its_own_floor_follows_the_attenuator_and_a_mistuned_analyser_sees_nothing_else():
    analyser = Analyser("xseries", TRUE_POWER["xseries"], dish={"if_hz": 1.2e9})
    floors = []
    for setting in ("POW:ATT 0", "POW:ATT 20", "POW:GAIN ON"):
        analyser.accept(setting)
        floors.append(power_mean_dbm(analyser.sweep()))
    assert floors == pytest.approx([-90.76, -70.76, -84.76], abs=0.03)
    analyser.accept("FREQ:CENT 1.2GHZ")
    assert analyser.bias_db() == pytest.approx(0, abs=0.03)


@pytest.mark.parametrize(
    ("family", "query", "bits", "attenuate"),
    [
        ("xseries", "STAT:QUES:INT:COND?", 16, "POW:ATT 40"),
        ("rohde_schwarz", "STAT:QUES:POW:COND?", 5, "INP:ATT 40"),
    ],
)
def test_overload_compresses_and_sets_its_bits(family, query, bits, attenuate):
    analyser = Analyser(family, TRUE_POWER[family], dish={"receiver_gain_db": 122})
    assert analyser.bias_db() < -1
    assert int(analyser.ask(query)) == bits
    analyser.accept(attenuate)
    assert (abs(analyser.bias_db()) < 0.03, int(analyser.ask(query))) == (True, 0)
    analyser.faults.inject("overload")
    assert (analyser.bias_db() < -1, int(analyser.ask(query))) == (True, bits)


def test_a_sweep_that_is_not_waited_for_leaves_the_old_trace():
    analyser = Analyser("rigol_dsa")
    analyser.sweep()
    old = analyser.ask(analyser.query)
    assert analyser.ask(f"INIT;:{analyser.query}") == old
    assert [analyser.ask("STAT:OPER:COND?") for _ in range(2)] == ["8", "0"]
    assert analyser.ask(analyser.query) != old


def test_a_dsa800_ignores_init_while_continuous():
    analyser = Analyser("rigol_dsa", "INIT:CONT ON")
    started = analyser.clock.now()
    assert (analyser.ask("INIT;*OPC?"), analyser.clock.now()) == ("1", started)


def test_a_sweep_shows_the_moon_going_by_as_the_dish_slews():
    analyser = Analyser("xseries", TRUE_POWER["xseries"], "SWE:TIME 3")
    az, el = analyser.antenna.apparent("moon", np.array([analyser.clock.now() + 301.5]))
    analyser.point(az[0], el[0] - 3)
    analyser.mount.move(None, el[0] + 3)
    levels = analyser.sweep()
    assert levels.argmax() == pytest.approx(500, abs=30)
    assert levels.max() - levels[:200].mean() > 4


def test_stale_and_nan_readings():
    analyser = Analyser("xseries")
    first = analyser.sweep()
    analyser.faults.inject("stale")
    assert (analyser.sweep() == first).all()
    analyser.faults.inject("nan")
    assert float(analyser.ask("CALC:MARK1:Y?")) == 9.91e37
