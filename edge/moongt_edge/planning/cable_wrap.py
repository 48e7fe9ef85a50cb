"""One turn of the cable wrap for a whole observation."""

import math

from moongt_edge.settings import MountSettings


def turns_that_fit(
    min_az_deg: float, max_az_deg: float, from_az_deg: float, mount: MountSettings
) -> list[int]:
    """Each multiple of 360° that brings this range within the limits, the shortest slew first."""
    first = math.ceil((mount.min_az_deg - min_az_deg) / 360)
    last = math.floor((mount.max_az_deg - max_az_deg) / 360)
    middle_deg = (min_az_deg + max_az_deg) / 2
    turns_deg = (360 * turn for turn in range(first, last + 1))
    return sorted(turns_deg, key=lambda turn_deg: abs(middle_deg + turn_deg - from_az_deg))
