"""Readings that are each possible, but not at their time: sun at night, and stuck sensors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats, runs_of
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration
from analysis.data.channels import FLOWS, FLUID_TEMPERATURES, STAGNANT, channel_named, in_words
from analysis.data.logs.clock import Basis
from analysis.data.setup.sections import Setup, Site
from analysis.physics.geometry import sun_position
from analysis.physics.heat import DARK

_NIGHT = 94.0  # degrees of the sun's zenith, which is well into the twilight
_SUN_EVERY = 7200.0  # s; the sun is then right within a degree
_STRAY = 0.002  # the share of lit rows that lamps and spikes may put in the night
_STUCK_ROWS = 20
_STUCK_TIME = 1800.0  # s
_LIVELY = 0.5  # the share of rows in which a working sensor's last digit changes
_WATCHED = (*FLUID_TEMPERATURES, "t_amb", "irradiance", "beam", "diffuse", *FLOWS)


def sensor_warnings(rows: pd.DataFrame, setup: Setup, basis: Basis | None) -> Iterator[Notice]:
    if "time" not in rows or setup.channels is None:
        return
    time, lit = floats(rows, "time"), floats(rows, "irradiance") > DARK
    if setup.site and basis is Basis.UTC and lit.any():
        yield from _sun_at_night(time[lit], setup.site)
    # In the dark or with the pump off, many a sensor rightly rests.
    working = lit & (floats(rows, "mass_flow") >= STAGNANT * setup.collector.area)
    steps = working[1:] & working[:-1]
    for name in _WATCHED:
        if name in setup.channels.readings:
            yield from _stuck(rows, name, steps)


def _sun_at_night(lit_times: Floats, site: Site) -> Iterator[Notice]:
    night = int((sun_position(lit_times, *site.place, every=_SUN_EVERY).zenith > _NIGHT).sum())
    if night > max(2, _STRAY * lit_times.size):
        yield (
            Notice(
                "sun-at-night",
                f"The sun shines at night in {count(night, 'row')} of the log, so the calculated "
                "sun angles are wrong.",
                advice=(
                    "Check the timezone, the date's format, and the signs of latitude and "
                    "longitude."
                ),
            )
        )


def _stuck(rows: pd.DataFrame, name: str, steps: Flags) -> Iterator[Notice]:
    """Judge a sensor's longest rest, among the `steps` from one row to the next that count."""
    values, time = floats(rows, name), floats(rows, "time")
    resting = steps & (values[1:] == values[:-1]) & (values[1:] != 0)
    starts, ends = runs_of(resting)
    long = (ends - starts >= _STUCK_ROWS) & (time[ends] - time[starts] >= _STUCK_TIME)
    if not long.any():
        return
    starts, ends = starts[long], ends[long]
    longest = np.argmax(time[ends] - time[starts])
    start, end = starts[longest], ends[longest]
    other_steps = steps.sum() - (ends - starts).sum()
    lively = other_steps >= _STUCK_ROWS and (steps & ~resting).sum() > _LIVELY * other_steps
    if lively or _should_have_moved(rows.iloc[start : end + 1], name):
        reading = f"{values[start]:.6g} {channel_named(name).symbol}".strip()
        yield (
            Notice(
                "stuck-sensor",
                f"The {in_words(name)} stays at exactly {reading} for "
                f"{duration(time[end] - time[start])}, from {duration(time[start] - time[0])} "
                "into the log. The sensor may be stuck.",
                advice=f"Check channel {name}. If it is stuck, exclude those rows.",
            )
        )


def _should_have_moved(rest: pd.DataFrame, name: str) -> bool:
    """The outlet follows the inlet and the sun, and at one inlet the heat follows the sun."""
    span = rest.max() - rest.min()
    if name in ("t_out", "t_mean"):
        return bool(span["t_in"] > 3 or span["irradiance"] > 300)
    if name == "irradiance":
        return bool(span["t_in"] < 1 and span["power"] > rest["power"].abs().max() / 2)
    return name == "t_amb" and bool(span["time"] > 4 * 3600 and span["irradiance"] > 300)
