"""The horizon mask."""

from collections.abc import Sequence

import numpy as np

from moongt_edge.sky.angles import Values


class Horizon:
    """Points joined by straight lines, closed through north. Two at one azimuth make a wall."""

    def __init__(self, points: Sequence[tuple[float, float]]) -> None:
        self._points = sorted(points, key=lambda point: point[0])
        turns = [(az + turn, el) for turn in (-360, 0, 360) for az, el in self._points]
        self._az_deg, self._el_deg = np.transpose(turns or [(0, -90)])

    def elevation_deg(self, az_deg: Values) -> Values:
        return np.interp(az_deg % 360, self._az_deg, self._el_deg)

    def highest_deg(self, min_az_deg: float, max_az_deg: float) -> float:
        width_deg = max_az_deg - min_az_deg
        within = (el for az, el in self._points if (az - min_az_deg) % 360 <= width_deg)
        return float(max(self.elevation_deg(min_az_deg), self.elevation_deg(max_az_deg), *within))
