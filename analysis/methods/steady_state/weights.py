"""Weights for the efficiency curves."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import InputError
from analysis.data.dataset import Dataset
from analysis.methods.shared.points import with_performance
from analysis.methods.shared.sensor_errors import stated_sources
from analysis.methods.steady_state.curves import Curves, loss_share
from analysis.methods.steady_state.selection import Selection

_STEP = 0.01  # standard uncertainties


def with_weights(selection: Selection, data: Dataset, curves: Curves | None) -> pd.DataFrame:
    """Add `weight`: G², which fits the heat, or the inverse of each point's variance.

    The variance is that of its distance from the unweighted `curves`, from all stated sensors.
    """
    points = selection.points
    if curves is None:
        return points
    if data.setup.analysis.weighting == "heat":
        weights = floats(points, "irradiance") ** 2
    else:
        variance = _variance(points, data, curves)
        if not (variance[selection.lit] > 0).all():
            raise InputError(
                'analysis.weighting = "sensors" needs the sensors\' figures in [uncertainty].'
            )
        weights = 1 / np.where(selection.lit, variance, np.nan)
    return points.assign(weight=weights / weights[selection.lit].mean())


def _variance(points: pd.DataFrame, data: Dataset, curves: Curves) -> Floats:
    _, a1, a2 = curves.quadratic.coefficients

    def optical(table: pd.DataFrame) -> Floats:
        return floats(table, "efficiency") + loss_share(curves.with_weather(table), a1, a2)

    variance = np.zeros(len(points))
    for source in stated_sources(data, angles=False):
        shifted = with_performance(
            source.readings(points, data, _STEP), source.constants(data, _STEP)
        )
        variance += ((optical(shifted) - optical(points)) / _STEP) ** 2
    return variance
