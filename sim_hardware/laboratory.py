"""A simulated laboratory: the plant, its instruments on loopback ports, and faults to order."""

import heapq
import itertools
import random
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from typing import Self

from sim_hardware.console import Console
from sim_hardware.emulators.base import Emulator
from sim_hardware.emulators.modbus import ModbusBus, ModbusDevice
from sim_hardware.emulators.modbus_relay import ModbusRelay
from sim_hardware.faults import LINE_FAULTS, PLANT_FAULTS, Fault, FaultError
from sim_hardware.line import Line
from sim_hardware.models import EMULATORS, switch_off, trip
from sim_hardware.models.base import Address, Instrument, SelfServed
from sim_hardware.models.wiring import TERMINAL_WARMTH, Wire
from sim_hardware.physics.air_plant import plant_for
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.server import Server
from sim_hardware.terminal import Terminal

STEP = 0.5  # s of the plant's time between steps of the physics, while it runs freely
SHORTEST_TICK, LONGEST_TICK = 0.005, 0.05  # s of real time between them
GALE = 20.0  # m/s
_SENSING = ("scanner", "pyranometer")
_PARTS = {
    "stalled": ["pump", "blower"],
    "covered": ["pyranometer"],
    "broken": ["heater", "chiller"],
    "hum": ["flowmeter"],
    "outage": ["mains"],
}


