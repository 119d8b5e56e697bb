"""The long-wave irradiance of a room and of the sky, and the water in their air."""

import math

from sim_hardware.physics.specimens import KELVIN, STEFAN_BOLTZMANN

LAMP_GLASS = 0.03  # long-wave from the lamps' warm glass, as a share of their light
ROOM_DEW_POINT = 10.0  # °C
OVERCAST = 0.97  # the emittance of a sky that is full of low cloud


def radiated(celsius: float) -> float:
    return STEFAN_BOLTZMANN * (celsius + KELVIN) ** 4


def vapour_pressure(dew_point: float) -> float:
    """Return hPa, after Buck."""
    return 6.1121 * math.exp((18.678 - dew_point / 234.5) * dew_point / (257.14 + dew_point))


def under_the_sky(t_amb: float, dew_point: float, cloud: float, up: float) -> float:
    """Return W/m² on a plane whose normal has this upward part. The ground is as warm as the air.

    The clear sky is Brutsaert's, so that an estimate by another formula has a real error.
    """
    clear = 1.24 * math.pow(vapour_pressure(dew_point) / (t_amb + KELVIN), 1 / 7)
    sky = clear + cloud * (OVERCAST - clear)
    return radiated(t_amb) * (sky * (1 + up) + (1 - up)) / 2
