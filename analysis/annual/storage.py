"""The collector area and the store that meet a whole year's load (Bankston, 6.2.2).

The store is mixed, and loses nothing. Its temperature moves once a day, and is the inlet's.
"""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from analysis.annual.collectors import Response
from analysis.annual.year import Year
from analysis.base.arrays import Floats
from analysis.base.errors import InputError, UnsupportedError
from analysis.base.quantities import Temperature, in_unit
from analysis.base.toml import Section

WATER = 4.1e6 / 3.6e6  # kWh/(m³K), at 70 °C
_SETTLED, _MOST_ROUNDS, _DAMPING = 1e-5, 500, 0.5

_Energy = Annotated[float, in_unit("kWh"), Field(ge=0)]


class Storage(Section):
    per_degree_day: _Energy = 0.0  # of K·day
    per_day: _Energy = 0.0  # for hot water
    room: Temperature = 18.0
    coolest: Temperature = 40.0
    hottest: Temperature = 100.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.hottest < self.coolest + 1:
            raise InputError("hottest must be above coolest")
        if not (self.per_day or self.per_degree_day):
            raise InputError("there is no load; give per_day or per_degree_day")
        return self

    def loads(self, year: Year) -> Floats:
        """Return kWh for each day."""
        degree_days = np.maximum(self.room - year.temp_air.mean(axis=1), 0)
        return np.asarray(self.per_degree_day * degree_days + self.per_day)


@dataclass(frozen=True)
class Sizing:
    load_kwh: float
    area: float  # m²
    volume: float  # m³
    kwh_per_m2: float
    start: float  # the store's °C at New Year
    imbalance: float  # heat less load, over the load, when the year is run with these sizes


def size(storage: Storage, response: Response, year: Year, reduction: float) -> Sizing:
    """Find the sizes with which the store just spans its range, and ends the year as it began."""
    loads, swing = storage.loads(year), storage.hottest - storage.coolest
    if not loads.any():
        raise UnsupportedError("there is no heat demand in this weather")

    def collected(temperatures: Floats) -> Floats:
        hourly = response.heat(temperatures[:, None] - year.temp_air)
        return np.asarray(reduction * hourly.sum(axis=1) / 1000)

    temperatures = np.full(loads.size, storage.coolest + swing / 2)
    for _ in range(_MOST_ROUNDS):
        if not (gains := collected(temperatures)).any():
            break
        area = loads.sum() / gains.sum()
        stored = np.cumsum(area * gains - loads) - (area * gains - loads)
        capacity = float(np.ptp(stored)) / swing
        change = storage.coolest + (stored - stored.min()) / capacity - temperatures
        if np.abs(change).max() < _SETTLED:
            start = float(temperatures[0])
            heat = _run(response, year, area * reduction, capacity, start, loads)
            load = float(loads.sum())
            return Sizing(load, area, capacity / WATER, load / area, start, heat / load - 1)
        temperatures += _DAMPING * change
    raise UnsupportedError(f"it gives too little heat to bring a store to {storage.hottest:g} °C")


def _run(
    response: Response, year: Year, area: float, capacity: float, start: float, loads: Floats
) -> float:
    """Go through the year day by day, and return the kWh that are collected."""
    temperature, total = start, 0.0
    for day, load in enumerate(loads):
        heat = area * response.on(day).heat(temperature - year.temp_air[day]).sum() / 1000
        temperature += (heat - load) / capacity
        total += heat
    return float(total)
