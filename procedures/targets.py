"""Whether a bench can give the conditions that are asked for."""

import math
from dataclasses import astuple

from analysis.base.errors import InputError
from analysis.physics.heat import DARK
from procedures.bench import Equipment, Outdoors, Targets

HEADROOM = 5.0  # K between the hottest inlet and the over-temperature trip
FROST_ROOM = 2.5  # K between the coldest inlet and the fluid's freezing point
NEAR_ENOUGH = 0.2  # of what fixed lamps give; a level within this is taken at their own
STRONGEST_WIND = 30.0  # m/s


def check_targets(targets: Targets, equipment: Equipment) -> None:
    t_in, irradiance, mass_flow, incidence = values = astuple(targets)[:4]
    if not all(map(math.isfinite, values)) or min(irradiance, mass_flow) < 0:
        raise InputError("a target is negative or not a number")
    _check_inlet(t_in, equipment)
    if targets.heat and equipment.air and not equipment.air.has_heater:
        raise InputError(
            "with no [heater] in the rig, the inlet can only be at ambient. For an open loop, "
            'write programme = "air-open-loop"'
        )
    if irradiance and not equipment.outdoors:
        _check_lamps(irradiance, equipment)
    if targets.wind is not None and not equipment.fan_frequency:
        raise InputError('a wind needs a [fan] in the rig; model = "manual" will do')
    if not 0 <= (targets.wind or 0) <= STRONGEST_WIND:
        raise InputError(f"a wind must be from 0 to {STRONGEST_WIND:g} m/s")
    if irradiance and not mass_flow:
        pump = equipment.called("pump")
        raise InputError(f"the {pump} cannot be stopped with the light on; switch that off too")
    if 0 < mass_flow < 1.2 * equipment.least_flow:
        raise InputError(
            f"a flow of {mass_flow:.3g} kg/s is too near the rig's limits.least_flow of "
            f"{equipment.least_flow:.3g} kg/s"
        )
    if equipment.outdoors:
        _check_outdoors(targets, equipment.outdoors)
    else:
        _check_stand(incidence, equipment)


def coldest_inlet(equipment: Equipment) -> float:
    return equipment.freezing_point + FROST_ROOM


def _check_lamps(irradiance: float, equipment: Equipment) -> None:
    given = equipment.lamp_irradiance
    if equipment.fixed_lamps and abs(irradiance / given - 1) > NEAR_ENOUGH:
        raise InputError(
            f"the lamps cannot be dimmed: they give about {given:.0f} W/m², and not "
            f"{irradiance:.0f} W/m²"
        )
    if irradiance > given and not equipment.fixed_lamps:
        raise InputError(
            f"{irradiance:.0f} W/m² is more than the rig's lamps.max_irradiance of {given:.0f} W/m²"
        )
    if irradiance < DARK:
        raise InputError(f"{irradiance:g} W/m² is too dim to measure; the least is {DARK:g} W/m²")


def _check_inlet(t_in: float, equipment: Equipment) -> None:
    if t_in > equipment.hottest_fluid - HEADROOM:
        raise InputError(
            f"an inlet of {t_in:.0f} °C is not {HEADROOM:.0f} K under the rig's "
            f"limits.fluid_temperature of {equipment.hottest_fluid:.0f} °C"
        )
    if t_in > equipment.boiling_point - HEADROOM:
        raise InputError(
            f"an inlet of {t_in:.0f} °C is not {HEADROOM:.0f} K under the fluid's boiling point, "
            f"which is {equipment.boiling_point:.0f} °C at the stated loop_pressure"
        )
    if t_in < coldest_inlet(equipment):
        raise InputError(
            f"an inlet of {t_in:.1f} °C is not {FROST_ROOM:g} K above the fluid's freezing point "
            f"of {equipment.freezing_point:z.1f} °C"
        )


def _check_outdoors(targets: Targets, place: Outdoors) -> None:
    if targets.boosters:
        raise InputError("mirrors are tested under lamps only")
    if not (targets.mass_flow or place.shaded):
        raise InputError("outdoors, the pump may stop only under a [shade]")
    if abs(targets.incidence) >= 85:
        raise InputError(f"an incidence of {targets.incidence:g}° is too steep")


def _check_stand(incidence: float, equipment: Equipment) -> None:
    if equipment.stand is None:
        if incidence:
            raise InputError('an incidence needs a [stand] in the rig; model = "manual" will do')
        return
    angle, (low, high) = equipment.stand.angle_for(incidence), equipment.stand_limits
    if abs(incidence) >= 85 or math.isnan(angle):
        raise InputError(f"this stand cannot give an incidence of {incidence:g}°")
    if not low <= angle <= high:
        raise InputError(
            f"an incidence of {incidence:g}° needs the stand at {angle:.1f}°, outside its limits "
            f"of {low:g}° to {high:g}°"
        )
