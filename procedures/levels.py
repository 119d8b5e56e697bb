"""Levels as a test file gives them."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator, Field, PlainValidator

from analysis.base.errors import InputError, suggest
from analysis.base.quantities import Angle, flow_in
from analysis.base.units import parse_quantity
from procedures.run import Run, follow_air

ANGLE_SETS = {
    "ashrae": [30.0, 45.0, 60.0],
    "simon": [41.5, 57.5, 65.2],
    "tubes": [20.0, 40.0, 60.0],
}
_FLOW_UNITS = {
    "kg/s": (False, False),
    "kg/(s*m^2)": (True, False),
    "m^3/s": (False, True),
    "m^3/(s*m^2)": (True, True),
}


@dataclass(frozen=True)
class InletLevel:
    """A temperature in °C, or kelvin above the air."""

    value: float
    above_ambient: bool

    def at(self, ambient: float) -> float:
        return self.value + ambient if self.above_ambient else self.value

    def __str__(self) -> str:
        if not self.above_ambient:
            return f"{self.value:.1f} °C"
        sign = "-" if self.value < 0 else "+"
        return f"ambient {sign} {abs(self.value):.3g} K" if self.value else "ambient"


AMBIENT = InletLevel(0.0, above_ambient=True)


@dataclass(frozen=True)
class FlowLevel:
    value: float  # in SI
    per_area: bool
    by_volume: bool = False


def set_inlet(run: Run, inlet: InletLevel) -> None:
    if inlet.above_ambient:
        follow_air(run, inlet.value)
    else:
        run.set(t_in=inlet.value)


def _inlet_level(text: object) -> InletLevel:
    relative = re.fullmatch(r"(?i)\s*ambient\s*(?:([-+])(.*))?", str(text))
    if relative is None:
        value = parse_quantity(text, "degC")
        if value < -60:
            raise InputError(f"'{text}' is {value:.0f} °C; for a rise, write \"ambient + {text}\"")
        return InletLevel(value, above_ambient=False)
    sign, amount = relative.groups()
    return (
        InletLevel(parse_quantity(sign + amount.strip(), "delta_degC"), True) if sign else AMBIENT
    )


def _flow_level(text: object) -> FlowLevel:
    value, unit = flow_in(_FLOW_UNITS, text, "flow: use one like kg/s, kg/(s*m^2), L/min or gpm")
    return FlowLevel(value, *_FLOW_UNITS[unit])


def _angle_set(angles: object) -> object:
    if not isinstance(angles, str):
        return angles
    if angles.casefold() not in ANGLE_SETS:
        raise InputError(f"give a list of angles, or a set's name; {suggest(angles, ANGLE_SETS)}")
    return ANGLE_SETS[angles.casefold()]


AnyFlow = Annotated[FlowLevel, PlainValidator(_flow_level)]
Inlet = Annotated[InletLevel, PlainValidator(_inlet_level)]
Angles = Annotated[list[Angle], BeforeValidator(_angle_set), Field(min_length=1)]