class Laboratory:
    """Time passes only through `advance`, or by itself after `run_freely`.

    With `serial`, instruments are on pseudo-terminals, and the Modbus ones share one, as on RS-485.
    """

    def __init__(
        self,
        design: PlantDesign,
        instruments: Mapping[str, Instrument],
        wires: list[Wire],
        serial: bool = False,
    ) -> None:
        self.plant = plant_for(design)
        self.devices = {
            role: EMULATORS[i.model](self.plant, i.own(wires), i) for role, i in instruments.items()
        }
        self.addresses: dict[str, Address] = {}
        self._polar = {w.sensor: w for w in wires if w.kind in ("thermocouple", "volts")}
        self._lock = threading.RLock()
        self._lines: dict[str, Line | SelfServed] = {}
        self._agenda: list[tuple[float, int, Callable[[], None]]] = []
        self._order = itertools.count()
        self._rng = random.Random(f"line {design.seed}")
        self._speed: float | None = None  # once it runs freely
        self._ahead = 0.0  # s that slow scans have taken, of the time that `advance` is next given
        with ExitStack() as self._resources:
            self._connect(serial)
            console = Console(self.plant, self.schedule)
            self.console = self._serve(console, serial=False)
            self._resources = self._resources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()

    def advance(self, seconds: float) -> None:
        with self._lock:
            taken = min(seconds, self._ahead)
            self._ahead -= taken
            self._pass(seconds - taken)

    def run_freely(self, speed: float) -> None:
        """Let time pass at `speed` times the wall clock's rate, until the laboratory closes."""
        closing, self._speed = threading.Event(), speed
        pause = min(max(STEP / speed, SHORTEST_TICK), LONGEST_TICK)

        def tick() -> None:
            last = time.monotonic()
            while not closing.wait(pause):
                now = time.monotonic()
                self.advance(speed * min(now - last, 1.0))  # a stalled PC is not made up for
                last = now

        thread = threading.Thread(target=tick, name="physics", daemon=True)
        thread.start()
        self._resources.callback(thread.join)
        self._resources.callback(closing.set)

    def schedule(self, fault: Fault) -> None:
        """Bring on a fault, counting its time from now."""
        switch = self._switch(fault)
        with self._lock:
            start = self.plant.time + fault.after
            for due, active in ((start, True), (start + fault.lasting, False)):
                action: Callable[[], None] = partial(switch, active)
                heapq.heappush(self._agenda, (due, next(self._order), action))
            self.advance(0)

    def _pass(self, seconds: float) -> None:
        end = self.plant.time + seconds
        while self._agenda and self._agenda[0][0] <= end:
            due, _, action = heapq.heappop(self._agenda)
            self.plant.advance(max(0.0, due - self.plant.time))
            action()
        self.plant.advance(max(0.0, end - self.plant.time))

    def _take_scan_time(self, request: bytes) -> None:
        seconds = self.plant.design.flaws.scan_time
        if not (seconds and any(scan in request.upper() for scan in (b"READ?", b"TRAC:DATA?"))):
            return
        if self._speed:
            time.sleep(seconds / self._speed)
        elif not self._ahead:  # one that is asked again at once does not run away with the time
            with self._lock:
                self._ahead = seconds
                self._pass(seconds)

    def _switch(self, fault: Fault) -> Callable[[bool], None]:
        kind, target, plant = fault.kind, fault.target, self.plant
        actuators = [role for role in self.devices if not role.startswith(_SENSING)]
        by_kind: dict[str, list[str]] = {
            **_PARTS,
            "open": list(plant.sensors),
            "gale": ["wind"] * bool(plant.design.outdoors),
            "stuck": [*plant.axes, *plant.sensors],
            "loose": [name for name in ("t_in", "t_out", "t_plate") if name in plant.sensors],
            "reversed": [*plant.axes, *self._polar],
            "trip": [role for role in actuators if not isinstance(self.devices[role], ModbusRelay)],
            "off": actuators,
        }
        targets = by_kind.get(kind, list(self.devices))
        if target not in targets:
            raise FaultError(
                f"'{kind}' applies to {', '.join(targets) or 'nothing here'}; not to '{target}'."
            )
        upset = self._upset_plant if kind in PLANT_FAULTS else self._upset_instrument
        return partial(upset, kind, target)

    def _upset_instrument(self, kind: str, target: str, active: bool) -> None:
        if kind in LINE_FAULTS:
            self._lines[target].fault = kind if active else None
        elif kind == "trip":
            trip(self.devices[target], active)
        elif kind == "outage":  # of all but the PC
            for role in self.devices:
                self._upset_instrument("dropped", role, active)
                self._upset_instrument("reset", role, active)
        elif kind == "reset" and active:
            self.devices[target].power_cycle()
        elif kind == "off" and active:
            switch_off(self.devices[target])

    def _upset_plant(self, kind: str, target: str, active: bool) -> None:
        plant = self.plant
        if target in plant.sensors and kind != "gale":
            self._upset_sensor(kind, target, active)
        elif kind == "reversed":
            plant.axes[target].is_reversed = active
        elif kind == "stalled":
            plant.pump_stalled = active
        elif kind == "gale":
            plant.gale = GALE * active
        elif kind == "covered":
            plant.pyranometer_covered = active
        elif kind == "hum":
            plant.hum = active
        else:
            parts = plant.stuck if kind == "stuck" else plant.bath.broken
            (parts.add if active else parts.discard)(target)

    def _upset_sensor(self, kind: str, target: str, active: bool) -> None:
        plant, sensor = self.plant, self.plant.sensors[target]
        if kind == "open":
            sensor.open = active
        elif kind == "stuck":
            sensor.stuck_at = sensor.read() if active else None
        elif kind == "loose":
            sensor.loose_in = (lambda: plant.t_amb) if active else None
        elif not active:
            sensor.reversed_about = None
        elif self._polar[target].kind == "thermocouple":
            sensor.reversed_about = lambda: plant.t_amb + TERMINAL_WARMTH
        else:
            sensor.reversed_about = lambda: self._polar[target].offset

    def _connect(self, serial: bool) -> None:
        modbus = {role: d for role, d in self.devices.items() if isinstance(d, ModbusDevice)}
        for role, device in self.devices.items():
            if isinstance(device, SelfServed):
                device.before_scan = partial(self._take_scan_time, b"READ?")
                self._lines[role] = device
                self.addresses[role] = self._resources.enter_context(device.serve(self._lock))
            elif not isinstance(device, ModbusDevice):
                line = Line(device, self._rng)
                if role == "scanner":
                    line.linger = self._take_scan_time
                self._add_line([role], line, serial)
            elif not serial:
                self._add_line(
                    [role], Line(ModbusBus([device]), self._rng, modbus_tcp=True), serial
                )
        if serial and modbus:
            self._add_line(list(modbus), Line(ModbusBus(modbus.values(), "rtu"), self._rng), serial)

    def _add_line(self, roles: list[str], line: Line, serial: bool) -> None:
        self._lines |= dict.fromkeys(roles, line)
        self.addresses |= dict.fromkeys(roles, self._serve(line, serial))

    def _serve(self, emulator: Emulator, serial: bool) -> Address:
        if serial:
            return {
                "serial_port": self._resources.enter_context(Terminal(emulator, self._lock)).path
            }
        server = self._resources.enter_context(Server(emulator, self._lock))
        return {"host": server.host, "port": server.port}
