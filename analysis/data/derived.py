"""The channels that follow from those that were read."""

from collections.abc import Container, Mapping

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.data.channels import FLUID_TEMPERATURES
from analysis.physics.air_heat import useful_power_with_leak
from analysis.physics.fluids import Fluid
from analysis.physics.fluids.moist_air import Air, humidity_ratio
from analysis.physics.heat import useful_power

AGREEMENT = 0.3  # K, among temperatures that follow from one another
AIR_STATE = ("air_pressure", "dew_point", "humidity")  # a dew point outranks a humidity

Table = Mapping[str, Floats] | pd.DataFrame

# Each temperature is t_in plus this share of the rise.
_SHARE_OF_RISE = {"t_in": 0.0, "t_out": 1.0, "t_mean": 0.5}


def complete_temperatures(readings: Mapping[str, Floats]) -> tuple[dict[str, Floats], Floats]:
    """Return all four fluid temperatures from any two or more, and how far those given disagree.

    What was measured is kept as measured, so a direct `t_rise` is what gives the heat.
    """
    first, *others = (name for name in _SHARE_OF_RISE if name in readings)
    rise = readings.get("t_rise")
    if rise is None:
        apart = _SHARE_OF_RISE[others[0]] - _SHARE_OF_RISE[first]
        rise = (readings[others[0]] - readings[first]) / apart
    inlet = readings[first] - _SHARE_OF_RISE[first] * rise
    derived = {name: inlet + share * rise for name, share in _SHARE_OF_RISE.items()}
    derived[first] = readings[first]
    disagreement = np.zeros_like(rise)
    for name in others:
        disagreement = np.fmax(disagreement, np.abs(readings[name] - derived[name]))
    for name in others:  # a spare channel's gap is filled from the rest
        derived[name] = np.where(np.isnan(readings[name]), derived[name], readings[name])
    derived["t_rise"] = rise
    return {name: derived[name] for name in FLUID_TEMPERATURES}, disagreement


def meter_temperature(readings: Mapping[str, Floats], meter_at: str) -> Floats:
    """Return the temperature where the flowmeter sits: at the "inlet" or the "outlet"."""
    name = "t_in" if meter_at == "inlet" else "t_out"
    return readings[name] if name in readings else complete_temperatures(readings)[0][name]


def lacks_inlet(given: Container[str]) -> bool:
    """Only the outlet or the rise was read, which will do for air that enters at ambient."""
    return [name for name in FLUID_TEMPERATURES if name in given] in (["t_out"], ["t_rise"])


def with_inlet(readings: Mapping[str, Floats], fluid: Fluid) -> Mapping[str, Floats]:
    is_open_loop = isinstance(fluid, Air) and lacks_inlet(readings)
    return {**readings, "t_in": readings["t_amb"]} if is_open_loop else readings


def air_channels(given: Container[str], fluid: Fluid) -> list[str]:
    """Name those that the heat depends on, beyond what a liquid's does."""
    names = [name for name in (*AIR_STATE, "mass_flow_out") if name in given]
    unused = "humidity" if "dew_point" in given else ""
    return [name for name in names if name != unused and isinstance(fluid, Air)]


def heat_capacity_in(table: Table, fluid: Fluid) -> Floats:
    """Return J/(kg·K) at the mean temperature. That of air is for a kg of the moist air."""
    t_mean = _column(table, "t_mean")
    if isinstance(fluid, Air):
        return fluid.moist_heat_capacity(t_mean, _air_state(table, fluid)[1])
    return fluid.heat_capacity(t_mean)


def density_in(table: Table, fluid: Fluid, temperature: Floats) -> Floats:
    if fluid.density is None:
        raise InputError("A volume flow needs the fluid's density: add [fluid.density].")
    share = fluid.density_share(*_air_state(table, fluid)) if isinstance(fluid, Air) else 1.0
    return fluid.density(temperature) * share


def heat_in(table: Table, fluid: Fluid) -> Floats:
    """Return the W that the fluid carries off. The table has a mass flow and every temperature."""
    flow, rise = _column(table, "mass_flow"), _column(table, "t_rise")
    heat_capacity = heat_capacity_in(table, fluid)
    if "mass_flow_out" not in air_channels(table, fluid):
        return useful_power(flow, heat_capacity, rise)
    flow_out, t_in, t_amb = (_column(table, name) for name in ("mass_flow_out", "t_in", "t_amb"))
    return useful_power_with_leak(flow, flow_out, heat_capacity, t_in, t_in + rise, t_amb)


def _air_state(table: Table, air: Air) -> tuple[Floats | float, Floats | float]:
    """Return the pressure and the humidity ratio. A relative humidity is that of the ambient."""
    pressure = _column(table, "air_pressure") if "air_pressure" in table else air.pressure
    if "dew_point" in table:
        return pressure, humidity_ratio(table["dew_point"], pressure=pressure)
    if "humidity" in table:
        return pressure, humidity_ratio(table["t_amb"], table["humidity"], pressure)
    return pressure, 0.0


def _column(table: Table, name: str) -> Floats:
    return np.asarray(table[name], dtype=np.float64)


def with_heat(readings: Mapping[str, Floats], fluid: Fluid, meter_at: str) -> dict[str, Floats]:
    """Add the missing temperatures, `disagreement` (K), `mass_flow` (kg/s) and `power` (W).

    cp is taken at the mean temperature, and density where the meter sits. `power` is NaN in a
    row whose temperatures disagree.
    """
    temperatures, disagreement = complete_temperatures(with_inlet(readings, fluid))
    rows = {**readings, **temperatures, "disagreement": disagreement}
    if "mass_flow" not in rows:
        density = density_in(rows, fluid, meter_temperature(rows, meter_at))
        rows["mass_flow"] = rows["volume_flow"] * density
    rows["power"] = np.where(disagree(disagreement), np.nan, heat_in(rows, fluid))
    return rows


def disagree(disagreement: Floats) -> np.ndarray:
    return np.asarray(disagreement > AGREEMENT + 1e-9)  # 0.3 typed in a table is not over 0.3
