"""The points of a pressure drop test: a table's rows, or the spells of a log at a steady flow."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, Indices, floats
from analysis.data.channels import STAGNANT
from analysis.data.dataset import Dataset
from analysis.data.sampling import GAP, row_durations
from analysis.methods.further.samples import admitted

STANDARD, STANDARD_BAND = 20.0, 2.0  # °C and K
_FLOW_BAND, _TEMPERATURE_BAND = 0.04, 1.0  # about a spell's mean so far; a share, and K
_LEAST_TIME, _LEAST_ROWS = 30.0, 3  # s and rows, of a spell
_WILD = 10  # times the usual distance from the median
_SMOOTHED = 5  # rows, so that a spike or a pump's pulses end no spell


def pressure_points(data: Dataset) -> pd.DataFrame:
    """Return the means at each point, with those at no flow. `t_mean` is NaN where not known."""
    rows = data.rows[admitted(data)].dropna(subset=["pressure_drop", "mass_flow"])
    if not data.is_log or rows.empty:
        return rows
    time = floats(rows, "time")
    spell = _spells(rows, STAGNANT * data.setup.collector.area)
    times = pd.Series(time).groupby(spell)
    first, last = (times.transform(end).to_numpy() for end in ("min", "max"))
    is_long = (last - first >= _LEAST_TIME) & (times.transform("size").to_numpy() >= _LEAST_ROWS)
    # The first half is left for the flow and a damped transmitter to settle.
    kept = is_long & (time >= (first + last) / 2)
    if not kept.any():
        return rows.iloc[:0]
    kept[kept] = ~_spikes(rows[kept], spell[kept])
    return pd.DataFrame(rows[kept]).groupby(spell[kept]).mean().reset_index(drop=True)


def _spells(rows: pd.DataFrame, stagnant: float) -> Indices:
    """Number the spells in which flow and temperature hold."""
    time = floats(rows, "time")
    smoothed = rows[["mass_flow", "t_mean"]].rolling(_SMOOTHED, center=True, min_periods=1).median()
    after_gap = np.diff(time, prepend=time[0]) > GAP * np.roll(row_durations(time), 1)
    starts = np.zeros(time.size, dtype=bool)
    length, flow, temperature = 0, 0.0, 0.0
    for row, (own_flow, own_temperature) in enumerate(smoothed.to_numpy().tolist()):
        if own_flow < stagnant:  # where the fluid's temperature does not matter
            own_flow = own_temperature = 0.0
        if (
            not length
            or after_gap[row]
            or abs(own_flow - flow) > _FLOW_BAND * flow
            or abs(own_temperature - temperature) > _TEMPERATURE_BAND
        ):
            starts[row], length, flow, temperature = True, 0, own_flow, own_temperature
        length += 1
        flow += (own_flow - flow) / length
        temperature += (own_temperature - temperature) / length
    return np.cumsum(starts)


def _spikes(rows: pd.DataFrame, spell: Indices) -> Flags:
    def from_median(values: Floats) -> Floats:
        return values - pd.Series(values).groupby(spell).transform("median").to_numpy()

    strays = [np.abs(from_median(floats(rows, name))) for name in ("pressure_drop", "mass_flow")]
    usual = [stray - from_median(stray) for stray in strays]
    return np.asarray((np.array(strays) > _WILD * np.array(usual) + 1e-9).any(axis=0))
