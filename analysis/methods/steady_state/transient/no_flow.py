"""Heat capacity from a decay with the pump stopped: Simon's eq. 7, C = F′UL/s."""

import math

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.phrases import duration
from analysis.methods.steady_state.curves import Curves, excess_temperature
from analysis.methods.steady_state.transient.line import CAPACITY_UNIT, Decay, fit_decay, spikes
from analysis.methods.steady_state.transient.search import require_darkness
from analysis.physics.capacity import capacity_no_flow
from analysis.physics.flow_factor import f_prime_ul
from analysis.stats.estimate import Estimate
from analysis.stats.regression import derive

FOLLOWED_TO = 0.2  # of the starting excess; below it the air sensor's error takes over
LEAST_EXCESS = 3.0  # K, likewise
LEAST_FALL = 0.2  # of the excess, along the line
LEAST_ROWS = 10
GROUPS = 5
ON_THE_LINE = 0.002  # in ln(excess), or what the noise allows


def no_flow_line(rows: pd.DataFrame) -> Decay:
    rows = rows[~spikes(excess_temperature(rows, "t_out"))]
    start = float(rows["time"].iloc[0])
    time, excess = floats(rows, "time") - start, excess_temperature(rows, "t_out")
    faint = np.flatnonzero(excess < max(FOLLOWED_TO * excess[0], LEAST_EXCESS))
    end = int(faint[0]) if faint.size else len(rows)
    time, excess = time[:end], _at_constant_ambient(excess[:end], floats(rows, "t_amb")[:end])
    first = _line_start(time, np.log(excess))
    require_darkness(rows.iloc[first:end])
    return fit_decay("no flow", start, time, excess, slice(first, end))


def no_flow_capacity(decay: Decay, curves: Curves | None) -> Estimate:
    if curves is None:
        raise UnsupportedError("it needs the heat loss, from an efficiency curve")

    def capacity(rate: float, _: float, fr_ul: float) -> Floats:
        return capacity_no_flow(rate, f_prime_ul(fr_ul, curves.capacity_rate))

    return derive(capacity, decay.rate, curves.line, unit=CAPACITY_UNIT)


def _at_constant_ambient(excess: Floats, ambient: Floats) -> Floats:
    """Return the excess as it would have been had the air kept its temperature.

    dTo/dt = −s·E, so ln E + ∫dTa/E falls at the rate s whatever the air does.
    """
    steps = np.diff(ambient) / ((excess[1:] + excess[:-1]) / 2)
    return np.asarray(excess * np.exp(np.r_[0, np.cumsum(steps)]))


def _line_start(time: Floats, logarithm: Floats) -> int:
    """Return the first row from which the decay is smooth.

    While the fluid mixes and the plate shares its heat, the outlet strays from the line. Later
    the line still bends a little, as the loss falls with temperature. So the test is whether the
    next rows lie on a parabola through the later ones. One group of rows could cross that parabola
    by chance, so several in a row must lie on it.
    """
    size = time.size
    few = max(3, size // 50)
    for first in range(0, size - LEAST_ROWS + 1, max(1, size // 200)):
        fall = logarithm[first : first + few].mean() - logarithm[-few:].mean()
        if fall < -math.log1p(-LEAST_FALL):
            continue
        rest = slice(first + few, size)
        parabola = np.polynomial.Polynomial.fit(time[rest], logarithm[rest], 2)
        residuals = logarithm[first:] - parabola(time[first:])
        noise = float(np.std(np.diff(residuals[few : 6 * few]))) / math.sqrt(2)
        groups = np.array_split(residuals[: GROUPS * few], GROUPS)
        if all(abs(g.mean()) <= max(ON_THE_LINE, 3 * noise / math.sqrt(g.size)) for g in groups):
            return first
    raise UnsupportedError(
        f"the cooling curve is cut short after {duration(time[-1])}: its exponential part must "
        f"fall by {LEAST_FALL:.0%} over at least {LEAST_ROWS} readings"
    )
