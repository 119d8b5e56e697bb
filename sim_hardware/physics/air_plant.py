"""The plant with a blower and a duct heater, under lamps or under the sky."""

from collections.abc import Callable
from dataclasses import replace

from sim_hardware.physics import sensors
from sim_hardware.physics.air import AirSpecimen
from sim_hardware.physics.loop import Blower
from sim_hardware.physics.outdoors import OutdoorPlant
from sim_hardware.physics.plant import Plant, PlantDesign
from sim_hardware.physics.sensors import Grade

RATED_FLOW = 0.06  # m³/s for each m² of collector
HEATER_CAPACITY, HEATER_POWER, HEATER_LOSS = 3000.0, 3500.0, 0.5  # J/K, W and W/K, likewise
BAROMETER = Grade(lag=1.0, noise=5.0, error=100.0)
HYGROMETER = Grade(lag=20.0, noise=0.1, relative_error=0.015)
DEW_POINT = Grade(lag=20.0, noise=0.03, error=0.5)
NOZZLE = Grade(lag=1.0, noise=0.1, relative_noise=0.003, relative_error=0.01)


class AirPlant(Plant):
    """`pump` is the blower, and `bath` the heater: it cools only in a closed loop."""

    def __init__(self, design: PlantDesign) -> None:
        assert design.ducts is not None
        self._ducts = design.ducts
        super().__init__(design)
        area, flaws = design.area, design.flaws
        self.pump = Blower(RATED_FLOW * area, design.pump_frequency, pulsation=flaws.pulsation)
        self.bath = replace(
            self.bath,
            heat_capacity=HEATER_CAPACITY * area,
            heating_power=HEATER_POWER * area,
            loss=HEATER_LOSS * area,
            has_chiller=self._ducts.is_closed,
        )

    @property
    def _t_returned(self) -> float:
        return self.t_out if self._ducts.is_closed else self.t_amb

    def _measurable(self) -> dict[str, tuple[Callable[[], float], Grade]]:
        ducts, specimen = self._ducts, self.design.specimen
        leak = specimen.leak if isinstance(specimen, AirSpecimen) else 0.0

        def across_the_nozzle() -> float:
            return self.mass_flow * self._volume_flow() / (2 * ducts.nozzle_area**2)

        return {
            **super()._measurable(),
            "mass_flow_out": (lambda: (1 + leak) * self.mass_flow, sensors.FLOWMETER),
            "flow_pressure": (across_the_nozzle, NOZZLE),
            "air_pressure": (lambda: ducts.pressure, BAROMETER),
            "humidity": (lambda: ducts.humidity(self.t_amb), HYGROMETER),
            "dew_point": (lambda: ducts.dew_point, DEW_POINT),
        }


class OutdoorAirPlant(AirPlant, OutdoorPlant):
    pass


def plant_for(design: PlantDesign) -> Plant:
    if design.ducts:
        return (OutdoorAirPlant if design.outdoors else AirPlant)(design)
    return (OutdoorPlant if design.outdoors else Plant)(design)
