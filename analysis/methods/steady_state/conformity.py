"""The rating points, checked against the profile. This is no certification."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, floats
from analysis.base.phrases import count, duration
from analysis.data.channels import in_words
from analysis.data.dataset import Dataset
from analysis.data.profile import Plan
from analysis.data.sampling import row_durations
from analysis.methods.shared.checks import Check, verdict
from analysis.methods.steady_state.misses import Judge
from analysis.methods.steady_state.near_normal import FOR_TUBES
from analysis.methods.steady_state.selection import Condition, Selection
from analysis.physics import unglazed
from analysis.stats.estimate import Estimate
from analysis.stats.groups import SAME_LEVEL, levels


def check_conformity(
    selection: Selection, data: Dataset, time_constant: Estimate | None
) -> list[Check]:
    # Where the conditions shut every point out, say which of them did.
    judged = selection.rating if selection.rating.any() else selection.candidates
    points = selection.points[judged]
    return [
        *(_condition(condition, judged, selection) for condition in selection.conditions),
        _incidence(points, data),
        _steadiness(points, data),
        *_period_length(points, data, time_constant),
        *_plan(selection.points[selection.rating], data.profile.plan),
        *_winds(selection.points[selection.rating], data.profile.plan),
    ]


def _condition(condition: Condition, judged: Flags, selection: Selection) -> Check:
    requirement = f"{condition.name} {condition.limit}"
    values = condition.values[judged]
    unmeasured = int(np.isnan(values).sum())
    if unmeasured == values.size:
        return Check(requirement, "not checked", "not measured" if values.size else "no points")
    detail = f"{np.nanmin(values):.4g} to {np.nanmax(values):.4g} {condition.unit}"
    if breaches := int(condition.breached[judged].sum()):
        return Check(
            requirement, "breached", f"{detail}; outside on {breaches} of {values.size} points"
        )
    if left_out := int((condition.breached & selection.candidates).sum()):
        detail += f"; {count(left_out, 'point')} outside it left out of the rating"
    if unmeasured:
        return Check(
            requirement, "not checked", f"{detail}; {count(unmeasured, 'point')} without a reading"
        )
    return Check(requirement, "met", detail)


def _incidence(points: pd.DataFrame, data: Dataset) -> Check:
    requirement = f"incidence at most {data.profile.conditions.most_incidence:g}°"
    if points.empty:
        return Check(requirement, "not checked", "no points")
    if "incidence" not in data.rows and not (data.is_log and data.setup.site and data.setup.mount):
        return Check(requirement, "not checked", "not measured, and taken as 0°")
    if points["incidence"].max() > data.profile.conditions.most_incidence:  # only tubes' can be
        requirement = f"incidence angle modifier within {100 * FOR_TUBES:g} % of 1"
    return Check(requirement, "met", f"up to {points['incidence'].max():.1f}°")


def _steadiness(points: pd.DataFrame, data: Dataset) -> Check:
    limits = data.profile.steadiness
    requirement = (
        f"steady for {duration(limits.period)} after {duration(limits.preconditioning)} of "
        "preconditioning"
    )
    if not data.is_log:
        return Check(requirement, "not checked", "a table of points has no readings over time")
    if points.empty:
        return Check(requirement, "not checked", "no points")
    if missed := missed_by_chosen_periods(points, data):
        return Check(requirement, "breached", f"the chosen periods need {'; '.join(missed)}")
    if unseen := [
        name for name in data.constants if name.replace("volume", "mass") in limits.bands
    ]:
        return Check(
            requirement,
            "not checked",
            f"{', '.join(map(in_words, unseen))} not logged; all else steady",
        )
    return Check(requirement, "met", f"within the permitted deviations of {data.profile.name}")


def missed_by_chosen_periods(points: pd.DataFrame, data: Dataset) -> list[str]:
    if not (data.has_chosen_periods and len(points)):
        return []
    missed = list(map(str, Judge(data).missed_in(zip(points["start"], points["end"], strict=True))))
    interval = float(np.median(row_durations(floats(data.rows, "time"))))
    shortest, least = (points["end"] - points["start"]).min(), data.profile.steadiness.period
    if shortest + 1.5 * interval < least:
        missed.append(f"a length of {duration(least)} (found {duration(shortest + interval)})")
    return missed


def _period_length(
    points: pd.DataFrame, data: Dataset, measured: Estimate | None
) -> Iterator[Check]:
    """The periods were chosen before the time constant was measured, so check them against it."""
    multiple = data.profile.steadiness.period_time_constants
    if not (multiple and data.is_log and len(points)):
        return
    requirement = f"period of at least {multiple:g} × the time constant"
    time_constant = measured.value if measured else data.setup.collector.time_constant
    if time_constant is None:
        yield Check(requirement, "not checked", "the time constant is not known")
        return
    interval = float(np.median(row_durations(floats(data.rows, "time"))))
    period = float((points["end"] - points["start"]).min()) + interval
    met = period + interval >= multiple * time_constant  # a period is a whole number of rows
    detail = f"period {period:.0f} s, time constant {time_constant:.0f} s"
    advice = "State time_constant in [collector] to lengthen the period."
    yield verdict(requirement, met, detail, advice)


def _plan(points: pd.DataFrame, plan: Plan) -> Iterator[Check]:
    # Outdoors, a level may be set by the air, and move with it.
    inlets = floats(points, "t_in"), floats(points, "t_in") - floats(points, "t_amb")
    width = unglazed.SAME_LEVEL if plan.winds else SAME_LEVEL
    counts = (np.bincount(levels(inlet, width)) for inlet in inlets)
    sizes = max(counts, key=lambda sizes: (sizes >= plan.points_per_level).sum())
    yield verdict(
        f"{count(plan.levels, 'inlet level')} of {count(plan.points_per_level, 'point')}",
        (sizes >= plan.points_per_level).sum() >= plan.levels,
        f"points at each level: {', '.join(map(str, sizes))}" if sizes.size else "no points",
    )
    if points.empty:
        return
    if (limit := plan.ambient_spread) is not None:
        spread = np.ptp(floats(points, "t_amb"))
        yield verdict(
            f"ambient temperature range under {limit:g} K", spread < limit, f"{spread:.1f} K"
        )
    if (limit := plan.least_rise) is not None:
        rise = points["t_rise"].min()
        yield verdict(
            f"temperature rise of at least {limit:g} K", rise >= limit, f"smallest {rise:.2f} K"
        )
    if (limit := plan.lowest_level_within) is not None:
        nearest = min((points[t] - points["t_amb"]).abs().min() for t in ("t_in", "t_mean"))
        yield verdict(
            f"one level within {limit:g} K of ambient",
            nearest <= limit,
            f"the nearest inlet or mean temperature is {nearest:.1f} K away",
        )


def _winds(points: pd.DataFrame, plan: Plan) -> Iterator[Check]:
    if not plan.winds:
        return
    requirement = f"winds of {', '.join(f'{low:g} to {high:g}' for low, high in plan.winds)} m/s"
    if "wind" not in points or points["wind"].isna().all():
        yield Check(requirement, "not checked", "not measured" if len(points) else "no points")
        return
    sizes = [int(points["wind"].clip(lower=0).between(*band).sum()) for band in plan.winds]
    yield verdict(requirement, all(sizes), f"points in each: {', '.join(map(str, sizes))}")
