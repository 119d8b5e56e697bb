"""The `[channels]` section of a rig file: which sensor is on which channel of the scanner."""

import re
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, StrictBool, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import Temperature, in_unit
from analysis.base.toml import Document, Section, one_of
from analysis.base.units import conversion, convertible, parse_quantity, split_quantity
from analysis.data.channels import IN_ANY_UNIT, NOZZLE_PRESSURE, channel_named
from analysis.data.thermometers import Coefficients, Thermometer
from drivers.readings import Quality, Reading
from drivers.roles import Input
from rig.config.instruments import ScannerChannel
from rig.roles import ROLES

LOOP_ZERO, LOOP_SPAN = 0.004, 0.016  # A
LOOP_SOUND = 0.0036, 0.021  # A; outside it, a transmitter signals a fault or its loop is broken
CONTACT_RANGE, CONTACT_CLOSED = 1000.0, 500.0  # ohms; a solid-state card adds up to 200 of its own
_COEFFICIENTS = {
    "platinum": {"r0", "rtpw", "a", "b", "c", "a4", "b4"},
    "thermistor": {"a", "b", "c", "r25", "beta"},
}
_RESERVED = re.compile(
    r"time|utc|sitting|step|elapsed|power|incidence|boosters|include|exclude|disagreement"
    r"|t_mean|bad_readings|collector_turned|sun_.*|incidence_.*|.*_quality|.*_raw"
)
SENSOR_KEYS = {  # those that each sensor needs, and those that it may have
    "thermocouple": ({"type"}, {"junction"}),
    "rtd": (set[str](), {"wires", "ohms"}),
    **{sensor: (set[str](), {"wires", *keys}) for sensor, keys in _COEFFICIENTS.items()},
    "contact": (set[str](), {"invert"}),
    "volts": (set[str](), {"sensitivity", "gain", "offset", "unit"}),
    "frequency": ({"gain", "unit"}, {"offset"}),
    "thermopile": ({"sensitivity", "stated_at", "coefficient"}, set[str]()),
    "4-20mA": ({"shunt", "range"}, set[str]()),
}


