"""The pressure that the fluid loses in the collector: along its risers, and at its ports."""

import math
from dataclasses import dataclass

from analysis.physics.fluids import Fluid

_LIGHTEST_LIQUID = 100.0  # kg/m³


@dataclass(frozen=True)
class Passages:
    risers: float  # for each m² of collector
    diameter: float  # m
    length: float  # m
    port: float  # m² of cross-section, for each m² of collector
    port_loss: float  # velocity heads, of both ports and the headers


_FOR_LIQUID = Passages(risers=4.0, diameter=0.008, length=2.0, port=1.2e-4, port_loss=5.0)
_FOR_GAS = Passages(risers=25.0, diameter=0.025, length=2.0, port=0.004, port_loss=3.0)


def friction_and_ports(
    fluid: Fluid, area: float, mass_flow: float, temperature: float
) -> tuple[float, float]:
    """Return Pa lost by Hagen and Poiseuille's law, and Pa lost as velocity heads."""
    density = float(fluid.density.held(temperature)) if fluid.density else 1000.0
    viscosity = float(fluid.viscosity.held(temperature)) if fluid.viscosity else 1e-3
    passages = _FOR_LIQUID if density > _LIGHTEST_LIQUID else _FOR_GAS
    volume = mass_flow / (density * area)
    in_riser = volume / (passages.risers * math.pi * passages.diameter**2 / 4)
    friction = 32 * viscosity * passages.length * in_riser / passages.diameter**2
    return friction, passages.port_loss * density * (volume / passages.port) ** 2 / 2
