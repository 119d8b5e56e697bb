"""A motorised stand that turns the collector in the beam."""

import math
from dataclasses import dataclass

from sim_hardware.physics.lag import slew


@dataclass
class Stand:
    """The controller sets `target` and `speed`; `angle` follows. All in degrees."""

    tilt: float = 57.0
    vertical_axis: bool = True  # else the axis lies in the collector's plane
    zero_error: float = 0.0  # true angle minus the angle that the encoder shows
    speed: float = 1.0  # per second
    angle: float = 0.0
    target: float = 0.0
    is_reversed: bool = False  # it turns against the angle that its encoder shows

    @property
    def true_angle(self) -> float:
        """As a person at the rig sees it."""
        return -self.angle if self.is_reversed else self.angle

    @property
    def moving(self) -> bool:
        return self.angle != self.target

    @property
    def cos_incidence(self) -> float:
        """The collector's normal, turned with the stand, projected on the beam."""
        turn = math.radians(self.true_angle + self.zero_error)
        # The normal's parts along the axis and across it; only the second one turns.
        lean = math.radians(self.tilt if self.vertical_axis else 90.0)
        along, across = math.cos(lean), math.sin(lean)
        return max(0.0, across * (across * math.cos(turn)) + along * along)

    @property
    def bearing(self) -> float:
        """Whence the beam comes, in the collector's plane: 0° is up its slope, and 90° sideways."""
        half_turn = math.radians(self.true_angle + self.zero_error) / 2
        upright = math.cos(math.radians(self.tilt)) if self.vertical_axis else 0.0
        return math.degrees(math.atan2(math.cos(half_turn), upright * math.sin(half_turn)))

    def advance(self, seconds: float) -> None:
        self.angle = slew(self.angle, self.target, self.speed * seconds)
