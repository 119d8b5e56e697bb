"""Each point's angles along the tubes and across them."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.channels import PLANES
from analysis.data.dataset import Dataset
from analysis.data.sun import sun_angles
from analysis.stats.groups import SAME_ANGLE

SQUARE = 5.0  # degrees, within which a point can serve as the one at normal incidence
IN_A_PLANE = 1.0  # degrees between the incidence and its projection


def planes_wanted(data: Dataset) -> tuple[str, ...]:
    """Every run knows the projections, but only the points of tubes have a use for them."""
    return PLANES if data.setup.collector.kind == "evacuated" else ()


def with_planes_from_sun(points: pd.DataFrame, data: Dataset) -> pd.DataFrame:
    """Add the projections that were not logged, unless a logged incidence gainsays the mount."""
    absent = [name for name in planes_wanted(data) if name not in points]
    has_sun = data.setup.site and data.setup.mount and data.is_log and data.epoch is not None
    if not (absent and has_sun and len(points)):
        return points
    sun = sun_angles(data, (floats(points, "start") + floats(points, "end")) / 2).as_channels()
    agrees = np.abs(sun["incidence"] - floats(points, "incidence")) <= SAME_ANGLE
    return points.assign(**{name: np.where(agrees, np.abs(sun[name]), np.nan) for name in absent})


def projections(points: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return θL and θT. One follows from the other and θ. With neither, both are NaN."""
    angle = floats(points, "incidence")
    along, across = (floats(points, n) if n in points else angle * np.nan for n in PLANES)
    across = np.where(np.isnan(along) & np.isnan(across) & (angle <= SQUARE), angle, across)

    def completed(own: Floats, other: Floats) -> Floats:
        left = np.tan(np.radians(angle)) ** 2 - np.tan(np.radians(other)) ** 2
        implied = np.degrees(np.arctan(np.sqrt(np.maximum(left, 0))))
        return np.where(np.isnan(own), np.where(angle - other <= IN_A_PLANE, 0, implied), own)

    return completed(along, across), completed(across, along)


def has_planes(points: pd.DataFrame) -> bool:
    """Say whether any point away from normal incidence has a known plane."""
    along, _ = projections(points)
    return bool((np.isfinite(along) & (floats(points, "incidence") > SQUARE)).any())
