"""Placing a simulated plant under the sky of a rig's site."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from analysis.base.errors import InputError, suggest
from analysis.data.weather import read_weather
from procedures.bench import Outdoors
from sim_hardware.physics.plant import OutdoorPlace
from sim_hardware.physics.sky import DAY, SKIES, YEAR, Climate, RecordedWeather

LATE_SPRING = {True: "2025-05-17", False: "2025-11-17"}  # in the north, and in the south
FIRST_HOUR = 4  # of mean solar time


def outdoor_place(place: Outdoors, sky: str, start: str | None, utc: float | None) -> OutdoorPlace:
    """It starts at `utc`, or else before dawn on a fixed day, so that a seed gives one result."""
    site, mount = place.site, place.mount
    if utc is None:
        day = datetime.fromisoformat(start or LATE_SPRING[site.latitude >= 0]).replace(tzinfo=UTC)
        utc = round(day.timestamp() + 3600 * FIRST_HOUR - site.longitude / 360 * DAY)
    if sky not in SKIES and not Path(sky).is_file():
        raise InputError(f"--sky: '{sky}' is not a weather file; {suggest(sky, SKIES)}")
    weather = sky if sky in SKIES else recorded_weather(Path(sky))
    return OutdoorPlace(
        Climate(site.latitude, site.longitude, site.altitude, weather),
        utc,
        mount.tilt or 0.0,
        mount.azimuth,
        tuple(place.stow),
        rolls=mount.tracking == "one-axis",
        shaded=place.shaded,
    )


def recorded_weather(path: Path) -> RecordedWeather:
    weather = read_weather(path)
    hours = weather.hours[["dni", "dhi", "temp_air", "wind_speed"]]
    if lacking := [name for name in hours if hours[name].isna().all()]:
        raise InputError(f"{path} holds no {lacking[0]}.")
    hours = hours.interpolate(limit_direction="both")
    when = hours.index.to_series().dt.tz_convert("UTC").dt
    since_new_year = DAY * (when.day_of_year - 1) + 3600 * when.hour + 60 * when.minute
    solar = (since_new_year.to_numpy(dtype=np.float64) + weather.site.longitude / 360 * DAY) % YEAR
    order = np.argsort(solar)
    return RecordedWeather(solar[order], tuple(hours.to_numpy(dtype=np.float64)[order].T))
