"""The short programme, through the drivers."""

import numpy as np
import pytest

from analysis.data.record.load import load_runs
from analysis.data.record.reader import read_record
from tests.harness.commands import heliorig
from tests.harness.jobs import COLLECTOR, example_rig, load_job, measured_and_true, simulate


def write_test(folder, settings=""):
    path = folder / "test.toml"
    path.write_text(f'programme = "short"\n{COLLECTOR}\n[tests.dynamic]\n{settings}', "utf-8")
    return path


def notes(run):
    return [event.text for event in read_record(run).events if event.kind == "note"]


def assert_recovered(run):
    result, truth = measured_and_true(run)
    fit, true = result.dynamic, truth["dynamic"]
    for name in ("fr_ta", "fr_ul", "b0", "a5"):
        assert abs(getattr(fit, name).value - true[name]) <= getattr(fit, name).u95, name
    eta0, a1, a2 = (getattr(fit, name).value - true.get(name, 0) for name in ("eta0", "a1", "a2"))
    excess = np.linspace(0, 60, 13)
    assert np.abs(eta0 - (a1 + a2 * excess) * excess / 900).max() < 0.01


@pytest.fixture(scope="module")
def on_a_rough_rig(tmp_path_factory):
    folder = tmp_path_factory.mktemp("short")
    job = load_job(write_test(folder))
    _, laboratory = simulate(job, folder / "run", specimen="light", rough=True, seed=2)
    return folder / "run", laboratory.plant.design.flaws


def test_it_stops_once_its_targets_are_met(on_a_rough_rig):
    run, _ = on_a_rough_rig
    _, second, *_, last = notes(run)
    assert "should be within" in second
    assert "the targets are met" in last
    assert read_record(run).last_time < 1.4 * 3600
    assert_recovered(run)


def test_it_finds_the_rigs_own_lags(on_a_rough_rig):
    run, flaws = on_a_rough_rig
    fit = measured_and_true(run)[0].dynamic
    assert fit.pyranometer_lag == pytest.approx(flaws.pyranometer_lag, rel=0.05)
    assert fit.outlet_delay.value == pytest.approx(flaws.outlet_delay, abs=10)
    assert abs(fit.inlet_delay.value - flaws.inlet_delay) < fit.inlet_delay.u95


@pytest.mark.usefixtures("unrendered")
def test_it_prints_the_difference_from_its_held_back_point(on_a_rough_rig):
    run, _ = on_a_rough_rig
    difference = measured_and_true(run)[0].dynamic.held_back_point.difference
    assert abs(difference.value) < difference.u95 < 0.005
    assert f"The difference is {difference.value:+z.4f}" in heliorig("analyse", run).out


def test_lamps_that_can_only_be_shuttered_and_no_stand(tmp_path):
    rig = example_rig(tmp_path, "metal-halide")
    job = load_job(write_test(tmp_path, "angle = 0"), rig)
    outcome, laboratory = simulate(job, tmp_path / "run", specimen="light")
    assert (outcome.cause, laboratory.plant.lamps.hot_strikes) == (None, 0)
    result, truth = measured_and_true(tmp_path / "run")
    assert result.dynamic.eta0.value == pytest.approx(truth["dynamic"]["eta0"], abs=0.005)


def test_tubes_are_lit_at_each_of_their_angles(tmp_path):
    path = write_test(tmp_path, 'longest = "80 min"')
    tubes = path.read_text("utf-8").replace("[fluid]", 'kind = "evacuated"\n[fluid]')
    path.write_text(tubes, "utf-8")
    simulate(load_job(path), tmp_path / "run", specimen="tube", rough=True, ideal=True, seed=102)
    rows = load_runs([tmp_path / "run"]).rows
    lit = rows["incidence"][rows["irradiance"] > 300].round().value_counts()
    assert all(lit.get(angle, 0) > 10 for angle in (20, 40, 60))


def test_a_weak_bath_ends_the_climb(tmp_path):
    def weaken(laboratory):
        laboratory.plant.bath.heating_power = 0.0

    job = load_job(write_test(tmp_path, 'hottest = "ambient + 70 K"\nlongest = "1 h"'))
    outcome, _ = simulate(job, tmp_path / "run", specimen="light", prepare=weaken)
    assert outcome.cause is None
    assert read_record(tmp_path / "run").last_time < 1.6 * 3600


def test_it_ends_at_its_longest_time_and_says_so(tmp_path):
    test = write_test(tmp_path, 'efficiency = 0.0001\nsweep = "30 min"\nlongest = "40 min"')
    simulate(load_job(test), tmp_path / "run", specimen="light")
    assert "has not met its targets" in notes(tmp_path / "run")[-1]
    assert read_record(tmp_path / "run").last_time < 3600


@pytest.mark.usefixtures("unrendered")
def test_it_resumes_after_a_trip(tmp_path):
    job = load_job(write_test(tmp_path))
    outcome, _ = simulate(job, tmp_path / "run", "trip bath at 20 min", specimen="light")
    assert outcome.cause
    heliorig("resume", tmp_path / "run")
    assert read_record(tmp_path / "run").finished
    assert_recovered(tmp_path / "run")


def test_a_rehearsal_lists_the_longest_test(tmp_path):
    test = write_test(tmp_path, 'longest = "2.5 h"')
    plan = heliorig("run", test, "--sim", "--dry-run", "--json").json
    (excitation,) = (step for step in plan["steps"] if "excitation" in step["name"])
    assert excitation["seconds"] == pytest.approx(9000)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [('longest = "30 min"', "one sweep"), ('hottest = "150 degC"', "limits.fluid_temperature")],
)
def test_a_mistake_shows_before_anything_is_on(tmp_path, settings, cause):
    assert (
        cause in heliorig("run", write_test(tmp_path, settings), "--sim", "--dry-run", status=2).err
    )
