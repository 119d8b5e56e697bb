"""The pressure drop, against closed forms."""

import numpy as np
import pytest

from analysis.base.errors import InputError
from heliorig import physics, write_result
from tests.analysis.methods.further.cases import analysed, codes, curve_table, printed

A, B = 900.0, 39_000.0
FLOWS = np.array([0.01, 0.02, 0.03, 0.04, 0.05, 0.06])
# Of water, from tables: its kinematic viscosity and its density, over those at 20 °C.
AT_60 = 0.474 / 1.0035, 983.2 / 998.2


def drop(flow):
    return A * flow + B * flow**2


def assert_recovered(result, rel=1e-3):
    assert result.pressure_drop.a.value == pytest.approx(A, rel=rel)
    assert result.pressure_drop.b.value == pytest.approx(B, rel=rel)


@pytest.mark.parametrize("method", ["steady-state", "quasi-dynamic", "dynamic"])
def test_a_table_of_flows_and_drops_is_enough(method):
    result = analysed(
        {"mass_flow": FLOWS, "pressure_drop": drop(FLOWS)}, analysis={"method": method}
    )
    assert_recovered(result)
    assert codes(result) == {"no-heat-channels", "pressure-temperature-unknown", "scatter-only"}
    assert "temperature not known" in result.doubts["pressure_drop.a"]


def test_it_meets_the_solahart_rating_from_volume_flows():
    rated = 0.0194 * 2.003
    shares = np.array([0.4, 0.7, 1.1, 1.5, 2.0])
    columns = {"volume_flow": shares * rated / 998.2, "pressure_drop": 93.89 * shares**2}
    found = analysed(columns | {"t_in": 20.0}).pressure_drop
    assert found.a.value * rated + found.b.value * rated**2 == pytest.approx(93.89, abs=0.02)
    assert (found.temperature, found.flows, found.fluid) == (20, 5, "water")


@pytest.mark.parametrize("flows", [FLOWS, np.r_[0, FLOWS]])
def test_the_sensors_zero_is_read_at_rest_or_else_fitted(flows):
    result = analysed({"mass_flow": flows, "pressure_drop": drop(flows) + 12, "t_in": 20.0})
    assert_recovered(result)
    assert result.pressure_drop.zero == pytest.approx(12)
    assert ("pressure-zero-fitted" in codes(result)) == (flows[0] > 0)


@pytest.mark.parametrize("more", [{}, {"t_out": 20.0}])
def test_air_by_volume_with_its_calibration(more):
    columns = {"volume_flow": FLOWS / 1.2046, "pressure_drop": drop(FLOWS), **more}
    stated = {"volume_flow": "1 %", "t_out": "0.1 K"}
    result = analysed(columns, fluid={"name": "air"}, uncertainty=stated)
    assert_recovered(result, rel=0.003)
    assert result.pressure_drop.b.u95 == pytest.approx(1.96 * 0.02 * B, rel=0.02)


def test_turbulent_friction_is_not_taken_for_a_zero():
    result = analysed({"mass_flow": FLOWS, "pressure_drop": 3e4 * FLOWS**1.75, "t_in": 20.0})
    assert result.pressure_drop.zero is None


@pytest.mark.parametrize(
    ("fittings", "a"),
    [
        ({"flow": "0.05 kg/s", "drop": "25 Pa"}, 0),
        ([{"flow": "0.02 kg/s", "drop": "8 Pa"}, {"flow": "180 kg/h", "drop": "0.35 mbar"}], 200),
    ],
)
def test_the_fittings_drop_is_subtracted(fittings, a):
    columns = {"mass_flow": FLOWS, "pressure_drop": drop(FLOWS) + a * FLOWS + 1e4 * FLOWS**2}
    assert_recovered(analysed(columns, analysis={"fittings": fittings}))


def test_points_at_another_temperature_are_left_out_or_converted():
    hot = A * FLOWS * AT_60[0] + B * FLOWS**2 / AT_60[1]
    both = {
        "mass_flow": np.r_[FLOWS, FLOWS],
        "pressure_drop": np.r_[drop(FLOWS), hot],
        "t_in": np.repeat([20.0, 60.0], 6),
    }
    result = analysed(both)
    assert_recovered(result)
    assert sum(point.used for point in result.pressure_drop.points) == 6
    mixed = analysed({name: column[[0, 7, 2, 9, 4, 11]] for name, column in both.items()})
    assert_recovered(mixed, rel=0.01)
    assert "pressure-converted" in codes(mixed)
    converted = [point.pressure_drop for point in mixed.pressure_drop.points]
    assert converted == pytest.approx(drop(FLOWS), rel=0.01)
    only_hot = analysed({name: column[6:] for name, column in both.items()})
    assert only_hot.pressure_drop.temperature == 60
    assert "pressure-at-other-temperature" in codes(only_hot)


@pytest.mark.parametrize("seed", range(4))
def test_a_log_with_a_slow_sensor_and_a_spike(seed):
    noise = np.random.default_rng(seed).normal
    flow = np.repeat(np.r_[0, FLOWS], 60)
    sensed = np.convolve(drop(flow), np.full(8, 1 / 8))[: flow.size] - 7 + noise(0, 0.2, flow.size)
    sensed[230] += 500
    columns = {"time": 5.0 * np.arange(flow.size), "t_in": 20.0, "pressure_drop": sensed}
    result = analysed(columns | {"mass_flow": flow * noise(1, 0.005, flow.size)})
    assert_recovered(result, rel=0.02)
    assert len(result.pressure_drop.points) == 6


@pytest.mark.parametrize(
    ("flows", "drops", "code"),
    [
        (FLOWS[:4], drop(FLOWS[:4]), "few-pressure-flows"),
        (FLOWS, -drop(FLOWS), "pressure-rises"),
        (FLOWS, drop(FLOWS) + np.array([0, 0, 30, 0, 0, 0]), "pressure-misfit"),
    ],
)
def test_doubtful_points_are_warned_of(flows, drops, code):
    assert code in codes(analysed({"mass_flow": flows, "pressure_drop": drops, "t_in": 20.0}))


def test_one_flow_gives_its_drop_and_no_curve():
    result = analysed(curve_table(0.75, 3.5, 0.015) | {"pressure_drop": 98.0})
    assert result.steady_state
    assert result.pressure_drop.a is None
    assert "The pressure drop is 98 Pa at 0.04 kg/s" in printed(result)


def test_calibration_errors_reach_the_coefficients():
    stated = {"mass_flow": "1 %", "pressure_drop": "2 Pa"}
    flows = np.r_[0, FLOWS]
    found = analysed({"mass_flow": flows, "pressure_drop": drop(flows)}, uncertainty=stated)
    assert found.pressure_drop.a.u95 == pytest.approx(1.96 * 0.01 * A, rel=0.01)
    assert found.pressure_drop.b.u95 == pytest.approx(1.96 * 0.02 * B, rel=0.01)


def test_too_few_points_are_refused():
    with pytest.raises(InputError, match="3 points"):
        physics.fit_pressure_drop([0.01, 0.02], [10, 30])


def test_the_report_is_in_either_units(tmp_path, unrendered):
    result = analysed({"mass_flow": FLOWS, "pressure_drop": drop(FLOWS), "t_in": 20.0})
    write_result(result, tmp_path, "us")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "1.6389" in page  # 900 Pa·s/kg, at 249.09 Pa an inch and 0.45359 kg a pound
    assert "68.0 °F" in page
    assert "trough" not in page
