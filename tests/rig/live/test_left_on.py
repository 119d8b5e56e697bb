"""A rig that someone has left on, and instruments that only seem to obey."""

import socket
import threading
import tomllib
from contextlib import contextmanager

import pytest
import tomli_w

from rig.live import safe_state
from sim_hardware.emulators.base import split_line
from sim_hardware.emulators.modbus import ModbusBus
from sim_hardware.server import Server
from tests.drivers.test_generic_modbus import Memory
from tests.harness.commands import heliorig
from tests.harness.jobs import ONE_POINT, write_test
from tests.harness.processes import eventually, served

pytestmark = pytest.mark.usefixtures("unrendered")

ON = {
    "lamps": ["ADR 6", "PC 30", "PV 90", "OUT 1", "OUT?"],
    "bath": ["out_sp_00 24", "out_mode_05 1", "status"],
}


@pytest.fixture(scope="module")
def rig():
    with served("--speed", 50) as rig:
        yield rig


def leave_on(rig):
    for role, commands in ON.items():
        place = rig.instruments[role]
        with socket.create_connection((place["host"], place["port"])) as line:
            line.sendall("".join(f"{command}\r" for command in commands).encode())
            line.recv(100)
            eventually(rig.is_lit if role == "lamps" else lambda: rig.state["bath_running"])


@contextmanager
def with_own(rig, folder, role, emulator, table):
    """Give the rig's file, with this instrument in place of its own."""
    document = tomllib.loads(rig.file.read_text())
    with Server(emulator, threading.Lock()) as server:
        kept = {key: value for key, value in document[role].items() if key.startswith("max_")}
        document[role] = kept | tomllib.loads(table) | {"host": server.host, "port": server.port}
        (folder / "rig.toml").write_text(tomli_w.dumps(document))
        yield folder / "rig.toml"


def test_check_objects_and_off_makes_the_rig_safe(rig):
    leave_on(rig)
    problems = heliorig("check", rig.file, "--json", status=1).json["problems"]
    assert [problem.split()[0] for problem in problems] == ["lamps", "bath"]
    assert rig.is_lit()
    states = heliorig("off", rig.file, "--json").json["instruments"]
    assert rig.is_safe()
    assert states["lamps"] == states["bath"] == "confirmed off"
    assert "The rig is ready" in heliorig("check", rig.file).err


def test_off_does_what_it_can_and_names_the_rest(rig):
    leave_on(rig)
    rig.tell("fault dropped bath")
    try:
        reply = heliorig("off", rig.file, "--pump", status=1)
    finally:
        rig.tell("fault dropped bath for 0 s")
    assert not rig.is_lit()
    assert "DANGER: not made safe: bath" in reply.err


def test_a_mistake_elsewhere_in_the_rig_file_leaves_no_lamps_on(rig, tmp_path):
    document, file = tomllib.loads(rig.file.read_text()), tmp_path / "rig.toml"
    del document["scanner"]["host"]
    file.write_text(tomli_w.dumps(document | {"uncertainty": {"irradience": 1}}))
    run = "run", write_test(tmp_path), "--rig", file, "--out", tmp_path / "run"
    for command, status in ((("off", file), 0), (run, 2)):
        leave_on(rig)
        heliorig(*command, status=status)
        assert rig.is_safe()


def test_run_and_resume_make_the_rig_safe_before_they_refuse(rig, tmp_path):
    test, run = write_test(tmp_path, ONE_POINT), tmp_path / "run"
    rig.tell("fault off pump at 400 s")
    heliorig("run", test, "--rig", rig.file, "--out", run, status=1)

    leave_on(rig)
    rig.tell("fault open t_out")
    reply = heliorig("resume", run, status=1)
    rig.tell("fault open t_out for 0 s")
    assert rig.is_safe()
    assert "Found left on, and switched off: the lamps and the bath." in reply.err

    test.write_text("no test")
    for command in (["resume", run], ["run", test, "--rig", rig.file, "--out", tmp_path / "b"]):
        leave_on(rig)
        heliorig(*command, status=2)
        assert rig.is_safe()


