"""Weather whose readings are each possible, but not at their place and time."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.data.weather import Weather

MOST_AT_NIGHT, MOST_SHIFT = 0.03, 18  # share of the light; minutes
CLEAREST = 0.2  # of the days, by whose light the timing is judged, since clouds may keep hours
SOLAR_CONSTANT = 1361.0  # W/m²
DARKEST_DAY, LEAST_CLEAR = 0.005, 0.5  # of the light above the air: in any day; in the best hours
TWILIGHT, MOST_SURPLUS = 100.0, 0.01  # W/m² allowed over the light above the air; share beyond it
STUCK_HOURS = 120  # of one value
HIGH_SUN = 80.0  # degrees of zenith, up to which an hour's light counts towards those


def check_the_sun(days: pd.DataFrame, weather: Weather, warnings: list[Notice]) -> None:
    """A wrong zone or a lost sign would turn every tilted collector away from the light."""
    source, zenith = weather.files[0], np.radians(floats(days, "zenith"))
    if days["temp_air"].isna().all():
        raise InputError(f"{source} holds no air temperature that can be real. Check its unit.")
    light = np.nan_to_num(floats(days, "ghi" if (days["ghi"] > 0).any() else "dhi"))
    if not light.any():
        raise InputError(f"{source} holds no irradiance that can be real. Check its unit.")
    advice = "Check the time zone, and the signs of the latitude and longitude."
    at_night = light[np.degrees(zenith) > 93].sum() / light.sum()
    if at_night > MOST_AT_NIGHT:
        raise InputError(f"{source}: {at_night:.0%} of its light falls at night. {advice}")
    height = np.maximum(np.cos(zenith), 0) * days[["ghi", "dhi"]].notna().any(axis=1).to_numpy()
    daily = [values.reshape(-1, 24).sum(axis=1) for values in (light, height)]
    clearness = daily[0] / np.maximum(daily[1], 1.0)
    is_clear = clearness >= np.quantile(clearness, 1 - CLEAREST)
    clock = np.exp(2j * np.pi * np.arange(len(days)) / 24) * is_clear.repeat(24)
    shift = np.angle((light @ clock) / (height @ clock)) / (2 * np.pi) * 24 * 60
    if abs(shift) > MOST_SHIFT:
        lag = f"{abs(shift):.0f} min {'after' if shift > 0 else 'before'}"
        warnings.append(
            Notice(
                "light-out-of-time",
                f"On clear days, the irradiance in the weather data peaks {lag} solar noon.",
                advice=advice,
            )
        )
    if abs(weather.site.latitude) > 25 and len(daily[0]) > 300 and np.corrcoef(daily)[0, 1] < 0:
        raise InputError(f"{source}: its light is strongest in winter. {advice}")


def check_the_brightness(days: pd.DataFrame, source: object) -> None:
    light, above = floats(days, "ghi"), _above_the_air(days)
    is_high = (above > 0.15 * SOLAR_CONSTANT) & (light > 0)
    if is_high.any() and np.quantile(light[is_high] / above[is_high], 0.99) < LEAST_CLEAR:
        raise InputError(f"{source}: its sky is never clear. Check the unit of the irradiance.")
    if np.nansum(np.maximum(light - above - TWILIGHT, 0)) > MOST_SURPLUS * np.nansum(light):
        raise InputError(
            f"{source}: its irradiance often exceeds that outside the atmosphere. Check the "
            "latitude, the time zone, the unit, and that dni and dhi are not swapped."
        )


def without_dead_days(days: pd.DataFrame, warnings: list[Notice]) -> pd.DataFrame:
    light, above = floats(days, "ghi"), _above_the_air(days)
    got, most = (values.reshape(-1, 24).sum(axis=1) for values in (light, above))
    is_dead = (got < DARKEST_DAY * most) & (most > SOLAR_CONSTANT)
    if is_dead.any():
        first = days.index[24 * is_dead.argmax()]
        warnings.append(
            Notice(
                "weather-left-out",
                f"The weather data has {count(int(is_dead.sum()), 'day')} with no light at all, "
                f"first on {first:%d %B}. Such days are taken as missing.",
            )
        )
    return days.assign(ghi=np.where(is_dead.repeat(24), np.nan, light))


def without_stuck_sensors(days: pd.DataFrame, warnings: list[Notice]) -> pd.DataFrame:
    days = days.copy()
    for name, label in (("temp_air", "t_amb"), ("ghi", "ghi"), ("dni", "dni"), ("dhi", "dhi")):
        values = days[name][(days["zenith"] < HIGH_SUN) | (name == "temp_air")].dropna()
        if name != "temp_air" and not values.any():  # a column that the file lacks
            continue
        lengths = values.groupby((values.diff() != 0).cumsum()).transform("size")
        if (stuck := values[lengths >= STUCK_HOURS]).size:
            days.loc[stuck.index, name] = np.nan
            warnings.append(
                Notice(
                    "weather-left-out",
                    f"{label} is stuck for {count(stuck.size, 'hour')}, first at {stuck.iloc[0]:g} "
                    f"on {stuck.index[0]:%d %B}, and is taken as missing.",
                )
            )
    return days


def _above_the_air(days: pd.DataFrame) -> Floats:
    """Return the light on a level plane there."""
    return SOLAR_CONSTANT * np.maximum(np.cos(np.radians(floats(days, "zenith"))), 0)
