"""Sun and weather as a function of the time alone, so that a resumed run finds them again."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Series = NDArray[np.float64]

DAY, YEAR, GRID = 86400.0, 365 * 86400.0, 10.0  # s
TURBIDITY = 2.8  # Linke's
# How often a day is clear, has passing clouds, or is overcast.
SKIES = {"partly-cloudy": (0.4, 0.5, 0.1), "clear": (1, 0, 0), "cloudy": (0.1, 0.4, 0.5)}
GALES, GALE_SPEED = 0.15, 13.0  # the share of days that have one, and the m/s that it adds


class Moment(NamedTuple):
    east: float  # the direction of the sun
    north: float
    up: float
    dni: float
    dhi: float
    t_amb: float
    wind: float
    dew_point: float
    cloud: float  # the share of the sky that it covers


@dataclass(frozen=True)
class RecordedWeather:
    """Readings against seconds of mean solar time since the new year. It repeats every year."""

    seconds: Series
    columns: tuple[Series, ...]  # dni, dhi, t_amb and wind


@dataclass(frozen=True)
class Climate:
    latitude: float
    longitude: float
    altitude: float
    weather: str | RecordedWeather = "partly-cloudy"


class Sky:
    def __init__(self, climate: Climate, seed: int) -> None:
        self._climate = climate
        self._seed = seed
        self._ahead = climate.longitude / 360 * DAY  # of mean solar time, over UTC
        self._day: int | None = None
        self._rows: list[list[float]] = []

    def at(self, utc: float) -> Moment:
        day, seconds = divmod(utc + self._ahead, DAY)
        if day != self._day:
            self._day, self._rows = int(day), self._whole_day(int(day)).T.tolist()
        index, part = divmod(seconds / GRID, 1)
        pairs = zip(self._rows[int(index)], self._rows[int(index) + 1], strict=True)
        return Moment(*[before + part * (after - before) for before, after in pairs])

    def _whole_day(self, day: int) -> Series:
        import pvlib

        climate, solar = self._climate, day * DAY + np.arange(0, DAY + GRID, GRID)
        place = pvlib.location.Location(
            climate.latitude, climate.longitude, altitude=climate.altitude
        )
        times = pd.to_datetime(solar - self._ahead, unit="s", utc=True)
        sun = place.get_solarposition(times)
        high, around = np.radians(sun["apparent_elevation"]), np.radians(sun["azimuth"])
        direction = [np.cos(high) * np.sin(around), np.cos(high) * np.cos(around), np.sin(high)]
        if isinstance(climate.weather, RecordedWeather):
            new_year = pd.Timestamp(day * DAY, unit="s").replace(month=1, day=1).timestamp()
            known = climate.weather
            dni, dhi, *air = (
                np.interp(solar - new_year, known.seconds, c, period=YEAR) for c in known.columns
            )
            # A weather file's cloud shows only by day, in its diffuse light.
            cloud = np.clip(1.25 * dhi / (dhi + dni * np.abs(np.sin(high)) + 1) - 0.25, 0, 1)
            moisture = self._dew_point(solar, air[0]), cloud
            return np.array([*direction, dni * (high > 0), dhi * (high > 0), *air, *moisture])
        clear = place.get_clearsky(times, solar_position=sun, linke_turbidity=TURBIDITY).fillna(0)
        rng = random.Random(f"sky {self._seed} {day}")
        haze, passed = _clouds(rng, SKIES[climate.weather], solar.size)
        # Clouds scatter some of the beam that they stop, and brighten the sky around the sun too.
        scattered = clear["dni"] * np.maximum(np.sin(high), 0) * (haze + 0.2 * (1 - passed))
        light = [clear["dni"] * passed, clear["dhi"] + scattered]
        t_amb, cloud = self._air(solar), np.maximum(5 * haze, 1 - passed)
        weather = t_amb, self._wind(solar, rng), self._dew_point(solar, t_amb), cloud
        return np.array([*direction, *light, *weather])

    def _dew_point(self, solar: Series, air: Series) -> Series:
        return np.minimum(8 + self._wander("dew", solar, {5.3 * DAY: 4.0, 1.7 * DAY: 2.0}), air - 1)

    def _air(self, solar: Series) -> Series:
        daily = 4.5 * np.cos(2 * math.pi * (solar / DAY - 15 / 24))
        return 19 + daily + self._wander("air", solar, {9 * DAY: 2.0, 3.7 * DAY: 1.0, 2900: 0.1})

    def _wind(self, solar: Series, rng: random.Random) -> Series:
        wind = 3.1 + self._wander("wind", solar, {2.3 * DAY: 0.4, 19000: 0.4, 1700: 0.2, 170: 0.2})
        if rng.random() < GALES:
            hours = (solar - solar[0]) / 3600 - rng.uniform(9, 16)
            wind += GALE_SPEED * np.exp(-((hours / 1.2) ** 2))
        return wind

    def _wander(self, name: str, seconds: Series, waves: dict[float, float]) -> Series:
        """Add waves of the given periods and heights, at seeded phases."""
        rng = random.Random(f"{name} {self._seed}")
        terms = [h * np.sin(2 * math.pi * (seconds / p + rng.random())) for p, h in waves.items()]
        return np.asarray(np.sum(terms, axis=0))


def _clouds(rng: random.Random, shares: tuple[float, ...], size: int) -> tuple[float, Series]:
    """Return a day's haze, and the share of the beam that gets through at each moment."""
    kind = rng.choices(("clear", "passing", "overcast"), shares)[0]
    if kind != "passing":
        return 0.0, np.full(size, 1.0 if kind == "clear" else 0.02)
    passed, edge, gap = np.ones(size), 0, rng.uniform(900, 3600)
    while edge < size:
        start = edge + round(rng.expovariate(1 / gap) / GRID)
        edge = start + round(rng.expovariate(1 / 700) / GRID)
        passed[start:edge] = rng.uniform(0, 0.4)
    soft = np.hanning(9)
    return rng.uniform(0.02, 0.06), np.convolve(
        np.pad(passed, 4, "edge"), soft / soft.sum(), "valid"
    )
