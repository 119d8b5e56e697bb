"""The specimen with no rig around it, and so with no noise, drift or sensor error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from sim_hardware.physics.collector import LONGEST_STEP, Collector
from sim_hardware.physics.infrared import LAMP_GLASS, radiated
from sim_hardware.physics.plant import WIND, PlantDesign
from sim_hardware.physics.specimens import Surroundings


@dataclass(frozen=True)
class Conditions:
    t_in: float
    t_amb: float
    irradiance: float  # in the collector's plane
    mass_flow: float
    incidence: float = 0.0
    boosters: float = 0.0
    diffuse: float = 0.0  # the part of the irradiance that is
    wind: float = WIND
    long_wave: float | None = None  # W/m²; by default the room's, or a sky as warm as the air
    incidence_longitudinal: float = 0.0
    incidence_transversal: float = 0.0

    @property
    def bearing(self) -> float:
        along, across = (
            math.tan(math.radians(angle))
            for angle in (self.incidence_longitudinal, self.incidence_transversal)
        )
        return math.degrees(math.atan2(across, along))


@dataclass(frozen=True)
class State:
    """`heat` is what the balance leaves for the fluid, and is not taken from the outlet."""

    t_out: float
    excess: float  # Tm − Ta
    capacity_rate: float  # ṁ·cp/A, in W/(m²K)
    heat: float  # W/m²: absorbed, less lost, less stored


def steady_state(design: PlantDesign, conditions: Conditions) -> State:
    collector = _settled(design, conditions)
    return _state(collector, _surroundings(design, conditions, collector))


def steady_outlet(design: PlantDesign, conditions: Conditions) -> float:
    return _settled(design, conditions).t_out


def net_long_wave(design: PlantDesign, at: Conditions) -> float:
    if at.long_wave is not None:
        return at.long_wave - radiated(at.t_amb)
    return 0.0 if design.outdoors else LAMP_GLASS * at.irradiance


def absorbed(design: PlantDesign, conditions: Conditions) -> float:
    """Return W/m² taken up by the plate."""
    collector = Collector(design.specimen, conditions.t_in)
    return collector.absorbed(_surroundings(design, conditions, collector))


def decay(design: PlantDesign, lit: Conditions, then: Conditions) -> Iterator[State]:
    """Yield the steady state in the light, and one for each LONGEST_STEP after, without end."""
    collector = _settled(design, lit)
    yield _state(collector, _surroundings(design, lit, collector))
    while True:
        around, stored = _surroundings(design, then, collector), collector.stored
        collector.advance(LONGEST_STEP, around)
        yield _state(collector, around, (collector.stored - stored) / LONGEST_STEP)


def _state(collector: Collector, around: Surroundings, storing: float = 0.0) -> State:
    t_mean = (around.t_in + collector.t_out) / 2
    heat = collector.absorbed(around) - collector.lost(around) - storing
    heat -= collector.generated(around)
    return State(collector.t_out, t_mean - around.t_amb, around.capacity_rate, heat)


def _settled(design: PlantDesign, conditions: Conditions) -> Collector:
    collector = Collector(design.specimen, conditions.t_in)
    for _ in range(12):  # conductances and cp both depend on the answer
        collector.step(math.inf, _surroundings(design, conditions, collector))
    return collector


def _surroundings(design: PlantDesign, at: Conditions, collector: Collector) -> Surroundings:
    heat_capacity = float(design.fluid.heat_capacity((at.t_in + collector.t_out) / 2))
    return Surroundings(
        at.t_in,
        at.t_amb,
        at.wind,
        at.mass_flow * heat_capacity / design.area,
        at.irradiance - at.diffuse,
        math.cos(math.radians(at.incidence)),
        design.mirrors if at.boosters else None,
        at.diffuse,
        net_long_wave(design, at),
        bearing=at.bearing,
    )
