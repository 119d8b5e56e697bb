"""Periods, covers, constants and published tables; and what heliorig notices by itself."""

import numpy as np
import pandas as pd
import pytest

from heliorig import InputError, analyse, draft_setup, inspect_log, read_log
from tests.analysis.methods.steady_state.foreign import Log, point, rating, warned
from tests.analysis.methods.steady_state.specimens import CP, LIGHT

TABLE = {"unit": "J/(kg*K)", "temperature": [-20, 300], "values": [CP, CP]}
SETUP = {
    "collector": {"area": f"{LIGHT.area} m^2"},
    "fluid": {"name": "test fluid", "heat_capacity": TABLE},
}
UNITS = {"irradiance": "W/m^2", "beam": "W/m^2", "mass_flow": "kg/s", "time": "s", "power": "W"}
UNITS |= dict.fromkeys(("t_in", "t_out", "t_mean", "t_amb"), "degC")
FLOW, TAU = LIGHT.flow * LIGHT.area, 90.0
POINTS = pd.DataFrame(rating(LIGHT)).drop(columns=["incidence", "boosters"])
POWER = FLOW * CP * (POINTS["t_out"] - POINTS["t_in"])
EFFICIENCY = POWER / (LIGHT.area * POINTS["irradiance"])


def mapped(rows, sections=None, **channels):
    columns = {n: {"column": n} | ({"unit": UNITS[n]} if n in UNITS else {}) for n in rows}
    return analyse(rows, setup=SETUP | {"channels": columns | channels} | (sections or {}))


def is_the_line(result):
    line = result.steady_state.fr_ta.value, result.steady_state.fr_ul.value
    return line == pytest.approx((LIGHT.fr_ta(), LIGHT.fr_ul()), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("mass_flow", f"{3600 * FLOW} kg/h"),
        ("mass_flow", f"{LIGHT.flow} kg/(s*m^2)"),
        ("t_amb", "68 degF"),
    ],
)
def test_a_constant_stands_for_a_column_and_is_a_doubt(name, value):
    result = mapped(POINTS.drop(columns=name), **{name: {"value": value}})
    assert is_the_line(result)
    assert "a value was assumed constant" in result.doubts["steady_state.fr_ta"]


def test_a_constant_is_not_called_steady_or_stuck():
    rows = Log(LIGHT).curve().rows(seed=1).drop(columns="mass_flow")
    result = mapped(rows, mass_flow={"value": f"{FLOW} kg/s"}, incidence={"value": 0})
    assert any("mass flow not logged" in check.detail for check in result.conformity)
    assert not warned(result, "stuck")


@pytest.mark.parametrize(
    ("constant", "message"),
    [
        ({"value": 0.04}, "needs its unit"),
        ({"value": "2 L/min"}, "is a volume flow. Use volume_flow"),
        ({"value": "0.04", "unit": "kg/s"}, "its unit is in its value"),
        ({"value": "144 kg/s"}, "cannot be"),
    ],
)
def test_a_wrong_constant_is_refused(constant, message):
    with pytest.raises(InputError, match=message):
        mapped(POINTS, mass_flow=constant)


@pytest.mark.parametrize(
    ("heat", "unit"),
    [
        ({"efficiency": EFFICIENCY}, {}),
        ({"efficiency": 100 * EFFICIENCY}, {"unit": "%"}),
        ({"power": POWER / 1000}, {"unit": "kW"}),
        ({"power": POWER / LIGHT.area}, {"unit": "W/m^2"}),
    ],
)
@pytest.mark.parametrize("absent", [["t_out"], ["mass_flow"], ["t_out", "mass_flow"], []])
def test_a_published_heat_stands_for_the_outlet_or_the_flow(heat, unit, absent):
    (name,) = heat
    result = mapped(POINTS.drop(columns=absent).assign(**heat), **{name: {"column": name, **unit}})
    assert is_the_line(result)
    assert ("flow assumed" in result.doubts["steady_state.eta0"]) == (len(absent) == 2)
    assert "flow assumed" not in result.doubts["steady_state.fr_ta"]
    assert not warned(result, "that the file states")


