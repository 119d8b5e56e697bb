"""Air heaters, against closed forms and CoolProp's own humid air."""

import json

import numpy as np
import pandas as pd
import pytest

from analysis.base.errors import InputError
from analysis.data.logs.load import read_log
from analysis.findings import data_of
from analysis.physics import humidity_ratio, useful_power_with_leak
from analysis.pipeline import analyse
from analysis.stats.estimate import part_of
from tests.harness.commands import heliorig

AREA, LIGHT, AMBIENT, CP = 2.0, 900.0, 20.0, 1007.0
AIR = {"collector": {"area": "2 m^2", "kind": "air"}, "fluid": {"name": "air"}}
ONE = {"t_in": 40.0, "t_out": 60.0, "t_amb": AMBIENT, "irradiance": LIGHT}


def line_at(flow):
    """Hottel, Whillier and Bliss, with a coefficient to the air that grows with the flow."""
    to_air, loss, rate = 15 * (flow / 0.024) ** 0.8, 6.0, flow * CP / AREA
    removal = rate / loss * -np.expm1(-loss * to_air / (to_air + loss) / rate)
    return 0.82 * removal, loss * removal


def table(flows=(0.024, 0.072), excesses=(0, 15, 30, 45), leak=0.0):
    noise, rows = np.random.default_rng(1).normal, []
    for flow in flows:
        peak, loss = line_at(flow)
        for excess in np.repeat(excesses, 4):
            heat, out = AREA * (peak * LIGHT - loss * excess), flow * (1 + leak)
            t_out = AMBIENT + (heat / CP + flow * excess) / out + noise(0, 0.01)
            row = {**ONE, "t_in": AMBIENT + excess, "t_out": t_out, "mass_flow": flow}
            rows.append(row | ({"mass_flow_out": out} if leak else {}))
    return pd.DataFrame(rows)


def one_row(setup=AIR, **channels):
    return read_log(pd.DataFrame([ONE | channels]), setup=setup).iloc[0]


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("outlet", "watts"),
    [({"mass_flow_out": 0.052}, 1088), ({}, 1007), ({"mass_flow_out": 0.048}, 927)],
)
def test_the_heat_allows_for_a_leak_either_way(outlet, watts):
    assert one_row(mass_flow=0.05, **outlet)["power"] == pytest.approx(watts, abs=1)


def test_a_leak_conserves_energy():
    into, out, t_in, t_out, t_amb = np.random.default_rng(0).uniform(1, 80, (5, 50))
    found = useful_power_with_leak(into, out, 1.0, t_in, t_out, t_amb)
    assert found == pytest.approx(out * t_out - into * t_in - (out - into) * t_amb)


@pytest.mark.parametrize("reading", ["humidity", "dew_point"])
@pytest.mark.parametrize(("t_amb", "share", "pressure"), [(33, 0.8, 84e3), (-5, 0.6, 102e3)])
def test_moist_air_keeps_the_water_that_the_ambient_has(reading, t_amb, share, pressure):
    from CoolProp.CoolProp import HAPropsSI

    ambient = "T", t_amb + 273.15, "P", pressure, "R", share
    ratio = HAPropsSI("W", *ambient)

    def at(key, celsius):
        return HAPropsSI(key, "T", celsius + 273.15, "P", pressure, "W", ratio)

    value = 100 * share if reading == "humidity" else HAPropsSI("D", *ambient) - 273.15
    row = one_row(t_amb=t_amb, volume_flow=0.05, air_pressure=pressure, **{reading: value})
    flow = 0.05 / at("Vha", 40)
    assert humidity_ratio(t_amb, 100 * share, pressure) == pytest.approx(ratio, rel=2e-3)
    assert row["mass_flow"] == pytest.approx(flow, rel=1e-3)
    assert row["power"] == pytest.approx(flow * (at("Hha", 60) - at("Hha", 40)), rel=2e-3)


def test_a_barometer_outranks_a_stated_pressure_and_that_the_altitude():
    site = {"site": {"latitude": 40, "longitude": -105, "altitude": "1600 m"}}
    stated = AIR | site | {"fluid": {"name": "air", "pressure": "900 hPa"}}
    rows = (
        one_row(AIR | site, volume_flow=0.05),
        one_row(stated, volume_flow=0.05),
        one_row(stated, volume_flow=0.05, air_pressure=80e3),
    )
    pressures = [row["mass_flow"] / 0.05 * 287.05 * 313.15 for row in rows]
    assert pressures == pytest.approx([83524, 90e3, 80e3], rel=1e-3)


def test_a_liquid_takes_no_notice_of_the_air():
    water = {"collector": {"area": "2 m^2"}, "fluid": {"name": "water"}}
    weather = {"humidity": 90, "air_pressure": 80e3, "mass_flow_out": 0.03}
    plain = one_row(water, volume_flow=2e-5)["power"]
    assert one_row(water, volume_flow=2e-5, **weather)["power"] == plain


def test_a_published_efficiency_is_kept_with_moisture_and_a_leak():
    row = {**ONE, "efficiency": 0.5, "mass_flow": 0.05, "mass_flow_out": 0.053, "humidity": 80}
    found = read_log(pd.DataFrame([row]).drop(columns="t_out"), setup=AIR)
    assert found["power"][0] == pytest.approx(0.5 * AREA * LIGHT, rel=1e-4)


