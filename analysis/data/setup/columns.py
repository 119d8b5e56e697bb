"""The `[channels]` section of a setup: which column of a log holds what."""

from abc import abstractmethod
from collections.abc import Mapping, Set
from functools import cache, partial
from itertools import combinations
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import (
    Field,
    PlainValidator,
    StrictBool,
    StrictFloat,
    field_validator,
    model_validator,
)

from analysis.base.errors import InputError
from analysis.base.quantities import parse_flow
from analysis.base.toml import Section, one_of, section_with
from analysis.base.units import conversion, convertible, parse_quantity, split_quantity
from analysis.data.channels import (
    CHANNELS,
    FLOWS,
    FLUID_TEMPERATURES,
    HEAT,
    SHARE,
    Channel,
    can_name_a_channel,
    channel_named,
    is_misspelt,
)

TOO_FEW_TEMPERATURES = (
    "give at least two of t_in, t_out, t_mean and t_rise; or one, with efficiency or power"
)
_ONE_FLOW = (
    "give one of mass_flow and volume_flow. If it was read only once, write "
    'volume_flow = { value = "2.4 L/min" } or the like'
)


def _column_key(key: object) -> str | int:
    if (isinstance(key, str) and key.strip()) or (type(key) is int and key >= 1):
        return key
    raise InputError("give the column's name in quotes, or its number counted from 1")


ColumnKey = Annotated[str | int, PlainValidator(_column_key)]
MeterPlace = Annotated[str, one_of("inlet", "outlet")]


class Column(Section):
    """The value is gain·cell + offset, in `unit`, or else in the unit that the file gives."""

    column: ColumnKey
    unit: str | None = None
    gain: StrictFloat = 1.0
    offset: StrictFloat = 0.0

    @field_validator("gain")
    @classmethod
    def _check_gain(cls, gain: float) -> float:
        if gain == 0:
            raise InputError("a gain of 0 would ignore the column")
        return gain

    @property
    def scaled(self) -> bool:
        return (self.gain, self.offset) != (1, 0)


class FlowColumn(Column):
    at: MeterPlace = "inlet"


class BeamColumn(Column):
    normal: StrictBool = False  # the direct normal irradiance, and not that in the plane


class Constant(Section):
    """A channel that was read once, or that the user vouches for."""

    value: str | StrictFloat | StrictBool
    at: MeterPlace = "inlet"

    @property
    def unit(self) -> str | None:
        return split_quantity(self.value, "kg/s")[1] if isinstance(self.value, str) else None

    def in_si(self, channel: Channel, area: float) -> float:
        if channel.name == "mass_flow":
            _refuse_volume_flow(self.unit)
            return parse_flow(self.value).mass_flow(area)
        if not isinstance(self.value, str) and channel.unit in ("", "deg", SHARE):
            return float(self.value)
        if channel.is_flag:
            raise InputError("this channel is 0 or 1, and takes no unit")
        return parse_quantity(self.value, channel.unit)


class TimeColumn(Column):
    """With a unit, a count such as elapsed time; without, dates and times."""

    columns: Annotated[list[ColumnKey], Field(min_length=1)] | None = None  # in place of `column`
    date: ColumnKey | None = None  # where the date has a column of its own
    timezone: str | None = None
    format: str | None = None
    restarts: StrictBool = False  # a count that falls back goes on from where it was

    @property
    def zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.timezone) if self.timezone else None

    @property
    def keys(self) -> list[str | int]:
        return self.columns or [key for key in (self.date, self.column) if key]

    @model_validator(mode="before")
    @classmethod
    def _name_it_by_its_last_column(cls, table: object) -> object:
        if not (isinstance(table, Mapping) and isinstance(keys := table.get("columns"), list)):
            return table
        if "column" in table or "date" in table:
            raise InputError("columns takes the place of column and date: remove those")
        return {**table, "column": keys[-1] if keys else 1}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.columns and not self.format:
            raise InputError(
                'give a format with a field for each of the columns, such as "%Y %j %H%M"'
            )
        if self.unit is not None:
            conversion(self.unit, "s")
            if self.format or self.date:
                raise InputError("a unit means a count of time: remove format and date")
        elif self.scaled:
            raise InputError("gain and offset are for elapsed time, which needs a unit")
        if self.timezone is not None:
            try:
                ZoneInfo(self.timezone)
            except (ZoneInfoNotFoundError, ValueError, OSError):
                raise InputError(
                    f"the timezone '{self.timezone}' is not known; use a name such as UTC, "
                    "Europe/Vienna, or Etc/GMT-1 for one hour east with no summer time"
                ) from None
        return self


class ChannelMap(Section):
    """Which column holds each of the channels that `units` names."""

    time: TimeColumn | None = None

    @property
    @abstractmethod
    def units(self) -> dict[str, str]:
        """The unit that each is converted to. With none, it is taken as it is."""

    @property
    def readings(self) -> dict[str, Column]:
        """Every channel that has a column, but time."""
        sources = {name: getattr(self, name, None) for name in self.units}
        return {name: column for name, column in sources.items() if isinstance(column, Column)}

    @property
    def keys(self) -> list[str | int]:
        """Every column that is named."""
        time = self.time.keys if self.time else []
        return [*(column.column for column in self.readings.values()), *time]


