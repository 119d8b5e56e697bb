"""What the fits of the modifier share: which points are compared, and in what light."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.methods.steady_state.curves import Curves, excess_temperature, loss_share
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.zero import NEAR_AMBIENT
from analysis.physics.iam import STEEPEST
from analysis.stats.estimate import Part
from analysis.stats.groups import SAME_ANGLE, SAME_FLOW, SAME_LEVEL

MOSTLY_DIFFUSE = 0.7  # of the irradiance; with more, too little beam is left to tell its K
LEAST_SINGLE = 40.0  # degrees, for one angle to give b0
_OBLIQUE = 20.0  # degrees
USUAL_SCATTER = 5.0  # W/m² of a point's heat, where the data cannot show its own


def comparable(selection: Selection, curves: Curves | None) -> Flags:
    """Without a curve, only points that lose next to no heat can be used."""
    points = selection.points
    plain = selection.lit & selection.bare & (floats(points, "incidence") < 90)
    plain &= ~short_of_beam(selection)
    return plain if curves else plain & (np.abs(excess_temperature(points)) <= NEAR_AMBIENT)


def short_of_beam(selection: Selection) -> Flags:
    """Mark oblique points in mostly diffuse light, as at dawn, if K can do without them."""
    angle, share = floats(selection.points, "incidence"), diffuse_share(selection.points)
    oblique = selection.lit & selection.bare & (angle > _OBLIQUE) & (angle < 90)
    clear = angle[oblique & (share <= MOSTLY_DIFFUSE) & (angle <= STEEPEST)]
    are_enough = clear.size and (clear.max() >= LEAST_SINGLE or np.ptp(clear) > SAME_ANGLE)
    return oblique & (share > MOSTLY_DIFFUSE) & bool(are_enough)


def alike(points: pd.DataFrame, others: pd.DataFrame) -> Flags:
    """Say for each point and each of the others whether they share their inlet level and flow."""
    apart = excess_temperature(points)[:, None] - excess_temperature(others)
    ratio = floats(points, "mass_flow")[:, None] / floats(others, "mass_flow")
    return np.asarray((np.abs(apart) <= SAME_LEVEL) & (np.abs(ratio - 1) <= SAME_FLOW))


def optical_efficiency(points: pd.DataFrame, a1: float, a2: float) -> Floats:
    optical = floats(points, "efficiency") + loss_share(points, a1, a2)
    if (optical <= 0).any():
        raise UnsupportedError("the points give no positive optical efficiency")
    return optical


def diffuse_share(points: pd.DataFrame) -> Floats:
    """Return NaN where it was not measured, and in the dark."""
    irradiance = floats(points, "irradiance")
    irradiance = np.where(irradiance == 0, np.nan, irradiance)
    if "diffuse" in points:
        return np.maximum(floats(points, "diffuse") / irradiance, 0)
    if "beam" in points:
        return np.maximum(1 - floats(points, "beam") / irradiance, 0)
    return np.full(len(points), np.nan)


def can_take_out_diffuse(points: pd.DataFrame) -> bool:
    return bool((diffuse_share(points) <= MOSTLY_DIFFUSE).all())


def scatter_elsewhere(curves: Curves | None, irradiance: float) -> Part:
    """Return a point's scatter in W/m² of heat, for points with no repeats to show their own."""
    if curves is None:
        return Part(USUAL_SCATTER)
    return Part(curves.quadratic.scatter * irradiance, curves.quadratic.degrees_of_freedom)
