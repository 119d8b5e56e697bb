"""Yields, arrays, stores and costs."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from pypdf import PdfReader

from analysis import InputError, annual_yield
from analysis.annual.array import Reductions
from analysis.annual.collectors import Response
from analysis.annual.costs import Price
from analysis.annual.storage import Sizing
from analysis.annual.system import load_system
from tests.analysis.annual.skies import (
    CHECK_VALUES,
    GREENSBORO,
    PLATE,
    hours_with_sun,
    totals,
)
from tests.harness.commands import heliorig
from tests.harness.jobs import load_job, quick_rig, simulate, write_test


def year_of(folder, coefficients, **options):
    (folder / "collector.toml").write_text(coefficients)
    return annual_yield(folder / "collector.toml", GREENSBORO, tilt=36, **options)


@pytest.fixture(scope="module")
def sky():
    """The year with its sun, by pvlib alone."""
    table = hours_with_sun()
    table["aoi"] = pvlib.irradiance.aoi(36, 180, table["zenith"], table["azimuth"])
    light = [table[name] for name in ("zenith", "azimuth", "dni", "ghi", "dhi")]
    return table.join(pvlib.irradiance.get_total_irradiance(36, 180, *light, albedo=0.2))


@pytest.fixture(scope="module")
def example():
    return annual_yield(PLATE, GREENSBORO, tilt=36, system="iea-1980")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tested")
    test = write_test(folder, more="incidence = { angles = [45, 60] }")
    simulate(load_job(test, quick_rig(folder)), folder / "run")
    return folder / "run"


def test_the_greensboro_yields(tmp_path):
    levels = [f"--temperature={t}" for t in (30, 50, 70, 90)]
    place = "--weather", GREENSBORO, "--tilt", 36, "--azimuth", 180
    found = heliorig("yield", PLATE, *place, *levels, "--json", "--out", tmp_path).json
    assert [y["temperature"] for y in found["yields"]] == [30, 50, 70, 90]
    assert [y["kwh_per_m2"] for y in found["yields"]] == pytest.approx(CHECK_VALUES, abs=1)
    assert all(sum(y["monthly_hours"]) == y["hours"] for y in found["yields"])
    assert len(found["catalogue"]) == 7
    assert (tmp_path / "yield.png").stat().st_size > 10_000
    own = year_of(tmp_path, "fr_ta = 0.807\nfr_ul = 4.43\nb0 = 0.1")
    assert totals(own) == pytest.approx([y["kwh_per_m2"] for y in found["yields"]], rel=1e-9)
    assert [y.extrapolated for y in own.yields] == [False, False, False, True]  # tested to 60 K
    assert "At 90 °C the fluid is outside the tested range" in own.warnings[0]
    us = heliorig("yield", PLATE, *place, "--units", "us").out
    assert f"{1088 * 0.317:.0f}" in us.split("86 °F")[1]


def test_a_data_sheet_at_a_fixed_mean_temperature(tmp_path, sky):
    sheet = "eta0_b = 0.74\nkd = 0.9\na1 = 3.5\na2 = 0.017\nk = [[30, 0.98], [50, 0.9], [70, 0.6]]"
    k = np.interp(sky["aoi"], [0, 30, 50, 70, 90], [1, 0.98, 0.9, 0.6, 0])
    excess = 75 - sky["temp_air"]
    heat = (
        0.74 * (k * sky["poa_direct"] + 0.9 * sky["poa_diffuse"]) - 3.5 * excess - 0.017 * excess**2
    )
    (found,) = year_of(tmp_path, sheet, temperatures=[75], at_mean=True).yields
    assert found.kwh_per_m2 == pytest.approx(heat.clip(lower=0).sum() / 1000, rel=1e-3)
    assert found.monthly_hours[6] == pytest.approx((heat[heat.index.month == 7] > 0).sum(), abs=1)


def test_the_heat_at_a_fixed_inlet_lies_on_the_curve_of_the_mean():
    gain, excess = np.random.default_rng(0).uniform([0, -20], [900, 150], (1000, 2)).T
    heat = Response(gain, 3.5, 0.02, half_rise=0.02).heat(excess)
    mean = excess + 0.02 * heat
    assert heat == pytest.approx(np.maximum(gain - 3.5 * mean - 0.02 * mean**2, 0))


def test_the_catalogues_tubes_are_a_data_sheets(tmp_path, example):
    along = [[a, max(0, 1 - 0.17 * (1 / np.cos(np.radians(a)) - 1))] for a in range(1, 90)]
    across = "[[15, 1.08], [30, 1.14], [45, 1.11], [60, 0.94], [75, 0.65]]"
    share = 0.85 + 0.15 * 0.71
    sheet = f"fr_ta = {0.51 * share}\nfr_ul = 1.31\nkd = 0.71\nk_transversal = {across}\n"
    sheet += f"k_longitudinal = {json.dumps(along)}"
    (tubes,) = [output for output in example.catalogue if output.name == "CPC, commercial"]
    assert totals(year_of(tmp_path, sheet)) == pytest.approx(totals(tubes), rel=1e-3)
    swapped = sheet.replace("k_transversal", "k_").replace("k_longitudinal", "k_transversal")
    level = year_of(tmp_path, swapped.replace("k_ ", "k_longitudinal "), tubes="level")
    assert totals(level) == pytest.approx(totals(tubes), rel=1e-3)


def test_the_trough_and_the_tower_by_their_equations(sky, example):
    by_name = {output.name: output for output in example.catalogue}
    east = np.sin(np.radians(sky["zenith"])) * np.sin(np.radians(sky["azimuth"]))
    beam, excess = sky["dni"] * np.sqrt(1 - east**2), 90 - sky["temp_air"]
    angles, k = [20, 30, 40, 50, 60, 70, 90], [1, 0.99, 0.95, 0.88, 0.82, 0.68, 0]
    x = excess / beam
    efficiency = (
        0.807 * np.interp(np.degrees(np.arcsin(abs(east))), angles, k) - 0.0887 * x - 0.8693 * x**2
    )
    expected = (efficiency.clip(lower=0) * beam).sum() / 1000
    assert totals(by_name["Parabolic trough"])[3] == pytest.approx(expected, rel=1e-3)
    # The report's towers take 0.67 of the beam in Albuquerque and in Boston (Table 6.2).
    share = totals(by_name["Central receiver, small"])[0] / example.weather["dni_kwh_per_m2"]
    assert share == pytest.approx(0.67, abs=0.015)


@pytest.mark.usefixtures("unrendered")
def test_the_tests_uncertainty_against_a_monte_carlo(run, sky):
    result = heliorig("analyse", run, "--json").json
    (found,) = annual_yield(run, GREENSBORO, tilt=36, temperatures=[50]).yields
    values = [result["steady_state"][name]["value"] for name in ("fr_ta", "fr_ul")]
    values.append(result["incidence"]["b0"]["value"])
    paths = "steady_state.fr_ta", "steady_state.fr_ul", "incidence.b0"
    budgets = [
        {e["source"]: e["effect"] for e in result["uncertainty"]["budgets"][p]} for p in paths
    ]
    effects = pd.DataFrame(budgets).fillna(0).to_numpy()
    lit = sky.query("poa_global > 0")

    def kwh(fr_ta, fr_ul, b0):
        light = pvlib.iam.ashrae(lit["aoi"].to_numpy(), b0) * lit["poa_direct"].to_numpy()
        light += pvlib.iam.ashrae(56.6, b0) * lit["poa_diffuse"].to_numpy()
        return np.maximum(fr_ta * light - fr_ul * (50 - lit["temp_air"].to_numpy()), 0).sum() / 1000

    draws = np.random.default_rng(0).standard_normal((1500, effects.shape[1])) @ effects.T + values
    assert found.kwh_per_m2 == pytest.approx(kwh(*values), rel=0.015)
    assert found.u95 == pytest.approx(1.96 * np.std([kwh(*draw) for draw in draws]), rel=0.06)


def test_the_report_has_a_section_only_with_weather(run, tmp_path):
    options = "--weather", GREENSBORO, "--system", "iea-1980", "--out", tmp_path
    found = heliorig("analyse", run, *options, "--json").json
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert all(words in text for words in ("Annual output", "Shallow pond", GREENSBORO.name))
    again = annual_yield(tmp_path / "result.json", GREENSBORO, system="iea-1980").to_dict()
    assert again == found["annual"]
    assert "annual" not in heliorig("analyse", run, "--out", tmp_path, "--overwrite", "--json").json
    assert not (tmp_path / "yield.png").exists()


def test_table_2_8():
    kinds = "flat-plate", "evacuated", "trough", "central-receiver"
    assert [round(Reductions().net(kind), 2) for kind in kinds] == [0.66, 0.69, 0.78, 0.85]


def test_tables_5_8_5_9_and_6_5():
    prices = load_system("iea-1980").prices
    found = [price.estimate(kind).installed for kind, price in prices.collectors.items()]
    assert found == pytest.approx([244.58, 371.80, 396.89, 416.00], rel=0.002)
    assert Price(module=95).estimate("flat-plate").installed == pytest.approx(177.01, rel=0.001)
    boston = prices.of_system(245, Sizing(17813, 60, 115.6, 297, 0, 0))
    assert (boston, round(prices.of_heat(boston, 17813), 2)) == (24636, 0.14)


def test_the_storage_year_closes_when_it_is_run_again(sky, example):
    sizing = example.collector.storage
    light = pvlib.iam.ashrae(sky["aoi"], 0.1) * sky["poa_direct"]
    light += pvlib.iam.ashrae(56.643, 0.1) * sky["poa_sky_diffuse"]
    light += pvlib.iam.ashrae(72.653, 0.1) * sky["poa_ground_diffuse"]
    store, heat, load = [sizing.start], 0.0, 0.0
    for lit, air in zip(
        *(v.to_numpy().reshape(365, 24) for v in (light, sky["temp_air"])), strict=True
    ):
        gain = np.maximum(0.807 * lit - 4.43 * (store[-1] - air), 0).sum() / 1000
        gain *= sizing.area * 0.9 * 0.9 * 0.88 * 0.95 * 0.97
        need = 4.24 * max(18 - air.mean(), 0) + 11.7
        store.append(store[-1] + (gain - need) * 3.6 / (4.1 * sizing.volume))
        heat, load = heat + gain, load + need
    assert heat == pytest.approx(load, rel=0.001)
    assert (min(store), max(store), store[-1]) == pytest.approx((40, 100, store[0]), abs=0.1)
    assert all(abs(output.storage.imbalance) < 1e-5 for output in example.catalogue)


def test_rows_and_prices_of_ones_own(tmp_path, example):
    text = """
        rows = { count = 1, ground_cover = 0.5 }
        trough = { focal_length = "1 m", width = "3 m", length = "12 m" }
        reductions = { soiling = "90 %" }
        storage = { per_day = "9 kWh", hottest = "400 degC", coolest = "300 degC" }
        prices = { currency = "EUR", upkeep = "1 %", collectors.own.installed = 500 }
    """
    (system := tmp_path / "system.toml").write_text(text)
    found = annual_yield(PLATE, GREENSBORO, tilt=36, system=system)
    first = found.yields[0]
    assert first.array_kwh_per_m2 == pytest.approx(
        first.kwh_per_m2 * 0.9 * 0.88 * 0.95 * 0.9 * 0.97
    )
    assert first.cost_per_kwh == pytest.approx(0.11 * 500 / first.array_kwh_per_m2)
    assert not any(output.cost for output in found.catalogue)
    assert "No store is sized for 'Flat plate, one cover'" in found.warnings[0]
    (trough,) = [output for output in found.catalogue if output.kind == "trough"]
    assert 0.9 < trough.yields[0].array_kwh_per_m2 / trough.reduction / totals(trough)[0] < 0.96
    system.write_text(text.replace("count = 1", "count = 10"))
    shaded = annual_yield(PLATE, GREENSBORO, tilt=36, system=system).yields[0]
    assert 0.88 < shaded.array_kwh_per_m2 / first.array_kwh_per_m2 < 0.98


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["iea-single"], "did you mean 'iea-single-glazed'"),
        ([PLATE, "--azimuth", -20], "North is 0"),
        ([PLATE, "--temperature", "nan"], "temperature must be"),
        ([PLATE, "--mount", "poler"], "did you mean 'polar'"),
        ([PLATE, "--split", "boes"], "is not known"),
    ],
)
def test_mistakes_are_named(arguments, message):
    assert message in heliorig("yield", *arguments, "--weather", GREENSBORO, status=2).err


def test_an_unglazed_collector_needs_its_wind_terms(tmp_path):
    def year(more):
        (tmp_path / "c.toml").write_text(f"eta0 = 0.8\na1 = 15\nb0 = 0.02\n{more}")
        return annual_yield(tmp_path / "c.toml", GREENSBORO, temperatures=[25])

    without, with_them = year(""), year("a3 = 3\na6 = 0.03")
    assert any("wind of the test" in warning for warning in without.warnings)
    assert totals(with_them) > totals(without)  # Greensboro is calmer than 3 m/s near the ground


def test_a_loss_is_not_taken_for_what_is_left(tmp_path):
    (tmp_path / "s.toml").write_text('reductions = { soiling = "3 %" }')
    with pytest.raises(InputError, match=r"soiling.*0\.97"):
        annual_yield(PLATE, GREENSBORO, system=tmp_path / "s.toml")


def test_a_negative_loss_makes_no_heat(tmp_path):
    optics = "eta0_b = 0.7\nkd = 0.9\n"
    lossless = totals(year_of(tmp_path, optics + "a1 = 0"))
    found = year_of(tmp_path, optics + "a1 = 1\na3 = 3")
    assert all(np.less(totals(found)[1:], lossless[1:]))
    assert totals(found)[1:] == sorted(totals(found)[1:], reverse=True)
    assert any("negative in still air" in warning for warning in found.warnings)


def test_a_load_that_is_left_out_is_none(tmp_path):
    (system := tmp_path / "system.toml").write_text('storage.per_day = "10 kWh"')
    found = annual_yield(PLATE, GREENSBORO, system=system)
    assert found.collector.storage.load_kwh == pytest.approx(3650)