def test_a_slow_barometer_serves_the_rows_near_it():
    time = np.arange(0, 7200, 60.0)
    pressure = np.where((time % 600 == 0) & (time <= 1800), 90e3, np.nan)
    log = pd.DataFrame({**ONE, "time": time, "volume_flow": 0.05, "air_pressure": pressure})
    log["t_out"] += 0.01 * np.sin(time)
    assert read_log(log, setup=AIR)["power"].notna().tolist() == list(time <= 3600)


@pytest.mark.parametrize("leak", [0.0, 0.05, -0.05])
def test_each_flow_has_its_own_rating(leak):
    result = analyse(table(leak=leak), setup=AIR | {"analysis": {"nominal_flow": "0.072 kg/s"}})
    for rating, flow in zip(result.flow_effect, (0.024, 0.072), strict=True):
        assert (rating.fr_ta.value, rating.fr_ul.value) == pytest.approx(line_at(flow), rel=6e-3)
        assert (rating.leak_share.value if leak else rating.leak) == pytest.approx(leak or None)
    assert result.steady_state.a1 == result.flow_effect[1].a1
    assert "predicted_fr_ta" not in result.to_dict()["flow_effect"][0]
    assert "large-leak" not in codes(result)


def test_a_large_leak_and_a_missing_reading_are_told():
    rows = table(leak=-0.2)
    rows.loc[3, "mass_flow_out"] = np.nan
    result = analyse(rows, setup=AIR)
    assert "large leak" in result.doubts["steady_state.eta0"]
    assert result.points["reasons"][3] == ["no reading of mass flow at the outlet"]


def test_an_open_loop_gives_an_efficiency_at_each_flow_and_breaches_nothing():
    flows = 0.02, 0.04, 0.08
    result = analyse(table(flows, excesses=[0]).drop(columns="t_in"), setup=AIR)
    found = [rating.efficiency.value for rating in result.flow_effect]
    assert found == pytest.approx([line_at(flow)[0] for flow in flows], rel=2e-3)
    assert result.steady_state is result.flow_effect[0].fr_ta is None
    assert result.points["used"].all()
    assert "inlet-at-ambient" in codes(result)
    assert not codes(result) & {"breach", "section-withheld"}


@pytest.mark.parametrize(
    ("source", "stated", "step", "has_inlet"),
    [
        ("mass_flow_out", "0.0005 kg/s", 0.0005, True),
        ("air_pressure", "1000 Pa", 1000, True),
        ("dew_point", "1 K", 1, True),
        ("t_in", "0.3 K", 0.3, True),
        ("t_amb", "0.3 K", 0.3, False),
        ("t_out", "0.3 K", 0.3, False),
    ],
)
def test_an_interval_holds_what_the_error_would_really_do(source, stated, step, has_inlet):
    rows = table(excesses=(0, 15, 30) if has_inlet else [0], leak=0.04)
    rows["volume_flow"] = rows.pop("mass_flow") * 287.05 * (rows["t_in"] + 273.15) / 95e3
    rows = rows.assign(air_pressure=95e3, dew_point=15.0).drop(columns=["t_in"][has_inlet:])

    def found(rows, **more):
        rating = analyse(rows, setup=AIR | more).flow_effect[0]
        return rating.fr_ul if source == "air_pressure" else rating.efficiency

    plain, moved = found(rows), found(rows.assign(**{source: rows[source] + step}))
    widened = found(rows, uncertainty={source: stated})
    expected = np.hypot(part_of(plain).deviation, moved.value - plain.value)
    assert part_of(widened).deviation == pytest.approx(expected, rel=0.05)


def test_the_flow_band_of_a_liquid_does_not_apply():
    band = data_of(analyse(table(), setup=AIR)).profile.steadiness.bands["mass_flow"]
    assert (band.within, band.or_share) == (0, 0.02)


@pytest.mark.parametrize(
    ("rows", "changes", "complaint"),
    [
        (table(), {"fluid": {"name": "water"}}, "water is a liquid"),
        (table(), {"fluid": {"name": "water", "pressure": "2 bar"}}, "is for a gas"),
        (
            table().drop(columns="t_in"),
            {"collector": {"area": "2 m^2"}, "fluid": {"name": "water"}},
            "at least two",
        ),
        (
            table(leak=0.1).rename(columns={"mass_flow": "efficiency"}),
            {},
            "another flowmeter at the inlet",
        ),
    ],
)
def test_what_cannot_be_is_refused(rows, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        analyse(rows, setup=AIR | changes)


def test_the_dynamic_model_owns_that_it_has_no_leak():
    log = table(leak=0.05).assign(time=lambda rows: 60.0 * rows.index)
    result = analyse(log, setup=AIR | {"analysis": {"method": "dynamic"}})
    assert any("does not allow for air leakage" in warning for warning in result.warnings)


def test_a_rating_is_never_carried_to_another_flow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # where compare puts its figure
    for name, flow in (("low", 0.024), ("high", 0.072)):
        (tmp_path / name).mkdir()
        document = analyse(table([flow]), setup=AIR).to_dict()
        (tmp_path / name / "result.json").write_text(json.dumps(document))
    refusal = heliorig("convert", tmp_path / "low", "--flow", "0.05 kg/s", status=2)
    assert "It has a rating at 0.024 kg/s" in refusal.err
    compared = heliorig("compare", tmp_path / "low", tmp_path / "high")
    assert "holds at its own flow" in compared.out + compared.err
