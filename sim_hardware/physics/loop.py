"""The fluid loop outside the collector: a thermostatic bath, and a pump or a blower."""

import math
from dataclasses import dataclass, field

from sim_hardware.physics.lag import relax, slew

BATH_RESPONSE = 60.0  # s, of its controller once the heater or chiller is no longer flat out
UNWINDING = 240.0  # s in which its integrator lets go after that
PEAK_SHARE = 0.66  # of the wind-up, that these two times let reach the fluid
PUMP_RAMP = 10.0  # Hz/s
PULSES_PER_CYCLE = 0.137  # of the drive


@dataclass
class Bath:
    """The circulator sets `set_point` and `running`; `temperature` follows, in °C."""

    temperature: float
    heat_capacity: float = 40e3  # J/K
    heating_power: float = 2000.0  # W
    cooling_power: float = 1500.0  # W
    loss: float = 2.0  # W/K
    set_point: float = 20.0
    running: bool = False
    overshoot: float = 0.0  # K, at most, after running flat out
    cycling: float = 0.0  # ± K
    period: float = 120.0  # s
    has_chiller: bool = True
    broken: set[str] = field(default_factory=set)  # "heater", "chiller"
    effort: float = field(default=0.0, init=False)  # 1 is full heating, -1 full cooling
    _wind_up: float = field(default=0.0, init=False)
    _phase: float = field(default=0.0, init=False)

    def advance(self, seconds: float, returned_heat: float, t_amb: float) -> None:
        """Take in `returned_heat` (W) from the loop, and heat or cool as far as power allows."""
        self.temperature -= self._ripple  # which its controller causes, and does not correct
        load = returned_heat - self.loss * (self.temperature - t_amb)
        miss = self.set_point + self._wind_up - self.temperature
        wanted = self.heat_capacity * miss / BATH_RESPONSE - load
        most = self.heating_power * (self.running and "heater" not in self.broken)
        cools = self.running and self.has_chiller and "chiller" not in self.broken
        least = -self.cooling_power * cools
        power = min(max(wanted, least), most)
        self.effort = power / (self.heating_power if power > 0 else self.cooling_power)
        flat_out = math.copysign(self.running and power != wanted, wanted)
        self._wind_up = relax(
            self._wind_up, flat_out * self.overshoot / PEAK_SHARE, seconds, UNWINDING
        )
        self.temperature += (power + load) * seconds / self.heat_capacity
        self._phase += 2 * math.pi * seconds / self.period * self.running
        self.temperature += self._ripple

    @property
    def _ripple(self) -> float:
        return self.cycling * math.sin(self._phase)


@dataclass
class Pump:
    """The drive sets `demand`; `frequency` ramps to it. Both in Hz."""

    rated_flow: float = 4e-5  # m³/s of cold water at the rated frequency
    rated_frequency: float = 50.0
    static_head: float | None = None  # as a share of shut-off, if it is centrifugal
    pulsation: float = 0.0  # share of the flow
    demand: float = 0.0
    frequency: float = 0.0
    _phase: float = field(default=0.0, init=False)

    def volume_flow(self, viscosity: float) -> float:
        """Return m³/s.

        A gear pump slips at low speed, and more as the fluid (Pa·s) thins. A centrifugal pump's
        head goes with the square of its speed, and gives no flow until it passes the static head.
        """
        speed = max(0.0, self.frequency / self.rated_frequency)
        if self.static_head is None:
            share = max(0.0, speed - 0.03 * math.pow(1e-3 / viscosity, 0.3))
        else:
            share = math.sqrt(max(0.0, speed**2 - self.static_head) / (1 - self.static_head))
            share *= math.pow(1e-3 / viscosity, 0.05)
        return self.rated_flow * share * (1 + self.pulsation * math.sin(self._phase))

    def advance(self, seconds: float) -> None:
        self.frequency = slew(self.frequency, self.demand, PUMP_RAMP * seconds)
        self._phase += 2 * math.pi * PULSES_PER_CYCLE * self.frequency * seconds


class Blower(Pump):
    def volume_flow(self, viscosity: float) -> float:
        """Its pressure and the ducts' loss both go with a square, so the flow follows the speed."""
        speed = max(0.0, self.frequency / self.rated_frequency)
        return self.rated_flow * speed * (1 + self.pulsation * math.sin(self._phase))
