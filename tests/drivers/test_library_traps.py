"""One test for each known trap in pymodbus, pyvisa and pyvisa-py, in the links that hide it."""

import socket
import tomllib
from dataclasses import replace
from importlib.metadata import version

import pytest
import serial
from packaging.requirements import Requirement
from pyvisa.constants import StatusCode
from pyvisa.resources import Resource
from pyvisa_py.tcpip import TCPIPSocketSession

from drivers import InstrumentError, LinkSettings, NoReplyError, RefusedError
from drivers.links import quiet
from sim_hardware.emulators.base import split_line
from sim_hardware.emulators.modbus import Function, ModbusBus, ModbusDevice, look_up
from tests.drivers.direct import direct_modbus
from tests.drivers.wiring import HASTY, Tap, comes_true, eventually
from tests.harness.paths import PROJECT

MODBUS, TEXT = LinkSettings("modbus", baud=115200), LinkSettings()


class Memory(ModbusDevice):
    """Register n starts as 100 + n, so a reply shows which request it answers."""

    functions = frozenset(Function)

    def __init__(self, unit=1):
        self.unit = unit
        self.words = {address: 100 + address for address in range(10)}

    def read_registers(self, addresses):
        return look_up(self.words, addresses)

    def write_register(self, address, word):
        self.words[address] = word


class Parrot:
    def split(self, buffer):
        return split_line(buffer, b"\n")

    def respond(self, request):
        return request


def hang_up(request, reply):
    raise ConnectionResetError


def hold_back(tap, until=2):
    """Delay the reply to the next request, and all that follow, until request number `until`."""
    held = []

    def spoil(_, reply):
        held.append(reply)
        if len(held) < until:
            return b""
        tap.mend()
        return b"".join(held)

    tap.spoil = spoil


@pytest.fixture
def rtu():
    return Tap(ModbusBus([Memory()], "rtu"))


@pytest.fixture
def parrot():
    return Tap(Parrot())


