import csv
import json
from pathlib import Path

import pytest
from astropy.table import Table

from moongt_cloud.store.observations import corrected
from tests.delivery.messages import an_observation
from tests.store.records import consume, simulated_history, stored_results

NAMES = {
    'Škocjan, "east"\n# 2': 'Škocjan, "east"\n# 2',
    "=1+1": "'=1+1",
    " @SUM(A1)": "' @SUM(A1)",
    "-2+3": "'-2+3",
    "east;=1+1": "east;'=1+1",
    "007": "'007",
    "3-4": "'3-4",
}
"""And how each stands in a CSV file."""


def csv_rows(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def json_rows(name):
    return [json.loads(line) for line in Path(name).read_bytes().splitlines()]


def test_each_format_reads_back_with_every_digit(record, moongt):
    consume(record, *simulated_history(count=2), an_observation(hour=999))
    stored = stored_results(record)
    gt_dbk = [result.gt_dbk for result in stored]
    assert [result.valid for result in stored] == [True, True, False]
    for name in ("r.csv", "r.ecsv", "r.jsonl"):
        assert moongt.json("export", name) == {"file": name, "rows": 3}

    for row, result in zip(json_rows("r.jsonl"), stored, strict=True):
        assert row.items() >= result.model_dump(mode="json").items()
    assert [row["gt_dbk"] for row in csv_rows("r.csv")] == [*map(repr, gt_dbk[:2]), ""]
    table = Table.read("r.ecsv")
    assert table["gt_dbk"].tolist() == gt_dbk
    assert table["valid"].tolist() == [True, True, False]
    assert table["elevation_deg"].unit == "deg"


def test_station_text_stays_text(record, moongt):
    taken = [
        corrected(an_observation(f"o{hour}", hour=hour), {"name": name})
        for hour, name in enumerate(NAMES)
    ]
    consume(record, *taken)
    for name in ("r.csv", "r.ecsv", "r.jsonl"):
        moongt.text("export", name)
    assert [row["station_name"] for row in csv_rows("r.csv")] == list(NAMES.values())
    assert [row["station_name"] for row in json_rows("r.jsonl")] == list(NAMES)
    one_line_each = [" ".join(name.split()) for name in NAMES]
    assert [name.strip() for name in Table.read("r.ecsv")["station_name"]] == one_line_each


def test_exported_readings_reduce_to_the_same_figure(record, moongt):
    (observation,) = simulated_history(count=1)
    consume(record, observation)
    assert moongt.json("export", "r.csv", "--readings")["rows"] == len(observation.readings)
    powers_dbm = [float(row["power_dbm"]) for row in csv_rows("r.csv")]
    assert powers_dbm == [reading.power_dbm for reading in observation.readings]

    station, weather = observation.setup.station, observation.setup.weather
    figures = moongt.json(
        *("reduce", "r.csv", "--lat", station.latitude_deg, "--lon", station.longitude_deg),
        *("--alt-m", station.altitude_m, "--diameter-m", station.diameter_m),
        *("--freq-ghz", station.frequency_hz / 1e9, "--temp-c", weather.temperature_c),
        *("--humidity-pct", weather.humidity_pct, "--pressure-hpa", weather.pressure_hpa),
    )
    assert figures["gt_dbk"] == pytest.approx(stored_results(record)[0].gt_dbk, abs=0.01)


def test_history_and_selection(record, moongt):
    consume(record, *simulated_history(count=2))
    consume(record, an_observation(station="other"))
    moongt.text("reprocess", "--station", "dish", "--set", "contract_gt_dbk=35")
    assert moongt.json("export", "r.jsonl")["rows"] == 3
    moongt.text("export", "r.jsonl", "--history", "--station", "dish")
    rows = [(row["superseded"], row["correction"]) for row in json_rows("r.jsonl")]
    assert rows == [(True, ""), (False, '{"contract_gt_dbk": 35.0}')] * 2
    assert moongt.json("export", "none.ecsv", "--until", "2020-01-01")["rows"] == 0
    assert len(Table.read("none.ecsv")) == 0


def test_a_failure_leaves_the_earlier_file(record, moongt):
    consume(record, an_observation())
    assert "end it in .csv" in moongt.error("export", "r.xlsx")
    assert "no folder" in moongt.error("export", "absent/r.csv")
    Path("r.csv").write_text("earlier")
    with record.begin() as connection:
        connection.exec_driver_sql("DROP TABLE raw")
    assert "cannot use the database" in moongt.error("export", "r.csv")
    assert Path("r.csv").read_text() == "earlier"
    assert not list(Path().glob(".moongt-*"))
