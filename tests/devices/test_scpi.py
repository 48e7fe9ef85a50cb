"""Power detection, read-back, the operator's settings and profiles, against the simulator."""

import socket
from contextlib import closing
from pathlib import Path

import pytest
import pyvisa

from moongt_edge.devices.analysers.notes import FILE_NAME
from moongt_edge.devices.analysers.scpi.profile import BUILT_IN, built_in_profiles, load_profile
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan
from moongt_schemas.errors import InputError
from tests.devices.rigs import (
    BRIEF_S,
    PLAN,
    SCPI_FAMILIES,
    analyser_at,
    eventually,
    front_panel,
    simulated_analyser,
)

EXAMPLE_PROFILE = Path(__file__).parents[2] / "examples" / "fsh_profile.toml"

# What an operator might leave on the screen, in each family's own words.
_COMMON = ["FREQ:SPAN 2E7", "FREQ:CENT 7.2E8", "BWID:VID 1000", "FORM REAL,32", "INIT:CONT ON"]
_KEYSIGHT = ["UNIT:POW DBUV", "POW:ATT 20", "DISP:WIND:TRAC:Y:RLEV 5", "DET POS", "AVER ON"]
_TRIGGERED = "TRIG:SEQ:SOUR EXT"
_RIGOL = ["UNIT:POW DBUV", "POW:RF:ATT 20", "TRAC1:MODE MAXH", "DET:FUNC VAV", _TRIGGERED]
OPERATORS = {
    "xseries": [*_COMMON, *_KEYSIGHT, "TRAC1:TYPE MAXH", _TRIGGERED],
    "psa": [*_COMMON, *_KEYSIGHT, "TRAC1:MODE VIEW", _TRIGGERED],
    "esa": [*_COMMON, *_KEYSIGHT, "TRAC1:MODE MAXH"],
    "fieldfox": ['INST "SA"', *_COMMON, "AMPL:UNIT DBUV", "POW:ATT 20", "TRAC1:TYPE AVG"],
    "rohde_schwarz": [*_COMMON, "INP:ATT 20", "DET AVER", "DISP:TRAC1:MODE AVER", "SWE:COUN 50"],
    "rigol_dsa": [*_COMMON, *_RIGOL],
    "rigol_rsa": [*_COMMON, *_RIGOL],
    "siglent": [*_COMMON[:3], "FORM REAL", "UNIT:POW DBUV", "POW:ATT 20", "TRAC1:MODE MAXH"],
}


def panel_of(sim, family):
    headers = [command.split()[0] for command in OPERATORS[family]]
    headers += ["BWID", "BWID:AUTO", "BWID:VID:AUTO", "SWE:TIME", "INIT:CONT"]
    return dict(zip(headers, front_panel(sim, *(f"{h}?" for h in headers)), strict=True))


def cold_sky_dbm(family, tmp_path, plan=PLAN, left_with=(), **settings):
    with simulated_analyser(family, tmp_path, attenuation_db=0, **settings) as (sim, analyser):
        front_panel(sim, *left_with)
        analyser.configure(plan)
        return analyser.measure(2).power_dbm


@pytest.mark.parametrize("family", SCPI_FAMILIES)
@pytest.mark.parametrize("plan", [PLAN, MeasurementPlan(rbw_hz=300e3, vbw_hz=10, averages=10)])
def test_true_power_is_read_whatever_the_operator_left(family, plan, tmp_path):
    """A tinySA's raw points need no detector, so their mean is an independent true power."""
    with simulated_analyser("tinysa_ultra", tmp_path, attenuation_db=0) as (_, tinysa):
        tinysa.configure(MeasurementPlan(rbw_hz=300e3, averages=20))
        true_dbm = tinysa.measure(2).power_dbm + 0.24  # The filters' noise bandwidth is 1.056.
    # Averaged voltage would read 1.05 dB low, and averaged decibels 2.5 dB.
    found_dbm = cold_sky_dbm(family, tmp_path, plan, OPERATORS[family])
    assert found_dbm == pytest.approx(true_dbm, abs=0.2)


