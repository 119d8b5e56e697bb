"""Points: one for each steady period of a log, or for each row of a table."""

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, floats
from analysis.base.notices import Notice, hint
from analysis.base.phrases import count, duration
from analysis.data.channels import FLOWS, FLUID_TEMPERATURES, STAGNANT, UNFOCUSED, in_words
from analysis.data.dataset import Dataset
from analysis.data.derived import air_channels, disagree
from analysis.data.sampling import period_of, row_durations
from analysis.data.sun import sun_angles
from analysis.methods.shared.points import (
    period_means,
    readings_of,
    with_exclusions,
    with_performance,
)
from analysis.methods.steady_state.creep import without_creeping_starts
from analysis.methods.steady_state.periods import LEAST_ROWS, find_periods
from analysis.methods.steady_state.planes import planes_wanted, with_planes_from_sun
from analysis.methods.steady_state.steadiness import NEEDED
from analysis.methods.steady_state.weather import without_weather_gaps

_MEASURED = (*FLUID_TEMPERATURES, "t_amb", "irradiance", "mass_flow", "power")
# What a row of a table must have a reading of, if its column is mapped.
_IN_A_TABLE = (*_MEASURED, *FLOWS, "efficiency", "incidence", "boosters", "include", "exclude")
_OPTIONAL = ("incidence", "boosters", "covered", "wind", "long_wave", "diffuse", UNFOCUSED)


def take_points(data: Dataset, warnings: list[Notice]) -> pd.DataFrame:
    """Return the points, with `efficiency`, and `defect`: why one can enter no fit, or ""."""
    rows = readings_of(
        data, [*_MEASURED, *_OPTIONAL, *planes_wanted(data), *data.averaged_channels]
    )
    if data.is_log:
        periods = _search(data, warnings) if data.periods is None else data.periods
        points = _average(rows, data, periods)
    else:
        points = rows.assign(defect=[_defect(row, data) for _, row in data.rows.iterrows()])
    if "incidence" not in points:
        points["incidence"] = _incidence_from_sun(points, data)
    points = with_planes_from_sun(points, data)
    if "boosters" not in points:
        points["boosters"] = 0.0
    if data.setup.collector.is_unglazed:
        points = without_weather_gaps(points)
    return with_performance(with_exclusions(points, data), data)


def _search(data: Dataset, warnings: list[Notice]) -> list[tuple[float, float]]:
    if len(data.rows) < LEAST_ROWS:
        return []
    interval = float(np.median(row_durations(floats(data.rows, "time"))))
    limits = data.profile.with_period_of_at_least(LEAST_ROWS * interval).steadiness
    if limits.period > data.profile.steadiness.period:
        warnings.append(
            Notice(
                "period-lengthened",
                f"The readings are {duration(interval)} apart, so each steady period was "
                f"lengthened to {duration(limits.period)}. Variation between readings cannot be "
                "seen.",
            )
        )
    periods = find_periods(data.rows, limits, data.setup.collector.area)
    if "covered" in data.rows and not data.setup.analysis.zero_check:  # a cover may let light in
        under_cover = floats(data.rows, "time")[floats(data.rows, "covered") != 0]
        covered = set(period_of(under_cover, periods).tolist())
        periods = [period for number, period in enumerate(periods) if number not in covered]
    if data.setup.analysis.keep_creeping:
        return periods
    settled = without_creeping_starts(data.rows, periods)
    if dropped := len(periods) - len(settled):
        warnings.append(
            hint(
                "creeping-periods",
                f"Left out: {count(dropped, 'steady period')} in which the outlet temperature was "
                "still creeping towards its final value. To use them too, set keep_creeping = "
                "true in [analysis].",
            )
        )
    return settled


def _average(rows: pd.DataFrame, data: Dataset, periods: list[tuple[float, float]]) -> pd.DataFrame:
    starts, ends = np.array(periods).reshape(-1, 2).T
    period = period_of(floats(data.rows, "time"), periods)
    is_valid = rows[list(NEEDED)].notna().all(axis=1).to_numpy()
    points = period_means(rows, np.where(is_valid, period, -1), len(periods), data)
    defects = np.where(points["power"].isna(), "no valid readings", "")
    if "exclude" in data.rows:  # the search of a log takes no such period
        set_aside = np.isin(points.index, period[floats(data.rows, "exclude") == 1])
        why = (
            "it contains readings that are left out"
            if data.has_chosen_periods
            else "its step was repeated"
        )
        defects = np.where(set_aside, why, defects)
    return points.assign(start=starts, end=ends, defect=defects)


def _defect(row: "pd.Series[float]", data: Dataset) -> str:
    if disagree(np.array(row["disagreement"])):
        return f"its temperatures disagree by {row['disagreement']:.2f} K"
    needed = [name for name in data.measured if name in _IN_A_TABLE]
    needed += air_channels(data.measured, data.fluid)
    if missing := [name for name in dict.fromkeys([*needed, "irradiance"]) if np.isnan(row[name])]:
        return f"no reading of {', '.join(map(in_words, missing))}"
    if np.isnan(row["power"]):
        return "its temperature is outside the range of the fluid's properties"
    if row.get("include", 1) != 1 or row.get("exclude", 0) != 0:
        return "excluded in the file"
    if row["mass_flow"] < STAGNANT * data.setup.collector.area:
        return "no flow"
    return ""


def _incidence_from_sun(points: pd.DataFrame, data: Dataset) -> Floats:
    if not (data.setup.site and data.setup.mount and data.is_log and len(points)):
        return np.zeros(len(points))
    return sun_angles(data, (floats(points, "start") + floats(points, "end")) / 2).incidence
