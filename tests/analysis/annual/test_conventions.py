"""Sky models, ScenoCalc's conventions, and the years of further kinds, against pvlib alone."""

import numpy as np
import pvlib
import pytest

from analysis import InputError, annual_yield
from analysis.annual.collectors import Response
from tests.analysis.annual.skies import (
    DATA,
    GREENSBORO,
    PLATE,
    SETUP,
    hours,
    hours_with_sun,
    totals,
)
from tests.analysis.annual.test_weather_services import epw
from tests.analysis.rating.sheets import (
    TUBES,
    UNCOVERED,
    VACUUM_PLATE,
    estimate,
    result,
    sheet,
    stored,
)
from tests.harness.commands import heliorig

SIGMA = 5.670374e-8


def year_of(folder, keys, weather=GREENSBORO, **options):
    return annual_yield(sheet(folder, keys), weather, tilt=36, **options)


def codes(annual):
    return {warning.code for warning in annual.warnings}


@pytest.fixture(scope="module")
def sky():
    table = hours_with_sun()
    table["dew"] = pvlib.iotools.read_tmy3(GREENSBORO)[0]["temp_dew"].to_numpy()
    return table.assign(light=in_the_plane(table, "isotropic"))


def in_the_plane(table, model):
    light = [table[name] for name in ("zenith", "azimuth", "dni", "ghi", "dhi")]
    above = pvlib.irradiance.get_extra_radiation(table.index)
    found = pvlib.irradiance.get_total_irradiance(36, 180, *light, above, albedo=0.2, model=model)
    return found["poa_global"]


def test_the_scenocalc_check_values(tmp_path):
    options = "--weather", GREENSBORO, "--tilt", 36, "--scenocalc", "--json"
    found = heliorig("yield", sheet(tmp_path, VACUUM_PLATE), *options).json
    assert found["collector"]["irradiation_kwh_per_m2"] == pytest.approx(1738, rel=0.003)
    by_temperature = {y["temperature"]: y["kwh_per_m2"] for y in found["yields"]}
    assert by_temperature == pytest.approx({25: 1206, 50: 1129, 75: 1030}, rel=0.003)
    assert (found["sky_model"], found["scenocalc"]) == ("hay-davies", True)
    assert found["temperature_of"] == "mean"


