"""The whole physical rig in its room, joined up."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from analysis.physics.fluids import Fluid
from sim_hardware.physics import sensors
from sim_hardware.physics.air import Ducts
from sim_hardware.physics.collector import LONGEST_STEP, Collector
from sim_hardware.physics.designed import DesignedSpecimen
from sim_hardware.physics.flaws import PIPE_LOSS_AT, Flaws
from sim_hardware.physics.hydraulics import friction_and_ports
from sim_hardware.physics.infrared import LAMP_GLASS, ROOM_DEW_POINT, radiated, vapour_pressure
from sim_hardware.physics.lag import relax
from sim_hardware.physics.lamps import Arc, ArcLamps, Lamps
from sim_hardware.physics.loop import Bath, Pump
from sim_hardware.physics.pipe import Pipe
from sim_hardware.physics.sensors import Grade, Sensor
from sim_hardware.physics.shade import Shade
from sim_hardware.physics.sky import Climate
from sim_hardware.physics.specimens import Mirrors, Specimen, Surroundings
from sim_hardware.physics.stand import Stand

AMBIENT, AMBIENT_SWING = 23.9, 0.3  # °C (75 °F), and K over a day
WIND = 3.13  # m/s (7 mph)
FULL_WIND, DRAUGHT, FAN_LAG = 5.2, 0.2, 6.0  # m/s with a fan flat out, and with none; s
SIZED_FOR = 0.8  # m²; bath, pipe and pump grow with the collector from here
PUMP_RESERVE = 1.25  # of a design's own flow
PIPE_LOSS, PIPE_CAPACITY = 0.3, 400.0  # W/K and J/K, between the bath and the inlet sensor


@dataclass(frozen=True)
class OutdoorPlace:
    climate: Climate
    epoch: float  # the Unix time at which the plant starts
    tilt: float
    azimuth: float
    axes: tuple[str, ...] = ()  # "turn", and "tilt"
    rolls: bool = False  # the turn is about the slope, and not the vertical
    shaded: bool = False


@dataclass(frozen=True)
class PlantDesign:
    specimen: Specimen | DesignedSpecimen
    area: float
    fluid: Fluid
    mirrors: Mirrors = field(default_factory=Mirrors)
    lamp_voltage: float = 120.0
    lamp_flux: float = 1300.0  # W/m² at that voltage
    lamp_current: float = 30.0
    pump_frequency: float = 50.0
    hottest_bath: float = 200.0  # °C
    tilt: float | None = 57.0  # None for an axis in the collector's plane
    normal_at: float = 0.0
    meter_at_inlet: bool = True
    seed: int = 0
    session: int = 1  # a resumed run has the same calibration errors, and other noise
    ideal: bool = False
    outdoors: OutdoorPlace | None = None
    flaws: Flaws = field(default_factory=Flaws)
    banks: Mapping[str, float] = field(default_factory=dict)  # further ones, with their voltages
    arc: Arc | None = None  # for lamps of fixed output
    pyranometer_share: float = 1.0  # of the light, as the collector feels it
    has_shutter: bool = False
    ducts: Ducts | None = None  # on a rig for air
    fan_frequency: float = 0.0  # with no fan, the wind is always the same
    steady: Mapping[str, float] = field(default_factory=dict)  # what the user's own channels read
    level_tubes: bool = False  # else any tubes run up the slope

    @property
    def wind_varies(self) -> bool:
        return bool(self.outdoors or self.fan_frequency)


class Plant:
    def __init__(self, design: PlantDesign, t_amb: float = AMBIENT) -> None:
        self.design = design
        self._size = size = design.area / SIZED_FOR
        flaws = design.flaws
        self.time = 0.0
        self.mirrors_fitted = self.pump_stalled = False
        self.pyranometer_covered = False
        self.collector_turned = False  # by 90° in its own plane
        self.hum = flaws.hum
        self.stuck: set[str] = set()  # of its axes
        self.valve_flow: float | None = None  # kg/s that an operator has set by hand
        self.t_in = self.t_amb = t_amb
        self.wind = DRAUGHT if design.fan_frequency else WIND
        self.gale = 0.0  # m/s on top of the weather, outdoors
        self.mass_flow = 0.0
        self.collector = Collector(design.specimen, t_amb)
        self._supply = Pipe(flaws.inlet_delay * flaws.nominal_flow, t_amb)
        self._return = Pipe(flaws.outlet_delay * flaws.nominal_flow, t_amb)
        self._pipe_loss = PIPE_LOSS * size
        if flaws.pipe_loss is not None:
            carried = flaws.nominal_flow * float(design.fluid.heat_capacity.held(t_amb))
            self._pipe_loss = carried * max(flaws.pipe_loss, 0.01) / PIPE_LOSS_AT
        self.bath = Bath(t_amb, 40e3 * size, 2000 * size, 1500 * size, loss=2 * size)
        self.bath.overshoot = flaws.bath_overshoot
        self.bath.cycling, self.bath.period = flaws.bath_cycling, flaws.bath_period
        specimen = design.specimen
        needed = specimen.volume_flow * design.area if isinstance(specimen, DesignedSpecimen) else 0
        rated_flow = max(4e-5 * size, PUMP_RESERVE * needed)
        self.pump = Pump(rated_flow, design.pump_frequency, flaws.static_head, flaws.pulsation)
        voltages = {"lamps": design.lamp_voltage, **design.banks}
        self.banks = {
            name: self._bank(name, volts, len(voltages)) for name, volts in voltages.items()
        }
        self.lamps = self.banks["lamps"]
        self.fan = Pump(rated_frequency=design.fan_frequency)
        self.fan_wind: float | None = None  # m/s that an operator has set by hand
        self.steady = dict(design.steady)
        errors = self._errors("angle")
        zero_error = (errors.gauss(0, sensors.ANGLE_ERROR) if errors else 0.0) - design.normal_at
        self.stand = Stand(design.tilt or 0.0, design.tilt is not None, zero_error, speed=2.0)
        self.axes = {"stand": self.stand}
        self.shade = Shade() if design.has_shutter else Shade(powered=True, openness=1.0)
        self.sensors: dict[str, Sensor] = {}

    @property
    def utc(self) -> float | None:
        """Indoors the date does not matter."""
        return None

    @property
    def irradiance(self) -> float:
        flux = sum(bank.flux for bank in self.banks.values())
        return flux * self.shade.openness * self.stand.cos_incidence

    @property
    def long_wave(self) -> float:
        """W/m² in the collector's plane. The walls are as warm as the air."""
        return radiated(self.t_amb) + LAMP_GLASS * self.irradiance

    @property
    def dew_point(self) -> float:
        return ROOM_DEW_POINT

    @property
    def t_out(self) -> float:
        """At the outlet sensor."""
        return self._return.temperature

    @property
    def _t_returned(self) -> float:
        """Of what enters the bath."""
        return self.t_out

    def sensor(self, name: str) -> Sensor:
        """Return the sensor for a channel. One that is not known hangs in the room's air."""
        if name not in self.sensors:
            true, grade = self._measurable().get(
                name, (lambda: self.t_amb, sensors.AIR_TEMPERATURE)
            )
            grade = replace(grade, lag=self._rough_lag(name, grade) or grade.lag)
            self.sensors[name] = Sensor(true, grade, self._noise(name), self._errors(name))
        return self.sensors[name]

    def advance(self, seconds: float) -> None:
        steps = math.ceil(seconds / self._longest_step)
        for _ in range(steps):
            self._step(seconds / steps)

    @property
    def _longest_step(self) -> float:
        return LONGEST_STEP

    def _advance_surroundings(self, seconds: float) -> None:
        flaws, turns = self.design.flaws, 2 * math.pi * self.time
        self.t_amb = AMBIENT + AMBIENT_SWING * math.sin(turns / 86400)
        self.t_amb += flaws.room_swing * math.sin(turns / flaws.room_period)
        for bank in self.banks.values():
            bank.advance(seconds)
        if self.design.has_shutter:
            self.shade.advance(seconds)
        if self.design.fan_frequency:
            self._blow(seconds)

    def _blow(self, seconds: float, draught: float = DRAUGHT) -> None:
        self.fan.advance(seconds)
        blown = FULL_WIND * (self.fan.frequency / self.fan.rated_frequency) ** 1.1
        self.wind = relax(self.wind, math.hypot(self.fan_wind or blown, draught), seconds, FAN_LAG)

    def _bank(self, name: str, volts: float, banks: int) -> Lamps:
        design, noise = self.design, self._noise(name)
        if design.arc:
            return ArcLamps(noise, design.lamp_flux / banks, design.arc)
        return Lamps(noise, volts, design.lamp_current, design.lamp_flux / banks)

    def _surroundings(self, capacity_rate: float) -> Surroundings:
        mirrors = self.design.mirrors if self.mirrors_fitted else None
        light = self.irradiance, self.stand.cos_incidence, mirrors, 0.0, self._net_long_wave()
        return Surroundings(self._supply.temperature, self.t_amb, self.wind, capacity_rate, *light)

    def _net_long_wave(self) -> float:
        return self.long_wave - radiated(self.t_amb)

    def _humidity(self) -> float:
        return 100 * vapour_pressure(self.dew_point) / vapour_pressure(self.t_amb)

    def _lit_from(self, around: Surroundings) -> Surroundings:
        quarter = 90.0 * (self.collector_turned != self.design.level_tubes)
        return around._replace(bearing=self._bearing - quarter)

    @property
    def _bearing(self) -> float:
        return self.stand.bearing

    def _step(self, seconds: float) -> None:
        self.time += seconds
        self.pump.advance(seconds)
        for name, axis in self.axes.items():
            axis.advance(0 if name in self.stuck else seconds)
        self._advance_surroundings(seconds)
        self.mass_flow = self._delivered()
        t_mean = (self.t_in + self.collector.t_out) / 2
        carried = self.mass_flow * float(self.design.fluid.heat_capacity.held(t_mean))

        lost = self._pipe_loss
        settled = (carried * self.bath.temperature + lost * self.t_amb) / (carried + lost)
        self.t_in = relax(
            self.t_in, settled, seconds, PIPE_CAPACITY * self._size / (carried + lost)
        )
        self._supply.advance(seconds, self.mass_flow, self.t_in, self.t_amb)
        self.collector.advance(
            seconds, self._lit_from(self._surroundings(carried / self.design.area)), seconds
        )
        self._return.advance(seconds, self.mass_flow, self.collector.t_out, self.t_amb)
        returned = carried * (self._t_returned - self.bath.temperature)
        self.bath.advance(seconds, returned, self.t_amb)
        for sensor in self.sensors.values():
            sensor.advance(seconds)

    def _delivered(self) -> float:
        if self.pump_stalled:
            return 0.0
        if self.valve_flow is not None:
            return self.valve_flow
        fluid = self.design.fluid
        viscosity = float(fluid.viscosity.held(self.t_in)) if fluid.viscosity else 1e-3
        return self.pump.volume_flow(viscosity) * self._density(self.t_in)

    def _density(self, temperature: float) -> float:
        table = self.design.fluid.density
        return float(table.held(temperature)) if table else 1000.0

    def _volume_flow(self) -> float:
        at_meter = self.t_in if self.design.meter_at_inlet else self.t_out
        return self.mass_flow / self._density(at_meter)

    def _pressure_drop(self) -> float:
        design, t_mean = self.design, (self.t_in + self.collector.t_out) / 2
        return sum(friction_and_ports(design.fluid, design.area, self.mass_flow, t_mean))

    def _electrical_power(self) -> float:
        return self.design.area * self.collector.generated(self._surroundings(0.0))

    def _measurable(self) -> dict[str, tuple[Callable[[], float], Grade]]:
        return {
            **{
                name: (partial(self.steady.__getitem__, name), Grade(lag=1.0))
                for name in self.steady
            },
            "t_amb": (lambda: self.t_amb, sensors.AIR_TEMPERATURE),
            "t_in": (lambda: self.t_in, sensors.FLUID_TEMPERATURE),
            "t_out": (lambda: self.t_out, sensors.FLUID_TEMPERATURE),
            "t_rise": (lambda: self.t_out - self.t_in, sensors.THERMOPILE),
            "t_plate": (lambda: self.collector.t_plate, sensors.FLUID_TEMPERATURE),
            "irradiance": (
                lambda: (
                    self.irradiance * self.design.pyranometer_share * (not self.pyranometer_covered)
                ),
                sensors.PYRANOMETER,
            ),
            "volume_flow": (self._volume_flow, sensors.FLOWMETER),
            "mass_flow": (lambda: self.mass_flow, sensors.FLOWMETER),
            "pressure_drop": (self._pressure_drop, sensors.MANOMETER),
            "electrical_power": (self._electrical_power, sensors.WATTMETER),
            "wind": (lambda: self.wind, sensors.ANEMOMETER),
            "long_wave": (lambda: self.long_wave, sensors.PYRGEOMETER),
            "dew_point": (lambda: self.dew_point, sensors.DEW_POINT),
            "humidity": (self._humidity, sensors.HYGROMETER),
        }

    def _rough_lag(self, name: str, grade: Grade) -> float | None:
        flaws = self.design.flaws
        if grade is sensors.PYRANOMETER:
            return flaws.pyranometer_lag
        lags = {"t_in": flaws.inlet_lag, "t_out": flaws.outlet_lag, "t_rise": flaws.outlet_lag}
        return lags.get(name)

    def _noise(self, name: str) -> random.Random:
        return random.Random(f"noise {self.design.seed} {self.design.session} {name}")

    def _errors(self, name: str) -> random.Random | None:
        return None if self.design.ideal else random.Random(f"error {self.design.seed} {name}")
