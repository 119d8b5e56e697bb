"""The parts of the model, and what is known of each before any data is seen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.base.arrays import floats
from analysis.data.dataset import Dataset
from analysis.data.derived import heat_capacity_in
from analysis.methods.shared.terms import usual_range
from analysis.rating.parameters import WEATHER_TERMS
from analysis.stats.priors import Factor, Prior
from analysis.stats.propagation import Values

NODES = {
    "capacity_fluid": Factor(4000.0, 2.5),  # J/(m²K)
    "capacity_plate": Factor(4000.0, 4),
    "plate_lag": Factor(60.0, 4),  # s
    "superheat": Prior(0.8, 0.3),  # as a share of what the plate's lag and capacity imply
    "capacity_growth": Prior(2.0, 3.0),  # J/(m²K²)
}
COVER = {
    "cover_share": Factor(0.4, 3),
    "cover_lag": Factor(600.0, 1.7),  # a quick one is part of the plate, and a slow one a loss
    "cover_screen": Prior(0.5, 0.3),
}
# The metal and the lagging of a field's long pipes. A laboratory's follow the fluid in seconds.
WALL = {"wall_share": Factor(0.03, 3), "wall_lag": Factor(600.0, 2)}
# Radiation makes the loss at one ΔT greater in warmer air. In W/(m²K) for each K of the air.
SEASON = {"a1_slope": Prior(0.005, 0.01)}

_AIR_RANGE = 8.0  # K, over which that shows
_SENSOR, _MIXING = Factor(10.0, 1.5), Factor(2.0, 2.5)  # s
_SENSOR_DOUBT = 0.4  # of a usual time constant; as much again is in the fit's own scatter
_FIELD = 20.0  # m²; a larger area is an array, with long pipes
_USUAL_DELAY = 20.0  # s
_STATED_WITHIN = 0.2  # a pipe's wall adds about so much to its volume
_TIMING_WITHIN = 6.0  # s, by which a measured dead time, or one scan's readings, may be off
_QUICKEST = 0.1  # s


def rig_priors(rows: pd.DataFrame, data: Dataset) -> dict[str, Prior]:
    """What the setup states is held closely, and yet gives way to data that clearly differs."""
    lags, density = data.setup.lags, data.fluid.density
    mass_flow, t_fluid = float(rows["mass_flow"].mean()), float(rows["t_mean"].mean())
    low, high = usual_range(floats(rows, "t_amb"))

    def delay(volume: float | None) -> Prior:
        if volume is None or density is None:
            return Prior(_USUAL_DELAY, 3 * _USUAL_DELAY)
        seconds = volume * float(density.held(t_fluid)) / mass_flow
        return Prior(seconds, _STATED_WITHIN * seconds + _TIMING_WITHIN)

    def sensor(seconds: float | None) -> Prior:
        if seconds is None:
            return _SENSOR
        return replace(_SENSOR, usual=max(seconds, _QUICKEST), width=1 + _STATED_WITHIN)

    return {
        "inlet_delay": delay(lags.inlet_pipe),
        "outlet_delay": delay(lags.outlet_pipe),
        "inlet_lag": sensor(lags.t_in),
        "outlet_lag": sensor(lags.t_out),
        "pipe_lag": _MIXING,
        **(WALL if data.setup.collector.area > _FIELD else {}),
        **(SEASON if high - low > _AIR_RANGE else {}),
    }


def sensor_doubt(data: Dataset) -> float:
    """Return the standard uncertainty of the outlet sensor's time constant, in s.

    The data hardly tells a slow sensor from a little more fluid in the collector.
    """
    stated = data.setup.lags.t_out
    return _SENSOR_DOUBT * _SENSOR.usual if stated is None else _STATED_WITHIN / 2 * stated


def capacity_rate_of(rows: pd.DataFrame, data: Dataset) -> float:
    """Return ṁ·cp/A in W/(m²K)."""
    heat_capacity = heat_capacity_in(rows, data.fluid).mean()
    return float(rows["mass_flow"].mean() * heat_capacity) / data.setup.collector.area


def plate_resistance(values: Values) -> float:
    """Return the K by which the plate is hotter than its fluid, for each W/m² that it gains."""
    return values["superheat"] * values["plate_lag"] / values["capacity_plate"]


def as_one_node(segments: int, light: float, capacity_rate: float, values: Values) -> Values:
    """Return the coefficients on the mean of inlet and outlet, as the standards have them.

    η0,b and a1 are those in this `light`.
    The fluid warms along a curve, whose own mean lies a little higher. `capacity` is the heat
    stored per kelvin when the inlet changes. a5 is that when the light does, as ISO 9806 measures
    it, and is more: light warms the plate beyond the fluid. Neither holds the pipes'.
    """
    a2, superheat = values.get("a2", 0.0), plate_resistance(values) * values["eta0_b"] * light
    in_the_light = values["eta0_b"] - a2 * superheat**2 / light, values["a1"] + 2 * a2 * superheat
    values = {**values, **dict(zip(("eta0_b", "a1"), in_the_light, strict=True))}
    half = values["a1"] / (2 * capacity_rate)
    factor = float(np.tanh(half) / half) if half else 1.0
    steady = (name for name in ("eta0_b", "a1", "a2", "a8", *WEATHER_TERMS) if name in values)
    solids = 1 + values.get("cover_share", 0.0)
    capacity = values["capacity_fluid"] + solids * values["capacity_plate"]
    # Each node is at its segment's outlet, and y = 2c·(Tm − Ti).
    a5 = capacity * (1 + 1 / segments) + 2 * capacity_rate * solids * values["plate_lag"]
    return {**{n: factor * values[n] for n in steady}, "capacity": capacity, "a5": a5}


def of_the_rig(capacity_rate: float, values: Values) -> Values:
    """Return each pipe's whole delay, and the heat that both store for each m² of collector."""
    if "inlet_delay" not in values:
        return {}
    inlet, outlet = (values[f"{side}_delay"] + values["pipe_lag"] for side in ("inlet", "outlet"))
    wall = values.get("wall_share", 0.0) * values.get("wall_lag", 0.0)
    stored = capacity_rate * (inlet + outlet + wall)
    return {"inlet_delay": inlet, "outlet_delay": outlet, "pipe_capacity": stored}
