"""Rates, lags and transport delays on a log's rows, which may be unevenly spaced and have gaps."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg.blas import dtbsv

from analysis.base.arrays import Flags, Floats, Indices, floats

_ORDER = 3  # of the highest derivative that the collector's equation has


class Timeline:
    """Each stretch of rows starts from rest. Delays are in seconds at the `usual_flow`."""

    def __init__(self, rows: pd.DataFrame, usual_flow: float) -> None:
        time, numbers = floats(rows, "time"), np.arange(len(rows))
        self._first, self._last = ends_of_stretches(rows)
        is_start = self._first == numbers
        self.starts = np.flatnonzero(is_start)
        self.flow = floats(rows, "mass_flow") / usual_flow
        passed = np.diff(time) * (self.flow[1:] + self.flow[:-1]) / 2
        self._passed, self._numbers = np.append(0.0, np.cumsum(passed)), numbers.astype(float)
        powers = _derivatives(time, is_start).transpose(0, 2, 1)  # as BLAS stores bands
        self._powers = {n: powers[:n, :, : 2 * n - 1].reshape(n, -1) for n in range(1, _ORDER + 2)}

    def operator(self, coefficients: Floats) -> Floats:
        """Return the lower bands of a polynomial in d/dt."""
        terms = coefficients.size
        return np.asarray((coefficients @ self._powers[terms]).reshape(-1, 2 * terms - 1).T)

    def lagged(self, values: Floats, seconds: float) -> Floats:
        """Return what a sensor with this time constant would read."""
        return dtbsv(2, self.operator(np.array([1.0, seconds])), values, lower=1)

    def unlagged(self, readings: Floats, seconds: float) -> Floats:
        return applied(self.operator(np.array([1.0, seconds])), readings)

    def delayed(self, values: Floats, seconds: float) -> Floats:
        """Carry them along a pipe in plug flow."""
        places = np.interp(self._passed - seconds, self._passed, self._numbers)
        return between_rows(values, places, self._first, self._last)


def applied(bands: Floats, values: Floats) -> Floats:
    """Return the product with a banded matrix. For so few bands, this is quicker than BLAS."""
    result: Floats = bands[0] * values
    for band in range(1, len(bands)):
        result[band:] += bands[band, :-band] * values[:-band]
    return result


def ends_of_stretches(rows: pd.DataFrame) -> tuple[Indices, Indices]:
    """Return the first and the last row of each row's stretch."""
    stretch = rows["stretch"].to_numpy()
    return stretch.searchsorted(stretch), stretch.searchsorted(stretch, side="right") - 1


def between_rows(values: Floats, places: Floats, first: Indices, last: Indices) -> Floats:
    """Interpolate by cubics, since a line would blur more between the rows than on them."""
    places = np.clip(places, first, last)
    row = places.astype(np.intp)
    part = places - row
    a, b, c, d = (values[np.clip(row + k, first, last)] for k in (-1, 0, 1, 2))
    bend = 2 * a - 5 * b + 4 * c - d + part * (3 * (b - c) + d - a)
    return np.asarray(b + part / 2 * (c - a + part * bend))


def _derivatives(time: Floats, is_start: Flags) -> Floats:
    """Return the lower bands of each power of d/dt, by second-order backward differences (BDF2).

    They are stable however far apart the rows are.
    """
    step = np.where(is_start, np.inf, np.diff(time, prepend=time[0]))
    ratio = np.where(is_start, 0.0, step) / np.roll(step, 1)
    own = (1 + 2 * ratio) / (1 + ratio) / step
    older = ratio**2 / (1 + ratio) / step
    weights: Floats = np.array([own, np.roll(-own - older, -1), np.roll(older, -2)])
    powers = np.zeros((_ORDER + 1, 2 * _ORDER + 1, time.size))
    powers[0, 0] = 1.0
    for order, band in product(range(_ORDER), range(2 * _ORDER - 1)):
        powers[order + 1, band : band + 3] += powers[order, band] * np.roll(weights, -band, axis=1)
    return powers
