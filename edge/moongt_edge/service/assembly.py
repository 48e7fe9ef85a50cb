"""Puts an agent together from its settings, and takes it apart again."""

import logging
import math
import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime

from moongt_edge.clock import Clock
from moongt_edge.delivery.outbox import MIB, Outbox
from moongt_edge.delivery.uplink import Uplink
from moongt_edge.devices.factory import make_analyser, make_rotator
from moongt_edge.devices.interfaces import Analyser, Rotator
from moongt_edge.mount.dish import Dish
from moongt_edge.observing.meter import Meter
from moongt_edge.planning.planner import Planner
from moongt_edge.service.agent import Agent
from moongt_edge.service.board import Board
from moongt_edge.service.commands import Commands
from moongt_edge.service.journal import Journal
from moongt_edge.service.observer import Observer
from moongt_edge.service.permission import Permission
from moongt_edge.service.watchdog import Watchdog, notify
from moongt_edge.settings import AgentSettings
from moongt_edge.simulator_clock import make_clock
from moongt_edge.site.interlock import Interlock
from moongt_edge.sky.ephemeris import earth_rotation_note
from moongt_schemas.errors import InputError
from moongt_schemas.topics import Channel

log = logging.getLogger(__name__)

LAST_DRAIN_S = 2
"""After a signal. What is left stays in the outbox for the next start."""


def serve(settings: AgentSettings, until: datetime | None) -> None:
    """Runs until a signal, or until `until` has passed and every reading has been delivered."""
    rotator = make_rotator(settings.rotator)
    with (
        closing(make_clock(settings.clock)) as clock,
        closing(open_outbox(settings)) as outbox,
        assemble(settings, clock, rotator, analyser_of(settings), outbox) as agent,
    ):
        permission = agent.permission

        def on_signal(*_: object) -> None:
            permission.signals += 1

        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, on_signal)
        with _connected(settings, outbox, permission):
            notify("READY=1")
            log.info("%s", earth_rotation_note(datetime.now(UTC)))
            agent.run(until.timestamp() if until else math.inf)
            if outbox.backlog() and not permission.signals:
                log.info("waiting until all is delivered; Ctrl-C keeps the rest for the next start")
            while outbox.backlog() and not permission.signals:
                permission.watchdog.feed()
                time.sleep(0.05)
            notify("STOPPING=1")


def open_outbox(settings: AgentSettings) -> Outbox:
    """Only one process can hold it, which also keeps a second agent off the dish."""
    try:
        settings.state_dir.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create {settings.state_dir}: {error.strerror}") from None
    outbox = Outbox(settings.state_dir / "outbox.db", max_bytes=int(settings.outbox_max_mib * MIB))
    if (owner := outbox.waiting_station_id()) not in (None, settings.station.id):
        outbox.close()
        raise InputError(
            f"{settings.state_dir} holds undelivered readings of the station {owner!r}; deliver "
            "them under that station.id first, or choose another state_dir"
        )
    return outbox


def analyser_of(settings: AgentSettings) -> Analyser:
    rf_hz = settings.station.frequency_hz
    return make_analyser(settings.analyser, rf_hz=rf_hz, state_dir=settings.state_dir)


@contextmanager
def assemble(
    settings: AgentSettings, clock: Clock, rotator: Rotator, analyser: Analyser, outbox: Outbox
) -> Iterator[Agent]:
    journal = Journal(settings.state_dir)
    board = Board(settings, clock.now())
    interlock = Interlock(settings, clock)
    planner = Planner(settings, interlock.diary)
    commands = Commands(journal, board, enabled=settings.remote_commands)
    watchdog = Watchdog(settings.state_dir / "alive")
    permission = Permission(interlock, clock, commands, journal, board, watchdog)
    with closing(rotator), closing(Meter(analyser)) as meter:
        dish = Dish(rotator, planner.guard, clock, settings.beam_deg)
        yield Agent(Observer(settings, planner, dish, meter, outbox, permission))


@contextmanager
def _connected(settings: AgentSettings, outbox: Outbox, permission: Permission) -> Iterator[None]:
    interlock, board = permission.interlock, permission.board
    station_id = settings.station.id
    handlers = {
        settings.broker.topics.of(station_id, Channel.COMMAND): permission.commands.hear,
        **{topic: feed.hear for topic, feed in interlock.feeds_by_topic.items()},
    }
    uplink = Uplink(outbox, settings.broker, station_id, status=board.status, handlers=handlers)
    board.on_change, board.on_event = uplink.status_changed, uplink.publish_event
    interlock.diary.listening = lambda: uplink.connected
    uplink.start()
    try:
        yield
    finally:
        uplink.close(LAST_DRAIN_S)
