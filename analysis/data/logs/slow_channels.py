"""The air's pressure and humidity, which many a logger reads less often than the rest."""

from collections.abc import Iterable, Mapping

import numpy as np

from analysis.base.arrays import Floats
from analysis.data.derived import AIR_STATE

_REACH = 1800.0  # s from a reading, in which the weather hardly changes either


def across_gaps(readings: Mapping[str, Floats], needed: Iterable[str]) -> dict[str, Floats]:
    """Interpolate those of them that are `needed`, so that the rows in between have a heat."""
    filled = {}
    for name in (name for name in needed if name in AIR_STATE and "time" in readings):
        time, values = readings["time"], readings[name]
        if (is_read := np.isfinite(values)).any():
            last = np.maximum.accumulate(np.where(is_read, time, -np.inf))
            following = np.minimum.accumulate(np.where(is_read, time, np.inf)[::-1])[::-1]
            is_near = np.minimum(time - last, following - time) <= _REACH
            between = np.interp(time, time[is_read], values[is_read])
            filled[name] = np.where(is_near, between, np.nan)
    return filled
