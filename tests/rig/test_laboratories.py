"""The example laboratories, and the parts that they are made of."""

import pytest

from analysis.base.errors import InputError
from analysis.data.record.reader import read_record
from procedures.control.wind import TOLERANCE as WIND_TOLERANCE
from rig.cli.hardware import LABORATORIES
from rig.config.job import File, LoadedRig
from rig.live.guardian import Guardian
from rig.live.poller import Poller
from rig.live.safe_state import SafeState
from tests.harness.commands import heliorig
from tests.harness.jobs import (
    LINE,
    ONE_POINT,
    at,
    example_rig,
    load_job,
    measured_and_true,
    misses,
    quick_rig,
    simulate,
    write_test,
)
from tests.harness.processes import eventually, served


def run(folder, rig, *faults, tests=ONE_POINT, more="", **options):
    return simulate(
        load_job(write_test(folder, tests, more), rig), folder / "run", *faults, **options
    )


def means(folder):
    return read_record(folder / "run").points[-1].means


@pytest.mark.parametrize("like", [name for name in LABORATORIES if name != "air"])
def test_each_takes_its_own_test_and_recovers_the_line(tmp_path, like):
    heliorig("init", lab := tmp_path / "lab", "--like", like)
    plan = heliorig("run", lab / "test.toml", "--rig", lab / "rig.toml", "--dry-run", "--json")
    assert plan.json["points"] >= 16
    outcome, _ = run(tmp_path, example_rig(tmp_path, like), tests=LINE, rough=True, seed=3)
    result, truth = measured_and_true(tmp_path / "run")
    assert (outcome.cause, outcome.still_on) == (None, [])
    assert result.steady_state
    assert not misses(result, truth, rough=True)


def test_an_unknown_laboratory_is_named(tmp_path):
    assert "metal-halide" in heliorig("init", tmp_path, "--like", "metalhalide", status=2).err


def test_each_bank_gets_the_same_share_of_its_own_voltage(tmp_path):
    assert run(tmp_path, example_rig(tmp_path, "lamp-array"))[0].cause is None
    point = means(tmp_path)
    assert point["irradiance"] == pytest.approx(900, rel=0.01)
    assert point["lamp_voltage_upper"] / 80 == pytest.approx(point["lamp_voltage"] / 120, abs=0.002)
    assert point["t_plate"] > point["t_in"] + 3  # from the second scanner, on the same channel


@pytest.mark.parametrize("fault", ["trip banks.middle", "silence banks.upper"])
def test_a_fault_of_one_bank_switches_the_others_off(tmp_path, fault):
    rig = example_rig(tmp_path, "lamp-array")
    outcome, laboratory = run(tmp_path, rig, f"{fault} at 10 min for 3 min")
    assert fault.split()[1] in outcome.cause
    assert laboratory.plant.lamps.voltage == 0


@pytest.mark.parametrize("wind", [2.2, 4.5])
def test_the_fan_holds_the_wind(tmp_path, wind):
    more = f'[conditions]\nwind = "{wind} m/s"'
    outcome, laboratory = run(tmp_path, example_rig(tmp_path, "lamp-array"), more=more)
    assert (outcome.cause, laboratory.plant.fan.demand) == (None, 0)
    assert means(tmp_path)["wind"] == pytest.approx(wind, rel=WIND_TOLERANCE)


def test_a_fan_that_is_too_weak_says_so(tmp_path):
    more = '[conditions]\nwind = "8 m/s"'
    outcome, laboratory = run(tmp_path, example_rig(tmp_path, "lamp-array"), more=more)
    assert "The wind is 5.2 m/s with the fan at its limit" in outcome.cause
    assert laboratory.plant.time < 1800


def test_a_person_may_set_the_fan(tmp_path):
    assert run(tmp_path, quick_rig(tmp_path, 'fan.model = "manual"'))[0].cause is None
    assert means(tmp_path)["wind"] == pytest.approx(3, rel=0.02)


BAR = 'shunt = "250 ohm", range = ["0 bar", "10 bar"]'
LOOP = 'channel = 106, shunt = "250 ohm"'


