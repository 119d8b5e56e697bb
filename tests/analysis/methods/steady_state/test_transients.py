import math

import numpy as np
import pytest

from tests.analysis.methods.steady_state.foreign import Log, point, warned
from tests.analysis.methods.steady_state.specimens import AMBIENT, HEAVY, LIGHT, UNGLAZED

TO_0_368 = -math.log(0.368)  # time constants
NO_ZERO = {"zero_check": False}


def log_for(specimen):
    """A curve, with rows close enough for the specimen's decay."""
    return Log(specimen, interval=20 if specimen is HEAVY else 4).curve()


@pytest.mark.parametrize("over", [0, 2.5])
def test_time_constant_and_capacity_with_flow(analyse, specimen, over):
    tau = specimen.time_constant()
    rows = log_for(specimen).light_off(tau, over=over).rows()
    found = analyse(specimen, rows, analysis=NO_ZERO).transient
    assert found.time_constant.value == pytest.approx(TO_0_368 * tau)
    assert found.capacity_flow.value == pytest.approx(specimen.capacity)
    assert found.decays[0].r_squared == pytest.approx(1)


@pytest.mark.parametrize(("over", "lasting"), [(0, 10), (2.5, 10), (0, 4)])
def test_capacity_by_integral(analyse, specimen, over, lasting):
    """C·dTm/dt = −a1·(Tm − Ta) − 2c·(Tm − Ti). The trapezoids err by (interval/τ)²/12."""
    tau = specimen.capacity / (specimen.mean_basis()[1] + 2 * specimen.rate())
    log = log_for(specimen).light_off(tau, lasting, over)
    found = analyse(specimen, log.rows(), analysis=NO_ZERO).transient
    assert found.capacity_integral.value == pytest.approx(
        specimen.capacity, rel=(log.interval / tau) ** 2 / 12
    )


def test_an_unchecked_zero_shows_in_the_interval_of_the_integral(analyse):
    tau = LIGHT.capacity / (LIGHT.mean_basis()[1] + 2 * LIGHT.rate())
    rows = log_for(LIGHT).light_off(tau, lasting=12).rows()
    found = analyse(LIGHT, rows.assign(t_out=rows.t_out + 0.15)).transient.capacity_integral
    assert 0.1 * LIGHT.capacity < abs(found.value - LIGHT.capacity) <= found.u95


def test_the_line_runs_from_80_to_20_per_cent(analyse):
    tau = HEAVY.time_constant()
    line = analyse(HEAVY, log_for(HEAVY).light_off(tau).rows()).transient.decays[0]
    assert 0 <= line.line_from + tau * math.log(0.8) < 20
    assert -20 < line.line_to + tau * math.log(0.2) <= 0


def test_a_decay_at_another_flow_gives_the_same_capacity(analyse):
    tau = UNGLAZED.time_constant(0.01)
    result = analyse(UNGLAZED, log_for(UNGLAZED).light_off(tau, over=2.5, flow=0.01).rows())
    assert result.transient.capacity_flow.value == pytest.approx(UNGLAZED.capacity)
    assert warned(result, "not for the nominal flow")


def test_decays_at_two_flows_are_not_averaged(analyse):
    tau = LIGHT.time_constant()
    rows = log_for(LIGHT).light_off(tau).light_off(2 * tau, flow=0.01).rows()
    result = analyse(LIGHT, rows)
    assert result.transient.time_constant.value == pytest.approx(TO_0_368 * tau)
    assert warned(result, "left out 1 decay")


def test_one_wild_reading_is_not_the_crossing(analyse, specimen):
    tau = specimen.time_constant()
    rows = log_for(specimen).light_off(tau).rows()
    rows.loc[rows.irradiance.idxmin() + 3, "t_out"] = AMBIENT + 0.5
    found = analyse(specimen, rows, analysis=NO_ZERO).transient
    assert found.time_constant.value == pytest.approx(TO_0_368 * tau)
    assert found.capacity_flow.value == pytest.approx(specimen.capacity)


def test_a_decay_cut_short_gives_no_number(analyse, specimen):
    rows = log_for(specimen).light_off(specimen.time_constant(), lasting=0.8).rows()
    result = analyse(specimen, rows)
    assert "transient" not in result.to_dict()
    assert warned(result, "cut short")


@pytest.mark.parametrize(
    ("lasting", "given"), [(1.45, {"time_constant"}), (2.2, {"time_constant", "capacity_flow"})]
)
def test_a_longer_decay_gives_only_what_it_reaches(analyse, lasting, given):
    result = analyse(HEAVY, log_for(HEAVY).light_off(HEAVY.time_constant(), lasting).rows())
    assert set(result.to_dict()["transient"]) == {"decays", *given}
    assert warned(result, "capacity_integral", "cut short")


