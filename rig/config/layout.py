"""All the channels of a rig: where each comes from, its unit, and how it is scaled."""

from dataclasses import dataclass, field, replace

from analysis.base.errors import InputError
from analysis.base.toml import Document
from analysis.base.units import conversion
from analysis.data.channels import FLOWS, NOZZLE_PRESSURE, TURNED
from analysis.data.mount import MountGeometry
from analysis.data.setup.air_channels import TWO_METERS
from procedures.bench import Limit
from rig.config.rig_file import Rig
from rig.config.wiring import channel_unit
from rig.live.connection import Connection, open_all


@dataclass
class Layout:
    sources: dict[str, str] = field(default_factory=dict)
    raw_units: dict[str, str] = field(default_factory=dict)  # as recorded
    units: dict[str, str] = field(default_factory=dict)
    scales: dict[str, tuple[float, float]] = field(default_factory=dict)
    declared: list[str] = field(default_factory=list)  # the channels that no instrument reads
    limits: tuple[Limit, ...] = ()

    def add(
        self, name: str, source: str, raw_unit: str, unit: str, scale: tuple[float, float] = (1, 0)
    ) -> None:
        if name in self.sources:
            raise InputError(
                f"the channel {name} comes from both {self.sources[name]} and {source}"
            )
        self.sources[name], self.raw_units[name], self.units[name] = source, raw_unit, unit
        if scale != (1, 0):
            self.scales[name] = scale

    def declare(self, name: str, unit: str) -> None:
        self.add(name, "the operator", unit, unit)
        self.declared.append(name)


def lay_out(rig: Rig, connections: list[Connection]) -> Layout:
    layout = Layout()
    scanner = {name: table for table, inputs in rig.inputs.items() for name in inputs}
    for name, wire in rig.wires.items():
        try:
            unit, scale = wire.unit_for(name), wire.scale_for(name)
            layout.add(name, scanner[name], wire.raw_unit, unit, scale)
        except InputError as error:
            raise InputError(f"channels.{name}: {error}") from None
    if meter := rig.pulse_meter:
        layout.add("flow_frequency", scanner["flow_frequency"], "Hz", "Hz")
        layout.add(meter.measures, "flowmeter", meter.unit, meter.unit)
    _add_instruments(layout, connections)
    for role, _ in rig.filled():
        if role.declared and role.name in rig.manual:
            layout.declare(role.channel, role.unit)
    layout.declare("boosters", "")
    if rig.stand or rig.mount:
        layout.declare(TURNED, "")
    _check_complete(layout, rig)
    layout.limits = tuple(rig.limits.on_channels(layout.units))
    return layout


def with_scales(connections: list[Connection]) -> list[Connection]:
    """Give each the scale of its main reading."""
    layout = Layout()
    _add_instruments(layout, connections)
    return [replace(c, scale=layout.scales.get(c.role.channel, c.scale)) for c in connections]


def measurement_document(rig: Rig, layout: Layout, document: Document) -> Document:
    """Return what the analysis needs to make physical values of this rig's raw readings."""
    pile = next((wire for wire in rig.channels.values() if wire.sensor == "thermopile"), None)
    thermometers = {n: wire.coefficients for n, wire in rig.channels.items() if wire.coefficients}
    outdoors, nozzle = {}, rig.flowmeter and rig.flowmeter.nozzle
    if rig.mount:
        geometry = rig.mount.model_dump(include=set(MountGeometry.model_fields), exclude_none=True)
        outdoors = {"site": document["site"], "mount": geometry}
    return {
        **outdoors,
        "units": layout.units,
        "scales": layout.scales,
        **({"thermometers": thermometers} if thermometers else {}),
        **({"nozzle": nozzle.model_dump()} if nozzle else {}),
        "thermopile": (pile.coefficient, pile.stated_at) if pile else None,
        "calibration": document.get("calibration", {}),
        "stand": rig.geometry,
        "meter_at": rig.flowmeter.at if rig.flowmeter else "inlet",
    }


def _add_instruments(layout: Layout, connections: list[Connection]) -> None:
    for connection in connections:
        try:
            _add_instrument(layout, connection)
        except ValueError as error:  # a driver's own check of its options, or an InputError
            raise InputError(f"{connection.name}: {error}") from None


def _add_instrument(layout: Layout, connection: Connection) -> None:
    ((driver, _),) = open_all([connection])  # a link stays shut until it is used
    if connection.role.name == "scanner":
        return
    role = connection.role
    if role.channel and role.channel not in map(connection.channel, driver.channels):
        needed = role.channel.removesuffix(f"_{role.bank}")
        raise InputError(f"its readings must include {needed}")
    for driver_channel, raw_unit in driver.channels.items():
        name = connection.channel(driver_channel)
        unit = channel_unit(name, role.unit if name == role.channel else raw_unit)
        to_si = conversion(raw_unit, unit)
        layout.add(name, connection.name, raw_unit, unit, (to_si.scale, to_si.offset))


def _check_complete(layout: Layout, rig: Rig) -> None:
    have, meter = layout.units, rig.flowmeter
    has_nozzle = bool(meter and meter.nozzle)
    if rig.blower and "mass_flow_out" in have and meter and meter.at == "outlet":
        raise InputError(TWO_METERS)
    wants = {
        "a channel t_amb": "t_amb" in have,
        "a channel t_in": "t_in" in have or bool(rig.blower and not rig.heater),
        "a channel t_out or t_rise": "t_out" in have or "t_rise" in have,
        "a [pyranometer] or a channel irradiance": "irradiance" in have,
        "one flow: a [flowmeter], volume_flow or mass_flow": has_nozzle
        + sum(f in have for f in FLOWS)
        == 1,
        f"a channel {NOZZLE_PRESSURE}, for its flowmeter": NOZZLE_PRESSURE in have
        or not has_nozzle,
        "a channel t_plate, for its limit": "t_plate" in have
        or rig.limits.plate_temperature is None,
        "a channel wind, to stow by": "wind" in have or not (rig.mount and rig.mount.stow_wind),
        "a channel wind, for its fan": "wind" in have or not rig.fan,
        "only one of beam and beam_normal": not ("beam" in have and "beam_normal" in have),
    }
    if missing := [want for want, met in wants.items() if not met]:
        raise InputError(f"the rig needs {'; '.join(missing)}")
