"""The straight line through the logarithm of a decay."""

from dataclasses import dataclass, field

import numpy as np

from analysis.base.arrays import Flags, Floats
from analysis.physics.capacity import ONE_TIME_CONSTANT, fit_decay_rate
from analysis.stats.estimate import Estimate

CAPACITY_UNIT = "J/(m²K)"
SPIKE = 0.02  # of the starting excess
BEGUN, UNDER_WAY = 0.9, 0.7  # of the starting excess, for the tangent that shows a dead time
NOTABLE_DELAY = 0.1  # of the time constant


@dataclass(frozen=True)
class Decay:
    """A decay and its line. Times are seconds after `start`, which is a time of the log."""

    kind: str  # "flow" or "no flow"
    start: float
    line_from: float
    line_to: float
    rate: Estimate  # minus the slope of ln(excess), in 1/s
    r_squared: float
    # For plots, and not in the JSON.
    _time: Floats = field(repr=False)
    _excess: Floats = field(repr=False)
    _intercept: float = field(repr=False)

    def trace(self) -> tuple[Floats, Floats, Floats]:
        """Return the times, the excess temperature in K, and the line's value at those times."""
        return self._time, self._excess, np.exp(self._intercept - self.rate.value * self._time)


def spikes(excess: Floats) -> Flags:
    """Mark lone wild readings, which would pass for the moment at which a level was crossed.

    The median of three rows is the middle one wherever the decay only falls.
    """
    padded = np.pad(excess, 1, mode="edge")
    stray = np.abs(excess - np.median([padded[:-2], excess, padded[2:]], axis=0))
    noise = np.median(np.abs(np.diff(padded, 2)))
    return np.asarray(stray > max(SPIKE * excess[0], 5 * noise))


def moment_of_change(last_before: float, time: Floats, share: Floats) -> tuple[float, float]:
    """The light changed between two rows: follow the decay back to its start, and give its u95."""
    interval = float(time[0]) - last_before
    falls = np.log(np.maximum(share[:2], 1e-3))
    if falls.size < 2 or falls[1] >= falls[0]:
        return last_before + interval / 2, interval / 2
    start = time[0] - falls[0] * (time[1] - time[0]) / (falls[1] - falls[0])
    start = float(np.clip(start, last_before, time[0]))
    return start, max(start - last_before, interval / 2)  # a lag in the collector reads as late


def dead_time(time: Floats, share: Floats) -> float:
    """Return the seconds by which pipes and sensors hold the fall back, if they matter."""
    time, share = np.r_[0, time], np.minimum.accumulate(np.r_[1, share])
    if share[-1] > ONE_TIME_CONSTANT or time.size < 3:
        return 0.0
    begun, under_way, whole = np.interp([-BEGUN, -UNDER_WAY, -ONE_TIME_CONSTANT], -share, time)
    delay = float(begun - (under_way - begun) * (1 - BEGUN) / (BEGUN - UNDER_WAY))
    return delay if delay > max(NOTABLE_DELAY * whole, 1.5 * (time[2] - time[1])) else 0.0


def fit_decay(kind: str, start: float, time: Floats, excess: Floats, straight: slice) -> Decay:
    """Fit ln(excess) against time over the `straight` rows."""
    seconds = time[straight]
    line = fit_decay_rate(seconds, excess[straight])
    rate, intercept = line.regression.estimate(0, "1/s"), float(line.regression.coefficients[1])
    span = float(seconds[0]), float(seconds[-1])
    return Decay(kind, start, *span, rate, line.r_squared, time, excess, intercept)
