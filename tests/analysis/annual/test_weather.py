"""Weather in each form gives the clean year's yield, or says why not."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from analysis import InputError, annual_yield
from analysis.annual.split import ota_beam
from tests.analysis.annual.skies import (
    CHECK_VALUES,
    DATA,
    GREENSBORO,
    PLATE,
    from_log,
    hours,
    totals,
    write_epw,
)

CLEAN = pytest.approx(CHECK_VALUES, rel=0.003)


def warned(annual, words):
    return any(words in warning for warning in annual.warnings)


def test_every_format_gives_the_same_year(tmp_path):
    epw = annual_yield(PLATE, write_epw(tmp_path / "a.epw", hours()), tilt=36)
    assert totals(epw) == CLEAN
    assert not epw.warnings
    assert totals(from_log(tmp_path, hours())) == pytest.approx(totals(epw), rel=1e-4)
    early = hours().shift(-1, freq="h")
    assert totals(from_log(tmp_path, early, setup={"marks": ', marks = "start"'})) == CLEAN
    in_india = hours().shift(630, freq="min")
    assert totals(from_log(tmp_path, in_india, setup={"zone": "Asia/Kolkata"})) == CLEAN
    fine = pd.concat([hours().shift(-minutes, freq="min") for minutes in (0, 20, 40)]).sort_index()
    assert totals(from_log(tmp_path, fine)) == CLEAN
    for two in (["dni", "dhi"], ["ghi", "dhi"], ["ghi", "dni"]):
        found = from_log(tmp_path, hours()[[*two, "temp_air"]])
        assert totals(found) == pytest.approx(CHECK_VALUES, rel=0.01)


def test_a_tmy2_file():
    found = annual_yield(PLATE, DATA / "12839.tm2")
    raw, _ = pvlib.iotools.read_tmy2(DATA / "12839.tm2")
    assert found.weather["ghi_kwh_per_m2"] == pytest.approx(raw["GHI"].sum() / 1000)
    assert found.weather["t_amb"] == pytest.approx(24.3, abs=0.2)  # Miami
    assert not found.warnings


@pytest.mark.parametrize("split", [None, "disc", "ota"])
def test_the_global_irradiance_alone_is_split(tmp_path, split):
    found = from_log(tmp_path, hours()[["ghi", "temp_air"]], split=split)
    assert totals(found)[:2] == pytest.approx(CHECK_VALUES[:2], rel=0.04)
    assert warned(found, "is estimated from the global")


def test_otas_split_is_its_three_straight_pieces():
    assert ota_beam(np.array([0.2, 0.305, 0.5, 0.85, 0.9])) == pytest.approx(
        [0, 0, 345, 971.5, 1000]
    )


@pytest.mark.parametrize("seed", range(3))
def test_gaps_are_filled_aloud(tmp_path, seed):
    rng, table = np.random.default_rng(seed), hours()
    table.iloc[rng.integers(0, 8760, 150), :3] = 9999
    table.iloc[rng.integers(0, 8760, 50), 3] = 99.9
    first = rng.integers(0, 8000)
    table = table.drop(table.index[first : first + 100])
    found = annual_yield(PLATE, write_epw(tmp_path / "a.epw", table), tilt=36)
    assert totals(found) == pytest.approx(CHECK_VALUES, rel=0.02)
    assert warned(found, "interpolated")
    assert warned(found, "The weather lacks")


def test_a_missing_month_is_refused(tmp_path):
    with pytest.raises(InputError, match="June has 0"):
        from_log(tmp_path, hours().query("time.dt.month != 6"))


def test_a_leap_day_in_any_format(tmp_path):
    table = hours()
    table = pd.concat([table[:1416], table[1392:]])
    table.index = pd.date_range("2004-01-01 01:00", periods=8784, freq="h")
    lines = GREENSBORO.read_text().splitlines()
    leap_day = [line.replace("02/28", "02/29") for line in lines if line.startswith("02/28")]
    (tmy3 := tmp_path / "leap.csv").write_text("\n".join([*lines[:1418], *leap_day, *lines[1418:]]))
    epw = write_epw(tmp_path / "a.epw", table)
    for found in (
        from_log(tmp_path, table),
        *(annual_yield(PLATE, f, tilt=36) for f in (epw, tmy3)),
    ):
        assert totals(found) == CLEAN
        assert found.warnings == ["29 February is left out, so that the year has 365 days."]


def test_a_second_year_does_not_double_the_yield(tmp_path):
    found = from_log(tmp_path, pd.concat([hours(), hours().shift(365, freq="D")]))
    assert totals(found) == CLEAN
    assert warned(found, "over a year")


def test_a_southern_site_mirrors_a_northern_one(tmp_path):
    table = hours()
    table[:] = np.roll(table.to_numpy(), 182 * 24, axis=0)
    epw = write_epw(tmp_path / "south.epw", table, latitude=-36.1)
    south, north = annual_yield(PLATE, epw), annual_yield(PLATE, GREENSBORO)
    assert south.collector.mount == "36°, facing 0°"
    for here, there in zip(*([a.collector, *a.catalogue] for a in (south, north)), strict=True):
        assert here.yields[0].kwh_per_m2 == pytest.approx(there.yields[0].kwh_per_m2, rel=0.02)
    assert warned(annual_yield(PLATE, epw, azimuth=180), "faces away from the equator")


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({"longitude": 79.95}, "falls at night"),
        ({"zone": "UTC"}, "falls at night"),
        ({"latitude": -36.1}, "signs of the latitude"),
        ({"marks": ""}, "add marks"),
        ({"degrees": "K"}, "no air temperature"),
    ],
)
def test_a_slip_in_a_setup_is_caught(tmp_path, slip, message):
    with pytest.raises(InputError, match=message):
        from_log(tmp_path, hours(), setup=slip)


def test_summer_time_and_a_beam_on_the_level_are_doubted(tmp_path):
    assert warned(from_log(tmp_path, hours(), setup={"zone": "Etc/GMT+4"}), "before solar noon")
    level_beam = hours().eval("dni = ghi - dhi")
    assert warned(from_log(tmp_path, level_beam), "normal to the sun")


def test_a_dead_pyranometer_leaves_a_gap_and_no_dark_week(tmp_path):
    table = hours()
    table.loc["2001-07-10":"2001-07-17", ["ghi", "dni", "dhi"]] = 0.0
    found = annual_yield(PLATE, write_epw(tmp_path / "a.epw", table), tilt=36)
    assert totals(found)[:2] == pytest.approx(CHECK_VALUES[:2], rel=0.01)
    assert warned(found, "8 days with no light")
    table.loc["2001-07", ["ghi", "dni", "dhi"]] = 0.0
    with pytest.raises(InputError, match=r"July has 0.*ghi is stuck"):
        annual_yield(PLATE, write_epw(tmp_path / "b.epw", table))


def test_a_wrong_unit_does_not_pass(tmp_path):
    table = hours()[["ghi", "temp_air"]]
    with pytest.raises(InputError, match="never clear"):
        from_log(tmp_path, table.assign(ghi=table["ghi"] / 3.155))
    with pytest.raises(InputError, match="°F"):
        from_log(tmp_path, table.assign(temp_air=32 + 1.8 * table["temp_air"]))
    assert warned(from_log(tmp_path, table, setup={"degrees": "degF"}), "unusual for the site")


def test_a_dull_northern_year_is_not_taken_for_a_fault():
    assert not annual_yield(PLATE, DATA / "703165TY.csv").warnings  # Sand Point, Alaska


@pytest.mark.parametrize(("name", "columns"), [("temp_air", ["ghi"]), ("dni", ["dni", "dhi"])])
def test_a_stuck_sensor_is_a_gap(tmp_path, name, columns):
    table = hours()[[*columns, "temp_air"]]
    clean = totals(from_log(tmp_path, table))
    table.loc["2001-06-05":"2001-06-15", name] = 0
    found = from_log(tmp_path, table)
    assert warned(found, "is stuck")
    assert totals(found) == pytest.approx(clean, rel=0.02)
    table.loc["2001-06":"2001-09", name] = 0
    with pytest.raises(InputError, match=r"July has 0.*is stuck"):
        from_log(tmp_path, table)


def test_more_light_than_above_the_air(tmp_path):
    swapped = hours()[["dni", "dhi", "temp_air"]].rename(columns={"dni": "dhi", "dhi": "dni"})
    level = hours()[["ghi", "temp_air"]]
    in_kilojoules = level.assign(ghi=3.6 * level["ghi"])
    for table, setup in ((swapped, {}), (level, {"latitude": 63.1}), (in_kilojoules, {})):
        with pytest.raises(InputError, match="exceeds that outside the atmosphere"):
            from_log(tmp_path, table, setup=setup)
