"""Tries everything that the agent depends on, without moving the dish."""

import math
import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from moongt_edge.clock import Clock
from moongt_edge.devices.factory import make_rotator
from moongt_edge.devices.interfaces import DeviceError
from moongt_edge.interruption import InterruptionError
from moongt_edge.mount.dish import Dish
from moongt_edge.planning.keep_out import name_of
from moongt_edge.planning.planner import Planner
from moongt_edge.planning.profiles import too_coarse
from moongt_edge.planning.windows import look_ahead
from moongt_edge.service.assembly import analyser_of, open_outbox
from moongt_edge.service.board import utc
from moongt_edge.service.journal import Journal
from moongt_edge.settings import AgentSettings
from moongt_edge.simulator_clock import make_clock
from moongt_edge.site.interlock import Interlock, inhibit_reason
from moongt_edge.site.weather import standard_weather
from moongt_edge.sky.ephemeris import DAY_S, earth_rotation_note
from moongt_schemas.errors import InputError
from moongt_schemas.observation import Source
from moongt_schemas.service.link import Link, probe
from moongt_schemas.weather import Weather

LISTEN_S = 5
LOOK_AHEAD_DAYS = 31
MIN_ABOVE_FLOOR_DB = 15
HIGHEST_HIGH_HPA = 45


@dataclass(frozen=True)
class Finding:
    name: str
    ok: bool
    detail: str


def check_station(settings: AgentSettings) -> Iterator[Finding]:
    with closing(make_clock(settings.clock)) as clock, ExitStack() as held:
        checks = _Checks(settings, clock, held)
        for check in (
            checks.clock,
            checks.storage,
            checks.broker,
            checks.inhibit,
            checks.bookings,
            checks.weather,
            checks.rotator,
            checks.analyser,
            checks.sky,
        ):
            yield _finding(check)


def _finding(check: Callable[[], str]) -> Finding:
    try:
        return Finding(check.__name__, True, check())
    except (InputError, DeviceError, InterruptionError) as error:
        return Finding(check.__name__, False, str(error))


def _refuse(problem: str | None) -> None:
    if problem:
        raise InputError(problem)


def _doubt_about(report: Weather, settings: AgentSettings) -> str | None:
    usual_hpa = standard_weather(settings.station.altitude_m, 0).pressure_hpa
    if report.pressure_hpa > usual_hpa + HIGHEST_HIGH_HPA:
        return (
            f"{report.pressure_hpa:g} hPa is too much for station.altitude_m; report the "
            "station's own pressure, not that at sea level"
        )
    if report.humidity_pct <= 1:
        return f"humidity_pct is {report.humidity_pct:g}; report it in per cent"
    if Source.SUN in settings.schedule.sources and report.solar_flux_sfu is None:
        return "G/T on the Sun needs the day's flux; put solar_flux_sfu in the weather report"
    return None


