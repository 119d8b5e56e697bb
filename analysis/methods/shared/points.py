"""What every method does to its points: their means, their efficiency, and exclusions."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from analysis.base.arrays import Floats, Indices, floats
from analysis.base.errors import InputError
from analysis.base.phrases import count
from analysis.data.channels import CHANNELS, Averaging
from analysis.data.dataset import Dataset
from analysis.data.derived import heat_capacity_in
from analysis.physics.heat import thermal_efficiency

ORDINARY_CAPACITY = 8000.0  # J/(m²K); where none is known, this is also its standard uncertainty


def with_performance(points: pd.DataFrame, data: Dataset) -> pd.DataFrame:
    """Add `efficiency`, and `capacity_rate` = ṁ·cp/A in W/(m²K)."""
    aperture = aperture_of(points, data)
    heat_capacity = heat_capacity_in(points, data.fluid)
    return points.assign(
        efficiency=thermal_efficiency(points["power"], points["irradiance"], aperture),
        capacity_rate=points["mass_flow"] * heat_capacity / data.setup.collector.area,
    )


def aperture_of(table: pd.DataFrame, data: Dataset) -> Floats:
    """With mirrors, the efficiency is on their whole aperture, and unknown if that is."""
    ratio = data.setup.booster.aperture_ratio if data.setup.booster else np.nan
    mirrors = floats(table, "boosters") if "boosters" in table else np.zeros(len(table))
    return data.setup.collector.area * np.where(mirrors > 0, ratio, 1.0)


def with_exclusions(points: pd.DataFrame, data: Dataset) -> pd.DataFrame:
    defects = points["defect"].tolist()
    for exclusion in data.setup.exclude:
        if exclusion.point > len(points):
            raise InputError(
                f"exclude: there is no point {exclusion.point}; "
                f"this data has {count(len(points), 'point')}."
            )
        defects[exclusion.point - 1] = f"excluded: {exclusion.reason}"
    return points.assign(defect=pd.Series(defects, points.index, dtype=object))


def readings_of(data: Dataset, names: Iterable[str]) -> pd.DataFrame:
    """Return those of the columns that the rows have, with no sign where it does not count."""
    rows = data.rows[[name for name in dict.fromkeys(names) if name in data.rows]]
    unsigned = _averaged_by(Averaging.MAGNITUDE, rows, data)
    return rows.assign(**{name: rows[name].abs() for name in unsigned})


def period_means(rows: pd.DataFrame, period: Indices, periods: int, data: Dataset) -> pd.DataFrame:
    """Average each channel as the table says. `period` numbers each row's, or is -1."""
    rows, period = rows[period >= 0], period[period >= 0]
    means = rows.groupby(period).mean()
    for name in _averaged_by(Averaging.DIRECTION, rows, data):
        angle = np.radians(floats(rows, name))
        sine, cosine = (pd.Series(part(angle)).groupby(period).mean() for part in (np.sin, np.cos))
        mean = np.degrees(np.arctan2(sine, cosine))
        means[name] = mean if rows[name].min() < 0 else mean.round(9) % 360
    return means.reindex(range(periods))


def _averaged_by(averaging: Averaging, rows: pd.DataFrame, data: Dataset) -> list[str]:
    channels = {**CHANNELS, **data.measured}
    return [n for n in rows.columns if n in channels and channels[n].averaging is averaging]