def test_a_profile_that_leaves_log_averaging_on_reads_low(tmp_path):
    text = (BUILT_IN / "keysight_x_series.toml").read_text()
    (careless := tmp_path / "careless.toml").write_text(text.replace('= "RMS"', '= "LOG"'))
    low_dbm = cold_sky_dbm("xseries", tmp_path, profile=careless)
    assert cold_sky_dbm("xseries", tmp_path) - low_dbm == pytest.approx(2.51, abs=0.05)


@pytest.mark.parametrize("family", SCPI_FAMILIES)
@pytest.mark.parametrize("killed", [False, True])
def test_the_operators_settings_come_back(family, killed, tmp_path):
    with simulated_analyser(family, tmp_path, state_dir=tmp_path, preamp=True) as (sim, analyser):
        front_panel(sim, *OPERATORS[family])
        before = panel_of(sim, family)
        analyser.configure(PLAN)
        analyser.measure(1)
        assert panel_of(sim, family) != before
        if killed:
            analyser.close()
            analyser = analyser_at(sim.analyser, state_dir=tmp_path)
            analyser.configure(MeasurementPlan(rbw_hz=1e6))  # Must not note the agent's own.
            analyser.close()
            analyser = analyser_at(sim.analyser, state_dir=tmp_path)
        with closing(analyser):
            analyser.restore()
        assert panel_of(sim, family) == before
        assert front_panel(sim, "SYST:ERR?")[0].lstrip("+").startswith("0,")
        assert not (tmp_path / FILE_NAME).exists()


def test_a_model_that_lacks_a_coupling_is_asked_for_it_once_and_still_used(tmp_path, caplog):
    text = (BUILT_IN / "keysight_x_series.toml").read_text()
    text = text.replace('"BAND:VID:AUTO"', '"BAND:VID:RAT:AUTO"').replace("TRIG:SOUR", "TRIG:MODE")
    (profile := tmp_path / "profile.toml").write_text(text)
    caplog.set_level("INFO")
    with simulated_analyser("xseries", tmp_path, profile=profile, timeout_s=BRIEF_S) as rig:
        sim, analyser = rig
        for _ in range(2):
            eventually(lambda: analyser.configure(PLAN))
            assert -70 < eventually(lambda: analyser.measure(1)).power_dbm < -20
            eventually(analyser.restore)
        assert front_panel(sim, "BAND:RES:AUTO?") == ["1"]
    assert caplog.text.count("does not know") == 2


def test_a_late_answer_is_not_taken_for_a_missing_coupling(tmp_path, monkeypatch):
    with simulated_analyser("xseries", tmp_path) as (sim, analyser):
        query = analyser._visa.query

        def fail_once(command, **options):
            if command != "BAND:RES:AUTO?":
                return query(command, **options)
            monkeypatch.undo()
            raise DeviceError("no answer")

        monkeypatch.setattr(analyser._visa, "query", fail_once)
        with pytest.raises(DeviceError, match="no answer"):
            analyser.configure(PLAN)
        analyser.configure(PLAN)
        analyser.restore()
        assert front_panel(sim, "BAND:RES:AUTO?") == ["1"]


def test_a_sweep_that_waits_for_a_trigger_gives_no_sample(tmp_path):
    with simulated_analyser("xseries", tmp_path, timeout_s=BRIEF_S) as (sim, analyser):
        eventually(lambda: analyser.configure(PLAN))
        front_panel(sim, "TRIG:SOUR EXT")
        with pytest.raises(DeviceError, match="no answer in time"):
            analyser.measure(0.1)
        assert -70 < eventually(lambda: analyser.measure(0.1)).power_dbm < -20


def test_a_fieldfox_is_taken_out_of_a_mode_that_transmits_and_put_back(tmp_path):
    with simulated_analyser("fieldfox", tmp_path) as (sim, analyser):
        front_panel(sim, 'INST "NA"')
        analyser.configure(PLAN)
        assert front_panel(sim, "INST?") == ['"SA"']
        analyser.restore()
        assert front_panel(sim, "INST?") == ['"NA"']


