"""The fleet as a table in a terminal."""

from datetime import datetime

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from moongt_cloud.views import text
from moongt_cloud.views.fleet import Condition, Fleet, StationSummary
from moongt_schemas.alarm import Alarm, AlarmState

_STYLES = {Condition.ALARM: "bold red", Condition.ATTENTION: "yellow", Condition.OK: "green"}
_FIGURES = ("Margin\ndB", "G/T at ref.\ndB/K", "Change\ndB", "Result\nUTC", "Heard")
_UNWRAPPED_COLUMNS = 10_000


def print_fleet(fleet: Fleet, now_utc: datetime) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _UNWRAPPED_COLUMNS
    if not fleet.stations:
        console.print("No station has been heard yet.")
        return
    table = Table(
        Column("Station", overflow="fold"),
        Column("Condition", no_wrap=True),
        *(Column(title, justify="right", no_wrap=True) for title in _FIGURES),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for station in fleet.stations:
        condition = Text(station.condition.label, _STYLES.get(station.condition, ""))
        table.add_row(station.id, condition, *_figures(station, now_utc))
    console.print(table)
    counts = ", ".join(f"{amount} {each}" for each, amount in fleet.counts.items())
    console.print(f"\n{text.count(len(fleet.stations), 'station')}: {counts}.")
    for note in _notes(fleet):
        console.print(text.printable(note))


def _figures(station: StationSummary, now_utc: datetime) -> list[str]:
    heard = text.age(now_utc - station.heard_utc) if station.heard_utc else text.MISSING
    if (result := station.result) is None:
        return [*[text.MISSING] * 4, heard]
    gt_ref = text.number(result.published_gt_ref_dbk)
    if result.published_gt_ref_dbk is not None:
        gt_ref += f" ± {text.number(result.published_uncertainty_db)}"
    margin, change = text.signed(result.margin_db), text.signed(station.change_db)
    return [margin, gt_ref, change, f"{result.time_utc:%Y-%m-%d}", heard]


def _notes(fleet: Fleet) -> list[str]:
    notes = [_alarm_line(alarm) for alarm in fleet.alarms]
    for station in fleet.stations:
        notes += map(_alarm_line, station.alarms)
        if station.condition in (Condition.ATTENTION, Condition.WAITING):
            notes.append(f"{station.id}: {station.reason}")
    return notes


def _alarm_line(alarm: Alarm) -> str:
    seen = " (acknowledged)" if alarm.state is AlarmState.ACKNOWLEDGED else ""
    return f"{alarm.alarm_id}{seen}: {alarm.summary}"
