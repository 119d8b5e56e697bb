"""Readings that could be real, but more likely come from a slip in the setup or the file."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.notices import Notice
from analysis.base.phrases import count, duration, some
from analysis.base.units import same_unit
from analysis.data.channels import STAGNANT, other_scale
from analysis.data.logs.clock import Basis
from analysis.data.sampling import row_durations
from analysis.data.setup.sections import Setup
from analysis.physics.heat import DARK

_HOT_AIR = 40.0  # °C as a median; any air that is not freezing passes it when given in °F
_SUNNY = 300.0  # W/m²; in less, stored heat and losses can outweigh the light
_POOR = 0.1  # an efficiency that any collector passes at its best
_MANY_POINTS, _SMALL_STEP = 40, 1.0  # rows; K of the inlet
_FASTEST = 0.01  # s between rows; a second or a minute, given in days, is less


def plausibility_warnings(
    rows: pd.DataFrame, setup: Setup, basis: Basis | None
) -> Iterator[Notice]:
    """Give a warning for each. `rows` is a dataset's table."""
    has_flow = rows["mass_flow"] >= STAGNANT * setup.collector.area
    flowing = rows[["t_in", "irradiance", "power"]][has_flow]
    yield from _air(rows, setup)
    if len(flowing):
        yield from _fluid(flowing, setup)
        yield from _balance(flowing, setup)
    elif rows["mass_flow"].notna().any():
        yield (
            Notice(
                "no-flow",
                f"No row has flow: the most is {rows['mass_flow'].max():.3g} kg/s.",
                advice="Check the flow's unit, and the area.",
            )
        )
    if "time" in rows:
        yield from _pace(rows, basis)
        yield from _sky(rows, setup)
    else:
        yield from _derived_rows(rows)
        yield from _like_a_log(rows)


def _air(rows: pd.DataFrame, setup: Setup) -> Iterator[Notice]:
    air = rows["t_amb"].dropna()
    column = setup.channels.readings.get("t_amb") if setup.channels else None
    declared = column and column.unit
    if air.median() > _HOT_AIR:
        yield (
            Notice(
                "hot-air",
                f"The ambient temperature reads about {air.median():.0f} °C, which is unusually "
                "high.",
                advice="Check the unit of t_amb: are the values in °F?",
            )
        )
    elif air.max() < 0 and declared and same_unit(declared, "degF", "degC"):
        yield Notice(
            "frozen-air",
            "The ambient temperature is below freezing throughout.",
            advice="Check the unit of t_amb: are the values in °C?",
        )


def _fluid(flowing: pd.DataFrame, setup: Setup) -> Iterator[Notice]:
    inlet = flowing["t_in"].dropna()
    water = setup.fluid.name.strip().casefold() == "water"
    if inlet.min() > 250:
        yield Notice(
            "hot-inlet",
            f"The inlet temperature is never under {inlet.min():.0f} °C, which is unusually high.",
            advice="Check its unit: is it in kelvin?",
        )
    elif water and (hot := inlet.quantile(0.9)) > 100:
        yield Notice(
            "water-above-boiling",
            f"The water enters at {hot:.0f} °C, which needs a loop under pressure.",
            advice=f"If there was none, check the unit. {other_scale(float(hot))}".strip(),
        )
    elif water and (cold := inlet.quantile(0.1)) < 0:
        yield Notice(
            "water-below-freezing",
            f"The water flows at {cold:.0f} °C, which is below freezing.",
            advice="Check the fluid, and the temperatures' unit.",
        )


def _balance(flowing: pd.DataFrame, setup: Setup) -> Iterator[Notice]:
    """Hold the heat against the light, which no method of fitting is needed for."""
    gain = flowing["power"] / setup.collector.area
    if flowing["irradiance"].max() < DARK and gain.median() > 2 * DARK:
        yield (
            Notice(
                "heat-in-the-dark",
                f"The collector gains {gain.median():.0f} W/m² in at most "
                f"{flowing['irradiance'].max():.3g} W/m² of irradiance, which is not plausible.",
                advice="Check the unit of irradiance.",
            )
        )
    efficiency = (gain / flowing["irradiance"])[flowing["irradiance"] >= _SUNNY].dropna()
    best = efficiency.quantile(0.9)
    if efficiency.median() > (setup.booster.aperture_ratio if setup.booster else 1):
        yield (
            Notice(
                "more-heat-than-light",
                f"The heat is typically {efficiency.median():.2f} times the light that falls on "
                "the collector, which is not physically possible.",
                advice="Check the area, and the units of temperature (°F?), flow and irradiance.",
            )
        )
    elif best < 0:
        yield Notice(
            "loss-in-the-sun",
            "The collector loses heat in the sun, which is not plausible.",
            advice="Check that inlet and outlet are not swapped.",
        )
    elif best < _POOR:
        yield (
            Notice(
                "poor-efficiency",
                f"The efficiency hardly passes {best:.2g}, which is unusually low.",
                advice="Check the area, and the units of flow and irradiance.",
            )
        )


