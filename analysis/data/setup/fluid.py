"""The `[fluid]` section of a setup or test file."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, ValidationInfo, field_validator, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import Fraction, Pressure
from analysis.base.toml import Section
from analysis.base.units import conversion
from analysis.physics.fluids.coolprop import ATMOSPHERE, named_fluid
from analysis.physics.fluids.moist_air import Air
from analysis.physics.fluids.properties import Fluid, Property

# Each property's unit, and a span that holds every heat-transfer fluid from air to molten salt.
_PROPERTIES = {
    "density": ("kg/m^3", 0.1, 3000),
    "heat_capacity": ("J/(kg*K)", 500, 6000),
    "viscosity": ("Pa*s", 1e-6, 100),
    "conductivity": ("W/(m*K)", 0.005, 100),
}
_DENSEST_GAS = 20.0  # kg/m³


class PropertyTable(Section):
    unit: str
    temperature: Annotated[list[float], Field(min_length=2)]  # °C
    values: list[PositiveFloat]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.values) != len(self.temperature):
            raise InputError(f"{len(self.temperature)} temperatures but {len(self.values)} values")
        if len(set(self.temperature)) < len(self.temperature):
            raise InputError("a temperature is listed twice")
        return self

    def in_si(self, name: str) -> Property:
        to_si = conversion(self.unit, _PROPERTIES[name][0])
        pairs = sorted(zip(self.temperature, self.values, strict=True))
        return Property([t for t, _ in pairs], [to_si(value) for _, value in pairs])


class FluidSpec(Section):
    name: str
    mass_fraction: Annotated[Fraction, Field(ge=0, le=1)] | None = None
    pressure: Pressure | None = None  # of a gas, where no barometer was logged
    density: PropertyTable | None = None
    heat_capacity: PropertyTable | None = None
    viscosity: PropertyTable | None = None
    conductivity: PropertyTable | None = None

    @field_validator(*_PROPERTIES)
    @classmethod
    def _check_values(cls, table: PropertyTable, info: ValidationInfo) -> PropertyTable:
        name = str(info.field_name)
        unit, low, high = _PROPERTIES[name]
        for value in table.in_si(name).values:
            if not low <= value <= high:
                raise InputError(
                    f"no fluid has {value:g} {unit}; is the unit '{table.unit}' right?"
                )
        return table

    @model_validator(mode="after")
    def _check_name(self) -> Self:
        if not is_gas(load_fluid(self)) and self.pressure:
            raise InputError("pressure is for a gas, such as air; remove it")
        return self

    @property
    def is_air(self) -> bool:
        return self.name.strip().casefold() == "air"


def at_pressure(fluid: Fluid, spec: FluidSpec, pressure: float) -> Fluid:
    """CoolProp gives a gas's density at sea level. The user's own table is taken as it is."""
    if not is_tabulated_at_sea_level(fluid, spec):
        return fluid
    assert fluid.density is not None
    share = pressure / ATMOSPHERE
    thinner = replace(fluid.density, values=[share * value for value in fluid.density.values])
    return replace(fluid, density=thinner)


def as_air(fluid: Fluid, spec: FluidSpec, pressure: float = ATMOSPHERE) -> Air:
    tables = {name: getattr(fluid, name) for name in _PROPERTIES}
    return Air(
        fluid.name,
        **tables,
        pressure=pressure,
        has_own_heat_capacity=spec.heat_capacity is not None,
        has_own_density=spec.density is not None,
    )


def is_tabulated_at_sea_level(fluid: Fluid, spec: FluidSpec) -> bool:
    return is_gas(fluid) and not spec.density


def is_gas(fluid: Fluid) -> bool:
    return bool(fluid.density and max(fluid.density.values) < _DENSEST_GAS)


def load_fluid(spec: FluidSpec) -> Fluid:
    """With a heat capacity table the name is only a label; else tables replace CoolProp's."""
    tables = {name: table.in_si(name) for name in _PROPERTIES if (table := getattr(spec, name))}
    if spec.heat_capacity:
        return Fluid(spec.name, **tables)
    return replace(named_fluid(spec.name, spec.mass_fraction), **tables)
