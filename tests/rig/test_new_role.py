"""One more row in the table of roles is all that a plain actuator needs."""

import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest

from analysis.base.errors import InputError
from analysis.data.record.reader import read_record
from rig import runs, simulation
from rig.config.job import File, LoadedRig
from rig.live.guardian import LOG_NAME, Guardian
from rig.live.poller import Poller
from rig.live.safe_state import SafeState
from rig.roles import ROLES, Role, Safe
from sim_hardware.emulators.modbus import Function, ModbusBus, ModbusDevice, look_up
from sim_hardware.server import Server
from tests.harness.commands import heliorig
from tests.harness.jobs import ONE_POINT, load_job, quick_rig, simulate, write_test
from tests.harness.processes import eventually, served

STIRRER = Role("stirrer", "stirrer_speed", "Hz", Safe.OFF)
SET_POINT, SWITCH, SPEED = range(3)
NO_READING = 0xFFFF
TABLE = f"""
[stirrer]
model = "generic-modbus"
setting = "0.03 kHz"
set = {{ register = {SET_POINT}, type = "uint16" }}
start = [{{ register = {SWITCH}, value = 1 }}]
stop = [{{ register = {SWITCH}, value = 0 }}]
running = {{ register = {SWITCH} }}
[stirrer.readings.stirrer_speed]
register = {SPEED}
type = "uint16"
gain = 0.001
unit = "kHz"
invalid = [{NO_READING}]
"""


class Stirrer(ModbusDevice):
    functions = frozenset(Function)
    unit = 1

    def __init__(self):
        self.words = {SET_POINT: 0, SWITCH: 0}
        self.stuck = {}  # registers that read the same, whatever is written
        self.switched = []

    def read_registers(self, addresses):
        speed = self.words[SET_POINT] * self.words[SWITCH]
        return look_up({**self.words, SPEED: speed, **self.stuck}, addresses)

    def write_register(self, address, word):
        if address == SWITCH and word != self.words[SWITCH]:
            self.switched.append(word)
        self.words[address] = word


@pytest.fixture
def stirrer(monkeypatch):
    """The row, and an instrument that stands beside the simulated rig."""
    monkeypatch.setitem(ROLES, "stirrer", STIRRER)
    stirrer = Stirrer()
    with Server(ModbusBus([stirrer], "tcp"), threading.Lock()) as server:
        stirrer.table = TABLE.replace(
            "[stirrer]", f'[stirrer]\nhost = "{server.host}"\nport = {server.port}'
        )

        @contextmanager
        def with_stirrer(rig, *arguments, **options):
            with simulation.simulated(rig, *arguments, **options) as (laboratory, document):
                yield laboratory, {**document, "stirrer": rig.file.document["stirrer"]}

        monkeypatch.setattr(runs, "simulated", with_stirrer)
        yield stirrer


def run(folder, table, *faults, later=lambda: None, tests=ONE_POINT, more=""):
    """`later` happens once, five minutes in."""

    def prepare(laboratory):
        advance, waiting = laboratory.advance, [later]

        def advance_and_act(seconds):
            advance(seconds)
            if laboratory.plant.time > 300 and waiting:
                waiting.pop()()

        laboratory.advance = advance_and_act

    job = load_job(write_test(folder, tests, more), quick_rig(folder, table))
    return simulate(job, folder / "run", *faults, prepare=prepare)[0]


@pytest.fixture
def run_folder(stirrer, tmp_path):
    """A finished test of one point, with the stirrer at 30 Hz."""
    assert run(tmp_path, stirrer.table).cause is None
    return tmp_path / "run"


def test_its_reading_reaches_the_record_and_the_points(run_folder, stirrer):
    record = read_record(run_folder)
    assert record.units["stirrer_speed"] == "kHz"
    assert record.raw_scans()["stirrer_speed"].iloc[-1] == pytest.approx(0.03)
    assert [point.means["stirrer_speed"] for point in record.points] == pytest.approx([30])
    assert stirrer.switched == [1, 0]


def test_a_stop_switches_it_off(stirrer, tmp_path):
    outcome = run(tmp_path, stirrer.table, "off pump at 5 min")
    assert "switched off the pump" in outcome.cause
    assert (stirrer.switched, outcome.still_on) == ([1, 0], [])


