"""`moongt alarms`: list and acknowledge alarms, set maintenance windows, take a new baseline."""

from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Annotated

import typer

from moongt_cloud.cli.options import ConfigOption, DatabaseOption, open_store, parse_time
from moongt_cloud.views.text import printable
from moongt_schemas.errors import InputError
from moongt_schemas.service.command_line import JsonFlag, new_app, print_json

if TYPE_CHECKING:
    from moongt_cloud.store.alarm_store import MaintenanceWindow
    from moongt_schemas.alarm import Alarm

StationArgument = Annotated[str, typer.Argument(help="A station's id, or _fleet for all.")]
_MAX_HOURS = 24 * 366 * 10


def register(app: typer.Typer) -> None:
    group = new_app("List and acknowledge alarms; set maintenance windows and baselines.")
    group.command("list")(list_alarms)
    for command in (acknowledge, maintenance, end_maintenance, new_baseline, test_notify):
        group.command()(command)
    app.add_typer(group, name="alarms")


def list_alarms(
    station: Annotated[str | None, typer.Option(help="Only this station's.")] = None,
    cleared: Annotated[bool, typer.Option("--all", help="Also those that have cleared.")] = False,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Show the open alarms, newest first, and the maintenance windows."""
    from moongt_cloud.store import alarm_store

    with open_store(config, database) as engine, engine.connect() as connection:
        if station is not None:
            alarm_store.require_known(connection, station)
        if cleared:
            alarms = alarm_store.alarm_history(connection, station, limit=None)
        else:
            alarms = alarm_store.open_alarms(connection, station)
        windows = alarm_store.maintenance(connection, datetime.now(UTC), station)
    if json:
        print_json(
            {
                "alarms": [alarm.model_dump(mode="json") for alarm in alarms],
                "maintenance": [window.model_dump(mode="json") for window in windows],
            }
        )
        return
    print("\n".join(map(_alarm_text, alarms)) or "No alarms.")
    for window in windows:
        print(_window_text(window))


def acknowledge(
    alarm_id: Annotated[str, typer.Argument(help="As `moongt alarms list` shows it.")],
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Mark an alarm as seen. It stays open until its cause is gone."""
    from moongt_cloud.store import alarm_store

    with open_store(config, database) as engine, engine.begin() as connection:
        alarm = alarm_store.acknowledge(connection, alarm_id, datetime.now(UTC))
    _report(json, alarm.model_dump(mode="json"), _alarm_text(alarm))


def maintenance(
    station: StationArgument,
    hours: Annotated[float, typer.Option(help="How long the window lasts.")],
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="Like 2027-03-01T08:00Z. Default: now.")
    ] = None,
    note: Annotated[str, typer.Option(help="What is being done.")] = "",
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Raise no alarms for a while, and leave that time's results out of detection."""
    from moongt_cloud.store import alarm_store

    if not 0 < hours <= _MAX_HOURS:
        raise InputError(f"--hours must be above 0 and at most {_MAX_HOURS}")
    start_utc = parse_time(start) if start else datetime.now(UTC)
    window = alarm_store.MaintenanceWindow(
        station=station, start_utc=start_utc, end_utc=start_utc + timedelta(hours=hours), note=note
    )
    with open_store(config, database) as engine, engine.begin() as connection:
        alarm_store.add_maintenance(connection, window)
    _report(json, window.model_dump(mode="json"), _window_text(window))


def end_maintenance(
    station: StationArgument,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """End a station's maintenance window now, and drop those to come."""
    from moongt_cloud.store import alarm_store

    with open_store(config, database) as engine, engine.begin() as connection:
        count = alarm_store.end_maintenance(connection, station, datetime.now(UTC))
    _report(json, {"station": station, "ended": count}, f"Windows ended for {station}: {count}.")


def new_baseline(
    station: StationArgument,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="When the repair was done. Default: now.")
    ] = None,
    config: ConfigOption = None,
    database: DatabaseOption = None,
    json: JsonFlag = False,
) -> None:
    """Learn a station's normal G/T afresh, after a repair or a change."""
    from moongt_cloud.alerts.engine import AlertEngine
    from moongt_cloud.settings import load_consumer_settings
    from moongt_cloud.store import alarm_store

    now_utc = datetime.now(UTC)
    since_utc = parse_time(since).astimezone(UTC) if since else now_utc
    if since_utc > now_utc:
        raise InputError("--since lies in the future; for work to come, set a maintenance window")
    alerts = AlertEngine(load_consumer_settings(config).alerts)
    with open_store(config, database) as engine, engine.begin() as connection:
        for each in alarm_store.new_baseline(connection, station, now_utc, since_utc):
            alerts.on_reprocessed(connection, each)
    _report(
        json,
        {"station": station, "since_utc": f"{since_utc:%Y-%m-%dT%H:%M:%SZ}"},
        f"{station} learns a new baseline from observations after {since_utc:%Y-%m-%d %H:%M} UTC.",
    )


def test_notify(config: ConfigOption = None, json: JsonFlag = False) -> None:
    """Send a test message to each URL of alerts.notify."""
    from moongt_cloud.alerts.recipients import recipients_of
    from moongt_cloud.settings import load_consumer_settings

    recipients = recipients_of(load_consumer_settings(config).alerts.notify)
    if not recipients:
        raise InputError("there is nobody to notify; set alerts.notify and name it with --config")
    failed = [
        recipient.name
        for recipient in recipients
        if not recipient.send("moongt: test", "Alarms will arrive here.", good_news=True)
    ]
    if failed:
        raise InputError(f"{' and '.join(failed)} took no message; check host, port and password")
    _report(json, {"sent": len(recipients)}, f"Test messages sent: {len(recipients)}.")


def _alarm_text(alarm: "Alarm") -> str:
    head = f"{alarm.alarm_id}  {alarm.state}  {alarm.time_utc:%Y-%m-%d %H:%M} UTC"
    return "\n    ".join(map(printable, filter(None, [head, alarm.summary, alarm.evidence])))


def _window_text(window: "MaintenanceWindow") -> str:
    span = f"from {window.start_utc:%Y-%m-%d %H:%M} to {window.end_utc:%Y-%m-%d %H:%M} UTC"
    return printable(f"Maintenance of {window.station} {span}. {window.note}".strip())


def _report(json: bool, document: object, text: str) -> None:
    if json:
        print_json(document)
    else:
        print(text)
