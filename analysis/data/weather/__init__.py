"""A weather file, as hours."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.text import read_text
from analysis.data.logs.clock import seconds_of
from analysis.data.setup.sections import Site
from analysis.data.weather.formats import NAMES, reader_of
from analysis.data.weather.hours import HOUR, hourly

# The values that can be real. The formats' codes for a missing one lie outside them.
RANGES = {
    "dni": (-50, 1500),
    "dhi": (-50, 1000),
    "temp_air": (-70, 70),
    "wind_speed": (0, 75),
    "ghi": (-50, 1800),
    "ghi_infrared": (40, 700),  # the sky's long-wave irradiance on level ground
    "temp_dew": (-80, 45),
    "relative_humidity": (1, 105),
}


@dataclass(frozen=True)
class Weather:
    """`hours` is indexed by the middle of each hour. In W/m², °C, m/s and %; NaN where missing."""

    hours: pd.DataFrame
    site: Site
    name: str
    files: list[Path]
    warnings: list[Notice] = field(default_factory=list)


def read_weather(path: Path) -> Weather:
    text = read_text(path).lstrip("\n")
    try:
        hours, place = reader_of(text)(text)
        latitude, longitude, altitude = (
            float(place[k]) for k in ("latitude", "longitude", "altitude")
        )
        hours = possible(hours.reindex(columns=list(RANGES)).apply(pd.to_numeric, errors="coerce"))
    except (ValueError, LookupError, TypeError, AttributeError, NameError):
        raise InputError(
            f"{path} cannot be read as {NAMES}. If it is one, use it as it was "
            "published, and not as a spreadsheet saved it; a log needs a setup."
        ) from None
    if not (abs(latitude) <= 90 and abs(longitude) <= 180 and -500 < altitude < 9000):
        raise InputError(
            f"{path}: the latitude, longitude or altitude in its first line cannot be."
        )
    seconds = seconds_of(pd.DatetimeIndex(hours.index))
    if len(hours) > 1 and 0 < (interval := float(np.median(np.diff(seconds)))) < HOUR:
        hours = hourly(hours, seconds, interval, longitude)
    site = Site.model_construct(latitude=latitude, longitude=longitude, altitude=altitude)
    name = str(place.get("city") or place.get("City") or place.get("Name") or "").strip('" ')
    return Weather(hours, site, name or path.name, [path])


def possible(hours: pd.DataFrame) -> pd.DataFrame:
    """Return the readings with NaN for what cannot be, and no light below zero."""
    kept = {n: hours[n].where(hours[n].between(*RANGES[n])).astype(np.float64) for n in RANGES}
    return pd.DataFrame(kept | {name: kept[name].clip(lower=0) for name in ("ghi", "dni", "dhi")})
