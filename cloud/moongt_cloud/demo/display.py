"""What the demo shows in a terminal."""

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table
from rich.text import Text

from moongt_cloud.demo.fleet import END_UTC, FLEET, START_UTC
from moongt_cloud.demo.outcome import StationOutcome
from moongt_schemas.alarm import Alarm
from moongt_schemas.result import Result


class FleetProgress(Progress):
    """A bar of simulated time for each station."""

    def __init__(self, console: Console) -> None:
        columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[news]}")
        super().__init__(*columns, console=console, refresh_per_second=4)
        self._bars = {s.id: self.add_task(s.id, total=1, news="starting") for s in FLEET}

    def show(self, station: str, results: list[Result], *, done: bool) -> None:
        if not results:
            return
        last = results[-1]
        news = f"{last.time_utc:%d %b %H:%M}  {len(results):2} observations"
        if last.gt_dbk is not None:
            news += f"  {last.gt_dbk:.2f} dB/K"
        share = 1 if done else (last.time_utc - START_UTC) / (END_UTC - START_UTC)
        self.update(self._bars[station], completed=share, news=news)


def show_outcome(console: Console, stations: list[StationOutcome], alarms: list[Alarm]) -> None:
    table = Table(title="G/T at the last observation, dB/K", box=box.SIMPLE_HEAD)
    table.add_column("Station")
    for heading in ("Measured", "True", "Error", "Published method"):
        table.add_column(heading, justify="right")
    table.add_column("Fault put in")
    for station in stations:
        fault = (station.fault or "none").replace("_", " ")
        table.add_row(station.id, *_figures(station), fault)
    console.print()
    console.print(table)
    for alarm in alarms:
        console.print(Text.assemble((f"ALERT {alarm.station}", "bold red"), f"  {alarm.summary}"))
    if not alarms:
        console.print("No alert was raised.")


def _figures(station: StationOutcome) -> list[str]:
    if station.gt_dbk is None or station.true_gt_dbk is None:
        return ["no result", "", "", ""]
    return [
        f"{station.gt_dbk:.2f} ± {station.uncertainty_db:.2f}",
        f"{station.true_gt_dbk:.2f}",
        f"{station.gt_dbk - station.true_gt_dbk:+.2f}",
        "" if station.published_gt_dbk is None else f"{station.published_gt_dbk:.2f}",
    ]
