"""The T7 driver, over Modbus TCP, against its emulator."""

import math
import struct
from dataclasses import replace

import pytest

from drivers import BadReplyError, Input, Quality, RefusedError, labjack_t7
from drivers.labjack_inputs import Excitation
from drivers.labjack_t7 import LabJackT7
from sim_hardware.emulators import labjack_t7 as emulator
from sim_hardware.emulators.modbus import ModbusBus
from sim_hardware.physics.signals import Signal
from tests.drivers.laboratory import values
from tests.drivers.wiring import Tap

COUPLE, VOLTS = Input("AIN0", "thermocouple", "K"), Input("AIN0", "volts")
RTD, TURBINE = Input("AIN2-AIN3", "rtd"), Input("FIO0", "frequency")
THERMISTOR = Input("AIN1", "ohms", wires=2, ohms=10e3)
HIGH, LOW, DIVIDER = Excitation("200UA"), Excitation("10UA"), Excitation("divider", 10e3)


class Bench:
    """One sensor, named x, which feels `truth`."""

    def __init__(self, wiring, wired, truth, circuit=None, **options):
        self.truth = truth
        signal = Signal(
            wired.sensor, lambda: self.truth, wired.thermocouple_type, wired.ohms, wired.junction
        )
        circuits = {}
        if circuit:
            circuits[wired.channel] = emulator.Circuit(circuit.source, circuit.ohms, circuit.volts)
            options["excitation"] = {"x": circuit}
        self.device = emulator.LabJackT7({wired.channel: signal}, lambda: 29.0, circuits)
        self.tap = Tap(ModbusBus([self.device]))
        self.link = wiring.link(wiring.serve(self.tap, LabJackT7.link_defaults))
        self.driver = LabJackT7(self.link, {"x": wired}, **options)

    def read(self):
        return values(self.driver.read())["x"]


@pytest.fixture
def bench(wiring):
    def join(*arguments, **options):
        bench = Bench(wiring, *arguments, **options)
        bench.driver.connect()
        return bench

    return join


@pytest.fixture(autouse=True)
def naps(monkeypatch):
    """The driver's clock stands still, and its waits are only noted."""

    class Clock(list):
        monotonic = staticmethod(lambda: 0.0)
        sleep = list.append

    monkeypatch.setattr(labjack_t7, "time", clock := Clock())
    return clock


@pytest.mark.parametrize(
    ("wired", "truth", "circuit"),
    [
        *((replace(COUPLE, thermocouple_type=t), 85.0, None) for t in "BEJKNRST"),
        (replace(COUPLE, channel="AIN6-AIN7"), 85.0, None),
        (replace(COUPLE, junction=0.0), 85.0, None),
        (replace(COUPLE, junction=50.0), 85.0, None),
        *((replace(RTD, ohms=ohms), 85.0, HIGH) for ohms in (100, 500, 1000)),
        (replace(RTD, sensor="ohms"), 132.8, HIGH),
        (replace(RTD, sensor="ohms"), 0.0, HIGH),
        (THERMISTOR, 97e3, LOW),
        (THERMISTOR, 32650.0, DIVIDER),
        (VOLTS, -9.5, None),
        (replace(VOLTS, channel="ain12-ain13"), 2.5, None),
        (TURBINE, 412.0, None),
        (replace(TURBINE, channel="DIO1"), 3.5, None),
    ],
)
def test_it_reads_each_sensor(bench, wired, truth, circuit):
    assert bench(wired, truth, circuit).read() == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize(
    ("wired", "truth", "circuit", "options"),
    [
        (COUPLE, math.nan, None, {}),
        (RTD, math.nan, HIGH, {}),
        (replace(RTD, wires=2), math.nan, Excitation("divider", 1000), {}),
        (replace(RTD, sensor="ohms"), 600.0, HIGH, {}),
        (THERMISTOR, math.nan, LOW, {}),
        (THERMISTOR, math.nan, DIVIDER, {}),
        (VOLTS, 12.0, None, {}),
        (VOLTS, -0.2, None, {"ranges": {"x": 0.02}}),
    ],
)
def test_an_open_or_over_range_sensor_gives_no_number(bench, wired, truth, circuit, options):
    assert bench(wired, truth, circuit, **options).read() is Quality.OVERLOAD


def test_a_refused_result_spoils_only_its_reading(bench):
    t7 = bench(COUPLE, math.nan)
    t7.device.refuses_out_of_range = True
    assert t7.read() is Quality.OVERLOAD


def test_the_set_up_of_a_thermocouple_is_that_of_labjacks_example(bench):
    t7 = bench(COUPLE, 20.0, resolution=8)
    written = {int.from_bytes(r[8:10]): r[13:].hex() for r in t7.tap.requests if r[7] == 16}
    assert written == {
        41000: "00c7",  # against ground, 199
        40000: "3dcccccd",  # 0.1 V
        41500: "0008",
        42000: "00000000",
        9000: "00000016",  # type K, 22
        9300: "00000001",  # °C
        9600: "0000ea94",  # TEMPERATURE_DEVICE_K, 60052
        10200: "3f800000",
        10500: "00000000",
    }


