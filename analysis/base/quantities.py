"""Field types for TOML files: each takes text with a unit and holds a plain number."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator

from analysis.base.errors import InputError
from analysis.base.units import conversion, convertible, parse_quantity, split_quantity

T = TypeVar("T")


@dataclass(frozen=True)
class InUnit(BeforeValidator):
    unit: str = ""  # for a form to show


def in_unit(unit: str) -> BeforeValidator:
    return InUnit(lambda text: parse_quantity(text, unit), unit=unit)


def bare_or(unit: str, scale: float = 1.0) -> BeforeValidator:
    def number(value: object) -> object:
        return parse_quantity(value, unit) * scale if isinstance(value, str | bool) else value

    return BeforeValidator(number)


def within(low: float, high: float, unit: str, scale: float = 1.0) -> BeforeValidator:
    """The range is in `unit`, as a user thinks of it. `scale` then takes the value to SI."""

    def number(text: object) -> float:
        value = parse_quantity(text, unit)
        if not low <= round(value, 9) <= high:
            shown = unit.replace("delta_degC", "K")
            raise InputError(f"this must lie between {low:g} and {high:g} {shown}, and is {text}")
        return value * scale

    return BeforeValidator(number)


@dataclass(frozen=True)
class Flow:
    """A mass flow as the user gave it: in kg/s, or in kg/s for each m² of collector."""

    value: float
    per_area: bool

    def mass_flow(self, area: float) -> float:
        return self.value * area if self.per_area else self.value


def flow_in(units: Iterable[str], text: object, expected: str) -> tuple[float, str]:
    """Return a flow in the first of `units` that suits it, and that unit."""
    number, unit = split_quantity(text, "kg/s")
    if number <= 0:
        raise InputError("a flow must be above zero")
    for target in units:
        if convertible(unit, target):
            return conversion(unit, target)(number), target
    raise InputError(f"the unit '{unit}' is not a {expected}")


def parse_flow(text: object) -> Flow:
    value, unit = flow_in(
        ("kg/s", "kg/(s*m^2)"), text, "mass flow: use one like kg/s or kg/(s*m^2)"
    )
    return Flow(value, per_area=unit != "kg/s")


Angle = Annotated[float, bare_or("deg")]
Fraction = Annotated[float, bare_or("%", 0.01)]
Area = Annotated[float, in_unit("m^2"), Field(gt=0)]
Length = Annotated[float, in_unit("m"), Field(gt=0)]
Duration = Annotated[float, in_unit("s"), Field(gt=0)]
Irradiance = Annotated[float, in_unit("W/m^2"), Field(gt=0)]
Pressure = Annotated[float, within(0.5, 200, "bar", 1e5)]  # absolute
Speed = Annotated[float, in_unit("m/s"), Field(ge=0)]
Temperature = Annotated[float, in_unit("degC"), Field(gt=-273.15)]
TemperatureDifference = Annotated[float, in_unit("delta_degC")]
Drift = Annotated[float, in_unit("K/s"), Field(gt=0)]
KFactor = Annotated[float, in_unit("1/m^3"), Field(gt=0)]
MassFlow = Annotated[Flow, PlainValidator(parse_flow)]
OneOrMore = Annotated[
    list[T], BeforeValidator(lambda v: v if isinstance(v, list) else [v]), Field(min_length=1)
]
