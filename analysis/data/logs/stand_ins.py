"""Channels that stand in for others: a published heat, the normal beam, and angles in planes."""

from collections.abc import Collection

import numpy as np

from analysis.base.arrays import Floats
from analysis.base.errors import InputError
from analysis.base.notices import Notice
from analysis.data.channels import FLOWS, FLUID_TEMPERATURES, HEAT, PLANES
from analysis.data.derived import complete_temperatures, heat_capacity_in, with_heat
from analysis.data.logs.clock import Basis
from analysis.data.setup.columns import BeamColumn
from analysis.data.setup.sections import Setup
from analysis.physics.fluids import Fluid
from analysis.physics.geometry import incidence_angles, sun_position

STANDARD_FLOW = 0.02  # kg/(s·m²)
_LEAST_RISE = 0.1  # K; a smaller one says nothing of the flow
_AGREEMENT = 0.02  # of the heat, between the readings and what the file gives
_SUN_EVERY = 600.0  # s


def checks_of_the_heat(given: Collection[str]) -> list[str]:
    """Name the channels of heat that the others make needless."""
    heats = [name for name in HEAT if name in given]
    return heats if _has_flow(given) and _has_rise(given) else heats[1:]


def from_given_heat(
    readings: dict[str, Floats], fluid: Fluid, setup: Setup, warnings: list[Notice]
) -> dict[str, Floats]:
    """Add the rise or the flow that gives the file's heat. With neither, the flow is assumed."""
    if not (setup.channels and readings.keys() & set(HEAT)):
        return readings
    area, meter_at = setup.collector.area, setup.channels.meter_at
    light = readings.get("irradiance", readings.get("beam", 0.0) + readings.get("diffuse", 0.0))
    power = readings["power"] if "power" in readings else readings["efficiency"] * light * area
    if _has_rise(readings) and _has_flow(readings):
        _compare(with_heat(readings, fluid, meter_at)["power"], power, warnings)
        return readings
    if _has_rise(readings):
        known, _ = complete_temperatures(readings)
        rise = np.where(np.abs(known["t_rise"]) >= _LEAST_RISE, known["t_rise"], np.nan)
        flow = power / (heat_capacity_in(readings | known, fluid) * rise)
        return readings | {"mass_flow": np.where(flow >= 0, flow, np.nan)}
    if not _has_flow(readings):
        readings = readings | {"mass_flow": np.full(power.size, STANDARD_FLOW * area)}
        warnings.append(_assumed_flow(readings))
    rise = np.zeros(power.size)
    for _ in range(4):  # cp and the density depend a little on the rise
        rows = with_heat(readings | {"t_rise": rise}, fluid, meter_at)
        carried = rows["mass_flow"] * heat_capacity_in(rows, fluid)
        by_the_leak = rows["power"] - carried * rise
        rise = (power - by_the_leak) / np.where(carried > 0, carried, np.nan)
    return readings | {"t_rise": rise}


def incidence_from_planes(readings: dict[str, Floats], setup: Setup) -> dict[str, Floats]:
    """With one plane alone, the other angle is 0, unless the sun's position gives the incidence."""
    planes = [readings[name] for name in PLANES if name in readings]
    is_under_the_sun = setup.site and setup.mount and "time" in readings
    if "incidence" in readings or len(planes) < (2 if is_under_the_sun else 1):
        return {}
    tangent = np.linalg.norm(np.tan(np.radians(planes)), axis=0)
    return {"incidence": np.degrees(np.arctan(tangent)).round(9)}


def beam_in_the_plane(
    readings: dict[str, Floats], setup: Setup, basis: Basis | None, warnings: list[Notice]
) -> dict[str, Floats]:
    column = setup.channels.readings.get("beam") if setup.channels else None
    if not (isinstance(column, BeamColumn) and column.normal):
        return {}
    if "incidence" in readings:
        incidence = readings["incidence"]
    elif setup.site and setup.mount:
        if basis is not Basis.UTC:
            raise InputError("The direct normal irradiance needs the sun's angle: add timezone.")
        sun = sun_position(readings["time"], *setup.site.place, every=_SUN_EVERY)
        incidence = incidence_angles(*sun, setup.mount.tilt, setup.mount.azimuth).incidence
    else:
        warnings.append(
            Notice(
                "beam-taken-as-normal",
                "The collector is taken to face the sun, so that all of the direct normal "
                "irradiance reaches it.",
                advice="If it did not, map an incidence channel, or add [site] and [mount].",
            )
        )
        return {}
    return {"beam": readings["beam"] * np.maximum(np.cos(np.radians(incidence)), 0)}


def _has_flow(given: Collection[str]) -> bool:
    return any(name in given for name in FLOWS)


def _has_rise(given: Collection[str]) -> bool:
    return sum(name in given for name in FLUID_TEMPERATURES) > 1


def _assumed_flow(given: Collection[str]) -> Notice:
    code, terms = "flow-assumed-for-the-curve", "η0, a1 and a2"
    if "t_mean" in given:
        code, terms = "flow-assumed-for-the-line", "FR(τα) and FR·UL"
    return Notice(
        code,
        f"The table gives no flow, so {terms} are converted at the standard {STANDARD_FLOW} "
        "kg/(s·m²).",
        advice='If you know the flow, add mass_flow = { value = "…" } to [channels].',
    )


def _compare(from_readings: Floats, given: Floats, warnings: list[Notice]) -> None:
    both = np.isfinite(from_readings + given)
    own, other = (float(np.abs(heat[both]).sum()) for heat in (from_readings, given))
    if abs(own - other) > _AGREEMENT * other > 0:
        warnings.append(
            Notice(
                "heat-disagrees",
                f"The temperatures and the flow give {own / other:.3f} times the heat that the "
                "file states, and are used in its place.",
                advice="Check the area, the fluid and the units.",
            )
        )
