"""`moongt moon`, `moongt predict` and the example, as a user runs them."""

import json
import subprocess
import sys
from datetime import UTC, datetime

import pytest
from typer.testing import CliRunner

from harness.observations import SimulatedStation
from moongt_cloud.cli.main import app
from moongt_cloud.reduction.inputs import Dish
from moongt_cloud.reduction.observation import reduce_observation
from moongt_cloud.reduction.prediction import predict
from moongt_schemas.errors import InputError
from tests.radiometry.tables import ROOT

MOON = "moon --lat 40.649 --lon 16.704 --alt-m 537 --time"
PREDICT = "predict --time 2026-01-01 --diameter-m"


def moongt(words):
    return CliRunner().invoke(app, words, catch_exceptions=False).stdout


@pytest.mark.parametrize(
    "time", ["2016-10-13T19:31:00Z", "2016-10-13T21:31+02:00", "'2016-10-13 19:31 utc'"]
)
def test_the_moon_of_the_papers_night(time):
    moon = json.loads(moongt(f"{MOON} {time} --freq-ghz 8.1775 --json"))
    assert moon["time_utc"] == "2016-10-13T19:31:00Z"
    assert moon["elevation_deg"] == pytest.approx(40.75, abs=0.3)
    assert moon["diameter_deg"] == pytest.approx(0.549, abs=0.0005)
    assert moon["phase_deg"] == pytest.approx(147.1, abs=0.1)
    assert moon["brightness_k"] == pytest.approx(214.06, abs=0.02)
    assert moon["flux_jy"] == pytest.approx(31_700, abs=20)


def test_the_moon_as_text_says_what_to_beware_of():
    text = moongt(f"{MOON} 2016-10-22T19:00Z --freq-ghz 26")
    assert all(words in text for words in ("not up", "waning", "extrapolated"))


def test_the_papers_dish_is_predicted_to_do_as_it_did():
    """57.5 dBi is an efficiency of 0.6, and 37.84 dB/K then makes 92.5 K."""
    words = "--freq-ghz 8.1775 --tsys-k 92.5 --hpbw-deg 0.1916 --time 2016-10-19 --json"
    prediction = json.loads(moongt(f"predict --diameter-m 11.28 {words}"))
    moon, _, cas_a = prediction["sources"]
    assert prediction["recommended"] == "moon"
    assert (moon["y"], moon["uncertainty_db"]) == pytest.approx((2.266, 0.4), abs=0.03)
    # On Cas A the paper took 401.56 Jy, not Baars' 417, and found G/T 0.12 dB lower.
    assert cas_a["y"] - 1 == pytest.approx(0.086 * 417 / 401.56 * 1.028, rel=0.01)
    assert cas_a["uncertainty_db"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    ("station", "advice"),
    [
        ("0.8 --freq-ghz 10.83 --tsys-k 94", "Use the Sun"),
        ("3.7 --freq-ghz 2.2 --tsys-k 90", "Use the Sun"),
        ("3.7 --freq-ghz 2.2 --tsys-k 90 --y-error-db 0.005", "Use the Moon"),
        ("32 --freq-ghz 8.4 --tsys-k 30", "Use Cas A"),
        ("2.4 --freq-ghz 40 --tsys-k 250 --sun-sfu 2500", "Use the"),
        ("0.1 --freq-ghz 1 --tsys-k 5000", "No source"),
    ],
)
def test_the_advice(station, advice):
    assert advice in moongt(f"{PREDICT} {station}")


def test_a_prediction_foretells_the_simulators_y():
    observation, truth = SimulatedStation(dish={"diameter_m": 3.7}).observe(
        datetime(2026, 3, 27, 21, tzinfo=UTC)
    )
    efficiency = 10 ** (truth.gain_dbi / 10) / 317.07**2
    moon, *_ = predict(Dish(3.7, 8.1775e9), truth.system_k, 0, efficiency=efficiency).forecasts
    assert moon.y - 1 == pytest.approx(reduce_observation(observation).y - 1, rel=0.1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{MOON} yesterday", "write it as"),
        (f"{MOON} 2026-01-01 --freq-ghz 8177.5", "0.6 to 75 GHz"),
        ("moon --lat 91 --lon 0", "latitude"),
        (f"{PREDICT} 3 --freq-ghz 8 --tsys-k 0", "system temperature"),
        (f"{PREDICT} 3 --freq-ghz 8 --tsys-k 90 --efficiency 60", "efficiency"),
        (f"{PREDICT} 3 --freq-ghz 8 --tsys-k 90 --sun-sfu 0", "Sun's flux"),
        (f"{PREDICT} nan --freq-ghz 8 --tsys-k 90", "diameter"),
    ],
)
def test_bad_input_names_its_cause(words, cause):
    with pytest.raises(InputError, match=cause):
        moongt(words)


def test_the_example_shows_the_papers_finding(tmp_path):
    command = [sys.executable, ROOT / "examples" / "defocus.py", tmp_path / "defocus.png"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    _, true_db, fitted_db, _, constant_db = map(float, lines[-1].split())
    assert true_db > 2 * constant_db
    assert fitted_db == pytest.approx(true_db, abs=0.1)
    assert (tmp_path / "defocus.png").read_bytes().startswith(b"\x89PNG")
