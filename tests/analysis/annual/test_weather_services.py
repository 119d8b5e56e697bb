"""The Greensboro year, written as PVGIS and the NSRDB write theirs."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest

from heliorig import annual_yield
from tests.analysis.annual.skies import GREENSBORO, PLATE
from tests.harness.paths import MEASURED

LATITUDE, LONGITUDE = 36.1, -79.95
YEARS = np.array([2018, 2007, 2009, 2013, 2008, 2006, 2011, 2010, 2020, 2006, 2007, 2016])
PVGIS = {"temp_air": "T2m", "ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "wind_speed": "WS10m"}


def east(weather, **options):
    return annual_yield(PLATE, weather, tilt=45, azimuth=90, temperatures=[50], **options)


@pytest.fixture(scope="module")
def hours():
    """By the start of each hour, in local standard time."""
    rows, _ = pvlib.iotools.read_tmy3(GREENSBORO)
    return rows[list(PVGIS)].set_axis(pd.date_range("2001", periods=8760, freq="h"))


@pytest.fixture(scope="module")
def expected():
    return pytest.approx(east(GREENSBORO).yields[0].kwh_per_m2, rel=0.005)


def from_many_years(when):
    parts = {"year": YEARS[when.month - 1], "month": when.month, "day": when.day, "hour": when.hour}
    return pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts)))


def in_utc(hours):
    return pd.DataFrame(np.roll(hours, 5, axis=0), from_many_years(hours.index), hours.columns)


def epw(rows, zone, comment="", in_an_hour=1):
    head = [f"LOCATION,Here,-,-,-,0,{LATITUDE},{LONGITUDE},{zone},273", *["X,0"] * 5]
    lines = (
        f"{t.year},{t.month},{t.day},{t.hour + 1},{60 * (n + 1) // in_an_hour},?,{r.temp_air},"
        f"0,50,99000,0,0,300,{r.ghi},{r.dni},{r.dhi},0,0,0,0,0,{r.wind_speed}{',0' * 13}"
        for t, r in zip(rows.index, rows.itertuples(), strict=True)
        for n in range(in_an_hour)
    )
    return "\n".join([*head, f"COMMENTS 2,{comment}", f"DATA PERIODS,1,{in_an_hour}", *lines])


def pvgis_table(hours):
    rows = in_utc(hours).rename(columns=PVGIS)
    return rows.set_axis(rows.index.strftime("%Y%m%d:%H%M")).rename_axis("time(UTC)")


def pvgis_csv(hours):
    place = f"Latitude (decimal degrees): {LATITUDE}\nLongitude (decimal degrees): {LONGITUDE}\n"
    months = "".join(f"{month},{year}\n" for month, year in enumerate(YEARS, start=1))
    head = f"{place}Elevation (m): 273\nIrradiance Time Offset (h): 0.5\nmonth,year\n{months}"
    return f"{head}{pvgis_table(hours).to_csv()}\nT2m: air temperature\n"


def pvgis_json(hours):
    place = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": 273}
    rows = pvgis_table(hours).reset_index().to_dict("records")
    outputs = {"months_selected": [], "tmy_hourly": rows}
    inputs = {"location": place | {"irradiance_time_offset": 0.5}}
    return json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}})


def nsrdb(rows, zone, minutes=(30,)):
    head = "Source,City,Latitude,Longitude,Time Zone,Elevation\n"
    head += f"NSRDB,-,{LATITUDE},{LONGITUDE},{zone},273.5\n"
    head += "Year,Month,Day,Hour,Minute,Temperature,GHI,DNI,DHI,Wind Speed\n"
    return head + "".join(
        f"{t.year},{t.month},{t.day},{t.hour},{minute},{','.join(map(str, row))}\n"
        for t, row in zip(rows.index, rows.to_numpy(), strict=True)
        for minute in minutes
    )


FORMS = {
    "PVGIS, CSV": pvgis_csv,
    "PVGIS, JSON": pvgis_json,
    "PVGIS, EPW": lambda hours: epw(in_utc(hours), -5, "Irradiance Time Offset (h):-0.5"),
    "EPW, four rows an hour": lambda hours: epw(hours, -5, in_an_hour=4),
    "NSRDB, half hours": lambda hours: nsrdb(hours, -5, minutes=(15, 45)),
    "NSRDB, a typical year in UTC": lambda hours: nsrdb(in_utc(hours), 0),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_year(tmp_path, hours, expected, form):
    (tmp_path / "weather").write_text(FORMS[form](hours))
    found = east(tmp_path / "weather")
    assert found.yields[0].kwh_per_m2 == expected
    assert not found.warnings


def test_a_log_of_months_from_many_years(tmp_path, hours, expected):
    in_utc(hours).rename_axis("time").to_csv(tmp_path / "log.csv")
    light = "".join(f'{n} = {{ column = "{n}", unit = "W/m^2" }}\n' for n in ("ghi", "dni", "dhi"))
    (tmp_path / "setup.toml").write_text(
        f"site = {{ latitude = {LATITUDE}, longitude = {LONGITUDE} }}\n[channels]\n{light}"
        'time = { column = "time", timezone = "UTC", marks = "start" }\n'
        't_amb = { column = "temp_air", unit = "degC" }\n'
    )
    found = east(tmp_path / "log.csv", setup=tmp_path / "setup.toml")
    assert found.yields[0].kwh_per_m2 == expected
    assert not found.warnings


@pytest.mark.parametrize(("minute", "way"), [(0, "before"), (59, "after")])
def test_light_that_is_half_an_hour_out_is_told(tmp_path, hours, minute, way):
    (tmp_path / "weather").write_text(nsrdb(hours, -5, minutes=[minute]))
    (warning,) = east(tmp_path / "weather").warnings
    assert f"min {way} solar noon" in warning


@pytest.mark.skipif(not (MEASURED / "weather").exists(), reason="the weather files are not here")
@pytest.mark.parametrize("suffix", ["epw", "csv"])
def test_a_real_pvgis_year(suffix):
    (file,) = (MEASURED / "weather").glob(f"tmy_*.{suffix}")
    assert east(file).yields[0].kwh_per_m2 == pytest.approx(487, rel=0.01)
