"""The rig under the sky, on a mount that may follow the sun."""

import math
from collections.abc import Callable
from dataclasses import replace

from sim_hardware.physics import sensors
from sim_hardware.physics.collector import LONGEST_STEP
from sim_hardware.physics.infrared import under_the_sky
from sim_hardware.physics.plant import Plant, PlantDesign
from sim_hardware.physics.sensors import Grade
from sim_hardware.physics.shade import Shade
from sim_hardware.physics.sky import Sky
from sim_hardware.physics.specimens import Surroundings
from sim_hardware.physics.stand import Stand

ALBEDO = 0.2
SCREENED = 0.1  # of the wind, that gets past the screens of a stand with a fan
NIGHT_STEP = 10.0  # s; nothing that is measured depends on the night


class OutdoorPlant(Plant):
    """The sky's light is even. The shade is as warm as the air, and spares the sensors."""

    def __init__(self, design: PlantDesign) -> None:
        assert design.outdoors is not None
        self._place = place = design.outdoors
        self.sky = Sky(place.climate, design.seed)
        self._now = self.sky.at(place.epoch)
        super().__init__(design, self._now.t_amb)
        # All of the angle's error is given to the turn.
        turn = replace(self.axes["stand"], vertical_axis=False)
        self.axes = {name: turn if name == "turn" else Stand(speed=2.0) for name in place.axes}
        self.shade = Shade() if place.shaded else Shade(powered=True, openness=1.0)
        self._sun_bearing = self._cosine = self._beam = self._diffuse = self._long_wave = 0.0
        self._advance_surroundings(0)

    @property
    def utc(self) -> float:
        return self._place.epoch + self.time

    @property
    def irradiance(self) -> float:
        return self._beam + self._diffuse

    @property
    def long_wave(self) -> float:
        return self._long_wave

    @property
    def dew_point(self) -> float:
        return self._now.dew_point

    @property
    def _longest_step(self) -> float:
        return LONGEST_STEP if self._now.up > -0.02 else NIGHT_STEP

    def _advance_surroundings(self, seconds: float) -> None:
        now = self._now = self.sky.at(self.utc)
        self.t_amb = now.t_amb
        if self.design.fan_frequency:
            self._blow(seconds, SCREENED * now.wind + self.gale)
        else:
            self.wind = now.wind + self.gale
        self.shade.advance(seconds)
        east, north, up = self._normal()
        self._cosine = max(0.0, east * now.east + north * now.north + up * now.up)
        self._sun_bearing = self._bearing_of((now.east, now.north, now.up), self._cosine)
        ground = ALBEDO * (now.dni * max(now.up, 0.0) + now.dhi)
        self._beam = now.dni * self._cosine
        self._diffuse = (now.dhi * (1 + up) + ground * (1 - up)) / 2
        self._long_wave = under_the_sky(now.t_amb, now.dew_point, now.cloud, up)

    def _surroundings(self, capacity_rate: float) -> Surroundings:
        beam, diffuse = self.shade.openness * self._beam, self.shade.openness * self._diffuse
        light = beam, self._cosine, None, diffuse, self.shade.openness * self._net_long_wave()
        return Surroundings(self._supply.temperature, self.t_amb, self.wind, capacity_rate, *light)

    @property
    def _bearing(self) -> float:
        return self._sun_bearing

    def _bearing_of(self, sun: tuple[float, float, float], cosine: float) -> float:
        """No roll moves the line up the slope."""
        place, angles = self._place, {n: a.true_angle + a.zero_error for n, a in self.axes.items()}
        tilt = math.radians(angles.get("tilt", place.tilt))
        azimuth = math.radians(place.azimuth + (0 if place.rolls else angles.get("turn", 0)))
        ahead = sun[0] * math.sin(azimuth) + sun[1] * math.cos(azimuth)
        up = sun[2] * math.sin(tilt) - ahead * math.cos(tilt)
        return math.degrees(math.atan2(math.sqrt(max(0.0, 1 - cosine**2 - up**2)), up))

    def _normal(self) -> tuple[float, float, float]:
        """Roll the collector about its slope, raise it, and swing it round."""
        place, angles = self._place, {n: a.true_angle + a.zero_error for n, a in self.axes.items()}
        turn, tilt = (
            math.radians(angles.get("turn", 0)),
            math.radians(angles.get("tilt", place.tilt)),
        )
        roll, swing = (turn, 0.0) if place.rolls else (0.0, turn)
        aside, ahead = math.sin(roll), math.cos(roll) * math.sin(tilt)
        azimuth = math.radians(place.azimuth) + swing
        return (
            ahead * math.sin(azimuth) + aside * math.cos(azimuth),
            ahead * math.cos(azimuth) - aside * math.sin(azimuth),
            math.cos(roll) * math.cos(tilt),
        )

    def _measurable(self) -> dict[str, tuple[Callable[[], float], Grade]]:
        return {
            **super()._measurable(),
            "beam": (lambda: self._beam, sensors.PYRANOMETER),
            "beam_normal": (lambda: self._now.dni, sensors.PYRANOMETER),
            "diffuse": (lambda: self._diffuse, sensors.PYRANOMETER),
        }
