"""Putting a simulated laboratory behind a rig file."""

import copy
import math
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.toml import Document
from analysis.data.setup.light import Light
from analysis.design.files import DesignFile
from procedures.bench import Limit, Operator, Request, Status, StoppedError
from rig.config.instruments import LINK_KEYS, MANUAL
from rig.config.job import LoadedRig, LoadedTest
from rig.config.lamps import LampsTable
from rig.config.options import driver_options
from rig.roles import ROLES, actuator_names
from rig.simulated_air import with_ducts
from rig.simulated_sky import outdoor_place
from rig.simulated_specimen import specimen_for
from sim_hardware.faults import FaultError, parse_fault
from sim_hardware.laboratory import Laboratory
from sim_hardware.models import EMULATORS
from sim_hardware.models.base import Instrument
from sim_hardware.models.wiring import Wire
from sim_hardware.physics.flaws import Flaws
from sim_hardware.physics.lamps import Arc
from sim_hardware.physics.light_field import pyranometer_share
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.physics.specimens import Mirrors

_SPARE = "simulated"  # the scanner that stands in for [sensors]
NOTICE = "This run is from the simulated rig. No real collector was measured."
_NOT_EMULATED = {"julabo": "address", "hukseflux-sr05": "pv_variant"}


@dataclass(frozen=True)
class SimulationOptions:
    seed: int = 0
    ideal: bool = False
    specimen: str = "simon"
    faults: tuple[str, ...] = ()
    sky: str = "partly-cloudy"  # or the path of a weather file
    start: str | None = None  # outdoors, an ISO date
    design: str | None = None  # the text of the file that `specimen` names
    rough: bool = False

    @property
    def design_file(self) -> DesignFile | None:
        return None if self.design is None else DesignFile(Path(self.specimen), self.design)


@contextmanager
def simulated(
    real: LoadedRig,
    test: LoadedTest,
    options: SimulationOptions,
    session: int = 1,
    serial: bool = False,
    utc: float | None = None,
    light: Light | None = None,
) -> Iterator[tuple[Laboratory, Document]]:
    """Give a laboratory with the rig's models and wiring, and the rig file that reaches it.

    None of the real rig's addresses is kept.
    """
    document = _emulable(real, serial)
    rig = LoadedRig.of(real.file, document)
    wired = {
        table: {_sensor_of(name, rig) for name in names} for table, names in rig.rig.inputs.items()
    }
    instruments = {
        c.name: Instrument(c.model, c.options, c.link.unit, c.name, wired.get(c.name))
        for c in rig.connections
    }
    design = plant_design(rig, test, options, session)
    if light:
        design = replace(design, pyranometer_share=pyranometer_share(light.model_dump()))
    if place := rig.rig.outdoors:
        design = replace(design, outdoors=outdoor_place(place, options.sky, options.start, utc))
    elif options.start or options.sky != SimulationOptions.sky:
        raise InputError("--sky and --start are for an outdoor stand.")
    try:
        laboratory = Laboratory(design, instruments, list(_wires(rig)), serial)
    except OSError as error:
        raise InputError(f"The simulated instruments cannot be served: {error}.") from None
    except ValueError as error:  # an emulator's own check of its wiring
        raise InputError(f"This rig cannot be simulated: {error}.") from None
    with laboratory:
        for role, address in laboratory.addresses.items():
            table_of(role, document).update(address)
        yield laboratory, document


def table_of(instrument: str, document: Document) -> Document:
    """Return its table in a rig file, as for "pump" or "banks.west"."""
    group, _, name = instrument.partition(".")
    table: Document = document[group][name] if name else document[group]
    return table


def schedule_faults(laboratory: Laboratory, options: SimulationOptions) -> None:
    try:
        for text in options.faults:
            laboratory.schedule(parse_fault(text))
    except FaultError as error:
        raise InputError(f"--fault: {error}") from None


def plant_design(
    loaded: LoadedRig, test: LoadedTest, options: SimulationOptions, session: int = 1
) -> PlantDesign:
    rig, booster = loaded.rig, test.specification.booster
    design = PlantDesign(
        specimen_for(options.specimen, options.design_file, loaded, test),
        test.specification.collector.area,
        test.fluid,
        Mirrors(booster.aperture_ratio, booster.mirror_angle) if booster else Mirrors(),
        pump_frequency=rig.drive.max_frequency,
        hottest_bath=max(PlantDesign.hottest_bath, rig.limits.fluid_temperature),
        tilt=rig.stand.tilt if rig.stand and rig.stand.axis == "vertical" else None,
        normal_at=rig.stand.normal_at if rig.stand else 0.0,
        meter_at_inlet=loaded.measurement["meter_at"] == "inlet",
        level_tubes=test.specification.analysis.tubes == "level",
        seed=options.seed,
        session=session,
        ideal=options.ideal,
        has_shutter=rig.shutter is not None,
        fan_frequency=rig.fan.max_frequency if rig.fan else 0.0,
        steady={
            limit.channel: _within(limit)
            for limit in loaded.layout.limits
            if limit.unit is not None
        },
    )
    design = with_ducts(design, loaded, test)
    if options.rough:
        flaws = Flaws.drawn(options.seed, test.specification.mass_flow, rig.scan_interval)
        design = replace(design, flaws=flaws)
    rated = PlantDesign.lamp_voltage
    banks = {
        f"banks.{name}": getattr(bank, "max_voltage", rated) for name, bank in rig.banks.items()
    }
    if fixed := rig.fixed_lamps:
        arc = Arc(fixed.warm_up, fixed.restrike)
        return replace(design, banks=banks, arc=arc, lamp_flux=1.03 * fixed.irradiance)
    if not isinstance(rig.lamps, LampsTable):
        return design
    supply = next(c for c in loaded.connections if c.name == "lamps")
    return replace(
        design,
        banks=banks,
        lamp_voltage=rig.lamps.max_voltage,
        lamp_flux=1.05 * rig.lamps.max_irradiance,  # the rig file's figure is only a rough one
        lamp_current=(supply.options.get("current_limit") or 33.0) / 1.1,
    )


