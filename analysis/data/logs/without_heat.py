"""Readings that give no heat, as those of a pressure drop test or of a dry collector."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats
from analysis.data.channels import FLUID_TEMPERATURES
from analysis.data.derived import complete_temperatures, density_in
from analysis.physics.fluids import Fluid

_ROOM = 20.0  # °C, for the density of a fluid whose temperature was not read
_IN_ANY_DATASET = (*FLUID_TEMPERATURES, "t_amb", "irradiance", "mass_flow", "power")


def tabulate_without_heat(
    readings: Mapping[str, Floats], fluid: Fluid, meter_at: str
) -> pd.DataFrame:
    """What was not read is NaN. A lone temperature of the fluid stands for all of them."""
    size = len(next(iter(readings.values())))
    rows = {**{name: np.full(size, np.nan) for name in _IN_ANY_DATASET}, **readings}
    rows["power"], rows["disagreement"] = np.full(size, np.nan), np.zeros(size)
    given = {name: readings[name] for name in FLUID_TEMPERATURES if name in readings}
    if given.keys() - {"t_rise"}:
        rows |= complete_temperatures(
            given if len(given) > 1 else given | {"t_rise": np.zeros(size)}
        )[0]
    if "irradiance" not in readings and "beam" in readings:
        rows["irradiance"] = readings["beam"] + readings.get("diffuse", 0.0)
    if "volume_flow" in readings:
        at_meter = rows["t_in" if meter_at == "inlet" else "t_out"]
        density = density_in(
            readings if "t_amb" in readings else {},
            fluid,
            at_meter if given.keys() - {"t_rise"} else np.full(size, _ROOM),
        )
        rows["mass_flow"] = readings["volume_flow"] * density
    return pd.DataFrame(rows, copy=False)