@pytest.mark.parametrize(
    "meter",
    [
        'model = "coriolis", channel = 106, k_factor = "9000 pulse/lb"',
        'model = "coriolis", channel = 106, k_factor = "9000 pulse/L", at = "outlet"',
        f'model = "coriolis", {LOOP}, range = ["0 kg/h", "300 kg/h"]',
        f'model = "magnetic", {LOOP}, range = ["0 gpm", "1 gpm"], at = "outlet"',
    ],
)
def test_any_meter_gives_the_plants_mass_flow(tmp_path, meter):
    rig = quick_rig(tmp_path, f"flowmeter = {{ {meter} }}", ["flowmeter"])
    _, laboratory = run(tmp_path, rig, tests='steady_state = { inlet = "70 degC" }')
    start = read_record(tmp_path / "run").points[0].first
    true = next(state["mass_flow"] for state in laboratory.states if state["time"] > start + 60)
    assert means(tmp_path)["mass_flow"] == pytest.approx(true, rel=0.0015)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ('flowmeter.k_factor = "50 pulse/kg"', "measures a volume"),
        ('flowmeter.shunt = "250 ohm"', "k_factor for pulses, or"),
        ('channels.t_in.scanner = "b"', r"wired to \[scanners.b\], which is missing"),
        ('scanners.b.model = "keithley-2700"', "nothing in .* is wired to"),
        ('shutter.model = "manual"', "for lamps of fixed output"),
        ('limits.channels.wnd.high = "9 m/s"', "no such channel.*wind"),
        ('limits.channels.wind.high = "9 bar"', "limits.channels.wind"),
        ('limits.channels.wind = { low = "9 m/s", high = "1 m/s" }', "low must be under high"),
        ("limits.channels.wind.closed = true", "not a contact"),
        ('limits.channels.wind.delay = "1 s"', "give low, high or both"),
    ],
)
def test_a_mistake_in_the_rig_file_is_named(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        LoadedRig.of(File.read(quick_rig(tmp_path, changes)))


@pytest.mark.parametrize(
    ("flow", "kg_per_s"),
    [("1.2 L/min", 0.02 * 0.99821), ("0.03 gpm/ft^2", 0.03 * 0.0630902 / 0.092903 * 0.99821)],
)
def test_a_flow_by_volume_is_of_the_fluid_at_20_degrees(tmp_path, flow, kg_per_s):
    job = load_job(write_test(tmp_path, more=f'[conditions]\nflow = "{flow}"'))
    assert job.test.specification.mass_flow == pytest.approx(kg_per_s, rel=2e-4)


def with_pressure(folder, limit=""):
    wire = f'channels.pressure = {{ channel = 107, sensor = "4-20mA", {BAR} }}'
    return quick_rig(folder, f'{wire}\nlimits.channels.pressure = {{ high = "58 psi"{limit} }}')


def over_pressure(seconds):
    return at(seconds, lambda plant: plant.steady.update(pressure=5.0))


@pytest.mark.parametrize(("limit", "after"), [("", 60), (', delay = "5 min"', 360)])
def test_a_limit_on_any_channel_stops_the_run(tmp_path, limit, after):
    outcome, laboratory = run(tmp_path, with_pressure(tmp_path, limit), prepare=over_pressure(600))
    assert "pressure is 5 bar, over its limit of 3.999 bar" in outcome.cause
    assert laboratory.plant.time == pytest.approx(600 + after, abs=31)


def test_a_limited_channel_must_be_read(tmp_path):
    outcome, _ = run(tmp_path, with_pressure(tmp_path), "open pressure at 10 min")
    assert "the monitored channel pressure is lost" in outcome.cause


@pytest.mark.parametrize(("when", "heats"), [("heat", False), ("light", True)])
def test_what_a_limit_forbids_is_never_started(tmp_path, when, heats):
    rig = with_pressure(tmp_path, f', when = "{when}"')
    outcome, laboratory = run(tmp_path, rig, prepare=over_pressure(0))
    assert "pressure is 5 bar" in outcome.cause
    assert not any(state["lamps"] for state in laboratory.states)
    assert any(state["heating"] for state in laboratory.states) == heats


def test_a_door_that_opens_ends_the_light(tmp_path):
    outcome, laboratory = run(
        tmp_path, example_rig(tmp_path, "metal-halide"), "open door at 40 min"
    )
    assert "door is open" in outcome.cause
    assert max(state["time"] for state in laboratory.states if state["lamps"]) <= 2440


@pytest.mark.parametrize("rescuer", ["guardian", "off"])
def test_every_bank_the_shutter_and_the_fan_are_made_safe(tmp_path, rescuer):
    with served("--rig", example_rig(tmp_path, "metal-halide"), "--speed", 20) as laboratory:
        connections = LoadedRig.of(File.read(laboratory.file)).connections
        with Poller(connections) as poller:
            parts = [poller.stations[n] for n in ("lamps", "banks.upper", "shutter", "fan")]
            for station in parts:
                station.connect()
                station.demand, station.managed = 20, True
                station.obey()

            def shown_on():
                poller.read(0)
                return [station.shows_on for station in parts]

            assert all(shown_on())
            if rescuer == "guardian":
                with Guardian(SafeState(None, poller.stations).demands, 600, tmp_path):
                    pass  # it is never released, as when the controller dies
            else:
                heliorig("off", laboratory.file)
            eventually(lambda: not any(shown_on()))


def test_a_meter_may_be_read_over_modbus(tmp_path):
    reading = '{ register = 246, type = "float32", unit = "kg/h" }'
    meter = f'sensors.meter = {{ model = "generic-modbus", readings.mass_flow = {reading} }}'
    rig = quick_rig(tmp_path, f'flowmeter.model = "coriolis"\n{meter}', ["flowmeter"])
    assert run(tmp_path, rig)[0].cause is None
    assert means(tmp_path)["mass_flow"] == pytest.approx(0.02, rel=0.005)


def test_check_and_off_say_that_manual_lamps_are_left_to_a_person(tmp_path):
    with served("--rig", example_rig(tmp_path, "by-hand"), "--speed", 100) as laboratory:
        assert "switched by hand" in heliorig("check", laboratory.file).err
        laboratory.tell("lamps 1")
        laboratory.tell("shutter 1")
        eventually(lambda: laboratory.state["irradiance"] > 500)
        assert "left on" in heliorig("check", laboratory.file, status=1).err
        assert "switched by hand" in heliorig("off", laboratory.file).err


def test_a_limit_on_the_air_leaves_its_simulated_reading_true(tmp_path):
    rig = quick_rig(tmp_path, 'limits.channels.t_amb.high = "40 degC"')
    _, laboratory = run(tmp_path, rig)
    assert means(tmp_path)["t_amb"] == pytest.approx(laboratory.plant.t_amb, abs=0.1)
