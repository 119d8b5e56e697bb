"""The model's outlet, set against the measured one."""

import math

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.data.channels import LIGHT
from analysis.data.dataset import Dataset
from analysis.methods.dynamic.model import Model, Rig
from analysis.methods.dynamic.timeline import between_rows, ends_of_stretches
from analysis.physics.heat import DARK
from analysis.stats.propagation import Values

WARM_UP = 900.0  # s in which the model forgets the guess that a stretch starts from
AT_REST = 1.0  # K from the air; a dark collector that starts so needs no guess
_END_OF_WARM_UP = 300.0  # s
_FINEST = 3.0  # s; with longer steps, their own error passes for a pipe's delay
_MOST_STEPS = 4000  # a longer log is simulated on its own rows
_BEST_MODEL = 0.003  # of the rise; no model of a collector is nearer than this


class Comparison:
    """Call it with the model's values, for the measured outlet less the modelled."""

    def __init__(
        self, rig: Rig, counted: Flags, rows: pd.DataFrame, data: Dataset, is_fine: bool = True
    ) -> None:
        time, (first, _) = floats(rows, "time"), ends_of_stretches(rows)
        steps = round(float(np.median(np.diff(time))) / _FINEST) if is_fine else 1
        steps = max(1, min(steps, _MOST_STEPS // len(rows)))
        inputs, self._on_a_row = _inputs(rows, steps, rig.pyranometer_lag, data.switches_the_light)
        self._model = Model(inputs, rig, data)
        # A rise that was measured directly is better than the outlet's own sensor.
        self._measured = floats(rows, "t_in") + floats(rows, "t_rise")
        self._counted, self._first = counted, first
        since = time - time[first] - WARM_UP
        self._since_warm_up = since.clip(0)
        self._is_telling = ~after_warm_up(rows) & (since > -_END_OF_WARM_UP)

    def __call__(self, values: Values) -> Floats:
        misses = self._measured - self._model.outlet(values)[self._on_a_row]
        if "wall_lag" in values and self._is_telling.any():
            # A slow wall outlasts the warm-up. What is missed by then shows the heat that it held.
            size, telling = misses.size, self._first[self._is_telling]
            total = np.bincount(telling, misses[self._is_telling], size)
            left = total / np.bincount(telling, minlength=size).clip(1)
            misses -= left[self._first] * np.exp(-self._since_warm_up / values["wall_lag"])
        return np.asarray(misses[self._counted])


def least_noise(rows: pd.DataFrame) -> float:
    """In K. Without this floor, the model's smallest faults would share out its lags."""
    return _BEST_MODEL * float(rows["t_rise"].abs().quantile(0.9))


def after_warm_up(rows: pd.DataFrame) -> Flags:
    first = rows.iloc[ends_of_stretches(rows)[0]]
    apart = first[["t_in", "t_out"]].sub(first["t_amb"], axis=0).abs().max(axis=1)
    at_rest = (first["irradiance"] < DARK) & (apart < AT_REST)
    return floats(rows, "time") - floats(first, "time") > np.where(at_rest, 0.0, WARM_UP)


def _inputs(
    rows: pd.DataFrame, steps: int, lag: float, switches_after_scans: bool
) -> tuple[pd.DataFrame, Flags]:
    """Return the readings at so many steps to each row, and mark the steps that are rows."""
    numbers, (first, last) = np.arange(len(rows)), ends_of_stretches(rows)
    row, step = np.divmod(np.arange(len(rows) * steps), steps)
    is_inside = (step == 0) | (row < last[row])
    row, step = row[is_inside], step[is_inside]
    places = row + step / steps
    inputs = {name: np.interp(places, numbers, floats(rows, name)) for name in rows.columns}
    inputs["t_in"] = between_rows(floats(rows, "t_in"), places, first[row], last[row])

    time, before, after = (
        floats(rows, "time"),
        (numbers - 1).clip(first),
        (numbers + 1).clip(0, last),
    )
    for name in (name for name in LIGHT if name in rows):
        read = floats(rows, name)
        if switches_after_scans:  # so the light is the same from one scan until the next
            kept = np.exp(-(time - time[before]).clip(1e-3) / lag) if lag else 0.0
            held = read + (read - read[before]) * kept / (1 - kept)
            inputs[name] = (held[np.where(step == 0, row, after[row])] + held[after[row]]) / 2
        elif lag:
            rate = (read[after] - read[before]) / (time[after] - time[before]).clip(math.ulp(1.0))
            inputs[name] = np.interp(places, numbers, read + lag * rate)
    return pd.DataFrame(inputs), step == 0
