"""Moist air, as an ideal mixture of dry air and water vapour."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from platformdirs import user_cache_path

from analysis.base.arrays import Floats, as_floats
from analysis.base.cache import cache_name, keep, recall
from analysis.physics.fluids.coolprop import ATMOSPHERE, import_quietly
from analysis.physics.fluids.properties import Fluid, Property
from analysis.physics.heat import KELVIN

_MOLAR_MASSES = 0.621945  # of water over that of dry air
_VAPOUR_HEAT_CAPACITY = 1860.0  # J/(kg·K)


@dataclass(frozen=True)
class Air(Fluid):
    """Its tables are of dry air, and that of the density is at `pressure`."""

    pressure: float = ATMOSPHERE  # Pa
    has_own_heat_capacity: bool = False  # the user's table, which is taken as it is
    has_own_density: bool = False

    def moist_heat_capacity(self, temperature: Floats, ratio: Floats | float) -> Floats:
        """Return J/(kg·K) of the mixture, which has `ratio` kg of water to each kg of dry air."""
        dry = self.heat_capacity(temperature)
        if self.has_own_heat_capacity:
            return dry
        return (dry + ratio * _VAPOUR_HEAT_CAPACITY) / (1 + ratio)

    def density_share(self, pressure: Floats | float, ratio: Floats | float) -> Floats | float:
        """Return the mixture's density over that in the table, at any one temperature."""
        if self.has_own_density:
            return 1.0
        return pressure / self.pressure * (1 + ratio) / (1 + ratio / _MOLAR_MASSES)


def standard_pressure(altitude: float) -> float:
    """Return Pa in the standard atmosphere, at an altitude in m."""
    return float(ATMOSPHERE * max(1 - 2.25577e-5 * altitude, 0.0) ** 5.25588)


def humidity_ratio(
    temperature: ArrayLike, humidity: ArrayLike = 100.0, pressure: ArrayLike = ATMOSPHERE
) -> Floats:
    """Return the kg of water vapour that go with each kg of dry air. Heating does not change it.

        w = 0.621945·pw/(p − pw), with pw = φ·pws(T)

    It holds from −80 to 70 °C. Under 0 °C, saturation is over ice.

    Parameters
    ----------
    temperature : T, in °C, at which the humidity was read. With no humidity, the dew point.
    humidity : φ, the relative humidity, in %.
    pressure : p, absolute, in Pa.

    References
    ----------
    ASHRAE Handbook, Fundamentals, Psychrometrics. The saturation pressure pws is CoolProp's.

    Examples
    --------
    >>> print(humidity_ratio(temperature=25, humidity=[50, 100]).round(4))
    [0.0099 0.0202]
    """
    vapour = as_floats(humidity) / 100 * np.exp(_log_saturation_pressure()(temperature))
    return _MOLAR_MASSES * vapour / (as_floats(pressure) - vapour)


@cache
def _log_saturation_pressure() -> Property:
    """It is sampled once and then cached, since CoolProp's import takes seconds."""
    path = user_cache_path("heliorig") / cache_name("CoolProp", __file__)
    with suppress(TypeError):
        return Property(**recall(path))
    import_quietly()
    from CoolProp.CoolProp import HAPropsSI

    celsius = list(map(float, range(-80, 71)))
    pascals = [HAPropsSI("P_w", "T", t + KELVIN, "P", ATMOSPHERE, "R", 1.0) for t in celsius]
    table = Property(celsius, np.log(pascals).tolist())
    keep(path, asdict(table))
    return table
