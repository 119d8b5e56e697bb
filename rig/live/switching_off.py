"""Making a rig safe with no run: on demand, and before a run does anything else."""

from dataclasses import dataclass
from typing import Self

from analysis.base.toml import validate
from procedures.bench import table_name
from rig.config.job import File
from rig.config.layout import with_scales
from rig.config.rig_file import Rig, rig_model
from rig.live.clock import RealClock
from rig.live.connection import Connection, check_addresses
from rig.live.locks import rig_lock
from rig.live.poller import ThreadedPoller
from rig.live.preflight import connect_all, left_on
from rig.live.safe_state import Demands, SafeState, bring_about, not_secure
from rig.live.securing import secure_once
from rig.live.station import Station
from rig.roles import Safe, actuator_names

_UNUSED_LIMITS = {"fluid_temperature": "100 degC"}


@dataclass(frozen=True)
class Actuators:
    """They are read alone, so that a mistake elsewhere in the file leaves no lamps on."""

    rig: Rig
    connections: list[Connection]  # those that have an address
    unreachable: list[str]

    @classmethod
    def of(cls, file: File) -> Self:
        needed = *actuator_names(), "banks", "site", "mount", "simulation"
        tables = {key: table for key, table in file.document.items() if key in needed}
        rig = validate(rig_model(), {**tables, "limits": _UNUSED_LIMITS}, file.path)
        connections = with_scales(rig.connections())
        lost = [c.name for c in connections if any(check_addresses([c]))]
        return cls(rig, [c for c in connections if c.name not in lost], lost)


@dataclass(frozen=True)
class OffReport:
    states: dict[str, str]  # how each actuator is left
    not_safe: list[str]
    description: str


def switch_off(actuators: Actuators, with_pump: bool) -> OffReport:
    """The pump is stopped last, and only if all else is safe without it."""
    rig = actuators.rig
    clock = RealClock(speed=rig.simulation.speed if rig.simulation else 1)
    failed = [f"{role} (the rig file lacks its address)" for role in actuators.unreachable]
    with rig_lock(actuators.connections), ThreadedPoller(actuators.connections) as poller:
        safe = SafeState(rig.outdoors, poller.stations, rig.manual, rig.air_loop)
        safe.is_covered = with_pump  # whoever asks for that has seen to the light
        secure_once(safe.without_moving, poller.complete)  # before anything else can take time
        poller.complete(Station.inspect, safe.left_running)
        if pump := safe.pump:
            safe.has_flow = pump.shows_on or not pump.connected
        demands = safe.demands
        for station in demands:
            station.is_secure &= station.demand == demands[station]
        bring_about(demands, poller, clock, lambda: None)
        if with_pump and not (failed or not_secure(demands)):
            safe.run_on(clock, lambda: None)
            bring_about(dict.fromkeys(safe.left_running), poller, clock, lambda: None)
            demands |= dict.fromkeys(safe.left_running)
        states = {role: _state_of(s, s in demands) for role, s in poller.stations.items()}
        by_hand = (table_name(role, rig.air_loop) for role in sorted(rig.manual))
        states |= dict.fromkeys(by_hand, "operated by hand: make it safe yourself")
        failed += not_secure(demands)
        description = "" if failed else _description(safe, demands, with_pump)
        return OffReport(states, failed, f"{description} {safe.left_to_a_person}".strip())


def switch_off_heat(actuators: Actuators) -> list[str]:
    """Try once, and move nothing. Return what had been left on, and is now off."""
    to_stop = [c for c in actuators.connections if c.role.safe in (Safe.OFF, Safe.HALTED)]
    with rig_lock(actuators.connections), ThreadedPoller(to_stop) as poller:
        safe = SafeState(actuators.rig.outdoors, poller.stations, actuators.rig.manual)
        connect_all(poller)
        poller.complete(Station.inspect, [s for s in poller.stations.values() if s.connected])
        found = left_on(safe)
        secure_once({s: v for s, v in safe.without_moving.items() if s.connected}, poller.complete)
        return [station.name for station in found if station.is_secure]


def _description(safe: SafeState, told: Demands, with_pump: bool) -> str:
    if unsure := [s.name for s in told if not s.role.moves and not s.can_confirm]:
        return f"Go and check that this is off: the {', the '.join(unsure)}."
    return "Everything that heliorig controls is off." if with_pump else safe.description()


def _state_of(station: Station, was_told: bool) -> str:
    if not was_told:
        running = "left running" if station.shows_on else "not running"
        return running if station.connected else f"not known: {station.hindrance}"
    if not station.is_secure:
        return f"NOT CONFIRMED: {station.hindrance}"
    if not station.is_off:
        return f"at {station.demand:g}{'°' if station.role.moves else ' °C'}"
    if station.role.moves:
        return "halted"
    return "confirmed off" if station.can_confirm else "told to stop; it cannot be read back"