def _within(limit: Limit) -> float:
    """Return a sound reading, for a limited channel that the plant has no model of."""
    if math.isfinite(limit.high - limit.low):
        return (limit.low + limit.high) / 2
    end, side = (limit.low, 1) if math.isfinite(limit.low) else (limit.high, -1)
    return end + side * (abs(end) / 5 or 1)


class SimulatedOperator:
    """Does what is asked through the laboratory's console: at once, or if it `waits`, when told."""

    def __init__(self, host: str, port: int, display: Operator, waits: bool) -> None:
        self._address = host, port
        self._display = display
        self._waits = waits

    def show(self, status: Status) -> None:
        self._display.show(status)

    def ask(self, request: Request) -> Callable[[], bool]:
        confirmed = self._display.ask(request) if self._waits else lambda: True

        def done() -> bool:
            if (is_confirmed := confirmed()) and request.topic:
                self.tell(f"{request.topic} {float(request.value)!r}")
            return is_confirmed

        return done

    def tell(self, line: str) -> str:
        try:
            with socket.create_connection(self._address, timeout=5) as console:
                console.sendall(f"{line}\n".encode())
                with console.makefile(encoding="utf-8") as replies:
                    return replies.readline().strip()
        except OSError as error:
            raise StoppedError(f"`heliorig sim` does not answer: {error}.") from None


def _emulable(real: LoadedRig, serial: bool) -> Document:
    """Calibrations belong to the real sensors, and a model with no emulator gets a stand-in."""
    document = copy.deepcopy(real.file.document)
    for key in ("calibration", "simulation", "sensors"):
        document.pop(key, None)
    for unit, connection in enumerate(real.connections, start=1):
        if not (stand_in := connection.role.driver_role.stand_in):
            document.pop(connection.name, None)  # the plant has no such part
            continue
        table = table_of(connection.name, document)
        emulated = connection.model in EMULATORS
        dropped = (
            [_NOT_EMULATED.get(connection.model)] if emulated else driver_options(connection.driver)
        )
        for key in (*LINK_KEYS, *dropped):
            table.pop(key, None)
        table["model"] = connection.model if emulated else stand_in
        table["pause"] = "0 s"
        if serial:  # a pseudo-terminal refuses parity, and the Modbus devices share one
            table |= {
                "baud": 115200,
                "data_bits": 8,
                "parity": "none",
                "flow_control": "none",
                "unit": unit,
            }
    for wire in document.get("channels", {}).values():
        if "coefficient" in wire:
            wire["coefficient"] = "0 /K"
    _move_to_scanner(real, document)
    for role in actuator_names():
        if str(document.get(role, {}).get("model")).casefold() == MANUAL:
            document[role] = {k: v for k, v in document[role].items() if k not in LINK_KEYS}
    return document


def _move_to_scanner(real: LoadedRig, document: Document) -> None:
    """What `[sensors]` read, one more simulated scanner reads as volts."""
    free = iter((*range(101, 121), *range(201, 221)))
    for name, source in real.layout.sources.items():
        if source.startswith("sensors."):
            unit = real.layout.units[name]
            gain = {"m^3/s": 1e-5, "kg/s": 0.01}.get(unit, 200.0)
            gain = {"air_pressure": 2e4}.get(
                name, 1e3 * gain if real.rig.blower and unit == "m^3/s" else gain
            )
            wire = {"sensor": "volts", "gain": gain, "unit": unit}
            if name == "t_rise":
                wire = {
                    "sensor": "thermopile",
                    "sensitivity": "1 mV/K",
                    "stated_at": "20 degC",
                    "coefficient": "0 /K",
                }
            document.setdefault("scanners", {})[_SPARE] = {"model": ROLES["scanner"].stand_in}
            wire |= {"scanner": _SPARE, "channel": next(free)}
            document.setdefault("channels", {})[name] = wire


def _wires(loaded: LoadedRig) -> Iterator[Wire]:
    for name, wire in loaded.rig.wires.items():
        scale = loaded.layout.scales.get(name, (1.0, 0.0))
        wired, thermometer = wire.input, wire.thermometer
        yield replace(
            Wire(name, wire.channel, wired.sensor, wire.type, wired.ohms, *scale),
            junction=wired.junction,
            coefficients=thermometer.model_dump(exclude_none=True) if thermometer else None,
            is_contact=wired.is_contact,
        )
    if meter := loaded.rig.pulse_meter:
        yield Wire(meter.measures, meter.channel, "frequency", gain=meter.flow(1.0))


def _sensor_of(signal: str, loaded: LoadedRig) -> str:
    meter = loaded.rig.pulse_meter
    return meter.measures if meter and signal == "flow_frequency" else signal
