"""Thermometers in ohms, a fixed junction and a contact, from the rig file to the result."""

import math
import re
import tomllib
from pathlib import Path

import pytest

from analysis.base.display_units import Units
from analysis.data.record.reader import read_record
from analysis.physics.fluids.coolprop import named_fluid
from analysis.report.evidence import provenance
from drivers import Quality, Reading
from heliorig import InputError, analyse, read_scans
from rig.config.job import File, LoadedRig
from rig.live.converter import Converter
from tests.harness.jobs import (
    LINE,
    ONE_POINT,
    load_job,
    measured_and_true,
    misses,
    quick_rig,
    simulate,
    write_test,
)

MANUAL = (Path(__file__).parents[2] / "docs" / "scanners.md").read_text(encoding="utf-8")
CHANNELS, CORRECTION = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
REWIRED = [f"channels.{name}" for name in ("t_in", "t_out", "t_plate", "t_amb")]


def rig_with(folder, more="", model="keysight-34972a"):
    return quick_rig(folder, f'scanner.model = "{model}"\n{CHANNELS}\n{more}', REWIRED)


def run_on(folder, model, tests, *faults, **options):
    job = load_job(write_test(folder, tests), rig_with(folder, model=model))
    outcome, laboratory = simulate(job, folder / "run", *faults, **options)
    assert outcome.cause is None
    return folder / "run", laboratory.plant


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    faults = "open door at 10 min for 5 min", "open t_room at 10 min for 5 min"
    return run_on(tmp_path_factory.mktemp("ohms"), "keithley-daq6510", LINE, *faults)[0]


def test_the_manuals_sensors_give_the_true_line(run):
    result, truth = measured_and_true(run)
    assert result.steady_state
    assert misses(result, truth) == []


@pytest.mark.parametrize("model", ["keysight-34970a", "keysight-daq970a", "keithley-2700"])
def test_the_other_scanners_read_them_too(tmp_path, model):
    folder, plant = run_on(tmp_path, model, ONE_POINT)
    scans = read_scans(folder)
    # At the start, all is as warm as the room.
    first = scans.iloc[0][["t_in", "t_out", "t_plate", "t_amb", "t_room"]]
    assert [*first] == pytest.approx([23.9] * 5, abs=0.05)
    assert scans["t_room"].iloc[-1] == pytest.approx(plant.t_amb, abs=0.05)
    assert (scans["door"] == 1).all()


def test_an_open_contact_reads_zero_and_an_open_thermistor_is_a_bad_reading(run):
    scans = read_scans(run)
    is_open = scans["door"] == 0
    assert (is_open.sum(), set(scans["door"])) == (10, {0, 1})
    assert (scans["t_room"].isna() == is_open).all()
    assert set(scans["bad_readings"][is_open]) == {"t_room overload"}


def test_the_record_keeps_the_ohms_and_a_coefficient_is_corrected_afterwards(run):
    scans = read_scans(run)
    assert read_record(run).units["t_in"] == scans.attrs["units"]["t_in_raw"] == "ohm"
    assert scans["t_in_raw"].iloc[0] == pytest.approx(109.32, abs=0.02)  # a Pt100 at 23.9 °C
    before, after = analyse(run), analyse(run, setup=tomllib.loads(CORRECTION))
    shift = after.points["t_in"] - before.points["t_in"]
    assert shift.iloc[0] == pytest.approx(-0.02 * 1.093 / 0.388, abs=0.001)  # Ω over Ω/K
    assert "Callendar-Van Dusen: r0 = 100.012," in str([*provenance(before, Units.SI)])
    assert "Callendar-Van Dusen: r0 = 100.032," in str([*provenance(after, Units.SI)])


@pytest.fixture(scope="module")
def convert(tmp_path_factory):
    inverted = 'alarm = { channel = 109, sensor = "contact", invert = true }'
    rig = LoadedRig.of(File.read(rig_with(tmp_path_factory.mktemp("rig"), inverted)))
    converter = Converter(rig, named_fluid("water", None), area=1.0)
    return lambda **raw: converter.convert(raw, 0.0)


@pytest.mark.parametrize("name", ["t_in", "t_out", "t_amb", "t_room"])
@pytest.mark.parametrize("ohms", [-0.01, 0.0, 2.0, 9e7])
def test_a_shorted_or_leaking_thermometer_is_a_bad_reading(convert, name, ohms):
    readings, values = convert(**{name: Reading(ohms)})
    assert readings[name].quality is Quality.OUT_OF_RANGE
    assert math.isnan(values[name])


@pytest.mark.parametrize(
    ("reading", "closed"),
    [
        (Reading(0.6), 1),
        (Reading(900.0), 0),
        (Reading(-900.0), 0),
        (Reading.bad(Quality.OVERLOAD), 0),
        (Reading.bad(Quality.SILENT), math.nan),
        (Reading.bad(Quality.LATE), math.nan),
    ],
)
def test_a_contact_is_one_or_zero_unless_it_was_not_read(convert, reading, closed):
    _, values = convert(door=reading, alarm=reading)
    assert [values["door"], values["alarm"]] == pytest.approx([closed, 1 - closed], nan_ok=True)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("t_x", 'sensor = "platinum"', r"channels\.t_x\.platinum\.r0: this is required"),
        ("t_x", 'sensor = "thermistor", r0 = "100 ohm"', "takes no r0"),
        ("t_x", 'sensor = "rtd", junction = "0 degC"', "takes no junction"),
        ("t_x", 'sensor = "thermocouple", type = "K", junction = "99 degC"', "takes only -20 to"),
        ("t_x", 'sensor = "contact"', "t_x is in degC, which a contact channel cannot give"),
        ("beam", 'sensor = "thermistor", r25 = "5 kohm", beta = "3900 K"', "cannot give"),
    ],
)
def test_a_mistake_in_a_sensor_is_named(tmp_path, name, keys, message):
    with pytest.raises(InputError, match=message):
        LoadedRig.of(File.read(rig_with(tmp_path, f"{name} = {{ channel = 109, {keys} }}")))


def test_a_channel_that_the_scanner_cannot_have_is_named(tmp_path):
    with pytest.raises(InputError, match="scanner: lid is on channel 601"):
        LoadedRig.of(File.read(rig_with(tmp_path, 'lid = { channel = 601, sensor = "contact" }')))


@pytest.mark.parametrize(("stated", "wires"), [("", 2), (", wires = 4", 4)])
def test_a_thermistor_has_two_wires_unless_told(tmp_path, stated, wires):
    keys = f'channel = 109, sensor = "thermistor", r25 = "5 kohm", beta = "3900 K"{stated}'
    channels = LoadedRig.of(File.read(rig_with(tmp_path, f"t_x = {{ {keys} }}"))).rig.channels
    assert (channels["t_x"].input.wires, channels["t_in"].input.wires) == (wires, 4)


def test_a_channel_beyond_the_simulated_cards_is_named(tmp_path):
    rig = rig_with(tmp_path, 'lid = { channel = 125, sensor = "contact" }')
    with pytest.raises(InputError, match=r"cannot be simulated: .* not \[125\]"):
        simulate(load_job(write_test(tmp_path), rig), tmp_path / "run")
