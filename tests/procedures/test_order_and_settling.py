"""What the engine does to the plant, and in which order."""

from itertools import pairwise

import pytest

from analysis.data.record.reader import read_record
from tests.harness.jobs import (
    COLLECTOR,
    ONE_POINT,
    load_job,
    measured_and_true,
    quick_rig,
    simulate,
    write_test,
)

MIRRORS = '[booster]\naperture_ratio = 2.12\nmirror_angle = "62 deg"'


def step_names(tmp_path, tests, more=""):
    return [step.name for step in load_job(write_test(tmp_path, tests, more)).programme.steps]


def test_steps_go_from_cold_to_hot_and_mirrors_come_last(tmp_path):
    tests = """
    boosters = { inlet = "ambient" }
    steady_state = { inlet = ["70 degC", "ambient"] }
    flow_effect = { flows = "0.01 kg/s", inlet = "40 degC" }
    transient = { with_flow = false }
    zero_check = true
    """
    assert [name.removesuffix(", 900 W/m²") for name in step_names(tmp_path, tests, MIRRORS)] == [
        "zero check",
        "steady state, inlet ambient",
        "flow 0.01 kg/s, inlet 40.0 °C",
        "steady state, inlet 70.0 °C",
        "decay with no flow",
        "mirrors, inlet ambient",
        "cool down",
    ]


@pytest.mark.parametrize(
    ("programme", "points"), [("ashrae93", 21), ("ISO9806", 20), ("simon", 51)]
)
def test_ready_programmes(tmp_path, programme, points):
    (tmp_path / "test.toml").write_text(f'programme = "{programme}"\n{COLLECTOR}\n{MIRRORS}')
    assert sum(s.points for s in load_job(tmp_path / "test.toml").programme.steps) == points


def test_the_loops_hold_their_targets_and_scans_keep_their_rate(tmp_path):
    tests = 'steady_state = { inlet = "45 degC", irradiance = "700 W/m^2", points = 2 }'
    test = write_test(tmp_path, tests, '[conditions]\nflow = "0.012 kg/s"')
    outcome, laboratory = simulate(load_job(test), tmp_path / "run")
    record = read_record(tmp_path / "run")
    first, second = record.points
    assert outcome.cause is None
    assert first.means["t_in"] == pytest.approx(45, abs=0.2)
    assert first.means["irradiance"] == pytest.approx(700, rel=0.002)
    assert first.means["mass_flow"] == pytest.approx(0.012, rel=0.002)
    assert first.last - first.first == 290
    assert second.first > first.last
    assert set(record.raw_scans()["time"].diff().dropna()) == {10}
    end = laboratory.plant
    assert (end.lamps.voltage, end.bath.running, end.pump.demand) == (0, False, 0)


def test_a_soak_is_served_in_full(tmp_path):
    test = write_test(tmp_path, ONE_POINT, '[settling]\nsoak = "80 min"')
    _, laboratory = simulate(load_job(test, quick_rig(tmp_path)), tmp_path / "run")
    lit = next(state["time"] for state in laboratory.states if state["lamp_voltage"])
    assert 4800 <= read_record(tmp_path / "run").points[0].last - round(lit) < 4900


def test_a_time_out_names_the_criterion(tmp_path):
    tests = 'steady_state = { inlet = "90 degC" }'
    test = write_test(tmp_path, tests, '[settling]\ntimeout = "1 min"')
    outcome, laboratory = simulate(load_job(test), tmp_path / "run")
    assert "timed out" in outcome.cause
    assert "the inlet temperature to be at 90.0 °C" in outcome.cause
    assert "readings of t_in" in outcome.cause
    assert laboratory.plant.lamps.voltage == 0
    assert read_record(tmp_path / "run").points == []


def test_the_pump_stops_only_in_the_dark_and_mirrors_are_fitted_cold(tmp_path):
    tests = """
    transient = { with_flow = false, no_flow_inlet = "85 degC" }
    boosters = { inlet = "ambient" }
    """
    job = load_job(write_test(tmp_path, tests, MIRRORS), quick_rig(tmp_path))
    outcome, laboratory = simulate(job, tmp_path / "run")
    states = laboratory.states
    assert outcome.cause is None
    assert any(a["pump_demand"] and not b["pump_demand"] for a, b in pairwise(states))
    assert not any((s["lamp_voltage"] or s["heating"]) and not s["pump_demand"] for s in states)
    (fitted,) = [a for a, b in pairwise(states) if b["mirrors"] > a["mirrors"]]
    assert fitted["lamp_voltage"] == 0
    assert fitted["t_out"] <= 50.1


def test_the_stand_is_turned_further_than_the_incidence(tmp_path):
    """Simon's stand, tilted by 57°, turns by 50° for an incidence of 41.5°."""
    test = write_test(tmp_path, "incidence = { angles = [41.5] }")
    simulate(load_job(test, quick_rig(tmp_path)), tmp_path / "run")
    oblique, normal = (point.means for point in read_record(tmp_path / "run").points)
    assert oblique["stand_angle"] == pytest.approx(50, abs=0.1)
    assert oblique["irradiance"] / normal["irradiance"] == pytest.approx(0.749, abs=0.003)


def test_the_zero_check_finds_the_sensors_offset(tmp_path):
    job = load_job(write_test(tmp_path, "zero_check = true"))
    _, laboratory = simulate(job, tmp_path / "run", ideal=False, seed=3)
    sensors = laboratory.plant.sensors
    offset = sensors["t_out"].offset - sensors["t_in"].offset
    result, _ = measured_and_true(tmp_path / "run")
    assert abs(offset) > 0.05
    assert result.zero_check.offset.value == pytest.approx(offset, abs=0.02)


def test_an_operator_fills_manual_roles_with_the_lamps_off(tmp_path):
    manual = "\n".join(f'{role}.model = "manual"' for role in ("stand", "bath", "pump"))
    job = load_job(
        write_test(tmp_path, "incidence = { angles = [45, 60] }"), quick_rig(tmp_path, manual)
    )
    outcome, _ = simulate(job, tmp_path / "run")
    record = read_record(tmp_path / "run")
    requests = [event for event in record.events if event.kind == "request"]
    volts = record.raw_scans().set_index("time")["lamp_voltage"]
    assert outcome.cause is None
    assert {event.text.split()[2] for event in requests} == {"flow", "bath", "stand"}
    assert all(volts[event.time] == 0 for event in requests)
    result, _ = measured_and_true(tmp_path / "run")
    assert result.incidence.b0.value == pytest.approx(0.14, abs=0.01)
