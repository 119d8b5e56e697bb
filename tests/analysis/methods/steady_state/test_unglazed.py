"""Unglazed collectors that obey the standards' equations, written out here once more."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import heliorig
from analysis.base.errors import InputError
from tests.analysis.methods import logs

AREA, CP, FLOW, AIR = 2.0, 4180.0, 0.08, 20.0
RATE = FLOW * CP / AREA
BLACK = 5.670374e-8 * (AIR + 273.15) ** 4
FLUID = {
    "name": "test fluid",
    "heat_capacity": {"unit": "J/(kg*K)", "temperature": [-20, 100], "values": [CP, CP]},
}
WINDS, LEVELS = (0.6, 1.5, 3.0), (1.0, 8.0, 15.0)


def by_2013(eta0=0.88, bu=0.03, b1=10.0, b2=2.0, ratio=0.85):
    def heat(g, excess, wind, net):
        return eta0 * (1 - bu * wind) * (g + ratio * net) - (b1 + b2 * wind) * excess

    peak = eta0 * (1 - 3 * bu)
    terms = {"eta0": peak, "a1": b1 + 3 * b2, "a2": 0, "a3": b2, "a4": peak * ratio}
    return heat, terms | {"a6": eta0 * bu, "a7": eta0 * bu * ratio}


def by_2017(eta0=0.7, a1=14.0, a2=0.0, a3=1.9, a4=0.45, a6=0.04, a7=0.0):
    def heat(g, excess, wind, net):
        gust = wind - 3
        loss = (a1 + a3 * gust + a2 * excess) * excess
        return (eta0 - a6 * gust) * g + (a4 - a7 * gust) * net - loss

    return heat, {"eta0": eta0, "a1": a1, "a2": a2, "a3": a3, "a4": a4, "a6": a6, "a7": a7}


def row(heat, excess, wind, net, g=900.0, flow=FLOW, **more):
    half = heat(g, excess, wind, net) * AREA / (2 * flow * CP)
    temperatures = {"t_in": AIR + excess - half, "t_out": AIR + excess + half, "t_amb": AIR}
    weather = {"irradiance": g, "wind": wind, "long_wave": BLACK + net}
    return {**temperatures, **weather, "mass_flow": flow, **more}


def table(heat, winds=WINDS, levels=LEVELS, sky=(-110, 0), light=(800, 1000), seed=0, noise=0.0):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(
        row(heat, excess, wind, rng.uniform(*sky), rng.uniform(*light))
        for excess, wind, _ in product(levels, winds, range(2))
    )
    return rows.assign(t_out=rows["t_out"] + rng.normal(0, noise, len(rows)))


def analysed(rows, kind="unglazed", collector=None, **sections):
    own = {"area": f"{AREA} m^2", **({"kind": kind} if kind else {}), **(collector or {})}
    return heliorig.analyse(rows, setup={"collector": own, "fluid": FLUID, **sections})


def values(fit, names):
    return {name: getattr(fit, name).value for name in names}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    "collector",
    [by_2013(), by_2013(ratio=1.0), by_2017(), by_2017(a7=0.08), by_2017(a2=0.05)],
    ids=["G″", "G″, other ε/α", "2017", "2017 with a7", "2017 with a2"],
)
def test_either_equation_is_recovered(collector):
    heat, terms = collector
    result = analysed(table(heat))
    assert values(result.steady_state, terms) == pytest.approx(terms, rel=1e-5, abs=1e-8)
    assert result.diagnostics.rms < 1e-7
    assert not codes(result) & {"breach", "residual-trend", "outlier", "a4-assumed", "one-wind"}


def test_the_published_conversion_from_2013():
    def heat(g, excess, wind, net):
        return 0.475 * g - 7.411 * excess - 1.7 * wind * excess + 0.437 * net - 0.003 * wind * g

    fit = analysed(table(heat)).steady_state
    expected = {"eta0": 0.466, "a1": 12.511, "a3": 1.7, "a4": 0.437, "a6": 0.003, "a7": 0}
    assert values(fit, expected) == pytest.approx(expected)
    factor = 1 + 12.511 / (2 * RATE)
    assert (fit.fr_ta.value, fit.fr_ul.value) == pytest.approx((0.466 / factor, 12.511 / factor))


@pytest.mark.parametrize("collector", [by_2013(ratio=0.95), by_2017()], ids=["G″", "2017"])
def test_the_intervals_cover_the_truth(collector):
    heat, terms = collector
    hits = []
    for seed in range(40):
        rows = table(heat, seed=seed, noise=0.01)
        t_mean, rise = (rows["t_in"] + rows["t_out"]) / 2, rows["t_out"] - rows["t_in"]
        light, net = rows["irradiance"], rows["long_wave"] - BLACK
        fit = heliorig.physics.fit_unglazed_curve(
            t_mean, AIR, light, RATE * rise / light, rows["wind"], net
        )
        hits += [abs(getattr(fit, n) - terms[n]) <= fit.u95[n] for n in ("a3", "a4", "a6")]
    assert np.mean(hits) > 0.88


def test_under_one_sky_a4_is_from_the_ratio_and_has_its_uncertainty():
    heat, terms = by_2013(ratio=0.95)
    rows = table(heat, sky=(-92, -88))
    usual = analysed(rows)
    assert "a4-assumed" in codes(usual)
    assert usual.steady_state.weather.emittance_ratio == 0.85
    for name in ("eta0", "a4"):
        found = getattr(usual.steady_state, name)
        assert found.u95 / 4 < abs(found.value - terms[name]) < found.u95

    stated = analysed(
        rows, collector={"emittance_ratio": 0.95}, uncertainty={"emittance_ratio": 0.02}
    ).steady_state
    assert values(stated, terms) == pytest.approx(terms)
    assert stated.a4.u95 == pytest.approx(1.96 * 0.02 * terms["eta0"], rel=0.15)


@pytest.mark.parametrize(("noise", "is_fitted"), [(0.005, False), (0.0, True)])
def test_over_a_narrow_range_a4_is_fitted_only_if_the_guess_plainly_fails(noise, is_fitted):
    heat, rng = by_2013(ratio=0.95)[0], np.random.default_rng(0)
    rows = pd.DataFrame(
        row(heat, excess, wind, net + 1.5 * excess)
        for excess, wind, net in product(LEVELS, WINDS, (-90, -75))
    )
    rows["t_out"] += rng.normal(0, noise, len(rows))
    assert ("a4" in analysed(rows).steady_state.weather.fitted) == is_fitted


def test_under_one_sky_a_collector_with_no_a7_keeps_its_a6():
    heat, terms = by_2017()
    fit = analysed(table(heat, sky=(-100, -100))).steady_state
    assert fit.a7.value == 0
    assert abs(fit.a6.value - terms["a6"]) < fit.a6.u95 < terms["a6"] / 10


def test_one_wind_gives_the_curve_in_that_wind():
    result = analysed(table(by_2017()[0], winds=(1.0, 1.0)))
    fit = result.steady_state
    assert (fit.eta0.value, fit.a1.value) == pytest.approx((0.78, 10.2))
    assert (fit.a3, fit.a6, fit.a7, fit.weather.wind) == (None, None, None, 1.0)
    assert any("holds at 1.0 m/s" in warning for warning in result.warnings)
    assert "at the test's wind only" in result.doubts["steady_state.a1"]


def test_a_wind_that_went_with_the_level_is_not_fitted():
    heat = by_2017()[0]
    rows = pd.DataFrame(row(heat, 5 * wind, wind, 0) for wind in (1, 2, 3) * 3)
    assert "one-wind" in codes(analysed(rows))


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("wind-unknown", lambda rows: rows.drop(columns="wind")),
        ("wind-extrapolated", lambda rows: rows[rows["wind"] < 2]),
        ("weak-wind", lambda rows: rows.assign(wind=3.6 - rows["wind"])),
        ("unusual-a4", lambda rows: rows.assign(long_wave=2 * BLACK - rows["long_wave"])),
        ("long-wave-assumed", lambda rows: rows.drop(columns="long_wave")),
        ("long-wave-unknown", lambda rows: rows.drop(columns="long_wave").assign(diffuse=90.0)),
        ("tilt-assumed", lambda rows: rows.drop(columns="long_wave").assign(dew_point=5.0)),
        ("condensation", lambda rows: rows.assign(humidity=99.0)),
        ("condensation-possible", lambda rows: rows.assign(t_amb=22.0)),
        ("point-left-out", lambda rows: rows.assign(wind=rows["wind"].mask(rows.index == 3))),
    ],
)
def test_each_lack_is_told_beside_a_curve(code, change):
    rows = table(by_2013()[0], levels=(1.5, 8, 15))
    assert code not in codes(analysed(rows))
    result = analysed(change(rows))
    assert code in codes(result)
    assert result.steady_state


@pytest.mark.parametrize("channel", ["dew_point", "humidity"])
def test_the_sky_from_the_dew_point(channel):
    heat, terms = by_2013()
    # At a dew point of 10 °C the emittance is 0.7743, and at 60° three quarters of the view is sky.
    net = 0.75 * (0.7743 - 1) * BLACK
    rows = table(heat, sky=(net, net)).drop(columns="long_wave")
    rows[channel] = {"dew_point": 10.0, "humidity": 100 * 1228.2 / 2339.3}[channel]
    result = analysed(rows, mount={"tilt": 60, "azimuth": 180})
    assert values(result.steady_state, terms) == pytest.approx(terms, rel=1e-3)
    assert any("clear sky only" in warning for warning in result.warnings)
    sources = {one.source: one.effect for one in result.uncertainty.budgets["steady_state.eta0"]}
    assert sources["long_wave"] == pytest.approx(-15 * terms["a4"] / 830, rel=0.2)


def test_the_least_irradiance_counts_the_long_wave():
    heat = by_2013()[0]
    for net, status in ((-10, "met"), (-100, "breached")):
        result = analysed(table(heat, sky=(net, net), light=(690, 710)))
        assert [check.status for check in result.conformity if "G″" in check.requirement] == [
            status
        ]


def test_calibration_errors_reach_the_terms():
    heat, terms = by_2017()
    stated = {"wind": "5 %", "long_wave": "10 W/m^2"}
    result = analysed(table(heat, light=(900, 900)), uncertainty=stated)

    def effect(name, source):
        entries = result.uncertainty.budgets[f"steady_state.{name}"]
        return next(one.effect for one in entries if one.source == source)

    assert effect("a3", "wind") == pytest.approx(-0.05 * terms["a3"], rel=0.01)
    assert effect("a1", "wind") == pytest.approx(-0.15 * terms["a3"], rel=0.01)
    assert effect("eta0", "long_wave") == pytest.approx(-10 * terms["a4"] / 900, rel=0.01)


def test_angles_flows_and_fluxes_in_unlike_weather():
    heat, terms = by_2017()
    rng = np.random.default_rng(1)

    def aslant(angle):
        k = 1 - 0.1 * (1 / np.cos(np.radians(angle)) - 1)
        return lambda g, *rest: heat(g, *rest) - terms["eta0"] * (1 - k) * g

    turned = [row(aslant(a), 2, a / 30, -a, 700, incidence=a) for a in (30, 45, 60)]
    slow = [row(heat, 2 + 4 * n, *rng.uniform((0.5, -99), (3, 0)), flow=0.04) for n in range(6)]
    rows = pd.concat([table(heat, light=(500, 1000)), pd.DataFrame(turned + slow)])
    result = analysed(rows.fillna({"incidence": 0}).reset_index(drop=True))
    assert result.incidence.b0.value == pytest.approx(0.1, abs=1e-4)
    assert result.flux_independence.change.value == pytest.approx(0, abs=1e-6)
    assert result.flow_effect[0].fr_ul.value == pytest.approx(14 / (1 + 14 / RATE))


def test_an_outlier_is_found_among_the_winds():
    rows = table(by_2013()[0], noise=0.003)
    rows.loc[7, "t_out"] += 0.1
    assert analysed(rows).diagnostics.outliers == [8]


def log_of(points, seconds=1500):
    rows = pd.DataFrame(points).loc[lambda own: own.index.repeat(seconds // 10)]
    return rows.reset_index(drop=True)


def test_a_decay_in_another_wind_and_under_a_cold_sky():
    heat, terms = by_2017()
    capacity, wind, net = 20_000, 1.0, -90
    loss = terms["a1"] + terms["a3"] * (wind - 3)
    time_constant = capacity / (loss + 2 * RATE)

    def settled(g):  # with the inlet at ambient
        return heat(g, 0, wind, net) / (loss + 2 * RATE)

    lit = row(heat, settled(900), wind, net)
    left = np.exp(-np.arange(5, 900, 10) / time_constant)
    dark = [
        {**lit, "irradiance": 0.0, "t_out": AIR + 2 * one}
        for one in settled(0) + left * (settled(900) - settled(0))
    ]
    steady = table(heat).iloc[::-2]
    rows = pd.concat([log_of(steady), log_of([lit]), pd.DataFrame(dark)], ignore_index=True)
    result = analysed(rows.assign(time=10.0 * rows.index))
    assert values(result.steady_state, terms) == pytest.approx(terms, rel=1e-4, abs=1e-8)
    assert result.transient.time_constant.value == pytest.approx(time_constant, rel=0.02)
    assert result.transient.capacity_integral.value == pytest.approx(capacity, rel=0.03)


def test_a_collector_of_no_stated_kind_that_feels_the_wind():
    rows = table(by_2013()[0], sky=(0, 0), noise=0.01)
    assert "looks-unglazed" in codes(analysed(rows, kind=None))
    assert "looks-unglazed" not in codes(analysed(rows, kind="flat-plate"))
    glazed = table(by_2017(a1=4, a3=0.15, a4=0, a6=0.004)[0], levels=(1, 25, 50), noise=0.01)
    assert "looks-unglazed" not in codes(analysed(glazed, kind=None))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": None, "collector": {"emittance_ratio": 0.9}}, 'needs kind = "unglazed"'),
        ({"collector": {"emittance_ratio": 85}}, "emittance_ratio"),
        ({"uncertainty": {"emittance_ratio": "3 K"}}, "a number such as 0.05"),
    ],
)
def test_a_bad_ratio_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        analysed(table(by_2013()[0]), **keys)


def test_the_quasi_dynamic_method_takes_the_sky_from_the_dew_point():
    true = logs.GLAZED | {"a3": 1.5, "a6": 0.02}
    rows = logs.outdoor_days(true).drop(columns="long_wave")
    rows["dew_point"] = 3 + 13 * logs.wave(rows["time"], 23000)
    d = rows["dew_point"] / 100
    net = (0.711 + 0.56 * d + 0.73 * d**2 - 1) * 5.670374e-8 * (rows["t_amb"] + 273.15) ** 4
    half = 0.6 * net * logs.AREA / (2 * rows["mass_flow"] * logs.CP)
    rows = rows.assign(t_in=rows["t_in"] - half, t_out=rows["t_out"] + half)
    rows["mass_flow"] *= logs.CP / CP
    result = analysed(rows, analysis={"method": "quasi-dynamic"})
    assert result.quasi_dynamic.a4.value == pytest.approx(0.6, rel=0.01)
    assert "long-wave irradiance estimated" in result.doubts["quasi_dynamic.a4"]
