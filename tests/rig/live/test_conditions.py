"""The interlocks, scan by scan."""

import math
from itertools import cycle
from types import SimpleNamespace

import pytest

from rig.live.interlocks import Interlocks
from rig.live.station import State
from rig.roles import ROLES
from tests.harness.jobs import ONE_POINT, load_job, write_rig, write_test
from tests.harness.stands import write_stand

SOUND = {"t_in": 40, "t_out": 50, "t_bath": 40, "t_plate": 60, "t_amb": 20, "irradiance": 900}
SOUND |= {"mass_flow": 0.02, "lamp_voltage": 100, "lamp_current": 25, "stand_angle": 0}
SOUND |= {"pump_frequency": 25}


def station(**changes):
    running = {"demand": 50, "managed": True, "shows_on": True, "is_running": True, "is_off": False}
    sound = {
        "faults": (),
        "found_off": False,
        "is_running_down": False,
        "connected": True,
        "state": State.RUNNING,
    }
    return SimpleNamespace(**running | sound | changes)


@pytest.fixture
def first_trip(tmp_path):
    def watch(*changes, rig="", write=write_rig, expected=None, **stations):
        """After a sound scan, go round the `changes`. Return the seconds until a trip, and why."""
        job = load_job(write_test(tmp_path, ONE_POINT), write(tmp_path, changes=rig))
        for name, one in stations.items():
            one.name, one.role = name, ROLES[name]
        interlocks = Interlocks(job.rig.rig.limits, job.equipment, stations)
        interlocks.expected_flow = expected
        interlocks.trips({**SOUND, "time": 0})
        for time, change in zip(range(10, 2000, 10), cycle(changes), strict=False):
            if trips := interlocks.trips({**SOUND, **change, "time": time}):
                return time, "; ".join(trips)
        return None, ""

    return watch


def test_a_sound_rig_never_trips(first_trip):
    assert first_trip({}, lamps=station(), bath=station(), expected=0.02) == (None, "")


@pytest.mark.parametrize("bath", [{"bath": station()}, {}], ids=["bath on", "no bath"])
def test_no_flow_trips_while_the_sun_wavers_about_darkness(first_trip, bath):
    scans = ({"mass_flow": 0, "irradiance": light} for light in (51, 49))
    time, cause = first_trip(*scans, write=write_stand, rig="limits.no_flow_for = '30 s'", **bath)
    assert time <= 50
    assert "no flow" in cause


@pytest.mark.parametrize("between", [math.nan, 0.003])
def test_no_flow_trips_though_every_other_reading_hides_it(first_trip, between):
    time, cause = first_trip({"mass_flow": 0}, {"mass_flow": between}, lamps=station())
    assert time <= 70
    assert "no flow" in cause


def test_lone_bad_readings_do_not_add_up(first_trip):
    assert first_trip({"mass_flow": 0}, {}, {"t_in": math.nan}, {}, lamps=station()) == (None, "")


@pytest.mark.parametrize(("flow", "time"), [(0.009, 70), (0.031, 70), (0.012, None)])
def test_a_flow_far_from_its_target(first_trip, flow, time):
    assert first_trip({"mass_flow": flow}, lamps=station(), expected=0.02)[0] == time


@pytest.mark.parametrize("channel", ["t_in", "t_out", "t_bath"])
def test_freezing_and_boiling(first_trip, channel):
    pressure = 'limits.loop_pressure = "2 bar"'  # water then boils at 120.2 °C
    assert "freezing" in first_trip({channel: 0.3})[1]
    assert "boiling" in first_trip({channel: 118.5}, rig=pressure, bath=station())[1]
    assert first_trip({channel: 118}, rig=pressure, bath=station()) == (None, "")


@pytest.mark.parametrize(("role", "time"), [("lamps", 10), ("bath", 60), ("pump", 60)])
def test_on_against_orders(first_trip, role, time):
    tripped, cause = first_trip({}, **{role: station(demand=None)})
    assert tripped == time
    assert "still on, though switched off" in cause


def test_a_start_that_has_no_effect(first_trip):
    assert "the bath" in first_trip({}, bath=station(state=State.STARTING))[1]


def test_a_contactor_that_opens_beyond_the_supply(first_trip):
    assert first_trip({"lamp_current": 0.1}, lamps=station())[0] == 20


@pytest.mark.parametrize(("angle", "time"), [(60.4, None), (60.6, 10), (-10.6, 10)])
def test_the_stands_travel(first_trip, angle, time):
    assert (
        first_trip({"stand_angle": angle}, rig="stand.limits = [-10, 60]", stand=station())[0]
        == time
    )
