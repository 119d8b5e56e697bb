"""What wind and long-wave irradiance do to an unglazed collector's points.

Once the curve is fitted, each point gets its `weather_gain`: the W/m² that it has beyond what it
would have at the same Tm in the reference weather. Every other result then goes by that column.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.errors import UnsupportedError
from analysis.base.notices import Notice
from analysis.base.phrases import some
from analysis.data.channels import in_words
from analysis.data.long_wave import dew_points, net_long_wave_of
from analysis.data.setup.sections import Collector
from analysis.physics.efficiency import REFERENCE_WIND, collector_heat
from analysis.physics.unglazed import (
    SAME_WIND,
    TERMS,
    USUAL_RATIO,
    UnglazedFit,
    fit_unglazed_curve,
)
from analysis.rating.fits import RatingWeather
from analysis.rating.parameters import UNITS, WEATHER_TERMS
from analysis.stats.estimate import Estimate
from analysis.stats.regression import Fit

GAIN = "weather_gain"
_GLAZED_A3, _GLAZED_A1 = 0.6, 6.0  # J/(m³K), which no cover lets through; W/(m²K), likewise
_USUAL_RATIOS = 0.0, 1.3  # of a4 to η0
_BELOW_THE_AIR = 1.0  # K; less is an inlet that is meant to be at ambient


@dataclass(frozen=True)
class Weather:
    """A fitted curve's terms of wind and long-wave irradiance."""

    fit: UnglazedFit
    tested: RatingWeather
    knows_the_sky: bool

    @property
    def estimates(self) -> dict[str, Estimate]:
        """Those that the test can give."""
        wind, sky = "a3" in self.fit.fitted, self.knows_the_sky
        known = {"a3": wind, "a4": sky, "a6": wind, "a7": wind and sky}
        estimate = self.fit.regression.estimate
        return {n: estimate(TERMS.index(n), UNITS[n]) for n in WEATHER_TERMS if known[n]}

    @property
    def reported(self) -> tuple[tuple[str, ...], Fit]:
        """The names of the curve's coefficients, and their fit."""
        names = (*TERMS[:3], *self.estimates)
        return names, self.fit.regression.of([TERMS.index(name) for name in names])

    def gain(self, points: pd.DataFrame) -> Floats:
        fit = self.fit
        return collector_heat(
            floats(points, "irradiance"),
            floats(points, "t_mean") - floats(points, "t_amb"),
            eta0=0.0,
            a1=0.0,
            wind=self._wind(points),
            net_long_wave=net_long_wave_of(points),
            a3=fit.a3,
            a4=fit.a4,
            a6=fit.a6,
            a7=fit.a7,
        )

    def added_loss(self, rows: pd.DataFrame) -> float:
        """Return the W/(m²K) that the rows' mean wind adds to a1."""
        return self.fit.a3 * self._gust(rows)

    def sky_offset(self, rows: pd.DataFrame) -> float:
        """Return the K by which warmer air would do just what the rows' long-wave does."""
        fit, sky = self.fit, net_long_wave_of(rows)
        gain = (fit.a4 - fit.a7 * self._gust(rows)) * float(sky[np.isfinite(sky)].mean())
        loss = fit.a1 + self.added_loss(rows)
        return gain / loss if loss > 0 else 0.0

    def _gust(self, rows: pd.DataFrame) -> float:
        return float(np.nanmean(self._wind(rows))) - REFERENCE_WIND

    def _wind(self, table: pd.DataFrame) -> Floats:
        winds = _winds(table) if "a3" in self.fit.fitted else None
        return np.full(len(table), REFERENCE_WIND) if winds is None else winds


def fit_weather(points: pd.DataFrame, collector: Collector) -> Weather:
    winds, sky = _winds(points), net_long_wave_of(points)
    ratio = collector.emittance_ratio or USUAL_RATIO
    fit = fit_unglazed_curve(
        points["t_mean"],
        points["t_amb"],
        points["irradiance"],
        points["efficiency"],
        REFERENCE_WIND if winds is None else winds,
        sky,
        emittance_ratio=ratio,
        weights=points.get("weight"),
    )
    knows_the_sky = "long_wave" in points and bool(points["long_wave"].notna().any())
    holds_at = None if winds is None else float(winds.mean())
    tested = RatingWeather(
        wind=REFERENCE_WIND if "a3" in fit.fitted else holds_at,
        winds=None if winds is None else _range(winds),
        net_long_wave=_range(sky) if knows_the_sky else None,
        emittance_ratio=ratio if knows_the_sky and "a4" not in fit.fitted else None,
        fitted=list(fit.fitted),
    )
    return Weather(fit, tested, knows_the_sky)


def weather_share(points: pd.DataFrame) -> Floats:
    """Return what the weather adds to each point's efficiency; nothing, behind a cover."""
    if GAIN not in points:
        return np.zeros(len(points))
    return np.asarray(floats(points, GAIN) / np.maximum(floats(points, "irradiance"), 1.0))


