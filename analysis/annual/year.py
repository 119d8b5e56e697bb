"""One whole year of 8760 hours, with its sun, from weather that may have gaps."""

import calendar
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.annual.plausibility import (
    check_the_brightness,
    check_the_sun,
    without_dead_days,
    without_stuck_sensors,
)
from analysis.annual.split import completed
from analysis.base.arrays import Flags, Floats, Indices, floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.phrases import count, some
from analysis.data.setup.sections import Site
from analysis.data.weather import Weather
from analysis.physics.geometry import sun_position

DAYS = np.array([calendar.monthrange(2001, month)[1] for month in range(1, 13)])
MONTH_OF_DAY = np.repeat(np.arange(12), DAYS)
LEAST_DAYS = 18  # whole ones in a month, to stand in for the rest
SHORT_GAP = 2  # hours, which are interpolated
SUNSHINE = 400, 3200  # kWh/m² in a year, on level ground anywhere
ODD_CLIMATE = 16.0  # K
_MADE_MISSING = ("weather-left-out", "broken-lines", "text-in-numbers", "missing-value-codes")
_HOUR = pd.Timedelta(hours=1)
_NEEDED = ["ghi", "dni", "dhi", "temp_air"]


@dataclass(frozen=True)
class Year:
    """Each array has a row for each day, and a column for each hour. Angles are in degrees."""

    site: Site
    zenith: Floats
    azimuth: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats
    temp_air: Floats
    wind_speed: Floats  # this and the rest are NaN where they are not known
    ghi_infrared: Floats | float = np.nan
    temp_dew: Floats | float = np.nan
    relative_humidity: Floats | float = np.nan


def whole_year(weather: Weather, split: str | None, warnings: list[Notice]) -> Year:
    source, site = weather.files[0], weather.site
    if twice := int(weather.hours.index.duplicated().sum()):
        first = weather.hours.index[weather.hours.index.duplicated()][0]
        raise InputError(f"{source}: {count(twice, 'row')} repeat an hour, first on {first:%d %B}.")
    days = _in_whole_days(weather.hours, site)
    check_the_sun(days, weather, warnings)
    days = completed(without_stuck_sensors(days, warnings), split, warnings)
    check_the_brightness(days, source)
    days = without_dead_days(days, warnings)
    days = _interpolated(days, warnings)
    is_whole = np.isfinite(days[_NEEDED].to_numpy().reshape(-1, 24 * len(_NEEDED)).sum(axis=1))
    chosen = _calendar(pd.DatetimeIndex(days.index[::24]), is_whole, source, warnings)
    year = Year(site, **{n: floats(days, n).reshape(-1, 24)[chosen] for n in days.columns})
    if not SUNSHINE[0] < (total := year.ghi.sum() / 1000) < SUNSHINE[1]:
        raise InputError(f"{source}: no place gets {total:.0f} kWh/m² a year. Check the units.")
    usual = 28 - 0.0075 * site.latitude**2 - 0.005 * site.altitude  # a rough law of the climates
    if abs((mean := year.temp_air.mean()) - usual) > ODD_CLIMATE:
        warnings.append(
            Notice(
                "odd-climate",
                f"The air temperature averages {mean:.0f} °C, which is unusual for the site.",
                advice="Check its unit.",
            )
        )
    return year


def _in_whole_days(hours: pd.DataFrame, site: Site) -> pd.DataFrame:
    """Give each day that has any row all its 24, and the sun at the middle of each."""
    when = pd.DatetimeIndex(hours.index)
    within = pd.to_timedelta(np.arange(24), unit="h") + (when[0] - when[0].normalize()) % _HOUR
    grid = when.normalize().unique().repeat(24)
    grid += np.tile(within, len(grid) // 24)
    return hours.reindex(grid).assign(**sun_position(grid, *site.place)._asdict())


def _interpolated(days: pd.DataFrame, warnings: list[Notice]) -> pd.DataFrame:
    filled, is_filled = days.copy(), np.zeros(len(days), dtype=bool)
    for name in (*_NEEDED, "wind_speed", "ghi_infrared", "temp_dew", "relative_humidity"):
        missing = days[name].isna()
        is_short = missing & (missing.groupby((~missing).cumsum()).transform("sum") <= SHORT_GAP)
        filled.loc[is_short, name] = (
            days[name].reset_index(drop=True).interpolate().to_numpy()[is_short]
        )
        is_filled |= is_short.to_numpy() & (name in _NEEDED)
    if is_filled.any():
        warnings.append(
            Notice(
                "weather-interpolated",
                f"The weather is interpolated over {count(int(is_filled.sum()), 'hour')} with no "
                "reading.",
            )
        )
    return filled


def _calendar(
    dates: pd.DatetimeIndex, is_whole: Flags, source: object, warnings: list[Notice]
) -> Indices:
    """Return, for each day of a common year, the day of the weather that serves for it."""
    is_leap_day = (dates.month == 2) & (dates.day == 29)
    if (is_leap_day & is_whole).any():
        warnings.append(
            Notice("leap-day-left-out", "29 February is left out, so that the year has 365 days.")
        )
    usable = np.flatnonzero(is_whole & ~is_leap_day)
    day_of_year = (np.cumsum(DAYS) - DAYS)[dates.month[usable] - 1] + dates.day[usable] - 1
    present, first = np.unique(day_of_year, return_index=True)
    if spare := usable.size - present.size:
        warnings.append(
            Notice(
                "weather-over-a-year",
                f"The weather covers over a year; {count(spare, 'later day')} went unused.",
            )
        )
    known = np.bincount(MONTH_OF_DAY[present], minlength=12)
    if (known < LEAST_DAYS).any():
        thin = (
            f"{calendar.month_name[m + 1]} has {n}" for m, n in enumerate(known) if n < LEAST_DAYS
        )
        need = f"a year needs {LEAST_DAYS} whole days in each month, and {some(thin, 12)}."
        causes = (notice for notice in warnings if notice.code in _MADE_MISSING)
        raise InputError(" ".join([f"{source}: {need}", *causes]))
    chosen = np.full(DAYS.sum(), -1)
    chosen[present] = usable[first]
    missing, donors = np.flatnonzero(chosen < 0), set(present.tolist())
    for day in missing:
        own = (donor for donor in sorted(donors) if MONTH_OF_DAY[donor] == MONTH_OF_DAY[day])
        donors.remove(donor := min(own, key=lambda donor: abs(donor - day)))
        chosen[day] = chosen[donor]
    if missing.size:
        months = some((calendar.month_name[m + 1] for m in np.unique(MONTH_OF_DAY[missing])), 12)
        warnings.append(
            Notice(
                "days-stand-in",
                f"The weather lacks {count(missing.size, 'whole day')}, in {months}. The nearest "
                "days of each month are used in their place, and the uncertainty intervals do not "
                "allow for that.",
            )
        )
    return chosen
