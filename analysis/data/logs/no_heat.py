"""Spells in which a collector gives no heat in full sun: it was covered, shaded or turned away."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.base.arrays import floats, runs_of
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration, some
from analysis.data.dataset import Dataset
from analysis.data.declared import moment_in_words
from analysis.data.sampling import earlier, row_durations

_SUNNY = 300.0  # W/m²
_NO_HEAT, _HEAT = 0.1, 0.25  # efficiencies
_LEAST_TIME = 300.0  # s, of a spell and of the rows that it is set against
_INLET_MOVES = 2.0  # K in that time; the heat may then be going into the collector's own mass
_DIMMED = 0.8  # of the light in that time; under a passing cloud, the heat is stored heat
_ALIKE = 0.005  # m²K/W, in (Ti − Ta)/G
_CALMER = 0.5  # m/s; an unglazed collector loses clearly less in so much less wind
_LONGEST_FALL = 1800.0  # s


def without_spells_of_no_heat(data: Dataset) -> Dataset:
    """Mark them `exclude`, where the same log shows that the collector can give heat there."""
    if not (data.is_log and (spells := list(_spells(data)))):
        return data
    time = floats(data.rows, "time")
    excluded = np.array(data.rows.get("exclude", np.zeros(time.size)))
    for first, last in spells:
        excluded[first : last + 1] = 1.0
    listed = (f"{duration(time[b] - time[a])} {moment_in_words(time[a], data)}" for a, b in spells)
    data.warnings.append(
        Notice(
            "no-heat-in-the-sun",
            f"The analysis has left out {count(len(spells), 'period')} in which the collector "
            f"gives no heat in full sun ({some(listed, 3)}).",
            advice=(
                "If it was covered, declare that with [[period]] and covered = true, which also "
                "gives the time constant."
            ),
        )
    )
    return replace(data, rows=data.rows.assign(exclude=excluded))


def _spells(data: Dataset) -> Iterator[tuple[int, int]]:
    """Yield the first and last row of each."""
    rows = data.rows[data.working & (floats(data.rows, "irradiance") >= _SUNNY)]
    time, light, inlet = (floats(rows, name) for name in ("time", "irradiance", "t_in"))
    t_mean = floats(rows, "t_mean")
    efficiency = floats(rows, "power") / (light * data.setup.collector.area)
    if len(rows) < 4 or not (efficiency < _NO_HEAT).any():
        return
    x, seconds = (inlet - floats(rows, "t_amb")) / light, row_durations(time)
    is_held = np.abs(inlet - earlier(time, inlet, _LEAST_TIME)) < _INLET_MOVES
    recent = pd.Series(light, pd.to_timedelta(time, "s")).rolling(f"{_LEAST_TIME:.0f}s").max()
    gives_heat = is_held & (efficiency >= _NO_HEAT) & (light >= _DIMMED * recent.to_numpy())
    follows = np.diff(time) <= seconds[:-1]
    idle = efficiency < _NO_HEAT
    for first, last in zip(*runs_of(idle[1:] & idle[:-1] & follows), strict=True):
        spell = slice(first, last + 1)
        if seconds[spell][is_held[spell]].sum() < max(_LEAST_TIME, seconds[spell].sum() / 2):
            continue
        if t_mean[last] - t_mean[first] > _INLET_MOVES:  # it is warming up
            continue
        own_x = float(np.median(x[spell]))
        peers = gives_heat & (x >= (own_x - _ALIKE if own_x > 2 * _ALIKE else -np.inf))
        if data.setup.collector.is_unglazed and "wind" in rows:
            peers &= ~(floats(rows, "wind") < rows["wind"].iloc[spell].median() - _CALMER)
        if seconds[peers].sum() < max(_LEAST_TIME, seconds[spell].sum() / 10):
            continue
        usual = float(np.median(efficiency[peers]))
        if usual - np.median(efficiency[spell]) < _HEAT:
            continue
        begun = time[first] - _LONGEST_FALL  # the cover went on before the heat had fallen
        while first and follows[first - 1] and time[first] > begun:
            if efficiency[first - 1] >= 0.95 * usual:
                break
            first -= 1
        yield int(rows.index[first]), int(rows.index[last])
