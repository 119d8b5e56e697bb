"""A blower and a duct heater, on the simulated rig."""

import math

import pytest
import tomli_w

from analysis.base.display_units import Units
from analysis.base.errors import InputError
from analysis.data.record.reader import read_record
from analysis.data.record.tail import Tail
from analysis.report.folder import write_result
from drivers.readings import Reading
from rig.config.job import File, LoadedRig, LoadedTest
from rig.live.converter import Converter
from rig.live.preflight import look_at
from rig.live.switching_off import Actuators, switch_off
from rig.simulated_specimen import demo_files
from rig.simulation import SimulationOptions, simulated
from tests.harness.commands import heliorig
from tests.harness.jobs import example_rig, load_job, measured_and_true, simulate, write_test

AIR = """
[collector]
area = "2 m^2"
[fluid]
name = "air"
pressure = "850 hPa"
[settling]
patience = "0 s"
[tests]
"""
WARM = 'steady_state = { inlet = "60 degC" }'
OPEN_LOOP = "heater", "channels.t_in"
ONCE_THROUGH = "[heater]\ncools = false"


def air_test(folder, tests=WARM):
    (folder / "test.toml").write_text(AIR + tests, encoding="utf-8")
    return folder / "test.toml"


def run(folder, *faults, tests=WARM, changes="", without=()):
    """Also return each step's time, heater's state, flow and blower's demand."""
    history = []

    def watch(laboratory):
        advance, plant = laboratory.advance, laboratory.plant

        def watched(seconds):
            history.append((plant.time, plant.bath.running, plant.mass_flow, plant.pump.demand))
            advance(seconds)

        laboratory.advance = watched

    job = load_job(air_test(folder, tests), example_rig(folder, "air", changes, without))
    outcome, laboratory = simulate(job, folder / "run", *faults, prepare=watch, specimen="air")
    plant = laboratory.plant
    history.append((plant.time, plant.bath.running, plant.mass_flow, plant.pump.demand))
    return outcome, plant, history


def run_on(history):
    """Return the seconds from the heater's last stop to the blower's next."""
    heated = max(time for time, is_on, _, _ in history if is_on)
    return min(time for time, _, _, demand in history if time > heated and not demand) - heated


@pytest.fixture(scope="module")
def two_flows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("air")
    levels = 'inlet = ["ambient", "45 degC", "65 degC"]'
    tests = f'steady_state = {{ {levels} }}\nflow_effect = {{ flows = "0.03 kg/s", {levels} }}'
    outcome, _, history = run(
        folder, tests=tests, changes=ONCE_THROUGH, without=["channels.air_pressure"]
    )
    assert outcome.cause is None
    return folder / "run", history, *measured_and_true(folder / "run")


def test_each_flow_meets_its_truth(two_flows):
    *_, result, truth = two_flows
    low, high = result.flow_effect
    for number, rating in enumerate((low, high)):
        for key in ("efficiency", "fr_ta", "fr_ul", "eta0", "a1", "leak_share"):
            true = truth[f"flow_effect.{number}"][key]
            assert getattr(rating, key).value == pytest.approx(true, rel=0.02), key
    assert high.eta0.value > 1.05 * low.eta0.value  # which a constant F′ would not give


def test_the_live_heat_is_that_of_the_analysis(two_flows):
    folder, _, result, _ = two_flows
    live = [point.means["power"] for point in read_record(folder).points]
    assert live == pytest.approx(result.points["power"].tolist(), rel=1e-6)
    shown, (start, end) = Tail(folder).news().scans, result.points.loc[0, ["start", "end"]]
    assert shown["power"][shown["time"].between(start, end)].mean() == pytest.approx(live[0])


def test_the_report_has_the_flows_in_us_units(two_flows, tmp_path):
    write_result(two_flows[2], tmp_path, Units.US)
    assert "Rating at each flow" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "air-flows.png").exists()


def test_the_heater_runs_only_in_a_flow(two_flows):
    assert min(flow for _, is_on, flow, _ in two_flows[1] if is_on) > 0.02


@pytest.mark.parametrize("tests", [WARM, "transient = { with_flow = false }"])
def test_the_blower_runs_on_before_it_stops(tmp_path, tests):
    outcome, plant, history = run(tmp_path, tests=tests, changes='[heater]\nrun_on = "10 min"')
    assert (outcome.cause, plant.pump.demand) == (None, 0)
    first_stop = next(
        n for n, (time, *_, demand) in enumerate(history) if time > 600 and not demand
    )
    assert run_on(history[: first_stop + 1]) >= 600


@pytest.mark.parametrize(
    ("fault", "cause", "blows"),
    [
        ("stalled blower", "no flow", True),
        ("off blower", "switched off the blower", False),
        ("off heater", "switched off the heater", True),
        ("open flow_pressure", "mass_flow is lost", True),
    ],
)
def test_a_fault_ends_the_heat_for_good(tmp_path, fault, cause, blows):
    outcome, plant, history = run(tmp_path, f"{fault} at 15 min for 3 min")
    assert cause in outcome.cause
    assert "the blower" in outcome.state
    assert 800 < max(time for time, is_on, _, _ in history if is_on) <= 900 + 120
    assert (plant.bath.running, plant.lamps.voltage, bool(plant.pump.demand)) == (False, 0, blows)


