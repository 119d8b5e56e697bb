"""The NI driver, through NI's own package and a gRPC socket, against the emulated chassis."""

import math
import subprocess
import sys
import threading
from dataclasses import replace

import nidaqmx
import pytest

from drivers import BadReplyError, Input, NoReplyError, Quality, RefusedError
from drivers.links.daqmx import DaqmxLink
from drivers.ni_daqmx import NiDaqmx
from sim_hardware.emulators.ni_cdaq import CompactDaq
from sim_hardware.physics.signals import Signal
from tests.drivers.laboratory import values
from tests.drivers.wiring import HASTY, PATIENT, eventually

COUPLE, RTD = Input("Mod1/ai0", "thermocouple", "K"), Input("Mod1/ai0", "rtd")
VOLTS, OHMS = Input("Mod1/ai0", "volts"), Input("Mod1/ai0", "ohms")
TURBINE = Input("Mod1/ctr0", "frequency")
MIXED = {  # out of order, so that a reading under the wrong name would show
    "wind": ("NI 9205", Input("Mod3/ai1", "volts"), 1.5),
    "t_out": ("NI 9213", Input("Mod1/ai5", "thermocouple", "T"), 61.0),
    "flow": ("NI 9401", Input("Mod4/ctr0", "frequency"), 412.0),
    "t_amb": ("NI 9217", Input("Mod2/ai0", "rtd"), 21.0),
    "t_in": ("NI 9213", Input("Mod1/ai0", "thermocouple", "E"), 55.0),
    "fan": ("NI 9401", Input("Mod4/ctr1", "frequency"), 50.0),
    "pressure": ("NI 9239", Input("Mod5/ai0", "volts"), -7.25),
    "t_plate": ("NI 9211", Input("Mod6/ai0", "thermocouple", "J"), 140.0),
}


class Chassis:
    """`truth` holds what each sensor feels, and a test may change it."""

    def __init__(self, wiring, sensors, timeout=PATIENT, **options):
        self.truth = {name: value for name, (_, _, value) in sensors.items()}
        self.inputs = {name: wired for name, (_, wired, _) in sensors.items()}
        signals = {
            w.channel: Signal(
                w.sensor, lambda n=n: self.truth[n], w.thermocouple_type, w.ohms, w.junction
            )
            for n, w in self.inputs.items()
        }
        modules = {w.channel.split("/")[0]: product for product, w, _ in sensors.values()}
        self.device = CompactDaq(modules, signals, lambda: 27.0)
        address = wiring.enter_context(self.device.serve(threading.Lock()))
        self.settings = replace(NiDaqmx.link_defaults, timeout=timeout, **address)
        self.wiring = wiring
        self.link, self.driver = self.client(self.inputs, **options)

    def client(self, inputs, **options):
        link = DaqmxLink(self.settings)
        self.wiring.callback(link.close)
        return link, NiDaqmx(link, inputs, **options)

    def read(self):
        return values(self.driver.read())


@pytest.fixture
def one(wiring):
    def join(number, wired, value, **options):
        chassis = Chassis(wiring, {"x": (f"NI {number}", wired, value)}, **options)
        chassis.driver.connect()
        return chassis

    return join


def test_a_full_chassis_reads_each_sensor_under_its_name(wiring):
    chassis = Chassis(wiring, MIXED)
    identity = chassis.driver.connect()
    assert "Mod1: NI 9213, serial 01A2B3C1; Mod2: NI 9217" in identity
    assert chassis.driver.connect() == identity
    assert chassis.read() == pytest.approx(chassis.truth, rel=1e-5)
    chassis.link.close()
    assert not chassis.device.tasks


