"""Budgets, against GTC, a Monte Carlo of plain NumPy, and what must cancel."""

import numpy as np
import pandas as pd
import pytest

from analysis import InputError
from tests.analysis.methods.steady_state.foreign import Log, point, rating, scattered, warned
from tests.analysis.methods.steady_state.specimens import CP, LIGHT, curved

STATED = {
    "irradiance": "1.5 %",
    "mass_flow": "0.5 %",
    "t_in": "0.05 K",
    "t_out": "0.05 K",
    "t_amb": "0.25 K",
    "area": "0.3 %",
    "heat_capacity": "0.4 %",
}
K95 = 1.959964


def noisy(specimen, seed=1, watts=3.0):
    return pd.DataFrame(scattered(rating(specimen), specimen, np.random.default_rng(seed), watts))


def effects(result, path):
    return {entry.source: entry.effect for entry in result.uncertainty.budgets[path]}


def test_the_lines_budget_agrees_with_gtc(analyse, specimen):
    from GTC import component, get_correlation, reporting, type_a, type_b, ureal

    rows = noisy(specimen)
    result = analyse(specimen, rows, uncertainty=STATED)
    inputs = {
        "irradiance": ureal(1, 0.015),
        "mass_flow": ureal(1, 0.005),
        "t_in": ureal(0, 0.05),
        "t_out": ureal(0, 0.05),
        "t_amb": ureal(0, 0.25),
        "area": ureal(specimen.area, 0.003 * specimen.area),
        "heat_capacity": ureal(CP, 0.004 * CP),
    }
    x, y = [], []
    for row in rows.itertuples():
        light, t_in = inputs["irradiance"] * row.irradiance, row.t_in + inputs["t_in"]
        rate = inputs["mass_flow"] * row.mass_flow * inputs["heat_capacity"] / inputs["area"]
        x.append((row.t_amb + inputs["t_amb"] - t_in) / light)
        y.append(rate * (row.t_out + inputs["t_out"] - t_in) / light)
    both = list(map(type_a.merge, type_a.line_fit(x, y).a_b, type_b.line_fit(x, y).a_b))

    for key, expected in zip(("fr_ta", "fr_ul"), both, strict=True):
        u95 = reporting.k_factor(expected.df) * expected.u
        assert getattr(result.steady_state, key).u95 == pytest.approx(u95, rel=0.001)
        found = effects(result, f"steady_state.{key}")
        for name, source in inputs.items():
            assert abs(found[name]) == pytest.approx(
                component(expected, source), rel=0.001, abs=1e-9
            )
    assert result.uncertainty.correlation["fr_ta,fr_ul"] == pytest.approx(
        get_correlation(*both), abs=0.001
    )


def test_the_quadratic_and_its_power_agree_with_a_monte_carlo(analyse):
    specimen, rng = curved(LIGHT), np.random.default_rng(0)
    rows = pd.DataFrame(rating(specimen))
    result = analyse(specimen, rows, uncertainty=STATED)
    draws = []
    for _ in range(4000):
        light, flow, inlet, outlet, air, area, cp = rng.normal(
            0, [0.015, 0.005, 0.05, 0.05, 0.25, 0.003, 0.004]
        )
        t_in, t_out = rows.t_in.to_numpy() + inlet, rows.t_out.to_numpy() + outlet
        g, excess = (
            rows.irradiance.to_numpy() * (1 + light),
            (t_in + t_out) / 2 - rows.t_amb.to_numpy() - air,
        )
        watts = rows.mass_flow.to_numpy() * (1 + flow) * CP * (1 + cp) * (t_out - t_in)
        design = np.column_stack([np.ones_like(g), -excess / g, -(excess**2) / g])
        fit = np.linalg.lstsq(design, watts / (specimen.area * (1 + area) * g))[0]
        draws.append([*fit, specimen.area * (1 + area) * (fit @ [1000, -50, -2500])])
    (power,) = (p for p in result.power_table if (p.irradiance, p.excess) == (1000, 50))
    fit = result.steady_state
    found = [fit.eta0.u95, fit.a1.u95, fit.a2.u95, power.per_collector.u95]
    assert found == pytest.approx(K95 * np.std(draws, axis=0), rel=0.03)
    assert result.uncertainty.correlation["eta0,a1"] == pytest.approx(
        np.corrcoef(np.transpose(draws))[0, 1], abs=0.04
    )


def test_a_pyranometers_error_moves_the_intercept_in_proportion_and_not_the_slope(
    analyse, specimen
):
    fit = analyse(specimen, rating(specimen), uncertainty={"irradiance": "2 %"}).steady_state
    assert fit.fr_ta.u95 == pytest.approx(K95 * 0.02 * fit.fr_ta.value, rel=1e-4)
    assert fit.fr_ul.u95 == pytest.approx(0, abs=1e-6)


