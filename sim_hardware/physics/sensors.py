"""Sensors that lag, scatter, and are each wrong by a seeded calibration error."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from sim_hardware.physics.lag import relax


@dataclass(frozen=True)
class Grade:
    """Standard deviations, in the quantity's unit or as a share of the reading."""

    lag: float  # s
    noise: float = 0.0
    relative_noise: float = 0.0
    error: float = 0.0
    relative_error: float = 0.0


FLUID_TEMPERATURE = Grade(lag=2.0, noise=0.01, error=0.05)
THERMOPILE = Grade(lag=2.0, noise=0.005, error=0.02)
AIR_TEMPERATURE = Grade(lag=20.0, noise=0.01, error=0.25)
PYRANOMETER = Grade(lag=1.0, noise=0.4, relative_noise=0.001, relative_error=0.015)
FLOWMETER = Grade(lag=0.5, relative_noise=0.0015, relative_error=0.005)
ANEMOMETER = Grade(lag=3.0, noise=0.05, relative_error=0.02)
PYRGEOMETER = Grade(lag=5.0, noise=0.3, error=4.0)
DEW_POINT = Grade(lag=30.0, noise=0.02, error=0.3)
HYGROMETER = Grade(lag=30.0, noise=0.1, error=1.0)
WATTMETER = Grade(lag=1.0, noise=0.05, relative_noise=0.001, relative_error=0.005)
MANOMETER = Grade(lag=4.0, noise=0.2, relative_noise=0.002, error=3.0, relative_error=0.005)
ANGLE_ERROR = 0.25  # degrees
LOOSE_CONTACT = 0.3  # the fluid's share in the reading of a sensor that lies beside its pocket


class Sensor:
    """`errors` draws its calibration error; without it there is none. While `open` it gives NaN."""

    def __init__(
        self,
        true: Callable[[], float],
        grade: Grade,
        noise: random.Random,
        errors: random.Random | None,
    ) -> None:
        self.open = False
        self.stuck_at: float | None = None
        self.loose_in: Callable[[], float] | None = None  # the air, if it is not in its pocket
        self.reversed_about: Callable[[], float] | None = None  # the value that gives no signal
        self.offset = errors.gauss(0, grade.error) if errors else 0.0
        self.gain = errors.gauss(1, grade.relative_error) if errors else 1.0
        self._true = true
        self._grade = grade
        self._noise = noise
        self._sensed = true()

    def advance(self, seconds: float) -> None:
        true = self._true()
        if self.loose_in:
            true = LOOSE_CONTACT * true + (1 - LOOSE_CONTACT) * self.loose_in()
        self._sensed = relax(self._sensed, true, seconds, self._grade.lag)

    def read(self) -> float:
        if self.open:
            return math.nan
        if self.stuck_at is not None:
            return self.stuck_at
        spread = math.hypot(self._grade.noise, self._grade.relative_noise * self._sensed)
        value = self._noise.gauss(self.gain * self._sensed + self.offset, spread)
        return 2 * self.reversed_about() - value if self.reversed_about else value