def test_found_off_it_stops_the_run(stirrer, tmp_path):
    outcome = run(tmp_path, stirrer.table, later=lambda: stirrer.write_register(SWITCH, 0))
    assert "switched off the stirrer" in outcome.cause
    assert stirrer.switched == [1, 0]


def test_it_may_be_started_again_unasked(stirrer, tmp_path):
    table = f'limits.restart = ["stirrer"]\n{stirrer.table}'
    assert run(tmp_path, table, later=lambda: stirrer.write_register(SWITCH, 0)).cause is None
    assert stirrer.switched == [1, 0, 1, 0]


def test_a_lost_reading_stops_the_run(stirrer, tmp_path):
    outcome = run(tmp_path, stirrer.table, later=lambda: stirrer.stuck.update({SPEED: NO_READING}))
    assert "no reading from the stirrer for 10 min" in outcome.cause
    assert stirrer.switched == [1, 0]


def without_flow(folder):
    (folder / "stagnate.py").write_text(
        "def procedure(run):\n"
        "    for flow in (0.02, 0):\n"
        "        with run.step('hold'):\n"
        "            run.set(mass_flow=flow, irradiance=0)\n"
        "            run.hold(900 if flow == 0 else 60)\n"
    )
    return {"tests": "", "more": '[[procedures]]\nfile = "stagnate.py"\nfunction = "procedure"'}


def test_it_stops_with_what_it_needs_and_must_then_stay_off(stirrer, tmp_path):
    ROLES["stirrer"] = replace(STIRRER, needs=("pump",))
    stick = lambda: stirrer.stuck.update({SWITCH: 1})  # noqa: E731
    outcome = run(tmp_path, stirrer.table, later=stick, **without_flow(tmp_path))
    assert "the stirrer is still on, though switched off" in outcome.cause
    assert stirrer.switched == [1, 0]
    assert [what.split()[0] for what in outcome.still_on] == ["stirrer"]


def test_a_person_may_fill_it_if_its_row_says_so(stirrer, tmp_path):
    table = 'stirrer = { model = "manual", setting = "30 Hz" }'
    with pytest.raises(InputError, match="stirrer: the model 'manual' is not known"):
        run(tmp_path, table)
    ROLES["stirrer"] = replace(STIRRER, by_hand=True, declared=True)
    assert run(tmp_path, table).cause is None
    record = read_record(tmp_path / "run")
    assert [e.text for e in record.events if e.kind == "request"] == ["Set the stirrer to 30 Hz."]
    assert record.points[0].means["stirrer_speed"] == 30


def test_a_simulation_says_that_it_leaves_it_out(stirrer, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "simulated", simulation.simulated)
    assert run(tmp_path, stirrer.table).cause is None
    assert "The stirrer is not simulated." in [e.text for e in read_record(tmp_path / "run").events]
    assert not stirrer.switched


def test_check_finds_it_left_on_and_off_stops_it(stirrer, tmp_path):
    stirrer.words = {SET_POINT: 30, SWITCH: 1}
    with served() as laboratory:
        rig = tmp_path / "rig.toml"
        rig.write_text(laboratory.file.read_text() + stirrer.table)
        (problem,) = heliorig("check", rig, "--json", status=1).json["problems"]
        assert problem.startswith("stirrer")
        assert "left on" in problem
        assert heliorig("off", rig, "--json").json["instruments"]["stirrer"] == "confirmed off"
    assert stirrer.switched == [0]


def test_the_guardian_stops_it(stirrer, tmp_path):
    stirrer.words = {SET_POINT: 30, SWITCH: 1}
    rig = LoadedRig.of(File.read(quick_rig(tmp_path, stirrer.table)))
    with Poller([c for c in rig.connections if c.name == "stirrer"]) as poller:
        demands = SafeState(None, poller.stations).demands
    with Guardian(demands, 600, tmp_path):
        pass  # it is never released, as when the controller dies
    log = tmp_path / LOG_NAME
    eventually(lambda: log.exists() and "stirrer switched off" in log.read_text())
    assert stirrer.switched == [0]


def test_the_guardian_imports_nothing_heavy():
    code = "import sys, rig.live.guardian; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "pydantic", "analysis", "procedures"} & set(loaded)
