"""What a calibration's error does to an air heater's readings, beyond what it does in a liquid."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.channels import FLUID_TEMPERATURES, HEAT, NOZZLE_PRESSURE
from analysis.data.dataset import Dataset
from analysis.data.derived import (
    air_channels,
    complete_temperatures,
    density_in,
    heat_in,
    lacks_inlet,
)


def is_inlet_the_ambient(data: Dataset) -> bool:
    """One sensor gives both."""
    measured = data.measured
    return data.setup.heats_air and lacks_inlet(measured) and not measured.keys() & set(HEAT)


def air_sources(data: Dataset) -> list[str]:
    """Name the further inputs. The pressure hardly matters to a meter that gives a mass."""
    names = air_channels(data.measured, data.fluid)
    return [name for name in names if name != "air_pressure" or _density_exponent(data)]


def changes_in_air(
    source: str, changes: dict[str, Floats], table: pd.DataFrame, data: Dataset
) -> dict[str, Floats]:
    """Carry the `changes` of what was read on to the inlet, the mass flow and the heat."""
    if source == "t_amb" and is_inlet_the_ambient(data):
        still = {name: np.zeros(len(table)) for name in FLUID_TEMPERATURES if name in data.measured}
        changes = changes | complete_temperatures({**still, "t_in": changes["t_amb"]})[0]

    def shifted() -> pd.DataFrame:
        return table.assign(**{n: table[n] + changes[n] for n in changes if n in table})

    def density(rows: pd.DataFrame) -> Floats:
        return density_in(rows, data.fluid, floats(rows, "t_in"))

    if exponent := _density_exponent(data):
        gain = (density(shifted()) / density(table)) ** exponent - 1
        flow = changes.get("mass_flow", 0.0) + gain * floats(table, "mass_flow")
        changes = changes | {"mass_flow": flow}
    return changes | {"power": heat_in(shifted(), data.fluid) - heat_in(table, data.fluid)}


def _density_exponent(data: Dataset) -> float:
    """Return the power of the density that the mass flow goes with."""
    return 1.0 if "volume_flow" in data.measured else 0.5 * (NOZZLE_PRESSURE in data.measured)
