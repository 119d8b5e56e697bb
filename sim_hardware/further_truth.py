"""What faultless tests of electricity, pressure drop and heating up would give."""

from dataclasses import replace
from itertools import islice

import numpy as np

from sim_hardware.physics.collector import LONGEST_STEP, cells_of
from sim_hardware.physics.hydraulics import friction_and_ports
from sim_hardware.physics.plant import PlantDesign
from sim_hardware.physics.reference import Conditions, decay
from sim_hardware.truth import Curves, Values

_OF_THE_RISE = 0.632


def electrical(design: PlantDesign) -> Values:
    cells = cells_of(design.specimen)
    return dict(vars(cells)) if cells else {}


def pressure_drop(design: PlantDesign, temperature: float) -> Values:
    """Each term is its own drop at 1 kg/s."""
    a, b = friction_and_ports(design.fluid, design.area, 1.0, temperature)
    return {"a": a, "b": b}


def heat_up(
    design: PlantDesign, lit: Conditions, settled: tuple[float, float], curves: Curves | None
) -> Values:
    """The light comes at once. The second steady state is the mean over the `settled` seconds.

    Covers go on warming for an hour, so the results depend a little on those seconds.
    """
    dark = replace(lit, irradiance=0.0, diffuse=0.0)
    states = list(islice(decay(design, dark, lit), round(settled[1] / LONGEST_STEP) + 1))
    time = LONGEST_STEP * np.arange(len(states))
    end = time >= settled[0]
    outlet, excess, heat = (
        np.array([getattr(state, name) for state in states]) for name in ("t_out", "excess", "heat")
    )
    share = (outlet - outlet[0]) / (outlet[end].mean() - outlet[0])
    values = {"time_constant_heat_up": float(np.interp(_OF_THE_RISE, share, time))}
    if curves:
        given_up = heat + (curves.coefficients["a1"] + curves.coefficients["a2"] * excess) * excess
        stored = LONGEST_STEP * np.cumsum(given_up[end].mean() - given_up[1:])[end[1:]].mean()
        values["capacity_heat_up"] = float(stored / (excess[end].mean() - excess[0]))
    return values
