"""An instrument's table in the rig file: its model, its link, and the settings of its role."""

from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    PositiveInt,
    StrictBool,
    StrictInt,
    model_validator,
)

from analysis.base.errors import InputError, suggest
from analysis.base.quantities import Angle, Drift, Duration, bare_or, in_unit
from analysis.base.toml import Section, one_of, section_with
from analysis.data.stand import StandGeometry
from drivers.catalogue import driver_class, models
from drivers.links import LinkSettings
from rig.config.options import driver_options
from rig.roles import Role

MANUAL = "manual"
LINK_KEYS = tuple(field.name for field in fields(LinkSettings) if field.name != "protocol")

ScannerChannel = StrictInt | str  # each driver checks its own


def _unlike_a_reading(identity: str) -> str:
    if not identity.strip("+-.,0123456789eE "):
        raise InputError("identity must hold a letter, so that no reading can be mistaken for it")
    return identity


class InstrumentTable(Section):
    """A link key that is left out has the model's default."""

    model: str
    host: Annotated[str, Field(pattern=r"^[\w.-]+$")] | None = None
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    serial_port: Annotated[str, Field(min_length=1)] | None = None
    visa: Annotated[str, Field(min_length=1)] | None = None
    timeout: Annotated[Duration, Field(le=60)] | None = None
    baud: PositiveInt | None = None
    data_bits: Literal[7, 8] | None = None
    parity: Annotated[str, one_of("none", "even", "odd")] | None = None
    stop_bits: Literal[1, 2] | None = None
    flow_control: Annotated[str, one_of("none", "xon-xoff", "rts-cts")] | None = None
    send: Literal["\n", "\r", "\r\n"] | None = None
    receive: Literal["\n", "\r", "\r\n"] | None = None
    pause: Annotated[float, in_unit("s"), Field(ge=0, le=5)] | None = None
    unit: Annotated[int, Field(ge=1, le=255)] | None = None
    framing: Annotated[str, one_of("tcp", "rtu", "ascii")] | None = None
    write_function: Literal[6, 16] | None = None
    echo: bool | None = None
    identity: Annotated[str, AfterValidator(_unlike_a_reading)] | None = None

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        if len(given := [key for key in ("host", "serial_port", "visa") if getattr(self, key)]) > 1:
            raise InputError(f"give only one of {' and '.join(given)}")
        if self.serial_port and self.framing == "tcp":
            raise InputError('a serial port takes framing = "rtu" or "ascii"')
        return self

    def link(self, defaults: LinkSettings) -> LinkSettings:
        given = {key: value for key in LINK_KEYS if (value := getattr(self, key)) is not None}
        if not isinstance(self.identity, str):  # generic-modbus has a table of its own by this name
            given.pop("identity", None)
        return replace(defaults, **given)


class StandTable(InstrumentTable, StandGeometry):
    limits: tuple[Angle, Angle] = (-90.0, 90.0)

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if not self.limits[0] <= self.normal_at <= self.limits[1]:
            raise InputError("limits must be a low and a high angle, with normal_at between them")
        return self


class BathTable(InstrumentTable):
    heating_rate: Drift = 2 / 60  # both serve only the estimate of time
    cooling_rate: Drift = 1.5 / 60


class HeaterTable(BathTable):
    """Of a duct heater."""

    cools: StrictBool = False  # its controller also works a cooler, as a closed loop needs
    run_on: Annotated[Duration, Field(le=1800)] = 120.0  # of the blower, to cool the element


class DriveTable(InstrumentTable):
    """Of a pump, a blower or a fan."""

    max_frequency: Annotated[float, in_unit("Hz"), Field(gt=0, le=600)] = 50.0


def auxiliary_table(role: Role) -> type[Section]:
    """For a role with no loop, which runs at one setting."""
    setting = Annotated[float, (in_unit if role.unit else bare_or)(role.unit)]
    return section_with(InstrumentTable, {"setting": (setting, ...)})


@dataclass(frozen=True)
class RoleCheck(PlainValidator):
    """Its `kinds` tell a form which models a table may name, and which keys it has."""

    kinds: tuple[tuple[Role, type[Section]], ...] = ()


def for_role(role: Role, base: type[Section] = InstrumentTable) -> PlainValidator:
    """Check a table against `base`, with the keys of the driver that it names added."""
    driver_role = role.driver_role.name

    def check(table: Any) -> Section:
        known = [*models(driver_role), *[MANUAL] * role.by_hand]
        if not isinstance(table, dict) or "model" not in table:
            raise InputError(f"this must be a table with a model: {', '.join(known)}")
        by_folded = {name.casefold(): name for name in known}
        model = by_folded.get(str(table["model"]).strip().casefold())
        if model is None:
            raise InputError(
                f"the model '{table['model']}' is not known; {suggest(str(table['model']), known)}"
            )
        try:
            options = {} if model == MANUAL else driver_options(driver_class(driver_role, model))
        except (ImportError, AttributeError) as error:
            raise InputError(f"the driver for '{model}' cannot be loaded: {error}") from None
        return section_with(base, options).model_validate({**table, "model": model})

    return RoleCheck(check, kinds=((role, base),))
