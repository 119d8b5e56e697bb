"""The hands and eyes in a simulated laboratory: one line in, one line out.

boosters 1        fit the mirrors (0 takes them off)
collector_turned 1  turn the collector by 90° in its own plane (0 turns it back)
stand 40          turn the stand by hand, in degrees
bath 60           set the bath by hand, in °C
pump 0.011        set the flow by hand, in kg/s
shade 1           uncover the collector by hand (0 covers it)
shutter 1         open the shutter by hand (0 closes it)
lamps 1           switch lamps of fixed output on by hand (0 is off)
fan 3             set the wind by hand, in m/s
fault TEXT        bring on a fault
state             the plant's true state, as JSON
"""

import json
from collections.abc import Callable

from sim_hardware.emulators.base import parse_decimal, split_line
from sim_hardware.faults import Fault, FaultError, parse_fault
from sim_hardware.physics.lamps import ArcLamps
from sim_hardware.physics.plant import Plant


class Console:
    def __init__(self, plant: Plant, schedule: Callable[[Fault], None]) -> None:
        self._plant = plant
        self._schedule = schedule

    def split(self, buffer: bytes) -> tuple[bytes | None, bytes]:
        return split_line(buffer, b"\n")

    def respond(self, request: bytes) -> bytes:
        word, _, argument = request.decode(errors="replace").strip().partition(" ")
        try:
            reply = self._obey(word, argument)
        except FaultError as error:
            reply = f"error: {error}"
        return f"{reply}\n".encode()

    def power_cycle(self) -> None:
        """It has no mains."""

    def _obey(self, word: str, argument: str) -> str:
        value = parse_decimal(argument)
        if word == "state":
            return json.dumps(self._state())
        if word == "fault":
            self._schedule(parse_fault(argument))
        elif value is None or not self._set_by_hand(word, value):
            return (
                "error: say state, fault TEXT, or a part of this rig and a number, as in bath 60."
            )
        return "ok"

    def _set_by_hand(self, part: str, value: float) -> bool:
        plant = self._plant
        if part == "boosters":
            plant.mirrors_fitted = bool(value)
        elif part == "collector_turned":
            plant.collector_turned = bool(value)
        elif part == "stand":
            plant.stand.angle = plant.stand.target = value
        elif part == "bath":
            plant.bath.set_point, plant.bath.running = value, True
        elif part == "heater" and not value:
            plant.bath.running = False
        elif part in ("shade", "shutter"):
            plant.shade.powered = bool(value)
        elif part == "pump":
            plant.valve_flow = max(0.0, value)
        elif part == "fan":
            plant.fan_wind = value
        elif part == "lamps" and isinstance(plant.lamps, ArcLamps):
            plant.lamps.powered = bool(value)
        else:
            return False
        return True

    def _state(self) -> dict[str, float | None]:
        plant = self._plant
        return {
            "time": plant.time,
            "lamp_voltage": max(bank.voltage for bank in plant.banks.values()),
            "fan_frequency": plant.fan.frequency,
            "irradiance": plant.irradiance,
            "t_in": plant.t_in,
            "t_out": plant.t_out,
            "t_amb": plant.t_amb,
            "wind": plant.wind,
            "area": plant.design.area,
            "mass_flow": plant.mass_flow,
            "pump_frequency": plant.pump.frequency,
            "bath_running": plant.bath.running,
            **{f"{name}_angle": axis.true_angle for name, axis in plant.axes.items()},
            "shade_open": plant.shade.openness,
            "utc": plant.utc,
            "boosters": plant.mirrors_fitted,
        }
