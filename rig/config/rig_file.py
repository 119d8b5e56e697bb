"""The rig file: a laboratory's instruments, wiring, calibrations and limits."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import Duration
from analysis.base.toml import Section, section_with
from analysis.data.calibration import Calibration
from analysis.data.mount import AXES
from analysis.data.setup.lags import Lags
from analysis.data.setup.letterhead import Letterhead
from analysis.data.setup.sections import Site
from analysis.data.setup.uncertainty import Uncertainties
from analysis.data.stand import StandGeometry
from drivers.catalogue import driver_class
from drivers.pulse_meter import PulseMeter
from drivers.roles import Input
from procedures.bench import AirLoop, Auxiliary, Equipment, FixedLamps, Outdoors, table_name
from procedures.tuning import Tuning
from rig.config.flowmeter import FlowmeterTable
from rig.config.instruments import (
    MANUAL,
    BathTable,
    DriveTable,
    HeaterTable,
    InstrumentTable,
    StandTable,
    auxiliary_table,
    for_role,
)
from rig.config.lamps import (
    FixedLampsTable,
    LampsTable,
    SupplyTable,
    bank_roles,
    lamps_role,
    of_either_kind,
)
from rig.config.limits import Limits
from rig.config.options import driver_options
from rig.config.outdoors import AxisTable, MountTable
from rig.config.wiring import Wire
from rig.live.connection import Connection
from rig.roles import ROLES, SENSORS, Role

READ_WITHIN = 0.8  # of the scan interval; a reading after that is late


class SimulationLink(Section):
    """What `heliorig sim` adds to its rig file: the speed of its time, and its console."""

    speed: Annotated[float, Field(gt=0)]
    host: str
    port: int


class Rig(Section):
    name: str = "Unnamed rig"
    scan_interval: Annotated[Duration, Field(ge=0.2, le=60)] = 10.0
    scanner: Annotated[InstrumentTable | None, for_role(ROLES["scanner"])] = None
    scanners: dict[str, Annotated[InstrumentTable, for_role(ROLES["scanner"])]] = {}
    channels: dict[str, Wire] = {}
    flowmeter: FlowmeterTable | None = None
    pyranometer: Annotated[InstrumentTable | None, for_role(ROLES["pyranometer"])] = None
    lamps: Annotated[
        LampsTable | FixedLampsTable | None, of_either_kind(LampsTable, FixedLampsTable)
    ] = None
    banks: dict[str, Annotated[InstrumentTable, of_either_kind(SupplyTable, InstrumentTable)]] = {}
    shutter: Annotated[InstrumentTable | None, for_role(ROLES["shutter"])] = None
    fan: Annotated[DriveTable | None, for_role(ROLES["fan"], DriveTable)] = None
    site: Site | None = None
    mount: MountTable | None = None
    turn: Annotated[AxisTable | None, for_role(ROLES["turn"], AxisTable)] = None
    tilt: Annotated[AxisTable | None, for_role(ROLES["tilt"], AxisTable)] = None
    shade: Annotated[InstrumentTable | None, for_role(ROLES["shade"])] = None
    stand: Annotated[StandTable | None, for_role(ROLES["stand"], StandTable)] = None
    bath: Annotated[BathTable | None, for_role(ROLES["bath"], BathTable)] = None
    pump: Annotated[DriveTable | None, for_role(ROLES["pump"], DriveTable)] = None
    heater: Annotated[HeaterTable | None, for_role(ROLES["bath"], HeaterTable)] = None
    blower: Annotated[DriveTable | None, for_role(ROLES["pump"], DriveTable)] = None
    sensors: dict[str, Annotated[InstrumentTable, for_role(SENSORS)]] = {}
    limits: Limits
    loops: Tuning = Field(default_factory=Tuning)
    calibration: dict[str, Calibration] = {}
    uncertainty: Uncertainties | None = None
    report: Letterhead | None = None
    lags: Lags | None = None
    light: dict[str, Any] | None = None  # checked with the test's, once its files are read
    simulation: SimulationLink | None = None

    @model_validator(mode="after")
    def _check_loop(self) -> Self:
        if (self.pump or self.bath) and (self.blower or self.heater):
            raise InputError(
                "[pump] and [bath] are for a liquid, and [blower] and [heater] for air"
            )
        if self.heater and not self.blower:
            raise InputError("a [heater] needs a [blower]: it must never run without a flow of air")
        if not (self.blower or (self.pump and self.bath)):
            missing = " and ".join(f"[{n}]" for n in ("bath", "pump") if not getattr(self, n))
            raise InputError(
                f"the rig needs {missing}" + "; or for air, [blower]" * (not self.pump)
            )
        if self.heater and {"heater", "bath"} & set(self.limits.restart):
            raise InputError("limits.restart cannot name a duct heater: find out why it stopped")
        return self

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        outdoor = [
            name for name in ("site", "mount", "turn", "tilt", "shade") if getattr(self, name)
        ]
        indoor = [name for name in ("lamps", "stand", "shutter") if getattr(self, name)]
        if outdoor and indoor:
            hint = "; under lamps, write [shutter]" * (outdoor == ["shade"])
            raise InputError(
                f"[{outdoor[0]}] is for outdoors, and [{indoor[0]}] for a simulator{hint}"
            )
        if not self.lamps and not (self.site and self.mount):
            raise InputError("a simulator needs [lamps], and an outdoor stand [site] and [mount]")
        if self.mount:
            needed = AXES[self.mount.tracking]
            if needed != tuple(axis for axis in ("turn", "tilt") if getattr(self, axis)):
                tables = " and ".join(f"[{axis}]" for axis in needed) or "no [turn] or [tilt]"
                raise InputError(f'a mount with tracking = "{self.mount.tracking}" has {tables}')
            if needed and self.mount.stow_wind is None:
                raise InputError("a mount that moves needs stow_wind, the speed at which it stows")
        return self

    @model_validator(mode="after")
    def _check_lamps(self) -> Self:
        if self.shutter and not self.fixed_lamps:
            raise InputError("[shutter] is for lamps of fixed output; a supply needs none")
        if self.fixed_lamps and "lamps" in self.limits.restart:
            raise InputError(
                "limits.restart cannot name lamps of fixed output: they must first cool"
            )
        return self

    @property
    def drive(self) -> DriveTable:
        """The pump or the blower."""
        table = self.pump or self.blower
        assert table is not None
        return table

    @property
    def air_loop(self) -> AirLoop | None:
        if heater := self.heater:
            return AirLoop(True, heater.cools, heater.run_on)
        return AirLoop() if self.blower else None

    @property
    def fixed_lamps(self) -> FixedLamps | None:
        if not isinstance(lamps := self.lamps, FixedLampsTable):
            return None
        return FixedLamps(lamps.irradiance, lamps.warm_up, lamps.restrike)

    @property
    def outdoors(self) -> Outdoors | None:
        if not (self.site and self.mount):
            return None
        axes = {"turn": self.turn, "tilt": self.tilt}
        return Outdoors(
            self.site,
            self.mount,
            {name: axis.limits for name, axis in axes.items() if axis},
            {name: axis.stow for name, axis in axes.items() if axis},
            self.mount.stow_wind,
            shaded=self.shade is not None,
        )

    @property
    def pulse_meter(self) -> PulseMeter | None:
        return self.flowmeter.pulses if self.flowmeter else None

    @property
    def wires(self) -> dict[str, Wire]:
        """The `channels`, and a flowmeter's current loop."""
        own = self.flowmeter.wires if self.flowmeter else {}
        if both := own.keys() & self.channels.keys():
            raise InputError(f"the channel {both.pop()} comes from both [channels] and [flowmeter]")
        return self.channels | own

    @property
    def inputs(self) -> dict[str, dict[str, Input]]:
        """What each scanner reads, by the name of its table."""
        wired = [(name, wire.scanner, wire.input) for name, wire in self.wires.items()]
        if self.flowmeter and self.pulse_meter:
            wired.append(("flow_frequency", self.flowmeter.scanner, self.pulse_meter.input))
        tables = ["scanner"] * bool(self.scanner) + [f"scanners.{name}" for name in self.scanners]
        inputs: dict[str, dict[str, Input]] = {table: {} for table in tables}
        for name, scanner, signal in wired:
            if (table := f"scanners.{scanner}" if scanner else "scanner") not in inputs:
                raise InputError(f"{name} is wired to [{table}], which is missing")
            for other, taken in inputs[table].items():
                if taken.channel == signal.channel:
                    raise InputError(f"{other} and {name} are both on channel {signal.channel}")
            inputs[table][name] = signal
        if idle := [table for table, signals in inputs.items() if not signals]:
            raise InputError(f"nothing in [channels] is wired to [{idle[0]}]")
        return inputs

    @property
    def geometry(self) -> dict[str, object] | None:
        return (
            self.stand.model_dump(include=set(StandGeometry.model_fields)) if self.stand else None
        )

    @property
    def manual(self) -> frozenset[str]:
        return frozenset(role.name for role, table in self.filled() if table.model == MANUAL)

    def connections(self) -> list[Connection]:
        """Return every instrument that has a driver. Its address may still be missing."""
        connections, wired = [], self.inputs
        for name, role, table in self._tables():
            driver = driver_class(role.driver_role.name, table.model)
            options = {key: getattr(table, key) for key in driver_options(driver)}
            inputs = (wired[name],) if name in wired else ()
            link = table.link(driver.link_defaults)
            if inputs and table.timeout is None:  # it may use all the time that it has
                link = replace(link, timeout=max(link.timeout, READ_WITHIN * self.scan_interval))
            idle = role.off_below * getattr(table, role.full_scale, 1.0)
            connection = Connection(name, role, table.model, driver, link, inputs, options, idle)
            connections.append(connection)
        return connections

    def equipment(self, area: float) -> Equipment:
        dimmed, fixed = self.lamps if isinstance(self.lamps, LampsTable) else None, self.fixed_lamps
        bath = self.bath or self.heater or BathTable(model=MANUAL)
        return Equipment(
            air=self.air_loop,
            scan_interval=self.scan_interval,
            lamp_voltage=dimmed.max_voltage if dimmed else 0.0,
            lamp_irradiance=dimmed.max_irradiance if dimmed else fixed.irradiance if fixed else 0.0,
            fixed_lamps=fixed,
            has_shutter=self.shutter is not None,
            fan_frequency=self.fan.max_frequency if self.fan else 0.0,
            pump_frequency=self.drive.max_frequency,
            least_flow=self.limits.least_flow_in(is_air=self.blower is not None).mass_flow(area),
            hottest_fluid=self.limits.fluid_temperature,
            touch_temperature=self.limits.touch_temperature,
            heating_rate=bath.heating_rate,
            cooling_rate=bath.cooling_rate,
            stand=self.stand,
            stand_limits=self.stand.limits if self.stand else (0.0, 0.0),
            manual=self.manual,
            outdoors=self.outdoors,
            tuning=self.loops,
            auxiliaries={
                r.name: Auxiliary(table.setting, r.unit, r.needs, r.channel if r.declared else "")
                for r, table in self.filled()
                if r.safe and not r.loop
            },
        )

    def filled(self) -> list[tuple[Role, Any]]:
        roles = ROLES | ({"lamps": lamps_role(self.lamps)} if self.lamps else {})
        tables = ((role, getattr(self, self._table_name(role))) for role in roles.values())
        return [(role, table) for role, table in tables if table]

    def _table_name(self, role: Role) -> str:
        return table_name(role.name, self.air_loop)

    def _tables(self) -> Iterator[tuple[str, Role, InstrumentTable]]:
        yield from ((f"scanners.{n}", ROLES["scanner"], t) for n, t in self.scanners.items())
        yield from ((self._table_name(r), r, t) for r, t in self.filled() if t.model != MANUAL)
        yield from bank_roles(self.lamps, self.banks)
        for name, table in self.sensors.items():
            yield f"sensors.{name}", SENSORS, table


def rig_model() -> type[Rig]:
    """Return `Rig`, with a table for each role that it does not name itself."""
    tables = {
        name: (Annotated[InstrumentTable | None, for_role(role, auxiliary_table(role))], None)
        for name, role in ROLES.items()
        if name not in Rig.model_fields
    }
    return section_with(Rig, tables) if tables else Rig
