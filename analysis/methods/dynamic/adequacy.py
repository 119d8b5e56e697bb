"""Whether the model fits: by its residuals, and by a steady point that it has not seen."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.data.dataset import Dataset
from analysis.data.derived import heat_capacity_in
from analysis.data.sun import hour_angle
from analysis.methods.shared.modifiers import Modifier
from analysis.methods.shared.terms import Exposure
from analysis.physics.heat import DARK
from analysis.rating.fits import Dynamic, HeldBackPoint, ResidualTest
from analysis.stats.budget import HALF_DAYS, HELD_BACK
from analysis.stats.estimate import Part, combined
from analysis.stats.jackknife import BLOCKS, Misfit, Solution
from analysis.stats.propagation import ErrorSource, Values

POOR, HOPELESS = 0.1, 0.25  # of the rise's own rms: for a warning, and for no result
_TOLERATED = 2.0  # times the noise, or the least misfit that any model has
_LEAST_HALF = 0.25  # of the rows, on each side of noon
_CLEARLY = 4.0  # standard errors of b0; the difference of two halves has twice that error
_STEP = 0.01  # of a standard uncertainty


def judge_residuals(solution: Solution, least_noise: float) -> ResidualTest:
    """A sensor's noise is new in each row, so the second differences show it. A misfit lasts."""
    assert solution.noise is not None
    noise = rms(np.diff(solution.residuals, 2)) / math.sqrt(6)
    misfit = math.sqrt(max(0.0, rms(solution.residuals) ** 2 - noise**2))
    best = math.hypot(noise, least_noise)
    passed = misfit <= max(noise, _TOLERATED * least_noise)
    return ResidualTest(noise, misfit, passed, max(1.0, solution.noise / best))


def require_adequate(test: ResidualTest, rows: pd.DataFrame) -> None:
    if test.misfit > HOPELESS * (rise := rms(floats(rows, "t_rise"))):
        raise UnsupportedError(
            f"the model misses the outlet temperature by {test.misfit:.2f} K rms, and the "
            f"temperature rise is only {rise:.2f} K rms. Shade, a wrong clock or a faulty sensor "
            "can cause this"
        )


def held_back(rows: pd.DataFrame, data: Dataset) -> tuple[Flags, Flags]:
    """Mark the rows of a test's only steady point; and those, with as long again before them."""
    time, nothing = floats(rows, "time"), np.full(len(rows), False)
    if data.periods is None or len(data.periods) != 1:
        return nothing, nothing
    ((start, end),) = data.periods
    point, unseen = (time >= start) & (time <= end), (time >= 2 * start - end) & (time <= end)
    is_a_point = point.any() and rows["irradiance"][point].min() >= DARK and unseen.mean() < 0.5
    return (point, unseen) if is_a_point else (nothing, nothing)


def judge_point(
    rows: pd.DataFrame,
    misfit: Misfit,
    solution: Solution,
    curve: Values,
    modifier: Modifier,
    data: Dataset,
) -> HeldBackPoint:
    """`misfit` is for the point's `rows`. `curve` has the collector equation's coefficients."""
    light = float(rows["irradiance"].mean())
    area, values = data.setup.collector.area, solution.values
    carried = floats(rows, "mass_flow") * heat_capacity_in(rows, data.fluid)
    per_kelvin = float(carried.mean()) / area / light
    measured, miss = float(rows["power"].mean()) / area / light, float(misfit(values).mean())
    moves = [
        (
            misfit({n: values[n] + _STEP * e for n, e in zip(values, effects, strict=True)}).mean()
            - miss
        )
        / _STEP
        for effects in solution.spread.T
    ]
    assert solution.noise is not None
    deviation = math.hypot(*moves, solution.noise / math.sqrt(len(rows)))
    excess = floats(rows, "t_mean") - floats(rows, "t_amb")
    steady = float(Exposure(rows, modifier).heat(curve, excess).mean()) / light
    difference = combined(per_kelvin * miss, [Part(per_kelvin * deviation, BLOCKS - 1)])
    predicted = measured - difference.value
    t_in, t_amb = (float(rows[name].mean()) for name in ("t_in", "t_amb"))
    return HeldBackPoint(t_in, t_amb, light, measured, predicted, steady - predicted, difference)


def is_missed(point: HeldBackPoint) -> bool:
    return abs(point.difference.value) > point.difference.u95


def errors_of_a_miss(point: HeldBackPoint | None) -> Iterator[ErrorSource]:
    """Nothing says whether the optics or the loss is at fault, so each gets the whole miss."""
    if point and is_missed(point):
        miss, excess = abs(point.difference.value), max(point.t_in - point.t_amb, 30.0)
        yield ErrorSource(HELD_BACK, {"eta0_b": miss})
        yield ErrorSource(f"{HELD_BACK}, as a loss", {"a1": miss * point.irradiance / excess})


class HalfDays(NamedTuple):
    """b0, as the mornings alone and the afternoons alone give it."""

    morning: float
    afternoon: float

    def error(self, b0: float) -> ErrorSource:
        return ErrorSource(HALF_DAYS, {"b0": max(abs(half - b0) for half in self) / 2})

    @property
    def notice(self) -> Notice:
        return Notice(
            "b0-by-half-day",
            f"The mornings give b0 {self.morning:.2f}, and the afternoons {self.afternoon:.2f}. "
            "The uncertainty of b0 covers both. Dew, shade, a cold start or a pyranometer out "
            "of the plane can cause this. The quasi-dynamic method leaves out the hours in which "
            "the inlet warms up, so its b0 may differ.",
        )


def b0_by_half_day(solution: Solution, rows: pd.DataFrame, data: Dataset) -> HalfDays | None:
    """Return the two, if they clearly differ. The sun is as low at dusk as at dawn."""
    if "b0" not in solution.values or not data.setup.site or data.epoch is None or data.parts:
        return None
    is_morning = hour_angle(data, floats(rows, "time")) < 0
    if not _LEAST_HALF < is_morning.mean() < 1 - _LEAST_HALF:
        return None
    others = (np.flatnonzero(half) for half in (~is_morning, is_morning))
    halves = HalfDays(*(solution.without(other)["b0"] for other in others))
    error = abs(solution.values["b0"] / solution.t_ratio("b0"))
    return halves if abs(halves.morning - halves.afternoon) > _CLEARLY * error else None


def about_adequacy(fit: Dynamic, usual_rise: float) -> Iterator[Notice]:
    if fit.rms > POOR * usual_rise:
        yield Notice(
            "poor-model",
            f"The model misses the outlet temperature by {fit.rms:.2f} K rms, and the temperature "
            f"rise is {usual_rise:.2f} K rms. The model does not describe this collector or this "
            "data well.",
        )
    if (test := fit.residual_test) and not test.passed:
        yield Notice(
            "residuals-not-noise",
            f"The model misses the outlet temperature by {test.misfit:.3f} K rms, beyond the "
            f"sensors' noise of {test.noise:.3f} K. The uncertainty from scatter is therefore "
            f"{test.widening:.1f} times as large as with a model that fits.",
        )
    if (point := fit.held_back_point) and is_missed(point):
        yield Notice(
            "held-back-point-missed",
            "One steady point was held back from the fit, as a check. Its efficiency differs from "
            f"the model's by {point.difference.value:+.4f}, and ±{point.difference.u95:.4f} was "
            "expected. The uncertainties of η0 and a1 include this difference.",
        )


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
