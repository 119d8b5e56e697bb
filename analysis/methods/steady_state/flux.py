"""Flux independence: does one curve hold at every irradiance?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from analysis.base.arrays import floats
from analysis.base.errors import NotMeasuredError, UnsupportedError
from analysis.base.notices import Notice
from analysis.methods.steady_state.curves import excess_temperature
from analysis.methods.steady_state.selection import Selection
from analysis.methods.steady_state.weather import fit_weather
from analysis.stats.estimate import Estimate, part_of, two_sided_p
from analysis.stats.groups import level_count
from analysis.stats.regression import least_squares

LEAST_RANGE = 300.0  # W/m²
NEGLIGIBLE = 0.01  # of efficiency, across the whole range
RESOLVED = 0.02  # likewise: the widest interval that can show independence
LEAST_FREEDOM = 3


@dataclass(frozen=True)
class FluxIndependence:
    """`change` is what the efficiency gains from `low` to `high` W/m², beyond the quadratic."""

    verdict: Literal["independent", "negligible", "dependent", "inconclusive"]
    p_value: float
    change: Estimate
    low: float
    high: float

    @classmethod
    def of(cls, change: Estimate, low: float, high: float) -> Self:
        deviation, freedom = part_of(change)
        deviation = max(deviation, 1e-9)  # exact data has only rounding
        p_value = two_sided_p(change.value / deviation, freedom)
        return cls(_verdict(p_value, change), p_value, change, low, high)

    def warnings(self) -> Iterator[Notice]:
        if self.verdict == "dependent":
            yield (
                Notice(
                    "flux-dependence",
                    f"One curve does not hold at all irradiance levels: from {self.low:.0f} to "
                    f"{self.high:.0f} W/m², the efficiency changes by {self.change.value:+.3f} "
                    "more than the curve predicts.",
                    advice="Check the sensors' zero and the lamps' spectrum.",
                )
            )


def judge_flux_independence(selection: Selection) -> FluxIndependence:
    """Add a term γ·G to the quadratic's efficiency, and test γ = 0 by Student's t.

    The fit is made on heat per area, since an efficiency scatters more in weak light. The line's
    own residuals would not do: they depend on G through a2.
    """
    points = selection.points[selection.candidates]
    irradiance, excess = floats(points, "irradiance"), excess_temperature(points, "t_mean")
    if not len(points) or np.ptp(irradiance) < LEAST_RANGE:
        raise NotMeasuredError(f"irradiance spans under {LEAST_RANGE:.0f} W/m²")
    low, high = float(irradiance.min()), float(irradiance.max())
    inlet_levels = level_count(floats(points, "t_in"))
    if inlet_levels < 2:
        raise UnsupportedError(
            "at one inlet level, the effect of irradiance cannot be separated from the heat loss"
        )
    across = irradiance * (irradiance - irradiance.mean()) / (high - low)
    regressors = [across, irradiance, -excess, *([-(excess**2)] if inlet_levels > 2 else [])]
    heat = floats(points, "efficiency") * irradiance
    if selection.collector.is_unglazed:  # the weather's terms must not take up the flux's effect
        regressors = [across, *fit_weather(points, selection.collector).fit.design.T * irradiance]
    if len(points) < len(regressors) + LEAST_FREEDOM:
        raise UnsupportedError(
            f"there are too few points ({len(regressors) + LEAST_FREEDOM} needed)"
        )
    if np.linalg.matrix_rank(np.array(regressors)) < len(regressors):
        raise UnsupportedError("irradiance and inlet temperature were always changed together")

    fit = least_squares(heat, *regressors)
    selection.fits["flux_independence"] = selection.candidates
    return FluxIndependence.of(fit.estimate(0), low, high)


def _verdict(
    p_value: float, change: Estimate
) -> Literal["independent", "negligible", "dependent", "inconclusive"]:
    if p_value >= 0.05:
        # Finding nothing means little if even a large effect would have been missed.
        return "independent" if change.u95 <= RESOLVED else "inconclusive"
    return "negligible" if abs(change.value) + change.u95 <= NEGLIGIBLE else "dependent"
