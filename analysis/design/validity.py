"""Where a design's operating points leave what its parts can bear, or what the model covers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.design.convection import LAMINAR
from analysis.design.materials import MATERIALS
from analysis.design.model import Design
from analysis.methods.steady_state.curves import excess_temperature
from analysis.physics.fluids import EXTRAPOLATION, Fluid
from analysis.rating.power import BELOW

_WIDE_RISE = 60.0  # K; the loss at the mean temperature then falls short of the mean loss
_HOT_WALL = 60.0  # K over the fluid; buoyancy and the wall's viscosity then change the film
_FASTEST = 5.0  # m/s of a liquid


def refuse_the_impossible(design: Design, fluid: Fluid, points: pd.DataFrame) -> None:
    for column, key in (("t_in", "inlet"), ("t_out", "flow")):
        reached = floats(points, column)
        if (beyond := _beyond_table(fluid, points, column)).max() > EXTRAPOLATION:
            raise InputError(
                f"conditions.{key}: the fluid would reach {reached[beyond.argmax()]:.0f} °C, and "
                f"{_known(fluid)}."
            )
    hottest = points["t_absorber"].max()
    for key, name in design.materials.items():
        if hottest > MATERIALS[name].hottest:
            raise InputError(
                f"{key}.material: it would reach {hottest:.0f} °C, and {name} is taken to "
                f"withstand {MATERIALS[name].hottest:.0f} °C. See also conditions.inlet and "
                "conditions.flow."
            )


def validity_warnings(design: Design, fluid: Fluid, points: pd.DataFrame) -> Iterator[Notice]:
    """`points` have the design's own flow."""
    yield from design.warnings()
    if max(_beyond_table(fluid, points, column).max() for column in ("t_in", "t_out")) > 0:
        is_cold = points["t_in"].min() < fluid.heat_capacity.temperature[0]
        freezing = " It may freeze." if is_cold else ""
        yield Notice(
            "fluid-extrapolated",
            f"The fluid's properties are extrapolated: {_known(fluid)}.{freezing}",
        )
    if (rise := (points["t_out"] - points["t_in"]).abs().max()) > _WIDE_RISE:
        yield (
            Notice(
                "wide-rise",
                f"The fluid changes by {rise:.0f} K from inlet to outlet. One loss coefficient is "
                "used for the whole collector, so the prediction is rough.",
                advice="See conditions.flow.",
            )
        )
    if (points["heat"] < 0).any():
        yield Notice("net-loss", "At its hottest, the design loses more heat than it gains.")
    if (least := excess_temperature(points).min()) > BELOW:
        yield (
            Notice(
                "no-level-near-ambient",
                f"The coldest inlet is {least:.0f} K above ambient, so FR(τα), η0 and a1 only "
                "describe the curve between the levels.",
            )
        )
    if fluid.density and fluid.viscosity:
        yield from _about_the_flow(design, fluid, points)


def _about_the_flow(design: Design, fluid: Fluid, points: pd.DataFrame) -> Iterator[Notice]:
    assert fluid.density is not None
    assert fluid.viscosity is not None
    (tube, count), t_mean = design.channel, floats(points, "t_mean")
    flux, density = floats(points, "mass_flow") / count / tube.volume, fluid.density.held(t_mean)
    if (speed := (flux / density).max()) > _FASTEST and density.min() > 300:
        yield Notice(
            "fast-flow",
            f"The fluid would run at {speed:.0f} m/s, which is unusually fast.",
            advice="See conditions.flow and the tube's bore.",
        )
    reynolds = flux * tube.bore / fluid.viscosity.held(t_mean)
    excess = floats(points, "t_absorber") - t_mean
    if not tube.film and (hot := (excess > _HOT_WALL) & (reynolds < 2 * LAMINAR)).any():
        yield (
            Notice(
                "laminar-flow",
                f"The flow is hardly turbulent (Re {reynolds[hot].min():.0f}), and the absorber "
                f"up to {excess[hot].max():.0f} K above the fluid. That distorts the curve, and "
                "the model may underestimate the heat transfer to the fluid.",
                advice="See conditions.flow.",
            )
        )


def _beyond_table(fluid: Fluid, points: pd.DataFrame, column: str) -> np.ndarray:
    low, *_, high = fluid.heat_capacity.temperature
    return np.asarray(np.maximum(low - floats(points, column), floats(points, column) - high))


def _known(fluid: Fluid) -> str:
    low, *_, high = fluid.heat_capacity.temperature
    return f"{fluid.name} is known from {low:.0f} to {high:.0f} °C"
