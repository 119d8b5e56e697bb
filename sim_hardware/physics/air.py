"""An air heater, and what a rig for air has in place of a liquid, a pump and a bath."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.physics.fluids import Fluid, Property
from sim_hardware.physics.specimens import KELVIN, Cover, Profile, Specimen, Surroundings

WATER = 0.009  # kg in each kg of the moist air
DRY_AIR, VAPOUR = 287.05, 461.52  # gas constants, in J/(kg·K)
VAPOUR_HEAT_CAPACITY = 1870.0  # J/(kg·K)
STATED_AT = 12.0  # W/(m²K) of ṁ·cp/A
STILL_AIR = 3.0  # W/(m²K) from the plate, with no flow
_MAGNUS = 611.2, 17.62, 243.12  # Pa, and °C in the last


@dataclass(frozen=True)
class AirSpecimen(Specimen):
    """Forced convection gives `plate_to_fluid` at STATED_AT. Ambient air leaks in at the inlet."""

    leak: float = 0.0  # share of the inlet's flow

    def conductances(
        self, layers: Sequence[Profile], around: Surroundings
    ) -> list[Profile | float]:
        turbulent = self.plate_to_fluid * math.pow(around.capacity_rate / STATED_AT, 0.8)
        return [STILL_AIR + turbulent, *super().conductances(layers, around)[1:]]

    def past_the_leak(self, around: Surroundings) -> Surroundings:
        mixed = (around.t_in + self.leak * around.t_amb) / (1 + self.leak)
        return around._replace(t_in=mixed, capacity_rate=(1 + self.leak) * around.capacity_rate)


# One cover over a selective plate, with the air beneath it. The duct's floor goes with the air.
AIR_HEATER = AirSpecimen(
    0.82, 0.11, 14.0, 1.3, 900.0, 2400.0, (Cover(5000.0, 3.2, 0.12),), leak=0.04
)


@dataclass(frozen=True)
class Ducts:
    """The air in them holds as much water as the room's."""

    pressure: float  # Pa
    is_closed: bool = False  # the air comes back, through a cooler
    nozzle_area: float = 1.0  # m², effective

    def filled_with(self, dry: Fluid) -> Fluid:
        table = dry.heat_capacity
        moist = [(1 - WATER) * value + WATER * VAPOUR_HEAT_CAPACITY for value in table.values]
        celsius = list(map(float, range(-70, 400)))
        constant = (1 - WATER) * DRY_AIR + WATER * VAPOUR
        density = [self.pressure / (constant * (t + KELVIN)) for t in celsius]
        return replace(
            dry, heat_capacity=replace(table, values=moist), density=Property(celsius, density)
        )

    @property
    def dew_point(self) -> float:
        at_zero, slope, offset = _MAGNUS
        logarithm = math.log(self._vapour_pressure / at_zero)
        return offset * logarithm / (slope - logarithm)

    def humidity(self, celsius: float) -> float:
        """Return %. A cold night is foggy."""
        at_zero, slope, offset = _MAGNUS
        saturation = at_zero * math.exp(slope * celsius / (offset + celsius))
        return 100 * min(1.0, self._vapour_pressure / saturation)

    @property
    def _vapour_pressure(self) -> float:
        return self.pressure * WATER * VAPOUR / ((1 - WATER) * DRY_AIR + WATER * VAPOUR)
