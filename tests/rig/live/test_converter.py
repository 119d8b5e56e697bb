"""From a scan's raw readings to the values that the engine and the interlocks act on."""

import math

import pytest

from analysis.data.setup.fluid import FluidSpec, load_fluid
from analysis.physics.fluids.coolprop import named_fluid
from drivers import Quality, Reading
from rig.config.job import File, LoadedRig
from rig.live.converter import Converter
from tests.harness.jobs import write_rig

RIG = """
calibration.t_out.table = [[0, 1], [100, 103]]
[channels.pressure]
channel = 107
sensor = "4-20mA"
shunt = "250 ohm"
range = ["0 bar", "8 bar"]
"""
SOUND = {"t_in": 40, "t_out": 50, "flow_frequency": 400, "pressure": 3.0, "irradiance": 900}


@pytest.fixture
def convert(tmp_path):
    rig = LoadedRig.of(File.read(write_rig(tmp_path, RIG)))
    converter = Converter(rig, named_fluid("water", None), area=1.0)
    return lambda **raw: converter.convert(
        {n: Reading(v) for n, v in {**SOUND, **raw}.items()}, 0.0
    )


def test_the_raw_reading_is_recorded_and_the_calibrated_one_acted_on(convert):
    readings, values = convert()
    assert (readings["t_out"].value, values["t_out"]) == (50, 52)
    assert (readings["pressure"].value, values["pressure"]) == (3, pytest.approx(4))
    assert values["mass_flow"] == pytest.approx(400 / 2e7 * 992.2, rel=1e-4)
    assert readings["t_amb"].quality is Quality.SILENT


@pytest.mark.parametrize(
    ("channel", "raw"),
    [
        ("pressure", 0.0),
        ("pressure", 5.5),
        ("t_in", -270),
        ("irradiance", 3e4),
        ("t_out", math.inf),
    ],
)
def test_what_cannot_be_real_is_no_number(convert, channel, raw):
    readings, values = convert(**{channel: raw})
    assert readings[channel].quality is Quality.OUT_OF_RANGE
    assert math.isnan(values[channel])


def test_a_bare_signal_may_have_the_name_of_a_known_channel(tmp_path):
    wire = '[channels]\nair_pressure = { channel = 108, sensor = "volts" }'
    converter = Converter(
        LoadedRig.of(File.read(write_rig(tmp_path, wire))), load_fluid(FluidSpec(name="water")), 1.0
    )
    assert converter.convert({"air_pressure": Reading(2.5)}, 0.0)[1]["air_pressure"] == 2.5
