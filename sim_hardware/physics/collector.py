"""A collector: segments along the flow, each a chain of fluid, plate and covers.

The efficiency curve is nowhere in here. It emerges from conduction, convection and radiation.
"""

import math

import numpy as np

from sim_hardware.physics.air import AirSpecimen
from sim_hardware.physics.cells import Cells
from sim_hardware.physics.designed import DesignedSpecimen
from sim_hardware.physics.specimens import Profile, Specimen, Surroundings

SEGMENTS = 20
LONGEST_STEP = 2.5  # s
STILL = 1.0  # W/(m²K) of ṁ·cp/A; with less flow than this, buoyancy stirs the fluid
MIXING = 45.0  # s in which it evens out the fluid alone; the plate makes that minutes


def cells_of(specimen: Specimen | DesignedSpecimen) -> Cells | None:
    return specimen.cells if isinstance(specimen, Specimen) else None


class Collector:
    def __init__(self, specimen: Specimen | DesignedSpecimen, temperature: float) -> None:
        self.specimen = specimen
        self._capacities = specimen.capacities
        self._layers = [np.full(SEGMENTS, float(temperature)) for _ in self._capacities]

    @property
    def t_out(self) -> float:
        return float(self._layers[0][-1])

    @property
    def t_plate(self) -> float:
        """Two thirds of the way up; but with cells, half way, where they have their mean."""
        plate = self._layers[1]
        if cells_of(self.specimen):
            return float(plate[SEGMENTS // 2 - 1 : SEGMENTS // 2 + 1].mean())
        return float(plate[2 * SEGMENTS // 3])

    @property
    def stored(self) -> float:
        """J/m² in all the layers, above 0 °C."""
        return float(np.dot(self._capacities, np.mean(self._layers, axis=1)))

    def advance(self, seconds: float, around: Surroundings, longest: float = LONGEST_STEP) -> None:
        steps = math.ceil(seconds / longest)
        for _ in range(steps):
            self.step(seconds / steps, around)
            if around.capacity_rate < STILL:
                fluid = self._layers[0]
                fluid += (fluid.mean() - fluid) * -math.expm1(-seconds / steps / MIXING)

    def absorbed(self, around: Surroundings) -> float:
        """Return W/m² taken up by the plate, from the beam, the mirrors and the sky."""
        optical = self.specimen.beam_modifier(around.cos_incidence, around.bearing)
        if mirrors := around.mirrors:
            cosine = math.cos(math.radians(180 - 2 * mirrors.angle))
            reflected = self.specimen.beam_modifier(cosine, 90.0)  # they stand beside the tubes
            optical += (mirrors.aperture_ratio - 1) * mirrors.reflectivity * reflected
        light = optical * around.irradiance + self.specimen.kd * around.diffuse
        long_wave = self.specimen.long_wave_absorptance * around.net_long_wave
        return self.specimen.tau_alpha * light + long_wave

    def generated(self, around: Surroundings) -> float:
        """Return W/m² of what the plate takes up that leaves it as electricity."""
        if not (cells := cells_of(self.specimen)):
            return 0.0
        light = self.absorbed(around._replace(net_long_wave=0.0)) / self.specimen.tau_alpha
        return cells.power(light, float(self._layers[1].mean()))

    def lost(self, around: Surroundings) -> float:
        """Return W/m² given to the air, by the outermost layer and through the plate's back."""
        outermost = self.specimen.conductances(self._layers, around)[-1]
        front = outermost * (self._layers[-1] - around.t_amb)
        back = self.specimen.back_loss * (self._layers[1] - around.t_amb)
        return float(np.mean(front + back))

    def step(self, seconds: float, around: Surroundings) -> None:
        """One implicit Euler step, with conductances from the temperatures at its start.

        An infinite step leads towards the steady state.

        From the air inwards, each layer is written as offset + share · (the layer beneath it).
        That leaves the fluid, which is solved from the inlet onwards.
        """
        if isinstance(self.specimen, AirSpecimen):
            around = self.specimen.past_the_leak(around)
        outward = self.specimen.conductances(self._layers, around)
        offset: Profile | float = around.t_amb
        share: Profile | float = 0.0
        relations = []
        for layer in range(len(self._layers) - 1, 0, -1):
            inertia = self._capacities[layer] / seconds
            gain = inertia * self._layers[layer] + outward[layer] * offset
            total = inertia + outward[layer - 1] + outward[layer] * (1 - share)
            if layer == 1:
                gain += self.absorbed(around) + self.specimen.back_loss * around.t_amb
                gain -= self.generated(around)
                total += self.specimen.back_loss
            offset, share = gain / total, outward[layer - 1] / total
            relations.append((offset, share))

        inertia, carried = self._capacities[0] / seconds, around.capacity_rate * SEGMENTS
        gains = inertia * self._layers[0] + outward[0] * offset
        totals = np.asarray(inertia + carried + outward[0] * (1 - share))
        upstream, fluid = around.t_in, []
        for own_gain, own_total in zip(gains.tolist(), totals.tolist(), strict=True):
            upstream = (own_gain + carried * upstream) / own_total
            fluid.append(upstream)
        self._layers = [np.array(fluid)]
        for offset, share in reversed(relations):
            self._layers.append(offset + share * self._layers[-1])