def test_a_stopped_turbine_reads_zero_and_is_waited_for_only_once(bench, naps):
    t7 = bench(TURBINE, 400.0)
    assert t7.read() == pytest.approx(400)
    t7.truth = 0.0
    assert [t7.read(), t7.read(), t7.read()] == [0, 0, 0]
    assert naps == [pytest.approx(2 / 3)]


def test_a_read_that_comes_before_the_next_period_is_no_stop(bench, naps):
    t7 = bench(TURBINE, 0.0)
    naps.sleep = lambda seconds: setattr(t7, "truth", 4.0)
    assert t7.read() == pytest.approx(4)


@pytest.mark.parametrize("wired", [COUPLE, replace(VOLTS, channel="AIN0-AIN1"), TURBINE])
def test_after_a_power_cut_nothing_is_read_until_it_is_set_up_again(bench, wired):
    t7 = bench(wired, 5.0)
    t7.device.power_cycle()
    with pytest.raises(RefusedError):
        t7.read()
    assert t7.driver.connect() == "LabJack T7, serial 470012345"
    assert t7.read() == pytest.approx(5, abs=1e-3)


def test_connecting_and_reading_leave_the_outputs_as_they_are(bench):
    t7 = bench(TURBINE, 100.0)
    volts = list(struct.unpack(">4H", struct.pack(">2f", 1.25, 3.5)))
    t7.link.write(1000, volts)
    t7.link.write(2001, 0)
    t7.tap.requests.clear()
    t7.driver.connect()
    t7.read()
    touched = {int.from_bytes(request[8:10]) for request in t7.tap.requests}
    assert not touched & {*range(1000, 2850), 44901}  # even a read would free a line
    assert t7.link.read(1000, 4) == volts
    assert t7.link.read(2000, 3) == [1, 0, 1]
    assert t7.link.read(2500, 2) == [0b11111101, 0xFF]
    assert t7.link.read(2850, 2) == [0, 0b10]


@pytest.mark.parametrize(
    ("writes", "complaint"),
    [
        ({2000: 0}, "x is on FIO0, which is in use as an output"),
        ({44904: [0, 8000], 44900: 1}, "clock 0, which is in use"),
    ],
)
def test_a_counter_takes_nothing_from_an_output(wiring, writes, complaint):
    t7 = Bench(wiring, TURBINE, 100.0)
    for address, words in writes.items():
        t7.link.write(address, words)
    with pytest.raises(RefusedError, match=complaint):
        t7.driver.connect()


def test_a_t4_is_not_taken_for_a_t7(bench):
    t7 = bench(VOLTS, 1.0)
    t7.device.product = 4.0
    with pytest.raises(BadReplyError, match=r"a LabJack T7.*PRODUCT_ID 4"):
        t7.driver.connect()


def test_a_refused_setting_gives_labjacks_own_error(bench):
    with pytest.raises(RefusedError, match="13 in register 41500, with LabJack error 2375"):
        bench(VOLTS, 1.0, resolution=13)


@pytest.mark.parametrize(
    ("inputs", "options", "complaint"),
    [
        *(
            ({"x": Input(channel, "volts")}, {}, 'needs one of "AIN0" to "AIN13"')
            for channel in (101, "AIN14", "AIN1-AIN2", "AIN0-AIN2", "FIO0")
        ),
        ({"x": Input("FIO2", "frequency")}, {}, 'frequency on "FIO0" or "FIO1"'),
        ({"x": TURBINE, "y": Input("DIO0", "frequency")}, {}, "x and y both use FIO0"),
        ({"x": Input("AIN0-AIN1", "volts"), "y": Input("AIN1", "volts")}, {}, "both use AIN1"),
        ({"x": RTD}, {}, r"needs its circuit, such as excitation\.x"),
        ({"x": replace(RTD, ohms=200)}, {"excitation": {"x": HIGH}}, "100, 500 and 1000"),
        ({"x": replace(RTD, channel="AIN2")}, {"excitation": {"x": HIGH}}, "wires = 2"),
        ({"x": RTD}, {"excitation": {"x": DIVIDER}}, "wires = 2"),
        ({"x": replace(THERMISTOR, ohms=30e3)}, {"excitation": {"x": HIGH}}, "cannot drive"),
        (
            {"x": THERMISTOR, "y": replace(THERMISTOR, channel="AIN2")},
            {"excitation": {"x": LOW, "y": LOW}},
            "both use 10UA against ground",
        ),
        ({"x": VOLTS}, {"excitation": {"x": HIGH}}, "not among .* rtd or ohms channels"),
        ({"x": VOLTS}, {"ranges": {"y": 1}}, "ranges names y"),
        ({"x": VOLTS}, {"ranges": {"x": 24}}, "from 0 to 10 V"),
    ],
)
def test_bad_channels_and_options_are_refused(inputs, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        LabJackT7(None, inputs, **options)


@pytest.mark.parametrize("keys", [("divider",), ("200UA", 100), ("divider", 0), ("divider", 1, 12)])
def test_a_bad_circuit_is_refused(keys):
    with pytest.raises(ValueError, match="a divider"):
        Excitation(*keys)