def test_a_gap_cuts_a_decay_short(analyse):
    rows = log_for(HEAVY).light_off(HEAVY.time_constant()).rows()
    dark = rows.irradiance.idxmin()
    result = analyse(HEAVY, rows.drop(range(dark + 10, dark + 40)))
    assert result.transient is None
    assert warned(result, "cut short")


def test_without_a_curve_there_is_only_the_time_constant(analyse):
    result = analyse(LIGHT, Log(LIGHT, 4).light_off(60).rows())
    assert set(result.to_dict()["transient"]) == {"decays", "time_constant"}
    assert result.transient.time_constant.value == pytest.approx(TO_0_368 * 60)
    assert warned(result, "needs the heat loss")


def test_without_a_curve_the_inlet_must_be_at_ambient(analyse):
    result = analyse(UNGLAZED, Log(UNGLAZED, 4).light_off(60, over=2.5).rows())
    assert result.transient is None
    assert warned(result, "within 1 K of ambient")


def test_light_that_is_left_gives_no_number(analyse):
    rows = log_for(LIGHT).light_off(60, left=40).pump_off(left=40).rows()
    result = analyse(LIGHT, rows)
    assert result.transient is None
    assert warned(result, "40 W/m² still fall")


def test_daily_rows_hold_no_decay(analyse):
    day = 86400
    rows = Log(LIGHT, day).hold(point(LIGHT), point(LIGHT, beam=0), seconds=3 * day).rows()
    assert analyse(LIGHT, rows).transient is None


def standing(specimen):
    return Log(specimen, interval=60 if specimen is HEAVY else 10).curve()


def test_capacity_with_no_flow(analyse, specimen):
    found = analyse(specimen, standing(specimen).pump_off().rows()).transient
    assert found.capacity_no_flow.value == pytest.approx(specimen.capacity)
    assert found.decays[0].line_from == 0


@pytest.mark.parametrize("mixing", [0.15, -0.15])
def test_the_first_minutes_are_left_off_the_line(analyse, specimen, mixing):
    found = analyse(specimen, standing(specimen).pump_off(mixing=mixing).rows()).transient
    assert found.capacity_no_flow.value == pytest.approx(specimen.capacity, rel=0.01)
    assert 120 <= found.decays[0].line_from <= 600


def test_a_shoulder_that_crosses_the_line_is_left_off_it(analyse):
    hot, slow = point(LIGHT, 60), LIGHT.capacity / LIGHT.loss

    def outlet(t):
        return AMBIENT + 60 * np.exp(-t / slow + 0.06 * (t / 60 - 0.4) * np.exp(-t / 60))

    log = standing(LIGHT).add({**hot, "irradiance": 0, "mass_flow": 0}, slow, t_out=outlet)
    assert analyse(LIGHT, log.rows()).transient.decays[0].line_from >= 120


@pytest.mark.parametrize("warming", [1.8, -1.8])
def test_drifting_air_does_not_bias_the_capacity(analyse, specimen, warming):
    found = analyse(specimen, standing(specimen).pump_off(warming=warming).rows()).transient
    assert found.capacity_no_flow.value == pytest.approx(specimen.capacity, rel=1e-4)


def test_a_decay_with_no_flow_cut_short_gives_no_number(analyse, specimen):
    result = analyse(specimen, standing(specimen).pump_off(lasting=0.15).rows())
    assert result.transient is None
    assert warned(result, "capacity_no_flow", "cut short")


def test_a_bent_line_is_called_out(analyse):
    lit = point(LIGHT)

    def outlet(t):
        return AMBIENT + LIGHT.rise(0, 900) * (0.6 * np.exp(-t / 20) + 0.4 * np.exp(-t / 400))

    rows = log_for(LIGHT).hold(lit).add({**lit, "irradiance": 0}, 900, t_out=outlet).rows()
    assert warned(analyse(LIGHT, rows), "not exponential")


@pytest.mark.parametrize(("drift", "called_out"), [(0.04, True), (0.004, False)])
def test_heat_stored_during_a_point_is_called_out(analyse, drift, called_out):
    row = point(HEAVY, 60)
    log = log_for(HEAVY).light_off(HEAVY.time_constant())
    log.add(row, 1250, t_out=lambda t: row["t_out"] + drift * (t - 1100) / 60)
    assert warned(analyse(HEAVY, log.rows()), "still warming or cooling") == called_out
