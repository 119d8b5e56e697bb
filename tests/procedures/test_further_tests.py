"""The pressure drop, the heat-up and a PVT collector, through the drivers."""

import pytest

from analysis.base.errors import InputError
from analysis.data.record.reader import read_record
from analysis.physics import named_fluid
from rig.config.job import TEMPLATES
from sim_hardware.physics.hydraulics import friction_and_ports
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.physics.reference import Conditions, steady_state
from sim_hardware.physics.specimens import SPECIMENS
from tests.harness.jobs import (
    at,
    example_rig,
    load_job,
    measured_and_true,
    quick_rig,
    simulate,
    write_rig,
    write_test,
)

SENSORS = (TEMPLATES / "specimens" / "pvt" / "rig.toml").read_text(encoding="utf-8")
HEAT_UP = "transient = { heat_up = true, with_flow = false, no_flow = false }"
LINE = 'steady_state = { inlet = ["ambient", "45 degC", "65 degC"] }'


def test_a_pvt_run_recovers_its_truth(tmp_path):
    test = write_test(tmp_path, f"{LINE}\n{HEAT_UP}\npressure_drop = true")
    test.write_text(test.read_text("utf-8").replace("[fluid]", "pvt = true\n[fluid]"), "utf-8")
    simulate(load_job(test, write_rig(tmp_path, SENSORS)), tmp_path / "run", specimen="pvt")
    result, truth = measured_and_true(tmp_path / "run")
    assert len(result.points) == 3
    assert len(result.transient.heat_ups) == 1
    assert result.pressure_drop.temperature == pytest.approx(20, abs=1)
    for section in ("electrical", "pressure_drop", "transient"):
        assert len(truth[section]) >= 2
        for key, true in list(truth[section].items())[-2:]:
            found = getattr(getattr(result, section), key)
            assert found.value == pytest.approx(true, rel=0.02), key


def test_outdoors_the_pressure_drop_is_taken_in_the_shade_with_the_sensors_zero(tmp_path):
    rig = write_rig(tmp_path, SENSORS.replace("t_plate", "#"), template="simulated-stand.toml")
    job = load_job(write_test(tmp_path, "pressure_drop = true"), rig)
    _, laboratory = simulate(job, tmp_path / "run", ideal=False, seed=1)
    result, truth = measured_and_true(tmp_path / "run")
    found = result.pressure_drop
    assert found.zero == pytest.approx(laboratory.plant.sensor("pressure_drop").offset, abs=0.3)
    assert abs(found.b.value - truth["pressure_drop"]["b"]) < found.b.u95


def test_a_heat_up_whose_light_fails_is_repeated(tmp_path):
    job = load_job(write_test(tmp_path, HEAT_UP), quick_rig(tmp_path))
    simulate(job, tmp_path / "first")
    (span,) = measured_and_true(tmp_path / "first")[0].transient.heat_ups

    def dim(plant):
        plant.lamps.rated_flux *= 0.85

    simulate(job, tmp_path / "run", prepare=at(span.start + 300, dim))
    steps = [step.name for step in read_record(tmp_path / "run").steps.values()]
    assert steps.count("heat-up") == 2
    assert len(measured_and_true(tmp_path / "run")[0].transient.heat_ups) == 1


def test_behind_a_shutter_the_heat_up_recovers_its_truth(tmp_path):
    simulate(
        load_job(write_test(tmp_path, HEAT_UP), example_rig(tmp_path, "metal-halide")),
        tmp_path / "run",
    )
    result, truth = measured_and_true(tmp_path / "run")
    true = truth["transient"]["time_constant_heat_up"]
    assert result.transient.time_constant_heat_up.value == pytest.approx(true, rel=0.04)


def test_a_rig_that_cannot_do_them_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs a channel pressure_drop"):
        load_job(write_test(tmp_path, "pressure_drop = true"))
    rig = example_rig(tmp_path, "metal-halide", without=("shutter",))
    with pytest.raises(InputError, match=r"heat_up needs a \[shutter\]"):
        load_job(write_test(tmp_path, HEAT_UP), rig)


def test_the_cells_take_their_power_out_of_the_heat():
    water = named_fluid("water")
    state = steady_state(PlantDesign(SPECIMENS["pvt"], 1.0, water), Conditions(24, 24, 900, 0.02))
    assert state.heat == pytest.approx(state.capacity_rate * (state.t_out - 24), rel=1e-4)
    assert state.heat < 900 * (0.82 - 0.15)


@pytest.mark.parametrize(("name", "sign"), [("water", -1), ("air", 1)])
def test_friction_follows_the_viscosity(name, sign):
    cold, hot = (friction_and_ports(named_fluid(name), 2.0, 0.04, t)[0] for t in (20, 60))
    assert 0.15 < sign * (hot / cold - 1) < 0.6
