"""The published forms of weather, read by pvlib. Each says in its own way when the light fell."""

import csv
import io
import json
import re
import tempfile
from collections.abc import Callable
from datetime import timedelta, timezone
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.data.weather.hours import in_one_year, is_typical_year

NAMES = "an EPW, TMY3, TMY2, PVGIS typical-year or NSRDB file"
_TMY2 = {"DNI": "dni", "DHI": "dhi", "GHI": "ghi", "DryBulb": "temp_air", "Wspd": "wind_speed"}
_TMY2 |= {"DewPoint": "temp_dew"}
_OFFSET = re.compile(r"Irradiance Time Offset \(h\): *([-+\d.]+)")
_HOUR = pd.Timedelta(hours=1)

Read = tuple[pd.DataFrame, dict[str, Any]]  # rows by the middle of their light's time; the place


def reader_of(text: str) -> Callable[[str], Read]:
    beginnings = {
        '"?LOCATION': _epw,
        r"\s*\d{5} [^,\n]*\n": _tmy2,
        r"Latitude \(decimal": _pvgis_csv,
        r"\s*\{": _pvgis_json,
        '"?Source"?,': _nsrdb,
    }
    return next((read for start, read in beginnings.items() if re.match(start, text)), _tmy3)


def _epw(text: str) -> Read:
    from pvlib.iotools import read_epw

    try:
        rows, place = read_epw(io.StringIO(text))
    except ValueError:  # a typical year may have a 29 February under a year that had none
        rows, place = read_epw(io.StringIO(text), coerce_year=2000)
    # PVGIS writes its hours in UTC, whatever zone its first line gives.
    if stated := _OFFSET.search(text[:4000]):  # which counts from the end of each hour
        return _pvgis(rows.tz_localize(None).tz_localize("UTC"), place, 1 + float(stated[1]))
    in_an_hour = int(rows.index.value_counts().median())
    within = (rows.groupby(level=0).cumcount().to_numpy() % in_an_hour + 0.5) / in_an_hour
    return rows.set_axis(rows.index + within * _HOUR), place


def _pvgis_csv(text: str) -> Read:
    from pvlib.iotools import read_pvgis_tmy

    rows, meta = read_pvgis_tmy(io.BytesIO(text.encode()), "csv")
    place = meta["inputs"] | {"altitude": meta["inputs"]["elevation"]}
    stated = _OFFSET.search(text[:4000])
    return _pvgis(rows, place, float(stated[1]) if stated else 0.0)


def _pvgis_json(text: str) -> Read:
    from pvlib.iotools import read_pvgis_tmy

    rows, _ = read_pvgis_tmy(io.StringIO(text), "json")
    place = json.loads(text)["inputs"]["location"]
    later = float(place.get("irradiance_time_offset", 0.0))
    return _pvgis(rows, place | {"altitude": place["elevation"]}, later)


def _pvgis(rows: pd.DataFrame, place: dict[str, Any], hours_later: float) -> Read:
    """The light is a satellite's, from so long after each row's time."""
    when = in_one_year(pd.DatetimeIndex(rows.index), 3600 * hours_later, float(place["longitude"]))
    rows = rows.rename(columns={"IR(h)": "ghi_infrared"})
    return rows.set_axis(when).sort_index(), place | {"city": ""}


def _nsrdb(text: str) -> Read:
    """Each row holds the light at its very time. pvlib takes only whole hours and metres."""
    from pvlib.iotools import read_nsrdb_psm4

    names, values, body = text.split("\n", 2)
    stated = dict(zip(*csv.reader([names, values]), strict=False))
    plain = "Latitude,Longitude,Elevation,Time Zone,Local Time Zone\n0,0,0,0,0\n"
    rows, _ = read_nsrdb_psm4(io.StringIO(plain + body))
    zone = timezone(timedelta(hours=float(stated["Time Zone"])))
    when = pd.DatetimeIndex(rows.index).tz_localize(None).tz_localize(zone)
    place = {key.lower(): stated[key] for key in ("Latitude", "Longitude")}
    if is_typical_year(when) or (when.year.nunique() == 1 and not float(stated["Time Zone"])):
        when = in_one_year(when, 0.0, float(place["longitude"]))
    city = stated.get("City", "").strip("- ")
    return rows.set_axis(when).sort_index(), place | {"altitude": stated["Elevation"], "city": city}


def _tmy2(text: str) -> Read:
    from pvlib.iotools import read_tmy2

    with tempfile.TemporaryDirectory(prefix="heliorig-") as folder:  # it reads only files
        (plain := Path(folder) / "weather.tm2").write_text(text.rstrip() + "\n", "ascii", "replace")
        hours, place = read_tmy2(plain)
    hours = hours.rename(columns=_TMY2).set_axis(hours.index + _HOUR / 2)
    hours[["temp_air", "wind_speed", "temp_dew"]] /= 10
    return hours, place


def _tmy3(text: str) -> Read:
    """pvlib moves 29 February onto 1 March, so the times are taken from the file again."""
    from pvlib.iotools import read_tmy3

    hours, place = read_tmy3(io.StringIO(text))
    days = pd.to_datetime(hours["Date (MM/DD/YYYY)"].to_numpy(), format="%m/%d/%Y")
    clock = hours["Time (HH:MM)"].str.split(":", expand=True)[[0, 1]].astype(int).to_numpy()
    ends = days + pd.to_timedelta(clock @ [60, 1], unit="min")
    return hours.set_axis((ends - _HOUR / 2).tz_localize(hours.index.tz)), place
