"""The zero check: what the fluid sensors show as a rise when there can be none."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, floats
from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.data.sampling import period_of
from analysis.methods.steady_state.curves import Curves, as_felt, excess_temperature
from analysis.methods.steady_state.selection import Selection
from analysis.physics.heat import DARK, useful_power
from analysis.stats.estimate import Estimate
from analysis.stats.groups import SAME_FLOW
from analysis.stats.regression import clear_drift, mean_of

NEAR_AMBIENT = 1.5  # K between inlet and air
AT_AMBIENT = 0.5  # K, likewise, where the heat loss is not known
LARGEST_OFFSET = 1.0  # K; more is a fault or a cold sky, and no sensor offset
COOLED = 3600.0  # s of darkness, after which even the covers have given up their heat
TRULY_DARK = 10.0  # W/m²; this much already raises the outlet by about 0.1 K
WATCHED = 600.0  # s before a point's end, in which the rise must have stopped changing
STILL = 0.05 / 1800  # K/s: leaves 0.05 K to come, even with a time constant of half an hour
NOTABLE = 0.1  # K; about 1 % of a usual rise


@dataclass(frozen=True)
class ZeroCheck:
    """`offset` was taken off every outlet temperature and rise."""

    offset: Estimate


def zero_points(selection: Selection, data: Dataset) -> Flags:
    """Mark the settled dark points at ambient; of those, the well cooled ones if there are any."""
    points = selection.points
    if not data.is_log:
        raise NotMeasuredError("a table is taken as already corrected")
    dark = selection.sound & (floats(points, "irradiance") < TRULY_DARK)
    chosen = dark & (np.abs(excess_temperature(points)) <= NEAR_AMBIENT)
    if not chosen.any():
        raise NotMeasuredError("no steady point in the dark with the inlet at ambient")
    wanted = data.setup.analysis.zero_check
    if wanted is False:
        raise NotMeasuredError("turned off in [analysis]")
    if wanted is None and data.outdoors:
        raise UnsupportedError(
            "outdoors, the night sky cools the collector, which looks like a sensor offset",
            advice="If the collector was covered, set zero_check = true in [analysis].",
        )
    # The profile's limits would let the tail of a slow decay pass for an offset.
    chosen[chosen] = [_is_still(*span, data.rows) for span in _spans(points[chosen], data)]
    if not chosen.any():
        raise UnsupportedError(
            "the temperature rise in the dark was still changing. Nothing was corrected"
        )
    lit_times = np.r_[-np.inf, floats(data.rows, "time")[floats(data.rows, "irradiance") >= DARK]]
    starts = floats(points, "start")
    cooled = chosen & (starts - lit_times[np.searchsorted(lit_times, starts) - 1] >= COOLED)
    return cooled if cooled.any() else chosen


def _spans(points: pd.DataFrame, data: Dataset) -> list[tuple[float, float]]:
    """Return the time that each point stands for.

    Where a run took several in a row, that is the whole row, over which a swinging room cancels.
    """
    starts, ends = points["start"], points["end"]
    if data.periods is not None:
        pauses = zip(ends.shift(), starts, strict=True)
        row = np.cumsum([not _is_unchanged(*pause, data.rows) for pause in pauses])
        starts, ends = starts.groupby(row).transform("min"), ends.groupby(row).transform("max")
    return list(zip(starts, ends, strict=True))


def _is_unchanged(start: float, end: float, rows: pd.DataFrame) -> bool:
    """Say whether it stayed dark from one point to the next, at one inlet and flow."""
    between = rows[rows["time"].between(start, end)]
    flow, inlet = between["mass_flow"], between["t_in"]
    return bool(
        end - start < COOLED
        and between["irradiance"].max() < TRULY_DARK
        and inlet.max() - inlet.min() <= NEAR_AMBIENT
        and flow.min() > (1 - SAME_FLOW) * flow.max()
    )


def _is_still(start: float, end: float, rows: pd.DataFrame) -> bool:
    watched = rows[rows["time"].between(min(start, end - WATCHED), end)].dropna(subset="power")
    return clear_drift(floats(watched, "time"), floats(watched, "t_rise")) <= STILL


def measure_zero(
    points: pd.DataFrame, data: Dataset, curves: Curves | None, warnings: list[Notice]
) -> ZeroCheck:
    """offset = (To − Ti) + FR·UL·(Ti − Ta)/c: the rise, less what the heat loss explains."""
    periods = list(dict.fromkeys(_spans(points, data)))
    rows = data.rows[period_of(floats(data.rows, "time"), periods) >= 0].dropna(subset="power")
    rise = mean_of(floats(rows, "t_rise"))
    if curves is None and abs(excess_temperature(points).mean()) > AT_AMBIENT:
        raise UnsupportedError(
            f"with no curve to give the heat loss, the inlet must be within {AT_AMBIENT} K of "
            "ambient. Nothing was corrected"
        )
    fr_ul = curves.in_wind_of(rows).fr_ul if curves else 0.0
    excess = excess_temperature(as_felt(points, curves, rows))
    if len(periods) < len(points):
        excess = excess_temperature(as_felt(rows, curves, rows)).mean()
    explained = -fr_ul * float(np.mean(excess / points["capacity_rate"]))
    offset = rise.value - explained
    if abs(offset) > LARGEST_OFFSET:
        raise UnsupportedError(
            f"the temperature rise in the dark is {offset:+.2f} K, too much for a sensor offset. "
            "Nothing was corrected",
            advice="Check both fluid sensors.",
        )
    if abs(offset) > NOTABLE:
        warnings.append(
            Notice(
                "zero-offset",
                f"A zero offset of {offset:+.2f} K was taken off every temperature rise.",
                advice=(
                    "If stray light or a cold sky caused it, set zero_check = false in [analysis]."
                ),
            )
        )
    between_points = float(np.ptp(floats(points, "t_rise"))) / 2
    return ZeroCheck(Estimate(offset, math.hypot(rise.u95, between_points), "K"))


def without_offset(table: pd.DataFrame, offset: float, data: Dataset) -> pd.DataFrame:
    """Correct rows or points. The inlet sensor is taken as the right one."""
    heat_capacity = data.fluid.heat_capacity(floats(table, "t_mean"))
    return table.assign(
        t_rise=table["t_rise"] - offset,
        t_out=table["t_out"] - offset,
        t_mean=table["t_mean"] - offset / 2,
        power=table["power"] - useful_power(table["mass_flow"], heat_capacity, offset),
    )