def test_a_heater_that_is_worked_by_hand_keeps_its_blower(tmp_path):
    outcome, plant, _ = run(tmp_path, changes='[heater]\nmodel = "manual"')
    assert (outcome.cause, bool(plant.pump.demand)) == (None, True)
    assert "Switch the heater off by hand" in outcome.state


def test_an_open_loop_needs_no_heater_and_no_inlet_sensor(tmp_path):
    outcome, _, _ = run(tmp_path, tests='steady_state = { inlet = "ambient" }', without=OPEN_LOOP)
    result, truth = measured_and_true(tmp_path / "run")
    assert outcome.cause is None
    true = truth["flow_effect.0"]["efficiency"]
    assert result.flow_effect[0].efficiency.value == pytest.approx(true, rel=0.01)


def test_off_in_the_sun_never_leaves_the_heater_on():
    test, rig = demo_files(None, outdoor=True, specimen="air")
    options = SimulationOptions(specimen="air")
    with simulated(LoadedRig.of(rig), LoadedTest.of(test), options) as (laboratory, document):
        del document["shade"]
        document["simulation"] = {"speed": 200.0, **laboratory.console}
        actuators = Actuators.of(File(rig.path, tomli_w.dumps(document)))
        assert not look_at(LoadedRig.of(rig, document)).problems
        laboratory.devices["heater"].write_register(273, 0)  # to auto
        laboratory.devices["blower"].write_register(0x2001, 3000)
        laboratory.devices["blower"].write_register(0x2000, 0x12)
        laboratory.run_freely(200.0)
        report = switch_off(actuators, with_pump=False)
        assert (report.states["heater"], report.states["blower"]) == (
            "confirmed off",
            "left running",
        )
        assert "The blower runs on: cover the collector" in report.description
        began = laboratory.plant.time
        assert switch_off(actuators, with_pump=True).states["blower"] == "confirmed off"
        assert laboratory.plant.time - began > 100  # it ran on


def test_a_nozzle_gives_its_flow_and_its_zero_error_none(tmp_path):
    job = load_job(air_test(tmp_path), example_rig(tmp_path, "air", without=["channels.humidity"]))
    converter = Converter(job.rig, job.fluid, 2.0)

    def flow(pascals):
        volts = {"flow_pressure": 1 + 4 * pascals / 1000, "air_pressure": 1 + 4 * 0.8}
        raw = {name: Reading(value) for name, value in (volts | {"t_in": 20.0}).items()}
        return converter.convert(raw, 0.0)[1]["mass_flow"]

    speed = math.sqrt(2 * 400 / 1.1888 / (1 - 0.4**4))  # dry air at 1000 hPa and 20 °C
    assert flow(400) == pytest.approx(0.97 * math.pi * 0.03**2 * speed * 1.1888, rel=1e-3)
    assert flow(4) == 0


@pytest.mark.parametrize(
    ("changes", "without", "complaint"),
    [
        ("", ["blower"], "needs a \\[blower\\]"),
        ('[pump]\nmodel = "manual"', [], "for a liquid"),
        ("", ["channels.t_in"], "a channel t_in"),
        ("", OPEN_LOOP, "air-open-loop"),
        ('[limits]\nrestart = ["heater"]', [], "cannot name a duct heater"),
        ('[flowmeter]\nat = "outlet"', [], "another flowmeter at the inlet"),
        ('[flowmeter]\nthroat = "200 mm"', [], "narrower"),
        ("", ["flowmeter.duct"], "throat and duct"),
        ('[flowmeter]\nmodel = "vortex"', [], "is for a nozzle"),
        ("", [f"flowmeter.{key}" for key in ("channel", "shunt", "range")], "flow_pressure"),
        (
            '[flowmeter]\nmodel = "thermal"\nrange = ["0 m^3/h", "400 m^3/h"]',
            [f"flowmeter.{key}" for key in ("throat", "duct", "discharge_coefficient")],
            "measures a mass",
        ),
    ],
)
def test_a_mistake_in_the_rig_is_named(tmp_path, changes, without, complaint):
    with pytest.raises(InputError, match=complaint):
        load_job(air_test(tmp_path), example_rig(tmp_path, "air", changes, without))


def test_a_mismatch_of_fluid_specimen_and_rig_is_named(tmp_path):
    def refusal(test, *more):
        return heliorig("run", test, "--sim", "--out", tmp_path / "run", *more, status=2).err

    rig = example_rig(tmp_path, "air")
    assert "fluid is water" in refusal(write_test(tmp_path), "--specimen", "air")
    assert "has a [blower]" in refusal(write_test(tmp_path), "--rig", rig)
    assert "heats a liquid" in refusal(air_test(tmp_path), "--specimen", "light")
    assert "loop of liquid" in heliorig("commission", rig, "--sim", status=2).err
    pumped = refusal(air_test(tmp_path), "--rig", example_rig(tmp_path, "labjack"))
    assert "runs on after the heater" in pumped
    assert "in place of [pump]" in pumped


def test_the_example_plans_both_standard_flows(tmp_path):
    heliorig("init", tmp_path, "--like", "air")
    files = tmp_path / "test.toml", "--rig", tmp_path / "rig.toml"
    steps = heliorig("run", *files, "--dry-run", "--json").json["steps"]
    assert sum("flow 0.0241 kg/s" in step["name"] for step in steps) == 16  # 0.01 m³/(s·m²)
    assert load_job(*files[::2]).test.specification.mass_flow == pytest.approx(0.0723, rel=1e-3)
