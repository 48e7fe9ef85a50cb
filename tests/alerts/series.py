"""Synthetic results and heartbeats, and a consumer's part in feeding them to the engine."""

import random
from datetime import UTC, datetime, timedelta

from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.store import alarm_store
from moongt_cloud.store.alarm_tables import alarm_deliveries
from moongt_schemas.alarm import Alarm
from moongt_schemas.result import Result
from moongt_schemas.status import Status

START = datetime(2026, 3, 1, tzinfo=UTC)
EVERY = timedelta(hours=6)


def at(index):
    return START + index * EVERY


def a_result(
    index, station="alpha", *, noise=0, focus=0, surface=0, pointing=0, sigma=0.04, **keys
):
    """The result numbered `index`, with losses of each kind in dB."""
    rng = random.Random(f"{station}{index}")
    figures = {
        "station": station,
        "time_utc": at(index),
        "observation_id": f"o{index}",
        "source": "moon",
        "model_version": "1",
        "valid": True,
        "method": "fitted",
        "clear_gt_dbk": 38 - noise - focus - surface + rng.gauss(0, sigma),
        "clear_repeatability_db": sigma,
        "elevation_deg": rng.uniform(30, 70),
        "phase_deg": (90 + 3 * index) % 360,
        "temperature_c": 15,
        "clear_off_dbm": -55 + noise + rng.gauss(0, 0.05),
        "sky_contrast_db": 1 - noise + rng.gauss(0, 0.1),
        "focus_loss_db": 0.1 + focus + rng.gauss(0, 0.03),
        "pointing_loss_db": 0.02 + pointing,
        "scan_scatter_db": rng.uniform(0.007, 0.01),
    }
    return Result(**figures | keys)


def a_status(time_utc, station="alpha", **keys):
    site = {"latitude_deg": 40.6, "longitude_deg": 16.7, "diameter_m": 11, "frequency_hz": 8.2e9}
    return Status(time_utc=time_utc, station={"id": station, **site}, **{"state": "idle"} | keys)


class Consumer:
    def __init__(self, database, **settings):
        self.database = database
        self.engine = AlertEngine(AlertSettings(**settings))

    def do(self, action, *arguments):
        with self.database.begin() as connection:
            return action(connection, *arguments)

    def results(self, indices, *stations, **keys):
        with self.database.begin() as connection:
            for index in indices:
                for station in stations or ["alpha"]:
                    self.engine.on_result(connection, a_result(index, station, **keys))

    def status(self, time_utc, station="alpha", *, heard_utc=None, **keys):
        self.do(self.engine.on_status, a_status(time_utc, station, **keys), heard_utc or time_utc)

    def ticks(self, start_utc, seconds):
        for second in range(0, seconds + 1, 30):
            self.do(self.engine.on_tick, start_utc + timedelta(seconds=second))

    def open(self):
        return self.do(alarm_store.open_alarms)

    def open_ids(self):
        return sorted(alarm.alarm_id for alarm in self.open())

    def told(self):
        """What people would be told, in order."""
        queue = alarm_deliveries.c
        query = alarm_deliveries.select().where(queue.target == "people").order_by(queue.id)
        rows = self.do(lambda connection: connection.execute(query).all())
        alarms = [Alarm.model_validate_json(row.alarm) for row in rows]
        return [f"{alarm.alarm_id} {alarm.state}" for alarm in alarms]
