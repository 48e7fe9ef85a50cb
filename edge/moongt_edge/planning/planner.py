"""Decides whether an observation can start at a given time, and lays all of it out beforehand."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moongt_edge.devices.interfaces import Position
from moongt_edge.mount.guard import Guard, UnsafeMoveError
from moongt_edge.mount.horizon import Horizon
from moongt_edge.mount.pointing import Pointing
from moongt_edge.mount.slew import braking_s, slew_s, travel_deg
from moongt_edge.planning import profiles
from moongt_edge.planning.cable_wrap import turns_that_fit
from moongt_edge.planning.keep_out import KeepOut, name_of
from moongt_edge.planning.layout import Layout, lay_out, moves_s
from moongt_edge.planning.plan import RETRY_S, Plan, RefusedError
from moongt_edge.planning.transit import find_transit
from moongt_edge.settings import AgentSettings
from moongt_edge.site.bookings import Diary
from moongt_edge.site.weather import standard_weather
from moongt_edge.sky.angles import Direction, Values, offset
from moongt_edge.sky.ephemeris import Sky
from moongt_schemas.observation import ReadingKind, Source

NEAR_ZENITH_DEG = 75
"""Above it, 5° aside is a long way round in azimuth, and the air hardly changes with elevation."""
REFERENCE_TURNS_DEG = sorted(range(-160, 161, 10), key=abs)
SPARE = 1.25
"""The gap that an observation needs, over its expected length."""


class Planner:
    def __init__(self, settings: AgentSettings, diary: Diary) -> None:
        self.sky = Sky(settings.station)
        self.profile = profiles.profile_of(settings.schedule)
        mount = settings.mount
        self.guard = Guard(mount, Horizon(mount.horizon), self.sky, settings.keep_out.sun_deg)
        self._settings = settings
        self._diary = diary
        self._keep_out = KeepOut(settings, self.sky, self.profile.keep_out_deg)
        self._pointing = Pointing.of(mount, standard_weather(settings.station.altitude_m, 0))

    def plan(self, time_s: float, start: Position | None = None, step_deg: float = 0.01) -> Plan:
        """For the first source that can be observed, or else the first source's `RefusedError`.

        Without `start`, the dish is taken to be stowed, or else at the source already.
        """
        refusals = []
        for source in self._settings.schedule.sources:
            try:
                return self._plan(source, time_s, start, self.guard_for(source, step_deg))
            except RefusedError as refusal:
                refusals.append(refusal)
        raise RefusedError(str(refusals[0]), min(refusal.retry_s for refusal in refusals))

    def guard_for(self, source: Source, step_deg: float) -> Guard:
        """The Sun is a source only where the configuration allows it; then it is not avoided."""
        sun_deg = 0 if source is Source.SUN else self.guard.sun_deg
        return replace(self.guard, sun_deg=sun_deg, step_deg=step_deg)

    def next_in_view_s(self, from_s: float) -> float | None:
        """When elevation and phase next allow a source, if that is within a day."""
        times_s = from_s + np.arange(0, 86400, 60)
        in_view = np.zeros(times_s.shape, bool)
        for source in self._settings.schedule.sources:
            unmet = self._conditions(source, times_s, self.sky.direction(source, times_s))
            in_view |= ~np.any(list(unmet.values()), axis=0)
        return float(times_s[in_view.argmax()]) if in_view.any() else None

    def _plan(self, source: Source, time_s: float, start: Position | None, guard: Guard) -> Plan:
        mount = self._settings.mount
        start = start or (Position(*mount.stow) if mount.stow else None)
        centre = self.sky.direction(source, time_s)
        self._check_source(source, time_s, centre)
        self._check_diary(time_s, time_s)
        self._check_clear(source, centre, time_s, name_of(source))
        refusals = []
        for layout in self._layouts(source, time_s, start, guard):
            try:
                plan = self._fit(source, layout, time_s, start, guard)
            except RefusedError as refusal:
                refusals.append(refusal)
            else:
                self._check_diary(time_s, plan.end_s)
                return plan
        raise refusals[0]

    def _layouts(
        self, source: Source, time_s: float, start: Position | None, guard: Guard
    ) -> Iterator[Layout]:
        """The ways to arrange the procedure, best first."""
        settings, profile = self._settings, self.profile
        mount, reference_deg = settings.mount, settings.station.reference_elevation_deg
        half_deg = profiles.half_cut_deg(source, settings.beam_deg)
        closing = profiles.closing_reference(profile) if settings.schedule.reference else []
        centre = self.sky.direction(source, time_s)
        there = self._pointing.to_mount(centre, start.az_deg if start else 0)
        arrival_s = time_s + float(slew_s(travel_deg(start or there, there), mount))
        off_deg = max(profile.off_deg, half_deg)
        choices: list[list[tuple[float, float]]] = [[(off_deg, 0)], [(-off_deg, 0)]]
        if centre.el_deg > NEAR_ZENITH_DEG or offset(centre, off_deg, 0)[0] - centre.az_deg > 60:
            choices.insert(0, [(0, -off_deg), (0, off_deg)])
        if profile.name == "transit":
            # Generous, because a transit does not wait for a dish that is late.
            ready_s = time_s + 2 * (arrival_s - time_s) + 60
            found = find_transit(
                self.sky, source, ready_s, half_deg, self._pointing, guard.step_deg
            )
            scan, start_s, fixed = profiles.transit(found.duration_s), found.start_s, found.where
        else:
            scan, start_s, fixed = profiles.cuts(profile, half_deg), arrival_s, None
        for offs_deg in choices:
            steps = [*scan, *profiles.sets(profile, offs_deg), *closing]
            yield lay_out(steps, self.sky, source, start_s, mount, reference_deg, fixed)

    def _fit(
        self, source: Source, layout: Layout, time_s: float, start: Position | None, guard: Guard
    ) -> Plan:
        reference = layout.of_kind(ReadingKind.REF)
        near = ~reference
        self._check_source(source, layout.times_s[near], _part(layout.source, near))
        self._check_azimuth_rate(_part(layout.source, near), layout.times_s[near])
        off_source = f"a position beside {name_of(source)}"
        self._check_clear(source, _part(layout.where, near), layout.times_s[near], off_source)
        self._turns_deg(_part(layout.where, near), source, start)
        refusals = []
        for turn_deg in REFERENCE_TURNS_DEG if reference.any() else [0]:
            turned = layout.with_reference_at(layout.where.az_deg + turn_deg)
            try:
                if reference.any():
                    where, times_s = _part(turned.where, reference), turned.times_s[reference]
                    self._check_clear(source, where, times_s, "the reference position")
                extra_s = np.sum(
                    moves_s(turned.where, guard.mount) - moves_s(layout.where, guard.mount)
                )
                return self._on_mount(source, turned, time_s, float(extra_s), start, guard)
            except RefusedError as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def _on_mount(
        self,
        source: Source,
        layout: Layout,
        time_s: float,
        extra_s: float,
        start: Position | None,
        guard: Guard,
    ) -> Plan:
        az_deg, el_deg = (axis.tolist() for axis in self._pointing.axes_deg(layout.where))
        times_s, refusals = layout.times_s.tolist(), []
        for turn_deg in self._turns_deg(layout.where, source, start):
            positions = [Position(az + turn_deg, el) for az, el in zip(az_deg, el_deg, strict=True)]
            found = start or positions[0]
            try:
                slews_s = _long_slews_s(guard, found, positions, time_s, times_s)
                park, hand_back_s = self._parking(guard, found, positions, times_s[-1])
            except UnsafeMoveError as refusal:
                refusals.append(RefusedError(f"a slew {refusal.rule}"))
                continue
            busy_s = times_s[-1] - time_s + extra_s + slews_s
            end_s = time_s + min(SPARE * busy_s, busy_s + 300) + hand_back_s + 10
            return Plan(source, time_s, end_s, layout.steps, positions, times_s, park, hand_back_s)
        raise refusals[0]

    def _parking(
        self, guard: Guard, start: Position, positions: list[Position], time_s: float
    ) -> tuple[Position, float]:
        """Where the dish ends, and the longest way there. Without a way back it is not taken."""
        mount = self._settings.mount
        park = Position(*mount.stow) if mount.stow else guard.nearest_allowed(start)
        farthest = max(positions, key=lambda position: travel_deg(position, park))
        routes_s = (
            guard.route_s(position, guard.route(position, park, time_s))
            for position in (farthest, positions[-1])
        )
        return park, SPARE * max(routes_s) + braking_s(mount) + 5

    def _turns_deg(self, where: Direction, source: Source, start: Position | None) -> list[int]:
        mount = self._settings.mount
        az_deg, el_deg = self._pointing.axes_deg(where)
        if el_deg.min() < mount.min_el_deg or el_deg.max() > mount.max_el_deg:
            raise RefusedError("the pattern leaves the mount's elevation limits")
        # Room for the peak-up, and for running late.
        spare_deg = 1 + profiles.half_cut_deg(source, self._settings.beam_deg)
        low_deg, high_deg = az_deg.min() - spare_deg, az_deg.max() + spare_deg
        from_deg = start.az_deg if start else (mount.min_az_deg + mount.max_az_deg) / 2
        if turns_deg := turns_that_fit(low_deg, high_deg, from_deg, mount):
            return turns_deg
        raise RefusedError("the observation does not fit in one turn of the cable wrap")

    def _conditions(self, source: Source, time_s: Values, where: Direction) -> dict[str, Values]:
        """Each reason to refuse a source, and where it holds."""
        schedule, name = self._settings.schedule, name_of(source)
        unmet = {}
        if source is Source.MOON:
            phase_deg = self.sky.moon_phase_deg(time_s)
            outside = (phase_deg < schedule.min_phase_deg) | (phase_deg > schedule.max_phase_deg)
            unmet["the Moon's phase is outside the window"] = outside
        floor_deg, ceiling_deg = schedule.min_elevation_deg, schedule.max_elevation_deg
        unmet[f"{name} is below {floor_deg:g}°"] = where.el_deg < floor_deg
        unmet[f"{name} is above {ceiling_deg:g}°"] = where.el_deg > ceiling_deg
        return unmet

    def _check_source(self, source: Source, time_s: Values, where: Direction) -> None:
        for reason, holds in self._conditions(source, time_s, where).items():
            if np.any(holds):
                raise RefusedError(reason)

    def _check_azimuth_rate(self, track: Direction, times_s: Values) -> None:
        rates_deg_s = np.abs(np.diff(track.az_deg) / np.diff(times_s))
        if rates_deg_s.max() > self._settings.mount.speed_deg_s / 4:
            raise RefusedError("azimuth changes too fast for the mount")

    def _check_clear(self, source: Source, where: Direction, time_s: Values, what: str) -> None:
        if intruder := self._keep_out.intruder(source, where, time_s):
            raise RefusedError(f"{what} is too near {intruder}")

    def _check_diary(self, start_s: float, end_s: float) -> None:
        if booked := self._diary.near(start_s, end_s):
            free_in_s = booked.end_s + self._diary.margin_s + 1 - start_s
            raise RefusedError(f"{booked.name} is booked", min(free_in_s, RETRY_S))


def _part(direction: Direction, chosen: Values) -> Direction:
    return Direction(direction.az_deg[chosen], direction.el_deg[chosen])


def _long_slews_s(
    guard: Guard, start: Position, positions: list[Position], start_s: float, times_s: list[float]
) -> float:
    """Tries each long slew on the guard. Returns the time that detours add."""
    added_s, at, at_s = 0.0, start, start_s
    for position, time_s in zip(positions, times_s, strict=True):
        if at is start or travel_deg(at, position) > 2:
            route = guard.route(at, position, at_s)
            added_s += max(0, guard.route_s(at, route) - (time_s - at_s))
        at, at_s = position, time_s
    return added_s
