"""The heat-up of a collector that is one lump, in a log that declares no cover."""

import numpy as np
import pandas as pd
import pytest

from heliorig import analyse

ETA0, A1, CAPACITY, CARRIED = 0.75, 4.0, 15_000.0, 0.02 * 4180
TAU = CAPACITY / (2 * CARRIED + A1)
START = 603.0


def transient(light_of=lambda since: 900.0 * (since > 0), delay=0, offset=0.0, seed=0):
    """After the heat-up come three more inlet levels, for the curve."""
    time = np.arange(0, 12_000.0)
    light, t_in = light_of(time - START), 20 + 20 * np.maximum(time // 3000, 0)
    mean = np.full(time.size, 20.0)
    for now in range(1, time.size):
        settled = (ETA0 * light[now] + 2 * CARRIED * t_in[now] + A1 * 20) / (2 * CARRIED + A1)
        mean[now] = settled + (mean[now - 1] - settled) * np.exp(-1 / TAU)
    rise = np.r_[np.zeros(delay), 2 * (mean - t_in)][: time.size]
    rise = np.maximum(rise, 0) + offset + np.random.default_rng(seed).normal(0, 0.005, time.size)
    columns = {"time": time, "t_in": t_in, "t_out": t_in + rise, "irradiance": light}
    log = pd.DataFrame(columns | {"t_amb": 20.0, "mass_flow": 0.02}).iloc[::5]
    return analyse(log, setup={"collector": {"area": "1 m^2"}, "fluid": {"name": "water"}})


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"offset": 0.1, "seed": 1},
        {"light_of": lambda since: 900 * np.clip(since / 30, 0, 1), "seed": 2},
        {"light_of": lambda since: (since > 0) * (900 + 0.03 * np.minimum(since, 1200)), "seed": 3},
    ],
    ids=["step", "sensor offset", "lamps come up", "sun rises"],
)
def test_it_gives_the_time_constant_and_the_capacity(case):
    found = transient(**case).transient
    for estimate, true in ((found.time_constant_heat_up, TAU), (found.capacity_heat_up, CAPACITY)):
        assert estimate.value == pytest.approx(true, abs=min(0.03 * true, estimate.u95))
    assert found.time_constant is None


def test_a_dead_time_is_warned_of_and_is_within_the_intervals():
    result = transient(delay=30)
    found = result.transient.capacity_heat_up
    assert 0.2 * CAPACITY < found.value - CAPACITY < found.u95
    assert "includes pipes and sensors" in result.doubts["transient.capacity_heat_up"]


def test_light_that_comes_slowly_gives_none():
    assert transient(lambda since: 900 * np.clip(since / 110, 0, 1)).transient is None
