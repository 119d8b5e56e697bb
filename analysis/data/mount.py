"""An outdoor mount: where it faces, and how to turn it to a given incidence.

Vectors are east, north and up. Azimuths are clockwise from north, and all angles in degrees.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.quantities import Angle
from analysis.base.toml import Section, one_of
from analysis.data.setup.sections import Site
from analysis.physics.geometry import (
    SunPosition,
    along_path,
    collector_frame,
    direction,
    incidence_angles,
    sun_position,
)

DAY = 86400.0
AXES = {"fixed": (), "one-axis": ("turn",), "azimuth": ("turn",), "two-axis": ("turn", "tilt")}
_ROOM_TO_TURN = 10.0  # degrees of tilt beyond the least that gives an incidence


def sun_direction(site: Site, utc: Floats) -> Floats:
    """Return unit vectors, one to a column."""
    found, days = np.empty((3, utc.size)), utc // DAY
    for day in np.unique(days):
        found[:, days == day] = along_path(utc[days == day], *_path(site.place, day))
    return found


@lru_cache(maxsize=4)
def _path(place: tuple[float, float, float], day: float) -> tuple[Floats, Floats]:
    """One call to pvlib serves a whole day of scans."""
    minutes = day * DAY + 60.0 * np.arange(1441)
    return minutes, direction(*sun_position(minutes, *place))


class MountGeometry(Section):
    """`tilt` and `azimuth` are the collector's with the turn at zero.

    A one-axis mount turns about the line up its slope, and an azimuth or two-axis mount about the
    vertical. A positive turn is towards a greater azimuth: westwards, if it faces south.
    """

    tracking: Annotated[str, one_of(*AXES)] = "fixed"
    tilt: Annotated[Angle, Field(ge=0, le=90)] | None = None
    azimuth: Annotated[Angle, Field(ge=0, le=360)]

    @model_validator(mode="after")
    def _check_tilt(self) -> Self:
        if (self.tilt is None) != (self.tracking == "two-axis"):
            raise InputError("a two-axis mount takes no tilt, and every other needs one")
        if self.tracking == "azimuth" and not self.tilt:
            raise InputError("a horizontal collector gains nothing by turning about the vertical")
        return self

    def incidences(
        self, sun: Floats, readings: Mapping[str, Floats], tubes: str = "sloping"
    ) -> dict[str, Floats]:
        turn, tilt = readings.get("turn_angle", 0.0), readings.get("tilt_angle", self.tilt or 0.0)
        about_slope = self.tracking == "one-axis"
        azimuth, turn = (self.azimuth, turn) if about_slope else (self.azimuth + turn, 0.0)
        angles = incidence_angles(*SunPosition.of(sun), tilt, azimuth, turn=turn, tubes=tubes)
        return angles.as_channels()

    def slope(self, readings: pd.DataFrame) -> Floats:
        """Return the collector's angle to the horizontal, which a roll adds to."""
        tilt = np.radians(readings.get("tilt_angle", self.tilt or 0.0))
        roll = np.radians(readings["turn_angle"]) if self.tracking == "one-axis" else 0.0
        return np.asarray(np.degrees(np.arccos(np.cos(tilt) * np.cos(roll))))

    def aimed(
        self, sun: Floats, incidence: float, side: float, limits: Mapping[str, tuple[float, float]]
    ) -> dict[str, float]:
        """Return each axis's angle for an incidence, or the nearest that the mount can give.

        An offset is made by turning to the given `side` of the sun, +1 or −1.
        """
        wanted, angles = math.cos(math.radians(incidence)), {}
        if self.tracking == "fixed":
            return {}
        if self.tracking == "one-axis":
            normal, _, across = collector_frame(self.tilt or 0.0, self.azimuth)
            ahead, aside, constant = float(sun @ normal), float(sun @ across), 0.0
        else:
            tilt = self.tilt
            if tilt is None:
                zenith = math.degrees(math.acos(sun[2]))
                least = min(incidence + zenith, incidence - zenith + _ROOM_TO_TURN)
                tilt = angles["tilt"] = float(np.clip(max(zenith, least), *limits["tilt"]))
            lean = math.sin(math.radians(tilt))
            ahead, aside = (lean * float(sun @ direction(90, self.azimuth + a)) for a in (0, 90))
            constant = math.cos(math.radians(tilt)) * sun[2]
        # cos θ = constant + ahead·cos(turn) + aside·sin(turn)
        reach = max(math.hypot(ahead, aside), 1e-9)
        offset = math.acos(min(max((wanted - constant) / reach, -1.0), 1.0))
        turn = math.degrees(math.atan2(aside, ahead) + side * offset)
        return {**angles, "turn": float(np.clip((turn + 180) % 360 - 180, *limits["turn"]))}

    def aimed_in_plane(
        self,
        sun: Floats,
        plane: str,
        angle: float,
        side: float,
        limits: Mapping[str, tuple[float, float]],
    ) -> dict[str, float]:
        """The same as `aimed`, for the angle in one plane, with the least angle in the other.

        Only a two-axis mount can choose its angle up the slope, which is the longitudinal one.
        """
        if self.tracking == "fixed":
            return {}
        angles, wanted = self.aimed(sun, 0.0, side, limits), math.radians(angle)
        zenith, azimuth = map(float, SunPosition.of(sun))
        if plane == "longitudinal":
            if self.tracking == "two-axis":
                tilt = zenith + angle if zenith + angle <= limits["tilt"][1] else zenith - angle
                angles["tilt"] = float(np.clip(tilt, *limits["tilt"]))
            return angles
        if self.tracking == "one-axis":
            normal, _, across = collector_frame(self.tilt or 0.0, self.azimuth)
            turn = math.degrees(math.atan2(sun @ across, sun @ normal)) + side * angle
        else:
            up, level = max(float(sun[2]), 1e-9), math.hypot(sun[0], sun[1])
            tilt = self.tilt or 0.0
            if self.tracking == "two-axis":
                # A sun nearer the zenith than the angle cannot lie in the plane.
                tilt = math.degrees(math.acos(min(up / math.cos(wanted), math.cos(wanted) / up)))
                tilt = angles["tilt"] = float(np.clip(tilt, *limits["tilt"]))
            # With the sun at Δ in azimuth: level·sin Δ = tan θT·(up·cos β + level·sin β·cos Δ)
            slope, lean = math.tan(wanted), math.radians(tilt)
            phase = math.atan(slope * math.sin(lean))
            sine = slope * up * math.cos(lean) * math.cos(phase) / max(level, 1e-9)
            turn = azimuth - self.azimuth + side * math.degrees(phase + math.asin(min(sine, 1.0)))
        return {**angles, "turn": float(np.clip((turn + 180) % 360 - 180, *limits["turn"]))}
