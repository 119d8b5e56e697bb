"""Weather for the tests: the Greensboro year that comes with pvlib, in other forms."""

from functools import cache
from pathlib import Path

import pandas as pd
import pvlib

from analysis import annual_yield

DATA = Path(pvlib.__file__).with_name("data")
GREENSBORO = DATA / "723170TYA.CSV"
PLATE = "iea-single-glazed"
CHECK_VALUES = [1088, 812, 595, 417]  # kWh/m² at 30, 50, 70 and 90 °C, worked out separately
SETUP = """
[site]
latitude = {latitude}
longitude = {longitude}
[channels]
time = {{ column = "time", timezone = "{zone}"{marks} }}
t_amb = {{ column = "temp_air", unit = "{degrees}" }}
"""


@cache
def _hours():
    hours, _ = pvlib.iotools.read_tmy3(GREENSBORO)
    ends = pd.date_range("2001-01-01 01:00", periods=8760, freq="h", name="time")
    return hours[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].set_axis(ends)


def hours():
    """Indexed by the end of each hour, in local standard time."""
    return _hours().astype(float)


def hours_with_sun():
    """Indexed by the middle of each hour. The sun is by pvlib alone."""
    table = hours().shift(-30, freq="min").tz_localize("Etc/GMT+5")
    sun = pvlib.solarposition.get_solarposition(table.index, 36.1, -79.95, 273)
    table = table.assign(zenith=sun["apparent_zenith"], azimuth=sun["azimuth"])
    table["dni"] *= table["zenith"] < 90
    return table


def totals(annual):
    return [found.kwh_per_m2 for found in annual.yields]


def from_log(folder, table, collector=PLATE, setup=(), **options):
    place = {"latitude": 36.1, "longitude": -79.95, "zone": "Etc/GMT+5", "degrees": "degC"}
    text = SETUP.format(**place | {"marks": ', marks = "end"'} | dict(setup))
    for name in {"ghi", "dni", "dhi"} & set(table):
        text += f'{name} = {{ column = "{name}", unit = "W/m^2" }}\n'
    (folder / "weather.toml").write_text(text)
    table.to_csv(folder / "weather.csv", index_label="time")
    options = {"tilt": 36, "setup": folder / "weather.toml"} | options
    return annual_yield(collector, folder / "weather.csv", **options)


def write_epw(path, table, latitude=36.1):
    head = [f"LOCATION,Here,-,-,made up,0,{latitude},-79.95,-5.0,273", *["COMMENTS"] * 7]
    starts = table.index - pd.Timedelta(hours=1)
    rows = [
        f"{t.year},{t.month},{t.day},{t.hour + 1},0,?,{air},{'0,' * 6}{ghi},{dni},{dhi},"
        f"{'0,' * 5}{wind}{',0' * 13}"
        for t, (ghi, dni, dhi, air, wind) in zip(starts, table.to_numpy(), strict=True)
    ]
    path.write_text("\n".join([*head, *rows]))
    return path
