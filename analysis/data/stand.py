"""A turning stand under a fixed beam: its angle is not always the incidence."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.quantities import Angle
from analysis.base.toml import Section, one_of
from analysis.physics.geometry import IncidenceAngles


class StandGeometry(Section):
    """The turn γ is counted from `normal_at`, the angle at which the collector faces the beam.

    About a vertical axis, with the collector tilted by β: cos θ = cos²β + sin²β·cos γ.
    About an axis in the collector's plane, θ = γ, which is the same equation with β = 90°.
    """

    axis: Annotated[str, one_of("vertical", "in-plane")]
    tilt: Annotated[Angle, Field(gt=0, le=90)] | None = None
    normal_at: Angle = 0.0

    @model_validator(mode="after")
    def _check_tilt(self) -> Self:
        if self.axis == "vertical" and self.tilt is None:
            raise InputError('a vertical axis needs the collector\'s tilt, such as tilt = "57 deg"')
        return self

    def incidence(self, angle: Floats) -> Floats:
        cosine = 1 - self._reach * (1 - np.cos(np.radians(angle - self.normal_at)))
        return np.asarray(np.degrees(np.arccos(cosine)))

    def incidences(self, angle: Floats, tubes: str = "sloping") -> dict[str, Floats]:
        """An axis in the collector's plane counts as running up its slope."""
        turn = np.radians(angle - self.normal_at)
        lean = math.sqrt(self._reach)
        up, across = lean * math.sqrt(1 - self._reach) * (1 - np.cos(turn)), lean * np.sin(turn)
        incidence = self.incidence(angle)
        planes = np.degrees(np.arctan2([up, across], np.cos(np.radians(incidence))))
        return IncidenceAngles(incidence, *planes).for_tubes(tubes).as_channels()

    def angle_for(self, incidence: float) -> float:
        """Return the stand's angle, on the side that the sign gives; NaN if no angle will do."""
        cosine = 1 - (1 - math.cos(math.radians(incidence))) / self._reach
        if cosine < -1:
            return math.nan
        return self.normal_at + math.copysign(math.degrees(math.acos(cosine)), incidence)

    @property
    def _reach(self) -> float:
        return math.sin(math.radians(self.tilt or 0)) ** 2 if self.axis == "vertical" else 1.0
