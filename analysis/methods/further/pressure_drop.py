"""The pressure drop against the flow, for one fluid at one temperature."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Flags, Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import count
from analysis.data.channels import STAGNANT
from analysis.data.dataset import Dataset
from analysis.data.setup.fittings import fittings_curve
from analysis.methods.further.pressure_points import STANDARD, STANDARD_BAND, pressure_points
from analysis.methods.further.samples import Ledger, fluid_sensors
from analysis.physics.pressure_drop import PressureDropFit, fit_pressure_drop
from analysis.stats.estimate import Estimate
from analysis.stats.groups import flow_groups, gatherings

LEAST_FLOWS = 5
_UNITS = {"a": "Pa·s/kg", "b": "Pa·s²/kg²"}
_NOTABLE_ZERO, _MISFIT = 0.005, 0.03  # of the greatest drop


@dataclass(frozen=True)
class PressurePoint:
    mass_flow: float
    temperature: float | None
    reading: float  # Pa
    pressure_drop: float  # the collector's own, at the result's temperature where it is `used`
    used: bool


@dataclass(frozen=True, kw_only=True)
class PressureDrop:
    """Δp = a·ṁ + b·ṁ², in Pa and kg/s. With too few flows there are only the `points`."""

    a: Estimate | None = None
    b: Estimate | None = None
    fluid: str
    temperature: float | None  # none, where it was not measured
    flows: int
    zero: float | None  # Pa, which the sensor reads with no flow
    fittings_subtracted: bool
    points: list[PressurePoint]


def fit_pressure(data: Dataset, ledger: Ledger, warnings: list[Notice]) -> PressureDrop:
    points = pressure_points(data)
    is_still = floats(points, "mass_flow") < STAGNANT * data.setup.collector.area
    if is_still.all():
        raise UnsupportedError("there is no reading at a steady flow")
    still, points = floats(points, "pressure_drop")[is_still], points[~is_still]
    is_known = points["t_mean"].notna().any()
    if not is_known:
        points = points.assign(t_in=STANDARD, t_mean=STANDARD)
    points = points.dropna(subset="t_mean").sort_values("mass_flow")
    used, temperature = _choice(points, data)
    curve = _Curve(points[used], data, temperature, still)
    flow = ["volume_flow", "density"] if "volume_flow" in data.measured else ["mass_flow"]
    estimates = {}
    try:
        curve.look_for_zero(warnings)
        inputs = ["pressure_drop", *flow, *fluid_sensors(data)]
        estimates = ledger.calibrated("pressure_drop", curve.estimates, points[used], inputs)
        warnings += curve.warnings()
    except UnsupportedError as reason:
        warnings.append(reason.as_notice("section-withheld", "No pressure drop curve is given"))
    own = curve.own_drop(points)
    if (own[used] <= 0).all():
        warnings.append(
            Notice(
                "pressure-rises",
                "The pressure does not fall through the collector.",
                advice=(
                    "Check that the sensor's two taps are not swapped, and the drop that is stated "
                    "for the fittings."
                ),
            )
        )
    own[used] *= curve.to_reference() if estimates else 1.0
    found = PressureDrop(
        **estimates,
        fluid=data.fluid.name,
        temperature=temperature if is_known else None,
        flows=len(flow_groups(floats(points, "mass_flow")[used])),
        zero=curve.zero,
        fittings_subtracted=bool(data.setup.analysis.fittings),
        points=[
            PressurePoint(flow, at if is_known else None, reading, drop, is_used)
            for (flow, at, reading), drop, is_used in zip(
                points[["mass_flow", "t_mean", "pressure_drop"]].to_numpy().tolist(),
                own.tolist(),
                used.tolist(),
                strict=True,
            )
        ],
    )
    warnings += _breaches(found) if estimates else ()
    return found


def _choice(points: pd.DataFrame, data: Dataset) -> tuple[Flags, float]:
    """Return the points to fit, and the curve's temperature. One temperature needs no model."""
    flow, temperature = floats(points, "mass_flow"), floats(points, "t_mean")

    def flows_of(band: Flags) -> int:
        return min(len(flow_groups(flow[band])), LEAST_FLOWS)

    standard = np.abs(temperature - STANDARD) <= STANDARD_BAND
    band = max([standard, *gatherings(temperature, 2 * STANDARD_BAND)], key=flows_of)
    every = np.ones_like(band)
    is_enough = flows_of(band) == flows_of(every) and band.sum() >= min(3, band.size)
    if is_enough or data.fluid.viscosity is None:
        return band, float(temperature[band].mean())
    return every, STANDARD