class _Checks:
    """Each returns what it found, or raises what to mend."""

    def __init__(self, settings: AgentSettings, clock: Clock, held: ExitStack) -> None:
        self._settings = settings
        self._clock = clock
        self._held = held
        self._interlock = Interlock(settings, clock)
        self._planner = Planner(settings, self._interlock.diary)
        self._alone = False
        self._step_deg = 0.01

    def clock(self) -> str:
        _refuse(self._clock.problem())
        whose = "the simulator's clock" if self._settings.clock.simulator else "the system clock"
        note = earth_rotation_note(datetime.now(UTC))
        return f"{whose} reads {utc(self._clock.now()):%Y-%m-%d %H:%M:%S} UTC; {note}"

    def storage(self) -> str:
        # Held to the end, so that no agent can start on the devices meanwhile.
        outbox = self._held.enter_context(closing(open_outbox(self._settings)))
        self._alone = True
        _refuse(outbox.room_problem())
        if Journal(self._settings.state_dir).memory.paused:
            raise InputError("the agent was paused by a remote command; send `resume`")
        return f"{outbox.backlog()} messages await delivery in {self._settings.state_dir}"

    def broker(self) -> str:
        broker = self._settings.broker
        probe(broker)
        self._listen()
        found = f"{broker.host}:{broker.port} accepts the connection"
        if broker.username not in (None, self._settings.station.id):
            found += "; but an account from `moongt enrol` works only if it is named as station.id"
        return found

    def inhibit(self) -> str:
        path = self._interlock.inhibit_file
        _refuse(inhibit_reason(path))
        return f"not inhibited; create {path} to keep the dish still"

    def bookings(self) -> str:
        diary, bookings = self._interlock.diary, self._settings.bookings
        _refuse(diary.problem(self._clock.now()))
        if not (bookings.file or bookings.topic):
            return "no list is configured, so the dish is taken to be free at all times"
        booked = diary.during(self._clock.now(), math.inf)
        ahead = f"{booked.name} at {utc(booked.start_s):%Y-%m-%d %H:%M} UTC" if booked else "none"
        return f"read from {diary.feed.where}; next: {ahead}"

    def weather(self) -> str:
        now_s, weather = self._clock.now(), self._interlock.weather
        _refuse(weather.problem(now_s))
        report = weather.in_force(now_s)
        _refuse(_doubt_about(report, self._settings))
        wind = "no wind gate" if report.wind_m_s is None else f"wind {report.wind_m_s:g} m/s"
        rain = "no rain gate" if report.rain_mm_h is None else f"rain {report.rain_mm_h:g} mm/h"
        air = f"{report.temperature_c:.1f} °C, {report.humidity_pct:.0f} %"
        return f"{report.origin}: {air}, {report.pressure_hpa:.0f} hPa, {wind}, {rain}"

    def rotator(self) -> str:
        settings = self._settings
        rotator = self._held.enter_context(closing(make_rotator(settings.rotator)))
        self._require_free_devices()
        dish = Dish(rotator, self._planner.guard, self._clock, settings.beam_deg)
        identity, at = dish.connect(), dish.position()
        self._step_deg = dish.guard.step_deg
        _refuse(too_coarse(settings.schedule.profile, dish.resolution_deg, settings.beam_deg))
        where = f"azimuth {at.az_deg:g}°, elevation {at.el_deg:g}°"
        return f"{identity} stands at {where} and moves in steps of {self._step_deg:g}°"

    def analyser(self) -> str:
        analyser = self._held.enter_context(closing(analyser_of(self._settings)))
        self._require_free_devices()
        profile = self._planner.profile
        analyser.open()
        try:
            instrument = analyser.configure(profile.measurement)
            sample = analyser.measure(profile.reading_s)
        except DeviceError:
            with suppress(DeviceError):
                analyser.restore()
            raise
        analyser.restore()
        reads = f"{instrument.identity} reads {sample.power_dbm:.2f} dBm"
        if sample.overloaded:
            raise InputError(f"{reads} and is overloaded; raise analyser.attenuation_db")
        floor_dbm = instrument.floor_dbm
        if floor_dbm is not None and sample.power_dbm - floor_dbm < MIN_ABOVE_FLOOR_DB:
            return f"{reads}, under {MIN_ABOVE_FLOOR_DB} dB above its floor; more gain would help"
        return reads

    def sky(self) -> str:
        now_s, lasted_s = self._clock.now(), Counter[str]()
        to_s = now_s + LOOK_AHEAD_DAYS * DAY_S
        for span in look_ahead(self._planner, now_s, to_s, self._step_deg):
            if span.plan:
                when = f"{utc(span.start_s):%Y-%m-%d %H:%M} UTC"
                return f"{name_of(span.plan.source)} can next be observed at {when}"
            lasted_s[span.reason] += round(span.end_s - span.start_s)
        reasons = "; ".join(reason for reason, _ in lasted_s.most_common(4))
        raise InputError(f"nothing can be observed in {LOOK_AHEAD_DAYS} days: {reasons}")

    def _require_free_devices(self) -> None:
        """Opening a port can reset a controller, and setting an analyser spoils a pass."""
        now_s, diary = self._clock.now(), self._interlock.diary
        if not self._alone:
            raise InputError("not tried, because an agent may be using it; see `storage`")
        if booked := diary.near(now_s, now_s + 60):
            raise InputError(f"not tried, because {booked.name} is booked; try again after it")
        if diary.problem(now_s):
            raise InputError("not tried, because a pass may be going on; see `bookings`")

    def _listen(self) -> None:
        """For the retained weather and bookings."""
        feeds = self._interlock.feeds_by_topic
        if not feeds:
            return

        def hear(topic: str, payload: bytes, _retained: bool) -> None:
            if topic in feeds:
                feeds[topic].hear(topic, payload)

        name = f"moongt-check-{secrets.token_hex(4)}"
        link = Link(
            self._settings.broker, name, list(feeds), on_message=hear, on_connect=lambda: None
        )
        with closing(link):
            link.start()
            deadline_s = time.monotonic() + LISTEN_S
            while time.monotonic() < deadline_s and any(f.latest().problem for f in feeds.values()):
                time.sleep(0.05)
