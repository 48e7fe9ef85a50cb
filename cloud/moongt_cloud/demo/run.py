"""The course of the demo."""

import contextlib
import dataclasses
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console
from sqlalchemy import Engine

from moongt_cloud.demo import outcome
from moongt_cloud.demo.chain import LOOPBACK, Chain
from moongt_cloud.demo.children import Children
from moongt_cloud.demo.display import FleetProgress, show_outcome
from moongt_cloud.demo.fleet import END_UTC, FLEET, START_UTC
from moongt_cloud.store.alarm_store import alarm_history
from moongt_cloud.store.database import open_database
from moongt_schemas.service.command_line import print_json


def run_demo(data_dir: Path | None, *, headless: bool, as_json: bool) -> None:
    news = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
    news.print(
        f"Simulating {(END_UTC - START_UTC).days} days at {len(FLEET)} stations."
        " Two of them will go wrong, and moongt is not told which."
    )
    with _folder(data_dir) as folder, Children() as children:
        chain = Chain(folder, children, web=not headless)
        places = [
            f"Topics:   mosquitto_sub -h {LOOPBACK} -p {chain.broker_port} -v"
            " -t 'moongt/v1/+/result' -t 'moongt/v1/+/alarm/+'",
            f"Record:   moongt status --database {chain.database}",
            *([] if headless else [f"Web page: {chain.web_url}"]),
        ]
        news.print("", *places, "", sep="\n")
        engine = open_database(chain.database)
        _observe(chain, children, engine, news)
        _report(chain, engine, as_json=as_json)
        engine.dispose()
        if not headless:
            chain.start_agents()
            news.print("", *places, "The stations go on in real time. Ctrl-C ends it.", sep="\n")
            _idle(children)


@contextlib.contextmanager
def _folder(data_dir: Path | None) -> Iterator[Path]:
    if data_dir is None:
        with tempfile.TemporaryDirectory(prefix="moongt-demo-") as name:
            yield Path(name)
        return
    data_dir.mkdir(parents=True, exist_ok=True)
    in_use = any(data_dir.iterdir())
    yield Path(tempfile.mkdtemp(prefix="run-", dir=data_dir) if in_use else data_dir).absolute()


def _observe(chain: Chain, children: Children, engine: Engine, news: Console) -> None:
    agents = chain.start_agents(until_utc=END_UTC)

    def finished() -> bool:
        # An agent ends only when the consumer has stored all that it sent.
        ended = [agent.process.poll() == 0 for agent in agents]
        with engine.connect() as connection:
            reduced = outcome.all_reduced(connection)
            for station, done in zip(FLEET, ended, strict=True):
                progress.show(station.id, outcome.results_of(connection, station.id), done=done)
        return all(ended) and reduced

    with FleetProgress(news) as progress:
        children.wait_until(finished, "the simulated days to pass")


def _report(chain: Chain, engine: Engine, *, as_json: bool) -> None:
    with engine.connect() as connection:
        stations = [outcome.outcome_of(connection, chain, station) for station in FLEET]
        alarms = alarm_history(connection)  # Cleared ones too, so that a false one cannot hide.
    if as_json:
        print_json(
            {
                "stations": [dataclasses.asdict(station) for station in stations],
                "alerts": [alarm.model_dump(mode="json") for alarm in alarms],
            }
        )
    else:
        show_outcome(Console(highlight=False), stations, alarms)


def _idle(children: Children) -> None:
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            children.check()
            time.sleep(1)