def test_a_failed_setup_can_be_restored_too(tmp_path):
    with simulated_analyser("rigol_dsa", tmp_path, if_hz=None) as (sim, analyser):
        before = panel_of(sim, "rigol_dsa")
        with pytest.raises(DeviceError, match=r"refused FREQ:CENT 8177500000.*-222"):
            analyser.configure(PLAN)
        analyser.restore()
        assert panel_of(sim, "rigol_dsa") == before


def test_settings_are_kept_while_the_instrument_is_away(tmp_path):
    with simulated_analyser("xseries", tmp_path) as (sim, analyser):
        before = panel_of(sim, "xseries")
        analyser.configure(PLAN)
        analyser.close()
        sim.fault("analyser_vanish")
        with pytest.raises(DeviceError):
            analyser.restore()
        sim.clear("analyser_vanish")
        analyser.restore()
        assert panel_of(sim, "xseries") == before


def test_one_instruments_settings_are_not_given_to_another(tmp_path):
    with simulated_analyser("xseries", tmp_path, state_dir=tmp_path) as (sim, analyser):
        front_panel(sim, *OPERATORS["xseries"])
        analyser.configure(PLAN)
    other = {"identity": "Keysight Technologies,N9010A,MY2,A.1"}
    with simulated_analyser("xseries", tmp_path, other, state_dir=tmp_path) as (sim, analyser):
        before = panel_of(sim, "xseries")
        analyser.restore()
        assert panel_of(sim, "xseries") == before


@pytest.mark.parametrize("content", [b"", b"\xff{", b'{"values": {"FORM": "ASC;*RST"}}'])
def test_damaged_notes_do_not_stop_the_agent(content, tmp_path, caplog):
    (tmp_path / FILE_NAME).write_bytes(content)
    with simulated_analyser("xseries", tmp_path, state_dir=tmp_path) as (_, analyser):
        analyser.restore()
        assert analyser.configure(PLAN).rbw_hz == PLAN.rbw_hz
    assert "is unreadable" in caplog.text


def test_nothing_is_changed_if_it_cannot_be_noted(tmp_path):
    (not_a_folder := tmp_path / "state").touch()
    with simulated_analyser("xseries", tmp_path, state_dir=not_a_folder) as (sim, analyser):
        before = panel_of(sim, "xseries")
        with pytest.raises(DeviceError, match="cannot write"):
            analyser.configure(PLAN)
        assert panel_of(sim, "xseries") == before


@pytest.mark.parametrize(
    ("family", "settings", "plan", "problem"),
    [
        ("esa", {"attenuation_db": 7}, PLAN, "attenuation in dB to 10, not 7"),
        ("siglent", {"if_hz": None}, PLAN, "frequency in Hz .* set analyser.if_hz"),
        ("siglent", {}, MeasurementPlan(rbw_hz=8e6), "resolution bandwidth to 1e.06 Hz, not 8e.06"),
        ("tinysa", {"if_hz": None}, PLAN, "refused 'sweep cw 8177500000'"),
    ],
)
def test_a_setting_that_did_not_take_is_named(family, settings, plan, problem, tmp_path):
    with (
        simulated_analyser(family, tmp_path, **settings) as (_, analyser),
        pytest.raises(DeviceError, match=problem),
    ):
        analyser.configure(plan)


def test_the_bandwidth_reported_is_the_one_that_the_instrument_chose(tmp_path):
    with simulated_analyser("rigol_dsa", tmp_path) as (_, analyser):
        assert analyser.configure(MeasurementPlan(rbw_hz=900e3)).rbw_hz == 300e3


def test_an_instrument_swapped_during_an_observation_is_noticed(tmp_path):
    other = {"identity": "Keysight Technologies,N9010A,MY2,A.1"}
    with simulated_analyser("xseries", tmp_path) as (sim, analyser):
        analyser.configure(PLAN)
        analyser.close()
    same_port = other | {"port": int(sim.analyser.rpartition(":")[2])}
    with (
        simulated_analyser("xseries", tmp_path, same_port),
        closing(analyser),
        pytest.raises(DeviceError, match="is not as it was"),
    ):
        analyser.measure(1)