def test_more_points_do_not_shrink_a_calibration_error(analyse):
    specimen = curved(LIGHT)  # with no bend, rounding would decide whether a2 is fitted
    few, many = (
        analyse(specimen, rating(specimen) * n, uncertainty=STATED).steady_state for n in (1, 20)
    )
    assert many.eta0.u95 == pytest.approx(few.eta0.u95)


def test_an_error_in_the_area_cancels_in_the_collectors_power(analyse):
    power = analyse(LIGHT, rating(LIGHT), uncertainty={"area": "0.1 m^2"}).power_table[0]
    assert power.per_area.u95 == pytest.approx(
        K95 * 0.1 / LIGHT.area * power.per_area.value, rel=1e-3
    )
    assert power.per_collector.u95 == pytest.approx(0, abs=0.01)


def test_a_zero_check_removes_the_fluid_sensors_offsets(analyse):
    stated = {"t_out": "0.1 K"}
    rows = Log(LIGHT).hold(point(LIGHT, beam=0)).curve().rows()
    checked, unchecked = (
        analyse(LIGHT, rows, uncertainty=stated, analysis={"zero_check": wanted}).steady_state
        for wanted in (True, False)
    )
    assert unchecked.fr_ta.u95 == pytest.approx(K95 * 0.1 * LIGHT.rate() / 925, rel=0.05)
    assert checked.fr_ta.u95 == pytest.approx(0, abs=1e-6)


def test_an_angles_error_reaches_b0_and_a_pyranometers_does_not(analyse):
    angles = np.array([45, 60])
    rows = [*rating(LIGHT), *(point(LIGHT, angle=angle) for angle in angles)]
    result = analyse(LIGHT, rows, uncertainty={"incidence": "0.5 deg", "irradiance": "2 %"})
    s, theta = 1 / np.cos(np.radians(angles)) - 1, np.radians(angles)
    expected = -LIGHT.b0 * s @ (np.tan(theta) / np.cos(theta)) / (s @ s) * np.radians(0.5)
    found = effects(result, "incidence.b0")
    assert (found["incidence"], found["irradiance"]) == pytest.approx((expected, 0), abs=1e-6)


def test_a_threshold_that_a_shift_would_cross_does_not_spoil_the_budget(analyse):
    """The levels are exactly 10 K apart, which is the least that gives a curve."""
    rows = [point(LIGHT, over, beam) for over in (0, 10) for beam in (800, 900)]
    fit = analyse(LIGHT, rows, uncertainty={"t_in": "0.1 %", "irradiance": "1 %"}).steady_state
    assert 0.019 < fit.fr_ta.u95 / fit.fr_ta.value < 0.022


def test_a_bend_is_not_taken_for_the_lines_scatter(analyse):
    specimen = curved(LIGHT)
    found = [analyse(specimen, noisy(specimen, seed, 0.5)).steady_state.fr_ul for seed in range(30)]
    rows = noisy(specimen)
    x = (rows.t_in - rows.t_amb) / rows.irradiance
    weights = (x - x.mean()) / ((x - x.mean()) ** 2).sum()
    from_noise = 2.160 * np.linalg.norm(weights * 0.5 / rows.irradiance)  # t for 13 degrees
    assert np.sqrt(np.mean([e.u95**2 for e in found])) == pytest.approx(from_noise, rel=0.1)


@pytest.mark.parametrize(
    ("stated", "phrase"),
    [
        ({}, "covers scatter only"),
        ({"irradiance": "1 %"}, "State mass_flow, t_in, t_out, t_amb, area"),
        ({**STATED, "t_rise": "0.1 K"}, "No result depends on t_rise"),
    ],
)
def test_what_the_intervals_leave_out_is_said(analyse, stated, phrase):
    assert warned(analyse(LIGHT, rating(LIGHT), uncertainty=stated), phrase)


def test_a_whole_budget_needs_no_warning(analyse):
    stated = {**STATED, "volume_flow": STATED["mass_flow"]}
    del stated["mass_flow"]
    result = analyse(LIGHT, rating(LIGHT), uncertainty=stated)
    assert not warned(result, "uncertainty")
    assert sum(
        entry.share for entry in result.uncertainty.budgets["steady_state.a1"]
    ) == pytest.approx(1)


@pytest.mark.parametrize(
    ("stated", "message"), [("-1 %", "negative"), ("2 K", "K"), (0.01, "unit")]
)
def test_a_wrong_uncertainty_is_named(analyse, stated, message):
    with pytest.raises(InputError, match=f"uncertainty.irradiance.*{message}"):
        analyse(LIGHT, rating(LIGHT), uncertainty={"irradiance": stated})