def test_a_table_on_the_mean_temperature_gives_its_own_curve_and_uncertainty():
    excess = np.array([0.0, 20, 40, 60, 80])
    rows = pd.DataFrame({"t_mean": 20 + excess, "t_amb": 20.0, "irradiance": 1000.0})
    rows["efficiency"] = 0.8 - (3.5 * excess + 0.015 * excess**2) / 1000
    stated = {"uncertainty": {"efficiency": "1 %", "t_mean": "0.01 K"}}
    curve = mapped(rows, stated).steady_state
    assert (curve.eta0.value, curve.a1.value, curve.a2.value) == pytest.approx((0.8, 3.5, 0.015))
    assert curve.eta0.u95 == pytest.approx(1.96 * 0.008, rel=0.01)


def test_a_heat_that_the_readings_contradict_is_named():
    assert warned(mapped(POINTS.assign(power=1.1 * POWER)), "0.909 times the heat")
    with pytest.raises(InputError, match=r"efficiency reads about \d\d"):
        mapped(POINTS.drop(columns="t_out").assign(efficiency=100 * EFFICIENCY))


def test_the_beam_alone_serves_a_concentrator_only():
    rows, trough = POINTS.rename(columns={"irradiance": "beam"}), {"kind": "trough"}
    sections = {"collector": SETUP["collector"] | trough, "uncertainty": {"beam": "1 %"}}
    result = mapped(rows, sections)
    assert is_the_line(result)
    assert result.steady_state.fr_ta.u95 == pytest.approx(0.0196 * LIGHT.fr_ta(), rel=0.01)
    assert not warned(result, "taken as beam")
    with pytest.raises(InputError, match='kind = "trough"'):
        mapped(rows)


def test_the_direct_normal_irradiance_is_brought_into_the_plane():
    rows = POINTS.drop(columns="irradiance").assign(beam=1000.0, incidence=60.0)
    sections = {"collector": SETUP["collector"] | {"kind": "trough"}}
    normal = {"column": "beam", "unit": "W/m^2", "normal": True}
    angle = {"column": "incidence", "unit": "deg"}
    result = mapped(rows, sections, beam=normal, incidence=angle)
    assert result.points["irradiance"].tolist() == pytest.approx([500] * len(rows))
    assert warned(mapped(rows.drop(columns="incidence"), sections, beam=normal), "face the sun")


@pytest.mark.parametrize(("site", "pressure"), [({"altitude": "1600 m"}, 83524), ({}, 101325)])
def test_a_gas_has_its_density_at_the_sites_pressure(site, pressure):
    rows = POINTS.drop(columns="mass_flow").assign(volume_flow=0.06)[:4]
    sections = {"fluid": {"name": "air"}, "site": {"latitude": 40, "longitude": -105, **site}}
    found = read_log(rows, setup=SETUP | sections)
    assert found["mass_flow"][0] == pytest.approx(0.06 * pressure / (287.05 * 293.15), rel=1e-3)
    assert any("sea level" in text for text in found.attrs["warnings"]) == (not site)


@pytest.fixture(scope="module")
def under_a_cover():
    """It comes off at 1800 s and goes on at 4200 s, while the pyranometer stays in the sun."""
    lit = point(LIGHT)
    dark, rise = {**lit, "t_out": lit["t_in"]}, lit["t_out"] - lit["t_in"]
    log = Log(LIGHT).add(dark, 1800)
    log.add(lit, 2400, t_out=lambda t: lit["t_out"] - rise * np.exp(-t / TAU))
    log.add(dark, 1800, t_out=lambda t: dark["t_out"] + rise * np.exp(-t / TAU))
    return log.rows(seed=1)


def test_no_heat_in_full_sun_is_named_and_left_out(under_a_cover):
    result = analyse(under_a_cover, setup=SETUP)
    assert warned(result, "2 periods", "no heat in full sun", "covered = true")
    assert result.points["efficiency"].to_numpy() == pytest.approx(LIGHT.fr_ta(), abs=0.005)
    stored = TAU / 2400  # of the heat, which the collector still holds when the cover goes on
    assert result.overall_efficiency.value == pytest.approx(LIGHT.fr_ta() * (1 - stored), rel=0.005)


def test_a_collector_near_stagnation_is_not_taken_for_covered():
    stagnating = point(LIGHT, over=0.95 * LIGHT.fr_ta() * 400 / LIGHT.fr_ul(), beam=400)
    rows = Log(LIGHT).hold(point(LIGHT, 20), stagnating, stagnating).rows(seed=1)
    assert not warned(analyse(rows, setup=SETUP), "no heat in full sun")


