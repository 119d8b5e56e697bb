"""The conditions of a quasi-dynamic test, checked against the profile."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, duration
from analysis.data.dataset import Dataset
from analysis.data.profile import QuasiDynamicLimits
from analysis.data.sun import hour_angle
from analysis.methods.quasi_dynamic.intervals import Intervals
from analysis.methods.shared.checks import Check, verdict
from analysis.methods.shared.rows import beam_of
from analysis.physics.heat import DARK

LEVEL_WIDTH = 6.0  # K of Tm − Ta or of the inlet that count as one level
LEVELS_APART = 10.0  # K
_JITTER = 1.05  # of a logger's clock
_RATE_OVER = 30.0  # s; over less, a sensor's noise would pass for a change


class Range(NamedTuple):
    """A limit on every interval. A value is NaN where it was not measured."""

    requirement: str
    values: Floats
    low: float
    high: float
    unit: str

    @property
    def breached(self) -> Flags:
        return np.asarray((self.values < self.low) | (self.values > self.high))


def ranges_of(points: pd.DataFrame, limits: QuasiDynamicLimits) -> list[Range]:
    flow = floats(points, "mass_flow")
    (dim, bright), (calm, windy) = limits.irradiance, limits.wind
    within, between = 100 * limits.flow_within, 100 * limits.flow_between
    wind = floats(points, "wind") if "wind" in points else np.full(len(points), np.nan)
    light, swing = floats(points, "irradiance"), 100 * floats(points, "flow_swing")
    apart, rise = 100 * (flow / np.median(flow) - 1), floats(points, "t_rise")
    return [
        Range(f"irradiance from {dim:g} to {bright:g} W/m²", light, dim, bright, "W/m²"),
        Range(f"wind from {calm:g} to {windy:g} m/s", wind, calm, windy, "m/s"),
        Range(
            f"temperature rise of at least {limits.least_rise:g} K",
            rise,
            limits.least_rise,
            math.inf,
            "K",
        ),
        Range(f"flow within ±{within:g} % during an interval", swing, 0, within, "%"),
        Range(f"flow within ±{between:g} % between intervals", apart, -between, between, "%"),
    ]


def flow_swing(rows: pd.DataFrame, intervals: Intervals, data: Dataset) -> Floats:
    """Return half the flow's range in each interval, as a share of its mean."""
    if {"mass_flow", "volume_flow"} & set(data.constants):
        return np.full(len(intervals), np.nan)
    spacing = float(np.median(np.diff(intervals.time)))
    window = max(1, round(data.profile.steadiness.averaging / spacing))
    flow = rows["mass_flow"].rolling(window, center=True, min_periods=1).mean().to_numpy()
    return np.asarray(intervals.swing(flow) / 2 / intervals.mean(flow))


def check_conformity(points: pd.DataFrame, rows: pd.DataFrame, data: Dataset) -> list[Check]:
    """`points` are the intervals that were fitted, and `rows` the readings in them."""
    limits = data.profile.quasi_dynamic
    return [
        *_timing(points, rows, limits),
        *map(_every_interval, ranges_of(points, limits)),
        *_levels(points, limits),
        _incidence(rows, data),
        _cloud(points, limits),
        _both_halves(points, data),
        _warming(rows, limits),
    ]


def about_breaches(
    checks: list[Check], points: pd.DataFrame, limits: QuasiDynamicLimits
) -> Iterator[Notice]:
    if missed := [check.requirement for check in checks if check.status == "breached"]:
        yield Notice(
            "quasi-dynamic-breach",
            f"{limits.name} is breached: the test does not meet the requirements for "
            f"{'; '.join(missed)}.",
        )
    if outside := int(np.any([one.breached for one in ranges_of(points, limits)], axis=0).sum()):
        yield hint(
            "intervals-outside",
            f"The fit has {count(outside, 'interval')} outside the required test conditions. To "
            "leave such intervals out, set within_profile = true in [analysis].",
        )


def _timing(
    points: pd.DataFrame, rows: pd.DataFrame, limits: QuasiDynamicLimits
) -> Iterator[Check]:
    spacing, (shortest, longest) = float(rows["time"].diff().median()), limits.averaging
    length = float((points["end"] - points["start"]).median())
    yield verdict(
        f"a reading at least every {duration(limits.sampling)}",
        spacing <= _JITTER * limits.sampling,
        f"rows are {duration(spacing)} apart",
    )
    yield verdict(
        f"averaging intervals of {duration(shortest)} to {duration(longest)}",
        shortest / _JITTER <= length <= _JITTER * longest,
        duration(length),
    )


