"""A design as the specimen: fluid and absorber in segments, with the design's own conductances.

Its glazing stores no heat, and its sky is as warm as the air. The design's loss network is too slow
to solve at every step, so it is solved at nodes, as they are first needed, and interpolated.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

import numpy as np

from analysis.design.model import Air, Design
from analysis.physics.fluids import Fluid
from sim_hardware.physics.specimens import Profile, Surroundings

_ANGLES = np.linspace(0, 90, 91)
_EXCESS = np.r_[-60:-10:10, -10:20:2, 20:200:5, 200:901:20].astype(float)  # K over the air
_FLUID = np.arange(-70.0, 651, 5)  # °C
_LEAST_RATE = 0.1  # W/(m²K) of ṁ·cp/A; any slower flow is as laminar as this


class DesignedSpecimen:
    """A collector of any size is alike on each m² of the area that `basis` names."""

    b0 = None  # its modifier follows no such law
    back_loss = 0.0  # which is part of its one loss
    long_wave_absorptance = 0.0  # since its sky is as warm as the air

    def __init__(self, design: Design, fluid: Fluid, basis: str) -> None:
        design.check_fluid(fluid)
        self.design = design = design.under_a_warm_sky()
        self._fluid = fluid
        self._share = share = design.areas["aperture"] / design.area_on(basis)
        self._absorbed = share * design.absorbed(_ANGLES)
        self.tau_alpha = float(self._absorbed[0])
        self.kd = share * design.absorbed_diffuse / self.tau_alpha
        t_usual, air = design.usual_state
        self._u_l = design.loss(t_usual, air).coefficient  # on which a fin hardly depends
        density = fluid.density.held(t_usual) if fluid.density else 1000.0
        held = design.fluid_volume * density * fluid.heat_capacity.held(t_usual)
        self.capacities = [share * float(held[0]), share * design.metal_capacity]
        at = design.conditions
        lightest = float(fluid.density.held(np.array(at.inlet)).min()) if fluid.density else 1000.0
        area = design.area_on(basis)
        self.volume_flow = at.flow.mass_flow(design.areas["gross"]) / area / lightest  # m³/(s·m²)
        self._losses = _between_nodes(self._loss, 10.0, 0.25)
        self._films = _between_nodes(self._film, 0.05)

    def modifier(self, cosine: float) -> float:
        angle = math.degrees(math.acos(min(cosine, 1)))
        return float(np.interp(angle, _ANGLES, self._absorbed)) / self.tau_alpha

    def beam_modifier(self, cosine: float, bearing: float) -> float:
        return self.modifier(cosine)

    def conductances(
        self, layers: Sequence[Profile], around: Surroundings
    ) -> list[Profile | float]:
        fluid, plate = layers
        films = self._films(math.log(max(around.capacity_rate, _LEAST_RATE)))
        losses = self._losses(around.t_amb, math.sqrt(max(around.wind, 0)))
        return [np.interp(fluid, _FLUID, films), np.interp(plate - around.t_amb, _EXCESS, losses)]

    def _loss(self, t_amb: float, root_of_wind: float) -> Profile:
        air = Air(t_amb, root_of_wind**2)
        return self._share * self.design.loss(t_amb + _EXCESS, air).coefficient

    def _film(self, logarithm_of_rate: float) -> Profile:
        rate = math.exp(logarithm_of_rate) * self.design.areas["aperture"] / self._share
        mass_flow = rate / self._fluid.heat_capacity.held(_FLUID)
        found = self.design.to_fluid(self._u_l, _FLUID, mass_flow, self._fluid)
        return np.broadcast_to(self._share * found, _FLUID.shape)


def _between_nodes(function: Callable[..., Profile], *spacings: float) -> Callable[..., Profile]:
    @cache
    def at_node(*nodes: int) -> Profile:
        return function(*(node * spacing for node, spacing in zip(nodes, spacings, strict=True)))

    @cache
    def corners(*lowest: int) -> Profile:
        return np.array([at_node(*nodes) for nodes in product(*((n, n + 1) for n in lowest))])

    def interpolated(*arguments: float) -> Profile:
        lowest, weights = [], [1.0]
        for argument, spacing in zip(arguments, spacings, strict=True):
            node, past = divmod(argument / spacing, 1)
            lowest.append(int(node))
            weights = [weight * side for weight in weights for side in (1 - past, past)]
        return np.asarray(np.add.reduce(np.array(weights)[:, None] * corners(*lowest)))

    return interpolated
