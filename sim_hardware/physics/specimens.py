"""The collectors that can stand on the simulated rig. Everything is per m² of collector."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim_hardware.physics.cells import Cells
from sim_hardware.physics.tubes import Tubes

Profile = NDArray[np.float64]  # one value for each segment

STEFAN_BOLTZMANN, KELVIN = 5.670374e-8, 273.15


@dataclass(frozen=True)
class Mirrors:
    aperture_ratio: float = 2.12
    angle: float = 62.0  # degrees
    reflectivity: float = 0.62


class Surroundings(NamedTuple):
    t_in: float
    t_amb: float
    wind: float
    capacity_rate: float  # ṁ·cp/A, in W/(m²K)
    irradiance: float  # of the direct beam, in the collector's plane
    cos_incidence: float = 1.0
    mirrors: Mirrors | None = None
    diffuse: float = 0.0
    net_long_wave: float = 0.0  # W/m² beyond what surroundings as warm as the air would give
    bearing: float = 0.0  # of the beam in the collector's plane, in degrees from along the tubes


@dataclass(frozen=True)
class Cover:
    """A sheet over the plate, and the gap beneath it."""

    heat_capacity: float  # J/(m²K)
    convection: float  # W/(m²K), across the gap
    emittance: float  # of the gap's two faces together


@dataclass(frozen=True)
class Specimen:
    tau_alpha: float  # absorbed share of the light, at normal incidence
    b0: float | None  # of a flat cover
    plate_to_fluid: float  # W/(m²K)
    back_loss: float  # W/(m²K), with the edges
    fluid_capacity: float  # J/(m²K), with the tubes
    plate_capacity: float
    covers: tuple[Cover, ...]  # from the plate outwards
    outer_emittance: float = 0.88
    cells: Cells | None = None
    tubes: Tubes | None = None  # whose optics take the place of b0

    @property
    def kd(self) -> float:
        """The mean of K over an even sky."""
        return self.tubes.kd if self.tubes else 1 / (1 + (self.b0 or 0.0))

    @property
    def long_wave_absorptance(self) -> float:
        """Of the plate. A cover is taken to hide the sky and the lamps' glass altogether."""
        return 0.0 if self.covers else self.outer_emittance

    @property
    def capacities(self) -> list[float]:
        """Of each layer, from the fluid outwards."""
        covers = (cover.heat_capacity for cover in self.covers)
        return [self.fluid_capacity, self.plate_capacity, *covers]

    def modifier(self, cosine: float) -> float:
        return max(0.0, 1 - (self.b0 or 0.0) * (1 / cosine - 1)) if cosine > 0 else 0.0

    def beam_modifier(self, cosine: float, bearing: float) -> float:
        """A flat cover is alike from every side."""
        return self.tubes.modifier(cosine, bearing) if self.tubes else self.modifier(cosine)

    def conductances(
        self, layers: Sequence[Profile], around: Surroundings
    ) -> list[Profile | float]:
        """Return W/(m²K) from each layer to the next one out."""
        gaps = [(cover.convection, cover.emittance) for cover in self.covers]
        gaps.append((2.8 + 3.0 * around.wind, self.outer_emittance))
        surfaces: list[Profile | float] = [*layers[1:], around.t_amb]
        outward: list[Profile | float] = [self.plate_to_fluid]
        for (convection, emittance), inner, outer in zip(
            gaps, surfaces, surfaces[1:], strict=False
        ):
            mean = (inner + outer) / 2 + KELVIN
            outward.append(convection + 4 * STEFAN_BOLTZMANN * emittance * mean**3)
        return outward


SPECIMENS = {
    # Two covers over a selective plate. Fitted so that Simon's programme gives FR(τα) 0.59,
    # FR·UL 4.5 W/(m²K), a2 0.005 W/(m²K²), and 14.3 kJ/(m²K) by his eq. 6.
    "simon": Specimen(
        tau_alpha=0.6524,
        b0=0.14,
        plate_to_fluid=75.0,
        back_loss=2.114,
        fluid_capacity=2925.0,
        plate_capacity=5850.0,
        covers=(Cover(6000.0, 3.0, 0.227), Cover(6000.0, 3.0, 0.79)),
    ),
    "light": Specimen(0.85, 0.10, 110.0, 0.9, 2200.0, 2600.0, (Cover(5000.0, 3.2, 0.08),)),
    "pvt": Specimen(
        0.82,
        0.12,
        70.0,
        1.0,
        4000.0,
        5000.0,
        (Cover(6000.0, 3.0, 0.75),),
        cells=Cells(0.16, -0.004),
    ),
    "heavy": Specimen(0.76, 0.19, 60.0, 1.2, 26000.0, 16000.0, (Cover(8000.0, 3.0, 0.45),)),
    # The plate stands for absorber, fin and heat pipe, which here works at any slope. The cover is
    # the outer glass, behind a vacuum.
    "tube": Specimen(
        0.54, None, 25.0, 0.45, 1500.0, 14800.0, (Cover(7000.0, 0.0, 0.09),), tubes=Tubes()
    ),
    "unglazed": Specimen(0.92, 0.04, 120.0, 2.0, 9000.0, 5000.0, covers=()),
}
