"""How far the air lifts a radio source."""

import math

from moongt_edge.sky.angles import Values, maths
from moongt_schemas.weather import Weather


def refractivity(weather: Weather) -> float:
    """N = 77.6 (P + 4810 e / T) / T in millionths, with pressures in hPa and T in kelvin.

    The water-vapour term e has no optical counterpart, so Skyfield's refraction does not serve.
    """
    celsius = weather.temperature_c
    vapour_hpa = weather.humidity_pct / 100 * 6.112 * math.exp(17.5 * celsius / (celsius + 241))
    kelvin = celsius + 273.15
    return 77.6 * (weather.pressure_hpa + 4810 * vapour_hpa / kelvin) / kelvin


def lift_deg(airless_el_deg: Values, refractivity: float) -> Values:
    """N cot(h + 10.3 / (h + 5.11)): Sæmundsson's curve, scaled to the radio refractivity N.

    Within 3 % of ERFA's from 10° up. Below the horizon it keeps the horizon's value.
    """
    m = maths(airless_el_deg)
    el_deg = m.maximum(airless_el_deg, 0)
    bent_deg = m.minimum(el_deg + 10.3 / (el_deg + 5.11), 90)
    return m.degrees(refractivity * 1e-6 / m.tan(m.radians(bent_deg)))
