"""Keeping a mount on the sun, or at an angle to it, and stowing it."""

import math

import numpy as np

from analysis.data.mount import DAY, sun_direction
from procedures.bench import Bench, Outdoors, Scan, StoppedError, Targets
from procedures.sunlight import SIDES, angle_in_words, angles_sought, is_morning

LOWEST_SUN = 3.0  # degrees; below it is night
DEAD_BAND = 0.2  # degrees
CALM_FOR = 900.0  # s under the stow speed before the mount comes out again
WIND_UNKNOWN_FOR = 60.0  # s, after which a lost anemometer counts as a gale
LAG_ALLOWED, LAG_FOR = 2.0, 600.0  # degrees and s, before an axis counts as stuck
LOOK_AHEAD = 3  # days


class Tracker:
    def __init__(self, bench: Bench, place: Outdoors, near_normal: float) -> None:
        self._near_normal = near_normal
        self._bench = bench
        self._place = place
        self._incidence, self._side = 0.0, 1.0
        self._plane = ""
        self._sent: dict[str, float] = {}
        self._in_place: dict[str, float] = {}  # when each axis last was
        self._gust = -math.inf
        self._wind_seen: float | None = None

    def aim(self, targets: Targets, scan: Scan) -> None:
        if (abs(targets.incidence), targets.plane) != (self._incidence, self._plane):
            self._incidence, self._plane = abs(targets.incidence), targets.plane
            self._side = self._side_with_room(self._sun(scan))
        if targets.irradiance and (targets.incidence or targets.side):
            self._check_within_reach(targets, scan)

    def follow(self, scan: Scan) -> str:
        """Return "night" or "wind" while the mount is stowed for it."""
        place, sun = self._place, self._sun(scan)
        halt = "wind" if self._is_windy(scan) else "night" * (scan["sun_elevation"] < LOWEST_SUN)
        angles = place.stow if halt else self._aimed(sun, self._side)
        if not halt and self._incidence and angles.get("turn") in place.limits.get("turn", ()):
            self._side = self._side_with_room(sun)
        for axis in place.stow:
            self._drive(axis, angles[axis], scan)
        return halt

    def _drive(self, axis: str, angle: float, scan: Scan) -> None:
        if not abs(angle - self._sent.get(axis, math.nan)) < DEAD_BAND:
            self._sent[axis] = angle
            self._bench.drive(axis, angle)
        if axis not in self._in_place or abs(scan[f"{axis}_angle"] - angle) <= LAG_ALLOWED:
            self._in_place[axis] = scan["time"]
        if scan["time"] - self._in_place[axis] > LAG_FOR:
            raise StoppedError(f"The mount's {axis} is stuck: it has not reached {angle:.1f}°.")

    def _is_windy(self, scan: Scan) -> bool:
        if self._place.stow_wind is None:
            return False
        if self._wind_seen is None or math.isfinite(scan["wind"]):
            self._wind_seen = scan["time"]
        if (
            scan["wind"] > self._place.stow_wind
            or scan["time"] - self._wind_seen > WIND_UNKNOWN_FOR
        ):
            self._gust = scan["time"]
        return scan["time"] - self._gust < CALM_FOR

    def _sun(self, scan: Scan) -> np.ndarray:
        return sun_direction(self._place.site, np.array([scan["utc"]]))[:, 0]

    def _aimed(self, sun: np.ndarray, side: float) -> dict[str, float]:
        mount, limits = self._place.mount, self._place.limits
        if self._plane and self._incidence:
            return mount.aimed_in_plane(sun, self._plane, self._incidence, side, limits)
        return mount.aimed(sun, self._incidence, side, limits)

    def _side_with_room(self, sun: np.ndarray) -> float:
        middle = sum(self._place.limits.get("turn", ())) / 2
        return min(
            (1.0, -1.0), key=lambda side: abs(self._aimed(sun, side).get("turn", 0) - middle)
        )

    def _check_within_reach(self, targets: Targets, scan: Scan) -> None:
        """Else the run would wait for weeks on a sun that the season does not bring."""
        place = self._place
        if place.stow:
            return
        sun = sun_direction(place.site, scan["utc"] + np.arange(0, LOOK_AHEAD * DAY, 300))
        usable = sun[2] > math.sin(math.radians(LOWEST_SUN))
        if targets.side:
            usable &= is_morning(sun[0]) == (targets.side == SIDES[0])
        angles = place.mount.incidences(
            sun[:, usable], {}, "level" if targets.turned else "sloping"
        )
        suits = np.full(usable.sum(), True)
        for channel, angle, allowed in angles_sought(targets, self._near_normal):
            suits &= np.abs(np.abs(angles[channel]) - angle) < allowed
            if not suits.any():
                raise StoppedError(
                    f"In this season the sun never comes within {allowed:g}° of "
                    f"{angle_in_words(channel, targets)} of {angle:g}° {targets.side}. "
                    "Change the mount's tilt, or the angles."
                )