class Wire(Section):
    channel: ScannerChannel
    scanner: str | None = None  # which one, on a rig that has several
    sensor: Annotated[str, one_of(*SENSOR_KEYS)]
    type: Annotated[str, one_of(*"BEJKNRST")] = "E"
    junction: Temperature | None = None  # of its own reference, such as an ice bath
    wires: Literal[2, 4] = 4  # but a thermistor has 2 unless this is given, and so has a contact
    ohms: PositiveFloat = 100.0
    gain: float = 1.0  # value = gain·signal + offset, in `unit`
    offset: float = 0.0
    unit: str | None = None
    sensitivity: str | None = None  # signal per value, such as "9.5 uV/(W/m^2)"
    stated_at: Temperature = 20.0
    coefficient: Annotated[float, in_unit("1/K")] = 0.0
    shunt: Annotated[float, in_unit("ohm"), Field(gt=0)] = 1.0
    range: tuple[str, str] | None = None  # at 4 and at 20 mA
    invert: StrictBool = False
    # analysis/data/thermometers.py reads these, as it does in a calibration.
    r0: str | None = None
    rtpw: str | None = None
    r25: str | None = None
    beta: str | None = None
    a: float | None = None
    b: float | None = None
    c: float | None = None
    a4: float | None = None
    b4: float | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        given = self.model_fields_set - {"channel", "scanner", "sensor"}
        needed, allowed = SENSOR_KEYS[self.sensor]
        if missing := needed - given:
            raise InputError(f"a {self.sensor} channel needs {', '.join(sorted(missing))}")
        if stray := given - needed - allowed:
            raise InputError(f"a {self.sensor} channel takes no {', '.join(sorted(stray))}")
        if self.sensitivity and given & {"gain", "offset", "unit"}:
            raise InputError("give either sensitivity, or gain and unit")
        if not self.gain:
            raise InputError("the gain cannot be zero")
        Coefficients.model_validate(self.coefficients)
        return self

    @property
    def coefficients(self) -> Document:
        """Those of a thermometer that is read in ohms, as a calibration would give them."""
        keys = _COEFFICIENTS.get(self.sensor)
        return {self.sensor: self.model_dump(include=keys, exclude_none=True)} if keys else {}

    @cached_property
    def thermometer(self) -> Thermometer | None:
        return Coefficients.model_validate(self.coefficients).thermometer

    @property
    def input(self) -> Input:
        if self.sensor == "contact":
            return Input(self.channel, "ohms", wires=2, ohms=CONTACT_RANGE, is_contact=True)
        if self.thermometer:
            is_stated = self.sensor == "platinum" or "wires" in self.model_fields_set
            wires = self.wires if is_stated else 2
            return Input(self.channel, "ohms", wires=wires, ohms=self.thermometer.nominal)
        sensor = self.sensor if self.sensor in ("thermocouple", "rtd", "frequency") else "volts"
        return Input(self.channel, sensor, self.type, self.wires, self.ohms, self.junction)  # type: ignore[arg-type]

    @property
    def raw_unit(self) -> str:
        """The unit of what is recorded."""
        return "" if self.sensor == "contact" else self.input.unit

    def recorded(self, reading: Reading) -> Reading:
        """Return the scanner's reading as it is recorded: a contact's becomes 1 or 0."""
        if self.sensor != "contact" or reading.quality not in (Quality.GOOD, Quality.OVERLOAD):
            return reading
        is_closed = reading.quality is Quality.GOOD and abs(reading.value) < CONTACT_CLOSED
        return Reading(float(is_closed != self.invert))

    @property
    def sound_signal(self) -> tuple[float, float] | None:
        """The volts of a current loop, or the ohms of a thermometer, outside which it is faulty."""
        if self.thermometer:
            return self.thermometer.sound_ohms
        low, high = LOOP_SOUND
        return (low * self.shunt, high * self.shunt) if self.range else None

    def unit_for(self, name: str) -> str:
        if self.thermometer:
            return channel_unit(name, "degC")
        stated = split_quantity(self.range[0], "bar")[1] if self.range else self.unit
        return channel_unit(name, stated or self.raw_unit)

    def scale_for(self, name: str) -> tuple[float, float]:
        """Return the gain and offset from the scanner's signal to the channel's unit."""
        target = self.unit_for(name)
        if (self.sensor == "thermopile") != (name == "t_rise" and self.sensor != "4-20mA"):
            raise InputError('t_rise, and no other channel, takes sensor = "thermopile"')
        if self.thermometer or self.sensor == "contact":
            if target != ("degC" if self.thermometer else ""):
                raise InputError(
                    f"{name} is in {target}, which a {self.sensor} channel cannot give"
                )
            return 1.0, 0.0
        if self.range:
            low, high = (parse_quantity(end, target) for end in self.range)
            gain = (high - low) / LOOP_SPAN
            if not gain:
                raise InputError("the two ends of its range are the same")
            return gain / self.shunt, low - gain * LOOP_ZERO
        if self.sensitivity:
            volts_per_unit = parse_quantity(self.sensitivity, f"V/({target})")
            if not volts_per_unit:
                raise InputError("the sensitivity cannot be zero")
            return 1 / volts_per_unit, 0.0
        if self.sensor == "volts" and self.unit is None and target != "V":
            raise InputError("give its sensitivity, or gain and unit")
        to_si = conversion(self.unit or self.input.unit, target)
        return to_si.scale * self.gain, to_si(self.offset)


def channel_unit(name: str, stated: str) -> str:
    """Return the unit in which a channel is kept: SI where heliorig knows what it is."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or _RESERVED.fullmatch(name):
        raise InputError(f"'{name}' cannot name a channel: use lower-case words that are not taken")
    known = {role.channel: role.unit for role in ROLES.values()}
    known |= {"beam_normal": "W/m^2", NOZZLE_PRESSURE: "Pa"}
    unit = channel_named(name, known.get(name) or stated).unit
    return stated if name in IN_ANY_UNIT and not convertible(stated, unit) else unit