@pytest.mark.parametrize("by_channel", [False, True])
def test_a_declared_cover_gives_the_time_constant_both_ways(under_a_cover, by_channel):
    spans = ("0 s", "1800 s"), ("4200 s", "2 h")
    periods = {"period": [{"start": a, "end": b, "covered": True} for a, b in spans]}
    flag = {"covered": ~under_a_cover["time"].between(1800, 4199)}
    rows = under_a_cover.assign(**flag if by_channel else {})
    result = analyse(rows, setup=SETUP | ({} if by_channel else periods))
    assert result.transient.time_constant.value == pytest.approx(TAU, abs=2)
    assert result.transient.time_constant_heat_up.value == pytest.approx(TAU, abs=2)
    assert len(result.transient.decays) == 1
    assert result.points["start"].between(1800, 4200).all()
    assert not warned(result, "no heat in full sun")


def test_chosen_periods_are_the_points_and_are_still_checked():
    rows = Log(LIGHT).hold(*rating(LIGHT, beams=[700]), seconds=600).rows()
    spans = [{"start": f"{10 * n + 7} min", "end": f"{10 * n + 10} min"} for n in (3, 1, 2, 0)]
    result = analyse(rows, setup=SETUP | {"period": spans})
    assert is_the_line(result)
    assert result.points["start"].tolist() == [420, 1020, 1620, 2220]
    assert warned(
        result, "breached", "inlet temperature steady within", "a length of 5 min (found 3 min)"
    )
    assert warned(result, "breached", "irradiance at least")
    assert not any(level.steady for level in result.levels)


@pytest.mark.parametrize("zone", [None, "Europe/Vienna"])
def test_a_period_may_be_on_the_logs_own_clock(zone):
    rows = Log(LIGHT).hold(point(LIGHT)).rows().drop(columns=["incidence", "boosters"])
    rows["time"] = pd.Timestamp("2024-06-21 10:00") + pd.to_timedelta(rows["time"], unit="s")
    period = {"period": [{"start": "2024-06-21T10:05", "end": "2024-06-21 10:10:00"}]}
    result = mapped(rows, period, time={"column": "time"} | ({"timezone": zone} if zone else {}))
    first = pd.Timestamp("2024-06-21 10:05", tz=zone or "UTC").timestamp()
    assert result.points[["start", "end"]].to_numpy().tolist() == [[first, first + 290]]


@pytest.mark.parametrize(
    ("spans", "message"),
    [
        ([("5 h", "6 h")], r"period\[1\] holds no row"),
        ([("1 min", "9 min"), ("8 min", "12 min")], "overlap"),
        ([("9 min", "1 min")], "before the end"),
        ([("10:30", "10:45")], "needs its date"),
    ],
)
def test_a_wrong_period_is_refused(spans, message):
    periods = [{"start": start, "end": end} for start, end in spans]
    with pytest.raises(InputError, match=message):
        analyse(Log(LIGHT).hold(point(LIGHT)).rows(), setup=SETUP | {"period": periods})


@pytest.mark.parametrize("spacing", [2, 60, 420, 900])
def test_frozen_rows_are_named_and_left_out_at_any_spacing(spacing):
    rows = Log(LIGHT, spacing).hold(*rating(LIGHT, beams=[900]), seconds=7200).rows(seed=2)
    frozen = rows["time"].between(7200, 7200 + 3600, inclusive="left")
    rows.loc[frozen, rows.columns != "time"] = rows[rows["time"] < 7200].iloc[-1, :-1].to_numpy()
    found = read_log(rows, setup=SETUP)
    assert found["power"].isna().equals(frozen)
    assert any(f"{frozen.sum()} frozen rows" in text for text in found.attrs["warnings"])


