"""When the sky allows a point."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from analysis.base.arrays import Flags, Floats
from analysis.data.channels import PLANES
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
PLANE_WINDOW = 1.0  # so that the morning's and the afternoon's point make one entry of a table
SQUARE_TO_TUBES, OUT_OF_PLANE = 8.0, 40.0  # degrees at most: for 0° in a plane, and in the other


def is_morning(east: Floats) -> Flags:
    return east > 0


def angles_sought(
    targets: Targets, near_normal: float, has_two_axes: bool = False
) -> Iterator[tuple[str, float, float]]:
    """Yield each channel of an angle that a point goes by, its target, and the miss allowed."""
    wanted = abs(targets.incidence)
    if not targets.plane:
        yield "incidence", wanted, ANGLE_WINDOW if wanted else near_normal
        return
    own = f"incidence_{targets.plane}"
    yield own, wanted, PLANE_WINDOW if wanted else SQUARE_TO_TUBES
    if has_two_axes or not wanted:  # any other mount must take what the season brings
        yield next(name for name in PLANES if name != own), 0.0, OUT_OF_PLANE


def angle_in_words(channel: str, targets: Targets) -> str:
    """A scan names its planes for sloping tubes, so the words go by the mount."""
    if channel not in PLANES:
        return "an incidence"
    is_sideways = (channel == "incidence_transversal") != bool(targets.turned)
    return f"an incidence {'sideways' if is_sideways else 'up the slope'}"


def sky_obstacles(
    rows: Mapping[str, Floats],
    targets: Targets,
    conditions: ConditionLimits,
    limits: Steadiness,
    interval: float,
    has_two_axes: bool = False,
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
    for channel, angle, allowed in angles_sought(targets, conditions.most_incidence, has_two_axes):
        now = mean(np.abs(rows[channel]))
        if not abs(now - angle) <= allowed:
            goal = f"{angle:g}°" if angle else f"at most {allowed:g}°"
            yield f"{angle_in_words(channel, targets)} of {goal} (now {now:.0f}°)"
    wanted = abs(targets.incidence)
    irradiance = mean(facing_the_sun(rows) if wanted else rows["irradiance"])
    least = conditions.least_irradiance
    if conditions.counts_long_wave:  # an absorber that is quite black, so that any will do
        net = mean(net_long_wave(rows.get("long_wave", unknown), rows["t_amb"]))
        least -= min(net, 0) if np.isfinite(net) else CLEAR_SKY
    if not irradiance >= least:
        yield f"an irradiance of {least:.0f} W/m² (now {irradiance:.0f} W/m²)"
    elif (share := mean(rows.get("diffuse", unknown)) / irradiance) > conditions.most_diffuse:
        yield f"a diffuse share under {conditions.most_diffuse:.0%} (now {share:.0%})"
    (calm, gale), wind = conditions.wind, mean(rows.get("wind", unknown))
    if wind < calm or wind > gale:
        yield f"wind of {calm:g} to {gale:g} m/s (now {wind:.1f} m/s)"
    elif targets.wind and wind > (1 + 2 * WIND_TOLERANCE) * targets.wind:
        yield f"the wind to drop to {targets.wind:g} m/s (now {wind:.1f} m/s)"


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
    is_aslant = targets.incidence or targets.plane
    judged = {**rows, "irradiance": facing_the_sun(rows)} if is_aslant else rows
    yield from assess(judged, limits, interval)
    if "drift" in settling.model_fields_set:
        yield settled(rows, settling, interval)
    yield soaked(settling.soak if "soak" in settling.model_fields_set else SOAK, held_for)
