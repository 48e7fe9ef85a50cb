"""How long the pages take over HTTP with 1,000 stations and a year of synthetic results.

The fleet page is timed at a tenth of the year too: its time should not depend on the history.
`fleet_page_s` is a median. `first_request_s` includes compiling the templates, and
`every_result_new_s` is one request after all stations have had a new result.
"""

import http.client
import random
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

from sqlalchemy import func, literal, select

from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_cloud.store.alarm_store import StationBaseline
from moongt_cloud.store.alarm_tables import alarm_watches
from moongt_cloud.store.database import open_database
from moongt_cloud.store.stations import save_status
from moongt_cloud.store.tables import results, stations
from moongt_cloud.web.server import WebServer
from moongt_cloud.web.settings import WebSettings
from moongt_schemas.alarm import AlarmKind
from moongt_schemas.result import Result
from moongt_schemas.station import Station
from moongt_schemas.status import Status

NAMES = [f"station-{number:04}" for number in range(1000)]
DAYS = 365
START = datetime(2025, 1, 1, tzinfo=UTC)
FIGURES = [name for name, field in Result.model_fields.items() if field.annotation == float | None]


def run(quick):
    per_day, repeats = (1, 5) if quick else (4, 21)
    rounds = range(DAYS * per_day)
    rng = random.Random(1)
    with tempfile.TemporaryDirectory(prefix="moongt-fleet-page-") as folder:
        engine = open_database(Path(folder) / "fleet.db")
        server = WebServer(engine, WebSettings(port=0))
        server.start()
        try:
            _add_stations(engine, rng)
            _add_results(engine, rounds[: len(rounds) // 10], per_day, rng)
            first_s, _ = _fetch(server, "/")
            early_s = _median_s(server, "/", repeats)
            _add_results(engine, rounds[len(rounds) // 10 :], per_day, rng)
            unseen_s, size = _fetch(server, "/")
            cpu_before_s = time.process_time()
            page_s = _median_s(server, "/", repeats)
            cpu_s = (time.process_time() - cpu_before_s) / repeats
            with engine.connect() as connection:
                stored = connection.scalar(select(func.count()).select_from(results))
            return {
                "stations": len(NAMES),
                "results": stored,
                "fleet_page_s": page_s,
                "fleet_page_cpu_s": cpu_s,
                "every_result_new_s": unseen_s,
                "ratio_to_tenth_of_history": page_s / early_s,
                "first_request_s": first_s,
                "fleet_page_kib": size / 1024,
                "fleet_json_s": _median_s(server, "/api/v1/stations", repeats),
                "metrics_s": _median_s(server, "/metrics", repeats),
                "station_year_page_s": _median_s(server, f"/stations/{NAMES[0]}?days=366", repeats),
            }
        finally:
            server.close()
            engine.dispose()


def _add_stations(engine, rng):
    """Each has a heartbeat and a baseline, and one in twenty an alarm."""
    now = datetime.now(UTC)
    site = {"latitude_deg": 40, "longitude_deg": 16, "diameter_m": 11, "frequency_hz": 8.2e9}
    baseline = StationBaseline(
        gt_dbk=37.5, sigma_db=0.04, since_utc=START, observations=60, frozen=True
    ).model_dump_json()
    with engine.begin() as connection:
        for name in NAMES:
            station = Station(id=name, name=name.capitalize(), contract_gt_dbk=35, **site)
            status = Status(time_utc=now, state="idle", station=station, heartbeat_s=3600)
            save_status(connection, status, now)
            watch = {"station": name, "held": False, "baseline": baseline}
            connection.execute(alarm_watches.insert(), watch)
        for name in NAMES[::20]:
            finding = Finding("G/T has fallen below its baseline.", loss_db=rng.uniform(0.3, 2))
            AlarmLog(connection, name).hold(AlarmKind.DEGRADATION, START, finding)


def _add_results(engine, rounds, per_day, rng):
    """In order of time, as they would arrive, so that one station's rows lie far apart."""
    with engine.begin() as connection:
        for number in rounds:
            if number % (90 * per_day) == 0:
                print(f"storing day {number // per_day + 1} of {DAYS}", file=sys.stderr)
            result = _result(number, START + timedelta(days=number / per_day), rng)
            shared = result.model_dump(include=set(results.columns.keys()))
            shared["computed_utc"] = START
            row = {name: literal(value, results.c[name].type) for name, value in shared.items()}
            row["station"] = stations.c.id
            row["document"] = func.replace(result.model_dump_json(), "NAME", stations.c.id)
            connection.execute(results.insert().from_select(list(row), select(*row.values())))
        newest = select(results.c.id).where(results.c.station == stations.c.id)
        newest = newest.order_by(results.c.time_utc.desc()).limit(1).scalar_subquery()
        connection.execute(stations.update().values(latest_result_id=newest))


def _result(number, time_utc, rng):
    """Every figure is filled in, to make the document as long as a real one."""
    figures = {name: rng.random() for name in FIGURES} | {"clear_gt_dbk": rng.gauss(37.5, 0.04)}
    return Result(
        station="NAME",
        time_utc=time_utc,
        observation_id=f"observation-{number}",
        source="moon",
        model_version="synthetic",
        valid=True,
        method="fitted",
        **figures,
    )


def _median_s(server, path, repeats):
    return median(_fetch(server, path)[0] for _ in range(repeats))


def _fetch(server, path):
    """Seconds from connecting to the last byte, and the size of the answer."""
    started = time.perf_counter()
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    connection.request("GET", path)
    response = connection.getresponse()
    body = response.read()
    elapsed_s = time.perf_counter() - started
    connection.close()
    if response.status != 200 or NAMES[0].encode() not in body:
        raise RuntimeError(f"{path} answered {response.status} without the stations")
    return elapsed_s, len(body)
