"""Settings, the choice of driver, and plug-ins."""

import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from moongt_edge.devices.factory import make_rotator
from moongt_edge.devices.interfaces import DeviceError, Position
from moongt_edge.devices.settings import AnalyserSettings, RotatorSettings
from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import validate_settings
from tests.devices.rigs import IF_HZ, RF_HZ, analyser_at, rotator_at, scripted

EXAMPLE = Path(__file__).parents[2] / "examples" / "acu_plugin"
NOWHERE = "tcp://127.0.0.1:1"


@pytest.mark.parametrize(
    ("model", "values", "problem"),
    [
        (RotatorSettings, {"address": "/dev/ttyUSB0"}, "rotctld is a server"),
        (RotatorSettings, {"driver": "md01", "address": "md01.local:23"}, "tcp://host:port"),
        (RotatorSettings, {"driver": "md01", "address": "tcp://md01:70000"}, "tcp://host:port"),
        (AnalyserSettings, {"address": "analyser.local"}, "a VISA resource"),
        (AnalyserSettings, {"driver": "tinysa", "address": "USB::1::2::INSTR"}, "serial port"),
        (AnalyserSettings, {"address": NOWHERE, "if_hz": 750}, "if_hz"),
        (AnalyserSettings, {"address": NOWHERE, "detector_mv_per_db": 0.025}, "millivolts"),
        (AnalyserSettings, {"driver": "tinysa", "address": NOWHERE, "profile": "a"}, "scpi"),
    ],
)
def test_a_wrong_setting_is_explained(model, values, problem):
    with pytest.raises(InputError, match=problem):
        validate_settings(model, values, None)


def test_an_unknown_driver_is_answered_with_the_nearest():
    with pytest.raises(InputError, match=r"did you mean gs232b\?"):
        rotator_at(NOWHERE, "GS-232B")
    with pytest.raises(InputError, match="choose from scpi, tinysa, fluke45"):
        analyser_at(NOWHERE, "hackrf")


def test_options_are_not_silently_ignored():
    with pytest.raises(InputError, match="for plug-ins"):
        make_rotator(RotatorSettings(options={"unit": 3}))


def test_only_the_libraries_in_use_are_loaded():
    program = """
import sys
from moongt_edge.devices import factory, settings
def loaded(): print(sorted({"pyvisa", "serial"} & set(sys.modules)))
factory.make_rotator(settings.RotatorSettings()); loaded()
meter = settings.AnalyserSettings(driver="fluke45", address="/nowhere")
factory.make_analyser(meter, rf_hz=1e9); loaded()
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert output.splitlines() == ["[]", "['serial']"]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes entry points known as pip would."""

    def write(groups):
        folder = tmp_path / "plug_in-1.0.dist-info"
        folder.mkdir()
        (folder / "METADATA").write_text("Metadata-Version: 2.1\nName: plug-in\nVersion: 1.0\n")
        with (folder / "entry_points.txt").open("w") as file:
            for group, points in groups.items():
                print(f"[{group}]", *map(" = ".join, points.items()), sep="\n", file=file)
        monkeypatch.syspath_prepend(tmp_path)

    return write


@pytest.fixture
def example_acu(install, monkeypatch):
    install(tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]["entry-points"])
    monkeypatch.syspath_prepend(EXAMPLE)


def test_the_example_plug_in_drives_its_unit(example_acu):
    session = [
        (b"3 ID\r\n", b"3 OK ACU-100 2.4\r\n"),
        (b"3 WHERE\r\n", b"13 OK 1 1\r\n3 OK -123456 45678\r\n"),
        (b"3 GOTO 180001 30000\r\n", b"3 OK\r\n"),
        (b"3 HALT\r\n", b"3 OK\r\n"),
        (b"3 GOTO 0 5000\r\n", b"3 NO LOCAL\r\n"),
    ]
    with (
        scripted(*session) as address,
        closing(rotator_at(address, "example_acu", options={"unit": 3})) as acu,
    ):
        assert acu.open() == "ACU-100 2.4"
        assert acu.step_deg == 0.001
        assert acu.position() == Position(-123.456, 45.678)
        acu.move_to(Position(180.0006, 30))
        acu.stop()
        with pytest.raises(DeviceError, match=r"refused GOTO 0 5000 \(LOCAL\)"):
            acu.move_to(Position(0, 5))


def test_the_example_plug_in_checks_its_options(example_acu):
    with pytest.raises(InputError, match="a number from 1 to 31"):
        rotator_at(NOWHERE, "example_acu", options={"unit": 40})


def test_an_analyser_plug_in_is_told_its_frequency_and_folder(install, tmp_path):
    (tmp_path / "some_meter.py").write_text("def make(settings, **more): return more")
    install({"moongt.analysers": {"meter": "some_meter:make"}})
    assert analyser_at(NOWHERE, "meter", tmp_path) == {"tuned_hz": IF_HZ, "state_dir": tmp_path}
    assert analyser_at(NOWHERE, "meter", if_hz=None)["tuned_hz"] == RF_HZ


def test_a_broken_plug_in_is_named(install):
    install({"moongt.rotators": {"broken": "no_such_module:Driver"}})
    with pytest.raises(InputError, match=r"plug-in broken does not load .*no_such_module"):
        rotator_at(NOWHERE, "broken")
