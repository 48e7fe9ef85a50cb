"""The five procedures, each as a list of places to read the power."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from moongt_edge.devices.interfaces import MeasurementPlan
from moongt_edge.settings import ScheduleSettings
from moongt_schemas.observation import ReadingKind, Source

ON, OFF, REF = ReadingKind.ON, ReadingKind.OFF, ReadingKind.REF

RADIUS_DEG = {Source.MOON: 0.28, Source.SUN: 0.3, Source.CAS_A: 0.04}
CUT_POINTS = 41
TRANSIT_POINTS = 121


class Step(NamedTuple):
    kind: ReadingKind
    integration_s: float
    across_deg: float = 0
    """From the source, on the sky, toward greater azimuth."""
    up_deg: float = 0
    not_before_s: float = 0
    """Counted from the first reading that is not part of a cut."""


@dataclass(frozen=True)
class Profile:
    name: str
    measurement: MeasurementPlan
    cut_s: float
    """Integration at each point of a cut."""
    reading_s: float
    """Integration of an on, off or reference reading."""
    sets: int
    one_set: tuple[ReadingKind, ...]
    off_deg: float = 5
    set_every_s: float = 0
    keep_out_deg: float = 0
    """From other sources, where the procedure asks for more than the station's setting."""


PROFILES = {
    profile.name: profile
    for profile in (
        # On, off, off, on cancels a linear drift of gain, and halves the slews.
        Profile("fast", MeasurementPlan(1e6), 0.3, 1, 2, (ON, OFF, OFF, ON)),
        # Šekuljica et al. 2017, table 2: ten sweeps of 100 ms.
        Profile("esa", MeasurementPlan(100e3, 10, 10), 1, 1, 6, (ON, OFF, REF)),
        # Šekuljica's notes: ten sweeps of 50 ms. The circle holds their box of 7° by 5°.
        Profile(
            "hourly", MeasurementPlan(300e3, 10, 10), 0.5, 0.5, 12, (ON, OFF, REF), 5, 300, 8.6
        ),
        # Monstein and Battaglia: two minutes on, two off. The dish is re-aimed every 10 s.
        Profile("beam_switching", MeasurementPlan(1e6), 2, 10, 30, (ON,) * 12 + (OFF,) * 12, 7),
        # Cold sky after the drift, for the reference to be compared with.
        Profile("transit", MeasurementPlan(1e6), 0, 2, 2, (OFF,)),
    )
}


def profile_of(schedule: ScheduleSettings) -> Profile:
    profile = PROFILES[schedule.profile]
    rbw_hz = schedule.rbw_hz or profile.measurement.rbw_hz
    return replace(
        profile,
        measurement=replace(profile.measurement, rbw_hz=rbw_hz),
        sets=schedule.sets or profile.sets,
        one_set=tuple(kind for kind in profile.one_set if schedule.reference or kind is not REF),
    )


def half_cut_deg(source: Source, beam_deg: float) -> float:
    """Far enough from the centre to pass the shoulders of a defocused beam and reach cold sky."""
    return RADIUS_DEG[source] + 3.3 * beam_deg


def cuts(profile: Profile, half_deg: float) -> list[Step]:
    offsets_deg = np.linspace(-half_deg, half_deg, CUT_POINTS).tolist()
    return [
        *(Step(ReadingKind.SCAN_AZ, profile.cut_s, across_deg=x) for x in offsets_deg),
        *(Step(ReadingKind.SCAN_EL, profile.cut_s, up_deg=y) for y in offsets_deg),
    ]


def sets(profile: Profile, offs_deg: list[tuple[float, float]]) -> Iterator[Step]:
    """Successive sets take their off position, (across, up), from `offs_deg` in turn."""
    for number in range(profile.sets):
        for kind in profile.one_set:
            across_deg, up_deg = offs_deg[number % len(offs_deg)] if kind is OFF else (0, 0)
            yield Step(kind, profile.reading_s, across_deg, up_deg, number * profile.set_every_s)


def transit(duration_s: float) -> list[Step]:
    interval_s = duration_s / (TRANSIT_POINTS - 1)
    integration_s = min(0.6 * interval_s, 10)
    return [
        Step(ReadingKind.TRANSIT, integration_s, not_before_s=number * interval_s)
        for number in range(TRANSIT_POINTS)
    ]


def closing_reference(profile: Profile) -> list[Step]:
    """One visit at the end, for a procedure whose sets hold none."""
    return [] if REF in profile.one_set else [Step(REF, profile.reading_s)] * 2


def too_coarse(profile_name: str, resolution_deg: float, beam_deg: float) -> str | None:
    if profile_name == "transit" or resolution_deg <= beam_deg / 3:
        return None
    return (
        f"the rotator's steps of {resolution_deg:g}° are too coarse for a beam of {beam_deg:.2f}°; "
        'set schedule.profile = "transit", a drift scan that needs no fine steps'
    )
