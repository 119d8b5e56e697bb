"""An air heater's rating at each flow, and its leak.

The plate gives its heat to air far less readily at a low flow, so F′ is no constant, and no flow's
rating follows from another's.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.methods.shared.air_errors import is_inlet_the_ambient
from analysis.methods.steady_state.curves import excess_temperature, fit_curves
from analysis.methods.steady_state.selection import Selection
from analysis.rating.fits import COEFFICIENTS
from analysis.stats.estimate import Estimate
from analysis.stats.groups import at_flow, flow_groups
from analysis.stats.regression import mean_of

AT_AMBIENT = 3.0  # K between the inlet and the air; a blower's own heat fits within it
LARGE_LEAK = 0.1  # of the inlet's flow


@dataclass(frozen=True, kw_only=True)
class FlowRating:
    """With the inlet only at ambient, there is an efficiency and no curve."""

    mass_flow: float  # kg/s of moist air
    points: int
    efficiency: Estimate | None = None  # with the inlet at ambient
    t_rise: float | None = None  # K, likewise
    fr_ta: Estimate | None = None
    fr_ul: Estimate | None = None
    eta0: Estimate | None = None
    a1: Estimate | None = None
    a2: Estimate | None = None
    leak: Estimate | None = None  # the outlet's flow less the inlet's, and so positive inwards
    leak_share: Estimate | None = None  # of the inlet's flow


def at_ambient(points: pd.DataFrame) -> Flags:
    return np.abs(excess_temperature(points)) <= AT_AMBIENT


def is_open_loop(selection: Selection, data: Dataset) -> bool:
    lit = selection.points[selection.lit]
    return data.setup.heats_air and len(lit) > 0 and bool(at_ambient(lit).all())


def with_its_plan(selection: Selection, data: Dataset) -> Dataset:
    """An open loop has one inlet level, and breaches no profile by that."""
    if not is_open_loop(selection, data):
        return data
    plan = data.profile.plan.model_copy(update={"levels": 1})
    return replace(data, profile=data.profile.model_copy(update={"plan": plan}))


def rate_each_flow(selection: Selection, warnings: list[Notice]) -> list[FlowRating]:
    """Each flow takes its points as the nominal flow's rating does."""
    left = selection.lit & selection.normal & selection.bare & selection.in_conditions
    if not left.any():
        raise NotMeasuredError("no point meets the conditions of a rating")
    flows = floats(selection.points, "mass_flow")
    ratings, used = [], np.zeros_like(left)
    for flow in (selection.nominal_flow, *flow_groups(flows[left & ~selection.nominal])):
        if not (group := left & at_flow(flows, flow)).any():
            continue
        left = left & ~group
        if rating := _rated(group, selection, warnings):
            ratings.append(rating)
            used |= group if rating.fr_ta else group & at_ambient(selection.points)
    if not ratings:
        raise UnsupportedError(
            "no flow rate has an efficiency curve, or a point with the inlet at ambient temperature"
        )
    selection.fits["flow_effect"] = used
    warnings += _large_leaks(ratings)
    return sorted(ratings, key=lambda rating: rating.mass_flow)


def _rated(group: Flags, selection: Selection, warnings: list[Notice]) -> FlowRating | None:
    points = selection.points[group]
    cold, flow = points[at_ambient(points)], float(points["mass_flow"].mean())
    notices: list[Notice] = []
    try:
        fit = fit_curves(points, selection.collector, notices).steady_state
        curves = {name: getattr(fit, name) for names in COEFFICIENTS.values() for name in names}
    except UnsupportedError as reason:
        if len(cold) < len(points):
            notices = [reason.as_notice("flow-without-line", "There is no curve")]
        curves, points = {}, cold
    if not (group & selection.nominal).any():  # whose own rating has said all this
        warnings += (
            Notice("at-another-flow", f"At {flow:.3g} kg/s: {one.finding}", advice=one.advice)
            for one in notices
        )
    if points.empty:
        return None
    rating = FlowRating(mass_flow=float(points["mass_flow"].mean()), points=len(points), **curves)
    if len(cold):
        efficiency = _mean(floats(cold, "efficiency"))
        rating = replace(rating, efficiency=efficiency, t_rise=float(cold["t_rise"].mean()))
    if "mass_flow_out" in points:
        leak = floats(points, "mass_flow_out") - floats(points, "mass_flow")
        share = leak / floats(points, "mass_flow")
        rating = replace(rating, leak=_mean(leak, "kg/s"), leak_share=_mean(share))
    return rating


def _mean(values: Floats, unit: str = "") -> Estimate:
    """One point shows no scatter, and has only the calibrations' interval."""
    return mean_of(values, unit) if values.size > 1 else Estimate(float(values[0]), 0.0, unit)


def _large_leaks(ratings: list[FlowRating]) -> Iterator[Notice]:
    shares = [rating.leak_share.value for rating in ratings if rating.leak_share]
    if abs(share := max(shares, key=abs, default=0.0)) > LARGE_LEAK:
        yield Notice(
            "large-leak",
            f"The outlet's flow is {abs(share) * 100:.0f} % {'more' if share > 0 else 'less'} "
            "than the inlet's.",
            advice="Check the ducts' joints, and both flowmeters and their units.",
        )


def air_assumptions(data: Dataset) -> Iterator[Notice]:
    """Say what was taken for granted, whatever the method."""
    if is_inlet_the_ambient(data):
        yield Notice(
            "inlet-at-ambient",
            "The inlet temperature was not measured, and is taken to be ambient, as in an open "
            "loop.",
        )
    is_moist = data.measured.keys() & {"humidity", "dew_point"} or data.setup.fluid.heat_capacity
    if data.setup.heats_air and not is_moist:
        yield Notice(
            "air-taken-as-dry",
            "The air is taken as dry. At 25 °C and 50 % humidity, a kilogram of air carries 0.8 % "
            "more heat.",
            advice="Give a channel humidity or dew_point.",
        )
