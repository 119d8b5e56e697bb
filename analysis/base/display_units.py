"""Showing SI values in the units that the reader asked for."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NoReturn, Protocol, TypeVar

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.restating import restated
from analysis.base.units import conversion

Number = TypeVar("Number", float, Floats)


@dataclass(frozen=True)
class DisplayUnit:
    """A unit that is `size` SI units, and whose zero lies at `zero` in SI."""

    label: str
    size: float = 1.0
    zero: float = 0.0

    def of(self, value: Number) -> Number:
        return (value - self.zero) / self.size

    def in_si(self, value: float) -> float:
        return value * self.size + self.zero


# For each SI unit's label: its name in Pint, and then the label and name of the US one.
_FLUX = "Btu_it/(h*ft^2)"
_US = {
    "°C": ("degC", "°F", "degF"),
    "K": ("delta_degC", "°F", "delta_degF"),
    "K/min": ("K/min", "°F/min", "delta_degF/min"),
    "m": ("m", "ft", "ft"),
    "m²": ("m^2", "ft²", "ft^2"),
    "kg/s": ("kg/s", "lb/h", "lb/h"),
    "m³/s": ("m^3/s", "gal/min", "gallon/min"),
    "m/s": ("m/s", "mph", "mph"),
    "W": ("W", "Btu/h", "Btu_it/h"),
    "W/m": ("W/m", "Btu/(h·ft)", f"{_FLUX}*ft"),
    "kWh": ("kWh", "Btu", "Btu_it"),
    "kWh sold": ("kWh", "million Btu", "MBtu_it"),
    "kWh/m²": ("kWh/m^2", "kBtu/ft²", "kBtu_it/ft^2"),
    "m³": ("m^3", "ft³", "ft^3"),
    "W/m²": ("W/m^2", "Btu/(h·ft²)", _FLUX),
    "W/(m²K)": ("W/(m^2*K)", "Btu/(h·ft²·°F)", f"{_FLUX}/delta_degF"),
    "W/(m²K²)": ("W/(m^2*K^2)", "Btu/(h·ft²·°F²)", f"{_FLUX}/delta_degF^2"),
    "W/(m²K⁴)": ("W/(m^2*K^4)", "10⁻⁹ Btu/(h·ft²·°F⁴)", f"n{_FLUX}/delta_degF^4"),
    "J/(m³K)": ("J/(m^3*K)", "Btu/(h·ft²·°F·mph)", f"{_FLUX}/(delta_degF*mph)"),
    "s/m": ("s/m", "1/mph", "1/mph"),
    "1/K": ("1/K", "%/°F", "percent/delta_degF"),
    "Pa": ("Pa", "inH₂O", "inH2O"),
    "Pa·s/kg": ("Pa*s/kg", "inH₂O/(lb/s)", "inH2O*s/lb"),
    "Pa·s²/kg²": ("Pa*s^2/kg^2", "inH₂O/(lb/s)²", "inH2O*s^2/lb^2"),
    "m²K/W": ("m^2*K/W", "h·ft²·°F/Btu", "h*ft^2*delta_degF/Btu_it"),
    "J/(m²K)": ("J/(m^2*K)", "Btu/(ft²·°F)", "Btu_it/(ft^2*delta_degF)"),
    "kJ/(m²K)": ("kJ/(m^2*K)", "Btu/(ft²·°F)", "Btu_it/(ft^2*delta_degF)"),
    "kJ/K": ("kJ/K", "Btu/°F", "Btu_it/delta_degF"),
    "J/(kg·K)": ("J/(kg*K)", "Btu/(lb·°F)", "Btu_it/(lb*delta_degF)"),
    "%/K": ("percent/K", "%/°F", "percent/delta_degF"),
    "K/s": ("K/s", "°F/s", "delta_degF/s"),
    "mm": ("mm", "in", "inch"),
    "kg": ("kg", "lb", "lb"),
    "kg/h": ("kg/h", "lb/h", "lb/h"),
    "kg/(s·m²)": ("kg/(s*m^2)", "lb/(h·ft²)", "lb/(h*ft^2)"),
    "kg/m³": ("kg/m^3", "lb/ft³", "lb/ft^3"),
    "L/min": ("L/min", "gal/min", "gallon/min"),
    "kPa": ("kPa", "psi", "psi"),
    "bar": ("bar", "psi", "psi"),
    "Pa absolute": ("Pa", "psia", "psi"),
    "m³/s of air": ("m^3/s", "cfm", "ft^3/min"),
}
_IN_MESSAGES = tuple(label for label in _US if " " not in label)
_SI = {
    "1/K": DisplayUnit("%/K", 0.01),
    "J/(m²K)": DisplayUnit("kJ/(m²K)", 1000.0),
    "W/(m²K⁴)": DisplayUnit("10⁻⁹ W/(m²K⁴)", 1e-9),
    "kWh sold": DisplayUnit("kWh"),
    "Pa absolute": DisplayUnit("Pa"),
    "m³/s of air": DisplayUnit("m³/s"),
}


class Uncertain(Protocol):
    """An `Estimate`."""

    @property
    def value(self) -> float: ...
    @property
    def u95(self) -> float: ...
    @property
    def unit(self) -> str: ...


class Units(StrEnum):
    SI = "si"
    US = "us"

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError(f'The units \'{value}\' are not known; use "si" or "us".')

    def display(self, si_unit: str) -> DisplayUnit:
        if self is Units.SI or si_unit not in _US:
            return _SI.get(si_unit, DisplayUnit(si_unit))
        si_name, label, us_name = _US[si_unit]
        to_si = conversion(us_name, si_name)
        return DisplayUnit(label, to_si.scale, to_si.offset)

    def text(self, value: float, si_unit: str, form: str = ".4g") -> str:
        unit = self.display(si_unit)
        return f"{unit.of(value):{form}} {unit.label}".strip()

    def converted(self, text: str) -> str:
        """Restate each quantity of a message that was written in SI, to a like precision.

        °C is a temperature, and K a difference. Paths and text in quotes stay as they are.
        """
        return text if self is Units.SI else restated(text, _IN_MESSAGES, self.display)

    def prepare(self) -> None:
        """Work out every conversion now, so that none holds up a running test."""
        for si_unit in _US:
            self.display(si_unit)

    def label(self, si_unit: str) -> str:
        return self.display(si_unit).label

    def interval(self, estimate: Uncertain) -> str:
        """Return "value ± u95", with no unit."""
        value = self.rounded_like(estimate, estimate.value)
        above_zero = self.display(estimate.unit).zero + estimate.u95  # an interval has no offset
        return f"{value} ± {self.rounded_like(estimate, above_zero)}" if estimate.u95 else value

    def rounded_like(self, estimate: Uncertain, value: float) -> str:
        """Round a value as the estimate is: to two digits of its interval, and five of its own."""
        unit = self.display(estimate.unit)
        u95, magnitude = estimate.u95 / unit.size, max(abs(unit.of(estimate.value)), 0.1)
        most = 4 - math.floor(math.log10(magnitude))
        decimals = 1 - math.floor(math.log10(u95)) if 0 < u95 < math.inf else most - 1
        return f"{unit.of(value):z.{max(0, min(decimals, most))}f}"