def test_the_pump_is_left_running_unless_it_is_named(rig, tmp_path):
    rig.tell("fault off lamps at 400 s")
    test = write_test(tmp_path, ONE_POINT)
    heliorig("run", test, "--rig", rig.file, "--out", tmp_path / "run", status=1)
    assert heliorig("off", rig.file, "--json").json["instruments"]["pump"] == "left running"
    assert "The pump is running" in heliorig("check", rig.file).err
    assert heliorig("off", rig.file, "--pump", "--json").json["not_safe"] == []
    assert eventually(lambda: rig.state["mass_flow"] == 0)


MODBUS_LAMPS = """
model = "generic-modbus"
set = { register = 0, type = "uint16" }
start = [{ register = 1, value = 1 }]
stop = [{ register = 1, value = 0 }]
readings.lamp_voltage = { register = 3, type = "uint16", gain = 100, unit = "mV" }
"""


@pytest.mark.parametrize(
    ("registers", "more"),
    [("0000 0001 0001 0000", "running = { register = 2 }"), ("0000 0001 0001 0384", "")],
    ids=["by its word", "by its voltage"],
)
def test_lamps_that_acknowledge_a_stop_and_stay_on(rig, tmp_path, monkeypatch, registers, more):
    monkeypatch.setattr(safe_state, "KEEP_TRYING", 1)
    deaf = ModbusBus([Memory(bytes.fromhex(registers))])
    with with_own(rig, tmp_path, "lamps", deaf, MODBUS_LAMPS + more) as file:
        assert "not made safe: lamps (it is still on" in heliorig("off", file, status=1).err
        reply = heliorig(
            "run", write_test(tmp_path), "--rig", file, "--out", tmp_path / "r", status=1
        )
    assert "cannot be switched off" in reply.err


SCPI_BATH = """
model = "generic-scpi"
identity = "ACME"
set = "SP {value:.1f}"
start = "START"
stop = "STOP"
readings.t_bath = { query = "T?", unit = "degC" }
"""


class TalkativeBath:
    def __init__(self, answered, is_lit):
        self.saw_light = False
        self._answered, self._is_lit = answered, is_lit

    def split(self, buffer):
        return split_line(buffer, b"\n")

    def respond(self, request):
        self.saw_light |= self._is_lit()
        replies = {b"*IDN?": b"ACME\n", b"T?": b"24.0\n", b"ON?": b"0\n"}
        return replies.get(request.strip(), b"OK\n" * request.startswith(self._answered))


def test_a_stop_that_cannot_be_read_back_is_not_called_confirmed(rig, tmp_path):
    with with_own(rig, tmp_path, "bath", TalkativeBath(b"nothing", rig.is_lit), SCPI_BATH) as file:
        reply = heliorig("off", file, "--json")
    assert "cannot be read back" in reply.json["instruments"]["bath"]
    assert "Go and check" in reply.err


@pytest.mark.parametrize(
    ("answered", "more", "words"),
    [
        (b"S", "", "answers its settings"),
        (b"SP", "", "answers its settings"),
        (b"SP", 'running = "ON?"', "answers its settings"),
        (b"nothing", 'running = "ON?"', "the bath"),
    ],
)
def test_no_lamps_without_a_bath_that_has_started(rig, tmp_path, answered, more, words):
    heliorig("off", rig.file)
    bath = TalkativeBath(answered, rig.is_lit)
    with with_own(rig, tmp_path, "bath", bath, SCPI_BATH + more) as file:
        test = write_test(tmp_path, ONE_POINT)
        reply = heliorig("run", test, "--rig", file, "--out", tmp_path / "run", status=1)
    assert words in reply.err
    assert not bath.saw_light