@pytest.mark.parametrize(
    "coarsened",
    [
        lambda rows: rows.round({"t_in": 0, "t_out": 0, "t_amb": 0, "irradiance": -1}),
        lambda rows: rows.iloc[rows.index // 60 * 60].assign(time=rows["time"].to_numpy()),
    ],
)
def test_coarse_or_slow_sensors_are_not_frozen(coarsened):
    rows = coarsened(Log(LIGHT).curve().rows(seed=3))
    assert not any("frozen" in text for text in read_log(rows, setup=SETUP).attrs["warnings"])


@pytest.mark.parametrize(("first", "per_minute"), [(0, 2), (1, 2), (2, 6)])
def test_a_time_in_several_columns_with_several_rows_to_a_minute(tmp_path, first, per_minute):
    seconds = 60 / per_minute * np.arange(first, 100 * per_minute - 1)
    hhmm = (seconds // 3600 * 100 + seconds // 60 % 60).astype(int)
    rows = Log(LIGHT).add(point(LIGHT), 10 * seconds.size).rows(seed=1).iloc[:, :5]
    rows.assign(year=2019, day=9, hhmm=hhmm).to_csv(path := tmp_path / "log.dat", header=False)
    channels = {n: {"column": place, "unit": UNITS[n]} for place, n in enumerate(rows, start=2)}
    channels["time"] = {"columns": [7, 8, 9], "format": "%Y %j %H%M", "timezone": "UTC"}
    time = read_log(path, setup=SETUP | {"channels": channels})["time"]
    assert time.tolist() == pytest.approx(
        pd.Timestamp("2019-01-09").timestamp() + seconds, abs=0.01
    )


@pytest.mark.parametrize(
    "names",
    [
        {"T_i": "t_in", "T_o": "t_out", "T_a": "t_amb", "DNI": "beam", "m_dot": "mass_flow"},
        {"T_VL": "t_out", "T_RL": "t_in", "T_U": "t_amb", "I_dir": "beam", "I_dif": "diffuse"},
        {"T_RL_Spei": None, "T_RL_Koll": "t_in", "Außentemperatur": "t_amb", "Vpkt": "volume_flow"},
        {"Rücklauf": "t_in", "Vorlauftemperatur": "t_out", "Globalstrahlung": "irradiance"},
        {"Flow temp": "t_out", "Return temp": "t_in", "Flow (L/min)": "volume_flow"},
        {"Air inlet": "t_in", "Air outlet": "t_out", "Air": "t_amb", "Wind dir": None},
        {"Tfi": "t_in", "Tfo": "t_out", "Tamb2": "t_amb", "IT": "irradiance", "Wspd": "wind"},
        {"T entrada": "t_in", "T salida": "t_out", "Radiación": "irradiance", "RH": None},
        {"TC_in_1": "t_in", "TOut": "t_out", "G_T": "irradiance", "flow_l_min": "volume_flow"},
    ],
)
def test_the_draft_knows_the_names_that_people_use(tmp_path, names):
    table = pd.DataFrame({name: [100.5, 120.5, 110.5] for name in names})
    table.to_csv(path := tmp_path / "log.csv", index=False)
    lines = [line.lstrip("# ") for line in draft_setup(inspect_log(path)).splitlines()]
    guessed = {line.split('"')[1]: line.split()[0] for line in lines if "GUESS: column" in line}
    assert guessed == {name: channel for name, channel in names.items() if channel}


def test_stored_heat_under_a_cloud_does_not_make_a_hot_unglazed_collector_look_covered():
    time = np.arange(0, 4 * 3600.0, 20)
    light = np.where((time < 10800) & (time % 900 < 800), 1000.0, 400.0)
    absorbed = pd.Series(0.5 * light).ewm(halflife=8).mean()
    rows = {"time": time, "t_in": 40.0, "t_amb": 20.0, "irradiance": light, "mass_flow": 0.08}
    rows["power"] = LIGHT.area * (absorbed - 12 * 20)
    assert not warned(analyse(pd.DataFrame(rows), setup=SETUP), "no heat in full sun")


def test_wind_does_not_make_an_unglazed_collector_look_covered():
    time = np.arange(0, 2 * 3600.0, 20)
    wind = np.where(time < 3600, 0.5, 4.0)
    rows = {"time": time, "t_in": 45.0, "t_amb": 20.0, "irradiance": 800.0, "mass_flow": 0.08}
    rows |= {"wind": wind, "power": LIGHT.area * (0.85 * 800 - (10 + 4 * wind) * 25)}
    setup = SETUP | {"collector": SETUP["collector"] | {"kind": "unglazed"}}
    assert not warned(analyse(pd.DataFrame(rows), setup=setup), "no heat in full sun")