def _pace(rows: pd.DataFrame, basis: Basis | None) -> Iterator[Notice]:
    time = floats(rows, "time")
    steps = np.diff(time)
    if steps.size and (step := np.median(steps)) < _FASTEST:
        yield Notice(
            "rows-too-close",
            f"Rows are only {step:.2g} s apart, which is unusually close.",
            advice="Check the unit of time.",
        )
    uncovered = steps - row_durations(time)[:-1]
    if gaps := int((uncovered > 0).sum()):
        yield (
            Notice(
                "gaps",
                f"The log has {count(gaps, 'gap')} with no rows, {duration(uncovered.sum())} in "
                "all, which the net heat leaves out.",
            )
        )
    if basis is Basis.LOCAL and _skips_an_hour(time[:-1], uncovered):
        yield (
            Notice(
                "summer-time",
                "The times skip an hour during a weekend night, as when summer time begins.",
                advice="If the clock changed there, add timezone to channels.time.",
            )
        )


def _skips_an_hour(time: Floats, uncovered: Floats) -> bool:
    before = pd.to_datetime(time[np.abs(uncovered - 3600) < 60], unit="s")
    return bool(((before.day_of_week >= 5) & ((before.hour < 4) | (before.hour == 23))).any())


def _sky(rows: pd.DataFrame, setup: Setup) -> Iterator[Notice]:
    site, mount = setup.site, setup.mount
    if "incidence" in rows or not (site or mount):
        return
    if not (site and mount):
        yield Notice(
            "incidence-assumed",
            "The site and the mounting are not both known, so the incidence angle is taken as 0°.",
            advice="The sun's angle needs both [site] and [mount].",
        )
    elif mount.tilt > 5 and site.latitude * np.cos(np.radians(mount.azimuth)) > 20:
        yield (
            Notice(
                "faces-the-pole",
                f"With azimuth {mount.azimuth:g}° the collector faces away from the equator.",
                advice="Azimuth counts clockwise from north, so south is 180°.",
            )
        )


def _like_a_log(rows: pd.DataFrame) -> Iterator[Notice]:
    """A table has a few points at each level. In a log, nearly every row is close to the last."""
    steps = np.abs(np.diff(floats(rows, "t_in")))
    if len(rows) >= _MANY_POINTS and (steps < _SMALL_STEP).mean() > 0.85:
        yield Notice(
            "table-like-a-log",
            f"These {len(rows)} rows look like a log, but have no times. Each is taken as a "
            "steady point, and its steadiness is not checked.",
            advice="If it is a log, map channels.time.",
        )


def _derived_rows(rows: pd.DataFrame) -> Iterator[Notice]:
    """Find points that are no measurement of their own, and would narrow the intervals."""
    points = rows[["t_in", "t_rise", "t_amb", "irradiance", "mass_flow"]].dropna()
    if len(repeats := points.index[points.duplicated()]):
        yield Notice(
            "repeated-point",
            f"Point {some(repeats + 1)} repeats an earlier one exactly, and is counted again in "
            "the fit.",
        )
    above = points.iloc[:-1]
    if len(above) > 3 and above["irradiance"].nunique() > 1:
        rounding = 0.01 * (above.max() - above.min()) + 0.003 * above.mean().abs()
        if ((points.iloc[-1] - above.mean()).abs() <= rounding).all():
            yield (
                Notice(
                    "mean-row",
                    f"Point {points.index[-1] + 1} is the mean of the rows above it, and is "
                    "counted as a point in the fit.",
                    advice="If it is not a measurement, delete it.",
                )
            )