class Columns(ChannelMap):
    """`columns_of` adds a key for each other channel."""

    @property
    def channels(self) -> dict[str, Channel]:
        """Every mapped channel but time, in the order of the table."""
        mapped = {name: column for name, column in self if column and name != "time"}
        names = [name for name in dict.fromkeys([*CHANNELS, *mapped]) if name in mapped]
        return {name: channel_named(name, mapped[name].unit or "") for name in names}

    @property
    def constants(self) -> dict[str, Constant]:
        return {name: source for name, source in self if isinstance(source, Constant)}

    @property
    def units(self) -> dict[str, str]:
        return {name: _unit_to_read(name, c.unit) for name, c in self if c and name != "time"}

    @property
    def meter_at(self) -> str:
        return str(getattr(getattr(self, "volume_flow", None), "at", "inlet"))

    def __reduce__(self) -> tuple[Any, ...]:
        """Its class is made at run time, so pickle cannot find that by its name."""
        return checked_columns, ({name: column for name, column in self if column},)

    @model_validator(mode="after")
    def _check_complete(self) -> Self:
        given, readings = self.channels.keys(), self.readings
        if not readings:
            raise InputError("at least one channel must name a column")
        if len(given & set(FLOWS)) > 1:
            raise InputError(_ONE_FLOW)
        if (lack := lack_for_heat(given)) and not serves_without_heat(given):
            raise InputError(lack)
        temperatures = [name for name in (*FLUID_TEMPERATURES, "t_amb") if name in readings]
        for one, other in combinations(temperatures, 2):
            may_be_open_loop = (one, other) == ("t_in", "t_amb")  # the setup knows the fluid
            if readings[one].column == readings[other].column and not may_be_open_loop:
                raise InputError(f"{one} and {other} name the same column")
        return self


def lack_for_heat(given: Set[str]) -> str:
    """Say what these channels lack to give an efficiency, if they lack anything."""
    if given & set(HEAT):
        if not given & {"t_in", "t_out", "t_mean"}:
            return "give t_in or t_mean: the temperature that each heat belongs to"
    elif not (given & {"t_out", "t_rise"} or given >= {"t_in", "t_mean"}):
        return TOO_FEW_TEMPERATURES
    if not given & {"irradiance", "beam"}:
        return "give irradiance, or both beam and diffuse"
    if not given & {*FLOWS, *HEAT}:
        return _ONE_FLOW
    return "" if "t_amb" in given else "give t_amb"


def is_of_a_dry_collector(given: Set[str]) -> bool:
    """A plate in the light, with no sign of a fluid or a load that would cool it."""
    cooling = {*FLUID_TEMPERATURES, *FLOWS, *HEAT, "electrical_power"}
    return (
        bool(given >= {"t_plate", "t_amb"} and given & {"irradiance", "beam"})
        and not given & cooling
    )


def serves_without_heat(given: Set[str]) -> bool:
    """They give a pressure drop, a stagnation temperature, or an electrical efficiency."""
    has_light, has_flow = given & {"irradiance", "beam"}, given & set(FLOWS)
    has_cells = "electrical_power" in given and given & {"t_plate", "t_in", "t_out", "t_mean"}
    return bool(
        ("pressure_drop" in given and has_flow)
        or (has_cells and has_light)
        or is_of_a_dry_collector(given - set(FLOWS))
    )


def checked_columns(table: object) -> Columns:
    """A key that is not in the table of channels names one of the user's own."""
    given = list(map(str, table)) if isinstance(table, Mapping) else []
    made_up = (name for name in given if can_name_a_channel(name) and not is_misspelt(name, given))
    names = dict.fromkeys([*CHANNELS, *made_up])
    return columns_of(*names, needs_air=not serves_without_heat(set(given))).model_validate(table)


@cache
def columns_of(*names: str, needs_air: bool = True) -> type[Columns]:
    def key(name: str) -> tuple[Any, Any]:
        kind = FlowColumn if name in FLOWS else BeamColumn if name == "beam" else Column
        check = PlainValidator(partial(_source, name, kind))
        return Annotated[kind | Constant, check], ... if name == "t_amb" and needs_air else None

    return section_with(Columns, {name: key(name) for name in names})


def _source(name: str, kind: type[Column], table: object) -> Column | Constant:
    if not (isinstance(table, Constant) or (isinstance(table, Mapping) and "value" in table)):
        return _check_unit(channel_named(name), kind.model_validate(table))
    if isinstance(table, Mapping) and table.keys() & {"column", "unit"}:
        raise InputError('a constant has no column, and its unit is in its value, as in "3 m/s"')
    constant = Constant.model_validate(table)
    constant.in_si(channel_named(name, constant.unit or ""), area=1.0)
    return constant


def _unit_to_read(name: str, stated: str | None) -> str:
    """A power may be the collector's, or that of each m². A temperature may be in ohms."""
    if channel_named(name).unit == "degC" and stated and convertible(stated, "ohm"):
        return "ohm"
    is_per_area = name == "power" and stated and convertible(stated, "W/m^2")
    return "W/m^2" if is_per_area else channel_named(name).unit


def _refuse_volume_flow(unit: str | None) -> None:
    if unit and convertible(unit, "m^3/s"):
        raise InputError(f"{unit} is a volume flow. Use volume_flow, or give kg/s")


def _check_unit(channel: Channel, column: Column) -> Column:
    if channel.name == "mass_flow":
        _refuse_volume_flow(column.unit)
    if channel.unit not in ("", SHARE) and column.unit is None and column.scaled:
        example = channel.unit.replace("delta_degC", "K")
        raise InputError(f'add the unit, such as unit = "{example}"')
    if channel.unit and column.unit is not None:
        conversion(column.unit, _unit_to_read(channel.name, column.unit))
    elif channel.is_flag and column.unit:
        raise InputError("this channel is 0 or 1, and takes no unit")
    return column
