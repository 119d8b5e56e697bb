"""Readings that are possible, but not true."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from analysis import read_log
from analysis.data.channels import in_words
from tests.analysis.data.logs.conftest import reading

GRAZ = "[site]\nlatitude = 47\nlongitude = 15\n[mount]\ntilt = 30\nazimuth = 180\n"


def read(sample, content=None):
    data, _, setup = sample.save(content)
    return read_log(data, setup=setup)


def warnings_of(sample, content=None):
    return "\n".join(read(sample, content).attrs["warnings"])


@pytest.fixture
def day(log):
    """Two days of noisy readings each five minutes, with sun from 05:00 to 17:00."""
    noise, start = np.random.default_rng(1), datetime(2024, 3, 20)
    del log.rows[1:]
    for n in range(576):
        sun = 900 * max(np.sin(2 * np.pi * (n - 60) / 288), 0)
        inlet, air = noise.normal((40, 20), 0.3)
        log.rows.append([str(start + timedelta(minutes=5 * n)), *reading(inlet, sun, air)])
    return log


@pytest.mark.parametrize(
    ("zone", "site", "doubted"),
    [("UTC", GRAZ, False), ("Etc/GMT-1", GRAZ, True), ("UTC", GRAZ.replace("15", "-15"), True)],
)
def test_sunshine_at_night(day, zone, site, doubted):
    day.edit('"time" }', f'"time", timezone = "{zone}" }}')
    day.setup += site
    assert ("The sun shines at night" in warnings_of(day)) == doubted


@pytest.mark.parametrize(("column", "channel"), [(1, "t_in"), (2, "t_out"), (4, "irradiance")])
def test_a_sensor_that_sticks(day, column, channel):
    assert not warnings_of(day)
    for row in day.rows[100:140]:
        row[column] = day.rows[100][column]
    assert f"{in_words(channel)} stays at exactly" in warnings_of(day)
    assert "for 3 h 15 min" in warnings_of(day)


@pytest.mark.parametrize(("column", "channel"), [("outlet °C", "t_out"), ("air °C", "t_amb")])
def test_a_sensor_that_never_moves(day, column, channel):
    day.change(column, lambda _: 39.5)
    assert f"{in_words(channel)} stays at exactly 39.5" in warnings_of(day)


def test_a_code_is_found_before_the_gain_hides_it(log):
    log.change("G W/m²", lambda cell: float(cell) * 1000)
    log.rows[3][4], log.rows[4][4] = "-9999", "32767"
    log.edit('"W/m^2" }', '"W/m^2", gain = 0.001 }')
    log.setup += "[file]\nmissing = [32767]\n"
    assert np.flatnonzero(read(log)["irradiance"].isna()).tolist() == [2, 3]
    assert "2 overload or missing-value codes, such as -9999" in warnings_of(log)


def test_a_last_line_that_is_cut_within_its_last_number(log):
    log.change("wind", lambda _: "12.5")
    assert read(log, log.text()[:-4])["wind"].tolist() == [12.5] * 89
    assert "last line of a log file is cut off at '1'" in warnings_of(log, log.text()[:-4])