@pytest.mark.parametrize(
    ("number", "wired", "value"),
    [
        *((n, COUPLE, 85.0) for n in (9211, 9213, 9214, 9219)),
        *((9214, replace(COUPLE, thermocouple_type=t), 300.0) for t in "BEJNRST"),
        (9214, replace(COUPLE, junction=0.0), 85.0),
        (9214, replace(COUPLE, junction=50.0), 85.0),
        *((n, RTD, 85.0) for n in (9216, 9217, 9219)),
        (9219, replace(RTD, ohms=1000), 85.0),
        (9216, OHMS, 132.8),
        (9219, OHMS, 0.0),
        (9219, replace(OHMS, ohms=2252), 7355.0),
        *((n, VOLTS, 9.5) for n in (9205, 9219, 9239)),
        (9213, VOLTS, 0.004),
    ],
)
def test_each_module_reads_its_sensors(one, number, wired, value):
    assert one(number, wired, value).read()["x"] == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize(
    ("number", "wired", "value"),
    [
        *((n, COUPLE, math.nan) for n in (9211, 9213, 9214)),
        *((9211, replace(COUPLE, thermocouple_type=t), math.nan) for t in "EJNT"),
        *((n, RTD, math.nan) for n in (9216, 9219)),
        (9216, OHMS, math.nan),
        (9219, replace(OHMS, ohms=10e3), 12e3),
        *((n, VOLTS, v) for n, v in ((9205, 11), (9239, -11), (9219, 16), (9213, 0.1))),
        (9401, TURBINE, 1e6),
    ],
)
def test_an_open_or_over_range_sensor_gives_no_number_until_it_is_mended(one, number, wired, value):
    chassis = one(number, wired, value)
    assert chassis.read() == {"x": Quality.OVERLOAD}
    chassis.truth["x"] = sound = 0.01 if wired is VOLTS else 50.0
    assert chassis.read()["x"] == pytest.approx(sound)


def test_only_the_flagged_thermocouples_are_bad(wiring):
    chassis = Chassis(wiring, MIXED)
    chassis.driver.connect()
    chassis.truth["t_in"] = math.nan
    chassis.device.floating.add("Mod1/ai5")
    bad = {name: value for name, value in chassis.read().items() if isinstance(value, Quality)}
    assert bad == {"t_in": Quality.OVERLOAD, "t_out": Quality.FAULT}


def test_a_fast_module_averages_out_the_mains_but_not_a_clip(one):
    chassis = one(9205, VOLTS, 0.008, ranges={"x": 0.02})
    assert chassis.read()["x"] == pytest.approx(0.008, abs=1e-9)
    chassis.truth["x"] = 0.2 * 0.999 - 5e-6  # only the peaks of its hum pass the limit
    assert chassis.read() == {"x": Quality.OVERLOAD}


def test_a_stopped_turbine_reads_zero_and_the_link_stays(one):
    chassis = one(9401, TURBINE, 0.0, terminals={"x": "/Mod1/PFI1"})
    assert chassis.read() == {"x": 0}
    chassis.truth["x"] = 3.0
    assert chassis.read()["x"] == pytest.approx(3.0)
    (task,) = chassis.device.tasks.values()
    assert list(task.channels[0].properties.values()) == ["/Mod1/PFI1"]


def test_the_negative_input_of_a_9205_is_read_only_single_ended(one):
    wired = replace(VOLTS, channel="Mod1/ai8")
    with pytest.raises(RefusedError, match=r"AI\.TermCfg; Channel Name: x"):
        one(9205, wired, 1.0)
    assert one(9205, wired, 1.0, single_ended=["x"]).read()["x"] == pytest.approx(1.0)


@pytest.mark.parametrize(
    ("number", "wired", "options", "complaint"),
    [
        (9205, COUPLE, {}, "x is on Mod1/ai0, but an NI 9205 cannot measure a thermocouple"),
        (9217, replace(RTD, ohms=1000), {}, "9217 cannot measure 1000 ohms"),
        (9217, VOLTS, {}, "9217 cannot measure volts"),
        (9205, VOLTS, {"ranges": {"x": 24}}, "9205 cannot measure 24 V"),
        (9401, VOLTS, {}, "Mod1 is an NI 9401; the analog modules known are NI 9205, "),
        (9211, replace(COUPLE, channel="Mod1/ai4"), {}, "Mod1/ai4.*-200170"),
    ],
)
def test_a_module_that_cannot_do_it_is_named(one, number, wired, options, complaint):
    with pytest.raises(RefusedError, match=complaint):
        one(number, wired, 1.0, **options)


def test_a_device_simulated_in_ni_max_is_refused(one):
    chassis = one(9205, VOLTS, 1.0)
    chassis.device.is_simulated = True
    with pytest.raises(RefusedError, match="simulated device"):
        chassis.driver.connect()


def test_the_tasks_of_a_crashed_run_are_replaced(wiring):
    chassis = Chassis(wiring, MIXED)
    chassis.driver.connect()  # and never closed
    _, successor = chassis.client(chassis.inputs)
    successor.connect()
    assert values(successor.read()) == pytest.approx(chassis.truth, rel=1e-5)


