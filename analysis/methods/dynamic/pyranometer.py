"""The pyranometer's time constant."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.dataset import Dataset

_BRIGHT = 300.0  # W/m²
_CUT = 0.02  # of the light; a larger fall in one row may begin a cut
_TAIL = 0.01, 0.6  # shares of the light before, between which a reading is the sensor's own decay
_ALIKE = 0.15  # by which two ratios of one exponential decay may differ
_SLOWEST = 40.0  # s; no pyranometer is slower


def pyranometer_lag(rows: pd.DataFrame, data: Dataset) -> float:
    """Return the stated time constant, or else what the decay after each cut of the light shows."""
    if (stated := data.setup.lags.irradiance) is not None:
        return stated
    light, time = floats(rows, "irradiance"), floats(rows, "time")
    change = np.diff(light, prepend=light[0], append=light[-1])
    before, after = change[:-1], change[1:]
    lags = []
    for row in np.flatnonzero(
        (light > _BRIGHT) & (np.abs(before) < _CUT * light) & (after < -_CUT * light)
    ):
        decay = slice(row, time.searchsorted(time[row] + 6 * _SLOWEST))
        if lag := _decay_time(time[decay], light[decay] / light[row]):
            lags.append(lag)
    return float(np.median(lags)) if lags else 0.0


def _decay_time(time: Floats, share: Floats) -> float | None:
    dark = int(np.argmax(share < _TAIL[0]))
    if not dark:  # it only dimmed
        return None
    share = share - max(float(share[dark:].min()), 0.0) * (dark + 2 < share.size)  # stray light
    tail = np.flatnonzero((share[: dark + 1] < _TAIL[1]) & (share[: dark + 1] > _TAIL[0] / 4))
    if tail.size < 2:
        return None
    slope, start = np.polyfit(time[tail], np.log(share[tail]), 1, w=share[tail])
    is_straight = np.abs(np.log(share[tail]) - slope * time[tail] - start)[:3].max() < _ALIKE
    return float(-1 / slope) if is_straight and slope < -1 / _SLOWEST else None