def in_reference_weather(points: pd.DataFrame) -> pd.DataFrame:
    """Return each point's efficiency and inlet as they would be there, at the same Tm."""
    if GAIN not in points:
        return points
    efficiency = points["efficiency"] - weather_share(points)
    t_in = points["t_in"] + points[GAIN] / (2 * points["capacity_rate"])
    return points.drop(columns=GAIN).assign(efficiency=efficiency, t_in=t_in)


def without_weather_gaps(points: pd.DataFrame) -> pd.DataFrame:
    """A point that lacks a reading which the others have can enter no fit."""
    for name in ("wind", "long_wave"):
        if name in points and points[name].notna().any():
            lacking = points[name].isna() & (points["defect"] == "")
            points = points.assign(
                defect=points["defect"].mask(lacking, f"no reading of {in_words(name)}")
            )
    return points


def about_the_terms(weather: Weather) -> Iterator[Notice]:
    """Say what was not fitted, and so where the curve holds."""
    fit, tested = weather.fit, weather.tested
    if tested.winds is None:
        yield Notice(
            "wind-unknown",
            "The wind speed was not measured, so the wind terms a3 and a6 are not given. The "
            "curve holds only in the wind of the test, which is not known.",
        )
    elif "a3" not in fit.fitted:
        low, high = tested.winds
        why = (
            "The test has one wind speed only"
            if high - low < SAME_WIND
            else f"The wind speeds, of {low:.1f} to {high:.1f} m/s, do not show their effect"
        )
        yield Notice(
            "one-wind",
            f"{why}, so the wind terms a3 and a6 are not given. The curve holds at "
            f"{tested.wind:.1f} m/s.",
            advice="Take points at under 1 m/s, at 1.5 m/s and at 3 m/s, at each inlet level.",
        )
    else:
        low, high = tested.winds
        if not low - SAME_WIND <= REFERENCE_WIND <= high + SAME_WIND:
            text = (
                "η0 and a1 are extrapolated to a wind speed of 3 m/s. The measured speeds were "
                f"{low:.1f} to {high:.1f} m/s."
            )
            yield Notice("wind-extrapolated", text)
        if fit.a3 < fit.u95["a3"]:
            yield Notice(
                "weak-wind",
                f"The heat loss does not clearly grow with the wind: a3 is {fit.a3:z.2f} ± "
                f"{fit.u95['a3']:.2f} J/(m³K).",
                advice="Check that the anemometer is at the collector.",
            )
    if tested.emittance_ratio:
        yield Notice(
            "a4-assumed",
            "The long-wave term a4 is not fitted, since the net long-wave irradiance varies too "
            "little. It is η0·ε/α, with the ratio of emittance to absorptance ε/α taken as "
            f"{tested.emittance_ratio:g}.",
            advice="If you know it, set emittance_ratio in [collector].",
        )
    elif "a4" in fit.fitted and not _USUAL_RATIOS[0] < fit.a4 / fit.eta0 < _USUAL_RATIOS[1]:
        yield Notice(
            "unusual-a4",
            f"The long-wave term a4 is {fit.a4 / fit.eta0:.2f} times η0, which is unusual.",
            advice=(
                "Check that long_wave is what arrives in the collector's plane, and that the "
                "efficiency is on G and not G″."
            ),
        )


def condensation(points: pd.DataFrame) -> Iterator[Notice]:
    dew, inlet = dew_points(points), floats(points, "t_in")
    if (wet := inlet < dew).any():
        yield Notice(
            "condensation",
            f"The inlet is below the dew point at point {some(points.index[wet] + 1)}. Water "
            "condenses on the collector, and its heat makes the efficiency too high.",
            advice="Leave such points out with [[exclude]].",
        )
    if (cold := np.isnan(dew) & (inlet < floats(points, "t_amb") - _BELOW_THE_AIR)).any():
        yield Notice(
            "condensation-possible",
            f"The inlet is below ambient at point {some(points.index[cold] + 1)}, and the dew "
            "point is not known. Any condensation makes the efficiency too high.",
            advice="Give a channel dew_point or humidity.",
        )


def looks_unglazed(points: pd.DataFrame, collector: Collector) -> Iterator[Notice]:
    """Warn of a collector of no stated kind whose loss grows with the wind."""
    points = points.dropna(subset=[name for name in ("wind", "long_wave") if name in points])
    winds = _winds(points)
    if collector.kind or winds is None or np.ptp(winds) < SAME_WIND:
        return
    try:
        fit = fit_weather(points, collector).fit
    except UnsupportedError:
        return
    if fit.a1 > _GLAZED_A1 and fit.a3 - fit.u95["a3"] > _GLAZED_A3:
        yield Notice(
            "looks-unglazed",
            f"The heat loss grows by {fit.a3:.1f} W/(m²K) for each m/s of wind, as an unglazed "
            "collector's does. The curve does not describe this effect.",
            advice='Set kind = "unglazed" in [collector].',
        )


def _winds(table: pd.DataFrame) -> Floats | None:
    return floats(table, "wind") if "wind" in table and table["wind"].notna().any() else None


def _range(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())
