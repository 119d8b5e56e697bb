"""Weather from a log, in any format that a test's log may have."""

from pathlib import Path
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.base.toml import Section, one_of, read_document, validate
from analysis.base.units import conversion
from analysis.data.logs.clock import Basis, seconds_of
from analysis.data.logs.folders import tables_in
from analysis.data.logs.order import chronological
from analysis.data.logs.readings import joined_times, read_channels
from analysis.data.setup.columns import ChannelMap, Column, TimeColumn
from analysis.data.setup.file_format import FileFormat
from analysis.data.setup.sections import Site
from analysis.data.weather import RANGES, Weather, possible
from analysis.data.weather.hours import FINE, HOUR, hourly, in_one_year, is_typical_year

_UNITS = {**dict.fromkeys(("ghi", "dni", "dhi"), "W/m^2"), "t_amb": "degC", "wind": "m/s"}
_UNITS |= {"long_wave": "W/m^2", "dew_point": "degC", "humidity": "%"}
_AS_IN_PVLIB = {
    "t_amb": "temp_air",
    "wind": "wind_speed",
    "long_wave": "ghi_infrared",
    "dew_point": "temp_dew",
    "humidity": "relative_humidity",
}
_TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}


class WeatherTime(TimeColumn):
    marks: Annotated[str, one_of(*_TO_MIDDLE)] | None = None  # of the interval that a row is for


class WeatherColumns(ChannelMap):
    time: WeatherTime
    t_amb: Column
    ghi: Column | None = None
    dni: Column | None = None
    dhi: Column | None = None
    wind: Column | None = None
    long_wave: Column | None = None  # what arrives on level ground
    dew_point: Column | None = None
    humidity: Column | None = None

    @property
    def units(self) -> dict[str, str]:
        return _UNITS

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.ghi or (self.dni and self.dhi)):
            raise InputError("give ghi, the global horizontal irradiance, or both dni and dhi")
        for name, column in self.readings.items():
            if column.unit:
                conversion(column.unit, _UNITS[name])
        return self


class WeatherSetup(Section):
    site: Site
    channels: WeatherColumns
    file: FileFormat = Field(default_factory=FileFormat)


def read_weather_log(path: Path, setup_path: Path) -> Weather:
    setup = validate(WeatherSetup, read_document(setup_path), setup_path)
    channels, warnings = setup.channels, list[Notice]()
    files = [
        read_channels(table, channels, setup.file, warnings)
        for table in tables_in([path], setup.file, channels.keys, warnings)
    ]
    seconds, basis = joined_times(files, channels.time, warnings)
    if basis is not Basis.UTC:
        raise InputError(f"{setup_path}: the sun needs dates in a known zone; add a time.timezone.")
    rows = pd.concat([pd.DataFrame(file.values) for file in files], ignore_index=True)
    sources = np.repeat(np.arange(len(files)), [file.rows for file in files])
    steps = np.diff(np.unique(seconds[np.isfinite(seconds)]))
    interval = float(np.median(steps)) if steps.size else np.inf
    if interval > 1.01 * HOUR:
        raise InputError(f"{path}: a yield needs a row at least every hour.")
    if interval > FINE and not channels.time.marks:
        raise InputError(
            f'{setup_path}: add marks = "start", "middle" or "end" to channels.time, to say where '
            f"in its {interval / 60:.0f} min the time of a row lies."
        )
    middles = seconds + interval * _TO_MIDDLE[channels.time.marks or "middle"]
    if (in_a_row := _as_one_year(middles, setup)) is not None:
        middles, sources = in_a_row, np.arange(len(rows))  # each row may now go anywhere
    order = chronological(
        rows.assign(time=middles), sources, basis, lambda n: f"row {n + 1}", warnings
    )
    rows = rows.iloc[order].rename(columns=_AS_IN_PVLIB)
    if rows["temp_air"].between(RANGES["temp_air"][1], 135).mean() > 0.01:
        raise InputError(f"{path}: the air is often above 70 °C. Are the values in °F?")
    readings = possible(rows.reindex(columns=list(RANGES)))
    hours = hourly(readings, middles[order], interval, setup.site.longitude)
    return Weather(hours, setup.site, path.name, [*(f.path for f in files), setup_path], warnings)


def _as_one_year(middles: Floats, setup: WeatherSetup) -> Floats | None:
    """A typical year's months come from different years."""
    when = pd.to_datetime(middles, unit="s", utc=True).tz_convert(setup.channels.time.zone or "UTC")
    if when.hasnans or not is_typical_year(when):
        return None
    return seconds_of(in_one_year(when, 0.0, setup.site.longitude))
