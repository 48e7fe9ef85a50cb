"""Whatever a device answers or a profile holds, the outcome is a value or a clear error."""

import math
from contextlib import suppress
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moongt_edge.devices.analysers.scpi import replies
from moongt_edge.devices.analysers.scpi.profile import BUILT_IN, load_profile
from moongt_edge.devices.analysers.scpi.visa import resource_name
from moongt_edge.devices.interfaces import DeviceError, MeasurementPlan
from moongt_edge.devices.links.link import Link
from moongt_edge.devices.settings import AnalyserSettings
from moongt_schemas.errors import InputError
from moongt_schemas.service.settings import validate_settings
from tests.devices import test_analyser_transcripts as analysers
from tests.devices.rigs import analyser_at, rotator_at
from tests.devices.test_rotator_transcripts import SESSIONS, TARGET

NOWHERE = "tcp://127.0.0.1:1"
AWKWARD = [b"nan", b"inf", b"-", b".", b"9" * 400, b"1e999", b"9.91E37", b"0", b"\r\n", b",", b"#9"]
INSERTS = st.sampled_from(AWKWARD) | st.binary(max_size=8)


@st.composite
def damaged(draw, data, inserts=INSERTS):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(inserts) + data[start + draw(st.integers(0, 12)) :]
    return data


@st.composite
def one_damaged(draw, exchanges):
    """The replies of a session, one of them damaged."""
    answers = [reply for _, reply in exchanges]
    index = draw(st.sampled_from([index for index, reply in enumerate(answers) if reply]))
    answers[index] = draw(damaged(answers[index]) | INSERTS)
    return answers


class Playback(Link):
    """Answers each request with the next reply, in small pieces. It fails rather than waits."""

    def __init__(self, answers, piece=5):
        super().__init__("playback", 60)
        self._answers, self._pending, self._piece = iter(answers), b"", piece

    def open(self):
        return False

    def close(self):
        pass

    def _write(self, data):
        self._pending = next(self._answers, b"")

    def _read(self, timeout_s):
        if timeout_s and not self._pending:
            raise TimeoutError
        data, self._pending = self._pending[: self._piece], self._pending[self._piece :]
        return data


def rotator_hearing(driver, answers, piece=5):
    rotator = rotator_at(NOWHERE, driver)
    rotator.link = Playback(answers, piece)
    return rotator


@pytest.mark.parametrize("driver", SESSIONS)
@given(data=st.data())
def test_rotator_replies(driver, data):
    rotator = rotator_hearing(driver, data.draw(one_damaged(SESSIONS[driver][:-1])))
    with suppress(DeviceError):
        position = rotator.position()
        assert -360 <= position.az_deg <= 720
        assert -90 <= position.el_deg <= 270
        rotator.move_to(TARGET)
        rotator.stop()


@pytest.mark.parametrize("driver", SESSIONS)
@given(piece=st.integers(1, 20), length=st.integers(0, 60), junk=st.binary(max_size=30))
def test_a_position_is_right_or_refused_however_it_is_cut_or_preceded(driver, piece, length, junk):
    *exchanges, expected = SESSIONS[driver]
    *opening, reply, _, _ = [reply for _, reply in exchanges]
    rotator = rotator_hearing(driver, [*opening, junk + b"\r\n" + reply[:length]], piece)
    try:
        position = rotator.position()
    except DeviceError:
        assert length < len(reply)
    else:
        assert astuple(position) == astuple(expected)


def assert_sound(analyser, integration_s):
    with suppress(DeviceError):
        found = analyser.configure(MeasurementPlan(rbw_hz=100e3, vbw_hz=10))
        assert found.tuned_hz is None or abs(found.tuned_hz - analysers.HYDROGEN_HZ) < 1e6
        assert -250 <= analyser.measure(integration_s).power_dbm <= 60
    with suppress(DeviceError):
        analyser.restore()


@pytest.mark.parametrize(
    ("driver", "session"),
    [("tinysa", analysers.TINYSA_SESSION), ("fluke45", analysers.fluke_session(echo=True))],
    ids=["tinysa", "fluke45"],
)
@given(data=st.data())
def test_serial_instrument_replies(driver, session, data):
    analyser = analyser_at(NOWHERE, driver, if_hz=analysers.HYDROGEN_HZ)
    analyser._link = Playback(data.draw(one_damaged(session)), piece=64)
    assert_sound(analyser, 0.1 if driver == "tinysa" else 0.5)


X_SERIES_QUERIES = [
    exchange
    for exchange in analysers.scpi(
        analysers.X_SERIES_SETUP
        + f"TRAC:DATA? TRACE1 -> -60.1,-60.2\nSTAT:QUES:INT:COND? -> +0\n{analysers.NO_ERROR}"
    )
    if exchange[1]
]


@given(one_damaged(X_SERIES_QUERIES))
def test_scpi_replies(answers):
    analyser = analyser_at(NOWHERE, if_hz=analysers.HYDROGEN_HZ)
    texts = (answer.decode("ascii", "replace").strip() for answer in answers)
    visa = analyser._visa
    visa.open = visa.write = lambda *_: None
    visa.query = lambda *_, **__: next(texts, "")
    assert_sound(analyser, 0.25)


@given(
    st.lists(st.floats(-200, 30), min_size=1, max_size=20),
    st.sampled_from(["%.6e", "%+.16E", "%.3f"]),
    st.sampled_from([",", ", "]),
    st.sampled_from(["{1}", "{1},", "#9{0:09d} {1}"]),
)
def test_a_trace_reads_back_as_written(levels, number, separator, frame):
    text = separator.join(number % level for level in levels)
    assert replies.trace(frame.format(len(text) + 1, text)) == pytest.approx(levels, abs=1e-3)


@given(damaged(b"+1.420405752E+09"))
def test_a_scpi_number_is_finite_or_refused(reply):
    with suppress(ValueError):
        assert math.isfinite(replies.number(reply.decode("ascii", "replace")))


TOML_BITS = [
    b"[",
    b"]",
    b'"',
    b"'",
    b"=",
    b"\n",
    b"true",
    b"1.5",
    b"nan",
    b"{}",
    b"[1]",
    b"(",
    b";",
]
TOML_BITS += [b"\\n", b"{99999999999999999999}", b"(?<", b"2026-01-01", b"\xc2\xb5", b"?"]


@given(data=st.data(), source=st.sampled_from(sorted(BUILT_IN.glob("*.toml"))))
def test_profile_files(data, source, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "fuzzed-profile.toml"
    path.write_bytes(data.draw(damaged(source.read_bytes(), st.sampled_from(TOML_BITS) | INSERTS)))
    try:
        profile = load_profile(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        sent = [profile.detector, profile.start, profile.trace, *profile.couplings]
        sent += [*profile.fixed, *profile.fixed.values(), *dict(profile.headers).values()]
        assert all(text.isascii() and text.isprintable() for text in sent)


@given(damaged(b"tcp://analyser.local:5025") | damaged(b"TCPIP::analyser::hislip0::INSTR"))
def test_addresses(address):
    with suppress(InputError):
        settings = validate_settings(AnalyserSettings, {"address": address.decode("latin-1")}, None)
        assert "::" in resource_name(settings.address)
