"""The one test of steadiness, for a live run and for an old log alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.base.arrays import Flags, Floats
from analysis.base.phrases import duration
from analysis.data.channels import CHANNELS, in_words
from analysis.data.profile import Steadiness
from analysis.data.sampling import GAP

NEEDED = ("power", "irradiance", "t_amb")  # a row without one of these is no reading
MOST_LOST = 0.05  # share of a period's rows
# By a criterion's code: what a run waits for, where the criterion's name does not say so.
_AWAITED = {
    "band": "to be steady",
    "drift": "to stop drifting",
    "settled": "to settle",
    "span": "the hold time to pass",
    "soak": "the soak time to pass",
    "lost": "fewer lost readings",
}


@dataclass(frozen=True)
class Criterion:
    """A figure that must not exceed its limit. NaN, for want of readings, does not pass."""

    name: str
    observed: float
    limit: float
    unit: str
    code: str = ""  # what is judged, such as "band", "drift" or "target"
    channel: str = ""  # that it is judged of, with which its name then begins

    @property
    def key(self) -> tuple[str, str]:
        return self.code, self.channel

    @property
    def met(self) -> bool:
        return self.observed <= self.limit

    @property
    def awaited(self) -> str:
        """The words that follow "Waiting for"."""
        goal = _AWAITED.get(self.code, self.name.removeprefix(f"{self.channel} "))
        goal = f"to be {goal}" if self.code == "target" else goal
        return f"the {in_words(self.channel)} {goal}" if self.channel else goal

    def __str__(self) -> str:
        if np.isnan(self.observed):
            return f"{self.awaited} (no reading)"
        if self.unit == "s" and not self.limit:  # a wait, which has no limit worth showing
            return f"{self.awaited} ({duration(math.ceil(self.observed))})"
        # A figure that is only just outside must not read the same as its limit.
        apart = (n for n in range(3, 9) if _figure(self.observed, n) != _figure(self.limit, n))
        digits = 3 if self.met else next(apart, 3)
        observed, limit = _figure(self.observed, digits), _figure(self.limit, digits)
        unit = self.unit + " off" * (self.code == "target")
        return f"{self.awaited} ({observed} {unit}; limit {limit} {self.unit})"


def _figure(value: float, digits: int) -> str:
    return np.format_float_positional(float(value), digits, fractional=False, trim="-")


def valid_rows(rows: Mapping[str, Floats]) -> Flags:
    return np.isfinite(sum((rows[name] for name in NEEDED), start=np.zeros(1)))


def in_last(seconds: float, time: Floats, interval: float) -> Flags:
    """Mark the rows that make up the last `seconds`, allowing for jitter."""
    return np.asarray(time[-1] - time < seconds - interval / 2)


def assess(rows: Mapping[str, Floats], limits: Steadiness, interval: float) -> list[Criterion]:
    """Judge the period that ends with the last of `rows`, which are `interval` seconds apart.

    A band on a channel that `rows` lacks is not judged.
    """
    time, valid = rows["time"], valid_rows(rows)
    period = in_last(limits.period, time, interval)
    lost = 100 * (1 - float(valid[period].mean()))
    criteria = [
        Criterion("hold time", _shortfall(time, valid, limits, interval), 0, "s", "span"),
        Criterion("lost readings", lost, 100 * MOST_LOST, "%", "lost"),
    ]
    criteria += band_criteria(rows, limits, interval).values()
    if limits.outlet_drift is not None:
        drift = 60 * abs(slope(time[valid & period], rows["t_out"][valid & period]))
        most = 60 * limits.outlet_drift
        criteria.append(Criterion("t_out drift", drift, most, "K/min", "drift", "t_out"))
    return criteria


def band_criteria(
    rows: Mapping[str, Floats], limits: Steadiness, interval: float
) -> dict[str, Criterion]:
    """Return how far each channel that has a band has strayed from its mean over the period."""
    time, valid = rows["time"], valid_rows(rows)
    period = in_last(limits.period, time, interval)
    blocks = ((time[-1] - time + interval / 2) // limits.averaging).astype(np.intp)
    criteria = {}
    for name, band in limits.bands.items():
        if name not in rows:
            continue
        values = rows[name]
        known = valid & np.isfinite(values)
        if not (known & period).any():
            if name not in ("wind", "long_wave"):  # which are then reported as not checked
                criteria[name] = Criterion(f"{name} steady", np.nan, band.within, "", "band", name)
            continue
        mean = values[known & period].mean()
        judged = known & in_last(limits.held_for(band), time, interval)
        counts = np.bincount(blocks[judged])
        block_means = np.bincount(blocks[judged], values[judged])[counts > 0] / counts[counts > 0]
        criteria[name] = Criterion(
            f"{name} steady",
            float(np.abs(block_means - mean).max()),
            max(band.within, band.or_share * abs(mean)),
            CHANNELS[name].symbol.replace("°C", "K"),
            "band",
            name,
        )
    return criteria


def known_mean(values: Floats, chosen: Flags) -> float:
    """Return the mean of the chosen values that are numbers, or NaN if none is."""
    known = values[chosen & np.isfinite(values)]
    return float(known.mean()) if known.size else np.nan


def slope(time: Floats, values: Floats) -> float:
    """Return the least-squares rate of change, or NaN for under two values."""
    if time.size < 2:
        return np.nan
    centred = time - time.mean()
    return float(centred @ values / (centred @ centred))


def _shortfall(time: Floats, valid: Flags, limits: Steadiness, interval: float) -> float:
    """Return how much longer valid readings must run on, unbroken, to fill the span."""
    ends = np.append(time[valid], time[-1])
    breaks = np.flatnonzero(np.diff(ends) > max(GAP * interval, limits.averaging / 2))
    since = ends[breaks[-1] + 1] if breaks.size else ends[0]
    return max(0.0, limits.span - float(time[-1] - since) - 1.5 * interval)
