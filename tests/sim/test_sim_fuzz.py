"""No bytes from a client and no settings file may crash the simulator."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moongt_sim.errors import SimulatorError
from moongt_sim.firmware.scpi.families import FAMILIES
from moongt_sim.firmware.scpi.syntax import short_form
from moongt_sim.settings_file import load
from tests.sim.bench import Bench

pytestmark = pytest.mark.filterwarnings("error")

NUMBERS = [b"0", b"1", b"2", b"-1", b"010", b"0.003", b"300", b"1e6", b"750M", b"1e999", b"nan"]
SPID = [b"W", b"/ ", b"_ ", b"o ", b"\x0f ", b"W4834\n4056\n", b"W4834\x004056\x00", b"W9999999999"]
GS232 = [b"W", b"M", b"C2", b"S", b"W010 ", b"X"]
EASYCOMM = [b"AZ", b"EL", b"VR", b"VD", b"SA", b"PARK", b"RESET", b"GS", b"."]
TINYSA = b"sweep cw rbw attenuate sweeptime scan scanraw data calc aver4 zero lna".split()
DIALECTS = {
    "rotctld": (
        [b"P", b"p", b"+", b";", b"\\", b"set_pos", b"K", b"inf", b","],
        b"_\n",
        b"rotator\n",
    ),
    "gs232b": (GS232, b"X1\r", b"\r"),
    "easycomm3": (EASYCOMM, b"VE\n", b"VE3.0\n"),
    "md01_fine": (SPID, b"W" + bytes(10) + b"\x1f ", b"\n "),
    "tinysa_ultra": ([word + b" " for word in TINYSA], b"pause\r", b"pause\r\nch> "),
    "fluke45": (
        b"RATE S RANGE MEAS? VAL1? VAC 2 ; ? *RST \x03".split(),
        b"*OPC?\n",
        b"1\r\n=>\r\n",
    ),
}


@pytest.mark.parametrize("kind", DIALECTS)
@given(data=st.data())
def test_a_device_survives_any_bytes(kind, data):
    words, probe, answer = DIALECTS[kind]
    pieces = st.sampled_from([*words, *NUMBERS, b" ", b" ", b"\r", b"\n"]) | st.binary(max_size=3)
    bench = Bench(kind)
    bench(b"".join(data.draw(st.lists(pieces, max_size=30))) + b"\r\n" * 7)
    bench.wait(1)
    assert bench(probe).endswith(answer)
    assert 0 <= bench.mount.report()["el_deg"] <= 90


@pytest.mark.parametrize("name", ["xseries", "rohde_schwarz_fsh", "rigol_dsa", "fieldfox"])
@given(data=st.data())
def test_an_analyser_survives_any_run_of_commands(name, data):
    family = FAMILIES[name]
    headers = [short_form(form).replace("#", "1") for form in family.headers.values()]
    headers += [":BAND", ":BAND:VID", ":DET", "*RST", "*RCL", "*SAV", "*OPC", "*ESR"]
    words = [short_form(form) for forms in family.words.values() for form in forms]
    arguments = st.sampled_from([*words, "ON", "OFF", *map(bytes.decode, NUMBERS)]) | st.text(
        max_size=3
    )
    command = st.tuples(st.sampled_from(headers), st.sampled_from(["?", " "]), arguments)
    bench = Bench(name)
    bench(b"INST SA\n")
    for parts in data.draw(st.lists(command, max_size=20)):
        bench("".join(parts).encode(errors="replace") + b"\n")
    assert float(bench(b"INST SA;:INIT;*WAI;:CALC:MARK1:Y?\n")) < 200


KEYS = ["[dish]", "[[degrade]]", "[clock]", "dish", "seed", "link", "start_utc", "diameter_m"]
VALUES = [" = ", "\n", "1", "nan", '"x"', "[]", "{}", "0001-01-01T00:00:00+10:00"]


@given(
    st.lists(st.sampled_from(KEYS + VALUES)).map("".join).map(str.encode) | st.binary(),
    st.dictionaries(st.sampled_from(["SEED", "DISH", "DISH__X", "SEED__X", "__", ""]), st.text()),
)
def test_settings_load_or_are_refused_clearly(tmp_path_factory, content, overrides):
    path = tmp_path_factory.getbasetemp() / "fuzzed-simulator.toml"
    path.write_bytes(content)
    environment = {f"MOONGT_SIM_{name}": text for name, text in overrides.items()}
    with contextlib.suppress(SimulatorError):
        assert load(path, environment).dish.diameter_m > 0
