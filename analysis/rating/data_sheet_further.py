"""A data sheet's tables for electricity, pressure drop and stagnation."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from analysis.base.errors import InputError
from analysis.base.quantities import Fraction, Temperature, bare_or, in_unit
from analysis.base.toml import Section

_STANDARD_IRRADIANCE = 1000.0  # W/m²
_MOST_EFFICIENCY = 0.5
_STEEPEST = -0.01  # 1/K
_Stagnation = Annotated[Temperature, Field(gt=30, le=1000)]


class ElectricalSheet(Section):
    efficiency: Annotated[Fraction, Field(gt=0, le=_MOST_EFFICIENCY)] | None = None
    power: Annotated[float, in_unit("W"), Field(gt=0)] | None = None  # at 1000 W/m² and 25 °C
    temperature_coefficient: Annotated[float, bare_or("1/K")] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.efficiency is None) == (self.power is None):
            raise InputError("give one of efficiency and power")
        if not _STEEPEST <= (self.temperature_coefficient or 0.0) <= 0:
            raise InputError('temperature_coefficient is negative, as in -0.0041 or "-0.41 %/K"')
        return self

    def efficiency_on(self, area: float) -> float:
        efficiency = self.efficiency or (self.power or 0.0) / (_STANDARD_IRRADIANCE * area)
        if efficiency > _MOST_EFFICIENCY:
            raise InputError("electrical.power is more than cells give on this area")
        return efficiency


class PressureDropSheet(Section):
    """Δp = a·ṁ + b·ṁ², in Pa and kg/s."""

    a: Annotated[float, bare_or("Pa*s/kg"), Field(ge=0)] = 0.0
    b: Annotated[float, bare_or("Pa*s^2/kg^2"), Field(ge=0)] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.a or self.b):
            raise InputError("give a, b or both")
        return self


class StagnationSheet(Section):
    measured: _Stagnation | None = None
    estimated: _Stagnation | None = None
