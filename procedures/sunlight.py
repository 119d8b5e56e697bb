"""When the sky allows a point."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from analysis.base.arrays import Flags, Floats
from analysis.data.profile import ConditionLimits, Steadiness
from analysis.methods.steady_state.steadiness import Criterion, assess, in_last, known_mean
from analysis.physics.heat import net_long_wave
from procedures.bench import Equipment, Targets
from procedures.control.wind import TOLERANCE as WIND_TOLERANCE
from procedures.settling import Settling, on_target, settled, soaked

SIDES = ("before noon", "after noon")
SOAK = 2400.0  # s for the covers, whose creep cannot be seen beside that of the sun
CLEAR_SKY = -100.0  # W/m² of net long-wave irradiance, where none is measured
ANGLE_WINDOW = 4.0  # degrees either side; the sun needs half an hour to cross it


def is_morning(east: Floats) -> Flags:
    return east > 0


def sky_obstacles(
    rows: Mapping[str, Floats],
    targets: Targets,
    conditions: ConditionLimits,
    limits: Steadiness,
    interval: float,
) -> Iterator[str]:
    """Yield each of the profile's conditions that the last period lacks.

    Away from normal incidence, the light is judged as it would be on a plane that faced the sun.
    """
    period = in_last(limits.period, rows["time"], interval)
    unknown = np.full(period.size, np.nan)
    mean = partial(known_mean, chosen=period)
    if targets.side:
        morning = is_morning(np.sin(np.radians(rows["sun_azimuth"][period])))
        if not (morning == (targets.side == SIDES[0])).all():
            yield "the morning" if targets.side == SIDES[0] else "the afternoon"
    incidence, wanted = mean(rows["incidence"]), abs(targets.incidence)
    if not abs(incidence - wanted) <= (ANGLE_WINDOW if wanted else conditions.most_incidence):
        goal = f"{wanted:g}°" if wanted else f"at most {conditions.most_incidence:g}°"
        yield f"an incidence of {goal} (now {incidence:.0f}°)"
    irradiance = mean(facing_the_sun(rows) if wanted else rows["irradiance"])
    least = conditions.least_irradiance
    if conditions.counts_long_wave:  # an absorber that is quite black, so that any will do
        net = mean(net_long_wave(rows.get("long_wave", unknown), rows["t_amb"]))
        least -= min(net, 0) if np.isfinite(net) else CLEAR_SKY
    if not irradiance >= least:
        yield f"{least:.0f} W/m² (now {irradiance:.0f})"
    elif (share := mean(rows.get("diffuse", unknown)) / irradiance) > conditions.most_diffuse:
        yield f"a diffuse share under {conditions.most_diffuse:.0%} (now {share:.0%})"
    (calm, gale), wind = conditions.wind, mean(rows.get("wind", unknown))
    if wind < calm or wind > gale:
        yield f"wind of {calm:g} to {gale:g} m/s (now {wind:.1f})"
    elif targets.wind and wind > (1 + 2 * WIND_TOLERANCE) * targets.wind:
        yield f"the wind to drop to {targets.wind:g} m/s (now {wind:.1f})"


def facing_the_sun(rows: Mapping[str, Floats]) -> Floats:
    diffuse = rows.get("diffuse", 0.0)
    cosine = np.maximum(np.cos(np.radians(rows["incidence"])), 0.1)
    return np.asarray((rows["irradiance"] - diffuse) / cosine + diffuse)


def outdoor_criteria(
    rows: Mapping[str, Floats],
    targets: Targets,
    aimed: Targets,
    limits: Steadiness,
    settling: Settling,
    equipment: Equipment,
    held_for: float,
) -> Iterator[Criterion]:
    """The sun never stands still, so the finer limits of a simulator apply only if asked for."""
    interval = equipment.scan_interval
    yield from on_target(rows, aimed, limits, equipment)
    # On a fixed mount the sun's own motion would break the band at any steep angle.
    judged = {**rows, "irradiance": facing_the_sun(rows)} if targets.incidence else rows
    yield from assess(judged, limits, interval)
    if "drift" in settling.model_fields_set:
        yield settled(rows, settling, interval)
    yield soaked(settling.soak if "soak" in settling.model_fields_set else SOAK, held_for)
