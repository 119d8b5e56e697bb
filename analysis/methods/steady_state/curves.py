"""The two efficiency curves, fitted to points by least squares on efficiency."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.notices import Notice, has_notice
from analysis.data.setup.sections import Collector
from analysis.methods.steady_state.weather import (
    GAIN,
    Weather,
    about_the_terms,
    fit_weather,
    in_reference_weather,
    weather_share,
)
from analysis.physics.efficiency import heat_loss, to_inlet_basis
from analysis.physics.efficiency_fits import fit_hottel_whillier, fit_iso_curve, regressors
from analysis.physics.heat import reduced_temperature, thermal_efficiency
from analysis.rating.fits import SteadyState
from analysis.rating.possible import require_possible, weak_loss
from analysis.stats.groups import level_count
from analysis.stats.regression import Fit, least_squares

LOSS_UNIT = "W/(m²K)"
BENT = 2.0  # times the quadratic's scatter; a line's residuals beyond it are mostly curvature


@dataclass(frozen=True)
class Curves:
    """Both fits with their covariances, for the results that build on them."""

    line: Fit
    quadratic: Fit
    capacity_rate: float  # ṁ·cp/A of the points, in W/(m²K)
    weather: Weather | None = None  # of an unglazed collector

    @property
    def fr_ul(self) -> float:
        return float(self.line.coefficients[1])

    @property
    def steady_state(self) -> SteadyState:
        return SteadyState(
            fr_ta=self.line.estimate(0),
            fr_ul=self.line.estimate(1, LOSS_UNIT),
            eta0=self.quadratic.estimate(0),
            a1=self.quadratic.estimate(1, LOSS_UNIT),
            a2=self.quadratic.estimate(2, "W/(m²K²)"),
            **(self.weather.estimates if self.weather else {}),
            weather=self.weather.tested if self.weather else None,
        )

    def with_weather(self, points: pd.DataFrame) -> pd.DataFrame:
        """Give an unglazed collector's points their `weather_gain`."""
        return points.assign(**{GAIN: self.weather.gain(points)}) if self.weather else points

    def in_wind_of(self, rows: pd.DataFrame) -> "Curves":
        """Return the curves with the heat loss that they have in the rows' mean wind."""
        if not (added := self.weather and self.weather.added_loss(rows)):
            return self
        quadratic = self.quadratic.mapped(lambda eta0, a1, a2: (eta0, a1 + added, a2))
        # The line's loss is a1/(1 + a1/2c), so this is how its inverse changes.
        change = 1 / quadratic.coefficients[1] - 1 / self.quadratic.coefficients[1]
        line = self.line.mapped(lambda fr_ta, fr_ul: (fr_ta, 1 / (1 / fr_ul + change)))
        return replace(self, line=line, quadratic=quadratic)


def as_felt(rows: pd.DataFrame, curves: Curves | None, dark: pd.DataFrame) -> pd.DataFrame:
    """Put into `t_amb` the long-wave of the `dark` rows, with which a collector also settles."""
    if not (curves and curves.weather and len(dark)):
        return rows
    return rows.assign(t_amb=rows["t_amb"] + curves.weather.sky_offset(dark))


def excess_temperature(points: pd.DataFrame, basis: str = "t_in") -> Floats:
    """Return T − Ta in K, for the inlet, the mean or the outlet temperature."""
    return floats(points, basis) - floats(points, "t_amb")


def abscissa(points: pd.DataFrame, basis: str = "t_in") -> Floats:
    return reduced_temperature(*_readings(points, basis))


def loss_share(points: pd.DataFrame, a1: float, a2: float) -> Floats:
    """Return what heat loss takes off each point's efficiency, in that point's own weather.

    For an unglazed collector it is therefore not zero where a1 and a2 are.
    """
    loss = heat_loss(excess_temperature(points, "t_mean"), a1, a2)
    return thermal_efficiency(loss, points["irradiance"], area=1.0) - weather_share(points)


def fit_curves(points: pd.DataFrame, collector: Collector, warnings: list[Notice]) -> Curves:
    if collector.is_unglazed:
        return _fit_unglazed(points, collector, warnings)
    line, notices = fit_line(points, collector), list[Notice]()
    fit = partial(
        fit_iso_curve, *_readings(points, "t_mean"), points["efficiency"], weights=_weights(points)
    )
    curve = fit(levels=level_count(floats(points, "t_in")), warnings=notices)
    if curve.a2 and (has_notice("impossible-curve", notices) or curve.a1 < -curve.u95["a1"]):
        text = "a2 is set to 0: over this temperature range, the data cannot separate it from a1."
        curve, notices = fit(levels=1, warnings=[]), [Notice("too-few-levels-for-a2", text)]
    quadratic = curve.regression
    require_possible(
        ("η0", "a1"), quadratic.estimate(0), quadratic.estimate(1), collector.area_basis
    )
    warnings += (notice for notice in notices if notice.code != "impossible-curve")
    warnings += weak_loss(quadratic.estimate(1)) if not curve.a2 else ()
    return Curves(line, quadratic, float(points["capacity_rate"].mean()))


def _fit_unglazed(points: pd.DataFrame, collector: Collector, warnings: list[Notice]) -> Curves:
    """The points lie in unlike weather, so the line is the one that stands for the curve."""
    weather, rate = fit_weather(points, collector), float(points["capacity_rate"].mean())
    quadratic = weather.fit.regression.of([0, 1, 2])
    require_possible(
        ("η0", "a1"), quadratic.estimate(0), quadratic.estimate(1), collector.area_basis
    )
    warnings += (*about_the_terms(weather), *weak_loss(quadratic.estimate(1)))
    light, hottest = points["irradiance"].mean(), excess_temperature(points, "t_mean").max()
    line = quadratic.mapped(
        partial(to_inlet_basis, capacity_rate=rate, irradiance=light, up_to=hottest)
    )
    return Curves(line, quadratic, rate, weather)


def fit_line(points: pd.DataFrame, collector: Collector) -> Fit:
    points = in_reference_weather(points)
    readings = *_readings(points, "t_in"), points["efficiency"]
    line = fit_hottel_whillier(*readings, weights=_weights(points), warnings=[]).regression
    require_possible(("FR(τα)", "FR·UL"), line.estimate(0), line.estimate(1), collector.area_basis)
    return _without_curvature(line, points)


def terms_of(points: pd.DataFrame, basis: str, degree: int) -> list[Floats]:
    return regressors(*_readings(points, basis), degree)


def _readings(points: pd.DataFrame, basis: str) -> tuple[Floats, Floats, Floats]:
    return floats(points, basis), floats(points, "t_amb"), floats(points, "irradiance")


def _weights(points: pd.DataFrame) -> Floats | None:
    return floats(points, "weight") if "weight" in points else None


def _without_curvature(line: Fit, points: pd.DataFrame) -> Fit:
    """A repeat of the test would bend alike, so a clear bend is no part of the line's scatter."""
    if level_count(floats(points, "t_in")) < 3 or len(points) < 6:
        return line
    terms = terms_of(points, "t_mean", 2)
    curve = least_squares(floats(points, "efficiency"), *terms, weights=_weights(points))
    if not line.scatter > BENT * curve.scatter:
        return line
    covariance = line.covariance * (curve.scatter / line.scatter) ** 2
    return replace(line, covariance=covariance, degrees_of_freedom=curve.degrees_of_freedom)
