"""The functions on arrays, against closed forms and other libraries."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from heliorig import InputError, physics

INLETS = np.array([20.0, 40, 60, 80])
TIME = np.arange(0.0, 900, 5)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_the_line_and_its_interval_are_scipys(kind):
    rng = np.random.default_rng(3)
    t_in, irradiance = np.repeat(INLETS, 4), rng.uniform(800, 1000, 16)
    x = (t_in - 20) / irradiance
    efficiency = 0.75 - 4.5 * x + rng.normal(0, 0.004, 16)
    line = physics.fit_hottel_whillier(kind(t_in), 20, kind(irradiance), kind(efficiency))
    other, factor = stats.linregress(x, efficiency), stats.t.ppf(0.975, 14)
    assert (line.fr_ta, line.fr_ul) == pytest.approx((other.intercept, -other.slope))
    assert line.u95 == pytest.approx(
        {"fr_ta": factor * other.intercept_stderr, "fr_ul": factor * other.stderr}
    )


@pytest.mark.parametrize("seed", range(10))
def test_any_curve_is_recovered(seed):
    rng = np.random.default_rng(seed)
    eta0, a1, a2 = rng.uniform([0.4, 0.5, 0.001], [0.85, 5, 0.03])
    excess, irradiance = np.repeat(INLETS - 20, 2), rng.uniform(700, 1100, 8)
    efficiency = eta0 - (a1 * excess + a2 * excess**2) / irradiance
    curve = physics.fit_iso_curve(excess + 15, 15, irradiance, efficiency)
    assert (curve.eta0, curve.a1, curve.a2) == pytest.approx((eta0, a1, a2))
    heat = physics.collector_heat(irradiance, excess, eta0, a1, a2)
    assert heat == pytest.approx(efficiency * irradiance)


def test_each_term_of_the_collector_equation():
    light = {"diffuse": 200, "kb": 0.9, "kd": 0.8}
    weather = {"wind": 5, "net_long_wave": -100, "warming": 0.001}
    terms = {"a3": 0.5, "a4": 0.3, "a5": 8000, "a6": 0.01, "a7": 0.02}
    heat = physics.collector_heat(1000, 10, 0.8, 4, 0.02, **light, **weather, **terms)
    assert heat == pytest.approx(0.8 * (720 + 160) - 40 - 2 - 10 - 30 - 8 - 20 + 4)


def test_the_two_bases_undo_each_other():
    eta0, a1 = physics.to_mean_basis(0.7, 5.0, capacity_rate=40)
    assert physics.to_inlet_basis(eta0, a1, 0, capacity_rate=40) == pytest.approx((0.7, 5.0))


@pytest.mark.parametrize("b0", [0.0, 0.05, 0.3])
def test_kd_is_the_mean_of_k_over_the_sky(b0):
    angle = np.linspace(0, 90, 20001)
    weighted = physics.iam_b0(angle, b0) * np.sin(np.radians(2 * angle))
    mean = integrate.trapezoid(weighted, np.radians(angle))
    assert physics.iam_diffuse(b0) == pytest.approx(mean, abs=1e-5)


def test_b0_leaves_out_the_angles_at_which_its_law_fails():
    assert physics.fit_b0([0, -60, 60, 85], [1, 0.85, 0.85, 0.4]).b0 == pytest.approx(0.15)


def test_the_flow_factor_against_the_heat_along_the_tube():
    def warming(_, excess):
        return (700 - 5 * excess) / 12

    rise = integrate.solve_ivp(warming, (0, 1), [0.0], rtol=1e-10).y[0, -1]
    assert physics.collector_flow_factor(5, 12) == pytest.approx(12 * rise / 700)


def test_the_time_constants_interval_holds_it():
    noise = np.random.default_rng(4).normal(0, 0.02, (200, TIME.size))
    fits = [physics.fit_time_constant(TIME, 8 * np.exp(-TIME / 150) + n, initial=8) for n in noise]
    held = [abs(fit.time_constant - 150) <= fit.u95["time_constant"] for fit in fits]
    assert 0.88 < np.mean(held) < 0.99


def test_an_impossible_fit_warns_a_caller_who_gave_no_list():
    with pytest.warns(UserWarning, match="not physically possible"):
        physics.fit_hottel_whillier(INLETS, 20, 900, efficiency=[72, 63, 53, 44])


def line(**changes):
    points = {"t_in": INLETS, "t_amb": 20, "irradiance": 900, "efficiency": [0.7, 0.6, 0.5, 0.4]}
    return lambda: physics.fit_hottel_whillier(**points | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (line(t_in=INLETS[:3]), "t_in.*efficiency"),
        (line(t_in=[20, 40, np.nan, 80]), "t_in"),
        (line(t_in=[20, 21, 22, 23]), "one inlet level"),
        (line(t_amb=INLETS - [0, 1, 2, 3]), "followed the air"),
        (line(irradiance=0.9), "Check its unit"),
        (line(weights=[1, 1, 0, 1]), "weights"),
        (lambda: physics.fit_b0(np.radians([30, 60]), [0.98, 0.9]), "in degrees"),
        (lambda: physics.f_prime_ul(4, capacity_rate=0.02), "does not lie between"),
        (lambda: physics.fit_time_constant(TIME, np.exp(-TIME / 2000)), "cut short"),
        (lambda: physics.fit_time_constant(TIME + 1e9, np.exp(-TIME / 99)), "start at 0"),
        (lambda: physics.fit_time_constant(TIME, np.exp(-TIME / 2)), "too far apart"),
        (lambda: physics.fit_decay_rate(TIME[::-1], np.exp(-TIME / 99)), "must rise"),
        (lambda: physics.fit_decay_rate(TIME, 100 - TIME), "above zero"),
    ],
)
def test_data_that_cannot_support_a_result_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
