"""The dynamic fit on rigs with pipes and slow sensors, from a model that shares nothing with it."""

import numpy as np
import pytest

import heliorig
from analysis.stats import progress
from analysis.stats.priors import Factor, Prior, long_run_deviation, solve_with_priors
from tests.analysis.methods.logs import correlated_noise
from tests.analysis.methods.other_rig import SETUP, drawn

POINT = {"period": [{"start": "115 min", "end": "120 min"}]}


@pytest.fixture(scope="module")
def test():
    return drawn(4)


def analysed(rows, **changes):
    return heliorig.analyse(rows, setup=SETUP | changes)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("seed", "kind"), [(0, "flat-plate"), (12, "flat-plate"), (0, "heat-pipe")]
)
def test_the_collector_is_told_from_its_rig(seed, kind):
    rows, truth, how = drawn(seed, kind)
    fit = analysed(rows).dynamic
    for name in ("eta0", "a1", "b0", "a5"):
        assert abs(getattr(fit, name).value - truth[name]) <= getattr(fit, name).u95, name
    assert fit.eta0.value == pytest.approx(truth["eta0"], abs=0.01)
    assert fit.a5.value == pytest.approx(truth["a5"], rel=0.1)
    assert fit.pyranometer_lag == pytest.approx(how["pyranometer_lag"], abs=1)
    assert fit.residual_test.passed


def test_a_stated_sensor_narrows_a5(test):
    rows, truth, how = test
    guessed, stated = analysed(rows), analysed(rows, lags={"t_out": f"{how['outlet_lag']} s"})
    assert abs(stated.dynamic.a5.value - truth["a5"]) < stated.dynamic.a5.u95
    assert stated.dynamic.a5.u95 < 0.8 * guessed.dynamic.a5.u95
    assert "sensor-lag-unknown" in codes(guessed) - codes(stated)


def test_a_stated_pipe_gives_way_to_the_data(test):
    rows, *_ = test
    free, wrong = (analysed(rows, lags=lags).dynamic for lags in ({}, {"outlet_pipe": "0.1 L"}))
    assert wrong.outlet_delay.value == pytest.approx(free.outlet_delay.value, abs=10)


def test_the_held_back_point_has_no_part_in_the_fit_and_can_widen_it(test):
    rows, *_ = test
    sound = analysed(rows, **POINT)
    spoilt = analysed(rows.assign(t_out=rows["t_out"] - 0.3 * (rows["time"] > 6700)), **POINT)
    per_kelvin = rows["mass_flow"].mean() * 4000 / 2 / sound.dynamic.held_back_point.irradiance
    moved = spoilt.dynamic.held_back_point.difference.value
    moved -= sound.dynamic.held_back_point.difference.value
    assert moved == pytest.approx(-0.3 * per_kelvin, rel=0.05)
    assert spoilt.dynamic.eta0.value == pytest.approx(sound.dynamic.eta0.value, abs=0.001)
    assert spoilt.dynamic.eta0.u95 > abs(moved) > 2 * sound.dynamic.eta0.u95
    assert "held-back-point-missed" in codes(spoilt) - codes(sound)


def test_a_model_that_does_not_fit_widens_the_intervals_and_then_withholds_them(test):
    rows, truth, _ = test
    wander = correlated_noise(np.random.default_rng(0), len(rows), 1.0, len(rows) / 30)
    errors = 0, 0.2 * wander, 5 * np.sin(rows["time"] / 40)
    sound, poor, hopeless = (analysed(rows.assign(t_out=rows["t_out"] + e)) for e in errors)
    assert "residuals-not-noise" in codes(poor) - codes(sound)
    assert poor.dynamic.eta0.u95 > 3 * sound.dynamic.eta0.u95
    assert abs(poor.dynamic.eta0.value - truth["eta0"]) < poor.dynamic.eta0.u95
    assert hopeless.dynamic is None
    assert any("the model misses the outlet" in warning for warning in hopeless.warnings)


def test_a_fit_reports_its_steps(test):
    steps = []
    with progress.watched_by(lambda: steps.append(1)):
        analysed(test[0])
    assert len(steps) > 2


def test_a_prior_and_a_mean_combine_by_their_precisions():
    readings = np.random.default_rng(0).normal(0, 1e-6, 100) + 2
    priors = {"mean": Prior(0.0, 0.1), "unseen": Factor(5.0, 2)}
    found = solve_with_priors(lambda v: readings - v["mean"], priors, {"mean": 2.0}, 100.0)
    weight = 100 / found.noise**2
    assert found.values == pytest.approx(
        {"mean": 2 * weight / (weight + 100), "unseen": 5}, abs=0.01
    )
    assert np.linalg.norm(found.spread[1]) == pytest.approx(5 * np.log(2), rel=1e-3)


def test_the_long_run_deviation_is_that_of_a_first_order_process():
    kept = np.exp(-1 / 10)
    noise = correlated_noise(np.random.default_rng(0), 100_000, 1.0, 10)
    assert long_run_deviation(noise) == pytest.approx(np.sqrt((1 + kept) / (1 - kept)), rel=0.07)
