"""Mounts and weather, against pvlib and the simulator's own geometry."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import InputError
from analysis.data.mount import MountGeometry, sun_direction
from analysis.data.setup.sections import Site
from analysis.data.weather import read_weather
from rig.simulated_sky import recorded_weather
from sim_hardware.physics.sky import Climate, Sky

PVLIB_DATA = Path(pvlib.__file__).with_name("data")
WIDE = {"turn": (-180.0, 180.0), "tilt": (0.0, 90.0)}
quick = settings(derandomize=True, deadline=None, max_examples=60)


def towards(zenith, azimuth):
    down, around = np.radians([zenith, azimuth])
    return np.array([np.sin(down) * np.sin(around), np.sin(down) * np.cos(around), np.cos(down)])


def incidence(mount, sun, angles):
    readings = {f"{axis}_angle": np.array([angle]) for axis, angle in angles.items()}
    return {name: value[0] for name, value in mount.incidences(sun[:, None], readings).items()}


def test_the_sun_is_where_nrels_worked_example_puts_it():
    """Reda and Andreas, "Solar Position Algorithm for Solar Radiation Applications"."""
    site = Site(latitude=39.742476, longitude=-105.1786, altitude="1830.14 m")
    utc = pd.Timestamp("2003-10-17 12:30:30-07:00").timestamp()
    assert sun_direction(site, np.array([utc]))[:, 0] == pytest.approx(
        towards(50.11162, 194.34024), abs=3e-5
    )


@quick
@given(st.floats(0, 85), st.floats(0, 360), st.floats(0, 90), st.floats(0, 360))
def test_a_fixed_mount_agrees_with_pvlib(zenith, azimuth, tilt, facing):
    found = incidence(MountGeometry(tilt=tilt, azimuth=facing), towards(zenith, azimuth), {})
    assert found["incidence"] == pytest.approx(
        pvlib.irradiance.aoi(tilt, facing, zenith, azimuth), abs=1e-4
    )
    if found["incidence"] < 80:
        whole, across, along = np.tan(np.radians(list(found.values()))) ** 2
        assert whole == pytest.approx(across + along, abs=1e-6)


@quick
@given(st.floats(0, 60), st.floats(0, 360), st.floats(0, 25), st.sampled_from([0, 90, 180, 200]))
def test_a_one_axis_mount_agrees_with_pvlib(zenith, azimuth, tilt, facing):
    mount, sun = (
        MountGeometry(tracking="one-axis", tilt=tilt, azimuth=facing),
        towards(zenith, azimuth),
    )
    expected = pvlib.tracking.singleaxis(zenith, azimuth, tilt, facing, 180, backtrack=False)
    angles = mount.aimed(sun, 0, 1, WIDE)
    assert angles["turn"] == pytest.approx(expected["tracker_theta"][0], abs=1e-3)
    assert incidence(mount, sun, angles)["incidence"] == pytest.approx(expected["aoi"][0], abs=1e-3)


@quick
@given(st.floats(0, 85), st.floats(0, 360), st.floats(0, 75), st.sampled_from([1, -1]))
def test_two_axes_give_any_incidence(zenith, azimuth, wanted, side):
    mount, sun = MountGeometry(tracking="two-axis", azimuth=180), towards(zenith, azimuth)
    angles = mount.aimed(sun, wanted, side, WIDE)
    assert pvlib.irradiance.aoi(
        angles["tilt"], 180 + angles["turn"], zenith, azimuth
    ) == pytest.approx(wanted, abs=0.01)


def test_the_sky_is_seeded_and_the_same_whenever_it_is_first_seen():
    climate, noons = Climate(40, 0, 0), 1.75e9 - 1.75e9 % 86400 + 43200 + 86400 * np.arange(6)
    first, again, other = Sky(climate, 1), Sky(climate, 1), Sky(climate, 2)
    seen = [first.at(noon) for noon in noons]
    assert again.at(noons[-1]) == seen[-1]
    assert [other.at(noon) for noon in noons] != seen
    assert 850 < max(moment.dni for moment in seen) < 1050
    assert first.at(noons[0] + 43200).dni == 0


@pytest.mark.parametrize("name", ["723170TYA.CSV", "12839.tm2"])
def test_a_weather_files_light_is_centred_on_solar_noon(name):
    recorded = recorded_weather(PVLIB_DATA / name)
    _, dhi, air, wind = recorded.columns
    assert np.average(recorded.seconds % 86400, weights=dhi) / 3600 == pytest.approx(12, abs=0.25)
    assert 5 < air.mean() < 30
    assert 2 < wind.mean() < 7


def test_an_epw_file_is_read_at_the_middle_of_each_hour(tmp_path):
    head = ["LOCATION,Here,-,-,made up,0,50.0,15.0,1.0,100", *["COMMENTS"] * 7]
    cells = ["?", "12.5", *["0"] * 7, "{}", "80", *["0"] * 5, "3.5", *["0"] * 13]
    rows = [
        f"2001,6,1,{hour},0," + ",".join(cells).format(dni) for hour, dni in ((12, 700), (13, 9999))
    ]
    (tmp_path / "here.epw").write_text("\n".join([*head, *rows]))
    hours = read_weather(tmp_path / "here.epw").hours
    assert hours.index[0] == pd.Timestamp("2001-06-01 11:30+01:00")
    assert hours.iloc[0].tolist()[:5] == [700, 80, 12.5, 3.5, 0]
    assert np.isnan(hours["dni"].iloc[1])


def test_a_file_that_is_no_weather_is_named(tmp_path):
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError, match="EPW, TMY3, TMY2"):
        read_weather(tmp_path / "notes.csv")
