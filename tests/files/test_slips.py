"""Columns that look like others, and slips of the hand, in a table of sets."""

import pytest

from tests.files.command import MATERA, MOON_TABLE, refusal, result

TABLE = MOON_TABLE.read_text()
ROWS = ["2016-10-13 19:23,-79.26,-82.87", "2016-10-13 19:28,-79.38,-82.90"]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "sets.csv").write_text(text)
        return "reduce", tmp_path / "sets.csv", MATERA

    return save


def table(header, tail=""):
    return "\n".join([header, *(row + tail for row in ROWS)])


def test_the_analysers_reference_level_is_not_taken_for_the_low_sky(saved):
    found = result(*saved(table("Time (UTC),On (dBm),Off (dBm),Ref level (dBm)", ",-80")))
    assert found["gt_ref_dbk"] is None
    assert "Ref level" in found["notes"][-1]
    assert "reference level" in refusal(*saved(table("Time,On,Off,Ref (dBm)", ",-80")))


def test_headings_of_many_words_are_not_cut_at_their_spaces(saved):
    wordy = result(*saved(table("Time (UTC),Power on Moon (dBm),Power off Moon (dBm)")))
    assert wordy["gt_dbk"] == result(*saved(table("time_utc,on_dbm,off_dbm")))["gt_dbk"]


def test_unknown_headings_are_quoted(saved):
    assert "On RHCP (dBm)" in refusal(*saved(table("Time (UTC),On RHCP (dBm),Off RHCP (dBm)")))


def test_a_set_that_stands_out_is_named(saved):
    assert not any("slip" in note for note in result(*saved(TABLE))["notes"])
    notes = result(*saved(TABLE.replace("-79.28", "-78.28")))["notes"]
    assert any("row 4" in note and "slip" in note for note in notes)


def test_one_cold_reference_is_not_blamed_on_the_columns(saved):
    assert "correct the row" in refusal(*saved(TABLE.replace("-81.59", "-85.19")))


def test_lost_minus_signs_are_suspected(saved):
    assert "minus signs" in refusal(*saved(table("time_utc,on_dbm,off_dbm").replace(",-", ",")))


def test_a_logbook_without_positions_is_shown_the_sets_layout(saved):
    logbook = "Time,Position,Level\n2016-10-13 19:23,ON,-79.3\n2016-10-13 19:24,OFF,-82.9"
    assert "on_dbm,off_dbm" in refusal(*saved(logbook))
