"""The wind and the long-wave irradiance at a collector, from those of a weather station."""

from collections.abc import Iterator

import numpy as np

from analysis.annual.year import Year
from analysis.base.arrays import Floats, as_floats
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.physics.efficiency import REFERENCE_WIND
from analysis.physics.heat import net_long_wave
from analysis.physics.sky import clear_sky_long_wave, dew_point_of

NEAR_THE_GROUND = 0.5  # of a weather station's wind at 10 m; an assumption


def wind_at_the_collector(year: Year, factor: float) -> Floats:
    return np.nan_to_num(factor * year.wind_speed, nan=REFERENCE_WIND)


def net_long_wave_on(tilt: Floats, year: Year) -> Floats:
    """The ground is as warm as the air. An hour with no reading has the mean of the others."""
    sky = np.where(np.isnan(year.ghi_infrared), _from_the_dew_point(year), year.ghi_infrared)
    level = net_long_wave(sky, year.temp_air)
    usual = float(np.nanmean(level)) if np.isfinite(level).any() else 0.0
    return np.asarray(np.nan_to_num(level, nan=usual) * (1 + np.cos(np.radians(tilt))) / 2)


def _from_the_dew_point(year: Year) -> Floats:
    by_humidity = dew_point_of(year.temp_air, as_floats(year.relative_humidity))
    dew_point = np.where(np.isnan(year.temp_dew), by_humidity, year.temp_dew)
    return clear_sky_long_wave(year.temp_air, np.minimum(dew_point, year.temp_air))


def about_the_wind(year: Year, factor: float) -> Notice:
    share = "half" if factor == NEAR_THE_GROUND else f"{factor:g} times"
    text = (
        f"The wind speed at the collector is taken as {share} that of the weather data, or 3 m/s "
        "where the data has none."
    )
    if lacking := int(np.isnan(year.wind_speed).sum()):
        text += f" It has none in {count(lacking, 'hour')}."
    return Notice("wind-assumed", text)


def about_the_long_wave(year: Year) -> Iterator[Notice]:
    unread = np.isnan(year.ghi_infrared)
    unknown = unread & np.isnan(_from_the_dew_point(year))
    if unknown.all():
        yield Notice(
            "long-wave-left-out",
            "The weather has no long-wave irradiance, dew point or humidity. The long-wave terms "
            "a4 and a7 are left out, so the yields are too high.",
        )
        return
    if estimated := int((unread & ~unknown).sum()):
        yield Notice(
            "long-wave-estimated",
            f"The long-wave irradiance of {count(estimated, 'hour')} is that of a clear sky, from "
            "the dew point. Clouds give more, so the yields are somewhat low.",
        )
    if unknown.any():
        yield Notice(
            "long-wave-filled",
            f"The net long-wave irradiance of {count(int(unknown.sum()), 'hour')} is not known, "
            "and is taken as the mean of the others.",
        )
