"""The last of the settling: a standard's bands hold while covers still take 1 % of the heat."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.data.sampling import row_durations
from analysis.methods.steady_state.steadiness import NEEDED, Criterion, in_last, slope, valid_rows

WINDOW = 900.0  # s over which the outlet's drift is judged
MOST_CREEP = 0.02  # % of the rise in a minute
LEAST_RISE = 3.0  # K; a smaller rise counts as this, for the sensors' noise
CLEARLY = 1.3  # times; outdoors the sun moves the outlet at every period, and all should stay
# How far a mean may be from a plateau's last: an amount, and a share.
_PLATEAU = {"t_in": (0.5, 0.0), "irradiance": (5.0, 0.02), "mass_flow": (0.0, 0.02)}

Period = tuple[float, float]


def outlet_drift(rows: Mapping[str, Floats], interval: float) -> float:
    """Return K/s, over the window that ends with the last of `rows`."""
    recent = valid_rows(rows) & in_last(WINDOW, rows["time"], interval)
    return abs(slope(rows["time"][recent], rows["t_out"][recent]))


def outlet_drifts(rows: pd.DataFrame, starts: Floats, ends: Floats) -> Floats:
    """Return K/s with its sign, within each period."""
    valid = rows.dropna(subset="power")
    time, t_out = floats(valid, "time"), floats(valid, "t_out")
    periods = map(slice, np.searchsorted(time, starts), np.searchsorted(time, ends, side="right"))
    return np.array([slope(time[period], t_out[period]) for period in periods])


def creep(rows: Mapping[str, Floats], interval: float) -> Criterion:
    per_minute = _share_per_minute(outlet_drift(rows, interval), rows)
    return Criterion(
        "t_out to reach its final value",
        per_minute,
        MOST_CREEP,
        "%/min",
        "creep",
        "t_out",
    )


def without_creeping_starts(rows: pd.DataFrame, periods: list[Period]) -> list[Period]:
    """Drop a plateau's first periods while they creep, and clearly more than its calmest does."""
    columns = {name: floats(rows, name) for name in {"time", "t_out", "t_rise", *NEEDED, *_PLATEAU}}
    time = columns["time"]
    intervals = row_durations(time)

    def creep_and_noise(period: Period) -> tuple[float, float]:
        first, last = np.searchsorted(time, [period[1] - WINDOW, period[1]])
        window = {name: values[first : last + 1] for name, values in columns.items()}
        noise = _share_per_minute(2 * _drift_error(window), window)
        return creep(window, intervals[last]).observed, noise

    kept = []
    for plateau in _plateaus(columns, periods):
        creeps, noises = np.array([creep_and_noise(period) for period in plateau]).T
        creeping = creeps - noises > max(MOST_CREEP, CLEARLY * creeps.min())
        kept += plateau[int(creeping.argmin()) :]
    return sorted(kept)


def _share_per_minute(drift: float, rows: Mapping[str, Floats]) -> float:
    return 100 * 60 * drift / float(np.fmax(abs(rows["t_rise"][-1]), LEAST_RISE))


def _drift_error(rows: Mapping[str, Floats]) -> float:
    """Return the standard error of the outlet's slope, from its noise between rows."""
    valid = valid_rows(rows)
    if valid.sum() < 3:
        return np.inf
    noise = np.std(np.diff(rows["t_out"][valid])) / np.sqrt(2)
    return float(noise / (np.std(rows["time"][valid]) * np.sqrt(valid.sum())))


def _plateaus(columns: Mapping[str, Floats], periods: list[Period]) -> list[list[Period]]:
    """Group periods that follow each other closely, at the conditions of the last of them."""
    amounts, shares = np.array(list(_PLATEAU.values())).T
    plateaus: list[list[Period]] = []
    level = np.full(len(_PLATEAU), np.nan)
    for period in reversed(periods):
        first, last = np.searchsorted(columns["time"], period)
        means = np.array([np.nanmean(columns[name][first : last + 1]) for name in _PLATEAU])
        alike = (np.abs(means - level) <= amounts + shares * np.abs(level)).all()
        if alike and plateaus[-1][0][0] - period[1] < WINDOW:
            plateaus[-1].insert(0, period)
        else:
            plateaus.append([period])
            level = means
    return plateaus