class _Curve:
    """`still` holds what the sensor read with no flow."""

    def __init__(
        self, points: pd.DataFrame, data: Dataset, temperature: float, still: Floats
    ) -> None:
        self._points, self._data, self._temperature = points, data, temperature
        self._flow = floats(points, "mass_flow")
        self.zero = float(np.median(still)) if still.size else None
        self._fits_zero = False

    def look_for_zero(self, warnings: list[Notice]) -> None:
        """With no reading at rest, take a zero from the curve if the points clearly show one."""
        if self.zero is not None or len(flow_groups(self._flow)) < LEAST_FLOWS:
            return
        free, drop = self._fit(self._points, with_zero=True), self.own_drop(self._points)
        if abs(free.zero) <= max(2 * free.u95["zero"], _NOTABLE_ZERO * np.abs(drop).max()):
            return
        if drop.min() > 0:  # turbulent friction, with its power of 1.75, also looks like a zero
            line = np.polyfit(np.log(self._flow), np.log(drop), 1, w=drop)
            misfit = drop - np.exp(np.polyval(line, np.log(self._flow)))
            if math.sqrt(misfit @ misfit / (drop.size - 2)) < 2 * free.regression.scatter:
                return
        self.zero, self._fits_zero = free.zero, True
        warnings.append(
            Notice(
                "pressure-zero-fitted",
                f"The pressure drop extrapolates to {free.zero:.3g} Pa at no flow. That was taken "
                "as the sensor's zero offset, and subtracted.",
                advice="To be sure of it, add a reading with the pump off.",
            )
        )

    def own_drop(self, points: pd.DataFrame) -> Floats:
        drop = floats(points, "pressure_drop") - (self.zero or 0.0)
        if not (fittings := self._data.setup.analysis.fittings):
            return drop
        a, b = fittings_curve(fittings, self._data.setup.collector.area)
        return drop - self._drop(a, b, points)

    def estimates(self, points: pd.DataFrame, _: Dataset) -> dict[str, Estimate]:
        if self.zero is not None and not self._fits_zero:  # an offset moves the zero as well
            moved = floats(points, "pressure_drop") - floats(self._points, "pressure_drop")
            if np.allclose(moved, moved[0], rtol=1e-4, atol=0):
                points = points.assign(pressure_drop=self._points["pressure_drop"])
        fit = self._fit(points, self._fits_zero).regression
        return {name: fit.estimate(i, unit) for i, (name, unit) in enumerate(_UNITS.items())}

    def to_reference(self) -> Floats:
        """Return the factors that bring each point's drop to the curve's temperature."""
        fit = self._fit(self._points, self._fits_zero)
        there = self._drop(fit.a, fit.b, self._points.assign(t_mean=self._temperature))
        here = self._drop(fit.a, fit.b, self._points)
        return np.divide(there, here, out=np.ones_like(here), where=here * there > 0)

    def warnings(self) -> Iterator[Notice]:
        fit, temperatures = self._fit(self._points, self._fits_zero), self._points["t_mean"]
        if (temperatures - self._temperature).abs().max() > 2 * STANDARD_BAND:
            yield Notice(
                "pressure-converted",
                f"The pressure drop was measured from {temperatures.min():.0f} to "
                f"{temperatures.max():.0f} °C, and converted to {self._temperature:.0f} °C by the "
                "fluid's viscosity and density. That holds only if the flow stays laminar.",
            )
        worst = np.abs(fit.regression.residuals).max()
        is_negative = min(fit.a + fit.u95["a"], fit.b + fit.u95["b"]) < 0
        greatest = np.abs(self.own_drop(self._points)).max()
        negative_part = -min(fit.a * self._flow.max(), fit.b * self._flow.max() ** 2)
        if worst > _MISFIT * greatest or (is_negative and negative_part > _MISFIT * greatest):
            yield Notice(
                "pressure-misfit",
                "The pressure drop does not follow a·ṁ + b·ṁ² with both terms above zero: the "
                f"curve misses a point by up to {worst:.3g} Pa, and does not hold beyond the "
                "measured flows.",
                advice="Look for air in the collector or in the sensor's lines.",
            )

    def _fit(self, points: pd.DataFrame, with_zero: bool) -> PressureDropFit:
        viscosity, density = self._ratios(points)
        return fit_pressure_drop(
            points["mass_flow"],
            self.own_drop(points),
            viscosity_ratio=viscosity,
            density_ratio=density,
            with_zero=with_zero,
        )

    def _drop(self, a: float, b: float, points: pd.DataFrame) -> Floats:
        (viscosity, density), flow = self._ratios(points), floats(points, "mass_flow")
        return (a * flow * viscosity + b * flow**2) / density

    def _ratios(self, points: pd.DataFrame) -> list[Floats]:
        """Return the viscosity and the density at each point, over those of the curve."""
        fluid, at = self._data.fluid, floats(points, "t_mean")
        return [
            table.held(at) / table.held(self._temperature) if table else np.ones_like(at)
            for table in (fluid.viscosity, fluid.density)
        ]


def _breaches(found: PressureDrop) -> Iterator[Notice]:
    if found.flows < LEAST_FLOWS:
        yield Notice(
            "few-pressure-flows",
            f"The pressure drop is from {count(found.flows, 'flow')}, and the test asks for "
            f"{LEAST_FLOWS} or more.",
        )
    wanted = f"the test asks for {STANDARD:g} ± {STANDARD_BAND:g} °C"
    if found.temperature is None:
        yield Notice(
            "pressure-temperature-unknown",
            f"The fluid's temperature during the pressure drop test is not known, and {wanted}.",
            advice='Map t_in, or state it as t_in = { value = "20 degC" }.',
        )
    elif abs(found.temperature - STANDARD) > STANDARD_BAND:
        yield Notice(
            "pressure-at-other-temperature",
            f"The pressure drop holds for {found.temperature:.1f} °C, and {wanted}.",
        )