@pytest.fixture
def refusing():
    """The address of a port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield dict(zip(("host", "port"), reserved.getsockname(), strict=True))


def test_pymodbus_renames_between_releases_so_it_and_pyvisa_are_pinned_to_one_minor():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))
    pins = {r.name: r.specifier for r in map(Requirement, project["project"]["dependencies"])}
    for name in ("pymodbus", "pyvisa", "pyvisa-py"):
        major, minor = map(int, version(name).split(".")[:2])
        assert version(name) in pins[name]
        assert f"{major}.{minor + 1}.0" not in pins[name]
        assert f"{major}.{minor - 1}.99" not in pins[name]


def test_pymodbus_deprecated_datastore_is_used_nowhere():
    root = PROJECT
    sources = [path for top in ("drivers", "sim_hardware") for path in (root / top).rglob("*.py")]
    assert sources
    assert [path for path in sources if "pymodbus.datastore" in path.read_text("utf-8")] == []


@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_pymodbus_device_id_and_zero_based_address_reach_the_wire(wiring):
    tap = Tap(ModbusBus([Memory(unit=7)], "rtu"))
    assert wiring.link(wiring.serve(tap, MODBUS, "rtu-socket", unit=7)).read(0, 2) == [100, 101]
    assert tap.requests[0][:-2] == bytes.fromhex("07 03 0000 0002")


def test_pymodbus_returned_exception_is_raised_and_never_an_empty_reading(wiring, rtu):
    with pytest.raises(RefusedError, match="illegal address"):
        wiring.link(wiring.serve(rtu, MODBUS, "rtu-socket")).read(500, 1)


def test_pymodbus_silence_is_no_reply(wiring, rtu):
    rtu.mute()
    with pytest.raises(NoReplyError, match=r"no valid reply from unit 1 within 0\.1 s"):
        wiring.link(wiring.serve(rtu, MODBUS, "serial", timeout=HASTY)).read(0, 1)


@pytest.mark.parametrize("over", ["serial", "rtu-socket"])
@pytest.mark.parametrize("until", [2, 3], ids=["at the next request", "at the one after"])
def test_pymodbus_late_rtu_reply_is_not_taken_for_the_next(wiring, rtu, over, until):
    link = wiring.link(wiring.serve(rtu, MODBUS, over, timeout=HASTY))
    hold_back(rtu, until)
    with pytest.raises(NoReplyError):
        link.read(1, 1)
    assert comes_true(lambda: rtu.requests)
    assert [eventually(lambda n=n: link.read(n, 1)) for n in (2, 3)] == [[102], [103]]


def test_pymodbus_late_echo_does_not_vouch_for_the_late_reply_behind_it(rtu, monkeypatch):
    link, held = direct_modbus(rtu, "rtu", monkeypatch), []
    rtu.spoil = lambda _, reply: held.append(reply) or b""
    for _ in range(2):
        with pytest.raises(NoReplyError):
            link.read(1, 1)
    del held[0]  # lost for good; the echo and the second reply are only late
    rtu.spoil = lambda _, reply: [*(held.pop(0) for _ in held[:]), reply]
    assert eventually(lambda: link.read(2, 1)) == [102]


@pytest.mark.parametrize("other", [(1, 1, "input"), (1, 2)], ids=["function", "length"])
def test_pymodbus_reply_of_another_function_or_length_is_refused(wiring, rtu, other):
    link = wiring.link(wiring.serve(rtu, MODBUS, "rtu-socket"))
    replies = []
    rtu.spoil = lambda _, reply: replies.append(reply) or replies[0]
    link.read(*other)
    with pytest.raises(InstrumentError, match=r"function 4, not 3|2 registers came, where 1"):
        link.read(1, 1)


def test_pymodbus_line_is_left_quiet_after_a_time_out(wiring, rtu, monkeypatch):
    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    monkeypatch.setattr(quiet, "time", clock := Clock())
    link = wiring.link(wiring.serve(rtu, MODBUS, "serial", timeout=HASTY))
    rtu.mute()
    with pytest.raises(NoReplyError):
        link.read(1, 1)
    rtu.mend()
    eventually(lambda: link.read(1, 1))
    assert clock.now >= HASTY


def test_pymodbus_unanswered_write_is_sent_once_and_not_four_times(wiring, rtu):
    settings = wiring.serve(rtu, MODBUS, "serial")
    rtu.spoil = lambda request, reply: b"" if request[1] == 6 else reply
    with pytest.raises(NoReplyError):
        wiring.link(replace(settings, timeout=HASTY)).write(1, 5)
    assert wiring.link(settings).read(1, 1) == [5]  # so the line has been heard to its end
    assert [request[1] for request in rtu.requests] == [6, 3]


def test_pymodbus_exclusive_port_is_an_error_for_a_second_client_until_it_is_free(wiring, rtu):
    settings = wiring.serve(rtu, MODBUS, "serial")
    first, second = wiring.link(settings), wiring.link(settings)
    first.read(1, 1)
    with pytest.raises(NoReplyError, match="in use"):
        second.read(1, 1)
    first.close()
    assert second.read(1, 1) == [101]


@pytest.mark.parametrize("defaults", [MODBUS, TEXT], ids=["pymodbus", "pyvisa"])
def test_parity_that_a_pseudo_terminal_refuses_is_an_error_and_can_be_set_to_none(
    wiring, rtu, parrot, monkeypatch, defaults
):
    configure = serial.Serial._reconfigure_port

    def refuse_parity(port, *arguments, **options):  # as most kernels do, but not all
        if port.parity != serial.PARITY_NONE:
            raise pytest.importorskip("termios").error(22, "Invalid argument")
        configure(port, *arguments, **options)

    def talk(link):
        return link.query("101") if defaults is TEXT else str(*link.read(1, 1))

    monkeypatch.setattr(serial.Serial, "_reconfigure_port", refuse_parity)
    settings = wiring.serve(parrot if defaults is TEXT else rtu, defaults, "serial")
    with pytest.raises(NoReplyError, match=r"parity|Invalid argument"):
        talk(wiring.link(replace(settings, parity="even")))
    assert talk(wiring.link(settings)) == "101"


def test_pymodbus_serial_os_error_is_no_reply_and_the_port_reopens(wiring, rtu, monkeypatch):
    def unplugged(port, data):
        raise OSError(5, "Input/output error")

    link = wiring.link(wiring.serve(rtu, MODBUS, "serial"))
    link.read(1, 1)
    with monkeypatch.context() as patch:
        patch.setattr(serial.Serial, "write", unplugged)
        with pytest.raises(NoReplyError, match="dropped"):
            link.read(1, 1)
    assert link.read(2, 1) == [102]


@pytest.mark.parametrize("over", ["socket", "serial"])
def test_pyvisa_terminations_are_set_and_no_cr_lf_is_added(wiring, parrot, over):
    assert wiring.link(wiring.serve(parrot, TEXT, over)).query("one") == "one"
    assert parrot.requests == [b"one\n"]


def test_pyvisa_query_after_a_time_out_does_not_get_the_previous_answer(wiring, parrot):
    link = wiring.link(wiring.serve(parrot, TEXT, timeout=HASTY))
    timed_out = []

    def answer_after_the_time_out(request, reply):
        comes_true(lambda: timed_out)
        return reply

    parrot.spoil = answer_after_the_time_out
    with pytest.raises(NoReplyError, match=r"no reply to 'one' within 0\.1 s"):
        link.query("one")
    timed_out.append(True)
    assert eventually(lambda: link.query("two")) == "two"


@pytest.fixture
def clears(monkeypatch):
    calls = []
    monkeypatch.setattr(Resource, "clear", lambda resource: calls.append(resource))
    return calls


def test_pyvisa_clear_sends_nothing_so_a_time_out_ends_the_connection_instead(wiring, clears):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        host, port = listener.getsockname()
        with pytest.raises(NoReplyError):
            wiring.link(replace(TEXT, host=host, port=port, timeout=HASTY)).query("one")
        listener.settimeout(30)
        with listener.accept()[0] as peer, peer.makefile("rb") as stream:
            peer.settimeout(30)
            assert stream.read() == b"one\n"  # which returns only at the end of the stream
    assert clears == []


def test_pyvisa_clear_spins_on_a_closed_peer_so_it_is_never_called(wiring, parrot, clears):
    link = wiring.link(wiring.serve(parrot, TEXT, timeout=HASTY))
    parrot.spoil = hang_up
    for _ in range(2):
        with pytest.raises(NoReplyError):
            link.query("one")
    link.close()
    assert clears == []


def test_pyvisa_closed_peer_is_no_reply_and_the_link_reconnects(wiring, parrot):
    link = wiring.link(wiring.serve(parrot, TEXT, timeout=HASTY))
    parrot.spoil = hang_up
    with pytest.raises(NoReplyError):
        link.query("one")
    assert comes_true(lambda: parrot.requests)
    parrot.mend()
    assert eventually(lambda: link.query("two")) == "two"


def test_pyvisa_waits_out_a_closed_peer_but_the_link_tells_it_from_a_silent_one(wiring, parrot):
    link = wiring.link(wiring.serve(parrot, TEXT))
    parrot.spoil = hang_up
    with pytest.raises(NoReplyError, match="closed the connection"):
        link.query("one")


def test_pyvisa_broken_pipe_is_no_reply(wiring):
    def write_fails():
        try:
            link.write("more")
        except NoReplyError as error:
            return isinstance(error.__cause__, ConnectionError)
        return False

    with socket.create_server(("127.0.0.1", 0)) as listener:
        host, port = listener.getsockname()
        link = wiring.link(replace(TEXT, host=host, port=port))
        link.write("one")
        listener.accept()[0].close()
        assert comes_true(write_fails)


def test_pyvisa_open_succeeds_on_a_refused_port_but_the_first_command_is_no_reply(wiring, refusing):
    with pytest.raises(NoReplyError, match=r"the link failed: .*refuses the connection"):
        wiring.link(replace(TEXT, **refusing)).write("OUTP OFF")


def test_pyvisa_bare_exception_of_a_connect_time_out_is_no_reply(wiring, refusing, monkeypatch):
    def never_connects(session):
        session.interface = socket.socket()
        return StatusCode.error_timeout

    monkeypatch.setattr(TCPIPSocketSession, "_connect", never_connects)
    with pytest.raises(NoReplyError, match=r"out of reach, or refuses the connection$") as caught:
        wiring.link(replace(TEXT, **refusing)).query("one")
    assert type(caught.value.__cause__) is Exception


def test_pymodbus_refused_port_is_no_reply(wiring, refusing):
    with pytest.raises(NoReplyError, match="refuses the connection"):
        wiring.link(replace(MODBUS, **refusing)).read(0, 1)