@pytest.mark.parametrize("model", ["hay-davies", "perez"])
def test_a_sky_model_is_pvlibs(sky, model):
    found = annual_yield(PLATE, GREENSBORO, tilt=36, sky_model=model, temperatures=[50])
    expected = in_the_plane(sky, model.replace("-", "")).sum() / 1000
    assert found.collector.irradiation_kwh_per_m2 == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenocalc": True, "sky_model": "perez"}, "takes the sky model hay-davies"),
        ({"scenocalc": True, "albedo": 0.3}, "takes an albedo of 0.2"),
        ({"scenocalc": True, "at_mean": False}, "mean temperature"),
        ({"scenocalc": True, "temperatures": [60]}, "takes 25, 50 and 75 °C"),
        ({"sky_model": "haydavies"}, "hay-davies"),
        ({"wind_factor": -1}, "wind factor must be"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        annual_yield(PLATE, GREENSBORO, **options)


def uncovered_year(sky, wind, long_wave):
    """By the equation of 2013, at a mean of 35 °C."""
    net = (long_wave - SIGMA * (sky["temp_air"] + 273.15) ** 4) * (1 + np.cos(np.radians(36))) / 2
    heat = (0.475 - 0.003 * wind) * sky["light"] + 0.437 * net
    heat -= (7.411 + 1.7 * wind) * (35 - sky["temp_air"])
    return heat.clip(lower=0)[sky["light"] > 0].sum() / 1000


def test_an_unglazed_year_with_the_sky_from_the_dew_point(tmp_path, sky):
    d = sky["dew"] / 100
    clear = (0.711 + 0.56 * d + 0.73 * d**2) * SIGMA * (sky["temp_air"] + 273.15) ** 4
    found = year_of(tmp_path, UNCOVERED, temperatures=[35], at_mean=True)
    assert totals(found) == pytest.approx([uncovered_year(sky, sky["wind_speed"] / 2, clear)], 1e-3)
    assert "long-wave-estimated" in codes(found)
    miami = year_of(tmp_path, UNCOVERED, DATA / "12839.tm2", temperatures=[35])
    assert "of 8760 hours is that of a clear sky" in " ".join(miami.warnings)


def test_an_unglazed_year_from_a_log_at_the_collector(tmp_path, sky):
    hours().assign(sky=300.0).to_csv(tmp_path / "w.csv")
    place = {"latitude": 36.1, "longitude": -79.95, "zone": "Etc/GMT+5", "degrees": "degC"}
    setup = SETUP.format(**place, marks=', marks = "end"')
    setup += "".join(f'{n} = {{ column = "{n}", unit = "W/m^2" }}\n' for n in ("ghi", "dni", "dhi"))
    setup += 'wind = { column = "wind_speed", unit = "m/s" }\n'

    def year(more):
        (tmp_path / "w.toml").write_text(setup + more)
        options = {"temperatures": [35], "at_mean": True, "wind_factor": 1}
        return year_of(
            tmp_path, UNCOVERED, tmp_path / "w.csv", setup=tmp_path / "w.toml", **options
        )

    found = year('long_wave = { column = "sky", unit = "W/m^2" }')
    assert totals(found) == pytest.approx([uncovered_year(sky, sky["wind_speed"], 300)], rel=2e-3)
    assert not any(code.startswith("long-wave") for code in codes(found))
    assert "long-wave-left-out" in codes(year(""))


def test_the_long_wave_of_an_epw_file_and_a_gap_in_it(tmp_path, sky):
    by_start = hours().shift(-1, freq="h")
    (path := tmp_path / "w.epw").write_text(text := epw(by_start, -5))  # with 300 W/m²
    found = year_of(tmp_path, UNCOVERED, path, temperatures=[35], at_mean=True)
    assert totals(found) == pytest.approx([uncovered_year(sky, sky["wind_speed"] / 2, 300)], 2e-3)
    path.write_text(text.replace(",0,50,99000,0,0,300,", ",99.9,999,99000,0,0,9999,", 100))
    assert "of 100 hours is not known" in " ".join(year_of(tmp_path, UNCOVERED, path).warnings)


def test_a_glazed_collectors_test_keeps_its_yield_and_an_unglazed_one_loses_to_the_sky(tmp_path):
    def year(kind, **terms):
        fit, collector = stored()["steady_state"] | terms, stored()["collector"] | {"kind": kind}
        if terms:  # as a quasi-dynamic fit has them
            fit |= {name: estimate(0.0) for name in ("b0", "kd", "a3", "a5", "a6", "a7")}
            dropped = dict.fromkeys(("b0", "kd", "a3", "a5", "a6", "a7"), "")
            fit |= {"eta0_b": fit["eta0"], "modifier": "b0", "modifier_table": []}
            fit |= {"dropped": dropped, "ranges": {}}
        path = result(tmp_path, steady_state=fit, collector=collector)
        return totals(annual_yield(path, GREENSBORO, temperatures=[50]))[0]

    without = year("flat-plate", a4=estimate(0.0))
    assert year("flat-plate", a4=estimate(0.4)) == without
    assert year("unglazed", a4=estimate(0.4)) < 0.95 * without


def test_tubes_take_diffuse_light_by_their_integral(tmp_path):
    found, stated = (year_of(tmp_path, TUBES | kd, temperatures=[50]) for kd in ({}, {"kd": 1.136}))
    assert totals(found) == pytest.approx(totals(stated), rel=5e-4)
    assert "kd-derived" in codes(found) - codes(stated)


def test_the_heat_at_a_fixed_inlet_lies_on_a_curve_with_a8():
    gain, excess = np.random.default_rng(0).uniform([0, 0], [900, 400], (1000, 2)).T
    heat = Response(gain, 0.3, 0.001, half_rise=0.05, fourth=2e-8).heat(excess)
    mean = excess + 0.05 * heat
    assert heat == pytest.approx(
        np.maximum(gain - 0.3 * mean - 0.001 * mean**2 - 2e-8 * mean**4, 0)
    )


def test_electricity_pumping_and_stagnation(tmp_path, sky):
    keys = {"area": "2 m^2", "eta0": 0.5, "a1": 10.0, "cell_conductance": "50 W/(m^2*K)"}
    keys |= {"electrical": {"efficiency": 0.17, "temperature_coefficient": -0.004}}
    keys |= {"pressure_drop": {"a": 1e5}, "stagnation": {"measured": "80 degC"}}
    found = year_of(tmp_path, keys, temperatures=[40, 85], at_mean=True)
    light, air, cool = sky["light"], sky["temp_air"], found.yields[0]
    fluid = np.minimum(40, air + 0.5 * light / 10)
    cells = fluid + (0.5 * light - 10 * (fluid - air)) / 50
    expected = (0.17 * light * (1 - 0.004 * (cells - 25))).sum() / 1000
    assert cool.electricity_kwh_per_m2 == pytest.approx(expected, rel=1e-3)
    assert cool.pumping_kwh_per_m2 == pytest.approx(4000 * 0.04e-3 / 2 * cool.hours / 1000)
    assert found.collector.hottest_stagnation == pytest.approx((air + 0.05 * light).max(), abs=0.1)
    assert "above-stagnation" in codes(found)
    shown = heliorig("yield", sheet(tmp_path, keys), "--weather", GREENSBORO, "--units", "us").out
    assert "Electricity" in shown


@pytest.mark.parametrize("kind", ["unglazed", "air"])
def test_each_kind_has_reductions_and_may_have_a_price(tmp_path, kind):
    prices = f'[prices]\ncurrency = "EUR"\ncollectors.{kind} = {{ installed = 90 }}'
    (system := tmp_path / "system.toml").write_text(prices)
    keys = {"area": "2 m^2", "kind": kind, "eta0": 0.7, "a1": 8, "flow": "0.05 kg/s"}
    found = year_of(tmp_path, keys, system=system, temperatures=[30])
    assert found.collector.cost.installed == 90
    assert "reductions-of-a-flat-plate" in codes(found)
    assert ("at-its-own-flow" in codes(found)) == (kind == "air")
