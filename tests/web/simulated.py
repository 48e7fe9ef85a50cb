"""A store filled as the consumer fills it: simulated dishes, the real reduction, real alarms."""

from datetime import UTC, datetime, timedelta

from harness.observations import SimulatedStation
from moongt_cloud.alerts.engine import AlertEngine
from moongt_cloud.alerts.settings import AlertSettings
from moongt_cloud.live import result_of
from moongt_cloud.store.alarm_log import AlarmLog, Finding
from moongt_cloud.store.results import save_result
from moongt_cloud.store.stations import save_status
from moongt_schemas.alarm import AlarmKind
from moongt_schemas.observation import Closing
from moongt_schemas.status import Status
from tests.delivery.messages import store_observation
from tests.web.samples import AWKWARD, START


def record(connection, observation):
    store_observation(connection, observation)
    result = result_of(observation)
    save_result(connection, result)
    AlertEngine(AlertSettings()).on_result(connection, result)
    return result


def hear(connection, station, **changes):
    """A heartbeat that stays fresh however long the tests take."""
    values = {"time_utc": START, "state": "idle", "heartbeat_s": 3600, "station": station}
    status = Status(**values | changes)
    save_status(connection, status, datetime.now(UTC))
    AlertEngine(AlertSettings()).on_status(connection, status, datetime.now(UTC))


def raise_alarm(connection, station_id, kind, summary="Trouble.", **finding):
    """Returns its id."""
    AlarmLog(connection, station_id).hold(AlarmKind(kind), START, Finding(summary, **finding))
    return f"{station_id}.{kind}.1"


def observe(description=None, **tables):
    """One observation of the Moon by the station `north`."""
    return SimulatedStation("north", description=description, **tables).observe(START)[0]


def cut_short(observation, reason, readings=30):
    closing = Closing(
        time_utc=observation.closing.time_utc,
        outcome="incomplete",
        reason=reason,
        reading_count=readings,
    )
    changes = {"readings": observation.readings[:readings], "closing": closing}
    return observation.model_copy(update=changes)


def _with_instrument(observation, name):
    settings = observation.setup.settings.model_copy(update={"identity": name, "detector": name})
    setup = observation.setup.model_copy(update={"settings": settings})
    return observation.model_copy(update={"setup": setup})


def fill(connection):
    """Returns each station's results, oldest first."""
    degrade = [{"at_utc": START + timedelta(days=6), "receiver_k": 60}]
    days = {
        SimulatedStation("healthy", description={"name": "Hill 11 m", "contract_gt_dbk": 33}): 2,
        SimulatedStation("noisy", degrade=degrade, description={"contract_gt_dbk": 37.2}): 9,
        SimulatedStation("small", dish={"diameter_m": 3}, description={"name": AWKWARD}): 1,
    }
    results = {}
    for simulated, count in days.items():
        station = simulated.station
        observations = [simulated.observe(time)[0] for time in simulated.moon_times(START, count)]
        if station.id == "small":
            observations[0] = _with_instrument(observations[0], AWKWARD)
            observations[1] = cut_short(observations[1], AWKWARD)
        results[station.id] = [record(connection, each) for each in observations]
        hear(connection, station, detail=station.name, agent_version=station.name)
    raise_alarm(connection, "small", "device_fault", AWKWARD, evidence=AWKWARD)
    return results