def test_a_task_that_is_not_ours_is_left_alone(one):
    chassis = one(9213, COUPLE, 40.0)
    _, other = chassis.client({"y": replace(COUPLE, channel="Mod1/ai1")})
    with pytest.raises(RefusedError, match=r"-50103.*reset the device in NI MAX"):
        other.connect()
    assert chassis.read()["x"] == pytest.approx(40.0)


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("silence", NoReplyError),
        ("late", NoReplyError),
        ("dropped", NoReplyError),
        ("garbled", BadReplyError),
        ("reset", NoReplyError),
    ],
)
def test_a_fault_of_the_line_is_never_a_stopped_turbine(wiring, fault, error):
    chassis = Chassis(wiring, {"x": ("NI 9401", TURBINE, 100.0)}, HASTY, lowest_frequency=100)
    eventually(chassis.driver.connect, chassis.link)
    if fault == "reset":
        chassis.device.power_cycle()
    else:
        chassis.device.fault = fault
    with pytest.raises(error):
        chassis.read()
    chassis.link.close()
    chassis.device.fault, chassis.truth["x"] = None, 200.0
    again = eventually(lambda: chassis.driver.connect() and chassis.read(), chassis.link)
    assert again == {"x": 200}


def test_a_lost_server_is_not_asked_to_clear_its_tasks(one):
    chassis = one(9205, VOLTS, 1.0)
    chassis.device.fault = "dropped"
    with pytest.raises(NoReplyError, match="out of reach"):
        chassis.read()
    chassis.device.fault = None
    chassis.link.close()
    assert chassis.device.tasks


def test_a_proxy_in_the_environment_is_not_used(one, wiring, monkeypatch):
    decoy = Chassis(wiring, {})  # it would turn a proxy's request away
    for name in ("no_proxy", "no_grpc_proxy"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("grpc_proxy", f"http://{decoy.settings.place}")
    assert one(9205, VOLTS, 1.0).read()["x"] == pytest.approx(1.0)


def test_with_no_host_it_asks_the_driver_on_this_pc(monkeypatch):
    def absent():
        raise nidaqmx.errors.DaqNotFoundError("Could not find an installation of NI-DAQmx.")

    monkeypatch.setattr("nidaqmx._library_interpreter.LibraryInterpreter", absent)
    with pytest.raises(NoReplyError, match="cannot be used on this PC: Could not find"):
        NiDaqmx(DaqmxLink(NiDaqmx.link_defaults), {"x": VOLTS}).connect()


def test_without_the_extra_only_connecting_fails(monkeypatch):
    monkeypatch.setitem(sys.modules, "nidaqmx", None)
    driver = NiDaqmx(DaqmxLink(NiDaqmx.link_defaults), {"x": VOLTS})
    with pytest.raises(NoReplyError, match=r'pip install "\.\[ni\]"'):
        driver.connect()


def test_nothing_imports_ni_or_grpc_before_it_is_used():
    script = (
        "import sys, drivers.ni_daqmx, rig.live.guardian, sim_hardware.models;"
        "sys.exit(bool({'nidaqmx', 'grpc'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("inputs", "options", "complaint"),
    [
        ({"x": Input(101, "volts")}, {}, 'x is on 101, .* such as "cDAQ1Mod1/ai0"'),
        ({"x": Input("Mod1/ai0:3", "volts")}, {}, "needs one of NI's names"),
        ({"x": Input("Mod1/ctr0", "volts")}, {}, "needs one of NI's names"),
        ({"x": Input("Mod1/ai0", "frequency")}, {}, "cDAQ1Mod4/ctr0"),
        ({"x": replace(RTD, wires=2)}, {}, "three or four"),
        ({"x": VOLTS, "y": Input("mod1/AI0", "volts")}, {}, "x and y both use"),
        ({"x": COUPLE}, {"ranges": {"x": 1}}, "names x, which is not among .* volts channels"),
        ({"x": VOLTS}, {"ranges": {"x": 0}}, "more than 0 V"),
        ({"x": VOLTS}, {"single_ended": ["y"]}, "single_ended names y"),
        ({"x": VOLTS}, {"terminals": {"x": "PFI0"}}, "not among .* frequency channels"),
        ({"x": TURBINE}, {"lowest_frequency": 0}, "lowest_frequency must be"),
    ],
)
def test_bad_channels_and_options_are_refused(inputs, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        NiDaqmx(None, inputs, **options)