def _every_interval(limit: Range) -> Check:
    if np.isnan(limit.values).all():
        return Check(limit.requirement, "not checked", "not measured")
    detail = f"{np.nanmin(limit.values):z.4g} to {np.nanmax(limit.values):z.4g} {limit.unit}"
    outside = int(limit.breached.sum())
    detail += f"; outside in {outside} of {limit.values.size} intervals" * bool(outside)
    return verdict(limit.requirement, not outside, detail)


def _levels(points: pd.DataFrame, limits: QuasiDynamicLimits) -> Iterator[Check]:
    lengths = floats(points, "end") - floats(points, "start")
    inlet, ambient = floats(points, "t_in"), floats(points, "t_amb")
    # Outdoors, a level may be set by the air, and move with it.
    times = max(
        (_time_at_each_level(held, lengths) for held in (inlet, inlet - ambient)),
        key=lambda times: sum(time >= limits.time_per_level for time in times),
    )
    yield verdict(
        f"{limits.levels} inlet temperature levels of {duration(limits.time_per_level)}",
        sum(time >= limits.time_per_level for time in times) >= limits.levels,
        f"time at each level: {', '.join(map(duration, times))}",
    )
    nearest = min(np.abs(floats(points, name) - ambient).min() for name in ("t_in", "t_mean"))
    yield verdict(
        f"one level within {limits.lowest_level_within:g} K of ambient",
        nearest <= limits.lowest_level_within,
        f"the nearest inlet or mean temperature is {nearest:.1f} K away",
    )


def _time_at_each_level(inlet: Floats, lengths: Floats) -> list[float]:
    """Take the fullest level first, since a field's inlet has no gaps to part levels by."""
    times = {}
    while inlet.size:
        starts = np.unique(inlet.round(1))
        within = (inlet >= starts[:, None] - 0.05) & (inlet <= starts[:, None] + LEVEL_WIDTH)
        fullest = within[(within @ lengths).argmax()]
        level = float(np.median(inlet[fullest]))
        times[level] = float(lengths[fullest].sum())
        left = ~fullest & (np.abs(inlet - level) >= LEVELS_APART)
        inlet, lengths = inlet[left], lengths[left]
    return [times[level] for level in sorted(times)]


def _incidence(rows: pd.DataFrame, data: Dataset) -> Check:
    low, high = data.profile.quasi_dynamic.incidence
    requirement = f"incidence angles from under {low:g}° to {high:g}°"
    if "incidence" not in data.rows and not (data.setup.site and data.setup.mount):
        return Check(requirement, "not checked", "not measured, and taken as 0°")
    angles = floats(rows, "incidence")[beam_of(rows) >= DARK]
    is_covered = angles.min() <= low and round(angles.max()) >= high
    return verdict(requirement, is_covered, f"{angles.min():.0f} to {angles.max():.0f}°")


def _cloud(points: pd.DataFrame, limits: QuasiDynamicLimits) -> Check:
    share = 100 * limits.cloudy_share
    requirement = f"clear and cloudy skies, with under and over {share:g} % diffuse irradiance"
    if "diffuse" not in points:
        return Check(requirement, "not checked", "not measured")
    diffuse = 100 * floats(points, "diffuse") / floats(points, "irradiance")
    detail = f"{diffuse.min():z.0f} to {diffuse.max():.0f} %"
    return verdict(requirement, diffuse.min() < share < diffuse.max(), detail)


def _both_halves(points: pd.DataFrame, data: Dataset) -> Check:
    requirement = "data from before and after solar noon"
    if data.setup.site is None or data.epoch is None or data.parts:
        return Check(requirement, "not checked", "the sun's position is not known")
    middles = (floats(points, "start") + floats(points, "end")) / 2
    before = int((hour_angle(data, middles) < 0).sum())
    detail = f"{before} intervals before, and {len(points) - before} after"
    return verdict(requirement, 0 < before < len(points), detail)


def _warming(rows: pd.DataFrame, limits: QuasiDynamicLimits) -> Check:
    apart = max(1, round(_RATE_OVER / float(rows["time"].diff().median())))
    change = rows.groupby("stretch")[["t_mean", "time"]].diff(apart)
    rate = change["t_mean"] / change["time"]
    return verdict(
        f"mean fluid temperature changing faster than ±{limits.warming:g} K/s at times",
        rate.min() < -limits.warming and rate.max() > limits.warming,
        f"{rate.min():+z.3f} to {rate.max():+z.3f} K/s",
    )