@pytest.mark.parametrize(
    "identity",
    [
        "Agilent Technologies,N9030A,US1,A.10",
        "Agilent Technologies,E4440A,US1,A.11",
        "Hewlett-Packard,E4407B,US1,A.14",
        "Keysight Technologies,N9936B,MY1,A.12",
        "Rohde&Schwarz,FSV3004,1330.5000K04/1,1.2",
        "Rohde&Schwarz,FPL1003,1304.0004K03/1,1.5",
        "Rohde&Schwarz,FPC1000,1328.6660K02/1,V1.7",
        "Rigol Technologies,DSA832E,DSA8,00.01",
        "RIGOL TECHNOLOGIES,RSA5065,RSA5,00.03",
        "Siglent Technologies,SVA1015X,SVA1,2.2",
    ],
)
def test_a_known_model_has_exactly_one_profile(identity):
    assert sum(profile.fits(identity) for profile in built_in_profiles()) == 1


def test_an_unknown_model_needs_a_profile_and_works_with_one(tmp_path):
    with (
        simulated_analyser("rohde_schwarz_fsh", tmp_path) as (_, analyser),
        pytest.raises(DeviceError, match=r"is Rohde&Schwarz,FSH8,.* set analyser.profile"),
    ):
        analyser.open()
    # This model would average decibels if the narrow video filter were passed on.
    narrow = MeasurementPlan(rbw_hz=300e3, vbw_hz=10)
    found_dbm = cold_sky_dbm("rohde_schwarz_fsh", tmp_path, narrow, profile=EXAMPLE_PROFILE)
    assert found_dbm == pytest.approx(cold_sky_dbm("xseries", tmp_path), abs=0.05)


def test_a_video_filter_that_cannot_be_widened_is_declared(tmp_path):
    with simulated_analyser("rohde_schwarz_fsh", tmp_path, profile=EXAMPLE_PROFILE) as (_, fsh):
        assert not fsh.configure(MeasurementPlan(rbw_hz=3e6)).power_averaging


def test_a_profile_for_another_model_is_not_tried(tmp_path):
    with (
        simulated_analyser("xseries", tmp_path, profile=EXAMPLE_PROFILE) as (_, analyser),
        pytest.raises(DeviceError, match=r"fsh_profile.toml is not for"),
    ):
        analyser.open()


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "detector: Field required"),
        ('detektor = "RMS"', r"did you mean detector\?"),
        ('detector = "RMS"\n[headers]\nrbw = "BAND:RES {}"', "headers.rbw: must be a header alone"),
        ('detector = "RMS"\ntrace = "TRAC"', "trace: must be one query"),
        ('detector = "RMS"\nstart = "INIT"', r"end start with ;\*OPC\?"),
        ('detector = "RMS"\nidentity = "FSH("', "identity: .*regular expression"),
        ('detector = "RMS"\n[fixed]\nFORM = "ASC;*RST"', "fixed.FORM: must be one SCPI value"),
    ],
)
def test_a_faulty_profile_is_explained_before_anything_connects(text, problem, tmp_path):
    (path := tmp_path / "profile.toml").write_text(text)
    with pytest.raises(InputError, match=problem):
        analyser_at("tcp://127.0.0.1:1", profile=path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_profile_saved_on_windows_is_the_same(encoding, tmp_path):
    (path := tmp_path / "p.toml").write_text(EXAMPLE_PROFILE.read_text(), encoding, newline="\r\n")
    assert load_profile(path) == load_profile(EXAMPLE_PROFILE)


def test_sessions_send_at_once_and_leave_nothing_behind_in_pyvisa(tmp_path):
    library = pyvisa.ResourceManager("@py").visalib
    earlier = set(library.sessions)
    with simulated_analyser("xseries", tmp_path) as (_, analyser):
        for _ in range(5):
            analyser.open()
        (session,) = set(library.sessions) - earlier
        link = library.sessions[session].interface
        assert link.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    for table in ("sessions", "_last_status_in_session", "_ignore_warning_in_session"):
        assert session not in getattr(library, table)
